//! The evidence for each temporal operator of a claim: where it holds, and for an until how far the
//! goal is.

use alloc::vec;
use alloc::vec::Vec;

use super::Reached;
use super::rank::Draft;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::Set;
use crate::engines::{Engine, Side};
use crate::id::TransitionId;
use crate::proof::Unproved;
use crate::proof::claim::{Claim, Operator, Temporal};
use crate::proof::predicate::{Predicate, Predicates};

/// Where a claim holds, and the same for its operands, in their order.
struct Truth {
    set: Set,
    operands: Vec<Truth>,
}

impl Reached<'_> {
    /// Fills in the evidence that `claim` holds in the markings of `wanted`, on the runs that keep
    /// within `universe`.
    pub(in crate::proof) fn justify(
        &mut self,
        claim: &mut Claim,
        (wanted, universe): (Set, Set),
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Result<(), Unproved> {
        self.diagram.use_grid(&self.grid);
        let truth = self.truth(claim, universe, predicates, meter)?;
        if !self.diagram.is_subset(&wanted, &truth.set, meter)? {
            return Err(Unproved::False);
        }
        self.fill(claim, &truth, (wanted, universe), predicates, meter)
    }

    fn truth(
        &mut self,
        claim: &Claim,
        universe: Set,
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Truth> {
        let operands: Vec<&Claim> = match claim {
            Claim::State(_) => Vec::new(),
            Claim::And(parts) | Claim::Or(parts) => parts.iter().collect(),
            Claim::Temporal(it) => [&it.hold, &it.goal].into(),
        };
        let operands = operands.into_iter().map(|it| self.truth(it, universe, predicates, meter));
        let operands: Vec<Truth> = operands.collect::<Metered<_>>()?;
        let mut sets = operands.iter().map(|operand| operand.set);
        let set = match claim {
            Claim::State(formula) => {
                let predicate = predicates.state(self.net, formula, meter)?;
                let set = self.set(predicates, predicate, meter)?;
                self.and(set, universe, meter)?
            }
            Claim::And(_) => sets.try_fold(universe, |all, set| self.and(all, set, meter))?,
            Claim::Or(_) => sets.try_fold(Set::NOTHING, |any, set| self.or(any, set, meter))?,
            Claim::Temporal(it) if !it.is_universal => {
                self.on_some_run(it.operator, [operands[0].set, operands[1].set], universe, meter)?
            }
            // No run does the opposite. That swaps the operands, and until with release.
            Claim::Temporal(it) => {
                let not_hold = self.and(universe, !operands[0].set, meter)?;
                let not_goal = self.and(universe, !operands[1].set, meter)?;
                let (operator, sets) = match it.operator {
                    Operator::Next => (Operator::Next, [not_hold, not_goal]),
                    Operator::Until => (Operator::Release, [not_goal, not_hold]),
                    Operator::Release => (Operator::Until, [not_goal, not_hold]),
                };
                let opposite = self.on_some_run(operator, sets, universe, meter)?;
                self.and(universe, !opposite, meter)?
            }
        };
        Ok(Truth { set, operands })
    }

    fn on_some_run(
        &mut self,
        operator: Operator,
        [hold, goal]: [Set; 2],
        universe: Set,
        meter: &Meter,
    ) -> Metered<Set> {
        let moves = &self.transitions.clone();
        match operator {
            Operator::Next => self.before(universe, moves, goal, meter),
            Operator::Until => self.diagram.saturate(&goal, &hold, moves, Side::Certain, meter),
            Operator::Release => {
                let live = self.before(universe, moves, universe, meter)?;
                let (ends, mut set) = (self.or(goal, !live, meter)?, hold);
                loop {
                    let goes_on = self.before(set, moves, set, meter)?;
                    let stays = self.or(goes_on, ends, meter)?;
                    match self.and(set, stays, meter)? {
                        same if same == set => return Ok(set),
                        smaller => set = smaller,
                    }
                }
            }
        }
    }

    /// `wanted` lies within the claim's truth. An operator that is wanted nowhere gets no evidence.
    fn fill(
        &mut self,
        claim: &mut Claim,
        truth: &Truth,
        (mut wanted, universe): (Set, Set),
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Result<(), Unproved> {
        match claim {
            _ if wanted == Set::NOTHING => {}
            Claim::State(_) => {}
            Claim::And(parts) => {
                for (part, truth) in parts.iter_mut().zip(&truth.operands) {
                    self.fill(part, truth, (wanted, universe), predicates, meter)?;
                }
            }
            Claim::Or(parts) => {
                let mut parts = Vec::from_iter(parts.iter_mut().zip(&truth.operands));
                parts.sort_by_key(|part| !matches!(part.0, Claim::State(_)));
                for (part, truth) in parts {
                    let own = self.and(wanted, truth.set, meter)?;
                    self.fill(part, truth, (own, universe), predicates, meter)?;
                    wanted = self.and(wanted, !own, meter)?;
                }
            }
            Claim::Temporal(it) => {
                self.fill_temporal(it, truth, (wanted, universe), predicates, meter)?
            }
        }
        Ok(())
    }

    /// Moves that are enough to take each marking one step on. Each of `ways` has some markings, the
    /// transitions that may serve them, and where those must lead.
    fn moves(
        &mut self,
        ways: &[(Set, &[TransitionId], Set)],
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Vec<(TransitionId, Predicate)>> {
        let open = ways.iter().try_fold(Set::NOTHING, |all, way| self.or(all, way.0, meter))?;
        let (net, mut left, mut moves) = (self.net, open, Vec::new());
        for alike in self.transitions.clone().chunk_by(|&a, &b| net.origin(a) == net.origin(b)) {
            let mut good = Set::NOTHING;
            for &(from, serving, to) in ways {
                let own = Vec::from_iter(alike.iter().copied().filter(|it| serving.contains(it)));
                let before = self.before(from, &own, to, meter)?;
                good = self.or(good, before, meter)?;
            }
            let new = self.and(good, left, meter)?;
            if new != Set::NOTHING {
                // It must be taken where no earlier one is, and must not where it leads astray.
                let enabled = self.before(open, alike, Set::EVERYTHING, meter)?;
                let astray = self.and(enabled, !good, meter)?;
                let care = self.or(new, astray, meter)?;
                moves
                    .push((net.origin(alike[0]), self.predicate((good, care), predicates, meter)?));
                left = self.and(left, !new, meter)?;
            }
        }
        Ok(moves)
    }

    fn fill_temporal(
        &mut self,
        it: &mut Temporal,
        truth: &Truth,
        (wanted, universe): (Set, Set),
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Result<(), Unproved> {
        let (mut set, goal, mut phases) = (truth.set, truth.operands[1].set, Vec::new());
        if it.operator == Operator::Until {
            let sets = [goal, truth.set, wanted];
            phases = match it.is_universal {
                true => self.rank_all_runs(sets, None, meter)?,
                false => self.rank_some_run(sets, meter)?,
            };
            set = phases.last().map_or(goal, |last| last.0);
            it.rank = self.phases(&phases, predicates, meter)?;
        }
        if !it.is_universal {
            let all = &self.transitions.clone()[..];
            let ways = match it.operator {
                Operator::Next => vec![(set, all, goal)],
                Operator::Release => vec![(self.and(set, !goal, meter)?, all, set)],
                Operator::Until => {
                    let way = |pair: &'_ [Draft]| {
                        Ok((self.and(pair[1].0, !pair[0].0, meter)?, pair[1].0))
                    };
                    let sets: Vec<_> = phases.windows(2).map(way).collect::<Metered<_>>()?;
                    sets.into_iter()
                        .zip(&phases[1..])
                        .map(|(sets, it)| (sets.0, &it.2[..], sets.1))
                        .collect()
                }
            };
            it.moves = self.moves(&ways, predicates, meter)?;
        }
        it.set = self.predicate((set, universe), predicates, meter)?;
        let (for_hold, for_goal) = match it.operator {
            Operator::Next => (Set::NOTHING, goal),
            Operator::Until => (self.and(set, !goal, meter)?, goal),
            Operator::Release => (set, self.and(set, goal, meter)?),
        };
        self.fill(&mut it.hold, &truth.operands[0], (for_hold, universe), predicates, meter)?;
        self.fill(&mut it.goal, &truth.operands[1], (for_goal, universe), predicates, meter)
    }
}
