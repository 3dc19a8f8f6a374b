//! Guesses a linear bound, such as `p + q >= 5`, that could replace many boxes of the answer.
//!
//! If five tokens in any one of some places change the verdict, five spread over them often do.
//! Like any idea, this only offers bounds to the search for boxes.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::engines::diagram::Set;
use crate::family::space::Space;
use crate::family::space::tracked::Guess;
use crate::formula::Comparison;
use crate::id::PlaceId;

/// A place with fewer cuts than this is in no staircase approximation of such a bound.
const FEWEST_CUTS: usize = 2;

/// The most sums that are offered.
const MOST_SUMS: usize = 6;

/// Sums of the places in which equally many tokens change the verdict of the empty marking, or of
/// one in which a single other place is full.
pub(super) fn ideas(space: &Space, set: Set, meter: &Meter) -> Metered<Vec<Guess>> {
    let cuts = space.cuts(&[set], meter)?;
    let cuts_of = |place| Some((place, cuts.get(&space.levels.of_place(place)?)?));
    let places: Vec<_> = space.levels.places().into_iter().filter_map(cuts_of).collect();
    let mut bases = vec![space.levels.base.clone()];
    for (place, cuts) in &places {
        let mut base = space.levels.base.clone();
        base[place.index()] = cuts.last().copied().unwrap_or(0);
        bases.push(base);
    }
    // By how many bases have shown it.
    let mut seen = BTreeMap::<(Vec<PlaceId>, u32), usize>::new();
    for mut base in bases {
        let (verdict, mut groups) = (space.contains(set, &base), BTreeMap::<_, Vec<_>>::new());
        for &(place, cuts) in places.iter().filter(|(_, cuts)| cuts.len() > FEWEST_CUTS) {
            meter.spend(cuts.len() * (1 + places.len() / 8))?;
            let count = base[place.index()];
            let flip = cuts.iter().filter(|&&cut| count == 0 && cut > 0).find(|&&cut| {
                base[place.index()] = cut;
                space.contains(set, &base) != verdict
            });
            base[place.index()] = count;
            if let Some(&flip) = flip.filter(|&&flip| flip > 1) {
                groups.entry(flip).or_default().push(place);
            }
        }
        for (flip, group) in groups.into_iter().filter(|(_, group)| group.len() > 1) {
            *seen.entry((group, flip)).or_default() += 1;
        }
    }
    let mut sums = Vec::from_iter(seen);
    sums.sort_by_key(|((group, _), bases)| core::cmp::Reverse(bases * group.len()));
    let guess = |((group, flip), _): &((Vec<PlaceId>, u32), usize)| {
        let terms: Vec<_> = group.iter().map(|&place| (place, 1)).collect();
        Guess::of(Comparison::at_least(&terms, (*flip).into()))
    };
    Ok(sums.iter().take(MOST_SUMS).map(guess).collect())
}
