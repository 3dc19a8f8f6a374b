//! The automaton of a path formula, after Couvreur's tableau. A state is a set of formulas that
//! the rest of the run must satisfy, and each way to do so is an edge.

use alloc::vec;
use alloc::vec::Vec;

use super::{Path, PathId, Paths};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Edge, Term};
use crate::hash::HashMap;

/// About the heap of a case or an edge, with its share of the tables.
const CASE_BYTES: usize = 160;

/// One way to satisfy some formulas: what holds now, and what is left for the next marking.
#[derive(Clone)]
struct Case {
    guard: Term,
    /// In order.
    rest: Vec<PathId>,
    postpones: u64,
}

impl Case {
    const fn now(guard: Term) -> Self {
        Self { guard, rest: Vec::new(), postpones: 0 }
    }

    const fn later(rest: Vec<PathId>, postpones: u64) -> Self {
        Self { guard: Term::TRUE, rest, postpones }
    }
}

impl Paths<'_> {
    /// The edges of an automaton that accepts, from state 0, the runs that satisfy `formula`.
    pub(crate) fn tableau(&mut self, formula: PathId, meter: &Meter) -> Metered<Vec<Edge>> {
        let mut states = vec![self.conjuncts(formula)];
        let (cases, eventualities) = Default::default();
        let mut tableau = Tableau { paths: self, cases, eventualities, kept: 0, meter };
        let mut numbers: HashMap<_, _> = states.iter().cloned().zip(0..).collect();
        let (mut edges, mut from) = (Vec::new(), 0);
        while let Some(state) = states.get(from).cloned() {
            let counts_steps = state.iter().any(|&part| tableau.paths.has_next(part));
            for Case { guard, rest, postpones } in tableau.all(&state)? {
                let to = *numbers.entry(rest).or_insert_with_key(|rest| {
                    states.push(rest.clone());
                    states.len() - 1
                });
                edges.push(Edge { from, to, postpones, counts_steps, guard });
                tableau.kept += 1;
            }
            from += 1;
        }
        Ok(edges)
    }
}

struct Tableau<'a, 't> {
    paths: &'a mut Paths<'t>,
    cases: HashMap<PathId, Vec<Case>>,
    /// The untils, in the order of their bits.
    eventualities: Vec<PathId>,
    /// The cases and edges that are stored.
    kept: usize,
    meter: &'a Meter<'a>,
}

impl Tableau<'_, '_> {
    fn cases(&mut self, id: PathId) -> Metered<Vec<Case>> {
        if let Some(cases) = self.cases.get(&id) {
            return Ok(cases.clone());
        }
        let cases = match self.paths[id].clone() {
            Path::State(term) => self.pruned(vec![Case::now(term)])?,
            Path::And(parts) => self.all(&parts)?,
            Path::Or(parts) => {
                let cases = parts.iter().map(|&part| self.cases(part));
                let cases = cases.collect::<Metered<Vec<_>>>()?;
                self.pruned(cases.concat())?
            }
            Path::Next(rest) => vec![Case::later(self.paths.conjuncts(rest), 0)],
            // The goal holds, or `hold` does and the until is postponed.
            Path::Until(hold, goal) => {
                let (hold, again) = (self.cases(hold)?, Case::later(vec![id], self.bit(id)?));
                let cases = [self.cases(goal)?, self.product(&hold, &[again])?];
                self.pruned(cases.concat())?
            }
            Path::Release(PathId::FALSE, hold) => self.always(id, hold)?,
            Path::Release(release, hold) => {
                let (hold, mut ends) = (self.cases(hold)?, self.cases(release)?);
                ends.push(Case::later(vec![id], 0));
                self.product(&hold, &ends)?
            }
        };
        self.kept += cases.len();
        self.cases.insert(id, cases.clone());
        Ok(cases)
    }

    /// The cases of `id`, which is `G hold`.
    ///
    /// Of `G (F a && F b)` on state formulas it is enough to meet one eventuality at a time: each
    /// is met again and again, so they can take turns. That gives a case for each, not for each set.
    fn always(&mut self, id: PathId, hold: PathId) -> Metered<Vec<Case>> {
        let (mut others, mut recurring, mut all) = (Vec::new(), Vec::new(), 0);
        for part in self.paths.conjuncts(hold) {
            if let Path::Until(PathId::TRUE, goal) = self.paths[part]
                && let Path::State(goal) = self.paths[goal]
            {
                let bit = self.bit(part)?;
                recurring.push((goal, bit));
                all |= bit;
            } else {
                others.push(part);
            }
        }
        let case = |(guard, bit): (Term, u64)| Case { guard, ..Case::later(vec![id], all & !bit) };
        let turns = Vec::from_iter(recurring.into_iter().chain([(Term::TRUE, 0)]).map(case));
        let others = self.all(&others)?;
        self.product(&others, &turns)
    }

    fn bit(&mut self, until: PathId) -> Metered<u64> {
        let known = self.eventualities.iter().position(|&other| other == until);
        let index = known.unwrap_or(self.eventualities.len());
        self.eventualities.extend(known.is_none().then_some(until));
        1u64.checked_shl(index as u32).ok_or(Unknown::TooManyEventualities)
    }

    fn all(&mut self, parts: &[PathId]) -> Metered<Vec<Case>> {
        let mut all = vec![Case::now(Term::TRUE)];
        for &part in parts {
            let cases = self.cases(part)?;
            all = self.product(&all, &cases)?;
        }
        Ok(all)
    }

    fn product(&mut self, left: &[Case], right: &[Case]) -> Metered<Vec<Case>> {
        let count = left.len().saturating_mul(right.len());
        let bytes = count.saturating_add(self.kept).saturating_mul(CASE_BYTES);
        self.meter.fits(bytes.saturating_add(self.paths.terms.bytes()))?;
        let mut cases = Vec::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let mut rest = [&a.rest[..], &b.rest[..]].concat();
            self.meter.spend(8 + 2 * rest.len())?;
            rest.sort_unstable();
            rest.dedup();
            // A release unfolds into its `hold` at each step, so that need not stand beside it.
            let implied = rest.iter().flat_map(|&part| match self.paths[part] {
                Path::Release(_, hold) => self.paths.conjuncts(hold),
                _ => Vec::new(),
            });
            let implied = Vec::from_iter(implied);
            rest.retain(|part| !implied.contains(part));
            let guard = self.paths.terms.and([a.guard, b.guard]);
            cases.push(Case { guard, rest, postpones: a.postpones | b.postpones });
        }
        self.pruned(cases)
    }

    /// Drops each case that asks all that another does, and postpones all that it does.
    fn pruned(&mut self, cases: Vec<Case>) -> Metered<Vec<Case>> {
        let terms = &*self.paths.terms;
        let is_within = |a: &Case, b: &Case| {
            a.postpones & !b.postpones == 0
                && a.rest.iter().all(|part| b.rest.binary_search(part).is_ok())
                && terms.conjuncts(a.guard).all(|a| terms.conjuncts(b.guard).any(|b| a == b))
        };
        let mut kept: Vec<Case> = Vec::new();
        for case in cases.into_iter().filter(|case| case.guard != Term::FALSE) {
            self.meter.spend(1 + kept.len())?;
            if !kept.iter().any(|other| is_within(other, &case)) {
                kept.retain(|other| !is_within(&case, other));
                kept.push(case);
            }
        }
        Ok(kept)
    }
}
