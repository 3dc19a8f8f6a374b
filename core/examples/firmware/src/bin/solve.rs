//! Solves the paper's mutual exclusion example on the device, and measures the heap.

#![no_std]
#![no_main]

use core::alloc::{GlobalAlloc, Layout};
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use defmt::{info, unwrap};
use embedded_alloc::LlffHeap;
use svs_core::{Budget, Formula, Net, Solution, Unknown};
use svs_firmware::gauge::{Instructions, stack_of};

const HEAP_BYTES: usize = 48 << 10;

/// A heap that remembers the most bytes in use, and the highest address that it gave out. It takes
/// the first gap that fits, so a heap that ends at that address would do.
struct Heap {
    inner: LlffHeap,
    peak: AtomicUsize,
    top: AtomicUsize,
}

// SAFETY: each call goes to `inner` as it is.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { self.inner.alloc(layout) };
        self.top.store(self.top.load(Relaxed).max(block.addr() + layout.size()), Relaxed);
        self.peak.store(self.peak.load(Relaxed).max(self.inner.used()), Relaxed);
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.inner.dealloc(block, layout) }
    }
}

#[global_allocator]
static HEAP: Heap =
    Heap { inner: LlffHeap::empty(), peak: AtomicUsize::new(0), top: AtomicUsize::new(0) };

type Solver = fn(&Net, &Formula, &Budget) -> Solution;

/// Two processes and a lock, and the formula that both can get in at once.
fn mutual_exclusion() -> (Net, Formula) {
    let mut net = Net::builder();
    let idle = [net.place("p0", 1), net.place("p1", 1)];
    let lock = net.place("p2", 1);
    let inside = [net.place("p3", 0), net.place("p4", 0)];
    for (idle, inside) in idle.into_iter().zip(inside) {
        net.transition("enter").takes(idle, 1).takes(lock, 1).gives(inside, 1);
        net.transition("leave").takes(inside, 1).gives(idle, 1).gives(lock, 1);
    }
    (unwrap!(net.build()), Formula::ef(inside[0].at_least(1) & inside[1].at_least(1)))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MEMORY: MaybeUninit<[u64; HEAP_BYTES / 8]> = MaybeUninit::uninit();
    let bottom = MEMORY.as_mut_ptr().expose_provenance();
    // SAFETY: this runs once, and nothing else uses the memory.
    unsafe { HEAP.inner.init(bottom, HEAP_BYTES) };
    let gauge = Instructions::new(unwrap!(cortex_m::Peripherals::take()).SYST);

    let solvers: [(&str, Solver, usize); 2] = [
        ("vectors", svs_core::solve_with_vectors::<5>, 8 << 10),
        ("diagram", svs_core::solve, 24 << 10),
    ];
    for (engine, solve, memory) in solvers {
        HEAP.peak.store(0, Relaxed);
        HEAP.top.store(bottom, Relaxed);
        let (net, formula) = mutual_exclusion();
        let budget = Budget::unlimited().with_memory(memory);
        let (stack, solution) = stack_of(|| solve(&net, &formula, &budget));
        let (peak, heap) = (HEAP.peak.load(Relaxed), HEAP.top.load(Relaxed) - bottom);
        info!("{}: {}", engine, solution);
        defmt::assert!(solution.is_exact());
        defmt::assert_eq!(solution.verdict(&[1, 1, 1, 0, 0]), Some(false));
        defmt::assert_eq!(solution.verdict(&[1, 1, 2, 0, 0]), Some(true));
        drop(solution);
        info!("bytes of heap in use, {}: {}", engine, peak);
        info!("bytes of heap with gaps, {}: {}", engine, heap);
        info!("bytes of stack, {}: {}", engine, stack);
        info!("instructions, {}: {}", engine, gauge.of(|| solve(&net, &formula, &budget)));

        // When the budget is spent the answer is a wider bracket, and still true.
        let bracket = solve(&net, &formula, &budget.with_memory(256));
        info!("{}, within 256 bytes: {}", engine, bracket);
        defmt::assert_eq!(bracket.unknown(), Some(Unknown::Memory));
        defmt::assert_ne!(bracket.verdict(&[1, 1, 2, 0, 0]), Some(false));
    }
    svs_firmware::exit(true)
}
