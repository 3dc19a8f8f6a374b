//! `svs monitor`, and the same from a build script.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;

use svs::monitor::{Build, BuildError};
use svs_core::{Monitor, PropertyId};

const NET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/mutex.pnml");
const PROPERTIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/mutex.txt");
/// No finite union of vectors.
const OPEN: &str = "critical_a <= critical_b";

fn monitor(arguments: &[&str], file: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_svs"));
    command.args(["monitor", NET]).args(arguments).arg("-o").arg(file).output().unwrap()
}

#[test]
fn the_command_and_the_library_write_the_same_with_any_engine() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("my lock.out");
    let build = Build::new(NET).property("EF deadlock", "EF deadlock").properties(PROPERTIES);
    let tables = build.tables().unwrap();
    build.write_rust(&file).unwrap();
    let (module, header) = (fs::read(&file).unwrap(), tables.to_c("my_lock"));
    assert!(header.contains("int my_lock_eval(unsigned property, const uint32_t *marking)"));
    assert!(header.contains("#define MY_LOCK_PROPERTY_COLLISION 1u"));
    for (emit, engine, expected) in [
        ("rust", "auto", &module[..]),
        ("c", "diagram", header.as_bytes()),
        ("bin", "vectors", tables.blob()),
    ] {
        let flags = ["--emit", emit, "--engine", engine, "--format", "json"];
        let output =
            monitor(&[&["EF deadlock", "--properties", PROPERTIES], &flags[..]].concat(), &file);
        assert_eq!((output.status.code(), fs::read(&file).unwrap()), (Some(0), expected.to_vec()));
        let report = String::from_utf8(output.stdout).unwrap();
        assert_eq!(report.lines().count(), tables.costs().len());
        for (line, cost) in report.lines().zip(tables.costs()) {
            let line: serde_json::Value = serde_json::from_str(line).unwrap();
            assert_eq!(line["flash_bytes"], cost.flash_bytes);
            assert_eq!(line["worst_case_steps"], cost.worst_case_steps);
        }
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn an_open_formula_is_written_only_if_that_is_allowed() {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    fs::write(&file, "old").unwrap();
    let arguments =
        [OPEN, "--emit", "bin", "--memory", "1M", "--timeout", "0.2", "--allow-unknown"];
    let refused = monitor(&arguments[..7], &file);
    assert_eq!((refused.status.code(), fs::read(&file).unwrap()), (Some(3), b"old".to_vec()));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("--allow-unknown"));

    let build = Build::new(NET).property("open", OPEN).timeout(Duration::from_millis(20));
    assert!(matches!(build.tables(), Err(BuildError::NotExact(..))));
    let net = build.allow_unknown(true).tables().unwrap().fingerprint();

    assert_eq!(monitor(&arguments, &file).status.code(), Some(3));
    let blob = fs::read(&file).unwrap();
    assert_eq!(
        Monitor::from_bytes(&blob, net).unwrap().verdict(PropertyId::new(0), &[1 << 30; 5]),
        None
    );
}

#[test]
fn bad_input_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (formula, file) in [("EF nowhere >= 1", "out.h"), ("true", "missing/out.h")] {
        let file = folder.path().join(file);
        assert_eq!(monitor(&[formula, "--emit", "c"], &file).status.code(), Some(2));
        assert!(Build::new(NET).property("f", formula).write_rust(&file).is_err());
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn the_light_build_writes_the_same_module_or_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out.rs");
    let net = concat!(env!("CARGO_MANIFEST_DIR"), "/../core/examples/firmware/heater.svs");
    macro_rules! module {
        ($build:expr) => {{
            let build = $build.define("DEADLINE", 3).recovery("stop").reachable(true).narrow(true);
            let build =
                build.property("two words", "controllable(late <\n 2)").saved_properties("in_*");
            build.dense(true).digest(true).strict(true).write_rust(&file).unwrap();
            fs::read_to_string(&file).unwrap()
        }};
    }
    let light = svs_build::Build::new(net).program(env!("CARGO_BIN_EXE_svs"));
    let module = module!(light.clone());
    assert_eq!(module, module!(Build::new(net)));

    for (build, cause) in [
        (light.clone().reachable(true).strict(true), "lock the device out"),
        (light.clone().property("f", "EF nowhere >= 1"), "nowhere"),
        (light.program(folder.path().join("missing")), "install svs"),
    ] {
        let error = build.write_rust(&file).unwrap_err().to_string();
        assert!(error.contains(cause) && fs::read_to_string(&file).unwrap() == module, "{error}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
