//! Answers for a net's initial marking or for a whole family, for many properties at once.

mod evidence;
mod figures;
mod folded;
mod rounds;
mod work;

use std::io;
use std::time::Duration;

use svs_core::proof::Unproved;
use svs_core::{Family, Method, Net, Part, Technique, Trace, Unknown};

use crate::answer::{Answer, EngineError, formula_of};
use crate::input::Property;
use crate::run::Limits;
use crate::run::pool::{self, Order};
use crate::smtlib::Certificate;
use crate::unfold::Folded;
use crate::vectors::Vectors;
use work::Run;

pub use folded::FoldedModel;

/// How [`Checking`] finds verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum, serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "cli", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum CheckEngine {
    /// All the methods, on a reduced net too: in turns, or side by side on spare threads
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
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The answer, or why there is none.
    pub answer: Result<Answer, Unknown>,
    /// What took the last step, where the engine says.
    pub technique: Option<Technique>,
    /// Where a formula fails on a family: counts of the varied places, the least that were found.
    pub witness: Option<Vec<u32>>,
    /// There if a trace was asked for, and one run may show the verdict. On a family it starts at
    /// the witness.
    pub trace: Option<Result<Trace, Unknown>>,
    /// There if the [shortest](Checking::minimising) trace was asked for, and there is a trace:
    /// whether none is shorter. It is `false` for a kind of trace of which that cannot be proved.
    pub is_shortest: Option<Result<bool, Unknown>>,
    /// If a trace was asked for: the position of the place or transition that gives an
    /// [examination](crate::Examination::culprit) of the whole net its verdict.
    pub culprit: Option<usize>,
    /// There if a [proof](Checking::proving) was asked for, and the answer is a verdict that its
    /// trace does not show in full.
    pub proof: Option<Result<Certificate, Unproved>>,
    /// How long it took.
    pub time: Duration,
}

impl Checked {
    fn new(answer: Result<Answer, Unknown>) -> Self {
        Self {
            answer,
            technique: None,
            witness: None,
            trace: None,
            is_shortest: None,
            culprit: None,
            proof: None,
            time: Duration::ZERO,
        }
    }
}

/// Properties of one net's initial marking, to be checked on threads.
///
/// Each thread works on one property at a time, and keeps what it learns about the net for the
/// next. With fewer properties than threads, the engines of one formula run side by side.
///
/// ```
/// use svs::{CheckEngine, Checking, Limits, Model, Property, Query};
///
/// let model = Model::parse("pl p (6) \n tr halve p*2 -> q")?;
/// let properties = [
///     Property::new("fills", Query::Formula(model.parse_formula("EF q >= 3")?)),
///     Property::new("most", Query::UpperBound(vec![model.place("q")?])),
/// ];
/// let mut lines = Vec::new();
/// let checking = Checking::new(model.net(), &properties, CheckEngine::Auto)?;
/// checking.run(&Limits::default(), |property, checked| {
///     lines.push(format!("{}: {}", property.id, checked.answer?));
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// assert_eq!(lines, ["fills: TRUE", "most: 3"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Checking<'a> {
    net: &'a Net,
    /// Takes the place of the net's one marking.
    family: Option<&'a Family<'a>>,
    /// The coloured net that the properties speak of. `net` is then its unfolding, or its skeleton.
    folded: Option<&'a Folded>,
    properties: Vec<&'a Property>,
    method: Method,
    without: &'a [Part],
    /// Takes the checker's place for verdicts.
    vectors: Option<Vectors>,
    trace: bool,
    minimises: bool,
    proves: bool,
}

impl<'a> Checking<'a> {
    /// Fails if the engine cannot take the net or a property.
    pub fn new(
        net: &'a Net,
        properties: impl IntoIterator<Item = &'a Property>,
        engine: CheckEngine,
    ) -> Result<Self, EngineError> {
        let properties = Vec::from_iter(properties);
        let (method, vectors) = match engine {
            CheckEngine::Auto => (Method::Auto, None),
            CheckEngine::Diagram => (Method::Diagram, None),
            CheckEngine::Grids => (Method::Grids, None),
            CheckEngine::Explicit => (Method::Explicit, None),
            CheckEngine::Vectors => (Method::Auto, Some(Vectors::fitting(net)?)),
        };
        if vectors.is_some() {
            properties.iter().try_for_each(|property| formula_of(property).map(drop))?;
        }
        Ok(Self {
            net,
            family: None,
            folded: None,
            properties,
            method,
            without: &[],
            vectors,
            trace: false,
            minimises: false,
            proves: false,
        })
    }

    /// Checks that formulas hold in every marking of a family. It fails if the engine is one for a
    /// single marking, or a property is no formula.
    ///
    /// ```
    /// use svs::{Answer, CheckEngine, Checking, Limits, Model, Property, Query};
    ///
    /// let model = Model::parse("tr halve p*2 -> q")?;
    /// let family = svs_core::Family::new(model.net(), [model.place("p")?])?;
    /// let properties = [Property::new("few", Query::Formula(model.parse_formula("AG q <= 2")?))];
    ///
    /// let checking = Checking::of_family(&family, &properties, CheckEngine::Auto)?;
    /// let checked = checking.collect(&Limits::default())?.remove(0);
    /// assert_eq!((checked.answer?, checked.witness), (Answer::Holds(false), Some(vec![6])));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of_family(
        family: &'a Family<'a>,
        properties: impl IntoIterator<Item = &'a Property>,
        engine: CheckEngine,
    ) -> Result<Self, EngineError> {
        let unfit = |engine| Err(EngineError::Unfit { engine, task: "check a family of markings" });
        let checking = match engine {
            CheckEngine::Grids => unfit("grids"),
            CheckEngine::Explicit => unfit("explicit"),
            _ => Self::new(family.net(), properties, engine),
        }?;
        for property in &checking.properties {
            formula_of(property)?;
        }
        Ok(Self { family: Some(family), ..checking })
    }

    /// Checks properties that were [read with the model](FoldedModel::read). If it stays folded,
    /// there are no traces, and it fails for any engine but the default.
    pub fn of_folded(
        model: &'a FoldedModel,
        properties: impl IntoIterator<Item = &'a Property>,
        engine: CheckEngine,
    ) -> Result<Self, EngineError> {
        let Some(folded) = &model.folded else {
            return Self::new(model.model().net(), properties, engine);
        };
        let net = folded.unfolded.as_ref().map_or(&folded.skeleton.net, |(net, _)| net);
        let checking = Self::new(net, properties, CheckEngine::Auto)?;
        let suits = |property: &&Property| folded::suits(model.model(), property);
        if engine != CheckEngine::Auto || !checking.properties.iter().all(suits) {
            return Err(EngineError::Unfit {
                engine: "chosen",
                task: "answer this for a folded net",
            });
        }
        Ok(Self { folded: Some(folded), ..checking })
    }

    /// Whether to look also for the firings that show each verdict.
    pub fn tracing(self, trace: bool) -> Self {
        Self { trace, ..self }
    }

    /// Whether to spend the rest of a property's time on proving that no trace is shorter.
    pub fn minimising(self, minimises: bool) -> Self {
        Self { minimises, ..self }
    }

    /// Whether to spend the rest of a property's time on evidence that others can check: a trace
    /// where one run shows the verdict in full, and otherwise a proof. A folded net has neither.
    pub fn proving(self, proves: bool) -> Self {
        Self { proves, ..self }
    }

    /// Does without some parts of the checker, to measure what they add.
    pub fn without(self, parts: &'a [Part]) -> Self {
        Self { without: parts, ..self }
    }

    /// Reports each property as soon as it and all before it are done. It ends early if `report`
    /// fails, or if no thread can start.
    pub fn run<E: From<io::Error>>(
        &self,
        limits: &Limits,
        report: impl FnMut(&'a Property, Checked) -> Result<(), E>,
    ) -> Result<(), E> {
        self.run_in(Order::Input, limits, report)
    }

    /// All the results, in the order of the properties.
    pub fn collect(&self, limits: &Limits) -> io::Result<Vec<Checked>> {
        pool::collect(&Run::new(self), self.net, limits)
    }

    fn run_in<E: From<io::Error>>(
        &self,
        order: Order,
        limits: &Limits,
        mut report: impl FnMut(&'a Property, Checked) -> Result<(), E>,
    ) -> Result<(), E> {
        pool::run(&Run::new(self), self.net, limits, order, |task, checked| {
            report(self.properties[task], checked)
        })
    }
}
