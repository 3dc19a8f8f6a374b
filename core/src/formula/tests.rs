//! Terms as formulas, for the judge of the tests, and the walks over shared terms.

use std::prelude::rust_2024::*;

use super::{Formula, Node, Term, Terms};
use crate::budget::{Budget, Meter};
use crate::check::tests::judge::Graph;
use crate::check::tests::random::{self, Shape, seeds};

impl Terms {
    /// A formula that means what `term` does.
    pub(crate) fn raise(&self, term: Term) -> Formula {
        let formula = match &self[term] {
            Node::True => Formula::True,
            Node::Atom(comparison) => Formula::Compare(comparison.clone()),
            Node::Remainder(remainder) => Formula::Remainder(remainder.clone()),
            Node::And(operands) => Formula::And(operands.iter().map(|&t| self.raise(t)).collect()),
            &Node::Next(operand) => Formula::ex(self.raise(operand)),
            &Node::Until { hold, goal } => Formula::eu(self.raise(hold), self.raise(goal)),
            &Node::Release { release, hold } => {
                !Formula::au(self.raise(!release), self.raise(!hold))
            }
            Node::Control(operands) => {
                let goals = operands[1..].iter().map(|&goal| self.raise(goal));
                Formula::controllable(self.raise(operands[0]), goals)
            }
        };
        if term.is_negated() { !formula } else { formula }
    }
}

#[test]
fn imported_terms_and_those_for_dead_markings_keep_their_values() {
    let (mut dead_markings, meter) = (0, &Meter::new(&Budget::unlimited()));
    for (seed, mut rng) in seeds(500) {
        let net =
            random::net(&mut rng, Shape { places: 3, tokens: 2, capacity_odds: 1, gains: true });
        let (graph, formula) = (Graph::of_box(&net, 2), random::formula(&mut rng, &net, 2));
        let (mut terms, mut other) = (Terms::new(), Terms::new());
        let root = terms.lower(&net, &formula, meter).unwrap();
        other.lower(&net, &random::formula(&mut rng, &net, 2), meter).unwrap();
        let imported = other.import(&terms, root, meter).unwrap();
        let truth = graph.judge(&formula);
        assert_eq!(graph.judge(&other.raise(imported)), truth, "seed {seed}");

        let at_end = root.image(&terms.when_dead(root, meter).unwrap());
        let (values, is_dead) =
            (graph.judge(&terms.raise(at_end)), graph.judge(&Formula::Deadlock));
        for marking in (0..truth.len()).filter(|&marking| is_dead[marking] == Some(true)) {
            assert_eq!(values[marking], truth[marking], "seed {seed}");
            dead_markings += 1;
        }
    }
    assert!(dead_markings > 500, "{dead_markings}");
}
