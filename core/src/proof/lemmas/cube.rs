//! *Cubes*: conjunctions of conditions on sums of places. What a firing leads into a cube is a cube.

use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use crate::formula::{Comparison, Term, Terms, gain, normalise, weighted_sum};
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::proof::predicate::{Gate, Predicate, Predicates, parts_of};
use crate::structure::Constraint;

/// How a sum stands to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Relation {
    AtLeast,
    AtMost,
    /// Divided by this, it leaves the value.
    Leaves(NonZeroU32),
    /// It leaves something else.
    Avoids(NonZeroU32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal {
    /// Its number among the [`Sums`].
    pub(super) sum: usize,
    pub(super) relation: Relation,
    pub(super) value: i128,
}

pub(super) type Cube = Vec<Literal>;

impl Literal {
    /// Whether it holds when its sum has this total.
    pub(super) fn admits(self, total: i128) -> bool {
        match self.relation {
            Relation::AtLeast => total >= self.value,
            Relation::AtMost => total <= self.value,
            Relation::Leaves(modulus) => total.rem_euclid(modulus.get().into()) == self.value,
            Relation::Avoids(modulus) => total.rem_euclid(modulus.get().into()) != self.value,
        }
    }

    pub(super) fn negated(self) -> Self {
        let (relation, change) = match self.relation {
            Relation::AtLeast => (Relation::AtMost, -1),
            Relation::AtMost => (Relation::AtLeast, 1),
            Relation::Leaves(modulus) => (Relation::Avoids(modulus), 0),
            Relation::Avoids(modulus) => (Relation::Leaves(modulus), 0),
        };
        Self { relation, value: self.value + change, ..self }
    }

    pub(super) fn implies(self, other: Self) -> bool {
        self.sum == other.sum
            && match (self.relation, other.relation) {
                (Relation::AtLeast, Relation::AtLeast) | (Relation::AtMost, Relation::AtMost) => {
                    other.admits(self.value)
                }
                (Relation::Leaves(own), Relation::Leaves(its) | Relation::Avoids(its)) => {
                    own.get() % its == 0 && other.admits(self.value)
                }
                _ => self == other,
            }
    }

    /// What holds before its sum grows by `change`, if it holds afterwards.
    fn before(self, change: i128) -> Self {
        let value = match self.relation {
            Relation::AtLeast | Relation::AtMost => self.value - change,
            Relation::Leaves(modulus) | Relation::Avoids(modulus) => {
                (self.value - change).rem_euclid(modulus.get().into())
            }
        };
        Self { value, ..self }
    }
}

/// The literal of `cube`, which is sorted, that implies `wanted`.
pub(super) fn implying(cube: &[Literal], wanted: Literal) -> Option<Literal> {
    let alike = cube[cube.partition_point(|it| it.sum < wanted.sum)..].iter().copied();
    alike.take_while(|it| it.sum == wanted.sum).find(|it| it.implies(wanted))
}

/// The sums that cubes speak of. The first are the places.
pub(super) struct Sums<'n> {
    net: &'n Net,
    terms: Vec<Vec<(PlaceId, i64)>>,
    index: HashMap<Vec<(PlaceId, i64)>, usize>,
    /// For each place, the transitions that change it, and by how much.
    changers: Vec<Vec<(TransitionId, i64)>>,
    pub(super) bytes: usize,
}

impl<'n> Sums<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let (mut changers, mut bytes) = (vec![Vec::new(); net.places().len()], 0);
        for transition in net.transitions() {
            for arc in net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
                changers[arc.place.index()].push((transition, arc.effect()));
                bytes += 32;
            }
        }
        let terms = net.places().map(|place| vec![(place, 1)]).collect();
        Self { net, terms, index: HashMap::default(), changers, bytes }
    }

    pub(super) fn terms(&self, sum: usize) -> &[(PlaceId, i64)] {
        &self.terms[sum]
    }

    pub(super) fn is_place(&self, sum: usize) -> bool {
        sum < self.changers.len()
    }

    pub(super) fn total(&self, sum: usize, marking: &[u32]) -> i128 {
        weighted_sum(&self.terms[sum], marking)
    }

    pub(super) fn number(&mut self, terms: &[(PlaceId, i64)]) -> usize {
        if let [(place, 1)] = terms {
            return place.index();
        }
        *self.index.entry_ref(terms).or_insert_with(|| {
            self.bytes += 96 + 2 * size_of_val(terms);
            self.terms.push(terms.to_vec());
            self.terms.len() - 1
        })
    }

    /// The literal of a comparison that has some term.
    pub(super) fn comparison(&mut self, Comparison { mut terms, bound }: Comparison) -> Literal {
        let divisor = i128::from(normalise(&mut terms));
        let (sum, most) = (self.number(&terms), bound.div_euclid(divisor.abs()));
        if divisor > 0 {
            Literal { sum, relation: Relation::AtMost, value: most }
        } else {
            Literal { sum, relation: Relation::AtLeast, value: -most }
        }
    }

    /// The literal of a predicate, if that joins no others.
    pub(super) fn literal(&mut self, predicates: &Predicates, atom: Predicate) -> Option<Literal> {
        let literal = match &predicates[atom] {
            Gate::Compare(comparison) => self.comparison(comparison.clone()),
            Gate::Remainder(remainder) => {
                let (terms, modulus) = parts_of(remainder);
                let (sum, value) = (self.number(&terms), remainder.remainder.into());
                Literal { sum, relation: Relation::Leaves(modulus), value }
            }
            Gate::And(_) | Gate::If(_) => return None,
        };
        Some(if atom.is_negated() { literal.negated() } else { literal })
    }

    pub(super) fn predicate(&self, literal: Literal, predicates: &mut Predicates) -> Predicate {
        match literal.relation {
            Relation::AtMost => predicates.at_most(self.terms(literal.sum), literal.value),
            Relation::Leaves(m) => predicates.leaves(self.terms(literal.sum), literal.value, m),
            _ => !self.predicate(literal.negated(), predicates),
        }
    }

    pub(super) fn term(&self, literal: Literal, terms: &mut Terms) -> Term {
        let sum = self.terms(literal.sum);
        match literal.relation {
            Relation::AtMost => {
                terms.atom(Comparison { terms: sum.to_vec(), bound: literal.value })
            }
            Relation::Leaves(modulus) => {
                terms.remainder(crate::Remainder::new(sum.iter().copied(), literal.value, modulus))
            }
            _ => !self.term(literal.negated(), terms),
        }
    }

    /// The literal as the state equation takes it, unless it is a remainder.
    pub(super) fn constraint(&self, literal: Literal) -> Option<Constraint<'_>> {
        let is_lower = literal.relation == Relation::AtLeast;
        (is_lower || literal.relation == Relation::AtMost).then(|| Constraint {
            terms: self.terms(literal.sum),
            is_lower,
            value: literal.value,
        })
    }

    /// The transitions that can make a literal of `cube` true. No other leads into it from outside.
    pub(super) fn entering(&self, cube: &[Literal]) -> Vec<TransitionId> {
        let mut entering = Vec::new();
        for &literal in cube {
            let mut changes: Vec<(TransitionId, i128)> = Vec::new();
            for &(place, weight) in self.terms(literal.sum) {
                let part = |&(t, effect): &(_, i64)| (t, i128::from(effect) * i128::from(weight));
                changes.extend(self.changers[place.index()].iter().map(part));
            }
            changes.sort_unstable();
            for parts in changes.chunk_by(|a, b| a.0 == b.0) {
                let before = literal.before(parts.iter().map(|part| part.1).sum());
                entering.extend((!before.implies(literal)).then_some(parts[0].0));
            }
        }
        entering.sort_unstable();
        entering.dedup();
        entering
    }

    /// The markings in which `transition` is enabled, and leads into `cube`.
    pub(super) fn before(&self, cube: &[Literal], transition: TransitionId) -> Cube {
        let (arcs, mut before) = (self.net.arcs(transition), Cube::new());
        for &literal in cube {
            let effects = arcs.iter().map(|arc| (arc.place, arc.effect()));
            before.push(literal.before(gain(self.terms(literal.sum), effects)));
        }
        for arc in arcs {
            let bound = |relation, value| Literal { sum: arc.place.index(), relation, value };
            before.push(bound(Relation::AtLeast, arc.takes.into()));
            before.extend(arc.blocked_from.map(|n| bound(Relation::AtMost, i128::from(n) - 1)));
        }
        self.tidied(before)
    }

    /// The cube sorted, without the literals that another implies, or that a count always meets.
    pub(super) fn tidied(&self, mut cube: Cube) -> Cube {
        cube.retain(|it| {
            !(self.is_place(it.sum) && it.relation == Relation::AtLeast && it.value <= 0)
        });
        cube.sort_unstable();
        cube.dedup_by(|next, kept| {
            if next.implies(*kept) {
                *kept = *next;
            }
            kept.implies(*next)
        });
        cube
    }

    /// One or two literals of a tidied cube that no marking meets.
    pub(super) fn contradiction(&self, cube: &[Literal]) -> Option<Cube> {
        cube.iter().find_map(|&literal| {
            let is_negative = literal.relation == Relation::AtMost && literal.value < 0;
            if is_negative && self.terms(literal.sum).iter().all(|term| term.1 > 0) {
                return Some(vec![literal]);
            }
            implying(cube, literal.negated()).map(|other| vec![literal, other])
        })
    }
}
