//! The Model Checking Contest's examinations, and what each asks.

use std::fmt;

use svs_core::{Formula, PlaceId, Sum, TransitionId};

use crate::input::{Error, Figure, Model, Property, Query};
use crate::unfold::{Node, Unfolding};

/// An examination of the Model Checking Contest. It displays as the contest names it.
///
/// ```
/// use svs::{Examination, Model};
///
/// let liveness = Examination::named("liveness").unwrap();
/// assert_eq!((liveness, liveness.code()), (Examination::Liveness, "L"));
///
/// let model = Model::parse("pl a (1) \n tr there a -> b \n tr back b -> a")?;
/// assert_eq!(liveness.properties(&model)?[0].id, "Liveness");
/// # Ok::<(), svs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Examination {
    /// CTL formulas about enabled transitions, from a file.
    CTLFireability,
    /// CTL formulas about token counts, from a file.
    CTLCardinality,
    /// `EF` and `AG` formulas about enabled transitions, from a file.
    ReachabilityFireability,
    /// `EF` and `AG` formulas about token counts, from a file.
    ReachabilityCardinality,
    /// `EF deadlock`.
    ReachabilityDeadlock,
    /// The most tokens that sets of places hold, from a file.
    UpperBounds,
    /// `AG EF fireable(t)` for every transition.
    Liveness,
    /// `EF fireable(t)` for every transition.
    QuasiLiveness,
    /// `AG p <= 1` for every place.
    OneSafe,
    /// Some place always keeps its initial count.
    StableMarking,
    /// Each [`Figure`] of the state space.
    StateSpace,
    /// LTL formulas about enabled transitions, from a file.
    LTLFireability,
    /// LTL formulas about token counts, from a file.
    LTLCardinality,
}

impl Examination {
    /// Those that svs takes part in.
    pub const ALL: &[Self] = &[
        Self::CTLFireability,
        Self::CTLCardinality,
        Self::ReachabilityFireability,
        Self::ReachabilityCardinality,
        Self::ReachabilityDeadlock,
        Self::UpperBounds,
        Self::Liveness,
        Self::QuasiLiveness,
        Self::OneSafe,
        Self::StableMarking,
        Self::StateSpace,
        Self::LTLFireability,
        Self::LTLCardinality,
    ];

    /// The one with this name or [code](Self::code), in capitals or not.
    pub fn named(name: &str) -> Option<Self> {
        let is_meant = |examination: &Self| {
            name.eq_ignore_ascii_case(examination.code())
                || name.eq_ignore_ascii_case(examination.name())
        };
        Self::ALL.iter().copied().find(is_meant)
    }

    /// What the contest calls it.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// The short name that files of verdicts use, such as `CTLF`.
    pub fn code(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::CTLFireability => ("CTLFireability", "CTLF"),
            Self::CTLCardinality => ("CTLCardinality", "CTLC"),
            Self::ReachabilityFireability => ("ReachabilityFireability", "RF"),
            Self::ReachabilityCardinality => ("ReachabilityCardinality", "RC"),
            Self::ReachabilityDeadlock => ("ReachabilityDeadlock", "RD"),
            Self::UpperBounds => ("UpperBounds", "UB"),
            Self::Liveness => ("Liveness", "L"),
            Self::QuasiLiveness => ("QuasiLiveness", "QL"),
            Self::OneSafe => ("OneSafe", "OS"),
            Self::StableMarking => ("StableMarking", "SM"),
            Self::StateSpace => ("StateSpace", "SS"),
            Self::LTLFireability => ("LTLFireability", "LTLF"),
            Self::LTLCardinality => ("LTLCardinality", "LTLC"),
        }
    }

    /// Its questions about the whole net, or else those of its file beside the net.
    pub fn properties(self, model: &Model) -> Result<Vec<Property>, Error> {
        if self == Self::StateSpace {
            let ask = |figure: Figure| Property::new(figure.name(), Query::StateSpace(figure));
            // The most tokens would be those of the places that count for priorities too.
            let has_counters = model.unfolding().is_some_and(|unfolding| unfolding.has_counters);
            let is_known =
                |f: &Figure| !has_counters || matches!(f, Figure::Markings | Figure::Firings);
            return Ok(Figure::ALL.into_iter().filter(is_known).map(ask).collect());
        }
        let name = self.name();
        let Some(query) = self.global_query(model) else {
            return model.read_examination(name);
        };
        let mut property = Property::new(name, query);
        property.is_global = true;
        Ok(vec![model.admit(property)])
    }

    /// The name of the place or transition at a [culprit](crate::Checked::culprit)'s position.
    pub fn culprit(self, model: &Model, position: usize) -> Option<String> {
        let (net, is_place) = (model.net(), matches!(self, Self::OneSafe | Self::StableMarking));
        let nodes = model
            .unfolding()
            .map(|map| if is_place { map.declared_places() } else { &map.transitions });
        if let Some(nodes) = nodes.filter(|_| model.unfolding().is_some_and(|map| map.is_coloured))
        {
            return nodes.get(position).map(|node| Model::quote(&node.id).into());
        }
        let count = if is_place { net.places().len() } else { net.transitions().len() };
        let plain = *groups(nodes, false, count).get(position)?.first()?;
        Some(match is_place {
            true => model.spell_place(PlaceId::new(plain)).into(),
            false => model.spell_transition(TransitionId::new(plain)).into(),
        })
    }

    fn global_query(self, model: &Model) -> Option<Query> {
        let (net, unfolding) = (model.net(), model.unfolding());
        let is_coloured = unfolding.is_some_and(|unfolding| unfolding.is_coloured);
        let places =
            groups(unfolding.map(Unfolding::declared_places), is_coloured, net.places().len());
        let transitions = unfolding.map(|unfolding| &unfolding.transitions[..]);
        let can_fire = groups(transitions, is_coloured, net.transitions().len()).into_iter();
        let can_fire = can_fire.map(|any| any.into_iter().map(TransitionId::new).collect());
        let can_fire = can_fire.map(|any| Formula::ef(Formula::Fireable(any)));
        let sum = |places: &Vec<u32>| places.iter().map(|&place| PlaceId::new(place)).sum::<Sum>();
        let stays = |places: &Vec<u32>| {
            let tokens = places.iter().map(|&place| PlaceId::new(place).initial());
            Formula::ag(sum(places).equals(tokens.sum::<Sum>()))
        };
        Some(Query::Formula(match self {
            Self::ReachabilityDeadlock => Formula::ef(Formula::Deadlock),
            Self::Liveness => Formula::And(can_fire.map(Formula::ag).collect()),
            Self::QuasiLiveness => Formula::And(can_fire.collect()),
            Self::OneSafe => {
                Formula::ag(Formula::And(places.iter().map(|p| sum(p).at_most(1)).collect()))
            }
            Self::StableMarking => Formula::Or(places.iter().map(stays).collect()),
            _ => return None,
        }))
    }
}

/// The plain places or transitions that count as one: all of a coloured node, or else those of one
/// element or instance. A net that was not unfolded has no nodes, and `count` plain ones.
fn groups(nodes: Option<&[Node]>, is_coloured: bool, count: usize) -> Vec<Vec<u32>> {
    match nodes {
        None => (0..count as u32).map(|plain| vec![plain]).collect(),
        Some(nodes) if is_coloured => nodes.iter().map(|node| node.plain().collect()).collect(),
        Some(nodes) => {
            nodes.iter().flat_map(Node::members).map(|one| one.plain().collect()).collect()
        }
    }
}

impl fmt::Display for Examination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
