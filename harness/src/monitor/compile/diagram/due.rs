//! Which step is due where a step of the clock would leave the safe markings.
//!
//! Such markings are *late*. A search goes backward from the others along forcible steps, a layer at
//! a time, and each marking gets the first transition that leads to the layer before.

use svs_core::{Formula, TransitionId, TransitionKind};

use super::backward::recurrent;
use super::property::{EFFORT, SolvedProperty};
use super::store::{Diagram, NOT_TRUE};
use crate::monitor::compile::Misfit;
use crate::monitor::compile::effort::{Limited, Spent};
use crate::monitor::compile::quantity::Catalogue;
use crate::monitor::compile::table::{Table, Target};

/// Among endlessly many markings the layers may never end. The search then gives up after so many,
/// keeps the first few, and treats the rest otherwise.
const MOST_LAYERS: usize = 48;
const LAYERS_KEPT: usize = 8;
/// The rounds of each fixpoint that only a warning depends on.
const MOST_ROUNDS: usize = 64;

/// The tests that say which step is due.
#[derive(Default)]
pub(in crate::monitor) struct Deadlines {
    pub(in crate::monitor::compile) table: Table,
    /// Transitions as the monitor numbers them, each with its first test.
    pub(in crate::monitor::compile) due: Vec<(usize, Target)>,
}

/// What the report says of deadlines.
#[derive(Clone, Debug, Default)]
pub(in crate::monitor) struct DueFindings {
    /// Each transition that can be due. It is where it is enabled, no earlier one is due, and one of
    /// its cases holds. `None` if they have no short description.
    pub(in crate::monitor) steps: Vec<(TransitionId, Option<Vec<Formula>>)>,
    /// Due steps and uncontrollable ones that may follow each other for ever, with no tick.
    pub(in crate::monitor) undone: Vec<TransitionId>,
}

/// The late markings that have no step yet, and for each forcible transition those that have it.
#[derive(Clone)]
struct Strategy {
    open: Diagram,
    chosen: Vec<(TransitionId, Diagram)>,
}

impl SolvedProperty<'_> {
    /// The sums must have been raised.
    pub(super) fn deadlines(
        &mut self,
        catalogue: &mut Catalogue,
        is_scoped: bool,
    ) -> Result<(Deadlines, DueFindings), Misfit> {
        let most_layers = if self.bounds().contains(&u32::MAX) { MOST_LAYERS } else { usize::MAX };
        self.store.allow(4 * EFFORT);
        let safe = self.store.select(self.diagram, Diagram::TRUE.bit())?;
        let chosen = self.strategy(safe, most_layers).map_err(|Spent| Misfit::NoDueSteps)?;
        let (mut deadlines, mut findings) = (Deadlines::default(), DueFindings::default());
        let mut undecided = safe;
        for (number, instance) in self.net.instances().enumerate() {
            let alternatives = Vec::from_iter(self.net.alternatives(instance));
            let own = chosen.iter().filter(|(t, _)| alternatives.contains(t)).map(|own| own.1);
            self.store.allow(EFFORT);
            let due = self.store.overlay_all(&Vec::from_iter(own))?;
            if due == Diagram::DONT_CARE {
                continue;
            }
            // A device asks these tests only where the step is enabled, and no earlier one is due.
            let asked = self.before_any(undecided, &alternatives, Diagram::TRUE)?;
            let answer = self.store.overlay(due, Diagram::FALSE)?;
            let answer = self.store.keep(answer, asked)?;
            undecided = self.store.remove(undecided, due)?;
            let start = self.smallest_tests(answer, &mut deadlines.table, catalogue, is_scoped);
            deadlines.due.push((number, start.ok_or(Misfit::TooManyTests)?));
            self.store.allow(EFFORT / 16);
            findings.steps.push((instance, self.cases_of(answer, Diagram::TRUE.bit(), &[])));
        }
        findings.undone = self.undone(safe, &chosen);
        Ok((deadlines, findings))
    }

    fn of_kind(&self, kind: TransitionKind) -> Vec<TransitionId> {
        self.net.transitions().filter(|&transition| self.net.kind(transition) == kind).collect()
    }

    /// Where each forcible transition is due, if anywhere. A late marking from which forcible steps
    /// lead to no other gets none; where `controllable` holds there is no such marking.
    fn strategy(
        &mut self,
        safe: Diagram,
        most_layers: usize,
    ) -> Limited<Vec<(TransitionId, Diagram)>> {
        let not_safe = self.store.select(self.diagram, NOT_TRUE)?;
        let open = self.before_any(safe, &self.of_kind(TransitionKind::Clock), not_safe)?;
        let chosen =
            self.of_kind(TransitionKind::Forcible).into_iter().map(|t| (t, Diagram::DONT_CARE));
        let mut strategy = Strategy { open, chosen: chosen.collect() };
        let (mut layer, mut kept) = (self.store.remove(safe, open)?, strategy.clone());
        for number in 0..most_layers {
            let Ok(next) = self.choose(&mut strategy, layer, |_| true) else { break };
            layer = next;
            if number < LAYERS_KEPT {
                kept = strategy.clone();
            }
            if layer == Diagram::DONT_CARE {
                break;
            }
        }
        if layer != Diagram::DONT_CARE {
            self.store.allow(EFFORT);
            // Those that the later layers have used are the likeliest to serve beyond them.
            let mut order = Vec::from_iter(kept.chosen.iter().zip(&strategy.chosen));
            order.sort_by_key(|(early, late)| early == late);
            let order = Vec::from_iter(order.iter().map(|(early, _)| early.0));
            strategy = self.finished_by_steps_that_end(kept, &order, safe)?;
        }
        strategy.chosen.retain(|own| own.1 != Diagram::DONT_CARE);
        Ok(strategy.chosen)
    }

    /// Gives each open marking the first of some transitions that leads into `set`, if there is one.
    /// It returns those that got one.
    fn choose(
        &mut self,
        strategy: &mut Strategy,
        set: Diagram,
        is_tried: impl Fn(&TransitionId) -> bool,
    ) -> Limited<Diagram> {
        let earlier = strategy.open;
        for (transition, own) in strategy.chosen.iter_mut().filter(|own| is_tried(&own.0)) {
            let more = self.before(strategy.open, *transition, set)?;
            (*own, strategy.open) =
                (self.store.overlay(more, *own)?, self.store.remove(strategy.open, more)?);
        }
        self.store.remove(earlier, strategy.open)
    }

    /// Gives the open markings any safe step, from transitions that cannot go on for ever. Each such
    /// step comes closer to their end, and as long as the marking is open there is another. It fails
    /// if some marking has a safe forcible step, but none of those.
    fn finished_by_steps_that_end(
        &mut self,
        mut strategy: Strategy,
        order: &[TransitionId],
        safe: Diagram,
    ) -> Limited<Strategy> {
        let mut ending = Vec::new();
        for &transition in order {
            let more = [&ending[..], &[transition]].concat();
            if self.can_lead(strategy.open, transition, safe)?
                && recurrent(self.net, more.clone()).is_empty()
            {
                ending = more;
            }
        }
        self.choose(&mut strategy, safe, |transition| ending.contains(transition))?;
        let missed = self.choose(&mut strategy.clone(), safe, |_| true)?;
        if missed == Diagram::DONT_CARE { Ok(strategy) } else { Err(Spent) }
    }

    /// The transitions of runs that have no tick and endlessly many due steps, with only
    /// uncontrollable ones between. Where the effort ends first, it names too many.
    fn undone(&mut self, safe: Diagram, chosen: &[(TransitionId, Diagram)]) -> Vec<TransitionId> {
        let moves =
            chosen.iter().map(|own| own.0).chain(self.of_kind(TransitionKind::Uncontrollable));
        let (mut due, others): (Vec<_>, Vec<_>) = recurrent(self.net, moves.collect())
            .into_iter()
            .partition(|&transition| !self.net.is_uncontrollable(transition));
        self.store.allow(EFFORT / 4);
        // Each round keeps the markings from which one more due step can follow.
        let mut endless = safe;
        let mut round = |due: &mut Vec<TransitionId>| -> Limited<bool> {
            let (mut found, mut left) = (Diagram::DONT_CARE, Vec::new());
            for &(transition, own) in chosen.iter().filter(|own| due.contains(&own.0)) {
                let more = self.before(own, transition, endless)?;
                left.extend((more != Diagram::DONT_CARE).then_some(transition));
                found = self.store.overlay(more, found)?;
            }
            *due = left;
            let mut rest = self.store.remove(endless, found)?;
            let is_whole = self.close((&mut rest, &mut found), &others, MOST_ROUNDS)?;
            Ok(is_whole && std::mem::replace(&mut endless, found) != found)
        };
        for _ in 0..MOST_ROUNDS {
            if due.is_empty() || !round(&mut due).unwrap_or(false) {
                break;
            }
        }
        // Only those that move a place of a due step back can undo it.
        let net = self.net;
        let arcs = || due.iter().flat_map(|&transition| net.arcs(transition));
        let undoes = |&other: &TransitionId| {
            net.arcs(other).iter().any(|a| {
                arcs().any(|b| a.place == b.place && a.effect().signum() * b.effect().signum() < 0)
            })
        };
        due.iter().copied().chain(others.into_iter().filter(undoes)).collect()
    }
}
