//! What `svs monitor` says of the tables that it wrote.

mod json;
mod text;

use svs::monitor::{Tables, Warning};
use svs::{Model, Property};
use svs_core::TransitionId;
use svs_core::TransitionKind::{Clock, Controllable, Forcible, Uncontrollable};

use crate::proofs::Filed;

pub use text::shortened;

pub struct Report<'a> {
    pub model: &'a Model,
    pub properties: &'a [Property],
    /// For each property, whether its monitor never says unknown.
    pub exact: &'a [bool],
    pub tables: &'a Tables,
    pub warnings: &'a [Warning],
    /// With `--proof`, one for each property.
    pub proofs: &'a [Filed],
}

impl Report<'_> {
    /// The transitions of each kind, and the steps of recovery.
    fn kinds(&self) -> Vec<(String, Vec<TransitionId>)> {
        let net = self.model.net();
        let of_kind =
            |kind| (format!("{kind}"), net.instances().filter(|&t| net.kind(t) == kind).collect());
        let recovery =
            ("recovery".to_owned(), net.instances().filter(|&t| net.is_recovery(t)).collect());
        [Uncontrollable, Clock, Forcible, Controllable]
            .map(of_kind)
            .into_iter()
            .chain([recovery])
            .collect()
    }
}

/// A fingerprint or a digest.
pub fn hexadecimal(number: u64) -> String {
    format!("{number:#018x}")
}
