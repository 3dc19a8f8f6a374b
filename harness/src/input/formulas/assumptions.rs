//! What a model assumes of its runs, and what that makes of a formula.

use std::collections::BTreeMap;
use std::ops::Range;

use svs_core::{Fairness, Formula, TransitionId};

use super::{Property, Query};

#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    /// Whether each fair instance, by the ends of its alternatives, is strongly so.
    fair: BTreeMap<(u32, u32), bool>,
    /// The same for a net of LoLA's, whose fairness holds only in formulas of LTL.
    fair_in_ltl: BTreeMap<(u32, u32), bool>,
}

impl Assumptions {
    /// Strong fairness implies weak fairness.
    pub fn add_fair(&mut self, alternatives: Range<u32>, is_strong: bool) {
        *self.fair.entry((alternatives.start, alternatives.end)).or_default() |= is_strong;
    }

    pub fn add_fair_in_ltl(&mut self, transition: u32, is_strong: bool) {
        self.fair_in_ltl.insert((transition, transition + 1), is_strong);
    }

    /// The fairness that can change the value of a formula. Any finite run can go on fairly, so only
    /// the operators that ask about an endless run see it.
    pub fn fairness_for(&self, formula: &Formula) -> Vec<Fairness> {
        use Formula::{AF, AU, AllRuns, EG, EW, SomeRun};
        let is_ltl = |part: &Formula| matches!(part, AllRuns(_) | SomeRun(_));
        let is_endless = |part: &Formula| matches!(part, EG(_) | EW(..) | AF(_) | AU(..));
        let of_ltl =
            (!self.fair_in_ltl.is_empty() && formula.contains(is_ltl)).then_some(&self.fair_in_ltl);
        let of_all = (!self.fair.is_empty() && formula.contains(|f| is_ltl(f) || is_endless(f)))
            .then_some(&self.fair);
        let fairness = |(&(start, end), &is_strong): (&(u32, u32), &bool)| {
            let alternatives = (start..end).map(TransitionId::new);
            if is_strong { Fairness::strong(alternatives) } else { Fairness::weak(alternatives) }
        };
        of_all.into_iter().chain(of_ltl).flatten().map(fairness).collect()
    }

    /// The property as the model means it.
    pub fn apply(&self, property: Property) -> Property {
        let Query::Formula(formula) = property.query else { return property };
        let formula = match self.fairness_for(&formula) {
            none if none.is_empty() => formula,
            fairness => Formula::fair(fairness, formula),
        };
        Property { query: Query::Formula(formula), ..property }
    }

    /// The formula without what [`apply`](Self::apply) has put round it.
    pub fn unapplied<'f>(&self, formula: &'f Formula) -> &'f Formula {
        match formula {
            Formula::Fair { fairness, operand } if *fairness == self.fairness_for(operand) => {
                operand
            }
            other => other,
        }
    }
}
