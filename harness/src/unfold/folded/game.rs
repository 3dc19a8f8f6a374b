//! The token game of a coloured net: firings without unfolding, and taking them back.

use std::ops::ControlFlow;

use super::enabled::{Rule, Scratch};
use super::marking::{Marking, Move};
use super::pace::{Halt, Pace};
use crate::unfold::allowance::Allowance;
use crate::unfold::{Colour, ColouredNet, Map, Options, Role};

/// What a move takes at most: on the trail, and as a new colour in the tables of its place.
const MOVE_BYTES: usize = 200;
const MOVE_STEPS: u64 = 5;

/// No count gets near the end of its type.
const MOST_TOKENS: i64 = 1 << 60;

pub struct Game<'a> {
    net: &'a ColouredNet,
    marking: Marking<'a>,
    rules: Vec<Rule<'a>>,
    /// The moves since the initial marking.
    trail: Vec<Move>,
    most_moves: usize,
    scratch: Scratch,
    pub pace: Pace<'a>,
}

impl<'a> Game<'a> {
    /// The net must be [ordinary](ColouredNet::is_ordinary).
    pub fn new(net: &'a ColouredNet, memory: usize, mut pace: Pace<'a>) -> Result<Self, Halt> {
        let mut marking = Marking::empty(crate::unfold::domains(net)?);
        let mut allowance = Allowance::new(&Options::default());
        let rules = net.transitions.iter().map(|t| Rule::new(t, net, &mut marking, &mut allowance));
        let rules = rules.collect::<Result<_, _>>()?;
        let (mut tokens, mut most_moves) = (Vec::new(), memory / MOVE_BYTES);
        for (place, declared) in net.places.iter().enumerate() {
            marking.domains[place].evaluate(&declared.tokens, &[], &mut tokens, &mut allowance)?;
            most_moves = most_moves.checked_sub(tokens.len()).ok_or(Halt)?;
            for &(colour, count) in &tokens {
                pace.spend(MOVE_STEPS)?;
                marking.apply(Move { place, colour, count: count as i64 });
            }
        }
        let scratch =
            Scratch { allowance: allowance.with_steps(u64::MAX), tokens, moves: Vec::new() };
        Ok(Self { net, marking, rules, trail: Vec::new(), most_moves, scratch, pace })
    }

    /// The tokens in each place.
    pub fn totals(&self) -> &[i64] {
        &self.marking.totals
    }

    /// The same for equal markings.
    pub fn hash(&self) -> u64 {
        self.marking.hash
    }

    /// Up to `most` bindings under which the transition is enabled. With a `skip` of 0 the search
    /// goes on where the last one ended, and any other starts it elsewhere.
    pub fn bindings(
        &mut self,
        transition: usize,
        most: usize,
        skip: usize,
    ) -> Result<Vec<Vec<Colour>>, Halt> {
        let (mut found, tools) = (Vec::new(), (&mut self.scratch, &mut self.pace));
        self.rules[transition].search(&self.marking, skip, tools, &mut |binding| {
            found.push(binding.to_vec());
            if found.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(found)
    }

    pub fn enables_any(&mut self, transitions: impl Iterator<Item = usize>) -> Result<bool, Halt> {
        for transition in transitions {
            if !self.bindings(transition, 1, 0)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn is_dead(&mut self) -> Result<bool, Halt> {
        self.enables_any(0..self.rules.len()).map(|is_live| !is_live)
    }

    /// The transition must be enabled under the binding. After an error, go [back](Self::back_to).
    pub fn fire(&mut self, transition: usize, binding: &[Colour]) -> Result<(), Halt> {
        for (role, sign) in [(Role::Takes, -1), (Role::Gives, 1)] {
            let arcs = (&self.net.transitions[transition], role);
            self.scratch.evaluate(arcs, binding, &self.marking)?;
            // Each move is taken back later.
            self.pace.spend(2 * MOVE_STEPS * self.scratch.moves.len() as u64)?;
            for &Move { place, colour, count } in &self.scratch.moves {
                if self.trail.len() >= self.most_moves || self.marking.totals[place] > MOST_TOKENS {
                    return Err(Halt);
                }
                let moved = Move { place, colour, count: sign * count };
                self.marking.apply(moved);
                self.trail.push(moved);
            }
        }
        Ok(())
    }

    /// Where the game is in its run. The initial marking is at 0.
    pub fn position(&self) -> usize {
        self.trail.len()
    }

    pub fn back_to(&mut self, position: usize) {
        for moved in self.trail.drain(position..).rev() {
            self.marking.apply(Move { count: -moved.count, ..moved });
        }
    }

    /// Whether the marking is the one at an earlier position.
    pub fn is_as_at(&self, position: usize) -> bool {
        let mut changes = Map::<_, i64>::default();
        for moved in &self.trail[position..] {
            *changes.entry((moved.place, moved.colour)).or_default() += moved.count;
        }
        changes.values().all(|&change| change == 0)
    }
}
