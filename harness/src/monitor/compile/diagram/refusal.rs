//! What a shield on a property does: which transitions it refuses, and when.

use std::ops::BitAnd;

use svs_core::{Arc, Family, FamilyError, Formula, Net, TransitionId};

use super::cover::Cover;
use super::cube::{Cube, Literal, spans};
use super::property::{EFFORT, SolvedProperty};
use super::store::{ANY_VERDICT, Diagram, Leaves, NOT_TRUE};
use crate::monitor::choices::{Effect, allowed, effects};
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::quantity::{Quantity, Question};

/// A condition with more literals than this tells a reader nothing.
const MOST_LITERALS: usize = 200;
/// Finding the exits takes more steps than this for each node and transition.
const STEPS_AT_LEAST: usize = 4;
/// So many cases are tested for a contradiction. Each test has a fixed effort.
const MOST_TESTED_CASES: usize = 64;

/// A transition, and the cases in which it is refused.
pub(super) type Exit = (TransitionId, Option<Vec<Formula>>);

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

impl SolvedProperty<'_> {
    /// The exits, unless they take more than what is left of one `effort`. Their cases get another.
    pub(super) fn refusals(&mut self, effort: usize) -> Option<Vec<Exit>> {
        // Each transition takes a pass over much of the diagram, so a hopeless try is left out.
        let least = self
            .store
            .size(self.diagram)
            .saturating_mul(STEPS_AT_LEAST * self.net.transitions().len());
        (least <= effort).then(|| self.exits().ok()).flatten().map(|exits| {
            self.store.allow(effort);
            let describe = |(transition, parts): (_, Vec<_>)| (transition, self.all_cases(&parts));
            let mut exits = exits.into_iter().map(describe).collect();
            self.drop_impossible(&mut exits);
            exits
        })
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
}
