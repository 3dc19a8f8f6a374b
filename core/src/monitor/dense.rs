//! The net's four tables, in either form. In the dense one each field has a width in bits, and the
//! rows follow each other with no gap.

use super::Monitor;
use super::record::{Arc, Choice, Place, bytes_at};

/// The widths of the fields of a place, a transition, an arc and a choice.
pub(super) type Widths = [u8; 11];

/// A table: its position among the four, and where its widths start and end.
#[derive(Clone, Copy)]
struct Table(usize, usize, usize);

const TABLES: [Table; 4] = [Table(0, 0, 2), Table(1, 2, 3), Table(2, 3, 7), Table(3, 7, 11)];
const PLACES: Table = TABLES[0];
const ENDS: Table = TABLES[1];
const ARCS: Table = TABLES[2];
const CHOICES: Table = TABLES[3];

#[derive(Clone, Copy)]
pub(super) struct Dense<'a> {
    /// From the first table to the end of the blob, so that four bytes follow each field.
    bytes: &'a [u8],
    widths: &'a Widths,
    /// The bit at which each table starts, and the bits of one of its rows.
    starts: [u32; 4],
    row_bits: [u8; 4],
}

impl<'a> Dense<'a> {
    /// For a blob that is not dense.
    pub(super) const NONE: Self =
        Self { bytes: &[], widths: &[0; 11], starts: [0; 4], row_bits: [0; 4] };

    /// The tables at the start of `bytes`, with so many rows each, and the bytes that they take.
    /// `None` if a width is more than 32, if a row has no bits, or if all together pass 2^32.
    pub(super) const fn new(
        bytes: &'a [u8],
        widths: &'a Widths,
        rows: [u32; 4],
    ) -> Option<(Self, u32)> {
        let (mut dense, mut end, mut next) = (Self { bytes, widths, ..Self::NONE }, 0u64, 0);
        while next < TABLES.len() {
            let (Table(_, mut field, last), mut bits) = (TABLES[next], 0u8);
            while field < last && field < widths.len() {
                if widths[field] > 32 {
                    return None;
                }
                bits = bits.wrapping_add(widths[field]);
                field += 1;
            }
            (dense.starts[next], dense.row_bits[next]) = (end as u32, bits);
            end += rows[next] as u64 * bits as u64;
            if bits == 0 || end > u32::MAX as u64 {
                return None;
            }
            next += 1;
        }
        Some((dense, end.div_ceil(8) as u32))
    }

    #[inline(always)]
    const fn row<const FIELDS: usize>(&self, table: Table, row: usize) -> [u32; FIELDS] {
        let offset = (row as u32).wrapping_mul(self.row_bits[table.0] as u32);
        let (mut at, mut fields, mut next) =
            (self.starts[table.0].wrapping_add(offset), [0; FIELDS], 0);
        while next < FIELDS {
            let width = self.widths[table.1 + next] as u32;
            fields[next] = self.field(at, width);
            at = at.wrapping_add(width);
            next += 1;
        }
        fields
    }

    /// So many bits from this one on. They lie within five bytes.
    #[inline(always)]
    const fn field(&self, at: u32, width: u32) -> u32 {
        let [a, b, c, d, last] = bytes_at(self.bytes, (at / 8) as usize);
        let bits =
            u32::from_le_bytes([a, b, c, d]) >> (at % 8) | (last as u32) << 24 << 1 << (7 - at % 8);
        bits & !u32::MAX.unbounded_shl(width)
    }

    #[inline(never)]
    const fn four(&self, is_choice: bool, row: usize) -> [u32; 4] {
        self.row(if is_choice { CHOICES } else { ARCS }, row)
    }
}

/// A dense field that may be "none" holds one more than its value, so that "none" takes no bits.
impl Monitor<'_> {
    pub(super) const fn place(&self, index: usize) -> Place {
        if index < self.places.len() {
            return Place::of(&self.places[index]);
        }
        let [initial, limit] = self.dense.row(PLACES, index);
        Place { initial, most: limit.wrapping_sub(1) }
    }

    /// Where the arcs of a transition end.
    pub(super) const fn end(&self, index: usize) -> usize {
        if index < self.ends.len() {
            return u32::from_le_bytes(self.ends[index]) as usize;
        }
        let [end] = self.dense.row(ENDS, index);
        end as usize
    }

    #[inline(always)]
    pub(super) const fn arc(&self, index: usize) -> Arc {
        if index < self.arcs.len() {
            return Arc::of(&self.arcs[index]);
        }
        let [place, takes, gives, limit] = self.dense.four(false, index);
        Arc { place: place as usize, takes, gives, most: limit.wrapping_sub(1) }
    }

    #[inline(always)]
    pub(super) const fn choice(&self, index: usize) -> Choice {
        if index < self.choices.len() {
            return Choice::of(&self.choices[index]);
        }
        let [place, threshold, below, above] = self.dense.four(true, index);
        let place = (place as u16).wrapping_sub(1) as usize;
        Choice { place, threshold, targets: [below.wrapping_sub(1), above.wrapping_sub(1)] }
    }
}
