//! The spellings of the temporal operators.

use svs_core::Formula;

use crate::input::formulas::derived::Until;
use crate::input::formulas::tokens::Token;

pub type Unary = fn(Formula) -> Formula;

/// Whether a word is the quantifier for all runs, or that for some run.
pub fn quantifier(word: &str) -> Option<bool> {
    match &*word.to_uppercase() {
        "A" | "ALLPATH" => Some(true),
        "E" | "EXPATH" => Some(false),
        _ => None,
    }
}

pub fn temporal(all: bool, word: &str) -> Option<Unary> {
    let [on_some, on_all]: [Unary; 2] = match &*word.to_uppercase() {
        "X" | "NEXTSTATE" => [Formula::ex, Formula::ax],
        "F" | "EVENTUALLY" => [Formula::ef, Formula::af],
        "G" | "ALWAYS" => [Formula::eg, Formula::ag],
        _ => return None,
    };
    Some(if all { on_all } else { on_some })
}

/// The operators that one word stands for, such as `EF`, `AGEF` or LoLA's `REACHABLE`.
pub fn operators(word: &str) -> Option<Vec<Unary>> {
    match &*word.to_uppercase() {
        "REACHABLE" => Some(vec![Formula::ef]),
        "INVARIANT" => Some(vec![Formula::ag]),
        "IMPOSSIBLE" => Some(vec![|never| Formula::ag(!never)]),
        word => (0..word.len())
            .step_by(2)
            .map(|at| temporal(quantifier(word.get(at..=at)?)?, word.get(at + 1..at + 2)?))
            .collect(),
    }
}

pub fn binary(token: Token<'_>) -> Option<Until> {
    let spellings = [
        (["U", "until"], Until::Strong),
        (["W", "unless"], Until::Weak),
        (["R", "release"], Until::Release),
    ];
    spellings.into_iter().find(|(words, _)| token.is_any(words)).map(|(_, kind)| kind)
}
