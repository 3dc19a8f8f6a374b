//! A *lemma* is a question of plain reachability whose answer says something about a nested formula.
//! The engines are far better at such questions than at the formula itself.
//!
//! | For each | The lemma | If it is false | If it is true |
//! | --- | --- | --- | --- |
//! | State formula | It can change its value | It is constant | |
//! | `EF f` | A dead marking has `!f` | It is true everywhere, if every run ends | |
//! | `EG f` | A dead marking has `f` | It is false everywhere, if every run ends | It is true at the start, if `f` is an `EF` |
//! | Automaton of one state | It accepts some dead marking | It is false everywhere, if every run ends | |
//! | Question `EF f` | A dead marking has `f` | | It is true at the start |

use alloc::vec::Vec;

use super::state::{SharedState, Termination};
use crate::budget::{Meter, Metered};
use crate::formula::{Node, Operators, Term, Terms};
use crate::structure::recurrent;

/// A root with more temporal subformulas than this has too many lemmas to try. Those
/// of its first question may still decide it, as a dead marking does for liveness.
const MOST_OPERATORS: usize = 64;

struct Lemma {
    question: Term,
    /// What is then true in every reachable marking.
    if_false: Option<Term>,
    /// What is then true in the initial marking.
    if_true: Option<Term>,
}

impl SharedState<'_> {
    /// Tries to prove that every run ends, unless a try with nearly as many steps has failed.
    pub(crate) fn test_termination(&mut self, steps: u64, meter: &Meter) -> Metered<()> {
        if matches!(self.termination, Termination::Open(tried) if steps / 4 >= tried) {
            let (net, held, before) = (self.net, self.bytes(), meter.spent());
            let transitions = self.transitions(meter)?;
            let endless = meter.holding(held, || recurrent(net, transitions, steps, meter))?;
            self.termination = match meter.spent() - before {
                _ if endless.is_empty() => Termination::Proved,
                spent if spent < steps => Termination::Unprovable,
                _ => Termination::Open(steps),
            };
        }
        Ok(())
    }

    /// Turns the lemmas of `root` that are answered into facts, and gives the others. If there is a
    /// new fact, the root must be simplified and this called again.
    pub(crate) fn use_lemmas(&mut self, root: Term, meter: &Meter) -> Metered<Vec<Term>> {
        let (questions, mut open) = (self.terms.questions(root), Vec::new());
        for Lemma { question, if_false, if_true } in self.lemmas(root, meter)? {
            let question = self.simplify(question, meter)?;
            match (question.as_constant(), if_false, if_true) {
                (Some(false), Some(claim), _) => self.facts.always(claim, true),
                (Some(true), _, Some(claim)) => self.facts.initially(claim, true),
                (Some(_), ..) => {}
                (None, ..) => open.extend(self.terms.questions(question)),
            }
        }
        open.sort_unstable();
        open.dedup();
        open.retain(|question| questions.binary_search(question).is_err());
        Ok(open)
    }

    fn lemmas(&mut self, root: Term, meter: &Meter) -> Metered<Vec<Lemma>> {
        let (terms, mut lemmas) = (&mut self.terms, Vec::new());
        let (below, questions) = (terms.below(root), terms.questions(root));
        meter.spend(3 * below.len())?;
        let operators = below.iter().filter(|&&term| terms.depth(term) > 0).count();
        if !terms.uses_only(root, Operators::CTL.with(Operators::AUTOMATA))
            || (operators > MOST_OPERATORS && questions.len() == 1)
        {
            return Ok(lemmas);
        }
        if operators > MOST_OPERATORS {
            return self.lemmas(questions[0], meter);
        }
        let (ends, at_end) =
            (self.termination == Termination::Proved, terms.when_dead(root, meter)?);
        let at_end = |term: Term| term.image(&at_end);
        for term in below {
            if terms.depth(term) == 0 || term == !Term::DEADLOCK {
                continue;
            }
            let is_state =
                |&part: &Term| terms.depth(part) == 0 || part.positive() == !Term::DEADLOCK;
            let states: Vec<Term> = terms[term].operands().filter(is_state).collect();
            let is_question = questions.binary_search(&term).is_ok();
            let mut ask = |terms: &mut Terms, goal: &[Term], if_false, if_true| {
                let goal = terms.and(goal.iter().copied());
                lemmas.push(Lemma { question: terms.until(Term::TRUE, goal), if_false, if_true });
            };
            for &state in states.iter().filter(|state| state.as_constant().is_none()) {
                ask(terms, &[state], Some(!state), None);
                ask(terms, &[!state], Some(state), None);
            }
            match terms[term] {
                Node::And(ref parts) if parts.contains(&Term::DEADLOCK) => {
                    ask(terms, &[Term::DEADLOCK, at_end(term)], Some(!term), None);
                }
                Node::And(_) if states.len() > 1 => ask(terms, &states, Some(!term), None),
                Node::Until { hold: Term::TRUE, goal } if !is_question || terms.depth(goal) > 0 => {
                    if ends {
                        ask(terms, &[Term::DEADLOCK, !at_end(goal)], Some(term), None);
                    }
                    if is_question {
                        ask(terms, &[Term::DEADLOCK, at_end(goal)], None, Some(term));
                    }
                }
                Node::Release { release: Term::FALSE, hold } => {
                    let if_false = ends.then_some(!term);
                    let if_true = (is_question && terms.is_eventually(hold)).then_some(term);
                    if if_false.or(if_true).is_some() {
                        ask(terms, &[Term::DEADLOCK, at_end(hold)], if_false, if_true);
                    }
                }
                Node::Accepted(ref loops) if ends && loops.states() == 1 => {
                    ask(terms, &[Term::DEADLOCK, at_end(term)], Some(!term), None);
                }
                _ => {}
            }
        }
        Ok(lemmas)
    }
}

#[cfg(test)]
mod tests {
    use std::prelude::rust_2024::*;

    use super::*;
    use crate::Budget;
    use crate::random_test::judge::Graph;
    use crate::random_test::random::{self, Shape, seeds};

    #[test]
    fn what_a_lemma_claims_is_true() {
        let (mut counts, meter) = ([0; 3], &Meter::new(&Budget::unlimited()));
        for (seed, mut rng) in seeds(1500) {
            let shape = Shape { places: 5, tokens: 3, capacity_odds: 8, gains: seed % 4 == 0 };
            let net = random::net(&mut rng, shape);
            let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 60);
            let mut shared = SharedState::new(&net);
            let root = shared.lower(&random::formula(&mut rng, &net, 3), meter).unwrap();
            shared.test_termination(100_000, meter).unwrap();
            for lemma in shared.lemmas(root, meter).unwrap() {
                let values = |term: Term| graph.judge(&shared.terms.raise(term));
                match (values(lemma.question)[0], lemma.if_false, lemma.if_true) {
                    (Some(false), Some(claim), _) => {
                        assert!(!values(claim).contains(&Some(false)), "seed {seed}");
                        counts[usize::from(shared.terms.has_fixpoint(claim))] += 1;
                    }
                    (Some(true), _, Some(claim)) => {
                        assert_ne!(values(claim)[0], Some(false), "seed {seed}");
                        counts[2] += 1;
                    }
                    _ => {}
                }
            }
        }
        assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
    }
}
