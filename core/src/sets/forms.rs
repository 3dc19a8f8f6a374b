//! The way in to sweeps: on packed markings where they fit, and on plain vectors otherwise.

use super::packed::{Code, Packed};
use super::sweep::Sweep;
use super::{Bound, List};
use crate::budget::{Meter, Work};

/// Scratch space for putting sets in a unique form.
#[derive(Default)]
pub(crate) struct Forms<const N: usize> {
    plain: Sweep<Bound<N>>,
    packed: Sweep<Packed>,
    code: Code,
    /// What to keep, what to remove, the cover and the canonical form.
    lists: [List<Packed>; 4],
}

impl<const N: usize> Forms<N> {
    /// With fewer vectors, packing costs more than it saves.
    const PACKED_FROM: usize = 24;

    pub(crate) fn bytes(&self) -> usize {
        self.plain.bytes() + self.packed.bytes() + self.packing_bytes()
    }

    fn packing_bytes(&self) -> usize {
        self.code.bytes() + self.lists.iter().map(List::bytes).sum::<usize>()
    }

    /// [`Sweep::run`], in the better encoding.
    pub(crate) fn build(
        &mut self,
        operands: [&List<Bound<N>>; 2],
        cover: &mut List<Bound<N>>,
        canonical: Option<&mut List<Bound<N>>>,
        meter: &Meter,
    ) -> Work<()> {
        if operands[0].len() + operands[1].len() < Self::PACKED_FROM || !self.code.fit(operands) {
            let held = self.packed.bytes() + self.packing_bytes();
            return meter.holding(held, || self.plain.run(operands, cover, canonical, meter));
        }
        let bounds = operands[0].bounds() + operands[1].bounds();
        meter.spend(bounds * (1 + N / 8))?;
        meter.fits(self.bytes() + 2 * bounds * size_of::<Packed>())?;
        let [keep, remove, packed_cover, packed_canonical] = &mut self.lists;
        keep.recode(operands[0], |bound| self.code.pack(bound));
        remove.recode(operands[1], |bound| self.code.pack(bound));
        packed_canonical.clear();
        let held = self.plain.bytes() + self.code.bytes() + keep.bytes() + remove.bytes();
        meter.holding(held, || {
            let wanted = canonical.is_some().then_some(&mut *packed_canonical);
            self.packed.run([keep, remove], packed_cover, wanted, meter)
        })?;
        let [.., packed_cover, packed_canonical] = &self.lists;
        let bounds = packed_cover.bounds() + packed_canonical.bounds();
        meter.fits(self.bytes() + bounds * (size_of::<Bound<N>>() + 16))?;
        cover.recode(packed_cover, |packed| self.code.unpack(packed));
        if let Some(canonical) = canonical {
            canonical.recode(packed_canonical, |packed| self.code.unpack(packed));
        }
        Ok(())
    }
}
