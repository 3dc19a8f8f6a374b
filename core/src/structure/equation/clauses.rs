//! Boolean reasoning that learns a clause from each conflict. It knows nothing of nets or numbers.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Not, Range};

/// A Boolean unknown, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub(crate) const TRUE: Self = Self(0);

    /// The number of its unknown.
    pub(crate) const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Default)]
struct Assignment {
    value: Option<bool>,
    /// How many decisions were in force when it got its value. With none, it is a fact.
    level: u32,
    /// The clause that forced it.
    reason: u32,
    /// Higher for those that took part in recent conflicts.
    activity: f32,
    is_seen: bool,
}

struct Clause {
    /// Where its literals are. The first two are *watched*: it is looked at when one turns false.
    span: Range<usize>,
    is_learnt: bool,
}

/// By how much a conflict counts for more than the one before.
const ACTIVITY_GROWTH: f32 = 1.05;

pub(crate) struct Clauses {
    unknowns: Vec<Assignment>,
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    /// For each literal, the clauses that watch it.
    watchers: Vec<Vec<u32>>,
    /// The true literals, in the order in which they became so.
    pub(crate) trail: Vec<Literal>,
    /// Where each decision is on the trail.
    decisions: Vec<usize>,
    propagated: usize,
    bump: f32,
    /// The literals in learnt clauses.
    pub(crate) learnt: usize,
    /// The literals looked at since the caller last took this.
    pub(crate) effort: usize,
}

impl Clauses {
    pub(crate) fn new() -> Self {
        Self {
            unknowns: vec![Assignment { value: Some(true), ..Assignment::default() }],
            clauses: Vec::new(),
            literals: Vec::new(),
            watchers: vec![Vec::new(); 2],
            trail: Vec::new(),
            decisions: Vec::new(),
            propagated: 0,
            bump: 1.0,
            learnt: 0,
            effort: 0,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        160 * self.unknowns.len() + 64 * self.clauses.len() + 4 * self.literals.capacity()
    }

    pub(crate) fn unknown(&mut self) -> Literal {
        self.unknowns.push(Assignment::default());
        self.watchers.extend([Vec::new(), Vec::new()]);
        Literal(self.watchers.len() as u32 - 2)
    }

    #[inline]
    pub(crate) fn value(&self, literal: Literal) -> Option<bool> {
        self.unknowns[literal.index()].value.map(|value| value != literal.is_negated())
    }

    pub(crate) fn activity(&self, literal: Literal) -> f32 {
        self.unknowns[literal.index()].activity
    }

    pub(crate) fn first_decision(&self) -> Option<Literal> {
        self.decisions.first().map(|&at| self.trail[at])
    }

    /// Assumes a literal that has no value.
    pub(crate) fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        self.assign(literal, 0);
    }

    fn assign(&mut self, literal: Literal, reason: u32) {
        let unknown = &mut self.unknowns[literal.index()];
        unknown.value = Some(!literal.is_negated());
        (unknown.level, unknown.reason) = (self.decisions.len() as u32, reason);
        self.trail.push(literal);
    }

    /// Adds that one of some distinct literals is true. While decisions are in force, what it
    /// forces or forbids now may go unnoticed, and it must have two literals or more.
    pub(crate) fn add(&mut self, clause: &mut [Literal]) {
        clause.sort_by_key(|&literal| self.value(literal) == Some(false));
        let forces = clause.get(1).is_none_or(|&second| self.value(second) == Some(false));
        let index = self.store(clause, false);
        if forces && self.decisions.is_empty() && self.value(clause[0]).is_none() {
            self.assign(clause[0], index);
        }
    }

    fn store(&mut self, clause: &[Literal], is_learnt: bool) -> u32 {
        let index = self.clauses.len() as u32;
        if let [first, second, ..] = *clause {
            self.watchers[first.0 as usize].push(index);
            self.watchers[second.0 as usize].push(index);
            let span = self.literals.len()..self.literals.len() + clause.len();
            self.clauses.push(Clause { span, is_learnt });
            self.literals.extend(clause);
            self.learnt += if is_learnt { clause.len() } else { 0 };
        }
        self.effort += 8 + clause.len();
        index
    }

    /// Makes true what the clauses force, or gives a *conflict*: a clause that is all false.
    pub(crate) fn propagate(&mut self) -> Option<Vec<Literal>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watchers = core::mem::take(&mut self.watchers[(!literal).0 as usize]);
            let mut conflict = None;
            watchers.retain(|&clause| {
                conflict.is_some() || self.visit(clause, !literal, &mut conflict)
            });
            self.watchers[(!literal).0 as usize] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Looks at a clause whose watched literal is now false, and says if that is still watched.
    fn visit(
        &mut self,
        clause: u32,
        watched: Literal,
        conflict: &mut Option<Vec<Literal>>,
    ) -> bool {
        let Range { start, end } = self.clauses[clause as usize].span;
        if self.literals[start] == watched {
            self.literals.swap(start, start + 1);
        }
        let other = self.literals[start];
        self.effort += 2;
        if self.value(other) == Some(true) {
            return true;
        }
        let spare = (start + 2..end).find(|&at| self.value(self.literals[at]) != Some(false));
        self.effort += (spare.unwrap_or(end) - start) / 2;
        match (spare, self.value(other)) {
            (Some(at), _) => {
                self.literals.swap(start + 1, at);
                self.watchers[self.literals[start + 1].0 as usize].push(clause);
            }
            (None, None) => self.assign(other, clause),
            (None, Some(_)) => *conflict = Some(self.literals[start..end].to_vec()),
        }
        spare.is_none()
    }

    /// Keeps only the first `level` decisions.
    pub(crate) fn backtrack(&mut self, level: usize) {
        if let Some(&length) = self.decisions.get(level) {
            self.effort += self.trail.len() - length;
            for literal in self.trail.drain(length..) {
                self.unknowns[literal.index()].value = None;
            }
            self.decisions.truncate(level);
            self.propagated = self.propagated.min(length);
        }
    }

    /// Resolves a conflict until one literal is left of its last decision's, goes back to where the
    /// result forces that literal, and forces it. `None` if the facts alone are in conflict;
    /// otherwise the length of the trail that is unchanged.
    pub(crate) fn learn(&mut self, mut clause: Vec<Literal>) -> Option<usize> {
        let level_of = |this: &Self, literal: Literal| this.unknowns[literal.index()].level;
        let level =
            clause.iter().map(|&literal| level_of(self, literal)).max().filter(|&n| n > 0)?;
        let (mut learnt, mut unresolved, mut at) = (vec![Literal::TRUE], 0, self.trail.len());
        loop {
            self.effort += 2 * clause.len();
            for literal in clause.drain(..) {
                let unknown = &mut self.unknowns[literal.index()];
                if unknown.level > 0 && !core::mem::replace(&mut unknown.is_seen, true) {
                    unknown.activity += self.bump;
                    if unknown.level == level { unresolved += 1 } else { learnt.push(literal) }
                }
            }
            at = self.trail[..at].iter().rposition(|last| self.unknowns[last.index()].is_seen)?;
            let last = self.trail[at];
            self.unknowns[last.index()].is_seen = false;
            unresolved -= 1;
            if unresolved == 0 {
                learnt[0] = !last;
                break;
            }
            let reason = self.clauses[self.unknowns[last.index()].reason as usize].span.clone();
            clause.extend(self.literals[reason].iter().filter(|&&literal| literal != last));
        }
        learnt.iter().for_each(|literal| self.unknowns[literal.index()].is_seen = false);
        if let Some(latest) = (1..learnt.len()).max_by_key(|&at| level_of(self, learnt[at])) {
            learnt.swap(1, latest);
        }
        self.backtrack(learnt.get(1).map_or(0, |&second| level_of(self, second) as usize));
        let (unchanged, reason) = (self.trail.len(), self.store(&learnt, true));
        self.assign(learnt[0], reason);
        self.age();
        Some(unchanged)
    }

    fn age(&mut self) {
        self.bump *= ACTIVITY_GROWTH;
        if self.bump > 1e30 {
            self.unknowns.iter_mut().for_each(|unknown| unknown.activity /= self.bump);
            self.bump = 1.0;
        }
    }

    /// Drops the longest learnt clauses, which hold half of the literals. No decision may be in
    /// force.
    pub(crate) fn thin_out(&mut self) {
        let (mut clauses, literals) =
            (core::mem::take(&mut self.clauses), core::mem::take(&mut self.literals));
        clauses.sort_by_key(|clause| clause.span.len());
        self.watchers.iter_mut().for_each(Vec::clear);
        let room = core::mem::take(&mut self.learnt) / 2;
        for Clause { span, is_learnt } in clauses {
            if !is_learnt || self.learnt < room {
                self.store(&literals[span], is_learnt);
            }
        }
    }
}
