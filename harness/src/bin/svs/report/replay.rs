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
pub struct Position<'a> {
    pub number: u64,
    pub step: &'a Step,
}

/// Why a transition cannot fire.
pub enum Obstacle {
    /// An arc stops it, with so many tokens in its place.
    Arc(Arc, u32),
    /// This one has a higher priority, and can fire.
    Outranked(TransitionId),
    /// Several markings or transitions fit the log, and the step goes with none.
    NoneFits,
}

/// What a trace says of its end.
#[derive(Clone, Copy)]
pub enum Claim {
    End,
    Dead,
    Loop,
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
    /// This step must come before the clock's next.
    Due {
        id: &'a str,
        due: TransitionId,
    },
    /// The clock has ticked while this step was due.
    Missed {
        id: &'a str,
        due: TransitionId,
    },
    NotAllowed(Obstacle),
    /// No marking that was kept allows the step, but there were too many to keep all.
    Undecided,
    Claim {
        claim: Claim,
        holds: bool,
    },
    /// So many steps were followed, up to this marking or one of so many others.
    End {
        steps: u64,
        marking: &'a [u32],
        others: usize,
    },
    /// The end of a log with cases. `stuck` of them came to a step that they could not take.
    Cases {
        cases: u64,
        stuck: u64,
        steps: u64,
    },
}

pub struct Printer<'a> {
    pub model: &'a Model,
    pub is_json: bool,
}

impl Printer<'_> {
    /// Each line goes out at once, since the log may be live.
    pub fn print(
        &self,
        case: Option<&str>,
        position: Option<Position<'_>>,
        event: &Event<'_>,
    ) -> Result<()> {
        let line = if self.is_json {
            let mut object = self.json(position, event);
            case.into_iter().for_each(|case| object["case"] = case.into());
            object.to_string()
        } else {
            let case = case.map_or(String::new(), |case| format!("case {}: ", Printable(case)));
            case + &self.text(position, event)
        };
        super::print(|out| writeln!(out, "{line}"))
    }

    fn text(&self, position: Option<Position<'_>>, event: &Event<'_>) -> String {
        let at = position.map_or("start".to_owned(), |Position { number, step }| {
            let name = match step.activity.instances[..] {
                [only] => self.model.spell_transition(only),
                _ => Model::quote(&step.activity.name),
            };
            format!("step {number} (line {}), {name}", step.line)
        });
        let counted =
            |count: u64, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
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
            Event::Due { id, due } => {
                format!(
                    "{at}: for {id}, {} is due before the clock ticks",
                    self.model.spell_transition(*due)
                )
            }
            Event::Missed { id, due } => {
                format!(
                    "{at}: a deadline of {id} is missed: {} was due",
                    self.model.spell_transition(*due)
                )
            }
            Event::NotAllowed(obstacle) => {
                format!("{at}: the net does not allow this step: {}", self.reason(obstacle))
            }
            Event::Undecided => {
                format!(
                    "{at}: too many markings fit the log to say whether the net allows this step"
                )
            }
            Event::Claim { claim, holds } => match (claim, holds) {
                (Claim::End, _) => "the trace says that it ends in another marking",
                (Claim::Dead, true) => "there no transition is enabled",
                (Claim::Dead, false) => {
                    "the trace says that no transition is enabled there, but one is"
                }
                (Claim::Loop, true) => "from there its loop can repeat for ever",
                (Claim::Loop, false) => "from there its loop cannot repeat for ever",
            }
            .to_owned(),
            Event::Cases { cases, stuck, steps } => {
                let fit = if *stuck == 0 { "all".to_owned() } else { (cases - stuck).to_string() };
                format!(
                    "followed {} in {}, and {fit} of them to the end",
                    counted(*steps, "step"),
                    counted(*cases, "case")
                )
            }
            Event::End { steps, marking, others } => {
                let marked = self.model.net().places().zip(*marking).filter(|&(_, &n)| n > 0);
                let counts: Vec<_> = marked
                    .map(|(place, n)| format!("{}={n}", self.model.spell_place(place)))
                    .collect();
                let counts =
                    if counts.is_empty() { "no tokens".to_owned() } else { counts.join(", ") };
                let others = match *others as u64 {
                    0 => String::new(),
                    others => format!(", or to {}", counted(others, "other marking")),
                };
                format!("followed {}, to {counts}{others}", counted(*steps, "step"))
            }
        };
        Printable(&line).to_string()
    }

    fn reason(&self, obstacle: &Obstacle) -> String {
        let (arc, tokens) = match *obstacle {
            Obstacle::Arc(arc, tokens) => (arc, tokens),
            Obstacle::NoneFits => {
                return "it is enabled in no marking that fits the log so far".into();
            }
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

    fn json(&self, position: Option<Position<'_>>, event: &Event<'_>) -> Value {
        let net = self.model.net();
        let mut object = match event {
            Event::Verdict { id, verdict } => {
                json!({"event": "verdict", "id": id, "verdict": verdict})
            }
            Event::Refused { id } => json!({"event": "refused", "id": id}),
            Event::Due { id, due } => {
                json!({"event": "due", "id": id, "due": net.transition_name(*due)})
            }
            Event::Missed { id, due } => {
                json!({"event": "missed", "id": id, "due": net.transition_name(*due)})
            }
            Event::NotAllowed(obstacle) => json!({
                "event": "not-allowed",
                "place": match obstacle {
                    Obstacle::Arc(arc, _) => Some(net.place_name(arc.place)),
                    Obstacle::Outranked(_) | Obstacle::NoneFits => None,
                },
                "reason": self.reason(obstacle),
            }),
            Event::Undecided => json!({"event": "undecided"}),
            Event::Claim { claim, holds } => {
                let claim = ["end", "dead", "loop"][*claim as usize];
                return json!({"event": "claim", "claim": claim, "holds": holds});
            }
            Event::Cases { cases, stuck, steps } => {
                return json!({"event": "end", "steps": steps, "cases": cases, "stuck": stuck});
            }
            Event::End { steps, marking, others } => {
                let marked = net.places().zip(*marking).filter(|&(_, &n)| n > 0);
                let counts: Map<_, _> =
                    marked.map(|(p, &n)| (net.place_name(p).into(), n.into())).collect();
                let mut object = json!({"event": "end", "steps": steps, "marking": counts});
                if *others > 0 {
                    object["other_markings"] = (*others).into();
                }
                return object;
            }
        };
        object["step"] = position.map_or(0, |position| position.number).into();
        if let Some(Position { step, .. }) = position {
            object["line"] = step.line.into();
            object["transition"] = match step.activity.instances[..] {
                [only] => net.transition_name(only).into(),
                _ => step.activity.name.clone().into(),
            };
        }
        object
    }
}
