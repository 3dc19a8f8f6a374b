//! mist's `.spec`.

use std::collections::BTreeSet;

use fastrand::Rng;
use svs::ErrorKind::{Invalid, Unsupported};
use svs::{Model, ReadOptions};

use crate::{assert_error, parse, reachable, read_with, shape, successors};

pub const MUTEX: &str = include_str!("samples/mutex.spec");

/// The varied places, their condition, and the query.
fn question(model: &Model) -> [String; 3] {
    let varied: Vec<_> = model.varied().into_iter().map(|place| model.place_name(place)).collect();
    let query = model.display_query(&model.saved_queries().properties[0].query).to_string();
    [varied.join(" "), model.display(&model.given()).to_string(), query]
}

#[test]
fn a_spec_is_a_net_with_a_family_and_a_query() {
    let mut model = parse(MUTEX);
    assert_eq!(
        shape(&model),
        "idle=1 lock=1 busy=0 spare=0; rule1: idle lock -> busy; rule2: busy -> idle lock; \
         rule3: lock busy!1 spare*3 spare!4 -> lock"
    );
    let expected = ["idle spare", "idle >= 1", "AG !(busy >= 2 || busy >= 1 && lock >= 1)"];
    assert_eq!(question(&model), expected);
    model.sort_places_by_name();
    assert_eq!(question(&model), expected);
    model.change(&[(model.place("idle").unwrap(), 5)], &[]).unwrap();
    assert_eq!(question(&model)[..2], ["spare", "true"]);
}

#[test]
fn constraints_on_one_variable_intersect() {
    let model = parse("vars x rules true -> ; init x >= 2, x in [1, 4] target x = 7");
    assert_eq!(shape(&model), "x=2; rule1: ->");
    assert_eq!(question(&model), ["x", "x >= 2 && x <= 4", "AG x != 7"]);
}

/// The guard bounds `a`, so this is read without a flag.
pub const TRANSFER: &str =
    "vars a b rules a in [1, 3] -> b' = b + a - 1, a' = 0; init a = 3, b = 0 target b >= 3";

#[test]
fn a_bound_comes_from_the_guard_or_from_an_invariant() {
    let expected = BTreeSet::from([vec![3, 0], vec![0, 2]]);
    assert_eq!(reachable(parse(TRANSFER).net()), expected);
    let (open, options) =
        (TRANSFER.replace("in [1, 3]", ">= 1"), ReadOptions::default().reachable_only(true));
    assert_eq!(reachable(read_with(&open, &options).unwrap().net()), expected);
    assert_error(
        read_with(&open.replace("a = 3", "a >= 3"), &options),
        Unsupported,
        "--capacity 'a=N'",
    );
}

#[test]
fn random_rules_do_what_their_arithmetic_says() {
    const CAPACITY: u32 = 3;
    let options = ReadOptions::default().expect_capacity(None, CAPACITY);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let guard = [(); 3].map(|()| rng.u32(..2));
        let changes = [(); 3].map(|()| {
            let sources = Vec::from_iter((0..rng.u8(..3)).map(|_| rng.usize(..3)));
            // Only the decrease of a single variable may go past what the guard demands.
            let demanded: u32 = sources.iter().map(|&source| guard[source]).sum();
            let least = -i64::from(demanded + u32::from(sources.len() == 1));
            (rng.i64(least..2), sources)
        });
        let text =
            Vec::from_iter(changes.iter().enumerate().map(|(place, (constant, sources))| {
                let sum = String::from_iter(sources.iter().map(|source| format!("x{source} + ")));
                format!("x{place}' = {sum}0 {constant:+}")
            }));
        let [a, b, c] = guard;
        let rule = format!("x0 >= {a}, x1 >= {b}, x2 >= {c} -> {};", text.join(", "));
        let text = format!("vars x0 x1 x2 rules {rule} init x0 = 0, x1 = 0, x2 = 0 target x0 >= 1");
        let mut model = read_with(&text, &options).unwrap();
        model.change(&[], &Vec::from_iter(model.net().places().map(|p| (p, CAPACITY)))).unwrap();
        for marking in (0..64).map(|number| [number % 4, number / 4 % 4, number / 16]) {
            let count = |(constant, sources): &(i64, Vec<usize>)| {
                let sum: u32 = sources.iter().map(|&source| marking[source]).sum();
                u32::try_from(i64::from(sum) + constant).ok().filter(|&count| count <= CAPACITY)
            };
            let is_enabled = marking.iter().zip(guard).all(|(&tokens, least)| tokens >= least);
            let next = changes.iter().map(count).collect::<Option<Vec<_>>>().filter(|_| is_enabled);
            assert_eq!(
                successors(model.net(), &marking),
                Vec::from_iter(next),
                "{rule} {marking:?}"
            );
        }
    }
}

#[test]
fn a_stray_comma_gets_a_note() {
    assert!(parse(MUTEX).notes().is_empty());
    assert!(parse(&MUTEX.replace("- 3;", "- 3,;")).notes()[0].contains("`,;`"));
    assert!(parse(&MUTEX.replace("busy >= 2", "busy >= 2,")).notes()[0].contains("twice"));
}

#[test]
fn what_is_no_petri_net_is_refused() {
    for (from, to, kind, cause) in [
        ("lock-1", "0", Unsupported, "resets `lock`, for which no bound is known"),
        ("lock-1", "lock + busy", Unsupported, "--capacity 'busy=N'"),
        ("lock-1", "lock + busy - 2", Unsupported, "below zero"),
        ("lock-1", "1 - lock", Unsupported, "differences"),
        ("lock-1", "lock-1, lock' = lock-1", Invalid, "twice"),
        ("lock-1", "lock + 4294967295 + 1", Invalid, "too large"),
        ("busy >= 2", "bus >= 2", Invalid, "`bus` is not among `vars`"),
        ("busy spare", "busy busy", Invalid, "two variables"),
        ("\n    , busy = 0", " busy = 0", Invalid, "expected `,`"),
        ("\n    , busy = 0", ", lock = 2", Invalid, "leaves `lock` no value"),
        ("target", "invariants", Invalid, "expected `target`"),
        ("invariants", "target", Invalid, "the end of the file"),
    ] {
        assert_error(Model::parse(&MUTEX.replace(from, to)), kind, cause);
    }
}
