//! Colour classes, and the colours that expressions name.

use std::ops::Range;
use std::rc::Rc;

use super::parser::Parser;
use super::scope::Meaning;
use super::tokens::is_name;
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::names::Map;
use crate::unfold::{Expr, Operator, Sort};

const MOST_COLOURS: i64 = 1 << 22;
const BYTES_FOR_A_COLOUR: usize = 200;

/// The classes of a tuple.
pub type Domain = Rc<[Rc<Class>]>;

pub struct Class {
    pub sort: Sort,
    is_circular: bool,
    colours: Map<String, i64>,
    /// They part the colours. A name may be empty.
    pub subclasses: Vec<(String, Range<i64>)>,
}

/// A term that stands for one colour.
pub struct Colour {
    pub class: Rc<Class>,
    pub value: Expr,
}

impl Colour {
    /// Whether it is one of these.
    pub fn is_among(&self, colours: &Range<i64>) -> Expr {
        let compare =
            |operator, bound: i64| Expr::binary(operator, self.value.clone(), bound.into());
        let above = compare(Operator::GreaterOrEqual, colours.start);
        Expr::And(vec![above, compare(Operator::Less, colours.end)])
    }

    pub fn of(self, class: &Rc<Class>) -> Result<Self> {
        same(&self.class, class).map(|()| self)
    }
}

pub fn same(found: &Rc<Class>, expected: &Rc<Class>) -> Result<()> {
    if Rc::ptr_eq(found, expected) {
        return Ok(());
    }
    let (found, expected) = (Quoted(found.sort.name()), Quoted(expected.sort.name()));
    Err(Error::invalid(format!("a colour of {found} stands where one of {expected} is needed")))
}

impl Parser<'_, '_> {
    /// `A * B`, or `circular a{1..N} is A + {x, y} is B`.
    pub fn domain(&mut self, name: &str) -> Result<Domain> {
        if self.tokens.ahead(1) == "*" {
            let mut classes = Vec::new();
            while classes.is_empty() || self.tokens.eat("*") {
                let factor = self.tokens.name("a class")?;
                let [class] = &self.scope.domain(factor)?[..] else {
                    return Err(Error::invalid(format!("{} is itself a product", Quoted(factor))));
                };
                classes.push(class.clone());
            }
            return Ok(classes.into());
        }
        let mut is_circular = false;
        while let Some(word) =
            self.tokens.one_of(&["ordered", "circular", "unordered", "enum", "agent"])
        {
            is_circular |= matches!(word, "ordered" | "circular");
        }
        let (mut names, mut subclasses) = (Vec::new(), Vec::new());
        while subclasses.is_empty() || self.tokens.eat("+") {
            let first = names.len() as i64;
            self.colour_list(&mut names)?;
            let name = if self.tokens.eat("is") { self.tokens.name("a subclass")? } else { "" };
            subclasses.push((name.to_owned(), first..names.len() as i64));
        }
        if names.is_empty() {
            return Err(Error::invalid("the class has no colour"));
        }
        let mut colours = Map::default();
        for (colour, name) in (0..).zip(&names) {
            if colours.insert(name.clone(), colour).is_some() {
                return Err(Error::invalid(format!("two colours are named {}", Quoted(name))));
            }
        }
        let sort = Sort::enumeration(name, names);
        let class = Rc::new(Class { sort, is_circular, colours, subclasses });
        self.scope.classes.push(class.clone());
        Ok([class].into())
    }

    /// `{x, y}` or `a{1..N}`.
    fn colour_list(&mut self, names: &mut Vec<String>) -> Result<()> {
        let prefix = if is_name(self.tokens.peek()) { self.tokens.take() } else { "" };
        self.tokens.expect("{")?;
        if prefix.is_empty() && matches!(self.tokens.ahead(1), "," | "}") {
            names.push(self.tokens.name("a colour")?.into());
            while self.tokens.eat(",") {
                names.push(self.tokens.name("a colour")?.into());
            }
            return self.tokens.expect("}");
        }
        let first = self.number()?.integer_constant()?;
        self.tokens.expect("..")?;
        let last = self.number()?.integer_constant()?;
        let count = last.saturating_sub(first).saturating_add(1).max(0);
        if count > MOST_COLOURS - names.len() as i64 {
            let message = format!("a class has at most {MOST_COLOURS} colours");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.scope.draft.room.take(count as usize * (BYTES_FOR_A_COLOUR + 2 * prefix.len()))?;
        names.extend((first..=last).map(|number| format!("{prefix}{number}")));
        self.tokens.expect("}")
    }

    /// Whether a colour comes next.
    pub fn is_at_colour(&self) -> bool {
        let next = self.tokens.peek();
        match self.scope.tag(next) {
            Some(tag) => tag == "color-var",
            None => next == "@" || (is_name(next) && self.named_colour(next, None).is_some()),
        }
    }

    /// Several classes may have a colour of one name. The `expected` one goes first.
    fn named_colour(&self, name: &str, expected: Option<&Rc<Class>>) -> Option<Colour> {
        expected.into_iter().chain(&self.scope.classes).find_map(|class| {
            Some(Colour { value: (*class.colours.get(name)?).into(), class: class.clone() })
        })
    }

    /// A variable, a colour's name or `@`, and then any `++` and `--`.
    pub fn colour(&mut self, expected: Option<&Rc<Class>>) -> Result<Colour> {
        let mut colour = if self.tokens.eat("@") {
            self.filtered_colour()?
        } else {
            let name = self.tokens.name("a colour")?;
            match (self.scope.meaning(name)?, self.variables.iter().position(|own| own == name)) {
                (Some(Meaning::Variable(class)), Some(at)) => {
                    Colour { class, value: Expr::Variable(at) }
                }
                (Some(Meaning::Variable(_)), None) => {
                    let name = Quoted(name);
                    return Err(Error::invalid(format!("the variable {name} has no value here")));
                }
                (Some(_), _) => {
                    return Err(Error::invalid(format!("{} is no colour", Quoted(name))));
                }
                (None, _) => {
                    self.named_colour(name, expected).ok_or_else(|| self.scope.unknown(name))?
                }
            }
        };
        let mut steps = 0;
        let (mut least, mut most) = (0, 0);
        while let Some(sign) = self.tokens.one_of(&["++", "--"]) {
            steps += if sign == "++" { 1 } else { -1 };
            (least, most) = (steps.min(least), steps.max(most));
        }
        if !colour.class.is_circular && (least, most) != (0, 0) {
            let count = i64::from(colour.class.sort.count());
            self.provisos.push(colour.is_among(&(-least..count - most)));
        }
        if steps != 0 {
            colour.value = Expr::Shift(colour.value.into(), steps, colour.class.sort.clone());
        }
        Ok(colour)
    }

    /// What follows `@` in a filter: `[1]`, `C` or `C[1]`, counted from 0.
    fn filtered_colour(&mut self) -> Result<Colour> {
        let domain = self.filtered.clone();
        let domain = domain.ok_or_else(|| Error::invalid("`@` stands only in a tuple's filter"))?;
        let is_class = self.scope.tag(self.tokens.peek()) == Some("color-class");
        let name = is_class.then(|| self.tokens.take());
        let is_meant = |&at: &usize| name.is_none_or(|name| domain[at].sort.name() == name);
        let meant: Vec<usize> = (0..domain.len()).filter(is_meant).collect();
        let position = if self.tokens.eat("[") {
            let index = self.number()?.integer_constant()?;
            self.tokens.expect("]")?;
            usize::try_from(index).ok().and_then(|index| meant.get(index))
        } else {
            meant.first().filter(|_| meant.len() == 1)
        };
        let &at = position.ok_or_else(|| Error::invalid("`@` names no one part of the tuple"))?;
        Ok(Colour { class: domain[at].clone(), value: Expr::Index(at) })
    }
}
