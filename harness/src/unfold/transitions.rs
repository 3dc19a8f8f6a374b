//! The plain transitions: each instance, split into its alternatives.

use svs_core::{NetBuilder, PlaceId};

use super::allowance::Allowance;
use super::alternatives::Splitter;
use super::bindings::Bindings;
use super::bounds::Bounds;
use super::coloured::{ColouredNet, Kind, Role};
use super::instance::{ANY, Instance, Layout, Touch};
use super::map::{Node, Nodes, Unfolding};
use super::places::Places;
use super::priorities::{Order, Rivals};
use super::refusal::{self, Result};
use super::sort::indexed_name;

/// A model with its plain places and its bindings.
pub struct Instances<'a> {
    pub net: &'a ColouredNet,
    pub places: &'a Places,
    pub layout: Layout<'a>,
    pub bindings: &'a [Bindings],
}

impl Instances<'_> {
    /// Adds them all to the net, and fills in the transitions' part of the map. `is_reachable_only`
    /// allows bounds that hold only in the markings that the initial one reaches.
    pub fn build(
        &self,
        is_reachable_only: bool,
        plain: &mut NetBuilder,
        map: &mut Unfolding,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let mut bounds = self.places.capacities.clone();
        let arcs = self.net.transitions.iter().flat_map(|transition| &transition.arcs);
        let is_special =
            |role| matches!(role, Role::Resets | Role::CopiesTo(_) | Role::InhibitsTogether);
        let has_special_arcs = arcs.map(|arc| arc.role).any(is_special);
        if has_special_arcs && is_reachable_only && self.lacks_a_bound(allowance)? {
            let mut proof = Bounds::new(self.net, self.places);
            self.for_each(allowance, |_, instance, _| {
                proof.add(instance);
                Ok(())
            })?;
            proof.lower(&mut bounds);
            map.needs_its_marking = true;
        }
        let splitter = Splitter { places: self.places, bounds: &bounds };
        let rivals = self.rivals(&splitter, allowance)?;
        map.has_priorities = rivals.is_some();
        map.needs_its_capacities = map.needs_its_marking || map.has_priorities || has_special_arcs;
        let mut writer = Writer {
            instances: self,
            splitter: &splitter,
            rivals: rivals.as_ref(),
            order: Order::new(self.net),
            plain,
            count: 0,
            outranked_uncontrollable: None,
        };
        let nodes =
            (0..self.net.transitions.len()).map(|number| writer.transition(number, allowance));
        map.transitions = Nodes::new(nodes.collect::<Result<_>>()?);
        map.outranked_uncontrollable = writer.outranked_uncontrollable;
        Ok(())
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

struct Writer<'a> {
    instances: &'a Instances<'a>,
    splitter: &'a Splitter<'a>,
    rivals: Option<&'a Rivals<'a>>,
    order: Order<'a>,
    plain: &'a mut NetBuilder,
    /// The plain transitions so far.
    count: u32,
    outranked_uncontrollable: Option<(usize, usize)>,
}

impl Writer<'_> {
    fn transition(&mut self, number: usize, allowance: &mut Allowance) -> Result<Node> {
        let Instances { net, layout, bindings, .. } = *self.instances;
        let transition = &net.transitions[number];
        let mut node = Node {
            id: transition.id.clone(),
            name: transition.name.clone(),
            sorts: transition.sorts(),
            variables: transition.variables.iter().map(|variable| variable.name.clone()).collect(),
            kind: transition.kind,
            indices: Vec::with_capacity(bindings[number].colours.len()),
            plain: Vec::with_capacity(bindings[number].count),
        };
        let above = self.order.above(number, allowance).map_err(|why| transition.blame(why))?;
        let (mut instance, mut lowest) = (Instance::default(), i64::MAX);
        for binding in bindings[number].iter() {
            let blame = |refusal| transition.blame_instance(binding, refusal);
            instance.evaluate(transition, binding, layout, allowance).map_err(blame)?;
            if !instance.is_dead {
                let (first, name) = (self.count, indexed_name(&node.id, &node.sorts, binding));
                self.instance(&instance, &name, node.kind, &above, allowance).map_err(blame)?;
                node.indices.extend_from_slice(binding);
                node.plain.push(first..self.count);
                lowest = lowest.min(instance.level);
            }
        }
        if let Some(rivals) =
            self.rivals.filter(|_| is_uncontrollable(node.kind) && lowest < i64::MAX)
        {
            let mut higher = rivals.transitions_above(lowest, &above);
            let higher = higher.find(|&higher| !is_uncontrollable(net.transitions[higher].kind));
            self.outranked_uncontrollable =
                self.outranked_uncontrollable.or(higher.zip(Some(number)));
        }
        Ok(node)
    }

    fn instance(
        &mut self,
        instance: &Instance,
        name: &str,
        kind: Kind,
        above: &[bool],
        allowance: &mut Allowance,
    ) -> Result<()> {
        let (first, splitter, rivals) = (self.count, self.splitter, self.rivals);
        let mut write = |touches: &[Touch], allowance: &mut Allowance| {
            // The instance itself was counted with its binding.
            allowance.add_transitions((self.count > first).into())?;
            self.write(touches, name, kind, instance.is_plain(), allowance)
        };
        splitter.split(instance, allowance, &mut |touches, allowance| match rivals {
            Some(rivals) => rivals.cut(touches, (instance.level, above), allowance, &mut write),
            None => write(touches, allowance),
        })?;
        // An instance that is never enabled keeps its name, on a transition that is always blocked.
        if self.count == first && !splitter.bounds.is_empty() {
            let place = instance.touches.first().map_or(0, |touch| touch.place);
            self.write(&[Touch { below: 0, ..Touch::none(place) }], name, kind, true, allowance)?;
        }
        Ok(())
    }

    /// Unless the arcs are `as_written`, an inhibitor arc that a capacity implies is left out.
    fn write(
        &mut self,
        touches: &[Touch],
        name: &str,
        kind: Kind,
        as_written: bool,
        allowance: &mut Allowance,
    ) -> Result<()> {
        allowance.add_arcs(touches.len() as u64)?;
        self.count += 1;
        let mut transition = self.plain.transition(name);
        if is_uncontrollable(kind) {
            transition = transition.uncontrollable();
        }
        for touch in touches {
            let place = PlaceId::new(touch.place);
            let gives = (touch.least - touch.takes).saturating_add(touch.gives);
            if touch.least > 0 {
                transition = transition.takes(place, refusal::count(touch.least, "a weight")?);
            }
            if gives > 0 {
                transition = transition.gives(place, refusal::count(gives, "a weight")?);
            }
            let capacity = self.splitter.places.capacities[touch.place as usize];
            let is_implied = capacity.is_some_and(|capacity| touch.below > capacity.into());
            if touch.below != ANY && (as_written || !is_implied) {
                transition =
                    transition.inhibited_by(place, refusal::count(touch.below, "a weight")?);
            }
        }
        Ok(())
    }
}

/// No shield refuses a step of the clock either.
fn is_uncontrollable(kind: Kind) -> bool {
    matches!(kind, Kind::Uncontrollable | Kind::Clock)
}
