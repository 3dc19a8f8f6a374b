//! Priorities by auxiliary places, where cutting would make too many alternatives.
//!
//! Rivals that have no place in common multiply the cases: twelve of four tests each make 4^12. So
//! each rival gets a *counter*, a place that holds one token for each of its tests that is met. One
//! inhibitor arc then says that it could not fire.
//!
//! A counter starts right, and each firing corrects it for the tests that the firing tips. So it is
//! right in each marking that the initial one reaches, and those markings keep their number.

use svs_core::NetBuilder;

use super::Map;
use super::allowance::Allowance;
use super::alternatives::{Splitter, Visit};
use super::instance::{Touch, merge};
use super::map::Node;
use super::priorities::{Condition, Rivals, Test, simplified};
use super::refusal::Result;
use super::sort::{Sort, indexed_name};

const NAME: &str = "#priority";

pub struct Counters<'a> {
    rivals: &'a Rivals<'a>,
    /// With bounds that hold in the reachable markings.
    splitter: Splitter<'a>,
    /// The plain place that counts for each condition of several tests.
    counters: Map<&'a Condition, u32>,
    /// The tests on each place, each with its counter.
    watchers: Map<u32, Vec<(Test, u32)>>,
}

impl<'a> Counters<'a> {
    /// Adds the counters to the net, after all other places.
    pub fn new(
        rivals: &'a Rivals<'a>,
        splitter: Splitter<'a>,
        plain: &mut NetBuilder,
        allowance: &mut Allowance,
    ) -> Result<(Self, Node)> {
        let (mut counters, mut watchers) = (Map::default(), Map::<_, Vec<_>>::default());
        let (tokens, mut starts) = (&splitter.places.tokens, Vec::new());
        for condition in rivals.conditions().filter(|condition| condition.len() > 1) {
            let counter = (tokens.len() + starts.len()) as u32;
            if *counters.entry(condition).or_insert(counter) == counter {
                allowance.add_places(1)?;
                let is_met = |test: &&Test| test.is_met(tokens[test.place as usize].into());
                starts.push(condition.iter().filter(is_met).count() as u32);
                for &test in condition {
                    watchers.entry(test.place).or_default().push((test, counter));
                }
            }
        }
        let sorts = Vec::from_iter(Sort::range("Rival", 0, starts.len() as u32));
        let (indices, first) = (Vec::from_iter(0..starts.len() as i64), tokens.len() as u32);
        for (&index, &start) in indices.iter().zip(&starts) {
            plain.place(indexed_name(NAME, &sorts, &[index]), start);
        }
        let node = Node {
            id: NAME.into(),
            name: String::new(),
            sorts,
            variables: Vec::new(),
            indices,
            plain: (first..).take(starts.len()).map(|place| place..place + 1).collect(),
        };
        Ok((Self { rivals, splitter, counters, watchers }, node))
    }

    /// As [`Rivals::cut`]. The cases depend only on the places that the alternative itself changes.
    pub fn cut(
        &self,
        touches: &[Touch],
        (level, above): (i64, &[bool]),
        allowance: &mut Allowance,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let mut guarded = touches.to_vec();
        for (_, rival) in self.rivals.above(level, above) {
            allowance.spend(rival.len() as u64)?;
            match simplified(rival.iter().copied(), touches, &self.splitter).as_deref() {
                None => {}
                Some([]) => return Ok(()),
                Some([only]) => guarded.push(only.negated().as_touch()),
                Some(_) => guarded
                    .push(Touch { below: rival.len() as u64, ..Touch::none(self.counters[rival]) }),
            }
        }
        merge(&mut guarded);
        let changed = guarded.iter().filter(|touch| touch.takes != touch.gives);
        let cases = Vec::from_iter(changed.map(|touch| self.cases(touch)));
        let count = cases.iter().map(|cases| cases.len() as u64).fold(1, u64::saturating_mul);
        for mut rest in 0..count {
            let mut touches = guarded.clone();
            for cases in &cases {
                touches.extend_from_slice(&cases[(rest % cases.len() as u64) as usize]);
                rest /= cases.len() as u64;
            }
            allowance.spend(touches.len() as u64)?;
            merge(&mut touches);
            visit(&touches, allowance)?;
        }
        Ok(())
    }

    /// The ranges of one place's count in which a firing tips the same tests. Each is a touch that
    /// asks for the range, and then those that correct the counters.
    fn cases(&self, touch: &Touch) -> Vec<Vec<Touch>> {
        let Some(watchers) = self.watchers.get(&touch.place) else { return vec![Vec::new()] };
        let after = |count: u64| count.saturating_add(touch.gives).saturating_sub(touch.takes);
        let before = |count: u64| count.saturating_add(touch.takes).saturating_sub(touch.gives);
        // The bound holds after the firing too.
        let bound = self.splitter.bounds[touch.place as usize];
        let end = touch.below.min(touch.below_with(bound));
        let tips = watchers.iter().flat_map(|(test, _)| [test.count, before(test.count)]);
        let mut starts =
            Vec::from_iter(tips.chain([touch.least]).filter(|at| (touch.least..end).contains(at)));
        starts.sort_unstable();
        starts.dedup();
        let case = |(at, &least): (usize, &u64)| {
            let below = starts.get(at + 1).copied().unwrap_or(touch.below);
            let corrections = watchers.iter().filter_map(|&(test, counter)| {
                match (test.is_met(least), test.is_met(after(least))) {
                    (true, false) => Some(Touch { least: 1, takes: 1, ..Touch::none(counter) }),
                    (false, true) => Some(Touch { gives: 1, ..Touch::none(counter) }),
                    _ => None,
                }
            });
            [Touch { least, below, ..Touch::none(touch.place) }]
                .into_iter()
                .chain(corrections)
                .collect()
        };
        starts.iter().enumerate().map(case).collect()
    }
}
