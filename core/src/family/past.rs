//! Formulas that look back. They are asked of a net that keeps the past in some more places.

use super::Family;
use super::answer::FamilySolution;
use super::question::Question;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, Terms};
use crate::net::Net;
use crate::reduction;
use crate::translate::with_history;

impl Family<'_> {
    /// The family's net, with what it takes to keep the past of `formulas`. A monitor needs that.
    ///
    /// - After the net's places come *bits*: a nameless place of capacity 1 for each operator of the
    ///   past, which is empty at the start.
    /// - Each transition gives way to some *alternatives* of the same name, side by side. Where it
    ///   was enabled just one of them is, and [`Net::origin`] leads back.
    ///
    /// Any engine takes those formulas on that net as they are, with the ids of the family's net.
    /// A [copy](Net::to_builder) of it is a plain net.
    pub fn with_history(&self, formulas: &[&Formula], budget: &Budget) -> Result<Net, Unknown> {
        with_history(self.net, &self.varied, formulas, &Meter::new(budget))
    }

    /// The same family on the net that [`with_history`](Self::with_history) made of its own.
    ///
    /// # Panics
    ///
    /// If `net` is neither that nor the family's own.
    pub fn over<'n>(&self, net: &'n Net) -> Family<'n> {
        assert!(
            net.without_history() == self.net.without_history(),
            "the family is of another net"
        );
        Family { net, varied: self.varied.clone(), condition: self.condition.clone() }
    }

    /// Does `work` with this family on the net that keeps the past of `formula`.
    fn looking_back<T>(
        &self,
        formula: &Formula,
        meter: &Meter,
        work: impl FnOnce(&Family) -> Metered<T>,
    ) -> Metered<T> {
        let net = &with_history(self.net, &self.varied, &[formula], meter)?;
        let family = Family { net, varied: self.varied.clone(), condition: self.condition.clone() };
        meter.holding(reduction::bytes(net), || work(&family))
    }

    /// Does `work` with the question for which values `formula` holds. The bits start empty for
    /// all values, so an answer never speaks of them.
    pub(super) fn pose<T>(
        &self,
        formula: &Formula,
        meter: &Meter,
        work: impl FnOnce(Question, Terms) -> Metered<T>,
    ) -> Metered<T> {
        match self.ask(formula, meter) {
            Err(Unknown::NoHistory) => self.looking_back(formula, meter, |family| {
                family.ask(formula, meter).and_then(|(question, terms)| work(question, terms))
            }),
            asked => asked.and_then(|(question, terms)| work(question, terms)),
        }
    }

    /// The markings that some run reaches with `formula` true, and none with it false.
    pub(super) fn reached_by_every_run(
        &self,
        formula: &Formula,
        meter: &Meter,
    ) -> Metered<FamilySolution> {
        self.looking_back(formula, meter, |family| {
            let holds = family.reached(formula, meter)?;
            let fails =
                meter.holding(holds.bytes(), || family.reached(&!formula.clone(), meter))?;
            holds.for_every_history(&fails, self.net.places().len(), meter)
        })
    }
}
