//! From bytes to text: UTF-8, UTF-16 and Latin-1, with any line ending.

use crate::input::error::{Error, Quoted, Result};

pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(Error::invalid("this is UTF-32 or binary; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => eight_bit(bytes)?,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\r') {
        text = unix_lines(text);
    }
    match text.find('\0') {
        Some(at) => Err(Error::invalid("a zero byte: this is not text").at(at).in_text(&text)),
        None => Ok(text),
    }
}

/// In place, since the text may be large.
fn unix_lines(text: String) -> String {
    let (mut bytes, mut previous) = (text.into_bytes(), 0);
    bytes.retain_mut(|byte| {
        let ends_pair = (previous, *byte) == (b'\r', b'\n');
        previous = *byte;
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_pair
    });
    String::from_utf8(bytes).expect("only ASCII bytes changed")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).map(|c| c.ok());
    let text = text.collect::<Option<String>>().filter(|_| rest.is_empty());
    text.ok_or_else(|| Error::invalid("the file starts as UTF-16 but is not valid UTF-16"))
}

/// Valid UTF-8 is taken as such whatever the file declares: editors convert a file and leave its
/// declaration, and Latin-1 prose is never valid UTF-8 by chance.
fn eight_bit(bytes: Vec<u8>) -> Result<String> {
    let (valid, bytes) = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => (error.utf8_error().valid_up_to(), error.into_bytes()),
    };
    let start = String::from_utf8_lossy(&bytes[..valid]);
    let refusal = match declared_encoding(&start) {
        _ if !start.is_ascii() => "the file starts as UTF-8 but is not valid UTF-8 here".into(),
        Some(name) if !may_be_latin1(name) => format!("the encoding {} is not read", Quoted(name)),
        _ => return Ok(bytes.iter().map(|&byte| windows_1252(byte)).collect()),
    };
    Err(Error::invalid(refusal + "; save the file as UTF-8").at(valid).in_text(&start))
}

fn declared_encoding(text: &str) -> Option<&str> {
    let (declaration, _) = text.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// Java editors on Windows declare UTF-8 and write the system's code page.
fn may_be_latin1(name: &str) -> bool {
    let name = name.to_lowercase().replace(['-', '_'], "");
    ["iso88591", "latin1", "windows1252", "cp1252", "ascii", "usascii", "utf8"].contains(&&*name)
}

/// Latin-1, with the letters that Windows puts in place of its control codes.
fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let special = byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into()));
    special.unwrap_or(byte.into())
}
