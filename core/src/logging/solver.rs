//! Logging the types that need `alloc`.

use defmt::{Debug2Format, Display2Format, Format, Formatter, write};

use super::{List, Symbolic};
use crate::budget::{Budget, Unknown};
use crate::check::{Bound, Ending, Method, Part, Repeat, StateSpace, Technique, Trace, Verdict};
use crate::formula::{Comparison, Fairness, Formula, PathFormula, Remainder, Sum};
use crate::net::{Arc, Net, NetError, TransitionKind};
use crate::sets::marking_set::{Bounds, Count, MarkingSet};
use crate::sets::symbolic::{SymbolicVector, SymbolicVectorSet};
use crate::solver::{Inexact, Solution, Usage};
use crate::structure::{Invariant, Invariants};

formats! {
    impl Arc => |arc, f| write!(
        f,
        "Arc {{ place: {}, takes: {=u32}, gives: {=u32}, inhibitor: {} }}",
        arc.place,
        arc.takes,
        arc.gives,
        arc.inhibitor,
    );
    impl TransitionKind => |kind, f| write!(f, "{}", Debug2Format(kind));
    impl Net => |net, f| write!(
        f,
        "Net {{ places: {}, transitions: {}, initial: {} }}",
        List(|| net.places().map(|p| (net.place_name(p), net.capacity(p)))),
        List(|| net.transitions().map(|t| (net.transition_name(t), net.arcs(t)))),
        net.initial_marking(),
    );
    impl NetError => |error, f| match error {
        NetError::ForeignId => write!(f, "ForeignId"),
        NetError::AboveCapacity(place) => write!(f, "AboveCapacity({})", place),
        NetError::WeightOverflow(p, t) => write!(f, "WeightOverflow({}, {})", p, t),
    };

    impl Sum => |sum, f| write!(f, "{}", Debug2Format(sum));
    impl Comparison => |atom, f| write!(f, "{} <= {=i128}", atom.terms(), atom.bound());
    impl Remainder => |atom, f| {
        write!(f, "{} % {=u32} == {=u32}", atom.terms(), atom.modulus(), atom.remainder())
    };
    impl Formula => |formula, f| match formula {
        Formula::True => write!(f, "true"),
        Formula::False => write!(f, "false"),
        Formula::Deadlock => write!(f, "deadlock"),
        Formula::Fireable(transitions) => write!(f, "fireable({})", transitions[..]),
        Formula::Compare(comparison) => write!(f, "({})", comparison),
        Formula::Not(operand) => write!(f, "!{}", **operand),
        Formula::And(operands) => write!(f, "And({})", operands[..]),
        Formula::Or(operands) => write!(f, "Or({})", operands[..]),
        Formula::EX(operand) => write!(f, "EX {}", **operand),
        Formula::AX(operand) => write!(f, "AX {}", **operand),
        Formula::EF(operand) => write!(f, "EF {}", **operand),
        Formula::AF(operand) => write!(f, "AF {}", **operand),
        Formula::EG(operand) => write!(f, "EG {}", **operand),
        Formula::AG(operand) => write!(f, "AG {}", **operand),
        Formula::EU(hold, goal) => write!(f, "E[{} U {}]", **hold, **goal),
        Formula::AU(hold, goal) => write!(f, "A[{} U {}]", **hold, **goal),
        Formula::EW(hold, goal) => write!(f, "E[{} W {}]", **hold, **goal),
        Formula::AW(hold, goal) => write!(f, "A[{} W {}]", **hold, **goal),
        Formula::Iff(left, right) => write!(f, "({} <-> {})", **left, **right),
        Formula::Remainder(remainder) => write!(f, "({})", remainder),
        Formula::Controllable { keep, goals } => write!(f, "controllable({}, {})", **keep, goals[..]),
        Formula::AllRuns(path) => write!(f, "A ({})", **path),
        Formula::SomeRun(path) => write!(f, "E ({})", **path),
        Formula::Fair { fairness, operand } => write!(f, "fair({}, {})", fairness[..], **operand),
        Formula::Fired(transitions) => write!(f, "fired({})", transitions[..]),
        Formula::Previously(operand) => write!(f, "previously {}", **operand),
        Formula::Once(operand) => write!(f, "once {}", **operand),
        Formula::Historically(operand) => write!(f, "historically {}", **operand),
        Formula::Since(hold, start) => write!(f, "({} since {})", **hold, **start),
    };
    impl PathFormula => |path, f| write!(f, "{}", Debug2Format(path));
    impl Fairness => |fairness, f| write!(f, "{}", Debug2Format(fairness));

    impl Budget<'_> => |budget, f| write!(f, "{}", Debug2Format(budget));
    impl Unknown => |why, f| match why {
        Unknown::Stopped => write!(f, "Stopped"),
        Unknown::Steps => write!(f, "Steps"),
        Unknown::Memory => write!(f, "Memory"),
        Unknown::Overflow => write!(f, "Overflow"),
        Unknown::ForeignId => write!(f, "ForeignId"),
        Unknown::TooManyPlaces => write!(f, "TooManyPlaces"),
        Unknown::NoStart => write!(f, "NoStart"),
        Unknown::Folded => write!(f, "Folded"),
        Unknown::NoHistory => write!(f, "NoHistory"),
        Unknown::Untrackable => write!(f, "Untrackable"),
        Unknown::TooManyEventualities => write!(f, "TooManyEventualities"),
    };
    impl Bounds<'_> => |v, f| write!(f, "{}", Symbolic(v.include(), v.exclude()));
    impl MarkingSet => |set, f| write!(f, "{}", List(|| set.iter()));
    const N; impl SymbolicVector<N> => |v, f| write!(f, "{}", Symbolic(v.include(), v.exclude()));
    const N; impl SymbolicVectorSet<N> => |set, f| write!(f, "{}", set.as_view());
    const N; impl Inexact<N> => |open, f| write!(
        f,
        "Inexact {{ certain: {}, possible: {}, reason: {} }}",
        open.certain(),
        open.possible(),
        open.reason(),
    );
    impl Usage => |usage, f| {
        write!(f, "Usage {{ peak_vectors: {=usize}, steps: {=u64} }}", usage.peak_vectors, usage.steps)
    };
    impl Count => |count, f| write!(f, "{}", Display2Format(count));
    impl Solution => |solution, f| match solution.unknown() {
        None => write!(f, "Solution {{ exact: {} }}", solution.certain()),
        Some(why) => write!(
            f,
            "Solution {{ certain: {}, possible: {}, unknown: {} }}",
            solution.certain(),
            solution.possible(),
            why,
        ),
    };

    impl Method => |method, f| match method {
        Method::Auto => write!(f, "Auto"),
        Method::Diagram => write!(f, "Diagram"),
        Method::Grids => write!(f, "Grids"),
        Method::Explicit => write!(f, "Explicit"),
    };
    impl Technique => |technique, f| match technique {
        Technique::Reduction => write!(f, "Reduction"),
        Technique::StateEquation => write!(f, "StateEquation"),
        Technique::Diagram => write!(f, "Diagram"),
        Technique::Explicit => write!(f, "Explicit"),
        Technique::NetReduction => write!(f, "NetReduction"),
    };
    impl Part => |part, f| write!(f, "{=str}", part.name());
    impl Verdict => |v, f| write!(f, "Verdict {{ holds: {=bool}, technique: {} }}", v.holds, v.technique);
    impl Bound => |bound, f| match bound {
        Bound::Tokens(tokens) => write!(f, "Tokens({=u64})", tokens),
        Bound::Unbounded => write!(f, "Unbounded"),
    };
    impl Repeat => |repeat, f| write!(f, "{=u64} x {}", repeat.times, repeat.transitions[..]);
    impl Ending => |ending, f| match ending {
        Ending::Reached => write!(f, "Reached"),
        Ending::Dead => write!(f, "Dead"),
        Ending::Loop(round) => write!(f, "Loop({})", round[..]),
        Ending::KeepBroken => write!(f, "KeepBroken"),
        Ending::GoalLost(goal) => write!(f, "GoalLost({=usize})", goal),
    };
    impl Trace => |trace, f| {
        write!(f, "Trace {{ steps: {}, end: {}, ending: {} }}", trace.steps(), trace.end(), trace.ending())
    };
    impl StateSpace => |space, f| write!(
        f,
        "StateSpace {{ markings: {}, firings: {}, most_in_place: {}, most_in_marking: {} }}",
        space.markings(),
        space.firings(),
        space.most_in_place(),
        space.most_in_marking(),
    );
    impl Invariant => |sum, f| write!(f, "{} == {=i128}", sum.terms(), sum.total());
    impl Invariants => |invariants, f| write!(f, "{}", List(|| invariants.iter()));
}
