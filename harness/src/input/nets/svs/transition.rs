//! `transition lock[i: Task] if i > 0: a -> b while c unless d reset e priority 1`

use super::Reader;
use super::lexer::meant_keyword;
use super::statement::{eat, unexpected};
use crate::input::error::{Error, Result};
use crate::input::formulas::{Bound, Kind, Token, Tokens, Type, indices};
use crate::input::names::{Symbol, wrong_indices};
use crate::unfold::{self, Arc, Bag, Expr, Role, Sort, Transition, Variable};

/// What may follow the two sides, in any order. `priority` has a number in place of arcs.
pub const CLAUSES: [(&str, Option<Role>); 4] = [
    ("while", Some(Role::Reads)),
    ("unless", Some(Role::Inhibits)),
    ("reset", Some(Role::Resets)),
    ("priority", None),
];

impl Reader<'_> {
    /// What follows `uncontrollable`, `clock` or `forcible`.
    pub fn transition_of_kind(&mut self, tokens: &mut Tokens<'_>, word: &str) -> Result<()> {
        const KINDS: [&str; 3] = ["uncontrollable", "clock", "forcible"];
        while KINDS.contains(&tokens.peek().text) && !tokens.ahead(1).is_any(&[":", "["]) {
            let error = Error::invalid("a transition has only one kind").at(tokens.take().offset);
            self.report(error, tokens);
        }
        if meant_keyword(tokens.peek().text) == Some("transition") {
            self.keyword(tokens, &["transition"])?;
        } else {
            self.report(tokens.peek().expected("`transition`"), tokens);
        }
        self.transition(
            tokens,
            match word {
                "clock" => unfold::Kind::Clock,
                "forcible" => unfold::Kind::Forcible,
                _ => unfold::Kind::Uncontrollable,
            },
        )
    }

    pub fn transition(&mut self, tokens: &mut Tokens<'_>, kind: unfold::Kind) -> Result<()> {
        let (name, offset) = self.new_name(tokens)?;
        let mut bound = Vec::new();
        while tokens.eat(&[if bound.is_empty() { "[" } else { "," }]) {
            let (name, sort) = self.scope(&bound).variable(tokens)?;
            bound.push(Bound { name, sort, expr: Expr::Variable(bound.len()) });
        }
        if !bound.is_empty() {
            tokens.expect("]")?;
        }
        let variable =
            |bound: &Bound| Variable { name: bound.name.clone(), sort: bound.sort.clone() };
        let variables = bound.iter().map(variable).collect();
        let mut transition = Transition { kind, ..Transition::new(&name, variables, offset) };
        self.symbols.declare(&name, Symbol::Transition(self.net.transitions.len()));
        let errors = self.errors.len();
        let result = self.rule(tokens, &bound, &mut transition);
        // It keeps its name for the properties, but has no instance that could draw more errors.
        if result.is_err() || self.errors.len() > errors {
            transition.guard = 0.into();
        }
        self.net.transitions.push(transition);
        result
    }

    fn rule(
        &mut self,
        tokens: &mut Tokens<'_>,
        bound: &[Bound],
        transition: &mut Transition,
    ) -> Result<()> {
        let has_guard = eat(tokens, "if");
        if has_guard {
            transition.guard = self.scope(bound).condition(tokens)?;
        }
        if !tokens.eat(&[":"]) {
            return Err(unexpected(tokens.peek(), &["if", ":"][has_guard.into()..], false));
        }
        self.side(tokens, bound, Role::Takes, &mut transition.arcs);
        if !tokens.eat(&["->"]) {
            let error = unexpected(tokens.peek(), &[",", "->"], false);
            let is_early = self.clause(tokens).is_some();
            return Err(if is_early {
                error.advise("this clause comes after both sides")
            } else {
                error
            });
        }
        self.side(tokens, bound, Role::Gives, &mut transition.arcs);
        let mut has_priority = false;
        while tokens.peek().kind != Kind::End {
            let token = tokens.peek();
            let wanted = [",", "while", "unless", "reset", "priority"];
            let clause = CLAUSES.iter().find(|clause| eat(tokens, clause.0));
            match clause.ok_or_else(|| unexpected(token, &wanted, true))?.1 {
                Some(role) => self.arcs(tokens, bound, role, &mut transition.arcs),
                None if std::mem::replace(&mut has_priority, true) => {
                    return Err(
                        Error::invalid("a transition has only one priority").at(token.offset)
                    );
                }
                None => transition.priority = self.scope(bound).number(tokens)?,
            }
        }
        Ok(())
    }

    /// The clause that starts here. A place may have the name of one, as in `-> reset, idle`.
    fn clause(&self, tokens: &Tokens<'_>) -> Option<&'static str> {
        let word = |token: Token<'_>| CLAUSES.iter().map(|c| c.0).find(|&word| word == token.text);
        let next = tokens.ahead(1);
        let is_last = next.kind == Kind::End || next.is_any(&[",", "[", "->", "*"]);
        let stands_alone =
            is_last || (word(next).is_some() && self.symbols.get(next.text).is_none());
        word(tokens.peek()).filter(|word| {
            !stands_alone || !matches!(self.symbols.get(word), Some(Symbol::Place(_)))
        })
    }

    fn ends_list(&self, tokens: &Tokens<'_>) -> bool {
        tokens.peek().kind == Kind::End || tokens.peek().is("->") || self.clause(tokens).is_some()
    }

    /// Either side of `->`, which may be empty.
    fn side(&mut self, tokens: &mut Tokens<'_>, bound: &[Bound], role: Role, arcs: &mut Vec<Arc>) {
        if !self.ends_list(tokens) {
            self.arcs(tokens, bound, role, arcs);
        }
    }

    /// After a faulty arc it goes on with the next.
    fn arcs(&mut self, tokens: &mut Tokens<'_>, bound: &[Bound], role: Role, arcs: &mut Vec<Arc>) {
        loop {
            let start = tokens.position;
            match self.arc(tokens, bound, role) {
                Ok(arc) => arcs.push(arc),
                Err(error) => {
                    self.report(error, tokens);
                    tokens.position = start;
                    while !tokens.peek().is(",") && !self.ends_list(tokens) {
                        tokens.skip();
                    }
                }
            }
            if !tokens.eat(&[","]) {
                return;
            }
        }
    }

    /// `2*holds[i, m]`
    fn arc(&self, tokens: &mut Tokens<'_>, bound: &[Bound], role: Role) -> Result<Arc> {
        let first = tokens.peek();
        if self.ends_list(tokens) {
            return Err(first.expected("a place"));
        }
        let weight = self.weight(tokens, bound)?;
        if weight.is_some() && role == Role::Resets {
            return Err(
                Error::invalid("a reset has no weight; it takes all tokens").at(first.offset)
            );
        }
        let token = tokens.take();
        let number =
            |symbol: &Symbol| if let Symbol::Place(at) = symbol { Some(*at) } else { None };
        let place = self.find(token, "place", number)?;
        let index = |tokens: &mut Tokens<'_>, sort: &Sort| self.index(tokens, bound, sort);
        let sorts = &self.net.places[place].sorts;
        if !sorts.is_empty() && !tokens.peek().is("[") {
            return Err(wrong_indices(&token.name(), sorts).at(token.offset));
        }
        let elements = Bag::product(indices(tokens, &token.name(), sorts, index)?);
        let weight = weight.unwrap_or(1.into());
        match tokens.peek() {
            next if next.is("*") => {
                Err(next.expected("`,`").advise("a weight comes first, as in `2*p`"))
            }
            next if next.is("+") => {
                Err(next.expected("`,`").advise("arcs are listed as in `p, 2*q`"))
            }
            _ => Ok(Arc { weight, ..Arc::new(place, role, elements, token.offset) }),
        }
    }

    /// The factors before a place, with the last `*`.
    fn weight(&self, tokens: &mut Tokens<'_>, bound: &[Bound]) -> Result<Option<Expr>> {
        let scope = self.scope(bound);
        let is_factor = |tokens: &Tokens<'_>, distance: usize| {
            let token = tokens.ahead(distance);
            let is_place = || matches!(self.symbols.get(&token.name()), Some(Symbol::Place(_)));
            let is_followed = tokens.ahead(distance + 1).is_any(&["*", "%"]);
            match token.is_name() {
                true => is_followed && (scope.lookup(&token.name()).is_some() || !is_place()),
                false => token.kind == Kind::Number || token.is_any(&["(", "-"]),
            }
        };
        if !is_factor(tokens, 0) {
            return Ok(None);
        }
        let mut weight = scope.factor(tokens, 0)?;
        while tokens.peek().is("%") || (tokens.peek().is("*") && is_factor(tokens, 1)) {
            weight = scope.times(weight, tokens, 0)?;
        }
        if !tokens.eat(&["*"]) {
            return Err(tokens
                .peek()
                .expected("`*`")
                .advise("a weight is written `2*p` or `(N - 1)*p`"));
        }
        weight.of_type(&Type::Number).map(Some)
    }

    /// One value, or for the name of a type each of its values.
    fn index(&self, tokens: &mut Tokens<'_>, bound: &[Bound], sort: &Sort) -> Result<Bag> {
        let (token, scope) = (tokens.peek(), self.scope(bound));
        match self.symbols.get(&token.name()).filter(|_| scope.lookup(&token.name()).is_none()) {
            Some(Symbol::Type(all)) if token.is_name() && Type::of(all) == Type::of(sort) => {
                tokens.take();
                Ok(Bag::All(all.clone()))
            }
            _ => scope.index(tokens, sort).map(|index| Bag::Tuple(vec![index])),
        }
    }
}
