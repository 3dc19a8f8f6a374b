//! The turns of the state equation. Where a goal has a solution, runs try to follow it.

use crate::budget::{Meter, Metered, Unknown};
use crate::check::engines::equation::{Hint, Trial};
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::formula::Term;
use crate::hash::HashMap;
use crate::structure::{Rigour, StateEquation};

/// One subformula gets at most a turn divided by this, so that a hard one does not hold up the rest.
const SUBFORMULAS_PER_TURN: u64 = 8;

/// Setting the equation up cannot be resumed, so it may take this many turns' worth.
const SET_UP_TURNS: u64 = 4;

#[derive(Default)]
pub(crate) struct Equation {
    /// It is the engine's own, so that it need not wait for the analysis.
    equation: Option<StateEquation>,
    has_bounds: bool,
    /// The greatest rigour with which each term is known to have a solution.
    solved: HashMap<Term, Rigour>,
    hint: Option<Hint>,
    /// A formula on which all has been tried.
    exhausted: Option<Term>,
}

impl Equation {
    /// Tries the formula's goals and then its subformulas, and says whether all has been tried.
    fn refute(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<bool> {
        let (Turn { root, steps, .. }, net) = (turn, shared.net);
        let equation = match &mut self.equation {
            Some(equation) => equation,
            slot => {
                let set_up = || {
                    StateEquation::new(
                        net,
                        shared.transitions(meter)?,
                        net.initial_marking(),
                        meter,
                    )
                };
                match meter.slice(steps.saturating_mul(SET_UP_TURNS), set_up)? {
                    Some(equation) => slot.insert(equation.ok_or(Unknown::Memory)?),
                    None => return Ok(false),
                }
            }
        };
        if let Some(structure) = shared.structure.as_ref().filter(|_| !self.has_bounds) {
            equation.adopt(&structure.invariants);
            self.has_bounds = true;
        }
        let (SharedState { terms, facts, .. }, solved, hint) =
            (shared, &mut self.solved, &mut self.hint);
        let known = facts.count();
        let mut trial = Trial { equation, solved, hint, is_unfinished: false, meter };
        let mut is_done = meter.slice(steps / 2, || trial.goals(terms, root, facts))? == Some(true);
        if facts.count() == known {
            let each = steps / SUBFORMULAS_PER_TURN;
            is_done &=
                meter.slice(steps / 2, || trial.subformulas(terms, root, facts, each))?.is_some();
        }
        Ok(is_done && !trial.is_unfinished && facts.count() == known)
    }
}

impl Prover for Equation {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let (known, end) = (shared.facts.count(), meter.spent().saturating_add(turn.steps));
        // One fact often leads to the next, so the turn goes on while it learns.
        let mut rest = turn;
        while rest.steps > 0 && rest.root.as_constant().is_none() {
            let known = shared.facts.count();
            if meter.holding(shared.bytes(), || self.refute(shared, rest, meter))? {
                self.exhausted = Some(rest.root);
            }
            if shared.facts.count() == known {
                break;
            }
            rest.root = shared.simplify(rest.root, meter)?;
            rest.steps = end.saturating_sub(meter.spent());
        }
        let held = self.bytes();
        if shared.facts.count() == known
            && let Some(hint) = &mut self.hint
        {
            hint.turns -= 1;
            let follow = || shared.follow(hint.question, &hint.firings, turn.steps / 2, meter);
            if meter.holding(held, follow)? || hint.turns == 0 {
                self.hint = None;
            }
        }
        Ok(())
    }

    fn suits(&self, _shared: &SharedState, root: Term) -> bool {
        self.exhausted != Some(root) || self.hint.is_some()
    }

    fn bytes(&self) -> usize {
        self.equation.as_ref().map_or(0, StateEquation::bytes) + self.solved.allocation_size()
    }

    fn restart(&mut self, _shared: &mut SharedState, _meter: &Meter) {
        self.equation.iter_mut().for_each(StateEquation::tidy);
        (self.hint, self.exhausted) = (None, None);
    }
}
