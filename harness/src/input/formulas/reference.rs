//! A place or a transition as a formula names it: `holds`, or `holds[i + 1, bus]`.

use svs_core::{PlaceId, TransitionId};

use super::context::Context;
use super::tokens::{Kind, Tokens};
use crate::input::error::{Error, Result};
use crate::input::names::{Labels, outside, wrong_indices};
use crate::unfold::Sort;

/// The elements that the next name stands for.
pub fn places(tokens: &mut Tokens<'_>, context: &Context<'_>) -> Result<Vec<PlaceId>> {
    let found = plain(tokens, context, &context.names.places, &context.names.transitions)?;
    Ok(found.into_iter().map(PlaceId::new).collect())
}

/// The alternatives of the instances that the next name stands for.
pub fn transitions(tokens: &mut Tokens<'_>, context: &Context<'_>) -> Result<Vec<TransitionId>> {
    let found = plain(tokens, context, &context.names.transitions, &context.names.places)?;
    Ok(found.into_iter().map(TransitionId::new).collect())
}

fn plain(
    tokens: &mut Tokens<'_>,
    context: &Context<'_>,
    labels: &Labels,
    others: &Labels,
) -> Result<Vec<u32>> {
    let token = tokens.take();
    if matches!(token.kind, Kind::Sign(_) | Kind::End) {
        return Err(token.expected("a name"));
    }
    let name = token.name();
    let found = match (tokens.peek().is("[") && context.names.is_unfolded(), labels.node(&name)) {
        (false, _) => labels.find_all(&name, others),
        (true, None) => labels.find(&name, others).and(Err(wrong_indices(&name, &[]))),
        (true, Some(node)) => {
            let index = |tokens: &mut Tokens<'_>, sort: &Sort| {
                let offset = tokens.peek().offset;
                let colour =
                    context.value(&context.in_scope(|s| s.index(tokens, sort))?, offset)?;
                let is_sound = sort.contains(colour) || context.is_skipping();
                is_sound
                    .then_some(colour)
                    .ok_or_else(|| outside(&colour.to_string(), sort).at(offset))
            };
            indices(tokens, &name, &node.sorts, index).map(|indices| {
                node.member(&indices).into_iter().flat_map(|member| member.plain()).collect()
            })
        }
    };
    // Each but the first has no word of its own in the text.
    let counted = |found: Vec<u32>| context.spell_out_nodes(found.len()).map(|()| found);
    found.and_then(counted).map_err(|error| error.at(token.offset))
}

/// What `read` makes of each index in `[i + 1, bus]`.
pub fn indices<'a, T>(
    tokens: &mut Tokens<'a>,
    name: &str,
    sorts: &[Sort],
    read: impl Fn(&mut Tokens<'a>, &Sort) -> Result<T>,
) -> Result<Vec<T>> {
    let mut indices = Vec::with_capacity(sorts.len());
    let wrong =
        |tokens: &Tokens<'_>| -> Error { wrong_indices(name, sorts).at(tokens.peek().offset) };
    for sort in sorts {
        if !tokens.eat(&[if indices.is_empty() { "[" } else { "," }]) {
            let is_short = indices.is_empty() || tokens.peek().is("]");
            return Err(if is_short { wrong(tokens) } else { tokens.peek().expected("`,`") });
        }
        indices.push(read(tokens, sort)?);
    }
    match (sorts.is_empty(), tokens.peek()) {
        (true, next) if !next.is("[") => Ok(indices),
        (false, next) if !next.is(",") => tokens.expect("]").map(|()| indices),
        _ => Err(wrong(tokens)),
    }
}
