//! Splits a predicate into cubes, as a SAT solver would: one at a time, each outside all that the
//! caller has dealt with.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::hash::{HashMap, HashSet};
use crate::proof::predicate::{Gate, Predicate, Predicates};
use crate::structure::{Clauses, Literal};

pub(super) struct Cases {
    root: Predicate,
    clauses: Clauses,
    /// The unknown of each gate.
    unknowns: HashMap<Predicate, Literal>,
    is_done: bool,
}

impl Cases {
    pub(super) fn new(predicates: &Predicates, root: Predicate, meter: &Meter) -> Metered<Self> {
        let unknowns = HashMap::from_iter([(Predicate::TRUE, Literal::TRUE)]);
        let mut cases = Self { root, clauses: Clauses::new(), unknowns, is_done: false };
        for gate in predicates.below(&[root]).into_iter().filter(|&it| it != Predicate::TRUE) {
            meter.spend(8 + 4 * predicates[gate].operands().len())?;
            meter.fits(cases.bytes())?;
            let own = cases.clauses.unknown();
            cases.unknowns.insert(gate, own);
            let parts =
                Vec::from_iter(predicates[gate].operands().iter().map(|&p| cases.literal(p)));
            let clauses = match (&predicates[gate], &parts[..]) {
                (Gate::And(_), _) => {
                    let any = parts.iter().map(|&part| !part).chain([own]).collect();
                    parts.iter().map(|&part| vec![!own, part]).chain([any]).collect()
                }
                (Gate::If(_), &[test, then, otherwise]) => [(!test, then), (test, otherwise)]
                    .into_iter()
                    .flat_map(|(unless, value)| {
                        [vec![unless, !own, value], vec![unless, own, !value]]
                    })
                    .collect(),
                _ => Vec::new(),
            };
            for mut clause in clauses {
                clause.sort_unstable();
                clause.dedup();
                cases.clauses.add(&mut clause);
            }
        }
        Ok(cases)
    }

    pub(super) fn bytes(&self) -> usize {
        self.clauses.bytes() + self.unknowns.allocation_size()
    }

    fn literal(&self, predicate: Predicate) -> Literal {
        let unknown = self.unknowns[&predicate.positive()];
        if predicate.is_negated() { !unknown } else { unknown }
    }

    fn value(&self, predicate: Predicate) -> Option<bool> {
        self.clauses.value(self.literal(predicate))
    }

    /// Some comparisons and remainders that together imply the predicate; `None` if all are dealt
    /// with. They may contradict each other.
    pub(super) fn next(
        &mut self,
        predicates: &Predicates,
        meter: &Meter,
    ) -> Metered<Option<Vec<Predicate>>> {
        while !self.is_done {
            meter.spend(1 + core::mem::take(&mut self.clauses.effort) / 8)?;
            meter.fits(self.bytes())?;
            let conflict = match (self.clauses.propagate(), self.value(self.root)) {
                (Some(conflict), _) => conflict,
                // The root is the first decision, so only a fact can make it false.
                (None, Some(false)) => Vec::new(),
                (None, None) => {
                    self.clauses.decide(self.literal(self.root));
                    continue;
                }
                (None, Some(true)) => match self.justify(predicates) {
                    Ok(atoms) => return Ok(Some(atoms)),
                    Err(conflict) => conflict,
                },
            };
            self.is_done = self.clauses.learn(conflict).is_none();
        }
        Ok(None)
    }

    /// Says that each case is dealt with that has these atoms of the last one.
    pub(super) fn dismiss(&mut self, atoms: &[Predicate]) {
        let clause = atoms.iter().map(|&atom| !self.literal(atom)).collect();
        self.is_done = self.clauses.learn(clause).is_none();
    }

    /// Walks down from the root, and decides where a gate leaves a choice.
    fn justify(&mut self, predicates: &Predicates) -> Result<Vec<Predicate>, Vec<Literal>> {
        let (mut pending, mut seen, mut atoms) = (vec![self.root], HashSet::default(), Vec::new());
        while let Some(gate) = pending.pop() {
            if !seen.insert(gate) {
                continue;
            }
            self.clauses.effort += 4 + predicates[gate].operands().len();
            match predicates[gate] {
                Gate::Compare(_) | Gate::Remainder(_) => atoms.push(gate),
                Gate::And(ref operands) if !gate.is_negated() => pending.extend(operands),
                Gate::And(ref operands) => pending.push(self.pick(operands.iter().map(|&it| !it))?),
                Gate::If([test, then, otherwise]) => {
                    let picked = self.pick([test, !test].into_iter())?;
                    let branch = if picked == test { then } else { otherwise };
                    pending.extend([branch.negate_if(gate.is_negated()), picked]);
                }
            }
        }
        Ok(atoms)
    }

    /// One of some options that is true, or is made so. The clauses keep them from all being false.
    fn pick(
        &mut self,
        options: impl Iterator<Item = Predicate> + Clone,
    ) -> Result<Predicate, Vec<Literal>> {
        if let Some(option) = options.clone().find(|&it| self.value(it) == Some(true)) {
            return Ok(option);
        }
        let activity = |option: &Predicate| self.clauses.activity(self.literal(*option));
        let open = options.filter(|&it| self.value(it).is_none());
        let option = open.max_by(|a, b| activity(a).total_cmp(&activity(b)));
        let option = option.expect("a clause forces the last option");
        self.clauses.decide(self.literal(option));
        self.clauses.propagate().map_or(Ok(option), Err)
    }
}
