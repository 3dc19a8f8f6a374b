//! Carrying out a plan.

use super::candidates::Intervals;
use super::marked::Marked;
use super::plan::{Problem, Step};
use crate::unfold::allowance::Allowance;
use crate::unfold::coloured::Transition;
use crate::unfold::domain::Rank;
use crate::unfold::refusal::{Refusal, Result};
use crate::unfold::sort::Colour;

/// The bindings of one transition, end to end.
#[derive(Default)]
pub struct Bindings {
    pub colours: Vec<Colour>,
    pub count: usize,
}

impl Bindings {
    pub fn get(&self, position: usize) -> &[Colour] {
        let arity = self.colours.len() / self.count;
        &self.colours[position * arity..][..arity]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Colour]> + Clone {
        (0..self.count).map(|position| self.get(position))
    }

    pub(super) fn sort(&mut self) {
        if !self.iter().is_sorted() {
            let mut sorted = Vec::from_iter(self.iter());
            sorted.sort_unstable();
            self.colours = sorted.concat();
        }
    }
}

/// The search for one transition's bindings.
pub struct Search<'a> {
    transition: &'a Transition,
    pub problem: Problem,
    binding: Vec<Colour>,
    intervals: Intervals,
    /// Whether a part of the guard has had no value. The parts are checked out of order, so only
    /// the whole guard can say whether that is an error.
    is_suspect: bool,
    pub found: Bindings,
}

/// What a search works in.
pub struct Context<'c> {
    pub marked: &'c Marked<'c>,
    /// The input that is matched to the newest element. Those before it must match older ones, so
    /// that each binding is found once.
    pub first: usize,
    pub allowance: &'c mut Allowance,
}

impl<'a> Search<'a> {
    pub fn new(transition: &'a Transition, problem: Problem) -> Self {
        let (binding, intervals) = (vec![0; problem.sorts.len()], Vec::new());
        Self {
            transition,
            problem,
            binding,
            intervals,
            is_suspect: false,
            found: Bindings::default(),
        }
    }

    pub fn bind(&mut self, input: usize, element: Rank, marked: &Marked<'_>) {
        let input = &self.problem.inputs[input];
        for (&variable, colour) in
            input.variables.iter().zip(marked.domains[input.place].indices(element))
        {
            self.binding[variable] = colour;
        }
    }

    pub fn run(&mut self, steps: &[Step], context: &mut Context<'_>) -> Result<()> {
        context.allowance.spend(1)?;
        let Some((step, rest)) = steps.split_first() else { return self.record(context.allowance) };
        match step {
            Step::Check(condition) => {
                context.allowance.spend(self.problem.size / 16)?;
                let value = condition.value(&self.binding, &[]);
                self.is_suspect |= value.is_err();
                if value != Ok(0) {
                    self.run(rest, context)?;
                }
            }
            Step::Choose(variable, candidates) => {
                let (start, sort) = (self.intervals.len(), &self.problem.sorts[*variable]);
                candidates.push(&self.binding, (sort.first(), sort.last()), &mut self.intervals);
                for at in start..self.intervals.len() {
                    for colour in self.intervals[at].0..=self.intervals[at].1 {
                        self.binding[*variable] = colour;
                        self.run(rest, context)?;
                    }
                }
                self.intervals.truncate(start);
            }
            &Step::Match { input, known } => {
                let (marked, wanted) = (context.marked, &self.problem.inputs[input]);
                let mut colours = wanted.variables.iter().map(|&variable| self.binding[variable]);
                let newest = marked.newest().filter(|newest| newest.0 == wanted.place);
                let skipped = newest.filter(|_| input < context.first).map(|newest| newest.1);
                for element in marked.matching(wanted.place, known, &mut colours) {
                    if Some(element) != skipped {
                        self.bind(input, element, marked);
                        self.run(rest, context)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn record(&mut self, allowance: &mut Allowance) -> Result<()> {
        let binding = &self.binding[..self.transition.variables.len()];
        if self.is_suspect {
            let undefined = |why| {
                let name = self.transition.instance_name(binding);
                Refusal::invalid(format!("in the guard of `{name}`, {why}"))
            };
            if self.transition.guard.value(binding, &[]).map_err(|why| undefined(why.cause()))? == 0
            {
                return Ok(());
            }
        }
        self.found.colours.extend_from_slice(binding);
        self.found.count += 1;
        allowance.add_instance(self.transition.arcs.len() as u64)
    }
}
