//! A heater that must be off before the second tick of the timer after an alarm.
//!
//! The main loop keeps it on for as long as it may: it switches off only when the shield says that
//! this is due. The tables are dense, and the marking has a byte for each place.

use core::cell::RefCell;

use critical_section::Mutex;
use defmt::{info, unwrap};
use svs_core::TransitionId;

mod net {
    include!(concat!(env!("OUT_DIR"), "/heater.rs"));
}

use net::property::IN_TIME;
use net::transition::*;

const ALARMS: u32 = 200;
/// The heater gets too hot after so many ticks, and is damaged after so many more.
const TICKS_TO_ALARM: u32 = 3;
const TICKS_TO_DAMAGE: u32 = 2;

/// A stand-in for the hardware.
#[derive(Clone, Copy)]
struct Heater {
    /// The ticks for which it has been on, if it is.
    ticks_on: Option<u32>,
    alarms: u32,
    is_damaged: bool,
}

const COLD: Heater = Heater { ticks_on: None, alarms: 0, is_damaged: false };

static SHARED: Mutex<RefCell<(net::Tracker<'static>, Heater)>> =
    Mutex::new(RefCell::new((net::tracker(), COLD)));

pub fn on_interrupt() {
    critical_section::with(|section| {
        let (tracker, heater) = &mut *SHARED.borrow_ref_mut(section);
        let Some(ticks) = heater.ticks_on.as_mut().filter(|_| !heater.is_damaged) else { return };
        *ticks += 1;
        // No shield refuses time or an alarm, so both are followed and not asked for.
        if *ticks == TICKS_TO_ALARM {
            heater.alarms += 1;
            unwrap!(tracker.fire(IRQ_ALARM));
        } else if *ticks > TICKS_TO_ALARM {
            heater.is_damaged = *ticks == TICKS_TO_ALARM + TICKS_TO_DAMAGE;
            unwrap!(tracker.fire(IRQ_TICK));
        }
    });
}

/// One pass of the main loop, which takes far less than a tick. It returns the hardware's state.
fn poll(wanted: TransitionId, takes_due_steps: bool) -> Heater {
    critical_section::with(|section| {
        let (tracker, heater) = &mut *SHARED.borrow_ref_mut(section);
        let step = tracker.due(IN_TIME).filter(|_| takes_due_steps).unwrap_or(wanted);
        match (step, tracker.fire_if_safe(step, IN_TIME)) {
            (START, Ok(())) => heater.ticks_on = Some(0),
            (STOP, Ok(())) => heater.ticks_on = None,
            _ => {}
        }
        *heater
    })
}

pub fn run() {
    for (takes_due_steps, how) in [(false, "without"), (true, "with")] {
        critical_section::with(|section| SHARED.replace(section, (net::tracker(), COLD)));
        let mut states =
            [START, CLEAR].into_iter().cycle().map(|wanted| poll(wanted, takes_due_steps));
        let is_over = |it: &Heater| it.is_damaged || (it.alarms == ALARMS && it.ticks_on.is_none());
        let Heater { alarms, is_damaged, .. } = unwrap!(states.find(is_over));
        let missed = u32::from(is_damaged);
        info!("{=str} the due steps: {} alarms, {} deadlines missed", how, alarms, missed);
    }
}
