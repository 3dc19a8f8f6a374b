//! What the command needs from the operating system.

mod file;
mod memory;
mod signal;

pub use file::{check_destination, write_atomically};
pub use memory::{free_memory, give_back_large_blocks, share_one_heap_if_confined};
pub use signal::{catch_interrupts, end_quietly_on_closed_pipe, interrupted};
