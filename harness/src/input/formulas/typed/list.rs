//! A properties file in plain text: one formula a line, each with an optional `name:` before it.

use std::borrow::Cow;
use std::collections::HashSet;

use super::lexer::{self, skip_comments};
use super::parser;
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::Property;
use crate::input::formulas::context::Context;
use crate::input::formulas::tokens::{quoted_length, unquote};

pub fn read(text: &str, context: &Context<'_>) -> Result<Vec<Property>> {
    if text.starts_with("Property ") && text.lines().any(|line| line.trim() == "is:") {
        return Err(Error::invalid("this is the contest's text for people; use its .xml file"));
    }
    let (mut properties, mut taken, mut next) = (Vec::new(), HashSet::new(), 0);
    for line in text.split('\n') {
        let (start, end) = (next, next + line.len());
        next = end + 1;
        if skip_comments(line).is_empty() {
            continue;
        }
        let (name, formula) = split_name(line.trim_start());
        if let Some(name) = name.as_ref().filter(|&name| !taken.insert(name.clone())) {
            return Err(
                Error::invalid(format!("two formulas are named {}", Quoted(name))).at(start)
            );
        }
        let tokens = lexer::tokens(&text[..end], end - formula.len(), context)?;
        let id = name.unwrap_or(tokens.between(0, usize::MAX).into());
        properties.push(Property::new(id, parser::parse(tokens, context)?));
    }
    Ok(properties)
}

/// Whether a line has a name that looks like a formula, as one that LoLA's `:` ends would.
pub fn has_formula_as_name(text: &str) -> bool {
    let bare = text.lines().map(str::trim_start).filter(|line| !line.starts_with('"'));
    bare.filter_map(|line| split_name(line).0)
        .any(|name| name.contains(['=', '<', '>', '(']) || name.ends_with(" DEADLOCK"))
}

/// A formula holds a colon only after an index, so a name may hold nearly anything.
fn split_name(line: &str) -> (Option<Cow<'_, str>>, &str) {
    let split = if line.starts_with('"') {
        quoted_length(line).ok().and_then(|length| {
            let name = Cow::from(unquote(&line[..length]));
            Some((name, line[length..].trim_start().strip_prefix(':')?))
        })
    } else {
        let is_name =
            |name: &str| !name.contains(['"', '#']) && !name.contains("//") && !ends_in_index(name);
        let split = line.split_once(':').filter(|(name, _)| is_name(name));
        split.map(|(name, formula)| (name.trim_end().into(), formula))
    };
    match split {
        Some((name, formula)) if !name.is_empty() => (Some(name), formula),
        _ => (None, line),
    }
}

/// Whether a text ends as `AG all(i` does.
fn ends_in_index(text: &str) -> bool {
    let before = text.trim_end().trim_end_matches(lexer::is_word_character).trim_end();
    let word = before
        .strip_suffix('(')
        .and_then(|t| t.trim_end().rsplit(|c| !lexer::is_word_character(c)).next());
    word.is_some_and(|word| ["sum", "all", "any"].iter().any(|own| word.eq_ignore_ascii_case(own)))
}
