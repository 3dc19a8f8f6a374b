//! Monitors for firmware: solved formulas as tables, written as Rust, as C or as a blob.
//!
//! A build script wants [`Build`]. [`Tables`] starts from solutions, and [`Inspection`] reads a blob back.

mod blob;
mod build;
mod c;
mod choices;
mod compile;
pub(crate) mod decode;
mod history;
mod indices;
mod inspection;
mod names;
mod rust;
mod scope;
mod tables;
mod warnings;

pub use build::{Build, BuildError};
pub use compile::{Cost, Form};
pub use history::net_with_history;
pub use inspection::{Condition, InspectedPlace, InspectedProperty, Inspection};
pub use tables::{Due, LockOut, Refusal, TableError, Tables};
pub use warnings::Warning;
