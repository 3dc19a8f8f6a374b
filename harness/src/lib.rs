//! Petri nets and CTL formulas from files, answered on threads within limits of time and memory.
//! The algorithms are in [`svs_core`]; the `svs` command adds only arguments and printing to this crate.
//!
//! ```
//! use svs::{Answer, CheckEngine, Checking, Examination, Limits, Model};
//!
//! let model = Model::parse("pl p (6) \n tr halve p*2 -> q")?;
//! let properties = Examination::ReachabilityDeadlock.properties(&model)?;
//! let checking = Checking::new(model.net(), &properties, CheckEngine::Auto)?;
//! assert_eq!(checking.collect(&Limits::default())?[0].answer, Ok(Answer::Holds(true)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Layer | Start at | What it does |
//! | --- | --- | --- |
//! | Input | [`Model`], [`Property`], [`Examination`] | Read nets and questions about them |
//! | Limits | [`Limits`] | Say how much time and memory, and how many threads |
//! | Answers | [`Checking`], [`Solving`], [`FamilySolving`], [`Vectors`] | Find verdicts, sets and conditions, for many formulas at once |
//! | Output | [`Certificate`], [`Plot`], [`monitor`], [`NetFormat`], [`Destination`] | Write a proof, draw a set, compile it for firmware, convert a net, and write files safely |
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `vectors` | The vectors engine at five sizes, which is slow to compile |
//! | `cli`, the default | `vectors`, and the `svs` command. A build script needs neither. |

mod answer;
mod checking;
mod convert;
mod dead;
mod destination;
mod escape;
mod examination;
mod input;
pub mod monitor;
mod outline;
mod plot;
mod proving;
mod run;
mod smtlib;
mod solving;
mod stack;
mod unfold;
mod vectors;
mod wildcard;

pub use answer::{Answer, EngineError};
pub use checking::{CheckEngine, Checked, Checking, FoldedModel};
pub use convert::{Converted, NetFormat};
pub use destination::Destination;
pub use examination::Examination;
pub use input::{Error, ErrorKind, Figure, Model, Property, Query, ReadOptions, SavedQueries};
pub use outline::Outline;
pub use plot::Plot;
pub use run::Limits;
pub use smtlib::Certificate;
pub use solving::{Domain, FamilySolved, FamilySolving, SolveEngine, Solved, Solving, Written};
pub use vectors::Vectors;

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;
