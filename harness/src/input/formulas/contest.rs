//! The XML in which the Model Checking Contest states its properties. TAPAAL exports it too.

use svs_core::{Formula, PathFormula, PlaceId, TransitionId};

use super::context::{Context, NODE_BYTES};
use super::linear::{Linear, Relation};
use super::paths::{self, Logic};
use super::{Property, Query};
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::xml::{Element, Xml};

pub fn read(text: &str, context: &Context<'_>) -> Result<Vec<Property>> {
    Xml::document(text, |xml, root| match root.name {
        "property-set" => {
            let components = &context.names.components;
            Reader { xml, context, components, logic: Logic::Ctl }.children(root, Reader::property)
        }
        "pnml" => Err(root.invalid("is a net; the queries saved in it need no --properties")),
        _ => Err(root.invalid("is not <property-set>: this is no properties file")),
    })
}

/// Reads a `<formula>` that TAPAAL saved with its net.
pub fn read_saved(text: &str, context: &Context<'_>) -> Result<Query> {
    let logic = Logic::Ctl;
    Xml::document(text, |xml, formula| {
        Reader { xml, context, components: &[], logic }.query(formula)
    })
}

struct Reader<'r, 'a> {
    xml: &'r mut Xml<'a>,
    context: &'r Context<'r>,
    /// The components of TAPAAL's whose names may be joined to those of nodes.
    components: &'r [String],
    logic: Logic,
}

impl<'a> Reader<'_, 'a> {
    fn children<T>(
        &mut self,
        parent: Element<'a>,
        mut read: impl FnMut(&mut Self, Element<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        while let Some(child) = self.xml.child(parent)? {
            self.context.take(NODE_BYTES)?;
            all.push(read(self, child)?);
        }
        Ok(all)
    }

    fn next(&mut self, parent: Element<'a>) -> Result<Element<'a>> {
        self.xml.child(parent)?.ok_or_else(|| parent.invalid("lacks an operand"))
    }

    /// `value`, if `parent` has no more children.
    fn close<T>(&mut self, parent: Element<'a>, value: Result<T>) -> Result<T> {
        let value = value?;
        match self.xml.child(parent)? {
            Some(extra) => Err(extra.invalid(&format!("is one operand too many for {parent}"))),
            None => Ok(value),
        }
    }

    fn property(&mut self, property: Element<'a>) -> Result<Property> {
        if property.name != "property" {
            return Err(property.invalid("is not a <property>"));
        }
        let (mut id, mut query) = (None, None);
        while let Some(child) = self.xml.child(property)? {
            match child.name {
                "id" if id.is_none() => id = Some(self.xml.text(child)?),
                "formula" if query.is_none() => {
                    // The contest names each property after its examination.
                    let is_ltl = id.as_ref().is_some_and(|id| id.contains("LTL"));
                    self.logic = if is_ltl { Logic::Ltl } else { Logic::Ctl };
                    query = Some(self.query(child).map_err(|error| match &id {
                        Some(id) => error.about(format_args!("property {}", Quoted(id))),
                        None => error,
                    })?);
                }
                "description" | "tags" | "expected-result" => {}
                _ => return Err(child.invalid("is not expected in <property>")),
            }
        }
        let id = id.filter(|id| !id.is_empty()).ok_or_else(|| property.invalid("has no <id>"))?;
        Ok(Property::new(id, query.ok_or_else(|| property.invalid("has no <formula>"))?))
    }

    fn query(&mut self, parent: Element<'a>) -> Result<Query> {
        let top = self.next(parent)?;
        let query =
            match top.name {
                "place-bound" => self.nodes(top, "place", PlaceId::new).map(Query::UpperBound),
                _ => self.formula(top, 0).and_then(|formula| match formula {
                    PathFormula::State(formula) => Ok(Query::Formula(formula)),
                    _ => Err(top
                        .invalid("has a temporal operator outside <all-paths> and <exists-path>")),
                }),
            };
        self.close(parent, query)
    }

    fn formula(&mut self, element: Element<'a>, depth: usize) -> Result<PathFormula> {
        let context = self.context;
        let below = || context.deeper(depth).map_err(|error| error.at(element.offset));
        match element.name {
            "negation" => self.only_operand(element, below()?).map(paths::not),
            "conjunction" => self.operands(element, below()?).map(paths::all),
            "disjunction" => self.operands(element, below()?).map(paths::any),
            "implication" | "equivalence" | "exclusive-disjunction" => {
                self.binary(element, below()?)
            }
            "all-paths" | "exists-path" => {
                // The quantifier and its operator count as one level, as they do in CTL.
                let child = self.next(element)?;
                let is_operator = matches!(child.name, "next" | "finally" | "globally" | "until");
                let path = self.formula(child, if is_operator { depth } else { below()? });
                let path = self.close(element, path)?;
                Ok(paths::quantified(element.name == "all-paths", path, self.logic).into())
            }
            "next" => self.only_operand(element, below()?).map(PathFormula::next),
            "finally" => self.only_operand(element, below()?).map(PathFormula::finally),
            "globally" => self.only_operand(element, below()?).map(PathFormula::globally),
            "until" => self.until(element, below()?),
            _ => self.atom(element).map(PathFormula::State),
        }
    }

    fn operands(&mut self, parent: Element<'a>, depth: usize) -> Result<Vec<PathFormula>> {
        let operands = self.children(parent, |reader, child| reader.formula(child, depth))?;
        if operands.is_empty() { Err(parent.invalid("lacks an operand")) } else { Ok(operands) }
    }

    fn binary(&mut self, parent: Element<'a>, depth: usize) -> Result<PathFormula> {
        let operands = self.operands(parent, depth)?.try_into();
        let [left, right]: [_; 2] = operands.map_err(|_| parent.invalid("needs two operands"))?;
        Ok(match parent.name {
            "implication" => paths::any(vec![paths::not(left), right]),
            "equivalence" => paths::iff(left, right),
            _ => paths::iff(left, paths::not(right)),
        })
    }

    fn only_operand(&mut self, parent: Element<'a>, depth: usize) -> Result<PathFormula> {
        let child = self.next(parent)?;
        let operand = self.formula(child, depth);
        self.close(parent, operand)
    }

    fn until(&mut self, until: Element<'a>, depth: usize) -> Result<PathFormula> {
        let mut sides = [None, None];
        while let Some(side) = self.xml.child(until)? {
            match ["before", "reach"].iter().position(|&name| name == side.name) {
                Some(at) if sides[at].is_none() => {
                    sides[at] = Some(self.only_operand(side, depth)?)
                }
                _ => return Err(side.invalid("is not expected in <until>")),
            }
        }
        let [Some(hold), Some(goal)] = sides else {
            return Err(until.invalid("needs <before> and <reach>"));
        };
        Ok(PathFormula::until(hold, goal))
    }

    fn atom(&mut self, element: Element<'a>) -> Result<Formula> {
        let relation = match element.name {
            "true" => return self.close(element, Ok(Formula::True)),
            "false" => return self.close(element, Ok(Formula::False)),
            "deadlock" => return self.close(element, Ok(Formula::Deadlock)),
            "is-fireable" => {
                return self.nodes(element, "transition", TransitionId::new).map(Formula::Fireable);
            }
            "integer-le" => Relation::AtMost,
            "integer-lt" => Relation::Less,
            "integer-ge" => Relation::AtLeast,
            "integer-gt" => Relation::Greater,
            "integer-eq" => Relation::Equal,
            "integer-ne" => Relation::Unequal,
            "control" => return Err(game(element).at(element.offset)),
            _ => return Err(element.invalid("is not a known formula")),
        };
        let sides = self.children(element, |reader, side| reader.sum(side, 0))?;
        let [left, right] = sides.try_into().map_err(|_| element.invalid("needs two operands"))?;
        Ok(left.compare(relation, right))
    }

    fn sum(&mut self, element: Element<'a>, depth: usize) -> Result<Linear> {
        let sum = match element.name {
            "integer-constant" => constant(&self.xml.text(element)?),
            "tokens-count" => self.nodes(element, "place", PlaceId::new).map(Linear::places),
            "integer-sum" | "integer-difference" | "integer-product" => {
                self.context.deeper(depth).and_then(|depth| self.arithmetic(element, depth))
            }
            _ => Err(element.invalid("is not a constant, a count of tokens or arithmetic")),
        };
        sum.map_err(|error| error.at(element.offset))
    }

    fn arithmetic(&mut self, element: Element<'a>, depth: usize) -> Result<Linear> {
        let mut parts = self.children(element, |reader, part| reader.sum(part, depth))?.into_iter();
        let first = parts.next();
        match (element.name, first) {
            ("integer-sum", first) => Ok(parts.fold(first.unwrap_or_default(), Linear::plus)),
            ("integer-product", Some(first)) => parts.try_fold(first, Linear::times),
            (_, Some(first)) if parts.len() > 0 => {
                Ok(parts.fold(first, |difference, part| difference.plus(-part)))
            }
            _ => Err(element.invalid("lacks an operand")),
        }
    }

    fn nodes<T>(&mut self, parent: Element<'a>, tag: &str, id: fn(u32) -> T) -> Result<Vec<T>> {
        let (places, transitions) = (&self.context.names.places, &self.context.names.transitions);
        let (labels, others) =
            if tag == "place" { (places, transitions) } else { (transitions, places) };
        let nodes = self.children(parent, |reader, node| {
            if node.name != tag {
                return Err(node.invalid(&format!("is not a <{tag}>")));
            }
            let found = labels.find_exported(&reader.xml.text(node)?, reader.components, others);
            let counted = |all: Vec<u32>| reader.context.spell_out_nodes(all.len()).map(|()| all);
            found.and_then(counted).map_err(|error| error.at(node.offset))
        })?;
        if nodes.is_empty() {
            return Err(parent.invalid(&format!("names no {tag}")));
        }
        Ok(nodes.into_iter().flatten().map(id).collect())
    }
}

fn constant(text: &str) -> Result<Linear> {
    match text.strip_prefix('-') {
        Some(digits) => Ok(-Linear::constant(count::parse(digits)?)),
        None => count::parse(text).map(Linear::constant),
    }
}

/// The refusal of a query in which TAPAAL's controller must move.
pub fn game(what: impl std::fmt::Display) -> Error {
    let advice = "`controllable(keep, goal)` asks for a shield, which only refuses steps";
    Error::unsupported(what, "TAPAAL's games").advise(advice)
}
