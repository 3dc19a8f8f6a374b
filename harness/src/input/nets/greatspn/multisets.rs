//! Multisets of tuples, such as `2[x != y]<x, All - y> + <C, y>[@[0] > y]`.

use std::ops::Range;
use std::rc::Rc;

use super::classes::{Class, Colour, Domain, same};
use super::numbers::{Number, depends_on_marking};
use super::parser::Parser;
use super::scope::Meaning;
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::unfold::{Bag, Expr, Operator};

/// The terms of all multisets of a net. A constant counts in full at each use.
const MOST_TERMS: usize = 1 << 22;
const BYTES_FOR_A_TERM: usize = 300;
/// The sets that one part of a tuple joins. Each makes the result one deeper.
const MOST_SETS: usize = 100;

/// What one part of a tuple may be, or the right side of `in`.
pub enum ColourSet {
    One(Colour),
    /// A class, or one of its subclasses.
    Run(Rc<Class>, Range<i64>),
    SubclassOf(Colour),
}

impl ColourSet {
    fn class(&self) -> &Rc<Class> {
        match self {
            Self::One(colour) | Self::SubclassOf(colour) => &colour.class,
            Self::Run(class, _) => class,
        }
    }

    pub fn holds(self, member: &Colour) -> Expr {
        match self {
            Self::One(only) => Expr::binary(Operator::Equal, member.value.clone(), only.value),
            Self::Run(_, colours) => member.is_among(&colours),
            Self::SubclassOf(other) => {
                let both =
                    |(_, run): &(_, _)| Expr::And(vec![member.is_among(run), other.is_among(run)]);
                Expr::Or(other.class.subclasses.iter().map(both).collect())
            }
        }
    }

    /// With the number of its terms.
    fn into_bag(self) -> (Bag, usize) {
        let listed = |run: Range<i64>| Bag::Sum(run.map(|n| Bag::Tuple(vec![n.into()])).collect());
        let count = self.class().sort.count();
        match self {
            Self::One(only) => (Bag::Tuple(vec![only.value]), 1),
            Self::Run(class, run) if run == (0..count.into()) => (Bag::All(class.sort.clone()), 1),
            Self::Run(_, run) => (listed(run.clone()), run.count()),
            Self::SubclassOf(colour) => {
                let own =
                    |(_, run): &(_, Range<i64>)| listed(run.clone()).times(colour.is_among(run));
                (Bag::Sum(colour.class.subclasses.iter().map(own).collect()), count as usize)
            }
        }
    }
}

impl Parser<'_, '_> {
    /// A multiset without variables, where `0` or nothing is the empty one.
    pub fn constant_multiset(&mut self, domain: &Domain) -> Result<Bag> {
        if matches!(self.tokens.rest(), [] | ["0"]) {
            self.tokens.take();
            return Ok(Bag::EMPTY);
        }
        let bag = self.multiset(domain)?;
        if self.provisos.iter().any(|proviso| proviso.value(&[], &[]) != Ok(1)) {
            return Err(Error::invalid("`++` or `--` leaves a class that is not circular"));
        }
        Ok(bag)
    }

    /// GreatSPN lets a count go below zero on the way, as in `<x> - <y> + <All>`. So all that is
    /// subtracted goes last.
    pub fn multiset(&mut self, domain: &Domain) -> Result<Bag> {
        let mut sides = [Vec::new(), Vec::new()];
        self.signed_terms(domain, false, &mut sides)?;
        let is_sum = sides[1].is_empty();
        let [added, subtracted] =
            sides.map(|mut terms| if terms.len() == 1 { terms.remove(0) } else { Bag::Sum(terms) });
        Ok(if is_sum { added } else { added.minus(subtracted) })
    }

    fn signed_terms(
        &mut self,
        domain: &Domain,
        is_negated: bool,
        sides: &mut [Vec<Bag>; 2],
    ) -> Result<()> {
        let mut sign = Some("+");
        while let Some(is_subtracted) = sign.map(|sign| (sign == "-") != is_negated) {
            if self.is_at_bracketed_multiset()? {
                self.tokens.take();
                self.until(")", |parser| parser.signed_terms(domain, is_subtracted, sides))?;
            } else {
                sides[usize::from(is_subtracted)].push(self.term(domain)?);
            }
            sign = self.tokens.one_of(&["+", "-"]);
        }
        Ok(())
    }

    /// A bracket may hold a multiplicity as well.
    fn is_at_bracketed_multiset(&mut self) -> Result<bool> {
        for token in self.bracketed().take_while(|&token| token != "when").collect::<Vec<_>>() {
            if token == "<" || matches!(self.scope.meaning(token)?, Some(Meaning::Multiset(..))) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn term(&mut self, domain: &Domain) -> Result<Bag> {
        let next = self.tokens.peek();
        if let Some(Meaning::Multiset(bag, own, terms)) = self.scope.meaning(next)? {
            if own.len() != domain.len()
                || !own.iter().zip(&**domain).all(|(a, b)| Rc::ptr_eq(a, b))
            {
                return Err(Error::invalid(format!("{} is of another domain", Quoted(next))));
            }
            self.tokens.take();
            return self.count_terms(terms).map(|()| Bag::clone(&bag));
        }
        let factor = if matches!(next, "<" | "[") { 1.into() } else { self.number()?.integer()? };
        self.tokens.eat("*");
        let condition = self.predicate()?;
        self.tokens.expect("<")?;
        let mut parts = Vec::new();
        for (at, class) in domain.iter().enumerate() {
            let end = if at + 1 == domain.len() { ">" } else { "," };
            parts.push(self.until(end, |parser| parser.part(class))?);
        }
        let outer = self.filtered.replace(domain.clone());
        let filter = self.predicate()?;
        self.filtered = outer;
        Ok(Bag::product(parts).times(filter).times(factor).times(condition))
    }

    /// A condition in square brackets, if one comes next.
    fn predicate(&mut self) -> Result<Expr> {
        if !self.tokens.eat("[") {
            return Ok(Expr::TRUE);
        }
        self.until("]", Self::condition)?.of_colours()
    }

    /// Inside a tuple, `+` and `-` are the union and the difference of sets.
    fn part(&mut self, class: &Rc<Class>) -> Result<Bag> {
        let set = |parser: &mut Self| {
            let (bag, terms) = parser.colour_set(Some(class))?.into_bag();
            parser.count_terms(terms).map(|()| bag)
        };
        let mut part = set(self)?;
        for _ in 0..MOST_SETS {
            let Some(sign) = self.tokens.one_of(&["+", "-"]) else { return Ok(part) };
            let other = set(self)?;
            part = part.minus(other.clone());
            if sign == "+" {
                part = Bag::Sum(vec![part, other]);
            }
        }
        let message = format!("one part of a tuple joins more than {MOST_SETS} sets");
        Err(Error::new(ErrorKind::Limit, message))
    }

    pub fn colour_set(&mut self, expected: Option<&Rc<Class>>) -> Result<ColourSet> {
        let whole = |class: &Rc<Class>| ColourSet::Run(class.clone(), 0..class.sort.count().into());
        let next = self.tokens.peek();
        let subclass = expected.into_iter().chain(&self.scope.classes).find_map(|class| {
            let (_, run) =
                class.subclasses.iter().find(|(name, _)| name == next && !name.is_empty())?;
            Some(ColourSet::Run(class.clone(), run.clone()))
        });
        let set = if self.tokens.eat("All") {
            whole(expected.ok_or_else(|| Error::invalid("`All` has no class here"))?)
        } else if self.tokens.eat("Subclass") {
            self.tokens.expect("[")?;
            ColourSet::SubclassOf(self.until("]", |parser| parser.colour(expected))?)
        } else if let Some(Meaning::Domain(domain)) = self.scope.meaning(next)?
            && let [class] = &domain[..]
        {
            self.tokens.take();
            whole(class)
        } else if let Some(subclass) = subclass {
            self.tokens.take();
            subclass
        } else {
            ColourSet::One(self.colour(expected)?)
        };
        expected.map_or(Ok(()), |expected| same(set.class(), expected)).map(|()| set)
    }

    /// The inside of `Card[<C, D1>]`: the size of a product of classes and subclasses.
    pub fn cardinality(&mut self) -> Result<Number> {
        let other = || Error::unsupported("`Card`", "sizes of anything but a tuple of classes");
        if !self.tokens.eat("<") {
            return Err(if self.tokens.peek() == "#" { depends_on_marking() } else { other() });
        }
        let mut size = Number::from(Expr::from(1));
        loop {
            let ColourSet::Run(_, run) = self.colour_set(None)? else { return Err(other()) };
            size = size.combine("*", Expr::from(run.end - run.start).into())?;
            match (self.tokens.take(), self.tokens.peek()) {
                (",", _) => {}
                (">", "]") => return Ok(size),
                _ => return Err(other()),
            }
        }
    }

    fn count_terms(&mut self, terms: usize) -> Result<()> {
        self.scope.terms += terms;
        if self.scope.terms > MOST_TERMS {
            let message = format!("the multisets have more than {MOST_TERMS} terms");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.scope.draft.room.take(terms * BYTES_FOR_A_TERM)
    }
}
