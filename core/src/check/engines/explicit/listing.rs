//! A visit to each reachable marking. It wins where markings are few and have little in common.

use alloc::vec;
use alloc::vec::Vec;

use super::cursor::{Cursor, MarkingId};
use crate::budget::{Meter, Metered};
use crate::id::TransitionId;
use crate::net::Net;

/// The markings are numbered from 0, in the order in which they are found.
pub(crate) struct Listing {
    cursor: Cursor,
    fixed_bytes: usize,
    /// The tokens of each marking.
    totals: Vec<u64>,
    /// Those that are yet to be visited. The newest goes first, as it differs least from the last.
    pending: Vec<u32>,
    /// The firings from all others.
    pub(crate) firings: u64,
    /// The most tokens in a place and in a marking, of those found.
    pub(crate) most: [u64; 2],
}

impl Listing {
    /// `transitions` are those that may fire.
    pub(crate) fn new(net: &Net, transitions: &[TransitionId], meter: &Meter) -> Metered<Self> {
        let (mut cursor, fixed_bytes) = Cursor::paid(net, transitions, meter)?;
        cursor.id()?;
        let tokens = net.initial_marking().iter().map(|&count| u64::from(count));
        let most = [tokens.clone().max().unwrap_or(0), tokens.sum()];
        Ok(Self { cursor, fixed_bytes, totals: vec![most[1]], pending: vec![0], firings: 0, most })
    }

    /// It counts the room that growing takes.
    pub(crate) fn bytes(&self) -> usize {
        self.fixed_bytes + 3 * (self.cursor.grown_bytes() + 12 * self.totals.capacity())
    }

    pub(crate) fn found(&self) -> usize {
        self.totals.len()
    }

    /// Whether few of them are yet to be visited, as when the net has little concurrency.
    pub(crate) fn is_narrow(&self) -> bool {
        self.pending.len() <= self.found() / 16
    }

    /// Whether so many wait that it is unlikely to end.
    pub(crate) fn is_swamped(&self) -> bool {
        self.pending.len() > 50_000 + self.found() / 8
    }

    /// Visits the markings that are left, and tells `note` of each firing: from where, and to where.
    /// If the steps run out, the next call goes on. After any other error it is of no more use.
    pub(crate) fn run(
        &mut self,
        meter: &Meter,
        mut note: impl FnMut(usize, TransitionId, usize) -> Metered<()>,
    ) -> Metered<()> {
        let mut enabled = Vec::new();
        loop {
            meter.spend(1 + self.cursor.take_steps())?;
            let Some(here) = self.pending.pop().map(|here| here as usize) else { return Ok(()) };
            self.cursor.go_to(MarkingId::new(here))?;
            enabled.clear();
            enabled.extend_from_slice(self.cursor.enabled());
            for &transition in &enabled {
                meter.fits(self.bytes())?;
                self.cursor.fire(transition)?;
                let next = self.cursor.id()?.index();
                if next == self.found() {
                    self.add(here, transition);
                }
                self.cursor.undo(transition);
                note(here, transition, next)?;
            }
            self.firings += enabled.len() as u64;
        }
    }

    /// Takes in the new marking to which a firing has led.
    fn add(&mut self, from: usize, transition: TransitionId) {
        let mut total = self.totals[from];
        for &(place, effect) in self.cursor.wiring.effects(transition) {
            total = total.wrapping_add_signed(effect);
            self.most[0] = self.most[0].max(self.cursor.marking()[place.index()].into());
        }
        self.most[1] = self.most[1].max(total);
        self.pending.push(self.totals.len() as u32);
        self.totals.push(total);
    }
}
