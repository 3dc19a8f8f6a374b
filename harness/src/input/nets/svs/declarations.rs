//! The statements but for transitions: constants, types, places, fairness and properties.

use std::collections::HashSet;

use super::statement::{eat, end, name, unexpected};
use super::{FairName, Reader};
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::{Bound, Kind, Token, Tokens, evaluate, indices};
use crate::input::names::{Symbol, outside};
use crate::unfold::{Bag, Expr, Place, Sort};

impl Reader<'_> {
    /// `N = 3`
    pub fn constant(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let (name, _) = self.new_name(tokens)?;
        tokens.expect("=")?;
        let (offset, expr) = (tokens.peek().offset, self.scope(&[]).number(tokens)?);
        let defined = self.defines.iter().rfind(|define| define.0 == name);
        let defined = defined.and_then(|define| define.1.trim().parse().ok());
        let value = defined.map_or_else(|| evaluate(&expr, offset), Ok)?;
        self.symbols.declare(&name, Symbol::Constant(value));
        end(tokens, &[])
    }

    /// `Task = 0..N` or `Mutex = {bus, heap}`
    pub fn sort(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let (name, _) = self.new_name(tokens)?;
        tokens.expect("=")?;
        let sort = if tokens.eat(&["{"]) {
            self.enumeration(tokens, &name)?
        } else {
            self.scope(&[]).sort(tokens, Some(&name))?
        };
        self.symbols.declare(&name, Symbol::Type(sort));
        end(tokens, &[])
    }

    fn enumeration(&mut self, tokens: &mut Tokens<'_>, name: &str) -> Result<Sort> {
        let mut values = Vec::new();
        while values.is_empty() || !tokens.eat(&["}"]) {
            let token = tokens.peek();
            let (value, _) = self.new_name(tokens)?;
            // It stands between commas in the names of elements.
            if token.kind == Kind::Quoted
                && (value.contains([',', '[', ']']) || value.trim() != value)
            {
                return Err(
                    token.expected("a value without commas, square brackets or outer spaces")
                );
            }
            values.push(value);
            if !tokens.eat(&[","]) && !tokens.peek().is("}") {
                return Err(unexpected(tokens.peek(), &[",", "}"], false));
            }
        }
        let sort = Sort::enumeration(name, values);
        for (colour, value) in sort.colours().zip(sort.names()) {
            self.symbols.declare(value, Symbol::Colour(sort.clone(), colour));
        }
        Ok(sort)
    }

    /// `turn[i: Task, Mutex] = 1 if i == 0 <= 2`
    pub fn place(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let (name, offset) = self.new_name(tokens)?;
        let (mut sorts, mut bound) = (Vec::new(), Vec::new());
        while tokens.eat(&[if sorts.is_empty() { "[" } else { "," }]) {
            if tokens.ahead(1).is(":") {
                let (name, sort) = self.scope(&bound).variable(tokens)?;
                bound.push(Bound { name, sort: sort.clone(), expr: Expr::Index(sorts.len()) });
                sorts.push(sort);
            } else {
                sorts.push(self.scope(&bound).sort(tokens, None)?);
            }
        }
        if !sorts.is_empty() {
            tokens.expect("]")?;
        }
        let mut place = Place::new(&name, sorts, offset);
        let result = self.counts(tokens, &bound, &mut place);
        if result.is_err() {
            // With a capacity, a reset of it draws no second error.
            (place.tokens, place.capacity) = (Bag::EMPTY, Some(1.into()));
        }
        self.symbols.declare(&name, Symbol::Place(self.net.places.len()));
        self.net.places.push(place);
        result
    }

    /// The tokens and the capacity, in either order.
    fn counts(&self, tokens: &mut Tokens<'_>, bound: &[Bound], place: &mut Place) -> Result<()> {
        let (scope, mut count, mut has_condition) = (self.scope(bound), None, false);
        loop {
            if count.is_none() && tokens.eat(&["="]) {
                count = Some(scope.number(tokens)?);
            } else if place.capacity.is_none() && tokens.eat(&["<="]) {
                place.capacity = Some(scope.number(tokens)?);
            } else if let Some(count) =
                count.as_mut().filter(|_| !has_condition && eat(tokens, "if"))
            {
                let condition = scope.condition(tokens)?;
                let otherwise = if eat(tokens, "else") { scope.number(tokens)? } else { 0.into() };
                (*count, has_condition) =
                    (Expr::If([condition, count.clone(), otherwise].into()), true);
            } else {
                break;
            }
        }
        let open = [
            ("=", count.is_none()),
            ("if", count.is_some() && !has_condition),
            ("<=", place.capacity.is_none()),
        ];
        place.tokens = count.map_or(Bag::EMPTY, |count| Bag::all(&place.sorts).times(count));
        end(tokens, &Vec::from_iter(open.iter().filter(|word| word.1).map(|word| word.0)))
    }

    /// `release, lock[0, bus]`
    pub fn fair(&mut self, tokens: &mut Tokens<'_>, is_strong: bool) -> Result<()> {
        loop {
            let token = tokens.take();
            let number = |symbol: &Symbol| {
                if let Symbol::Transition(at) = symbol { Some(*at) } else { None }
            };
            let transition = self.find(token, "transition", number)?;
            let sorts = self.net.transitions[transition].variables.iter().map(|v| v.sort.clone());
            let index = |tokens: &mut Tokens<'_>, sort: &Sort| {
                let offset = tokens.peek().offset;
                let colour = evaluate(&self.scope(&[]).index(tokens, sort)?, offset)?;
                (sort.contains(colour).then_some(colour))
                    .ok_or_else(|| outside(&colour.to_string(), sort).at(offset))
            };
            let sorts = Vec::from_iter(sorts);
            let indices =
                tokens.peek().is("[").then(|| indices(tokens, &token.name(), &sorts, index));
            self.fair.push(FairName { transition, indices: indices.transpose()?, is_strong });
            if !tokens.eat(&[","]) {
                return end(tokens, &[","]);
            }
        }
    }

    /// The position of the place or transition that a token names.
    pub fn find(
        &self,
        token: Token<'_>,
        noun: &str,
        position: impl Fn(&Symbol) -> Option<usize>,
    ) -> Result<usize> {
        if !token.is_name() {
            return Err(token.expected(&format!("a {noun}")));
        }
        let name = token.name();
        let symbol = self.symbols.get(&name);
        symbol.and_then(&position).ok_or_else(|| {
            let quoted = Quoted(&name);
            Error::invalid(match (symbol, self.symbols.nearest(&name, |s| position(s).is_some())) {
                (Some(other), _) => format!("{quoted} is a {}, not a {noun}", other.noun()),
                (None, Some(near)) => format!("no {noun} {quoted}; did you mean {}?", Quoted(near)),
                (None, None) => format!("no {noun} {quoted}; declare it before this line"),
            })
            .at(token.offset)
        })
    }

    /// `exclusion: AG ...`. The formula is read once there is a net.
    pub fn property(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let token = tokens.take();
        let name = name(token)?;
        if !tokens.eat(&[":"]) {
            return Err(tokens.peek().expected("`:`").advise("write `property NAME: FORMULA`"));
        }
        if !self.property_names.insert(name.clone()) {
            let error = Error::invalid(format!("two properties are named {}", Quoted(&name)));
            self.report(error.at(token.offset), tokens);
        }
        let formula = Vec::from_iter(tokens.iter().skip(tokens.position));
        if formula.iter().any(|&token| self.is_faulty(token)) {
            return Ok(());
        }
        let mut seen = HashSet::new();
        for pair in formula.windows(2).filter(|pair| pair[0].is_name()) {
            let (word, is_index) = (pair[0].name(), pair[1].is(":"));
            if seen.insert(word.clone()) && !is_index && self.symbols.get(&word).is_none() {
                self.early_words.push((word.into(), pair[0].offset));
            }
        }
        self.properties.push((name, tokens.peek().offset..tokens.ahead(formula.len()).offset));
        Ok(())
    }
}
