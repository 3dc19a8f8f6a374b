//! Reading a blob. `docs/blob.md` gives the format.

use core::fmt;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use super::Monitor;
use super::record::field;

/// Version 1 speaks of all markings. Version 2 has a scope, and six more tables. Version 3 has
/// choices, with a scope or without.
const NEWEST_VERSION: u16 = 3;
/// The flags of version 3.
const HAS_CHOICES: u16 = 1;
const HAS_NO_SCOPE: u16 = 2;
const HEADER_BYTES: usize = 28;
/// What version 2 adds to the header.
const EXTENSION_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 4;
/// Without a table: a blob is checked once, and flash is scarce.
const CHECKSUM: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// Tells one net from another: by its names and their order, its capacities and its arcs. For
/// a monitor with a scope, it also tells one family of markings from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// The fingerprint that `svs monitor` reported as this number.
    pub const fn new(value: u64) -> Self {
        Self(value)
    }

    /// The number.
    pub const fn value(self) -> u64 {
        self.0
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({:#018x})", self.0)
    }
}

/// Why a blob is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlobError {
    /// The bytes do not start as a blob does.
    NotABlob,
    /// The blob has this version of the format, which this reader does not know.
    Version(u16),
    /// There are fewer bytes than the header says.
    CutShort,
    /// There are more bytes than the header says.
    TrailingBytes,
    /// The checksum does not match.
    Damaged,
    /// The blob was made for another net, or for another family of its markings.
    OtherNet,
    /// The checksum matches, but the tables break a rule of the format.
    Malformed,
}

impl fmt::Display for BlobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotABlob => "this is not a monitor blob",
            Self::Version(version) => {
                return write!(f, "the blob has a format of version {version} that is not known");
            }
            Self::CutShort => "the blob is cut short",
            Self::TrailingBytes => "other bytes follow the blob",
            Self::Damaged => "the blob's checksum does not match",
            Self::OtherNet => "the blob was made for another net or family",
            Self::Malformed => "the blob's tables are malformed",
        })
    }
}

impl core::error::Error for BlobError {}

/// Takes `count` records from the front of `bytes`.
const fn take<'a, const SIZE: usize>(bytes: &mut &'a [u8], count: u32) -> Option<&'a [[u8; SIZE]]> {
    if count as u64 > (bytes.len() / SIZE) as u64 {
        return None;
    }
    let Some((records, rest)) = bytes.split_at_checked(count as usize * SIZE) else { return None };
    *bytes = rest;
    Some(records.as_chunks().0)
}

impl<'a> Monitor<'a> {
    /// Validates a blob for the net with this fingerprint, and reads it in place.
    ///
    /// It takes time in proportion to the length. In a constant it runs at compile time.
    pub const fn from_bytes(bytes: &'a [u8], net: Fingerprint) -> Result<Self, BlobError> {
        let (monitor, rest) = match Self::split(bytes) {
            Ok(parts) => parts,
            Err(error) => return Err(error),
        };
        let Some((body, checksum)) = bytes.split_last_chunk() else {
            return Err(BlobError::CutShort);
        };
        if !rest.is_empty() {
            Err(BlobError::TrailingBytes)
        } else if CHECKSUM.checksum(body) != u32::from_le_bytes(*checksum) {
            Err(BlobError::Damaged)
        } else if monitor.fingerprint.0 != net.0 {
            Err(BlobError::OtherNet)
        } else if monitor.is_valid() {
            Ok(monitor)
        } else {
            Err(BlobError::Malformed)
        }
    }

    /// The blob at the start of a larger area, such as a slot in flash. It is not yet validated.
    pub const fn blob_in(area: &'a [u8]) -> Result<&'a [u8], BlobError> {
        match Self::split(area) {
            Ok((_, rest)) => match area.split_at_checked(area.len().saturating_sub(rest.len())) {
                Some((blob, _)) => Ok(blob),
                None => Err(BlobError::CutShort),
            },
            Err(error) => Err(error),
        }
    }

    /// The tables as the header has them, and the bytes after the checksum.
    const fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), BlobError> {
        // Only these six bytes are common to all versions.
        let version = match *bytes {
            [b'S', b'V', b'S', b'M', low, high, ..] => u16::from_le_bytes([low, high]),
            [_, _, _, _, _, _, ..] => return Err(BlobError::NotABlob),
            _ => return Err(BlobError::CutShort),
        };
        if version == 0 || version > NEWEST_VERSION {
            return Err(BlobError::Version(version));
        }
        let mut rest = bytes;
        macro_rules! take {
            ($count:expr) => {
                match take(&mut rest, $count as u32) {
                    Some(records) => records,
                    None => return Err(BlobError::CutShort),
                }
            };
        }
        let [header]: &[[u8; HEADER_BYTES]] = take!(1) else { return Err(BlobError::CutShort) };
        let extension: &[u8; EXTENSION_BYTES] = match take!(version > 1) {
            [extension] => extension,
            _ => &[0; EXTENSION_BYTES],
        };
        // A later writer sets other flags for features that a reader must not ignore.
        let flags = field!(u16, extension, 0);
        if !(if version == 3 { flags & !HAS_NO_SCOPE == HAS_CHOICES } else { flags == 0 }) {
            return Err(BlobError::Version(version));
        }
        let counts: &[u8; 6] = match take!(flags & HAS_CHOICES) {
            [counts] => counts,
            _ => &[0; 6],
        };
        let transitions = field!(u16, header, 16);
        let places = take!(field!(u16, header, 14));
        let ends = take!(if flags & HAS_CHOICES == 0 { transitions } else { 0 });
        let arcs = take!(field!(u32, header, 18));
        let roots = take!(field!(u16, header, 22));
        let (tests, cuts) = (field!(u16, header, 24), field!(u16, header, 26));
        let records = take!(tests as u32 + cuts as u32);
        let Some((tests, _)) = records.split_at_checked(tests as usize) else {
            return Err(BlobError::CutShort);
        };
        let monitor = Self {
            plain_length: if version == 1 || flags & HAS_NO_SCOPE != 0 {
                places.len()
            } else {
                Self::SCOPED
            },
            places,
            ends,
            arcs,
            roots,
            records,
            tests,
            short_tests: take!(field!(u16, extension, 2)),
            guards: take!(field!(u32, extension, 4)),
            sums: take!(field!(u16, extension, 8)),
            terms: take!(field!(u16, extension, 10)),
            lists: take!(field!(u16, extension, 12)),
            weights: take!(field!(u16, extension, 14)),
            choices: take!(field!(u32, counts, 0)),
            bits: field!(u16, counts, 4),
            transitions,
            fingerprint: Fingerprint(field!(u64, header, 6)),
        };
        let _: &[[u8; CHECKSUM_BYTES]] = take!(1);
        Ok((monitor, rest))
    }
}
