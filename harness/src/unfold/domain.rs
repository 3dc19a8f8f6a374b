//! The elements of a place, by rank, and multisets of them.

use super::allowance::{self, Allowance, INDICES, NODES};
use super::bag::Bag;
use super::coloured::Place;
use super::expr::Expr;
use super::refusal::{Reason, Refusal, Result};
use super::sort::{Colour, Sort};

/// The position of a tuple among all of its domain, in lexicographic order.
pub type Rank = u64;

/// A multiset: ranks with counts above zero. A rank may come twice.
pub type Tokens = Vec<(Rank, u64)>;

/// The tuples that index one place.
pub struct Domain<'a> {
    pub place: &'a Place,
    /// What a step in each index adds to the rank.
    strides: Vec<u64>,
    pub size: u64,
}

impl<'a> Domain<'a> {
    pub fn new(place: &'a Place) -> Result<Self> {
        allowance::within(place.sorts.len() as u64, INDICES as u64, "indices")?;
        let (mut strides, mut size) = (vec![0; place.sorts.len()], 1u64);
        for (stride, sort) in strides.iter_mut().zip(&place.sorts).rev() {
            *stride = size.max(1);
            size = (size.checked_mul(sort.count().into()))
                .ok_or_else(|| Refusal::new(Reason::Limit, "it has more than 2^64 elements"))?;
        }
        let domain = Self { place, strides, size };
        domain.check(&place.tokens).map(|()| domain)
    }

    pub fn sorts(&self) -> &'a [Sort] {
        &self.place.sorts
    }

    /// What a colour of its sort at this position adds to the rank.
    #[inline]
    pub fn part(&self, position: usize, colour: Colour) -> Rank {
        (colour - self.sorts()[position].first()) as u64 * self.strides[position]
    }

    #[inline]
    pub fn index(&self, rank: Rank, position: usize) -> Colour {
        let sort = &self.sorts()[position];
        sort.first() + (rank / self.strides[position] % u64::from(sort.count())) as Colour
    }

    pub fn indices(&self, rank: Rank) -> impl Iterator<Item = Colour> {
        (0..self.strides.len()).map(move |position| self.index(rank, position))
    }

    /// The rank of a tuple by just the indices that have a bit in `known`.
    pub fn key(&self, known: u64, colours: impl Iterator<Item = Colour>) -> Rank {
        let colours = colours.enumerate().filter(|(position, _)| known >> position & 1 == 1);
        colours.map(|(position, colour)| self.part(position, colour)).sum()
    }

    /// Checks that the bag's tuples have as many indices as the place.
    pub fn check(&self, bag: &Bag) -> Result<()> {
        match width(bag)? {
            Some(width) if width != self.strides.len() => Err(Refusal::invalid(format!(
                "a token has {width} indices, and `{}` has {}",
                self.place.id,
                self.strides.len()
            ))),
            _ => Ok(()),
        }
    }

    /// Replaces `tokens` by the value of a bag that has been [checked](Self::check).
    #[inline]
    pub fn evaluate(
        &self,
        bag: &Bag,
        binding: &[Colour],
        tokens: &mut Tokens,
        allowance: &mut Allowance,
    ) -> Result<()> {
        tokens.clear();
        Evaluation { domain: self, binding, tokens, allowance }.push(bag, 0).map(drop)
    }

    #[inline]
    fn checked_part(&self, position: usize, colour: Colour) -> Result<Rank> {
        let sort = &self.sorts()[position];
        if sort.contains(colour) {
            return Ok(self.part(position, colour));
        }
        let (id, name, first, last) = (&self.place.id, sort.name(), sort.first(), sort.last());
        Err(Refusal::invalid(format!(
            "the index {colour} of `{id}` is outside `{name}`, which goes from {first} to {last}"
        )))
    }
}

/// The number of indices in each tuple, or `None` for a bag that is plainly empty.
fn width(bag: &Bag) -> Result<Option<usize>> {
    let common = |bags: &[Bag]| {
        bags.iter().try_fold(None, |known, bag| match (known, width(bag)?) {
            (Some(a), Some(b)) if a != b => Err(Refusal::invalid("its tuples differ in length")),
            (a, b) => Ok(a.or(b)),
        })
    };
    match bag {
        Bag::Tuple(colours) => Ok(Some(colours.len())),
        Bag::All(_) => Ok(Some(1)),
        Bag::Product(factors) => factors.iter().map(width).sum(),
        Bag::Times(_, bag) => width(bag),
        Bag::Sum(bags) => common(bags),
        Bag::Difference(both) => common(&**both),
    }
}

/// Sorts the ranks from `start` on, and adds up the counts of each.
pub fn gather(tokens: &mut Tokens, start: usize) {
    tokens[start..].sort_unstable();
    let mut end = start;
    for at in start..tokens.len() {
        if end > start && tokens[end - 1].0 == tokens[at].0 {
            tokens[end - 1].1 = tokens[end - 1].1.saturating_add(tokens[at].1);
        } else {
            tokens[end] = tokens[at];
            end += 1;
        }
    }
    tokens.truncate(end);
}

/// `tokens` is a stack on which the operands of a term lie side by side.
struct Evaluation<'e> {
    domain: &'e Domain<'e>,
    binding: &'e [Colour],
    tokens: &'e mut Tokens,
    allowance: &'e mut Allowance,
}

impl Evaluation<'_> {
    /// Pushes a bag whose tuples start at the index `position`, and returns where they end. That is
    /// unspecified if it pushes nothing.
    fn push(&mut self, bag: &Bag, position: usize) -> Result<usize> {
        let (start, mut end) = (self.tokens.len(), position);
        match bag {
            Bag::Tuple(colours) => {
                let mut rank = 0;
                for colour in colours {
                    rank += self.domain.checked_part(end, colour.value(self.binding, &[])?)?;
                    end += 1;
                }
                self.tokens.push((rank, 1));
            }
            Bag::All(sort) => {
                self.make_room(sort.count().into())?;
                for colour in sort.colours() {
                    self.tokens.push((self.domain.checked_part(position, colour)?, 1));
                }
                end += 1;
            }
            Bag::Sum(bags) => {
                for bag in bags {
                    end = end.max(self.push(bag, position)?);
                }
            }
            Bag::Product(_) if bag.width().is_none() => {}
            Bag::Product(factors) => {
                self.tokens.push((0, 1));
                for factor in factors {
                    let middle = self.tokens.len();
                    if middle > start {
                        end = self.push(factor, end)?;
                        self.multiply(start, middle)?;
                    }
                }
            }
            Bag::Times(factor, bag) if factor.has(&|part| matches!(part, Expr::Index(_))) => {
                end = self.push(bag, position)?;
                let mut indices = Vec::new();
                for at in start..self.tokens.len() {
                    let (rank, count) = &mut self.tokens[at];
                    indices.clear();
                    indices.extend((position..end).map(|index| self.domain.index(*rank, index)));
                    *count = times(*count, natural(factor.value(self.binding, &indices)?)?)?;
                }
                self.tokens.retain(|token| token.1 > 0);
            }
            // Where the factor is 0 the indices need not exist.
            Bag::Times(factor, bag) => {
                let factor = natural(factor.value(self.binding, &[])?)?;
                if factor > 0 {
                    end = self.push(bag, position)?;
                    for (_, count) in &mut self.tokens[start..] {
                        *count = times(*count, factor)?;
                    }
                }
            }
            Bag::Difference(both) => {
                end = self.push(&both[0], position)?;
                gather(self.tokens, start);
                let middle = self.tokens.len();
                self.push(&both[1], position)?;
                self.subtract(start, middle);
            }
        }
        Ok(end)
    }

    fn make_room(&mut self, more: u64) -> Result<()> {
        let total = more.saturating_add(self.tokens.len() as u64);
        allowance::within(total, 2 * NODES, "terms")?;
        self.allowance.spend(more)
    }

    fn multiply(&mut self, start: usize, middle: usize) -> Result<()> {
        let end = self.tokens.len();
        self.make_room((middle - start) as u64 * (end - middle) as u64)?;
        for left in start..middle {
            for right in middle..end {
                let (left, right) = (self.tokens[left], self.tokens[right]);
                self.tokens.push((left.0 + right.0, times(left.1, right.1)?));
            }
        }
        self.tokens.drain(start..end);
        Ok(())
    }

    fn subtract(&mut self, start: usize, middle: usize) {
        let (kept, taken) = self.tokens[start..].split_at_mut(middle - start);
        for &mut (rank, count) in taken {
            if let Ok(at) = kept.binary_search_by_key(&rank, |token| token.0) {
                kept[at].1 = kept[at].1.saturating_sub(count);
            }
        }
        self.tokens.truncate(middle);
        self.tokens.retain(|token| token.1 > 0);
    }
}

fn natural(factor: i64) -> Result<u64> {
    let negative = |_| Refusal::invalid(format!("a number of tokens is negative: {factor}"));
    u64::try_from(factor).map_err(negative)
}

/// Counts stay far below `u64::MAX`, so that a sum that saturates is never brought back in range.
fn times(count: u64, factor: u64) -> Result<u64> {
    super::refusal::count(i128::from(count).saturating_mul(factor.into()), "a number of tokens")
        .map(u64::from)
}
