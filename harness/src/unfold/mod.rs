//! From a model with indices, colours, resets or priorities to a plain net with the same steps.
//!
//! | Stage | Modules | What it does |
//! | --- | --- | --- |
//! | Model | `sort`, `expr`, `bag`, `coloured` | What a reader fills in |
//! | Members | `domain`, `bindings`, `places` | Find the elements and the instances |
//! | Arcs | `instance` | Evaluate one instance's arcs |
//! | Alternatives | `bounds`, `alternatives`, `priorities`, `counters` | Split an instance into plain cases |
//! | Result | `transitions`, `writer`, `map` | Build the net, and the map back to the model's names |
//!
//! `folded` has what can be done with less than the whole unfolding.

mod allowance;
mod alternatives;
mod bag;
mod bindings;
mod bounds;
mod coloured;
mod counters;
mod domain;
mod expr;
mod folded;
mod instance;
mod map;
mod places;
mod priorities;
mod refusal;
mod sort;
#[cfg(test)]
pub mod tests;
mod transitions;
mod units;
mod writer;

use std::time::Instant;

use svs_core::Net;

use allowance::Allowance;
use domain::Domain;
use instance::Layout;
use places::Places;
use refusal::Result;
use transitions::Instances;

pub use allowance::INDICES;
pub use bag::Bag;
pub use coloured::{Arc, ColouredNet, Kind, Outranking, Place, Role, Transition, Variable};
pub use expr::{Expr, Operator};
pub use folded::{Folded, Game, Halt, Pace, Skeleton};
pub use map::{Member, Node, Nodes, Unfolding};
pub use refusal::{Reason, Refusal};
pub use sort::{Colour, Sort, indexed_name};

type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

/// What the caller says besides the model.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Whether every question is about the markings that the initial one reaches.
    pub is_reachable_only: bool,
    /// By the name of a place or of an element, in place of the model's.
    pub tokens: Vec<(String, u32)>,
    pub capacities: Vec<(String, u32)>,
    /// For the places that `capacities` does not name.
    pub capacity: Option<u32>,
    pub deadline: Option<Instant>,
    pub memory: Option<u64>,
    /// A limit below the usual one.
    pub most_arcs: Option<u64>,
}

pub fn unfold(model: &ColouredNet, options: &Options) -> Result<(Net, Unfolding)> {
    let allowance = &mut Allowance::new(options);
    let domains = domains(model)?;
    let initial = domains.iter().map(|domain| {
        places::initial(domain, options, allowance).map_err(|why| domain.place.blame(why))
    });
    let initial = initial.collect::<Result<Vec<_>>>()?;
    let mut map = Unfolding { is_coloured: model.may_prune, ..Unfolding::default() };
    map.needs_its_marking = options.is_reachable_only
        && model.may_prune
        && !model.places.iter().any(|place| place.is_varied);
    let (ranks, bindings) = if map.needs_its_marking {
        bindings::live(model, &domains, &initial, allowance)?
    } else {
        for domain in &domains {
            allowance.add_places(domain.size).map_err(|why| domain.place.blame(why))?;
        }
        let all = |transition: &Transition| {
            bindings::all(transition, allowance).map_err(|why| transition.blame(why))
        };
        (Vec::new(), model.transitions.iter().map(all).collect::<Result<_>>()?)
    };

    let (mut net, mut places, mut ranks) = (Net::builder(), Places::default(), ranks.into_iter());
    for (domain, initial) in domains.iter().zip(initial) {
        places.add(domain, ranks.next(), &initial, options, &mut net)?;
    }
    let layout = Layout { domains: &domains, elements: &places.elements };
    let instances = Instances { net: model, places: &places, layout, bindings: &bindings };
    let counters = instances.build(options.is_reachable_only, &mut net, &mut map, allowance)?;
    if !map.is_coloured {
        units::of(&places.nodes).for_each(|unit| _ = net.unit(unit));
    }
    places.nodes.extend(counters);
    map.places = Nodes::new(places.nodes);
    let net = net.build().map_err(|error| Refusal::invalid(error.to_string()))?;
    Ok((net, map))
}

/// The domain of each place, once it is checked that the arcs fit them.
fn domains(model: &ColouredNet) -> Result<Vec<Domain<'_>>> {
    let domains =
        model.places.iter().map(|place| Domain::new(place).map_err(|why| place.blame(why)));
    let domains = domains.collect::<Result<Vec<_>>>()?;
    let check = |arc: &Arc| {
        let colours = |place: usize| model.places[place].sorts.iter().map(Sort::colours);
        if matches!(arc.role, Role::CopiesTo(target) if !colours(target).eq(colours(arc.place))) {
            return Err(Refusal::invalid("a transfer joins places of different types"));
        }
        domains[arc.place].check(&arc.tokens)
    };
    for transition in &model.transitions {
        allowance::within(transition.variables.len() as u64, INDICES as u64, "indices")
            .and_then(|()| {
                transition
                    .arcs
                    .iter()
                    .try_for_each(|arc| check(arc).map_err(|why| why.at(arc.offset)))
            })
            .map_err(|why| transition.blame(why))?;
    }
    Ok(domains)
}
