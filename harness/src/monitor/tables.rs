//! A net and its solved properties, ready to be written in any of the three forms.

use std::fmt;

use svs_core::{Fingerprint, Monitor, Net, Solution};

use super::compile::{Compiler, Cost, MOST_TESTS, Program};
use super::names::Group;
use super::{Form, blob, c, rust};
use crate::input::Model;

/// Why there are no tables.
#[derive(Debug)]
#[non_exhaustive]
pub enum TableError {
    /// There are more than 65,535 places, transitions or properties.
    TooLarge,
    /// With the property of this name, the tables need more tests than a monitor holds.
    TooManyTests(String),
    /// The solution of the property of this name is not over the net's places.
    OtherNet(String),
    /// The system refused a thread.
    Thread(std::io::Error),
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge => f.write_str(
                "a monitor holds at most 65535 each of places, transitions and properties",
            ),
            Self::TooManyTests(name) => write!(
                f,
                "with the property {name:?}, the tables do not fit in a monitor's {MOST_TESTS} tests"
            ),
            Self::OtherNet(name) => write!(f, "the property {name:?} was solved on another net"),
            Self::Thread(error) => write!(f, "cannot start a thread: {error}"),
        }
    }
}

impl std::error::Error for TableError {}

/// The tables of a monitor.
///
/// ```
/// use svs::monitor::{Form, Tables};
/// use svs_core::{Budget, Formula, Monitor, Net, PropertyId};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 0), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let net = net.build()?;
/// let solution = svs_core::solve(&net, &Formula::ef(q.at_least(3)), &Budget::unlimited());
///
/// let tables = Tables::compile(&net, [("can fill", &solution)], Form::Auto)?;
/// let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint())?;
/// assert_eq!(monitor.verdict(PropertyId::new(0), &[4, 1]), Some(true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tables {
    pub(super) net: Net,
    place_names: Vec<String>,
    transition_names: Vec<String>,
    property_names: Vec<String>,
    pub(super) program: Program,
    costs: Vec<Cost>,
    blob: Vec<u8>,
}

impl Tables {
    /// Compiles named solutions of `net`. Where a solution is not exact, its monitor says unknown.
    ///
    /// The search for small, fast tables has a fixed effort: at most a few seconds and some 200 MB
    /// for each property. The same input gives the same tables.
    pub fn compile<'a>(
        net: &Net,
        properties: impl IntoIterator<Item = (&'a str, &'a Solution)>,
        form: Form,
    ) -> Result<Self, TableError> {
        if net.places().len().max(net.transitions().len()) > u16::MAX.into() {
            return Err(TableError::TooLarge);
        }
        let (mut compiler, mut costs, mut property_names) =
            (Compiler::new(net, form), vec![], vec![]);
        for (name, solution) in properties {
            if costs.len() == u16::MAX.into() {
                return Err(TableError::TooLarge);
            }
            property_names.push(name.to_owned());
            if solution.certain().places() != net.places().len() {
                return Err(TableError::OtherNet(name.to_owned()));
            }
            let added = compiler.add(solution).map_err(TableError::Thread)?;
            costs.push(added.ok_or_else(|| TableError::TooManyTests(name.to_owned()))?);
        }
        let program = compiler.finish();
        let blob = blob::write(net, &program);
        debug_assert!(Monitor::from_bytes(&blob, blob::fingerprint(net)).is_ok());
        Ok(Self {
            net: net.clone(),
            place_names: net.places().map(|p| net.place_name(p).to_owned()).collect(),
            transition_names: net
                .transitions()
                .map(|t| net.transition_name(t).to_owned())
                .collect(),
            property_names,
            program,
            costs,
            blob,
        })
    }

    /// Calls places and transitions by their names in `model`, in place of their ids. A model of
    /// another net changes nothing.
    #[must_use]
    pub fn with_names_of(mut self, model: &Model) -> Self {
        let net = model.net();
        if *net == self.net {
            self.place_names = net.places().map(|p| model.place_name(p).into()).collect();
            self.transition_names =
                net.transitions().map(|t| model.transition_name(t).into()).collect();
        }
        self
    }

    /// What each property costs, in order.
    pub fn costs(&self) -> &[Cost] {
        &self.costs
    }

    /// What [`Monitor::from_bytes`] asks for.
    pub fn fingerprint(&self) -> Fingerprint {
        blob::fingerprint(&self.net)
    }

    /// The blob. Its length is the flash that the tables take, the net included.
    pub fn blob(&self) -> &[u8] {
        &self.blob
    }

    /// A `no_std` Rust module of constants.
    pub fn to_rust(&self) -> String {
        rust::module(self)
    }

    /// A C99 header, in which each function starts with `name`.
    pub fn to_c(&self, name: &str) -> String {
        c::header(self, name)
    }

    pub(super) fn groups(&self) -> [Group<'_>; 3] {
        let group = |one, many, id, initial, names| Group { one, many, id, initial, names };
        [
            group("place", "places", "PlaceId", 'P', &self.place_names),
            group("transition", "transitions", "TransitionId", 'T', &self.transition_names),
            group("property", "properties", "PropertyId", 'F', &self.property_names),
        ]
    }
}
