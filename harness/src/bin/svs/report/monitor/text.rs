//! The report on a monitor, for a person.

use std::io::{self, Write};
use std::path::Path;

use svs::monitor::{LockOut, Refusal};
use svs_core::{Formula, PropertyId, TransitionId, TransitionKind};

use super::{Report, hexadecimal};
use crate::terminal::{Printable, plural, shell_word};

/// Without `--all`, the text stops after so many transitions, cases of one, and characters of a case.
const MOST_TRANSITIONS: usize = 32;
const MOST_CASES: usize = 6;
const MOST_CHARACTERS: usize = 120;

/// A transition, and the cases in which something is true of it.
type Rule = (TransitionId, Option<Vec<Formula>>);

impl Report<'_> {
    pub fn text(&self, out: &mut impl Write, file: &Path, all: bool) -> io::Result<()> {
        writeln!(out, "number  flash bytes  worst-case steps  property")?;
        for (number, cost) in self.tables.costs().iter().enumerate() {
            let (bytes, steps) = (cost.flash_bytes, cost.worst_case_steps);
            let id = Printable(&self.properties[number].id);
            let remark = if self.exact[number] { "" } else { " (not exact)" };
            writeln!(out, "{number:>6}  {bytes:>11}  {steps:>16}  {id}{remark}")?;
        }
        let (file, total) = (file.display(), self.tables.blob().len());
        let fingerprint = hexadecimal(self.tables.fingerprint().value());
        write!(
            out,
            "wrote {file}: {total} bytes of flash with the net, fingerprint {fingerprint}"
        )?;
        if let Some(digest) = self.tables.digest() {
            write!(out, ", digest {}", hexadecimal(digest.value()))?;
        }
        writeln!(out, "\n")?;
        // That none is uncontrollable must not go unsaid.
        for (kind, own) in
            self.kinds().iter().filter(|it| !it.1.is_empty() || it.0.ends_with("controllable"))
        {
            writeln!(out, "{kind}: {}", Printable(&self.summary(own, all)))?;
        }
        for number in 0..self.properties.len() {
            let id = PropertyId::new(number as u32);
            if let Some(lock_out) = self.tables.lock_out(id) {
                self.lock_out(out, number, lock_out, all)?;
            }
            write!(out, "\nWhile property {number} holds, a shield on it ")?;
            match self.tables.refusals(id) {
                Some(refusals) => self.shield(out, id, refusals, all)?,
                None => writeln!(out, "may refuse any transition: it is too large to say which.")?,
            }
            if let due @ [_, ..] = &self.tables.due(id)[..] {
                writeln!(
                    out,
                    "Before the clock ticks, the first of these that is enabled is due:"
                )?;
                self.list(
                    out,
                    due.iter().map(|due| (due.transition, due.cases.clone())).collect(),
                    all,
                )?;
            }
            self.proofs.get(number).map_or(Ok(()), |filed| filed.write(out))?;
        }
        Ok(())
    }

    /// Their names. A transition with indices stands for its instances, if all are among them.
    fn names(&self, transitions: &[TransitionId]) -> Vec<String> {
        let (net, mut names) = (self.model.net(), Vec::new());
        let bare =
            |t: &TransitionId| self.model.spell_transition(*t).split('[').next().map(str::to_owned);
        for group in transitions.chunk_by(|a, b| bare(a) == bare(b)) {
            let name = bare(&group[0]).filter(|_| group.len() > 1).filter(|name| {
                let is_first = |t: &&TransitionId| net.alternatives(**t).next() == Some(**t);
                self.model
                    .transitions_matching(name)
                    .is_ok_and(|all| all.iter().filter(is_first).eq(group))
            });
            match name {
                Some(name) => names.push(name),
                None => {
                    names.extend(group.iter().map(|&t| self.model.spell_transition(t).into_owned()))
                }
            }
        }
        names
    }

    fn summary(&self, transitions: &[TransitionId], all: bool) -> String {
        match &self.names(transitions)[..] {
            [] => "none".to_owned(),
            names if all || names.len() <= MOST_TRANSITIONS => names.join(", "),
            names => {
                let (first, more) = names.split_at(MOST_TRANSITIONS);
                format!("{} and {} more (--all shows them)", first.join(", "), more.len())
            }
        }
    }

    fn shield(
        &self,
        out: &mut impl Write,
        id: PropertyId,
        refusals: Vec<Refusal>,
        all: bool,
    ) -> io::Result<()> {
        let (net, has_due_steps) = (self.model.net(), !self.tables.due(id).is_empty());
        let rules = refusals.into_iter().map(|refusal| (refusal.transition, refusal.cases));
        let (forced, refused): (Vec<_>, Vec<_>) =
            rules.partition(|rule| net.is_uncontrollable(rule.0));
        let (ticks, leaks): (Vec<_>, Vec<_>) = forced
            .into_iter()
            .partition(|rule| has_due_steps && net.kind(rule.0) == TransitionKind::Clock);
        if refused.is_empty() {
            writeln!(out, "refuses nothing.")?;
        } else {
            let transitions = plural(net.instances().count(), "transition");
            writeln!(out, "refuses only {} of {transitions}:", refused.len())?;
            self.list(out, refused, all)?;
        }
        let headings = [
            "It cannot refuse these, after which the property may not hold:",
            "These steps of the clock would miss a deadline:",
        ];
        for (heading, rules) in
            headings.into_iter().zip([leaks, ticks]).filter(|it| !it.1.is_empty())
        {
            writeln!(out, "{heading}")?;
            self.list(out, rules, all)?;
        }
        Ok(())
    }

    fn lock_out(
        &self,
        out: &mut impl Write,
        number: usize,
        lock_out: LockOut,
        all: bool,
    ) -> io::Result<()> {
        writeln!(
            out,
            "\nIf a fault makes property {number} false, a shield on it can lock the device out:"
        )?;
        if let Some(marking) = lock_out.marking {
            let marked = self.model.net().places().zip(marking).filter(|&(_, tokens)| tokens > 0);
            let counts =
                marked.map(|(place, tokens)| format!("{}={tokens}", self.model.spell_place(place)));
            let counts = Some(Vec::from_iter(counts).join(", ")).filter(|text| !text.is_empty());
            writeln!(
                out,
                "  it refuses each way back from {}",
                Printable(&shortened(counts.unwrap_or("no tokens".into()), ", ", all))
            )?;
        }
        let steps = shell_word(&self.names(&lock_out.recovery).join(","));
        writeln!(out, "  --recovery {} would allow the way back", Printable(&steps))
    }

    fn list(&self, out: &mut impl Write, rules: Vec<Rule>, all: bool) -> io::Result<()> {
        let limit = |most| if all { usize::MAX } else { most };
        for (transition, cases) in rules.iter().take(limit(MOST_TRANSITIONS)) {
            let name = self.model.spell_transition(*transition);
            write!(out, "  {}", Printable(&name))?;
            let Some(cases) = cases else {
                writeln!(out, " in some markings, which have no short description")?;
                continue;
            };
            if cases.contains(&Formula::And(Vec::new())) {
                writeln!(out, " always")?;
                continue;
            }
            for (index, case) in cases.iter().take(limit(MOST_CASES)).enumerate() {
                let text = shortened(self.model.display(case).to_string(), " && ", all);
                let lead = if index == 0 { " when" } else { "      or when" };
                writeln!(out, "{lead} {}", Printable(&text))?;
            }
            if let more @ 1.. = cases.len().saturating_sub(limit(MOST_CASES)) {
                writeln!(out, "      or in {} (--all shows them)", plural(more, "more case"))?;
            }
        }
        if let more @ 1.. = rules.len().saturating_sub(limit(MOST_TRANSITIONS)) {
            writeln!(out, "  and {more} more (--all shows them)")?;
        }
        Ok(())
    }
}

/// Unless `all` is wanted, long text ends before a `separator`.
pub fn shortened(mut text: String, separator: &str, all: bool) -> String {
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS).filter(|_| !all) {
        text.truncate(text[..end].rfind(separator).unwrap_or(end));
        text += " ... (--all shows the rest)";
    }
    text
}
