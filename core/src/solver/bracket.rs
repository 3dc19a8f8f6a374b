//! A formula on one grid, as a bracket `certain ⊆ truth ⊆ possible`.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::engines::{Engine, Grid, Side, comparison_set, remainder_set};
use crate::formula::{Node, Term, Terms};
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::net::Net;

/// A conjunction of at most this many operands is small over all markings.
const FEW_OPERANDS: usize = 8;
/// A longer one comes cheaply if it takes no more than this many steps for each.
const STEPS_PER_OPERAND: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bracket<S> {
    pub(crate) certain: S,
    pub(crate) possible: S,
}

impl<S: Clone> Bracket<S> {
    fn exact(set: S) -> Self {
        Self { certain: set.clone(), possible: set }
    }
}

/// The markings that matter. A bracket speaks of them alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Universe<S> {
    pub(crate) inside: S,
    /// Markings that no marking that matters leads to, though a cell of `inside` may seem to.
    pub(crate) unreachable: S,
    /// Each cell of `inside` is one marking, so rounding changes nothing.
    pub(crate) exact: bool,
}

/// How hard to try to close a bracket on one grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Plain fixpoints, and `certain` only where it comes cheaply.
    Plain,
    /// The draining rules too.
    Drain,
    /// Also cells that several moves fill only together.
    Whole,
}

/// The best bracket so far of each term without sign. A later grid starts from it.
pub(crate) type Brackets<S> = HashMap<Term, Bracket<S>>;

/// Evaluates terms on one grid.
pub(crate) struct Evaluator<'a, E: Engine> {
    pub(crate) engine: &'a mut E,
    pub(crate) net: &'a Net,
    pub(crate) grid: &'a Grid,
    pub(crate) universe: &'a Universe<E::Set>,
    pub(crate) transitions: &'a [TransitionId],
    /// Those of them that a run may fire infinitely often.
    pub(crate) recurrent: &'a [TransitionId],
    pub(crate) effort: Effort,
    pub(crate) meter: &'a Meter<'a>,
}

impl<E: Engine> Evaluator<'_, E> {
    pub(super) fn or(&mut self, a: &E::Set, b: &E::Set) -> Metered<E::Set> {
        self.engine.union(a, b, self.meter)
    }

    pub(super) fn and(&mut self, a: &E::Set, b: &E::Set) -> Metered<E::Set> {
        self.engine.intersection(a, b, self.meter)
    }

    pub(super) fn within(&mut self, a: &E::Set, b: &E::Set) -> Metered<bool> {
        self.engine.is_subset(a, b, self.meter)
    }

    pub(crate) fn is_closed(&mut self, bracket: &Bracket<E::Set>) -> Metered<bool> {
        self.within(&bracket.possible, &bracket.certain)
    }

    /// What `known` says of a term, cut to this universe. Negation swaps the sides.
    pub(crate) fn lookup(
        &mut self,
        known: &Brackets<E::Set>,
        term: Term,
    ) -> Metered<Bracket<E::Set>> {
        self.lookup_within(&self.universe.inside, known, term)
    }

    fn lookup_within(
        &mut self,
        inside: &E::Set,
        known: &Brackets<E::Set>,
        term: Term,
    ) -> Metered<Bracket<E::Set>> {
        let Some(Bracket { certain, possible }) = known.get(&term.positive()) else {
            return Ok(Bracket { certain: self.engine.nothing(), possible: inside.clone() });
        };
        if self.engine.is_identical(certain, possible) {
            let set = match term.is_negated() {
                true => self.engine.difference(inside, certain, self.meter)?,
                false => self.and(inside, certain)?,
            };
            return Ok(Bracket::exact(set));
        }
        Ok(if term.is_negated() {
            Bracket {
                certain: self.engine.difference(inside, possible, self.meter)?,
                possible: self.engine.difference(inside, certain, self.meter)?,
            }
        } else {
            Bracket { certain: self.and(inside, certain)?, possible: self.and(inside, possible)? }
        })
    }

    /// Narrows the bracket of a term without sign, from those of its operands. Only finished work
    /// is entered, so `known` is true whenever the budget runs out.
    pub(crate) fn narrow(
        &mut self,
        terms: &Terms,
        term: Term,
        known: &mut Brackets<E::Set>,
    ) -> Metered<()> {
        // What looks only a few firings ahead has a far smaller diagram than its part of a care set.
        let is_local =
            !terms.has_fixpoint(term) && (terms.depth(term) == 0 || !self.universe.exact);
        let inside =
            &if is_local { self.engine.everything() } else { self.universe.inside.clone() };
        let old = self.lookup_within(inside, known, term)?;
        if self.is_closed(&old)? {
            known.entry(term).or_insert(old);
            return Ok(());
        }
        let operands =
            terms[term].operands().map(|operand| self.lookup_within(inside, known, operand));
        let operands = operands.collect::<Metered<Vec<_>>>()?;
        let new = match &terms[term] {
            Node::True => Bracket::exact(inside.clone()),
            Node::Atom(comparison) => self.each_side(|this, side| {
                comparison_set(this.engine, this.grid, comparison, side, this.meter)
            })?,
            Node::Remainder(remainder) => self.each_side(|this, side| {
                remainder_set(this.engine, this.grid, remainder, side, this.meter)
            })?,
            Node::Control(_) => self.control(&operands[0], &operands[1..], &old)?,
            Node::And(_)
                if operands.iter().all(|b| self.engine.is_identical(&b.certain, &b.possible)) =>
            {
                Bracket::exact(self.conjunction(&operands, Side::Certain)?)
            }
            Node::And(_) => self.each_side(|this, side| this.conjunction(&operands, side))?,
            Node::Next(_) if is_local => self.exactly(&operands, |this, side| {
                this.engine.pre(operands[0].side(side), this.transitions, this.meter)
            })?,
            Node::Next(_) => {
                self.each_side(|this, side| this.next(operands[0].side(side), side))?
            }
            Node::Until { .. } if self.universe.exact => {
                self.exactly(&operands, |this, side| {
                    this.reach(operands[1].side(side), operands[0].side(side), Side::Possible)
                })?
            }
            Node::Release { .. } if self.universe.exact => self
                .exactly(&operands, |this, side| {
                    this.exact_release(operands[0].side(side), operands[1].side(side))
                })?,
            Node::Accepted(automaton) => {
                let set = |this: &mut Self, side| this.accepted(automaton, &operands, side);
                if self.universe.exact {
                    self.exactly(&operands, set)
                } else {
                    self.each_side(set)
                }?
            }
            Node::Until { .. } => self.until(&operands[0], &operands[1], &old)?,
            Node::Release { .. } => self.release(&operands[0], &operands[1], &old)?,
        };
        let certain = self.or(&new.certain, &old.certain)?;
        let possible = self.and(&new.possible, &old.possible)?;
        known.insert(term, Bracket { certain, possible });
        Ok(())
    }

    pub(super) fn each_side(
        &mut self,
        mut set: impl FnMut(&mut Self, Side) -> Metered<E::Set>,
    ) -> Metered<Bracket<E::Set>> {
        Ok(Bracket { certain: set(self, Side::Certain)?, possible: set(self, Side::Possible)? })
    }

    /// The intersection. Over all markings, that of many guards can be far larger than its part of
    /// an exact universe, so if it does not come cheaply it is made there.
    fn conjunction(&mut self, operands: &[Bracket<E::Set>], side: Side) -> Metered<E::Set> {
        if !self.universe.exact || operands.len() <= FEW_OPERANDS {
            return self.all(operands, side);
        }
        let (meter, steps) = (self.meter, STEPS_PER_OPERAND * operands.len() as u64);
        match meter.slice(steps, || self.all(operands, side))? {
            Some(set) => Ok(set),
            None => {
                operands.chunks(FEW_OPERANDS).try_fold(self.universe.inside.clone(), |set, few| {
                    let few = self.all(few, side)?;
                    self.and(&set, &few)
                })
            }
        }
    }

    /// The intersection, by halves, which keeps the work on a long conjunction near linear.
    fn all(&mut self, operands: &[Bracket<E::Set>], side: Side) -> Metered<E::Set> {
        match operands {
            [] => Ok(self.engine.everything()),
            [only] => Ok(only.side(side).clone()),
            _ => {
                let (left, right) = operands.split_at(operands.len() / 2);
                let (left, right) = (self.all(left, side)?, self.all(right, side)?);
                self.and(&left, &right)
            }
        }
    }

    /// Applies an exact operator to each side; just once if the sides are the same.
    fn exactly(
        &mut self,
        operands: &[Bracket<E::Set>],
        mut operator: impl FnMut(&mut Self, Side) -> Metered<E::Set>,
    ) -> Metered<Bracket<E::Set>> {
        for operand in operands {
            if !self.is_closed(operand)? {
                return self.each_side(operator);
            }
        }
        operator(self, Side::Certain).map(Bracket::exact)
    }

    /// `EX`. It is no fixpoint, so it needs no rounding.
    pub(super) fn next(&mut self, set: &E::Set, side: Side) -> Metered<E::Set> {
        let target = self.target(set, side)?;
        let before = self.engine.pre(&target, self.transitions, self.meter)?;
        self.and(&before, &self.universe.inside)
    }

    /// Where a firing may land to count as landing in `set`. No real firing lands in an
    /// unreachable marking, so each side may take those as it likes.
    pub(super) fn target(&mut self, set: &E::Set, side: Side) -> Metered<E::Set> {
        match side {
            Side::Certain => self.or(set, &self.universe.unreachable),
            Side::Possible => Ok(set.clone()),
        }
    }
}

impl<S> Bracket<S> {
    pub(crate) fn side(&self, side: Side) -> &S {
        match side {
            Side::Certain => &self.certain,
            Side::Possible => &self.possible,
        }
    }

    pub(crate) fn sides_mut(&mut self) -> [&mut S; 2] {
        [&mut self.certain, &mut self.possible]
    }
}
