//! Token counts, weights and capacities as text.

use super::error::{Error, Quoted, Result};

/// A whole number from 0 to `u32::MAX`. `3.0` is one, but `1.000` may mean a thousand.
pub fn parse(text: &str) -> Result<u32> {
    let text = text.trim();
    let whole = text.strip_suffix(".0").unwrap_or(text);
    whole.parse().map_err(|_| {
        let digits = whole.trim_start_matches('+');
        let cause = if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return too_large(text);
        } else if !text.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite) {
            "is not a number"
        } else if text.starts_with('-') {
            "is negative"
        } else {
            "is fractional, or not in plain digits"
        };
        Error::invalid(format!("{} {cause}; a count is a whole number from 0 up", Quoted(text)))
    })
}

pub fn too_large(text: &str) -> Error {
    Error::invalid(format!("{} is too large: the largest count is {}", Quoted(text), u32::MAX))
}
