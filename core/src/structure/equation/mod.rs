//! The state equation: a reachable marking is the start plus some number of each transition's
//! effect. It allows more than the net does, so only its "no" is proof.

mod approach;
mod bounds;
mod clauses;
mod cover;
mod cuts;
mod goal;
mod moves;
mod recurrent;
mod refine;
mod search;
mod separator;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::linear::{Program, TOLERANCE, Variable, Weighted};
use crate::budget::{Meter, Metered};
use crate::formula::{Node, Term, Terms};
use crate::hash::{HashMap, HashSet};
use crate::id::TransitionId;
use crate::net::Net;
use goal::{Meaning, Translation, value_in};
use moves::Moves;
use search::Undo;

pub(crate) use approach::{Approach, Interval};
pub(crate) use clauses::{Clauses, Literal};
pub(crate) use cover::{Ceiling, Estimate};
pub(crate) use recurrent::recurrent;
pub(crate) use separator::{Answer, Constraint, Separation, Separator};

/// How closely a solution must resemble a run. Each kind refutes more than the one before, at a
/// higher cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rigour {
    /// Transitions may fire by fractions.
    Fractions,
    /// They fire whole, no trap is emptied, and no firings wait on each other.
    Cuts,
    /// Also, the last firing is what made the goal true.
    LastFiring,
}

/// The equation of one net and start, with all that has been learnt about it. A question that is
/// cut short goes on where it was when it is asked again.
pub(crate) struct StateEquation {
    moves: Moves,
    /// The transitions from this number on only stand for a family's extra tokens. They do not keep
    /// a marking from being dead.
    pub(super) first_source: usize,
    program: Program,
    sums: HashMap<Weighted, Variable>,

    clauses: Clauses,
    /// The meaning of each unknown, and the reverse.
    meanings: Vec<Meaning>,
    literals: HashMap<Meaning, Literal>,
    /// Clauses that every run meets.
    cuts: Vec<[Literal; 2]>,
    known_cuts: HashSet<[Literal; 2]>,

    goal: Literal,
    /// How much of the trail is in the program's bounds, and how to take it out again.
    applied: usize,
    undos: Vec<Undo>,
    /// For each variable, the literals behind its lower and its upper bound.
    reasons: Vec<[Literal; 2]>,
    /// Where the trail has a disjunction.
    choices: Vec<usize>,
    /// Where among the choices and cuts to look next for one that is not met.
    cursor: usize,
    conflicts: u32,
    refinements: u32,
}

impl StateEquation {
    /// The equation of the runs of `transitions` from `start`; `None` if memory is lacking.
    pub(crate) fn new(
        net: &Net,
        transitions: &[TransitionId],
        start: &[u32],
        meter: &Meter,
    ) -> Metered<Option<Self>> {
        let moves = meter.attempt(u64::MAX, || Moves::new(net, transitions, start, meter))?;
        let mut equation = moves.map(Self::of);
        if let Some(equation) = &mut equation {
            for place in net.places() {
                net.capacity(place).into_iter().for_each(|most| equation.limit(place, most.into()));
            }
        }
        Ok(equation)
    }

    fn of(moves: Moves) -> Self {
        Self {
            program: moves.program(&moves.start),
            moves,
            first_source: usize::MAX,
            sums: HashMap::default(),
            clauses: Clauses::new(),
            meanings: vec![Meaning::All(Box::new([]))],
            literals: HashMap::default(),
            cuts: Vec::new(),
            known_cuts: HashSet::default(),
            goal: Literal::TRUE,
            applied: 0,
            undos: Vec::new(),
            reasons: Vec::new(),
            choices: Vec::new(),
            cursor: 0,
            conflicts: 0,
            refinements: 0,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        // The meanings and the sums hold about what the clauses and the rows do.
        self.moves.bytes() + self.program.bytes() + 2 * self.clauses.bytes()
    }

    /// Whether it is proved, within `steps`, that no reachable marking satisfies `all`.
    pub(crate) fn refutes(
        &mut self,
        terms: &Terms,
        all: &[Term],
        steps: u64,
        meter: &Meter,
    ) -> Metered<bool> {
        let refute = || self.refutes_with(Rigour::Cuts, terms, all, meter);
        Ok(meter.attempt(steps, refute)? == Some(true))
    }

    /// Whether it is proved that no reachable marking satisfies `all`.
    pub(crate) fn refutes_with(
        &mut self,
        rigour: Rigour,
        terms: &Terms,
        all: &[Term],
        meter: &Meter,
    ) -> Metered<bool> {
        let mut translation = Translation::new(self, terms, meter);
        let goal = match (rigour, all) {
            (Rigour::LastFiring, &[goal]) => translation.first_reached(goal)?,
            _ => translation.join(all.iter().copied(), true)?,
        };
        self.search(goal, rigour, meter)
    }

    /// Those of `term` and its negation that are worth trying to refute: the ones that ask
    /// something of a marking, and that the start is not seen to satisfy.
    pub(crate) fn doubts(&self, terms: &Terms, term: Term) -> impl Iterator<Item = Term> + use<> {
        let term = term.positive();
        let (doubts_truth, doubts_falsity) = match value_in(terms, term, &self.moves.start) {
            Some(holds) => (!holds, holds),
            None => {
                let joins = matches!(terms[term], Node::And(_));
                (joins, joins || !term == Term::DEADLOCK)
            }
        };
        [(term, doubts_truth), (!term, doubts_falsity)].into_iter().filter(|c| c.1).map(|c| c.0)
    }

    /// How often each transition fires, rounded up, in the solution that kept the last question
    /// from being refuted. It is only a hint at a run.
    pub(crate) fn firings(&self) -> impl Iterator<Item = (TransitionId, u64)> {
        let times = |count| libm::ceil(self.program.value(count) - TOLERANCE) as u64;
        let firings = self.moves.transitions.iter().copied().zip(self.moves.counts().map(times));
        firings.filter(|firing| firing.1 > 0)
    }

    /// Forgets all but the places' bounds, if earlier questions have left more behind than the net
    /// itself takes. That would slow each later one.
    pub(crate) fn tidy(&mut self) {
        let own = self.moves.tokens(self.moves.start.len()) as usize;
        if self.program.variables() - own > SPARE_ROWS + self.moves.start.len() / 2 {
            self.drop_decisions();
            let mut fresh = Self::of(core::mem::take(&mut self.moves));
            fresh.first_source = self.first_source;
            for tokens in fresh.moves.tokens(0)..own as Variable {
                fresh.program.set_bounds(tokens, self.program.bounds(tokens));
            }
            *self = fresh;
        }
    }
}

/// This many rows for sums and cuts cost little, however small the net.
const SPARE_ROWS: usize = 200;
