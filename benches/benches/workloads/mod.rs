//! The work that criterion times and callgrind counts. Making a workload is not measured.

use std::hint::black_box;
use std::path::Path;

use svs::Model;
use svs::monitor::{Form, Tables};
use svs_benches::generate::{self, Problem};
use svs_benches::models::{Suite, in_workspace};
use svs_benches::paper::Evaluation;
use svs_core::{
    Budget, Family, Formula, MarkingSet, Monitor, Net, PropertyId, Solution, SymbolicVector,
    SymbolicVectorSet, Vector,
};

pub use svs_benches::paper::PaperSet;
pub use svs_core::{solve, solve_with_vectors};

pub type Workload = Box<dyn FnMut()>;
pub type Solver = fn(&Net, &Formula, &Budget) -> Solution;

/// Calls the macro `$then` with each `name: workload`. A line here adds one to both benchmarks.
macro_rules! each_workload {
    ($then:ident) => {
        $then! {
            vector_order: vector_pairs(|a, b| a.is_at_most(b)),
            vector_lexicographic: vector_pairs(|a, b| a < b),
            vector_join: vector_pairs(Vector::join),

            set_canonical: canonical(|vectors| vectors.collect::<Set>()),
            set_canonical_paper: canonical(PaperSet::new),
            set_union: two_sets(Set::union),
            set_union_paper: workload(sets().map(paper), |[a, b]| a.union(b)),
            set_union_upward: workload(upward_sets(), |[a, b]| a | b),
            set_union_upward_paper: workload(upward_sets().map(paper), |[a, b]| a.union(b)),
            set_union_in_place: union_in_place(),
            set_intersection: two_sets(Set::intersection),
            set_difference: two_sets(Set::difference),
            set_complement: two_sets(|a, _| a.complement()),
            set_subset: subset(),
            set_contains: contains(),
            set_count: two_sets(|a, _| a.count_up_to(1_000_000, &Budget::unlimited())),
            set_pre: pre(),

            tutorial_by_hand_5: by_hand::<5>(),
            tutorial_by_hand_16: by_hand::<16>(),
            tutorial_by_hand_64: by_hand::<64>(),
            tutorial_solved_5: solved::<5>(),
            tutorial_solved_16: solved::<16>(),
            tutorial_solved_64: solved::<64>(),

            monitor_diagram: monitor(svs::monitor::Form::Diagram),
            monitor_vectors: monitor(svs::monitor::Form::Vectors),

            mutex_vectors: fixture("mutex.pnml", solve_with_vectors::<8>),
            mutex_diagram: fixture("mutex.pnml", solve),
            dma_vectors: fixture("dma.pnml", solve_with_vectors::<8>),
            dma_diagram: fixture("dma.pnml", solve),
            producer_vectors: fixture("producer-consumer.pnml", solve_with_vectors::<8>),
            producer_diagram: fixture("producer-consumer.pnml", solve),
            line_vectors: problem(generate::line(8), solve_with_vectors::<8>),
            line_diagram: problem(generate::line(8), solve),
            capped_vectors: problem(capped_ring(), solve_with_vectors::<8>),
            capped_diagram: problem(capped_ring(), solve),
            capped_paper: paper_fixpoint(),

            family_three_buffers: family("three-buffers.net", "tasks,buffers", "EF deadlock"),
            family_credits: family("parameters/credits.net", "credits,buffers", "AG lost == 0"),
            family_request_reply: family("parameters/request-reply.net", "clients,slots,server", "EF deadlock"),
            family_packing: family("parameters/packing.net", "loose,packs", "EF packs >= 1000"),
            family_remainder: family("parameters/packing.net", "loose", "EF loose == 0"),
            family_majority: family("parameters/majority.net", "A,B", "AG EF AG (B + b == 0)"),
            family_fork_join: family("parameters/fork-join.net", "start", "AG EF (start + left + right + left_done + right_done == 0)"),
            family_pool: family("parameters/swimming-pool.net", "outside,cabins,bags", "EF deadlock"),
            family_pool_swimmers: family("parameters/swimming-pool.net", "outside", "EF deadlock"),

            n2_minimal_exact: minimal::<2>(2),
            n2_minimal_padded: minimal::<4>(2),
            n2_minimal_run_time: minimal_of_slices(2),
            n4_minimal_exact: minimal::<4>(4),
            n4_minimal_padded: minimal::<8>(4),
            n4_minimal_run_time: minimal_of_slices(4),
            n8_minimal_exact: minimal::<8>(8),
            n8_minimal_padded: minimal::<16>(8),
            n8_minimal_run_time: minimal_of_slices(8),
            n16_minimal_exact: minimal::<16>(16),
            n16_minimal_padded: minimal::<32>(16),
            n16_minimal_run_time: minimal_of_slices(16),
            n32_minimal_exact: minimal::<32>(32),
            n32_minimal_padded: minimal::<64>(32),
            n32_minimal_run_time: minimal_of_slices(32),
            n64_minimal_exact: minimal::<64>(64),
            n64_minimal_padded: minimal::<128>(64),
            n64_minimal_run_time: minimal_of_slices(64),

            n2_solve_exact: problem(generate::ring(2, 1), solve_with_vectors::<2>),
            n2_solve_padded: problem(generate::ring(2, 1), solve_with_vectors::<4>),
            n4_solve_exact: problem(generate::ring(4, 1), solve_with_vectors::<4>),
            n4_solve_padded: problem(generate::ring(4, 1), solve_with_vectors::<8>),
            n8_solve_exact: problem(generate::ring(8, 1), solve_with_vectors::<8>),
            n8_solve_padded: problem(generate::ring(8, 1), solve_with_vectors::<16>),
            n16_solve_exact: problem(generate::ring(16, 1), solve_with_vectors::<16>),
            n16_solve_padded: problem(generate::ring(16, 1), solve_with_vectors::<32>),
            n32_solve_exact: problem(generate::ring(32, 1), solve_with_vectors::<32>),
            n32_solve_padded: problem(generate::ring(32, 1), solve_with_vectors::<64>),
            n64_solve_exact: problem(generate::ring(64, 1), solve_with_vectors::<64>),
        }
    };
}
pub(crate) use each_workload;

pub type Set = SymbolicVectorSet<8>;

/// Hides the input and the result from the optimiser.
pub fn workload<I: 'static, T>(input: I, mut work: impl FnMut(&I) -> T + 'static) -> Workload {
    Box::new(move || drop(black_box(work(black_box(&input)))))
}

/// 1,000 pairs of vectors of 16 places.
pub fn vector_pairs<T>(operation: impl Fn(&Vector<16>, &Vector<16>) -> T + 'static) -> Workload {
    workload(generate::markings(1, 1001, 16, 3), move |vectors| {
        vectors.windows(2).for_each(|pair| drop(black_box(operation(&pair[0], &pair[1]))));
    })
}

/// Two sets of 100 vectors or a few more.
pub fn sets() -> [Set; 2] {
    [1, 2].map(|seed| generate::set(seed, 100, 8))
}

pub fn two_sets<T>(operation: impl Fn(&Set, &Set) -> T + 'static) -> Workload {
    workload(sets(), move |[a, b]| operation(a, b))
}

/// Two sets of 100 vectors or a few more that hold all above their markings, as `EF` of lower
/// bounds does.
pub fn upward_sets() -> [Set; 2] {
    let upward = |vector: SymbolicVector<8>| SymbolicVector::at_least(*vector.include());
    [1, 2].map(|seed| generate::vectors(seed, 8).take(120).map(upward).collect())
}

pub fn paper(set: Set) -> PaperSet<8> {
    assert!(set.len() >= 100);
    PaperSet::new(set.iter())
}

/// The canonical form of 40 vectors that overlap.
pub fn canonical<T: 'static>(build: fn(std::vec::IntoIter<SymbolicVector<8>>) -> T) -> Workload {
    let vectors: Vec<_> = generate::vectors(1, 8).take(40).collect();
    workload(vectors, move |vectors| build(vectors.clone().into_iter()))
}

pub fn union_in_place() -> Workload {
    let [a, b] = sets();
    let mut warm = a.clone() | &b;
    workload([a, b], move |[a, b]| {
        warm.clone_from(a);
        warm |= b;
        warm.len()
    })
}

pub fn subset() -> Workload {
    let [a, b] = sets();
    workload([&a | &b, a], |[union, part]| part.is_subset(union))
}

/// 1,000 markings.
pub fn contains() -> Workload {
    let ([set, _], markings) = (sets(), generate::markings(1, 1000, 8, 3));
    workload(markings, move |markings| markings.iter().filter(|m| set.contains(m)).count())
}

pub fn pre() -> Workload {
    let net = generate::ring(8, 1).net;
    two_sets(move |set, _| set.pre(&net))
}

/// The tutorial's fixpoint: from where both processes of mutual exclusion can be inside at once.
pub fn by_hand<const N: usize>() -> Workload {
    let both = Vector::<N>::padded(&[0, 0, 0, 1, 1]).expect("5 places or more");
    workload(generate::mutex().net, move |net| {
        let mut found = SymbolicVectorSet::from(SymbolicVector::at_least(both));
        let mut new = found.clone();
        while !new.is_empty() {
            new = new.pre(net).expect("small counts") - &found;
            found |= &new;
        }
        found
    })
}

pub fn solved<const N: usize>() -> Workload {
    workload(generate::mutex(), |Problem { net, formula }| {
        SymbolicVectorSet::<N>::solve(net, formula, &Budget::unlimited()).expect("an exact set")
    })
}

fn exactly(solver: Solver, net: &Net, formula: &Formula) -> MarkingSet {
    let solution = solver(net, formula, &Budget::unlimited().with_steps(1 << 28));
    assert!(solution.is_exact(), "a workload must be solved, not cut short");
    solution.certain().clone()
}

pub fn problem(problem: Problem, solver: Solver) -> Workload {
    workload(problem, move |Problem { net, formula }| exactly(solver, net, formula))
}

/// Each formula of a fixture, but for those that compare places, which no finite set answers.
pub fn fixture(file: &str, solver: Solver) -> Workload {
    let Suite { net, mut formulas } = Suite::fixture(file);
    formulas.retain(|f| solve(&net, f, &Budget::unlimited().with_steps(100_000)).is_exact());
    workload(formulas, move |formulas| {
        formulas.iter().map(|formula| exactly(solver, &net, formula).len()).sum::<usize>()
    })
}

/// For which values of some places of a fixture a formula holds, as a short condition.
pub fn family(file: &str, varied: &str, formula: &str) -> Workload {
    family_at(&in_workspace("fixtures").join(file), varied, formula)
}

pub fn family_at(path: &Path, varied: &str, formula: &str) -> Workload {
    let model = Model::read(path).expect("a net");
    let varied = model.places_matching(varied).expect("its places");
    workload(model.parse_formula(formula).expect("a formula"), move |formula| {
        let budget = Budget::unlimited().with_steps(1 << 28);
        let family = Family::new(model.net(), varied.clone()).expect("a family");
        let solution = family.solve(formula, &budget);
        assert!(solution.is_exact(), "a workload must be solved, not cut short");
        solution.describe(&budget).expect("a short answer")
    })
}

/// 1,000 verdicts on whether the DMA controller is bound to hang.
pub fn monitor(form: Form) -> Workload {
    let Suite { net, formulas } = Suite::fixture("dma.pnml");
    let doomed = solve(&net, &formulas[1], &Budget::unlimited());
    let tables = Tables::compile(&net, [("doomed", &doomed)], form).expect("small tables");
    let monitor = Monitor::from_bytes(tables.blob().to_vec().leak(), tables.fingerprint());
    let (monitor, places) = (monitor.expect("a sound blob"), net.places().len());
    let mut markings = generate::markings::<16>(1, 1000, places, 2);
    for (place, capacity) in net.places().filter_map(|p| Some((p.index(), net.capacity(p)?))) {
        markings.iter_mut().for_each(|marking| marking[place] %= capacity + 1);
    }
    workload(markings, move |markings| {
        let verdict = |m: &Vector<16>| monitor.verdict(PropertyId::new(0), &m.counts()[..places]);
        markings.iter().filter(|marking| verdict(marking).expect("an exact set")).count()
    })
}

/// A problem that the paper's plain fixpoints can finish.
pub fn capped_ring() -> Problem {
    let Problem { net, formula } = generate::ring(8, 2);
    Problem { net: generate::with_capacity(&net, 2), formula }
}

pub fn paper_fixpoint() -> Workload {
    workload(capped_ring(), |Problem { net, formula }| Evaluation::<8>::new(net).evaluate(formula))
}

/// How many of `vectors` are above no other, comparing every pair: the inner loop of all set work.
fn count_minimal<V>(
    vectors: impl Iterator<Item = V> + Clone,
    is_at_most: impl Fn(&V, &V) -> bool,
) -> usize {
    let below = |high: &V| vectors.clone().filter(|low| is_at_most(low, high)).count();
    vectors.clone().filter(|vector| below(vector) == 1).count()
}

pub fn minimal<const N: usize>(places: usize) -> Workload {
    workload(generate::markings::<N>(1, 100, places, 3), |vectors| {
        count_minimal(vectors.iter(), |low, high| low.is_at_most(high))
    })
}

/// The same vectors and the same branch-free test, in one buffer, with a length known at run time.
pub fn minimal_of_slices(places: usize) -> Workload {
    let vectors = generate::markings::<64>(1, 100, places, 3);
    let counts: Vec<u32> = vectors.iter().flat_map(|v| &v.counts()[..places]).copied().collect();
    workload((counts, places), |(counts, places)| {
        count_minimal(counts.chunks_exact(*places), |low, high| {
            !low.iter().zip(*high).fold(false, |above, (low, high)| above | (low > high))
        })
    })
}
