//! Terms that stand for a multiset of colours. One colour will do for the multiset of just that.

use super::colours::{Scope, Type, check_fit};
use super::term::Term;
use crate::input::error::{Error, ErrorKind, Result};
use crate::unfold::{Bag, Expr, Operator, Sort};

/// `<cardinality>` and `<contains>` look at each term for each colour of the sort.
const COUNTED_TERMS: u64 = 100_000;

impl<'a> Scope<'_, '_, 'a> {
    /// The tokens of a place with these sorts.
    pub fn tokens(&mut self, term: &Term<'a>, sorts: &[Sort]) -> Result<Bag> {
        let wanted = Vec::from_iter(sorts.iter().cloned().map(Some));
        self.fitting(term, &wanted)
    }

    fn fitting(&mut self, term: &Term<'a>, wanted: &[Type]) -> Result<Bag> {
        let (bag, types) = self.bag(term, wanted)?;
        check_fit(term, &types, wanted).map(|()| bag)
    }

    /// `hint` starts with the sorts that are wanted, if they are known.
    fn bag(&mut self, term: &Term<'a>, hint: &[Type]) -> Result<(Bag, Vec<Type>)> {
        Ok(match term.name() {
            "add" => self.sum(term.several()?, hint)?,
            "subtract" => {
                let [whole, rest @ ..] = term.several()? else { unreachable!("there are several") };
                let (whole, types) = self.bag(whole, hint)?;
                let rest = rest.iter().map(|part| self.fitting(part, &types));
                (whole.minus(Bag::Sum(rest.collect::<Result<_>>()?)), types)
            }
            "numberof" | "scalarproduct" => match term.several()? {
                // TAPAAL may leave out the factor 1, and may list several colours.
                [only] if only.name() != "numberconstant" => self.bag(only, hint)?,
                [factor, parts @ ..] if !parts.is_empty() => {
                    let (factor, (bag, types)) = (self.number(factor)?, self.sum(parts, hint)?);
                    (bag.times(factor), types)
                }
                _ => return Err(term.element.invalid("lacks an operand")),
            },
            name @ ("all" | "empty") => {
                let sorts = self.declarations.sorts_of(&term.exactly::<1>()?[0])?;
                let bag = if name == "all" { Bag::all(&sorts) } else { Bag::EMPTY };
                (bag, sorts.into_iter().map(Some).collect())
            }
            "tuple" => {
                let (mut factors, mut types) = (Vec::new(), Vec::new());
                for factor in term.several()? {
                    let (bag, more) = self.bag(factor, hint.get(types.len()..).unwrap_or(&[]))?;
                    factors.push(bag);
                    types.extend(more);
                }
                (Bag::product(factors), types)
            }
            _ => {
                let (colours, types): (Vec<_>, Vec<_>) = self.value(term)?.into_iter().unzip();
                // GreatSPN writes a part of a partition for all the colours in it.
                if let ([Expr::Number(part)], [Some(sort)], [Some(whole), ..]) =
                    (&colours[..], &types[..], hint)
                    && let Some(partition) = self.declarations.partition_of(whole, sort)
                {
                    let members = partition.parts[*part as usize].iter();
                    let members = members.map(|&colour| Bag::Tuple(vec![colour.into()]));
                    return Ok((Bag::Sum(members.collect()), hint[..1].to_vec()));
                }
                (Bag::Tuple(colours), types)
            }
        })
    }

    /// `parts` are not empty.
    fn sum(&mut self, parts: &[Term<'a>], hint: &[Type]) -> Result<(Bag, Vec<Type>)> {
        let (first, types) = self.bag(&parts[0], hint)?;
        if parts.len() == 1 {
            return Ok((first, types));
        }
        let rest = parts[1..].iter().map(|part| self.fitting(part, &types));
        Ok((Bag::Sum([Ok(first)].into_iter().chain(rest).collect::<Result<_>>()?), types))
    }

    /// `<cardinality>`, `<cardinalityof>` or `<contains>`.
    pub fn count(&mut self, term: &Term<'a>) -> Result<Expr> {
        let terms = size(term)?;
        let (bag, types) = self.bag(&term.several()?[0], &[])?;
        if term.name() == "cardinalityof" {
            let [_, colour] = term.exactly()?;
            within_limit(term, terms.saturating_mul(1 + size(colour)?))?;
            let (colour, others): (Vec<_>, Vec<_>) = self.value(colour)?.into_iter().unzip();
            return check_fit(term, &others, &types).map(|()| bag.count_of(&colour));
        }
        let colours = colours(term, terms, &types)?;
        if term.name() == "cardinality" {
            term.exactly::<1>()?;
            return Ok(Expr::sum(colours.iter().map(|colour| bag.count_of(colour)).collect()));
        }
        let part = self.fitting(&term.exactly::<2>()?[1], &types)?;
        let suffices = |colour: &Vec<Expr>| {
            Expr::binary(Operator::LessOrEqual, part.count_of(colour), bag.count_of(colour))
        };
        Ok(Expr::And(colours.iter().map(suffices).collect()))
    }
}

/// The number of terms inside a count.
fn size(count: &Term<'_>) -> Result<u64> {
    let (mut open, mut terms) = (Vec::from_iter(&count.operands), 0);
    while let Some(part) = open.pop() {
        if matches!(part.name(), "cardinality" | "cardinalityof" | "contains") {
            return Err(Error::unsupported(part.element, "counts of multisets inside one another"));
        }
        open.extend(&part.operands);
        terms += 1;
    }
    Ok(terms)
}

fn within_limit(count: &Term<'_>, terms: u64) -> Result<u64> {
    if terms > COUNTED_TERMS {
        let message = format!("{} stands for more than {COUNTED_TERMS} terms", count.element);
        return Err(Error::new(ErrorKind::Limit, message).at(count.element.offset));
    }
    Ok(terms)
}

/// Every tuple of the sorts, for a count that looks at so many terms for each.
fn colours(term: &Term<'_>, mut terms: u64, types: &[Type]) -> Result<Vec<Vec<Expr>>> {
    let mut tuples = vec![Vec::new()];
    for sort in types {
        let sort = sort.as_ref().ok_or_else(|| term.element.invalid("needs a finite sort"))?;
        terms = within_limit(term, terms.saturating_mul(sort.count().into()))?;
        let longer = tuples.iter().flat_map(|tuple: &Vec<Expr>| {
            sort.colours().map(move |colour| [&tuple[..], &[colour.into()]].concat())
        });
        tuples = longer.collect();
    }
    Ok(tuples)
}
