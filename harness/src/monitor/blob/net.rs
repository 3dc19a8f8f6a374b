//! The four tables that hold the net, in the plain form or the dense one.

use super::writer::Writer;
use super::{arc_counts, arcs_inputs_first, places, row_starts, rows};
use crate::monitor::Tables;
use crate::monitor::choices::Choice;

/// A field's bits in the plain form, and whether it may be "none", which is all ones there.
pub(in crate::monitor) type Column = (u8, bool);

/// Those of a place, a transition, an arc and a choice.
pub(in crate::monitor) const COLUMNS: [&[Column]; 4] = [
    &[(32, false), (32, true)],
    &[(32, false)],
    &[(16, false), (32, false), (32, false), (32, true)],
    &[(16, true), (32, false), (32, true), (32, true)],
];

pub(super) struct NetTables {
    /// The fields of each table, row after row, as they are stored.
    fields: [Vec<u32>; 4],
    pub(super) widths: [Vec<u8>; 4],
}

impl NetTables {
    pub(super) fn of(Tables { net, scope, choices, is_dense, .. }: &Tables) -> Self {
        let rows = rows(net, choices.as_ref());
        let starts = row_starts(&rows);
        let arcs: Vec<_> = match scope.is_none() && choices.is_none() {
            true => rows.iter().copied().flatten().collect(),
            false => arcs_inputs_first(&rows).collect(),
        };
        let arc = |arc| {
            let [takes, gives, most] = arc_counts(arc);
            [arc.place.index() as u32, takes, gives, most]
        };
        let choice = |choice: &Choice| match *choice {
            Choice::Test { place, threshold, next } => {
                let [below, above] = next.map(|next| next.unwrap_or(u32::MAX));
                [place.index() as u32, threshold, below, above]
            }
            Choice::Effect(at) => [u32::MAX, 0, starts[at as usize], starts[at as usize + 1]],
        };
        let mut fields = [
            places(net, scope.as_ref()).flatten().collect(),
            if choices.is_none() { starts[1..].to_vec() } else { Vec::new() },
            arcs.into_iter().flat_map(arc).collect(),
            choices.iter().flat_map(|all| &all.choices).flat_map(choice).collect::<Vec<_>>(),
        ];
        let widths = [0, 1, 2, 3].map(|table| match is_dense {
            true => dense(&mut fields[table], COLUMNS[table]),
            false => plain(&mut fields[table], COLUMNS[table]),
        });
        Self { fields, widths }
    }

    pub(super) fn rows(&self, table: usize) -> usize {
        self.fields[table].len() / self.widths[table].len()
    }

    pub(super) fn write(&self, tables: std::ops::Range<usize>, out: &mut Writer) {
        let fields = |table: usize| {
            self.fields[table].iter().copied().zip(self.widths[table].iter().copied().cycle())
        };
        out.packed(tables.flat_map(fields));
    }
}

/// Cuts "none" to the width of its field, and returns the widths.
fn plain(fields: &mut [u32], columns: &[Column]) -> Vec<u8> {
    for (field, (width, _)) in fields.iter_mut().zip(columns.iter().cycle()) {
        *field &= u32::MAX >> (32 - width);
    }
    columns.iter().map(|column| column.0).collect()
}

/// Adds one to each field that may be "none", and returns the least widths. A row takes at least one
/// bit, so that a blob's length bounds the time to validate it.
fn dense(fields: &mut [u32], columns: &[Column]) -> Vec<u8> {
    let mut widths = vec![0; columns.len()];
    widths[0] = 1;
    for (field, column) in fields.iter_mut().zip((0..columns.len()).cycle()) {
        *field = field.wrapping_add(columns[column].1.into());
        widths[column] = widths[column].max((u32::BITS - field.leading_zeros()) as u8);
    }
    widths
}
