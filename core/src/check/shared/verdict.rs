//! What a checker can be asked to use, and what it answers.

/// Which engines a [`Checker`](crate::Checker) uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// All of them, in turns.
    #[default]
    Auto,
    /// The state equation, and brackets on diagrams.
    Diagram,
    /// The part of `Diagram` that is made for nets with many tokens: it always starts on a coarse
    /// grid. With it, that part can be compared with `Explicit` on small nets.
    Grids,
    /// Explicit search and random runs.
    Explicit,
}

/// What took the last step to a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Rewriting the formula, and reading the initial marking.
    Reduction,
    /// Invariants and the state equation.
    StateEquation,
    /// Brackets on diagrams.
    Diagram,
    /// Explicit search or random runs.
    Explicit,
    /// Reducing the net, until the formula was left with one value.
    NetReduction,
}

/// The value of a formula in the initial marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the formula holds.
    pub holds: bool,
    /// How that was found.
    pub technique: Technique,
}

/// The most tokens that some places hold together in a reachable marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// Some marking has this many, and none has more.
    Tokens(u64),
    /// There is no most.
    Unbounded,
}
