//! The engines, and their shares of time. Turns are counted in steps, so they depend on no clock.

use alloc::boxed::Box;

use super::prover::Prover;
use super::state::SharedState;
use super::turns::cover::Cover;
use super::turns::equation::Equation;
use super::turns::explicit::{BestFirst, Runs, Search};
use super::turns::stages::Stages;
use super::turns::target::Target;
use crate::check::shared::{Method, Technique};
use crate::formula::Operators;
use crate::solver::Domain;

/// The steps of one share in the first round. Each round doubles them.
pub(crate) const FIRST_TURN: u64 = 1000;

/// With at most this many tokens in each place, the reachable set is the best care set.
const FEW_TOKENS: u32 = 16;
/// With more tokens than this in a place, the reachable set is seldom found at all.
const MANY_TOKENS: u32 = 1000;
/// A reachable set that has resisted this many steps is no longer the best hope.
const PATIENCE: u64 = 12_000_000;
/// On a large net it is given more, since several orders of levels share them.
const LONG_PATIENCE: u64 = 40_000_000;
/// A net with more places than this is *large*. Diagrams seldom finish there, while runs lose little.
const SMALL_NET: usize = 100;

pub(crate) const LANES: usize = 4;

/// A part of the checker that can be [done without](crate::Checker::without).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// Smaller copies of the net, made for each formula.
    Reductions,
    /// Exhaustive search, one marking at a time.
    Search,
    /// Search that takes the markings nearest to the goal first.
    BestFirst,
    /// Runs that look for a witness.
    Runs,
    /// Invariants and the state equation, as proof that a subformula is constant.
    Equation,
    /// The search backwards from a goal that more tokens never spoil.
    Cover,
    /// Brackets over all markings.
    Everywhere,
    /// Brackets on the reachable set.
    ReachableSet,
    /// Brackets on care sets.
    CareSets,
    /// Questions of reachability whose answers simplify a nested formula.
    Lemmas,
    /// The ways that are made for the whole net: for formulas with a part for each place or
    /// transition, and for upper bounds.
    Global,
    /// The search for one marking, which the state equation leads.
    Target,
}

impl Part {
    /// Every part.
    pub const ALL: &[Self] = &[
        Self::Reductions,
        Self::Search,
        Self::BestFirst,
        Self::Runs,
        Self::Equation,
        Self::Cover,
        Self::Everywhere,
        Self::ReachableSet,
        Self::CareSets,
        Self::Lemmas,
        Self::Global,
        Self::Target,
    ];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Reductions => "reductions",
            Self::Search => "search",
            Self::BestFirst => "best-first",
            Self::Runs => "runs",
            Self::Equation => "equation",
            Self::Cover => "cover",
            Self::Everywhere => "everywhere",
            Self::ReachableSet => "reachable-set",
            Self::CareSets => "care-sets",
            Self::Lemmas => "lemmas",
            Self::Global => "global",
            Self::Target => "target",
        }
    }
}

/// What is known of a net, as far as it changes which engine is likely to succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outlook {
    FewTokens,
    /// Or few, but the reachable set has resisted.
    ManyTokens,
    VeryManyTokens,
    ReachableSetFound,
    LargeWithFewTokens,
    /// With many tokens, or the reachable set has resisted.
    Large,
}

impl Outlook {
    /// `may_find` says whether an engine is looking for the reachable set.
    pub(crate) fn of(shared: &SharedState, may_find: bool) -> Self {
        let is_large = shared.net.places().len() > SMALL_NET;
        let patience = if is_large { LONG_PATIENCE } else { PATIENCE };
        let is_hopeful = may_find && shared.spent_on_reachable_set < patience;
        match shared.most_tokens() {
            _ if shared.reachable_set().is_some() => Self::ReachableSetFound,
            ..=FEW_TOKENS if is_hopeful && is_large => Self::LargeWithFewTokens,
            ..=FEW_TOKENS if is_hopeful => Self::FewTokens,
            _ if is_large => Self::Large,
            ..=MANY_TOKENS => Self::ManyTokens,
            _ => Self::VeryManyTokens,
        }
    }
}

/// An engine's part of each round, from some round on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub(crate) weight: u64,
    pub(crate) from_round: u32,
}

/// Runs on a large net. They decide most there, and their steps take a third of a diagram's time.
const DOMINANT: Share = Share { weight: 32, from_round: 0 };
/// The engine that is most likely to decide.
const FAVOURITE: Share = Share { weight: 16, from_round: 0 };
/// One that decides many formulas.
const LARGE: Share = Share { weight: 8, from_round: 0 };
/// One that decides some formulas that the others do not.
const MEDIUM: Share = Share { weight: 4, from_round: 0 };
/// One that succeeds soon, or seldom at all.
const SMALL: Share = Share { weight: 2, from_round: 0 };
/// An outsider, which only must not starve.
const LEAST: Share = Share { weight: 1, from_round: 0 };
/// An outsider whose set-up would be felt on the easy formulas.
const LATE: Share = Share { weight: 1, from_round: 4 };
/// An outsider that is worth trying only after seconds.
const LAST_RESORT: Share = Share { weight: 1, from_round: 12 };

/// How much of their shares the engines of a portfolio get.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    /// So many portfolios divide them.
    Among(usize),
    /// The portfolio of the user's net, when each of its questions has a copy.
    Background {
        /// Whether the copies leave the diagrams to it.
        has_diagrams: bool,
    },
}

/// The lemmas together get the shares divided by this on the user's net, and again on copies.
pub(crate) const LEMMA_DIVISOR: usize = 4;

/// In the background an engine gets its share divided by this.
const BACKGROUND_DIVISOR: u64 = 8;

impl Pace {
    pub(crate) fn divisor(self, row: &Row) -> u64 {
        match self {
            Self::Among(portfolios) => portfolios as u64,
            // The reachable set of the user's net serves all of its formulas.
            Self::Background { .. } if row.part == Part::ReachableSet => 1,
            Self::Background { has_diagrams: true } if row.technique == Technique::Diagram => 1,
            Self::Background { .. } => BACKGROUND_DIVISOR,
        }
    }
}

pub(crate) struct Row {
    pub(crate) part: Part,
    pub(crate) new: fn() -> Box<dyn Prover>,
    pub(crate) technique: Technique,
    /// The operators that it knows. It sits out a formula with any other.
    operators: Operators,
    /// Whether it can decide any such formula, given enough time and memory.
    pub(crate) is_complete: bool,
    /// Its thread in a race of [`LANES`]. With fewer threads, lanes are joined by their remainder.
    lane: usize,
    /// One for each [`Outlook`].
    pub(crate) shares: [Share; 6],
}

/// The operators that the explicit engines know, and those that the diagram engines know.
const SEARCHED: Operators = BY_EQUATION.with(Operators::REMAINDER).with(Operators::CONTROL);
const BRACKETED: Operators = BY_EQUATION.with(Operators::REMAINDER).with(Operators::CONTROL);
/// Those in which the state equation can look for goals and guards that are never met.
const BY_EQUATION: Operators = Operators::CTL.with(Operators::AUTOMATA);

/// In the order of their turns.
pub(crate) const ENGINES: &[Row] = &[
    Row {
        part: Part::Search,
        new: || Box::new(Search),
        technique: Technique::Explicit,
        operators: SEARCHED,
        is_complete: true,
        lane: 2,
        shares: [SMALL, SMALL, SMALL, SMALL, LARGE, LARGE],
    },
    Row {
        part: Part::Runs,
        new: || Box::new(Runs),
        technique: Technique::Explicit,
        operators: SEARCHED,
        is_complete: false,
        lane: 0,
        shares: [LARGE, LARGE, LARGE, LARGE, DOMINANT, DOMINANT],
    },
    Row {
        part: Part::BestFirst,
        new: || Box::new(BestFirst),
        technique: Technique::Explicit,
        operators: SEARCHED,
        is_complete: false,
        lane: 2,
        shares: [MEDIUM, MEDIUM, SMALL, SMALL, LARGE, LARGE],
    },
    Row {
        part: Part::Equation,
        new: || Box::<Equation>::default(),
        technique: Technique::StateEquation,
        operators: BY_EQUATION,
        is_complete: false,
        lane: 2,
        shares: [MEDIUM, MEDIUM, MEDIUM, MEDIUM, LARGE, LARGE],
    },
    Row {
        part: Part::Equation,
        new: || Box::<Stages>::default(),
        technique: Technique::StateEquation,
        operators: BY_EQUATION,
        is_complete: false,
        lane: 2,
        shares: [LATE, LATE, LATE, LATE, LAST_RESORT, LAST_RESORT],
    },
    Row {
        part: Part::Cover,
        new: || Box::<Cover>::default(),
        technique: Technique::StateEquation,
        operators: BY_EQUATION,
        is_complete: false,
        lane: 2,
        shares: [SMALL, MEDIUM, MEDIUM, LEAST, SMALL, SMALL],
    },
    Row {
        part: Part::Target,
        new: || Box::<Target>::default(),
        technique: Technique::StateEquation,
        operators: BY_EQUATION,
        is_complete: false,
        lane: 3,
        shares: [FAVOURITE, DOMINANT, DOMINANT, LEAST, DOMINANT, DOMINANT],
    },
    Row {
        part: Part::Everywhere,
        new: || Box::new(Domain::All),
        technique: Technique::Diagram,
        operators: BRACKETED,
        is_complete: true,
        lane: 3,
        shares: [MEDIUM, MEDIUM, MEDIUM, LEAST, LATE, LATE],
    },
    Row {
        part: Part::ReachableSet,
        new: || Box::new(Domain::Reachable),
        technique: Technique::Diagram,
        operators: BRACKETED,
        is_complete: true,
        lane: 1,
        shares: [FAVOURITE, LEAST, LAST_RESORT, FAVOURITE, LARGE, LATE],
    },
    Row {
        part: Part::CareSets,
        new: || Box::new(Domain::CareSet),
        technique: Technique::Diagram,
        operators: BRACKETED,
        is_complete: true,
        lane: 3,
        shares: [LATE, LARGE, LARGE, FAVOURITE, LATE, SMALL],
    },
];

/// The parts that a checker uses. One of them at least is an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Selection {
    /// A bit for each [`Part`].
    left_out: u32,
}

impl Selection {
    pub(crate) fn of(method: Method) -> Self {
        let all = Self { left_out: 0 };
        let explicit = |row: &Row| row.technique == Technique::Explicit;
        // The global properties mix the techniques.
        let pure = all.without(Part::Global);
        match method {
            Method::Auto => all,
            Method::Diagram => pure.keeping(|row| !explicit(row)),
            Method::Grids => pure.keeping(|row| !explicit(row) && row.part != Part::ReachableSet),
            Method::Explicit => pure.keeping(explicit),
        }
    }

    pub(crate) fn has(self, part: Part) -> bool {
        self.left_out & 1 << part as u32 == 0
    }

    pub(crate) fn without(self, part: Part) -> Self {
        self.leaving_out(1 << part as u32)
    }

    pub(crate) fn without_diagrams(self) -> Self {
        self.keeping(|row| row.technique != Technique::Diagram)
    }

    pub(crate) fn in_lane(self, lane: usize, lanes: usize) -> Self {
        self.keeping(|row| row.lane % lanes.max(1) == lane)
    }

    /// The engines of this selection that know `operators`. Where that drops some, and leaves none that
    /// is sure to finish, they are all that know them.
    pub(crate) fn knowing(self, operators: Operators) -> Self {
        let takes_it = |row: &Row| row.operators.includes(operators);
        if ENGINES.iter().all(takes_it) {
            return self;
        }
        let suffices =
            ENGINES.iter().any(|row| takes_it(row) && row.is_complete && self.has(row.part));
        if suffices { self } else { Self::of(Method::Auto) }.keeping(takes_it)
    }

    fn keeping(self, keeps: impl Fn(&Row) -> bool) -> Self {
        let others = ENGINES.iter().filter(|row| !keeps(row));
        self.leaving_out(others.fold(0, |bits, row| bits | 1 << row.part as u32))
    }

    fn leaving_out(self, bits: u32) -> Self {
        let fewer = Self { left_out: self.left_out | bits };
        if ENGINES.iter().any(|row| fewer.has(row.part)) { fewer } else { self }
    }
}
