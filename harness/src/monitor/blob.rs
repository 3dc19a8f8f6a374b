//! Writing a blob. `docs/blob.md` gives the format, and `svs_core::Monitor` reads it.

use crc::{CRC_32_ISO_HDLC, CRC_64_XZ, Crc};
use svs_core::{Arc, Fingerprint, Formula, Net, PlaceId};

use super::choices::{Choice, Choices};
use super::compile::program::{Comparison, Program};
use super::scope::Scope;

/// A fingerprint spells out `<->`, which doubles its operands, unless that copies more than this.
const MOST_COPIED: u64 = 1 << 22;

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

    fn cut(&mut self, cut: &Comparison) {
        let (first, subject, kind) = match *cut {
            Comparison::Place { place, threshold } => (threshold, place as usize, 0),
            Comparison::Sum { sum, threshold } => (threshold, sum, 1),
            Comparison::AllMarked(ref list) => ((list.start | list.end << 16) as u32, 0, 2),
        };
        self.word(first);
        self.short(subject);
        self.short(kind);
    }

    /// `starts` are those of the effects' arcs.
    fn choice(&mut self, choice: Choice, starts: &[u32]) {
        let (place, threshold, targets) = match choice {
            Choice::Test { place, threshold, next } => {
                (place.index(), threshold, next.map(|next| next.unwrap_or(u32::MAX)))
            }
            Choice::Effect(at) => (0xffff, 0, [starts[at as usize], starts[at as usize + 1]]),
        };
        self.short(place);
        [threshold, targets[0], targets[1]].into_iter().for_each(|field| self.word(field));
    }

    /// A family's condition, as a letter for each operator and then its operands.
    fn condition(&mut self, formula: &Formula, spells_out: bool) {
        let inner = |out: &mut Self, operand: &Formula| out.condition(operand, spells_out);
        match formula {
            Formula::True => self.0.push(b'T'),
            Formula::False => self.0.push(b'F'),
            Formula::Deadlock => self.0.push(b'D'),
            Formula::Not(operand) => {
                self.0.push(b'!');
                inner(self, operand);
            }
            Formula::And(operands) => self.list(b'&', operands, inner),
            Formula::Or(operands) => self.list(b'|', operands, inner),
            Formula::Iff(left, right) if spells_out => self.equivalence(left, right),
            Formula::Iff(left, right) => {
                self.list(b'=', &[left, right], |out, side| inner(out, side))
            }
            Formula::Fireable(transitions) => {
                self.list(b'E', transitions, |out, transition| out.short(transition.index()));
            }
            Formula::Compare(comparison) => {
                self.list(b'<', comparison.terms(), Self::term);
                self.0.extend(comparison.bound().to_le_bytes());
            }
            Formula::Remainder(remainder) => {
                self.list(b'%', remainder.terms(), Self::term);
                self.word(remainder.modulus());
                self.word(remainder.remainder());
            }
            _ => unreachable!("a family's condition has no temporal operator"),
        }
    }

    /// As `(left && right) || (!left && !right)`.
    fn equivalence(&mut self, left: &Formula, right: &Formula) {
        let both = match left {
            Formula::And(operands) => operands.iter().chain([right]).collect(),
            _ => vec![left, right],
        };
        self.0.push(b'|');
        self.word(2);
        self.list(b'&', &both, |out, operand| out.condition(operand, true));
        self.list(b'&', &[left, right], |out, operand| {
            out.0.push(b'!');
            out.condition(operand, true);
        });
    }

    fn list<T>(&mut self, letter: u8, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.0.push(letter);
        self.word(items.len() as u32);
        items.iter().for_each(|item| write(self, item));
    }

    fn term<W: Copy + Into<i64>>(&mut self, &(place, weight): &(PlaceId, W)) {
        self.short(place.index());
        self.0.extend(weight.into().to_le_bytes());
    }
}

/// The operators and atoms of a condition with each `<->` spelt out, and how many are copies.
fn growth(formula: &Formula) -> (u64, u64) {
    let add = |a: (u64, u64), b: (u64, u64)| (a.0.saturating_add(b.0), a.1.saturating_add(b.1));
    match formula {
        Formula::Not(operand) => add((1, 0), growth(operand)),
        Formula::And(operands) | Formula::Or(operands) => {
            operands.iter().map(growth).fold((1, 0), add)
        }
        Formula::Iff(left, right) => {
            let both = add(growth(left), growth(right));
            add(add(both, (both.0, both.0)), (5, 0))
        }
        _ => (1, 0),
    }
}

/// Without a scope the initial marking is left out, since no verdict depends on it. With one, all
/// that makes the family counts.
pub(super) fn fingerprint(net: &Net, scope: Option<&Scope>) -> Fingerprint {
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
    if let Some(scope) = scope {
        for (place, &tokens) in net.places().zip(net.initial_marking()) {
            let is_varied = scope.varied.binary_search(&place).is_ok();
            out.0.push(is_varied.into());
            out.word(if is_varied { 0 } else { tokens });
        }
        out.condition(&scope.condition, growth(&scope.condition).1 <= MOST_COPIED);
    }
    Fingerprint::new(Crc::<u64>::new(&CRC_64_XZ).checksum(&out.0))
}

/// The earliest version that can hold the tables, so that older firmware reads what it can: 3 with
/// choices, 2 with a scope, and else 1.
pub(super) fn write(
    net: &Net,
    scope: Option<&Scope>,
    program: &Program,
    choices: Option<&Choices>,
) -> Vec<u8> {
    let version = if choices.is_some() { 3 } else { 1 + usize::from(scope.is_some()) };
    let rows = rows(net, choices);
    let starts = row_starts(&rows);
    let Program { roots, guards, cuts, sums, terms, lists, .. } = program;
    let (tests, short_tests) = if scope.is_some() && program.can_be_short {
        (Vec::new(), program.short_tests().collect())
    } else {
        (program.long_tests().collect(), Vec::new())
    };
    let weights = scope.map_or(&[][..], |scope| &scope.weights);

    let mut out = Writer(b"SVSM".to_vec());
    out.short(version);
    out.0.extend(fingerprint(net, scope).value().to_le_bytes());
    out.short(net.places().len());
    out.short(net.instances().count());
    out.word(starts[rows.len()]);
    [roots.len(), tests.len(), cuts.len()].into_iter().for_each(|count| out.short(count));
    if version > 1 {
        // The flags: it has choices, and it has no scope.
        out.short(usize::from(choices.is_some()) + 2 * usize::from(scope.is_none()));
        out.short(short_tests.len());
        out.word(guards.len() as u32);
        for count in [sums.len(), terms.len(), lists.len(), weights.len()] {
            out.short(count);
        }
    }
    if let Some(Choices { choices, .. }) = choices {
        out.word(choices.len() as u32);
        out.short(net.bits().len());
    }
    places(net, scope).flatten().for_each(|count| out.word(count));
    starts[1..].iter().filter(|_| choices.is_none()).for_each(|&end| out.word(end));
    match version {
        1 => rows.iter().copied().flatten().for_each(|arc| out.arc(arc)),
        _ => arcs_inputs_first(&rows).for_each(|arc| out.arc(arc)),
    }
    roots.iter().chain(tests.as_flattened()).for_each(|&field| out.short(field.into()));
    cuts.iter().for_each(|cut| out.cut(cut));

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
    choices.iter().flat_map(|all| &all.choices).for_each(|&choice| out.choice(choice, &starts));

    out.word(Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&out.0));
    out.0
}
