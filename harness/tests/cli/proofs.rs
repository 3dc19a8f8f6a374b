//! `--proof`. The tests that need z3 and cvc5 are ignored unless asked for, as `.ci/proofs` does.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;
use svs::monitor::{Form, Tables};
use svs::{Certificate, Model};
use svs_core::{Budget, Family, Formula, PropertyId};

use crate::random::{self, Logic, Shape, seeds};
use crate::support::{HALVING, Run, run, write};

const TRIP: &str = "--uncontrollable irq_alarm --clock irq_tick --forcible stop";

/// Runs a command with `--proof folder`. A monitor goes there too.
fn prove(folder: &Path, command: &str, more: &[&str]) -> Run {
    let (folder, blob) = (folder.display().to_string(), folder.join("m.bin").display().to_string());
    let emit =
        ["--emit", "bin", "-o", &blob].into_iter().filter(|_| command.starts_with("monitor"));
    run(command, &[more, &["--proof", &folder], &Vec::from_iter(emit)].concat())
}

fn files(folder: &Path) -> Vec<String> {
    let name =
        |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    let mut names = Vec::from_iter(fs::read_dir(folder).unwrap().map(name));
    names.sort();
    names
}

#[test]
fn each_verdict_has_a_proof_or_a_trace_or_says_why_not() {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("a.net"), HALVING).display().to_string();
    let proofs = &folder.path().join("new/proofs");
    let formulas = [&net, "AG q <= 3", "EF q == 3", "EF q == 4", "A F G p == 0", "AG EF p == 0"];
    let checked = prove(proofs, "check", &formulas).exits(0);
    checked
        .prints("0.smt2, with 3 obligations")
        .prints("1.trace, for svs replay")
        .prints("no proof: there are no proofs for LTL");
    assert_eq!(files(proofs), ["0.smt2", "1.trace", "2.smt2", "4.smt2"]);
    run("replay", &[&net, &proofs.join("1.trace").display().to_string()])
        .exits(0)
        .prints("3 steps");

    // No file of the earlier run is left to stand for another formula.
    let lines =
        prove(proofs, "check --format json", &[&net, "EF q == 3", "A F G p == 0"]).column("proof");
    assert_eq!(
        (&lines[0], &lines[1]["file"]),
        (&json!({"file": proofs.join("0.trace")}), &json!(null))
    );
    assert_eq!(files(proofs), ["0.trace", "2.smt2", "4.smt2"]);
}

#[test]
fn the_trace_of_a_familys_witness_replays() {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("a.net"), HALVING).display().to_string();
    prove(folder.path(), "check --vary p", &[&net, "AG q <= 4"]).prints("fails for p=10");
    run("replay", &[&net, &folder.path().join("0.trace").display().to_string()])
        .exits(0)
        .prints("5 steps");
}

#[test]
fn a_folder_that_cannot_take_the_proofs_is_refused_first() {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("0.smt2"), HALVING);
    prove(&net, "check halving.pnml true", &[]).refuses("cannot make the folder");
    prove(folder.path(), "check", &[&net.display().to_string(), "true"])
        .refuses("this command reads it");
    prove(folder.path(), "solve halving.pnml true", &[])
        .refuses("--proof is for the values of --vary");
    assert_eq!(fs::read_to_string(net).unwrap(), HALVING);
}

#[test]
fn a_shield_that_does_not_hold_has_no_proof() {
    let folder = tempfile::tempdir().unwrap();
    let monitor = |flags: &str, formula| {
        prove(folder.path(), &format!("monitor {flags} --reachable"), &[formula])
    };
    monitor("shields/trip.net --uncontrollable irq_*", "controllable(late < 2, on == 1)")
        .prints("not true at the start");
    monitor("controllers/overrun.net --uncontrollable irq_*", "lost == 0")
        .prints("cannot be refused");
    assert_eq!(files(folder.path()), ["m.bin"]);
}

#[test]
fn a_proof_says_what_it_leaves_out() {
    let folder = tempfile::tempdir().unwrap();
    let monitor = |flags| {
        let command = format!("monitor shields/rx.net --uncontrollable irq_* --reachable {flags}");
        prove(folder.path(), &command, &["controllable(lost == 0, EX true)"])
    };
    monitor("--strict").exits(1).warns("leaves out 1 of the promises");
    assert!(files(folder.path()).is_empty());
    monitor("").exits(0).prints("leaves out 1 of the promises");
    assert!(fs::read_to_string(folder.path().join("0.smt2")).unwrap().contains("leaves out 1"));
}

/// What a checker says to each obligation.
fn answers(checker: &str, script: &Path) -> Vec<String> {
    let incremental = (checker == "cvc5").then_some("--incremental");
    let checked = Run::of(Command::new(checker).args(incremental).arg(script));
    checked.out.lines().chain(checked.err.lines()).map(str::to_owned).collect()
}

/// Each obligation is `unsat`, and not because the starts or the invariant are empty.
#[track_caller]
fn accepts(checker: &str, script: &Path) {
    let text = fs::read_to_string(script).unwrap();
    let mut expected = vec!["unsat"; text.matches("(check-sat)").count()];
    expected.push("sat");
    let with_start = write(
        script.with_extension("start.smt2"),
        &(text.clone() + "(assert (and start.now invariant.now)) (check-sat)"),
    );
    assert_eq!(answers(checker, &with_start), expected, "{checker} on\n{text}");
}

#[test]
#[ignore = "needs z3 and cvc5; .ci/proofs runs it"]
fn both_checkers_accept_each_kind_of_proof() {
    let folder = tempfile::tempdir().unwrap();
    let strange =
        "pl {a\\\\ ;|(} (2)\npl and\npl {温度}\ntr {k) (assert false} {a\\\\ ;|(} -> and {温度}";
    let strange = write(folder.path().join("a.net"), strange).display().to_string();
    let cases: [(&str, &[&str]); 12] = [
        ("check", &[&strange, "AG (deadlock -> \"and\" == 2)"]),
        ("check models/rtos.svs -D N=2 --property exclusion,home,urgent_first", &[]),
        ("check shields/trip.net", &["AG (on == 1 -> (!fired(stop) since fired(start)))"]),
        ("check mutex.pnml --examination Liveness", &[]),
        ("check parameters/packing.net --vary loose", &["AG loose <= initial(loose)"]),
        ("solve parameters/credits.net --vary *", &["EF false"]),
        ("solve parameters/packing.net --vary loose", &["AG (deadlock -> loose == 0)"]),
        ("solve parameters/packing.net --vary loose --given loose<=9", &["AF loose == 0"]),
        ("monitor shields/heater.net", &["controllable(heater + pump + fan <= 1)"]),
        ("monitor controllers/phil30.net --reachable --dense", &["EG !deadlock"]),
        (
            "monitor models/battery.svs -D CELLS=2 --reachable --property shield_charge,shield_cold_close",
            &[],
        ),
        (
            &format!("monitor shields/trip.net --reachable {TRIP}"),
            &["controllable(late < 2, on == 1)"],
        ),
    ];
    for (number, (command, more)) in cases.into_iter().enumerate() {
        let proofs = folder.path().join(number.to_string());
        let proved = prove(&proofs, command, more).exits(0).prints("  proof: ");
        assert!(
            !proved.out.contains("no proof") && !proved.out.contains("leaves out"),
            "{proved:?}"
        );
        for script in files(&proofs).iter().filter(|name| name.ends_with(".smt2")) {
            ["z3", "cvc5"].into_iter().for_each(|checker| accepts(checker, &proofs.join(script)));
        }
    }
}

#[test]
#[ignore = "needs z3; .ci/proofs runs it"]
fn z3_rejects_a_changed_arc_a_weaker_invariant_and_a_wrong_rank() {
    let (model, folder) = (Model::parse(HALVING).unwrap(), tempfile::tempdir().unwrap());
    let changes = [
        ("AG q <= 3", "(+ p1.q 1)", "(+ p1.q 2)"),
        ("AG q <= 3", "(>= p0.p 2)", "(>= p0.p 1)"),
        ("AG q <= 3", "(* 2 p1.q)) 6)", "(* 2 p1.q)) 8)"),
        ("AG q <= 3", "(>= p0.p 0)", "true"),
        ("AG q <= 3", "(= p0.p 6)", "(= p0.p 8)"),
        ("AF q == 3", "Int\n  p0.p)", "Int\n  p1.q)"),
        ("AF q == 3", "Int\n  p0.p)", "Int\n  (- p0.p 9))"),
    ];
    for (formula, old, new) in changes {
        let (family, formula) =
            (Family::new(model.net(), []).unwrap(), model.parse_formula(formula).unwrap());
        let script =
            Certificate::of_formula(&family, &formula, "", &Budget::unlimited()).unwrap().script;
        assert!(script.contains(old), "no {old} in\n{script}");
        accepts("z3", &write(folder.path().join("a.smt2"), &script));
        let changed = write(folder.path().join("a.smt2"), &script.replacen(old, new, 1));
        assert!(answers("z3", &changed).contains(&"sat".to_owned()), "{old} to {new}");
    }
}

#[test]
#[ignore = "needs z3; .ci/proofs runs it"]
fn z3_accepts_the_proofs_of_random_formulas_and_shields() {
    let (folder, mut counts) = (tempfile::tempdir().unwrap(), [0; 2]);
    let budget = &Budget::unlimited().with_steps(500_000);
    for (_, mut rng) in seeds(120) {
        let shape = Shape { places: 4, tokens: 3, capacity_odds: 3, gains: rng.bool() };
        let net = if rng.bool() {
            random::net(&mut rng, shape)
        } else {
            random::conservative_net(&mut rng)
        };
        let net = random::with_interrupts(&mut rng, &net);
        let varied = Vec::from_iter(net.places().filter(|_| rng.u32(..8) == 0));
        let few = varied.iter().filter(|_| rng.bool()).map(|place| place.at_most(3));
        let family =
            Family::new(&net, varied.clone()).unwrap().given(Formula::And(few.collect())).unwrap();
        let mut check = |kind: usize, certificate: Result<Certificate, _>| {
            let Ok(Certificate { script, .. }) = certificate else { return };
            accepts("z3", &write(folder.path().join("a.smt2"), &script));
            counts[kind] += 1;
        };
        for logic in [Logic::Ctl, Logic::Past] {
            let formula = random::formula_in(logic, &mut rng, &net, 3);
            [formula.clone(), !formula]
                .iter()
                .for_each(|it| check(0, Certificate::of_formula(&family, it, "", budget)));
        }
        let mut atom = || random::atom(&mut rng, &net, 3);
        let keep = atom() | Formula::once(atom() & atom()) | atom();
        let formula = Formula::controllable(keep, [atom() | atom()]);
        let Ok(history) = family.with_history(&[&formula], budget) else { continue };
        let family = family.over(&history);
        let solution = family.solve_for_monitor(&formula, budget);
        let Ok(tables) = Tables::compile_scoped(&family, [("safe", &solution)], Form::Auto) else {
            continue;
        };
        let proof = Certificate::of_shield(
            &family,
            (tables.blob(), PropertyId::new(0)),
            &formula,
            "",
            budget,
        );
        let is_refuted = matches!(proof, Err(svs_core::proof::Unproved::False));
        assert!(!(is_refuted && solution.is_exact()), "{formula:?} on {family:?}");
        check(1, proof);
    }
    assert!(counts[0] > 100 && counts[1] > 30, "{counts:?}");
}
