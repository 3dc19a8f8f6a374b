//! The variables of a marking, and conditions on them as terms.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use svs_core::proof::{Gate, Predicate, Predicates, Proof};
use svs_core::{Comparison, Formula, Net, PlaceId, Remainder, TransitionId};

use super::syntax::{and, call, not, number, or, plus, symbol, times};

/// A gate that lies deeper than this in its term gets a name, so that no parser recurses far.
const DEEPEST: usize = 12;

/// Transitions that share the functions for their effects.
///
/// SMT-LIB has no way to change a few of many arguments. One function for each transition would
/// repeat every place, and a checker would read one for all transitions again at each of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Block {
    pub(super) first: usize,
    pub(super) last: usize,
}

impl Block {
    pub(super) fn transitions(self) -> impl Iterator<Item = TransitionId> {
        (self.first as u32..=self.last as u32).map(TransitionId::new)
    }
}

/// The ending of the names of its functions.
impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first == 0 { f.write_str("after") } else { write!(f, "after{}", self.first) }
    }
}

pub(super) struct State<'a> {
    /// The net with the bits of the past, and the same without them.
    pub(super) net: &'a Net,
    pub(super) plain: &'a Net,
    /// How many places the user's net has.
    pub(super) own_places: usize,
    /// The variable of each place of `net`.
    symbols: Vec<String>,
    /// The places in the order of the parameters: the user's, the bits, and the initial counts.
    pub(super) order: Vec<PlaceId>,
}

impl<'a> State<'a> {
    pub(super) fn new(proof: &'a Proof) -> Self {
        let (net, plain) = (&proof.net, proof.net.without_history());
        let own = plain.places().len() - proof.initial.len();
        let named = |prefix, place: PlaceId| {
            symbol(format_args!("{prefix}{}", place.index()), net.place_name(place))
        };
        let mut symbols = Vec::from_iter(plain.places().take(own).map(|place| named("p", place)));
        symbols.extend(proof.initial.iter().map(|&place| named("initial", place)));
        symbols.extend((0..net.bits().len()).map(|bit| format!("bit{bit}")));
        let (places, bits) = (plain.places(), net.bits().map(|bit| bit.0));
        let order = places.clone().take(own).chain(bits).chain(places.skip(own)).collect();
        Self { net, plain, own_places: own, symbols, order }
    }

    pub(super) fn symbol(&self, place: PlaceId) -> &str {
        &self.symbols[place.index()]
    }

    pub(super) fn is_bit(&self, place: PlaceId) -> bool {
        place.index() >= self.plain.places().len()
    }

    pub(super) fn sort(&self, place: PlaceId) -> &'static str {
        if self.is_bit(place) { "Bool" } else { "Int" }
    }

    /// Some places as the parameters of a function.
    pub(super) fn parameters(&self, places: impl IntoIterator<Item = PlaceId>) -> String {
        let parameter = |place| format!("({} {})", self.symbol(place), self.sort(place));
        Vec::from_iter(places.into_iter().map(parameter)).join(" ")
    }

    /// A function of the whole marking, applied to it.
    pub(super) fn apply(&self, function: &str) -> String {
        call(function, self.order.iter().map(|&place| self.symbol(place)))
    }

    /// The block of the transition with this number. The more places there are, the larger it is.
    pub(super) fn block(&self, step: usize) -> Block {
        let size = (self.order.len() / 48).max(64);
        let first = step - step % size;
        Block { first, last: (first + size).min(self.plain.transitions().len()) - 1 }
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Block> {
        let from = |step| (step < self.plain.transitions().len()).then(|| self.block(step));
        std::iter::successors(from(0), move |block| from(block.last + 1))
    }

    /// Each variable, in their order, after the transition of `block` whose number is the term `step`.
    pub(super) fn marking_after(&self, block: Block, step: &str) -> impl Iterator<Item = String> {
        let arcs = block.transitions().flat_map(|transition| self.plain.arcs(transition));
        let changed =
            BTreeSet::from_iter(arcs.filter(|arc| arc.effect() != 0).map(|arc| arc.place));
        self.order.iter().map(move |&place| match self.symbol(place) {
            bit if self.is_bit(place) => self.apply(&format!("{bit}.{block} {step}")),
            count if changed.contains(&place) => format!("({count}.{block} {step} {count})"),
            same => same.to_owned(),
        })
    }

    /// The places that decide whether a transition is enabled.
    pub(super) fn guarding(&self, transition: TransitionId) -> impl Iterator<Item = PlaceId> {
        let arcs = self.plain.arcs(transition).iter();
        arcs.filter(|arc| arc.takes > 0 || arc.blocked_from.is_some()).map(|arc| arc.place)
    }

    pub(super) fn enabled(&self, transition: TransitionId) -> String {
        let places = self.guarding(transition).map(|place| self.symbol(place));
        call(&format!("enabled.{}", transition.index()), places)
    }

    fn count(&self, place: PlaceId) -> String {
        match place.initial_of() {
            Some(fixed) => self.net.initial_marking()[fixed.index()].to_string(),
            None if self.is_bit(place) => format!("(ite {} 1 0)", self.symbol(place)),
            None => self.symbol(place).to_owned(),
        }
    }

    pub(super) fn sum(
        &self,
        terms: impl IntoIterator<Item = (PlaceId, i64)>,
        constant: i128,
    ) -> String {
        let parts =
            terms.into_iter().map(|(place, weight)| times(weight.into(), &self.count(place)));
        plus(parts.chain([number(constant)]))
    }

    /// A comparison or its negation, with the negative weights moved to the right.
    fn comparison(&self, comparison: &Comparison, holds: bool) -> String {
        let (terms, bound) = (comparison.terms(), comparison.bound());
        if let [(bit, 1)] = *terms
            && bit.initial_of().is_none()
            && self.is_bit(bit)
        {
            return match (bound, holds) {
                (0, true) => not(self.symbol(bit)),
                (0, false) => self.symbol(bit).to_owned(),
                _ => ((bound > 0) == holds).to_string(),
            };
        }
        let side =
            |sign: i64| terms.iter().map(move |it| (it.0, sign * it.1)).filter(|it| it.1 > 0);
        let right = self.sum(side(-1), bound + i128::from(!holds));
        call(if holds { "<=" } else { ">=" }, [self.sum(side(1), 0), right])
    }

    fn remainder(&self, it: &Remainder) -> String {
        let sum = self.sum(it.terms().iter().map(|&(place, weight)| (place, weight.into())), 0);
        format!("(= (mod {sum} {}) {})", it.modulus(), it.remainder())
    }

    /// A formula that does not look ahead, operator by operator as the user wrote it.
    pub(super) fn formula(&self, formula: &Formula) -> String {
        let all = |parts: &[Formula]| Vec::from_iter(parts.iter().map(|part| self.formula(part)));
        let bit = || {
            let bit = self.net.bits().find(|bit| bit.1 == formula);
            self.symbol(bit.expect("a proof's net keeps the past of its claim").0).to_owned()
        };
        match formula {
            Formula::True => "true".to_owned(),
            Formula::False => "false".to_owned(),
            Formula::Deadlock => not(&or(self.plain.transitions().map(|it| self.enabled(it)))),
            Formula::Fireable(transitions) => or(transitions.iter().map(|&it| self.enabled(it))),
            Formula::Compare(comparison) => self.comparison(comparison, true),
            Formula::Remainder(remainder) => self.remainder(remainder),
            Formula::Not(operand) => not(&self.formula(operand)),
            Formula::And(parts) => and(all(parts)),
            Formula::Or(parts) => or(all(parts)),
            Formula::Iff(left, right) => call("=", [self.formula(left), self.formula(right)]),
            Formula::Fair { operand, .. } => self.formula(operand),
            Formula::Fired(_) | Formula::Previously(_) => bit(),
            Formula::Once(operand) => or([self.formula(operand), bit()]),
            Formula::Historically(operand) => and([self.formula(operand), not(&bit())]),
            Formula::Since(hold, start) => {
                or([self.formula(start), and([self.formula(hold), bit()])])
            }
            _ => unreachable!("a claim's formulas do not look ahead"),
        }
    }

    pub(super) fn predicate(&self, predicates: &Predicates, root: Predicate) -> String {
        self.sharing(predicates, &[root], |mut terms| terms.remove(0))
    }

    /// A term that `body` makes of those of `roots`, inside a `let` for each layer of shared gates.
    pub(super) fn sharing(
        &self,
        predicates: &Predicates,
        roots: &[Predicate],
        body: impl FnOnce(Vec<String>) -> String,
    ) -> String {
        let gates = predicates.below(roots);
        let mut uses: HashMap<usize, usize> = HashMap::new();
        for used in gates.iter().flat_map(|&gate| predicates[gate].operands()).chain(roots) {
            *uses.entry(used.index()).or_default() += 1;
        }
        for &gate in &gates {
            if let Gate::If([test, ..]) = predicates[gate] {
                *uses.entry(test.index()).or_default() += 1;
            }
        }
        // For each gate: how many layers its term needs, how deep it is, and its name if it has one.
        let mut written: HashMap<usize, (usize, usize, Option<String>)> = HashMap::new();
        let mut layers: Vec<Vec<String>> = Vec::new();
        for gate in gates {
            let operands = predicates[gate].operands().iter().map(|it| &written[&it.index()]);
            let (layer, depth) = operands.fold((0, 0), |(l, d), it| (l.max(it.0), d.max(it.1 + 1)));
            let is_short = match &predicates[gate] {
                Gate::Compare(comparison) => comparison.terms().len() == 1,
                other => matches!(other, Gate::And(parts) if parts.is_empty()),
            };
            if is_short || (uses[&gate.index()] == 1 && depth < DEEPEST) {
                written.insert(gate.index(), (layer, depth, None));
                continue;
            }
            let name = format!("g{}", gate.index());
            layers.resize_with(layers.len().max(layer + 1), Vec::new);
            layers[layer].push(format!("({name} {})", self.gate(predicates, gate, &written)));
            written.insert(gate.index(), (layer + 1, 0, Some(name)));
        }
        let terms = roots.iter().map(|&root| match &predicates[root] {
            Gate::And(parts) if !root.is_negated() && roots.len() == 1 && parts.len() > 2 => {
                let parts = parts.iter().map(|&part| self.gate(predicates, part, &written));
                format!("(and\n    {})", Vec::from_iter(parts).join("\n    "))
            }
            _ => self.gate(predicates, root, &written),
        });
        let lets = layers.iter().map(|layer| format!("(let ({})\n  ", layer.join("\n        ")));
        String::from_iter(lets) + &body(terms.collect()) + &")".repeat(layers.len())
    }

    fn gate(
        &self,
        predicates: &Predicates,
        gate: Predicate,
        written: &HashMap<usize, (usize, usize, Option<String>)>,
    ) -> String {
        let signed = |term: String| if gate.is_negated() { not(&term) } else { term };
        if let Some((.., Some(name))) = written.get(&gate.index()) {
            return signed(name.clone());
        }
        let term = |operand: Predicate| self.gate(predicates, operand, written);
        match &predicates[gate] {
            Gate::Compare(comparison) => self.comparison(comparison, !gate.is_negated()),
            Gate::Remainder(remainder) => signed(self.remainder(remainder)),
            Gate::And(parts) if gate.is_negated() => or(parts.iter().map(|&part| term(!part))),
            Gate::And(parts) => and(parts.iter().map(|&part| term(part))),
            // z3 4.8 takes time exponential in the depth to read a definition with `ite` here.
            &Gate::If([test, then, otherwise]) => {
                let branch = |it: Predicate| term(if gate.is_negated() { !it } else { it });
                or([and([term(test), branch(then)]), and([term(!test), branch(otherwise)])])
            }
            other => unreachable!("svs-core is of this version, and has no {other:?}"),
        }
    }
}
