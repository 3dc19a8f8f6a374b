//! Evidence from the decision diagram of the reachable markings, where they are finitely many.

mod ctl;
mod rank;

use alloc::vec;
use alloc::vec::Vec;

use super::Starts;
use super::predicate::{Gate, Predicate, Predicates};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::{Diagram, Set};
use crate::engines::{Engine, Grid, Side, comparison_set, remainder_set};
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::net::Net;
use crate::structure::Structure;

/// The search for the reachable markings, with several orders of levels. Each turn goes on from the
/// results that the last has cached.
pub(super) struct Search<'n> {
    structure: Structure<'n>,
    diagrams: Vec<Diagram<'n>>,
}

impl<'n> Search<'n> {
    pub(super) fn new(starts: &Starts<'n>, meter: &Meter) -> Metered<Self> {
        let mut structure = Structure::new(starts.net, starts.least(), meter)?;
        let no_bounds = vec![None; starts.net.places().len()];
        let diagram = |order| Diagram::new(starts.net, order).with_bounds(no_bounds.clone());
        let diagrams = structure.orders(meter)?.into_iter().take(4).map(diagram).collect();
        Ok(Self { structure, diagrams })
    }

    pub(super) fn bytes(&self) -> usize {
        self.structure.bytes() + self.diagrams.iter().map(Diagram::bytes).sum::<usize>()
    }

    /// `None` if `steps` do not suffice. It fails with `Overflow` if the markings have no end.
    pub(super) fn turn(
        &mut self,
        (starts, predicates): (&Starts, &Predicates),
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Reached<'n>>> {
        let (transitions, share) =
            (&self.structure.transitions, steps / self.diagrams.len() as u64);
        for at in 0..self.diagrams.len() {
            let held = self.bytes() - self.diagrams[at].bytes();
            let diagram = &mut self.diagrams[at];
            let mut reach = || {
                let start = start_set(diagram, starts, predicates, meter)?;
                let all = diagram.forward((start, Set::EVERYTHING), transitions, None, meter)?;
                Ok((start, all, diagram.maxima(all, meter)?))
            };
            if let Some((start, all, maxima)) =
                meter.holding(held, || meter.slice(share, &mut reach))?
            {
                let (net, transitions) = (self.structure.net, transitions.clone());
                let (diagram, grid) = (self.diagrams.swap_remove(at), Grid::exact(&maxima));
                return Ok(Some(Reached { net, transitions, diagram, start, all, grid, maxima }));
            }
        }
        Ok(None)
    }
}

fn start_set(
    diagram: &mut Diagram,
    starts: &Starts,
    predicates: &Predicates,
    meter: &Meter,
) -> Metered<Set> {
    let net = starts.net;
    let fixed = |place| {
        let tokens = net.initial_marking()[crate::PlaceId::index(place)];
        if starts.varied.contains(&place) {
            (0, net.capacity(place))
        } else {
            (tokens, Some(tokens))
        }
    };
    let fixed = diagram.between(fixed, meter)?;
    // First a finite box around the condition, and then the condition on a grid for that box.
    let around = |diagram: &mut Diagram, atom: &Gate| {
        let (mut possible, Gate::Compare(sum)) = (Set::EVERYTHING, atom) else {
            return Ok([Set::NOTHING, Set::EVERYTHING]);
        };
        if sum.terms.iter().all(|term| term.1 > 0) {
            for &(place, weight) in &sum.terms {
                if let Ok(limit) = u32::try_from((sum.bound.div_euclid(weight.into()) + 1).max(0)) {
                    let above = diagram.at_least(place, limit, meter)?;
                    possible = diagram.difference(&possible, &above, meter)?;
                }
            }
        }
        let is_exact = sum.terms.len() == 1 && possible != Set::EVERYTHING;
        Ok([if is_exact { possible } else { Set::NOTHING }, possible])
    };
    let [_, around] = bracket(diagram, (predicates, starts.condition), around, meter)?;
    let around = diagram.intersection(&around, &fixed, meter)?;
    let maxima = diagram.maxima(around, meter)?;
    if maxima.contains(&u32::MAX) {
        return Err(Unknown::Overflow);
    }
    let exact = exact_set(diagram, &Grid::exact(&maxima), (predicates, starts.condition), meter)?;
    diagram.intersection(&around, &exact, meter)
}

/// A set inside a predicate's, and one around it, given the same for each atom.
fn bracket(
    diagram: &mut Diagram,
    (predicates, root): (&Predicates, Predicate),
    atom: impl Fn(&mut Diagram, &Gate) -> Metered<[Set; 2]>,
    meter: &Meter,
) -> Metered<[Set; 2]> {
    let mut sets: HashMap<Predicate, [Set; 2]> = HashMap::default();
    for predicate in predicates.below(&[root]) {
        meter.spend(2)?;
        let mut all = |parts: &[Predicate]| {
            parts.iter().try_fold([Set::EVERYTHING; 2], |[inner, outer], part| {
                let inner = diagram.intersection(&inner, &sets[part][0], meter)?;
                Ok([inner, diagram.intersection(&outer, &sets[part][1], meter)?])
            })
        };
        let [inner, outer] = match predicates[predicate] {
            Gate::And(ref operands) => all(operands)?,
            Gate::If([test, then, otherwise]) => {
                let (yes, no) = (all(&[test, then])?, all(&[!test, otherwise])?);
                [diagram.union(&yes[0], &no[0], meter)?, diagram.union(&yes[1], &no[1], meter)?]
            }
            ref other => atom(diagram, other)?,
        };
        sets.extend([(predicate, [inner, outer]), (!predicate, [!outer, !inner])]);
    }
    Ok(sets[&root])
}

/// A set that equals a predicate wherever each count has a cell of `grid` to itself.
fn exact_set(
    diagram: &mut Diagram,
    grid: &Grid,
    root: (&Predicates, Predicate),
    meter: &Meter,
) -> Metered<Set> {
    let atom = |diagram: &mut Diagram, atom: &Gate| {
        Ok([match atom {
            Gate::Compare(sum) => comparison_set(diagram, grid, sum, Side::Certain, meter)?,
            Gate::Remainder(sum) => remainder_set(diagram, grid, sum, Side::Certain, meter)?,
            Gate::And(_) | Gate::If(_) => unreachable!("it is no atom"),
        }; 2])
    };
    Ok(bracket(diagram, root, atom, meter)?[0])
}

/// The reachable markings.
pub(super) struct Reached<'n> {
    net: &'n Net,
    /// Those that may fire.
    pub(super) transitions: Vec<TransitionId>,
    diagram: Diagram<'n>,
    pub(super) start: Set,
    pub(super) all: Set,
    grid: Grid,
    maxima: Vec<u32>,
}

impl Reached<'_> {
    pub(super) fn bytes(&self) -> usize {
        self.diagram.bytes()
    }

    /// The reachable markings that meet a predicate.
    pub(super) fn set(
        &mut self,
        predicates: &Predicates,
        root: Predicate,
        meter: &Meter,
    ) -> Metered<Set> {
        let set = exact_set(&mut self.diagram, &self.grid, (predicates, root), meter)?;
        self.and(set, self.all, meter)
    }

    fn and(&mut self, a: Set, b: Set, meter: &Meter) -> Metered<Set> {
        self.diagram.intersection(&a, &b, meter)
    }

    fn or(&mut self, a: Set, b: Set, meter: &Meter) -> Metered<Set> {
        self.diagram.union(&a, &b, meter)
    }

    /// The markings of `from` in which one of `moves` leads into `set`.
    fn before(
        &mut self,
        from: Set,
        moves: &[TransitionId],
        set: Set,
        meter: &Meter,
    ) -> Metered<Set> {
        let before = self.diagram.pre(&set, moves, meter)?;
        self.and(from, before, meter)
    }

    /// The reachable markings as a predicate: a bound on each place, and what else it takes.
    pub(super) fn invariant(
        &mut self,
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Predicate> {
        let maxima = self.maxima.clone();
        let bounds = self.diagram.between(|place| (0, Some(maxima[place.index()])), meter)?;
        let rest = self.predicate((self.all, bounds), predicates, meter)?;
        let bound = |(place, most): (_, u32)| predicates.at_most(&[(place, 1)], most.into());
        let bounds = Vec::from_iter(self.net.places().zip(maxima).map(bound));
        Ok(predicates.and(bounds.into_iter().chain([rest])))
    }

    /// A predicate that equals `set` within `care`, and is kept small by its freedom elsewhere.
    fn predicate(
        &mut self,
        sets: (Set, Set),
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Predicate> {
        self.restrict(sets, (predicates, &mut HashMap::default()), meter)
    }

    /// Coudert and Madre's *restrict*.
    fn restrict(
        &mut self,
        (set, care): (Set, Set),
        (predicates, done): (&mut Predicates, &mut HashMap<(Set, Set), Predicate>),
        meter: &Meter,
    ) -> Metered<Predicate> {
        if set.is_constant() || set == care || set == !care {
            return Ok(Predicate::TRUE
                .negate_if(set == Set::NOTHING || (set == !care && !set.is_constant())));
        } else if let Some(&known) = done.get(&(set, care)) {
            return Ok(known);
        }
        meter.spend(4)?;
        meter.fits(self.bytes() + predicates.bytes() + done.allocation_size())?;
        let (store, order) = self.diagram.nodes();
        let level = store.level(set).min(store.level(care));
        let edges = |of: Set| match store.level(of) == level {
            true => Vec::from_iter(store.branches(of).map(|(first, edge)| (first, edge.child))),
            false => vec![(0, of)],
        };
        let (place, own, cared) = (order[level as usize], edges(set), edges(care));
        let at =
            |edges: &[(u32, Set)], count| edges[edges.partition_point(|it| it.0 <= count) - 1].1;
        let mut firsts = Vec::from_iter(own.iter().chain(&cared).map(|edge| edge.0));
        firsts.sort_unstable();
        firsts.dedup();
        // Each run of counts that leads to one child, with all that matters there.
        let mut pieces: Vec<(u32, Set, Set)> = Vec::new();
        for first in firsts.into_iter().filter(|&first| at(&cared, first) != Set::NOTHING) {
            match pieces.last_mut() {
                Some(last) if last.1 == at(&own, first) => {
                    last.2 = self.diagram.union(&last.2, &at(&cared, first), meter)?;
                }
                _ => pieces.push((first, at(&own, first), at(&cared, first))),
            }
        }
        let mut above: Option<(u32, Predicate)> = None;
        for (first, child, care) in pieces.into_iter().rev() {
            let mut own = self.restrict((child, care), (predicates, done), meter)?;
            if let Some((next, higher)) = above {
                let test = predicates.at_least(place, next.into());
                own = predicates.choose(test, higher, own);
            }
            above = Some((first, own));
        }
        let whole = above.map_or(Predicate::FALSE, |it| it.1);
        done.insert((set, care), whole);
        Ok(whole)
    }
}
