//! Validating a blob. `docs/blob.md` gives the format.

use core::fmt;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use super::Monitor;
use super::record::{
    Arc, ArcRecord, Cut, EndRecord, FALSE, Place, PlaceRecord, RootRecord, Test, TestRecord,
    UNKNOWN, field,
};

const VERSION: u16 = 1;
const HEADER_BYTES: usize = 28;
const CHECKSUM_BYTES: usize = 4;
/// Without a table: a blob is checked once, and flash is scarce.
const CHECKSUM: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// Tells one net from another: by its names and their order, its capacities and its arcs.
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
    /// The blob was made for another net.
    OtherNet,
    /// The checksum matches, but the tables break a rule of the format.
    Malformed,
}

impl fmt::Display for BlobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotABlob => "this is not a monitor blob",
            Self::Version(version) => {
                return write!(f, "the blob has version {version}, and only {VERSION} is known");
            }
            Self::CutShort => "the blob is cut short",
            Self::TrailingBytes => "other bytes follow the blob",
            Self::Damaged => "the blob's checksum does not match",
            Self::OtherNet => "the blob was made for another net",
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
        } else if monitor.places_are_valid() && monitor.arcs_are_valid() && monitor.walks_end() {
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
        match *bytes {
            [b'S', b'V', b'S', b'M', low, high, ..] => match u16::from_le_bytes([low, high]) {
                VERSION => {}
                other => return Err(BlobError::Version(other)),
            },
            [_, _, _, _, _, _, ..] => return Err(BlobError::NotABlob),
            _ => return Err(BlobError::CutShort),
        }
        let Some((header, mut rest)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
            return Err(BlobError::CutShort);
        };
        let fingerprint = field!(u32, header, 6) as u64 | (field!(u32, header, 10) as u64) << 32;
        let places: Option<&[PlaceRecord]> = take(&mut rest, field!(u16, header, 14) as u32);
        let ends: Option<&[EndRecord]> = take(&mut rest, field!(u16, header, 16) as u32);
        let arcs: Option<&[ArcRecord]> = take(&mut rest, field!(u32, header, 18));
        let roots: Option<&[RootRecord]> = take(&mut rest, field!(u16, header, 22) as u32);
        let (tests, cuts) = (field!(u16, header, 24) as u32, field!(u16, header, 26) as u32);
        let tests_only: Option<&[TestRecord]> = take(&mut { rest }, tests);
        let records: Option<&[TestRecord]> = take(&mut rest, tests + cuts);
        let checksum = take::<CHECKSUM_BYTES>(&mut rest, 1);
        match (places, ends, arcs, roots, tests_only, records, checksum) {
            (
                Some(places),
                Some(ends),
                Some(arcs),
                Some(roots),
                Some(tests),
                Some(records),
                Some(_),
            ) => {
                let fingerprint = Fingerprint(fingerprint);
                Ok((Self { places, ends, arcs, roots, records, tests, fingerprint }, rest))
            }
            _ => Err(BlobError::CutShort),
        }
    }

    const fn places_are_valid(&self) -> bool {
        let mut places = self.places;
        while let [place, rest @ ..] = places {
            if Place(place).initial() > Place(place).capacity() {
                return false;
            }
            places = rest;
        }
        true
    }

    /// The transitions divide the arcs between them, and each names its places once, in order.
    const fn arcs_are_valid(&self) -> bool {
        let (mut ends, mut arcs, mut start) = (self.ends, self.arcs, 0);
        while let [end, later_ends @ ..] = ends {
            let end = u32::from_le_bytes(*end);
            let Some(count) = end.checked_sub(start) else { return false };
            let Some((mut own, later_arcs)) = arcs.split_at_checked(count as usize) else {
                return false;
            };
            let mut limit = self.places.len();
            while let [before @ .., arc] = own {
                if Arc(arc).place() >= limit {
                    return false;
                }
                (own, limit) = (before, Arc(arc).place());
            }
            (ends, arcs, start) = (later_ends, later_arcs, end);
        }
        arcs.is_empty()
    }

    /// Each test reads a place of the net, and leads to later tests or to verdicts.
    const fn walks_end(&self) -> bool {
        let (mut roots, mut tests) = (self.roots, self.tests);
        while let [root, rest @ ..] = roots {
            if !self.is_target(u16::from_le_bytes(*root) as usize, 0) {
                return false;
            }
            roots = rest;
        }
        while let [before @ .., test] = tests {
            let ([a, b, c], later) = (Test(test).targets(), tests.len());
            if !(self.reads_a_place(Test(test))
                && self.is_target(a, later)
                && self.is_target(b, later)
                && self.is_target(c, later))
            {
                return false;
            }
            tests = before;
        }
        self.records.len() <= FALSE as usize
    }

    const fn reads_a_place(&self, test: Test<'_>) -> bool {
        if test.place() != Test::COMPARISON {
            return test.place() < self.places.len();
        }
        self.tests.len() <= test.cut()
            && test.cut() < self.records.len()
            && Cut(&self.records[test.cut()]).place() < self.places.len()
    }

    const fn is_target(&self, target: usize, first: usize) -> bool {
        matches!(target as u16, FALSE..=UNKNOWN) || (first <= target && target < self.tests.len())
    }
}
