use std::path::Path;

use crate::support::{COLOURED, HALVING, Run, instance, svs};

fn entry(folder: &Path, examination: &str, seconds: &str) -> Run {
    let mut command = svs("mcc", &[]);
    command.env("BK_EXAMINATION", examination).env("BK_TIME_CONFINEMENT", seconds);
    Run::of(command.env("BK_MEMORY_CONFINEMENT", "512").current_dir(folder))
}

#[test]
fn each_formula_gets_one_line() {
    let root = tempfile::tempdir().unwrap();
    let folder = instance(root.path(), "N", HALVING, "N-00: EF q >= 3\nN-01: EF q >= 4");
    let run = entry(&folder, "CTLCardinality", "3600").exits(0);
    let run = run.prints("FORMULA N-00 TRUE TECHNIQUES ").prints("FORMULA N-01 FALSE TECHNIQUES ");
    assert_eq!(run.out.lines().count(), 2);
    entry(&folder, "ReachabilityDeadlock", "3600").prints("FORMULA ReachabilityDeadlock TRUE ");
    assert_eq!(
        entry(&folder, "CTLCardinality", "0").exits(3).out,
        "FORMULA N-00 CANNOT_COMPUTE\nFORMULA N-01 CANNOT_COMPUTE\n"
    );
    assert_eq!(entry(&folder, "CTLFireability", "3600").exits(2).out, "CANNOT_COMPUTE\n");
}

#[test]
fn other_examinations_and_coloured_nets_are_declined() {
    let root = tempfile::tempdir().unwrap();
    let plain = instance(root.path(), "N", HALVING, "");
    let coloured = instance(root.path(), "C", COLOURED, "");
    for (folder, examination) in [(&plain, "SomethingNew"), (&coloured, "Liveness")] {
        assert_eq!(entry(folder, examination, "3600").exits(0).out, "DO_NOT_COMPETE\n");
    }
}

#[test]
fn an_unbounded_place_is_spelt_as_the_contest_does() {
    let root = tempfile::tempdir().unwrap();
    let folder = instance(root.path(), "N", "tr t -> p", "");
    crate::support::write(folder.join("UpperBounds.xml"), &crate::support::upper_bounds(&["p"]));
    entry(&folder, "UpperBounds", "60").exits(0).prints("FORMULA most-p +inf ");
    crate::support::run("check --examination UB --format mcc", &[folder.to_str().unwrap()])
        .prints("most-p inf ");
}
