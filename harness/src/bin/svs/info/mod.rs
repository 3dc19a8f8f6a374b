//! A net as text, as JSON or as a drawing.

pub mod dot;
pub mod json;
pub mod text;
