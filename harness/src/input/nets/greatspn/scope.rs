//! What the names of a page stand for. A declaration may come after its use, so each is worked out
//! when it is first needed.

use std::borrow::Cow;
use std::rc::Rc;

use super::classes::{Class, Domain};
use super::numbers::Number;
use super::parser::Parser;
use super::project::Page;
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::names::{Map, Symbol, nearest};
use crate::input::nets::ReadOptions;
use crate::input::nets::draft::Draft;
use crate::input::xml::Element;
use crate::unfold::Bag;

/// Brackets, functions and declarations inside one another.
const MOST_DEPTH: usize = 60;

#[derive(Clone)]
pub enum Meaning {
    Place(usize, Domain),
    Transition(usize),
    Number(Number),
    /// With about the number of its terms.
    Multiset(Rc<Bag>, Domain, usize),
    Domain(Domain),
    Variable(Rc<Class>),
}

enum State {
    Unread,
    BeingRead,
    Known(Meaning),
}

struct Declaration<'a> {
    element: Element<'a>,
    /// Among the places, or the transitions.
    position: usize,
    state: State,
}

pub struct Scope<'a> {
    page: &'a Page<'a>,
    options: &'a ReadOptions,
    pub draft: &'a mut Draft,
    declarations: Map<Cow<'a, str>, Declaration<'a>>,
    /// Those that are not products, as far as they are known.
    pub classes: Vec<Rc<Class>>,
    depth: usize,
    /// How many terms the multisets so far have.
    pub terms: usize,
}

impl<'a> Scope<'a> {
    pub fn new(page: &'a Page<'a>, options: &'a ReadOptions, draft: &'a mut Draft) -> Result<Self> {
        let (mut declarations, mut counts) = (Map::default(), Map::<_, usize>::default());
        for &element in &page.nodes {
            let (name, count) =
                (element.required("name")?, counts.entry(element.name).or_default());
            let declaration = Declaration { element, position: *count, state: State::Unread };
            if declarations.insert(name.clone(), declaration).is_some() {
                let message = format!("two nodes are named {}", Quoted(&name));
                return Err(Error::invalid(message).at(element.offset));
            }
            *count += 1;
        }
        let mut scope =
            Self { page, options, draft, declarations, classes: Vec::new(), depth: 0, terms: 0 };
        scope.check_defines()?;
        for class in page.nodes.iter().filter(|node| node.name == "color-class") {
            scope.meaning(&class.required("name")?)?;
        }
        Ok(scope)
    }

    fn check_defines(&self) -> Result<()> {
        let is_constant = |name: &str| matches!(self.tag(name), Some("constant" | "template"));
        let Some(name) =
            self.options.defines.iter().map(|define| &*define.0).find(|name| !is_constant(name))
        else {
            return Ok(());
        };
        let known = self.declarations.keys().map(|name| &**name).filter(|name| is_constant(name));
        let error =
            Error::invalid(format!("-D: the net has no template or constant {}", Quoted(name)));
        Err(match nearest(name, known) {
            Some(near) => error.advise(&format!("did you mean {}?", Quoted(near))),
            None => error,
        })
    }

    /// The kind of element that declares a name.
    pub fn tag(&self, name: &str) -> Option<&'a str> {
        self.declarations.get(name).map(|declaration| declaration.element.name)
    }

    /// Goes one level deeper, until [`leave`](Self::leave).
    pub fn enter(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= MOST_DEPTH {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Limit, format!("this nests more than {MOST_DEPTH} deep")))
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// `None` if no node has this name. It may then be a colour or a subclass.
    pub fn meaning(&mut self, name: &str) -> Result<Option<Meaning>> {
        let Some(declaration) = self.declarations.get_mut(name) else { return Ok(None) };
        let Declaration { element, position, .. } = *declaration;
        match &declaration.state {
            State::Known(meaning) => return Ok(Some(meaning.clone())),
            State::BeingRead => {
                return Err(Error::invalid(format!("{} is defined by itself", Quoted(name))));
            }
            State::Unread => declaration.state = State::BeingRead,
        }
        self.enter()?;
        let meaning = self.declare(name, element, position).map_err(|e| e.at(element.offset))?;
        self.leave();
        if let Some(declaration) = self.declarations.get_mut(name) {
            declaration.state = State::Known(meaning.clone());
        }
        Ok(Some(meaning))
    }

    pub fn unknown(&self, name: &str) -> Error {
        let error = Error::invalid(format!("{} is not declared", Quoted(name)));
        let mut known: Vec<&str> = self.declarations.keys().map(|name| &**name).collect();
        known.sort_unstable();
        match nearest(name, known.into_iter()) {
            Some(near) => error.advise(&format!("did you mean {}?", Quoted(near))),
            None => error,
        }
    }

    fn declare(&mut self, name: &str, element: Element<'a>, position: usize) -> Result<Meaning> {
        Ok(match element.name {
            "place" => Meaning::Place(position, self.domain_of(element)?),
            "transition" => Meaning::Transition(position),
            "color-class" => {
                let definition = element.required("definition")?;
                let parser = Parser::new(self, &definition, &[]);
                Meaning::Domain(parser.whole(element, |parser| parser.domain(name))?)
            }
            "color-var" => match &self.domain_of(element)?[..] {
                [class] => Meaning::Variable(class.clone()),
                _ => return Err(element.invalid("needs one class for its `domain`")),
            },
            _ => {
                let (text, domain) = (self.value_of(name, element)?, self.domain_of(element)?);
                let before = self.terms;
                let parser = Parser::new(self, &text, &[]);
                if !domain.is_empty() {
                    let bag = parser.whole(element, |parser| parser.constant_multiset(&domain))?;
                    return Ok(Meaning::Multiset(bag.into(), domain, self.terms - before));
                }
                let kind = element.attribute("consttype")?.or(element.attribute("type")?);
                let is_real = kind.is_some_and(|kind| kind == "REAL");
                let number = parser.whole(element, |parser| parser.number()?.constant(is_real))?;
                if let Ok(value) = number.clone().integer_constant() {
                    self.draft.symbols.declare(name, Symbol::Constant(value));
                }
                Meaning::Number(number)
            }
        })
    }

    /// The text of a constant or a template.
    fn value_of(&mut self, name: &str, element: Element<'a>) -> Result<Cow<'a, str>> {
        if let Some((_, value)) = self.options.defines.iter().rfind(|define| define.0 == name) {
            return Ok(value.into());
        } else if element.name == "constant" {
            return element.required("value");
        }
        let last = element.attribute("last-binding")?.filter(|value| !value.trim().is_empty());
        let assigned = self.page.assignments.iter().find(|(template, _)| template == name);
        let (value, source) = match (last, assigned) {
            (Some(last), _) => (last, "as it last was in the editor"),
            (None, Some((_, value))) => (value.clone(), "as in the project's measures"),
            (None, None) => {
                let message = format!("the template {} has no value", Quoted(name));
                return Err(
                    Error::invalid(message).advise(&format!("give it with -D {name}=VALUE"))
                );
            }
        };
        let (template, shown) = (Quoted(name), Quoted(&value));
        self.draft.note(&format!("the template {template} is {shown}, {source}; -D sets it"));
        Ok(value)
    }

    /// No classes stand for plain tokens.
    fn domain_of(&mut self, element: Element<'a>) -> Result<Domain> {
        match element.attribute("domain")?.unwrap_or_default().trim() {
            "" | "<Neutral>" => Ok(Rc::new([])),
            name => self.domain(name),
        }
    }

    pub fn domain(&mut self, name: &str) -> Result<Domain> {
        match self.meaning(name)? {
            Some(Meaning::Domain(domain)) => Ok(domain),
            Some(_) => Err(Error::invalid(format!("{} is no colour class", Quoted(name)))),
            None => Err(self.unknown(name)),
        }
    }
}
