//! Each engine by itself, in every reachable marking. In the shared state one engine often answers
//! before another has begun, and would hide its faults.

use std::prelude::rust_2024::*;

use super::engines::symbolic::Symbolic;
use super::schedule::decide::{Decision, Nets};
use super::schedule::portfolio::Portfolio;
use super::schedule::state::SharedState;
use super::schedule::table::Selection;
use crate::budget::{Meter, Metered};
use crate::formula::{Node, Term};
use crate::random_test::judge::Graph;
use crate::random_test::random::{self, Logic, Shape, seeds};
use crate::solver::Domain;
use crate::{Budget, Formula, Method, Net, Technique};

impl super::Checker<'_> {
    /// A verdict for which lemmas and reduced copies start with the first round.
    pub(crate) fn check_as_hard(&mut self, formula: &Formula, meter: &Meter) -> Metered<bool> {
        let root = self.portfolio.shared.lower(formula, meter)?;
        Ok(decide_hard(&mut self.portfolio, root, meter)?.holds)
    }
}

fn decide_hard(portfolio: &mut Portfolio, root: Term, meter: &Meter) -> Metered<crate::Verdict> {
    let nets = Nets::default();
    let mut decision = Decision::new(portfolio, root, &nets, meter)?;
    decision.harden(portfolio, meter);
    decision.finish(portfolio, meter)
}

/// Gives `test` an analysed net, a formula, and the judge's value in each of some reachable markings.
pub(super) fn for_random_formulas(
    count: u64,
    mut test: impl FnMut(&mut SharedState, Term, &[(&[u32], bool)], &Meter, &str),
) {
    for (seed, mut rng) in seeds(count) {
        let (places, tokens) = [(5, 3), (4, 9), (3, 25)][seed as usize % 3];
        let net =
            random::net(&mut rng, Shape { places, tokens, capacity_odds: 8, gains: seed % 4 == 1 });
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 600);
        let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
        shared.analyse(u64::MAX, meter).unwrap();
        for _ in 0..if graph.markings.len() > 3 { 8 } else { 1 } {
            let logic = if rng.u32(..4) == 0 { Logic::Runs } else { Logic::Ctl };
            let formula = random::formula_in(logic, &mut rng, &net, tokens);
            let root = shared.terms.lower(&net, &formula, meter).unwrap();
            let values = graph.markings.iter().zip(graph.judge(&formula));
            let truth: Vec<_> =
                values.filter_map(|(marking, value)| Some((&marking[..], value?))).collect();
            test(&mut shared, root, &truth, meter, &format!("seed {seed}, {formula:?}"));
        }
    }
}

#[test]
fn brackets_are_true_in_each_scope_on_each_grid() {
    let (mut decided, mut open) = (0, 0);
    for_random_formulas(400, |shared, root, truth, meter, context| {
        let structure = shared.structure.as_mut().unwrap();
        for domain in [Domain::All, Domain::Reachable, Domain::CareSet] {
            let slot = &mut shared.symbolic[domain as usize];
            let symbolic =
                slot.get_or_insert_with(|| Symbolic::new(structure, domain, meter).unwrap());
            symbolic.restart(meter).unwrap();
            for _ in 0..7 {
                meter
                    .slice(3000, || symbolic.narrow_all(structure, &shared.terms, root, meter))
                    .unwrap();
                for &(marking, truth) in truth {
                    let value = symbolic.value(root, marking);
                    assert_ne!(value, Some(!truth), "{context}, {domain:?}, {marking:?}");
                    *(if value.is_some() { &mut decided } else { &mut open }) += 1;
                }
            }
        }
    });
    assert!(decided > open && open > 0, "{decided} decided, {open} open");
}

#[test]
fn the_state_equation_proves_nothing_false() {
    let mut constant = 0;
    for_random_formulas(400, |shared, root, truth, meter, context| {
        let structure = shared.structure.as_mut().unwrap();
        if let Some(value) = structure.constant(&shared.terms, root, 10_000, meter).unwrap() {
            assert!(truth.iter().all(|&(_, truth)| truth == value), "{context}");
            constant += 1;
        }
    });
    assert!(constant > 10, "{constant} constant");
}

/// The state equation does not bound `q`, and a run gives it only one. Firing `lose` backwards
/// from one token leads to two, which must not be taken for one.
#[test]
fn counts_just_above_the_reachable_ones_do_not_leak_in() {
    let mut net = Net::builder();
    let [q, r] = [0, 0].map(|tokens| net.place("p", tokens));
    net.transition("fill").gives(q, 1).inhibited_by(q, 1);
    net.transition("lose").takes(q, 1).gives(r, 1).inhibited_by(r, 1);
    let net = net.build().unwrap();
    let formula = Formula::eu(q.at_least(1), q.at_least(1) & r.at_least(1));
    let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
    let root = shared.terms.lower(&net, &formula, meter).unwrap();
    shared.analyse(u64::MAX, meter).unwrap();
    let structure = shared.structure.as_mut().unwrap();
    let mut symbolic = Symbolic::new(structure, Domain::Reachable, meter).unwrap();
    symbolic.narrow_all(structure, &shared.terms, root, meter).unwrap();
    assert_eq!(symbolic.value(root, &[1, 0]), Some(false));
    assert_eq!(symbolic.value(root, &[1, 1]), Some(true));
}

/// Small nets never count as hard, so here lemmas and copies start with the first round.
#[test]
fn lemmas_and_copies_keep_the_verdict() {
    let (mut decided, mut by_reduction) = (0, 0);
    for (seed, mut rng) in seeds(500) {
        let net = random::sparse_net(&mut rng);
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 100);
        let method = [Method::Auto, Method::Explicit, Method::Diagram][seed as usize % 3];
        let mut portfolio = Portfolio::new(&net, Selection::of(method));
        for _ in 0..4 {
            let [a, b] = [0; 2].map(|_| random::formula(&mut rng, &net, 3));
            let formula = [Formula::ef(a.clone()) & Formula::af(b.clone()), Formula::ag(a | b)];
            let formula = &formula[rng.usize(..2)];
            let Some(truth) = graph.judge(formula)[0] else { continue };
            let meter = &Meter::new(&Budget::unlimited().with_steps(100_000));
            let root = portfolio.shared.lower(formula, meter).unwrap();
            if let Ok(verdict) = decide_hard(&mut portfolio, root, meter) {
                assert_eq!(verdict.holds, truth, "seed {seed}, {formula:?}");
                decided += 1;
                by_reduction += u32::from(verdict.technique == Technique::NetReduction);
            }
        }
    }
    assert!(decided > 1000 && by_reduction > 30, "{decided} decided, {by_reduction} by reduction");
}

#[test]
fn runs_that_look_for_many_goals_meet_only_those_within_reach() {
    let (mut met, mut out_of_reach) = (0, 0);
    for (seed, mut rng) in seeds(300) {
        let net = random::sparse_net(&mut rng);
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 100);
        let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
        let goals = [0; 8].map(|_| shared.lower(&random::atom(&mut rng, &net, 3), meter).unwrap());
        let questions = goals.map(|goal| shared.terms.until(Term::TRUE, goal));
        let focus = shared.terms.as_given(Node::And(questions.into()));
        let is_met = shared.explore(focus, meter, |explorer| explorer.sweep(&goals, 2000)).unwrap();
        for (question, is_met) in questions.into_iter().zip(is_met) {
            let is_out_of_reach = graph.judge(&shared.terms.raise(question))[0] == Some(false);
            assert!(!(is_met && is_out_of_reach), "seed {seed}");
            met += u32::from(is_met);
            out_of_reach += u32::from(is_out_of_reach);
        }
    }
    assert!(met > 100 && out_of_reach > 100, "{met} met, {out_of_reach} out of reach");
}
