//! The fingerprint of a net and its family, and the digest of the properties. Devices in the field
//! hold these numbers, so the bytes that they are taken of never change.

use crc::{CRC_64_XZ, Crc};
use svs_core::{Digest, Fingerprint, Formula, Net, PathFormula, PlaceId, TransitionId};

use super::writer::Writer;

const CHECKSUM: Crc<u64> = Crc::<u64>::new(&CRC_64_XZ);
/// A fingerprint spells out `<->`, which doubles its operands, unless that copies more than this.
const MOST_COPIED: u64 = 1 << 22;

/// Without a scope the initial marking is left out, since no verdict depends on it. With one, all
/// that makes the `family` counts: its varied places, in order, and its condition.
pub(in crate::monitor) fn fingerprint(
    net: &Net,
    family: Option<(&[PlaceId], &Formula)>,
) -> Fingerprint {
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
    if let Some((varied, condition)) = family {
        for (place, &tokens) in net.places().zip(net.initial_marking()) {
            let is_varied = varied.binary_search(&place).is_ok();
            out.0.push(is_varied.into());
            out.word(if is_varied { 0 } else { tokens });
        }
        out.formula(condition, growth(condition).1 <= MOST_COPIED);
    }
    Fingerprint::new(CHECKSUM.checksum(&out.0))
}

/// All that decides what a shield does, and that the fingerprint leaves out. `net` is the one whose
/// transitions the formulas name.
pub(in crate::monitor) fn digest(net: &Net, formulas: &[&Formula]) -> Digest {
    let mut out = Writer::default();
    out.list(b'&', formulas, |out, formula| out.formula(formula, false));
    for transition in net.instances() {
        out.name(&net.kind(transition).to_string());
        out.0.push(net.is_recovery(transition).into());
    }
    Digest::new(CHECKSUM.checksum(&out.0))
}

impl Writer {
    /// A letter for each operator, and then its operands.
    fn formula(&mut self, formula: &Formula, spells_out: bool) {
        let inner = |out: &mut Self, operand: &Formula| out.formula(operand, spells_out);
        let mut named = |name: &str, operands: &[&Formula]| {
            self.operator(name);
            self.list(b'(', operands, |out, operand| inner(out, operand));
        };
        match formula {
            Formula::EX(f) => named("EX", &[f]),
            Formula::AX(f) => named("AX", &[f]),
            Formula::EF(f) => named("EF", &[f]),
            Formula::AF(f) => named("AF", &[f]),
            Formula::EG(f) => named("EG", &[f]),
            Formula::AG(f) => named("AG", &[f]),
            Formula::EU(f, g) => named("EU", &[f, g]),
            Formula::AU(f, g) => named("AU", &[f, g]),
            Formula::EW(f, g) => named("EW", &[f, g]),
            Formula::AW(f, g) => named("AW", &[f, g]),
            Formula::Previously(f) => named("previously", &[f]),
            Formula::Once(f) => named("once", &[f]),
            Formula::Historically(f) => named("historically", &[f]),
            Formula::Since(f, g) => named("since", &[f, g]),
            Formula::Controllable { keep, goals } => {
                named("controllable", &Vec::from_iter([&**keep].into_iter().chain(goals)));
            }
            Formula::Fair { fairness, operand } => {
                named("fair", &[operand]);
                self.list(b'(', fairness, |out, each| {
                    out.transitions(if each.is_strong() { b'S' } else { b'W' }, each.transitions());
                });
            }
            Formula::AllRuns(path) | Formula::SomeRun(path) => {
                self.operator(if matches!(formula, Formula::AllRuns(_)) { "A" } else { "E" });
                self.path(path);
            }
            Formula::Fired(transitions) => self.transitions(b'P', transitions),
            Formula::Fireable(transitions) => self.transitions(b'E', transitions),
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
            Formula::Compare(comparison) => {
                self.list(b'<', comparison.terms(), Self::term);
                self.0.extend(comparison.bound().to_le_bytes());
            }
            Formula::Remainder(remainder) => {
                self.list(b'%', remainder.terms(), Self::term);
                self.word(remainder.modulus());
                self.word(remainder.remainder());
            }
            _ => unreachable!("{formula:?} has no letter"),
        }
    }

    fn path(&mut self, path: &PathFormula) {
        let (name, operands): (_, Vec<&PathFormula>) = match path {
            PathFormula::State(formula) => return self.formula(formula, false),
            PathFormula::Not(f) => ("not", vec![f]),
            PathFormula::And(all) => ("and", all.iter().collect()),
            PathFormula::Or(all) => ("or", all.iter().collect()),
            PathFormula::Iff(f, g) => ("iff", vec![f, g]),
            PathFormula::Next(f) => ("X", vec![f]),
            PathFormula::Finally(f) => ("F", vec![f]),
            PathFormula::Globally(f) => ("G", vec![f]),
            PathFormula::Until(f, g) => ("U", vec![f, g]),
            PathFormula::Release(f, g) => ("R", vec![f, g]),
            PathFormula::WeakUntil(f, g) => ("W", vec![f, g]),
            _ => unreachable!("{path:?} has no name"),
        };
        self.operator(name);
        self.list(b'(', &operands, |out, operand| out.path(operand));
    }

    fn operator(&mut self, name: &str) {
        self.0.push(b'@');
        self.name(name);
    }

    fn transitions(&mut self, letter: u8, transitions: &[TransitionId]) {
        self.list(letter, transitions, |out, transition| out.short(transition.index()));
    }

    /// As `(left && right) || (!left && !right)`.
    fn equivalence(&mut self, left: &Formula, right: &Formula) {
        let both = match left {
            Formula::And(operands) => operands.iter().chain([right]).collect(),
            _ => vec![left, right],
        };
        self.0.push(b'|');
        self.word(2);
        self.list(b'&', &both, |out, operand| out.formula(operand, true));
        self.list(b'&', &[left, right], |out, operand| {
            out.0.push(b'!');
            out.formula(operand, true);
        });
    }

    fn list<T>(&mut self, letter: u8, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.0.push(letter);
        self.word(items.len() as u32);
        items.iter().for_each(|item| write(self, item));
    }

    fn term<W: Copy + Into<i64>>(&mut self, &(place, weight): &(PlaceId, W)) {
        self.0.extend(place.initial_of().map(|_| b'I'));
        self.short(place.initial_of().unwrap_or(place).index());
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
