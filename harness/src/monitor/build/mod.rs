//! Making a monitor in a build script.

mod error;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use svs_core::{Budget, Family, Formula, PlaceId, Unknown};

use super::{Form, TableError, Tables, net_with_history};
use crate::input::{Model, Property, Query, ReadOptions};
use crate::{Limits, stack};

pub use error::BuildError;

#[derive(Clone, Debug)]
enum Source {
    Typed { name: String, formula: String },
    File(PathBuf),
    Saved(String),
}

/// What `svs monitor` does, for a `build.rs`. A change to the net or to a properties file then
/// rebuilds the firmware, and the [warnings](Tables::warnings) go to cargo.
///
/// ```no_run
/// svs::monitor::Build::new("controller.pnml")
///     .uncontrollable("irq_*")
///     .reachable(true)
///     .property("safe", "controllable(lost == 0, idle >= 1)")
///     .write_rust("controller.rs")?;
/// # Ok::<(), svs::monitor::BuildError>(())
/// ```
///
/// The firmware takes it in with `include!(concat!(env!("OUT_DIR"), "/controller.rs"))`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Build {
    net: PathBuf,
    options: ReadOptions,
    defines: Vec<(String, i64)>,
    capacities: Vec<(String, u32)>,
    uncontrollable: Vec<String>,
    reachable: bool,
    varied: Vec<String>,
    conditions: Vec<String>,
    sources: Vec<Source>,
    allow_unknown: bool,
    timeout: Duration,
    memory: usize,
}

impl Build {
    /// Starts from the net in a file.
    pub fn new(net: impl Into<PathBuf>) -> Self {
        Self {
            net: net.into(),
            options: ReadOptions::default(),
            defines: Vec::new(),
            capacities: Vec::new(),
            uncontrollable: Vec::new(),
            reachable: false,
            varied: Vec::new(),
            conditions: Vec::new(),
            sources: Vec::new(),
            allow_unknown: false,
            timeout: Duration::from_secs(60),
            memory: 1 << 30,
        }
    }

    /// Adds a property. They are numbered in the order of these calls.
    pub fn property(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.sources.push(Source::Typed { name: name.into(), formula: formula.into() });
        self
    }

    /// Adds the properties in a file.
    pub fn properties(mut self, file: impl Into<PathBuf>) -> Self {
        self.sources.push(Source::File(file.into()));
        self
    }

    /// Adds the properties of the model's own file that a list such as `"safe,shield_*"` names.
    /// If no property is added in any way, the monitor has all those of a `.svs` model.
    pub fn saved_properties(mut self, list: impl Into<String>) -> Self {
        self.sources.push(Source::Saved(list.into()));
        self
    }

    /// Gives a constant of the model this value, in place of the file's.
    pub fn define(mut self, name: impl Into<String>, value: i64) -> Self {
        self.defines.push((name.into(), value));
        self
    }

    /// Gives a capacity to the place with this id or name, or to each that a pattern matches.
    pub fn capacity(mut self, place: impl Into<String>, capacity: u32) -> Self {
        let place = place.into();
        self.capacities.retain(|earlier| earlier.0 != place);
        self.capacities.push((place, capacity));
        self
    }

    /// Names transitions that no shield can refuse, as in `"irq_*,fault"`.
    pub fn uncontrollable(mut self, transitions: impl Into<String>) -> Self {
        self.uncontrollable.push(transitions.into());
        self
    }

    /// Gives the monitor a [scope](Tables::compile_scoped): the markings that the net reaches.
    pub fn reachable(self, reachable: bool) -> Self {
        Self { reachable, ..self }
    }

    /// Lets places start with any count, as in `"tasks,buffer_*"`. The monitor's scope is then all
    /// that the net reaches from any such start.
    pub fn vary(mut self, places: impl Into<String>) -> Self {
        self.varied.push(places.into());
        self
    }

    /// Keeps only the starts that meet a condition, such as `"tasks <= 8"`.
    pub fn given(mut self, condition: impl Into<String>) -> Self {
        self.conditions.push(condition.into());
        self
    }

    /// How to read the net.
    pub fn read_options(self, options: ReadOptions) -> Self {
        Self { options, ..self }
    }

    /// Accepts a formula that is not solved exactly. Its monitor says unknown in some markings.
    pub fn allow_unknown(self, allow_unknown: bool) -> Self {
        Self { allow_unknown, ..self }
    }

    /// The time for solving and compiling each formula; a minute by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The bytes for solving and compiling each formula; 1 GB by default.
    pub fn memory(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    /// Writes the Rust module. A relative path is within cargo's `OUT_DIR`.
    pub fn write_rust(&self, file: impl AsRef<Path>) -> Result<(), BuildError> {
        let module = self.tables()?.to_rust();
        let path = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join(file);
        let mut draft = path.clone().into_os_string();
        draft.push(format!(".{}.draft", std::process::id()));
        fs::write(&draft, module).and_then(|()| fs::rename(&draft, &path)).map_err(|error| {
            let _ = fs::remove_file(&draft);
            BuildError::Write(path, error)
        })
    }

    /// Solves the properties and compiles them, for a C header or a blob.
    pub fn tables(&self) -> Result<Tables, BuildError> {
        watch(&self.net);
        let capacities = self.capacities.iter().map(|(place, most)| (place.as_str(), *most));
        let expect =
            |options: ReadOptions, (place, most)| options.expect_capacity(Some(place), most);
        let options = self
            .defines
            .iter()
            .fold(self.options.clone(), |all, (name, n)| all.define(name, &n.to_string()));
        let options = options.reachable_only(self.reachable && self.varied.is_empty());
        let mut model = Model::read_with(&self.net, &capacities.clone().fold(options, expect))?;
        model.notes().iter().for_each(|note| tell_cargo("warning", note));
        model.change(&[], &model.counts(capacities)?)?;
        for list in &self.uncontrollable {
            model.set_uncontrollable(&model.transitions_matching(list)?)?;
        }
        let tables = stack::with_size(stack::for_net(model.net()), || self.compile(&model));
        tables.map_err(|error| BuildError::Tables(TableError::Thread(error)))?
    }

    fn compile(&self, model: &Model) -> Result<Tables, BuildError> {
        let (net, family) = (model.net(), self.family(model)?);
        let formulas = self.formulas(model, family.as_ref().map_or(&[], Family::varied))?;
        let names = formulas.iter().map(|(name, _)| name.as_str());
        let time = self.timeout.saturating_mul(formulas.len().try_into().unwrap_or(u32::MAX));
        let mut limits =
            Limits::default().with_timeout(self.timeout).with_memory(self.memory as u64);
        limits.deadline = Instant::now().checked_add(time);
        let history =
            net_with_history(net, family.as_ref(), formulas.iter().map(|f| &f.1), &limits);
        let history = history.map_err(BuildError::Tables)?;
        let net = history.as_ref().unwrap_or(net);
        let tables = if let Some(family) = family.map(|family| family.over(net)) {
            let solutions = self.solve(&formulas, |formula, budget| {
                let solution = family.solve_for_monitor(formula, budget);
                (solution.unknown(), solution)
            })?;
            Tables::compile_scoped_within(&family, names.zip(&solutions), Form::Auto, &limits)
        } else {
            let solutions = self.solve(&formulas, |formula, budget| {
                let solution = svs_core::solve(net, formula, budget);
                (solution.unknown().filter(|_| solution.closed_region().is_none()), solution)
            })?;
            Tables::compile_within(net, names.zip(&solutions), Form::Auto, &limits)
        };
        let tables = tables.map_err(BuildError::Tables)?.with_names_of(model);
        for warning in tables.warnings(formulas.iter().map(|(_, formula)| formula)) {
            tell_cargo("warning", &warning.to_string());
        }
        Ok(tables)
    }

    /// `None` if the monitor speaks of all markings. Without `vary`, the file's own family counts.
    fn family<'m>(&self, model: &'m Model) -> Result<Option<Family<'m>>, BuildError> {
        let (mut varied, mut conditions) = (Vec::new(), Vec::new());
        if self.varied.is_empty() {
            varied = model.varied();
            conditions.push(model.given());
        }
        for list in &self.varied {
            varied.extend(model.places_matching(list)?);
        }
        if varied.is_empty() && !self.conditions.is_empty() {
            return Err(BuildError::NothingVaries);
        }
        if varied.is_empty() && !self.reachable {
            return Ok(None);
        }
        for text in &self.conditions {
            conditions.push(formula_of(model.parse_property(text)?, &[])?.1);
        }
        let family = Family::new(model.net(), varied);
        let family =
            family.and_then(|family| conditions.into_iter().try_fold(family, Family::given));
        family.map(Some).map_err(BuildError::Family)
    }

    fn formulas(
        &self,
        model: &Model,
        varied: &[PlaceId],
    ) -> Result<Vec<(String, Formula)>, BuildError> {
        // The queries of other tools' files were not written for a monitor.
        let takes_all = self.sources.is_empty() && model.has_own_properties();
        let mut properties = if takes_all { model.saved_queries().all()? } else { Vec::new() };
        for source in &self.sources {
            match source {
                Source::Typed { name, formula } => {
                    let mut property = model.parse_property(formula)?;
                    property.id.clone_from(name);
                    properties.push(property);
                }
                Source::File(file) => {
                    watch(file);
                    properties.extend(model.read_properties(file)?);
                }
                Source::Saved(list) => {
                    properties.extend(model.saved_queries().matching(list)?.all()?)
                }
            }
        }
        properties.into_iter().map(|property| formula_of(property, varied)).collect()
    }

    /// `solver` gives a solution, and before it the reason if its monitor will not be exact.
    fn solve<T>(
        &self,
        formulas: &[(String, Formula)],
        solver: impl Fn(&Formula, &Budget) -> (Option<Unknown>, T),
    ) -> Result<Vec<T>, BuildError> {
        let timeout =
            if self.allow_unknown { Tables::time_for_solving(self.timeout) } else { self.timeout };
        let mut solutions = Vec::new();
        for (name, formula) in formulas {
            let start = Instant::now();
            let late = || start.elapsed() >= timeout;
            let budget = Budget::unlimited().with_memory(self.memory).with_stop(&late);
            let (unknown, solution) = solver(formula, &budget);
            if let Some(why) = unknown {
                if !self.allow_unknown {
                    return Err(BuildError::NotExact(name.clone(), why));
                }
                tell_cargo("warning", &format!("{name:?} is unknown in some markings: {why}"));
            }
            solutions.push(solution);
        }
        Ok(solutions)
    }
}

/// The id and the formula, for the markings that are reached when these places vary.
fn formula_of(property: Property, varied: &[PlaceId]) -> Result<(String, Formula), BuildError> {
    property.fit_for_reached(varied)?;
    match property.query {
        Query::Formula(formula) => Ok((property.id, formula)),
        _ => Err(BuildError::NoFormula(property.id)),
    }
}

fn watch(file: &Path) {
    tell_cargo("rerun-if-changed", &file.to_string_lossy());
}

/// Outside a build script it says nothing. Text from a file cannot start a line of its own.
fn tell_cargo(key: &str, value: &str) {
    if env::var_os("OUT_DIR").is_some() {
        println!("cargo::{key}={}", value.replace(char::is_control, " "));
    }
}
