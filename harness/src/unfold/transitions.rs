//! The plain transitions: each instance, split into its alternatives.

use svs_core::NetBuilder;

use super::allowance::Allowance;
use super::alternatives::Splitter;
use super::bindings::Bindings;
use super::bounds::Bounds;
use super::coloured::{ColouredNet, Role};
use super::counters::Counters;
use super::instance::{Instance, Layout, Touch};
use super::map::{Node, Nodes, Unfolding};
use super::places::Places;
use super::priorities::{Order, Rivals};
use super::refusal::{Refusal, Result};
use super::writer::Writer;

/// A model with its plain places and its bindings.
pub struct Instances<'a> {
    pub net: &'a ColouredNet,
    pub places: &'a Places,
    pub layout: Layout<'a>,
    pub bindings: &'a [Bindings],
}

impl Instances<'_> {
    /// Adds them all to the net, and fills in the transitions' part of the map. `is_reachable_only`
    /// allows bounds that hold only in the markings that the initial one reaches, and counters for
    /// priorities, whose node is returned.
    pub fn build(
        &self,
        is_reachable_only: bool,
        plain: &mut NetBuilder,
        map: &mut Unfolding,
        allowance: &mut Allowance,
    ) -> Result<Option<Node>> {
        let mut bounds = self.places.capacities.clone();
        let arcs = self.net.transitions.iter().flat_map(|transition| &transition.arcs);
        let is_special =
            |role| matches!(role, Role::Resets | Role::CopiesTo(_) | Role::InhibitsTogether);
        let has_special_arcs = arcs.map(|arc| arc.role).any(is_special);
        if has_special_arcs && is_reachable_only && self.lacks_a_bound(allowance)? {
            bounds = self.proved_bounds(allowance)?;
            map.needs_its_marking = true;
        }
        let splitter = Splitter { places: self.places, bounds: &bounds };
        let rivals = self.rivals(&splitter, allowance)?;
        map.has_priorities = rivals.is_some();
        let is_one_start =
            is_reachable_only && !self.net.places.iter().any(|place| place.is_varied);
        let (proved, mut counters) = (&mut Vec::new(), None);
        if let Some(rivals) = &rivals
            && is_one_start
            && self.has_too_many_cuts(&splitter, rivals, allowance)
        {
            *proved = self.proved_bounds(allowance)?;
            let splitter = Splitter { places: self.places, bounds: proved };
            counters = Some(Counters::new(rivals, splitter, plain, allowance)?);
            (map.needs_its_marking, map.has_counters) = (true, true);
        }
        let (counters, node) = counters.unzip();
        map.needs_its_capacities = map.needs_its_marking || map.has_priorities || has_special_arcs;
        let mut writer = Writer {
            instances: self,
            splitter: &splitter,
            rivals: rivals.as_ref(),
            counters: counters.as_ref(),
            order: Order::new(self.net),
            plain,
            count: 0,
            levels: Vec::new(),
        };
        let nodes =
            (0..self.net.transitions.len()).map(|number| writer.transition(number, allowance));
        map.transitions = Nodes::new(nodes.collect::<Result<_>>()?);
        (map.levels, map.outranks) = (writer.levels, self.net.outranks.clone());
        Ok(node)
    }

    /// The capacities, lowered to what is proved of the markings that the initial one reaches.
    fn proved_bounds(&self, allowance: &mut Allowance) -> Result<Vec<Option<u32>>> {
        let (mut proof, mut bounds) =
            (Bounds::new(self.net, self.places), self.places.capacities.clone());
        self.for_each(allowance, |_, instance, _| {
            proof.add(instance);
            Ok(())
        })?;
        proof.lower(&mut bounds);
        Ok(bounds)
    }

    /// Whether priorities would make so many alternatives that counters are worth their places. Any
    /// other refusal comes again when the net is written.
    fn has_too_many_cuts(
        &self,
        splitter: &Splitter<'_>,
        rivals: &Rivals<'_>,
        allowance: &mut Allowance,
    ) -> bool {
        let (order, mut left, mut above) =
            (Order::new(self.net), 5_000i64, (usize::MAX, Vec::new()));
        _ = self.for_each(allowance, |number, instance, allowance| {
            if above.0 != number {
                above = (number, order.above(number, allowance)?);
            }
            splitter.split(instance, allowance, &mut |touches, allowance| {
                left += 8;
                rivals.cut(touches, (instance.level, &above.1), allowance, &mut |_, _| {
                    left -= 1;
                    if left < 0 { Err(Refusal::invalid("")) } else { Ok(()) }
                })
            })
        });
        left < 0
    }

    /// Visits each instance that is not dead, with the position of its transition.
    fn for_each(
        &self,
        allowance: &mut Allowance,
        mut visit: impl FnMut(usize, &Instance, &mut Allowance) -> Result<()>,
    ) -> Result<()> {
        let mut instance = Instance::default();
        for (number, transition) in self.net.transitions.iter().enumerate() {
            for binding in self.bindings[number].iter() {
                (instance.evaluate(transition, binding, self.layout, allowance))
                    .and_then(|()| {
                        if instance.is_dead { Ok(()) } else { visit(number, &instance, allowance) }
                    })
                    .map_err(|refusal| transition.blame_instance(binding, refusal))?;
            }
        }
        Ok(())
    }

    /// Whether a place that is reset or copied has no capacity, or so large a one that a lower
    /// bound is worth looking for.
    fn lacks_a_bound(&self, allowance: &mut Allowance) -> Result<bool> {
        const LARGE: u64 = 1000;
        let mut lacks = false;
        self.for_each(allowance, |_, instance, _| {
            let is_open = |touch: &Touch| {
                let capacity = self.places.capacities[touch.place as usize];
                instance.counts(touch) && touch.below_with(capacity) > LARGE
            };
            lacks |= instance.touches.iter().any(is_open);
            Ok(())
        })?;
        Ok(lacks)
    }

    /// `None` if no instance outranks another.
    fn rivals<'s>(
        &self,
        splitter: &'s Splitter<'s>,
        allowance: &mut Allowance,
    ) -> Result<Option<Rivals<'s>>> {
        let (mut lowest, mut highest) = (i64::MAX, i64::MIN);
        for (transition, bindings) in self.net.transitions.iter().zip(self.bindings) {
            // An undefined level is reported with its instance.
            for level in
                bindings.iter().filter_map(|binding| transition.priority.value(binding, &[]).ok())
            {
                (lowest, highest) = (lowest.min(level), highest.max(level));
            }
        }
        if lowest >= highest && self.net.outranks.is_empty() {
            return Ok(None);
        }
        let mut is_higher = vec![false; self.net.transitions.len()];
        self.net.outranks.iter().for_each(|pair| is_higher[pair.higher] = true);
        let mut rivals = Rivals::new(splitter);
        self.for_each(allowance, |number, instance, allowance| {
            let outranks = instance.level > lowest || is_higher[number];
            if outranks { rivals.add(number, instance, allowance) } else { Ok(()) }
        })?;
        rivals.sort();
        Ok(Some(rivals))
    }
}
