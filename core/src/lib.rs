//! Every marking of a Petri net that satisfies a CTL formula, as symbolic vector sets.
//!
//! The layers, lowest first. The first two need no heap; the others need the `alloc` feature, which
//! is on by default. The `defmt` feature lets the public types log through defmt, and `serde`
//! serialises vectors and their sets.
//!
//! | Layer | Start at | What it does |
//! | --- | --- | --- |
//! | Vectors | [`Vector`], [`SetView`], [`FixedSet`] | Token counts, and small sets of them |
//! | Monitors | [`Monitor`], [`Tracker`], [`Shield`] | Judge markings on a device, from tables in flash |
//! | Nets and formulas | [`Net`], [`Formula`] | Say what is asked |
//! | Sets | [`SymbolicVectorSet`], [`MarkingSet`], [`Region`] | Hold infinitely many markings |
//! | Solver | [`SymbolicVectorSet::solve`], [`solve`] | Find every marking that satisfies a formula |
//! | Checker | [`Checker`], [`Invariants`], [`StateSpace`] | Decide a formula in the initial marking |
//! | Families | [`Family`] | Find for which numbers of clients and buffers it holds |
//! | Proofs | [`Family::prove`], [`proof`] | Give the evidence for a verdict, for others to check |
//!
//! Long work takes a [`Budget`]. When that runs out, the answer says [why](Unknown), and is never
//! wrong. The [tutorial] goes from the set operations to the solver and its benchmarks.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

// The unit tests share their judge with the integration tests.
#[cfg(test)]
extern crate self as svs_core;
#[cfg(test)]
#[macro_use]
extern crate std;

mod id;
#[cfg(feature = "defmt")]
mod logging;
mod monitor;
mod sets;

pub use id::{PlaceId, PropertyId, TransitionId};
pub use monitor::{
    BlobError, Digest, Fingerprint, FireError, MarkingError, Monitor, Shield, Tokens, Tracker,
};
pub use sets::fixed::{FixedSet, Full};
pub use sets::vector::Vector;
pub use sets::view::{Excludes, SetBound, SetView, ViewIter};

#[cfg(feature = "alloc")]
mod budget;
#[cfg(feature = "alloc")]
mod check;
#[cfg(feature = "alloc")]
mod deduction;
#[cfg(feature = "alloc")]
mod engines;
#[cfg(feature = "alloc")]
mod family;
#[cfg(feature = "alloc")]
mod formula;
#[cfg(feature = "alloc")]
mod graph;
#[cfg(feature = "alloc")]
mod hash;
#[cfg(feature = "alloc")]
mod ltl;
#[cfg(feature = "alloc")]
mod net;
#[cfg(feature = "alloc")]
pub mod proof;
#[cfg(all(test, feature = "alloc"))]
mod random_test;
#[cfg(feature = "alloc")]
mod reduction;
#[cfg(feature = "alloc")]
mod solver;
#[cfg(feature = "alloc")]
mod structure;
#[cfg(feature = "alloc")]
mod translate;

#[cfg(feature = "alloc")]
#[doc = include_str!("tutorial.md")]
pub mod tutorial {}

#[cfg(feature = "alloc")]
pub use {
    budget::{Budget, Unknown},
    check::{Bound, Checker, Ending, Method, Part, Repeat, StateSpace, Technique, Trace, Verdict},
    engines::diagram::{Coordinate, Fork, Region},
    family::{Description, Family, FamilyError, FamilySolution, FamilyVerdict, Summary},
    formula::{Comparison, Fairness, Formula, PathFormula, Remainder, Sum},
    net::{Arc, Net, NetBuilder, NetError, TransitionBuilder, TransitionKind},
    sets::marking_set::{Bounds, Count, MarkingSet},
    sets::symbolic::{SetIntoIter, SetIter, SymbolicVector, SymbolicVectorSet},
    solver::{
        Inexact, Solution, Usage, check_with_vectors, measure_with_vectors, solve,
        solve_with_vectors,
    },
    structure::{Invariant, Invariants},
};
