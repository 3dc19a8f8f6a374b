//! A cactus plot: how many formulas each tool decides, given so much time for each.

use std::fmt::{self, Write};

use super::Score;
use super::score::Row;

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 440.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 48.0;
const BOTTOM: f64 = HEIGHT - 56.0;

/// The time axis starts at 10 to this power; shorter times are noise.
const LEAST_POWER: i32 = -4;

/// The plot as SVG. No text in it comes from a file, so none needs escaping.
pub fn cactus(score: &Score) -> Result<String, fmt::Error> {
    let sorted = |time: fn(&Row) -> Option<f64>| {
        let mut times: Vec<_> = score.rows.iter().filter_map(time).collect();
        times.sort_by(f64::total_cmp);
        times
    };
    let mut curves = vec![("svs", "#0072b2", sorted(|row| row.time()))];
    if score.has_peer {
        curves.push(("peer", "#d55e00", sorted(|row| row.rival_time())));
    }
    let longest =
        curves.iter().filter_map(|(_, _, times)| times.last().copied()).fold(0.0, f64::max);
    let axes = Axes {
        formulas: score.rows.len().max(1),
        top_power: (longest.log10().ceil() as i32).max(LEAST_POWER + 1),
    };

    let mut svg = String::new();
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">
<title>Formulas decided within a time for each</title>
<rect width="100%" height="100%" fill="white"/>"##
    )?;
    axes.draw(&mut svg)?;

    let consensus = score.rows.iter().filter(|row| row.expected.is_some()).count();
    let (x, dashed) = (axes.x(consensus), r##"stroke="#555" stroke-dasharray="5 4""##);
    writeln!(svg, r#"<path d="M{x:.1} {TOP}V{BOTTOM}" {dashed}/>"#)?;
    for (slot, (name, colour, times)) in curves.iter().enumerate() {
        let stroke = format!(r#"stroke="{colour}" stroke-width="2.5""#);
        let point = |(index, &time)| format!("{:.1},{:.1}", axes.x(index + 1), axes.y(time));
        let mut points: Vec<_> = times.iter().enumerate().map(point).collect();
        points.dedup();
        writeln!(svg, r#"<polyline fill="none" {stroke} points="{}"/>"#, points.join(" "))?;
        if let Some(&last) = times.last() {
            let (x, y) = (axes.x(times.len()), axes.y(last));
            writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="{colour}"/>"#)?;
        }
        legend(&mut svg, slot, &stroke, name, times.len())?;
    }
    legend(&mut svg, curves.len(), dashed, "consensus", consensus)?;
    Ok(svg + "</svg>\n")
}

fn legend(svg: &mut String, slot: usize, stroke: &str, name: &str, count: usize) -> fmt::Result {
    let (x, y) = (LEFT + 150.0 * slot as f64, TOP - 22.0);
    writeln!(svg, r#"<path d="M{x} {y}h24" {stroke}/>"#)?;
    writeln!(svg, r#"<text x="{}" y="{}">{name}: {count}</text>"#, x + 32.0, y + 4.0)
}

struct Axes {
    formulas: usize,
    top_power: i32,
}

impl Axes {
    fn x(&self, count: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * count as f64 / self.formulas as f64
    }

    fn y(&self, seconds: f64) -> f64 {
        let height = (seconds.log10() - f64::from(LEAST_POWER)).max(0.0);
        BOTTOM - (BOTTOM - TOP) * height / f64::from(self.top_power - LEAST_POWER)
    }

    fn draw(&self, svg: &mut String) -> fmt::Result {
        for power in LEAST_POWER..=self.top_power {
            let seconds = 10_f64.powi(power);
            let (x, y, decimals) = (LEFT - 8.0, self.y(seconds), (-power).max(0) as usize);
            writeln!(svg, r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##)?;
            let label = format!("{seconds:.decimals$}");
            writeln!(svg, r#"<text x="{x}" y="{:.1}" text-anchor="end">{label}</text>"#, y + 4.0)?;
        }
        let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let step = steps.find(|step| self.formulas / step <= 8).unwrap_or(1);
        for count in (0..=self.formulas).step_by(step) {
            let (x, y) = (self.x(count), BOTTOM + 20.0);
            writeln!(svg, r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#ddd"/>"##)?;
            writeln!(svg, r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{count}</text>"#)?;
        }
        let (across, down, formulas) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0, self.formulas);
        writeln!(
            svg,
            r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#222"/>
<text x="{across}" y="{}" text-anchor="middle">Formulas decided, of {formulas}</text>
<text transform="translate(16 {down}) rotate(-90)" text-anchor="middle">Seconds for one formula</text>"##,
            HEIGHT - 12.0
        )
    }
}
