//! Some markings that are reached. A cube that holds none of them is worth a guess.

use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;

use super::cube::{Cube, Literal, Relation, Sums};
use crate::budget::{Meter, Metered};
use crate::hash::{HashMap, HashSet};
use crate::id::TransitionId;
use crate::net::{Arc, Net};

/// A walk keeps a marking that enables a new transition only while all hold fewer counts than this.
const MOST_COUNTS: usize = 1 << 23;

/// A bit for each sample.
type Bits = Vec<u64>;

pub(super) struct Samples<'n> {
    net: &'n Net,
    markings: Vec<Vec<u32>>,
    known: HashSet<Vec<u32>>,
    /// The samples that meet a literal, and how many have been looked at.
    columns: HashMap<Literal, (Bits, usize)>,
    /// For each place, the arcs that can block a transition.
    guards: Vec<Vec<(TransitionId, Arc)>>,
    /// The transitions that some walk has found enabled, each once, and whether each is among them.
    pub(super) seen: Vec<TransitionId>,
    is_seen: Vec<bool>,
    firings: Vec<u32>,
    arcs: usize,
    random: Rng,
}

impl<'n> Samples<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let (mut guards, mut arcs) = (vec![Vec::new(); net.places().len()], 0);
        for transition in net.transitions() {
            for arc in
                net.arcs(transition).iter().filter(|a| a.takes > 0 || a.blocked_from.is_some())
            {
                guards[arc.place.index()].push((transition, *arc));
                arcs += 1;
            }
        }
        Self {
            net,
            markings: Vec::new(),
            known: HashSet::default(),
            columns: HashMap::default(),
            guards,
            seen: Vec::new(),
            is_seen: vec![false; net.transitions().len()],
            firings: vec![0; net.transitions().len()],
            arcs,
            random: Rng::with_seed(1),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let each = 8 * self.net.places().len() + 64 + self.columns.len() / 8;
        self.markings.len() * each + self.columns.allocation_size() + 64 * self.arcs
    }

    pub(super) fn len(&self) -> usize {
        self.markings.len()
    }

    pub(super) fn marking(&self, sample: usize) -> &[u32] {
        &self.markings[sample]
    }

    fn keep(&mut self, marking: &[u32], meter: &Meter) -> Metered<()> {
        if self.known.insert(marking.to_vec()) {
            self.markings.push(marking.to_vec());
        }
        meter.spend(2 + marking.len() / 32)
    }

    /// Keeps `start`, and about `samples` markings of a random run of `length` firings from there.
    /// The run prefers transitions that have seldom fired, and sometimes repeats one to move many
    /// tokens.
    pub(super) fn walk(
        &mut self,
        start: &[u32],
        (length, samples): (usize, usize),
        meter: &Meter,
    ) -> Metered<()> {
        let (net, mut marking) = (self.net, start.to_vec());
        self.keep(start, meter)?;
        meter.spend(1 + self.arcs / 8)?;
        let blocking = |t| net.arcs(t).iter().filter(|a| !a.allows(start[a.place.index()])).count();
        let mut blocked = Vec::from_iter(net.transitions().map(blocking));
        // It has each enabled transition, and some that no longer are.
        let mut listed = Vec::from_iter(net.transitions().filter(|t| blocked[t.index()] == 0));
        let mut is_listed = Vec::from_iter(blocked.iter().map(|&count| count == 0));
        listed.iter().for_each(|&transition| _ = self.see(transition));
        let (mut last, stickiness) = (None, self.random.u8(..4));
        for _ in 0..length {
            let repeats = self.random.u8(..) < [0, 0, 200, 252][usize::from(stickiness)];
            let again = last.filter(|t: &TransitionId| repeats && blocked[t.index()] == 0);
            let mut draw = || loop {
                let at = self.random.usize(..listed.len().max(1));
                let transition = *listed.get(at)?;
                if blocked[transition.index()] == 0 {
                    return Some(transition);
                }
                is_listed[listed.swap_remove(at).index()] = false;
            };
            let rarer = |pair: [Option<TransitionId>; 2]| {
                pair.into_iter().flatten().min_by_key(|t| self.firings[t.index()])
            };
            let Some(transition) = again.or_else(|| rarer([draw(), draw()])) else { break };
            let overflows = |arc: &Arc| marking[arc.place.index()].checked_add(arc.gives).is_none();
            if net.arcs(transition).iter().any(overflows) {
                break;
            }
            last = Some(transition);
            self.firings[transition.index()] = self.firings[transition.index()].saturating_add(1);
            let mut freed = Vec::new();
            for arc in net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
                let old = marking[arc.place.index()];
                let new = old - arc.takes + arc.gives;
                marking[arc.place.index()] = new;
                meter.spend(1 + self.guards[arc.place.index()].len() / 8)?;
                for (other, guard) in &self.guards[arc.place.index()] {
                    let count = &mut blocked[other.index()];
                    *count =
                        *count + usize::from(guard.allows(old)) - usize::from(guard.allows(new));
                    freed.extend((*count == 0 && !is_listed[other.index()]).then_some(*other));
                }
            }
            let mut is_new = false;
            for other in freed.into_iter().filter(|other| blocked[other.index()] == 0) {
                if !core::mem::replace(&mut is_listed[other.index()], true) {
                    listed.push(other);
                    is_new |= self.see(other);
                }
            }
            let has_room = self.markings.len() * marking.len() < MOST_COUNTS;
            if (is_new && has_room) || self.random.usize(..length) < samples {
                self.keep(&marking, meter)?;
            }
        }
        self.keep(&marking, meter)
    }

    fn see(&mut self, transition: TransitionId) -> bool {
        let is_new = !core::mem::replace(&mut self.is_seen[transition.index()], true);
        self.seen.extend(is_new.then_some(transition));
        is_new
    }

    fn column(&mut self, literal: Literal, sums: &Sums, meter: &Meter) -> Metered<&Bits> {
        let (bits, done) = self.columns.entry(literal).or_default();
        let work = (self.markings.len() - *done) * sums.terms(literal.sum).len();
        meter.spend(1 + bits.len() / 64 + work / 8)?;
        bits.resize(self.markings.len().div_ceil(64), 0);
        for (at, marking) in self.markings.iter().enumerate().skip(*done) {
            bits[at / 64] |=
                u64::from(literal.admits(sums.total(literal.sum, marking))) << (at % 64);
        }
        *done = self.markings.len();
        Ok(bits)
    }

    fn all(&self) -> Bits {
        let count = self.markings.len();
        (0..count.div_ceil(64)).map(|word| !0 >> (64 - (count - 64 * word).min(64))).collect()
    }

    fn meeting(&mut self, cube: &[Literal], sums: &Sums, meter: &Meter) -> Metered<Bits> {
        cube.iter().try_fold(self.all(), |all, &it| Ok(both(all, self.column(it, sums, meter)?)))
    }

    /// A sample in `cube`.
    pub(super) fn within(
        &mut self,
        cube: &[Literal],
        sums: &Sums,
        meter: &Meter,
    ) -> Metered<Option<usize>> {
        Ok(members(&self.meeting(cube, sums, meter)?).next())
    }

    /// A larger cube than `cube`, which holds no sample, that still holds none. It has as few
    /// literals as will do. Their bounds are moved up to the nearest samples, but each degree of
    /// `caution` halves that way.
    pub(super) fn widen(
        &mut self,
        cube: &[Literal],
        caution: u32,
        sums: &Sums,
        meter: &Meter,
    ) -> Metered<Cube> {
        let mut ranked = Vec::new();
        for &literal in cube {
            let bits = self.column(literal, sums, meter)?.clone();
            let count: u32 = bits.iter().map(|word| word.count_ones()).sum();
            ranked.push((count, literal, bits));
        }
        // The literals that rule out least are the first to go.
        ranked.sort_by_key(|it| (it.0 > 0, !sums.is_place(it.1.sum), it.0));
        let mut rarer = vec![self.all()];
        ranked.iter().for_each(|it| rarer.push(both(rarer[rarer.len() - 1].clone(), &it.2)));
        let (mut kept, mut wide) = (self.all(), Cube::new());
        for ((_, literal, bits), rarer) in ranked.into_iter().zip(rarer).rev() {
            if kept.iter().zip(rarer).any(|(kept, rarer)| kept & rarer != 0) {
                wide.push(literal);
                kept = both(kept, &bits);
            }
        }
        for at in 0..wide.len() {
            let Literal { sum, relation, value } = wide[at];
            let others = [&wide[..at], &wide[at + 1..]].concat();
            let others = self.meeting(&others, sums, meter)?;
            meter.spend(others.len() * sums.terms(sum).len())?;
            let totals = members(&others).map(|sample| sums.total(sum, &self.markings[sample]));
            let nearest = match relation {
                Relation::AtLeast => totals.max().map(|most| most + 1),
                Relation::AtMost => totals.min().map(|least| least - 1),
                _ => None,
            };
            wide[at].value += (nearest.unwrap_or(value) - value) / (1 << caution.min(100));
        }
        Ok(sums.tidied(wide))
    }
}

fn both(mut bits: Bits, other: &Bits) -> Bits {
    bits.iter_mut().zip(other).for_each(|(word, other)| *word &= other);
    bits
}

fn members(bits: &Bits) -> impl Iterator<Item = usize> {
    let words = bits.iter().enumerate().filter(|it| *it.1 != 0);
    words.flat_map(|(at, word)| {
        (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * at + bit)
    })
}
