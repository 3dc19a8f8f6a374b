//! Splits each transition into *alternatives*, which keep the bits of the past up to date.
//!
//! An alternative is the transition within a box of markings, in all of which each bit becomes the
//! same. The boxes of a transition do not overlap, and cover the markings that enable it. So each
//! firing stays one firing, and `EX` and fairness keep their meaning.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Comparison, Memo, Node, Term, Terms, gain};
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::{Net, NetBuilder};

/// The most arcs that splitting may add to a net.
const MOST_ARCS: usize = 1 << 22;

/// About the heap of an arc while the net is built.
const ARC_BYTES: usize = 96;

pub(super) struct Bit<'a> {
    pub(super) place: PlaceId,
    pub(super) update: Update<'a>,
}

/// What a bit becomes. A term is read in the marking before the step.
#[derive(Clone, Copy)]
pub(super) enum Update<'a> {
    Fired(&'a [TransitionId]),
    Always(Term),
    /// The bit may stay as it is over a step that changes no other atom of the term.
    OnChange(Term),
}

impl Update<'_> {
    pub(super) fn without_transition(self) -> Term {
        match self {
            Self::Fired(_) => Term::FALSE,
            Self::Always(term) | Self::OnChange(term) => term,
        }
    }
}

/// The least and the most tokens of a place.
type Range = (u32, Option<u32>);

/// A value, or a place and the count at which to cut the box to come closer to one.
type Outcome = Result<bool, Option<(PlaceId, u32)>>;

/// A box of markings, and what the firing does there to the bits before `next`.
#[derive(Clone, Default)]
struct Case {
    /// Each cut leaves the counts from it on, or those below it.
    cuts: Vec<(PlaceId, u32, bool)>,
    flips: Vec<(PlaceId, i64)>,
    next: usize,
}

pub(super) struct Splitter<'a> {
    pub(super) net: &'a Net,
    pub(super) terms: &'a Terms,
    /// A bit comes after those that its term reads.
    pub(super) bits: &'a [Bit<'a>],
    pub(super) most: &'a dyn Fn(PlaceId) -> Option<u32>,
    pub(super) meter: &'a Meter<'a>,
}

impl Splitter<'_> {
    /// The net with the places of the bits, and with the alternatives of each transition in its order.
    pub(super) fn split_all(&self) -> Metered<Net> {
        let (mut builder, mut arcs) = (self.net.with_only(&[]).to_builder(), 0);
        self.bits.iter().for_each(|_| _ = builder.blank_place(Some(1)));
        let below = |bit: &Bit| self.terms.below(bit.update.without_transition());
        let below: Vec<_> = self.bits.iter().map(below).collect();
        for transition in self.net.transitions() {
            let mut pending = vec![Case::default()];
            let mut is_first = self.net.is_instance(transition);
            while let Some(mut case) = pending.pop() {
                let Some((place, cut)) = self.advance(transition, &mut case, &below)? else {
                    arcs += self.add(&mut builder, (transition, take(&mut is_first)), &case);
                    self.meter.fits(arcs * ARC_BYTES)?;
                    if arcs > MOST_ARCS {
                        return Err(Unknown::Untrackable);
                    }
                    continue;
                };
                let mut upper = case.clone();
                upper.cuts.push((place, cut, true));
                case.cuts.push((place, cut, false));
                pending.extend([upper, case]);
            }
        }
        builder.build().map_err(|_| Unknown::Overflow)
    }

    /// Adds an alternative, and says how many more arcs the net has for it.
    fn add(
        &self,
        builder: &mut NetBuilder,
        (transition, is_first): (TransitionId, bool),
        case: &Case,
    ) -> usize {
        let name = self.net.transition_name(transition);
        let mut copy = builder.copy(name, self.net, transition, |arc| arc);
        if !is_first {
            copy = copy.alternative();
        }
        for &(place, cut, is_upper) in &case.cuts {
            copy = if is_upper { copy.reads(place, cut) } else { copy.inhibited_by(place, cut) };
        }
        for &(bit, change) in &case.flips {
            copy = if change > 0 { copy.gives(bit, 1) } else { copy.takes(bit, 1) };
        }
        if case.cuts.is_empty() { 0 } else { case.cuts.len() + self.net.arcs(transition).len() }
    }

    /// Works out the bits of `case`, up to one for which its box must be cut.
    fn advance(
        &self,
        transition: TransitionId,
        case: &mut Case,
        below: &[Vec<Term>],
    ) -> Metered<Option<(PlaceId, u32)>> {
        let ranges = self.ranges(transition, case);
        let range = |place: PlaceId| ranges.get(&place).copied().unwrap_or(self.whole(place));
        while let Some(&Bit { place, update }) = self.bits.get(case.next) {
            let below = &below[case.next];
            self.meter.spend(4 + 2 * below.len() + ranges.len())?;
            let new = match update {
                Update::Fired(transitions) => Ok(transitions.contains(&transition)),
                Update::OnChange(_)
                    if !below.iter().any(|&t| self.changes(transition, case, t)) =>
                {
                    case.next += 1;
                    continue;
                }
                Update::Always(term) | Update::OnChange(term) => self.value(term, below, &range),
            };
            match (new, range(place)) {
                (Err(cut), _) => return cut.ok_or(Unknown::Untrackable).map(Some),
                (_, (0, Some(1))) => return Ok(Some((place, 1))),
                (Ok(new), (old, _)) if u32::from(new) == old => {}
                (Ok(new), _) => case.flips.push((place, if new { 1 } else { -1 })),
            }
            case.next += 1;
        }
        Ok(None)
    }

    fn whole(&self, place: PlaceId) -> Range {
        (0, if place.index() < self.net.places().len() { (self.most)(place) } else { Some(1) })
    }

    /// The ranges of the places that the transition's guard or the cuts narrow.
    fn ranges(&self, transition: TransitionId, case: &Case) -> HashMap<PlaceId, Range> {
        let mut ranges = HashMap::default();
        let mut narrow = |place, cut: u64, is_upper| {
            let (least, most): &mut Range = ranges.entry(place).or_insert(self.whole(place));
            if is_upper {
                *least = u32::try_from(cut).unwrap_or(u32::MAX).max(*least);
            } else if let Ok(last) = u32::try_from(cut.saturating_sub(1)) {
                *most = Some(most.map_or(last, |most| most.min(last)));
            }
            // An empty range never enables the transition, so any value will do for it.
            *most = most.map(|most| most.max(*least));
        };
        for arc in self.net.arcs(transition) {
            narrow(arc.place, arc.takes.into(), true);
            arc.blocked_from.into_iter().for_each(|limit| narrow(arc.place, limit, false));
        }
        case.cuts.iter().for_each(|&(place, cut, is_upper)| narrow(place, cut.into(), is_upper));
        ranges
    }

    /// Whether the firing changes the sum of `term`, if that is an atom.
    fn changes(&self, transition: TransitionId, case: &Case, term: Term) -> bool {
        let effects = self.net.arcs(transition).iter().map(|arc| (arc.place, arc.effect()));
        let effects = effects.chain(case.flips.iter().copied());
        match &self.terms[term] {
            Node::Atom(atom) => gain(&atom.terms, effects) != 0,
            Node::Remainder(atom) => gain(&atom.terms, effects) % i128::from(atom.modulus) != 0,
            _ => false,
        }
    }

    /// The value of a state formula all over a box.
    fn value(&self, root: Term, below: &[Term], range: &dyn Fn(PlaceId) -> Range) -> Outcome {
        let mut values = Memo::<Outcome>::default();
        let signed = |values: &Memo<Outcome>, term: Term| {
            values[&term.positive()].map(|value| value != term.is_negated())
        };
        for &term in below {
            let value = match &self.terms[term] {
                Node::Atom(atom) => compare(atom, range),
                Node::Remainder(atom) => {
                    let open = atom.terms.iter().find(|term| !is_fixed(range(term.0)));
                    let part =
                        |&(p, weight): &(_, u32)| u128::from(weight) * u128::from(range(p).0);
                    let left = atom.terms.iter().map(part).sum::<u128>() % u128::from(atom.modulus);
                    match open.map(|term| (term.0, range(term.0))) {
                        Some((place, (least, most))) => Err(most.map(|_| (place, least + 1))),
                        None => Ok(left == atom.remainder.into()),
                    }
                }
                conjunction => {
                    let parts = || conjunction.operands().map(|part| signed(&values, part));
                    let cut = parts().filter_map(Result::err).max();
                    if parts().any(|part| part == Ok(false)) {
                        Ok(false)
                    } else {
                        cut.map_or(Ok(true), Err)
                    }
                }
            };
            values.insert(term, value);
        }
        signed(&values, root)
    }
}

fn is_fixed((least, most): Range) -> bool {
    most == Some(least)
}

/// Cutting the lowest count off one place after another decides a comparison in the end, unless
/// unbounded places stand on both of its sides.
fn compare(atom: &Comparison, range: &dyn Fn(PlaceId) -> Range) -> Outcome {
    let part = |weight: i64, count: u32| i128::from(weight) * i128::from(count);
    let slack = atom.bound - atom.terms.iter().map(|&(p, w)| part(w, range(p).0)).sum::<i128>();
    let open = Vec::from_iter(atom.terms.iter().copied().filter(|term| !is_fixed(range(term.0))));
    // How far the places of one sign can move the sum from its value in the box's least corner.
    let reach = |sign: i64| {
        let width = |&(p, w): &(PlaceId, i64)| Some(part(w, range(p).1? - range(p).0));
        open.iter().filter(|term| term.1.signum() == sign).map(width).sum::<Option<i128>>()
    };
    let (up, down) = (reach(1), reach(-1));
    if up.is_some_and(|up| up <= slack) || down.is_some_and(|down| down > slack) {
        return Ok(slack >= 0);
    }
    let bounded_first = open.iter().min_by_key(|term| range(term.0).1.is_none());
    let Some(&(place, weight)) = bounded_first.filter(|_| up.or(down).is_some()) else {
        return Err(None);
    };
    // Of the last place that is open, all counts up to where the value flips go together.
    let same = match open.len() {
        1 if weight > 0 => slack / i128::from(weight),
        1 => (slack + 1) / i128::from(weight),
        _ => 0,
    };
    Err(u32::try_from(i128::from(range(place).0) + same + 1).ok().map(|cut| (place, cut)))
}
