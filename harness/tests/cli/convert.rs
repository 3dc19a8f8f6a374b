//! `svs convert`, and the warnings about what no run uses.

use std::fs;

use serde_json::json;

use crate::support::{run, write};

#[test]
fn the_ending_of_the_output_chooses_its_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    for (name, start) in [("net.pnml", "<?xml"), ("net.SVS", "# Halving\nplace p = 8")] {
        run("convert halving.pnml --marking p=8 -o", &[&path(name)]).exits(0);
        assert!(fs::read_to_string(path(name)).unwrap().starts_with(start));
        run("check", &[&path(name), "EF q == 4"]).exits(0).prints("TRUE");
    }
    run("convert halving.pnml --capacity 9", &[])
        .exits(0)
        .prints("<capacity>")
        .warns("no capacities");
    run("convert halving.pnml -o", &[&path("net.lola")]).refuses("--to");
    run("convert", &[&path("net.pnml"), "-o", &path("net.pnml")]).refuses("this command reads it");
}

#[test]
fn a_misspelt_place_is_named_by_info_and_by_monitor() {
    let folder = tempfile::tempdir().unwrap();
    let text = "pl off (1) tr start off -> on tr stop on -> off tr irq onn -> lost";
    let net = write(folder.path().join("misspelt.net"), text);
    let net = net.to_str().unwrap();
    let warnings = ["places onn, lost are never marked", "transition irq can never fire"];
    let info = run("info --format json", &[net]).exits(0).warns(warnings[0]).warns(warnings[1]);
    assert_eq!(info.column("warnings"), json!([warnings]));
    let monitor = |scope| run("monitor --emit c -o -", &[net, "lost == 0", scope]).exits(0);
    monitor("--reachable").warns(warnings[0]).warns(warnings[1]);
    assert!(!monitor("--vary=onn").err.contains("never"));
}
