//! Lists of places or transitions, such as `lock,irq_*,"a,b"`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::error::{Error, Quoted, Result};
use super::formulas::{quoted_length, unquote};
use super::names::{Labels, nearest};
use crate::wildcard::{is_pattern, matches, matches_member};

enum Item<'a> {
    Name(Cow<'a, str>),
    Pattern(&'a str),
}

/// The positions of the nodes that `list` names, in its order and each once. `others` are the
/// nodes of the other sort, which explain a mistake.
pub fn select(list: &str, labels: &Labels, others: &Labels) -> Result<Vec<u32>> {
    let found = positions(list, labels.len(), |item| named(item, labels, others))?;
    Ok(found.into_iter().map(|position| position as u32).collect())
}

/// The count that each place gets from these names, as `Model::counts` says.
pub fn counts<'a>(
    given: impl IntoIterator<Item = (&'a str, u32)>,
    labels: &Labels,
    others: &Labels,
) -> Result<BTreeMap<u32, u32>> {
    let (mut shared, mut own) = (BTreeMap::new(), BTreeMap::new());
    for (name, count) in given {
        let is_pattern = is_pattern(name) && !labels.has(name);
        if is_pattern || labels.node(name).is_some() {
            let item = if is_pattern { Item::Pattern(name) } else { Item::Name(name.into()) };
            shared.extend(named(item, labels, others)?.into_iter().map(|at| (at as u32, count)));
        } else if own.insert(labels.find(name, others)?, count).is_some() {
            return Err(Error::invalid(format!("{} is given twice", Quoted(name))));
        }
    }
    shared.extend(own);
    Ok(shared)
}

fn named(item: Item<'_>, labels: &Labels, others: &Labels) -> Result<Vec<usize>> {
    match item {
        Item::Name(name) => match labels.find_all(&name, others)? {
            // It says why there is none.
            none if none.is_empty() && labels.node(&name).is_none() => {
                labels.find(&name, others).map(|_| Vec::new())
            }
            found => Ok(found.into_iter().map(|position| position as usize).collect()),
        },
        Item::Pattern(pattern) => matching(pattern, labels.noun(), labels.len(), |position| {
            let (label, node) = (labels.get(position), labels.indexed_origin(position));
            let fits = |text: &str, bare: Option<&String>| match bare {
                Some(bare) => matches_member(pattern, bare, text),
                None => matches(pattern, text),
            };
            fits(&label.id, node.map(|node| &node.id))
                || (!label.name.is_empty() && fits(&label.name, node.map(|node| &node.name)))
        }),
    }
}

/// As [`select`], among the ids of properties. Those may hold any sign, so the whole list may be one.
pub fn select_properties(list: &str, ids: &[&String]) -> Result<Vec<usize>> {
    let named = |name: &str| Vec::from_iter((0..ids.len()).filter(|&at| ids[at] == name));
    if ids.iter().any(|&id| id == list) {
        return Ok(named(list));
    }
    positions(list, ids.len(), |item| match item {
        Item::Name(name) => Some(named(&name)).filter(|found| !found.is_empty()).ok_or_else(|| {
            let error = Error::invalid(format!("no property is named {}", Quoted(&name)));
            match nearest(&name, ids.iter().map(|id| id.as_str())) {
                Some(near) => error.advise(&format!("did you mean {}?", Quoted(near))),
                None => error,
            }
        }),
        Item::Pattern(pattern) => {
            matching(pattern, "property", ids.len(), |at| matches(pattern, ids[at]))
        }
    })
}

/// What `find` gives for the items of a list, each once. All are below `count`.
fn positions(
    list: &str,
    count: usize,
    find: impl Fn(Item<'_>) -> Result<Vec<usize>>,
) -> Result<Vec<usize>> {
    let (mut selected, mut is_selected) = (Vec::new(), vec![false; count]);
    let mut rest = Some(list);
    while let Some(text) = rest.map(str::trim_start) {
        let quoted = if text.starts_with('"') { quoted_length(text)? } else { 0 };
        let end = quoted + item_length(&text[quoted..]);
        let item = text[..end].trim_end();
        rest = text.get(end + 1..);
        let item = if item.is_empty() {
            return Err(Error::invalid(format!("a name is missing in {}", Quoted(list))));
        } else if quoted == item.len() {
            Item::Name(unquote(item).into())
        } else if quoted > 0 {
            return Err(Error::invalid(format!("{} needs a comma after its quote", Quoted(item))));
        } else if is_pattern(item) {
            Item::Pattern(item)
        } else {
            Item::Name(item.into())
        };
        for position in find(item)? {
            if !std::mem::replace(&mut is_selected[position], true) {
                selected.push(position);
            }
        }
    }
    Ok(selected)
}

fn matching(
    pattern: &str,
    noun: &str,
    count: usize,
    fits: impl Fn(usize) -> bool,
) -> Result<Vec<usize>> {
    let found: Vec<usize> = (0..count).filter(|&position| fits(position)).collect();
    if found.is_empty() {
        return Err(Error::invalid(format!("no {noun} matches {}", Quoted(pattern))));
    }
    Ok(found)
}

/// Where the first item of a list ends: at a comma outside square brackets.
fn item_length(text: &str) -> usize {
    let mut start = 0;
    while let Some(at) = text[start..].find([',', '[']).map(|at| start + at) {
        if text[at..].starts_with(',') {
            return at;
        }
        let inside = &text[at + 1..];
        let close = inside.find(['[', ']']).filter(|&end| inside[end..].starts_with(']'));
        start = at + 1 + close.unwrap_or(0);
    }
    text.len()
}
