//! LTL, fairness and the past, on cases whose answers are known.

use svs_core::{Budget, Checker, Ending, Fairness, Family, Formula, Method, Net, PathFormula};
use svs_core::{PlaceId, TransitionId, Unknown};

const METHODS: [Method; 3] = [Method::Auto, Method::Diagram, Method::Explicit];

fn budget() -> Budget<'static> {
    Budget::unlimited().with_steps(5_000_000)
}

fn holds(net: &Net, formula: &Formula) -> bool {
    let verdicts =
        METHODS.map(|method| Checker::new(net, method).check(formula, &budget()).unwrap().holds);
    assert_eq!(verdicts, [verdicts[0]; 3], "{formula:?}");
    verdicts[0]
}

fn again_and_again(formula: Formula) -> PathFormula {
    PathFormula::globally(PathFormula::finally(formula))
}

/// Some clients and one visitor compete for some locks. Gives `clients`, `locks` and `visiting`, and
/// the visitor's `enter` and the clients' `leave`.
fn competition() -> (Net, [PlaceId; 3], [TransitionId; 2]) {
    let mut net = Net::builder();
    let (clients, locks, working) =
        (net.place("clients", 1), net.place("locks", 1), net.place("working", 0));
    let (outside, visiting) = (net.place("outside", 1), net.place("visiting", 0));
    net.transition("take").takes(clients, 1).takes(locks, 1).gives(working, 1);
    let leave = net.transition("leave").takes(working, 1).gives(clients, 1).gives(locks, 1).id();
    let enter = net.transition("enter").takes(outside, 1).takes(locks, 1).gives(visiting, 1).id();
    net.transition("exit").takes(visiting, 1).gives(outside, 1).gives(locks, 1);
    (net.build().unwrap(), [clients, locks, visiting], [enter, leave])
}

#[test]
fn only_strong_fairness_serves_a_transition_that_is_disabled_now_and_then() {
    let (net, [.., visiting], [enter, _]) = competition();
    let in_ctl = Formula::ag(Formula::af(visiting.at_least(1)));
    for served in [Formula::all_runs(again_and_again(visiting.at_least(1))), in_ctl] {
        assert!(!holds(&net, &served));
        assert!(!holds(&net, &Formula::fair([Fairness::weak([enter])], served.clone())));
        assert!(holds(&net, &Formula::fair([Fairness::strong([enter])], served)));
    }
}

#[test]
fn a_family_says_for_how_many_clients_nobody_starves() {
    let (net, [clients, locks, visiting], [enter, _]) = competition();
    let served = Formula::all_runs(again_and_again(visiting.at_least(1)));
    let formula = Formula::fair([Fairness::weak([enter])], served);
    let family = Family::new(&net, [clients, locks]).unwrap().given(locks.at_most(3)).unwrap();
    let solution = family.solve(&formula, &budget());
    assert!(solution.is_exact());
    for values @ [clients, locks] in [[0, 0], [0, 1], [1, 1], [1, 2], [2, 3], [3, 3], [1000, 3]] {
        assert_eq!(solution.verdict(&values), Some(clients < locks), "{values:?}");
    }
}

/// One firing, and then none.
fn one_shot() -> (Net, PlaceId, TransitionId) {
    let mut net = Net::builder();
    let ready = net.place("ready", 1);
    let shot = net.transition("shot").takes(ready, 1).id();
    (net.build().unwrap(), ready, shot)
}

#[test]
fn in_ltl_a_dead_marking_repeats_by_no_transition() {
    let (net, ready, shot) = one_shot();
    let twice = PathFormula::next(PathFormula::next(ready.at_most(0)));
    assert!(holds(&net, &Formula::all_runs(twice)));
    assert!(!holds(&net, &Formula::ex(Formula::ex(ready.at_most(0)))));
    assert!(!holds(&net, &Formula::some_run(again_and_again(Formula::fired(shot)))));
    assert!(holds(&net, &Formula::ag(Formula::ef(Formula::fired(shot)))));
    let after = Formula::previously(Formula::fired(shot));
    assert!(holds(&net, &Formula::all_runs(PathFormula::finally(after.clone()))));
    assert!(!holds(&net, &Formula::ef(after)));
}

#[test]
fn a_trace_about_the_past_is_one_of_the_users_net() {
    let (net, [.., visiting], [enter, leave]) = competition();
    let formula = Formula::ag(Formula::fired(enter).implies(!Formula::once(Formula::fired(leave))));
    let trace = Checker::new(&net, Method::Auto).explain(&formula, &budget()).unwrap().unwrap();
    assert_eq!(trace.steps()[0].transitions, [TransitionId::new(0), leave, enter]);
    assert_eq!((trace.end().len(), trace.end()[visiting.index()]), (5, 1));
}

#[test]
fn a_lasso_may_need_a_million_firings_first() {
    let mut net = Net::builder();
    let (jobs, done) = (net.place("jobs", 1_000_000), net.place("done", 0));
    let (on, off) = (net.place("on", 0), net.place("off", 1));
    net.transition("work").takes(jobs, 1).gives(done, 1);
    net.transition("rise").reads(done, 1_000_000).takes(off, 1).gives(on, 1);
    net.transition("fall").takes(on, 1).gives(off, 1);
    let net = net.build().unwrap();
    let blinks = PathFormula::finally(
        PathFormula::globally(jobs.at_most(0)) & again_and_again(on.at_least(1)),
    );
    let trace = Checker::new(&net, Method::Auto).explain(&Formula::some_run(blinks), &budget());
    let trace = trace.unwrap().unwrap();
    assert!(matches!(trace.ending(), Ending::Loop(round) if round[0].transitions.len() == 2));
    assert_eq!(trace.end()[done.index()], 1_000_000);
}

#[test]
fn what_cannot_be_kept_is_unknown_and_says_why() {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", 1), net.place("q", 0));
    net.transition("more_p").gives(p, 1);
    net.transition("more_q").gives(q, 1);
    let net = net.build().unwrap();
    let why = |formula: Formula| Checker::new(&net, Method::Auto).check(&formula, &budget()).err();
    assert_eq!(why(Formula::ef(Formula::once(p.at_most(q)))), Some(Unknown::Untrackable));
    assert_eq!(why(Formula::once(Formula::ef(q.at_least(2)))), Some(Unknown::Untrackable));
    assert_eq!(why(Formula::ef(Formula::once((p + q).at_least(5)))), None);
    let many = |count| {
        Formula::some_run(PathFormula::And(
            (0..count).map(|n| again_and_again(p.equals(n))).collect(),
        ))
    };
    assert_eq!(why(many(65)), Some(Unknown::TooManyEventualities));
    assert_eq!(why(many(64) & Formula::False), None);
}
