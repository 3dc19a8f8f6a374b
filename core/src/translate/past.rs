//! The past, as one more place for each of its operators. Such a *bit* is empty at the start.
//!
//! | Operator | Its bit says | The operator is |
//! | --- | --- | --- |
//! | `fired(t)` | The last step was `t` | `bit` |
//! | `previously f` | `f` held one step ago | `bit` |
//! | `once f` | It held one step ago | `f \|\| bit` |
//! | `historically f` | It was false one step ago | `f && !bit` |
//! | `f since g` | It held one step ago | `g \|\| (f && bit)` |
//!
//! The last three keep their value over a step that changes neither `f` nor `g`, whether the bit is
//! brought up to date or not. So only the other steps touch their bits.

use alloc::vec::Vec;

use super::alternatives::{Bit, Splitter, Update};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Formula, Tense, Term, Terms};
use crate::id::PlaceId;
use crate::net::{History, Net};
use crate::structure::{Start, Structure};

/// `net` with a bit for each operator of the past in `formulas`. It is right for the runs on which
/// only the `varied` places start apart from the initial marking.
pub(crate) fn with_history(
    net: &Net,
    varied: &[PlaceId],
    formulas: &[&Formula],
    meter: &Meter,
) -> Metered<Net> {
    let (net, mut operators) = (net.without_history(), Vec::new());
    formulas.iter().for_each(|formula| find_operators(formula, &mut operators));
    meter.spend(operators.len() * operators.len() + net.places().len() / 4)?;
    if operators.iter().any(|operator| operator.uses(Tense::Future)) {
        return Err(Unknown::Untrackable);
    }
    let history = History { net: net.clone(), operators: operators.into_iter().cloned().collect() };
    let blank = net.with_only(&[]).with_history(history.clone());
    let mut terms = Terms::new();
    let bits = terms.bits(&blank, meter)?;
    let split = |most| Splitter { net, terms: &terms, bits: &bits, most, meter }.split_all();
    let split = match split(&|place| net.capacity(place)) {
        Err(Unknown::Untrackable) => {
            let mut start = Start { varied: varied.to_vec(), ..Start::of(net) };
            varied.iter().for_each(|place| start.marking[place.index()] = 0);
            let structure = Structure::new(net, start, meter)?;
            let most = |place| structure.most(place).or(net.capacity(place));
            Splitter { net, terms: &terms, bits: &bits, most: &most, meter }.split_all()
        }
        split => split,
    };
    Ok(split?.with_history(history))
}

/// Adds the operators of the past in `formula`, operands first.
fn find_operators<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    formula.each_operand(&mut |operand| find_operators(operand, found));
    if formula.tense() == Tense::Past && !found.contains(&formula) {
        found.push(formula);
    }
}

impl Terms {
    /// An operator of the past, on a net that has its bit.
    #[inline(never)]
    pub(super) fn past(&mut self, net: &Net, formula: &Formula, meter: &Meter) -> Metered<Term> {
        let place = net.bits().find(|bit| bit.1 == formula).ok_or(Unknown::NoHistory)?.0;
        meter.spend(net.bits().len())?;
        let bit = !self.below_count(place, 1);
        Ok(match formula {
            Formula::Once(f) => self.lower(net, f, meter).map(|f| self.or([f, bit]))?,
            Formula::Historically(f) => self.lower(net, f, meter).map(|f| self.and([f, !bit]))?,
            Formula::Since(hold, start) => {
                let (hold, start) = (self.lower(net, hold, meter)?, self.lower(net, start, meter)?);
                let goes_on = self.and([hold, bit]);
                self.or([start, goes_on])
            }
            _ => bit,
        })
    }

    /// The bits of a net with history, and what a step makes of each.
    pub(super) fn bits<'n>(&mut self, net: &'n Net, meter: &Meter) -> Metered<Vec<Bit<'n>>> {
        let mut bits = Vec::new();
        for (place, operator) in net.bits() {
            let mut lower = |formula| {
                let term = self.lower(net, formula, meter)?;
                self.spell_out(net, term, meter)
            };
            let update = match operator {
                Formula::Fired(transitions) => {
                    // It fails on a transition that the net lacks.
                    self.lower(net, &Formula::Fireable(transitions.clone()), meter)?;
                    Update::Fired(transitions)
                }
                Formula::Previously(operand) => Update::Always(lower(operand)?),
                Formula::Historically(_) => Update::OnChange(!lower(operator)?),
                _ => Update::OnChange(lower(operator)?),
            };
            bits.push(Bit { place, update });
        }
        Ok(bits)
    }
}
