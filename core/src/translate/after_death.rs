//! In LTL a dead marking repeats by steps of no transition, and the [past](super::past) sees those
//! steps too. The net's bits stand still there, so a path formula is told what they would become.

use alloc::vec::Vec;

use super::alternatives::{Bit, Update};
use crate::budget::{Meter, Metered};
use crate::formula::{Memo, Term, Terms};
use crate::hash::HashMap;
use crate::ltl::{Path, PathId, Paths};
use crate::net::Net;

pub(super) struct AfterDeath<'a> {
    /// For each bit's atom without sign, what it is after such a step.
    step: Memo<Term>,
    /// The atoms of the bits that such a step can change the meaning of: `fired` and `previously`.
    moving: Vec<Term>,
    /// The values of path formulas, by the steps since death. After one step for each bit, no more
    /// changes.
    values: HashMap<(PathId, usize), Term>,
    corrected: HashMap<PathId, PathId>,
    meter: &'a Meter<'a>,
}

impl<'a> AfterDeath<'a> {
    /// `None` if such steps change nothing.
    pub(super) fn new(terms: &mut Terms, net: &Net, meter: &'a Meter) -> Metered<Option<Self>> {
        let (mut step, mut moving) = (Memo::default(), Vec::new());
        for Bit { place, update } in terms.bits(net, meter)? {
            let is_empty = terms.below_count(place, 1);
            moving.extend((!matches!(update, Update::OnChange(_))).then_some(is_empty));
            step.insert(is_empty, !update.without_transition());
        }
        let (values, corrected) = Default::default();
        Ok((!moving.is_empty()).then_some(Self { step, moving, values, corrected, meter }))
    }

    /// A formula that is true of a run, with its bits as the net has them, just if `id` is true of
    /// it with the steps after death counted.
    pub(super) fn corrected(&mut self, paths: &mut Paths, id: PathId) -> Metered<PathId> {
        if let Some(&known) = self.corrected.get(&id) {
            return Ok(known);
        }
        let corrected = match paths[id].clone() {
            Path::State(_) => id,
            _ if !self.reads_moving(paths, id) => id,
            Path::And(parts) | Path::Or(parts) => {
                let parts = parts.iter().map(|&part| self.corrected(paths, part));
                let parts = parts.collect::<Metered<Vec<_>>>()?;
                if matches!(paths[id], Path::And(_)) { paths.and(parts) } else { paths.or(parts) }
            }
            Path::Next(rest) => {
                let rest = self.corrected(paths, rest)?;
                let next = paths.next(rest);
                self.unless_dead(paths, id, next)?
            }
            Path::Until(hold, goal) => {
                let hold = [self.corrected(paths, hold)?, paths.state(!Term::DEADLOCK)];
                let (hold, goal) = (paths.and(hold), self.corrected(paths, goal)?);
                let goal = self.unless_dead(paths, id, goal)?;
                paths.until(hold, goal)
            }
            Path::Release(..) => {
                let until = paths.not(id);
                self.corrected(paths, until).map(|until| paths.not(until))?
            }
        };
        self.corrected.insert(id, corrected);
        Ok(corrected)
    }

    fn reads_moving(&self, paths: &Paths, id: PathId) -> bool {
        let reads = |&term: &Term| paths.terms.below(term).iter().any(|t| self.moving.contains(t));
        paths.states(id).iter().any(reads)
    }

    /// The value of `id` in a dead marking, and `otherwise` in any other.
    fn unless_dead(&mut self, paths: &mut Paths, id: PathId, otherwise: PathId) -> Metered<PathId> {
        let at_death = [Term::DEADLOCK, self.value(paths, id, 0)?];
        let (at_death, alive) = (paths.terms.and(at_death), paths.state(!Term::DEADLOCK));
        let cases = [paths.state(at_death), paths.and([alive, otherwise])];
        Ok(paths.or(cases))
    }

    /// A term that, in the first dead marking of a run, has the value of `id` so many steps later.
    fn value(&mut self, paths: &mut Paths, id: PathId, steps: usize) -> Metered<Term> {
        if let Some(&known) = self.values.get(&(id, steps)) {
            return Ok(known);
        }
        self.meter.spend(4)?;
        let (is_still, later) = (steps == self.step.len(), self.step.len().min(steps + 1));
        let value = match paths[id].clone() {
            Path::State(term) if steps == 0 => term,
            Path::State(_) => {
                let before = self.value(paths, id, steps - 1)?;
                paths.terms.substitute(before, |term| self.step.get(&term).copied(), self.meter)?
            }
            Path::And(parts) | Path::Or(parts) => {
                let parts = parts.iter().map(|&part| self.value(paths, part, steps));
                let parts = parts.collect::<Metered<Vec<_>>>()?;
                let is_all = matches!(paths[id], Path::And(_));
                if is_all { paths.terms.and(parts) } else { paths.terms.or(parts) }
            }
            Path::Next(rest) => self.value(paths, rest, later)?,
            Path::Until(_, goal) if is_still => self.value(paths, goal, steps)?,
            Path::Until(hold, goal) => {
                let waits = [self.value(paths, hold, steps)?, self.value(paths, id, later)?];
                let cases = [paths.terms.and(waits), self.value(paths, goal, steps)?];
                paths.terms.or(cases)
            }
            Path::Release(..) => {
                let until = paths.not(id);
                !self.value(paths, until, steps)?
            }
        };
        self.values.insert((id, steps), value);
        Ok(value)
    }
}
