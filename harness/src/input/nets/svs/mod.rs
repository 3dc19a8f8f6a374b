//! Our own format, `.svs`. `docs/models.md` describes it.
//!
//! The reader goes on after an error. What is sound is still unfolded, and the properties are read
//! against that net, so that one run shows all errors of a file.

mod declarations;
mod lexer;
mod statement;
mod transition;

use std::collections::HashSet;
use std::ops::Range;

use super::draft::Draft;
use super::{ReadOptions, Reading};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::formulas::{self, Assumptions, NamedNet, Saved, skip_comments};
use crate::input::names::{Symbol, Symbols};
use crate::unfold::{Bag, Colour, ColouredNet, Unfolding};
use lexer::{KEYWORDS, Lexer};

/// Reading stops after so many errors.
const MOST_ERRORS: usize = 50;

/// A transition that `fair` names, or one of its instances.
struct FairName {
    transition: usize,
    indices: Option<Vec<Colour>>,
    is_strong: bool,
}

/// What the statements so far have said.
struct Reader<'a> {
    defines: &'a [(String, String)],
    symbols: Symbols,
    net: ColouredNet,
    fair: Vec<FairName>,
    /// The name of each, and where its formula stands.
    properties: Vec<(String, Range<usize>)>,
    /// Properties have a namespace of their own.
    property_names: HashSet<String>,
    /// The words of the properties that meant nothing yet, and where each stands.
    early_words: Vec<(String, usize)>,
    errors: Vec<Error>,
}

/// Whether a name is better written in double quotes.
pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
        || word == "if"
        || transition::CLAUSES.iter().any(|clause| clause.0 == word)
}

pub fn recognises(text: &str) -> bool {
    KEYWORDS.contains(&lexer::word(skip_comments(text)))
}

/// Whether a text that no reader recognises is a model with a faulty start.
pub fn resembles(text: &str) -> bool {
    let declares = |keyword| text.lines().any(|line| line.starts_with(keyword));
    declares("transition ") || declares("property ")
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Reading> {
    let (symbols, net, fair, properties, property_names, early_words, errors) = Default::default();
    let defines = &options.defines;
    let mut reader =
        Reader { defines, symbols, net, fair, properties, property_names, early_words, errors };
    let mut lexer = Lexer::new(text);
    let reading = loop {
        match lexer.statement(&reader.symbols) {
            Ok(Some(_)) if reader.errors.len() >= MOST_ERRORS => break None,
            Ok(Some(mut tokens)) => reader.statement(&mut tokens),
            Ok(None) => break reader.finish(text, options)?,
            Err(error) => {
                reader.errors.push(error);
                break None;
            }
        }
    };
    reader.errors.truncate(MOST_ERRORS);
    match Error::all_of(reader.errors, text) {
        Some(error) => Err(error),
        None => Ok(reading.expect("only an error ends the reading early")),
    }
}

impl Reader<'_> {
    /// An error that is returned is not of the text.
    fn finish(&mut self, text: &str, options: &ReadOptions) -> Result<Option<Reading>> {
        if self.errors.is_empty() {
            self.check_defines()?;
        }
        let Some(mut reading) = self.unfold(options) else { return Ok(None) };
        self.check_order();
        let net = NamedNet { net: &reading.net, names: &reading.names };
        let formulas = Vec::from_iter(self.properties.iter().map(|property| property.1.clone()));
        self.errors.extend(formulas::faults(text, &formulas, net)?);
        let saved = |(name, formula): (String, Range<usize>)| (name, text[formula].to_owned());
        reading.saved = Saved::Typed(self.properties.drain(..).map(saved).collect());
        reading.assumptions =
            reading.unfolding.as_ref().map(|map| self.assumptions(map)).unwrap_or_default();
        Ok(Some(reading))
    }

    fn check_defines(&self) -> Result<()> {
        let is_constant = |symbol: &Symbol| matches!(symbol, Symbol::Constant(_));
        for (name, value) in self.defines {
            let advice = self.symbols.nearest(name, is_constant);
            let advice =
                advice.map_or(String::new(), |near| format!("; did you mean {}?", Quoted(near)));
            let (quoted, shown) = (Quoted(name), Quoted(value));
            if !self.symbols.get(name).is_some_and(is_constant) {
                return Err(Error::invalid(format!(
                    "-D: the model has no constant {quoted}{advice}"
                )));
            } else if value.trim().parse::<i64>().is_err() {
                return Err(Error::invalid(format!(
                    "-D: {quoted} needs a whole number, not {shown}"
                )));
            }
        }
        Ok(())
    }

    /// A place or transition that the unfolder refuses is emptied, and the rest is tried again.
    fn unfold(&mut self, options: &ReadOptions) -> Option<Reading> {
        loop {
            let mut draft = Draft::coloured(self.net.clone());
            draft.symbols = self.symbols.clone();
            let error = match draft.finish(options) {
                Ok(reading) => return Some(reading),
                Err(error) => error,
            };
            let goes_on = error.kind() != ErrorKind::Limit
                && self.errors.len() < MOST_ERRORS
                && error.offset().is_some_and(|offset| self.empty(offset));
            self.errors.push(error);
            if !goes_on {
                return None;
            }
        }
    }

    /// Empties the declaration that holds an offset, and says whether there was anything in it.
    fn empty(&mut self, offset: usize) -> bool {
        let place = self.net.places.iter_mut().rfind(|place| place.offset <= offset);
        let transition = self.net.transitions.iter_mut().rfind(|t| t.offset <= offset);
        match (place, transition) {
            (place, Some(t)) if place.as_ref().is_none_or(|place| place.offset < t.offset) => {
                std::mem::replace(&mut t.guard, 0.into()).number() != Some(0)
            }
            // With a capacity, a reset of it draws no second error.
            (Some(place), _) => {
                let had_tokens = std::mem::replace(&mut place.tokens, Bag::EMPTY) != Bag::EMPTY;
                (place.capacity.replace(1.into()) != Some(1.into())) || had_tokens
            }
            _ => false,
        }
    }

    /// The properties are read last, but they too may use only what stands before them.
    fn check_order(&mut self) {
        for (word, offset) in self.early_words.iter().filter(|w| self.symbols.get(&w.0).is_some()) {
            let message = format!("{} is used before it is declared", Quoted(word));
            self.errors.push(Error::invalid(message).advise("move the property down").at(*offset));
        }
    }

    fn assumptions(&self, map: &Unfolding) -> Assumptions {
        let mut assumptions = Assumptions::default();
        for FairName { transition, indices, is_strong } in &self.fair {
            let node = &map.transitions[*transition];
            let members = match indices {
                Some(indices) => Vec::from_iter(node.member(indices)),
                None => node.members().collect(),
            };
            members.iter().for_each(|member| assumptions.add_fair(member.plain(), *is_strong));
        }
        assumptions
    }
}
