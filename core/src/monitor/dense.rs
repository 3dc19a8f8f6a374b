//! The net's four tables, in either form. In the dense one each field has a width in bits, and the
//! rows follow each other with no gap. A field that may be "none" holds one more than its value, so
//! that "none" takes no bits.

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

    /// The bit at which a row starts.
    #[inline(always)]
    const fn start(&self, table: Table, row: usize) -> u32 {
        self.starts[table.0].wrapping_add((row as u32).wrapping_mul(self.row_bits[table.0] as u32))
    }

    /// The 32 bits from this one on. They lie within five bytes.
    #[inline(always)]
    const fn word(&self, at: u32) -> u32 {
        let Some((_, &[a, b, c, d, last, ..])) = self.bytes.split_at_checked((at / 8) as usize)
        else {
            return 0;
        };
        u32::from_le_bytes([a, b, c, d]) >> (at % 8) | (last as u32) << 25 << (7 - at % 8)
    }

    #[inline(never)]
    const fn field(&self, at: u32, width: u8) -> u32 {
        self.word(at) & !u32::MAX.unbounded_shl(width as u32)
    }

    /// A row of an arc or a choice. Most are so short that one word holds all their fields.
    #[inline(always)]
    const fn four(&self, table: Table, row: usize) -> [u32; 4] {
        let (at, widths) = (self.start(table, row), bytes_at(self.widths, table.1));
        if self.row_bits[table.0] >= 32 {
            return self.long_row(at, widths);
        }
        let (first, rest) = split(self.word(at), widths[0]);
        let (second, rest) = split(rest, widths[1]);
        let (third, rest) = split(rest, widths[2]);
        [first, second, third, split(rest, widths[3]).0]
    }

    #[inline(never)]
    const fn long_row(&self, mut at: u32, widths: [u8; 4]) -> [u32; 4] {
        let (mut fields, mut next) = ([0; 4], 0);
        while next < fields.len() {
            fields[next] = self.field(at, widths[next]);
            at = at.wrapping_add(widths[next] as u32);
            next += 1;
        }
        fields
    }

    #[inline(never)]
    const fn arc(&self, row: usize) -> Arc {
        let [place, takes, gives, limit] = self.four(ARCS, row);
        Arc { place: place as usize, takes, gives, most: limit.wrapping_sub(1) }
    }

    #[inline(never)]
    const fn choice(&self, row: usize) -> Choice {
        let [place, threshold, below, above] = self.four(CHOICES, row);
        let place = (place as u16).wrapping_sub(1) as usize;
        Choice { place, threshold, targets: [below.wrapping_sub(1), above.wrapping_sub(1)] }
    }
}

/// The lowest `width` bits, which are fewer than 32, and those above them.
#[inline(always)]
const fn split(bits: u32, width: u8) -> (u32, u32) {
    let above = bits.wrapping_shr(width as u32);
    (bits ^ above.wrapping_shl(width as u32), above)
}

impl Monitor<'_> {
    pub(super) const fn place(&self, index: usize) -> Place {
        if index < self.places.len() {
            return Place::of(&self.places[index]);
        }
        let (at, &[initial, limit, ..]) = (self.dense.start(PLACES, index), self.dense.widths);
        let most = self.dense.field(at.wrapping_add(initial as u32), limit).wrapping_sub(1);
        Place { initial: self.dense.field(at, initial), most }
    }

    /// Where the arcs of a transition end.
    #[inline(always)]
    pub(super) const fn end(&self, index: usize) -> usize {
        if index < self.ends.len() {
            return u32::from_le_bytes(self.ends[index]) as usize;
        }
        self.dense.field(self.dense.start(ENDS, index), self.dense.row_bits[ENDS.0]) as usize
    }

    #[inline(always)]
    pub(super) const fn arc(&self, index: usize) -> Arc {
        if index < self.arcs.len() { Arc::of(&self.arcs[index]) } else { self.dense.arc(index) }
    }

    #[inline(always)]
    pub(super) const fn choice(&self, index: usize) -> Choice {
        if index < self.choices.len() {
            Choice::of(&self.choices[index])
        } else {
            self.dense.choice(index)
        }
    }
}
