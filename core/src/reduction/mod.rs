//! Structural reductions: a smaller net, and a formula that has the same value in it.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | [Draft] | The net while the rules change it |
//! | [Link](draft::Link) | An arc of the draft. Capacities and inhibitor arcs are both its *limit*. |
//! | Taker, giver | A transition that needs tokens of a place; one that gives it some |
//! | Blocking place | One on which some transition has a limit |
//! | [Class] | The formulas whose values a rule keeps |
//! | [View](query::Query) | How the formula sees a place. Moving a token within one view changes no atom. |
//! | Invisible transition | One that changes the total of no view |
//! | [Script](script) | The firings of the user's net that a transition of the draft stands for |

mod agglomerate;
mod cone;
mod dead;
mod draft;
mod equations;
mod merge;
mod places;
mod query;
mod script;
mod shares;
#[cfg(test)]
mod tests;
mod transitions;

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::formula::{Term, Terms};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::structure::Start;
use draft::Draft;
use query::Class;

pub(crate) use equations::{Equation, Equations};
pub(crate) use script::Scripts;
pub(crate) use shares::Test;

/// The rules stop after this many steps for each place, transition and arc, so that they take
/// linear time on a net where each change allows just one more.
const STEPS_PER_ELEMENT: u64 = 32;
/// A small net gets this many besides.
const SPARE_STEPS: u64 = 200_000;
/// Once those are spent, the rules also stop when all together remove less than this part.
const LEAST_GAIN_DIVISOR: usize = 32;

/// What a reduced net is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// The value of the formula in the initial marking.
    Verdict,
    /// The witness of a temporal operator. That operator stays the root, and each transition has a
    /// script.
    Trace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    Dead,
    Cone,
    Constant,
    Sink,
    Duplicate,
    Parallel,
    HeadStart,
    Post,
    Pre,
    Cycle,
    Twins,
    Shortcut,
}

impl Rule {
    /// Those that remove much at little cost come first.
    const ALL: [Self; 12] = [
        Self::Dead,
        Self::Cone,
        Self::Constant,
        Self::Sink,
        Self::Duplicate,
        Self::Parallel,
        Self::HeadStart,
        Self::Post,
        Self::Pre,
        Self::Cycle,
        Self::Twins,
        Self::Shortcut,
    ];

    fn keeps(self, class: Class) -> bool {
        match self {
            Self::Dead | Self::Constant | Self::Sink => true,
            Self::Duplicate | Self::Parallel | Self::Twins => true,
            Self::Cone | Self::HeadStart | Self::Post | Self::Pre | Self::Cycle => {
                class != Class::Everything
            }
            Self::Shortcut => matches!(class, Class::Reachability | Class::Deadlock),
        }
    }

    /// After a merge, what a firing stands for depends on where the tokens really are.
    fn has_scripts(self) -> bool {
        !matches!(self, Self::Cycle | Self::Twins)
    }

    /// It spends steps only where the draft is whole, so it can be cut short.
    fn apply(self, draft: &mut Draft, meter: &Meter) -> Metered<()> {
        meter.spend(draft.size() / 3 + draft.places.len() / 16 + draft.transitions.len() / 16)?;
        meter.fits(draft.bytes())?;
        match self {
            Self::Dead => draft.remove_dead(),
            Self::Cone => draft.keep_cone(),
            Self::Constant => draft.remove_constants(),
            Self::Sink => draft.remove_sinks(),
            Self::Duplicate => draft.remove_duplicates(meter)?,
            Self::Parallel => draft.remove_parallels(),
            Self::HeadStart => draft.give_head_start(),
            Self::Post => draft.agglomerate(agglomerate::Side::Takers, meter)?,
            Self::Pre => draft.agglomerate(agglomerate::Side::Givers, meter)?,
            Self::Cycle => draft.merge_cycles(),
            Self::Twins => draft.merge_twins(meter)?,
            Self::Shortcut => draft.remove_shortcuts(meter)?,
        }
        Ok(())
    }
}

/// A net and a formula that has, in its initial marking, the value of the one they were made from.
pub(crate) struct Reduced {
    pub(crate) net: Net,
    pub(crate) terms: Terms,
    pub(crate) root: Term,
    pub(crate) scripts: Scripts,
}

/// The places, transitions and arcs of a net.
pub(crate) fn size(net: &Net) -> usize {
    net.places().len() + net.transitions().map(|t| 1 + net.arcs(t).len()).sum::<usize>()
}

/// About the heap of a net without names.
pub(crate) fn bytes(net: &Net) -> usize {
    48 * size(net)
}

/// Whether only the rules that keep all of CTL hold for `root`.
pub(crate) fn needs_every_step(terms: &Terms, root: Term) -> bool {
    Class::of(terms, root) == Class::Everything
}

/// Whether `root` asks only which markings are reachable, dead ones included.
pub(crate) fn is_reachability(terms: &Terms, root: Term) -> bool {
    matches!(Class::of(terms, root), Class::Reachability | Class::Deadlock)
}

/// Applies the rules until none changes anything. `most` gives the bounds of places that are known.
/// `None` says that no rule is proved for an operator of the formula.
pub(crate) fn reduce(
    net: &Net,
    most: impl Fn(PlaceId) -> Option<u32>,
    (terms, root): (&Terms, Term),
    need: Need,
    meter: &Meter,
) -> Metered<Option<Reduced>> {
    let Some(mut draft) = Draft::new(net, &Start::of(net), (terms, root), need, meter)? else {
        return Ok(None);
    };
    for (place, id) in draft.places.iter_mut().zip(net.places()) {
        place.most = place.most.min(most(id).map_or(u64::MAX, u64::from));
    }
    let rules: Vec<_> =
        Rule::ALL.into_iter().filter(|rule| need == Need::Verdict || rule.has_scripts()).collect();
    draft.settle(&rules, meter)?;
    draft.finish(net, meter).map(Some)
}

/// The transitions that matter to `root`, in order. Without the others it keeps its value in every
/// marking of `start`, and in all that those reach. For every marking of the net, start from no
/// tokens and vary every place.
///
/// Only `root` as a whole keeps its value, and its subformulas need not.
fn essential_transitions(
    net: &Net,
    start: &Start,
    (terms, root): (&Terms, Term),
    meter: &Meter,
) -> Metered<Vec<TransitionId>> {
    let Some(mut draft) = Draft::new(net, start, (terms, root), Need::Verdict, meter)? else {
        return Ok(net.transitions().collect());
    };
    // Dead transitions come first: without the others, some that fire would seem dead.
    for rule in [Rule::Dead, Rule::Cone, Rule::Duplicate] {
        if rule.keeps(draft.query.class) {
            rule.apply(&mut draft, meter)?;
        }
    }
    Ok(draft.live().map(|(index, _)| TransitionId::new(index as u32)).collect())
}

/// A net with the same places and fewer transitions. There `root` has the value that it has in
/// `net`, in each marking in which only the `varied` places differ from the initial one. It is
/// `None` if all transitions matter, or if the net is too small to gain.
pub(crate) fn essential(
    net: &Net,
    varied: &[PlaceId],
    (terms, root): (&Terms, Term),
    meter: &Meter,
) -> Option<Net> {
    const FEW_TRANSITIONS: usize = 20;
    if net.transitions().len() <= FEW_TRANSITIONS {
        return None;
    }
    let mut start = Start { marking: net.initial_marking().to_vec(), varied: varied.to_vec() };
    varied.iter().for_each(|place| start.marking[place.index()] = 0);
    // Whatever fails here fails again for the caller, who then says why.
    let kept = essential_transitions(net, &start, (terms, root), meter).ok()?;
    (kept.len() < net.transitions().len()).then(|| net.with_only(&kept))
}

impl Draft {
    /// Applies `rules` in turns, and query reduction between them, until nothing changes or the
    /// steps for a net of this size are spent.
    fn settle(&mut self, rules: &[Rule], meter: &Meter) -> Metered<()> {
        let steps = SPARE_STEPS + STEPS_PER_ELEMENT * self.size() as u64;
        let start = meter.spent();
        meter.slice(steps, || {
            let (mut unchanged, mut size) = (0, usize::MAX);
            for (index, rule) in rules.iter().enumerate().cycle() {
                if index == 0 {
                    let gain = core::mem::replace(&mut size, self.size()).saturating_sub(size);
                    if meter.spent() - start > SPARE_STEPS && gain < size / LEAST_GAIN_DIVISOR {
                        break;
                    }
                }
                self.update_query(meter)?;
                if unchanged == rules.len() || self.query.root.as_constant().is_some() {
                    break;
                }
                let before = self.changes;
                if rule.keeps(self.query.class) {
                    rule.apply(self, meter)?;
                }
                unchanged = if self.changes == before { unchanged + 1 } else { 0 };
            }
            Ok(())
        })?;
        self.update_query(meter)
    }
}
