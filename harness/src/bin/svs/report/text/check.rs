//! Verdicts, and the runs that show them.

use std::io::{self, Write};

use svs::{Answer, Checked, Examination, Model};
use svs_core::{Ending, Repeat, Trace};

use super::Text;
use crate::report::starved::Starved;
use crate::report::{ReportContext, culprit};
use crate::terminal::{Palette, Printable, shell_word};

impl Text {
    pub fn write_verdict(
        &self,
        out: &mut impl Write,
        context: ReportContext,
        checked: &Checked,
    ) -> io::Result<()> {
        let Palette { good, bad, open, heading } = self.palette;
        let title = Printable(&context.property.id);
        match &checked.answer {
            Ok(answer) => {
                let style = match answer {
                    Answer::Holds(true) => good,
                    Answer::Holds(false) => bad,
                    _ => heading,
                };
                writeln!(out, "{style}{answer:<7}{style:#} {title}")
            }
            Err(why) => {
                let why = context.advice.explain(*why);
                writeln!(out, "{open}UNKNOWN{open:#} {title}\n  {why}")
            }
        }
    }

    /// The witness, and if `is_tracing` the trace or why there is none.
    pub fn write_evidence(
        &self,
        out: &mut impl Write,
        context: ReportContext,
        checked: &Checked,
        is_tracing: bool,
    ) -> io::Result<()> {
        if let Some(witness) = &checked.witness {
            writeln!(out, "  fails for {}", self.values(context.varied, witness))?;
        }
        if let Some((examination, name)) = culprit(context, checked) {
            let name = Printable(&name);
            let has_steps = matches!(&checked.trace, Some(Ok(trace)) if !trace.steps().is_empty());
            match examination {
                Examination::OneSafe => {
                    writeln!(out, "  place {name} can hold more than one token")?
                }
                Examination::StableMarking => {
                    return writeln!(out, "  place {name} keeps its count");
                }
                _ if has_steps => {
                    writeln!(out, "  transition {name} can never fire after this trace")?
                }
                _ => return writeln!(out, "  transition {name} can never fire"),
            }
        }
        match (&checked.trace, &checked.answer) {
            (Some(Ok(trace)), _) => {
                self.write_trace(out, context.model, trace)?;
                let doubt = match checked.is_shortest {
                    None => return Ok(()),
                    Some(Ok(true)) => return writeln!(out, "  no trace is shorter"),
                    Some(Ok(false)) => "that takes one EX, EF, EU, AX or AG of conditions".into(),
                    Some(Err(why)) => context.advice.explain(why),
                };
                writeln!(out, "  not proved to be the shortest: {doubt}")
            }
            (Some(Err(why)), _) => {
                writeln!(out, "  no trace found: {}", context.advice.explain(*why))
            }
            (None, Ok(_)) if is_tracing => writeln!(out, "  no trace: no single run shows this"),
            (None, _) => Ok(()),
        }
    }

    /// What the trace's loop starves, and the flag that rules such a run out.
    pub fn write_starved(
        &self,
        out: &mut impl Write,
        model: &Model,
        starved: Option<&Starved>,
    ) -> io::Result<()> {
        let Some(Starved { transitions, needs_strong }) = starved else { return Ok(()) };
        let names =
            || transitions.iter().map(|&t| Printable(&model.spell_transition(t)).to_string());
        let (when, flag) = if *needs_strong {
            ("again and again", "--strongly-fair")
        } else {
            ("all along", "--fair")
        };
        writeln!(
            out,
            "  this run starves {}, enabled {when} but never fired",
            self.join(names(), ", ")
        )?;
        writeln!(out, "  {flag} {} leaves such runs out", shell_word(&self.join(names(), ",")))
    }

    fn write_trace(&self, out: &mut impl Write, model: &Model, trace: &Trace) -> io::Result<()> {
        let end = self.tokens(model.net().places(), trace.end());
        let is_forced = matches!(trace.ending(), Ending::KeepBroken | Ending::GoalLost(_));
        match (trace.steps(), trace.ending()) {
            ([], Ending::Loop(_)) => writeln!(out, "  trace: starts with {end}")?,
            ([], _) => writeln!(out, "  trace: the initial marking shows it, with {end}")?,
            (steps, ending) => {
                let gloss = if is_forced { " steps that cannot be refused" } else { "" };
                writeln!(out, "  trace:{gloss}")?;
                self.write_steps(out, model, steps)?;
                let verb = if matches!(ending, Ending::Loop(_)) { "comes to" } else { "ends with" };
                writeln!(out, "  {verb} {end}")?;
            }
        }
        match trace.ending() {
            Ending::Dead => writeln!(out, "  there no transition is enabled"),
            Ending::Loop(round) => {
                writeln!(out, "  then repeats for ever:")?;
                self.write_steps(out, model, round)
            }
            Ending::KeepBroken => writeln!(out, "  there what is to be kept is false"),
            Ending::GoalLost(index) => {
                writeln!(out, "  from there no shield can keep goal {} within reach", index + 1)
            }
            _ => Ok(()),
        }
    }

    fn write_steps(&self, out: &mut impl Write, model: &Model, steps: &[Repeat]) -> io::Result<()> {
        let name = |transition| Printable(&model.spell_transition(transition)).to_string();
        let step = |Repeat { transitions, times, .. }: &Repeat| {
            let names = self.join(transitions.iter().copied().map(name), ", ");
            if *times == 1 { names } else { format!("{times} times: {names}") }
        };
        self.write_list(out, steps.iter().map(step), "more step")
    }
}
