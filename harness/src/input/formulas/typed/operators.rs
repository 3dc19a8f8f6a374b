//! The spellings of the temporal operators.

use crate::input::formulas::derived::Until;
use crate::input::formulas::tokens::Token;

/// An operator that stands before its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Not,
    /// For all runs if true, or else for some run.
    Quantifier(bool),
    Next,
    Finally,
    Globally,
    Previously,
    Once,
    Historically,
}

/// An operator that stands between its operands.
#[derive(Clone, Copy)]
pub enum Infix {
    Until(Until),
    Since,
    /// UPPAAL's `f --> g`, which is `G (f -> F g)`.
    LeadsTo,
}

/// Whether a word is the quantifier for all runs, or that for some run.
pub fn quantifier(word: &str) -> Option<bool> {
    let is_any = |spellings: [&str; 2]| spellings.iter().any(|own| word.eq_ignore_ascii_case(own));
    let all = is_any(["A", "ALLPATH"]);
    (all || is_any(["E", "EXPATH"])).then_some(all)
}

/// The operators that one word stands for, such as `EF`, `AGF`, `once` or LoLA's `REACHABLE`. A
/// quantifier among them has its temporal operator.
pub fn operators(word: &str) -> Option<Vec<Unary>> {
    use Unary::*;
    const WORDS: [(&str, &[Unary]); 10] = [
        ("not", &[Not]),
        ("nextstate", &[Next]),
        ("eventually", &[Finally]),
        ("always", &[Globally]),
        ("previously", &[Previously]),
        ("once", &[Once]),
        ("historically", &[Historically]),
        ("reachable", &[Quantifier(false), Finally]),
        ("invariant", &[Quantifier(true), Globally]),
        ("impossible", &[Quantifier(true), Globally, Not]),
    ];
    if let Some((_, found)) = WORDS.iter().find(|known| word.eq_ignore_ascii_case(known.0)) {
        return Some(found.to_vec());
    }
    let letter = |letter: u8| match letter.to_ascii_uppercase() {
        b'A' => Some(Quantifier(true)),
        b'E' => Some(Quantifier(false)),
        b'X' => Some(Next),
        b'F' => Some(Finally),
        b'G' => Some(Globally),
        _ => None,
    };
    let found: Vec<Unary> = word.bytes().map(letter).collect::<Option<_>>()?;
    let lacks_operator =
        |at| matches!(found[at..], [Quantifier(_)] | [Quantifier(_), Quantifier(_), ..]);
    (!(0..found.len()).any(lacks_operator)).then_some(found)
}

pub fn infix(token: Token<'_>) -> Option<Infix> {
    let spellings: [(&[&str], _); 5] = [
        (&["U", "until"], Infix::Until(Until::Strong)),
        (&["W", "unless"], Infix::Until(Until::Weak)),
        (&["R", "release"], Infix::Until(Until::Release)),
        (&["since"], Infix::Since),
        (&["-->"], Infix::LeadsTo),
    ];
    spellings.into_iter().find(|(words, _)| token.is_any(words)).map(|(_, kind)| kind)
}
