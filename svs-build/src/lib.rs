//! Makes a monitor in a `build.rs`, by running the installed `svs` program.
//!
//! It has no dependency, so a clean build does not compile the solver; and the solver that it runs is
//! optimised, which that in a build script is not. Where no program may be installed, use
//! `svs::monitor::Build`: it has the same methods, and writes the same module.
//!
//! ```no_run
//! svs_build::Build::new("heater.svs").reachable(true).strict(true).write_rust("heater.rs")?;
//! # Ok::<(), svs_build::BuildError>(())
//! ```
//!
//! The firmware takes it in with `include!(concat!(env!("OUT_DIR"), "/heater.rs"))`.

mod error;
mod run;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

pub use error::BuildError;

/// The arguments of one `svs monitor`. A change to the net or to the program rebuilds the firmware,
/// and the warnings go to cargo.
#[derive(Clone, Debug)]
#[must_use]
pub struct Build {
    net: PathBuf,
    program: Option<PathBuf>,
    /// Each as `--name=value`, so that no value is taken for a flag.
    options: Vec<String>,
    switches: BTreeSet<&'static str>,
    /// The lines of a file of properties.
    properties: String,
    timeout: Duration,
}

macro_rules! options {
    ($($(#[$about:meta])* $method:ident $flag:literal;)*) => {$(
        $(#[$about])*
        pub fn $method(self, value: impl Into<String>) -> Self {
            self.option($flag, value.into())
        }
    )*};
}

macro_rules! switches {
    ($($(#[$about:meta])* $method:ident $flag:literal;)*) => {$(
        $(#[$about])*
        pub fn $method(mut self, is_on: bool) -> Self {
            _ = if is_on { self.switches.insert($flag) } else { self.switches.remove($flag) };
            self
        }
    )*};
}

impl Build {
    /// Starts from the net in a file. If no property is added, the monitor has those of that file.
    pub fn new(net: impl Into<PathBuf>) -> Self {
        let (options, switches, properties) = Default::default();
        let timeout = Duration::from_secs(60);
        Self { net: net.into(), program: None, options, switches, properties, timeout }
    }

    /// The program to run. By default it is what the variable `SVS` names, or else `svs` on the path.
    pub fn program(self, program: impl Into<PathBuf>) -> Self {
        Self { program: Some(program.into()), ..self }
    }

    /// Adds a property, whose name must not be that of one in the net's file. They are numbered in the
    /// order of these calls and of [`saved_properties`](Self::saved_properties).
    pub fn property(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        let name = format!("\"{}\"", name.into().replace('\\', "\\\\").replace('"', "\\\""));
        self.properties += &format!("{name}: {}\n", formula.into().replace(['\r', '\n'], " "));
        self.option("--property", name)
    }

    /// Gives a constant of the model this value, in place of the file's.
    pub fn define(self, name: impl Into<String>, value: i64) -> Self {
        self.option("--define", format!("{}={value}", name.into()))
    }

    /// Gives a capacity to the place with this id or name, or to each that a pattern matches.
    pub fn capacity(self, place: impl Into<String>, capacity: u32) -> Self {
        self.option("--capacity", format!("{}={capacity}", place.into()))
    }

    /// The time for solving and compiling each formula; a minute by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    options! {
        /// Adds the properties of the model's own file that a list such as `"safe,shield_*"` names.
        saved_properties "--property";
        /// Names transitions that no shield can refuse, as in `"irq_*,fault"`.
        uncontrollable "--uncontrollable";
        /// Names transitions in which time passes.
        clock "--clock";
        /// Names transitions that the firmware takes before the next tick, when they are due.
        forcible "--forcible";
        /// Names transitions that a shield allows wherever its property is not known to hold.
        recovery "--recovery";
        /// Lets places start with any count, and gives the monitor the scope that follows from that.
        vary "--vary";
        /// Keeps only the starts that meet a condition, such as `"tasks <= 8"`.
        given "--given";
    }

    switches! {
        /// Gives the monitor a scope: the markings that the net reaches.
        reachable "--reachable";
        /// Fails the build on any warning about the monitor.
        strict "--strict";
        /// Adds a digest of the properties.
        digest "--digest";
        /// Writes the net in the dense form, for less flash.
        dense "--dense";
        /// Keeps a marking in the narrowest integer, for less RAM.
        narrow "--narrow";
        /// Accepts a formula that is not solved exactly. Its monitor says unknown in some markings.
        allow_unknown "--allow-unknown";
    }

    /// Gives any other flag of `svs monitor` a value, as in `option("--memory", "4G")`.
    pub fn option(mut self, flag: &str, value: impl Into<String>) -> Self {
        self.options.push(format!("{flag}={}", value.into()));
        self
    }
}
