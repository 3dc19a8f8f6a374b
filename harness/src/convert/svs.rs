//! A plain net as `.svs`. A node that had to be renamed has its old name in a comment.

use std::borrow::Cow;
use std::fmt::{self, Formatter};

use svs_core::{Arc, TransitionId, TransitionKind};

use super::identifiers::Identifiers;
use crate::input::{Model, is_svs_keyword};

pub struct Text<'a> {
    model: &'a Model,
    places: Vec<String>,
    transitions: Vec<String>,
}

fn is_writable(name: &str) -> bool {
    !name.is_empty() && !name.contains(char::is_control)
}

/// In double quotes, unless it is a plain word.
fn spelt(name: &str) -> Cow<'_, str> {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word && !is_svs_keyword(name) {
        return name.into();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into()
}

impl<'a> Text<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (net, mut names) = (model.net(), Identifiers::new(model, is_writable));
        let places = names.assign(net.places().map(|p| model.place_name(p)), 'p');
        let transitions = names.assign(net.transitions().map(|t| model.transition_name(t)), 't');
        Self { model, places, transitions }
    }

    fn kind(&self, transition: TransitionId) -> String {
        match self.model.net().kind(transition) {
            TransitionKind::Controllable => String::new(),
            kind => format!("{kind} "),
        }
    }

    /// ` p, 2*q`, for the arcs that have a weight.
    fn list(&self, arcs: &[Arc], weight: fn(&Arc) -> Option<u32>) -> String {
        let item = |arc: &Arc| match (weight(arc)?, spelt(&self.places[arc.place.index()])) {
            (1, place) => Some(format!(" {place}")),
            (weight, place) => Some(format!(" {weight}*{place}")),
        };
        Vec::from_iter(arcs.iter().filter_map(item)).join(",")
    }

    fn write_arcs(&self, f: &mut Formatter<'_>, arcs: &[Arc]) -> fmt::Result {
        let takes =
            self.list(arcs, |arc| (arc.takes > 0 && arc.effect() != 0).then_some(arc.takes));
        let gives =
            self.list(arcs, |arc| (arc.gives > 0 && arc.effect() != 0).then_some(arc.gives));
        write!(f, "{takes} ->{gives}")?;
        let reads =
            self.list(arcs, |arc| (arc.takes > 0 && arc.effect() == 0).then_some(arc.takes));
        let clauses = [("while", reads), ("unless", self.list(arcs, |arc| arc.inhibitor))];
        let mut clauses = clauses.iter().filter(|(_, list)| !list.is_empty());
        clauses.try_for_each(|(word, list)| write!(f, " {word}{list}"))
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (model, net) = (self.model, self.model.net());
        if !model.name().is_empty() {
            writeln!(f, "# {}", one_line(model.name()))?;
        }
        for ((place, name), tokens) in net.places().zip(&self.places).zip(net.initial_marking()) {
            write!(f, "place {}", spelt(name))?;
            if let Some(capacity) = net.capacity(place) {
                write!(f, " <= {capacity}")?;
            }
            if *tokens > 0 {
                write!(f, " = {tokens}")?;
            }
            end_line(f, name, model.place_name(place))?;
        }
        writeln!(f)?;
        for (transition, name) in net.transitions().zip(&self.transitions) {
            write!(f, "{}transition {}:", self.kind(transition), spelt(name))?;
            self.write_arcs(f, net.arcs(transition))?;
            end_line(f, name, model.transition_name(transition))?;
        }
        Ok(())
    }
}

fn end_line(f: &mut Formatter<'_>, name: &str, old: &str) -> fmt::Result {
    if name == old { writeln!(f) } else { writeln!(f, "  # {}", one_line(old)) }
}

fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c.is_whitespace(), " ")
}
