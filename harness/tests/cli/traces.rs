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
