//! Measures the verdicts of whatever blob is in the update slot.

#![no_std]
#![no_main]

use core::hint::black_box;

use defmt::{info, unwrap};
use fastrand::Rng;
use svs_core::{Fingerprint, Monitor, PropertyId};
use svs_firmware::gauge::{Instructions, stack_of};

const MOST_PLACES: usize = 1024;

/// A call that the optimiser cannot specialise. `run` reports the size of its code.
#[unsafe(no_mangle)]
#[inline(never)]
fn svs_verdict(monitor: &Monitor, property: PropertyId, marking: &[u32]) -> Option<bool> {
    monitor.verdict(property, marking)
}

/// The instructions from the call to the return.
#[inline(never)]
fn timed(monitor: &Monitor, property: PropertyId, marking: &[u32], gauge: &Instructions) -> u32 {
    gauge.of(|| svs_verdict(monitor, property, marking))
}

/// Climbs towards the slowest marking, one place at a time and from many starts.
fn slowest(
    monitor: &Monitor,
    property: PropertyId,
    marking: &mut [u32],
    gauge: &Instructions,
) -> u32 {
    let (mut rng, mut worst) = (Rng::with_seed(1), timed(monitor, property, marking, gauge));
    let count = |rng: &mut Rng| match rng.u8(..8) {
        0 => rng.u32(..) >> rng.u8(..32),
        1 => rng.u32(..8),
        _ => rng.u32(..3),
    };
    for _ in 0..40 {
        marking.fill_with(|| count(&mut rng));
        let mut current = 0;
        for place in (0..marking.len()).cycle().take(500) {
            let before = core::mem::replace(&mut marking[place], count(&mut rng));
            let instructions = timed(monitor, property, marking, gauge);
            if instructions < current {
                marking[place] = before;
            }
            current = current.max(instructions);
        }
        worst = worst.max(current);
    }
    worst
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let gauge = Instructions::new(unwrap!(cortex_m::Peripherals::take()).SYST);
    let blob = unwrap!(Monitor::blob_in(svs_firmware::update_slot()));
    // Real firmware knows its net. This takes the blob's word for it.
    let net = Fingerprint::new(u64::from_le_bytes(*unwrap!(blob[6..].first_chunk())));
    let validation = gauge.of(|| Monitor::from_bytes(black_box(blob), net));
    let monitor = unwrap!(Monitor::from_bytes(blob, net));
    let mut counts = [0; MOST_PLACES];
    let marking = unwrap!(counts.get_mut(..monitor.places().len()), "too many places");

    let (mut worst, mut stack) = (0, 0);
    for property in monitor.properties() {
        let instructions = slowest(&monitor, property, marking, &gauge);
        let steps = monitor.worst_case_steps(property);
        info!(
            "property {}: {} instructions, {} steps at most",
            property.index(),
            instructions,
            steps
        );
        worst = worst.max(instructions);
        stack = stack.max(stack_of(|| svs_verdict(&monitor, property, marking)).0);
    }
    info!("instructions to validate: {}", validation);
    info!("instructions for a verdict: {}", worst);
    info!("bytes of stack: {}", stack);
    info!("bytes of tables: {}", blob.len());
    svs_firmware::exit(true)
}
