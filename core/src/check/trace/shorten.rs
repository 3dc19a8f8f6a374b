//! Makes a leg shorter: by taking firings out, by other runs, and by a search for the shortest.

use alloc::vec;
use alloc::vec::Vec;

use super::distance::Distance;
use super::explain::has_run;
use super::pruning::{Pruner, cut_loops};
use super::replay::{fold, replay};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::check::checker::Checker;
use crate::check::engines::explicit::{PathGoal, Purpose};
use crate::check::schedule::state::SharedState;
use crate::check::shared::{Ending, Repeat, Trace, Witness};
use crate::formula::{Formula, Node, Term};
use crate::id::TransitionId;
use crate::net::Net;

/// The steps for pruning the first run, and for each search for the shortest.
const STEPS: u64 = 6_000_000;

/// How many other runs are tried, and the steps for finding and again for pruning each.
const OTHER_RUNS: usize = 12;
const RUN_STEPS: u64 = 300_000;

/// What cutting loops takes for each firing.
const FIRING_BYTES: usize = 64;

/// A trace with fewer firings may take up to so many names to write, where the longer one folds.
const READABLE: usize = 100;

fn firings(steps: &[Repeat]) -> u64 {
    let each = steps.iter().map(|step| step.times.saturating_mul(step.transitions.len() as u64));
    each.fold(0, u64::saturating_add)
}

/// The transitions that a reader has to look at.
pub(super) fn names(steps: &[Repeat]) -> usize {
    steps.iter().map(|step| step.transitions.len()).sum()
}

fn folded(run: &[TransitionId]) -> Vec<Repeat> {
    fold(&[Repeat { transitions: run.to_vec(), times: 1 }])
}

/// The firings one by one, without loops. `None` if they are too many for that.
fn spelt_out(net: &Net, steps: &[Repeat], meter: &Meter) -> Metered<Option<Vec<TransitionId>>> {
    if firings(steps) > STEPS.min((meter.spare(0) / FIRING_BYTES) as u64) {
        return Ok(None);
    }
    let rounds = steps.iter().flat_map(|step| (0..step.times).flat_map(|_| &step.transitions));
    let mut run = Vec::from_iter(rounds.copied());
    cut_loops(net, &mut run, meter).map(|()| Some(run))
}

/// Gives a trace other steps that are known to serve. That is quick, and done even if time is up.
fn rewrite(net: &Net, trace: &mut Trace, stem: Vec<Repeat>) {
    let (witness, meter) = (Witness { stem, cycle: vec![] }, Meter::new(&Budget::unlimited()));
    let other = replay(net, &witness, &meter).ok().flatten();
    debug_assert!(other.is_some(), "a shortened run can be fired");
    if let Some(other) = other {
        (trace.steps, trace.end) = (other.steps, other.end);
    }
}

/// The best run so far.
struct Best(Vec<Repeat>);

impl Best {
    fn offer(&mut self, steps: Vec<Repeat>) {
        let size = |steps| (firings(steps), names(steps));
        if size(&steps) < size(&self.0) && names(&steps) <= names(&self.0).max(READABLE) {
            self.0 = steps;
        }
    }

    fn offer_run(
        &mut self,
        run: &[TransitionId],
        pruner: &mut Pruner,
        meter: &Meter,
    ) -> Metered<()> {
        self.offer(folded(run));
        if let Some(grouped) = meter.attempt(STEPS, || pruner.grouped(run, meter))?.flatten() {
            self.offer(folded(&grouped));
        }
        Ok(())
    }

    fn offer_pruned(
        &mut self,
        mut steps: Vec<Repeat>,
        pruner: &mut Pruner,
        effort: u64,
        meter: &Meter,
    ) -> Metered<()> {
        meter.attempt(effort / 4, || pruner.lower_repeats(&mut steps, meter))?;
        self.offer(fold(&steps));
        let Some(mut run) = spelt_out(pruner.net, &steps, meter)? else { return Ok(()) };
        // A long run shrinks fast, but each pass over it costs.
        let effort = effort.max(effort / (STEPS / 8) * run.len() as u64);
        let pruned = meter.attempt(effort, || pruner.prune(&mut run, meter));
        self.offer_run(&run, pruner, meter).and(pruned.map(drop))
    }
}

impl<'n> SharedState<'n> {
    /// Shortens the leg of an operator. When the budget ends, it keeps what it has by then.
    pub(super) fn shorten(&mut self, term: Term, trace: &mut Trace, meter: &Meter) {
        let mut best = Best(trace.steps.clone());
        if let Some(path_goal) = PathGoal::of(&self.terms, term).filter(|_| !best.0.is_empty()) {
            _ = self.improve(&path_goal, &mut best, meter);
        }
        if best.0 != trace.steps {
            rewrite(self.net, trace, best.0);
        }
    }

    fn improve(&mut self, path_goal: &PathGoal, best: &mut Best, meter: &Meter) -> Metered<()> {
        let Some(mut pruner) = self.pruner(path_goal, meter)? else {
            let run = spelt_out(self.net, &best.0, meter)?;
            run.into_iter().for_each(|run| best.offer(folded(&run)));
            return Ok(());
        };
        let held = self.bytes();
        meter.holding(held, || best.offer_pruned(best.0.clone(), &mut pruner, STEPS, meter))?;
        for (runs, steps) in [(0, STEPS / 8), (OTHER_RUNS, STEPS)] {
            for _ in 0..runs {
                let walk = || {
                    self.explore(path_goal.term, meter, |e| e.walk(path_goal, Purpose::Trace, &[]))
                };
                // A walk is replayed, since only then is it known to be a run.
                if let Some(witness) = meter.attempt(RUN_STEPS, walk)?.flatten()
                    && let Some(run) = replay(self.net, &witness, meter)?
                {
                    meter.holding(held, || {
                        best.offer_pruned(run.steps, &mut pruner, RUN_STEPS, meter)
                    })?;
                }
            }
            let search = || self.shorter_than(firings(&best.0), path_goal, &mut pruner, meter);
            if let Some(shortest) = meter.attempt(steps, search)? {
                return shortest.map_or(Ok(()), |run| best.offer_run(&run, &mut pruner, meter));
            }
        }
        Ok(())
    }

    /// `None` but for an until of state formulas.
    fn pruner(&self, path_goal: &PathGoal, meter: &Meter) -> Metered<Option<Pruner<'n>>> {
        if path_goal.endless || path_goal.uncontrolled {
            return Ok(None);
        }
        let [hold, goal] = [path_goal.hold, path_goal.goal]
            .map(|term| Distance::to(term, &self.terms, self.net, meter));
        Ok(hold?.zip(goal?).map(|(hold, goal)| Pruner {
            net: self.net,
            hold: (path_goal.hold != Term::TRUE).then_some(hold),
            goal,
        }))
    }

    /// The shortest run, or `None` if none has fewer firings than `bound`.
    fn shorter_than(
        &mut self,
        bound: u64,
        path_goal: &PathGoal,
        Pruner { net, hold, goal }: &mut Pruner,
        meter: &Meter,
    ) -> Metered<Option<Vec<TransitionId>>> {
        let mut estimate = |marking: &[u32]| {
            meter.spend(goal.cost)?;
            let distance = goal.from(net, marking);
            let may_go_on = distance == 0
                || hold.as_mut().map_or(Ok(true), |hold| hold.holds(net, marking, meter))?;
            Ok(may_go_on.then_some(distance))
        };
        self.explore(path_goal.term, meter, |explorer| {
            explorer.and_back(|explorer| explorer.shortest(path_goal, bound, &mut estimate))
        })
    }
}

impl Checker<'_> {
    /// Makes a trace of `formula` as short as can be, and says whether it has proved that. It can for
    /// one `EX`, `EF` or `EU` over conditions on a marking, and for their duals. After an error the
    /// trace is as it was.
    pub fn minimise(
        &mut self,
        formula: &Formula,
        trace: &mut Trace,
        budget: &Budget,
    ) -> Result<bool, Unknown> {
        if trace.ending != Ending::Reached || trace.steps.is_empty() {
            return Ok(trace.steps.is_empty() && !matches!(trace.ending, Ending::Loop(_)));
        }
        let meter = &self.start(budget);
        let shared = &mut self.portfolio.shared;
        let mut lower = |formula: &Formula| shared.lower(formula, meter);
        let (hold, goal) = match formula {
            _ if formula.looks_back() => return Ok(false),
            Formula::Not(operand) => return self.minimise(operand, trace, budget),
            Formula::EX(_) | Formula::AX(_) => return Ok(firings(&trace.steps) == 1),
            // Its trace goes on from the goal.
            Formula::EF(goal) | Formula::EU(_, goal) if has_run(goal, true) => return Ok(false),
            Formula::AG(safe) if has_run(safe, false) => return Ok(false),
            Formula::EF(goal) => (Term::TRUE, lower(goal)?),
            Formula::AG(safe) => (Term::TRUE, !lower(safe)?),
            Formula::EU(hold, goal) => (lower(hold)?, lower(goal)?),
            _ => return Ok(false),
        };
        let term = shared.terms.as_given(Node::Until { hold, goal });
        let Some(path_goal) = PathGoal::of(&shared.terms, term) else { return Ok(false) };
        let Some(mut pruner) = shared.pruner(&path_goal, meter)? else { return Ok(false) };
        if let Some(run) =
            shared.shorter_than(firings(&trace.steps), &path_goal, &mut pruner, meter)?
        {
            rewrite(shared.net, trace, folded(&run));
        }
        Ok(true)
    }
}
