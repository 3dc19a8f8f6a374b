//! The top layer: which engine works on which net, and for how long. Its modules, lowest first:
//!
//! | Module | What it holds |
//! | --- | --- |
//! | [`state`], [`analysis`] | One net, with the facts and all else that its engines share |
//! | [`lemmas`] | Questions of reachability whose answers simplify a nested formula |
//! | [`prover`], [`turns`] | An engine as the schedule sees it, and each engine's turn |
//! | [`table`] | The engines and their shares of time |
//! | [`portfolio`] | A shared state and its engines |
//! | [`copies`] | Nets that are reduced for one question, each with a portfolio of its own |
//! | [`decide`] | The rounds of one formula |

mod analysis;
mod copies;
pub(super) mod decide;
mod lemmas;
pub(super) mod portfolio;
mod prover;
pub(super) mod state;
pub(super) mod table;
mod turns;
