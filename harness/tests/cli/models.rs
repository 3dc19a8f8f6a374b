//! Every command on `.svs` models, in the model's own names.

use std::collections::BTreeMap;
use std::fs;

use serde_json::json;

use crate::support::{run, write};

#[test]
fn the_firmware_models_have_their_markings_and_verdicts() {
    let mut models = BTreeMap::<_, Vec<_>>::new();
    for row in include_str!("../../../fixtures/models/expected.tsv").lines().skip(1) {
        let [model, define, markings, id, verdict] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let flags = format!(
            "models/{model}.svs {}{define} --format json",
            if define.is_empty() { "" } else { "-D " }
        );
        models.entry((flags, markings)).or_default().push((id, verdict == "TRUE"));
    }
    for ((flags, markings), rows) in models {
        assert_eq!(
            run(&format!("info {flags}"), &[]).exits(0).column("reachable_markings"),
            json!([markings])
        );
        let checked = run(&format!("check {flags}"), &[]).exits(0);
        let (ids, verdicts): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        assert_eq!(
            (checked.column("id"), checked.column("verdict")),
            (json!(ids), json!(verdicts))
        );
    }
}

#[test]
fn traces_conditions_and_plots_name_elements() {
    run("check models/locks.svs --property no_deadlock --trace", &[])
        .exits(0)
        .prints("ends with holds[0, ");
    let solve = "solve models/locks.svs -D N=1 --vary free --format json";
    let solved = run(solve, &["EF fireable(finish)"]).exits(0);
    assert_eq!(solved.column("condition"), json!(["free[bus] >= 1 && free[heap] >= 1"]));
    let plot = ["EF fireable(finish)", "--plot", "holds[0,bus],free[heap]", "-o", "-"];
    run("solve models/locks.svs -D N=1", &plot).exits(0).prints(">holds[0, bus]<");
}

#[test]
fn counts_from_flags_reach_the_unfolder() {
    let folder = tempfile::tempdir().unwrap();
    let text = "place q[0..2, 0..2] = 1\ntransition wipe[i: 0..2]: -> reset q[i, 0]";
    let path = write(folder.path().join("wipe.svs"), text);
    let solve = |flags: &str| {
        run(&format!("solve {flags} --format json"), &[path.to_str().unwrap(), "EF q == 5"])
    };
    solve("").refuses("it resets `q[0, 0]`, for which no bound is known");
    for flags in [
        "q=3,q[0,1]=4 --marking q[0,1]=4",
        "q[*,0]=3 --marking q=3,q[1,1]=2",
        "3 --marking q[?,1]=2,q[1,1]=3",
    ] {
        let flags = format!("--capacity {flags}");
        assert_eq!(solve(&flags).exits(0).column("verdict"), json!([true]), "{flags}");
    }
}

#[test]
fn a_log_names_instances_and_no_alternative_shows() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("run.log");
    let replay = |steps: &str| {
        fs::write(&log, steps).unwrap();
        run("replay models/rtos.svs -D N=2", &[log.to_str().unwrap()])
    };
    let start = "release[1]\ndispatch[1]\nlock[1,heap]\nlock[1, bus]\n";
    replay(&format!("{start}drain\n"))
        .exits(0)
        .prints("running[1]=1, worked[1]=1, holds[1, bus]=1");
    replay(&format!("{start}release[0]\ndrain\n"))
        .exits(1)
        .prints("higher priority can fire; preempt[0, 1] is enabled");
    replay("drain\n").exits(1).prints("running[1] holds 0, and the step needs 1");
    replay("release[0]\nlock\n").exits(2).warns("name one, such as `lock[0, bus]`");

    let info = run("info models/rtos.svs -D N=2 --all", &[]).exits(0).prints("26 transitions");
    assert_eq!(info.out.matches("\ndrain ").count(), 1);
}

#[test]
fn a_trace_names_what_it_starves_and_the_flag_for_it() {
    let check = |flags, formula| {
        run(&format!("check models/ring.svs -D N=2 --trace {flags}"), &[formula]).exits(0)
    };
    let starving = check("", "A F working[0] == 1")
        .prints("FALSE")
        .prints("starves start[0], start[1], enabled again and again");
    starving.prints("--strongly-fair 'start[0],start[1]' leaves");
    check("--fair start", "A F working[0] == 1").prints("FALSE");
    check("--strongly-fair start[0] --strongly-fair pass[*,0]", "A F working[0] == 1")
        .prints("TRUE");
    assert_eq!(
        check("--format json", "AF working[0] == 1").column("starved")[0]["fairness"],
        "strong"
    );
    // No fairness makes this true.
    assert!(!check("", "A F G token[0] == 1").prints("for ever").out.contains("starves"));
}

#[test]
fn the_past_is_followed_along_a_log_and_needs_a_start_to_be_solved() {
    const RULE: &str = "fired(start[1]) -> once fired(finish[0])";
    let folder = tempfile::tempdir().unwrap();
    let log = write(folder.path().join("run.log"), "pass[0,1]\nstart[1]\nfinish[1]\n");
    let replayed = run("replay models/ring.svs -D N=2", &[log.to_str().unwrap(), RULE]).exits(1);
    let replayed =
        replayed.prints(&format!("step 2 (line 2), start[1]: a shield on {RULE} would refuse"));
    replayed.prints("followed 3 steps, to idle[0]=1, idle[1]=1, token[1]=1\n");
    run("solve models/ring.svs", &[RULE]).refuses("ask with --reachable or --vary");

    let blob = folder.path().join("rule.bin");
    let rule = "fired(start[1]) -> previously fired(pass)";
    run(
        "monitor models/ring.svs -D N=2 --reachable --emit bin -o",
        &[blob.to_str().unwrap(), rule],
    )
    .exits(0)
    .prints("start[1] when !fired(pass[0, 1], pass[1, 0])");
}
