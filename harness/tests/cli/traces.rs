//! What `--trace` shows for each kind of verdict.

use serde_json::{Value, json};

use crate::support::{HALVING, run, write};

const POLLING: &str =
    "pl idle (1)\ntr ask idle -> waiting\ntr poll waiting -> waiting\ntr serve waiting -> idle";

/// The text below the verdict, and the JSON trace.
fn trace(net: &str, formula: &str) -> (String, Value) {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("net"), net);
    let check = |format| run("check --trace --format", &[format, net.to_str().unwrap(), formula]);
    let text = check("text").exits(0).out.split_once('\n').unwrap().1.to_owned();
    (text, check("json").column("trace")[0].take())
}

#[test]
fn a_run_for_ever_is_a_lasso() {
    let (text, json) = trace(POLLING, "AG (waiting >= 1 -> AF idle >= 1)");
    assert_eq!(
        text,
        "  trace:\n    ask\n  comes to waiting=1\n  then repeats for ever:\n    poll\n  \
         this run starves serve, enabled all along but never fired\n  \
         --fair serve leaves such runs out\n"
    );
    assert_eq!(json["ending"], "loop");
    assert_eq!(json["loop"], json!([{"transitions": ["poll"], "times": 1}]));
}

#[test]
fn a_run_may_end_dead_or_be_one_step() {
    let (text, json) = trace(HALVING, "AF q >= 4");
    assert!(text.ends_with("3 times: t\n  ends with q=3\n  there no transition is enabled\n"));
    assert_eq!((&json["ending"], &json["end"]), (&json!("dead"), &json!([0, 3])));
    assert_eq!(trace(HALVING, "EX q == 1").0, "  trace:\n    t\n  ends with p=4, q=1\n");
}

#[test]
fn a_line_says_that_there_is_no_trace() {
    let none = ("  no trace: no single run shows this\n".to_owned(), Value::Null);
    assert_eq!(trace(HALVING, "EF q >= 4"), none);
}

#[test]
fn a_lost_game_shows_the_steps_that_cannot_be_refused() {
    let flags = "check controllers/overrun.net --marking rts_off=0,rts_on=1 --trace";
    let formula = "controllable(lost == 0)";
    run(flags, &[formula]).exits(0).prints("TRUE ");
    let lost = run(flags, &[formula, "--uncontrollable", "irq_*"]).exits(0).prints("FALSE ");
    lost.prints("  trace: steps that cannot be refused\n    irq_lost\n");
    let json = run(flags, &[formula, "--uncontrollable", "irq_*", "--format", "json"]);
    assert_eq!(json.column("trace")[0]["ending"], "keep-broken");
}

/// The text of `check` with these arguments.
fn text(net: &str, arguments: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("net"), net);
    run("check", &[&[net.to_str().unwrap()], arguments].concat()).exits(0).out
}

#[test]
fn a_trace_leaves_out_the_firings_that_its_goal_does_not_need() {
    // So many bystanders keep breadth-first search from getting deep.
    let bystander = |i| format!("pl a{i} (1) tr go{i} a{i} -> b{i} tr back{i} b{i} -> a{i}\n");
    let chain = (0..12).map(|i| format!("tr t{i} p{i} -> p{}\n", i + 1));
    let net = String::from_iter((0..40).map(bystander).chain(chain)) + "pl p0 (1)";
    let steps = Vec::from_iter((0..12).map(|i| format!("t{i}")));
    assert_eq!(trace(&net, "EF p12 == 1").1["steps"], json!([{"transitions": steps, "times": 1}]));
}

#[test]
fn a_trace_is_proved_the_shortest_or_a_line_says_why_not() {
    let net = "tr slow -> p \n tr fast -> p*7";
    let proved = text(net, &["EF p >= 7000000", "--shortest-trace"]);
    assert!(proved.contains("    1000000 times: fast\n"), "{proved}");
    assert!(proved.ends_with("  no trace is shorter\n"), "{proved}");
    assert!(
        text(net, &["EG p >= 0", "--shortest-trace"]).contains("not proved to be the shortest")
    );
}

#[test]
fn a_global_property_names_its_culprit() {
    let stuck =
        "pl idle (1) tr start idle -> busy tr finish busy -> idle tr recover failed -> idle";
    let leaking = "pl idle (1) tr once idle -> done tr tick done -> done ticks";
    for (net, examination, line) in [
        (stuck, "Liveness", "transition recover can never fire"),
        (stuck, "QuasiLiveness", "transition recover can never fire"),
        (stuck, "StableMarking", "place failed keeps its count"),
        (leaking, "Liveness", "transition once can never fire after this trace"),
        (leaking, "OneSafe", "place ticks can hold more than one token"),
    ] {
        let text = text(net, &["--trace", "--examination", examination]).replace('"', "");
        assert_eq!(text.lines().nth(1).map(str::trim), Some(line), "{text}");
    }
}

#[test]
fn a_trace_that_passes_the_largest_count_is_given_up() {
    let net = "pl fuel (3) tr pump fuel -> tank*2000000000 strokes";
    let text = text(net, &["EF strokes == 3", "--trace", "--timeout", "inf"]);
    assert!(text.contains("no trace found: a token count above 4294967295"), "{text}");
}
