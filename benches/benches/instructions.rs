//! The instructions of each workload, by iai-callgrind. `.ci/instructions` holds them to a baseline.

#![expect(missing_docs, reason = "the macros make public items")]

mod workloads;

use iai_callgrind::{
    Callgrind, LibraryBenchmarkConfig, library_benchmark, library_benchmark_group, main,
};
use svs_benches::generate;
use svs_core::{Budget, Vector};
use workloads::*;

macro_rules! count_each {
    ($($name:ident: $workload:expr,)*) => {
        // Returning the workload keeps its drop out of the count.
        #[library_benchmark]
        $(#[bench::$name($workload)])*
        fn run(mut workload: Workload) -> Workload {
            workload();
            workload
        }
    };
}
each_workload!(count_each);

library_benchmark_group!(name = shared; benchmarks = run);
main!(
    config = LibraryBenchmarkConfig::default().tool(Callgrind::with_args(["--cache-sim=no"]));
    library_benchmark_groups = shared
);
