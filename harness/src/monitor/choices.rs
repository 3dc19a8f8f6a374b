//! The alternatives of each transition as a decision tree, whose leaves are its distinct effects.
//!
//! Priorities make many alternatives with one effect. A device then stores the arcs that they share
//! once, and the tree makes the tests in which they differ.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use svs_core::{Arc, Net, PlaceId, TransitionId};

use crate::outline::Outline;

/// Whether a monitor of this net needs choices.
pub(super) fn has_alternatives(net: &Net) -> bool {
    net.instances().count() < net.transitions().len() || net.bits().len() > 0
}

/// The alternatives of one transition that change a marking in the same way.
pub(super) struct Effect {
    pub(super) alternatives: Vec<TransitionId>,
    /// They make that change, and they allow each marking that one of the alternatives does.
    pub(super) arcs: Vec<Arc>,
}

pub(super) fn effects(net: &Net, alternatives: impl Iterator<Item = TransitionId>) -> Vec<Effect> {
    let mut by_change = BTreeMap::<Vec<_>, Vec<_>>::new();
    for alternative in alternatives {
        let changes = net.arcs(alternative).iter().map(|arc| (arc.place, arc.effect()));
        by_change
            .entry(changes.filter(|change| change.1 != 0).collect())
            .or_default()
            .push(alternative);
    }
    let effect = |alternatives: Vec<_>| Effect {
        arcs: Outline::of(net, alternatives.iter().copied()).arcs,
        alternatives,
    };
    by_change.into_values().map(effect).collect()
}

/// The counts that an arc allows.
pub(super) fn allowed(arc: &Arc) -> Range<u64> {
    arc.takes.into()..arc.blocked_from.unwrap_or(u64::MAX)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Choice {
    /// The next choice if the place holds fewer tokens than the threshold, and that if not. `None`
    /// says that the transition is not enabled.
    Test { place: PlaceId, threshold: u32, next: [Option<u32>; 2] },
    /// A position in [`Choices::effects`].
    Effect(u32),
}

#[derive(Clone, Debug)]
pub(super) struct Choices {
    /// The first for each transition, and then the others. Each leads only to later ones.
    pub(super) choices: Vec<Choice>,
    pub(super) effects: Vec<Vec<Arc>>,
}

impl Choices {
    /// It leaves out the alternatives that are `unused`, and recurses along the places.
    pub(super) fn of(net: &Net, unused: &BTreeSet<TransitionId>) -> Self {
        let mut tree =
            Tree { net, nodes: Vec::new(), numbers: BTreeMap::new(), effects: Vec::new() };
        let mut choices = Vec::new();
        for transition in net.instances() {
            let (first, mut open) = (tree.effects.len() as u32, Vec::new());
            let mut used =
                Vec::from_iter(net.alternatives(transition).filter(|t| !unused.contains(t)));
            // A transition needs some arcs, though they never let it fire.
            used.extend(used.is_empty().then_some(transition));
            for Effect { alternatives, arcs } in effects(net, used.into_iter()) {
                open.extend(alternatives.iter().map(|&t| (t, tree.effects.len() as u32)));
                tree.effects.push(arcs);
            }
            choices.push(tree.grow(open, &mut Known::new()).unwrap_or(Choice::Effect(first)));
        }
        // A node was numbered after those that it leads to.
        let last = (choices.len() + tree.nodes.len()) as u32;
        choices.extend(tree.nodes.iter().rev());
        for choice in &mut choices {
            if let Choice::Test { next, .. } = choice {
                *next = next.map(|next| next.map(|number| last - 1 - number));
            }
        }
        Self { choices, effects: tree.effects }
    }
}

/// The counts that the tests on a path leave for each place that they ask about.
type Known = BTreeMap<PlaceId, Range<u64>>;

/// An alternative that the path has not ruled out, with the position of its effect.
type Open = (TransitionId, u32);

struct Tree<'a> {
    net: &'a Net,
    nodes: Vec<Choice>,
    numbers: BTreeMap<Choice, u32>,
    effects: Vec<Vec<Arc>>,
}

impl Tree<'_> {
    fn grow(&mut self, open: Vec<Open>, known: &mut Known) -> Option<Choice> {
        let &(_, effect) = open.first()?;
        let Some((place, threshold)) = self.best_test(&open, known) else {
            return Some(Choice::Effect(effect));
        };
        let (counts, cut) = (known.get(&place).cloned().unwrap_or(0..u64::MAX), threshold.into());
        let next = [counts.start..cut, cut..counts.end].map(|side| {
            let meets =
                |arc: &Arc| allowed(arc).start.max(side.start) < allowed(arc).end.min(side.end);
            let stays = |open: &Open| {
                self.net.arcs(open.0).iter().all(|arc| arc.place != place || meets(arc))
            };
            let open = open.iter().copied().filter(stays).collect();
            known.insert(place, side);
            let choice = self.grow(open, known)?;
            Some(*self.numbers.entry(choice).or_insert_with(|| {
                self.nodes.push(choice);
                self.nodes.len() as u32 - 1
            }))
        });
        known.insert(place, counts);
        Some(Choice::Test { place, threshold, next })
    }

    /// The test that leaves the fewest alternatives on both sides. Among equals, one that they all
    /// need comes first, so that a refusal names a place of the transition's own; and then the most
    /// even one. `None` once the arcs of the effect make all tests that are left.
    fn best_test(&self, open: &[Open], known: &Known) -> Option<(PlaceId, u32)> {
        let mut limits = BTreeMap::<PlaceId, [Vec<u64>; 2]>::new();
        for &(alternative, effect) in open {
            for arc in self.net.arcs(alternative) {
                let counts = known.get(&arc.place).cloned().unwrap_or(0..u64::MAX);
                let shared =
                    self.effects[effect as usize].iter().find(|other| other.place == arc.place);
                let shared = shared.filter(|_| open.len() == 1).map_or(0..u64::MAX, allowed);
                let (own, [starts, ends]) = (allowed(arc), limits.entry(arc.place).or_default());
                starts.extend(
                    Some(own.start).filter(|&start| start > counts.start.max(shared.start)),
                );
                ends.extend(Some(own.end).filter(|&end| end < counts.end.min(shared.end)));
            }
        }
        limits.values_mut().flatten().for_each(|limits| limits.sort_unstable());
        let ranked = limits.iter().flat_map(|(&place, [starts, ends])| {
            starts.iter().chain(ends).filter_map(move |&threshold| {
                let above = starts.len() - starts.partition_point(|&start| start < threshold);
                let below = ends.partition_point(|&end| end <= threshold);
                let rank = (
                    open.len().saturating_sub(above + below),
                    above.min(below) > 0,
                    above.max(below),
                );
                Some((rank, place, u32::try_from(threshold).ok()?))
            })
        });
        ranked.min().map(|(_, place, threshold)| (place, threshold))
    }
}
