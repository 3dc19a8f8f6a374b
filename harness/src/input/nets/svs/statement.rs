//! What all statements share: the keyword, the new name, and going on after an error.

use super::Reader;
use super::lexer::{KEYWORDS, meant_keyword};
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::{Bound, Kind, Scope, Token, Tokens};
use crate::input::names::{Symbol, nearest};
use crate::unfold;

/// Takes a keyword. Unlike those of formulas it is in lower case, so a constant may be `PRIORITY`.
pub fn eat(tokens: &mut Tokens<'_>, keyword: &str) -> bool {
    let is_next = tokens.peek().kind == Kind::Word && tokens.peek().text == keyword;
    tokens.position += usize::from(is_next);
    is_next
}

/// The error for a token that is none of these words or signs.
pub fn unexpected(token: Token<'_>, wanted: &[&str], or_the_end: bool) -> Error {
    let mut all = Vec::from_iter(wanted.iter().map(|wanted| format!("`{wanted}`")));
    all.extend(or_the_end.then(|| "the end of the statement".to_owned()));
    let last = all.pop().unwrap_or_default();
    let error = token.expected(&if all.is_empty() {
        last
    } else {
        format!("{} or {last}", all.join(", "))
    });
    let near = nearest(token.text, wanted.iter().copied()).filter(|_| token.kind == Kind::Word);
    match (near, token.text) {
        (Some(near), _) => error.advise(&format!("did you mean `{near}`?")),
        (_, word) if KEYWORDS.contains(&word) => {
            error.advise("a statement starts a line of its own")
        }
        (_, ";") => error.advise("a statement needs no semicolon"),
        (_, "\"") => error.advise("this quote is not closed on its line"),
        _ => error,
    }
}

/// The statement must end here, where these words or signs could have stood too.
pub fn end(tokens: &Tokens<'_>, others: &[&str]) -> Result<()> {
    if tokens.peek().kind == Kind::End {
        Ok(())
    } else {
        Err(unexpected(tokens.peek(), others, true))
    }
}

impl Reader<'_> {
    pub fn statement(&mut self, tokens: &mut Tokens<'_>) {
        let result = self.keyword(tokens, &KEYWORDS).and_then(|keyword| match keyword {
            "const" => self.constant(tokens),
            "type" => self.sort(tokens),
            "place" => self.place(tokens),
            "property" => self.property(tokens),
            "fair" => self.fair(tokens, false),
            "strongly" => self.keyword(tokens, &["fair"]).and_then(|_| self.fair(tokens, true)),
            "transition" => self.transition(tokens, unfold::Kind::Controllable),
            kind => self.transition_of_kind(tokens, kind),
        });
        if let Err(error) = result {
            self.report(error, tokens);
        }
    }

    /// A misspelt keyword is reported, and then stands for the right one.
    pub fn keyword(
        &mut self,
        tokens: &mut Tokens<'_>,
        wanted: &[&'static str],
    ) -> Result<&'static str> {
        if let Some(keyword) = wanted.iter().find(|keyword| eat(tokens, keyword)) {
            return Ok(keyword);
        }
        let token = tokens.peek();
        let meant = meant_keyword(token.text).filter(|meant| wanted.contains(meant));
        let meant = meant.ok_or_else(|| unexpected(token, wanted, false))?;
        let error = Error::invalid(format!("{} is no keyword", Quoted(tokens.take().text)));
        self.errors.push(error.advise(&format!("did you mean `{meant}`?")).at(token.offset));
        Ok(meant)
    }

    /// Keeps an error, unless it only follows from an earlier one.
    pub fn report(&mut self, error: Error, tokens: &Tokens<'_>) {
        let culprit = error.offset().and_then(|offset| tokens.at(offset));
        if self.errors.len() < super::MOST_ERRORS
            && !culprit.is_some_and(|token| self.is_faulty(token))
        {
            self.errors.push(error.at(tokens.peek().offset));
        }
    }

    pub fn is_faulty(&self, token: Token<'_>) -> bool {
        token.is_name() && self.symbols.get(&token.name()) == Some(&Symbol::Faulty)
    }

    /// Reads a name that nothing has yet. It counts as faulty until it is declared.
    pub fn new_name(&mut self, tokens: &mut Tokens<'_>) -> Result<(String, usize)> {
        let token = tokens.take();
        let name = name(token)?;
        if let Some(earlier) = self.symbols.get(&name) {
            let error = Error::invalid(format!("{} is declared twice", Quoted(&name)));
            return Err(error
                .advise(&format!("it is already a {}", earlier.noun()))
                .at(token.offset));
        }
        self.symbols.declare(&name, Symbol::Faulty);
        Ok((name, token.offset))
    }

    pub fn scope<'s>(&'s self, bound: &'s [Bound]) -> Scope<'s> {
        Scope { symbols: &self.symbols, bound }
    }
}

pub fn name(token: Token<'_>) -> Result<String> {
    let name = token.name();
    if token.kind == Kind::Word && name.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(token
            .expected("a name")
            .advise("one that starts with a digit goes in double quotes"));
    }
    if token.is_name() && !name.is_empty() {
        Ok(name.into())
    } else {
        Err(token.expected("a name"))
    }
}
