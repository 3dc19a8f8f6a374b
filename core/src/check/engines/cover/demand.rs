//! Demands, and sets of them.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Node, Term, Terms};
use crate::id::PlaceId;
use crate::net::Arc;
use crate::structure::Ceiling;

/// The least tokens in some places, in their order. It stands for all markings that have as many.
pub(crate) type Demand = Vec<(PlaceId, u32)>;

/// A goal whose conjunctions multiply out to more cases than this is left to the other engines.
const MOST_CASES: usize = 4096;

/// Demands such that `goal` holds just where one of them is met, if there are such and not too many.
pub(crate) fn demands_of(terms: &Terms, goal: Term, meter: &Meter) -> Metered<Option<Vec<Demand>>> {
    meter.spend(1)?;
    let parts = match (&terms[goal], goal.is_negated()) {
        (Node::Atom(atom), true) if atom.terms.iter().all(|term| term.1 > 0) => {
            // Of a sum, one place must be able to give all that is needed.
            let least = u32::try_from(atom.bound + 1).ok();
            let least = least.filter(|&least| least == 1 || atom.terms.len() == 1);
            return Ok(least.map(|n| atom.terms.iter().map(|term| vec![(term.0, n)]).collect()));
        }
        (Node::And(parts), _) => parts,
        _ => return Ok(None),
    };
    let mut cases = if goal.is_negated() { Vec::new() } else { vec![Demand::new()] };
    for part in parts {
        let Some(own) = demands_of(terms, part.negate_if(goal.is_negated()), meter)? else {
            return Ok(None);
        };
        if goal.is_negated() {
            meter.spend(own.len())?;
            meter.fits(64 * (cases.len() + own.len()))?;
            cases.extend(own);
        } else {
            let count = cases.len().saturating_mul(own.len());
            if count > MOST_CASES {
                return Ok(None);
            }
            let longest = |list: &[Demand]| list.iter().map(Vec::len).max().unwrap_or(0);
            let size = count * (4 + longest(&cases) + longest(&own));
            meter.spend(size / 4)?;
            meter.fits(16 * size)?;
            cases = cases.iter().flat_map(|a| own.iter().map(|b| both(a, b))).collect();
        }
    }
    Ok(Some(cases))
}

fn both(a: &Demand, b: &Demand) -> Demand {
    let mut both = [&a[..], b].concat();
    both.sort_by_key(|&(place, count)| (place, !count));
    both.dedup_by_key(|part| part.0);
    both
}

/// What a marking needs so that a transition has its tokens, and its firing meets `after`.
pub(crate) fn before(after: &[(PlaceId, u32)], arcs: &[Arc]) -> Metered<Demand> {
    let (mut demand, mut rest) =
        (Vec::with_capacity(after.len() + arcs.len()), after.iter().peekable());
    for arc in arcs {
        demand.extend(core::iter::from_fn(|| rest.next_if(|part| part.0 < arc.place)));
        let wanted = rest.next_if(|part| part.0 == arc.place).map_or(0, |part| part.1);
        let count =
            wanted.saturating_sub(arc.gives).checked_add(arc.takes).ok_or(Unknown::Overflow)?;
        if count > 0 {
            demand.push((arc.place, count));
        }
    }
    demand.extend(rest);
    Ok(demand)
}

/// The markings that meet one of some demands, as a tree of the demands' common beginnings.
pub(crate) struct Union {
    /// For each node, its branches in order. The first node is the root.
    branches: Vec<Vec<((PlaceId, u32), u32)>>,
    is_end: Vec<bool>,
}

impl Union {
    pub(crate) fn new() -> Self {
        Self { branches: vec![Vec::new()], is_end: vec![false] }
    }

    pub(crate) fn bytes(&self) -> usize {
        128 * self.branches.len()
    }

    pub(crate) fn insert(&mut self, demand: &[(PlaceId, u32)]) {
        let mut node = 0;
        for &part in demand {
            node = match self.branches[node].binary_search_by_key(&part, |branch| branch.0) {
                Ok(at) => self.branches[node][at].1 as usize,
                Err(at) => {
                    self.branches[node].insert(at, (part, self.is_end.len() as u32));
                    self.branches.push(Vec::new());
                    self.is_end.push(false);
                    self.is_end.len() - 1
                }
            };
        }
        self.is_end[node] = true;
    }

    /// Whether it holds every marking that meets `demand`.
    pub(crate) fn includes(&self, demand: &[(PlaceId, u32)], meter: &Meter) -> Metered<bool> {
        let mut pending = vec![(0, 0)];
        while let Some((node, from)) = pending.pop() {
            if self.is_end[node] {
                return Ok(true);
            }
            meter.spend(1 + (demand.len() - from) / 4)?;
            let mut branches = &self.branches[node][..];
            for (at, &(place, count)) in demand.iter().enumerate().skip(from) {
                branches = &branches[branches.partition_point(|branch| branch.0.0 < place)..];
                let fitting = branches.iter().take_while(|branch| branch.0 <= (place, count));
                pending.extend(fitting.map(|branch| (branch.1 as usize, at + 1)));
            }
        }
        Ok(false)
    }
}

/// The ceilings that the state equation has found. They rule a demand out far sooner than it does.
pub(crate) struct Ceilings {
    /// For each place, the ceilings that it counts in, and its weight.
    by_place: Vec<Vec<(u32, u32)>>,
    /// What each leaves room for.
    rooms: Vec<i128>,
    terms: usize,
}

impl Ceilings {
    pub(crate) fn new(places: usize) -> Self {
        Self { by_place: vec![Vec::new(); places], rooms: Vec::new(), terms: 0 }
    }

    pub(crate) fn bytes(&self) -> usize {
        24 * self.by_place.len() + 32 * self.rooms.len() + 16 * self.terms
    }

    pub(crate) fn insert(&mut self, Ceiling { terms, most }: Ceiling) {
        for &(place, weight) in &terms {
            self.by_place[place.index()].push((self.rooms.len() as u32, weight));
        }
        self.rooms.push(most.into());
        self.terms += terms.len();
    }

    pub(crate) fn rule_out(&mut self, demand: &[(PlaceId, u32)], meter: &Meter) -> Metered<bool> {
        let (mut is_broken, mut effort) = (false, 0);
        // The tokens are taken from the rooms, and then put back.
        for sign in [-1, 1] {
            for &(place, count) in demand {
                for &(ceiling, weight) in &self.by_place[place.index()] {
                    let room = &mut self.rooms[ceiling as usize];
                    *room += sign * i128::from(u64::from(weight) * u64::from(count));
                    is_broken |= *room < 0;
                }
                effort += 1 + self.by_place[place.index()].len();
            }
        }
        meter.spend(effort / 8)?;
        Ok(is_broken)
    }
}
