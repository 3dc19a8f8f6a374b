//! Tests and arcs as text.

use std::collections::BTreeSet;

use super::Condition;
use crate::monitor::decode::{Arc, Decoded, Sum, Target, Test};

/// A formula with more comparisons and connectives tells a reader less than the tests themselves do.
const MOST_PARTS: usize = 512;
/// So many remainders are listed one by one, as a formula must.
const MOST_REMAINDERS: usize = 16;

pub(super) struct Words<'a> {
    pub(super) decoded: &'a Decoded,
    pub(super) places: &'a [String],
}

/// A formula in which `&&` and `||` alternate.
enum Clause {
    Comparison(String),
    /// True if there are no operands.
    All(Vec<Clause>),
    /// False if there are no operands.
    Any(Vec<Clause>),
}

impl Clause {
    fn constant(value: bool) -> Self {
        Self::join(value, [])
    }

    /// `&&` of the operands if `is_all`, and else `||`.
    fn join(is_all: bool, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for operand in operands {
            match (operand, is_all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (Self::All(inner) | Self::Any(inner), _) if inner.is_empty() => {
                    return Self::constant(!is_all);
                }
                (other, _) => flat.push(other),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if is_all => Self::All(flat),
            _ => Self::Any(flat),
        }
    }

    fn text(&self, is_inner: bool) -> String {
        let (operands, connective, empty) = match self {
            Self::Comparison(text) => return text.clone(),
            Self::All(operands) => (operands, " && ", "true"),
            Self::Any(operands) => (operands, " || ", "false"),
        };
        let text =
            Vec::from_iter(operands.iter().map(|operand| operand.text(true))).join(connective);
        match (operands.is_empty(), is_inner) {
            (true, _) => empty.to_owned(),
            (false, true) => format!("({text})"),
            (false, false) => text,
        }
    }
}

/// The value of a target at which a walk stops.
type Ends<'a> = &'a dyn Fn(Target) -> Option<bool>;

impl Words<'_> {
    pub(super) fn condition(&self, start: Target, verdicts: &[Option<bool>]) -> Condition {
        let ends = |target| match target {
            Target::Verdict(verdict) => Some(verdicts.contains(&verdict)),
            Target::Test(_) => None,
        };
        let clause = self.clause(start, &ends, &mut { MOST_PARTS });
        let first_test = if let Target::Test(test) = start { Some(test) } else { None };
        Condition { formula: clause.map(|clause| clause.text(false)), first_test }
    }

    pub(super) fn can_end_in(&self, start: Target, verdict: Option<bool>) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(target) = pending.pop() {
            match target {
                Target::Verdict(found) if found == verdict => return true,
                Target::Test(test) if seen.insert(test) => {
                    pending.extend(self.decoded.tests[test].next())
                }
                _ => {}
            }
        }
        false
    }

    /// Where the walk from `start` stops at an end that is true. `None` once `room` is used up.
    fn clause(&self, start: Target, ends: Ends<'_>, room: &mut usize) -> Option<Clause> {
        let (Target::Test(first), None) = (start, ends(start)) else {
            return ends(start).map(Clause::constant);
        };
        *room = room.checked_sub(1)?;
        if let Some((rest, is_all)) = self.bottleneck(first, ends) {
            let before = |target| if target == rest { Some(is_all) } else { ends(target) };
            return Some(Clause::join(
                is_all,
                [self.clause(start, &before, room)?, self.clause(rest, ends, room)?],
            ));
        }
        let test = &self.decoded.tests[first];
        let next = test.next();
        // Answers that lead to the same end, or to the same test, are one case.
        let class = |target: Target| ends(target).ok_or(target);
        let mut cases = Vec::new();
        for (at, &target) in next.iter().enumerate() {
            if next[..at].iter().all(|&earlier| class(earlier) != class(target)) {
                let answers =
                    Vec::from_iter(next.iter().map(|&other| class(other) == class(target)));
                let then = self.clause(target, ends, room)?;
                cases.push(Clause::join(true, [self.answers(test, &answers), then]));
            }
        }
        Some(Clause::join(false, cases))
    }

    /// A later test that each walk passes unless it has ended before, where all that end before agree.
    /// With it, whether those end in false: then the two parts are joined by `&&`, and else by `||`.
    fn bottleneck(&self, first: usize, ends: Ends<'_>) -> Option<(Target, bool)> {
        let (mut waiting, mut has_ended) = (BTreeSet::from([first]), [false; 2]);
        for _ in 0..MOST_PARTS {
            for &target in self.decoded.tests[waiting.pop_first()?].next() {
                match (ends(target), target) {
                    (Some(value), _) => has_ended[usize::from(value)] = true,
                    (None, Target::Test(test)) => _ = waiting.insert(test),
                    (None, Target::Verdict(_)) => {}
                }
            }
            match (waiting.first(), waiting.len(), has_ended) {
                (_, _, [true, true]) => return None,
                (Some(&only), 1, [in_false, _]) => return Some((Target::Test(only), in_false)),
                _ => {}
            }
        }
        None
    }

    /// That a test gives one of some answers.
    fn answers(&self, test: &Test, answers: &[bool]) -> Clause {
        let compare = |subject: &str, threshold: i128| match answers[1] {
            true => format!("{subject} >= {threshold}"),
            false => format!("{subject} <= {}", threshold - 1),
        };
        Clause::Comparison(match (test, answers) {
            _ if !answers.contains(&false) => return Clause::constant(true),
            (&Test::Count { place, .. }, &[none, one, more]) => {
                let conditions = [["", ">= 2"], ["== 1", ">= 1"], ["== 0", "!= 1"], ["<= 1", ""]];
                let condition =
                    conditions[2 * usize::from(none) + usize::from(one)][usize::from(more)];
                format!("{} {condition}", self.places[place])
            }
            (&Test::PlaceAtLeast { place, threshold, .. }, _) => {
                compare(&self.places[place], threshold.into())
            }
            (&Test::SumAtLeast { sum, threshold, .. }, _) => {
                let Sum { terms, constant, modulus } = &self.decoded.sums[sum];
                let (terms, constant) = (self.terms(terms), i128::from(*constant));
                let Some(modulus) = *modulus else {
                    return Clause::Comparison(compare(&terms, i128::from(threshold) - constant));
                };
                let values =
                    if answers[1] { threshold..modulus } else { 0..threshold.min(modulus) };
                if values.len() <= MOST_REMAINDERS {
                    let left = values
                        .map(|value| (i128::from(value) - constant).rem_euclid(modulus.into()));
                    let each = left
                        .map(|left| Clause::Comparison(format!("({terms}) % {modulus} == {left}")));
                    return Clause::join(false, each);
                }
                compare(&format!("({terms} + {constant}) % {modulus}"), threshold.into())
            }
            (Test::AllMarked { places, .. }, &[_, are_marked]) => {
                let count = if are_marked { ">= 1" } else { "== 0" };
                let each = places
                    .iter()
                    .map(|&p| Clause::Comparison(format!("{} {count}", self.places[p])));
                return Clause::join(are_marked, each);
            }
            _ => unreachable!("a test has an answer for each target"),
        })
    }

    fn terms(&self, terms: &[(usize, i32)]) -> String {
        let term = |&(place, weight): &(usize, i32)| {
            let sign = if weight < 0 { '-' } else { '+' };
            format!(" {sign} {}", self.times(weight.unsigned_abs(), place))
        };
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| term.1 < 0);
        let text = String::from_iter(terms.iter().map(term));
        text.strip_prefix(" + ").map_or_else(|| format!("0{text}"), str::to_owned)
    }

    fn times(&self, weight: impl Into<u64>, place: usize) -> String {
        match weight.into() {
            1 => self.places[place].clone(),
            weight => format!("{weight}*{}", self.places[place]),
        }
    }

    /// Such as `p == 0: false; p >= 1: test 3`.
    pub(super) fn test(&self, test: &Test) -> String {
        let next = test.next();
        let firsts = next.iter().enumerate().filter(|&(at, target)| !next[..at].contains(target));
        let case = |(_, &target): (usize, &Target)| {
            let answers = Vec::from_iter(next.iter().map(|&other| other == target));
            let then = match target {
                Target::Verdict(verdict) => {
                    verdict.map_or("unknown".to_owned(), |it| it.to_string())
                }
                Target::Test(test) => format!("test {test}"),
            };
            format!("{}: {then}", self.answers(test, &answers).text(false))
        };
        Vec::from_iter(firsts.map(case)).join("; ")
    }

    /// A capacity that can block a transition shows as an inhibitor arc.
    pub(super) fn arcs(&self, arcs: &[Arc]) -> String {
        let list = |weight: fn(&Arc) -> u64| {
            let used = arcs.iter().filter(|arc| weight(arc) > 0);
            Vec::from_iter(used.map(|arc| self.times(weight(arc), arc.place))).join(", ")
        };
        let (takes, gives) = (list(|arc| arc.takes.into()), list(|arc| arc.gives.into()));
        let blocks = list(|arc| arc.most.map_or(0, |most| u64::from(most) + 1));
        let parts: [&str; 5] =
            [&takes, "->", &gives, if blocks.is_empty() { "" } else { "unless" }, &blocks];
        Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" ")
    }
}
