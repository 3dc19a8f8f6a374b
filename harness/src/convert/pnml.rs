//! A place/transition net in the PNML of ISO/IEC 15909-2, which lacks capacities and inhibitor arcs.

use std::fmt::{self, Formatter};

use svs_core::{Arc, PlaceId, TransitionKind};

use super::identifiers::Identifiers;
use crate::escape::Escaped;
use crate::input::Model;

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

pub struct Document<'a> {
    model: &'a Model,
    places: Vec<String>,
    transitions: Vec<String>,
    /// For each place, the one that holds what its capacity leaves room for, if it has one.
    complements: Vec<Option<String>>,
    /// The ids of the net, the page and the arcs start with this, and no other does.
    prefix: String,
}

/// What a transition does to one place of the document.
struct Weights<'a> {
    place: &'a str,
    takes: u64,
    gives: u64,
    inhibitor: Option<u32>,
}

fn is_xml_name(id: &str) -> bool {
    id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && id.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}

impl<'a> Document<'a> {
    pub fn new(model: &'a Model, is_complemented: bool) -> Self {
        let (net, mut ids) = (model.net(), Identifiers::new(model, is_xml_name));
        let places = ids.assign(net.places().map(|p| net.place_name(p)), 'p');
        let transitions = ids.assign(net.transitions().map(|t| net.transition_name(t)), 't');
        // A capacity of 0 would be read as none.
        let complement = |(place, id)| {
            let capacity = net.capacity(place).filter(|&most| is_complemented || most == 0);
            capacity.map(|_| ids.like(&format!("room in {id}"), 'p'))
        };
        let complements = net.places().zip(&places).map(complement).collect();
        let dashes =
            |id: &String| id.strip_prefix("svs").map_or(0, |rest| rest.matches('-').count());
        let dashes = places.iter().chain(&transitions).map(dashes).max().unwrap_or(0);
        let prefix = format!("svs{}", "-".repeat(dashes + 1));
        Self { model, places, transitions, complements, prefix }
    }

    pub fn notes(&self) -> Vec<String> {
        let net = self.model.net();
        let mut arcs = net.transitions().flat_map(|transition| net.arcs(transition));
        let mut notes = Vec::new();
        if net.places().any(|place| self.written_capacity(place).is_some()) {
            notes.push(
                "standard PNML has no capacities, and a tool that skips them reads another net; \
                 --to complemented-pnml needs none",
            );
        }
        if arcs.any(|arc| self.weights(arc).any(|weights| weights.inhibitor.is_some())) {
            notes.push("standard PNML has no inhibitor arcs; see that the other tool reads them");
        }
        notes.into_iter().map(String::from).collect()
    }

    fn complement(&self, place: PlaceId) -> Option<(&str, u32)> {
        self.complements[place.index()].as_deref().zip(self.model.net().capacity(place))
    }

    fn written_capacity(&self, place: PlaceId) -> Option<u32> {
        self.model.net().capacity(place).filter(|_| self.complement(place).is_none())
    }

    /// A place and its complement hold the capacity between them. So "fewer than `w` tokens" is
    /// "room for `capacity + 1 - w`".
    fn weights(&self, arc: &Arc) -> impl Iterator<Item = Weights<'_>> {
        let (takes, gives) = (u64::from(arc.takes), u64::from(arc.gives));
        let mut own = Weights {
            place: &self.places[arc.place.index()],
            takes,
            gives,
            inhibitor: arc.inhibitor,
        };
        let complement = self.complement(arc.place).map(|(place, capacity)| {
            let room = |weight: u32| (u64::from(capacity) + 1).saturating_sub(weight.into());
            let needed = own.inhibitor.take().map_or(0, room).max(gives.saturating_sub(takes));
            Weights { place, takes: needed, gives: needed + takes - gives, inhibitor: None }
        });
        // Tools differ on a weight of 0. To need a token and forbid one blocks in all of them.
        if own.inhibitor == Some(0) {
            own = Weights { takes: 1, gives: 1, inhibitor: Some(1), ..own };
        }
        [own].into_iter().chain(complement)
    }

    fn write_nodes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (model, net) = (self.model, self.model.net());
        for ((place, id), &tokens) in net.places().zip(&self.places).zip(net.initial_marking()) {
            write_place(f, id, model.place_name(place), tokens, self.written_capacity(place))?;
        }
        for (place, &tokens) in net.places().zip(net.initial_marking()) {
            if let Some((id, capacity)) = self.complement(place) {
                write_place(f, id, id, capacity - tokens, None)?;
            }
        }
        for (transition, id) in net.transitions().zip(&self.transitions) {
            write!(f, r#"      <transition id="{id}">"#)?;
            write_label(f, "name", Escaped(model.transition_name(transition)))?;
            let setting = match net.kind(transition) {
                TransitionKind::Controllable => None,
                TransitionKind::Uncontrollable => {
                    Some("<uncontrollable>true</uncontrollable>".into())
                }
                kind => Some(format!("<deadlines>{kind}</deadlines>")),
            };
            if let Some(setting) = setting {
                write!(f, r#"<toolspecific tool="svs" version="1">{setting}</toolspecific>"#)?;
            }
            writeln!(f, "</transition>")?;
        }
        Ok(())
    }

    fn write_arcs(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (net, mut number) = (self.model.net(), 0u64);
        let mut write = |source: &str, target: &str, weight: u64, kind: &str| {
            if weight == 0 {
                return Ok(());
            }
            number += 1;
            write!(
                f,
                r#"      <arc id="{}{number}" source="{source}" target="{target}">"#,
                self.prefix
            )?;
            write_label(f, "inscription", weight)?;
            writeln!(f, "{kind}</arc>")
        };
        for (transition, id) in net.transitions().zip(&self.transitions) {
            for arc in net.arcs(transition).iter().flat_map(|arc| self.weights(arc)) {
                write(arc.place, id, arc.takes, "")?;
                write(
                    arc.place,
                    id,
                    arc.inhibitor.map_or(0, u64::from),
                    r#"<type value="inhibitor"/>"#,
                )?;
                write(id, arc.place, arc.gives, "")?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Document<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, r#"<pnml xmlns="{GRAMMAR}/pnml">"#)?;
        write!(f, r#"  <net id="{}net" type="{GRAMMAR}/ptnet">"#, self.prefix)?;
        write_label(f, "name", Escaped(self.model.name()))?;
        writeln!(f, "\n    <page id=\"{}page\">", self.prefix)?;
        self.write_nodes(f)?;
        self.write_arcs(f)?;
        writeln!(f, "    </page>\n  </net>\n</pnml>")
    }
}

fn write_place(
    f: &mut Formatter<'_>,
    id: &str,
    name: &str,
    tokens: u32,
    capacity: Option<u32>,
) -> fmt::Result {
    write!(f, r#"      <place id="{id}">"#)?;
    write_label(f, "name", Escaped(name))?;
    if tokens > 0 {
        write_label(f, "initialMarking", tokens)?;
    }
    if let Some(capacity) = capacity {
        write_label(f, "capacity", capacity)?;
    }
    writeln!(f, "</place>")
}

fn write_label(f: &mut Formatter<'_>, tag: &str, text: impl fmt::Display) -> fmt::Result {
    write!(f, "<{tag}><text>{text}</text></{tag}>")
}
