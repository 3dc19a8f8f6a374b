//! Time and heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// The least time that `work` takes in a few runs, which noise can only lengthen.
pub fn best_time<T>(mut work: impl FnMut() -> T) -> Duration {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    for _ in 0..200 {
        let run = Instant::now();
        black_box(work());
        best = best.min(run.elapsed());
        if start.elapsed() > Duration::from_millis(200) {
            break;
        }
    }
    best
}

/// A time in milliseconds, to three digits.
pub fn milliseconds(time: Duration) -> String {
    let value = time.as_secs_f64() * 1e3;
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize)
}

/// What some work did to the heap.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeapUse {
    /// Calls that allocated or reallocated.
    pub allocations: usize,
    /// The most bytes held at once, beyond those held at the start.
    pub peak: usize,
    held: isize,
}

thread_local! {
    static HEAP: Cell<HeapUse> = const { Cell::new(HeapUse { allocations: 0, peak: 0, held: 0 }) };
}

/// Runs `work` on this thread. The program's global allocator must be [`CountingAllocator`].
pub fn heap_use<T>(work: impl FnOnce() -> T) -> (T, HeapUse) {
    HEAP.set(HeapUse::default());
    let result = work();
    (result, HEAP.get())
}

/// The system's allocator, with an account for each thread.
pub struct CountingAllocator;

fn record(allocations: usize, change: isize) {
    let old = HEAP.get();
    let held = old.held + change;
    let peak = old.peak.max(held.max(0) as usize);
    HEAP.set(HeapUse { allocations: old.allocations + allocations, peak, held });
}

// SAFETY: each call goes to `System` unchanged. The account is a thread-local with no destructor,
// so using it never allocates or fails.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(0, -(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(1, size as isize - layout.size() as isize);
        unsafe { System.realloc(block, layout, size) }
    }
}
