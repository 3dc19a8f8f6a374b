//! Whether a formula looks ahead, back, or at the marking alone.

use super::Formula;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tense {
    Past,
    Present,
    Future,
}

impl Formula {
    /// Whether it uses an operator of the [past](Self::fired).
    pub fn looks_back(&self) -> bool {
        self.uses(Tense::Past)
    }

    /// Whether it uses an operator that speaks of what may follow.
    pub fn looks_ahead(&self) -> bool {
        self.uses(Tense::Future)
    }

    /// Whether it or a subformula passes a test.
    pub fn contains(&self, test: impl Fn(&Self) -> bool + Copy) -> bool {
        let mut passes = test(self);
        self.each_operand(&mut |operand| passes = passes || operand.contains(test));
        passes
    }

    /// Whether it or a subformula has this tense.
    pub(crate) fn uses(&self, tense: Tense) -> bool {
        self.contains(|part| part.tense() == tense)
    }

    /// That of its outermost operator.
    pub(crate) fn tense(&self) -> Tense {
        match self {
            Self::True | Self::False | Self::Deadlock | Self::Fireable(_) => Tense::Present,
            Self::Compare(_) | Self::Remainder(_) | Self::Fair { .. } => Tense::Present,
            Self::Not(_) | Self::And(_) | Self::Or(_) | Self::Iff(..) => Tense::Present,
            Self::EX(_) | Self::EF(_) | Self::EG(_) | Self::EU(..) | Self::EW(..) => Tense::Future,
            Self::AX(_) | Self::AF(_) | Self::AG(_) | Self::AU(..) | Self::AW(..) => Tense::Future,
            Self::Controllable { .. } | Self::AllRuns(_) | Self::SomeRun(_) => Tense::Future,
            Self::Fired(_) | Self::Previously(_) | Self::Once(_) => Tense::Past,
            Self::Historically(_) | Self::Since(..) => Tense::Past,
        }
    }

    pub(crate) fn each_operand<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        match self {
            Self::True | Self::False | Self::Deadlock | Self::Fireable(_) => {}
            Self::Compare(_) | Self::Remainder(_) | Self::Fired(_) => {}
            Self::Not(f) | Self::EX(f) | Self::EF(f) | Self::EG(f) => visit(f),
            Self::AX(f) | Self::AF(f) | Self::AG(f) | Self::Fair { operand: f, .. } => visit(f),
            Self::Previously(f) | Self::Once(f) | Self::Historically(f) => visit(f),
            Self::EU(f, g) | Self::AU(f, g) | Self::EW(f, g) | Self::AW(f, g) => {
                [&**f, g].into_iter().for_each(visit);
            }
            Self::Iff(f, g) | Self::Since(f, g) => [&**f, g].into_iter().for_each(visit),
            Self::And(list) | Self::Or(list) => list.iter().for_each(visit),
            Self::Controllable { keep, goals } => {
                [&**keep].into_iter().chain(goals).for_each(visit)
            }
            Self::AllRuns(path) | Self::SomeRun(path) => path.each_state(visit),
        }
    }
}
