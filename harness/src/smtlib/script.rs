//! A script in the making: definitions that speak of no particular marking, and then obligations.

use std::fmt::Write;

use svs_core::proof::{Predicate, Predicates};

use super::state::State;
use super::syntax::{and, call, not, or};

/// A function of a marking. Obligations read it in the one that the script declares.
#[derive(Clone)]
pub(super) struct Function(String);

impl Function {
    pub(super) fn name(&self) -> &str {
        &self.0
    }

    pub(super) fn now(&self) -> String {
        format!("{}.now", self.0)
    }

    /// Its value after the transition with this number.
    pub(super) fn after(&self, state: &State, step: usize) -> String {
        format!("({}.{} {step})", self.0, state.block(step))
    }
}

pub(super) struct Script<'a> {
    pub(super) state: &'a State<'a>,
    definitions: String,
    /// What each function is in the declared marking, and after a step.
    readings: String,
    obligations: String,
    count: usize,
}

impl<'a> Script<'a> {
    pub(super) fn new(state: &'a State<'a>) -> Self {
        let [definitions, readings, obligations] = Default::default();
        Self { state, definitions, readings, obligations, count: 0 }
    }

    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.definitions.push_str(line.as_ref());
        self.definitions.push('\n');
    }

    /// A line among those that follow the declarations.
    pub(super) fn reading(&mut self, line: impl AsRef<str>) {
        self.readings.push_str(line.as_ref());
        self.readings.push('\n');
    }

    /// Defines a function of the whole marking, with a comment on what it means.
    pub(super) fn define(&mut self, name: &str, sort: &str, meaning: &str, body: &str) -> Function {
        let (state, function) = (self.state, Function(name.to_owned()));
        let parameters = state.parameters(state.order.iter().copied());
        self.line(format!("\n; {meaning}\n(define-fun {name} ({parameters}) {sort}\n  {body})"));
        self.reading(format!("(define-fun {} () {sort} {})", function.now(), state.apply(name)));
        function
    }

    /// As [`Self::define`], for one that is also read after a step.
    pub(super) fn define_moving(
        &mut self,
        name: &str,
        sort: &str,
        meaning: &str,
        body: &str,
    ) -> Function {
        let function = self.define(name, sort, meaning, body);
        for block in self.state.blocks() {
            let after = call(name, self.state.marking_after(block, "k"));
            self.reading(format!("(define-fun {name}.{block} ((k Int)) {sort} {after})"));
        }
        function
    }

    /// Defines a condition on a number `k` and a marking, that only these numbers can meet. The result
    /// reads it for a number.
    pub(super) fn define_cases(
        &mut self,
        (name, meaning): (&str, &str),
        predicates: &Predicates,
        cases: Vec<(usize, Predicate)>,
    ) -> impl Fn(usize) -> String + use<> {
        let (state, (numbers, roots)): (_, (Vec<_>, Vec<_>)) =
            (self.state, cases.into_iter().unzip());
        let body = state.sharing(predicates, &roots, |terms| {
            let case = |(number, term)| format!("\n    {}", and([format!("(= k {number})"), term]));
            or(numbers.iter().zip(terms).map(case))
        });
        let parameters = state.parameters(state.order.iter().copied());
        self.line(format!(
            "\n; {meaning}\n(define-fun {name} ((k Int) {parameters}) Bool\n  {body})"
        ));
        let now =
            call(name, ["k"].into_iter().chain(state.order.iter().map(|&it| state.symbol(it))));
        self.reading(format!("(define-fun {name}.now ((k Int)) Bool {now})"));
        let name = name.to_owned();
        move |number| format!("({name}.now {number})")
    }

    /// Starts a group of obligations that all assume `premises`.
    pub(super) fn assume(&mut self, meaning: &str, premises: impl IntoIterator<Item = String>) {
        _ = writeln!(self.obligations, "\n; {meaning}\n(push 1)\n(assert {})", and(premises));
    }

    /// One obligation of the group: that `counterexample` has no solution.
    pub(super) fn refute(&mut self, name: &str, counterexample: &str) {
        self.count += 1;
        let named = format!("(! {counterexample} :named {name})");
        _ = writeln!(
            self.obligations,
            "(push 1) (assert {named}) (check-sat) (pop 1) ; {}",
            self.count
        );
    }

    pub(super) fn end_group(&mut self) {
        self.obligations.push_str("(pop 1)\n");
    }

    /// A group of one obligation: that `premises` imply `conclusion`.
    pub(super) fn implication(
        &mut self,
        (name, meaning): (&str, &str),
        premises: impl IntoIterator<Item = String>,
        conclusion: &str,
    ) {
        self.assume(meaning, premises);
        self.refute(name, &not(conclusion));
        self.end_group();
    }

    /// The text, and the number of its obligations.
    pub(super) fn finish(self) -> (String, usize) {
        let Self { state, definitions: mut text, readings, obligations, count } = self;
        text.push_str(
            "\n; obligations\n; Any marking, and each function in it and after transition k.\n",
        );
        for &place in &state.order {
            _ = writeln!(text, "(declare-const {} {})", state.symbol(place), state.sort(place));
        }
        (text + &readings + &obligations, count)
    }
}
