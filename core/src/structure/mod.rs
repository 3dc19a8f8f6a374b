//! What a net's structure proves about the markings that it can reach.

mod analysis;
pub(crate) mod care;
mod combinations;
mod equation;
mod exclusion;
mod flows;
mod invariants;
mod linear;
mod liveness;
mod ranking;
mod start;
mod survey;

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::id::TransitionId;
use crate::net::Net;

pub(crate) use analysis::Structure;
pub(crate) use equation::{Answer, Clauses, Constraint, Literal, Separation, Separator};
pub(crate) use equation::{
    Approach, Ceiling, Estimate, Interval, Rigour, StateEquation, recurrent,
};
pub(crate) use exclusion::Exclusion;
pub use invariants::{Invariant, Invariants};
pub(crate) use liveness::{leading_classes, stranded};
pub(crate) use ranking::Ranking;
pub(crate) use start::Start;
pub(crate) use survey::Survey;

/// The transitions that may ever fire from `marking`. The others need more tokens in some place
/// than it holds, and only they could raise it.
pub(crate) fn may_fire(net: &Net, marking: &[u32], meter: &Meter) -> Metered<Vec<TransitionId>> {
    let mut waiting = vec![Vec::new(); marking.len()];
    let (mut lacking, mut found) = (vec![0; net.transitions().len()], Vec::new());
    for transition in net.transitions() {
        meter.spend(1)?;
        for arc in net.arcs(transition).iter().filter(|arc| arc.takes > marking[arc.place.index()])
        {
            waiting[arc.place.index()].push(transition);
            lacking[transition.index()] += 1;
        }
        if lacking[transition.index()] == 0 {
            found.push(transition);
        }
    }
    let mut next = 0;
    while let Some(&transition) = found.get(next) {
        next += 1;
        for arc in net.arcs(transition).iter().filter(|arc| arc.effect() > 0) {
            for helped in core::mem::take(&mut waiting[arc.place.index()]) {
                lacking[helped.index()] -= 1;
                if lacking[helped.index()] == 0 {
                    found.push(helped);
                }
            }
        }
    }
    found.sort_unstable();
    Ok(found)
}
