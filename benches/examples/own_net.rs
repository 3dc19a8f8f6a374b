//! A net and an `N` of your own: `cargo run --profile bench --example own_net`.

use svs_benches::measure::{best_time, milliseconds};
use svs_core::{Budget, Formula, Net, measure_with_vectors};

fn try_with<const N: usize>(net: &Net, formula: &Formula) {
    let run = || measure_with_vectors::<N>(net, formula, &Budget::unlimited().with_steps(1 << 24));
    let ((solution, usage), time) = (run(), milliseconds(best_time(run)));
    match solution.unknown() {
        Some(why) => println!("N = {N}: {why}"),
        None => {
            let (vectors, peak) = (solution.certain().len(), usage.peak_vectors);
            println!("N = {N}: {vectors} vectors, {peak} at the peak, {time} ms");
        }
    }
}

fn main() -> Result<(), svs_core::NetError> {
    let mut net = Net::builder();
    let [hydrogen, oxygen, water] = ["hydrogen", "oxygen", "water"].map(|name| net.place(name, 0));
    net.transition("burn").takes(hydrogen, 2).takes(oxygen, 1).gives(water, 2);
    let (net, formula) = (net.build()?, Formula::ef(water.at_least(10)));

    try_with::<3>(&net, &formula);
    try_with::<16>(&net, &formula);
    Ok(())
}
