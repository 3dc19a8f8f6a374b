//! What an engine of the checker must do. To add one, implement [`Prover`] under `turns/`, and
//! give it a row in the [engine table](super::table).

use core::panic::{RefUnwindSafe, UnwindSafe};

use super::state::SharedState;
use crate::budget::{Meter, Metered};
use crate::formula::Term;

/// One go of one engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    /// What is left of the formula. It is no constant.
    pub(crate) root: Term,
    /// About how many steps the engine may take.
    pub(crate) steps: u64,
}

/// An engine of the checker. It serves one shared state, and keeps what only it needs. The bounds are
/// those that users may count on in a [`Checker`](crate::Checker).
pub(crate) trait Prover: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Works on the root, and puts what it proves into the shared state's facts. A lack of memory or an
    /// overflow retires the engine until the next formula.
    ///
    /// The meter knows of all memory but the shared state's and the engine's own.
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()>;

    /// Whether a turn could be of use now.
    fn suits(&self, _shared: &SharedState, _root: Term) -> bool {
        true
    }

    /// The heap that the engine holds outside the shared state.
    fn bytes(&self) -> usize {
        0
    }

    /// Gets ready for a new formula.
    fn restart(&mut self, _shared: &mut SharedState, _meter: &Meter) {}

    /// Frees what the engine holds on the shared state. It is then replaced by a new one.
    fn retire(&mut self, _shared: &mut SharedState) {}
}
