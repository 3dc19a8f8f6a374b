//! What a shield on a property does: which transitions it refuses, and when.

use std::ops::BitAnd;

use svs_core::{Arc, Family, FamilyError, Formula, Net, PlaceId, TransitionId};

use super::cover::Cover;
use super::cube::{Cube, Literal, spans};
use super::due::{Deadlines, DueFindings};
use super::lock_out::LockOut;
use super::property::{EFFORT, SolvedProperty};
use super::store::{ANY_VERDICT, Diagram, Leaves, NOT_TRUE};
use crate::monitor::choices::{Effect, allowed, effects};
use crate::monitor::compile::Misfit;
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::quantity::{Catalogue, Quantity, Question};

/// A condition with more literals than this tells a reader nothing.
const MOST_LITERALS: usize = 200;
/// Finding the exits takes more steps than this for each node and transition.
const STEPS_AT_LEAST: usize = 4;
/// So many cases are tested for a contradiction. Each test has a fixed effort.
const MOST_TESTED_CASES: usize = 64;

/// A transition, and the cases in which it is refused.
type Exit = (TransitionId, Option<Vec<Formula>>);

/// The firings of a transition that have one effect, and the verdicts where they lead.
struct Part {
    arcs: Vec<Arc>,
    after: Diagram,
}

/// The effects of a transition, if their arcs tell them apart; and else each alternative by itself.
fn disjoint_effects(net: &Net, transition: TransitionId) -> Vec<Effect> {
    let effects = effects(net, net.alternatives(transition));
    let exclude = |a: &Arc, b: &Arc| {
        a.place == b.place
            && allowed(a).start.max(allowed(b).start) >= allowed(a).end.min(allowed(b).end)
    };
    let are_apart = |a: &Effect, b: &Effect| {
        std::ptr::eq(a, b) || a.arcs.iter().any(|a| b.arcs.iter().any(|b| exclude(a, b)))
    };
    if effects.len() <= MOST_TESTED_CASES
        && effects.iter().all(|a| effects.iter().all(|b| are_apart(a, b)))
    {
        return effects;
    }
    net.alternatives(transition)
        .map(|t| Effect { alternatives: vec![t], arcs: net.arcs(t).to_vec() })
        .collect()
}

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
        // Each transition takes a pass over much of the diagram, so a hopeless try is left out.
        let least = self
            .store
            .size(self.diagram)
            .saturating_mul(STEPS_AT_LEAST * self.net.transitions().len());
        let exits = (least <= effort).then(|| self.exits().ok()).flatten().map(|exits| {
            self.store.allow(effort);
            let describe = |(transition, parts): (_, Vec<_>)| (transition, self.all_cases(&parts));
            let mut exits = exits.into_iter().map(describe).collect();
            self.drop_impossible(&mut exits);
            exits
        });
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

    /// The transitions that can leave the safe markings, each with its parts.
    fn exits(&mut self) -> Limited<Vec<(TransitionId, Vec<Part>)>> {
        let (safe, mut exits) = (self.store.select(self.diagram, Diagram::TRUE.bit())?, Vec::new());
        for transition in self.net.instances() {
            let mut parts = Vec::new();
            for Effect { alternatives, arcs } in disjoint_effects(self.net, transition) {
                let image = |&t: &TransitionId| self.store.image(safe, &self.levels, self.net, t);
                let images = alternatives.iter().map(image).collect::<Limited<Vec<_>>>()?;
                let image = self.store.overlay_all(&images)?;
                let after = self.store.keep(self.diagram, image)?;
                if after != Diagram::DONT_CARE {
                    parts.push(Part { arcs, after });
                }
            }
            if parts.iter().any(|part| self.store.verdicts(part.after) & NOT_TRUE != 0) {
                exits.push((transition, parts));
            }
        }
        Ok(exits)
    }

    /// The cases of each part, with the counts that tell it from the others, unless all agree.
    fn all_cases(&mut self, parts: &[Part]) -> Option<Vec<Formula>> {
        let mut each = parts
            .iter()
            .map(|part| self.cases_of(part.after, NOT_TRUE, &part.arcs))
            .collect::<Option<Vec<_>>>()?;
        if each.iter().all(|cases| *cases == each[0]) {
            return each.pop();
        }
        let mut all = Vec::new();
        for (part, cases) in parts.iter().zip(each) {
            let is_own = |arc: &&Arc| !parts.iter().all(|other| other.arcs.contains(arc));
            let count = |arc: &Arc| {
                let most = arc.blocked_from.and_then(|count| u32::try_from(count - 1).ok());
                Quantity::Place(arc.place.index() as u32)
                    .between(arc.takes, most.unwrap_or(u32::MAX))
            };
            let is_test = |arc: &&Arc| allowed(arc) != (0..u64::MAX);
            let counts = part
                .arcs
                .iter()
                .filter(is_own)
                .filter(is_test)
                .map(count)
                .collect::<Option<Vec<_>>>()?;
            all.extend(
                cases.into_iter().map(|case| counts.iter().cloned().fold(case, BitAnd::bitand)),
            );
        }
        (all.len() <= MOST_LITERALS).then_some(all)
    }

    /// A diagram takes a sum to be independent of its places, so it may find cases that cannot be.
    /// This drops those that contradict the property or the transition's arcs.
    fn drop_impossible(&mut self, exits: &mut Vec<Exit>) {
        if self.levels.quantities.len() == self.net.places().len() {
            return;
        }
        self.store.allow(EFFORT / 4);
        let cases = self.cases_of(self.diagram, Diagram::TRUE.bit(), &[]);
        let (holds, mut tested) = (cases.map_or(Formula::True, Formula::Or), 0);
        exits.retain_mut(|(transition, cases)| {
            let Some(cases) = cases else { return true };
            cases.retain(|case| {
                let is_enabled = Formula::Fireable(self.net.alternatives(*transition).collect());
                let all = [holds.clone(), is_enabled, case.clone()];
                let family =
                    || Family::new(self.net, self.net.places())?.given(Formula::And(all.into()));
                tested += 1;
                tested > MOST_TESTED_CASES
                    || self.store.effort.allowance.check_time(EFFORT / 32).is_err()
                    || family().err() != Some(FamilyError::Empty)
            });
            !cases.is_empty()
        });
    }

    /// Where a diagram has one of these leaves after a firing with these arcs, in terms of the marking
    /// before it.
    pub(super) fn cases_of(
        &mut self,
        diagram: Diagram,
        leaves: Leaves,
        arcs: &[Arc],
    ) -> Option<Vec<Formula>> {
        let cubes = self.store.scratch(|store| {
            Cover::new(store, diagram, ANY_VERDICT & !leaves, 1.0).of(leaves, MOST_LITERALS)
        });
        cubes.ok()?.iter().map(|cube| self.case(cube, arcs)).collect()
    }

    /// The markings from which a firing with these arcs leads into a cube.
    fn case(&self, cube: &[Literal], arcs: &[Arc]) -> Option<Formula> {
        let mut parts = Vec::new();
        for literals in cube.chunk_by(|a, b| a.level == b.level) {
            let (mut quantity, mut before) = (None, Cube::new());
            for literal in literals {
                let asked = &self.levels.quantities[literal.level as usize];
                // The cube is not empty, so a literal with one answer always holds.
                if let Question::AtLeast(asked, threshold) = asked.before(arcs, literal.threshold) {
                    quantity = Some(asked);
                    before.push(Literal { level: 0, threshold, ..*literal });
                }
            }
            if let Some(quantity) = quantity {
                let (least, most) = spans(&before, 1)[0];
                let position = if let Quantity::Place(place) = quantity { place } else { u32::MAX };
                parts.push((position, quantity.between(least, most)?));
            }
        }
        parts.sort_by_key(|&(position, _)| position);
        Some(Formula::And(parts.into_iter().map(|(_, part)| part).collect()))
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
