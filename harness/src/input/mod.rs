//! From files and typed text to nets and formulas.
//!
//! The layers, lowest first: `error` and `limits`; `source` (bytes to text); `xml`, `count` and
//! `names`; `nets` and `formulas`; `model`.

mod count;
mod error;
mod formulas;
mod limits;
mod model;
mod names;
mod nets;
mod source;
mod xml;

pub use error::{Error, ErrorKind};
pub use formulas::{Property, Query};
pub use model::Model;
pub use nets::ReadOptions;
