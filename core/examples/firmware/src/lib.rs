//! What the programs need of the emulated board: a log, an exit, a flash slot and two gauges.

#![no_std]

pub mod gauge;

use cortex_m_semihosting::debug;
use defmt_semihosting as _;

/// The flash in which an update arrives. `run --update FILE` fills it.
pub fn update_slot() -> &'static [u8] {
    unsafe extern "C" {
        // SAFETY: `memory.x` sets this much flash aside, and nothing writes it while we run.
        safe static _update_slot: [u8; 64 << 10];
    }
    &_update_slot
}

/// Ends the emulator, with status 0 for a success.
pub fn exit(success: bool) -> ! {
    loop {
        debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    defmt::error!("panicked");
    exit(false)
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    exit(false)
}
