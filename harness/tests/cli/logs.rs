//! `svs replay` on logs with cases and silent steps, on XES, and on svs's own traces.

use std::io::Write;

use serde_json::json;

use crate::support::{Run, run};

/// Runs a command on files with these contents, which follow its first word.
fn on_files(command: &str, contents: &[&[u8]], more: &[&str]) -> Run {
    let save = |bytes: &&[u8]| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytes).map(|()| file).unwrap()
    };
    let files = Vec::from_iter(contents.iter().map(save));
    let paths = files.iter().map(|file| file.path().to_str().unwrap());
    run(command, &Vec::from_iter(paths.chain(more.iter().copied())))
}

fn replay(net: &str, log: &str, more: &[&str]) -> Run {
    on_files("replay", &[net.as_bytes(), log.as_bytes()], more)
}

fn trace(net: &str, more: &[&str]) -> String {
    on_files("check --trace", &[net.as_bytes()], more).out
}

const DOOR: &str = "pl shut (1) tr open shut -> ajar tr close ajar -> shut";

/// Two transitions are called `check`. After one of them `pay` may come, and after the other `deny`.
const CLAIM: &str = "pl new (1) tr skip new -> seen tr look new -> seen
    tr t1 : check seen -> good tr t2 : check seen -> bad tr pay good -> done tr deny bad -> done";

#[test]
fn no_row_is_lost_without_a_word() {
    for (log, status, message) in [
        ("time,event\n1,open\n2,#N/A\n3,close\n", 2, "line 3: the net has no transition `#N/A`"),
        ("event\nopen\n#REF!\n", 2, "line 3"),
        ("time,note,event\n1,first,open\n2,late,,open\n", 2, "line 3: the row has 4 fields"),
        ("# was: time,event\n# time,note,event\n1,,open\n2,,open\n", 1, "step 2 (line 4)"),
        ("id,\"time\n(ms)\",note,event\n1,10,,open\n2,20,,open\n", 1, "step 2 (line 4)"),
        ("# time,event\n1,open\n# a remark\n2,close\n", 0, "followed 2 steps"),
    ] {
        let run = replay(DOOR, log, &["--column", "event"]).exits(status);
        assert!(run.err.contains(message) || run.out.contains(message), "{run:?}");
    }
}

#[test]
fn silent_steps_and_shared_labels_keep_all_that_fits() {
    let follow = |log| replay(CLAIM, log, &["--silent", "skip", "--watch", "bad == 0"]);
    follow("check\ndeny").exits(3).prints("check: bad == 0 becomes UNKNOWN").prints("to done=1\n");
    follow("look\ncheck").exits(3).prints("to good=1, or to 1 other marking");
    follow("check\nlook").exits(1).prints("step 2 (line 2), look: the net does not allow");
    replay(CLAIM, "check", &[]).exits(1);
    let endless = replay("tr grow -> p tr t q ->", "t", &["--silent", "grow"]);
    endless.exits(3).prints("too many markings");
}

#[test]
fn interleaved_cases_are_followed_each_by_itself() {
    let log = "id;event\na;open\nb;open\na;close\nb;open\nb;open\nc;open\n";
    let expected = "case b: step 2 (line 5), open: the net does not allow this step: shut holds 0, \
        and the step needs 1\nfollowed 4 steps in 3 cases, and 2 of them to the end\n";
    assert_eq!(replay(DOOR, log, &["--case", "id"]).exits(1).out, expected);
    let usual = log.replace("id;event", "case:concept:name;concept:name");
    let run = replay(DOOR, &usual, &["--format", "json"]).exits(1);
    assert_eq!((run.column("case"), run.column("stuck")), (json!(["b", null]), json!([null, 1])));
    replay(DOOR, log, &["--case", "who"]).refuses("no column is named `who`");
    replay(DOOR, "id,event\n,open", &["--case", "1"]).refuses("line 2: the row has no case");
}

const MINED: &str = r#"<pnml><net><place id="a" initialMarking="1"/><place id="b"/>
    <transition id="n1"><name>tau</name><toolspecific tool="ProM" activity="$invisible$"/></transition>
    <transition id="n2"><name>pay &amp; go</name></transition>
    <arc source="a" target="n1"/><arc source="n1" target="b"/><arc source="b" target="n2"/></net></pnml>"#;

const XES: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<log><global scope="event"><string key="concept:name" value="name"/></global>
<trace><string key="concept:name" value="x"/>
  <event><string key="concept:name" value="pay &amp; go"/><string key="lifecycle:transition" value="start"/></event>
  <event><string key="concept:name" value="pay &amp; go"><string key="concept:name" value="inner"/></string></event>
</trace><trace/><trace><string key="concept:name" value="x"/>
  <event><string key="concept:name" value="pay &amp; go"/></event>
  <event><string key="concept:name" value="pay &amp; go"/></event>
</trace></log>"#;

#[test]
fn xes_is_followed_trace_by_trace() {
    let run = replay(MINED, XES, &[]).exits(1).prints("case x: step 2 (line 8)").warns("lifecycle");
    let run = run.prints("followed 2 steps in 3 cases, and 2 of them");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(XES.as_bytes()).unwrap();
    assert_eq!(
        on_files("replay", &[MINED.as_bytes(), &packed.finish().unwrap()], &[]).out,
        run.out
    );
    replay(MINED, &XES[..XES.find("<trace/>").unwrap()], &[]).refuses("ends inside");
    replay(MINED, XES, &["--column", "Activity"]).refuses("line 4: the <event> has no `Activity`");
    replay(MINED, MINED.replacen("<pnml>", "<?xml version='1.0'?><pnml>", 1).as_str(), &[])
        .refuses("<pnml>");
}

#[test]
fn a_trace_replays_in_either_format() {
    let packing = "pl {loose, small} (4000000000) tr {pack, two} {loose, small}*2 -> packs";
    for (net, formulas, last) in [
        (DOOR, &["EF ajar == 1"][..], "followed 1 step, to ajar=1\n"),
        (DOOR, &["EG true"], "can repeat for ever\n"),
        (
            DOOR,
            &["EF shut == 1", "AG EF shut == 1", "AG shut == 1"],
            "case AG shut == 1: followed 1 step, to ajar=1\n",
        ),
        (CLAIM, &["EG true"], "there no transition is enabled\n"),
        (packing, &["EF deadlock"], "followed 2000000000 steps, to packs=2000000000\n"),
        (DOOR, &["AG ajar < 3", "--vary", "shut"], "followed 3 steps, to ajar=3\n"),
    ] {
        for format in ["text", "json"] {
            let written = trace(net, &[formulas, &["--format", format]].concat());
            let run = replay(net, &written, &[]).exits(0);
            assert!(run.out.contains(last), "{written}{run:?}");
        }
    }
}

#[test]
fn a_trace_of_another_net_does_not_pass() {
    let reach = trace("pl p (9) tr t p -> q", &["EF q == 9"]);
    replay("pl p (7) tr t p -> q", &reach, &[]).exits(1).prints("step 8 ").prints("p holds 0");
    replay("pl p (9) tr t p -> q*2", &reach, &[]).exits(1).prints("another marking");
    let lasso = trace(DOOR, &["EG true"]);
    replay(&format!("{DOOR} pl fuel (5) close -> tr close fuel*2 ->"), &lasso, &[])
        .exits(1)
        .prints("cannot repeat");
    replay(DOOR, "TRUE    f\n  trace:\n    ... and 2 more steps; --all shows everything\n", &[])
        .refuses("cut short");
    replay(DOOR, "TRUE    AG true\n", &[]).refuses("no trace");
}

#[test]
fn a_file_that_may_mean_something_else_gets_a_note() {
    on_files(
        "check",
        &[b"PLACE p; MARKING p; TRANSITION t CONSUME p; PRODUCE; FORMULA p = 0"],
        &[],
    )
    .prints("FALSE")
    .warns("no temporal operator");
    let game = br#"<pnml><net id="N" active="true"><place id="p" name="p"/>
        <transition id="t" name="t" player="1"/></net><query name="q" query="AG N.p = 0"/></pnml>"#;
    on_files("check", &[game], &[]).prints("TRUE").warns("not read as games");
}
