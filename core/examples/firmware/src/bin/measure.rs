//! Measures whatever blob is in the update slot: its verdicts, or if it has a scope, its steps.

#![no_std]
#![no_main]

use core::hint::black_box;

use defmt::{info, unwrap};
use fastrand::Rng;
use svs_core::{Fingerprint, FireError, Monitor, PropertyId, TransitionId};
use svs_firmware::gauge::{Instructions, stack_of};

const MOST_PLACES: usize = 1024;

type Tracker<'a> = svs_core::Tracker<'a, 128>;

type Verdict<'a> = fn(&Monitor<'a>, PropertyId, &[u32]) -> Option<bool>;

/// A pointer, through which the optimiser cannot specialise a call. `run` reports the size of the code.
fn verdict<'a>() -> Verdict<'a> {
    core::hint::black_box(Monitor::verdict)
}

/// The instructions from the call to the return.
#[inline(never)]
fn timed(monitor: &Monitor, property: PropertyId, marking: &[u32], gauge: &Instructions) -> u32 {
    let verdict = verdict();
    gauge.of(|| verdict(monitor, property, marking))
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

/// A call that the optimiser cannot specialise.
#[unsafe(no_mangle)]
#[inline(never)]
fn svs_step(
    tracker: &mut Tracker,
    step: TransitionId,
    property: PropertyId,
) -> Result<(), FireError> {
    tracker.fire_if_safe(step, property)
}

#[inline(never)]
fn timed_step(
    tracker: &mut Tracker,
    step: TransitionId,
    property: PropertyId,
    gauge: &Instructions,
) -> u32 {
    gauge.of(|| svs_step(tracker, step, property))
}

/// Tries every transition in each marking of some shielded runs. Half of the runs mostly take the
/// slowest step, which leads them to the markings that are hard to judge.
fn slowest_step(monitor: &Monitor, property: PropertyId, gauge: &Instructions) -> u32 {
    let (mut rng, mut worst) = (Rng::with_seed(1), 0);
    for run in 0..20 {
        let mut tracker = unwrap!(Tracker::new(monitor));
        for _ in 0..100 {
            let (is_greedy, mut chosen) = (run % 2 == 0 && rng.u8(..32) > 0, None);
            for transition in monitor.transitions() {
                let instructions = timed_step(&mut tracker.clone(), transition, property, gauge);
                worst = worst.max(instructions);
                if tracker.shield(property).is_safe(transition) {
                    let rank = (if is_greedy { instructions } else { 0 }, rng.u32(..));
                    chosen = chosen.max(Some((rank, transition)));
                }
            }
            let Some((_, transition)) = chosen else { break };
            unwrap!(tracker.fire(transition));
        }
    }
    worst
}

fn measure_steps(monitor: &Monitor, gauge: &Instructions) {
    let worst = monitor.properties().map(|property| slowest_step(monitor, property, gauge)).max();
    info!("instructions for a step: {}", worst.unwrap_or(0));
}

fn measure_verdicts(monitor: &Monitor, gauge: &Instructions) {
    let mut counts = [0; MOST_PLACES];
    let marking = unwrap!(counts.get_mut(..monitor.places().len()), "too many places");
    let (mut worst, mut stack) = (0, 0);
    for property in monitor.properties() {
        let instructions = slowest(monitor, property, marking, gauge);
        let steps = monitor.worst_case_steps(property);
        info!(
            "property {}: {} instructions, {} steps at most",
            property.index(),
            instructions,
            steps
        );
        worst = worst.max(instructions);
        let verdict = verdict();
        stack = stack.max(stack_of(|| verdict(monitor, property, marking)).0);
    }
    info!("instructions for a verdict: {}", worst);
    info!("bytes of stack: {}", stack);
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let gauge = Instructions::new(unwrap!(cortex_m::Peripherals::take()).SYST);
    let blob = unwrap!(Monitor::blob_in(svs_firmware::update_slot()));
    // Real firmware knows its net. This takes the blob's word for it.
    let net = Fingerprint::new(u64::from_le_bytes(*unwrap!(blob[6..].first_chunk())));
    let validation = gauge.of(|| Monitor::from_bytes(black_box(blob), net));
    let monitor = unwrap!(Monitor::from_bytes(blob, net));
    if monitor.is_scoped() {
        measure_steps(&monitor, &gauge);
    } else {
        measure_verdicts(&monitor, &gauge);
    }
    info!("instructions to validate: {}", validation);
    info!("bytes of tables: {}", blob.len());
    svs_firmware::exit(true)
}
