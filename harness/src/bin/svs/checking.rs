//! Answers for a net's initial marking, in parallel.

use anyhow::{Result, bail};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use svs::{Property, Query};
use svs_core::{Budget, Checker, Method, Net, Technique, Trace, Unknown};

use crate::answer::Answer;
use crate::limits::Limits;
use crate::pool::{self, Order, Timed, Work};
use crate::vectors::Vectors;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CheckEngine {
    /// The state equation, diagrams and explicit search, in turns
    #[default]
    Auto,
    /// The state equation and decision diagrams
    Diagram,
    /// The part of `diagram` that is made for nets with many tokens
    Grids,
    /// Symbolic vector sets, for up to 64 places
    Vectors,
    /// Explicit search and random runs
    Explicit,
}

/// What was found out about one property.
pub struct Checked {
    pub answer: Result<Answer, Unknown>,
    /// What took the last step, where the engine says.
    pub technique: Option<Technique>,
    /// There if a trace was asked for, and the answer may have one.
    pub trace: Option<Result<Trace, Unknown>>,
}

/// Properties about the initial marking of one net.
pub struct Checking<'a> {
    net: &'a Net,
    properties: Vec<&'a Property>,
    method: Method,
    /// Takes the checker's place for verdicts.
    vectors: Option<Vectors>,
    trace: bool,
}

impl<'a> Checking<'a> {
    /// Fails if the engine cannot take the net or a property.
    pub fn new(net: &'a Net, properties: Vec<&'a Property>, engine: CheckEngine) -> Result<Self> {
        let (method, vectors) = match engine {
            CheckEngine::Auto => (Method::Auto, None),
            CheckEngine::Diagram => (Method::Diagram, None),
            CheckEngine::Grids => (Method::Grids, None),
            CheckEngine::Explicit => (Method::Explicit, None),
            CheckEngine::Vectors => (Method::Auto, Some(Vectors::fitting(net)?)),
        };
        let bound =
            properties.iter().find(|property| matches!(property.query, Query::UpperBound(_)));
        if let Some(bound) = bound.filter(|_| vectors.is_some()) {
            bail!("{} asks for an upper bound, which --engine vectors cannot find", bound.id);
        }
        Ok(Self { net, properties, method, vectors, trace: false })
    }

    /// Also looks for the firings that show each verdict.
    pub fn tracing(self, trace: bool) -> Self {
        Self { trace, ..self }
    }

    pub fn run(
        &self,
        limits: &Limits,
        order: Order,
        mut report: impl FnMut(&'a Property, Timed<Checked>) -> Result<()>,
    ) -> Result<()> {
        pool::run(self, limits, order, |task, checked| report(self.properties[task], checked))
    }
}

impl<'a> Work for Checking<'a> {
    type State = Checker<'a>;
    type Answer = Checked;

    fn tasks(&self) -> usize {
        self.properties.len()
    }

    fn start(&self) -> Checker<'a> {
        Checker::new(self.net, self.method)
    }

    fn answer(&self, checker: &mut Checker<'a>, task: usize, budget: &Budget) -> Checked {
        let formula = match &self.properties[task].query {
            Query::Formula(formula) => formula,
            Query::UpperBound(places) => {
                let answer = checker.upper_bound(places, budget).map(Answer::from);
                return Checked { answer, technique: None, trace: None };
            }
            other => unreachable!("the library has a query that its command lacks: {other:?}"),
        };
        let (holds, technique) = match self.vectors {
            Some(vectors) => ((vectors.check)(self.net, formula, budget), None),
            None => {
                let verdict = checker.check(formula, budget);
                (
                    verdict.map(|verdict| verdict.holds),
                    verdict.ok().map(|verdict| verdict.technique),
                )
            }
        };
        let trace = (self.trace && holds.is_ok()).then(|| checker.trace(formula, budget));
        Checked {
            answer: holds.map(Answer::Holds),
            technique,
            trace: trace.and_then(Result::transpose),
        }
    }

    fn is_starved(checked: &Checked) -> bool {
        checked.answer == Err(Unknown::Memory)
            || matches!(checked.trace, Some(Err(Unknown::Memory)))
    }

    fn better(first: Checked, second: Checked) -> Checked {
        if first.answer.is_ok() && second.answer.is_err() { first } else { second }
    }
}
