//! The syntax of a start tag's attributes.

use super::bytes::{find_any, plain_value_end, skip_space, table};
use super::{escape, malformed, name};
use crate::input::error::{Error, Result};

/// The bytes that end a value, or that may not stand for themselves in it.
const SIGNS: [bool; 256] = table(b"\"'&<");

/// The position of the tag's `>` or `/>`, if all attributes from `at` on have the form that nearly all
/// do: ` name="value"`, with letters for a name and nothing to decode. A name with an `x` is left to
/// [`check`], since it may be XML's own, and so are two names that might be the same.
#[inline(always)]
pub fn check_plain(bytes: &[u8], at: usize) -> Option<usize> {
    const LETTERS: [bool; 256] = table(b"abcdefghijklmnopqrstuvwyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    let (mut rest, mut seen) = (&bytes[at..], 0u64);
    while let [b' ', name @ ..] = rest {
        let length = name.iter().position(|&byte| !LETTERS[usize::from(byte)])?;
        let [b'=', b'"', value @ ..] = &name[length..] else { return None };
        let bit = name_bit(name[0], length);
        let close = plain_value_end(value)?;
        if length == 0 || seen & bit != 0 || value[close] != b'"' {
            return None;
        }
        (rest, seen) = (&value[close + 1..], seen | bit);
    }
    matches!(rest, [b'>', ..] | [b'/', b'>', ..]).then(|| bytes.len() - rest.len())
}

/// A hash of a name. Names are compared only if two share a bit.
#[inline(always)]
fn name_bit(first: u8, length: usize) -> u64 {
    1 << ((usize::from(first) + 7 * length) % 64)
}

/// Checks the attributes from `from` on. It gives the position of the tag's `>` or `/>`, and whether
/// one of them has a prefix or declares a namespace.
#[inline(never)]
pub fn check(text: &str, from: usize) -> Result<(usize, bool)> {
    let (bytes, mut at, mut has_namespaces) = (text.as_bytes(), from, false);
    let (mut seen, mut shared) = (0u64, 0u64);
    loop {
        let start = skip_space(bytes, at);
        if let [b'>', ..] | [b'/', b'>', ..] = bytes[start..] {
            let is_sound = shared == 0 || names_differ(&text[from..start]);
            return if is_sound { Ok((start, has_namespaces)) } else { Err(broken(text, from)) };
        }
        let name = name::qualified(text, start).filter(|_| start > at);
        let (local, end) = name.ok_or_else(|| broken(text, start))?;
        let open = match bytes[end..] {
            [b'=', b'"', ..] => end + 1,
            _ => opening_quote(bytes, end).ok_or_else(|| broken(text, end))?,
        };
        has_namespaces |= local > start || bytes[start..end] == *b"xmlns";
        let bit = name_bit(bytes[start], end - start);
        (seen, shared) = (seen | bit, shared | (seen & bit));
        at = closing_quote(text, open)? + 1;
    }
}

fn opening_quote(bytes: &[u8], name_end: usize) -> Option<usize> {
    let equals = skip_space(bytes, name_end);
    let open = skip_space(bytes, equals + 1);
    (bytes.get(equals) == Some(&b'=') && matches!(bytes.get(open), Some(b'"' | b'\'')))
        .then_some(open)
}

#[inline(always)]
fn closing_quote(text: &str, open: usize) -> Result<usize> {
    let (bytes, mut at) = (text.as_bytes(), open + 1);
    loop {
        let length = bytes[at..].iter().position(|&byte| SIGNS[usize::from(byte)]);
        at += length.ok_or_else(|| broken(text, text.len()))?;
        match bytes[at] {
            quote if quote == bytes[open] => return Ok(at),
            b'&' => at += escape::reference(&text[at..])?.1,
            b'<' => {
                return Err(malformed("a value holds `<`: a quote is missing, or write `&lt;`"));
            }
            _ => at += 1,
        }
    }
}

#[cold]
fn broken(text: &str, at: usize) -> Error {
    malformed(if text[at..].contains('>') {
        "this tag has a broken or repeated attribute"
    } else {
        "the file ends inside this tag, or a quote is missing"
    })
}

/// The first name and undecoded value of attributes that were checked, and the text after them.
pub fn first(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = text.split_once('=')?;
    let rest = rest.trim_ascii_start();
    let close = find_any(rest.as_bytes(), 1, [*rest.as_bytes().first()?])?;
    Some((name.trim_ascii(), &rest[1..close], &rest[close + 1..]))
}

pub fn all(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (name, value, rest) = first(text)?;
        text = rest;
        Some((name, value))
    })
}

#[cold]
fn names_differ(text: &str) -> bool {
    let mut names = Vec::from_iter(all(text).map(|(name, _)| name));
    names.sort_unstable();
    names.windows(2).all(|pair| pair[0] != pair[1])
}
