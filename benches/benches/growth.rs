//! How time and peak heap grow with places, set size and token counts, each from a usual size to
//! ten times that. `cargo bench --bench growth` prints the figures and draws `docs/growth.svg`.

use std::time::{Duration, Instant};

use plotters::coord::Shift;
use plotters::prelude::*;
use svs_benches::generate::{self, Problem};
use svs_benches::measure::{CountingAllocator, best_time, heap_use, milliseconds};
use svs_benches::models::in_workspace;
use svs_benches::paper::PaperSet;
use svs_core::{Budget, Formula, Net, Solution, solve, solve_with_vectors};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

type Result = std::result::Result<(), Box<dyn std::error::Error>>;
type Solver = fn(&Net, &Formula, &Budget) -> Solution;

const PATIENCE: Duration = Duration::from_secs(3);

/// Time and peak bytes.
type Cost = (Duration, usize);

/// Two ways to do the same work, at each size.
struct Experiment {
    size: &'static str,
    ways: [&'static str; 2],
    /// `None` where the work was not done within `PATIENCE`.
    costs: Vec<(usize, [Option<Cost>; 2])>,
}

/// `work` says whether it got done.
fn cost(work: impl Fn() -> bool) -> Option<Cost> {
    let (is_done, heap) = heap_use(&work);
    is_done.then(|| (best_time(&work), heap.peak))
}

fn on_both_engines(Problem { net, formula }: Problem) -> [Option<Cost>; 2] {
    let vectors: Solver = match net.places().len() {
        0..=4 => solve_with_vectors::<4>,
        5..=16 => solve_with_vectors::<16>,
        _ => solve_with_vectors::<64>,
    };
    let exactly = |solver: Solver| {
        let start = Instant::now();
        let is_late = || start.elapsed() > PATIENCE;
        solver(&net, &formula, &Budget::unlimited().with_stop(&is_late)).is_exact()
    };
    [vectors, solve].map(|solver| cost(|| exactly(solver)))
}

fn unions(len: usize) -> [Option<Cost>; 2] {
    let sets = [1, 2].map(|seed| generate::set::<8>(seed, len, 8));
    let [a, b] = sets.each_ref().map(|set| PaperSet::new(set.iter()));
    [cost(|| !(&sets[0] | &sets[1]).is_empty()), cost(|| a.union(&b).vectors() > 0)]
}

fn main() -> Result {
    let experiment = |size, ways, usual: usize, run: fn(usize) -> [Option<Cost>; 2]| {
        let costs = [1, 2, 4, 7, 10].map(|times| (times * usual, run(times * usual))).to_vec();
        Experiment { size, ways, costs }
    };
    let engines = ["vectors", "diagram"];
    let experiments = [
        experiment("Places", engines, 4, |places| on_both_engines(generate::line(places))),
        experiment("Vectors a set", ["sweep", "baseline"], 100, unions),
        experiment("Tokens", engines, 4, |n| on_both_engines(generate::ring(3, n as u32))),
    ];

    let path = in_workspace("docs/growth.svg");
    let page = SVGBackend::new(&path, (960, 540)).into_drawing_area();
    page.fill(&WHITE)?;
    let panels = page.split_evenly((2, experiments.len()));
    for (column, experiment) in experiments.iter().enumerate() {
        print(experiment);
        plot(&panels[column], experiment, "Milliseconds", |cost| cost.0.as_secs_f64() * 1e3)?;
        let below = &panels[experiments.len() + column];
        plot(below, experiment, "Peak heap, KB", |cost| cost.1 as f64 / 1e3)?;
    }
    Ok(page.present()?)
}

fn print(Experiment { size, ways: [first, second], costs }: &Experiment) {
    println!("\n| {size} | {first}, ms | {first}, KB | {second}, ms | {second}, KB |");
    println!("|{}", " --- |".repeat(5));
    for (size, costs) in costs {
        let [first, second] = costs.map(|cost| match cost {
            Some((time, bytes)) => format!("{} | {}", milliseconds(time), bytes / 1000),
            None => format!("over {} |", PATIENCE.as_millis()),
        });
        println!("| {size} | {first} | {second} |");
    }
}

fn plot(
    panel: &DrawingArea<SVGBackend, Shift>,
    Experiment { size, ways, costs }: &Experiment,
    unit: &str,
    value: fn(&Cost) -> f64,
) -> Result {
    let values = costs.iter().flat_map(|(_, costs)| costs.iter().flatten().map(value));
    let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
    let mut chart = ChartBuilder::on(panel)
        .margin(12)
        .x_label_area_size(36)
        .y_label_area_size(56)
        .build_cartesian_2d(
            0..costs[costs.len() - 1].0 * 21 / 20,
            (least / 3.0..most * 3.0).log_scale(),
        )?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(*size)
        .y_desc(unit)
        .x_labels(6)
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 14));
    mesh.y_label_formatter(&|value| format!("{}", *value as f32)).draw()?;
    for (way, colour) in [RGBColor(0, 114, 178), RGBColor(213, 94, 0)].into_iter().enumerate() {
        let line = colour.stroke_width(2);
        let points = costs.iter().filter_map(|(size, costs)| Some((*size, value(&costs[way]?))));
        let series = chart.draw_series(LineSeries::new(points, line).point_size(2))?;
        series.label(ways[way]).legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], line));
    }
    let mut legend = chart.configure_series_labels();
    Ok(legend.position(SeriesLabelPosition::LowerRight).label_font(("sans-serif", 14)).draw()?)
}
