//! The cases of a log. A later row may go on with any of them, so none can be forgotten. But one that
//! rests keeps only its name and its number of steps, and shares its state with all that are alike.

use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashSet, HashTable};
use svs_core::TransitionId;

use super::fitting::Markings;

/// So many cases may always have a state of their own.
const FEW_CASES: usize = 256;

/// All that the rest of a run depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    pub markings: Markings,
    /// Whether it came to a step that it cannot take. Its later ones are passed over.
    pub is_stuck: bool,
    pub properties: Box<[Standing]>,
}

/// How a property stands in a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Standing {
    pub verdict: Option<bool>,
    /// Whether it has a shield that has yet to refuse a step or miss a deadline. Only the first is
    /// told: from then on, a shielded run would be another run.
    pub is_shielded: bool,
    pub due: Option<TransitionId>,
}

/// One run, as far as it has been followed.
#[derive(Clone)]
pub struct Case {
    pub state: Rc<State>,
    pub steps: u64,
}

#[derive(Default)]
pub struct Cases {
    /// All names in a row. Each case has the end of its own.
    names: String,
    list: Vec<(usize, Case)>,
    positions: HashTable<usize>,
    hasher: DefaultHashBuilder,
    /// The states of the cases that rest.
    shared: HashSet<Rc<State>>,
    /// The cases that have been asked for since all were put to rest, and how many of them were new.
    awake: Vec<usize>,
    new: usize,
    /// They are put to rest when they are this many, and [`FEW_CASES`] more.
    patience: usize,
}

impl Cases {
    /// The case of that name, which is a copy of `start` if it is new, and whether it is.
    pub fn named(&mut self, name: &str, start: &Case) -> (&mut Case, bool) {
        if self.awake.len() >= FEW_CASES + self.patience {
            self.put_to_rest();
        }
        let Self { names, list, positions, hasher, .. } = self;
        let hash = hasher.hash_one(name);
        let found = positions.find(hash, |&at| name_at(names, list, at) == name).copied();
        let at = found.unwrap_or_else(|| {
            names.push_str(name);
            list.push((names.len(), start.clone()));
            let rehash = |&at: &usize| hasher.hash_one(name_at(names, list, at));
            *positions.insert_unique(hash, list.len() - 1, rehash).get()
        });
        let case = &mut list[at].1;
        // Only a state that rests has other owners.
        if Rc::get_mut(&mut case.state).is_none() {
            Rc::make_mut(&mut case.state);
            self.awake.push(at);
            self.new += usize::from(found.is_none());
        }
        (case, found.is_none())
    }

    /// Forgets all cases, and says whether there were any.
    pub fn forget(&mut self) -> bool {
        !std::mem::take(self).list.is_empty()
    }

    /// A case that has woken from its rest is still open, so the next rest waits the longer the more
    /// there were. It also waits until it is worth the look at all shared states.
    fn put_to_rest(&mut self) {
        let woken = self.awake.len() - std::mem::take(&mut self.new);
        for at in self.awake.drain(..) {
            let state = &mut self.list[at].1.state;
            *state = self.shared.get_or_insert(state.clone()).clone();
        }
        self.shared.retain(|state| Rc::strong_count(state) > 1);
        self.patience = (2 * woken).max(self.shared.len());
    }
}

fn name_at<'a>(names: &'a str, list: &[(usize, Case)], at: usize) -> &'a str {
    &names[at.checked_sub(1).map_or(0, |before| list[before].0)..list[at].0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cases_that_rest_share_their_states_and_go_on_apart() {
        let markings = Markings::one(vec![0]);
        let state = Rc::new(State { markings, is_stuck: false, properties: Box::new([]) });
        let (start, mut cases) = (Case { state, steps: 0 }, Cases::default());
        let mut add = |number: u32, tokens: u32| {
            let (case, is_new) = cases.named(&number.to_string(), &start);
            let count = &mut Rc::make_mut(&mut case.state).markings.first_mut()[0];
            *count += tokens;
            (*count, is_new)
        };
        (0..20_000).for_each(|number| assert_eq!(add(number, number % 3), (number % 3, true)));
        (0..100).for_each(|number| assert_eq!(add(number, 5), (number % 3 + 5, false)));
        assert_eq!(add(100, 0), (1, false));
        let states: HashSet<_> =
            cases.list.iter().map(|(_, case)| Rc::as_ptr(&case.state)).collect();
        assert!(states.len() < 2 * FEW_CASES, "{} states", states.len());
    }
}
