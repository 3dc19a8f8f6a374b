//! Terms as formulas, for the judge of the tests, and the walks over shared terms.

use std::prelude::rust_2024::*;

use super::{Automaton, Edge, Formula, Node, PathFormula, Term, Terms};
use crate::budget::{Budget, Meter};
use crate::random_test::judge::Graph;
use crate::random_test::random::{self, Shape, seeds};

impl Terms {
    /// Whether [`Self::raise`] has a formula for it.
    pub(crate) fn can_raise(&self, term: Term) -> bool {
        let is_large = |node: &Node| matches!(node, Node::Accepted(it) if it.states() > 1 || !it.fairness().is_empty());
        !self.below(term).into_iter().any(|part| is_large(&self[part]))
    }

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
            Node::Accepted(automaton) => self.raise_automaton(automaton),
        };
        if term.is_negated() { !formula } else { formula }
    }

    /// An automaton of one state asks what holds all along, and what holds again and again.
    fn raise_automaton(&self, automaton: &Automaton) -> Formula {
        assert!(automaton.states() == 1 && automaton.fairness().is_empty(), "it has no formula");
        let loops = automaton.edges();
        let any = |bit: u64| {
            let meeting = loops.iter().filter(|edge| edge.postpones & bit == 0);
            Formula::Or(meeting.map(|edge| self.raise(edge.guard)).collect())
        };
        let again =
            Edge::eventualities(loops).into_iter().map(|bit| PathFormula::finally(any(bit)));
        let path = PathFormula::And(again.chain([any(0).into()]).collect());
        Formula::some_run(PathFormula::globally(path))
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
