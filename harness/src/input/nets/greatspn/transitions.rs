//! Transitions and their arcs.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::classes::Domain;
use super::conditions::Condition;
use super::numbers::depends_on_marking;
use super::parser::Parser;
use super::scope::{Meaning, Scope};
use super::tokens::Tokens;
use crate::input::error::{Error, Quoted, Result};
use crate::input::xml::Element;
use crate::unfold::{Arc, Bag, Expr, Operator, Role, Transition, Variable};

/// An arc whose multiplicity is still text.
pub struct Edge<'a> {
    element: Element<'a>,
    place: usize,
    domain: Domain,
    role: Role,
    multiplicity: Cow<'a, str>,
}

impl<'a> Edge<'a> {
    /// With the position of its transition. Older files say `type` and `multiplicity`.
    pub fn read(scope: &mut Scope<'a>, element: Element<'a>) -> Result<(usize, Self)> {
        let mut end = |key| {
            let name = element.required(key)?;
            scope.meaning(&name)?.ok_or_else(|| scope.unknown(&name).at(element.offset))
        };
        let kind = element.attribute("kind")?.map_or_else(|| element.required("type"), Ok)?;
        // As in the editor, the ends of an ordinary arc decide its direction.
        let is_ordinary = matches!(&*kind, "INPUT" | "OUTPUT" | "INPUT_OR_OUTPUT");
        let (place, domain, transition, role) = match (end("tail")?, end("head")?) {
            (Meaning::Place(place, domain), Meaning::Transition(transition)) if is_ordinary => {
                (place, domain, transition, Role::Takes)
            }
            (Meaning::Place(place, domain), Meaning::Transition(transition))
                if kind == "INHIBITOR" =>
            {
                (place, domain, transition, Role::Inhibits)
            }
            (Meaning::Transition(transition), Meaning::Place(place, domain)) if is_ordinary => {
                (place, domain, transition, Role::Gives)
            }
            _ => {
                let cause =
                    format!("of kind {} cannot lead from its tail to its head", Quoted(&kind));
                return Err(element.invalid(&cause));
            }
        };
        let multiplicity = element.attribute("mult")?.or(element.attribute("multiplicity")?);
        let multiplicity = multiplicity.unwrap_or("1".into());
        Ok((transition, Self { element, place, domain, role, multiplicity }))
    }
}

/// A timed transition has priority 0, and an immediate one 1 unless it says otherwise.
pub fn read(scope: &mut Scope<'_>, element: Element<'_>, edges: &[Edge<'_>]) -> Result<Transition> {
    let id = element.required("name")?;
    let priority = match &*element.required("type")? {
        "IMM" => element.attribute("priority")?.unwrap_or("1".into()),
        "EXP" => {
            scope.draft.note("delays and weights are dropped: they change how likely a run is");
            "0".into()
        }
        "GEN" => {
            scope.draft.note(
                "general delays are dropped, so the net may have more runs than the file's: of \
                 the verdicts, a true AG and a false EF of a state formula carry over",
            );
            "0".into()
        }
        "CONT" => return Err(Error::unsupported(Quoted(&id), "continuous transitions")),
        other => return Err(element.invalid(&format!("has the unknown type {}", Quoted(other)))),
    };
    let guard = element.attribute("guard")?.filter(|guard| !guard.trim().is_empty());
    let guard = guard.unwrap_or("True".into());

    // As in GreatSPN's own unfolding, the variables come in the order of their names.
    let mut names = BTreeSet::new();
    for text in edges.iter().map(|edge| &edge.multiplicity).chain([&guard, &priority]) {
        let tokens = Tokens::new(text);
        let used = tokens.rest().iter().filter(|token| scope.tag(token) == Some("color-var"));
        names.extend(used.map(|&name| name.to_owned()));
    }
    let (names, mut variables) = (Vec::from_iter(names), Vec::new());
    for name in &names {
        if let Some(Meaning::Variable(class)) = scope.meaning(name)? {
            variables.push(Variable { name: name.clone(), sort: class.sort.clone() });
        }
    }

    let mut transition = Transition::new(&id, variables, element.offset);
    transition.priority = Parser::new(scope, &priority, &names)
        .whole(element, |parser| parser.number()?.integer())?;
    let mut builder = Builder { arcs: Vec::new(), guards: Vec::new() };
    Parser::new(scope, &guard, &names)
        .whole(element, |parser| builder.guard(parser.condition()?, element.offset))?;
    for edge in edges {
        Parser::new(scope, &edge.multiplicity, &names)
            .whole(edge.element, |parser| builder.arc(parser, edge))?;
    }
    let Builder { arcs, mut guards } = builder;
    // `#P` counts the tokens before the firing, and the unfolder those that taking leaves.
    let whole = arcs.iter().filter(|arc| matches!(arc.role, Role::CopiesTo(_) | Role::Resets));
    for arc in whole {
        if arcs.iter().any(|other| other.role == Role::Takes && other.place == arc.place) {
            return Err(depends_on_marking().at(arc.offset));
        }
    }
    guards.retain(|guard| *guard != Expr::TRUE);
    if !guards.is_empty() {
        transition.guard = Expr::And(guards);
    }
    Ok(Transition { arcs, ..transition })
}

struct Builder {
    arcs: Vec<Arc>,
    guards: Vec<Expr>,
}

impl Builder {
    /// What a guard asks of the marking becomes read and inhibitor arcs.
    fn guard(&mut self, Condition { colours, tests }: Condition, offset: usize) -> Result<()> {
        self.guards.push(colours);
        for (place, operator, bound) in tests {
            let next = bound.saturating_add(1);
            let (least, too_many) = match operator {
                Operator::Equal => (bound, Some(next)),
                Operator::Less => (0, Some(bound)),
                Operator::LessOrEqual => (0, Some(next)),
                Operator::GreaterOrEqual => (bound, None),
                Operator::NotEqual if bound > 0 => return Err(depends_on_marking()),
                _ => (next, None),
            };
            let arc = |role, weight: i64| Arc {
                weight: weight.max(0).into(),
                ..Arc::new(place, role, Bag::DOT, offset)
            };
            self.arcs.extend((least > 0).then(|| arc(Role::Reads, least)));
            self.arcs.extend(too_many.map(|weight| arc(Role::Inhibits, weight)));
        }
        Ok(())
    }

    fn arc(&mut self, parser: &mut Parser<'_, '_>, edge: &Edge<'_>) -> Result<()> {
        let Edge { place, role, element: Element { offset, .. }, .. } = *edge;
        let sorts = Vec::from_iter(edge.domain.iter().map(|class| class.sort.clone()));
        let (tokens, whole) = if sorts.is_empty() {
            let number = parser.number()?;
            let whole = number.tokens;
            let count = number.without_tokens().integer()?;
            ((count != 0.into()).then(|| Bag::DOT.times(count)), whole)
        } else if let ["#", name] = *parser.tokens.rest()
            && let Some(Meaning::Place(source, own)) = parser.scope.meaning(name)?
            && own.iter().map(|class| &class.sort).eq(&sorts)
        {
            parser.tokens.take();
            parser.tokens.take();
            (None, Some((source, 1)))
        } else {
            (Some(parser.multiset(&edge.domain)?), None)
        };
        // An instance does not exist if one of its arcs names a colour that does not.
        self.guards.append(&mut parser.provisos);
        let all = |place, role| Arc::new(place, role, Bag::all(&sorts), offset);
        self.arcs.extend(match (whole, role) {
            (None, _) => None,
            (Some((source, 1)), Role::Takes) if source == place => Some(all(place, Role::Resets)),
            (Some((source, factor @ 0..)), Role::Gives) => {
                Some(Arc { weight: factor.into(), ..all(source, Role::CopiesTo(place)) })
            }
            _ => return Err(depends_on_marking()),
        });
        self.arcs.extend(tokens.map(|tokens| Arc::new(place, role, tokens, offset)));
        Ok(())
    }
}
