//! File formats, reports and contest runs around [`svs_core`].

mod input;
pub mod monitor;

pub use input::{Error, ErrorKind, Model, Property, Query, ReadOptions};

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;
