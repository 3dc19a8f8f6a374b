//! Terms that stand for one colour, one number or one truth value.

use super::declarations::{Declarations, Partition, Table, range, undeclared};
use super::term::Term;
use crate::input::error::{Error, Quoted, Result};
use crate::unfold::{Expr, Operator, Sort, Variable};

/// The sort of one index, or `None` for an integer.
pub type Type = Option<Sort>;

/// A tuple, with nested ones flattened.
type Value = Vec<(Expr, Type)>;

/// What the terms of one place or transition may name.
pub struct Scope<'s, 't, 'a> {
    pub declarations: &'s mut Declarations<'t, 'a>,
    /// The position of each variable in the binding. One of a product takes several.
    positions: Table<'a, usize>,
}

impl<'s, 't, 'a> Scope<'s, 't, 'a> {
    /// A scope of the variables that `terms` use, and those in the order of their declarations.
    pub fn new<'u>(
        declarations: &'s mut Declarations<'t, 'a>,
        terms: impl Iterator<Item = &'u Term<'a>>,
    ) -> Result<(Self, Vec<Variable>)>
    where
        'a: 'u,
    {
        let (mut open, mut used) = (Vec::from_iter(terms), std::collections::BTreeMap::new());
        while let Some(term) = open.pop() {
            open.extend(&term.operands);
            if term.name() == "variable" {
                let (id, known) = (term.element.required("refvariable")?, &declarations.variables);
                let declared =
                    known.get(&id).ok_or_else(|| undeclared(term, "variable", &id, known))?;
                used.insert(declared.order, (id, declared));
            }
        }
        let (mut positions, mut variables) = (Table::default(), Vec::new());
        for (id, declared) in used.into_values() {
            positions.insert(id, variables.len());
            variables.extend((1..).zip(&declared.sorts).map(|(number, sort)| {
                let suffix =
                    if declared.sorts.len() > 1 { format!("_{number}") } else { "".into() };
                Variable { name: declared.name.clone() + &suffix, sort: sort.clone() }
            }));
        }
        Ok((Self { declarations, positions }, variables))
    }

    pub fn condition(&mut self, term: &Term<'a>) -> Result<Expr> {
        match self.single(term)? {
            (expr, Some(sort)) if sort == self.declarations.booleans => Ok(expr),
            _ => Err(term.element.invalid("is no condition")),
        }
    }

    pub fn number(&mut self, term: &Term<'a>) -> Result<Expr> {
        match self.single(term)? {
            (expr, sort) if fits(&sort, &None) => Ok(expr),
            _ => Err(term.element.invalid("is no number")),
        }
    }

    fn single(&mut self, term: &Term<'a>) -> Result<(Expr, Type)> {
        match <[_; 1]>::try_from(self.value(term)?) {
            Ok([only]) => Ok(only),
            Err(_) => Err(term.element.invalid("is a tuple or a dot, where one colour is needed")),
        }
    }

    pub fn value(&mut self, term: &Term<'a>) -> Result<Value> {
        Ok(match term.name() {
            "dotconstant" => Value::new(),
            "variable" => {
                let id = term.element.required("refvariable")?;
                let first = self.positions.get(&id).copied();
                let first =
                    first.ok_or_else(|| term.element.invalid("may not stand in a marking"))?;
                let sorts = (first..).zip(&self.declarations.variables[&id].sorts);
                sorts.map(|(at, sort)| (Expr::Variable(at), Some(sort.clone()))).collect()
            }
            "useroperator" => self.constant(term)?,
            "numberconstant" => vec![(term.number("value")?.into(), None)],
            "finiteintrangeconstant" => {
                let (sort, number) = (range(&term.exactly::<1>()?[0], "")?, term.number("value")?);
                if !sort.contains(number) {
                    return Err(term.element.invalid("is outside its range"));
                }
                vec![(number.into(), Some(sort))]
            }
            "tuple" => {
                let parts = term.several()?.iter().map(|part| self.value(part));
                parts.collect::<Result<Vec<_>>>()?.concat()
            }
            "successor" => self.shifted(term, 1)?,
            "predecessor" => self.shifted(term, -1)?,
            "partitionelementof" => {
                let (colour, sort) = self.single(&term.exactly::<1>()?[0])?;
                let (id, known) =
                    (term.element.required("refpartition")?, &self.declarations.partitions);
                let partition =
                    known.get(&id).ok_or_else(|| undeclared(term, "partition", &id, known))?;
                check_fit(term, &[sort], &[Some(partition.whole.clone())])?;
                vec![(part_of(term, colour, partition)?, Some(partition.sort.clone()))]
            }
            "cardinality" | "cardinalityof" => vec![(self.count(term)?, None)],
            name => match arithmetic(name) {
                Some(operator) => {
                    let [a, b] = term.exactly()?;
                    vec![(Expr::binary(operator, self.number(a)?, self.number(b)?), None)]
                }
                None => vec![(self.truth(term)?, Some(self.declarations.booleans.clone()))],
            },
        })
    }

    fn constant(&self, term: &Term<'a>) -> Result<Value> {
        term.exactly::<0>()?;
        let (id, known) = (term.element.required("declaration")?, &self.declarations.constants);
        match (known.get(&id), id.parse::<i64>()) {
            (Some((sort, colour)), _) => Ok(vec![((*colour).into(), Some(sort.clone()))]),
            // TAPAAL declares neither the dot nor the numbers of a range.
            (None, _) if id == "dot" => Ok(Value::new()),
            (None, Ok(number)) => Ok(vec![(number.into(), None)]),
            (None, Err(_)) => Err(undeclared(term, "constant", &id, known)),
        }
    }

    /// As in the contest, every sort goes round.
    fn shifted(&mut self, term: &Term<'a>, steps: i64) -> Result<Value> {
        let mut value = self.value(&term.exactly::<1>()?[0])?;
        match &mut value[..] {
            [] => {}
            [(colour, Some(sort))] => {
                let moved = Expr::Shift(Box::new(colour.clone()), steps, sort.clone());
                *colour = moved.value(&[], &[]).map_or(moved, Expr::Number);
            }
            _ => return Err(term.element.invalid("needs a colour of an enumeration or a range")),
        }
        Ok(value)
    }

    fn truth(&mut self, term: &Term<'a>) -> Result<Expr> {
        let not = |operand| Expr::Not(Box::new(operand));
        Ok(match term.name() {
            "booleanconstant" => match term.element.required("value")?.trim() {
                "true" | "1" => Expr::TRUE,
                "false" | "0" => 0.into(),
                _ => return Err(term.element.invalid("is neither true nor false")),
            },
            "not" => not(self.condition(&term.exactly::<1>()?[0])?),
            name @ ("and" | "or") => {
                let operands = term.several()?.iter().map(|operand| self.condition(operand));
                operands.collect::<Result<_>>().map(if name == "or" {
                    Expr::Or
                } else {
                    Expr::And
                })?
            }
            "imply" => {
                let [cause, effect] = term.exactly()?;
                Expr::Or(vec![not(self.condition(cause)?), self.condition(effect)?])
            }
            "contains" => self.count(term)?,
            "equality" | "eq" => self.compare(term, Operator::Equal)?,
            "inequality" | "neq" => self.compare(term, Operator::NotEqual)?,
            "lessthan" | "lt" | "ltp" => self.compare(term, Operator::Less)?,
            "greaterthan" | "gt" | "gtp" => self.compare(term, Operator::Greater)?,
            "lessthanorequal" | "leq" => self.compare(term, Operator::LessOrEqual)?,
            "greaterthanorequal" | "geq" => self.compare(term, Operator::GreaterOrEqual)?,
            _ => return Err(term.is_not("a colour, a number or a condition")),
        })
    }

    fn compare(&mut self, term: &Term<'a>, operator: Operator) -> Result<Expr> {
        let [left, right] = term.exactly()?;
        let (mut left, mut right) = (self.value(left)?, self.value(right)?);
        for (a, b) in left.iter_mut().zip(&mut right) {
            self.coarsen(term, a, &b.1)?;
            self.coarsen(term, b, &a.1)?;
        }
        let [(left, types), (right, others)] =
            [left, right].map(|value| value.into_iter().unzip::<_, _, Vec<_>, Vec<_>>());
        check_fit(term, &others, &types)?;
        let pairs = left.into_iter().zip(right).map(|(a, b)| Expr::binary(operator, a, b));
        let mut pairs = Vec::from_iter(pairs);
        match (pairs.len(), operator) {
            (0, _) => Ok(Expr::binary(operator, 0.into(), 0.into())),
            (1, _) => Ok(pairs.remove(0)),
            (_, Operator::Equal) => Ok(Expr::And(pairs)),
            (_, Operator::NotEqual) => Ok(Expr::Or(pairs)),
            _ => Err(term.element.invalid("orders tuples, which have no order")),
        }
    }

    /// A colour that is compared with a part of a partition stands for its own part.
    fn coarsen(&self, term: &Term<'a>, colour: &mut (Expr, Type), other: &Type) -> Result<()> {
        let sorts = colour.1.as_ref().zip(other.as_ref());
        if let Some(partition) = sorts.and_then(|(a, b)| self.declarations.partition_of(a, b)) {
            *colour = (part_of(term, colour.0.clone(), partition)?, other.clone());
        }
        Ok(())
    }
}

fn arithmetic(name: &str) -> Option<Operator> {
    Some(match name {
        "addition" => Operator::Add,
        "subtraction" => Operator::Subtract,
        "mult" => Operator::Multiply,
        "div" => Operator::Divide,
        "mod" => Operator::Remainder,
        _ => return None,
    })
}

fn part_of(term: &Term<'_>, colour: Expr, partition: &Partition) -> Result<Expr> {
    let table = partition.part_of.clone();
    let table = table.ok_or_else(|| term.element.invalid("needs a partition of every colour"))?;
    let position = Expr::binary(Operator::Subtract, colour, partition.whole.first().into());
    Ok(Expr::Lookup(Box::new(position), table))
}

/// Numbers go together, whatever their ranges. One outside its place's is found on unfolding.
fn fits(a: &Type, b: &Type) -> bool {
    a == b || [a, b].iter().all(|sort| sort.as_ref().is_none_or(|sort| sort.names().is_empty()))
}

pub fn check_fit(term: &Term<'_>, found: &[Type], wanted: &[Type]) -> Result<()> {
    if found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| fits(a, b)) {
        return Ok(());
    }
    let [found, wanted] = [found, wanted].map(|types| {
        let names = types.iter().map(|sort| sort.as_ref().map_or("integer", Sort::name));
        if types.is_empty() { "dot".into() } else { Vec::from_iter(names).join(" x ") }
    });
    let (element, found, wanted) = (term.element, Quoted(&found), Quoted(&wanted));
    let message = format!("{element} has the sort {found}, where {wanted} is needed");
    Err(Error::invalid(message).at(element.offset))
}
