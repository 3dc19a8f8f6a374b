//! A blob, read back for a person.

mod words;

use svs_core::{BlobError, Digest, Family, Fingerprint, Formula, Monitor, Net, PropertyId};

use super::blob;
use super::decode::{Choice, Decoded, Place, Target};
use crate::input::Model;
use words::Words;

/// What a blob of any version holds. A blob has no names: without a model the places are `p0`, `p1`
/// and so on, the bits of the past `bit0`, and the transitions `t0`.
///
/// ```
/// use svs::monitor::{Form, Inspection, Tables};
///
/// let model = svs::Model::parse("tr pack p*2 -> q")?;
/// let solution = svs_core::solve(model.net(), &model.parse_formula("EF q >= 1")?, &svs_core::Budget::unlimited());
/// let tables = Tables::compile(model.net(), [("can pack", &solution)], Form::Auto)?;
///
/// let inspection = Inspection::of(tables.blob(), Some(&model))?;
/// assert!(inspection.is_for(model.net(), None));
/// assert!(inspection.properties[0].holds.formula.as_ref().unwrap().contains("p >= 2"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The version of the format.
    pub version: u16,
    /// The net and the family that it says it was made for.
    pub fingerprint: Fingerprint,
    /// Its properties, if a digest was asked for.
    pub digest: Option<Digest>,
    /// Whether it is right only in the markings that a family reaches.
    pub is_scoped: bool,
    /// Whether its net is in the dense form.
    pub is_dense: bool,
    /// Each part of the blob, with its bytes.
    pub sizes: Vec<(&'static str, usize)>,
    /// The places, and then the bits of the past.
    pub places: Vec<InspectedPlace>,
    /// How many of those are bits.
    pub bits: usize,
    /// The name of each transition, and its arcs as in `.svs` unless they depend on the marking.
    pub transitions: Vec<(String, Option<String>)>,
    /// The steps of recovery. Here and below a transition is a position in `transitions`.
    pub recovery: Vec<usize>,
    /// The properties, in order.
    pub properties: Vec<InspectedProperty>,
    /// Each test in words, by its number.
    pub tests: Vec<String>,
}

/// A place of an [`Inspection`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InspectedPlace {
    /// As a formula spells it.
    pub name: String,
    /// The tokens with which a tracker starts.
    pub initial: u32,
    /// Its capacity, or with a scope its bound there.
    pub most: Option<u32>,
}

/// The rules of one property. With a scope, they speak only of the markings in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InspectedProperty {
    /// Its verdict in the initial marking; `None` is unknown.
    pub at_start: Option<bool>,
    /// The transitions that a shield allows there.
    pub allowed_at_start: Vec<usize>,
    /// The one that is due there.
    pub due_at_start: Option<usize>,
    /// The most tests that a verdict takes.
    pub worst_case_steps: usize,
    /// Where it is true.
    pub holds: Condition,
    /// Where it is unknown, if anywhere.
    pub unknown: Option<Condition>,
    /// Each transition whose guard may refuse it, and where that does so if it is enabled.
    pub refused: Vec<(usize, Condition)>,
    /// The transitions without a guard. They are allowed if the property holds after them.
    pub unguarded: Vec<usize>,
    /// Where the property holds, the first of these that is enabled and meets its condition is due.
    pub due: Vec<(usize, Condition)>,
}

/// The markings in which a walk through the tests ends in certain verdicts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// A formula for them, unless that would be too long.
    pub formula: Option<String>,
    /// The number of the walk's first test, if it has any.
    pub first_test: Option<usize>,
}

impl Inspection {
    /// Validates a blob and reads it. A model gives the names, if it has as many places and transitions.
    pub fn of(blob: &[u8], model: Option<&Model>) -> Result<Self, BlobError> {
        let decoded = Decoded::from_bytes(blob)?;
        let monitor = Monitor::from_bytes(blob, decoded.fingerprint)?;
        let (mut places, transitions) = names(&decoded, model);
        places.extend((0..decoded.bits).map(|bit| format!("bit{bit}")));
        let words = Words { decoded: &decoded, places: &places };
        let start = Vec::from_iter(decoded.places.iter().map(|place| place.initial));
        let all = 0..decoded.transitions;
        let property = |(number, id): (usize, PropertyId)| {
            let own = &decoded.properties[number];
            let guard = |transition: usize| own.guards.get(transition).copied().flatten();
            let guards = all.clone().filter_map(|t| Some((t, guard(t)?)));
            let refusing = guards.filter(|&(_, guard)| guard != Target::Verdict(Some(true)));
            InspectedProperty {
                at_start: decoded.walk(own.root, &start),
                allowed_at_start: all
                    .clone()
                    .filter(|&t| decoded.allows(number, t, &start))
                    .collect(),
                due_at_start: decoded.due(number, &start),
                worst_case_steps: monitor.worst_case_steps(id),
                holds: words.condition(own.root, &[Some(true)]),
                unknown: words
                    .can_end_in(own.root, None)
                    .then(|| words.condition(own.root, &[None])),
                refused: refusing
                    .map(|(t, guard)| (t, words.condition(guard, &[Some(false), None])))
                    .collect(),
                unguarded: all.clone().filter(|&t| guard(t).is_none()).collect(),
                due: own
                    .due
                    .iter()
                    .map(|&(t, start)| (t, words.condition(start, &[Some(true)])))
                    .collect(),
            }
        };
        let arcs = |choice: &Choice| match choice {
            Choice::Arcs(arcs) => Some(words.arcs(&decoded.arcs[arcs.clone()])),
            Choice::Test { .. } => None,
        };
        let place = |(place, name): (&Place, &String)| InspectedPlace {
            name: name.clone(),
            initial: place.initial,
            most: place.most,
        };
        Ok(Self {
            version: decoded.version,
            fingerprint: decoded.fingerprint,
            digest: decoded.digest,
            is_scoped: decoded.is_scoped,
            is_dense: decoded.is_dense,
            sizes: decoded.sizes.iter().copied().filter(|size| size.1 > 0).collect(),
            places: decoded.places.iter().zip(&places).map(place).collect(),
            bits: decoded.bits,
            transitions: transitions.into_iter().zip(decoded.choices.iter().map(arcs)).collect(),
            recovery: all.clone().filter(|&transition| decoded.recovery[transition]).collect(),
            properties: monitor.properties().enumerate().map(property).collect(),
            tests: decoded.tests.iter().map(|test| words.test(test)).collect(),
        })
    }

    /// Whether its fingerprint is that of this net and scope. For a blob with bits, those are the
    /// ones [with history](super::net_with_history).
    pub fn is_for(&self, net: &Net, scope: Option<&Family<'_>>) -> bool {
        let family = scope.map(|family| (family.varied(), family.condition()));
        self.fingerprint == blob::fingerprint(net, family)
    }

    /// Whether its digest is that of these formulas, with this net's kinds of transitions and steps of
    /// recovery. `None` if it has no digest.
    pub fn has_digest_of<'a>(
        &self,
        net: &Net,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> Option<bool> {
        Some(self.digest? == blob::digest(net.without_history(), &Vec::from_iter(formulas)))
    }
}

/// Of the places without the bits, and of the transitions.
fn names(decoded: &Decoded, model: Option<&Model>) -> (Vec<String>, Vec<String>) {
    let counts = (decoded.places.len() - decoded.bits, decoded.transitions);
    let numbered = |letter, count| (0..count).map(|number| format!("{letter}{number}")).collect();
    match model.filter(|it| counts == (it.net().places().len(), it.net().instances().count())) {
        Some(model) => (
            model.net().places().map(|place| model.spell_place(place).into()).collect(),
            model.net().instances().map(|first| model.spell_transition(first).into()).collect(),
        ),
        None => (numbered('p', counts.0), numbered('t', counts.1)),
    }
}
