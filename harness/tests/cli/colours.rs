//! Coloured nets: when they are unfolded, and what is known without that.

use crate::support::{run, write};

const RING: &str = include_str!("../../../fixtures/token-ring.pnml");

#[test]
fn a_net_that_is_too_large_to_unfold_still_gets_verdicts() {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("ring.pnml"), &RING.replace("end=\"3\"", "end=\"20000\""));
    let check =
        |rest: &[&str]| run("check --memory 24M -j1", &[&[net.to_str().unwrap()], rest].concat());
    let run = check(&["AG idle + waiting == 20000", "EF waiting >= 100", "AX send", "max(token)"]);
    let run = run.exits(0).warns("only its skeleton and its runs");
    let answers = Vec::from_iter(run.out.lines().filter_map(|line| line.split(' ').next()));
    assert_eq!(answers, ["TRUE", "TRUE", "FALSE", "1"]);

    // A colour, a trace and a count of markings each need the unfolding.
    for rest in [&["EF waiting[7] == 1"][..], &["EF send", "--trace"], &["--examination", "SS"]] {
        check(rest).refuses("see --memory");
    }
    check(&["EF wating == 1"]).refuses("did you mean `waiting`?");
}
