//! `svs check`: does a formula hold in one marking, or in all of a family?

use std::io;

use anyhow::{Result, ensure};
use svs::{Answer, CheckEngine, Checked, Checking, FoldedModel, Model, Property};

use crate::args::{
    self, EngineArgs, FamilyArgs, FormulaArgs, LimitArgs, NetArgs, OutputArgs, PlacesBy,
};
use crate::proofs::{Evidence, ProofArgs};
use crate::report::starved::Starved;
use crate::report::text::Text;
use crate::report::{self, Format, ReportContext, json, mcc};
use crate::status::Status;
use crate::terminal::{Palette, note};

const EXAMPLES: &str = "\
Examples:
  svs check net.pnml 'AG !deadlock' --trace
  svs check net.pnml 'EF done >= 3' --marking jobs=5,done=0
  svs check net.pnml 'AG !deadlock' --vary tasks,buffers --given 'buffers > 2*tasks'
  svs check net.pnml 'controllable(lost == 0)' --uncontrollable 'irq_*' --trace
  svs check model.svs 'A G (alarm == 1 -> F open == 1)' --fair poll --trace
  svs check net.pnml --properties requirements.txt --assert
  svs check net.pnml 'AG lost == 0' --proof proofs && z3 proofs/0.smt2
  svs check net.pnml --examination Liveness
  svs check Kanban-PT-00050.tgz --examination CTLFireability --timeout 2 --format mcc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    net: NetArgs,
    #[command(flatten)]
    formulas: FormulaArgs,
    /// Show a run that explains the verdict, where one run can
    #[arg(long)]
    trace: bool,
    /// As --trace, and prove within the timeout that no trace is shorter
    #[arg(long)]
    shortest_trace: bool,
    /// Exit with status 1 if a formula is false, and 3 if a query of the file is left out
    #[arg(long)]
    assert: bool,
    #[command(flatten)]
    proof: ProofArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    family: FamilyArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Check {
    /// The net stays folded if only verdicts are asked for, of the file's own marking.
    fn read(&self) -> Result<(FoldedModel, Vec<Property>, Status)> {
        let mut status = Status::Done;
        let mut ask = |model: &Model| {
            let properties;
            (properties, status) = self.formulas.read_some(model, self.assert)?;
            Ok(properties)
        };
        let may_fold = !(self.trace || self.proof.is_asked() || self.family.varies())
            && self.engine.engine == CheckEngine::Auto
            && self.output.places_by == PlacesBy::File;
        if may_fold
            && let Some((folded, properties)) = self.net.read_folded(&self.limits, &mut ask)?
        {
            return Ok((folded, properties, status));
        }
        let (model, _) =
            self.net.read_for_family(self.output.places_by, &self.family, &self.limits)?;
        let properties = ask(&model)?;
        Ok((model.into(), properties, status))
    }

    pub fn run(mut self) -> Result<Status> {
        self.limits.share_among(&self.formulas);
        self.trace |= self.shortest_trace;
        let (folded, properties, mut status) = self.read()?;
        let model = folded.model();
        let family = self.family.read(model, &self.limits)?;
        let (limits, advice) = self.limits.after_reading(model.net(), properties.len());
        let format = self.output.format;
        let text = Text::new(model, Palette::of(&io::stdout()), self.output.all);
        let (checking, varied) = match &family {
            Some(family) => {
                ensure!(
                    self.engine.without.is_empty(),
                    "--without is for one marking, not a family"
                );
                (Checking::of_family(family, &properties, self.engine.engine)?, family.varied())
            }
            None => (Checking::of_folded(&folded, &properties, self.engine.engine)?, &[][..]),
        };
        let checking = checking
            .without(&self.engine.without)
            .tracing(self.trace)
            .proving(self.proof.is_asked())
            .minimising(self.shortest_trace);
        let destination = |path: &_| args::destination(path, &self.net, &self.formulas);
        let mut folder = self.proof.open(properties.len(), destination)?;
        let marking = Some(model.net().initial_marking());

        checking.run(&limits, |property, checked| -> Result<()> {
            let context = ReportContext { model, property, marking, varied, advice, proof: None };
            let checked = &checked;
            let filed = folder.as_mut().map(|folder| folder.file(evidence(context, checked)?));
            let filed = filed.transpose()?;
            let context = ReportContext { proof: filed.as_ref(), ..context };
            status = status.max(match checked.answer {
                Ok(Answer::Holds(false)) if self.assert => Status::Refuted,
                Ok(_) => Status::Done,
                Err(_) => Status::Open,
            });
            let starved = Starved::of(model.net(), property, checked, &limits);
            let starved = starved.as_ref();
            report::print(|out| match format {
                Format::Text => text
                    .write_verdict(out, context, checked)
                    .and_then(|()| text.write_evidence(out, context, checked, self.trace))
                    .and_then(|()| text.write_starved(out, model, starved))
                    .and_then(|()| context.write_proof(out)),
                Format::Json => json::write_check(out, context, checked, starved),
                Format::Mcc => mcc::write_check(out, property, checked),
            })?;
            // The contest's lines have no room for a reason, a witness or a trace.
            if format == Format::Mcc {
                if let Err(why) = checked.answer {
                    note(format_args!("{}: {}", property.id, advice.explain(why)));
                }
                let _ = text.write_evidence(&mut io::stderr(), context, checked, self.trace);
                let _ = context.write_proof(&mut io::stderr());
            }
            Ok(())
        })?;
        Ok(status)
    }
}

/// What goes into the folder of `--proof`. A trace is written in full, as `--trace --all` has it.
fn evidence<'a>(context: ReportContext, checked: &'a Checked) -> Result<Evidence<'a>> {
    Ok(match (&checked.proof, &checked.answer) {
        (Some(proof), _) => Evidence::of(proof, context.advice),
        (None, Ok(Answer::Holds(_))) => {
            let (text, mut file) = (Text::new(context.model, Palette::default(), true), Vec::new());
            text.write_verdict(&mut file, context, checked)?;
            text.write_evidence(&mut file, context, checked, true)?;
            Evidence::Trace(file)
        }
        (None, Ok(_)) => Evidence::Lacking("only verdicts have proofs".into()),
        (None, Err(_)) => Evidence::Lacking("there is no verdict".into()),
    })
}
