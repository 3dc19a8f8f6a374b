//! The timer interrupt, which the controllers use in turn.

use core::cell::Cell;

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use critical_section::Mutex;

const CYCLES_A_SECOND: u32 = 25_000_000;

static HANDLER: Mutex<Cell<fn()>> = Mutex::new(Cell::new(|| ()));

#[cortex_m_rt::exception]
fn SysTick() {
    critical_section::with(|section| HANDLER.borrow(section).get())();
}

/// Does `work` while the timer interrupts it with `handler`, so many times a second.
pub fn with_interrupts(timer: &mut SYST, hertz: u32, handler: fn(), work: impl FnOnce()) {
    critical_section::with(|section| HANDLER.borrow(section).set(handler));
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(CYCLES_A_SECOND / hertz - 1);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
    work();
    timer.disable_interrupt();
}
