//! Instructions and stack, as seen from inside the emulator.

use core::arch::asm;
use core::hint::black_box;

use cortex_m::peripheral::{SYST, syst::SystClkSource};

/// SysTick counts down through 24 bits.
const TICK_MASK: u32 = 0x00ff_ffff;

/// Counts instructions. Under QEMU's `-icount`, each advances SysTick by the same amount.
pub struct Instructions {
    ticks_per_thousand: u32,
}

impl Instructions {
    /// Starts SysTick, and times a loop of a known length.
    pub fn new(mut timer: SYST) -> Self {
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TICK_MASK);
        timer.clear_current();
        timer.enable_counter();
        let spin = |rounds: u32| {
            // SAFETY: it changes one register and the flags.
            ticks(|| unsafe { asm!("2: subs {0}, #1", "bne 2b", inout(reg) rounds => _) })
        };
        Self { ticks_per_thousand: (spin(100_000) - spin(50_000) + 50) / 100 }
    }

    /// The instructions that `work` takes, if they are fewer than five million.
    #[inline(always)]
    pub fn of<T>(&self, work: impl FnOnce() -> T) -> u32 {
        let (ticks, rate) = (u64::from(ticks(work)), u64::from(self.ticks_per_thousand));
        // One of the two reads of the timer is in the interval.
        ((ticks * 1000 + rate / 2) / rate).saturating_sub(1) as u32
    }
}

#[inline(always)]
fn ticks<T>(work: impl FnOnce() -> T) -> u32 {
    let start = SYST::get_current();
    let result = work();
    let end = SYST::get_current();
    black_box(result);
    start.wrapping_sub(end) & TICK_MASK
}

/// The bytes of stack that `work` takes, found by painting the free stack first.
#[inline(always)]
pub fn stack_of<T>(work: impl FnOnce() -> T) -> (usize, T) {
    const PAINT: u32 = 0xcccc_cccc;
    let (bottom, top) = (cortex_m_rt::heap_start(), cortex_m::register::msp::read() as *mut u32);
    // Plain loops, since a call would use the very stack that they paint.
    let mut word = bottom;
    while word < top {
        // SAFETY: nothing lives between the statics and the stack pointer, and no interrupt is on.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
    let result = black_box(work());
    word = bottom;
    // SAFETY: as above.
    while word < top && unsafe { word.read_volatile() } == PAINT {
        word = word.wrapping_add(1);
    }
    (top.addr() - word.addr(), result)
}
