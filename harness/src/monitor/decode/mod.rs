//! A blob of any version and form as plain data, and what that data means.
//!
//! [`Decoded::allows`] and [`Decoded::due`] are the definitions of `docs/blob.md`, written out. They
//! share no code with the device's.

mod read;

use svs_core::{Digest, Fingerprint};

/// All that a blob holds. Each number in it names something that it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decoded {
    pub(crate) version: u16,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) digest: Option<Digest>,
    pub(crate) is_scoped: bool,
    pub(crate) is_dense: bool,
    /// The last `bits` of them keep the past.
    pub(crate) places: Vec<Place>,
    pub(crate) bits: usize,
    pub(crate) transitions: usize,
    /// The walk for a transition starts at the choice of its number. Each leads only to later ones.
    pub(crate) choices: Vec<Choice>,
    pub(crate) arcs: Vec<Arc>,
    pub(crate) properties: Vec<Property>,
    /// Each leads only to later ones.
    pub(crate) tests: Vec<Test>,
    pub(crate) sums: Vec<Sum>,
    /// For each transition, whether it is a step of recovery.
    pub(crate) recovery: Vec<bool>,
    /// What each part of the blob is, and its bytes. They add up to the blob's length.
    pub(crate) sizes: Vec<(&'static str, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) initial: u32,
    /// Its capacity, or with a scope its bound there.
    pub(crate) most: Option<u32>,
    /// In a sum that is the same all over the scope.
    pub(crate) weight: i32,
}

/// It lets its transition fire from `takes` tokens up to `most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arc {
    pub(crate) place: usize,
    pub(crate) takes: u32,
    pub(crate) gives: u32,
    pub(crate) most: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    /// The next choice below the threshold, and that from it on. `None`: not enabled.
    Test { place: usize, threshold: u32, next: [Option<usize>; 2] },
    /// These of the arcs apply.
    Arcs(std::ops::Range<usize>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Property {
    pub(crate) root: Target,
    /// By transition: a walk on the marking before it, for the verdict after it. It may end early.
    pub(crate) guards: Vec<Option<Target>>,
    /// Transitions that may be due, each with a walk, in the order in which they are tried.
    pub(crate) due: Vec<(usize, Target)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// `None` is unknown.
    Verdict(Option<bool>),
    Test(usize),
}

/// Where there are two targets, they are for no and for yes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// Does the place hold 0 tokens, 1, or more?
    Count {
        place: usize,
        next: [Target; 3],
    },
    PlaceAtLeast {
        place: usize,
        threshold: u32,
        next: [Target; 2],
    },
    SumAtLeast {
        sum: usize,
        threshold: u32,
        next: [Target; 2],
    },
    AllMarked {
        places: Vec<usize>,
        next: [Target; 2],
    },
}

/// A constant plus each weight times the tokens of its place, or the remainder of that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sum {
    pub(crate) terms: Vec<(usize, i32)>,
    pub(crate) constant: i64,
    pub(crate) modulus: Option<u32>,
}

impl Test {
    pub(crate) fn next(&self) -> &[Target] {
        match self {
            Self::Count { next, .. } => next,
            Self::PlaceAtLeast { next, .. }
            | Self::SumAtLeast { next, .. }
            | Self::AllMarked { next, .. } => next,
        }
    }
}

/// Each `marking` has a count for each place.
impl Decoded {
    /// The verdict in which the walk from `at` ends.
    pub(crate) fn walk(&self, mut at: Target, marking: &[u32]) -> Option<bool> {
        loop {
            let test = match at {
                Target::Verdict(verdict) => return verdict,
                Target::Test(test) => &self.tests[test],
            };
            let answer = match *test {
                Test::Count { place, .. } => marking[place].min(2) as usize,
                Test::PlaceAtLeast { place, threshold, .. } => (marking[place] >= threshold).into(),
                Test::SumAtLeast { sum, threshold, .. } => {
                    (self.sums[sum].value(marking) >= threshold.into()).into()
                }
                Test::AllMarked { ref places, .. } => places.iter().all(|&p| marking[p] > 0).into(),
            };
            at = test.next()[answer];
        }
    }

    /// The marking after a transition, if that is enabled and no count overflows.
    pub(crate) fn fire(&self, transition: usize, marking: &[u32]) -> Option<Vec<u32>> {
        let mut at = transition;
        let arcs = loop {
            match &self.choices[at] {
                Choice::Arcs(arcs) => break &self.arcs[arcs.clone()],
                &Choice::Test { place, threshold, next } => {
                    at = next[usize::from(marking[place] >= threshold)]?;
                }
            }
        };
        let mut after = marking.to_vec();
        for &Arc { place, takes, gives, most } in arcs {
            let tokens = Some(after[place]).filter(|&tokens| tokens <= most.unwrap_or(u32::MAX))?;
            after[place] = tokens.checked_sub(takes)?.checked_add(gives)?;
        }
        Some(after)
    }

    /// Whether a shield on a property lets a transition fire.
    pub(crate) fn allows(&self, property: usize, transition: usize, marking: &[u32]) -> bool {
        let Property { root, guards, .. } = &self.properties[property];
        self.fire(transition, marking).is_some_and(|after| {
            let verdict = match guards.get(transition) {
                Some(&Some(guard)) => self.walk(guard, marking),
                _ => self.walk(*root, &after),
            };
            verdict == Some(true)
                || (self.recovery[transition] && self.walk(*root, marking) != Some(true))
        })
    }

    /// The transition that is due for a property.
    pub(crate) fn due(&self, property: usize, marking: &[u32]) -> Option<usize> {
        let Property { root, due, .. } = &self.properties[property];
        let is_true = |target| self.walk(target, marking) == Some(true);
        let applies =
            |entry: &&(usize, Target)| is_true(entry.1) && self.fire(entry.0, marking).is_some();
        due.iter().find(applies).map(|entry| entry.0).filter(|_| is_true(*root))
    }
}

impl Sum {
    fn value(&self, marking: &[u32]) -> i128 {
        let part =
            |&(place, weight): &(usize, i32)| i128::from(weight) * i128::from(marking[place]);
        let value = self.terms.iter().map(part).sum::<i128>() + i128::from(self.constant);
        self.modulus.map_or(value, |modulus| value.rem_euclid(modulus.into()))
    }
}
