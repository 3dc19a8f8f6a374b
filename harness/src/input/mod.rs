//! From files and typed text to nets and formulas, and from formulas back to text.
//!
//! The layers, lowest first: `report`, `error`, `limits` and `room`; `source` (bytes to text); `xml`,
//! `scanner`, `count`, `range` and `names`; `formulas` and `patterns`; `nets`; `model`; `outline`.

mod count;
mod error;
mod formulas;
mod limits;
mod model;
mod names;
mod nets;
mod outline;
mod patterns;
mod range;
mod report;
mod room;
mod scanner;
mod source;
mod xml;

pub use error::{Error, ErrorKind};
pub(crate) use formulas::ONE_MARKING;
pub use formulas::{Figure, Property, Query, SavedQueries};
pub use model::Model;
pub(crate) use names::Labels;
pub use nets::ReadOptions;
pub(crate) use nets::is_svs_keyword;
pub(crate) use outline::Outlined;
