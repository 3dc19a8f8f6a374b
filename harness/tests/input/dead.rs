//! The warnings of places that are never marked, and of transitions that can never fire.

use fastrand::Rng;

use crate::greatspn::WORKSHOP;
use crate::{parse, random_model, reachable};

#[test]
fn on_small_nets_they_name_just_what_no_run_uses() {
    for seed in 0..200 {
        let model = random_model(&mut Rng::with_seed(seed));
        let (net, markings) = (model.net(), reachable(model.net()));
        let warnings = model.warnings().join("\n");
        for place in net.places() {
            let is_marked = markings.iter().any(|marking| marking[place.index()] > 0);
            assert_eq!(warnings.contains(net.place_name(place)), !is_marked, "{seed}: {warnings}");
        }
        for transition in net.transitions() {
            let fires = markings.iter().any(|marking| net.is_enabled(transition, marking));
            let is_named = warnings.contains(net.transition_name(transition));
            assert_eq!(is_named, !fires, "{seed}: {warnings}");
        }
    }
}

#[test]
fn a_varied_place_may_hold_any_count() {
    let rules = "vars a b c d rules a >= 5 -> b' = b + 1; a = 0, c >= 1 -> d' = d + 1;";
    let model = parse(&format!("{rules} init a >= 0, b = 0, c = 0, d = 0 target b >= 1"));
    assert_eq!(
        model.warnings(),
        ["places c, d are never marked", "transition rule2 can never fire"]
    );
}

#[test]
fn an_indexed_node_is_named_only_if_all_its_members_are_dead() {
    assert!(parse(WORKSHOP).warnings().is_empty());
    let warnings = parse(&WORKSHOP.replace("w++", "All").replace("Min[N, 2]", "1")).warnings();
    assert_eq!(warnings, ["transition leave can never fire"]);
}
