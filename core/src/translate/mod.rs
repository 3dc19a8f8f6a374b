//! From what a user asks to what the engines know: terms, on a plain net.
//!
//! | Module | What it translates |
//! | --- | --- |
//! | [`lower`] | CTL and `controllable`, to terms |
//! | [`runs`] | LTL and fairness, to automata |
//! | [`past`] | The past, to a place for each operator, which [`alternatives`] keep up to date |
//! | [`after_death`] | The past within LTL, where a run has ended |

mod after_death;
mod alternatives;
mod lower;
mod past;
mod runs;

pub(crate) use past::with_history;
