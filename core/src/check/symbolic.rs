//! Brackets within a care set: a set that holds every reachable marking, and few others.
//! Such a bracket is true of reachable markings only, so it never leaves the checker.

use alloc::vec::Vec;

use super::facts::Facts;
use super::model::Model;
use crate::budget::{Meter, Work};
use crate::diagram::{Diagram, Set};
use crate::formula::{Node, Term, Terms};
use crate::solver::{
    Brackets, Effort, Engine, Evaluator, Grid, Landmarks, Side, Universe, comparison_set,
};
use crate::{Comparison, PlaceId};

pub(super) struct Symbolic<'n> {
    diagram: Diagram<'n>,
    cares: bool,
    known: Brackets<Set>,
    universe: Universe<Set>,
    /// The care set of each grid so far.
    care_sets: Vec<(Grid, Set)>,
    /// The grid and effort in hand, and the terms that have had their turn on them.
    stage: (u32, Effort),
    grid: Option<Grid>,
    done: Vec<Term>,
}

impl<'n> Symbolic<'n> {
    pub(super) fn new(model: &Model<'n>, order: Vec<PlaceId>, cares: bool) -> Self {
        Self {
            diagram: Diagram::new(model.net, order)
                .with_bounds(model.net.places().map(|p| model.most(p)).collect()),
            cares,
            known: Brackets::default(),
            universe: Universe { inside: Set::EVERYTHING, unreachable: Set::NOTHING, exact: false },
            care_sets: Vec::new(),
            stage: (1, Effort::Plain),
            grid: None,
            done: Vec::new(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.diagram.bytes()
            + 2 * self.care_sets.iter().map(|(grid, _)| grid.bytes()).sum::<usize>()
    }

    /// Whether the care set is exactly the reachable set.
    pub(super) fn is_exact(&self) -> bool {
        self.universe.exact && self.cares
    }

    /// Goes back to the first grid, for a new formula.
    pub(super) fn restart(&mut self) {
        self.done.clear();
        if !self.is_exact() {
            self.universe =
                Universe { inside: Set::EVERYTHING, unreachable: Set::NOTHING, exact: false };
            (self.stage, self.grid) = ((1, Effort::Plain), None);
            self.known.clear();
        }
    }

    /// The value of a term in a reachable marking, where its bracket shows it.
    pub(super) fn value(&self, term: Term, marking: &[u32]) -> Option<bool> {
        let bracket = self.known.get(&term.positive())?;
        let holds = self.diagram.contains(&bracket.certain, marking);
        let decided = holds
            || bracket.certain == bracket.possible
            || !self.diagram.contains(&bracket.possible, marking);
        decided.then_some(holds != term.is_negated())
    }

    /// If the bracket shows that `term` holds, for how many additions of `drift` it still does.
    pub(super) fn horizon(&self, term: Term, marking: &[u32], drift: &[i64]) -> Option<u64> {
        let bracket = self.known.get(&term.positive())?;
        let set = if term.is_negated() { !bracket.possible } else { bracket.certain };
        self.diagram.contains(&set, marking).then(|| self.diagram.horizon(set, marking, drift))
    }

    /// Makes the care set the reachable set itself.
    pub(super) fn reach_exactly(&mut self, model: &Model, meter: &Meter) -> Work<()> {
        if !self.is_exact() {
            let start = self.diagram.singleton(model.net.initial_marking(), meter)?;
            let inside =
                self.diagram.forward((start, Set::EVERYTHING), &model.transitions, false, meter)?;
            let maxima = self.diagram.maxima(inside, meter)?;
            self.settle(inside, &maxima);
        }
        Ok(())
    }

    /// Takes `inside` as the reachable set, for this and every later formula.
    fn settle(&mut self, inside: Set, maxima: &[u32]) {
        let grid = Grid::exact(maxima);
        self.diagram.use_grid(&grid);
        self.grid = Some(grid);
        self.universe = Universe { inside, unreachable: Set::NOTHING, exact: true };
    }

    /// The forward reach, grown on the grid, within the cells where a marking meets each invariant.
    fn care_set(&mut self, model: &Model, grid: &Grid, meter: &Meter) -> Work<Set> {
        if let Some(&(_, inside)) = self.care_sets.iter().find(|(other, _)| other == grid) {
            return self.diagram.intersection(&inside, &self.universe.inside, meter);
        }
        let diagram = &mut self.diagram;
        let mut within = self.universe.inside;
        for invariant in model.invariants.iter() {
            let exact = |&(place, _): &(PlaceId, i64)| grid.axis(place).is_exact();
            if invariant.terms().iter().all(exact) {
                continue;
            }
            for sign in [1, -1] {
                let terms = invariant
                    .terms()
                    .iter()
                    .map(|&(place, weight)| (place, sign * weight))
                    .collect();
                let half = Comparison { terms, bound: i128::from(sign) * invariant.total() };
                // An invariant that is too costly is left out.
                let narrowed = meter.slice(20_000 * u64::from(self.stage.0), || {
                    let cells = comparison_set(diagram, grid, &half, Side::Possible, meter)?;
                    diagram.intersection(&within, &cells, meter)
                })?;
                within = narrowed.unwrap_or(within);
            }
        }
        let start = diagram.singleton(model.net.initial_marking(), meter)?;
        let start = diagram.round(&start, Side::Possible, meter)?;
        let start = diagram.intersection(&start, &within, meter)?;
        let inside = diagram.forward((start, within), &model.transitions, true, meter)?;
        self.care_sets.push((grid.clone(), inside));
        Ok(inside)
    }

    /// Narrows the brackets under `root` until something new goes into `facts`. If the budget runs
    /// out, the next call goes on from the same term.
    pub(super) fn refine(
        &mut self,
        model: &Model,
        terms: &Terms,
        root: Term,
        facts: &mut Facts,
        meter: &Meter,
    ) -> Work<()> {
        loop {
            if self.grid.is_none() {
                self.next_grid(model, terms, root, meter)?;
            }
            if self.narrow_all(model, terms, root, facts, meter)? {
                return Ok(());
            }
            self.done.clear();
            self.stage = match self.stage {
                (k, Effort::Plain) => (k, Effort::Drain),
                (k, Effort::Drain) if k > 1 => (k, Effort::Whole),
                (k, _) => {
                    self.grid = None;
                    (k.checked_mul(2).ok_or(crate::Unknown::Overflow)?, Effort::Plain)
                }
            };
        }
    }

    fn next_grid(&mut self, model: &Model, terms: &Terms, root: Term, meter: &Meter) -> Work<()> {
        let mut landmarks = Landmarks::new(model.net, |place| model.most(place));
        terms.atoms(root).for_each(|comparison| landmarks.add_comparison(comparison));
        let grid = landmarks.grid(self.stage.0, meter)?;
        self.diagram.use_grid(&grid);
        if !self.cares {
            self.universe.exact = model.net.places().all(|place| grid.axis(place).is_exact());
            self.grid = Some(grid);
            return Ok(());
        }
        let inside = self.care_set(model, &grid, meter)?;
        let maxima = self.diagram.maxima(inside, meter)?;
        if model.net.places().zip(&maxima).all(|(place, &most)| grid.axis(place).is_exact_to(most))
        {
            // No firing was rounded, so nothing unreachable came in.
            self.settle(inside, &maxima);
        } else {
            self.universe = Universe { inside, unreachable: !inside, exact: false };
            self.grid = Some(grid);
        }
        Ok(())
    }

    fn narrow_all(
        &mut self,
        model: &Model,
        terms: &Terms,
        root: Term,
        facts: &mut Facts,
        meter: &Meter,
    ) -> Work<bool> {
        let Self { cares, diagram, known, universe, done, stage, grid: Some(grid), .. } = self
        else {
            return Ok(false);
        };
        let (net, transitions, effort) = (model.net, &model.transitions[..], stage.1);
        let mut evaluator = Evaluator {
            engine: diagram,
            net,
            grid,
            universe,
            transitions,
            recurrent: &model.recurrent,
            effort,
            meter,
        };
        let mut questions = terms.questions(root);
        questions.sort_by_key(|&question| terms.depth(question));
        for question in questions {
            for term in terms.below(question) {
                meter.spend(1)?;
                if done.binary_search(&term).is_ok() {
                    continue;
                }
                // The initial marking reaches every marking of an exact care set.
                if let Node::Until { hold: Term::TRUE, goal } = terms[term]
                    && term == question
                    && universe.exact
                    && *cares
                {
                    facts.initially(term, evaluator.lookup(known, goal)?.possible != Set::NOTHING);
                    return Ok(true);
                }
                evaluator.narrow(terms, term, known)?;
                done.insert(done.partition_point(|&other| other < term), term);
                let bracket = evaluator.lookup(known, term)?;
                if (bracket.possible == Set::NOTHING || bracket.certain == universe.inside)
                    && term != Term::TRUE
                {
                    facts.always(term, bracket.possible != Set::NOTHING);
                    return Ok(true);
                }
            }
            let bracket = evaluator.lookup(known, question)?;
            let holds = evaluator.engine.contains(&bracket.certain, net.initial_marking());
            if holds || !evaluator.engine.contains(&bracket.possible, net.initial_marking()) {
                facts.initially(question, holds);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
