//! Certificates: evidence for a verdict that can be checked without trusting the solver.
//!
//! A [`Proof`] has an *invariant*: a condition on a marking that holds at each start, and that each
//! step keeps. Within it, each temporal operator of the [`Claim`] has a set of markings, and each
//! until a ranking function. All of that speaks of the net as it was given. It is plain data, for a
//! writer to put into the language of some checker.
//!
//! ```
//! use svs_core::{Budget, Family, Formula, Net};
//!
//! let mut net = Net::builder();
//! let (p, q) = (net.place("p", 7), net.place("q", 0));
//! net.transition("pack").takes(p, 2).gives(q, 1);
//! let net = net.build()?;
//!
//! let start = Family::new(&net, [])?;
//! let proof = start.prove(&Formula::ag(q.at_most(3)), &Budget::unlimited())?;
//! assert_eq!(proof.predicates[proof.invariant].operands().len(), 3); // p + 2q <= 7, p >= 0, q >= 0
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod claim;
mod diagrams;
mod lemmas;
mod predicate;
mod safety;
mod shield;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;
use core::fmt;

use crate::budget::{Meter, Metered, Unknown};
use crate::formula::Formula;
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::{Start, Structure};
use safety::Reaching;

pub use claim::{Claim, Operator, Phase, Temporal};
pub use predicate::{Gate, Predicate, Predicates};
pub use shield::Rules;

/// Why there is no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unproved {
    /// What was to be proved is false.
    False,
    /// A shield's verdict is not true at any start.
    NoStart,
    /// The formula has an operator for which there is no kind of proof.
    Operator,
    /// Only invariants are proved where the reachable markings are not known to be finitely many.
    Unbounded,
    /// No invariant or ranking function of the kinds that are tried will do.
    NotFound,
    /// The search was cut short.
    Limit(Unknown),
}

impl From<Unknown> for Unproved {
    fn from(why: Unknown) -> Self {
        Self::Limit(why)
    }
}

impl fmt::Display for Unproved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::False => "it does not hold",
            Self::NoStart => "the shield's property is not true at the start",
            Self::Operator => {
                "there are no proofs for LTL, fairness, or `controllable` without its shield"
            }
            Self::Unbounded => "only invariants are proved where the markings have no end",
            Self::NotFound => "no invariant or rank was found that a checker could use",
            Self::Limit(why) => return why.fmt(f),
        })
    }
}

impl core::error::Error for Unproved {}

/// The evidence that a claim holds at each start of a family.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The family's net, with more places: one for each of [`Self::initial`], and then the
    /// [bits](Net::bits) of the past.
    pub net: Net,
    /// The varied places whose initial counts the formula names.
    pub initial: Vec<PlaceId>,
    /// The places that start with any count. The others start as in the net.
    pub varied: Vec<PlaceId>,
    /// What the starts must meet.
    pub condition: Formula,
    /// What is proved.
    pub claim: Claim,
    /// The table of all predicates below.
    pub predicates: Predicates,
    /// It holds at each start, and each step keeps it.
    pub invariant: Predicate,
    /// For a shield: how many of its promises are left out. Those are goals and the end of due steps,
    /// for lack of a ranking function, and parts of its formula that look further ahead.
    pub open_promises: usize,
    /// For a shield with deadlines: a ranking function that each due step lowers, if one was found.
    pub due_rank: Vec<Phase>,
}

/// The markings in which runs begin.
struct Starts<'n> {
    net: &'n Net,
    varied: &'n [PlaceId],
    /// It names only varied places.
    condition: Predicate,
}

impl<'n> Starts<'n> {
    fn new(
        net: &'n Net,
        varied: &'n [PlaceId],
        condition: Predicate,
        table: &mut Predicates,
    ) -> Self {
        let fixed = |p: PlaceId| {
            varied.binary_search(&p).is_err().then(|| net.initial_marking()[p.index()])
        };
        Self { net, varied, condition: table.fix(condition, fixed) }
    }

    /// They all lie in this.
    fn least(&self) -> Start {
        let mut start = Start { varied: self.varied.to_vec(), ..Start::of(self.net) };
        self.varied.iter().for_each(|place| start.marking[place.index()] = 0);
        start
    }

    /// The transitions of a net that keeps the past are split only for the counts that its
    /// structure allows. A proof must show that no others occur.
    fn tracked(&self, predicates: &mut Predicates, meter: &Meter) -> Metered<Predicate> {
        let plain = self.net.without_history();
        let mut operators = Vec::new();
        for (_, operator) in self.net.bits() {
            operators.push(predicates.state(self.net, operator, meter)?);
            if let Formula::Previously(operand) = operator {
                operators.push(predicates.state(self.net, operand, meter)?);
            }
        }
        let mut named = predicates.places(&operators);
        named.retain(|place| place.index() < plain.places().len());
        if named.is_empty() {
            return Ok(Predicate::TRUE);
        }
        let mut start = self.least();
        start.marking.truncate(plain.places().len());
        let structure = Structure::new(plain, start, meter)?;
        let bound = |p| structure.most(p).map(|most| predicates.at_most(&[(p, 1)], most.into()));
        let bounds = Vec::from_iter(named.into_iter().filter_map(bound));
        Ok(predicates.and(bounds))
    }
}

impl Proof {
    /// One that has no evidence yet.
    pub(crate) fn blank(net: &Net, varied: &[PlaceId], condition: &Formula) -> Self {
        Self {
            net: net.clone(),
            initial: Vec::new(),
            varied: varied.to_vec(),
            condition: condition.clone(),
            claim: Claim::TRUE,
            predicates: Predicates::default(),
            invariant: Predicate::TRUE,
            open_promises: 0,
            due_rank: Vec::new(),
        }
    }

    /// Finds the evidence for `formula`.
    pub(crate) fn of_formula(mut self, formula: &Formula, meter: &Meter) -> Result<Self, Unproved> {
        let (net, varied, predicates) = (&self.net, &self.varied[..], &mut self.predicates);
        let condition = predicates.state(net, &self.condition, meter)?;
        let (starts, reaching) =
            (&Starts::new(net, varied, condition, predicates), &mut Reaching::New);
        self.claim = Claim::of(formula, true, meter)?;
        let invariant = if let Some(always) = self.claim.as_invariant() {
            let good = [predicates.state(net, &always, meter)?, starts.tracked(predicates, meter)?];
            self.claim = Claim::State(always).always();
            safety::invariant(starts, !predicates.and(good), (predicates, reaching), meter)?
        } else {
            let reached = reaching.finish((starts, predicates), u64::MAX - 1, meter)?;
            reached.justify(&mut self.claim, (reached.start, reached.all), predicates, meter)?;
            reached.invariant(predicates, meter)?
        };
        self.invariant = safety::with_domain(invariant, (starts, &[formula]), predicates);
        Ok(self)
    }
}
