//! A device that is told of a forbidden marking, and works out which markings can reach it.
//!
//! It has no allocator. An update is the marking's five counts as text, such as `0 0 0 2 0`, and
//! forbids all markings at or above it. With no update, both processes may not be inside at once.

#![no_std]
#![no_main]

use defmt::{error, info, unwrap};
use svs_core::{FixedSet, Full, SetBound, SetView, Vector};
use svs_firmware::gauge::{Instructions, stack_of};

// `CAN_COLLIDE`, which the host has solved, and the net: `START` and `TRANSITIONS`.
include!(concat!(env!("OUT_DIR"), "/mutex.rs"));

const BOTH_INSIDE: Vector<5> = Vector::new([0, 0, 0, 1, 1]);

type Set = FixedSet<5, 8>;

/// The marking in the update slot, which is all zeros after its text.
fn forbidden() -> Option<Vector<5>> {
    let text = svs_firmware::update_slot().split(|&byte| byte == 0).next()?;
    if text.is_empty() {
        return Some(BOTH_INSIDE);
    }
    let (mut words, mut marking) =
        (str::from_utf8(text).ok()?.split_ascii_whitespace(), Vector::ZERO);
    for place in 0..5 {
        marking[place] = words.next()?.parse().ok()?;
    }
    words.next().is_none().then_some(marking)
}

#[inline(never)]
fn can_reach(forbidden: &Vector<5>) -> Result<Set, Full> {
    SetView::new(&[SetBound::Include(*forbidden)]).backward_reach(TRANSITIONS)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let gauge = Instructions::new(unwrap!(cortex_m::Peripherals::take()).SYST);
    info!("from flash, the start can collide: {}", CAN_COLLIDE.contains(&START));
    let Some(forbidden) = forbidden() else {
        error!("the update is not five counts");
        svs_firmware::exit(false)
    };
    info!("forbidden: {}", forbidden);
    let (stack, found) = stack_of(|| can_reach(&forbidden));
    match &found {
        Ok(set) => {
            info!("these can reach it: {}", set);
            info!("the start can reach it: {}", set.contains(&START));
            info!("it is the host's set: {}", set.as_view() == CAN_COLLIDE);
        }
        Err(full) => info!("no answer: {}", full),
    }
    info!("bytes of stack, with the result: {}", stack + size_of_val(&found));
    info!("instructions: {}", gauge.of(|| can_reach(&forbidden)));
    svs_firmware::exit(true)
}
