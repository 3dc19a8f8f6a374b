//! Allocations and peak heap, which are the same in every run.

use svs_benches::generate::{self, Problem};
use svs_benches::measure::{CountingAllocator, heap_use};
use svs_benches::models::Suite;
use svs_core::{Budget, Formula, SymbolicVectorSet, Unknown, solve_with_vectors};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

#[test]
fn membership_allocates_nothing() {
    let (set, markings) = (generate::set::<6>(1, 60, 6), generate::markings(1, 200, 6, 3));
    let (inside, heap) = heap_use(|| markings.iter().filter(|m| set.contains(m)).count());
    assert!(0 < inside && inside < markings.len());
    assert_eq!(heap.allocations, 0);
}

#[test]
fn warm_operations_in_place_allocate_nothing() {
    for len in [5, 60] {
        let [a, b, c] = [1, 2, 3].map(|seed| generate::set::<6>(seed, len, 6));
        let mut set = SymbolicVectorSet::new();
        let mut work = || {
            set.clone_from(&a);
            set |= &b;
            set -= &c;
            set ^= &a;
            set.invert();
            set &= &b;
        };
        assert!(heap_use(&mut work).1.allocations > 0);
        assert_eq!(heap_use(&mut work).1.allocations, 0);
    }
}

/// Pointers are half as long on a microcontroller, so it needs less than this.
#[test]
fn mutual_exclusion_is_solved_in_eight_kilobytes() {
    let (Suite { net, formulas }, budget) = (Suite::fixture("mutex.pnml"), Budget::unlimited());
    let (solution, heap) =
        heap_use(|| solve_with_vectors::<5>(&net, &formulas[0], &budget.with_memory(8000)));
    assert_eq!((solution.unknown(), solution.certain().len()), (None, 6));
    assert!(heap.peak < 8000, "{heap:?}");
}

#[test]
fn the_vectors_engine_keeps_to_its_memory() {
    let Problem { net, formula } = generate::ring(8, 12);
    let places: Vec<_> = net.places().collect();
    let endless = Formula::eg(
        Formula::ef(places[0].at_most(places[1])) & (places[2] + places[3]).at_most(places[4]),
    );
    for formula in [formula, endless] {
        for bytes in [20_000, 100_000, 400_000] {
            let budget = Budget::unlimited().with_memory(bytes);
            let (solution, heap) = heap_use(|| solve_with_vectors::<8>(&net, &formula, &budget));
            assert_eq!(solution.unknown(), Some(Unknown::Memory));
            assert!(bytes / 4 < heap.peak && heap.peak < bytes + bytes / 4, "{heap:?} of {bytes}");
        }
    }
}
