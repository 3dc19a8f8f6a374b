//! The XML in which the Model Checking Contest states its properties. TAPAAL exports it too.

use svs_core::{Formula, Sum};

use super::{Property, Query, deeper};
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Names;
use crate::input::xml::{Element, Xml};

pub fn read(text: &str, names: &Names) -> Result<Vec<Property>> {
    Xml::document(text, |xml, root| {
        if root.name != "property-set" {
            return Err(root.invalid("is not <property-set>: this is no properties file"));
        }
        Reader { xml, names }.children(root, Reader::property)
    })
}

struct Reader<'r, 'a> {
    xml: &'r mut Xml<'a>,
    names: &'r Names,
}

impl<'a> Reader<'_, 'a> {
    fn children<T>(
        &mut self,
        parent: Element<'a>,
        mut read: impl FnMut(&mut Self, Element<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        while let Some(child) = self.xml.child(parent)? {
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
        let query = match top.name {
            "place-bound" => self.nodes(top, "place", Names::place).map(Query::UpperBound),
            _ => self.formula(top, 0).map(Query::Formula),
        };
        self.close(parent, query)
    }

    fn formula(&mut self, element: Element<'a>, depth: usize) -> Result<Formula> {
        let below = || deeper(depth).map_err(|error| error.at(element.offset));
        match element.name {
            "negation" => self.only_operand(element, below()?).map(|operand| !operand),
            "conjunction" => self.operands(element, below()?).map(Formula::And),
            "disjunction" => self.operands(element, below()?).map(Formula::Or),
            "all-paths" | "exists-path" => self.quantified(element, below()?),
            _ => self.atom(element),
        }
    }

    fn operands(&mut self, parent: Element<'a>, depth: usize) -> Result<Vec<Formula>> {
        let operands = self.children(parent, |reader, child| reader.formula(child, depth))?;
        if operands.is_empty() { Err(parent.invalid("lacks an operand")) } else { Ok(operands) }
    }

    fn only_operand(&mut self, parent: Element<'a>, depth: usize) -> Result<Formula> {
        let child = self.next(parent)?;
        let operand = self.formula(child, depth);
        self.close(parent, operand)
    }

    fn quantified(&mut self, quantifier: Element<'a>, depth: usize) -> Result<Formula> {
        let (all, path) = (quantifier.name == "all-paths", self.next(quantifier)?);
        let [on_some, on_all]: [fn(Formula) -> Formula; 2] = match path.name {
            "next" => [Formula::ex, Formula::ax],
            "finally" => [Formula::ef, Formula::af],
            "globally" => [Formula::eg, Formula::ag],
            "until" => return self.until(quantifier, path, depth),
            _ => return Err(not_ctl(path)),
        };
        let operand = self.only_operand(path, depth);
        self.close(quantifier, operand).map(if all { on_all } else { on_some })
    }

    fn until(
        &mut self,
        quantifier: Element<'a>,
        until: Element<'a>,
        depth: usize,
    ) -> Result<Formula> {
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
        let operator = if quantifier.name == "all-paths" { Formula::au } else { Formula::eu };
        self.close(quantifier, Ok(operator(hold, goal)))
    }

    fn atom(&mut self, element: Element<'a>) -> Result<Formula> {
        let relation: fn(Sum, Sum) -> Formula = match element.name {
            "true" => return self.close(element, Ok(Formula::True)),
            "false" => return self.close(element, Ok(Formula::False)),
            "deadlock" => return self.close(element, Ok(Formula::Deadlock)),
            "is-fireable" => {
                return self.nodes(element, "transition", Names::transition).map(Formula::Fireable);
            }
            "integer-le" => Sum::at_most,
            "integer-lt" => Sum::less_than,
            "integer-ge" => Sum::at_least,
            "integer-gt" => Sum::greater_than,
            "integer-eq" => Sum::equals,
            "integer-ne" => |left, right| !left.equals(right),
            "next" | "finally" | "globally" | "until" => return Err(not_ctl(element)),
            _ => return Err(element.invalid("is not a known formula")),
        };
        let sides = self.children(element, |reader, side| reader.sum(side, 0))?;
        let [left, right] = sides.try_into().map_err(|_| element.invalid("needs two operands"))?;
        Ok(relation(left, right))
    }

    fn sum(&mut self, element: Element<'a>, depth: usize) -> Result<Sum> {
        let here = |error: Error| error.at(element.offset);
        Ok(match element.name {
            "integer-constant" => count::parse(&self.xml.text(element)?).map_err(here)?.into(),
            "tokens-count" => self.nodes(element, "place", Names::place)?.into_iter().sum(),
            "integer-sum" => {
                let depth = deeper(depth).map_err(here)?;
                self.children(element, |reader, part| reader.sum(part, depth))?.into_iter().sum()
            }
            _ => return Err(element.invalid("is not a constant, a count of tokens or a sum")),
        })
    }

    fn nodes<T>(
        &mut self,
        parent: Element<'a>,
        tag: &str,
        find: fn(&Names, &str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let nodes = self.children(parent, |reader, node| {
            if node.name != tag {
                return Err(node.invalid(&format!("is not a <{tag}>")));
            }
            find(reader.names, &reader.xml.text(node)?).map_err(|error| error.at(node.offset))
        })?;
        if nodes.is_empty() { Err(parent.invalid(&format!("names no {tag}"))) } else { Ok(nodes) }
    }
}

fn not_ctl(element: Element<'_>) -> Error {
    let what = format!("{element} breaks CTL's pairing of a quantifier and a temporal operator");
    Error::unsupported(what, "LTL formulas").at(element.offset)
}
