//! The Model Checking Contest's examinations, and what each asks.

use std::fmt;

use svs_core::{Formula, PlaceId};

use crate::input::{Error, Figure, Model, Property, Query};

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
        property.uses_initial_marking = self == Self::StableMarking;
        model.admit(&property).map(|()| vec![property])
    }

    fn global_query(self, model: &Model) -> Option<Query> {
        let net = model.net();
        let is_declared = |place: &PlaceId| {
            model
                .unfolding()
                .is_none_or(|u| u.places.origin(place.index()).0 < u.declared_places().len())
        };
        let places = net.places().filter(is_declared);
        let can_fire = net.transitions().map(|t| Formula::ef(Formula::fireable(t)));
        let stays = |p: PlaceId| Formula::ag(p.equals(net.initial_marking()[p.index()]));
        Some(Query::Formula(match self {
            Self::ReachabilityDeadlock => Formula::ef(Formula::Deadlock),
            Self::Liveness => Formula::And(can_fire.map(Formula::ag).collect()),
            Self::QuasiLiveness => Formula::And(can_fire.collect()),
            Self::OneSafe => Formula::ag(Formula::And(places.map(|p| p.at_most(1)).collect())),
            Self::StableMarking => Formula::Or(places.map(stays).collect()),
            _ => return None,
        }))
    }
}

impl fmt::Display for Examination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
