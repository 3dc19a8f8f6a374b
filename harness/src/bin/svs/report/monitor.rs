//! What `svs monitor` says of the tables that it wrote.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};
use svs::monitor::{Refusal, Tables, Warning};
use svs::{Model, Property};
use svs_core::{Formula, PropertyId};

use crate::terminal::{Printable, plural};

/// Without `--all`, the text stops after so many transitions, cases of one, and characters of a case.
const MOST_TRANSITIONS: usize = 32;
const MOST_CASES: usize = 6;
const MOST_CHARACTERS: usize = 120;

pub struct Report<'a> {
    pub model: &'a Model,
    pub properties: &'a [Property],
    /// For each property, whether its monitor never says unknown.
    pub exact: &'a [bool],
    pub tables: &'a Tables,
    pub warnings: &'a [Warning],
}

impl Report<'_> {
    fn fingerprint(&self) -> String {
        format!("{:#018x}", self.tables.fingerprint().value())
    }

    pub fn json(&self, out: &mut impl Write) -> io::Result<()> {
        for (number, cost) in self.tables.costs().iter().enumerate() {
            let id = PropertyId::new(number as u32);
            let refusal = |Refusal { transition, cases, .. }| {
                json!({
                    "transition": self.model.net().transition_name(transition),
                    "uncontrollable": self.model.net().is_uncontrollable(transition),
                    "when": cases.map(|cases| self.model.display(&Formula::Or(cases)).to_string()),
                })
            };
            let refusals = self.tables.refusals(id);
            let warnings =
                self.warnings.iter().filter(|w| w.property().is_none_or(|own| own == id));
            let line = json!({
                "id": self.properties[number].id,
                "exact": self.exact[number],
                "flash_bytes": cost.flash_bytes,
                "worst_case_steps": cost.worst_case_steps,
                "total_flash_bytes": self.tables.blob().len(),
                "fingerprint": self.fingerprint(),
                "refusals": refusals.map(|all| all.into_iter().map(refusal).collect::<Value>()),
                "warnings": warnings.map(Warning::to_string).collect::<Value>(),
            });
            writeln!(out, "{line}")?;
        }
        Ok(())
    }

    pub fn text(&self, out: &mut impl Write, file: &Path, all: bool) -> io::Result<()> {
        writeln!(out, "number  flash bytes  worst-case steps  property")?;
        for (number, cost) in self.tables.costs().iter().enumerate() {
            let (bytes, steps) = (cost.flash_bytes, cost.worst_case_steps);
            let id = Printable(&self.properties[number].id);
            let remark = if self.exact[number] { "" } else { " (not exact)" };
            writeln!(out, "{number:>6}  {bytes:>11}  {steps:>16}  {id}{remark}")?;
        }
        let (file, total) = (file.display(), self.tables.blob().len());
        let fingerprint = self.fingerprint();
        writeln!(
            out,
            "wrote {file}: {total} bytes of flash with the net, fingerprint {fingerprint}"
        )?;
        for number in 0..self.properties.len() {
            write!(out, "\nWhile property {number} holds, a shield on it ")?;
            match self.tables.refusals(PropertyId::new(number as u32)) {
                Some(refusals) => self.shield(out, refusals, all)?,
                None => writeln!(out, "may refuse any transition: it is too large to say which.")?,
            }
        }
        Ok(())
    }

    fn shield(&self, out: &mut impl Write, refusals: Vec<Refusal>, all: bool) -> io::Result<()> {
        let net = self.model.net();
        let (leaks, refused): (Vec<_>, Vec<_>) =
            refusals.into_iter().partition(|refusal| net.is_uncontrollable(refusal.transition));
        if refused.is_empty() {
            writeln!(out, "refuses nothing.")?;
        } else {
            let transitions = plural(net.instances().count(), "transition");
            writeln!(out, "refuses only {} of {transitions}:", refused.len())?;
            self.list(out, &refused, all)?;
        }
        if !leaks.is_empty() {
            writeln!(out, "It cannot refuse these, after which the property may not hold:")?;
            self.list(out, &leaks, all)?;
        }
        Ok(())
    }

    fn list(&self, out: &mut impl Write, refusals: &[Refusal], all: bool) -> io::Result<()> {
        let limit = |most| if all { usize::MAX } else { most };
        for Refusal { transition, cases, .. } in refusals.iter().take(limit(MOST_TRANSITIONS)) {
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
                let mut text = self.model.display(case).to_string();
                if let Some((end, _)) = text.char_indices().nth(limit(MOST_CHARACTERS)) {
                    text.truncate(text[..end].rfind(" && ").unwrap_or(end));
                    text += " ... (--all shows the rest)";
                }
                let lead = if index == 0 { " when" } else { "      or when" };
                writeln!(out, "{lead} {}", Printable(&text))?;
            }
            if let more @ 1.. = cases.len().saturating_sub(limit(MOST_CASES)) {
                writeln!(out, "      or in {} (--all shows them)", plural(more, "more case"))?;
            }
        }
        if let more @ 1.. = refusals.len().saturating_sub(limit(MOST_TRANSITIONS)) {
            writeln!(out, "  and {more} more (--all shows them)")?;
        }
        Ok(())
    }
}
