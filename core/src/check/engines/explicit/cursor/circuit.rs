//! The values of state formulas, kept up to date. A change of a place goes to the comparisons that
//! read it, and on from there only where a value flips.

use alloc::vec;
use alloc::vec::Vec;

use super::counts::{Counts, Follower};
use super::wiring::Lists;
use crate::formula::{Node, Term, Terms};
use crate::id::PlaceId;

/// No gate, or no input.
const NONE: u32 = u32::MAX;

/// One state formula without its sign.
struct Gate {
    term: Term,
    /// What the sum of a comparison or remainder lacks to reach its constant. For a conjunction,
    /// minus the number of false operands.
    slack: i128,
    /// That of a remainder.
    modulus: Option<u32>,
    holds: bool,
}

impl Gate {
    #[inline]
    fn value(&self) -> bool {
        self.modulus.map_or(self.slack >= 0, |modulus| self.slack % i128::from(modulus) == 0)
    }
}

pub(super) struct Circuit {
    root: Term,
    gates: Vec<Gate>,
    gate_of_term: Vec<u32>,
    /// The places that are read.
    inputs: Vec<PlaceId>,
    input_of_place: Vec<u32>,
    /// For each input, the gates that read it and their weights.
    readers: Lists<(u32, i64)>,
    /// For each gate, the conjunctions that it is in, and whether it is negated there.
    users: Lists<(u32, bool)>,
}

impl Circuit {
    pub(super) fn new(places: usize) -> Self {
        Self {
            root: Term::TRUE,
            gates: Vec::new(),
            gate_of_term: Vec::new(),
            inputs: Vec::new(),
            input_of_place: vec![NONE; places],
            readers: Lists::new(0, &[]),
            users: Lists::new(0, &[]),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.gates[..])
            + size_of_val(&self.gate_of_term[..])
            + self.readers.bytes()
            + self.users.bytes()
    }

    /// Replaces the gates by those of `root`, at a cost that depends on the two formulas alone.
    pub(super) fn build(&mut self, terms: &Terms, root: Term, counts: &mut Counts) {
        if core::mem::replace(&mut self.root, root.positive()) == root.positive() {
            return;
        }
        while counts.next_change(Follower::Circuit).is_some() {}
        for place in self.inputs.drain(..) {
            self.input_of_place[place.index()] = NONE;
            counts.listen(Follower::Circuit, place, false);
        }
        self.gates.drain(..).for_each(|gate| self.gate_of_term[gate.term.index()] = NONE);
        self.gate_of_term.resize(self.gate_of_term.len().max(root.index() + 1), NONE);

        let (mut readers, mut users) = (Vec::new(), Vec::new());
        for term in terms.below(root).into_iter().filter(|&term| terms.depth(term) == 0) {
            let index = self.gates.len() as u32;
            let mut read = |place: PlaceId, weight: i64| {
                let input = &mut self.input_of_place[place.index()];
                if *input == NONE {
                    *input = self.inputs.len() as u32;
                    self.inputs.push(place);
                    counts.listen(Follower::Circuit, place, true);
                }
                readers.push((*input, (index, weight)));
                i128::from(weight) * i128::from(counts.marking()[place.index()])
            };
            let (slack, modulus) = match &terms[term] {
                Node::Atom(atom) => {
                    let sum: i128 = atom.terms.iter().map(|&(p, weight)| read(p, weight)).sum();
                    (atom.bound - sum, None)
                }
                Node::Remainder(atom) => {
                    let sum: i128 = atom.terms.iter().map(|&(p, w)| read(p, w.into())).sum();
                    (i128::from(atom.remainder) - sum, Some(atom.modulus))
                }
                Node::Next(_) | Node::Until { .. } | Node::Release { .. } => {
                    unreachable!("is no state formula")
                }
                Node::Control(_) | Node::Accepted(_) => unreachable!("is no state formula"),
                conjunction @ (Node::True | Node::And(_)) => {
                    let mut slack = 0;
                    for operand in conjunction.operands() {
                        let gate = self.gate_of_term[operand.index()];
                        users.push((gate, (index, operand.is_negated())));
                        slack -=
                            i128::from(self.gates[gate as usize].holds == operand.is_negated());
                    }
                    (slack, None)
                }
            };
            let gate = Gate { term, slack, modulus, holds: false };
            self.gates.push(Gate { holds: gate.value(), ..gate });
            self.gate_of_term[term.index()] = index;
        }
        counts.touches += 16 * self.gates.len() + 6 * (readers.len() + users.len());
        self.readers = Lists::new(self.inputs.len(), &readers);
        self.users = Lists::new(self.gates.len(), &users);
    }

    #[inline]
    pub(super) fn reads(&self, place: PlaceId) -> bool {
        self.input_of_place[place.index()] != NONE
    }

    #[inline]
    pub(super) fn holds(&mut self, term: Term, counts: &mut Counts) -> Option<bool> {
        Some(self.gate(term, counts)?.holds != term.is_negated())
    }

    #[inline]
    pub(super) fn slack(&mut self, term: Term, counts: &mut Counts) -> Option<i128> {
        Some(self.gate(term, counts)?.slack)
    }

    #[inline]
    fn gate(&mut self, term: Term, counts: &mut Counts) -> Option<&Gate> {
        let index = *self.gate_of_term.get(term.index()).filter(|&&index| index != NONE)?;
        if counts.has_changes(Follower::Circuit) {
            self.catch_up(counts);
        }
        Some(&self.gates[index as usize])
    }

    fn catch_up(&mut self, counts: &mut Counts) {
        while let Some((place, before, now)) = counts.next_change(Follower::Circuit) {
            let change = i64::from(before) - i64::from(now);
            let readers = self.readers.get(self.input_of_place[place.index()] as usize);
            for &(gate, weight) in readers {
                let change = i128::from(weight) * i128::from(change);
                counts.touches += add_slack(&mut self.gates, &self.users, gate, change);
            }
        }
    }
}

/// Changes a gate, passes a new value on, and gives the touches.
#[inline]
fn add_slack(gates: &mut [Gate], users: &Lists<(u32, bool)>, index: u32, change: i128) -> usize {
    let gate = &mut gates[index as usize];
    gate.slack += change;
    let holds = gate.value();
    if core::mem::replace(&mut gate.holds, holds) == holds {
        2
    } else {
        pass_on(gates, users, index, holds)
    }
}

fn pass_on(gates: &mut [Gate], users: &Lists<(u32, bool)>, index: u32, holds: bool) -> usize {
    let tell = |&(user, negated): &(u32, bool)| {
        add_slack(gates, users, user, if holds == negated { -1 } else { 1 })
    };
    4 + users.get(index as usize).iter().map(tell).sum::<usize>()
}
