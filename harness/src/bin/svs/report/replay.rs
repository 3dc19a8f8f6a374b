//! What `svs replay` says as it follows a run.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, Value, json};
use svs::Model;
use svs_core::{Arc, TransitionId};

use crate::log::Step;
use crate::terminal::Printable;

/// A step of the run. They are numbered from 1.
#[derive(Clone, Copy)]
pub struct Position {
    pub number: u64,
    pub step: Step,
}

/// Why a transition cannot fire.
pub enum Obstacle {
    /// An arc stops it, with so many tokens in its place.
    Arc(Arc, u32),
    /// This one has a higher priority, and can fire.
    Outranked(TransitionId),
}

pub enum Event<'a> {
    /// The first verdict on a property, or a new one.
    Verdict {
        id: &'a str,
        verdict: Option<bool>,
    },
    Refused {
        id: &'a str,
    },
    NotAllowed(Obstacle),
    /// So many steps were followed, up to this marking.
    End {
        steps: u64,
        marking: &'a [u32],
    },
}

pub struct Printer<'a> {
    pub model: &'a Model,
    pub is_json: bool,
}

impl Printer<'_> {
    /// Each line goes out at once, since the log may be live.
    pub fn print(&self, position: Option<Position>, event: &Event<'_>) -> Result<()> {
        let line = if self.is_json {
            self.json(position, event).to_string()
        } else {
            self.text(position, event)
        };
        super::print(|out| writeln!(out, "{line}"))
    }

    fn text(&self, position: Option<Position>, event: &Event<'_>) -> String {
        let at = position.map_or("start".to_owned(), |Position { number, step }| {
            let name = self.model.spell_transition(step.transition);
            format!("step {number} (line {}), {name}", step.line)
        });
        let line = match event {
            Event::Verdict { id, verdict } => {
                let verdict =
                    verdict.map_or("UNKNOWN", |holds| if holds { "TRUE" } else { "FALSE" });
                format!(
                    "{at}: {id} {} {verdict}",
                    if position.is_some() { "becomes" } else { "is" }
                )
            }
            Event::Refused { id } => format!("{at}: a shield on {id} would refuse this step"),
            Event::NotAllowed(obstacle) => {
                format!("{at}: the net does not allow this step: {}", self.reason(obstacle))
            }
            Event::End { steps, marking } => {
                let marked = self.model.net().places().zip(*marking).filter(|&(_, &n)| n > 0);
                let counts: Vec<_> = marked
                    .map(|(place, n)| format!("{}={n}", self.model.spell_place(place)))
                    .collect();
                let counts =
                    if counts.is_empty() { "no tokens".to_owned() } else { counts.join(", ") };
                format!("followed {steps} step{}, to {counts}", if *steps == 1 { "" } else { "s" })
            }
        };
        Printable(&line).to_string()
    }

    fn reason(&self, obstacle: &Obstacle) -> String {
        let (arc, tokens) = match *obstacle {
            Obstacle::Arc(arc, tokens) => (arc, tokens),
            Obstacle::Outranked(rival) => {
                let rival = self.model.spell_transition(rival);
                return format!("a transition of higher priority can fire; {rival} is enabled");
            }
        };
        let place = self.model.spell_place(arc.place);
        let why = match (arc.inhibitor, self.model.net().capacity(arc.place)) {
            _ if tokens < arc.takes => format!("the step needs {}", arc.takes),
            (Some(weight), _) if tokens >= weight => {
                format!("an inhibitor arc blocks from {weight} on")
            }
            (_, Some(capacity)) => format!("the step would pass its capacity of {capacity}"),
            _ => format!("the step would take it past {}", u32::MAX),
        };
        format!("{place} holds {tokens}, and {why}")
    }

    fn json(&self, position: Option<Position>, event: &Event<'_>) -> Value {
        let net = self.model.net();
        let mut object = match event {
            Event::Verdict { id, verdict } => {
                json!({"event": "verdict", "id": id, "verdict": verdict})
            }
            Event::Refused { id } => json!({"event": "refused", "id": id}),
            Event::NotAllowed(obstacle) => json!({
                "event": "not-allowed",
                "place": match obstacle {
                    Obstacle::Arc(arc, _) => Some(net.place_name(arc.place)),
                    Obstacle::Outranked(_) => None,
                },
                "reason": self.reason(obstacle),
            }),
            Event::End { steps, marking } => {
                let marked = net.places().zip(*marking).filter(|&(_, &n)| n > 0);
                let counts: Map<_, _> =
                    marked.map(|(p, &n)| (net.place_name(p).into(), n.into())).collect();
                return json!({"event": "end", "steps": steps, "marking": counts});
            }
        };
        object["step"] = position.map_or(0, |position| position.number).into();
        if let Some(Position { step, .. }) = position {
            object["line"] = step.line.into();
            object["transition"] = net.transition_name(step.transition).into();
        }
        object
    }
}
