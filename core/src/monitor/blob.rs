//! Reading a blob. `docs/blob.md` gives the format.

use core::fmt;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use super::dense::Dense;
use super::record::field;
use super::validate::Rows;
use super::{Fingerprint, Monitor};

/// Version 1 speaks of all markings. Version 2 has a scope, and six more tables. Version 3 has a
/// scope or none, and what its flags say.
const NEWEST_VERSION: u16 = 3;
/// The flags of version 3. It has at least one of the `FEATURES`.
const HAS_CHOICES: u16 = 1;
const HAS_NO_SCOPE: u16 = 2;
const HAS_DEADLINES: u16 = 4;
const HAS_RECOVERY: u16 = 8;
const HAS_DIGEST: u16 = 16;
const IS_DENSE: u16 = 32;
const FEATURES: u16 = HAS_CHOICES | HAS_DEADLINES | HAS_RECOVERY | HAS_DIGEST | IS_DENSE;
const HEADER_BYTES: usize = 28;
/// What version 2 adds to the header.
const EXTENSION_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 4;
/// Without a table: a blob is checked once, and flash is scarce.
const CHECKSUM: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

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
        let (monitor, rows, rest) = match Self::split(bytes) {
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
        } else if monitor.fingerprint.value() != net.value() {
            Err(BlobError::OtherNet)
        } else if monitor.is_valid(rows) {
            Ok(monitor)
        } else {
            Err(BlobError::Malformed)
        }
    }

    /// The blob at the start of a larger area, such as a slot in flash. It is not yet validated.
    pub const fn blob_in(area: &'a [u8]) -> Result<&'a [u8], BlobError> {
        match Self::split(area) {
            Ok((.., rest)) => match area.split_at_checked(area.len().saturating_sub(rest.len())) {
                Some((blob, _)) => Ok(blob),
                None => Err(BlobError::CutShort),
            },
            Err(error) => Err(error),
        }
    }

    /// The tables as the header has them, and the bytes after the checksum.
    const fn split(bytes: &'a [u8]) -> Result<(Self, Rows, &'a [u8]), BlobError> {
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
        // A part of the header that may be absent. Its fields are then 0.
        macro_rules! part {
            ($size:expr, $is_present:expr) => {{
                let parts: &[[u8; $size]] = take!($is_present);
                if let [part] = parts { part } else { &[0; $size] }
            }};
        }
        let (header, extension) = (part!(HEADER_BYTES, true), part!(EXTENSION_BYTES, version > 1));
        // A later writer sets other flags for features that a reader must not ignore.
        let flags = field!(u16, extension, 0);
        let are_known = flags & FEATURES != 0 && flags & !(FEATURES | HAS_NO_SCOPE) == 0;
        if !(if version == 3 { are_known } else { flags == 0 }) {
            return Err(BlobError::Version(version));
        }
        let (has_choices, is_dense) = (flags & HAS_CHOICES != 0, flags & IS_DENSE != 0);
        let (counts, due) = (part!(6, has_choices), part!(2, flags & HAS_DEADLINES != 0));
        let (digest, widths) = (take!(flags & HAS_DIGEST != 0).first(), part!(11, is_dense));

        let (state_length, transitions) = (field!(u16, header, 14), field!(u16, header, 16));
        let rows = Rows { arcs: field!(u32, header, 18), choices: field!(u32, counts, 0) };
        let ends = if has_choices { 0 } else { transitions as u32 };
        let net = [state_length as u32, ends, rows.arcs, rows.choices];
        let (dense, dense_bytes, net) = match Dense::new(rest, widths, net) {
            _ if !is_dense => (Dense::NONE, 0, net),
            Some((dense, bytes)) => (dense, bytes, [0; 4]),
            None => return Err(BlobError::Malformed),
        };
        let _: &[[u8; 1]] = take!(dense_bytes);
        let (places, ends, arcs) = (take!(net[0]), take!(net[1]), take!(net[2]));
        let roots = take!(field!(u16, header, 22));
        let (tests, cuts) = (field!(u16, header, 24), field!(u16, header, 26));
        let records = take!(tests as u32 + cuts as u32);
        let Some((tests, _)) = records.split_at_checked(tests as usize) else {
            return Err(BlobError::CutShort);
        };
        let monitor = Self {
            plain_length: if version == 1 || flags & HAS_NO_SCOPE != 0 {
                state_length as usize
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
            choices: take!(net[3]),
            due: take!(field!(u16, due, 0)),
            recovery: take!(if flags & HAS_RECOVERY == 0 { 0 } else { transitions.div_ceil(8) }),
            bits: field!(u16, counts, 4),
            dense,
            has_choices,
            state_length,
            transitions,
            digest,
            fingerprint: Fingerprint::new(field!(u64, header, 6)),
        };
        let _: &[[u8; CHECKSUM_BYTES]] = take!(1);
        Ok((monitor, rows, rest))
    }
}
