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
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ValueEnum,
)]
#[value(rename_all = "verbatim")]
pub enum Examination {
    #[value(alias = "CTLF")]
    CTLFireability,
    #[value(alias = "CTLC")]
    CTLCardinality,
    #[value(alias = "RF")]
    ReachabilityFireability,
    #[value(alias = "RC")]
    ReachabilityCardinality,
    #[value(alias = "RD")]
    ReachabilityDeadlock,
    #[value(alias = "UB")]
    UpperBounds,
    #[value(alias = "L")]
    Liveness,
    #[value(alias = "QL")]
    QuasiLiveness,
    #[value(alias = "OS")]
    OneSafe,
    #[value(alias = "SM")]
    StableMarking,
}

impl Examination {
    /// The short name that files of verdicts use, which is its alias.
    pub fn code(self) -> String {
        let names = self.to_possible_value();
        names.iter().flat_map(PossibleValue::get_name_and_aliases).skip(1).collect()
    }

    /// Its one formula over the whole net, or else those of its file beside the net.
    pub fn properties(self, model: &Model) -> Result<Vec<Property>> {
        let name = self.to_string();
        Ok(match self.global_formula(model.net()) {
            Some(formula) => vec![Property::new(name, Query::Formula(formula))],
            None => model.read_examination(&name)?,
        })
    }

    fn global_formula(self, net: &Net) -> Option<Formula> {
        let can_fire = net.transitions().map(|t| Formula::ef(Formula::fireable(t)));
        let stays = |p: PlaceId| Formula::ag(p.equals(net.initial_marking()[p.index()]));
        Some(match self {
            Self::ReachabilityDeadlock => Formula::ef(Formula::Deadlock),
            Self::Liveness => Formula::And(can_fire.map(Formula::ag).collect()),
            Self::QuasiLiveness => Formula::And(can_fire.collect()),
            Self::OneSafe => {
                Formula::ag(Formula::And(net.places().map(|p| p.at_most(1)).collect()))
            }
            Self::StableMarking => Formula::Or(net.places().map(stays).collect()),
            _ => return None,
        })
    }
}

impl fmt::Display for Examination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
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
