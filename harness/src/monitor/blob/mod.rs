//! Writing a blob. `docs/blob.md` gives the format, and `svs_core::Monitor` reads it.

mod identity;
mod net;
mod writer;

use crc::{CRC_32_ISO_HDLC, Crc};
use svs_core::{Arc, Net};

use super::Tables;
use super::choices::Choices;
use super::compile::program::{Comparison, Program};
use super::scope::Scope;
use net::NetTables;
use writer::Writer;

pub(super) use identity::{digest, fingerprint};
pub(super) use net::COLUMNS;

/// The flags of version 3.
pub(super) const HAS_CHOICES: usize = 1;
pub(super) const HAS_NO_SCOPE: usize = 2;
pub(super) const HAS_DEADLINES: usize = 4;
pub(super) const HAS_RECOVERY: usize = 8;
pub(super) const HAS_DIGEST: usize = 16;
pub(super) const IS_DENSE: usize = 32;

/// What an arc takes, what it gives, and the most tokens with which it lets its transition fire.
pub(super) fn arc_counts(arc: &Arc) -> [u32; 3] {
    match arc.blocked_from.map(|blocked| blocked.checked_sub(1)) {
        None => [arc.takes, arc.gives, u32::MAX],
        Some(Some(most)) => [arc.takes, arc.gives, most.try_into().unwrap_or(u32::MAX)],
        // Always blocked: no count is at least 1 and at most 0.
        Some(None) => [arc.takes.max(1), arc.gives, 0],
    }
}

/// For each place, the tokens with which a tracker starts, and the most that it may hold.
pub(super) fn places(net: &Net, scope: Option<&Scope>) -> impl Iterator<Item = [u32; 2]> {
    net.places().map(move |place| match scope {
        Some(scope) => [scope.start[place.index()], scope.bounds[place.index()]],
        None => [net.initial_marking()[place.index()], net.capacity(place).unwrap_or(u32::MAX)],
    })
}

/// The arcs of each transition, or with choices those of each effect.
pub(super) fn rows<'a>(net: &'a Net, choices: Option<&'a Choices>) -> Vec<&'a [Arc]> {
    match choices {
        Some(choices) => choices.effects.iter().map(Vec::as_slice).collect(),
        None => net.transitions().map(|transition| net.arcs(transition)).collect(),
    }
}

/// Where the arcs of each row start, and then where the last ends.
pub(super) fn row_starts(rows: &[&[Arc]]) -> Vec<u32> {
    let ends = rows.iter().scan(0, |end, row| {
        *end += row.len() as u32;
        Some(*end)
    });
    [0].into_iter().chain(ends).collect()
}

/// All arcs, in each row those that can block it before its others. A device moves tokens arc by
/// arc, so it then has less to take back when one does block.
pub(super) fn arcs_inputs_first<'a>(rows: &[&'a [Arc]]) -> impl Iterator<Item = &'a Arc> {
    rows.iter().flat_map(|&row| {
        let mut arcs = Vec::from_iter(row);
        arcs.sort_by_key(|arc| arc.takes == 0 && arc.blocked_from.is_none());
        arcs
    })
}

/// A bit for each transition, set for a step of recovery. Empty if there is none.
pub(super) fn recovery(net: &Net) -> Vec<u8> {
    let marks = Vec::from_iter(net.instances().map(|transition| net.is_recovery(transition)));
    let byte = |marks: &[bool]| marks.iter().rfold(0, |byte, &mark| byte << 1 | u8::from(mark));
    if marks.contains(&true) { marks.chunks(8).map(byte).collect() } else { Vec::new() }
}

/// The earliest version that can hold the tables, so that older firmware reads what it can.
pub(super) fn write(tables: &Tables) -> Vec<u8> {
    let Tables { net, scope, program, choices, digest, is_dense, .. } = tables;
    let Program { roots, guards, cuts, sums, terms, lists, due, .. } = program;
    let (net_tables, recovery) = (NetTables::of(tables), recovery(net));
    let features = [
        (HAS_CHOICES, choices.is_some()),
        (HAS_DEADLINES, !due.is_empty()),
        (HAS_RECOVERY, !recovery.is_empty()),
        (HAS_DIGEST, digest.is_some()),
        (IS_DENSE, *is_dense),
    ];
    let flags: usize = features.iter().filter(|feature| feature.1).map(|feature| feature.0).sum();
    let version = if flags != 0 { 3 } else { 1 + usize::from(scope.is_some()) };
    let (tests, short_tests) = if scope.is_some() && program.can_be_short {
        (Vec::new(), program.short_tests().collect())
    } else {
        (program.long_tests().collect(), Vec::new())
    };
    let weights = scope.as_ref().map_or(&[][..], |scope| &scope.weights);

    let mut out = Writer(b"SVSM".to_vec());
    out.short(version);
    out.0.extend(tables.fingerprint().value().to_le_bytes());
    out.short(net.places().len());
    out.short(net.instances().count());
    out.word(net_tables.rows(2) as u32);
    [roots.len(), tests.len(), cuts.len()].into_iter().for_each(|count| out.short(count));
    if version > 1 {
        out.short(flags + if scope.is_none() { HAS_NO_SCOPE } else { 0 });
        out.short(short_tests.len());
        out.word(guards.len() as u32);
        for count in [sums.len(), terms.len(), lists.len(), weights.len()] {
            out.short(count);
        }
    }
    if choices.is_some() {
        out.word(net_tables.rows(3) as u32);
        out.short(net.bits().len());
    }
    if !due.is_empty() {
        out.short(due.len());
    }
    out.0.extend(digest.iter().flat_map(|digest| digest.value().to_le_bytes()));
    out.0.extend(net_tables.widths.iter().flatten().filter(|_| *is_dense));

    // The choices of the plain form come later.
    let first = if *is_dense { 4 } else { 3 };
    net_tables.write(0..first, &mut out);
    roots.iter().chain(tests.as_flattened()).for_each(|&field| out.short(field.into()));
    cuts.iter().for_each(|cut| write_cut(cut, &mut out));

    // Without a scope, these six tables are empty.
    out.0.extend(short_tests.as_flattened());
    guards.iter().for_each(|&guard| out.short(guard.into()));
    for sum in sums {
        for field in [sum.terms.start, sum.terms.end, sum.modulus as usize] {
            out.short(field);
        }
        out.0.extend(sum.constant.to_le_bytes());
    }
    for &(place, weight) in terms {
        out.short(place as usize);
        out.0.extend(weight.to_le_bytes());
    }
    lists.iter().for_each(|&place| out.short(place as usize));
    out.0.extend(weights.iter().flat_map(|weight| weight.to_le_bytes()));

    net_tables.write(first..4, &mut out);
    due.as_flattened().iter().for_each(|&field| out.short(field.into()));
    out.0.extend(recovery);
    out.word(Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&out.0));
    out.0
}

fn write_cut(cut: &Comparison, out: &mut Writer) {
    let (first, subject, kind) = match *cut {
        Comparison::Place { place, threshold } => (threshold, place as usize, 0),
        Comparison::Sum { sum, threshold } => (threshold, sum, 1),
        Comparison::AllMarked(ref list) => ((list.start | list.end << 16) as u32, 0, 2),
    };
    out.word(first);
    out.short(subject);
    out.short(kind);
}
