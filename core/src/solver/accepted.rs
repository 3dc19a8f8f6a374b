//! The markings from which an automaton accepts a fair run, after Emerson and Lei.
//!
//! The product of the net and the automaton is never built. A set of its states is a set of
//! markings for each state of the automaton.
//!
//! The *core* is the greatest such set from all of which, without leaving it, a run can meet each
//! eventuality and each demand of fairness once more. Meeting them in turn gives an accepted fair
//! run, and the tail of any such run lies in the core. Every step is monotone, so with steps that
//! are rounded to one side the result lies on that side too.

use alloc::vec;
use alloc::vec::Vec;

use super::{Bracket, Effort, Evaluator};
use crate::budget::Metered;
use crate::engines::{Engine, Side};
use crate::formula::{Automaton, Constraint, Edge, Term};
use crate::id::TransitionId;

/// A set of markings for each state of the automaton.
type States<E> = Vec<<E as Engine>::Set>;

impl<E: Engine> Evaluator<'_, E> {
    /// One side of the operator, from the brackets of the automaton's operands.
    #[inline(never)]
    pub(super) fn accepted(
        &mut self,
        automaton: &Automaton,
        operands: &[Bracket<E::Set>],
        side: Side,
    ) -> Metered<E::Set> {
        let inside = self.universe.inside.clone();
        let live = self.next(&inside, Side::Certain)?;
        let dead = self.engine.difference(&inside, &live, self.meter)?;
        let rounding = if self.universe.exact { Side::Possible } else { side };
        let product = Product::<E> { automaton, operands, dead, side, rounding };
        let mut core = product.core(&mut self.along(self.recurrent))?;
        for state in (0..core.len()).filter(|&state| automaton.is_universal(state)) {
            core[state] = inside.clone();
        }
        let anywhere = vec![inside; core.len()];
        Ok(product.leading_to(self, automaton.edges(), core, &anywhere)?.swap_remove(0))
    }
}

struct Product<'a, E: Engine> {
    automaton: &'a Automaton,
    operands: &'a [Bracket<E::Set>],
    dead: E::Set,
    side: Side,
    /// The side to which steps are rounded. Where rounding changes nothing, it is the cheaper one.
    rounding: Side,
}

impl<E: Engine> Product<'_, E> {
    fn bracket(&self, operand: Term) -> &Bracket<E::Set> {
        &self.operands[self.automaton.operands().partition_point(|&other| other < operand)]
    }

    /// `sets` fires only the transitions that a run may fire infinitely often.
    fn core(&self, sets: &mut Evaluator<E>) -> Metered<States<E>> {
        let mut edges = self.automaton.recurrent_edges();
        edges.retain(|edge| !self.automaton.is_universal(edge.from));
        let mut core = vec![sets.engine.nothing(); self.automaton.states()];
        for edge in &edges {
            core[edge.from] =
                sets.or(&core[edge.from], self.bracket(edge.guard).side(self.side))?;
        }
        let may_drain = self.side == Side::Possible && sets.effort >= Effort::Drain;
        loop {
            let before = core.clone();
            for bit in Edge::eventualities(&edges) {
                let meeting = edges.iter().filter(|edge| edge.postpones & bit == 0);
                let goal = self.before(sets, meeting, &core, None)?;
                core = self.leading_to(sets, &edges, goal, &core)?;
            }
            for constraint in self.automaton.fairness() {
                core = self.fair_part(sets, &edges, core, constraint)?;
            }
            if self.is_within(sets, &before, &core)? {
                if may_drain && !sets.universe.exact {
                    core = self.recurring(sets, core)?;
                }
                if self.is_within(sets, &before, &core)? {
                    return Ok(core);
                }
            }
        }
    }

    fn is_within(&self, sets: &mut Evaluator<E>, a: &[E::Set], b: &[E::Set]) -> Metered<bool> {
        a.iter().zip(b).try_fold(true, |all, (a, b)| Ok(all && sets.within(a, b)?))
    }

    /// A rounded step may seem to loop where it drains a place. The tail of a real run cannot.
    fn recurring(&self, sets: &mut Evaluator<E>, core: States<E>) -> Metered<States<E>> {
        let region = core.iter().try_fold(sets.engine.nothing(), |all, set| sets.or(&all, set))?;
        let endless = sets.recurring(&region)?;
        let tails = sets.or(&endless, &self.dead)?;
        core.iter().map(|set| sets.and(set, &tails)).collect()
    }

    /// The part of `core` from which a run can meet the demand of `constraint` once more.
    fn fair_part(
        &self,
        sets: &mut Evaluator<E>,
        edges: &[Edge],
        core: States<E>,
        constraint: &Constraint,
    ) -> Metered<States<E>> {
        let net = sets.net;
        let own = sets.transitions.iter().copied().filter(|&t| constraint.has(net.origin(t)));
        let mut firing = self.before(sets, edges.iter(), &core, Some(&Vec::from_iter(own)))?;
        // A strong demand rests only while the transition is disabled, and a weak one is met then.
        if constraint.is_strong {
            firing = self.leading_to(sets, edges, firing, &core)?;
        }
        let enabled = self.bracket(constraint.enabled).side(self.side.other());
        let mut met = Vec::new();
        for (all, firing) in core.iter().zip(&firing) {
            let disabled = sets.engine.difference(all, enabled, sets.meter)?;
            met.push(sets.or(&disabled, firing)?);
        }
        if constraint.is_strong { Ok(met) } else { self.leading_to(sets, edges, met, &core) }
    }

    /// The part of `core` from which one of `edges` leads into it: by any step, or by one of `only`.
    fn before<'e>(
        &self,
        sets: &mut Evaluator<E>,
        edges: impl Iterator<Item = &'e Edge>,
        core: &[E::Set],
        only: Option<&[TransitionId]>,
    ) -> Metered<States<E>> {
        let mut found = vec![sets.engine.nothing(); core.len()];
        for edge in edges {
            let taking = self.taking(sets, edge, (&core[edge.from], &core[edge.to]), only)?;
            found[edge.from] = sets.or(&found[edge.from], &taking)?;
        }
        Ok(found)
    }

    /// The markings of `from` that can take `edge` into `to`. A dead marking steps to itself.
    fn taking(
        &self,
        sets: &mut Evaluator<E>,
        edge: &Edge,
        (from, to): (&E::Set, &E::Set),
        only: Option<&[TransitionId]>,
    ) -> Metered<E::Set> {
        let from = sets.and(from, self.bracket(edge.guard).side(self.side))?;
        if sets.engine.is_empty(&from) || sets.engine.is_empty(to) {
            return Ok(sets.engine.nothing());
        }
        let (target, moves) = (sets.target(to, self.rounding)?, only.unwrap_or(sets.transitions));
        let mut before = sets.engine.step(&target, moves, self.rounding, sets.meter)?;
        if only.is_none() {
            let staying = sets.and(&self.dead, to)?;
            before = sets.or(&before, &staying)?;
        }
        sets.and(&from, &before)
    }

    /// The part of `within` from which `edges` lead to `found`, which is a part of it.
    fn leading_to(
        &self,
        sets: &mut Evaluator<E>,
        edges: &[Edge],
        mut found: States<E>,
        within: &[E::Set],
    ) -> Metered<States<E>> {
        let mut pending = Vec::from_iter(0..found.len());
        while let Some(state) = pending.pop() {
            sets.meter.spend(1 + edges.len() / 8)?;
            let mut hold = sets.engine.nothing();
            for edge in edges.iter().filter(|edge| (edge.from, edge.to) == (state, state)) {
                hold = sets.or(&hold, self.bracket(edge.guard).side(self.side))?;
            }
            if !sets.engine.is_empty(&hold) && !sets.engine.is_empty(&found[state]) {
                let hold = sets.and(&hold, &within[state])?;
                found[state] = sets.leads_to(&found[state], &hold, self.rounding)?;
            }
            for edge in edges.iter().filter(|edge| edge.to == state && edge.from != state) {
                let more = self.taking(sets, edge, (&within[edge.from], &found[state]), None)?;
                if !sets.within(&more, &found[edge.from])? {
                    found[edge.from] = sets.or(&found[edge.from], &more)?;
                    if !pending.contains(&edge.from) {
                        pending.insert(0, edge.from);
                    }
                }
            }
        }
        Ok(found)
    }
}
