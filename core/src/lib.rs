//! Every marking of a Petri net that satisfies a CTL formula, as symbolic vector sets.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod fixed_set;
mod id;
#[cfg(feature = "defmt")]
mod logging;
mod monitor;
mod vector;

pub use fixed_set::{FixedSet, Full};
pub use id::{PlaceId, PropertyId, TransitionId};
pub use monitor::{BlobError, Fingerprint, FireError, MarkingError, Monitor, Shield, Tracker};
pub use vector::Vector;

#[cfg(feature = "alloc")]
mod budget;
#[cfg(feature = "alloc")]
mod check;
#[cfg(feature = "alloc")]
mod diagram;
#[cfg(feature = "alloc")]
mod formula;
#[cfg(feature = "alloc")]
mod hash;
#[cfg(feature = "alloc")]
mod marking_set;
#[cfg(feature = "alloc")]
mod net;
#[cfg(feature = "alloc")]
mod sets;
#[cfg(feature = "alloc")]
mod solver;
#[cfg(feature = "alloc")]
mod structure;
#[cfg(feature = "alloc")]
mod vectors;

#[cfg(feature = "alloc")]
pub use {
    budget::{Budget, Unknown},
    check::{Bound, Checker, Method, Repeat, Technique, Trace, Verdict},
    diagram::solve,
    formula::{Comparison, Formula, Sum},
    marking_set::{Bounds, Count, MarkingSet},
    net::{Arc, Net, NetBuilder, NetError, TransitionBuilder},
    sets::{SymbolicVector, SymbolicVectorSet},
    solver::Solution,
    structure::{Invariant, Invariants},
    vectors::{Usage, check_with_vectors, measure_with_vectors, solve_with_vectors},
};
