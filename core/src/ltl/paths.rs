//! Path formulas in negation normal form, shared and simplified. Each rule holds of every endless
//! run.

use alloc::vec::Vec;
use core::ops::Index;

use crate::formula::{Term, Terms};
use crate::hash::{HashMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PathId(u32);

impl PathId {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    State(Term),
    And(Vec<PathId>),
    Or(Vec<PathId>),
    Next(PathId),
    /// `hold U goal`; with `hold` true it is `F goal`.
    Until(PathId, PathId),
    /// `release R hold`; with `release` false it is `G hold`.
    Release(PathId, PathId),
}

struct Entry {
    path: Path,
    /// Whether it equals `F` of itself, and whether it equals `G` of itself.
    is_eventual: bool,
    is_universal: bool,
    has_next: bool,
    negation: Option<PathId>,
}

/// A table in which equal path formulas are one entry.
pub(crate) struct Paths<'t> {
    pub(crate) terms: &'t mut Terms,
    entries: Vec<Entry>,
    index: HashMap<Path, PathId>,
}

impl Index<PathId> for Paths<'_> {
    type Output = Path;

    fn index(&self, id: PathId) -> &Path {
        &self.entry(id).path
    }
}

impl<'t> Paths<'t> {
    pub(crate) fn new(terms: &'t mut Terms) -> Self {
        let mut paths = Self { terms, entries: Vec::new(), index: HashMap::default() };
        paths.state(Term::TRUE);
        paths.state(Term::FALSE);
        paths
    }

    fn entry(&self, id: PathId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    pub(super) fn has_next(&self, id: PathId) -> bool {
        self.entry(id).has_next
    }

    /// The state formulas within `id`.
    pub(crate) fn states(&self, id: PathId) -> Vec<Term> {
        let (mut pending, mut seen, mut found) = (Vec::from([id]), HashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            match self[id] {
                _ if !seen.insert(id) => {}
                Path::State(term) => found.push(term),
                Path::And(ref parts) | Path::Or(ref parts) => pending.extend(parts),
                Path::Next(rest) => pending.push(rest),
                Path::Until(a, b) | Path::Release(a, b) => pending.extend([a, b]),
            }
        }
        found
    }

    fn intern(&mut self, path: Path) -> PathId {
        if let Some(&id) = self.index.get(&path) {
            return id;
        }
        let of = |id: &PathId| self.entry(*id);
        let (is_eventual, is_universal, has_next) = match &path {
            Path::State(term) => {
                (term.as_constant().is_some(), term.as_constant().is_some(), false)
            }
            Path::And(parts) | Path::Or(parts) => (
                parts.iter().all(|part| of(part).is_eventual),
                parts.iter().all(|part| of(part).is_universal),
                parts.iter().any(|part| of(part).has_next),
            ),
            Path::Next(rest) => (of(rest).is_eventual, of(rest).is_universal, true),
            Path::Until(hold, goal) => (
                *hold == PathId::TRUE,
                *hold == PathId::TRUE && of(goal).is_universal,
                of(hold).has_next || of(goal).has_next,
            ),
            Path::Release(release, hold) => (
                *release == PathId::FALSE && of(hold).is_eventual,
                *release == PathId::FALSE,
                of(release).has_next || of(hold).has_next,
            ),
        };
        let id = PathId(self.entries.len() as u32);
        self.index.insert(path.clone(), id);
        self.entries.push(Entry { path, is_eventual, is_universal, has_next, negation: None });
        id
    }

    pub(crate) fn state(&mut self, term: Term) -> PathId {
        self.intern(Path::State(term))
    }

    pub(crate) fn not(&mut self, id: PathId) -> PathId {
        if let Some(negation) = self.entry(id).negation {
            return negation;
        }
        // The rules come in dual pairs, so none applies to the negation of a simplified formula.
        let path = self[id].clone();
        let mut all = |parts: Vec<PathId>| {
            let mut parts: Vec<_> = parts.into_iter().map(|part| self.not(part)).collect();
            parts.sort_unstable();
            parts
        };
        let dual = match path {
            Path::State(term) => Path::State(!term),
            Path::And(parts) => Path::Or(all(parts)),
            Path::Or(parts) => Path::And(all(parts)),
            Path::Next(rest) => Path::Next(self.not(rest)),
            Path::Until(hold, goal) => Path::Release(self.not(hold), self.not(goal)),
            Path::Release(release, hold) => Path::Until(self.not(release), self.not(hold)),
        };
        let negation = self.intern(dual);
        self.entries[id.0 as usize].negation = Some(negation);
        self.entries[negation.0 as usize].negation = Some(id);
        negation
    }

    /// The operands of `id` read as a conjunction.
    pub(super) fn conjuncts(&self, id: PathId) -> Vec<PathId> {
        match &self[id] {
            Path::And(parts) => parts.clone(),
            _ => Vec::from_iter((id != PathId::TRUE).then_some(id)),
        }
    }

    pub(crate) fn and(&mut self, operands: impl IntoIterator<Item = PathId>) -> PathId {
        let (mut states, mut nexts, mut releases, mut parts) =
            <(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
        let mut settling = Vec::new();
        for part in operands.into_iter().flat_map(|id| self.conjuncts(id)).collect::<Vec<_>>() {
            match self[part] {
                Path::State(term) => states.push(term),
                Path::Next(rest) => nexts.push(rest),
                Path::Release(release, hold) => releases.push((release, hold)),
                Path::Until(PathId::TRUE, goal) if self.entry(goal).is_universal => {
                    settling.push(goal);
                }
                _ => parts.push(part),
            }
        }
        let state = self.terms.and(states);
        parts.push(self.state(state));
        // `X a && X b` is `X (a && b)`, and `G a && G b` is `G (a && b)`, as for any one release.
        if !nexts.is_empty() {
            let rest = self.and(nexts);
            parts.push(self.next(rest));
        }
        releases.sort_unstable();
        for same in releases.chunk_by(|a, b| a.0 == b.0) {
            let hold = self.and(Vec::from_iter(same.iter().map(|pair| pair.1)));
            parts.push(self.release(same[0].0, hold));
        }
        // `F G a && F G b` is `F (G a && G b)`.
        if !settling.is_empty() {
            let goal = self.and(settling);
            parts.push(self.until(PathId::TRUE, goal));
        }
        let mut parts: Vec<_> = parts.into_iter().flat_map(|id| self.conjuncts(id)).collect();
        parts.sort_unstable();
        parts.dedup();
        let is_denied = |&part: &PathId| {
            self.entry(part).negation.is_some_and(|negation| parts.binary_search(&negation).is_ok())
        };
        match parts[..] {
            _ if parts.contains(&PathId::FALSE) || parts.iter().any(is_denied) => PathId::FALSE,
            [] => PathId::TRUE,
            [only] => only,
            _ => self.intern(Path::And(parts)),
        }
    }

    pub(crate) fn or(&mut self, operands: impl IntoIterator<Item = PathId>) -> PathId {
        let negated: Vec<_> = operands.into_iter().map(|id| self.not(id)).collect();
        let neither = self.and(negated);
        self.not(neither)
    }

    pub(crate) fn next(&mut self, rest: PathId) -> PathId {
        // What is both eventual and universal does not depend on any beginning of the run.
        let Entry { is_eventual, is_universal, .. } = *self.entry(rest);
        if is_eventual && is_universal { rest } else { self.intern(Path::Next(rest)) }
    }

    pub(crate) fn until(&mut self, hold: PathId, goal: PathId) -> PathId {
        if self.entry(goal).is_eventual || hold == PathId::FALSE || hold == goal {
            return goal;
        }
        match (self[hold].clone(), self[goal].clone()) {
            // `F (a U b)` is `F b`, and `a U (a U b)` is `a U b`.
            (_, Path::Until(_, last)) if hold == PathId::TRUE => self.until(hold, last),
            (_, Path::Until(inner, _)) if inner == hold => goal,
            // An `X` moves outwards, which leaves more of the formula unable to see stuttering.
            (Path::Next(hold), Path::Next(goal)) => self.next_until(hold, goal),
            (_, Path::Next(goal)) if hold == PathId::TRUE => self.next_until(hold, goal),
            _ => self.intern(Path::Until(hold, goal)),
        }
    }

    fn next_until(&mut self, hold: PathId, goal: PathId) -> PathId {
        let rest = self.until(hold, goal);
        self.next(rest)
    }

    pub(crate) fn release(&mut self, release: PathId, hold: PathId) -> PathId {
        let (waiting, broken) = (self.not(release), self.not(hold));
        let fails = self.until(waiting, broken);
        self.not(fails)
    }
}
