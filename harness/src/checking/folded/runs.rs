//! Random runs of the token game, each in a manner of its own.

use std::collections::HashMap;

use svs_core::{Technique, TransitionId};

use super::claim::{Claim, Wanted};
use super::prover::Prover;
use crate::unfold::Halt;

/// The steps of the shortest run.
const SHORTEST: u64 = 256;

/// What a run is to show.
#[derive(Clone, Copy)]
pub enum Path<'a> {
    /// It reaches `goal`, and has `hold` before.
    Until { hold: Wanted<'a>, goal: Wanted<'a> },
    /// It has `hold` up to and including `goal`, or to its end, or for ever.
    Release { hold: Wanted<'a>, goal: Wanted<'a> },
}

/// How one run chooses its firings.
struct Manner {
    /// The transitions, in groups. It fires from a later group only if nothing else is enabled.
    groups: Vec<Vec<usize>>,
    /// Whether it keeps to the order within a group too.
    is_strict: bool,
    /// How often it fires a transition before it chooses again.
    burst: u64,
    /// Whether it takes tokens in their order, which packs them better than chance does.
    is_tidy: bool,
}

/// One run on its way.
struct Run<'a> {
    hold: Wanted<'a>,
    goal: Wanted<'a>,
    /// For a release, the position of each marking by its hash.
    seen: Option<HashMap<u64, usize, foldhash::fast::RandomState>>,
    /// For proofs in the markings on the way.
    effort: u64,
    /// The count of steps at which it ends.
    end: u64,
    /// Whether its last step has left `hold` for the goal of an until.
    has_arrived: bool,
}

impl Prover<'_, '_> {
    /// Whether a run from the game's marking is found.
    pub fn finds(&mut self, path: Path<'_>, effort: u64) -> Result<bool, Halt> {
        let (Path::Until { hold, goal } | Path::Release { hold, goal }) = path;
        let (start, is_release) = (self.game.position(), matches!(path, Path::Release { .. }));
        let end = self.game.pace.steps.saturating_add(effort);
        if !is_release && self.prove(goal, effort / 4)? {
            return Ok(true);
        } else if !self.prove(hold, effort / 4)? {
            return Ok(false);
        } else if is_release && self.prove(goal, effort / 4)? {
            return Ok(true);
        }
        // Long runs and short ones get about the same time in all.
        let (longest, mut spent) = ((effort / 4).max(SHORTEST), [0; 8]);
        let lengths = ((longest / SHORTEST).ilog2() as usize / 3 + 1).min(spent.len());
        loop {
            let (began, shift) =
                (self.game.pace.steps, (0..lengths).rev().min_by_key(|&at| spent[at]));
            let shift = shift.unwrap_or(0);
            let length = longest >> (3 * shift);
            let seen = is_release.then(|| HashMap::from_iter([(self.game.hash(), start)]));
            let manner =
                self.manner(if is_release { [hold, goal] } else { [goal, hold] }, length)?;
            let run = Run {
                hold,
                goal,
                seen,
                effort: length / 4,
                end: began + length,
                has_arrived: false,
            };
            let is_found = self.run(run, &manner)?;
            self.game.back_to(start);
            spent[shift] += self.game.pace.steps - began;
            if is_found {
                self.technique = Technique::Explicit;
            }
            if is_found || self.game.pace.steps >= end {
                return Ok(is_found);
            }
        }
    }

    fn run(&mut self, mut run: Run<'_>, manner: &Manner) -> Result<bool, Halt> {
        // The goal is tried as often as leaves half of the steps to the firings.
        let (mut next_try, mut last) = (0, None);
        while self.game.pace.steps < run.end {
            last = match last {
                Some((transition, count))
                    if count < manner.burst
                        && self.step(transition, manner, &mut run)? == Some(true) =>
                {
                    Some((transition, count + 1))
                }
                _ => match self.any_step(manner, &mut run)? {
                    Ok(transition) => Some((transition, 1)),
                    Err(is_dead) if is_dead && run.seen.is_some() => return Ok(true),
                    Err(_) => break,
                },
            };
            if run.has_arrived {
                return Ok(true);
            } else if let Some(seen) = &mut run.seen
                && let Some(earlier) = seen.insert(self.game.hash(), self.game.position())
                && self.game.is_as_at(earlier)
            {
                return Ok(true);
            }
            let now = self.game.pace.steps;
            if now >= next_try {
                if self.prove(run.goal, run.effort)? {
                    return Ok(true);
                }
                next_try = 2 * self.game.pace.steps - now;
            }
        }
        self.prove(run.goal, run.effort)
    }

    /// Fires some transition and returns it, or else says whether the marking is dead.
    fn any_step(
        &mut self,
        manner: &Manner,
        run: &mut Run<'_>,
    ) -> Result<Result<usize, bool>, Halt> {
        let mut is_dead = true;
        for group in &manner.groups {
            let first = if manner.is_strict { 0 } else { self.rng.usize(..group.len()) };
            for &transition in group[first..].iter().chain(&group[..first]) {
                match self.step(transition, manner, run)? {
                    Some(true) => return Ok(Ok(transition)),
                    Some(false) => is_dead = false,
                    None => {}
                }
            }
        }
        Ok(Err(is_dead))
    }

    /// Fires the transition, unless the run would then fail. `None` if it is not enabled.
    fn step(
        &mut self,
        transition: usize,
        manner: &Manner,
        run: &mut Run<'_>,
    ) -> Result<Option<bool>, Halt> {
        let skip = if manner.is_tidy { 0 } else { self.rng.usize(..) };
        let Some(binding) = self.game.bindings(transition, 1, skip)?.pop() else { return Ok(None) };
        let before = self.game.position();
        self.game.fire(transition, &binding)?;
        if self.prove(run.hold, run.effort)? {
            return Ok(Some(true));
        }
        run.has_arrived = run.seen.is_none() && self.prove(run.goal, run.effort)?;
        if !run.has_arrived {
            self.game.back_to(before);
        }
        Ok(Some(run.has_arrived))
    }

    fn manner(&mut self, [first, second]: [Wanted<'_>; 2], length: u64) -> Result<Manner, Halt> {
        let net = &self.skeleton.net;
        self.game
            .pace
            .spend((net.transitions().len() + net.places().len()) as u64 + first.0.size())?;
        let mut weights = vec![0; net.places().len()];
        if self.rng.u8(..4) > 0 {
            let aim = if matches!(second.0, Claim::Constant(_)) || self.rng.bool() {
                first
            } else {
                second
            };
            self.weigh(aim, &mut weights);
        }
        let mut order = Vec::from_iter(net.transitions());
        self.rng.shuffle(&mut order);
        let (mut groups, shuns_some) = (vec![Vec::new(); 3], self.rng.bool());
        for transition in order {
            let gains = net
                .arcs(transition)
                .iter()
                .map(|arc| arc.effect().signum() * weights[arc.place.index()]);
            let group = match gains.sum::<i64>() {
                1.. => 0,
                0 if !shuns_some || self.rng.u8(..4) > 0 => 1,
                _ => 2,
            };
            groups[group].push(transition.index());
        }
        groups.retain(|group| !group.is_empty());
        let longest = if self.rng.u8(..3) == 0 { 0 } else { (length / 32).ilog2() };
        let burst = 1 << self.rng.u32(..=longest);
        Ok(Manner { groups, is_strict: self.rng.u8(..3) == 0, burst, is_tidy: self.rng.bool() })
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
