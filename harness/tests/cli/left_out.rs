//! Queries that cannot be answered: a note, a status or a refusal says so.

use svs::monitor::Build;
use svs::{CheckEngine, Checking, Domain, Examination, FamilySolving, Model, SolveEngine};
use svs_core::Family;

use crate::support::{run, write};

const CYCLE: &str = "PLACE idle, busy; MARKING idle: 1;
    TRANSITION start CONSUME idle: 1; PRODUCE busy: 1;
    TRANSITION stop CONSUME busy: 1; PRODUCE idle: 1;";

const DOOR: &str = r#"<pnml><net active="true" id="Door" type="P/T net">
    <place id="shut" name="shut" initialMarking="1" invariant="&lt; inf"/></net>
    <query active="true" name="is shut" type="CTL" query="EF Door.shut = 1"/>
    <query active="true" name="shuts again" type="SMC" query="EF Door.shut = 0"/></pnml>"#;

#[test]
fn an_assertion_fails_if_a_query_is_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let off = DOOR.replace(r#""true" name="shuts again" type="SMC""#, r#""false" name="off""#);
    let lola = format!("{CYCLE} FORMULA EF busy = 1 : EF busy = oo");
    for text in [DOOR, &off, &lola] {
        let net = write(folder.path().join("net"), text);
        for format in ["text", "json", "mcc"] {
            let check =
                |flags| run(&format!("check --format {format} {flags}"), &[net.to_str().unwrap()]);
            assert_eq!(check("--assert").exits(3).warns("is left out").out.lines().count(), 1);
            check("").exits(0).warns("is left out");
        }
    }
}

#[test]
fn properties_are_picked_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let net = write(folder.path().join("door.tapn"), DOOR);
    let check = |list| run("check --assert", &[net.to_str().unwrap(), "--property", list]);
    assert_eq!(check("is shut").exits(0).err, "");
    check("*shut*").exits(3).prints("TRUE    is shut").warns("`shuts again` is left out");
    check("shuts again").refuses("no query is left");
    check("is shot").refuses("did you mean `is shut`?");
    let listed = run("check mutex.pnml --properties mutex.txt --property exclusion", &[]);
    assert_eq!(listed.exits(0).out, "TRUE    exclusion\n");
}

#[test]
fn a_varied_initial_count_is_refused_for_reached_markings() {
    const WHY: &str = "names the initial count of a varied place";
    let folder = tempfile::tempdir().unwrap();
    let path = |name, text: &str| write(folder.path().join(name), text).display().to_string();
    let (net, home) = (path("cycle.lola", CYCLE), path("home.formula", "AGEF INITIAL"));
    let saved = path("saved.lola", &format!("{CYCLE} FORMULA AGEF INITIAL"));
    let spec =
        path("open.spec", "vars p\nrules\np >= 1 -> p' = p - 1;\ninit p >= 1\ntarget p >= 9");
    let log = path("run.log", "start");
    run("check", &[&net, "--properties", &home]).exits(0).prints("TRUE");
    for command in ["solve --reachable", "monitor --emit bin -o -"] {
        let varied = |more: &[&str]| run(&format!("{command} --vary idle"), more).refuses(WHY);
        varied(&[&net, "--properties", &home]);
        varied(&[&net, "AGEF INITIAL"]);
        varied(&[&net, "--examination", "StableMarking"]);
        varied(&[&saved]);
        run(command, &[&spec, "--examination", "StableMarking"]).refuses(WHY);
        run(command, &[&spec, "EF INITIAL"]).refuses(WHY);
    }
    run("replay --vary idle --watch INITIAL", &[&net, &log]).refuses(WHY);
    run("check --vary idle", &[&saved]).exits(0).prints("TRUE");
    run("check --vary idle --given INITIAL", &[&net, "AGEF INITIAL"]).exits(0).prints("TRUE");
    run("solve --vary idle --examination StableMarking", &[&net])
        .exits(0)
        .prints("    idle == 0\n");
    run("solve --reachable --vary idle", &[&net, "busy == initial(busy)"]).exits(0);
    run("solve --capacity idle=0", &[&net, "EF INITIAL"]).refuses("above a capacity");
    run("check --marking p=1 --examination StableMarking", &[&spec]).exits(0).prints("FALSE");

    let model = Model::read(&net).unwrap();
    let properties = Examination::StableMarking.properties(&model).unwrap();
    let many = Family::new(model.net(), model.places_matching("idle").unwrap()).unwrap();
    assert!(Checking::of_family(&many, &properties, CheckEngine::Auto).is_ok());
    let solving = FamilySolving::new(&many, &properties, SolveEngine::Auto).unwrap();
    assert!(solving.over(Domain::Reachable).is_err());
    let build = Build::new(&net).vary("idle").properties(&home);
    assert!(build.tables().unwrap_err().to_string().contains(WHY));
}
