//! Who works on an inquiry, and for how long. The tasks take turns, counted in steps, and each round
//! is longer than the last. Each task goes on from what the others have closed.

use alloc::vec::Vec;

use super::constants::Constants;
use super::inquiry::Inquiry;
use super::ladder::Ladder;
use super::ladder::lifted::Lifted;
use super::ladder::narrow::narrowed;
use super::learner::Learner;
use super::learner::guesses;
use super::points::Points;
use super::question::AnswerOver;
use super::shape::Shape;
use super::space::tracked::Guess;
use crate::budget::{Meter, Metered, Unknown};
use crate::solver::Domain;

/// The steps of one share in the first round. Each round doubles them.
const FIRST_TURN: u64 = 4_000;

/// The rounds that tasks which cannot finish by themselves get, once the others have failed.
const LAST_ROUNDS: u32 = 2;

/// From this round on, tasks that seldom succeed get their turn too. It comes after seconds.
const LATE_ROUND: u32 = 8;

/// With all of more places than this varied, single markings and flows say little.
const FEW_PLACES: usize = 12;

/// In this round a ladder over all markings that is still on its first grids gets a better order.
const NARROWING_ROUND: u32 = 5;
const NARROWING_STEPS: u64 = 200_000;

/// Which sums a ladder follows. Each kind but the first includes those of the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sums {
    None,
    Formula,
    Flows,
    Learnt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Task {
    /// Look for subformulas that the state equation proves constant.
    Equation,
    /// Ask the checker whether any value can reach a goal.
    Sources,
    Points,
    Learn,
    Climb(Domain, Sums),
}

/// The tasks in their order, with their shares of a round.
const TASKS: [(Task, u64); 11] = [
    (Task::Equation, 2),
    (Task::Climb(Domain::Reachable, Sums::None), 8),
    (Task::Climb(Domain::CareSet, Sums::None), 6),
    (Task::Climb(Domain::All, Sums::None), 3),
    (Task::Climb(Domain::CareSet, Sums::Formula), 6),
    (Task::Climb(Domain::All, Sums::Formula), 2),
    (Task::Points, 5),
    (Task::Sources, 2),
    (Task::Learn, 6),
    (Task::Climb(Domain::CareSet, Sums::Learnt), 12),
    (Task::Climb(Domain::CareSet, Sums::Flows), 2),
];

pub(super) struct Tasks<'n> {
    round: u32,
    next: usize,
    /// The tasks that ran out of memory or counts, what the last one lacked, and the round after
    /// which the others give up.
    failed: Vec<Task>,
    failure: Unknown,
    last_round: u32,
    shape: Option<Shape<'n>>,
    /// The ladder of each task that has one, with its sums.
    ladders: [Option<(Ladder, Vec<Guess>)>; TASKS.len()],
    points: Option<Points>,
    learner: Option<Learner>,
    /// Sums that the caller knows to matter. They count as the formula's.
    pub(super) hints: Vec<Guess>,
    constants: Constants,
}

impl<'n> Tasks<'n> {
    pub(super) fn new(inquiry: &Inquiry<'n>) -> Self {
        Self {
            round: 0,
            next: 0,
            failed: Vec::new(),
            failure: Unknown::Memory,
            last_round: u32::MAX,
            shape: None,
            ladders: Default::default(),
            points: (inquiry.question.over == AnswerOver::Values)
                .then(|| Points::new(inquiry.question.net)),
            learner: None,
            hints: Vec::new(),
            constants: Constants::default(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let ladders: usize = self.ladders.iter().flatten().map(|(ladder, _)| ladder.bytes()).sum();
        let shape = self.shape.as_ref().map_or(0, |shape| shape.structure.bytes());
        ladders + shape + self.learner.as_ref().map_or(0, Learner::bytes)
    }

    /// Works until nothing is open.
    pub(super) fn settle(&mut self, inquiry: &mut Inquiry<'n>, meter: &Meter) -> Metered<()> {
        while !inquiry.is_settled() {
            self.turn(inquiry, meter)?;
        }
        Ok(())
    }

    /// Looks for sums that would make a closed answer shorter.
    pub(super) fn explain(&mut self, inquiry: &mut Inquiry<'n>, meter: &Meter) -> Metered<()> {
        self.learner.iter_mut().try_for_each(|learner| learner.explain(inquiry, meter))
    }

    /// Gives the next task its turn.
    pub(super) fn turn(&mut self, inquiry: &mut Inquiry<'n>, meter: &Meter) -> Metered<()> {
        meter.spend(1)?;
        if self.next == TASKS.len() {
            (self.round, self.next) = (self.round + 1, 0);
            let climbs = self.ladders.iter().any(Option::is_some) || self.failed.is_empty();
            if !climbs {
                self.last_round = self.last_round.min(self.round + LAST_ROUNDS);
            }
            if self.round > self.last_round {
                return Err(self.failure);
            }
        }
        let (index, (task, shares)) = (self.next, TASKS[self.next]);
        self.next += 1;
        if self.failed.contains(&task) || !self.applies(task, inquiry) {
            self.ladders[index] = None;
            return Ok(());
        }
        let steps = (FIRST_TURN << self.round.min(40)) * self.shares(task, shares);

        let own = self.ladders[index].as_ref().map_or(0, |(ladder, _)| ladder.bytes());
        let held = self.bytes() - own + inquiry.bytes();
        let work = || match task {
            Task::Equation => self.use_equation(inquiry, steps, meter),
            Task::Sources => self.constants.by_checker(inquiry, steps, meter),
            Task::Points => self.use_points(inquiry, steps, meter),
            Task::Learn => match (&mut self.learner, &self.shape) {
                (Some(learner), Some(shape)) => {
                    learner.learn(inquiry, &shape.structure, self.round, meter)
                }
                _ => Ok(()),
            },
            Task::Climb(domain, sums) => self.climb(index, (domain, sums), inquiry, meter),
        };
        // The analysis of the net cannot be taken up again, so it gets a long turn.
        let steps = if task == Task::Equation { steps * 8 } else { steps };
        match meter.holding(held, || meter.slice(steps, work)) {
            Err(why @ (Unknown::Memory | Unknown::Overflow)) => {
                self.failed.push(task);
                (self.failure, self.ladders[index]) = (why, None);
                Ok(())
            }
            other => other.map(drop),
        }
    }

    /// Once a slanted border has been seen, no task without sums is likely to finish.
    fn shares(&self, task: Task, usual: u64) -> u64 {
        match task {
            // Over all markings, finer grids only follow the formula's own sums in stairs.
            Task::Climb(Domain::All, Sums::None) if self.has_outlived_plain_grids() => {
                (self.round >= LATE_ROUND).into()
            }
            Task::Climb(Domain::All, Sums::Formula) if self.has_outlived_plain_grids() => 2 * usual,
            _ if self.learnt().is_empty() => usual,
            Task::Learn => 2 * usual,
            Task::Climb(Domain::All | Domain::CareSet, Sums::None) | Task::Points => {
                usual.div_ceil(3)
            }
            _ => usual,
        }
    }

    /// Whether the formula has sums, and the first grids without them are done.
    fn has_outlived_plain_grids(&self) -> bool {
        let ladder = |sums| {
            let at = TASKS.iter().position(|row| row.0 == Task::Climb(Domain::All, sums))?;
            self.ladders[at].as_ref().map(|(ladder, _)| ladder)
        };
        ladder(Sums::Formula).is_some()
            && ladder(Sums::None).is_some_and(|plain| !plain.is_coarse())
    }

    fn applies(&self, task: Task, inquiry: &Inquiry) -> bool {
        let is_finite = inquiry.start.iter().all(|range| range.1.is_some());
        // From all markings, all markings are reached.
        let is_everywhere = inquiry
            .question
            .net
            .places()
            .all(|p| inquiry.start[p.index()] == (0, inquiry.question.net.capacity(p)));
        let is_all_varied = inquiry.question.varied.len() == inquiry.start.len();
        let is_tiny = inquiry.start.len() <= FEW_PLACES;
        let with_sums = inquiry.question.with_sums;
        let exact = self
            .ladders
            .iter()
            .position(|slot| slot.as_ref().is_some_and(|slot| slot.0.is_exact()));
        match task {
            Task::Climb(..) if exact.is_some_and(|exact| TASKS[exact].0 != task) => false,
            Task::Equation => self.shape.is_none() || !is_everywhere,
            Task::Sources => !is_all_varied,
            Task::Points => self.points.is_some() && (!is_all_varied || is_tiny || is_finite),
            Task::Learn => with_sums && self.learner.is_some() && !is_finite,
            Task::Climb(_, sums) if sums != Sums::None && !with_sums => false,
            Task::Climb(Domain::Reachable, _) => is_finite,
            // A monitor is the smaller for each marking that its scope leaves out.
            Task::Climb(Domain::All, _) => {
                inquiry.question.over == AnswerOver::Values || self.round >= LATE_ROUND
            }
            Task::Climb(Domain::CareSet, Sums::None | Sums::Formula) => {
                !is_all_varied || inquiry.question.over != AnswerOver::Values
            }
            Task::Climb(Domain::CareSet, Sums::Flows) if is_all_varied => {
                is_tiny || self.round >= LATE_ROUND
            }
            Task::Climb(Domain::CareSet, _) => true,
        }
    }

    fn learnt(&self) -> &[Guess] {
        self.learner.as_ref().map_or(&[], Learner::learnt)
    }

    fn use_equation(
        &mut self,
        inquiry: &mut Inquiry<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let shape = match &mut self.shape {
            Some(shape) => shape,
            slot => {
                let shape = slot.insert(Shape::of(inquiry, meter)?);
                self.learner = Learner::new(inquiry, &shape.structure);
                if inquiry.question.with_sums {
                    inquiry.space.ideas = guesses::of_flows(inquiry, shape);
                }
                shape
            }
        };
        self.constants.by_equation(inquiry, &mut shape.structure, steps / 4, meter)
    }

    fn use_points(&mut self, inquiry: &mut Inquiry, steps: u64, meter: &Meter) -> Metered<()> {
        let Some(points) = &mut self.points else { return Ok(()) };
        points.begin_turn(steps);
        while !inquiry.is_settled() {
            points.advance(inquiry, meter)?;
        }
        Ok(())
    }

    fn climb(
        &mut self,
        index: usize,
        (domain, sums): (Domain, Sums),
        inquiry: &mut Inquiry,
        meter: &Meter,
    ) -> Metered<()> {
        let learnt = self.learnt().to_vec();
        let Some(shape) = &mut self.shape else { return Ok(()) };
        let bounds = shape.bounds(&inquiry.start);
        let of_formula = [guesses::of_formula(inquiry, &bounds), self.hints.clone()].concat();
        let mut guesses = match sums {
            Sums::None => Vec::new(),
            Sums::Formula => of_formula.clone(),
            Sums::Flows => guesses::of_flows(inquiry, shape),
            Sums::Learnt => learnt.clone(),
        };
        if guesses.is_empty() && sums != Sums::None {
            self.ladders[index] = None;
            return Ok(());
        }
        if sums == Sums::Flows {
            guesses.extend(learnt.into_iter().filter(|guess| matches!(guess, Guess::Remainder(_))));
        }
        if matches!(sums, Sums::Flows | Sums::Learnt) {
            guesses.extend(of_formula);
        }
        // A ladder starts again when it can be much smaller, or has other sums to follow.
        let is_tighter = |(new, old): (&Option<u32>, &Option<u32>)| {
            new.is_some_and(|new| old.is_none_or(|old| new < old / 2))
        };
        let (slot, round) = (&mut self.ladders[index], self.round);
        slot.take_if(|(ladder, old)| {
            let is_stuck = domain == Domain::All && round == NARROWING_ROUND && ladder.is_coarse();
            !ladder.is_exact()
                && (is_stuck
                    || *old != guesses
                    || bounds.iter().zip(&ladder.bounds).any(is_tighter))
        });
        if slot.is_none() {
            let mut order = match &inquiry.order {
                Some(order)
                    if inquiry.question.varied.len() == bounds.len()
                        || inquiry.question.over != AnswerOver::Values =>
                {
                    order.clone()
                }
                _ => shape.structure.order(domain == Domain::CareSet, meter)?,
            };
            if domain == Domain::All && round >= NARROWING_ROUND {
                order = narrowed(order, inquiry, NARROWING_STEPS, meter)?;
            }
            meter.spend(4 * (1 + guesses.len()) * shape.structure.transitions.len())?;
            let lifted = Lifted::new(&shape.structure, &guesses).ok_or(Unknown::Overflow)?;
            *slot = Some((Ladder::new(domain, lifted, &order, bounds), guesses));
        }
        slot.iter_mut().try_for_each(|(ladder, _)| ladder.climb(inquiry, shape, meter))
    }
}
