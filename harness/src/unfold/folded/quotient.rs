//! The net in which the least colour of each class stands for all of it.
//!
//! Call two markings alike if they have as many tokens in each class. What one can fire, the other
//! can with colours of the same classes: no guard and no arc tells those apart, and a variable of a
//! merged class is taken only once, so it can follow whichever token is there. The results are alike
//! again. So the two nets are bisimilar, and agree on each place's sum and on what is enabled.

use super::classes::{Analysis, Classes};
use crate::unfold::allowance::Allowance;
use crate::unfold::refusal::Result;
use crate::unfold::{Bag, Colour, ColouredNet, Expr, Operator, Role, Sort};

/// The net must be [ordinary](ColouredNet::is_ordinary), and its arcs must fit their places.
pub fn quotient(net: &ColouredNet, allowance: &mut Allowance) -> Result<ColouredNet> {
    let (analysis, mut quotient) = (Analysis::of(net, allowance)?, net.clone());
    let merge = |bag: &mut Bag, place: usize| {
        let sorts = net.places[place].sorts.iter().enumerate();
        let starts = sorts.map(|(position, sort)| starts(analysis.of_index(place, position), sort));
        merge(bag, &Vec::from_iter(starts));
    };
    for (number, place) in quotient.places.iter_mut().enumerate() {
        merge(&mut place.tokens, number);
    }
    for (number, transition) in quotient.transitions.iter_mut().enumerate() {
        for arc in transition.arcs.iter_mut().filter(|arc| arc.role == Role::Gives) {
            merge(&mut arc.tokens, arc.place);
        }
        let free = transition.variables.iter().enumerate().filter_map(|(at, variable)| {
            let is =
                |start: Colour| Expr::binary(Operator::Equal, Expr::Variable(at), start.into());
            let starts = starts(analysis.of_free_variable(number, at)?, &variable.sort)?;
            Some(Expr::Or(starts.into_iter().map(is).collect()))
        });
        transition.guard = Expr::And(free.chain([transition.guard.clone()]).collect());
    }
    Ok(quotient)
}

/// The least colour of each class, unless every colour is kept.
fn starts(classes: &Classes, sort: &Sort) -> Option<Vec<Colour>> {
    let Classes::From(later) = classes else { return None };
    (sort.count() > 0).then(|| [sort.first()].into_iter().chain(later.iter().copied()).collect())
}

/// `indices` has the starts for each index from the bag's first on.
fn merge(bag: &mut Bag, mut indices: &[Option<Vec<Colour>>]) {
    match bag {
        Bag::Tuple(terms) => {
            for (term, starts) in terms.iter_mut().zip(indices) {
                if let Some(starts) = starts {
                    *term = least_of_class(term, starts);
                }
            }
        }
        Bag::All(sort) => {
            let Some(Some(starts)) = indices.first() else { return };
            let ends = starts[1..].iter().copied().chain([sort.last() + 1]);
            let class = |(&start, end): (&Colour, Colour)| {
                Bag::Tuple(vec![start.into()]).times((end - start).into())
            };
            *bag = Bag::Sum(starts.iter().zip(ends).map(class).collect());
        }
        Bag::Sum(bags) => bags.iter_mut().for_each(|bag| merge(bag, indices)),
        Bag::Times(_, bag) => merge(bag, indices),
        Bag::Product(factors) => {
            for factor in factors {
                merge(factor, indices);
                indices = indices.get(factor.width().unwrap_or(0)..).unwrap_or(&[]);
            }
        }
        // Its place keeps every colour.
        Bag::Difference(_) => {}
    }
}

fn least_of_class(term: &Expr, starts: &[Colour]) -> Expr {
    let (low, high) = starts.split_at(starts.len() / 2);
    if low.is_empty() {
        return high[0].into();
    }
    match Expr::binary(Operator::Less, term.clone(), high[0].into()) {
        Expr::Number(is_low) => least_of_class(term, if is_low == 1 { low } else { high }),
        is_low => {
            Expr::If(Box::new([is_low, least_of_class(term, low), least_of_class(term, high)]))
        }
    }
}
