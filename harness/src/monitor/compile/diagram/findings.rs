//! All that the report and the warnings say of one property.

use svs_core::{Arc, Net, PlaceId, TransitionId};

use super::cube::{Cube, Literal};
use super::due::{Deadlines, DueFindings};
use super::lock_out::LockOut;
use super::property::{EFFORT, SolvedProperty};
use super::refusal::Exit;
use super::store::{ANY_VERDICT, Diagram};
use crate::monitor::compile::Misfit;
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::quantity::Catalogue;

/// What the report says of a property.
#[derive(Clone, Debug, Default)]
pub(in crate::monitor) struct Findings {
    /// The verdict, if it is the same all over the scope.
    pub(in crate::monitor) constant: Option<Option<bool>>,
    /// The transitions that can lead out of the markings where the property is known to hold, each
    /// with the cases in which it does so. Either is `None` if it takes too much effort.
    pub(in crate::monitor) exits: Option<Vec<Exit>>,
    /// The controllable transitions that can fire where the property holds, and then always leave it.
    pub(in crate::monitor) always_refused: Vec<TransitionId>,
    pub(in crate::monitor) due: DueFindings,
    pub(in crate::monitor) lock_out: Option<LockOut>,
    /// The uncontrollable transitions that the capacity of a place may block.
    pub(in crate::monitor) blocked: Vec<(TransitionId, PlaceId)>,
    /// Alternatives that no marking of the scope enables.
    pub(in crate::monitor) unused: Vec<TransitionId>,
}

impl Findings {
    /// For a property that is too large to look into.
    pub(in crate::monitor) fn none(net: &Net) -> Self {
        let blocked = capped_outputs(net).map(|(transition, arc, _)| (transition, arc.place));
        Self { blocked: blocked.collect(), ..Self::default() }
    }
}

/// The arcs by which uncontrollable transitions fill a place with a capacity, each with the least
/// count at which the capacity blocks it. Those that an inhibitor arc stops before are left out.
fn capped_outputs(net: &Net) -> impl Iterator<Item = (TransitionId, &Arc, u32)> {
    let uncontrollable = net.transitions().filter(|&transition| net.is_uncontrollable(transition));
    let arcs = uncontrollable.flat_map(|t| net.arcs(t).iter().map(move |arc| (t, arc)));
    arcs.filter(|(_, arc)| arc.effect() > 0).filter_map(|(transition, arc)| {
        let too_many = (i64::from(net.capacity(arc.place)?) + 1 - arc.effect()).max(0) as u32;
        arc.inhibitor.is_none_or(|weight| too_many < weight).then_some((transition, arc, too_many))
    })
}

impl SolvedProperty<'_> {
    /// What the report says, and the tests for the due steps. It comes last, as it raises the sums.
    pub(in crate::monitor::compile) fn conclude(
        &mut self,
        catalogue: &mut Catalogue,
        is_scoped: bool,
    ) -> Result<(Findings, Deadlines), Misfit> {
        let (mut findings, mut deadlines) = (self.findings(is_scoped), Deadlines::default());
        self.store.allow(EFFORT);
        let is_raised = self.raise_sums().is_ok();
        if self.net.has_deadlines() {
            is_raised.then_some(()).ok_or(Misfit::NoDueSteps)?;
            (deadlines, findings.due) = self.deadlines(catalogue, is_scoped)?;
        }
        if is_raised {
            let effort = if is_scoped { EFFORT / 8 } else { EFFORT / 16 };
            self.store.allow(effort);
            let _ = self.find_always_refused(&mut findings.always_refused);
            self.store.allow(effort);
            findings.lock_out = self.lock_out();
        }
        Ok((findings, deadlines))
    }

    /// It enters each as soon as it has it.
    fn find_always_refused(&mut self, found: &mut Vec<TransitionId>) -> Limited<()> {
        let (net, safe) = (self.net, self.store.select(self.diagram, Diagram::TRUE.bit())?);
        for instance in net.instances().filter(|&instance| !net.is_uncontrollable(instance)) {
            let mut leads_to = |set| {
                net.alternatives(instance)
                    .try_fold(false, |does, each| Ok(does || self.can_lead(safe, each, set)?))
            };
            if !leads_to(safe)? && leads_to(Diagram::TRUE)? {
                found.push(instance);
            }
        }
        Ok(())
    }

    fn findings(&mut self, is_scoped: bool) -> Findings {
        let verdicts = [Some(false), Some(true), None];
        let constant = self.store.constant(self.diagram).map(|leaf| verdicts[leaf.index()]);
        // Over all markings, conditions are seldom short enough to be worth a long search.
        let effort = if is_scoped { EFFORT } else { EFFORT / 16 };
        self.store.allow(effort);
        let blocked = self.blocked_by_capacities();
        let exits = self.refusals(effort);
        self.store.allow(effort);
        let unused = if is_scoped { self.unused_alternatives() } else { Vec::new() };
        Findings { constant, exits, blocked, unused, ..Findings::default() }
    }

    /// The diagram has a verdict in each marking of the scope, which no tracker can leave.
    fn unused_alternatives(&mut self) -> Vec<TransitionId> {
        let net = self.net;
        let rows = net.instances().map(|instance| net.alternatives(instance));
        let is_unused = |&alternative: &TransitionId| {
            let guard = self.guard(net.arcs(alternative));
            guard.is_none_or(|cube| {
                !self.store.meets(self.diagram, ANY_VERDICT, &cube).unwrap_or(true)
            })
        };
        rows.filter(|row| row.len() > 1).flatten().filter(is_unused).collect()
    }

    /// Where these arcs let a transition fire, capacities aside. `None` if they never do.
    fn guard(&self, arcs: &[Arc]) -> Option<Cube> {
        let mut cube = Cube::new();
        for arc in arcs {
            let most = arc.inhibitor.map_or(Some(u32::MAX), |weight| weight.checked_sub(1))?;
            cube.extend(Literal::between(self.levels.of_place(arc.place.index()), arc.takes, most));
        }
        Some(cube)
    }

    fn blocked_by_capacities(&mut self) -> Vec<(TransitionId, PlaceId)> {
        let mut blocked = Vec::new();
        for (transition, output, too_many) in capped_outputs(self.net) {
            let Some(mut cube) = self.guard(self.net.arcs(transition)) else { continue };
            let level = self.levels.of_place(output.place.index());
            cube.extend(Literal::between(level, too_many, u32::MAX));
            if self.store.meets(self.diagram, ANY_VERDICT, &cube).unwrap_or(true) {
                blocked.push((transition, output.place));
            }
        }
        blocked
    }
}
