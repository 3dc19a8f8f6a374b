//! A properties file in plain text: one formula a line, each with an optional `name:` before it.

use std::borrow::Cow;
use std::collections::HashSet;

use super::tokens::{Kind, Token, Tokens, quoted_length, skip_comments};
use super::{Property, Query, parser};
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Names;

pub fn read(text: &str, names: &Names) -> Result<Vec<Property>> {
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
        let tokens = Tokens::new(&text[..end], end - formula.len(), names)?;
        let id = name.unwrap_or(tokens.between(0, usize::MAX).into());
        properties.push(Property::new(id, Query::Formula(parser::parse(tokens, names)?)));
    }
    Ok(properties)
}

/// No formula holds a colon outside quotes and comments, so a name may hold nearly anything.
fn split_name(line: &str) -> (Option<Cow<'_, str>>, &str) {
    let split = if line.starts_with('"') {
        quoted_length(line).ok().and_then(|length| {
            let name = Token { kind: Kind::Quoted, text: &line[..length], offset: 0 }.name();
            Some((name, line[length..].trim_start().strip_prefix(':')?))
        })
    } else {
        let is_name = |name: &str| !name.contains(['"', '#']) && !name.contains("//");
        let split = line.split_once(':').filter(|(name, _)| is_name(name));
        split.map(|(name, formula)| (name.trim_end().into(), formula))
    };
    match split {
        Some((name, formula)) if !name.is_empty() => (Some(name), formula),
        _ => (None, line),
    }
}
