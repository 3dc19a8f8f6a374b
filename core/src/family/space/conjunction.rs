//! Conjunctions of comparisons and remainders as sets, with as few sums as may be.

use alloc::vec::Vec;

use num_integer::gcd;

use super::{Dimension, Space};
use crate::budget::{Meter, Metered};
use crate::deduction::lattice::plainest_common_factor;
use crate::engines::diagram::Set;
use crate::formula::{Node, Remainder, Term, Terms};

impl Space {
    /// A set that has the same markings of `scope` as `conjunction`. A sum whose bound follows from
    /// the others is left out.
    pub(crate) fn of_conjunction(
        &mut self,
        terms: &Terms,
        conjunction: Term,
        scope: Set,
        meter: &Meter,
    ) -> Metered<Set> {
        let (mut all, mut sums) = (Set::EVERYTHING, Vec::new());
        for part in terms.conjuncts(conjunction) {
            let set = match &terms[part] {
                Node::Atom(atom) => self.levels.comparison(&mut self.store, atom, meter)?,
                Node::Remainder(atom) => self.of_remainder(atom, meter)?,
                _ => unreachable!("a conjunction of comparisons and remainders"),
            };
            let set = if part.is_negated() { !set } else { set };
            match (!set.is_constant()).then(|| self.levels.dimension(self.store.level(set))) {
                Some(Dimension::Sum(sum)) => sums.push((sum.terms.len(), set)),
                _ => all = self.store.and(all, set, meter)?,
            }
        }
        sums.sort_unstable();
        while let Some((_, set)) = sums.pop() {
            let mut beyond = !set;
            for other in sums.iter().map(|sum| sum.1).chain([all, scope]) {
                beyond = self.store.and(beyond, other, meter)?;
            }
            if !self.is_empty(beyond, meter)? {
                all = self.store.and(all, set, meter)?;
            }
        }
        Ok(all)
    }

    /// Remainders that tell the same get one level: `2*p % 6` and `2*p % 3` are told by `p % 3`.
    fn of_remainder(&mut self, remainder: &Remainder, meter: &Meter) -> Metered<Set> {
        let terms = remainder.terms.iter().map(|&(place, weight)| (place, weight.into()));
        let (mut terms, rest) = self.levels.split(&Vec::from_iter(terms));
        let common = terms.iter().map(|term| term.1).fold(remainder.modulus.into(), gcd);
        let (left, modulus) =
            (i128::from(remainder.remainder) - rest, i64::from(remainder.modulus) / common);
        if left % i128::from(common) != 0 {
            return Ok(Set::NOTHING);
        }
        let weights = Vec::from_iter(terms.iter().map(|term| term.1 / common));
        let factor = plainest_common_factor(&weights, modulus, meter)?;
        let plain = |n: i128| {
            (n / i128::from(common) * i128::from(factor)).rem_euclid(modulus.into()) as u32
        };
        terms.iter_mut().for_each(|term| term.1 = plain(term.1.into()).into());
        self.levels.remainders(
            &mut self.store,
            (&terms, modulus as u32),
            (plain(left), plain(left)),
            meter,
        )
    }
}
