//! The bindings under which a transition is enabled in one marking: a join of the tokens there.

use std::ops::ControlFlow;

use super::marking::{Marking, Move};
use super::pace::{Halt, Pace};
use crate::unfold::allowance::Allowance;
use crate::unfold::bindings::{Problem, Step};
use crate::unfold::domain::Tokens;
use crate::unfold::{Colour, ColouredNet, Role, Transition};

/// What is kept for one transition.
pub struct Rule<'a> {
    transition: &'a Transition,
    problem: Problem,
    /// One that starts at each input, or a single one if there is no input.
    plans: Vec<Vec<Step>>,
    /// Where in its list the last search found its first token.
    cursor: usize,
    /// The marking's clock when it was last found to be disabled.
    disabled_at: Option<u64>,
}

/// What evaluating arcs needs.
pub struct Scratch {
    pub allowance: Allowance,
    pub tokens: Tokens,
    pub moves: Vec<Move>,
}

impl Scratch {
    /// Replaces `moves` by what the arcs of one role move, with each colour of a place once.
    pub fn evaluate(
        &mut self,
        (transition, role): (&Transition, Role),
        binding: &[Colour],
        marking: &Marking<'_>,
    ) -> Result<(), Halt> {
        self.moves.clear();
        for arc in transition.arcs.iter().filter(|arc| arc.role == role) {
            let (place, weight) = (arc.place, arc.weight.number().ok_or(Halt)?);
            let Self { tokens, allowance, .. } = self;
            marking.domains[place].evaluate(&arc.tokens, binding, tokens, allowance)?;
            for &(colour, count) in self.tokens.iter().filter(|_| weight > 0) {
                let count = u32::try_from(i128::from(count) * i128::from(weight)).or(Err(Halt))?;
                self.moves.push(Move { place, colour, count: count.into() });
            }
        }
        self.moves.sort_unstable_by_key(|moved| (moved.place, moved.colour));
        self.moves.dedup_by(|next, kept| {
            let is_same = (next.place, next.colour) == (kept.place, kept.colour);
            kept.count += if is_same { next.count } else { 0 };
            is_same
        });
        Ok(())
    }
}

/// Gets each binding, and says whether to go on.
pub type Visit<'v> = dyn FnMut(&[Colour]) -> ControlFlow<()> + 'v;

impl<'a> Rule<'a> {
    pub fn new(
        transition: &'a Transition,
        net: &ColouredNet,
        marking: &mut Marking<'_>,
        allowance: &mut Allowance,
    ) -> Result<Self, Halt> {
        let (problem, mut plans) = (Problem::with_inputs(transition, net), Vec::new());
        for input in 0..problem.inputs.len() {
            let rest = problem.plan(Some(input), allowance)?;
            plans.push(Vec::from_iter([Step::Match { input, known: 0 }].into_iter().chain(rest)));
        }
        if plans.is_empty() {
            plans.push(problem.plan(None, allowance)?);
        }
        for step in plans.iter().flatten() {
            if let &Step::Match { input, known } = step {
                marking.index(problem.inputs[input].place, known);
            }
        }
        Ok(Self { transition, problem, plans, cursor: 0, disabled_at: None })
    }

    /// Visits the enabled bindings. A `skip` of 0 goes on where the last search ended, and any other
    /// starts elsewhere.
    pub fn search(
        &mut self,
        marking: &Marking<'_>,
        skip: usize,
        (scratch, pace): (&mut Scratch, &mut Pace<'_>),
        visit: &mut Visit<'_>,
    ) -> Result<(), Halt> {
        pace.spend(1)?;
        // Only a new token can enable it.
        let mut takes = self.transition.arcs.iter().filter(|arc| arc.role == Role::Takes);
        if self.disabled_at.is_some_and(|at| takes.all(|arc| marking.last_gain(arc.place) <= at)) {
            return Ok(());
        }
        let inputs = self.problem.inputs.iter().enumerate();
        let fewest = inputs.min_by_key(|(_, input)| marking.colours(input.place));
        let (binding, cursor) = (vec![0; self.problem.sorts.len()], None);
        let mut join = Join { rule: self, marking, skip, scratch, pace, visit, binding, cursor };
        _ = join.run(&self.plans[fewest.map_or(0, |input| input.0)], self.cursor, None)?;
        let found = join.cursor;
        self.disabled_at = found.is_none().then_some(marking.clock);
        self.cursor = found.unwrap_or(self.cursor);
        Ok(())
    }
}

struct Join<'j, 'p, 'v> {
    rule: &'j Rule<'j>,
    marking: &'j Marking<'j>,
    skip: usize,
    scratch: &'j mut Scratch,
    pace: &'j mut Pace<'p>,
    visit: &'j mut Visit<'v>,
    binding: Vec<Colour>,
    /// That of the last binding that was enabled.
    cursor: Option<usize>,
}

impl Join<'_, '_, '_> {
    /// The first step starts at `from`. `first` is the position of the plan's first token.
    fn run(
        &mut self,
        steps: &[Step],
        from: usize,
        first: Option<usize>,
    ) -> Result<ControlFlow<()>, Halt> {
        self.pace.spend(1)?;
        let Some((step, rest)) = steps.split_first() else { return self.finish(first) };
        let skip = self.skip.rotate_left(7 * rest.len() as u32).wrapping_add(from);
        let round = |count: usize| (0..count).map(move |at| (at + skip % count) % count);
        match step {
            Step::Check(condition) => {
                self.pace.spend(self.rule.problem.size / 8)?;
                if condition.value(&self.binding, &[]).or(Err(Halt))? != 0 {
                    return self.run(rest, 0, first);
                }
            }
            Step::Choose(variable, candidates) => {
                let (sort, mut intervals) = (&self.rule.problem.sorts[*variable], Vec::new());
                candidates.push(&self.binding, (sort.first(), sort.last()), &mut intervals);
                for (low, high) in round(intervals.len()).map(|at| intervals[at]) {
                    for position in round((high - low) as usize + 1) {
                        self.binding[*variable] = low + position as Colour;
                        if self.run(rest, 0, first)?.is_break() {
                            return Ok(ControlFlow::Break(()));
                        }
                    }
                }
            }
            &Step::Match { input, known } => {
                let (marking, input) = (self.marking, &self.rule.problem.inputs[input]);
                let domain = &marking.domains[input.place];
                let key = domain.key(known, input.variables.iter().map(|&at| self.binding[at]));
                let colours = marking.matching(input.place, known, &key);
                for position in round(colours.len()) {
                    for (&at, colour) in
                        input.variables.iter().zip(domain.indices(colours[position]))
                    {
                        self.binding[at] = colour;
                    }
                    if self.run(rest, 0, first.or(Some(position)))?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The join has found one token for some of the arcs. All must have enough.
    fn finish(&mut self, first: Option<usize>) -> Result<ControlFlow<()>, Halt> {
        let (transition, marking) = (self.rule.transition, self.marking);
        let binding = &self.binding[..transition.variables.len()];
        self.scratch.evaluate((transition, Role::Takes), binding, marking)?;
        self.pace.spend(2 * self.scratch.moves.len() as u64)?;
        let lacks = |taken: &Move| marking.count(taken.place, taken.colour) < taken.count;
        if self.scratch.moves.iter().any(lacks) {
            return Ok(ControlFlow::Continue(()));
        }
        self.cursor = first.or(Some(0));
        Ok((self.visit)(binding))
    }
}
