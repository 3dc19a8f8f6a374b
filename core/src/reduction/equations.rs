//! Reductions that keep count of the reachable markings, after Berthomieu, Le Botlan and Dal Zilio,
//! *Counting Petri net markings from reduction equations* (2020).
//!
//! Each place that goes leaves an equation: it is a constant, it is another place plus a constant, or
//! it is a part of a sum. The user's net reaches just the solutions for the reduced net's markings.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

use super::draft::{Draft, Substitution};
use super::shares::Shares;
use super::{LEAST_GAIN_DIVISOR, Need, Rule, SPARE_STEPS};
use crate::budget::{Meter, Metered};
use crate::formula::{Term, Terms};
use crate::graph::components;
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::Start;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Equation {
    Constant,
    Parallel,
    /// Places among which single tokens move freely hold any shares of their sum.
    Cycle,
    /// So do `p` and `q`, if `q` starts empty and gets tokens only by a move from `p`: that move
    /// can always wait until its token is taken from `q`.
    Chain,
}

impl Equation {
    pub(crate) const ALL: [Self; 4] = [Self::Constant, Self::Parallel, Self::Cycle, Self::Chain];
}

/// A reduced net, and how its markings stand for those of the user's net.
pub(crate) struct Equations {
    pub(crate) net: Net,
    /// What each *variable* stands for. The places of the reduced net come first, and then constants.
    pub(crate) shares: Vec<Shares>,
    pub(crate) constants: Vec<u32>,
    /// For each place of the user's net, its variable.
    pub(crate) variables: Vec<usize>,
}

impl Equations {
    pub(crate) fn of(net: &Net, kinds: &[Equation], meter: &Meter) -> Metered<Self> {
        let no_formula = (&Terms::new(), Term::TRUE);
        let draft = Draft::new(net, &Start::of(net), no_formula, Need::Verdict, meter)?;
        let mut draft = draft.expect("a constant is in every class");
        let mut shares: Vec<_> = net.places().map(Shares::of).collect();
        let (mut constants, start) = (Vec::new(), meter.spent());
        loop {
            let (changes, size) = (draft.changes, draft.size());
            Rule::Dead.apply(&mut draft, meter)?;
            for &kind in kinds {
                draft.remove_idle();
                draft.equate(kind, &mut shares, &mut constants, meter)?;
            }
            draft.remove_idle();
            Rule::Duplicate.apply(&mut draft, meter)?;
            let is_slow = size.saturating_sub(draft.size()) < size / LEAST_GAIN_DIVISOR;
            if draft.changes == changes || (is_slow && meter.spent() - start > SPARE_STEPS) {
                break;
            }
        }
        let (constants, fixed): (Vec<_>, Vec<_>) = constants.into_iter().unzip();
        let kept = draft.kept().map(|place| take(&mut shares[place]));
        let (mut shares, mut variables): (Vec<_>, _) =
            (kept.chain(fixed).collect(), vec![0; net.places().len()]);
        for (variable, shares) in shares.iter_mut().enumerate() {
            shares.sort(&mut |place: PlaceId| variables[place.index()] = variable);
        }
        Ok(Self { net: draft.finish(net, meter)?.net, shares, constants, variables })
    }

    pub(crate) fn bytes(&self) -> usize {
        super::bytes(&self.net) + 160 * self.variables.len()
    }
}

impl Draft {
    /// Removes the transitions that change nothing.
    fn remove_idle(&mut self) {
        let idle = self.live().filter(|(_, t)| t.links.iter().all(|link| link.effect() == 0));
        Vec::from_iter(idle.map(|(index, _)| index)).into_iter().for_each(|t| self.remove(t));
    }

    /// Removes places by one kind of equation, and moves their shares.
    fn equate(
        &mut self,
        kind: Equation,
        shares: &mut [Shares],
        constants: &mut Vec<(u32, Shares)>,
        meter: &Meter,
    ) -> Metered<()> {
        let before: Vec<usize> = self.kept().collect();
        let mut moves = match kind {
            Equation::Constant => Rule::Constant.apply(self, meter).map(|()| Vec::new())?,
            Equation::Parallel => Rule::Parallel.apply(self, meter).map(|()| Vec::new())?,
            Equation::Cycle | Equation::Chain => self.moves(),
        };
        meter.spend(self.size() / 4 + 2 * moves.len())?;
        if kind == Equation::Chain {
            moves.retain(|&(_, to)| {
                let place = &self.places[to];
                (place.tokens, place.raisers) == (0, 1)
                    && self.users(to).filter(|(_, link)| link.gives > 0).count() == 1
            });
            moves.extend(Vec::from_iter(moves.iter().map(|&(from, to)| (to, from))));
        }
        let into = components(self.places.len(), moves);
        self.merge(&into);
        for place in before {
            match self.places[place].substitution {
                Substitution::Kept => {}
                Substitution::Above(other, extra) => {
                    let own = take(&mut shares[place]);
                    shares[other].accompany(own, extra);
                }
                Substitution::Count(_) if into[place] != place => {
                    let own = take(&mut shares[place]);
                    shares[into[place]].join(own);
                }
                Substitution::Count(count) => constants.push((count, take(&mut shares[place]))),
            }
        }
        Ok(())
    }
}
