//! Brackets over all markings of a net, from grid to grid.
//!
//! Its phases are never inlined. In one frame their locals would all stay on the stack under the
//! deepest recursion, and a microcontroller has little of it.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::fallback::Fallback;
use super::{Bracket, Effort, Pass, Refinement, Solution, Universe, refine};
use crate::budget::{Meter, Metered};
use crate::engines::{CutPoints, Engine};
use crate::formula::{Term, Terms};
use crate::id::TransitionId;
use crate::net::Net;

/// Every marking that satisfies `root`, or the last finished bracket.
pub(crate) fn solve_on<E: Engine>(
    engine: &mut E,
    net: &Net,
    root: (&Terms, Term),
    meter: &Meter,
) -> Solution {
    solve_as(engine, net, root, meter, E::canonical).map_or_else(|open| *open, Solution::exact)
}

/// As [`solve_on`], with the exact set in the form that `write` gives it.
pub(super) fn solve_as<E: Engine, T>(
    engine: &mut E,
    net: &Net,
    root: (&Terms, Term),
    meter: &Meter,
    write: fn(&mut E, &E::Set, &Meter) -> Metered<T>,
) -> Result<T, Box<Solution>> {
    // Borrowed where it stands: a move would put it on the stack twice.
    let mut made = AllMarkings::new(engine, net, root, meter);
    let all = match &mut made {
        Ok(all) => all,
        Err(why) => return Err(Fallback::default().into_solution(engine, &mut [], net, *why)),
    };
    let mut fallback = Fallback::default();
    let closed = refine(all, |all| {
        let closed = meter.holding(fallback.bytes(), || {
            let bracket = all.pass(engine)?;
            fallback.record(engine, bracket, &mut all.waiting, meter)
        })?;
        Ok(closed.map_or(Pass::Exhausted, Pass::Finished))
    });
    closed
        .and_then(|set| meter.holding(fallback.bytes(), || write(engine, &set, meter)))
        .map_err(|why| fallback.into_solution(engine, &mut all.waiting, net, why))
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
    /// Open brackets whose canonical forms are not made yet, the coarsest first.
    waiting: Vec<Bracket<S>>,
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
        Ok(Self {
            net,
            transitions,
            terms,
            root,
            cut_points,
            refinement,
            waiting: Vec::new(),
            meter,
        })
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
