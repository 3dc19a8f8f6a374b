//! Certificates for a family, which may be of one marking.

use super::Family;
use crate::budget::{Budget, Meter};
use crate::formula::Formula;
use crate::proof::{Proof, Rules, Unproved};
use crate::translate::with_history;

impl Family<'_> {
    /// The evidence that `formula` holds in every marking of the family. To prove a false verdict,
    /// pass the negation.
    ///
    /// A true `AG` or a false `EF` of a formula that does not look ahead is tried on any net, and the
    /// rest of CTL where the reachable markings are finitely many. The search is apart from the
    /// one for the verdict, and may take far longer.
    pub fn prove(&self, formula: &Formula, budget: &Budget) -> Result<Proof, Unproved> {
        let meter = &Meter::new(budget);
        let proof =
            self.with_copies(formula, meter, |Family { net, varied, condition }, formula| {
                let history =
                    formula.looks_back().then(|| with_history(net, varied, &[formula], meter));
                let history = history.transpose()?;
                let proof = Proof::blank(history.as_ref().unwrap_or(net), varied, condition);
                Ok(proof.of_formula(formula, meter))
            });
        Ok(Proof { initial: self.copied(formula), ..proof?? })
    }

    /// The evidence that a shield does what `formula` promises, from each start in which its verdict
    /// is true. The family is of the monitor's net, [with its history](Self::with_history) if it has one.
    ///
    /// The steps of the proof's claim are those that `rules` allow, the uncontrollable ones, and
    /// those of a clock where nothing is due.
    ///
    /// | Formula | What always holds | What stays within reach |
    /// | --- | --- | --- |
    /// | `controllable(keep, goals)` | `keep` | Each goal |
    /// | `f`, `AG f`, `EG f` | `f` | |
    /// | `EF goal`, `AG EF goal` | | The goal |
    pub fn prove_shield(
        &self,
        formula: &Formula,
        rules: Rules,
        budget: &Budget,
    ) -> Result<Proof, Unproved> {
        let proof = Proof::blank(self.net, &self.varied, &self.condition);
        proof.of_shield(formula, rules, &Meter::new(budget))
    }
}
