//! Three views of a coloured net that cost less than all of its unfolding. They serve questions
//! that name whole places and transitions, and no colour.
//!
//! | View | Modules | What it has |
//! | --- | --- | --- |
//! | Quotient | `classes`, `quotient` | The same behaviour, with fewer colours |
//! | Skeleton | `skeleton` | Every run, and more |
//! | Token game | `marking`, `enabled`, `game` | Any one run |

mod classes;
mod enabled;
mod game;
mod marking;
mod pace;
mod quotient;
mod skeleton;

use svs_core::Net;

use super::allowance::Allowance;
use super::domain::Domain;
use super::refusal::{Reason, Refusal, Result};
use super::{ColouredNet, Options, Unfolding};

pub use game::Game;
pub use pace::{Halt, Pace};
pub use skeleton::Skeleton;

#[derive(Debug)]
pub struct Folded {
    pub quotient: ColouredNet,
    pub skeleton: Skeleton,
    /// The tokens in each place at the start.
    pub totals: Vec<u32>,
    /// The quotient as a plain net, or the limit that this would pass.
    pub unfolded: std::result::Result<(Net, Unfolding), Box<Refusal>>,
}

impl Folded {
    /// The tokens in each place at the start, or `None` for a net that cannot stay folded.
    pub fn totals(net: &ColouredNet) -> Option<Vec<u32>> {
        if !(net.may_prune && net.is_ordinary()) {
            return None;
        }
        let (mut tokens, mut allowance) = (Vec::new(), Allowance::new(&Options::default()));
        let total = |domain: &Domain<'_>| {
            let total = domain.place.tokens.size().or_else(|| {
                domain.evaluate(&domain.place.tokens, &[], &mut tokens, &mut allowance).ok()?;
                tokens.iter().try_fold(0u64, |total, token| total.checked_add(token.1))
            });
            total?.try_into().ok()
        };
        super::domains(net).ok()?.iter().map(total).collect()
    }

    /// The net must have [`totals`](Self::totals).
    pub fn new(net: &ColouredNet, options: &Options) -> Result<Self> {
        let (domains, mut allowance) = (super::domains(net)?, Allowance::new(options));
        let skeleton = Skeleton::of(net, &domains, &allowance);
        let totals = Self::totals(net).unwrap_or_default();
        let quotient = quotient::quotient(net, &mut allowance).unwrap_or_else(|_| net.clone());
        match super::unfold(&quotient, options) {
            Err(refusal) if refusal.reason != Reason::Limit => Err(refusal),
            unfolded => Ok(Self { quotient, skeleton, totals, unfolded }),
        }
    }
}
