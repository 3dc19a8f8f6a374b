//! What can be asked of finished tables: a digest, and less flash or RAM.

use svs_core::{Digest, Formula, Monitor};

use super::Tables;
use crate::monitor::blob;

impl Tables {
    /// Adds a [`Digest`], given the formula of each property in order. The blob then has version 3.
    #[must_use]
    pub fn with_digest<'a>(self, formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let digest = blob::digest(self.net.without_history(), &Vec::from_iter(formulas));
        Self { digest: Some(digest), ..self }.written()
    }

    /// The digest, if one was [added](Self::with_digest).
    pub fn digest(&self) -> Option<Digest> {
        self.digest
    }

    /// Packs the blob's net into as few bits as its numbers need. That takes a fraction of the flash,
    /// and a step takes longer. The blob then has version 3.
    #[must_use]
    pub fn dense(self, is_dense: bool) -> Self {
        Self { is_dense, ..self }.written()
    }

    /// Lets the generated Rust and C keep a marking in the narrowest integer that the bounds of the
    /// scope allow, or without a scope the capacities. The blob stays as it is.
    #[must_use]
    pub fn narrow(self, is_narrow: bool) -> Self {
        Self { is_narrow, ..self }
    }

    /// The bits of the integer in which generated code counts the tokens of a place: 8, 16 or 32.
    pub fn token_bits(&self) -> u32 {
        match blob::places(&self.net, self.scope.as_ref()).map(|[_, most]| most).max() {
            None | Some(..=0xff) if self.is_narrow => 8,
            Some(..=0xffff) if self.is_narrow => 16,
            _ => 32,
        }
    }

    pub(super) fn written(mut self) -> Self {
        self.blob = blob::write(&self);
        debug_assert_eq!(Monitor::from_bytes(&self.blob, self.fingerprint()).err(), None);
        self
    }
}
