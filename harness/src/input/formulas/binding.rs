//! Types, and the indices that range over them: `[i: Task]` in a statement, `sum(i: Task)` in a formula.

use super::context::Context;
use super::expression::{Bound, Scope};
use super::tokens::{Token, Tokens};
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Symbol;
use crate::unfold::{Colour, Expr, Sort};

/// What a token of a formula that is spelt out takes in the end, on average.
const TOKEN_BYTES: usize = 24;

/// The value of an expression without variables that starts at `offset`.
pub fn evaluate(expr: &Expr, offset: usize) -> Result<i64> {
    expr.value(&[], &[]).map_err(|why| Error::invalid(why.cause()).at(offset))
}

impl Scope<'_> {
    /// The name of a type, or a range such as `0..N` or `1..=N`. A range is called `name`, or else
    /// by its text.
    pub fn sort(self, tokens: &mut Tokens<'_>, name: Option<&str>) -> Result<Sort> {
        let (first, start) = (tokens.peek(), tokens.position);
        if first.is_name() && self.lookup(&first.name()).is_none() {
            let Some(Symbol::Type(sort)) = self.symbols.get(&first.name()) else {
                return Err(self.no_type(first));
            };
            tokens.take();
            return Ok(sort.clone());
        }
        let limit = |tokens: &mut Tokens<'_>| {
            let offset = tokens.peek().offset;
            evaluate(&Scope { bound: &[], ..self }.number(tokens)?, offset)
        };
        let (low, sign) = (limit(tokens)?, tokens.take());
        if !sign.is_any(&["..", "..="]) {
            return Err(sign.expected("`..`").advise("a range is written as `0..N`, without N"));
        }
        let count = i128::from(limit(tokens)?) - i128::from(low) + i128::from(sign.is("..="));
        let name = name.unwrap_or(tokens.between(start, tokens.position));
        u32::try_from(count).ok().and_then(|count| Sort::range(name, low, count)).ok_or_else(|| {
            let cause = if count < 0 { "ends before it starts" } else { "is too large" };
            Error::invalid(format!("this range {cause}")).at(first.offset)
        })
    }

    fn no_type(self, token: Token<'_>) -> Error {
        let name = token.name();
        let near =
            self.symbols.nearest(&name, |s| matches!(s, Symbol::Type(_) | Symbol::Constant(_)));
        let types = self.symbols.names(|symbol| matches!(symbol, Symbol::Type(_))).take(8);
        let (quoted, types) =
            (Quoted(&name), Vec::from_iter(types.map(|name| Quoted(name).to_string())));
        Error::invalid(match (self.symbols.get(&name), near) {
            (Some(other), _) => format!("{quoted} is a {}, not a type", other.noun()),
            (None, Some(near)) => format!("no type {quoted}; did you mean {}?", Quoted(near)),
            (None, None) if types.is_empty() => format!("no type {quoted}"),
            (None, None) => format!("no type {quoted}; the model has {}", types.join(", ")),
        })
        .at(token.offset)
    }

    /// `i: Task`, under a name that has no value yet.
    pub fn variable(self, tokens: &mut Tokens<'_>) -> Result<(String, Sort)> {
        let token = tokens.take();
        if !token.is_name() || !tokens.eat(&[":"]) {
            return Err(token.expected("an index and its type").advise("write it as `i: Task`"));
        }
        if self.lookup(&token.name()).is_some() {
            return Err(taken(token));
        }
        Ok((token.name().into(), self.sort(tokens, None)?))
    }
}

fn taken(token: Token<'_>) -> Error {
    let message = format!("{} is taken; give this index another name", Quoted(&token.name()));
    Error::invalid(message).at(token.offset)
}

/// Whether `word(i: ...` is next.
pub fn starts(tokens: &Tokens<'_>, words: &[&str]) -> bool {
    tokens.ahead(3).is(":") && tokens.ahead(1).is("(") && tokens.peek().is_any(words)
}

/// Reads `word(i: Task, j: Task if i < j)`, and then the operand once for each binding.
///
/// `keep` gets each, and says whether it has taken memory.
pub fn for_each<'a, T>(
    tokens: &mut Tokens<'a>,
    context: &Context<'_>,
    operand: impl Fn(&mut Tokens<'a>) -> Result<T>,
    keep: impl FnMut(T) -> bool,
) -> Result<()> {
    let (outer, offset) = (context.bound.borrow().len(), tokens.take().offset);
    let result = declare(tokens, context).and_then(|sorts| {
        repeat(tokens, context, &sorts, operand, keep).map_err(|error| error.at(offset))
    });
    context.bound.borrow_mut().truncate(outer);
    result
}

fn declare(tokens: &mut Tokens<'_>, context: &Context<'_>) -> Result<Vec<Sort>> {
    let mut sorts = Vec::new();
    while tokens.eat(&[if sorts.is_empty() { "(" } else { "," }]) {
        if context.names.places.has(&tokens.peek().name()) {
            return Err(taken(tokens.peek()));
        }
        let (name, sort) = context.in_scope(|scope| scope.variable(tokens))?;
        context.deeper(context.bound.borrow().len())?;
        sorts.push(sort.clone());
        context.bound.borrow_mut().push(Bound { name, expr: sort.first().into(), sort });
    }
    Ok(sorts)
}

fn repeat<'a, T>(
    tokens: &mut Tokens<'a>,
    context: &Context<'_>,
    sorts: &[Sort],
    operand: impl Fn(&mut Tokens<'a>) -> Result<T>,
    mut keep: impl FnMut(T) -> bool,
) -> Result<()> {
    let start = tokens.position;
    let guard = |tokens: &mut Tokens<'a>| {
        tokens.position = start;
        let offset = tokens.ahead(1).offset;
        let holds = !tokens.eat(&["if"])
            || context.value(&context.in_scope(|scope| scope.condition(tokens))?, offset)? != 0;
        tokens.expect(")").map(|()| holds)
    };
    // There may be no binding, and the operand must still be sound and be passed.
    context.skipping(true, || guard(tokens))?;
    let (body, guard_tokens) = (tokens.position, tokens.position - start);
    let sample = context.skipping(true, || operand(tokens))?;
    if context.is_skipping() {
        keep(sample);
        return Ok(());
    }
    let (end, mut binding) = (tokens.position, Vec::from_iter(sorts.iter().map(Sort::first)));
    let mut has_more = sorts.iter().all(|sort| sort.count() > 0);
    if !context.is_sampling() {
        let bindings =
            sorts.iter().fold(1usize, |all, sort| all.saturating_mul(sort.count() as usize));
        context.read_again(bindings.saturating_mul(guard_tokens))?;
    }
    while has_more {
        context.bind(&binding);
        if guard(tokens)? && keep(operand(tokens)?) && !context.is_sampling() {
            context.spell_out(TOKEN_BYTES * (end - start))?;
        }
        context.read_again((tokens.position - body).max(1))?;
        has_more = advance(&mut binding, sorts, context.is_sampling());
    }
    tokens.position = end;
    Ok(())
}

/// The next binding in lexicographic order, of only the first and last values if `is_sampling`.
fn advance(binding: &mut [Colour], sorts: &[Sort], is_sampling: bool) -> bool {
    binding.iter_mut().zip(sorts).rev().any(|(colour, sort)| {
        let has_next = *colour < sort.last();
        let next = if is_sampling { sort.last() } else { *colour + 1 };
        *colour = if has_next { next } else { sort.first() };
        has_next
    })
}
