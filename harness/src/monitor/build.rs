//! Making a monitor in a build script.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fmt, fs, io, panic, thread};

use svs_core::{Budget, Formula, Net, Solution, Unknown};

use super::{Form, TableError, Tables};
use crate::input::{Error, Model, Query, ReadOptions};

/// Why a [`Build`] failed. `Debug` shows the message too, since that is what `main` prints.
#[non_exhaustive]
pub enum BuildError {
    /// The net or a formula was refused.
    Input(Error),
    /// The property of this name asks for an upper bound.
    NoFormula(String),
    /// The property of this name was not solved exactly, for this reason.
    NotExact(String, Unknown),
    /// The solutions make no tables.
    Tables(TableError),
    /// This file cannot be written.
    Write(PathBuf, io::Error),
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::NoFormula(name) => {
                write!(f, "{name:?} asks for an upper bound, which is no formula")
            }
            Self::NotExact(name, why) => write!(
                f,
                "{name:?} was not solved exactly: {why}; try a larger `timeout` or `memory`, \
                 a `capacity`, or `allow_unknown`"
            ),
            Self::Tables(error) => error.fmt(f),
            Self::Write(path, error) => write!(f, "cannot write {}: {error}", path.display()),
        }
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for BuildError {}

impl From<Error> for BuildError {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

#[derive(Clone, Debug)]
enum Source {
    Typed { name: String, formula: String },
    File(PathBuf),
}

/// What `svs monitor` does, for a `build.rs`. A change to the net or to a properties file then
/// rebuilds the firmware.
///
/// ```no_run
/// svs::monitor::Build::new("controller.pnml")
///     .property("can_go_on", "EG !deadlock")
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
    capacities: Vec<(String, u32)>,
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
            capacities: Vec::new(),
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

    /// Gives a capacity to the place with this id or name.
    pub fn capacity(mut self, place: impl Into<String>, capacity: u32) -> Self {
        self.capacities.push((place.into(), capacity));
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

    /// The time for solving each formula; a minute by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The bytes for solving each formula; 1 GB by default.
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
        let mut model = Model::read_with(&self.net, &self.options)?;
        model.notes().iter().for_each(|note| tell_cargo("warning", note));
        let capacity = |(place, most): &(String, u32)| model.place(place).map(|id| (id, *most));
        let capacities = self.capacities.iter().map(capacity).collect::<Result<Vec<_>, _>>()?;
        model.change(&[], &capacities)?;

        // Reading recurses along the formula, and solving along the places too.
        let builder =
            thread::Builder::new().stack_size((16 << 20) + 4096 * model.net().places().len());
        let work = || {
            let formulas = self.formulas(&model)?;
            let solve =
                |(name, formula): &(String, Formula)| self.solve(model.net(), name, formula);
            let solutions = formulas.iter().map(solve).collect::<Result<Vec<_>, _>>()?;
            let names = formulas.iter().map(|(name, _)| name.as_str());
            Tables::compile(model.net(), names.zip(&solutions), Form::Auto)
                .map_err(BuildError::Tables)
        };
        let outcome = thread::scope(|scope| builder.spawn_scoped(scope, work).map(|t| t.join()));
        let outcome = outcome.map_err(|error| BuildError::Tables(TableError::Thread(error)))?;
        Ok(outcome.unwrap_or_else(|payload| panic::resume_unwind(payload))?.with_names_of(&model))
    }

    fn formulas(&self, model: &Model) -> Result<Vec<(String, Formula)>, BuildError> {
        let mut formulas = Vec::new();
        for source in &self.sources {
            match source {
                Source::Typed { name, formula } => {
                    formulas.push((name.clone(), model.parse_formula(formula)?));
                }
                Source::File(file) => {
                    watch(file);
                    for property in model.read_properties(file)? {
                        let Query::Formula(formula) = property.query else {
                            return Err(BuildError::NoFormula(property.id));
                        };
                        formulas.push((property.id, formula));
                    }
                }
            }
        }
        Ok(formulas)
    }

    fn solve(&self, net: &Net, name: &str, formula: &Formula) -> Result<Solution, BuildError> {
        let start = Instant::now();
        let late = || start.elapsed() >= self.timeout;
        let budget = Budget::unlimited().with_memory(self.memory).with_stop(&late);
        let solution = svs_core::solve(net, formula, &budget);
        match solution.unknown() {
            Some(why) if !self.allow_unknown => {
                return Err(BuildError::NotExact(name.to_owned(), why));
            }
            Some(why) => {
                tell_cargo("warning", &format!("{name:?} is unknown in some markings: {why}"))
            }
            None => {}
        }
        Ok(solution)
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
