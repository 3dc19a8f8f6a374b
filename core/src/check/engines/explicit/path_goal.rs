//! The operators that one run can prove, in one form.

use super::Explorer;
use super::cursor::Rotation;
use crate::formula::{Node, Term, Terms};
use crate::id::TransitionId;

/// The claim that some run keeps `hold` true until it comes to `goal`.
#[derive(Clone, Copy)]
pub(crate) struct PathGoal {
    /// The claim as a term, with its sign.
    pub(crate) term: Term,
    pub(crate) hold: Term,
    pub(crate) goal: Term,
    /// The goal counts only where `hold` is true too, and a run that never leaves `hold` is a
    /// witness as well: one that dies, or goes on for ever.
    pub(crate) endless: bool,
    /// The run may only fire uncontrollable transitions.
    pub(crate) uncontrolled: bool,
}

impl PathGoal {
    /// The path goal that is `term` or its negation, if there is one.
    pub(crate) fn of(terms: &Terms, term: Term) -> Option<Self> {
        let term = term.positive();
        let plain = |hold, goal| Self { term, hold, goal, endless: false, uncontrolled: false };
        match terms[term] {
            Node::Until { hold, goal } => Some(plain(hold, goal)),
            Node::Release { release, hold } => Some(Self { endless: true, ..plain(hold, release) }),
            // With no goal to reach, a shield can refuse every step but the uncontrollable ones.
            // On a net with deadlines there is always a goal.
            Node::Control(ref operands) if operands.len() == 1 => {
                Some(Self { term: !term, uncontrolled: true, ..plain(Term::TRUE, !operands[0]) })
            }
            _ => None,
        }
    }

    /// The claim that a run lasts, in the name of `term`.
    pub(super) const fn lasting(term: Term) -> Self {
        Self { term, hold: Term::TRUE, goal: Term::FALSE, endless: true, uncontrolled: false }
    }
}

/// Why a witness is looked for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To know that there is one. The witness that comes back may lack firings.
    #[default]
    Verdict,
    /// To have all its firings.
    Trace,
}

impl Explorer<'_> {
    /// The next transition of a rotation that a witness of `path_goal` may fire here.
    #[inline]
    pub(crate) fn next_move(
        &mut self,
        path_goal: &PathGoal,
        rotation: &mut Rotation,
    ) -> Option<TransitionId> {
        loop {
            let transition = self.work.cursor.next_enabled(rotation)?;
            if !path_goal.uncontrolled || self.context.net.is_uncontrollable(transition) {
                return Some(transition);
            }
        }
    }
}
