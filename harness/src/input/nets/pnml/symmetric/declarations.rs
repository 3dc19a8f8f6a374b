//! The sorts, constants, variables and operators that a file declares, in any order.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::term::{TERM_DEPTH, Term};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::names::{Map, nearest};
use crate::unfold::{Colour, INDICES, Sort};

pub type Table<'a, T> = Map<Cow<'a, str>, T>;

/// The sort whose colours are the parts of another's.
pub struct Partition {
    pub sort: Sort,
    pub whole: Sort,
    pub parts: Vec<Vec<Colour>>,
    /// The part of each colour in turn, unless some colour is in none.
    pub part_of: Option<Arc<[Colour]>>,
}

impl Partition {
    /// No colour may be in two parts.
    fn new(sort: Sort, whole: Sort, parts: Vec<Vec<Colour>>) -> Self {
        let numbered = (0..).zip(&parts).flat_map(|(at, part)| part.iter().map(move |&c| (c, at)));
        let mut numbered = Vec::from_iter(numbered);
        numbered.sort_unstable();
        let is_complete = numbered.len() == whole.count() as usize;
        let part_of = is_complete.then(|| numbered.iter().map(|colour| colour.1).collect());
        Self { sort, whole, parts, part_of }
    }
}

pub struct Declared {
    /// The position among the file's variables.
    pub order: usize,
    pub name: String,
    pub sorts: Vec<Sort>,
}

pub struct Declarations<'t, 'a> {
    /// TAPAAL gives a constant the name of its sort, and shows the id.
    shows_ids: bool,
    named_sorts: Table<'a, &'t Term<'a>>,
    /// Those of `named_sorts` that have been worked out.
    sorts: Table<'a, Vec<Sort>>,
    pub constants: Table<'a, (Sort, Colour)>,
    pub partitions: Table<'a, Partition>,
    pub variables: Table<'a, Declared>,
    pub operators: Table<'a, &'t Term<'a>>,
    pub booleans: Sort,
}

impl<'t, 'a> Declarations<'t, 'a> {
    pub fn new(lists: &'t [Term<'a>], shows_ids: bool) -> Result<Self> {
        let mut all = Self {
            shows_ids,
            named_sorts: Table::default(),
            sorts: Table::default(),
            constants: Table::default(),
            partitions: Table::default(),
            variables: Table::default(),
            operators: Table::default(),
            booleans: Sort::enumeration("bool", vec!["false".into(), "true".into()]),
        };
        if let Some(other) = lists.iter().find(|list| list.name() != "declarations") {
            return Err(other.element.invalid("is not <declarations>"));
        }
        let terms = lists.iter().flat_map(|list| &list.operands);
        for term in terms.clone() {
            match term.name() {
                "namedsort" | "partition" => declare(&mut all.named_sorts, term, term)?,
                "namedoperator" => declare(&mut all.operators, term, term)?,
                "variabledecl" => {}
                _ => return Err(term.is_not("a declaration")),
            }
        }
        for (order, term) in terms.enumerate() {
            if term.name() == "variabledecl" {
                let sorts = all.sorts_of(&term.exactly::<1>()?[0])?;
                declare(&mut all.variables, term, Declared { order, name: name_of(term)?, sorts })?;
            } else if term.name() != "namedoperator" {
                all.named(term, 0)?;
            }
        }
        Ok(all)
    }

    /// The factors of a sort. The dot has none.
    pub fn sorts_of(&mut self, sort: &Term<'a>) -> Result<Vec<Sort>> {
        self.factors(sort, "", 0)
    }

    fn named(&mut self, declaration: &Term<'a>, depth: usize) -> Result<Vec<Sort>> {
        let id = declaration.element.required("id")?;
        if let Some(known) = self.sorts.get(&id) {
            return Ok(known.clone());
        } else if depth > TERM_DEPTH {
            return Err(declaration
                .element
                .invalid("is defined by itself, or by too long a chain"));
        }
        let sorts = match declaration.name() {
            "partition" => vec![self.partition(declaration, depth)?],
            _ => self.factors(&declaration.exactly::<1>()?[0], &name_of(declaration)?, depth)?,
        };
        self.sorts.insert(id, sorts.clone());
        Ok(sorts)
    }

    fn factors(&mut self, sort: &Term<'a>, name: &str, depth: usize) -> Result<Vec<Sort>> {
        Ok(match sort.name() {
            "dot" => Vec::new(),
            "bool" => vec![self.booleans.clone()],
            "finiteintrange" => vec![range(sort, name)?],
            "cyclicenumeration" | "finiteenumeration" => match sort.several()? {
                // TAPAAL's older spelling of the dot.
                [only] if name == "dot" && only.element.required("id")? == "dot" => Vec::new(),
                constants => vec![self.enumeration(name, constants, "feconstant")?],
            },
            "productsort" => {
                let mut factors = Vec::new();
                for factor in sort.several()? {
                    factors.extend(self.factors(factor, "", depth + 1)?);
                    if factors.len() > INDICES {
                        let message =
                            format!("a sort has more factors than the limit of {INDICES}");
                        return Err(Error::new(ErrorKind::Limit, message).at(sort.element.offset));
                    }
                }
                factors
            }
            "usersort" => {
                let id = sort.element.required("declaration")?;
                match self.named_sorts.get(&id) {
                    Some(&declaration) => self.named(declaration, depth + 1)?,
                    None if id == "dot" => Vec::new(),
                    None if self.named_sorts.is_empty() => {
                        let what = format!("the sort {} is declared outside the file", Quoted(&id));
                        return Err(Error::coloured(what).at(sort.element.offset));
                    }
                    None => return Err(undeclared(sort, "sort", &id, &self.named_sorts)),
                }
            }
            _ => return Err(sort.is_not("a finite sort")),
        })
    }

    /// Its colours go by their names if those tell them apart, and otherwise by their ids.
    fn enumeration(&mut self, name: &str, constants: &[Term<'a>], tag: &str) -> Result<Sort> {
        if let Some(other) = constants.iter().find(|constant| constant.name() != tag) {
            return Err(other.element.invalid(&format!("is not a <{tag}>")));
        }
        let mut names = constants.iter().map(name_of).collect::<Result<Vec<_>>>()?;
        if self.shows_ids || HashSet::<&String>::from_iter(&names).len() < names.len() {
            let ids = constants.iter().map(|constant| Ok(constant.element.required("id")?.into()));
            names = ids.collect::<Result<_>>()?;
        }
        let sort = Sort::enumeration(name, names);
        for (colour, constant) in (0..).zip(constants) {
            declare(&mut self.constants, constant, (sort.clone(), colour))?;
        }
        Ok(sort)
    }

    fn partition(&mut self, partition: &Term<'a>, depth: usize) -> Result<Sort> {
        let [whole, elements @ ..] = partition.several()? else {
            unreachable!("there are several")
        };
        let (Ok([whole]), [_, ..]) =
            (<[Sort; 1]>::try_from(self.factors(whole, "", depth + 1)?), elements)
        else {
            return Err(partition
                .element
                .invalid("needs an enumeration or a range, and its parts"));
        };
        let sort = self.enumeration(&name_of(partition)?, elements, "partitionelement")?;
        let mut seen = HashSet::new();
        let mut member = |term: &Term<'a>| {
            let colour = match term.name() {
                "finiteintrangeconstant" if whole.names().is_empty() => Some(term.number("value")?),
                _ => (self.constants.get(&term.element.required("declaration")?))
                    .filter(|constant| constant.0 == whole)
                    .map(|constant| constant.1),
            };
            (colour.filter(|&colour| whole.contains(colour) && seen.insert(colour)))
                .ok_or_else(|| term.element.invalid("is in another part, or of another sort"))
        };
        let parts = elements.iter().map(|part| part.operands.iter().map(&mut member).collect());
        let parts = parts.collect::<Result<_>>()?;
        declare(&mut self.partitions, partition, Partition::new(sort.clone(), whole, parts))?;
        Ok(sort)
    }

    /// The partition whose parts are the colours of `sort`, if it divides `whole`.
    pub fn partition_of(&self, whole: &Sort, sort: &Sort) -> Option<&Partition> {
        self.partitions.values().find(|known| known.sort == *sort && known.whole == *whole)
    }
}

pub fn range(term: &Term<'_>, name: &str) -> Result<Sort> {
    let (start, end) = (term.number("start")?, term.number("end")?);
    let count = u32::try_from(i128::from(end) - i128::from(start) + 1).ok();
    let name = if name.is_empty() { format!("{start}..{end}") } else { name.into() };
    (count.filter(|&count| count > 0).and_then(|count| Sort::range(&name, start, count)))
        .ok_or_else(|| term.element.invalid(&format!("must hold from 1 to {} numbers", u32::MAX)))
}

fn name_of(term: &Term<'_>) -> Result<String> {
    match term.element.attribute("name")? {
        Some(name) if !name.trim().is_empty() => Ok(name.trim().into()),
        _ => term.element.required("id").map(String::from),
    }
}

fn declare<'a, T>(table: &mut Table<'a, T>, term: &Term<'a>, value: T) -> Result<()> {
    let id = term.element.required("id")?;
    match table.insert(id.clone(), value) {
        Some(_) => Err(term.element.invalid(&format!("declares {} a second time", Quoted(&id)))),
        None => Ok(()),
    }
}

pub fn undeclared<T>(term: &Term<'_>, noun: &str, id: &str, table: &Table<'_, T>) -> Error {
    let mut known = Vec::from_iter(table.keys().map(|id| &**id));
    known.sort_unstable();
    let hint = nearest(id, known.into_iter()).map(|id| format!("; did you mean {}?", Quoted(id)));
    let message = format!("the {noun} {} is not declared{}", Quoted(id), hint.unwrap_or_default());
    Error::invalid(message).at(term.element.offset)
}
