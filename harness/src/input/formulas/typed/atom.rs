//! The formulas that hold no other: constants, `fireable`, `fired` and comparisons of sums.

use svs_core::{Formula, TransitionId};

use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::binding;
use crate::input::formulas::comparison::comparison;
use crate::input::formulas::context::Context;
use crate::input::formulas::reference::transitions;
use crate::input::formulas::tokens::{Kind, Token, Tokens};
use crate::input::formulas::workflow::is_final;
use crate::input::names::{Names, nearest};

pub fn atom(tokens: &mut Tokens<'_>, context: &Context<'_>, depth: usize) -> Result<Formula> {
    let (first, second, names) = (tokens.peek(), tokens.ahead(1), context.names);
    if first.is_any(&["fireable", "is-fireable", "isFireable", "is_fireable"]) && second.is("(") {
        tokens.take();
        return tokens.arguments(|tokens| transitions(tokens, context)).map(fireable);
    }
    if first.is("fired") && second.is("(") {
        tokens.take();
        let fired = tokens.arguments(|tokens| transitions(tokens, context))?;
        return Ok(if fired.is_empty() { Formula::False } else { Formula::Fired(fired) });
    }
    let name = first.name();
    let is_transition = names.transitions.has(&name) && !names.places.has(&name);
    let is_element = second.is("[") && names.is_unfolded() && first.is_name() && !is_transition;
    let is_sum = first.is_any(&["(", "-", "tokens-count"])
        || binding::starts(tokens, &["sum"])
        || (first.is("initial") && second.is("("));
    if second.follows_term() || is_element || is_sum {
        return comparison(tokens, context, depth);
    }
    let formula = match first.kind {
        _ if first.is("true") => Formula::True,
        _ if first.is("false") => Formula::False,
        _ if first.is("deadlock") => Formula::Deadlock,
        Kind::Number => return Err(second.expected("a comparison such as `<=`")),
        Kind::Sign(_) | Kind::End => return Err(first.expected("a formula")),
        // TAPAAL writes a transition for "it is fireable".
        _ if is_transition => return transitions(tokens, context).map(fireable),
        _ if first.is("final") && !names.places.has(&name) => {
            is_final(context).map_err(|error| error.at(first.offset))?
        }
        _ => return Err(lone_word(first, names).at(first.offset)),
    };
    tokens.take();
    Ok(formula)
}

/// An instance that its guard rules out is never enabled.
fn fireable(transitions: Vec<TransitionId>) -> Formula {
    if transitions.is_empty() { Formula::False } else { Formula::Fireable(transitions) }
}

fn lone_word(word: Token<'_>, names: &Names) -> Error {
    #[rustfmt::skip]
    const KEYWORDS: [&str; 16] = [
        "true", "false", "deadlock", "fireable", "fired", "controllable", "previously", "once",
        "historically", "final", "EX", "EF", "EG", "AX", "AF", "AG",
    ];
    let name = word.name();
    let quoted = Quoted(&name);
    Error::invalid(if names.places.has(&name) {
        format!("the place {quoted} needs a comparison, such as `>= 1`")
    } else if word.is_any(&["A", "E"]) {
        format!("{quoted} needs a temporal operator, as in `EF f` or `A[f U g]`")
    } else if word.is("max") {
        "an upper bound, such as `max(p + q)`, stands alone and is no part of a formula".into()
    } else if word.is("initial") {
        "`initial` needs a place in brackets, and a comparison: `p == initial(p)`".into()
    } else if word.is("controllable") {
        "`controllable` needs formulas in brackets: `controllable(keep, goal)`".into()
    } else if word.is_any(&["sum", "all", "any"]) {
        format!("{quoted} needs a model with types, and an index: `{name}(i: Task)`")
    } else if word.is_any(&["fireable", "fired"]) {
        format!("{quoted} needs transitions in brackets: `{name}(t)`")
    } else if word.is_any(&["and", "or", "U"]) {
        return word.expected("a formula");
    } else {
        let near = nearest(&name, KEYWORDS.into_iter());
        match near
            .or_else(|| names.places.nearest(&name))
            .or_else(|| names.transitions.nearest(&name))
        {
            Some(near) => format!("unknown word {quoted}; did you mean {}?", Quoted(near)),
            None => format!("{quoted} is no keyword, place or transition"),
        }
    })
}
