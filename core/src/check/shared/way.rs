//! Work that takes turns with other work, and may be done without.

use crate::budget::{Meter, Metered, Unknown};

/// A way that is begun when it is first needed, and dropped when it lacks something.
pub(crate) enum Way<T> {
    Waiting,
    Running(T),
    Done(T),
    Dropped,
}

impl<T> Way<T> {
    pub(crate) fn get(&self) -> Option<&T> {
        if let Self::Running(it) | Self::Done(it) = self { Some(it) } else { None }
    }

    pub(crate) fn done(&self) -> Option<&T> {
        if let Self::Done(it) = self { Some(it) } else { None }
    }

    /// Gives it a turn, and says whether that has finished it.
    pub(crate) fn advance(
        &mut self,
        steps: u64,
        meter: &Meter,
        new: impl FnOnce() -> Metered<T>,
        work: impl FnOnce(&mut T) -> Metered<()>,
    ) -> Metered<bool> {
        let own = match core::mem::replace(self, Self::Dropped) {
            Self::Waiting => meter.attempt(u64::MAX, new)?,
            Self::Running(own) => Some(own),
            ended => {
                *self = ended;
                return Ok(false);
            }
        };
        let Some(mut own) = own else { return Ok(false) };
        *self = match meter.slice(steps, || work(&mut own)) {
            Ok(Some(())) => Self::Done(own),
            Ok(None) => Self::Running(own),
            Err(Unknown::Memory | Unknown::Overflow) => Self::Dropped,
            Err(why) => return Err(why),
        };
        Ok(self.done().is_some())
    }
}
