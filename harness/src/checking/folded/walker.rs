//! Choosing the firings of one random run. Each run has a manner of its own.

use svs_core::TransitionId;

use super::claim::{Claim, Wanted};
use super::prover::Prover;
use crate::unfold::Halt;

/// What came of looking for the next firing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Advance {
    Fired,
    /// Some transition is enabled, but no firing that was tried is accepted.
    Refused,
    Dead,
}

/// Says whether the marking after a firing will do.
pub type Accept<'c, 'p, 'a> = dyn FnMut(&mut Prover<'p, 'a>) -> Result<bool, Halt> + 'c;

pub struct Walker<'w> {
    /// Each manner heads for one of these, or for none.
    aims: &'w [Wanted<'w>],
    /// The steps of the whole run.
    length: u64,
    manner: Option<Manner>,
    /// The transition that fired last, and how often in a row.
    last: Option<(usize, u64)>,
}

struct Manner {
    /// The transitions, in groups. It fires from a later group only if nothing else is enabled.
    groups: Vec<Vec<usize>>,
    /// Whether it keeps to the order within a group too.
    is_strict: bool,
    /// How often it fires a transition before it chooses again.
    burst: u64,
    /// Whether it takes tokens in their order, which packs them better than chance does.
    is_tidy: bool,
    /// The count of steps at which another manner takes over.
    end: u64,
}

impl<'w> Walker<'w> {
    pub fn new(aims: &'w [Wanted<'w>], length: u64) -> Self {
        Self { aims, length, manner: None, last: None }
    }

    /// Fires one transition, and takes back each firing that is not accepted.
    pub fn advance<'p, 'a>(
        &mut self,
        prover: &mut Prover<'p, 'a>,
        accept: &mut Accept<'_, 'p, 'a>,
    ) -> Result<Advance, Halt> {
        let manner = match self.manner.take_if(|manner| prover.game.pace.steps < manner.end) {
            Some(manner) => manner,
            None => prover.manner(self.aims, self.length)?,
        };
        let manner = self.manner.insert(manner);
        let mut fire = |prover: &mut Prover<'p, 'a>, transition| {
            let skip = if manner.is_tidy { 0 } else { prover.rng.usize(..) };
            let Some(binding) = prover.game.bindings(transition, 1, skip)?.pop() else {
                return Ok::<_, Halt>(Advance::Dead);
            };
            let before = prover.game.position();
            prover.game.fire(transition, &binding)?;
            if accept(prover)? {
                return Ok(Advance::Fired);
            }
            prover.game.back_to(before);
            Ok(Advance::Refused)
        };
        if let Some((transition, count)) = self.last.filter(|last| last.1 < manner.burst)
            && fire(prover, transition)? == Advance::Fired
        {
            self.last = Some((transition, count + 1));
            return Ok(Advance::Fired);
        }
        let mut outcome = Advance::Dead;
        for group in &manner.groups {
            let first = if manner.is_strict { 0 } else { prover.rng.usize(..group.len()) };
            for &transition in group[first..].iter().chain(&group[..first]) {
                match fire(prover, transition)? {
                    Advance::Fired => {
                        self.last = Some((transition, 1));
                        return Ok(Advance::Fired);
                    }
                    Advance::Refused => outcome = Advance::Refused,
                    Advance::Dead => {}
                }
            }
        }
        Ok(outcome)
    }
}

impl Prover<'_, '_> {
    fn manner(&mut self, aims: &[Wanted<'_>], length: u64) -> Result<Manner, Halt> {
        let net = &self.skeleton.net;
        self.game.pace.spend((net.transitions().len() + net.places().len()) as u64)?;
        let mut weights = vec![0; net.places().len()];
        let aims = Vec::from_iter(aims.iter().filter(|aim| !matches!(aim.0, Claim::Constant(_))));
        if let Some(&aim) = self.rng.choice(aims).filter(|_| self.rng.u8(..4) > 0) {
            self.weigh(aim, &mut weights);
        }
        let mut order = Vec::from_iter(net.transitions());
        self.rng.shuffle(&mut order);
        let (mut groups, shuns_some) = (vec![Vec::new(); 3], self.rng.bool());
        for transition in order {
            let arcs = net.arcs(transition).iter();
            let group =
                match arcs.map(|arc| arc.effect().signum() * weights[arc.place.index()]).sum() {
                    1i64.. => 0,
                    0 if !shuns_some || self.rng.u8(..4) > 0 => 1,
                    _ => 2,
                };
            groups[group].push(transition.index());
        }
        groups.retain(|group| !group.is_empty());
        let longest = if self.rng.u8(..3) == 0 { 0 } else { (length / 32).ilog2() };
        Ok(Manner {
            groups,
            is_strict: self.rng.u8(..3) == 0,
            burst: 1 << self.rng.u32(..=longest),
            is_tidy: self.rng.bool(),
            end: self.game.pace.steps + self.rng.u64(length / 8..2 * length),
        })
    }

    /// Adds 1 for each place whose tokens help one random way to the wanted value, and -1 for
    /// each whose tokens hinder it.
    fn weigh(&mut self, (claim, value): Wanted<'_>, weights: &mut [i64]) {
        let sign = if value { 1 } else { -1 };
        match claim {
            Claim::Compare(_) if self.compares(claim) == value && self.rng.bool() => {}
            Claim::Compare(sum) => {
                sum.terms()
                    .iter()
                    .for_each(|term| weights[term.0.index()] -= sign * term.1.signum());
            }
            Claim::Fireable(any) => {
                let chosen: &[TransitionId] = match self.rng.choice(any) {
                    Some(one) if value => std::slice::from_ref(one),
                    _ => any,
                };
                for arc in chosen.iter().flat_map(|&t| self.skeleton.net.arcs(t)) {
                    let is_wanted =
                        !value || self.game.totals()[arc.place.index()] < arc.takes.into();
                    weights[arc.place.index()] +=
                        sign * i64::from(arc.takes > 0 && (is_wanted || self.rng.bool()));
                }
            }
            Claim::Not(operand) => self.weigh((operand, !value), weights),
            Claim::And(all) if value => {
                all.iter().for_each(|part| self.weigh((part, true), weights))
            }
            Claim::And(any) => {
                let chosen = &any[self.rng.usize(..any.len())];
                self.weigh((chosen, false), weights);
            }
            _ => claim
                .operands()
                .last()
                .into_iter()
                .for_each(|goal| self.weigh((goal, value), weights)),
        }
    }
}
