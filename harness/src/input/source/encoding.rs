//! From bytes to text: UTF-8, UTF-16, Latin-1 or what XML declares, with any line ending.

use encoding_rs::{Encoding, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::memchr;

use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::room::Room;

pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(Error::invalid("this is UTF-32 or binary; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => convert(&bytes, UTF_16LE)?,
        [0xfe, 0xff, ..] | [0, _, ..] => convert(&bytes, UTF_16BE)?,
        _ => eight_bit(bytes)?,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if memchr(b'\r', text.as_bytes()).is_some() {
        text = unix_lines(text);
    }
    match memchr(0, text.as_bytes()) {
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

fn convert(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    // A byte may become three, and the decoder's buffer grows by doubling.
    Room::default().take(bytes.len().saturating_mul(4))?;
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let name = encoding.name();
    let invalid =
        || Error::invalid(format!("the file is marked as {name}, but is not valid {name}"));
    text.map(String::from).ok_or_else(invalid)
}

/// Valid UTF-8 is taken as such if the file declares an encoding of single bytes: editors convert a
/// file and leave its declaration. Java editors on Windows do the reverse, and declare UTF-8 but write
/// Latin-1.
fn eight_bit(bytes: Vec<u8>) -> Result<String> {
    let (valid, bytes) = match String::from_utf8(bytes) {
        Ok(text) => return as_declared(text),
        Err(error) => (error.utf8_error().valid_up_to(), error.into_bytes()),
    };
    let start = String::from_utf8_lossy(&bytes[..valid]);
    let refusal = match declared_encoding(&start) {
        Some(name) if !name.to_lowercase().starts_with("utf") => {
            match Encoding::for_label_no_replacement(name.as_bytes()) {
                Some(encoding) => return convert(&bytes, encoding),
                None => format!("the encoding {} is not known", Quoted(name)),
            }
        }
        _ if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => {
            return convert(&bytes, WINDOWS_1252);
        }
        _ => "the file mixes UTF-8 with another encoding".into(),
    };
    Err(Error::invalid(refusal + "; save it as UTF-8").at(valid).in_text(&start))
}

/// Text in an encoding of several bytes, such as GBK, may well be valid UTF-8 too. There the
/// declaration counts, if it fits.
fn as_declared(text: String) -> Result<String> {
    let Some(name) = declared_encoding(&text) else { return Ok(text) };
    match Encoding::for_label(name.as_bytes()) {
        known if known == Some(REPLACEMENT) || name.eq_ignore_ascii_case("utf-7") => {
            let message = format!("the encoding {} is not known; save it as UTF-8", Quoted(name));
            Err(Error::invalid(message).at(0).in_text(&text))
        }
        Some(encoding) if !encoding.is_single_byte() && encoding.output_encoding() != UTF_8 => {
            match convert(text.as_bytes(), encoding) {
                Err(error) if error.kind() == ErrorKind::Invalid => Ok(text),
                converted => converted,
            }
        }
        _ => Ok(text),
    }
}

fn declared_encoding(text: &str) -> Option<&str> {
    let (declaration, _) = text.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
