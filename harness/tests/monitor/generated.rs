//! Generated C and Rust, compiled and run against the host's answers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use svs::monitor::{Form, Tables};
use svs_core::{Budget, Formula, Net};

use crate::cases::{Case, Firing};
use crate::random::seeds;

const NAMES: [&str; 16] = [
    "two words",
    "two-words",
    "TWO_WORDS_2",
    "\"quoted\"",
    "*/ int x; /*",
    "??/",
    "back\\",
    "fn",
    "Self",
    "int",
    "",
    "_",
    "7",
    "größe\u{202e}\n#error `x`",
    "@name@ @tables@ {}",
    "S",
];

/// A net without places, one with awkward names, and random ones.
fn tables_and_cases() -> Vec<(Tables, Case)> {
    let named = |names: &[&str]| {
        let mut net = Net::builder();
        for &name in names {
            let place = net.place(name, 1);
            net.transition(name).takes(place, 1);
        }
        let net = net.build().unwrap();
        let solutions =
            vec![svs_core::solve(&net, &Formula::Deadlock, &Budget::unlimited()); names.len()];
        let tables = Tables::compile(&net, names.iter().copied().zip(&solutions), Form::Auto);
        (tables.unwrap(), Case { net, solutions })
    };
    let random = seeds(24).map(|(_, mut rng)| Case::random(&mut rng));
    [named(&[]), named(&NAMES)]
        .into_iter()
        .chain(random.map(|c| (c.tables(Form::Auto), c)))
        .collect()
}

pub fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn code(verdict: Option<bool>) -> u32 {
    verdict.map_or(2, u32::from)
}

/// Prints, for a marking, all that a header offers. Each loop goes one past its range.
const C_PROBE: &str = r#"
static void probe_N(const uint32_t *start) {
    uint32_t plain[32], shielded[32];
    unsigned safe[32], f, t, p;
    for (f = 0; f < M_N_PROPERTIES + 1; f++) {
        unsigned count = m_N_safe_transitions(f, start, safe);
        printf("%d ", m_N_eval(f, start));
        for (t = 0; t < count; t++) printf("%u ", safe[t]);
        for (t = 0; t < M_N_TRANSITIONS + 1; t++) {
            for (p = 0; p != M_N_PLACES; p++) plain[p] = shielded[p] = start[p];
            printf("%d %d ", m_N_eval_after(f, t, start), m_N_fire(t, plain));
            printf("%d ", m_N_fire_if_safe(f, t, shielded));
            for (p = 0; p != M_N_PLACES; p++) printf("%lu %lu ", (unsigned long)plain[p], (unsigned long)shielded[p]);
        }
    }
    puts("");
}
"#;

fn expected_c_probe(case: &Case, start: &[u32]) -> String {
    let mut numbers = Vec::new();
    for f in 0..=case.solutions.len() {
        let after = |t| case.verdict_after(f, t, start);
        numbers.push(code(case.verdict(f, start)));
        numbers.extend(
            case.net.transitions().filter(|&t| after(t) == Some(true)).map(|t| t.index() as u32),
        );
        for t in case.net.transitions() {
            let (outcome, plain) = match case.fire(t, start) {
                Firing::Fired(next) => (0, next),
                Firing::NotEnabled => (1, start.to_vec()),
                Firing::Overflow => (2, start.to_vec()),
            };
            let is_safe = after(t) == Some(true);
            numbers.extend([
                code(after(t)),
                outcome,
                if outcome == 0 && !is_safe { 4 } else { outcome },
            ]);
            numbers.extend(
                plain
                    .iter()
                    .zip(start)
                    .flat_map(|(&new, &old)| [new, if is_safe { new } else { old }]),
            );
        }
        numbers.extend([2, 3, 3].into_iter().chain(start.iter().flat_map(|&count| [count; 2])));
    }
    numbers.iter().map(|number| format!("{number} ")).collect()
}

#[test]
fn c_headers_are_clean_and_agree_with_the_host() {
    let (folder, mut rng) = (folder("monitor-c"), fastrand::Rng::with_seed(1));
    let (mut includes, mut probes, mut calls) = (String::new(), String::new(), String::new());
    let (all, mut expected) = (tables_and_cases(), Vec::new());
    for (index, (tables, case)) in all.iter().enumerate() {
        fs::write(folder.join(format!("{index}.h")), tables.to_c(&format!("m_{index}"))).unwrap();
        includes += &format!("#include \"{index}.h\"\n").repeat(2);
        probes += &C_PROBE.replace("_N", &format!("_{index}"));
        calls += &format!("m_{index}_init(initial); probe_{index}(initial);\n");
        expected.push(expected_c_probe(case, case.net.initial_marking()));
        for marking in (0..30).map(|_| case.marking(&mut rng)) {
            let counts: String = marking.iter().map(|count| format!("{count}u, ")).collect();
            calls +=
                &format!("{{ static const uint32_t m[] = {{{counts}0}}; probe_{index}(m); }}\n");
            expected.push(expected_c_probe(case, &marking));
        }
    }
    calls += "{ unsigned n; const char *c; for (n = 0; n <= M_1_PLACES; n++) {
        for (c = m_1_place_name(n); *c; c++) printf(\"%u \", (unsigned)(unsigned char)*c);
        puts(\"\"); } }
        printf(\"%s %s %llu\\n\", m_1_transition_name(1), m_1_property_name(7), M_1_FINGERPRINT);";
    let bytes = |name: &&str| name.bytes().map(|byte| format!("{byte} ")).collect();
    expected.extend(NAMES.iter().chain(&[""]).map(bytes));
    expected.push(format!("two-words fn {}", all[1].0.fingerprint().value()));
    let main = format!("int main(void) {{ uint32_t initial[32] = {{0}};\n{calls}return 0; }}\n");
    fs::write(folder.join("all.c"), format!("{includes}#include <stdio.h>\n{probes}{main}"))
        .unwrap();
    // A second file in the same program, which uses next to nothing.
    let few = "int few(const uint32_t *m) { return m_1_eval(M_1_PROPERTY_TWO_WORDS_3, m); }\n";
    fs::write(folder.join("few.c"), includes + few).unwrap();

    let has_cpp = Command::new("c++").arg("--version").output().is_ok();
    let languages = [["cc", "-xc", "-std=c99"], ["c++", "-xc++", "-std=c++11"]];
    for [compiler, language @ ..] in &languages[..1 + usize::from(has_cpp)] {
        let strict = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-Wconversion", "-Wshadow"];
        let compile = |files: &[&str]| {
            run(Command::new(compiler).current_dir(&folder).args(language).args(strict).args(files))
        };
        compile(&["-O2", "-c", "0.h", "1.h", "2.h", "few.c"]);
        compile(&["all.c", "few.c", "-o", "all"]);
        let output = run(&mut Command::new(folder.join("all")));
        assert_eq!(output.lines().count(), expected.len());
        output.lines().zip(&expected).for_each(|(line, expected)| assert_eq!(line, expected));
    }
}

#[test]
fn rust_modules_are_clean_and_agree_with_the_host() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut modules, mut calls, mut expected) = (Vec::new(), String::new(), String::new());
    for (index, (tables, case)) in tables_and_cases().iter().enumerate() {
        modules.push((format!("m{index}"), tables.to_rust()));
        let markings: Vec<_> = (0..30).map(|_| case.marking(&mut rng)).collect();
        calls +=
            &format!("probe(&m{index}::MONITOR, m{index}::tracker().marking(), &{markings:?});\n");
        for marking in [case.net.initial_marking().to_vec()].iter().chain(&markings) {
            expected.extend(
                (0..case.solutions.len()).map(|f| format!("{:?}\n", case.verdict(f, marking))),
            );
        }
    }
    expected += &format!("{NAMES:?} PlaceId(1) TransitionId(8) PropertyId(10)\n");
    let main = format!(
        "use nets::*;
        fn probe<const N: usize>(monitor: &svs_core::Monitor, initial: &[u32], markings: &[[u32; N]]) {{
            for marking in [initial].into_iter().chain(markings.iter().map(|m| &m[..])) {{
                monitor.properties().for_each(|f| println!(\"{{:?}}\", monitor.verdict(f, marking)));
            }}
        }}
        fn main() {{
            {calls}
            let ids = (m1::place::TWO_WORDS_3, m1::transition::SELF, m1::property::F10);
            println!(\"{{:?}} {{:?}} {{:?}} {{:?}}\", m1::PLACE_NAMES, ids.0, ids.1, ids.2);
        }}"
    );
    assert_eq!(run_rust("monitor-rust", &modules, &main), expected);
}

/// The output of a program that uses these named modules from the `no_std` library `nets`.
pub fn run_rust(name: &str, modules: &[(String, String)], main: &str) -> String {
    let folder = folder(name);
    let declare = |(name, text): &(String, String)| {
        fs::write(folder.join(format!("{name}.rs")), text).unwrap();
        format!("/// A net.\npub mod {name};\n")
    };
    let modules: String = modules.iter().map(declare).collect();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let manifest = format!(
        "package = {{ name = 'nets', edition = '2024' }}\nworkspace = {{}}\nlib.path = 'lib.rs'\n\
         bin = [{{ name = 'probe', path = 'main.rs' }}]\nprofile.dev.debug = false\n\
         dependencies.svs-core = {{ path = {:?}, default-features = false }}\n",
        root.join("core")
    );
    let library = format!("//! Nets.\n#![no_std]\n#![deny(warnings, missing_docs)]\n{modules}");
    for (file, text) in [("Cargo.toml", manifest), ("lib.rs", library), ("main.rs", main.into())] {
        fs::write(folder.join(file), text).unwrap();
    }
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let arguments = ["run", "--quiet", "--offline", "--target-dir", "target"];
    run(Command::new(env!("CARGO")).current_dir(&folder).args(arguments))
}
