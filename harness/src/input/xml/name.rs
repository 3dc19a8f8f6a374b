//! XML's names and characters. Each function gives the position at which a name ends.

use memchr::memchr2_iter;

use super::bytes::table;

const IN_NAME: [bool; 256] =
    table(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.");

/// A name that may have a prefix, with the start of its local part.
#[inline(always)]
pub fn qualified(text: &str, start: usize) -> Option<(usize, usize)> {
    let end = plain(text, start)?;
    match text.as_bytes().get(end) {
        Some(b':') => Some((end + 1, plain(text, end + 1)?)),
        _ => Some((start, end)),
    }
}

/// A name without a colon.
#[inline(always)]
pub fn plain(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes().get(start..)?;
    let length = bytes.iter().position(|&byte| !IN_NAME[usize::from(byte)]).unwrap_or(bytes.len());
    if bytes.get(length).is_some_and(|byte| !byte.is_ascii()) {
        return beyond_ascii(&text[start..]).map(|length| start + length);
    }
    // Digits, `-` and `.` all come before the letters.
    (length > 0 && bytes[0] >= b'A').then_some(start + length)
}

#[cold]
fn beyond_ascii(text: &str) -> Option<usize> {
    let goes_on = |c| {
        starts_name(c)
            || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
    };
    text.starts_with(starts_name).then(|| text.find(|c| !goes_on(c)).unwrap_or(text.len()))
}

#[rustfmt::skip]
fn starts_name(c: char) -> bool {
    matches!(u32::from(c),
        0x41..=0x5a | 0x5f | 0x61..=0x7a | 0xc0..=0xd6 | 0xd8..=0xf6 | 0xf8..=0x2ff | 0x370..=0x37d
        | 0x37f..=0x1fff | 0x200c | 0x200d | 0x2070..=0x218f | 0x2c00..=0x2fef | 0x3001..=0xd7ff
        | 0xf900..=0xfdcf | 0xfdf0..=0xfffd | 0x1_0000..=0xe_ffff)
}

pub fn is_allowed(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Whether the text holds a `]`; or the position of a character that XML does not allow.
pub fn check_characters(text: &str) -> Result<bool, usize> {
    const BLOCK: usize = 4096;
    let is_control = |byte: u8| (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
    // Without a branch inside a block, the compiler tests many bytes at once.
    let has_control = |block: &[u8]| block.iter().fold(false, |any, &byte| any | is_control(byte));
    if text.as_bytes().chunks(BLOCK).any(has_control) {
        return Err(text.bytes().position(is_control).unwrap_or_default());
    }
    let mut has_bracket = false;
    // U+FFFE and U+FFFF start with 0xef.
    for at in memchr2_iter(b']', 0xef, text.as_bytes()) {
        has_bracket |= text.as_bytes()[at] == b']';
        if !text[at..].starts_with(is_allowed) {
            return Err(at);
        }
    }
    Ok(has_bracket)
}
