//! The state equation from any marking to one fixed target: how far it is, and which transitions
//! can be on the way.

use alloc::vec;
use alloc::vec::Vec;

use super::moves::Moves;
use crate::budget::{Meter, Metered};
use crate::id::TransitionId;
use crate::net::{Arc, Net};
use crate::structure::linear::{Outcome, Program, TOLERANCE, Variable};

/// The least tokens of a place, and the most if there is a limit.
pub(crate) type Interval = (u32, Option<u32>);

pub(crate) struct Approach {
    moves: Moves,
    program: Program,
    target: Vec<Interval>,
    /// The marking from which the program starts now.
    from: Vec<u32>,
    /// Whether each transition may be part of a run from the start to the target.
    is_usable: Vec<bool>,
    /// Whether it has fired in a solution since one was last ruled out, and the next one to try.
    is_supported: Vec<bool>,
    next: usize,
    is_narrowed: bool,
}

impl Approach {
    /// No interval of the `target` is empty.
    pub(crate) fn new(
        net: &Net,
        start: &[u32],
        target: Vec<Interval>,
        meter: &Meter,
    ) -> Metered<Self> {
        let moves = Moves::new(net, &Vec::from_iter(net.transitions()), start, meter)?;
        let count = moves.transitions.len();
        let mut approach = Self {
            program: moves.program(start),
            moves,
            target,
            from: start.to_vec(),
            is_usable: vec![true; count],
            is_supported: vec![false; count],
            next: 0,
            is_narrowed: false,
        };
        (0..start.len()).for_each(|place| approach.bound(place));
        approach.keep_firable();
        Ok(approach)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.moves.bytes() + self.program.bytes()
    }

    /// Those that are not ruled out.
    pub(crate) fn usable(&self) -> impl Iterator<Item = TransitionId> {
        self.moves.transitions.iter().copied().filter(|t| self.is_usable[t.index()])
    }

    /// Another first marking only shifts the bounds, so the last solution is a few pivots from the next.
    fn bound(&mut self, place: usize) {
        let shift = f64::from(self.moves.start[place]) - f64::from(self.from[place]);
        let (least, most) = self.target[place];
        let bounds = (f64::from(least) + shift, most.map_or(f64::INFINITY, f64::from) + shift);
        self.program.set_bounds(self.moves.tokens(place), bounds);
    }

    /// About the fewest firings from a reachable marking to the target; `None` proves that no run
    /// leads there.
    pub(crate) fn distance(&mut self, marking: &[u32], meter: &Meter) -> Metered<Option<f64>> {
        meter.spend(1 + (marking.len() + self.is_usable.len()) / 16)?;
        for (place, &tokens) in marking.iter().enumerate() {
            if core::mem::replace(&mut self.from[place], tokens) != tokens {
                self.bound(place);
            }
        }
        let outcome = meter.holding(self.moves.bytes(), || self.program.solve(meter))?;
        let firings = self.moves.counts().map(|count| self.program.value(count).max(0.0));
        Ok((!matches!(outcome, Outcome::Impossible(_))).then(|| firings.sum()))
    }

    /// How often a transition fires in the solution that gave the last distance.
    pub(crate) fn firings(&self, transition: TransitionId) -> f64 {
        self.program.value(transition.index() as Variable) + TOLERANCE
    }

    /// Rules out transitions, as Fraca and Haddad do for continuous nets: those that fire in no
    /// solution, and those that the others cannot enable from the start, or backwards from the target.
    /// It ends when none is left to rule out. If that is cut short, the next call goes on.
    pub(crate) fn narrow(&mut self, meter: &Meter) -> Metered<()> {
        let start = self.moves.start.clone();
        while !self.is_narrowed {
            let Some(&is_usable) = self.is_usable.get(self.next) else {
                meter.spend(4 * self.moves.pass())?;
                self.is_narrowed = !self.keep_firable();
                self.is_supported.fill(false);
                self.next = 0;
                continue;
            };
            if is_usable && !self.is_supported[self.next] {
                // A run fires it a whole number of times.
                let count = self.next as Variable;
                self.program.set_bounds(count, (1.0, f64::INFINITY));
                let distance = self.distance(&start, meter);
                self.program.set_bounds(count, (0.0, f64::INFINITY));
                match distance? {
                    None => self.rule_out(count),
                    Some(_) => self.note_support(),
                }
            }
            self.next += 1;
        }
        Ok(())
    }

    fn note_support(&mut self) {
        for (count, is_supported) in (0..).zip(&mut self.is_supported) {
            *is_supported |= self.program.value(count) > 1.0 - TOLERANCE;
        }
    }

    fn rule_out(&mut self, count: Variable) {
        self.is_usable[count as usize] = false;
        self.program.set_bounds(count, (0.0, 0.0));
    }

    /// Rules out what cannot fire forwards or backwards, and says whether there was any.
    fn keep_firable(&mut self) -> bool {
        let (start, target) = (&self.moves.start, &self.target);
        let forwards = self.firable(|arc| arc.takes > start[arc.place.index()], 1);
        let exceeds = |arc: &Arc| target[arc.place.index()].1.is_some_and(|most| arc.gives > most);
        let backwards = self.firable(exceeds, -1);
        let is_lost = |&count: &Variable| {
            let at = count as usize;
            self.is_usable[at] && !(forwards[at] && backwards[at])
        };
        let lost = Vec::from_iter(self.moves.counts().filter(is_lost));
        lost.iter().for_each(|&count| self.rule_out(count));
        !lost.is_empty()
    }

    /// The usable transitions that can fire in some order, if each arc that `waits` needs an earlier
    /// one to have changed its place in this direction.
    fn firable(&self, waits: impl Fn(&Arc) -> bool, direction: i64) -> Vec<bool> {
        let (mut waiting, mut ready) = (vec![Vec::new(); self.target.len()], Vec::new());
        let mut lacking = vec![1; self.is_usable.len()];
        for count in self.moves.counts().filter(|&count| self.is_usable[count as usize]) {
            let arcs = self.moves.arcs(count).iter().filter(|arc| waits(arc));
            lacking[count as usize] =
                arcs.map(|arc| waiting[arc.place.index()].push(count)).count();
            ready.extend((lacking[count as usize] == 0).then_some(count));
        }
        while let Some(count) = ready.pop() {
            for arc in
                self.moves.arcs(count).iter().filter(|arc| arc.effect().signum() == direction)
            {
                for helped in core::mem::take(&mut waiting[arc.place.index()]) {
                    lacking[helped as usize] -= 1;
                    ready.extend((lacking[helped as usize] == 0).then_some(helped));
                }
            }
        }
        lacking.into_iter().map(|lacking| lacking == 0).collect()
    }
}
