//! The lines of `svs check`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};
use svs::{Answer, Checked, Figure, Query};
use svs_core::{Bound, Ending, Net, Repeat, Trace};

use super::{Values, reason, seconds, write_line};
use crate::proofs::Filed;
use crate::report::starved::Starved;
use crate::report::{ReportContext, culprit, technique_name};

pub fn write_check(
    out: &mut impl Write,
    context: ReportContext,
    checked: &Checked,
    starved: Option<&Starved>,
) -> io::Result<()> {
    let ReportContext { model, property, varied, .. } = context;
    let (verdict, number) = match &checked.answer {
        Ok(Answer::Holds(holds)) => (Some(*holds), Value::Null),
        Ok(Answer::Bound(Bound::Tokens(tokens))) => (None, (*tokens).into()),
        Ok(other) => (None, other.to_string().into()),
        Err(_) => (None, Value::Null),
    };
    let (bound, count) = match property.query {
        Query::Formula(_) => (None, None),
        Query::StateSpace(Figure::Markings | Figure::Firings) => (None, Some(number)),
        _ => (Some(number), None),
    };
    let (net, trace) = (model.net(), checked.trace.as_ref());
    let line = Line {
        id: &property.id,
        verdict,
        bound,
        count,
        witness: checked.witness.as_deref().map(|counts| Values { net, places: varied, counts }),
        reason: reason(Some(&checked.answer)),
        technique: checked.technique.map(technique_name),
        trace: trace.map(|trace| trace.as_ref().ok().map(|trace| Run::new(net, trace))),
        trace_reason: reason(trace),
        starved: starved.map(|Starved { transitions, needs_strong }| {
            let transitions = Vec::from_iter(transitions.iter().map(|&t| net.transition_name(t)));
            json!({"transitions": transitions, "fairness": if *needs_strong { "strong" } else { "weak" }})
        }),
        shortest: checked.is_shortest.map(|proved| proved == Ok(true)),
        culprit: culprit(context, checked).map(|(_, name)| name),
        proof: context.proof,
        seconds: seconds(checked.time),
    };
    write_line(out, &line)
}

#[derive(Serialize)]
struct Line<'a> {
    id: &'a str,
    verdict: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Values<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    technique: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Option<Run<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace_reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    starved: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    culprit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<&'a Filed>,
    seconds: f64,
}

#[derive(Serialize)]
struct Run<'a> {
    steps: Vec<Step<'a>>,
    places: Vec<&'a str>,
    end: &'a [u32],
    #[serde(skip_serializing_if = "Option::is_none")]
    ending: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r#loop: Option<Vec<Step<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal: Option<usize>,
}

#[derive(Serialize)]
struct Step<'a> {
    transitions: Vec<&'a str>,
    times: u64,
}

impl<'a> Run<'a> {
    fn new(net: &'a Net, trace: &'a Trace) -> Self {
        let step = |repeat: &Repeat| Step {
            transitions: repeat.transitions.iter().map(|&t| net.transition_name(t)).collect(),
            times: repeat.times,
        };
        let (ending, r#loop, goal) = match trace.ending() {
            Ending::Dead => (Some("dead"), None, None),
            Ending::Loop(round) => (Some("loop"), Some(round.iter().map(step).collect()), None),
            Ending::KeepBroken => (Some("keep-broken"), None, None),
            Ending::GoalLost(index) => (Some("goal-lost"), None, Some(index + 1)),
            _ => (None, None, None),
        };
        Self {
            steps: trace.steps().iter().map(step).collect(),
            places: net.places().map(|place| net.place_name(place)).collect(),
            end: trace.end(),
            ending,
            r#loop,
            goal,
        }
    }
}
