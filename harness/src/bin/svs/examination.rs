//! The Model Checking Contest's examinations, and what each asks.

use std::fmt;
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;
use clap::builder::PossibleValue;
use serde::{Deserialize, Serialize};
use svs::{ErrorKind, Model, Property, Query};
use svs_core::{Formula, Net, PlaceId};

/// An examination that svs takes part in, under the contest's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Examination {
    CTLFireability,
    CTLCardinality,
    ReachabilityFireability,
    ReachabilityCardinality,
    ReachabilityDeadlock,
    UpperBounds,
    Liveness,
    QuasiLiveness,
    OneSafe,
    StableMarking,
}

use Examination::*;

impl Examination {
    /// Its name, and the short one that files of verdicts use.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            CTLFireability => ("CTLFireability", "CTLF"),
            CTLCardinality => ("CTLCardinality", "CTLC"),
            ReachabilityFireability => ("ReachabilityFireability", "RF"),
            ReachabilityCardinality => ("ReachabilityCardinality", "RC"),
            ReachabilityDeadlock => ("ReachabilityDeadlock", "RD"),
            UpperBounds => ("UpperBounds", "UB"),
            Liveness => ("Liveness", "L"),
            QuasiLiveness => ("QuasiLiveness", "QL"),
            OneSafe => ("OneSafe", "OS"),
            StableMarking => ("StableMarking", "SM"),
        }
    }

    pub fn code(self) -> &'static str {
        self.names().1
    }

    /// Its one formula over the whole net, or else those of its file beside the net.
    pub fn properties(self, model: &Model) -> Result<Vec<Property>> {
        let name = self.names().0;
        Ok(match self.global_formula(model.net()) {
            Some(formula) => vec![Property::new(name, Query::Formula(formula))],
            None => model.read_examination(name)?,
        })
    }

    fn global_formula(self, net: &Net) -> Option<Formula> {
        let can_fire = net.transitions().map(|t| Formula::ef(Formula::fireable(t)));
        let stays = |p: PlaceId| Formula::ag(p.equals(net.initial_marking()[p.index()]));
        Some(match self {
            ReachabilityDeadlock => Formula::ef(Formula::Deadlock),
            Liveness => Formula::And(can_fire.map(Formula::ag).collect()),
            QuasiLiveness => Formula::And(can_fire.collect()),
            OneSafe => Formula::ag(Formula::And(net.places().map(|p| p.at_most(1)).collect())),
            StableMarking => Formula::Or(net.places().map(stays).collect()),
            _ => return None,
        })
    }
}

impl ValueEnum for Examination {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            CTLFireability,
            CTLCardinality,
            ReachabilityFireability,
            ReachabilityCardinality,
            ReachabilityDeadlock,
            UpperBounds,
            Liveness,
            QuasiLiveness,
            OneSafe,
            StableMarking,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.names().0).alias(self.code()))
    }
}

impl fmt::Display for Examination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.names().0)
    }
}

/// An instance's net and the properties of one examination; `None` if the net is coloured.
pub fn read_instance(
    path: &Path,
    examination: Examination,
) -> Result<Option<(Model, Vec<Property>)>> {
    let model = match Model::read(path) {
        Err(error) if error.kind() == ErrorKind::Coloured => return Ok(None),
        other => other?,
    };
    let properties = examination.properties(&model)?;
    Ok(Some((model, properties)))
}
