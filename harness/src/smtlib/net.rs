//! The net as definitions: its places, what enables each transition, and what each changes.

use std::collections::BTreeMap;
use std::fmt::Write;

use svs_core::proof::{Predicates, Proof};
use svs_core::{Arc, Net, PlaceId, TransitionId, TransitionKind};

use super::script::{Function, Script};
use super::state::{Block, State};
use super::syntax::{and, call, or, quoted};

/// That `k` is the number of one of some transitions.
pub(super) fn is_one_of(transitions: impl IntoIterator<Item = TransitionId>) -> String {
    or(transitions.into_iter().map(|transition| format!("(= k {})", transition.index())))
}

pub(super) fn define_net(script: &mut Script) {
    let (state, net) = (script.state, script.state.plain);
    script.line("\n; The places.");
    for place in net.places().take(state.own_places) {
        script.line(format!(";   {} is {}", state.symbol(place), quoted(net.place_name(place))));
    }
    script.line("\n; The transitions, by number, and where each is enabled.");
    for transition in net.transitions() {
        let mut bounds = Vec::new();
        for arc in net.arcs(transition) {
            let place = state.symbol(arc.place);
            bounds.extend((arc.takes > 0).then(|| format!("(>= {place} {})", arc.takes)));
            bounds.extend(arc.blocked_from.map(|limit| format!("(< {place} {limit})")));
        }
        let (number, parameters) =
            (transition.index(), state.parameters(state.guarding(transition)));
        script.line(format!("; {number}: {}", quoted(&in_words(net, transition))));
        script.line(format!("(define-fun enabled.{number} ({parameters}) Bool {})", and(bounds)));
    }
    state.blocks().for_each(|block| define_effects(script, block));
}

/// The count of each place that a block of transitions changes, after each of them.
fn define_effects(script: &mut Script, block: Block) {
    let (state, Block { first, last, .. }) = (script.state, block);
    let mut changes: BTreeMap<PlaceId, BTreeMap<i64, Vec<TransitionId>>> = BTreeMap::new();
    for transition in block.transitions() {
        for arc in state.plain.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
            changes.entry(arc.place).or_default().entry(arc.effect()).or_default().push(transition);
        }
    }
    script.line(format!(
        "\n; The counts after transition k, from {first} to {last}. No other place changes."
    ));
    for (place, changes) in changes {
        let symbol = state.symbol(place);
        // With the sum outside of the choice, z3 4.8 takes time exponential in a comparison's places.
        let after = changes.into_iter().rfold(symbol.to_owned(), |other, (effect, transitions)| {
            let count =
                format!("({} {symbol} {})", if effect < 0 { '-' } else { '+' }, effect.abs());
            call("ite", [is_one_of(transitions), count, other])
        });
        script.line(format!("(define-fun {symbol}.{block} ((k Int) ({symbol} Int)) Int {after})"));
    }
    for (bit, _) in state.net.bits() {
        let (symbol, parameters) =
            (state.symbol(bit), state.parameters(state.order.iter().copied()));
        let after = format!("(xor {symbol} {})", flips(state, bit, block));
        script.line(format!("(define-fun {symbol}.{block} ((k Int) {parameters}) Bool {after})"));
    }
}

/// A transition much as a `.svs` model has it.
fn in_words(net: &Net, transition: TransitionId) -> String {
    let side = |weight: fn(&Arc) -> Option<u32>| {
        let part = |arc: &Arc| match (weight(arc)?, net.place_name(arc.place)) {
            (1, name) => Some(format!(" {name}")),
            (weight, name) => Some(format!(" {weight}*{name}")),
        };
        Vec::from_iter(net.arcs(transition).iter().filter_map(part)).join(" +")
    };
    let takes = side(|arc| Some(arc.takes).filter(|&weight| weight > 0));
    let gives = side(|arc| Some(arc.gives).filter(|&weight| weight > 0));
    let mut words = match net.kind(transition) {
        TransitionKind::Controllable => String::new(),
        kind => format!("{kind} "),
    };
    _ = write!(words, "{}:{takes} ->{gives}", net.transition_name(transition));
    match side(|arc| arc.inhibitor) {
        inhibitors if inhibitors.is_empty() => words,
        inhibitors => format!("{words} unless{inhibitors}"),
    }
}

/// The family's markings.
pub(super) fn define_start(script: &mut Script, proof: &Proof) -> Function {
    let (state, net) = (script.state, &proof.net);
    let count = |&place: &PlaceId| match (state.symbol(place), net.capacity(place)) {
        (bit, _) if state.is_bit(place) => format!("(not {bit})"),
        (fixed, _) if proof.varied.binary_search(&place).is_err() => {
            format!("(= {fixed} {})", net.initial_marking()[place.index()])
        }
        (varied, Some(most)) => format!("(<= 0 {varied} {most})"),
        (varied, None) => format!("(<= 0 {varied})"),
    };
    let start = and(state.order.iter().map(count).chain([state.formula(&proof.condition)]));
    script.define("start", "Bool", "The markings in which runs start.", &start)
}

/// That transition `k` flips a bit of the past. Obligations show that this gives each operator its
/// meaning, so nothing rests on how it was found.
fn flips(state: &State, bit: PlaceId, block: Block) -> String {
    let (net, mut predicates) = (state.net, Predicates::default());
    let moves = |&it: &TransitionId| net.arcs(it).iter().any(|a| a.place == bit && a.effect() != 0);
    let is_own = |&it: &TransitionId| state.block(net.origin(it).index()) == block;
    or(net.transitions().filter(is_own).filter(moves).map(|alternative| {
        let guard = predicates.enabled(net, alternative);
        and([is_one_of([net.origin(alternative)]), state.predicate(&predicates, guard)])
    }))
}
