//! Sets of markings, and conditions on the values of a family.

use std::io::{self, Write};

use svs::{Domain, Model};
use svs_core::{Bounds, Formula, Unknown};

use super::{SEE_ALL, Text, bounds, spell_count};
use crate::report::{ReportContext, SetAnswer};
use crate::terminal::{Palette, Printable, plural};

/// The characters of one case that are shown without `--all`.
const CASE_LENGTH: usize = 600;

/// A heading names so many varied places at most.
const NAMED: usize = 6;

impl Text {
    pub fn write_solve(
        &self,
        out: &mut impl Write,
        context: ReportContext,
        answer: &SetAnswer,
        count_up_to: Option<u32>,
    ) -> io::Result<()> {
        let ReportContext { model, property, marking, advice, .. } = context;
        let Palette { good, heading, .. } = self.palette;
        writeln!(out, "{heading}{}{heading:#}", Printable(&property.id))?;
        let label = match answer.unknown {
            Some(why) => {
                self.write_reason(out, context, answer, why)?;
                "certain".to_owned()
            }
            None => format!("{good}exact{good:#}"),
        };
        if let Some(quoted) = answer.quoted() {
            let label = format!("{label}, {}", self.family(model, answer));
            self.write_description(out, model, &label, quoted)?;
        } else if answer.unknown.is_none() || !(answer.is_closed || answer.is_unwritten()) {
            self.write_vectors(out, &label, &answer.certain)?;
            answer.possible.iter().try_for_each(|set| self.write_vectors(out, "possible", set))?;
        }
        if let Some(conjecture) = answer.conjecture() {
            writeln!(out, "  conjecture, not proved, that fits all values decided so far:")?;
            writeln!(out, "    {}", self.formula(model, conjecture))?;
        }
        if !answer.least_in_doubt.is_empty() {
            writeln!(out, "  least values in doubt:")?;
            let lines = answer.least_in_doubt.iter().map(|at| self.values(&answer.places, at));
            self.write_list(out, lines, "more value")?;
        }
        if let Some((count, most)) = answer.count.zip(count_up_to) {
            let count = match count {
                Ok(count) if answer.is_closed => spell_count(count),
                Ok(count) => format!("at least {}", spell_count(count)),
                Err(why) => format!("unknown: {}", advice.explain(*why)),
            };
            let most = plural(most as usize, "token");
            writeln!(out, "  markings with up to {most} a place: {count}")?;
        }
        if !answer.varies() {
            match (marking, answer.verdict) {
                (None, _) => writeln!(out, "  the initial marking is above a capacity"),
                (_, Some(holds)) => writeln!(out, "  in the initial marking: {holds}"),
                (_, None) => writeln!(out, "  in the initial marking: unknown"),
            }?;
        }
        self.write_advice(out, context, answer)
    }

    fn write_reason(
        &self,
        out: &mut impl Write,
        ReportContext { advice, .. }: ReportContext,
        answer: &SetAnswer,
        why: Unknown,
    ) -> io::Result<()> {
        let open = self.palette.open;
        if answer.is_closed {
            let why = advice.explain(why);
            writeln!(out, "  {open}solved, but too large to write down{open:#}: {why}")?;
            return writeln!(out, "  counts, plots, verdicts and monitors are exact all the same");
        }
        // Over all markings more time seldom helps, and the advice below says what does.
        let is_hopeless = answer.family.is_none() && why == Unknown::Stopped;
        let why = if is_hopeless { advice.cause(why) } else { advice.explain(why) };
        writeln!(out, "  {open}not exact{open:#}: {why}")?;
        if answer.is_unwritten() && answer.quoted().is_none() {
            writeln!(out, "  what is known so far is too large to write down")?;
        }
        Ok(())
    }

    /// `for any tasks and buffers`, and the like.
    fn family(&self, model: &Model, answer: &SetAnswer) -> String {
        let Some((family, domain)) = answer.family else { return String::new() };
        let names = Vec::from_iter(family.varied().iter().map(|p| &*self.places[p.index()]));
        let mut text = match &names[..] {
            [only] => format!("any {only}"),
            [first @ .., last] if names.len() <= NAMED => {
                format!("any {} and {last}", first.join(", "))
            }
            _ if names.len() == self.places.len() => "any marking".to_owned(),
            _ => format!("any counts in the {} varied places", names.len()),
        };
        if *family.condition() != Formula::True {
            text = format!("{text} with {}", self.formula(model, family.condition()));
        }
        match domain {
            Domain::Values => format!("for {text}"),
            _ => format!("among the markings reached from {text}"),
        }
    }

    fn write_description(
        &self,
        out: &mut impl Write,
        model: &Model,
        label: &str,
        (certain, doubt): (&Formula, Option<&Formula>),
    ) -> io::Result<()> {
        let doubt = doubt.map(|doubt| ("unknown", doubt));
        for (label, formula) in [(label, certain)].into_iter().chain(doubt) {
            writeln!(out, "  {label}:")?;
            let cases = model.display_cases(formula);
            self.write_list(out, cases.iter().map(|case| self.cut_short(case)), "more case")?;
        }
        Ok(())
    }

    fn formula(&self, model: &Model, formula: &Formula) -> String {
        self.cut_short(&model.display_cases(formula).join(" || "))
    }

    fn cut_short(&self, text: &str) -> String {
        let text = Printable(text).to_string();
        match text.char_indices().nth(CASE_LENGTH).filter(|_| !self.all) {
            Some((end, _)) => {
                let end = text[..end].rfind(" &&").unwrap_or(end);
                format!("{} ... ({SEE_ALL})", &text[..end])
            }
            None => text,
        }
    }

    fn write_vectors(&self, out: &mut impl Write, label: &str, set: &[Bounds]) -> io::Result<()> {
        let gloss = if set.is_empty() { " (no marking)" } else { "" };
        writeln!(out, "  {label}: {}{gloss}", plural(set.len(), "vector"))?;
        let lines = set.iter().map(|&vector| {
            let line = self.join(bounds::conjuncts(vector, &self.places), " && ");
            if line.is_empty() { "true".to_owned() } else { line }
        });
        self.write_list(out, lines, "more vector")
    }
}
