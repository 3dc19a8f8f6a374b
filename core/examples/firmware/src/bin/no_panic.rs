//! Links only if nothing in the monitor can panic, whatever the blob and the arguments. It has no
//! allocator either, and is never run.

#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m as _;
use svs_core::{Fingerprint, Monitor, PropertyId, Tracker, TransitionId};

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        // SAFETY: it is defined nowhere, so a program that could call it does not link.
        safe fn the_monitor_has_a_panic_path() -> !;
    }
    the_monitor_has_a_panic_path()
}

fn use_everything() -> Option<()> {
    let (property, transition) = black_box((PropertyId::new(0), TransitionId::new(0)));
    let blob = Monitor::blob_in(black_box(&[])).ok()?;
    let monitor =
        black_box(Monitor::from_bytes(black_box(blob), black_box(Fingerprint::new(0))).ok()?);
    black_box((monitor.verdict(property, black_box(&[])), monitor.worst_case_steps(property)));
    let mut tracker = black_box(Tracker::<8>::with_marking(&monitor, black_box(&[])).ok()?);
    black_box((tracker.fire(transition), tracker.fire_if_safe(transition, property)).0.is_ok());
    black_box((tracker.verdict(property), tracker.shield(property).safe_transitions().count()));
    black_box((tracker.due(property), monitor.digest()));
    let mut narrow = black_box(Tracker::<8, u8>::new_u8(&monitor).ok()?);
    black_box((narrow.fire_if_safe(transition, property).is_ok(), narrow.due(property)));
    Some(())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        use_everything();
    }
}
