//! Whether one marking can be reached, as workflows and planners ask. A *target* is an interval for
//! each place, most of them with an end.
//!
//! One search goes forwards, and one backwards from an exact target. Each gives half its steps to
//! ruling out transitions, which alone refutes whatever continuous reachability does.

mod search;
#[cfg(test)]
mod tests;

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::shared::{Repeat, Witness};
use crate::formula::{Node, Term, Terms};
use crate::net::Net;
use crate::reduction;
use crate::structure::Interval;
use search::Search;

/// The target of a question, if it is an `EF` that has one.
pub(crate) fn target_of(question: Term, terms: &Terms, net: &Net) -> Option<Vec<Interval>> {
    let Node::Until { hold: Term::TRUE, goal } = terms[question] else { return None };
    let limited = |part: Term| match &terms[part] {
        Node::Atom(atom) if part.is_negated() => (atom.terms.len() == 1).then_some(0),
        Node::Atom(atom) => (atom.terms.len() == 1 || atom.bound == 0).then_some(atom.terms.len()),
        _ => None,
    };
    if 2 * terms.conjuncts(goal).map(limited).sum::<Option<usize>>()? <= net.places().len() {
        return None;
    }
    let mut target = Vec::from_iter(net.places().map(|place| (0, net.capacity(place))));
    for part in terms.conjuncts(goal) {
        let Node::Atom(atom) = &terms[part] else { return None };
        for &(place, weight) in &atom.terms {
            let most =
                u32::try_from(atom.bound.div_euclid(weight.into())).ok().filter(|_| weight > 0)?;
            let interval = &mut target[place.index()];
            match part.is_negated() {
                true => interval.0 = interval.0.max(most.checked_add(1)?),
                false => interval.1 = Some(interval.1.map_or(most, |other| other.min(most))),
            }
        }
    }
    target.iter().all(|&(least, most)| most.is_none_or(|most| least <= most)).then_some(target)
}

pub(crate) struct Pursuit {
    forwards: Search,
    /// With the net in which each firing runs backwards.
    backwards: Option<(Search, Net)>,
}

impl Pursuit {
    pub(crate) fn new(net: &Net, target: Vec<Interval>, meter: &Meter) -> Metered<Self> {
        let start = net.initial_marking();
        let exact = |&(least, most): &Interval| most.filter(|&most| most == least);
        let end: Option<Vec<u32>> = target.iter().map(exact).collect();
        let forwards = Search::new(net, start, target, meter)?;
        meter.fits(2 * forwards.bytes() + reduction::bytes(net))?;
        let backwards = end.and_then(|end| Some((end, net.reversed()?))).map(|(end, reversed)| {
            let target = start.iter().map(|&tokens| (tokens, Some(tokens))).collect();
            Ok((Search::new(&reversed, &end, target, meter)?, reversed))
        });
        Ok(Self { forwards, backwards: backwards.transpose()? })
    }

    pub(crate) fn bytes(&self) -> usize {
        let backwards =
            self.backwards.iter().map(|(search, net)| search.bytes() + reduction::bytes(net));
        self.forwards.bytes() + backwards.sum::<usize>()
    }

    /// Goes on for about `steps`. An answer is a run to the target, or that there is none.
    pub(crate) fn advance(
        &mut self,
        net: &Net,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Option<Witness>>> {
        let all = self.bytes();
        let backwards = self.backwards.iter_mut().map(|(search, net)| (search, &*net, true));
        let searches =
            Vec::from_iter([(&mut self.forwards, net, false)].into_iter().chain(backwards));
        let steps = steps / searches.len() as u64;
        for (search, net, is_reversed) in searches {
            let end = meter.spent().saturating_add(steps);
            let found = meter.holding(all - search.bytes(), || {
                meter.slice(steps / 2, || search.narrow(meter))?;
                meter.slice(end.saturating_sub(meter.spent()), || search.run(net, meter))
            })?;
            if let Some(mut run) = found {
                run.iter_mut().filter(|_| is_reversed).for_each(|run| run.reverse());
                let repeat = |(transition, times)| Repeat { transitions: vec![transition], times };
                let witness = |run: Vec<_>| Witness {
                    stem: run.into_iter().map(repeat).collect(),
                    cycle: Vec::new(),
                };
                return Ok(Some(run.map(witness)));
            }
        }
        Ok(None)
    }
}
