//! The SVG of a plot. Shades differ in pattern and in mark as well as in colour.

use std::fmt::{self, Display, Formatter};

use super::axis::{Axis, round_numbers};
use super::slice::{Point, Polygon, Slice, rectangle};
use crate::escape::Escaped;

const SIZE: [f64; 2] = [480.0, 320.0];
/// The corner of the plane at which both counts are least.
const ORIGIN: [f64; 2] = [110.0, 400.0];
/// Cells smaller than this get no marks.
const SMALLEST_MARKED: f64 = 9.0;

const HEAD: &str = r##"<svg xmlns="http://www.w3.org/2000/svg" width="660" height="500" viewBox="0 0 660 500" font-family="sans-serif" font-size="13" fill="#222">
<defs>
<pattern id="hatch" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="7" height="7" fill="#fdebc3"/><rect width="2" height="7" fill="#eab04b"/></pattern>
<path id="arrow" d="M3 -1h10v-3.5l8 4.5l-8 4.5v-3.5h-10z"/>
</defs>
<rect width="660" height="500" fill="#fff"/>"##;

#[derive(PartialEq)]
struct Shade {
    name: &'static str,
    fill: &'static str,
    ink: &'static str,
    /// The radius of the dot on each marking.
    dot: f64,
}

const CERTAIN: Shade = Shade { name: "certain", fill: "#a9cdee", ink: "#14508c", dot: 3.0 };
const UNKNOWN: Shade = Shade { name: "unknown", fill: "url(#hatch)", ink: "#a86500", dot: 2.0 };
const FALSE: Shade = Shade { name: "false", fill: "#f5f5f5", ink: "#b5b5b5", dot: 1.2 };
const OUTSIDE: Shade = Shade { name: "outside", fill: "#fff", ink: "#fff", dot: 0.0 };

pub struct Picture<'a> {
    pub title: &'a str,
    pub caption: &'a str,
    pub names: [&'a str; 2],
    pub axes: [Axis; 2],
    pub certain: &'a dyn Slice,
    pub possible: &'a dyn Slice,
    /// The markings that the answer is about, if not all.
    pub scope: Option<&'a dyn Slice>,
    pub marking: Option<Point>,
}

impl Display for Picture<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEAD}\n<title>{}</title>", text(self.title, 1000))?;
        let title = text(self.title, 64);
        writeln!(
            f,
            r#"<text x="330" y="24" text-anchor="middle" font-size="15" font-weight="bold">{title}</text>"#
        )?;
        let caption = text(&self.full_caption(), 90);
        writeln!(f, r##"<text x="330" y="44" text-anchor="middle" fill="#555">{caption}</text>"##)?;
        match self.scope {
            Some(scope) => self.write_slice(f, scope, &FALSE)?,
            None => self.write_polygons(f, &[rectangle(self.corner())], &FALSE, "")?,
        }
        let corner = self.corner();
        let drawn = |slice: &dyn Slice| (slice.polygons(corner), slice.patterned(corner));
        if drawn(self.possible) != drawn(self.certain) {
            self.write_slice(f, self.possible, &UNKNOWN)?;
        }
        self.write_slice(f, self.certain, &CERTAIN)?;
        self.write_marks(f)?;
        self.write_axis(f, 0)?;
        self.write_axis(f, 1)?;
        self.write_legend(f)?;
        writeln!(f, "</svg>")
    }
}

impl Picture<'_> {
    fn cell_size(&self, side: usize) -> f64 {
        SIZE[side] / self.axes[side].counts().len() as f64
    }

    /// The coordinate at which a cell starts.
    fn at(&self, side: usize, cell: f64) -> f64 {
        let along = cell * self.cell_size(side) * [1.0, -1.0][side];
        ((ORIGIN[side] + along) * 100.0).round() / 100.0
    }

    fn place(&self, side: usize, count: f64) -> f64 {
        self.at(side, self.axes[side].position(count))
    }

    fn centre(&self, side: usize, count: u32) -> f64 {
        self.place(side, count.into())
    }

    /// The top right corner, in counts.
    fn corner(&self) -> [f64; 2] {
        self.axes.each_ref().map(Axis::end)
    }

    fn far_edge(&self, side: usize) -> f64 {
        self.at(side, self.axes[side].counts().len() as f64)
    }

    fn shade_of(&self, point: Point) -> &'static Shade {
        match (self.certain.contains(point), self.possible.contains(point)) {
            (true, _) => &CERTAIN,
            (false, true) => &UNKNOWN,
            _ if self.scope.is_some_and(|scope| !scope.contains(point)) => &OUTSIDE,
            (false, false) => &FALSE,
        }
    }

    fn shows_each_marking(&self) -> bool {
        self.axes.iter().all(Axis::shows_each_count)
    }

    /// It starts with what the legend has no room for.
    fn full_caption(&self) -> String {
        let mut parts = Vec::new();
        let counts = self.axes.each_ref().map(Axis::counts);
        let mut points = counts[0].iter().flat_map(|&x| counts[1].iter().map(move |&y| [x, y]));
        if self.scope.is_some_and(|scope| points.any(|point| !scope.contains(point))) {
            parts.push("blank: not asked about");
        }
        if !self.shows_each_marking() && !self.possible.patterned(self.corner()).is_empty() {
            parts.push("pale: a pattern too fine to draw");
        }
        if !self.caption.is_empty() {
            parts.push(self.caption);
        }
        parts.join("; ")
    }

    fn write_slice(&self, f: &mut Formatter<'_>, slice: &dyn Slice, shade: &Shade) -> fmt::Result {
        let patterned = slice.patterned(self.corner());
        if patterned.is_empty() {
            return self.write_polygons(f, &slice.polygons(self.corner()), shade, "");
        }
        if !self.shows_each_marking() {
            self.write_polygons(f, &slice.polygons(self.corner()), shade, "")?;
            return self.write_polygons(f, &patterned, shade, r#" fill-opacity="0.45""#);
        }
        let square = |[x, y]: Point| {
            let shift = |[dx, dy]: [f64; 2]| [f64::from(x) + dx, f64::from(y) + dy];
            rectangle([0.5; 2]).into_iter().map(shift).collect()
        };
        let [across, up] = self.axes.each_ref().map(Axis::last);
        let points = (0..=across).flat_map(|x| (0..=up).map(move |y| [x, y]));
        let squares = Vec::from_iter(points.filter(|&point| slice.contains(point)).map(square));
        self.write_polygons(f, &squares, shade, "")
    }

    /// They make one path, so that no seam shows between them.
    fn write_polygons(
        &self,
        f: &mut Formatter<'_>,
        polygons: &[Polygon],
        Shade { name, fill, .. }: &Shade,
        attributes: &str,
    ) -> fmt::Result {
        write!(f, r#"<path class="{name}" fill="{fill}"{attributes} d=""#)?;
        for polygon in polygons {
            for (number, &[x, y]) in polygon.iter().enumerate() {
                let command = if number == 0 { 'M' } else { 'L' };
                write!(f, "{command}{} {}", self.place(0, x), self.place(1, y))?;
            }
            write!(f, "z")?;
        }
        writeln!(f, r#""/>"#)
    }

    /// A dot on each marking if there is room, and a ring on the given one.
    fn write_marks(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.cell_size(0).min(self.cell_size(1)) >= SMALLEST_MARKED {
            for &x in self.axes[0].counts() {
                for &y in self.axes[1].counts() {
                    let Shade { name, ink, dot, .. } = self.shade_of([x, y]);
                    let (cx, cy) = (self.centre(0, x), self.centre(1, y));
                    let circle = format!(r#"<circle cx="{cx}" cy="{cy}" r="{dot}" fill="{ink}">"#);
                    writeln!(f, "{circle}<title>({x}, {y}): {name}</title></circle>")?;
                }
            }
        }
        self.marking.map_or(Ok(()), |[x, y]| write_ring(f, self.centre(0, x), self.centre(1, y)))
    }

    /// Every so many counts, a round number, so that they are at least `gap` apart.
    fn spaced(&self, side: usize, gap: f64) -> impl Iterator<Item = u32> {
        let step = round_numbers().find(|&step| f64::from(step) * self.cell_size(side) >= gap);
        self.axes[side]
            .counts()
            .iter()
            .copied()
            .step_by(step.map_or(usize::MAX, |step| step as usize))
    }

    fn write_axis(&self, f: &mut Formatter<'_>, side: usize) -> fmt::Result {
        let (axis, other, [left, bottom]) = (&self.axes[side], 1 - side, ORIGIN);
        // From a position along this axis and one across it.
        let point = |along: f64, across: f64| [(along, across), (across, along)][side];
        let line = |along: f64| {
            let (from, to) = (point(along, ORIGIN[other]), point(along, self.far_edge(other)));
            format!("M{} {}L{} {}", from.0, from.1, to.0, to.1)
        };
        writeln!(f, r##"<path d="{}" stroke="#222"/>"##, line(ORIGIN[side]))?;
        if self.cell_size(side) >= SMALLEST_MARKED / 2.0 {
            for cell in axis.breaks() {
                let line = line(self.at(side, cell as f64));
                writeln!(f, r##"<path d="{line}" stroke="#777" stroke-dasharray="3 4"/>"##)?;
            }
        }

        let last = axis.last();
        let gap = [last.to_string().len() as f64 * 8.5 + 8.0, 16.0][side];
        for count in self.spaced(side, gap) {
            let at = self.centre(side, count);
            let (x, y, anchor) =
                [(at, bottom + 18.0, "middle"), (left - 7.0, at + 4.0, "end")][side];
            writeln!(f, r#"<text x="{x}" y="{y:.2}" text-anchor="{anchor}">{count}</text>"#)?;
        }
        let name = text(self.names[side], 30);
        let scale = if axis.breaks().next().is_some() { " (not to scale)" } else { "" };
        let beside = left - 20.0 - last.to_string().len() as f64 * 7.5;
        let (x, y, turn) = [(350.0, 442.0, 0), (beside, 240.0, -90)][side];
        let place = format!(r#"transform="translate({x} {y}) rotate({turn})""#);
        writeln!(f, r#"<text {place} text-anchor="middle" font-size="14">{name}{scale}</text>"#)?;

        if !axis.is_unbounded {
            return writeln!(f, r##"<path d="{}" stroke="#222"/>"##, line(self.far_edge(side)));
        }
        for count in self.spaced(other, 12.0) {
            let shade_at = |along| self.shade_of([[along, count], [count, along]][side]);
            let shade = shade_at(last);
            // A slanted border may cross the line further out, and a pattern may break it.
            let lasts = [u32::MAX - 1, u32::MAX].into_iter().all(|far| shade_at(far) == shade);
            if lasts && [&CERTAIN, &UNKNOWN].contains(&shade) {
                let (x, y) = point(self.far_edge(side), self.centre(other, count));
                write_arrow(f, x, y, turn, shade.ink)?;
            }
        }
        Ok(())
    }

    fn write_legend(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let label = |f: &mut Formatter<'_>, x: f64, words: &str| {
            writeln!(f, r#"<text x="{}" y="479">{words}</text>"#, x + 24.0)
        };
        for (x, Shade { name, fill, .. }) in [(60.0, CERTAIN), (150.0, UNKNOWN), (255.0, FALSE)] {
            writeln!(
                f,
                r##"<rect x="{x}" y="466" width="18" height="18" fill="{fill}" stroke="#999"/>"##
            )?;
            label(f, x, name)?;
        }
        write_arrow(f, 328.0, 475.0, 0, CERTAIN.ink)?;
        label(f, 330.0, "goes on for ever")?;
        if self.marking.is_some() {
            write_ring(f, 494.0, 475.0)?;
            label(f, 485.0, "the marking")?;
        }
        Ok(())
    }
}

fn write_ring(f: &mut Formatter<'_>, x: f64, y: f64) -> fmt::Result {
    writeln!(
        f,
        r##"<circle cx="{x}" cy="{y}" r="7" fill="none" stroke="#c62828" stroke-width="2"/>"##
    )
}

fn write_arrow(f: &mut Formatter<'_>, x: f64, y: f64, turn: i32, ink: &str) -> fmt::Result {
    writeln!(
        f,
        r##"<use href="#arrow" transform="translate({x} {y}) rotate({turn})" fill="{ink}"/>"##
    )
}

/// The user's text, cut to a length and made safe for XML.
fn text(text: &str, length: usize) -> String {
    let shown = |c: char| match c {
        _ if c.is_control() => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    let text = String::from_iter(text.chars().map(shown));
    let dots = if text.chars().count() > length { "…" } else { "" };
    Escaped(&format!("{text:.length$}{dots}")).to_string()
}
