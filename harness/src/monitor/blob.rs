//! Writing a blob. `docs/blob.md` gives the format, and `svs_core::Monitor` reads it.

use crc::{CRC_32_ISO_HDLC, CRC_64_XZ, Crc};
use svs_core::{Arc, Fingerprint, Net};

use super::compile::Program;

const VERSION: u16 = 1;

/// What an arc takes, what it gives, and the most tokens with which it lets its transition fire.
pub(super) fn arc_counts(arc: &Arc) -> [u32; 3] {
    match arc.blocked_from.map(|blocked| blocked.checked_sub(1)) {
        None => [arc.takes, arc.gives, u32::MAX],
        Some(Some(most)) => [arc.takes, arc.gives, most.try_into().unwrap_or(u32::MAX)],
        // Always blocked: no count is at least 1 and at most 0.
        Some(None) => [arc.takes.max(1), arc.gives, 0],
    }
}

/// Where the arcs of each transition end.
pub(super) fn arc_ends(net: &Net) -> impl Iterator<Item = u32> {
    net.transitions().scan(0, |end, transition| {
        *end += net.arcs(transition).len() as u32;
        Some(*end)
    })
}

pub(super) fn arcs(net: &Net) -> impl Iterator<Item = &Arc> {
    net.transitions().flat_map(|transition| net.arcs(transition))
}

/// Little-endian fields. The caller has checked that each count fits its field.
#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn short(&mut self, value: usize) {
        self.0.extend((value as u16).to_le_bytes());
    }

    fn word(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    fn name(&mut self, name: &str) {
        self.word(name.len() as u32);
        self.0.extend(name.as_bytes());
    }

    fn arc(&mut self, arc: &Arc) {
        self.short(arc.place.index());
        arc_counts(arc).into_iter().for_each(|count| self.word(count));
    }
}

/// The initial marking is left out: no verdict depends on it.
pub(super) fn fingerprint(net: &Net) -> Fingerprint {
    let mut out = Writer::default();
    out.short(net.places().len());
    for place in net.places() {
        out.name(net.place_name(place));
        out.word(net.capacity(place).unwrap_or(u32::MAX));
    }
    for transition in net.transitions() {
        out.name(net.transition_name(transition));
        out.short(net.arcs(transition).len());
        net.arcs(transition).iter().for_each(|arc| out.arc(arc));
    }
    Fingerprint::new(Crc::<u64>::new(&CRC_64_XZ).checksum(&out.0))
}

pub(super) fn write(net: &Net, program: &Program) -> Vec<u8> {
    let Program { roots, tests, cuts } = program;
    let mut out = Writer(b"SVSM".to_vec());
    out.short(VERSION.into());
    out.0.extend(fingerprint(net).value().to_le_bytes());
    out.short(net.places().len());
    out.short(net.transitions().len());
    out.word(arcs(net).count() as u32);
    out.short(roots.len());
    out.short(tests.len());
    out.short(cuts.len());
    for (place, &tokens) in net.places().zip(net.initial_marking()) {
        out.word(tokens);
        out.word(net.capacity(place).unwrap_or(u32::MAX));
    }
    arc_ends(net).for_each(|end| out.word(end));
    arcs(net).for_each(|arc| out.arc(arc));
    roots.iter().chain(tests.as_flattened()).for_each(|&field| out.short(field.into()));
    cuts.as_flattened().iter().for_each(|&field| out.word(field));
    out.word(Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&out.0));
    out.0
}
