//! Evidence from the decision diagram of the reachable markings, where they are finitely many.

mod ctl;
mod rank;
mod restrict;

use alloc::vec;
use alloc::vec::Vec;

use super::Starts;
use super::predicate::{Gate, Predicate, Predicates};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::check::{Bound, Checker, Method};
use crate::engines::diagram::{Diagram, Set};
use crate::engines::{Engine, Grid, Side, comparison_set, remainder_set};
use crate::formula::Comparison;
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::structure::Structure;

/// The steps for finding a run that gains tokens for ever.
const PUMP_STEPS: u64 = 500_000;

/// The search for the reachable markings, with several orders of levels. Each turn goes on from the
/// results that the last has cached.
pub(super) struct Search<'n> {
    structure: Structure<'n>,
    diagrams: Vec<Diagram<'n>>,
}

impl<'n> Search<'n> {
    /// It fails with `Overflow` if the markings are seen to have no end.
    pub(super) fn new(starts: &Starts<'n>, meter: &Meter) -> Metered<Self> {
        let mut structure = Structure::new(starts.net, starts.least(), meter)?;
        let open = Vec::from_iter(starts.net.places().filter(|&it| structure.most(it).is_none()));
        if starts.varied.is_empty() && !open.is_empty() {
            let budget = Budget::unlimited().with_steps(PUMP_STEPS).with_memory(meter.spare(0));
            if Checker::new(starts.net, Method::Auto).upper_bound(&open, &budget)
                == Ok(Bound::Unbounded)
            {
                return Err(Unknown::Overflow);
            }
        }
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
                let invariants = self.structure.invariants.iter();
                let equations = invariants
                    .flat_map(|it| Comparison::equation(it.terms(), it.total()))
                    .collect();
                return Ok(Some(Reached {
                    net,
                    transitions,
                    diagram,
                    start,
                    all,
                    grid,
                    maxima,
                    equations,
                }));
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
    let fixed = |place: PlaceId| {
        let tokens = net.initial_marking()[place.index()];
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
    /// Each place invariant, as two comparisons.
    equations: Vec<Comparison>,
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
}
