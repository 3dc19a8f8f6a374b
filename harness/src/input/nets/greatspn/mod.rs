//! GreatSPN's projects, `.PNPRO`: XML whose attributes hold expressions in the editor's language.
//!
//! Where the editor and GreatSPN's solvers could differ, an expression means what it does in the
//! editor's token game and unfolding.

mod classes;
mod conditions;
mod multisets;
mod numbers;
mod parser;
mod project;
mod scope;
mod tokens;
mod transitions;

use super::ReadOptions;
use super::draft::Draft;
use crate::input::error::{Error, Quoted, Result};
use crate::input::xml::{Element, Xml};
use crate::unfold::{Bag, ColouredNet, Place};
use parser::Parser;
use project::Page;
use scope::{Meaning, Scope};
use transitions::Edge;

pub fn recognises(text: &str) -> bool {
    Xml::root(text).is_some_and(|root| root.name == "project")
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let mut draft = Draft::default();
    let wanted = options.page.as_deref();
    let page = Xml::document(text, |xml, root| project::page(xml, root, wanted, &mut draft))?;
    draft.name = page.name.to_string();
    let net = net(&page, &mut Scope::new(&page, options, &mut draft)?)?;
    draft.coloured = Some(net);
    Ok(draft)
}

fn net<'a>(page: &Page<'a>, scope: &mut Scope<'a>) -> Result<ColouredNet> {
    let all = |tag| page.nodes.iter().copied().filter(move |node| node.name == tag);
    let mut net = ColouredNet { may_prune: !scope.classes.is_empty(), ..ColouredNet::default() };
    for element in all("place") {
        net.places.push(place(scope, element).map_err(|error| error.at(element.offset))?);
    }
    let mut edges = Vec::from_iter(all("transition").map(|_| Vec::new()));
    for &element in &page.arcs {
        let (transition, edge) = Edge::read(scope, element)?;
        edges[transition].push(edge);
    }
    for (element, edges) in all("transition").zip(&edges) {
        let transition = transitions::read(scope, element, edges);
        net.transitions.push(transition.map_err(|error| error.at(element.offset))?);
    }
    Ok(net)
}

fn place(scope: &mut Scope<'_>, element: Element<'_>) -> Result<Place> {
    let id = element.required("name")?;
    if element.attribute("type")?.is_some_and(|kind| kind != "DISCRETE") {
        return Err(Error::unsupported(Quoted(&id), "continuous places"));
    }
    let Some(Meaning::Place(_, domain)) = scope.meaning(&id)? else {
        return Err(scope.unknown(&id));
    };
    let marking = element.attribute("marking")?.unwrap_or_default();
    let tokens = Parser::new(scope, &marking, &[]).whole(element, |parser| {
        if !domain.is_empty() || marking.trim().is_empty() {
            return parser.constant_multiset(&domain);
        }
        Ok(Bag::DOT.times(parser.number()?.integer_constant()?.into()))
    })?;
    let sorts = domain.iter().map(|class| class.sort.clone()).collect();
    Ok(Place { tokens, ..Place::new(&id, sorts, element.offset) })
}
