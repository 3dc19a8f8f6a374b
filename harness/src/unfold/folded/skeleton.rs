//! The net with its colours forgotten. It has every run of the coloured net, and more.

use svs_core::{Net, PlaceId};

use crate::unfold::allowance::Allowance;
use crate::unfold::domain::{Domain, Tokens};
use crate::unfold::refusal::{self, Result};
use crate::unfold::{Bag, ColouredNet, Expr, Role, Transition, bindings};

/// What it may cost to try an arc under every binding.
const STEPS: u64 = 4_000_000;

/// Its places and transitions are those of the coloured net, in the same order.
#[derive(Debug)]
pub struct Skeleton {
    pub net: Net,
    /// For each place. One that some arc moves a varying number of tokens of has no arcs here.
    pub is_counted: Vec<bool>,
    /// For each transition: whether any tokens will do, so that it is enabled just when it is here.
    pub is_full: Vec<bool>,
}

impl Skeleton {
    /// The net must be [ordinary](ColouredNet::is_ordinary).
    pub fn of(net: &ColouredNet, domains: &[Domain<'_>], allowance: &Allowance) -> Self {
        let mut allowance = allowance.with_steps(STEPS);
        let mut size = |bag: &Bag, place: usize, transition: Option<&Transition>| {
            bag.size()
                .or_else(|| tried_size(bag, &domains[place], transition, &mut allowance).ok()?)
        };
        let tokens = net.places.iter().enumerate().map(|(at, place)| size(&place.tokens, at, None));
        let mut tokens = Vec::from_iter(tokens.map(|count| u32::try_from(count?).ok()));
        let mut arcs = std::collections::BTreeMap::<_, u32>::new();
        for (number, transition) in net.transitions.iter().enumerate() {
            for arc in &transition.arcs {
                let sum = arcs.entry((number, arc.place, arc.role == Role::Takes)).or_default();
                let more = size(&arc.tokens, arc.place, Some(transition)).zip(arc.weight.number());
                let more = more.map(|(size, weight)| i128::from(size) * i128::from(weight));
                match more.and_then(|more| refusal::count(more + i128::from(*sum), "").ok()) {
                    Some(weight) => *sum = weight,
                    None => tokens[arc.place] = None,
                }
            }
        }
        let mut plain = Net::builder();
        tokens.iter().for_each(|count| _ = plain.place("", count.unwrap_or(0)));
        let transitions = Vec::from_iter(net.transitions.iter().map(|_| plain.transition("").id()));
        let is_counted = Vec::from_iter(tokens.iter().map(Option::is_some));
        for ((number, place, takes), weight) in arcs.into_iter().filter(|arc| is_counted[arc.0.1]) {
            let (arcs, place) = (plain.arcs(transitions[number]), PlaceId::new(place as u32));
            _ = if takes { arcs.takes(place, weight) } else { arcs.gives(place, weight) };
        }
        let is_full = net.transitions.iter().map(|t| is_full(t, net, &is_counted)).collect();
        Self { net: plain.build().expect("it has one arc each way"), is_counted, is_full }
    }
}

/// The size of a bag, if it is the same under every binding that meets the guard.
fn tried_size(
    bag: &Bag,
    domain: &Domain<'_>,
    transition: Option<&Transition>,
    allowance: &mut Allowance,
) -> Result<Option<u64>> {
    let alone = Transition::new("", Vec::new(), 0);
    let (mut tokens, mut common, mut terms) = (Tokens::new(), None, 0);
    bag.for_each_expr(&mut |_| terms += 1);
    for binding in bindings::all(transition.unwrap_or(&alone), allowance)?.iter() {
        allowance.spend(terms)?;
        domain.evaluate(bag, binding, &mut tokens, allowance)?;
        let size = tokens.iter().fold(0u64, |size, token| size.saturating_add(token.1));
        if *common.get_or_insert(size) != size {
            return Ok(None);
        }
    }
    Ok(common)
}

/// Whether it has no guard, and each index of each token that it takes is a variable of its own.
fn is_full(transition: &Transition, net: &ColouredNet, is_counted: &[bool]) -> bool {
    let mut is_taken = vec![false; transition.variables.len()];
    let mut takes = transition.arcs.iter().filter(|arc| arc.role == Role::Takes);
    transition.guard == Expr::TRUE
        && transition.variables.iter().all(|variable| variable.sort.count() > 0)
        && takes.all(|arc| {
            let sorts = &net.places[arc.place].sorts;
            let tuples = match &arc.tokens {
                Bag::Sum(tuples) => &tuples[..],
                tuple => std::slice::from_ref(tuple),
            };
            let is_free = |tuple: &Bag| {
                let Bag::Tuple(terms) = tuple else { return false };
                terms.iter().zip(sorts).all(|(term, sort)| {
                    term.stays_in(sort, &transition.variables)
                        && matches!(*term, Expr::Variable(at) if !std::mem::replace(&mut is_taken[at], true))
                })
            };
            is_counted[arc.place]
                && (sorts.is_empty() || arc.weight == 1.into() && tuples.iter().all(is_free))
        })
}
