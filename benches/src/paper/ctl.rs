//! The paper's evaluation of CTL: plain fixpoints that end because each place has a capacity.

use std::time::Instant;

use svs_core::{Formula, Net, PlaceId, TransitionId, Vector};

use super::PaperSet;
use super::vector::PaperVector;

/// Evaluates formulas on a net in which each place has a small capacity.
pub struct Evaluation<'n, const N: usize> {
    net: &'n Net,
    /// The markings within the capacities.
    all: PaperVector<N>,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// The most vectors in any iteration of a fixpoint.
    pub peak: usize,
}

/// `count` tokens in `place`, and none elsewhere.
fn only<const N: usize>(place: PlaceId, count: u32) -> Vector<N> {
    let mut vector = Vector::ZERO;
    vector[place.index()] = count;
    vector
}

impl<'n, const N: usize> Evaluation<'n, N> {
    /// Panics on a place without a capacity.
    pub fn new(net: &'n Net) -> Self {
        let overfull = net.places().map(|p| only(p, net.capacity(p).expect("a capacity") + 1));
        let all = PaperVector::new(Vector::ZERO, overfull).expect("it holds the empty marking");
        Self { net, all, deadline: None, peak: 0 }
    }

    /// The markings that satisfy `formula`; `None` if the deadline passed.
    pub fn evaluate(&mut self, formula: &Formula) -> Option<PaperSet<N>> {
        let (all, not) = (PaperSet::from_iter([self.all.clone()]), |f: &Formula| !f.clone());
        let set = match formula {
            Formula::True => all,
            Formula::False => PaperSet::default(),
            Formula::Fireable(transitions) => self.pre(&all, transitions.iter().copied()),
            Formula::Compare(sum) => {
                self.at_most(sum.terms(), sum.bound(), self.all.clone()).into_iter().collect()
            }
            Formula::Not(operand) => all.difference(&self.evaluate(operand)?),
            Formula::And(operands) => operands
                .iter()
                .try_fold(all, |set, f| Some(set.intersection(&self.evaluate(f)?)))?,
            Formula::Or(operands) => operands
                .iter()
                .try_fold(PaperSet::default(), |set, f| Some(self.evaluate(f)?.union(&set)))?,
            Formula::EX(operand) => {
                let target = self.evaluate(operand)?;
                self.pre(&target, self.net.transitions())
            }
            Formula::EF(goal) => {
                let goal = self.evaluate(goal)?;
                self.fixpoint(goal.clone(), |before| goal.union(&before))?
            }
            Formula::EU(hold, goal) => {
                let (hold, goal) = (self.evaluate(hold)?, self.evaluate(goal)?);
                self.fixpoint(goal.clone(), |before| goal.union(&hold.intersection(&before)))?
            }
            Formula::EG(hold) => {
                let (hold, dead) = (self.evaluate(hold)?, self.evaluate(&Formula::Deadlock)?);
                self.fixpoint(hold.clone(), |before| hold.intersection(&dead.union(&before)))?
            }
            Formula::Deadlock => self.evaluate(&!Formula::ex(Formula::True))?,
            Formula::AX(operand) => self.evaluate(&!Formula::ex(not(operand)))?,
            Formula::AF(goal) => self.evaluate(&!Formula::eg(not(goal)))?,
            Formula::AG(hold) => self.evaluate(&!Formula::ef(not(hold)))?,
            Formula::AU(hold, goal) => {
                let fails = Formula::eu(not(goal), not(hold) & not(goal)) | Formula::eg(not(goal));
                self.evaluate(&!fails)?
            }
            other => panic!("the baseline does not know {other:?}"),
        };
        self.is_in_time().then_some(set)
    }

    fn is_in_time(&self) -> bool {
        self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }

    /// Iterates `Y = next(pre(Y))` from `set` until nothing changes.
    fn fixpoint(
        &mut self,
        mut set: PaperSet<N>,
        next: impl Fn(PaperSet<N>) -> PaperSet<N>,
    ) -> Option<PaperSet<N>> {
        while self.is_in_time() {
            self.peak = self.peak.max(set.vectors());
            let new = next(self.pre(&set, self.net.transitions()));
            if new == set {
                return Some(set);
            }
            set = new;
        }
        None
    }

    fn pre(&self, set: &PaperSet<N>, moves: impl Iterator<Item = TransitionId>) -> PaperSet<N> {
        let before = moves.flat_map(|t| set.0.iter().filter_map(move |v| self.pre_vector(v, t)));
        before.take_while(|_| self.is_in_time()).collect()
    }

    /// Each bound fired backwards, cut by the transition's guard and the capacities.
    fn pre_vector(&self, vector: &PaperVector<N>, t: TransitionId) -> Option<PaperVector<N>> {
        let arcs = self.net.arcs(t);
        let before = |bound: &Vector<N>| {
            let mut bound = *bound;
            for arc in arcs {
                let count = &mut bound[arc.place.index()];
                *count = (*count).max(arc.gives) - arc.gives + arc.takes;
            }
            bound
        };
        let blocked = arcs.iter().filter_map(|arc| Some(only(arc.place, arc.blocked_from? as u32)));
        let exclude = vector.exclude.iter().map(before).chain(blocked);
        PaperVector::new(before(&vector.include), exclude)?.intersection(&self.all)
    }

    /// The markings of `within` whose weighted `terms` add up to at most `room`.
    fn at_most(
        &self,
        terms: &[(PlaceId, i64)],
        room: i128,
        within: PaperVector<N>,
    ) -> Vec<PaperVector<N>> {
        let [(place, weight), ref rest @ ..] = *terms else {
            return if room >= 0 { vec![within] } else { Vec::new() };
        };
        let with_count = |count: u32| {
            let slab = PaperVector::new(only(place, count), [only(place, count + 1)])?;
            let room = room - i128::from(weight) * i128::from(count);
            Some(self.at_most(rest, room, slab.intersection(&within)?))
        };
        (0..).map_while(with_count).flatten().collect()
    }
}
