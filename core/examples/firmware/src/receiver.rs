//! A serial receiver whose main loop shares a tracker with a timer interrupt.
//!
//! The interrupt plays the peer: while RTS is on, it sends a frame, and nothing can refuse that.
//! So the shield refuses an earlier step, which is to turn RTS on with no buffer armed.

use core::cell::RefCell;

use critical_section::Mutex;
use defmt::{assert_eq, info, unwrap};
use fastrand::Rng;
use svs_core::{FireError, TransitionId};

mod net {
    include!(concat!(env!("OUT_DIR"), "/receiver.rs"));
}

use net::property::NO_LOSS;
use net::transition::*;

const FRAMES: u32 = 2000;

/// A stand-in for the hardware.
#[derive(Clone, Copy)]
struct Uart {
    rts: bool,
    armed: u32,
    received: u32,
    lost: u32,
}

/// One lock covers both, so that no interrupt finds the tracker ahead of the hardware.
struct Shared {
    tracker: net::Tracker<'static>,
    uart: Uart,
}

impl Shared {
    const fn new() -> Self {
        Self { tracker: net::tracker(), uart: Uart { rts: false, armed: 0, received: 0, lost: 0 } }
    }
}

static SHARED: Mutex<RefCell<Shared>> = Mutex::new(RefCell::new(Shared::new()));

fn with_shared<T>(work: impl FnOnce(&mut Shared) -> T) -> T {
    critical_section::with(|section| work(&mut SHARED.borrow_ref_mut(section)))
}

pub fn on_interrupt() {
    with_shared(|Shared { tracker, uart }| {
        if !core::mem::take(&mut uart.rts) || uart.lost > 0 {
            return;
        }
        // It has happened, so it is followed and not asked for.
        if uart.armed > 0 {
            (uart.armed, uart.received) = (uart.armed - 1, uart.received + 1);
            unwrap!(tracker.fire(IRQ_FRAME));
        } else {
            uart.lost += 1;
            unwrap!(tracker.fire(IRQ_OVERRUN));
        }
    });
}

/// Asks for a step and takes it, in one critical section.
fn request(step: TransitionId, is_shielded: bool) -> Result<(), FireError> {
    with_shared(|Shared { tracker, uart }| {
        if is_shielded { tracker.fire_if_safe(step, NO_LOSS) } else { tracker.fire(step) }?;
        match step {
            ARM => uart.armed += 1,
            RTS_ASSERT => uart.rts = true,
            _ => {}
        }
        Ok(())
    })
}

/// Takes steps in a careless order, until a frame is lost or all have come. It returns the
/// hardware's state and the number of refusals.
fn receive(is_shielded: bool) -> (Uart, u32) {
    with_shared(|shared| *shared = Shared::new());
    let (mut rng, mut refusals) = (Rng::with_seed(1), 0);
    loop {
        let step = match rng.u8(..16) {
            0 => ARM,
            1..8 => RTS_ASSERT,
            _ => CONSUME,
        };
        if let Err(FireError::Unsafe(_)) = request(step, is_shielded) {
            refusals += 1;
        }
        let uart = with_shared(|Shared { tracker, uart }| {
            assert_eq!(tracker.marking()[net::place::ARMED.index()], uart.armed);
            *uart
        });
        if uart.lost > 0 || uart.received >= FRAMES {
            return (uart, refusals);
        }
    }
}

pub fn run() {
    for (is_shielded, how) in [(false, "without"), (true, "with")] {
        let (Uart { received, lost, .. }, refusals) = receive(is_shielded);
        info!(
            "{=str} the shield: {} frames received, {} lost, {} refusals",
            how, received, lost, refusals
        );
    }
}
