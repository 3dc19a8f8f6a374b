//! The meaning of a model, by trying every binding in a marking. It shares no code with the unfolder.

use std::collections::BTreeMap;

use crate::unfold::{Bag, Colour, ColouredNet, Expr, Operator, Role, Sort, Transition};

pub type Tuple = Vec<Colour>;
type Multiset = BTreeMap<Tuple, i64>;

/// By place and tuple. No count is zero.
pub type Marking = BTreeMap<(usize, Tuple), i64>;

/// A transition, its binding, and the marking after it.
pub type Step = (usize, Tuple, Marking);

pub fn tuples<'a>(sorts: impl IntoIterator<Item = &'a Sort>) -> Vec<Tuple> {
    sorts.into_iter().fold(vec![Vec::new()], |shorter, sort| {
        let longer = |tuple| sort.colours().map(move |colour| [tuple, &[colour][..]].concat());
        shorter.iter().flat_map(|tuple| longer(&tuple[..])).collect()
    })
}

fn value(expr: &Expr, binding: &[Colour], indices: &[Colour]) -> i64 {
    let of = |expr| value(expr, binding, indices);
    match expr {
        Expr::Number(number) => *number,
        Expr::Variable(at) => binding[*at],
        Expr::Index(at) => indices[*at],
        Expr::Not(operand) => (of(operand) == 0).into(),
        Expr::And(all) => all.iter().all(|part| of(part) != 0).into(),
        Expr::Or(any) => any.iter().any(|part| of(part) != 0).into(),
        Expr::Shift(colour, steps, sort) => {
            sort.first() + (of(colour) - sort.first() + steps).rem_euclid(sort.count().into())
        }
        Expr::Binary(operator, both) => {
            let (a, b) = (of(&both[0]), of(&both[1]));
            match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Remainder => a.rem_euclid(b),
                Operator::Equal => (a == b).into(),
                Operator::NotEqual => (a != b).into(),
                Operator::Less => (a < b).into(),
                Operator::LessOrEqual => (a <= b).into(),
                Operator::Greater => (a > b).into(),
                Operator::GreaterOrEqual => (a >= b).into(),
                other => unreachable!("{other:?} is not drawn"),
            }
        }
        other => unreachable!("{other:?} is not drawn"),
    }
}

pub fn multiset(bag: &Bag, binding: &[Colour]) -> Multiset {
    let of = |bag| multiset(bag, binding);
    let parts: Vec<(Tuple, i64)> = match bag {
        Bag::Tuple(terms) => {
            vec![(terms.iter().map(|term| value(term, binding, &[])).collect(), 1)]
        }
        Bag::All(sort) => sort.colours().map(|colour| (vec![colour], 1)).collect(),
        Bag::Sum(bags) => bags.iter().flat_map(of).collect(),
        Bag::Difference(both) => {
            of(&both[0]).into_iter().chain(of(&both[1]).into_iter().map(|(t, n)| (t, -n))).collect()
        }
        Bag::Times(factor, bag) => {
            of(bag).into_iter().map(|(t, n)| (t.clone(), n * value(factor, binding, &t))).collect()
        }
        Bag::Product(factors) => factors.iter().fold(vec![(Vec::new(), 1)], |left, factor| {
            let join = |(a, m): (Tuple, i64)| {
                of(factor).into_iter().map(move |(b, n)| ([&a[..], &b].concat(), m * n))
            };
            left.into_iter().flat_map(join).collect()
        }),
    };
    let mut sum = Multiset::new();
    parts.into_iter().for_each(|(tuple, count)| *sum.entry(tuple).or_default() += count);
    sum.retain(|_, count| *count > 0);
    sum
}

pub fn initial(net: &ColouredNet) -> Marking {
    let places = net.places.iter().enumerate();
    let tokens = |(at, bag)| multiset(bag, &[]).into_iter().map(move |(t, n)| ((at, t), n));
    places.map(|(at, place)| (at, &place.tokens)).flat_map(tokens).collect()
}

pub fn capacity(net: &ColouredNet, place: usize, tuple: &[Colour]) -> Option<i64> {
    net.places[place].capacity.as_ref().map(|capacity| value(capacity, &[], tuple))
}

/// The marking after a firing, if priorities alone could stop it.
fn fire(
    net: &ColouredNet,
    t: &Transition,
    binding: &[Colour],
    before: &Marking,
) -> Option<Marking> {
    (value(&t.guard, binding, &[]) != 0).then_some(())?;
    let count = |marking: &Marking, key: &(usize, Tuple)| marking.get(key).copied().unwrap_or(0);
    let mut arcs = Vec::new();
    for arc in &t.arcs {
        let (weight, tokens) = (value(&arc.weight, binding, &[]), multiset(&arc.tokens, binding));
        let own =
            Vec::from_iter(tokens.into_iter().map(|(t, n)| (arc.role, (arc.place, t), n * weight)));
        let together = own.iter().map(|(_, key, _)| count(before, key)).sum::<i64>();
        (arc.role != Role::InhibitsTogether || together < weight).then_some(())?;
        arcs.extend(own);
    }
    let mut left = before.clone();
    for (role, key, weight) in &arcs {
        match role {
            Role::Reads if count(before, key) < *weight => return None,
            Role::Inhibits if count(before, key) >= *weight => return None,
            Role::Takes if count(&left, key) < *weight => return None,
            Role::Takes => *left.entry(key.clone()).or_default() -= weight,
            _ => {}
        }
    }
    let mut after = left.clone();
    after.retain(|key, _| !arcs.iter().any(|arc| arc.0 == Role::Resets && arc.1 == *key));
    for (role, key, weight) in arcs {
        match role {
            Role::Gives => *after.entry(key).or_default() += weight,
            Role::CopiesTo(to) => {
                *after.entry((to, key.1.clone())).or_default() += weight * count(&left, &key)
            }
            _ => {}
        }
    }
    after.retain(|_, count| *count > 0);
    let fits =
        after.iter().all(|((at, tuple), n)| capacity(net, *at, tuple).is_none_or(|c| *n <= c));
    fits.then_some(after)
}

fn outranks(net: &ColouredNet, higher: usize, lower: usize) -> bool {
    let mut below = net.outranks.iter().filter(|pair| pair.higher == higher);
    below.any(|pair| pair.lower == lower || outranks(net, pair.lower, lower))
}

/// In order.
pub fn steps(net: &ColouredNet, marking: &Marking) -> Vec<Step> {
    let mut possible = Vec::new();
    for (number, transition) in net.transitions.iter().enumerate() {
        for binding in tuples(transition.variables.iter().map(|variable| &variable.sort)) {
            let after = fire(net, transition, &binding, marking);
            possible.extend(after.map(|after| (number, binding, after)));
        }
    }
    let level = |step: &Step| value(&net.transitions[step.0].priority, &step.1, &[]);
    let is_enabled = |step: &&Step| {
        !possible.iter().any(|other| level(other) > level(step) || outranks(net, other.0, step.0))
    };
    possible.iter().filter(is_enabled).cloned().collect()
}

/// A marking, with its transitions and the positions of the markings that they lead to.
pub type Vertex = (Marking, Vec<(usize, usize)>);

/// The reachable markings, the initial one first. `None` if there are more than `most`.
pub fn graph(net: &ColouredNet, most: usize) -> Option<Vec<Vertex>> {
    let mut graph = vec![(initial(net), Vec::new())];
    let (mut numbers, mut next) = (BTreeMap::from([(initial(net), 0)]), 0);
    while next < graph.len() {
        for (transition, _, after) in steps(net, &graph[next].0) {
            let number = *numbers.entry(after.clone()).or_insert(graph.len());
            graph.extend((number == graph.len()).then_some((after, Vec::new())));
            graph[next].1.push((transition, number));
        }
        (graph.len() <= most).then_some(())?;
        next += 1;
    }
    Some(graph)
}
