//! From terms to literals. A literal may ask less of a marking than its term does, never more.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::StateEquation;
use super::clauses::Literal;
use crate::budget::{Meter, Metered};
use crate::formula::{Comparison, Node, Term, Terms};
use crate::hash::HashMap;
use crate::structure::linear::{BOUND_LIMIT, Variable};

/// What a literal that is not negated stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    /// Its negation says that the variable is greater by 1 or more.
    AtMost(Variable, i64),
    /// The negations of these two say nothing.
    All(Box<[Literal]>),
    Any(Box<[Literal]>),
}

/// The most nodes in all copies of a goal that [`Translation::first_reached`] makes.
const MOST_COPIED_NODES: usize = 50_000;

impl StateEquation {
    /// The variable that equals a sum.
    pub(super) fn sum(&mut self, terms: &[(Variable, i64)]) -> Variable {
        if let [(variable, 1)] = *terms {
            return variable;
        }
        *self.sums.entry_ref(terms).or_insert_with(|| self.program.define(0, terms))
    }

    /// The literal for a meaning, and whether it is new.
    pub(super) fn literal(&mut self, meaning: Meaning) -> (Literal, bool) {
        if let Some(&literal) = self.literals.get(&meaning) {
            return (literal, false);
        }
        let literal = self.clauses.unknown();
        self.meanings.push(meaning.clone());
        self.literals.insert(meaning, literal);
        (literal, true)
    }

    /// The literal for a part of a goal. A goal that was seen before changes nothing, so the search
    /// for it goes on where it was.
    fn part(&mut self, meaning: Meaning) -> Literal {
        let (literal, is_new) = self.literal(meaning);
        if is_new {
            self.drop_decisions();
            match &self.meanings[literal.index()] {
                &Meaning::AtMost(variable, most) => {
                    let (lower, upper) = self.program.bounds(variable);
                    if upper <= most as f64 {
                        self.clauses.add(&mut [literal]);
                    } else if lower > most as f64 {
                        self.clauses.add(&mut [!literal]);
                    }
                }
                Meaning::All(parts) => {
                    parts.iter().for_each(|&part| self.clauses.add(&mut [!literal, part]));
                }
                Meaning::Any(parts) => self.clauses.add(&mut [&[!literal], &parts[..]].concat()),
            }
        }
        literal
    }

    /// That `variable <= most` has the value `holds`.
    fn bound(&mut self, variable: Variable, most: i128, holds: bool) -> Literal {
        if most.unsigned_abs() >= BOUND_LIMIT as u128 {
            return Literal::TRUE;
        }
        let literal = self.part(Meaning::AtMost(variable, most as i64));
        if holds { literal } else { !literal }
    }

    /// That `all` of the parts hold, or else that one does.
    fn join(&mut self, mut parts: Vec<Literal>, all: bool) -> Literal {
        let neutral = if all { Literal::TRUE } else { !Literal::TRUE };
        parts.retain(|&part| part != neutral);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => neutral,
            [only] => only,
            [first, ..] if first == !neutral => first,
            _ if all => self.part(Meaning::All(parts.into())),
            _ => self.part(Meaning::Any(parts.into())),
        }
    }
}

pub(super) struct Translation<'a> {
    equation: &'a mut StateEquation,
    terms: &'a Terms,
    meter: &'a Meter<'a>,
    /// If this is set, the literals speak of the marking before this transition fired last.
    before: Option<Variable>,
    done: HashMap<Term, Literal>,
}

impl<'a> Translation<'a> {
    pub(super) fn new(equation: &'a mut StateEquation, terms: &'a Terms, meter: &'a Meter) -> Self {
        Self { equation, terms, meter, before: None, done: HashMap::default() }
    }

    /// That `all` of some terms hold, or else that one does.
    pub(super) fn join(
        &mut self,
        terms: impl IntoIterator<Item = Term>,
        all: bool,
    ) -> Metered<Literal> {
        let parts = terms.into_iter().map(|term| self.term(term)).collect::<Metered<_>>()?;
        Ok(self.equation.join(parts, all))
    }

    /// Of a temporal operator, only what it asks of the first marking is used.
    fn term(&mut self, term: Term) -> Metered<Literal> {
        if let Some(&literal) = self.done.get(&term) {
            return Ok(literal);
        }
        self.meter.spend(4)?;
        self.meter.fits(self.equation.bytes())?;
        let literal = match (&self.terms[term], term.is_negated()) {
            (Node::True, true) => !Literal::TRUE,
            (Node::Atom(comparison), negated) => self.comparison(comparison, !negated)?,
            (Node::And(operands), negated) => {
                self.join(operands.iter().map(|operand| operand.negate_if(negated)), !negated)?
            }
            (Node::Next(Term::TRUE), dead) => self.guards(!dead)?,
            (&Node::Until { goal, .. }, true) => self.term(!goal)?,
            (&Node::Until { hold, goal }, false) => self.join([hold, goal], false)?,
            (&Node::Release { hold, .. }, false) => self.term(hold)?,
            (&Node::Release { release, hold }, true) => self.join([!release, !hold], false)?,
            _ => Literal::TRUE,
        };
        self.done.insert(term, literal);
        Ok(literal)
    }

    fn comparison(&mut self, comparison: &Comparison, holds: bool) -> Metered<Literal> {
        self.meter.spend(comparison.terms.len() / 2)?;
        let moves = &self.equation.moves;
        let mut most = comparison.bound;
        for arc in self.before.map_or(&[][..], |last| moves.arcs(last)) {
            if let Ok(at) = comparison.terms.binary_search_by_key(&arc.place, |term| term.0) {
                most += i128::from(comparison.terms[at].1) * i128::from(arc.effect());
            }
        }
        let sum = comparison.terms.iter().map(|&(place, w)| (moves.tokens(place.index()), w));
        let variable = self.equation.sum(&sum.collect::<Vec<_>>());
        Ok(self.equation.bound(variable, most, holds))
    }

    /// That some transition is `enabled`, or else that none is.
    fn guards(&mut self, enabled: bool) -> Metered<Literal> {
        let mut guards = Vec::new();
        for count in self.equation.moves.counts() {
            if self.equation.moves.transitions[count as usize].index() < self.equation.first_source
            {
                guards.push(self.guard(count, enabled, false)?);
            }
        }
        Ok(self.equation.join(guards, !enabled))
    }

    /// That a transition is `enabled` or is not: now, or just before it `fired`.
    fn guard(&mut self, count: Variable, enabled: bool, fired: bool) -> Metered<Literal> {
        let arcs = self.equation.moves.arcs(count).to_vec();
        self.meter.spend(4 + 2 * arcs.len())?;
        self.meter.fits(self.equation.bytes())?;
        let mut bounds = Vec::new();
        for arc in arcs {
            let tokens = self.equation.moves.tokens(arc.place.index());
            let shift = if fired { i128::from(arc.effect()) } else { 0 };
            if i128::from(arc.takes) + shift > 0 {
                bounds.push(self.equation.bound(
                    tokens,
                    i128::from(arc.takes) + shift - 1,
                    !enabled,
                ));
            }
            if let Some(limit) = arc.blocked_from {
                bounds.push(self.equation.bound(tokens, i128::from(limit) + shift - 1, enabled));
            }
        }
        Ok(self.equation.join(bounds, enabled))
    }

    /// That `goal` holds, and did not before the last firing. A run that reaches a goal which is
    /// false at the start has such a marking. Where that does not apply, it is just `goal`.
    pub(super) fn first_reached(&mut self, goal: Term) -> Metered<Literal> {
        let now = self.term(goal)?;
        if value_in(self.terms, goal, &self.equation.moves.start) != Some(false) {
            return Ok(now);
        }
        let lasts = self.helpers();
        if lasts.len().saturating_mul(self.done.len()) > MOST_COPIED_NODES {
            return Ok(now);
        }
        let mut options = Vec::new();
        for last in lasts {
            self.before = Some(last);
            self.done.clear();
            let fired = self.equation.bound(last, 0, false);
            let parts = vec![fired, self.guard(last, true, true)?, self.term(!goal)?];
            options.push(self.equation.join(parts, true));
        }
        let just_now = self.equation.join(options, false);
        Ok(self.equation.join(vec![now, just_now], true))
    }

    /// The transitions that move a place in a direction that helps a comparison translated so far.
    /// No other can make the goal true.
    fn helpers(&self) -> Vec<Variable> {
        let mut helpers = Vec::new();
        for &term in self.done.keys() {
            let Node::Atom(comparison) = &self.terms[term] else { continue };
            for &(place, weight) in &comparison.terms {
                let wants_more = (weight > 0) == term.is_negated();
                let uses = self.equation.moves.uses[place.index()].iter();
                let helps =
                    uses.filter(|u| u.gives != u.takes && (u.gives > u.takes) == wants_more);
                helpers.extend(helps.map(|helper| helper.count));
            }
        }
        helpers.sort_unstable();
        helpers.dedup();
        helpers
    }
}

/// The value of a term in a marking, if it only joins comparisons and is not highly shared.
pub(super) fn value_in(terms: &Terms, term: Term, marking: &[u32]) -> Option<bool> {
    let value = match &terms[term] {
        Node::Atom(comparison) => comparison.holds(marking),
        Node::And(parts) if !terms.is_highly_shared(term) => {
            parts.iter().try_fold(true, |all, &part| Some(all & value_in(terms, part, marking)?))?
        }
        _ => return None,
    };
    Some(value != term.is_negated())
}
