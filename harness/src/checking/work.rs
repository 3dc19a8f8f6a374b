//! What a thread does with one property.

use std::time::Duration;

use svs_core::{Budget, Checker, Family, Formula, Method, Net, Unknown};

use super::figures::Figures;
use super::folded::{Attempt, Rest};
use super::{Checked, Checking};
use crate::answer::Answer;
use crate::input::{Property, Query};
use crate::run::Allowance;
use crate::run::pool::Batch;

/// One run of a [`Checking`].
pub(super) struct Run<'r, 'a> {
    checking: &'r Checking<'a>,
    figures: Figures,
}

impl<'r, 'a> Run<'r, 'a> {
    pub fn new(checking: &'r Checking<'a>) -> Self {
        Self { checking, figures: Figures::default() }
    }

    fn checker<'n>(&self, net: &'n Net) -> Checker<'n> {
        let Checking { without, method, .. } = self.checking;
        without.iter().copied().fold(Checker::new(net, *method), Checker::without)
    }

    fn answer(
        &self,
        checker: &mut Checker<'a>,
        (query, is_global): (&Query, bool),
        allowance: &Allowance,
    ) -> Checked {
        let (checking, budget) = (self.checking, &allowance.budget());
        let formula = match query {
            Query::Formula(formula) => formula,
            Query::UpperBound(places) => {
                return Checked::new(checker.upper_bound(places, budget).map(Answer::Bound));
            }
            Query::StateSpace(figure) => {
                return Checked::new(self.figures.get(checking.net, *figure, allowance));
            }
        };
        if let Some(family) = checking.family {
            return self.decide_family(family, (formula, is_global), budget);
        }
        let can_race = checking.method == Method::Auto && checking.vectors.is_none();
        if can_race
            && allowance.threads > 1
            && let Some(checked) = self.race((formula, is_global), allowance)
        {
            return checked;
        }
        let checked = self.decide(checker, formula, budget);
        self.checking.with_evidence(checked, checker, (formula, is_global), budget)
    }

    fn decide(&self, checker: &mut Checker, formula: &Formula, budget: &Budget) -> Checked {
        if let Some(vectors) = self.checking.vectors {
            let verdict = vectors.check(self.checking.net, formula, budget);
            return Checked::new(verdict.map(Answer::Holds));
        }
        let verdict = checker.check(formula, budget);
        let technique = verdict.ok().map(|verdict| verdict.technique);
        Checked { technique, ..Checked::new(verdict.map(|verdict| Answer::Holds(verdict.holds))) }
    }

    fn decide_family(
        &self,
        family: &Family,
        (formula, is_global): (&Formula, bool),
        budget: &Budget,
    ) -> Checked {
        let verdict = match self.checking.vectors {
            Some(vectors) => vectors.check_family(family, formula, budget),
            None => family.check(formula, budget),
        };
        let verdict = match verdict {
            Ok(verdict) => verdict,
            Err(why) => return Checked::new(Err(why)),
        };
        let mut checked = Checked::new(Ok(Answer::Holds(verdict.holds)));
        if let Some(witness) =
            verdict.witness.as_ref().filter(|_| self.checking.traces(formula, false))
        {
            let mut net = family.net().to_builder();
            for (&place, &count) in family.varied().iter().zip(witness) {
                net.tokens(place, count);
            }
            let net = net.build().expect("a family's markings are within the capacities");
            checked = self.checking.with_evidence(
                checked,
                &mut self.checker(&net),
                (formula, is_global),
                budget,
            );
        }
        Checked { witness: verdict.witness, ..checked }
    }

    /// Deals the engines out to the allowance's threads. `None` if they all gave up and some lacked
    /// memory, which one checker with all of it may not.
    fn race(
        &self,
        (formula, is_global): (&Formula, bool),
        allowance: &Allowance,
    ) -> Option<Checked> {
        let lanes = allowance.threads.min(Checker::LANES);
        let runner = |lane, budget: &Budget| {
            let mut checker = self.checker(self.checking.net).in_lane(lane, lanes);
            let checked = self.decide(&mut checker, formula, budget);
            match checked.answer {
                Ok(_) => Ok((checked, checker)),
                Err(why) => Err(why),
            }
        };
        let finish = |(checked, mut checker), budget: &Budget| {
            self.checking.with_evidence(checked, &mut checker, (formula, is_global), budget)
        };
        match allowance.race(lanes, runner, finish) {
            Ok(checked) => Some(checked),
            Err(reasons) if reasons.contains(&Unknown::Stopped) => {
                Some(Checked::new(Err(Unknown::Stopped)))
            }
            Err(reasons) if reasons.contains(&Unknown::Memory) || reasons.len() < lanes => None,
            Err(reasons) => Some(Checked::new(Err(reasons[0]))),
        }
    }
}

impl<'a> Batch for Run<'_, 'a> {
    /// The checker of the net, and that of a folded net's skeleton.
    type State = (Checker<'a>, Option<Checker<'a>>);
    type Output = Checked;

    fn tasks(&self) -> usize {
        self.checking.properties.len()
    }

    fn start(&self) -> Self::State {
        let Checking { net, folded, .. } = *self.checking;
        (self.checker(net), folded.map(|folded| self.checker(&folded.skeleton.net)))
    }

    fn work(&self, state: &mut Self::State, task: usize, allowance: &Allowance) -> Checked {
        let ((checker, of_skeleton), Property { id, query, is_global, .. }) =
            (state, self.checking.properties[task]);
        let (Some(folded), Some(of_skeleton)) = (self.checking.folded, of_skeleton) else {
            let mut checked = self.answer(checker, (query, *is_global), allowance);
            if self.checking.proves {
                // The search for the proof may need the checker's memory.
                *checker = self.checker(self.checking.net);
                checked.proof = self.checking.proof((id, query), &checked, &allowance.budget());
            }
            return checked;
        };
        match (Attempt { folded, of_skeleton, of_unfolded: checker, allowance }).begin(query) {
            Rest::Done(checked) => checked,
            Rest::Unfolded(query) => self.answer(checker, (&query, false), allowance),
        }
    }

    fn set_time(checked: &mut Checked, time: Duration) {
        checked.time = time;
    }

    fn is_starved(checked: &Checked) -> bool {
        checked.answer == Err(Unknown::Memory)
            || matches!(checked.trace, Some(Err(Unknown::Memory)))
    }

    fn better(first: Checked, second: Checked) -> Checked {
        if first.answer.is_ok() && second.answer.is_err() { first } else { second }
    }
}
