//! Solves the properties on the host. A change to a net runs this again.

use std::error::Error;
use std::path::Path;

use svs_core::{Budget, SymbolicVectorSet};

fn main() -> Result<(), Box<dyn Error>> {
    write_mutex()?;
    svs::monitor::Build::new("receiver.net")
        .uncontrollable("irq_*")
        .reachable(true)
        .property("no_loss", "controllable(lost == 0, full >= 1)")
        .strict(true)
        .write_rust("receiver.rs")?;
    svs::monitor::Build::new("heater.svs")
        .recovery("stop")
        .reachable(true)
        .dense(true)
        .narrow(true)
        .strict(true)
        .write_rust("heater.rs")?;
    svs::monitor::Build::new("controller.net")
        .property("can_go_on", "EG !deadlock")
        .property("can_write", "EF logger_writing >= 1")
        .write_rust("controller.rs")?;

    let is_microbit = std::env::var("TARGET").is_ok_and(|target| target.starts_with("thumbv6m"));
    let (flash, ram) = if is_microbit { (192, 16) } else { (1024, 64) };
    println!("cargo::rustc-link-arg=--defsym=_flash_bytes={flash}K");
    println!("cargo::rustc-link-arg=--defsym=_ram_bytes={ram}K");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rustc-link-arg=-Tdefmt.x");
    println!("cargo::rerun-if-changed=memory.x");
    Ok(())
}

/// Writes a set as a static, and the net as plain constants, for `bin/reach.rs`.
fn write_mutex() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=mutex.net");
    let model = svs::Model::read("mutex.net")?;
    let (net, budget) = (model.net(), Budget::unlimited().with_steps(1 << 24));
    let collision = model.parse_formula("EF (inside_a >= 1 && inside_b >= 1)")?;
    let mut source =
        SymbolicVectorSet::<5>::solve(net, &collision, &budget)?.to_rust("CAN_COLLIDE");

    source += &format!("const START: Vector<5> = Vector::new({:?});\n", net.initial_marking());
    source += "const TRANSITIONS: &[(Vector<5>, Vector<5>)] = &[\n";
    for transition in net.transitions() {
        let (mut takes, mut gives) = (svs_core::Vector::<5>::ZERO, svs_core::Vector::<5>::ZERO);
        for arc in net.arcs(transition) {
            (takes[arc.place], gives[arc.place]) = (arc.takes, arc.gives);
        }
        source += &format!("    (Vector::new({takes}), Vector::new({gives})),\n");
    }
    source += "];\n";
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("mutex.rs"), source)?)
}
