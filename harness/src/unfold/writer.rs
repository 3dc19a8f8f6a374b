//! Writing the alternatives of each instance into the plain net.

use svs_core::{NetBuilder, PlaceId, TransitionId};

use super::allowance::Allowance;
use super::alternatives::Splitter;
use super::coloured::Kind;
use super::counters::Counters;
use super::instance::{ANY, Instance, Touch};
use super::map::Node;
use super::priorities::{Order, Rivals};
use super::refusal::{self, Result};
use super::sort::indexed_name;
use super::transitions::Instances;

pub struct Writer<'a> {
    pub instances: &'a Instances<'a>,
    pub splitter: &'a Splitter<'a>,
    pub rivals: Option<&'a Rivals<'a>>,
    pub counters: Option<&'a Counters<'a>>,
    pub order: Order<'a>,
    pub plain: &'a mut NetBuilder,
    /// The plain transitions so far.
    pub count: u32,
    /// The priority of each, if there are rivals.
    pub levels: Vec<i64>,
}

impl Writer<'_> {
    pub fn transition(&mut self, number: usize, allowance: &mut Allowance) -> Result<Node> {
        let Instances { net, layout, bindings, .. } = *self.instances;
        let transition = &net.transitions[number];
        let mut node = Node {
            id: transition.id.clone(),
            name: transition.name.clone(),
            sorts: transition.sorts(),
            variables: transition.variables.iter().map(|variable| variable.name.clone()).collect(),
            indices: Vec::with_capacity(bindings[number].colours.len()),
            plain: Vec::with_capacity(bindings[number].count),
        };
        let above = self.order.above(number, allowance).map_err(|why| transition.blame(why))?;
        let mut instance = Instance::default();
        for binding in bindings[number].iter() {
            let blame = |refusal| transition.blame_instance(binding, refusal);
            instance.evaluate(transition, binding, layout, allowance).map_err(blame)?;
            if !instance.is_dead {
                let (first, name) = (self.count, indexed_name(&node.id, &node.sorts, binding));
                self.instance(&instance, &name, transition.kind, &above, allowance)
                    .map_err(blame)?;
                node.indices.extend_from_slice(binding);
                node.plain.push(first..self.count);
                if self.rivals.is_some() {
                    self.levels.resize(self.count as usize, instance.level);
                }
            }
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
        let (first, splitter, rank) = (self.count, self.splitter, (instance.level, above));
        let (rivals, counters) = (self.rivals, self.counters);
        let mut write = |touches: &[Touch], allowance: &mut Allowance| {
            // The instance itself was counted with its binding.
            allowance.add_transitions((self.count > first).into())?;
            self.write(touches, name, kind, instance.is_plain(), allowance)?;
            if self.count > first + 1 {
                self.plain.arcs(TransitionId::new(self.count - 1)).alternative();
            }
            Ok(())
        };
        splitter.split(
            instance,
            allowance,
            &mut |touches, allowance| match (counters, rivals) {
                (Some(counters), _) => counters.cut(touches, rank, allowance, &mut write),
                (None, Some(rivals)) => rivals.cut(touches, rank, allowance, &mut write),
                (None, None) => write(touches, allowance),
            },
        )?;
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
        let mut transition = self.plain.transition(name).kind(kind);
        for touch in touches {
            let place = PlaceId::new(touch.place);
            let gives = (touch.least - touch.takes).saturating_add(touch.gives);
            if touch.least > 0 {
                transition = transition.takes(place, refusal::count(touch.least, "a weight")?);
            }
            if gives > 0 {
                transition = transition.gives(place, refusal::count(gives, "a weight")?);
            }
            let capacity = self.splitter.places.capacities.get(place.index()).copied().flatten();
            let is_implied = capacity.is_some_and(|capacity| touch.below > capacity.into());
            if touch.below != ANY && (as_written || !is_implied) {
                transition =
                    transition.inhibited_by(place, refusal::count(touch.below, "a weight")?);
            }
        }
        Ok(())
    }
}
