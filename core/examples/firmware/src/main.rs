//! Three small controllers, each of which asks a shield before it takes a step.

#![no_std]
#![no_main]

mod heater;
mod logger;
mod receiver;
mod timer;

#[cortex_m_rt::entry]
fn main() -> ! {
    logger::run();
    let mut timer = defmt::unwrap!(cortex_m::Peripherals::take()).SYST;
    timer::with_interrupts(&mut timer, 10_000, receiver::on_interrupt, receiver::run);
    timer::with_interrupts(&mut timer, 1_000, heater::on_interrupt, heater::run);
    svs_firmware::exit(true)
}
