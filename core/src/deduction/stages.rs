//! `AG EF goal`, by inductive stages and ranking functions.
//!
//! A *stage* is a set of reachable markings that no firing leaves. From any marking a run leads to
//! a stage in which each transition is live or dead, and each siphon of the live ones is empty
//! throughout or never: a transition that can die, or a siphon that can empty, only makes the stage
//! smaller. It is enough that the goal can be reached all over such a stage.
//!
//! - A transition that cannot fire for ever, even with the help of all the live ones, is dead there.
//! - Some transitions that have a ranking function can be fired until none of them is enabled. If
//!   the state equation shows that the goal then holds, the stage is done.
//! - Otherwise a siphon is empty or it is not, and in the first case fewer transitions are live.

use alloc::vec;
use alloc::vec::Vec;

use super::refute::{Outcome, Solution};
use super::{Deduction, Proved, Starts};
use crate::budget::Metered;
use crate::formula::{Comparison, Node, Term};
use crate::hash::HashSet;
use crate::id::{PlaceId, TransitionId};
use crate::structure::recurrent;

impl Deduction<'_> {
    pub(super) fn always_possible(&mut self, goal: Term, starts: Starts) -> Proved {
        self.stage(Term::TRUE, &Vec::from_iter(self.net.transitions()), goal, starts)
    }

    /// For the stages in which `known` holds throughout, and only some of `may_fire` are live.
    fn stage(
        &mut self,
        known: Term,
        may_fire: &[TransitionId],
        goal: Term,
        starts: Starts,
    ) -> Proved {
        let (mut live, mut known) = (recurrent(self.net, may_fire, u64::MAX, self.meter)?, known);
        let mut reasons = Vec::new();
        live.sort_unstable();
        let dead = may_fire.iter().copied().filter(|it| live.binary_search(it).is_err());
        known = self.with_disabled(known, dead)?;
        loop {
            let stuck = match self.rank(known, &live, goal, starts)? {
                Outcome::Refuted(reason) => {
                    reasons.push(reason);
                    return Ok(Some(self.terms.and(reasons)));
                }
                Outcome::Solved(stuck) => stuck.end,
            };
            let (siphon, others) = self.empty_siphon(&live, &stuck)?;
            let is_empty = self.terms.atom(Comparison { terms: siphon, bound: 0 });
            let [emptied, marked] = [is_empty, !is_empty].map(|case| self.terms.and([known, case]));
            if others.len() == live.len() || marked == known || self.net.is_dead(&stuck) {
                return Ok(None);
            }
            let Some(reason) = self.stage(emptied, &others, goal, starts)? else { return Ok(None) };
            reasons.push(reason);
            known = marked;
        }
    }

    fn with_disabled(
        &mut self,
        known: Term,
        transitions: impl Iterator<Item = TransitionId>,
    ) -> Metered<Term> {
        let disabled = transitions.map(|it| Ok(!self.terms.guard(self.net, it, self.meter)?));
        let disabled = disabled.chain([Ok(known)]).collect::<Metered<Vec<_>>>()?;
        Ok(self.terms.and(disabled))
    }

    /// Looks for transitions that must stop, and stop only in the goal. Each marking in which those
    /// found so far stop too soon suggests some more.
    fn rank(
        &mut self,
        known: Term,
        live: &[TransitionId],
        goal: Term,
        starts: Starts,
    ) -> Metered<Outcome> {
        // What holds all over a stage holds for ever.
        if let Node::Until { hold: Term::TRUE, goal: broken } = self.terms[goal]
            && goal.is_negated()
        {
            let broken = self.terms.and([known, broken]);
            let outcome = self.refute(broken, starts)?;
            if live.is_empty() || matches!(outcome, Outcome::Refuted(_)) {
                return Ok(outcome);
            }
        }
        let (mut ranked, mut stops) = (Vec::new(), self.terms.and([known, !goal]));
        loop {
            let outcome = self.refute(stops, starts)?;
            let Outcome::Solved(Solution { end: stuck, .. }) = &outcome else { return Ok(outcome) };
            let before = ranked.len();
            for layer in self.towards(goal, stuck)? {
                for transition in layer {
                    if live.binary_search(&transition).is_ok()
                        && self.net.is_enabled(transition, stuck)
                        && !ranked.contains(&transition)
                        && self.terminates(&[&ranked[..], &[transition]].concat())?
                    {
                        ranked.push(transition);
                    }
                }
                if ranked.len() > before {
                    break;
                }
            }
            if ranked.len() == before {
                return Ok(outcome);
            }
            stops = self.with_disabled(stops, ranked[before..].iter().copied())?;
        }
    }

    /// All transitions in layers: those that bring `marking` nearer to a comparison of the goal,
    /// those that give what the layer before lacks, and at last the others.
    fn towards(&self, goal: Term, marking: &[u32]) -> Metered<Vec<Vec<TransitionId>>> {
        // Whether more tokens are wanted in each place, and whether fewer are.
        let mut wanted = vec![[false; 2]; marking.len()];
        let (mut pending, mut seen) = (vec![goal], HashSet::default());
        while let Some(term) = pending.pop() {
            self.meter.spend(1)?;
            let (node, negated) = (&self.terms[term], term.is_negated());
            if let Node::Atom(atom) = node
                && atom.holds(marking) == negated
            {
                for &(place, weight) in &atom.terms {
                    wanted[place.index()][usize::from((weight > 0) != negated)] = true;
                }
            }
            pending.extend(
                node.operands().map(|it| it.negate_if(negated)).filter(|&it| seen.insert(it)),
            );
        }
        let (mut layers, mut rest) = (Vec::new(), Vec::from_iter(self.net.transitions()));
        loop {
            self.meter.spend(rest.len())?;
            let helps = |transition: &mut TransitionId| {
                let mut arcs = self.net.arcs(*transition).iter().filter(|arc| arc.effect() != 0);
                arcs.any(|arc| wanted[arc.place.index()][usize::from(arc.effect() < 0)])
            };
            let layer = Vec::from_iter(rest.extract_if(.., helps));
            if layer.is_empty() {
                layers.push(rest);
                return Ok(layers);
            }
            for arc in layer.iter().flat_map(|&transition| self.net.arcs(transition)) {
                let count = marking[arc.place.index()];
                wanted[arc.place.index()][usize::from(count >= arc.takes)] |= !arc.allows(count);
            }
            layers.push(layer);
        }
    }

    /// The sum of the greatest siphon of `live` that is empty in `marking`, without places that none
    /// takes from, and the transitions that take nothing from it.
    #[expect(clippy::type_complexity)]
    fn empty_siphon(
        &self,
        live: &[TransitionId],
        marking: &[u32],
    ) -> Metered<(Vec<(PlaceId, i64)>, Vec<TransitionId>)> {
        let mut is_empty = Vec::from_iter(marking.iter().map(|&count| count == 0));
        let (mut starved, mut others) = (live.to_vec(), Vec::new());
        let lacks = |transition, is_empty: &[bool]| {
            let inputs = self.net.arcs(transition).iter().filter(|arc| arc.takes > 0);
            Vec::from_iter(inputs.map(|arc| arc.place).filter(|place| is_empty[place.index()]))
        };
        while let Some(at) = starved.iter().position(|&it| lacks(it, &is_empty).is_empty()) {
            self.meter.spend(1 + at)?;
            others.push(starved.swap_remove(at));
            for arc in self.net.arcs(others[others.len() - 1]).iter().filter(|arc| arc.gives > 0) {
                is_empty[arc.place.index()] = false;
            }
        }
        let places = starved.iter().flat_map(|&transition| lacks(transition, &is_empty));
        let mut siphon = Vec::from_iter(places.map(|place| (place, 1)));
        siphon.sort_unstable();
        siphon.dedup();
        others.sort_unstable();
        Ok((siphon, others))
    }
}
