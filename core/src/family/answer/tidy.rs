//! Ridding an answer of the cuts that tell no two markings of its scope apart.

use super::Sets;
use super::short::{Effort, shorten};
use crate::budget::{Meter, Metered};

impl Sets {
    /// Each set keeps its markings within the scope. Only paths that hold none may change sides.
    pub(super) fn tidied(self, meter: &Meter) -> Metered<Self> {
        let Self { mut space, mut scope, holds, open, within, .. } = self;
        let mut sets = [holds, open];
        for set in &mut sets {
            let inside = space.store.and(*set, scope, meter)?;
            let short = shorten(&mut space, inside, scope, Effort::Thorough, meter)?;
            *set = short.set;
            scope = space.store.and(scope, !short.slack, meter)?;
        }
        let [holds, open] = sets.map(|set| space.store.and(set, scope, meter));
        Ok(Self { space, scope, holds: holds?, open: open?, within })
    }
}
