//! Little-endian fields, whole bytes or packed bits.

use svs_core::Arc;

use super::arc_counts;

/// The caller has checked that each count fits its field.
#[derive(Default)]
pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn short(&mut self, value: usize) {
        self.0.extend((value as u16).to_le_bytes());
    }

    pub(super) fn word(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    pub(super) fn name(&mut self, name: &str) {
        self.word(name.len() as u32);
        self.0.extend(name.as_bytes());
    }

    pub(super) fn arc(&mut self, arc: &Arc) {
        self.short(arc.place.index());
        arc_counts(arc).into_iter().for_each(|count| self.word(count));
    }

    /// Each value in so many bits, the lowest first. Zeros fill the last byte.
    pub(super) fn packed(&mut self, fields: impl Iterator<Item = (u32, u8)>) {
        let (mut waiting, mut count) = (0u64, 0);
        for (value, width) in fields {
            waiting |= u64::from(value) << count;
            count += width;
            while count >= 8 {
                self.0.push(waiting as u8);
                (waiting, count) = (waiting >> 8, count - 8);
            }
        }
        self.0.extend((count > 0).then_some(waiting as u8));
    }
}
