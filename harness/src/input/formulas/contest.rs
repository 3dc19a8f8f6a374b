//! The XML in which the Model Checking Contest states its properties. TAPAAL exports it too.

use std::path::Path;

use svs_core::{Formula, PathFormula, PlaceId, TransitionId};

use super::context::{Context, NODE_BYTES};
use super::linear::{Linear, Relation};
use super::path::{self, Logic};
use super::{Property, Query};
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::xml::{Element, Xml};

/// The contest marks LTL only by the names of a file and of its properties.
fn logic_of(name: &str) -> Logic {
    let is_ltl = ["LTLCardinality", "LTLFireability"].iter().any(|mark| name.contains(mark));
    if is_ltl { Logic::Ltl } else { Logic::Ctl }
}

pub fn read(text: &str, file: &Path, context: &Context<'_>) -> Result<Vec<Property>> {
    let logic = logic_of(&file.file_name().unwrap_or_default().to_string_lossy());
    Xml::document(text, |xml, root| match root.name {
        "property-set" => {
            let components = &context.names.components;
            Reader { xml, context, components, logic }.children(root, Reader::property)
        }
        "pnml" => Err(root.invalid("is a net; the queries saved in it need no --properties")),
        _ => Err(root.invalid("is not <property-set>: this is no properties file")),
    })
}

/// Reads a `<formula>` that TAPAAL saved with its net.
pub fn read_saved(text: &str, logic: Logic, context: &Context<'_>) -> Result<Query> {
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
        let (mut id, mut query, of_file) = (None, None, self.logic);
        while let Some(child) = self.xml.child(property)? {
            match child.name {
                "id" if id.is_none() => {
                    if logic_of(id.insert(self.xml.text(child)?)) == Logic::Ltl {
                        self.logic = Logic::Ltl;
                    }
                }
                "formula" if query.is_none() => {
                    query = Some(self.query(child).map_err(|error| match &id {
                        Some(id) => error.about(format_args!("property {}", Quoted(id))),
                        None => error,
                    })?);
                }
                "description" | "tags" | "expected-result" => {}
                _ => return Err(child.invalid("is not expected in <property>")),
            }
        }
        self.logic = of_file;
        let id = id.filter(|id| !id.is_empty()).ok_or_else(|| property.invalid("has no <id>"))?;
        Ok(Property::new(id, query.ok_or_else(|| property.invalid("has no <formula>"))?))
    }

    fn query(&mut self, parent: Element<'a>) -> Result<Query> {
        let top = self.next(parent)?;
        let query = match top.name {
            "place-bound" => self.nodes(top, "place", PlaceId::new).map(Query::UpperBound),
            _ => self.formula(top, 0).and_then(|formula| match formula {
                PathFormula::State(formula) => Ok(Query::Formula(formula)),
                _ => Err(top.invalid("has a temporal operator outside any path quantifier")),
            }),
        };
        self.close(parent, query)
    }

    fn formula(&mut self, element: Element<'a>, depth: usize) -> Result<PathFormula> {
        let context = self.context;
        let below = || context.deeper(depth).map_err(|error| error.at(element.offset));
        match element.name {
            "negation" => self.only_operand(element, below()?).map(path::not),
            "conjunction" | "disjunction" => self.connective(element, below()?),
            "all-paths" | "exists-path" => self.quantified(element, below()?),
            "implication" | "equivalence" | "exclusive-disjunction" => {
                self.binary(element, below()?)
            }
            "next" | "finally" | "globally" | "until" => self.temporal(element, below()?),
            _ => self.atom(element).map(PathFormula::State),
        }
    }

    fn operands(&mut self, parent: Element<'a>, depth: usize) -> Result<Vec<PathFormula>> {
        let operands = self.children(parent, |reader, child| reader.formula(child, depth))?;
        if operands.is_empty() { Err(parent.invalid("lacks an operand")) } else { Ok(operands) }
    }

    fn connective(&mut self, parent: Element<'a>, depth: usize) -> Result<PathFormula> {
        self.operands(parent, depth).map(|all| path::connect(parent.name == "disjunction", all))
    }

    fn binary(&mut self, parent: Element<'a>, depth: usize) -> Result<PathFormula> {
        let operands = self.operands(parent, depth)?.try_into();
        let [left, right]: [_; 2] = operands.map_err(|_| parent.invalid("needs two operands"))?;
        Ok(match parent.name {
            "implication" => path::binary(left, right, Formula::implies, PathFormula::implies),
            "equivalence" => path::equivalence(left, right),
            _ => path::exclusive_or(left, right),
        })
    }

    fn only_operand(&mut self, parent: Element<'a>, depth: usize) -> Result<PathFormula> {
        let child = self.next(parent)?;
        let operand = self.formula(child, depth);
        self.close(parent, operand)
    }

    /// A quantifier and its temporal operator are one level.
    fn quantified(&mut self, quantifier: Element<'a>, depth: usize) -> Result<PathFormula> {
        let child = self.next(quantifier)?;
        let operand = match child.name {
            "next" | "finally" | "globally" | "until" => self.temporal(child, depth),
            _ => self.formula(child, depth),
        };
        let (all, logic) = (quantifier.name == "all-paths", self.logic);
        self.close(quantifier, operand).map(|operand| path::quantified(all, operand, logic).into())
    }

    fn temporal(&mut self, element: Element<'a>, depth: usize) -> Result<PathFormula> {
        let operator: fn(PathFormula) -> PathFormula = match element.name {
            "next" => PathFormula::next,
            "finally" => PathFormula::finally,
            "globally" => PathFormula::globally,
            _ => return self.until(element, depth),
        };
        self.only_operand(element, depth).map(operator)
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
