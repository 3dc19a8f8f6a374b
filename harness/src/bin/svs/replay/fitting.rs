//! The markings that fit a log so far. There are several where transitions are silent or share a label.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use svs_core::{Net, TransitionId};

use super::firing::{enabled, fire};
use crate::log::Activity;

/// The markings that silent steps may lead to before one event, and the counts in all of them.
const MOST_MARKINGS: usize = 20_000;
const MOST_COUNTS: usize = 1 << 23;

/// At least one marking. Those that need the fewest silent steps come first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Markings {
    all: Rc<Vec<Vec<u32>>>,
    /// Whether more may fit, which were too many to keep.
    is_partial: bool,
}

impl Markings {
    pub fn one(marking: Vec<u32>) -> Self {
        Self { all: Rc::new(vec![marking]), is_partial: false }
    }

    pub fn first(&self) -> &[u32] {
        &self.all[0]
    }

    pub fn first_mut(&mut self) -> &mut [u32] {
        &mut Rc::make_mut(&mut self.all)[0]
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// The answer, if it is the same in all that fit.
    pub fn agreed<T: Copy + Eq>(&self, ask: impl Fn(&[u32]) -> Option<T>) -> Option<T> {
        let answer = ask(self.first()).filter(|_| !self.is_partial)?;
        self.all[1..].iter().all(|marking| ask(marking) == Some(answer)).then_some(answer)
    }
}

/// The markings after a step; or else whether it is sure that there are none.
type Outcome = Result<Markings, bool>;

pub struct Fitting<'a> {
    pub net: &'a Net,
    /// A net that keeps the past has the model's instances, under other numbers.
    instances: Vec<TransitionId>,
    silent: Vec<TransitionId>,
    /// The cases of a log take the same few steps again and again.
    known: HashMap<(Markings, Rc<Activity>), Outcome>,
    known_counts: usize,
}

impl<'a> Fitting<'a> {
    pub fn new(net: &'a Net, silent: &[TransitionId]) -> Self {
        let own = net.without_history();
        let mut instances = Vec::from_iter(own.transitions());
        for (instance, new) in own.instances().zip(net.instances()) {
            own.alternatives(instance).for_each(|each| instances[each.index()] = new);
        }
        let mut silent = Vec::from_iter(silent.iter().map(|silent| instances[silent.index()]));
        silent.dedup();
        Self { net, instances, silent, known: HashMap::new(), known_counts: 0 }
    }

    /// The plain transition by which one of the model's instances can fire.
    pub fn enabled(&self, instance: TransitionId, marking: &[u32]) -> Option<TransitionId> {
        enabled(self.net, self.instances[instance.index()], marking)
    }

    /// Whether the next step starts from one known marking.
    pub fn is_plain(&self, markings: &Markings) -> bool {
        let can_fire =
            |&silent: &TransitionId| enabled(self.net, silent, markings.first()).is_some();
        markings.len() == 1 && !markings.is_partial && !self.silent.iter().any(can_fire)
    }

    /// Takes any silent steps and then the activity. After an error the markings are as they were.
    pub fn advance(
        &mut self,
        markings: &mut Markings,
        activity: &Rc<Activity>,
    ) -> Result<(), bool> {
        if let [only] = activity.instances[..]
            && self.is_plain(markings)
        {
            let transition = self.enabled(only, markings.first()).ok_or(true)?;
            fire(self.net, transition, markings.first_mut());
            return Ok(());
        }
        let key = (markings.clone(), activity.clone());
        let outcome = self.known.get(&key).cloned().unwrap_or_else(|| {
            let outcome = self.after(markings, activity);
            let size = markings.len() + outcome.as_ref().map_or(0, Markings::len);
            self.known_counts += size * (markings.first().len() + 20);
            if self.known_counts > MOST_COUNTS {
                (self.known, self.known_counts) = (HashMap::new(), 0);
            }
            self.known.insert(key, outcome.clone());
            outcome
        });
        outcome.map(|next| *markings = next)
    }

    fn after(&self, markings: &Markings, activity: &Activity) -> Outcome {
        let most = MOST_MARKINGS.min(MOST_COUNTS / (1 + markings.first().len())).max(2);
        let fired = |transition, marking: &[u32]| {
            let mut next = marking.to_vec();
            fire(self.net, transition, &mut next);
            next
        };
        let (mut before, mut after) = (Ordered::new(most), Ordered::new(most));
        markings.all.iter().for_each(|marking| before.insert(marking.clone()));
        let mut at = 0;
        while let Some(marking) = before.list.get(at).cloned() {
            let steps = activity.instances.iter().filter_map(|&each| self.enabled(each, &marking));
            steps.for_each(|step| after.insert(fired(step, &marking)));
            let silent = self.silent.iter().filter_map(|&each| enabled(self.net, each, &marking));
            silent.for_each(|step| before.insert(fired(step, &marking)));
            at += 1;
        }
        let is_partial = markings.is_partial || before.is_cut || after.is_cut;
        if after.list.is_empty() {
            Err(!is_partial)
        } else {
            Ok(Markings { all: after.list.into(), is_partial })
        }
    }
}

/// A set of limited size, in the order of insertion.
struct Ordered {
    list: Vec<Vec<u32>>,
    seen: HashSet<Vec<u32>>,
    most: usize,
    is_cut: bool,
}

impl Ordered {
    fn new(most: usize) -> Self {
        Self { list: Vec::new(), seen: HashSet::new(), most, is_cut: false }
    }

    fn insert(&mut self, marking: Vec<u32>) {
        if self.list.len() == self.most {
            self.is_cut |= !self.seen.contains(&marking);
        } else if self.seen.insert(marking.clone()) {
            self.list.push(marking);
        }
    }
}
