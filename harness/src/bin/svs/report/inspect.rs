//! What `svs inspect` says of a blob.

use std::io::{self, Write};

use serde_json::{Map, Value, json};
use svs::monitor::{Condition, InspectedProperty, Inspection};

use super::monitor::{hexadecimal, shortened};
use crate::terminal::{Printable, plural};

/// How a blob compares with a model.
pub struct Comparison {
    /// Whether it has the fingerprint of the model's net and scope.
    pub is_of_model: bool,
    /// Whether it has the digest of the properties; `None` if there is no digest, or no property.
    pub has_properties: Option<bool>,
    /// The ids of the properties, if the digest shows that they are the blob's.
    pub ids: Vec<String>,
}

pub struct Report<'a> {
    pub blob: &'a Inspection,
    pub comparison: Option<Comparison>,
    /// Whether to show the net and the tests, and to cut nothing short.
    pub all: bool,
}

impl Report<'_> {
    fn name(&self, transition: usize) -> &str {
        &self.blob.transitions[transition].0
    }

    fn names(&self, transitions: &[usize]) -> Vec<&str> {
        transitions.iter().map(|&transition| self.name(transition)).collect()
    }

    fn id(&self, property: usize) -> Option<&String> {
        self.comparison.as_ref()?.ids.get(property)
    }

    fn bytes(&self) -> usize {
        self.blob.sizes.iter().map(|size| size.1).sum()
    }

    pub fn json(&self, out: &mut impl Write) -> io::Result<()> {
        let blob = self.blob;
        let condition = |it: &Condition| json!({"when": it.formula, "first_test": it.first_test});
        let rules = |rules: &[(usize, Condition)]| {
            Value::from_iter(rules.iter().map(|(transition, when)| {
                let mut rule = condition(when);
                rule["transition"] = self.name(*transition).into();
                rule
            }))
        };
        let property = |(number, own): (usize, &InspectedProperty)| {
            json!({
                "id": self.id(number),
                "worst_case_steps": own.worst_case_steps,
                "start": {
                    "verdict": own.at_start,
                    "allowed": self.names(&own.allowed_at_start),
                    "due": own.due_at_start.map(|transition| self.name(transition)),
                },
                "holds": condition(&own.holds),
                "unknown": own.unknown.as_ref().map(condition),
                "refusals": rules(&own.refused),
                "unguarded": self.names(&own.unguarded),
                "due": rules(&own.due),
            })
        };
        let places = blob
            .places
            .iter()
            .map(|it| json!({"name": it.name, "initial": it.initial, "most": it.most}));
        let transitions =
            blob.transitions.iter().map(|(name, arcs)| json!({"name": name, "arcs": arcs}));
        let object = json!({
            "version": blob.version,
            "fingerprint": hexadecimal(blob.fingerprint.value()),
            "digest": blob.digest.map(|digest| hexadecimal(digest.value())),
            "scoped": blob.is_scoped,
            "dense": blob.is_dense,
            "bytes": self.bytes(),
            "sizes": Map::from_iter(blob.sizes.iter().map(|&(part, bytes)| (part.into(), bytes.into()))),
            "matches_model": self.comparison.as_ref().map(|it| it.is_of_model),
            "matches_properties": self.comparison.as_ref().and_then(|it| it.has_properties),
            "places": Value::from_iter(places),
            "bits": blob.bits,
            "transitions": Value::from_iter(transitions),
            "recovery": self.names(&blob.recovery),
            "properties": Value::from_iter(blob.properties.iter().enumerate().map(property)),
            "tests": blob.tests,
        });
        writeln!(out, "{object}")
    }

    pub fn text(&self, out: &mut impl Write) -> io::Result<()> {
        let mut lines = self.header();
        for (number, property) in self.blob.properties.iter().enumerate() {
            let id = self.id(number).map_or(String::new(), |id| format!(" ({id})"));
            let steps = plural(property.worst_case_steps, "test");
            lines.extend([
                String::new(),
                format!("property {number}{id}: at most {steps} for a verdict"),
            ]);
            lines.extend(self.rules(property).into_iter().map(|line| format!("  {line}")));
        }
        if self.all {
            lines.push(String::new());
            for place in &self.blob.places {
                let most = place.most.map_or(String::new(), |most| format!(" <= {most}"));
                lines.push(format!("place {} = {}{most}", place.name, place.initial));
            }
            for (name, arcs) in &self.blob.transitions {
                let arcs = arcs.as_deref().unwrap_or("its arcs depend on the marking");
                lines.push(format!("transition {name}: {arcs}"));
            }
            lines.extend(
                self.blob.tests.iter().enumerate().map(|(at, test)| format!("test {at}: {test}")),
            );
        }
        lines.iter().try_for_each(|line| writeln!(out, "{}", Printable(line)))
    }

    fn header(&self) -> Vec<String> {
        let blob = self.blob;
        let sizes =
            Vec::from_iter(blob.sizes.iter().map(|(part, bytes)| format!("{part} {bytes}")));
        let scope =
            if blob.is_scoped { "the markings that its family reaches" } else { "all markings" };
        let mut net = plural(blob.places.len() - blob.bits, "place");
        net += &format!(", {}", plural(blob.transitions.len(), "transition"));
        if blob.bits > 0 {
            net += &format!(", {} of the past", plural(blob.bits, "bit"));
        }
        let digest = blob.digest.map_or("none".to_owned(), |digest| hexadecimal(digest.value()));
        let mut lines = vec![
            format!("version      {}{}", blob.version, if blob.is_dense { ", dense" } else { "" }),
            format!("bytes        {}: {}", self.bytes(), sizes.join(", ")),
            format!("fingerprint  {}", hexadecimal(blob.fingerprint.value())),
            format!("digest       {digest}"),
            format!("scope        {scope}"),
            format!("net          {net}"),
        ];
        if !blob.recovery.is_empty() {
            lines.push(format!("recovery     {}", self.list(&blob.recovery)));
        }
        if let Some(Comparison { is_of_model, has_properties, .. }) = self.comparison {
            let verdict = match (is_of_model, has_properties, blob.digest) {
                (false, ..) => "does not match: the blob was made for another net or scope",
                (true, Some(true), _) => "matches, and so do the properties",
                (true, Some(false), _) => {
                    "matches, but the properties, the kinds of transitions or the steps of recovery do not"
                }
                (true, None, Some(_)) => "matches; give the properties to compare them too",
                (true, None, None) => {
                    "matches; without a digest, the properties cannot be compared"
                }
            };
            lines.push(format!("model        {verdict}"));
        }
        lines
    }

    fn rules(&self, own: &InspectedProperty) -> Vec<String> {
        let verdict = own.at_start.map_or("unknown", |holds| if holds { "true" } else { "false" });
        let due =
            own.due_at_start.map_or(String::new(), |step| format!("; due: {}", self.name(step)));
        let mut lines = vec![
            format!(
                "at the start it is {verdict}; allowed: {}{due}",
                self.list(&own.allowed_at_start)
            ),
            format!("it is true {}", self.when(&own.holds, "true")),
        ];
        lines.extend(
            own.unknown.iter().map(|it| format!("it is unknown {}", self.when(it, "unknown"))),
        );
        for (transition, condition) in &own.refused {
            let when = self.when(condition, "false or unknown");
            lines.push(format!("{} is unsafe {when}", self.name(*transition)));
        }
        match own.unguarded.len() {
            0 if own.refused.is_empty() => lines.push("it is true after every step".to_owned()),
            0 => lines.push("it is true after every other step".to_owned()),
            count if count == self.blob.transitions.len() => {
                lines.push("a step is allowed if it is true after that step".to_owned());
            }
            _ => lines.push(format!(
                "these are allowed if it is true after them: {}",
                self.list(&own.unguarded)
            )),
        }
        let due = |(step, it): &(usize, Condition)| {
            format!("{} is due {}", self.name(*step), self.when(it, "true"))
        };
        lines.extend(own.due.iter().map(due));
        lines
    }

    fn list(&self, transitions: &[usize]) -> String {
        match transitions {
            [] => "nothing".to_owned(),
            _ => shortened(self.names(transitions).join(", "), ", ", self.all),
        }
    }

    /// `end` is the verdict of the walks that the condition speaks of.
    fn when(&self, condition: &Condition, end: &str) -> String {
        match (condition.formula.as_deref(), condition.first_test) {
            (Some("true"), _) => "always".to_owned(),
            (Some("false"), _) | (None, None) => "never".to_owned(),
            (Some(formula), _) => format!("when {}", shortened(formula.to_owned(), " ", self.all)),
            (None, Some(test)) => {
                format!("when the walk from test {test} ends in {end} (--all shows the tests)")
            }
        }
    }
}
