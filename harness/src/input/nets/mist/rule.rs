//! One of mist's rules as arcs. Its changes all read the counts from before the firing, and none may
//! make a count negative.
//!
//! The transition takes what the guard demands, moves what is left by resets and transfers, and
//! gives the rest. So `y >= 1 -> x' = x + y - 1, y' = 0` takes one of `y`, and moves the others to `x`.

use std::collections::BTreeMap;

use super::successor;
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::nets::draft::{Arc, Draft, Role};
use crate::input::range::Range;

pub struct Rule {
    pub transition: usize,
    pub guards: Vec<Range>,
    pub changes: Vec<Change>,
    pub offset: usize,
}

/// The place gets the sum of its sources and the constant. A source may be listed several times.
pub struct Change {
    pub place: usize,
    pub sources: Vec<usize>,
    pub constant: i64,
    pub offset: usize,
}

impl Rule {
    pub fn add_to(self, draft: &mut Draft) -> Result<()> {
        let arc = |place, role, weight: i64, offset| -> Result<Arc> {
            let too_large = |_| count::too_large(&weight.to_string()).at(offset);
            let weight = u32::try_from(weight).map_err(too_large)?;
            Ok(Arc { place, transition: self.transition, role, weight, offset })
        };
        let (taken, mut given) = (self.taken(), BTreeMap::new());
        for change in &self.changes {
            let Change { place, offset, .. } = *change;
            let id = Quoted(&draft.places[place].label.id);
            let counts = change.sources.iter().filter_map(|source| taken.get(source));
            let count = counts.fold(change.constant, |sum, &count| sum.saturating_add(count));
            if given.insert(place, (count, offset)).is_some() {
                return Err(Error::invalid(format!("this rule changes {id} twice")).at(offset));
            } else if count < 0 {
                let what = format_args!("the change of {id}");
                let error = Error::unsupported(what, "sums that the guard lets go below zero");
                return Err(error
                    .advise("say in the guard which variable has the tokens")
                    .at(offset));
            }
            let kept = change.sources.iter().position(|&source| source == place);
            if kept.is_none() {
                draft.add_arc(arc(place, Role::Resets, 1, offset)?)?;
            }
            for (_, &source) in
                change.sources.iter().enumerate().filter(|&(at, _)| Some(at) != kept)
            {
                draft.add_arc(arc(source, Role::CopiesTo(place), 1, offset)?)?;
            }
        }
        for (place, count) in taken {
            draft.add_arc(arc(place, Role::Takes, count, self.offset)?)?;
            given.entry(place).or_insert((count, self.offset));
        }
        for (place, (count, offset)) in given {
            draft.add_arc(arc(place, Role::Gives, count, offset)?)?;
        }
        for (place, most) in self.guards.iter().filter_map(|range| Some((range.place, range.most?)))
        {
            let weight = successor(most, self.offset)?.into();
            draft.add_arc(arc(place, Role::Inhibits, weight, self.offset)?)?;
        }
        Ok(())
    }

    /// The least counts that let the rule fire. A decrease of one variable is a guard too.
    fn taken(&self) -> BTreeMap<usize, i64> {
        let guards = self.guards.iter().map(|range| (range.place, range.least.into()));
        let decreases = self.changes.iter().filter_map(|change| match change.sources[..] {
            [only] => Some((only, -change.constant)),
            _ => None,
        });
        let mut taken = BTreeMap::new();
        for (place, count) in guards.chain(decreases) {
            let least = taken.entry(place).or_insert(0);
            *least = count.max(*least);
        }
        taken
    }
}
