//! Priorities, by cutting and by counters, against their definition.

use fastrand::Rng;
use svs::ReadOptions;

use crate::{random_text, read_with};

/// Rivals of `t3` that never fire, and that would cut it into 3^8 alternatives.
fn many_rivals() -> String {
    String::from_iter((0..8).map(|n| format!("tr r{n} a{n} b{n} c{n} -> pr r{n} > t3\n")))
}

#[test]
fn a_transition_is_enabled_just_when_none_above_it_could_fire() {
    let mut with_counters = 0;
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let mut text = random_text(rng);
        let mut is_above = [[false; 4]; 4];
        for (higher, lower) in [(2, 3), (1, 2), (1, 3), (0, 1), (0, 2), (0, 3)] {
            if rng.bool() {
                text += &format!("pr t{higher} > t{lower}\n");
                (is_above[higher], is_above[higher][lower]) =
                    (std::array::from_fn(|t| is_above[higher][t] || is_above[lower][t]), true);
            }
        }
        text.extend((0..3).map(|place| format!("pl p{place} ({})\n", rng.u8(..3))));
        text.extend((seed % 3 == 0).then(many_rivals));
        let mut options = ReadOptions::default().reachable_only(true);
        if rng.bool() {
            text += "pr t0 > t3";
            is_above[0][3] = true;
            options = options.expect_capacity(Some("p0"), 3);
        }
        let model = read_with(&text, &options).unwrap();
        let free = read_with(&text, &options.ignore_priorities(true)).unwrap();
        let (net, free, places) = (model.net(), free.net(), free.net().places().len());
        with_counters += usize::from(net.places().len() > places);

        let mut marking = net.initial_marking().to_vec();
        for _ in 0..30 {
            let could =
                Vec::from_iter(free.transitions().map(|t| free.fire(t, &marking[..places])));
            let is_held_back =
                |lower: usize| (0..4).any(|t| is_above[t][lower] && could[t].is_some());
            let expected = (0..4).filter(|&t| !is_held_back(t));
            let expected = expected.filter_map(|t| Some((format!("t{t}"), could[t].clone()?)));
            let steps = net.transitions().filter_map(|t| Some((t, net.fire(t, &marking)?)));
            let mut steps = Vec::from_iter(steps);
            let found = steps
                .iter()
                .map(|(t, next)| (net.transition_name(*t).into(), next[..places].into()));
            assert_eq!(Vec::from_iter(found), Vec::from_iter(expected), "{text}\n{marking:?}");
            if steps.is_empty() {
                break;
            }
            marking = steps.swap_remove(rng.usize(..steps.len())).1;
        }
    }
    assert!(with_counters >= 10, "{with_counters}");
}

#[test]
fn a_note_says_that_a_controllable_transition_outranks_an_uncontrollable_one() {
    let mut model = crate::parse("tr a p -> \n tr b q -> \n tr c r -> \n pr a > b \n pr b > c");
    let mut notes_after = |name: &str| {
        model.set_uncontrollable(&[model.transition(name).unwrap()]).unwrap();
        model.notes().concat()
    };
    assert!(notes_after("c").contains("controllable `a` outranks the uncontrollable `c`"));
    assert!(notes_after("a").starts_with("the controllable `b` outranks"));
    assert_eq!(notes_after("b"), "");
}
