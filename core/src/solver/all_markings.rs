//! Brackets over all markings of a net, from grid to grid.
//!
//! Its phases are never inlined. In one frame their locals would all stay on the stack under the
//! deepest recursion, and a microcontroller has little of it.

use alloc::vec::Vec;

use super::{Bracket, Effort, Pass, Refinement, Solution, Universe, refine};
use crate::budget::{Meter, Metered};
use crate::engines::{CutPoints, Engine};
use crate::formula::{Term, Terms};
use crate::id::TransitionId;
use crate::net::Net;
use crate::region::Region;
use crate::sets::marking_set::MarkingSet;

/// Every marking that satisfies `root`, or the last finished bracket.
pub(crate) fn solve_on<E: Engine>(
    engine: &mut E,
    net: &Net,
    root: (&Terms, Term),
    meter: &Meter,
) -> Solution {
    let mut fallback = Fallback::default();
    let exact = exact_set(engine, net, root, meter, &mut fallback);
    fallback.into_solution(net, exact)
}

fn exact_set<E: Engine>(
    engine: &mut E,
    net: &Net,
    root: (&Terms, Term),
    meter: &Meter,
    fallback: &mut Fallback,
) -> Metered<MarkingSet> {
    refine(&mut AllMarkings::new(engine, net, root, meter)?, |all| {
        let exact = meter.holding(fallback.bytes(), || {
            let bracket = all.pass(engine)?;
            fallback.record(engine, bracket, &mut all.waiting, meter)
        })?;
        Ok(exact.map_or(Pass::Exhausted, Pass::Finished))
    })
}

/// What there is to show if the budget runs out.
#[derive(Default)]
struct Fallback {
    /// The last open bracket whose canonical form was made.
    last: Option<Bracket<MarkingSet>>,
    /// The exact set as a diagram, in case its canonical form is too large.
    closed: Option<Region>,
}

impl Fallback {
    fn bytes(&self) -> usize {
        self.last.as_ref().map_or(0, |last| last.certain.bytes() + last.possible.bytes())
    }

    /// Writes down what it can of `bracket`, and returns the exact set if that is closed.
    #[inline(never)]
    fn record<E: Engine>(
        &mut self,
        engine: &mut E,
        bracket: Bracket<E::Set>,
        waiting: &mut Option<Bracket<E::Set>>,
        meter: &Meter,
    ) -> Metered<Option<MarkingSet>> {
        if engine.is_subset(&bracket.possible, &bracket.certain, meter)? {
            if let Some((store, set, order)) = engine.as_diagram(&bracket.certain) {
                self.closed = meter.attempt(u64::MAX, || Region::copy(store, set, order, meter))?;
            }
            let held = self.closed.as_ref().map_or(0, Region::bytes);
            return meter.holding(held, || engine.canonical(&bracket.certain, meter)).map(Some);
        }
        // An open bracket can have a far larger canonical form than the exact set, so it gets
        // only a share of the work. Forms can outgrow the share from grid to grid, so one that
        // missed it waits for a larger share, ahead of the finer ones.
        let Bracket { certain, possible } = waiting.get_or_insert(bracket);
        let open = meter.attempt(meter.spent().max(20_000), || {
            let certain = engine.canonical(certain, meter)?;
            let possible = meter.holding(certain.bytes(), || engine.canonical(possible, meter))?;
            Ok(Bracket { certain, possible })
        })?;
        if open.is_some() {
            (self.last, *waiting) = (open, None);
        }
        Ok(None)
    }

    #[inline(never)]
    fn into_solution(self, net: &Net, exact: Metered<MarkingSet>) -> Solution {
        let solution = match (exact, self.last) {
            (Ok(set), _) => return Solution::exact(set),
            (Err(why), Some(last)) => Solution::open(last.certain, last.possible, why),
            (Err(why), None) => Solution::nothing_known(net, why),
        };
        solution.with_closed(self.closed)
    }
}

/// Whether `root` holds in the initial marking, by brackets that are true of every marking.
pub(crate) fn check_on<E: Engine>(
    engine: &mut E,
    net: &Net,
    root: (&Terms, Term),
    meter: &Meter,
) -> Metered<bool> {
    refine(&mut AllMarkings::new(engine, net, root, meter)?, |all| {
        let Bracket { certain, possible } = all.pass(engine)?;
        let holds = engine.contains(&certain, net.initial_marking());
        let is_decided = holds || !engine.contains(&possible, net.initial_marking());
        Ok(if is_decided { Pass::Finished(holds) } else { Pass::Exhausted })
    })
}

pub(crate) struct AllMarkings<'a, S> {
    net: &'a Net,
    transitions: Vec<TransitionId>,
    terms: &'a Terms,
    root: Term,
    cut_points: CutPoints,
    refinement: Refinement<S>,
    /// An open bracket whose canonical form is not made yet.
    waiting: Option<Bracket<S>>,
    meter: &'a Meter<'a>,
}

impl<S> AsMut<Refinement<S>> for AllMarkings<'_, S> {
    fn as_mut(&mut self) -> &mut Refinement<S> {
        &mut self.refinement
    }
}

impl<'a, S: Clone> AllMarkings<'a, S> {
    #[inline(never)]
    pub(crate) fn new(
        engine: &mut impl Engine<Set = S>,
        net: &'a Net,
        (terms, root): (&'a Terms, Term),
        meter: &'a Meter<'a>,
    ) -> Metered<Self> {
        let mut cut_points = CutPoints::new(net, terms.atoms(root), |place| net.capacity(place));

        let mut capped: Vec<_> = net.places().filter_map(|p| Some((p, net.capacity(p)?))).collect();
        capped.sort_unstable_by_key(|&(place, _)| engine.rank(place));
        let mut inside = engine.everything();
        for (place, capacity) in capped.into_iter().rev() {
            // No marking that can be written down is above the largest capacity.
            let Some(above) = capacity.checked_add(1) else { continue };
            cut_points.add_end(place, above);
            let above = engine.at_least(place, above, meter)?;
            inside = engine.difference(&inside, &above, meter)?;
        }
        let universe = Universe { inside, unreachable: engine.nothing(), exact: false };
        let refinement = Refinement::new(universe, Effort::Whole);
        let transitions = net.transitions().collect();
        Ok(Self { net, transitions, terms, root, cut_points, refinement, waiting: None, meter })
    }

    /// The bracket of the root on the grid in hand, which is made first if it is new.
    #[inline(never)]
    pub(crate) fn pass(&mut self, engine: &mut impl Engine<Set = S>) -> Metered<Bracket<S>> {
        let Self { net, transitions, terms, root, cut_points, refinement, waiting, meter } = self;
        if refinement.grid.is_none() {
            let waiting = waiting.iter_mut().flat_map(Bracket::sides_mut);
            refinement.collect_garbage(engine, waiting, meter)?;
            let grid = refinement.grid.insert(cut_points.grid(refinement.k, meter)?);
            engine.use_grid(grid);
            refinement.universe.exact = net.places().all(|place| grid.axis(place).is_exact());
        }
        let (mut evaluator, known) = refinement
            .evaluator(engine, (net, transitions, transitions), meter)
            .expect("the grid is made above");
        meter.holding(2 * evaluator.grid.bytes(), || {
            for term in terms.below(*root) {
                evaluator.narrow(terms, term, known)?;
            }
            evaluator.lookup(known, *root)
        })
    }
}
