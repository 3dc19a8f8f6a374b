//! Proofs for a shield, as its tables have it.
//!
//! The tables need only be right in the markings that the net reaches without a shield. So an
//! invariant of that net is found in which they do all that they should. Its part where their
//! verdict is true is then an invariant of the shielded net.

use alloc::vec;
use alloc::vec::Vec;

use super::claim::{Claim, Operator};
use super::predicate::{Predicate, Predicates};
use super::safety::{self, Reaching};
use super::{Proof, Starts, Unproved, lemmas};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::formula::Formula;
use crate::id::TransitionId;
use crate::net::{Net, TransitionKind};

/// The reachable markings are given up once a turn of this many steps has not found them.
const LONGEST_TURN: u64 = 50_000_000;

/// What a monitor's tables say of one property, as conditions on a marking.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules {
    /// The table of the predicates below.
    pub predicates: Predicates,
    /// The property's verdict is true.
    pub verdict: Predicate,
    /// For each [instance](Net::instances) of the net, that the shield allows it.
    pub allows: Vec<Predicate>,
    /// Instances by their position, each with the condition that it is due.
    pub due: Vec<(usize, Predicate)>,
    /// The monitor moves tokens as the net does.
    pub follows: Predicate,
}

impl Default for Rules {
    /// Those of a shield for a net without transitions, whose verdict is always true.
    fn default() -> Self {
        let (verdict, follows) = (Predicate::TRUE, Predicate::TRUE);
        Self {
            predicates: Predicates::default(),
            verdict,
            allows: Vec::new(),
            due: Vec::new(),
            follows,
        }
    }
}

impl Rules {
    /// Where the tables do what a proof needs: they let no step out of the true markings that the
    /// shielded net can take, refuse none that stays, and call only such steps due as can be forced.
    fn soundness(&mut self, net: &Net, meter: &Meter) -> Metered<Predicate> {
        let Self { predicates, verdict, allows, due, .. } = self;
        let instances = net.instances().count();
        if allows.len() != instances || due.iter().any(|it| it.0 >= instances) {
            return Err(Unknown::ForeignId);
        }
        let is_calm = !predicates.or(due.iter().map(|it| it.1));
        let mut parts = vec![self.follows];
        for (at, instance) in net.instances().enumerate() {
            let (allowed, mut guards) = (allows[at], Vec::new());
            let is_forced = match net.kind(instance) {
                TransitionKind::Clock => is_calm,
                _ => Predicate::TRUE.negate_if(!net.is_uncontrollable(instance)),
            };
            for transition in net.alternatives(instance) {
                let effects = net.arcs(transition).iter().map(|arc| (arc.place, arc.effect()));
                let before = predicates.bytes();
                let stays = predicates.after(*verdict, &Vec::from_iter(effects));
                meter.spend(8 + (predicates.bytes() - before) / 16)?;
                meter.fits(predicates.bytes())?;
                let refusable = predicates.and([!allowed, !is_forced]);
                let is_right = predicates.choose(stays, allowed, refusable);
                guards.push(predicates.enabled(net, transition));
                parts.push(predicates.or([!guards[guards.len() - 1], is_right]));
            }
            let can_fire = predicates.or(guards);
            let is_forcible =
                Predicate::TRUE.negate_if(net.kind(instance) != TransitionKind::Forcible);
            let can_be_forced = predicates.and([can_fire, allowed, is_forcible]);
            parts.extend(
                due.iter().filter(|it| it.0 == at).map(|it| predicates.or([!it.1, can_be_forced])),
            );
        }
        Ok(predicates.and(parts))
    }
}

/// What a shield on a formula promises.
#[derive(Default)]
struct Promises {
    /// What always holds, and what stays within reach. None of them looks ahead.
    keep: Vec<Formula>,
    goals: Vec<Formula>,
    /// How many more there are, of kinds that have no proof.
    others: usize,
}

impl Promises {
    fn add(&mut self, formula: &Formula) {
        match formula {
            _ if !formula.looks_ahead() => self.keep.push(formula.clone()),
            Formula::Controllable { keep, goals } => {
                self.add_kept(keep);
                goals.iter().for_each(|goal| self.add_goal(goal));
            }
            Formula::And(parts) => parts.iter().for_each(|part| self.add(part)),
            Formula::AG(f) | Formula::Fair { operand: f, .. } => self.add(f),
            Formula::EG(f) => self.add_kept(f),
            Formula::EF(goal) => self.add_goal(goal),
            _ => self.others += 1,
        }
    }

    fn add_kept(&mut self, formula: &Formula) {
        match formula {
            _ if !formula.looks_ahead() => self.keep.push(formula.clone()),
            Formula::And(parts) => parts.iter().for_each(|part| self.add_kept(part)),
            _ => self.others += 1,
        }
    }

    fn add_goal(&mut self, goal: &Formula) {
        if goal.looks_ahead() { self.others += 1 } else { self.goals.push(goal.clone()) }
    }
}

impl Proof {
    /// Finds the evidence that the shield with these rules does what `formula` promises, from the
    /// starts in which its verdict is true.
    pub(crate) fn of_shield(
        mut self,
        formula: &Formula,
        mut rules: Rules,
        meter: &Meter,
    ) -> Result<Self, Unproved> {
        let mut promises = Promises::default();
        promises.add(formula);
        let Promises { keep, goals, others } = promises;
        let (net, varied, keep) = (&self.net, &self.varied[..], Formula::And(keep));
        let sound = rules.soundness(net, meter)?;
        let Rules { predicates, verdict, due, .. } = &mut rules;
        let condition = predicates.state(net, &self.condition, meter)?;
        let (starts, reaching) =
            (&Starts::new(net, varied, condition, predicates), &mut Reaching::New);
        let shielded = predicates.and([condition, *verdict]);
        if !lemmas::has_start(&Starts::new(net, varied, shielded, predicates), predicates, meter)? {
            return Err(Unproved::NoStart);
        }
        let good = [sound, predicates.state(net, &keep, meter)?];
        let good = predicates.and(good);
        let good = [predicates.or([!*verdict, good]), starts.tracked(predicates, meter)?];
        let (bad, mut claims) = (!predicates.and(good), vec![Claim::State(keep)]);

        // A rank stands on the reachable markings, and so then must the invariant.
        self.open_promises = others + goals.len() + usize::from(!due.is_empty());
        let needs_ranks = !goals.is_empty() || !due.is_empty();
        let steps = if needs_ranks { LONGEST_TURN } else { safety::FIRST_ROUND };
        let invariant = match reaching.finish((starts, predicates), steps, meter) {
            Ok(reached) if needs_ranks => {
                if reached.set(predicates, bad, meter)? != Set::NOTHING {
                    return Err(Unproved::False);
                }
                let invariant = reached.invariant(predicates, meter)?;
                let safe = reached.set(predicates, *verdict, meter)?;
                for goal in goals {
                    let mut claim =
                        Claim::temporal(Operator::Until, false, Claim::TRUE, Claim::State(goal));
                    if reached.justify(&mut claim, (safe, safe), predicates, meter).is_ok() {
                        claims.push(claim);
                        self.open_promises -= 1;
                    }
                }
                if !due.is_empty() {
                    let instances = Vec::from_iter(net.instances());
                    let steps = |&(at, when): &(usize, Predicate)| {
                        net.alternatives(instances[at]).map(move |transition| (transition, when))
                    };
                    let steps: Vec<(TransitionId, _)> = due.iter().flat_map(steps).collect();
                    self.due_rank =
                        reached.rank_due_steps(&steps, safe, predicates, meter).unwrap_or_default();
                    self.open_promises -= usize::from(!self.due_rank.is_empty());
                }
                invariant
            }
            Err(Unproved::Limit(why @ (Unknown::Steps | Unknown::Stopped))) => {
                return Err(why.into());
            }
            _ => safety::invariant(starts, bad, (predicates, reaching), meter)?,
        };
        let invariant = predicates.and([invariant, *verdict]);
        let invariant = safety::with_domain(invariant, (starts, &[formula]), predicates);
        Ok(Self {
            claim: Claim::And(claims).always(),
            invariant,
            predicates: rules.predicates,
            ..self
        })
    }
}
