//! Symmetric nets: the sorts and terms that PNML and TAPAAL attach to the nodes of a net.

mod colours;
mod declarations;
mod multisets;
mod operators;
mod term;

use super::label::agree;
use super::query::Features;
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Map;
use crate::input::nets::draft::Draft;
use crate::unfold::{Arc, Bag, ColouredNet, Expr, Place, Role, Transition};
use colours::Scope;
use declarations::Declarations;
use operators::Expansion;

pub use term::Term;

/// A term, and the plain count that stands beside it.
pub struct Inscription<'a> {
    pub term: Term<'a>,
    pub count: Option<u32>,
}

/// The terms of a file, by the offset of the node or arc that they belong to.
#[derive(Default)]
pub struct Terms<'a> {
    pub declarations: Vec<Term<'a>>,
    pub sorts: Map<usize, Term<'a>>,
    /// Of places and of arcs.
    pub inscriptions: Map<usize, Inscription<'a>>,
    pub guards: Map<usize, Term<'a>>,
}

impl<'a> Terms<'a> {
    /// Gives the draft its colours, if it has any. `tapaal` is there for a file of TAPAAL's.
    pub fn finish(mut self, draft: &mut Draft, tapaal: Option<Features>) -> Result<()> {
        let lists = std::mem::take(&mut self.declarations);
        let declarations = &mut Declarations::new(&lists, tapaal.is_some())?;
        if self.sorts.is_empty() && self.inscriptions.is_empty() && self.guards.is_empty() {
            return Ok(());
        }
        let mut expansion =
            Expansion { operators: &declarations.operators, room: &mut draft.room, terms: 0 };
        let inscriptions = self.inscriptions.values_mut().map(|known| &mut known.term);
        let mut terms = Vec::from_iter(inscriptions.chain(self.guards.values_mut()));
        terms.sort_unstable_by_key(|term| term.element.offset);
        terms.into_iter().try_for_each(|term| expansion.apply(term))?;

        let mut net = ColouredNet { may_prune: true, ..draft.to_coloured() };
        for place in &mut net.places {
            (self.place(place, declarations))
                .map_err(|error| about(error, "place", &place.id, place.offset))?;
        }
        let is_coloured =
            !self.guards.is_empty() || net.places.iter().any(|place| !place.sorts.is_empty());
        if let Some(features) = tapaal.filter(|_| !is_coloured) {
            return self.count_dots(draft, declarations, features);
        }
        for (transition, plain) in net.transitions.iter_mut().zip(&draft.transitions) {
            transition.offset = plain.offset;
            (self.transition(transition, &net.places, declarations))
                .map_err(|error| about(error, "transition", &transition.id, plain.offset))?;
        }
        draft.coloured = Some(net);
        Ok(())
    }

    fn place(&self, place: &mut Place, declarations: &mut Declarations<'_, 'a>) -> Result<()> {
        if let Some(sort) = self.sorts.get(&place.offset) {
            place.sorts = declarations.sorts_of(sort)?;
        }
        if place.capacity.is_some() && !place.sorts.is_empty() {
            return Err(Error::unsupported("it has a capacity", "capacities for all colours"));
        }
        if let Some(marking) = self.inscriptions.get(&place.offset) {
            let (mut scope, _) = Scope::new(declarations, [].into_iter())?;
            place.tokens = scope.tokens(&marking.term, &place.sorts)?;
        } else if place.tokens.size() == Some(0) {
            place.tokens = Bag::EMPTY;
        } else if !place.sorts.is_empty() {
            return Err(Error::invalid("its tokens have no colours: it lacks <hlinitialMarking>"));
        }
        Ok(())
    }

    fn transition(
        &self,
        transition: &mut Transition,
        places: &[Place],
        declarations: &mut Declarations<'_, 'a>,
    ) -> Result<()> {
        // TAPAAL writes a weight beside the term of an inhibitor arc, and heeds only the weight.
        let term_of = |arc: &Arc| {
            let known = self.inscriptions.get(&arc.offset);
            known.filter(|known| arc.role != Role::Inhibits || known.count.is_none())
        };
        let guard = self.guards.get(&transition.offset);
        let terms = transition.arcs.iter().filter_map(term_of).map(|known| &known.term);
        let (mut scope, variables) = Scope::new(declarations, terms.chain(guard))?;
        transition.variables = variables;
        transition.guard = guard.map_or(Ok(Expr::TRUE), |guard| scope.condition(guard))?;
        for arc in &mut transition.arcs {
            let Place { id, sorts, .. } = &places[arc.place];
            match (term_of(arc), arc.role) {
                (_, Role::Resets) => arc.tokens = Bag::all(sorts),
                (Some(known), _) => {
                    (arc.tokens, arc.weight) = (scope.tokens(&known.term, sorts)?, 1.into());
                }
                (None, _) if sorts.is_empty() => {}
                (None, Role::Inhibits) => {
                    (arc.tokens, arc.role) = (Bag::all(sorts), Role::InhibitsTogether);
                }
                (None, _) => {
                    let message = format!("its arc with {} lacks <hlinscription>", Quoted(id));
                    return Err(Error::invalid(message).at(arc.offset));
                }
            }
        }
        Ok(())
    }

    /// TAPAAL saves a plain net as one whose only colour is the dot.
    fn count_dots(
        &self,
        draft: &mut Draft,
        declarations: &mut Declarations<'_, 'a>,
        Features { is_coloured, .. }: Features,
    ) -> Result<()> {
        let terms = self.inscriptions.values().map(|known| &known.term);
        let (mut scope, _) = Scope::new(declarations, terms)?;
        let mut dots = |offset: usize| -> Result<_> {
            let Some(Inscription { term, count }) = self.inscriptions.get(&offset) else {
                return Ok(None);
            };
            let size = scope.tokens(term, &[])?.size();
            let size = size.ok_or_else(|| term.element.invalid("is no constant number of dots"))?;
            Ok(Some((*count, count::parse(&size.to_string()).map_err(|e| e.at(offset))?)))
        };
        for place in &mut draft.places {
            if let Some((mut count, dots)) = dots(place.offset)? {
                agree(&mut count, Some(dots), "marking")
                    .map_err(|error| about(error, "place", &place.label.id, place.offset))?;
                place.tokens = dots;
            }
        }
        // The editor does not keep the two in step: it leaves at 1 the one that is not in use.
        for arc in &mut draft.arcs {
            arc.weight = match dots(arc.offset)? {
                None => continue,
                Some((Some(weight), 1)) if !is_coloured || arc.role == Role::Inhibits => weight,
                Some((Some(1), dots)) if is_coloured && arc.role != Role::Inhibits => dots,
                Some((weight, dots)) if weight.is_none_or(|weight| weight == dots) => dots,
                _ => {
                    return Err(Error::invalid("this arc has two different weights").at(arc.offset));
                }
            };
        }
        Ok(())
    }
}

fn about(error: Error, noun: &str, id: &str, offset: usize) -> Error {
    error.about(format_args!("{noun} {}", Quoted(id))).at(offset)
}
