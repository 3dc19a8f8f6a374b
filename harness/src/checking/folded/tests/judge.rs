//! Random formulas, and their values on the graph that an interpreter finds.

use fastrand::Rng;
use svs_core::{Budget, Checker, Formula, Method, PathFormula, PlaceId, Sum, TransitionId};

use crate::unfold::ColouredNet;
use crate::unfold::tests::interpreter::{Marking, Vertex};

pub type Graph = [Vertex];

fn formula(rng: &mut Rng, net: &ColouredNet, depth: u8) -> Formula {
    let place = |rng: &mut Rng| PlaceId::new(rng.u32(..net.places.len() as u32));
    let operand = |rng: &mut Rng| formula(rng, net, depth - 1);
    match if depth == 0 { rng.u8(..7) } else { rng.u8(5..18) } {
        0 => Formula::Deadlock,
        1 | 2 => place(rng).at_most(rng.u32(..4)),
        3 => place(rng).less_than(place(rng) + rng.u32(..2)),
        4 | 5 => Formula::fireable(TransitionId::new(rng.u32(..net.transitions.len() as u32))),
        6 => (place(rng) + place(rng)).at_least(rng.u32(1..6)),
        7 => !operand(rng),
        8 => operand(rng) & operand(rng),
        9 => operand(rng) | operand(rng),
        10 => Formula::eu(operand(rng), operand(rng)),
        11 => Formula::au(operand(rng), operand(rng)),
        unary => {
            let all =
                [Formula::ex, Formula::ax, Formula::ef, Formula::af, Formula::eg, Formula::ag];
            all[usize::from(unary - 12)](operand(rng))
        }
    }
}

fn path(rng: &mut Rng, net: &ColouredNet, depth: u8) -> PathFormula {
    let operand = |rng: &mut Rng| path(rng, net, depth - 1);
    let boxed = |rng: &mut Rng| Box::new(operand(rng));
    match if depth == 0 { 0 } else { rng.u8(..10) } {
        0 => PathFormula::State(formula(rng, net, 0)),
        1 => PathFormula::Not(boxed(rng)),
        2 => PathFormula::And(vec![operand(rng), operand(rng)]),
        3 => PathFormula::Or(vec![operand(rng), operand(rng)]),
        4 => PathFormula::Finally(boxed(rng)),
        5 => PathFormula::Globally(boxed(rng)),
        6 => PathFormula::Until(boxed(rng), boxed(rng)),
        7 => PathFormula::Release(boxed(rng), boxed(rng)),
        _ => PathFormula::Next(boxed(rng)),
    }
}

/// The graph as a plain net with one token, and the formula with each atom as the places where it
/// holds. LTL is judged there by the core, whose own tests compare it with a plain search.
fn judge_runs(graph: &Graph, quantifier: fn(PathFormula) -> Formula, path: &PathFormula) -> bool {
    fn marked(graph: &Graph, path: &PathFormula) -> PathFormula {
        use PathFormula::*;
        let of = |path| Box::new(marked(graph, path));
        match path {
            State(atom) => {
                let places = (0..).zip(judge(graph, atom)).filter(|place| place.1);
                State(places.map(|place| PlaceId::new(place.0)).sum::<Sum>().at_least(1))
            }
            Not(f) => Not(of(f)),
            And(parts) => And(parts.iter().map(|part| *of(part)).collect()),
            Or(parts) => Or(parts.iter().map(|part| *of(part)).collect()),
            Next(f) => Next(of(f)),
            Finally(f) => Finally(of(f)),
            Globally(f) => Globally(of(f)),
            Until(f, g) => Until(of(f), of(g)),
            Release(f, g) => Release(of(f), of(g)),
            other => unreachable!("{other:?} is not drawn"),
        }
    }
    let mut net = svs_core::Net::builder();
    let places = Vec::from_iter((0..graph.len()).map(|at| net.place("", (at == 0).into())));
    for (&from, (_, steps)) in places.iter().zip(graph) {
        for to in std::collections::BTreeSet::from_iter(steps.iter().map(|step| places[step.1])) {
            net.transition("").takes(from, 1).gives(to, 1);
        }
    }
    let (net, formula) = (net.build().unwrap(), quantifier(marked(graph, path)));
    Checker::new(&net, Method::Explicit).check(&formula, &Budget::unlimited()).unwrap().holds
}

/// A formula of CTL or of LTL, and its value in the initial marking.
pub fn question(rng: &mut Rng, net: &ColouredNet, graph: &Graph) -> (Formula, bool) {
    if rng.u8(..3) == 0 {
        let (quantifier, path) =
            ([Formula::all_runs, Formula::some_run][rng.usize(..2)], path(rng, net, 3));
        return (quantifier(path.clone()), judge_runs(graph, quantifier, &path));
    }
    let formula = formula(rng, net, 3);
    let holds = judge(graph, &formula)[0];
    (formula, holds)
}

pub fn total(marking: &Marking, place: PlaceId) -> i64 {
    marking.iter().filter(|token| token.0.0 == place.index()).map(|token| token.1).sum()
}

/// The value in each marking.
fn judge(graph: &Graph, formula: &Formula) -> Vec<bool> {
    let each = |holds: &dyn Fn(usize) -> bool| Vec::from_iter((0..graph.len()).map(holds));
    let next = |at: usize| graph[at].1.iter().map(|step| step.1);
    let until = |on_all: bool, hold: &Formula, goal: &Formula| {
        let (hold, mut known) = (judge(graph, hold), judge(graph, goal));
        let follows = |known: &[bool], at| {
            next(at).any(|to| known[to]) && (!on_all || next(at).all(|to| known[to]))
        };
        while let Some(at) =
            (0..graph.len()).find(|&at| !known[at] && hold[at] && follows(&known, at))
        {
            known[at] = true;
        }
        known
    };
    let of = |formula: &Formula| judge(graph, formula);
    match formula {
        Formula::True => each(&|_| true),
        Formula::Deadlock => each(&|at| graph[at].1.is_empty()),
        Formula::Fireable(any) => {
            each(&|at| graph[at].1.iter().any(|step| step.0 == any[0].index()))
        }
        Formula::Compare(sum) => each(&|at| {
            let terms =
                sum.terms().iter().map(|&(place, weight)| weight * total(&graph[at].0, place));
            i128::from(terms.sum::<i64>()) <= sum.bound()
        }),
        Formula::Not(f) => of(f).into_iter().map(|holds| !holds).collect(),
        Formula::And(parts) | Formula::Or(parts) => {
            let (parts, decisive) =
                (Vec::from_iter(parts.iter().map(of)), matches!(formula, Formula::Or(_)));
            each(&|at| parts.iter().any(|part| part[at] == decisive) == decisive)
        }
        Formula::EX(f) => {
            let f = of(f);
            each(&|at| next(at).any(|to| f[to]))
        }
        Formula::EU(f, g) => until(false, f, g),
        Formula::AU(f, g) => until(true, f, g),
        Formula::EF(f) => until(false, &Formula::True, f),
        Formula::AF(f) => until(true, &Formula::True, f),
        Formula::AX(f) => of(&!Formula::ex(!(**f).clone())),
        Formula::EG(f) => of(&!Formula::af(!(**f).clone())),
        Formula::AG(f) => of(&!Formula::ef(!(**f).clone())),
        other => unreachable!("{other:?} is not drawn"),
    }
}
