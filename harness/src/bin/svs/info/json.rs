//! A net as one JSON object. Scripts rely on the names of the fields.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use svs::Model;
use svs_core::{Arc, Count, Invariants, TransitionKind, Unknown};

use crate::limits;
use crate::report::json::write_line;

#[derive(Serialize)]
struct Net<'a> {
    name: &'a str,
    notes: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
    places: Vec<Place<'a>>,
    transitions: Vec<Transition<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    varied: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    given: Option<String>,
    /// Digits, or `inf`.
    reachable_markings: Option<String>,
    invariants: Option<Vec<Invariant<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Place<'a> {
    id: &'a str,
    name: &'a str,
    tokens: u32,
    capacity: Option<u32>,
    bound: Option<u64>,
}

#[derive(Serialize)]
struct Transition<'a> {
    id: &'a str,
    name: &'a str,
    takes: BTreeMap<&'a str, u32>,
    gives: BTreeMap<&'a str, u32>,
    inhibitors: BTreeMap<&'a str, u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    depends_on: Vec<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    uncontrollable: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    clock: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    forcible: bool,
}

#[derive(Serialize)]
struct Invariant<'a> {
    weights: BTreeMap<&'a str, i64>,
    total: i128,
}

pub fn write(
    out: &mut impl Write,
    model: &Model,
    found: &Result<Invariants, Unknown>,
    markings: Option<Option<&Count>>,
    warnings: &[String],
) -> io::Result<()> {
    let (net, invariants) = (model.net(), found.as_ref().ok());
    let places = net.places().map(|place| Place {
        id: net.place_name(place),
        name: model.place_name(place),
        tokens: net.initial_marking()[place.index()],
        capacity: net.capacity(place),
        bound: invariants.and_then(|invariants| invariants.bound(place)),
    });
    let transitions = net.instances().map(|transition| {
        let outline = model.outline(transition);
        let weights = |weight: fn(&Arc) -> Option<u32>| {
            let arcs = outline.arcs.iter();
            arcs.filter_map(|arc| Some((net.place_name(arc.place), weight(arc)?))).collect()
        };
        Transition {
            id: net.transition_name(transition),
            name: model.transition_name(transition),
            takes: weights(|arc| Some(arc.takes).filter(|&weight| weight > 0)),
            gives: weights(|arc| Some(arc.gives).filter(|&weight| weight > 0)),
            inhibitors: weights(|arc| arc.inhibitor),
            depends_on: outline.depends_on.iter().map(|&place| net.place_name(place)).collect(),
            uncontrollable: net.is_uncontrollable(transition),
            clock: net.kind(transition) == TransitionKind::Clock,
            forcible: net.kind(transition) == TransitionKind::Forcible,
        }
    });
    let invariant = |invariant: &svs_core::Invariant| Invariant {
        weights: invariant.terms().iter().map(|&(p, weight)| (net.place_name(p), weight)).collect(),
        total: invariant.total(),
    };
    let varied = Vec::from_iter(model.varied().into_iter().map(|place| net.place_name(place)));
    let line = Net {
        name: model.name(),
        notes: model.notes(),
        warnings,
        places: places.collect(),
        transitions: transitions.collect(),
        given: (!varied.is_empty()).then(|| model.display(&model.given()).to_string()),
        varied,
        reachable_markings: markings.map(|count| count.map_or("inf".into(), Count::to_string)),
        invariants: invariants.map(|invariants| invariants.iter().map(invariant).collect()),
        reason: found.as_ref().err().copied().map(limits::reason),
    };
    write_line(out, &line)
}
