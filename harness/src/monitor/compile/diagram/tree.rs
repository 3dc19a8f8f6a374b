//! The search for tests whose slowest path is short, for a diagram with few paths.
//!
//! Each path of the diagram is a *row*: a span for each level, and a verdict. A question sends each
//! row to the answers that its span allows, and a part whose rows agree needs no more questions.
//! Every marking of a row takes one of those answers, so the tests agree with the diagram.

use super::arrange::{Arranger, target};
use super::cube::Literal;
use super::store::{Diagram, Store};
use crate::monitor::compile::effort::{Limited, Spent};
use crate::monitor::compile::quantity::Question;
use crate::monitor::compile::table::{Map, Target};

/// The most rows, and the most spans of all rows together.
const MOST_ROWS: usize = 4096;
const MOST_SPANS: usize = 1 << 18;
/// So many of the most telling questions are tried for each part.
const BREADTH: usize = 6;

/// A bit for each row.
type Rows = Vec<u64>;

/// One step on the device. It parts a level at one threshold, or if it is quick, at up to two.
struct Step {
    level: u32,
    thresholds: Vec<u32>,
    time: u32,
    /// The rows that may take each answer, from the lowest values up.
    answers: Vec<Rows>,
}

struct Tree<'a, 'b> {
    arranger: &'a mut Arranger<'b>,
    steps: &'a [Step],
    /// The rows of each verdict.
    verdicts: [Rows; 3],
    /// The last tests found for a part, and the most time found too little for it.
    found: Map<Rows, Target>,
    too_little: Map<Rows, u32>,
}

impl Arranger<'_> {
    /// Tests that agree with a diagram. Each is quicker than the one before, and the first takes at
    /// most `time`. The search ends with the store's effort.
    pub(super) fn trees(&mut self, diagram: Diagram, mut time: u32) -> Vec<Target> {
        let (mut rows, mut spans) = (Vec::new(), vec![(0, u32::MAX); self.store.levels]);
        if list_rows(self.store, diagram, &mut spans, &mut rows).is_err() {
            return Vec::new();
        }
        let Ok(steps) = self.steps(diagram, &rows) else { return Vec::new() };
        let verdicts = Diagram::VERDICTS.map(|verdict| select(&rows, |row| row.1 == verdict));
        let (all, (found, too_little)) = (select(&rows, |_| true), Default::default());
        let mut tree = Tree { arranger: self, steps: &steps, verdicts, found, too_little };
        let mut roots = Vec::new();
        while let Ok(Some(root)) = tree.within(&all, time) {
            roots.push(root);
            let Some(less) = tree.arranger.table.time(root).checked_sub(1) else { break };
            time = less;
        }
        roots
    }

    fn steps(&mut self, diagram: Diagram, rows: &[Row]) -> Limited<Vec<Step>> {
        let mut steps = Vec::new();
        for (level, thresholds) in (0..).zip(self.store.thresholds(diagram)) {
            self.store.spend(thresholds.len() * rows.len())?;
            let mut cuts = Vec::new();
            for &threshold in &thresholds[1..] {
                let literal = Literal { level, threshold, is_lower: true };
                if let Question::AtLeast(quantity, before) = self.question(literal) {
                    cuts.push((threshold, self.catalogue.at_least(quantity, before)));
                }
            }
            for group in cuts.chunk_by(|a, b| a.1.is_quick() && b.1.is_quick()) {
                let thresholds: Vec<u32> = group.iter().map(|cut| cut.0).collect();
                let firsts = [0].into_iter().chain(thresholds.iter().copied());
                let lasts = thresholds.iter().map(|next| next - 1).chain([u32::MAX]);
                let answer = |(first, last)| {
                    select(rows, |(spans, _)| {
                        let (least, most) = spans[level as usize];
                        least <= last && first <= most
                    })
                };
                let answers = firsts.zip(lasts).map(answer).collect();
                steps.push(Step { level, thresholds, time: group[0].1.time(), answers });
            }
        }
        Ok(steps)
    }
}

impl Tree<'_, '_> {
    /// Tests for a part that take at most `time`, if any are found.
    fn within(&mut self, part: &Rows, time: u32) -> Limited<Option<Target>> {
        let present = self.verdicts.each_ref().map(|own| common(&[part, own]) > 0);
        if present.iter().filter(|&&is_present| is_present).count() < 2 {
            let only = present.iter().position(|&is_present| is_present).unwrap_or(0);
            return Ok(Some(target(Diagram::VERDICTS[only])));
        }
        if time == 0 || self.too_little.get(part).is_some_and(|&most| time <= most) {
            return Ok(None);
        }
        if let Some(&known) = self.found.get(part).filter(|&&t| self.arranger.table.time(t) <= time)
        {
            return Ok(Some(known));
        }
        self.arranger.store.spend(self.steps.len() * (2 + part.len()))?;
        let size = common(&[part]);
        let mut ranked = Vec::new();
        for step in self.steps.iter().filter(|step| step.time <= time) {
            if step.answers.iter().all(|answer| common(&[part, answer]) < size) {
                let mixtures = step.answers.iter().map(|answer| self.mixture(part, answer));
                ranked.push((mixtures.sum::<f64>() * f64::from(step.time).sqrt(), step));
            }
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, step) in ranked.into_iter().take(BREADTH) {
            if let Some(root) = self.start_with(step, part, time - step.time)? {
                self.found.insert(part.clone(), root);
                return Ok(Some(root));
            }
        }
        self.too_little.insert(part.clone(), time);
        Ok(None)
    }

    /// The information that it takes to tell the verdicts of the rows that take an answer.
    fn mixture(&self, part: &Rows, answer: &Rows) -> f64 {
        let counts = self.verdicts.each_ref().map(|own| f64::from(common(&[part, answer, own])));
        let total: f64 = counts.iter().sum();
        counts.iter().filter(|&&count| count > 0.0).map(|count| count * (total / count).ln()).sum()
    }

    /// Tests that start with a step and then take at most `time`, if any are found.
    fn start_with(&mut self, step: &Step, part: &Rows, time: u32) -> Limited<Option<Target>> {
        let mut order: Vec<_> =
            step.answers.iter().map(|a| self.mixture(part, a)).zip(0..).collect();
        // The most mixed answer goes first, as it is the likeliest to fail.
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut targets = vec![None; order.len()];
        for (_, at) in order {
            let rows: Rows = part.iter().zip(&step.answers[at]).map(|(a, b)| a & b).collect();
            if common(&[&rows]) > 0 {
                let Some(tests) = self.within(&rows, time)? else { return Ok(None) };
                targets[at] = Some(tests);
            }
        }
        // An answer that no row takes may lead anywhere.
        let mut above = None;
        for (at, below) in targets.into_iter().enumerate().rev() {
            above = match (below, above) {
                (Some(below), Some(above)) => {
                    let threshold = step.thresholds[at];
                    let literal = Literal { level: step.level, threshold, is_lower: true };
                    Some(self.arranger.test(literal, above, below)?)
                }
                _ => below.or(above),
            };
        }
        Ok(above)
    }
}

type Row = (Vec<(u32, u32)>, Diagram);

fn list_rows(
    store: &Store,
    diagram: Diagram,
    spans: &mut [(u32, u32)],
    rows: &mut Vec<Row>,
) -> Limited<()> {
    if store.verdicts(diagram) == 0 {
        return Ok(());
    }
    if diagram.is_leaf() {
        rows.push((spans.to_vec(), diagram));
        let fits = rows.len() <= MOST_ROWS && rows.len() * spans.len() <= MOST_SPANS;
        return if fits { Ok(()) } else { Err(Spent) };
    }
    let node = store.get(diagram);
    for (first, last, child) in node.spans() {
        spans[node.level as usize] = (first, last);
        list_rows(store, child, spans, rows)?;
    }
    spans[node.level as usize] = (0, u32::MAX);
    Ok(())
}

fn select(rows: &[Row], is_wanted: impl Fn(&Row) -> bool) -> Rows {
    let word =
        |rows: &[Row]| rows.iter().rfold(0, |word, row| word << 1 | u64::from(is_wanted(row)));
    rows.chunks(64).map(word).collect()
}

/// The number of rows that are in all these sets.
fn common<const N: usize>(sets: &[&Rows; N]) -> u32 {
    (0..sets[0].len()).map(|at| sets.iter().fold(!0, |word, set| word & set[at]).count_ones()).sum()
}
