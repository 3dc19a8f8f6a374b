//! The policies of runs, for a caller that makes the firings itself and changes its goal on the way.

use super::{Plan, Run};
use crate::check::engines::explicit::{Explorer, PathGoal};
use crate::formula::Term;
use crate::id::TransitionId;

pub(crate) struct Guide<'a>(Run<'a>);

impl Guide<'_> {
    /// A guide whose run only has to last.
    pub(crate) fn new() -> Self {
        Self(Run::new(PathGoal::lasting(Term::TRUE)))
    }

    pub(crate) fn goal(&self) -> Term {
        self.0.path_goal.goal
    }

    /// The policy stays, so that a run which has found a round can keep to it.
    pub(crate) fn aim_at(&mut self, goal: Term) {
        if core::mem::replace(&mut self.0.path_goal.goal, goal) != goal {
            self.0.plan = Plan::default();
        }
    }
}

impl Explorer<'_> {
    /// An enabled transition, if the policy has one.
    pub(crate) fn suggest(&mut self, Guide(run): &mut Guide) -> Option<TransitionId> {
        if self.context.meter.spent() >= run.policy.until {
            self.change_policy(run);
        }
        self.choose(run)
    }

    /// Leaves a policy that has led round in vain.
    pub(crate) fn turn_away(&mut self, Guide(run): &mut Guide) {
        self.change_policy(run);
    }

    /// Tells the guide of a firing, and whether the run can go on after it.
    pub(crate) fn note_step(
        &mut self,
        Guide(run): &mut Guide,
        transition: TransitionId,
        goes_on: bool,
    ) {
        self.work.statistics.note_try(transition);
        self.work.cursor.renew(transition);
        if goes_on {
            run.remember(transition);
        } else {
            self.work.statistics.note_failure(transition);
        }
    }
}
