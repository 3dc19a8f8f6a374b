//! From bytes to plain data. The device's reader validates them first, so no lookup here fails.

use svs_core::{BlobError, Digest, Fingerprint, Monitor};

use super::{Arc, Choice, Decoded, Place, Property, Sum, Target, Test};
use crate::monitor::blob::{
    COLUMNS, HAS_CHOICES, HAS_DEADLINES, HAS_DIGEST, HAS_NO_SCOPE, HAS_RECOVERY, IS_DENSE,
};
use crate::monitor::compile::program::{FIRST_SHORT_VERDICT, FIRST_VERDICT, NO_GUARD};

/// Reads fields of any width, and notes the size of each part.
struct Reader<'a> {
    bytes: &'a [u8],
    bit: usize,
    sizes: Vec<(&'static str, usize)>,
}

impl Reader<'_> {
    fn bits(&mut self, width: u8) -> u64 {
        let bit = |at: usize| u64::from(self.bytes[at / 8] >> (at % 8) & 1);
        let end = self.bit + usize::from(width);
        let value = (self.bit..end).rfold(0, |value, at| value << 1 | bit(at));
        self.bit = end;
        value
    }

    /// Fields of so many bytes, or zeros if they are not present.
    fn fields<const N: usize>(&mut self, bytes: [u8; N], is_present: bool) -> [usize; N] {
        bytes.map(|bytes| if is_present { self.bits(8 * bytes) as usize } else { 0 })
    }

    fn table<const N: usize>(&mut self, rows: usize, bytes: [u8; N]) -> Vec<[usize; N]> {
        (0..rows).map(|_| self.fields(bytes, true)).collect()
    }

    /// One of the net's tables. A field that is "none" becomes `u32::MAX`.
    fn net_table(&mut self, table: usize, rows: usize, dense: Option<&[Vec<u8>; 4]>) -> Vec<u32> {
        let columns = COLUMNS[table].iter().enumerate().cycle().take(rows * COLUMNS[table].len());
        let field = |(column, &(width, may_be_none)): (usize, &(u8, bool))| match dense {
            Some(widths) => {
                (self.bits(widths[table][column]) as u32).wrapping_sub(may_be_none.into())
            }
            None => self.bits(width) as u32,
        };
        columns.map(field).collect()
    }

    /// Ends a part at the next whole byte.
    fn end(&mut self, part: &'static str) {
        self.bit = self.bit.next_multiple_of(8);
        let bytes = self.bit / 8 - self.sizes.iter().map(|size| size.1).sum::<usize>();
        match self.sizes.iter_mut().find(|size| size.0 == part) {
            Some(size) => size.1 += bytes,
            None => self.sizes.push((part, bytes)),
        }
    }
}

impl Decoded {
    /// Reads a blob for whichever net it names.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, BlobError> {
        let fingerprint = bytes.get(6..).and_then(<[u8]>::first_chunk).unwrap_or(&[0; 8]);
        let fingerprint = Fingerprint::new(u64::from_le_bytes(*fingerprint));
        Monitor::from_bytes(bytes, fingerprint)?;

        let mut reader = Reader { bytes, bit: 32, sizes: Vec::new() };
        let [version, _, _, places, transitions, arcs, roots, tests, cuts] =
            reader.fields([2, 4, 4, 2, 2, 4, 2, 2, 2], true);
        let [flags, short_tests, guards, sums, terms, listed, weights] =
            reader.fields([2, 2, 4, 2, 2, 2, 2], version > 1);
        let has = |flag| flags & flag != 0;
        let [choices, bits] = reader.fields([4, 2], has(HAS_CHOICES));
        let [due] = reader.fields([2], has(HAS_DEADLINES));
        let digest = has(HAS_DIGEST).then(|| Digest::new(reader.bits(64)));
        let widths = has(IS_DENSE)
            .then(|| COLUMNS.map(|all| all.iter().map(|_| reader.bits(8) as u8).collect()));
        reader.end("header");

        let (dense, ends) = (widths.as_ref(), if has(HAS_CHOICES) { 0 } else { transitions });
        let [places, ends, arcs] =
            [(0, places), (1, ends), (2, arcs)].map(|(at, rows)| reader.net_table(at, rows, dense));
        let dense_choices = dense.map(|_| reader.net_table(3, choices, dense));
        reader.end("net");
        let roots = reader.table(roots, [2]);
        let (tests, cuts) = (reader.table(tests, [2; 4]), reader.table(cuts, [4, 2, 2]));
        let short_tests = reader.table(short_tests, [1; 4]);
        reader.end("tests");
        let guards = reader.table(guards, [2]);
        reader.end("guards");
        let sums =
            Vec::from_iter((0..sums).map(|_| (reader.fields([2; 3], true), reader.bits(64))));
        let (terms, listed) = (reader.table(terms, [2, 4]), reader.table(listed, [2]));
        reader.end("tests");
        let weights = reader.table(weights, [4]);
        reader.end("invariants");
        let choices = dense_choices.unwrap_or_else(|| reader.net_table(3, choices, None));
        reader.end("net");
        let due = reader.table(due, [2; 3]);
        reader.end("deadlines");
        let recovery = (0..transitions).map(|_| has(HAS_RECOVERY) && reader.bits(1) == 1).collect();
        reader.end("recovery");
        reader.bits(32);
        reader.end("checksum");

        let limit = |most| Some(most).filter(|&most| most != u32::MAX);
        let place = |(at, &[initial, most]): (usize, &[u32; 2])| {
            let weight = weights.get(at).map_or(0, |&[weight]| weight as i32);
            Place { initial, most: limit(most), weight }
        };
        let arc = |&[place, takes, gives, most]: &[u32; 4]| Arc {
            place: place as usize,
            takes,
            gives,
            most: limit(most),
        };
        let choice = |&[place, threshold, below, above]: &[u32; 4]| match place as u16 {
            u16::MAX => Choice::Arcs(below as usize..above as usize),
            place => {
                let next = [below, above].map(|next| limit(next).map(|next| next as usize));
                Choice::Test { place: place.into(), threshold, next }
            }
        };
        let rows = [0].iter().chain(&ends).zip(&ends);
        let rows = rows.map(|(&start, &end)| Choice::Arcs(start as usize..end as usize));
        let mut properties = Vec::from_iter(roots.iter().enumerate().map(|(number, &[root])| {
            let guard = |&[guard]: &[usize; 1]| (guard != NO_GUARD.into()).then(|| long(guard));
            let own =
                guards.get(number * transitions..).unwrap_or_default().iter().take(transitions);
            Property { root: long(root), guards: own.map(guard).collect(), due: Vec::new() }
        }));
        for [property, transition, start] in due {
            properties[property].due.push((transition, long(start)));
        }
        let sum = |&([start, end, modulus], constant): &([usize; 3], u64)| Sum {
            terms: terms[start..end]
                .iter()
                .map(|&[place, weight]| (place, weight as i32))
                .collect(),
            constant: constant as i64,
            modulus: (modulus != 0).then_some(modulus as u32),
        };
        let cuts = Cuts { first: tests.len(), cuts: &cuts, listed: listed.as_flattened() };
        let tests = tests.iter().map(|test| cuts.test(test, 0xffff, long));
        let tests = tests.chain(short_tests.iter().map(|test| cuts.test(test, 0xff, short)));
        Ok(Self {
            version: version as u16,
            fingerprint,
            digest,
            is_scoped: version > 1 && !has(HAS_NO_SCOPE),
            is_dense: has(IS_DENSE),
            places: places.as_chunks().0.iter().enumerate().map(place).collect(),
            bits,
            transitions,
            choices: rows.chain(choices.as_chunks().0.iter().map(choice)).collect(),
            arcs: arcs.as_chunks().0.iter().map(arc).collect(),
            properties,
            tests: tests.collect(),
            sums: sums.iter().map(sum).collect(),
            recovery,
            sizes: reader.sizes,
        })
    }
}

/// What comparisons refer to. The cuts are numbered from `first`.
struct Cuts<'a> {
    first: usize,
    cuts: &'a [[usize; 3]],
    listed: &'a [usize],
}

impl Cuts<'_> {
    /// A test with the place `comparison` asks about a cut.
    fn test(
        &self,
        &[a, b, c, place]: &[usize; 4],
        comparison: usize,
        target: fn(usize) -> Target,
    ) -> Test {
        if place != comparison {
            return Test::Count { place, next: [a, b, c].map(target) };
        }
        let ([first, subject, kind], next) = (self.cuts[c - self.first], [a, b].map(target));
        match kind {
            0 => Test::PlaceAtLeast { place: subject, threshold: first as u32, next },
            1 => Test::SumAtLeast { sum: subject, threshold: first as u32, next },
            _ => {
                Test::AllMarked { places: self.listed[first & 0xffff..first >> 16].to_vec(), next }
            }
        }
    }
}

fn long(number: usize) -> Target {
    target(number, FIRST_VERDICT)
}

fn short(number: usize) -> Target {
    target(number, FIRST_SHORT_VERDICT)
}

fn target(number: usize, first_verdict: u16) -> Target {
    match number.checked_sub(first_verdict.into()) {
        Some(verdict) => Target::Verdict([Some(false), Some(true), None][verdict]),
        None => Target::Test(number),
    }
}
