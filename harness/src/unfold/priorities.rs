//! Priorities as plain arcs: an instance is cut to the markings in which none above it could fire.
//!
//! Where one could fire is a box of counts. The rest is split into disjoint boxes, as in a
//! decision tree, and each becomes an alternative with read and inhibitor arcs.

use super::Map;
use super::allowance::Allowance;
use super::alternatives::{Splitter, Visit};
use super::coloured::ColouredNet;
use super::instance::{Instance, Touch, merge};
use super::refusal::{Refusal, Result};

/// That a place holds at least `count` tokens, or else that it holds fewer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Test {
    pub place: u32,
    pub count: u64,
    at_least: bool,
}

impl Test {
    pub fn is_met(self, tokens: u64) -> bool {
        (tokens >= self.count) == self.at_least
    }

    pub fn negated(self) -> Self {
        Self { at_least: !self.at_least, ..self }
    }

    pub fn as_touch(self) -> Touch {
        let none = Touch::none(self.place);
        if self.at_least {
            Touch { least: self.count, ..none }
        } else {
            Touch { below: self.count, ..none }
        }
    }
}

/// The tests that all hold where an instance could fire.
pub type Condition = Vec<Test>;

/// Where each instance could fire, if there were no priorities.
pub struct Rivals<'a> {
    splitter: &'a Splitter<'a>,
    /// With the instance's level and its transition; the highest levels come first.
    conditions: Vec<(i64, usize, Condition)>,
}

impl<'a> Rivals<'a> {
    pub fn new(splitter: &'a Splitter<'a>) -> Self {
        Self { splitter, conditions: Vec::new() }
    }

    pub fn add(
        &mut self,
        transition: usize,
        instance: &Instance,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let capacities = &self.splitter.places.capacities;
        let mut add = |touches: &[Touch], allowance: &mut Allowance| {
            let tests = touches.iter().flat_map(|touch| {
                let (place, below) =
                    (touch.place, touch.below_with(capacities[touch.place as usize]));
                [(touch.least, true), (below, false)].map(|(count, at_least)| Test {
                    place,
                    count,
                    at_least,
                })
            });
            if let Some(condition) = simplified(tests, &[], self.splitter) {
                self.conditions.push((instance.level, transition, condition));
            }
            allowance.spend(8 * touches.len() as u64)
        };
        // Whether a reset can fire does not depend on how much it takes away.
        if instance.copies.is_empty() && instance.together.is_empty() {
            add(&instance.touches, allowance)
        } else {
            self.splitter.split(instance, allowance, &mut add)
        }
    }

    pub fn sort(&mut self) {
        self.conditions.sort_by_key(|rival| std::cmp::Reverse(rival.0));
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.conditions.iter().map(|rival| &rival.2)
    }

    /// The transition and the condition of each instance above one of this level. `above` marks the
    /// transitions that outrank it whatever their level, and is empty if there are none.
    pub fn above(&self, level: i64, above: &[bool]) -> impl Iterator<Item = (usize, &Condition)> {
        let rivals =
            self.conditions.iter().take_while(move |rival| rival.0 > level || !above.is_empty());
        rivals
            .filter(move |rival| rival.0 > level || above[rival.1])
            .map(|rival| (rival.1, &rival.2))
    }

    /// Visits the parts of one alternative in which it is not outranked.
    pub fn cut(
        &self,
        touches: &[Touch],
        (level, above): (i64, &[bool]),
        allowance: &mut Allowance,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let rivals = Vec::from_iter(self.above(level, above).map(|rival| rival.1));
        if rivals.is_empty() {
            return visit(touches, allowance);
        }
        let mut open = Vec::from_iter(self.narrow(touches, &[], rivals.into_iter(), allowance)?);
        while let Some((touches, rivals)) = open.pop() {
            // A condition of one test must fail, and needs no case.
            let singles = rivals.iter().filter(|condition| condition.len() == 1);
            let forced = Vec::from_iter(singles.map(|condition| condition[0].negated()));
            let cases = match commonest(&rivals) {
                None => {
                    visit(&touches, allowance)?;
                    continue;
                }
                Some(_) if !forced.is_empty() => vec![forced],
                Some(test) => vec![vec![test], vec![test.negated()]],
            };
            for tests in cases {
                open.extend(self.narrow(&touches, &tests, rivals.iter(), allowance)?);
            }
        }
        Ok(())
    }

    /// The touches with more tests, and what is still open of the rivals' conditions. `None` if no
    /// marking is left, or if a rival could fire in all.
    fn narrow<'r>(
        &self,
        touches: &[Touch],
        tests: &[Test],
        rivals: impl Iterator<Item = &'r Condition>,
        allowance: &mut Allowance,
    ) -> Result<Option<(Vec<Touch>, Vec<Condition>)>> {
        let mut touches = touches.to_vec();
        touches.extend(tests.iter().map(|test| test.as_touch()));
        merge(&mut touches);
        allowance.spend(touches.len() as u64)?;
        if touches.iter().any(|touch| touch.least >= counts_below(touch, self.splitter)) {
            return Ok(None);
        }
        let mut open = Vec::new();
        for rival in rivals {
            allowance.spend(2 * rival.len() as u64)?;
            match simplified(rival.iter().copied(), &touches, self.splitter) {
                Some(condition) if condition.is_empty() => return Ok(None),
                condition => open.extend(condition),
            }
        }
        // A condition that asks for more than its neighbour adds nothing.
        open.sort_unstable();
        open.dedup_by(|longer, shorter| longer.starts_with(shorter));
        Ok(Some((touches, open)))
    }
}

fn counts_below(touch: &Touch, splitter: &Splitter<'_>) -> u64 {
    splitter.below(touch).min(touch.below_with(splitter.places.capacities[touch.place as usize]))
}

/// The tests that the touches and the bounds leave open, or `None` if they make one fail.
pub fn simplified(
    tests: impl Iterator<Item = Test>,
    touches: &[Touch],
    splitter: &Splitter<'_>,
) -> Option<Condition> {
    let mut open = Condition::new();
    for test in tests {
        let found = touches.binary_search_by_key(&test.place, |touch| touch.place);
        let touch = found.map_or(Touch::none(test.place), |at| touches[at]);
        if touch.least < test.count && test.count < counts_below(&touch, splitter) {
            open.push(test);
        } else if (test.count <= touch.least) != test.at_least {
            return None;
        }
    }
    Some(open)
}

fn commonest(conditions: &[Condition]) -> Option<Test> {
    let mut uses = Map::<Test, usize>::default();
    conditions.iter().flatten().for_each(|&test| *uses.entry(test).or_default() += 1);
    uses.into_iter().max_by_key(|&(test, uses)| (uses, std::cmp::Reverse(test))).map(|best| best.0)
}

/// Tina's partial order.
pub struct Order<'a> {
    net: &'a ColouredNet,
    /// For each transition, the pairs in which it is the lower.
    pairs: Vec<Vec<usize>>,
}

impl<'a> Order<'a> {
    pub fn new(net: &'a ColouredNet) -> Self {
        let mut pairs = vec![Vec::new(); net.transitions.len()];
        net.outranks.iter().enumerate().for_each(|(at, pair)| pairs[pair.lower].push(at));
        Self { net, pairs }
    }

    /// Marks the transitions above this one. It is empty if there are none.
    pub fn above(&self, transition: usize, allowance: &mut Allowance) -> Result<Vec<bool>> {
        let mut open = self.pairs[transition].clone();
        let mut is_above = vec![false; if open.is_empty() { 0 } else { self.pairs.len() }];
        while let Some(pair) = open.pop().map(|at| self.net.outranks[at]) {
            allowance.spend(1)?;
            if pair.higher == transition {
                return Err(Refusal::invalid("the priorities put it above itself").at(pair.offset));
            } else if !std::mem::replace(&mut is_above[pair.higher], true) {
                open.extend_from_slice(&self.pairs[pair.higher]);
            }
        }
        Ok(is_above)
    }
}
