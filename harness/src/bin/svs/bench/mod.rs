//! Contest runs: tasks, the processes that do them, the file of results, and their score.

mod cactus;
mod consensus;
mod journal;
mod peer;
mod runner;
mod score;
mod table;
mod task;
mod worker;

pub use cactus::cactus;
pub use journal::{Journal, Results, Settings};
pub use peer::Peer;
pub use runner::run;
pub use score::{Outcome, Score};
pub use table::{Grouping, write_summary};
pub use task::{Instances, Shard, Task, find_instances, plan};
pub use worker::{WORKER, serve};
