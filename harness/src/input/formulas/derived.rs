//! The operators that others can express.
//!
//! `<->` and weak until would hold an operand twice. Only a small one is copied, so that a formula
//! takes memory in proportion to its text, and an everyday one has none but the basic operators.

use svs_core::Formula;

/// The operators and atoms of an operand that is copied, and the nodes that one of its atoms names.
const MOST_COPIED: usize = 16;

/// The binary temporal operators.
#[derive(Clone, Copy)]
pub enum Until {
    /// `f U g`: `f` holds until `g` does.
    Strong,
    /// `f W g`: the same, or `f` holds to the end.
    Weak,
    /// `f R g`: `g` holds up to and including the first `f`, or to the end.
    Release,
}

impl Until {
    /// The operator on all runs, or on some run. Each run, be it endless or not, satisfies just one
    /// of `f R g` and `!f U !g`, and just one of `f W g` and `!g U (!f && !g)`.
    pub fn apply(self, all: bool, left: Formula, right: Formula) -> Formula {
        match (self, all) {
            (Self::Weak, _) if is_small(&right) => {
                !Self::Strong.apply(!all, !right.clone(), !left & !right)
            }
            (Self::Strong, true) => Formula::au(left, right),
            (Self::Strong, false) => Formula::eu(left, right),
            (Self::Weak, true) => Formula::aw(left, right),
            (Self::Weak, false) => Formula::ew(left, right),
            (Self::Release, _) => !Self::Strong.apply(!all, !left, !right),
        }
    }
}

pub fn equivalence(left: Formula, right: Formula) -> Formula {
    if is_small(&left) && is_small(&right) {
        return (left.clone() & right.clone()) | (!left & !right);
    }
    left.iff(right)
}

fn is_small(formula: &Formula) -> bool {
    fits(formula, &mut { MOST_COPIED })
}

fn fits(formula: &Formula, room: &mut usize) -> bool {
    use Formula::*;
    let Some(rest) = room.checked_sub(1) else { return false };
    *room = rest;
    match formula {
        True | False | Deadlock => true,
        Fireable(transitions) => transitions.len() <= MOST_COPIED,
        Compare(comparison) => comparison.terms().len() <= MOST_COPIED,
        Remainder(remainder) => remainder.terms().len() <= MOST_COPIED,
        Not(f) | EX(f) | AX(f) | EF(f) | AF(f) | EG(f) | AG(f) => fits(f, room),
        And(operands) | Or(operands) => operands.iter().all(|operand| fits(operand, room)),
        EU(hold, goal) | AU(hold, goal) => fits(hold, room) && fits(goal, room),
        _ => false,
    }
}
