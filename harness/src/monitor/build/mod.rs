//! Making a monitor in a build script.

mod error;
mod run;

use std::path::PathBuf;
use std::time::Duration;

use svs_core::TransitionKind;

use crate::input::ReadOptions;

pub use error::BuildError;

#[derive(Clone, Debug)]
enum Source {
    Typed { name: String, formula: String },
    File(PathBuf),
    Saved(String),
}

/// What `svs monitor` does, for a `build.rs`. A change to the net or to a properties file then
/// rebuilds the firmware, and the [warnings](super::Tables::warnings) go to cargo.
///
/// ```no_run
/// svs::monitor::Build::new("controller.pnml")
///     .uncontrollable("irq_*")
///     .reachable(true)
///     .strict(true)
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
    kinds: Vec<(TransitionKind, String)>,
    recovery: Vec<String>,
    reachable: bool,
    varied: Vec<String>,
    conditions: Vec<String>,
    sources: Vec<Source>,
    allow_unknown: bool,
    strict: bool,
    digest: bool,
    dense: bool,
    narrow: bool,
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
            kinds: Vec::new(),
            recovery: Vec::new(),
            reachable: false,
            varied: Vec::new(),
            conditions: Vec::new(),
            sources: Vec::new(),
            allow_unknown: false,
            strict: false,
            digest: false,
            dense: false,
            narrow: false,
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
        self.kinds.push((TransitionKind::Uncontrollable, transitions.into()));
        self
    }

    /// Names transitions in which time passes. A [forcible](Self::forcible) step can come first.
    pub fn clock(mut self, transitions: impl Into<String>) -> Self {
        self.kinds.push((TransitionKind::Clock, transitions.into()));
        self
    }

    /// Names transitions that the firmware takes before the next tick, when they are
    /// [due](svs_core::Tracker::due).
    pub fn forcible(mut self, transitions: impl Into<String>) -> Self {
        self.kinds.push((TransitionKind::Forcible, transitions.into()));
        self
    }

    /// Names transitions that a shield allows wherever its property is not known to hold.
    pub fn recovery(mut self, transitions: impl Into<String>) -> Self {
        self.recovery.push(transitions.into());
        self
    }

    /// Fails the build on any warning about the monitor.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Adds a [digest](super::Tables::with_digest) of the properties.
    pub fn digest(self, digest: bool) -> Self {
        Self { digest, ..self }
    }

    /// Writes the net in the [dense form](super::Tables::dense), for less flash.
    pub fn dense(self, dense: bool) -> Self {
        Self { dense, ..self }
    }

    /// Keeps a marking in the [narrowest integer](super::Tables::narrow), for less RAM.
    pub fn narrow(self, narrow: bool) -> Self {
        Self { narrow, ..self }
    }

    /// Gives the monitor a [scope](super::Tables::compile_scoped): the markings that the net reaches.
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
}
