//! `svs monitor`: solved formulas as tables for firmware.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use clap::ValueEnum;
use svs::monitor::{Form, TableError, Tables, net_with_history};
use svs::{Domain, FamilySolving, Limits, Property, SolveEngine, Solving};
use svs_core::{Family, FamilySolution, Net, Solution, Unknown};

use crate::args::{self, FormulaArgs, LimitArgs, NetArgs, PlacesBy, RecoveryArgs, ScopeArgs};
use crate::limits::Advice;
use crate::proofs::{self, Evidence, ProofArgs};
use crate::report::monitor::Report;
use crate::status::Status;
use crate::terminal::{self, Printable, note};
use crate::{report, system};

const EXAMPLES: &str = "\
Examples:
  svs monitor uart.net 'controllable(lost == 0)' --uncontrollable 'irq_*' --reachable \\
      --strict --emit rust -o src/net.rs
  svs monitor trip.net 'controllable(late < 2, on == 1)' --uncontrollable alarm \\
      --clock tick --forcible stop --recovery stop --reachable --strict --emit c -o trip.h
  svs monitor pool.net 'AG EF idle >= 1' --vary tasks,buffers --emit c --name pool -o pool.h
  svs monitor net.pnml --properties safety.txt --emit bin -o update.bin";

#[derive(Clone, Copy, ValueEnum)]
enum Emit {
    /// A no_std module of constants, for svs-core
    Rust,
    /// One self-contained C99 header
    C,
    /// A blob for updates over the air
    Bin,
}

#[derive(Clone, Copy, ValueEnum)]
enum TableForm {
    /// For each property, the better of the two
    Auto,
    /// A decision diagram
    Diagram,
    /// The symbolic vectors, one after the other
    Vectors,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    /// For a person
    Text,
    /// One object a line
    Json,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Monitor {
    #[command(flatten)]
    net: NetArgs,
    #[command(flatten)]
    formulas: FormulaArgs,
    #[command(flatten)]
    recovery: RecoveryArgs,
    /// What to write
    #[arg(long, value_enum, value_name = "KIND")]
    emit: Emit,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The prefix of the names in a C header [default: the file's name]
    #[arg(long)]
    name: Option<String>,
    /// Write the file even if a formula is not solved exactly; its monitor may say unknown
    #[arg(long)]
    allow_unknown: bool,
    /// Take each warning for an error: write nothing, and exit with 1
    #[arg(long)]
    strict: bool,
    /// Add a digest of the properties, by which a device can tell an update with other ones
    #[arg(long)]
    digest: bool,
    /// Pack the net in a blob or a Rust module: far less flash, and slower steps
    #[arg(long)]
    dense: bool,
    /// Keep a marking in Rust and C in the narrowest integer that the bounds allow
    #[arg(long)]
    narrow: bool,
    /// How the tests of a property are arranged
    #[arg(long, value_enum, default_value = "auto")]
    form: TableForm,
    /// The order of the places in a marking
    #[arg(long, value_enum, default_value_t, value_name = "ORDER")]
    places_by: PlacesBy,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    /// Do not cut the report's long conditions short
    #[arg(long)]
    all: bool,
    /// How sets are held while solving; exact tables do not depend on it
    #[arg(long, value_enum, default_value_t)]
    engine: SolveEngine,
    #[command(flatten)]
    proof: ProofArgs,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The solutions of all properties, in order.
enum Solutions<'a> {
    Everywhere(Vec<Solution>),
    Within(&'a Family<'a>, Vec<FamilySolution>),
}

impl Monitor {
    pub fn run(mut self) -> Result<Status> {
        self.limits.share_among(&self.formulas);
        self.net.warns = true;
        let (mut model, has_marking) =
            self.net.read_for_scope(self.places_by, &self.scope, &self.limits)?;
        if !has_marking {
            const CUT: &str =
                "the initial marking is cut to fit the capacities; set it with --marking";
            note(format_args!("{}: {CUT}", if self.strict { "error" } else { "note" }));
            if self.strict {
                return Ok(Status::Refuted);
            }
        }
        self.recovery.mark(&mut model)?;
        let (properties, family) =
            (self.formulas.read(&model)?, self.scope.read(&model, &self.limits)?);
        let destination = |path: &_| args::destination(path, &self.net, &self.formulas);
        let mut folder = self.proof.open(properties.len(), destination)?;
        let file = destination(&self.output)?;
        let (mut limits, advice) = self.limits.limits(model.net());
        // The formulas pool the time that solving leaves them, for the search for their tables.
        let time = self.limits.timeout.checked_mul(properties.len().try_into()?);
        if let Some(deadline) = time.and_then(|time| Instant::now().checked_add(time)) {
            limits = limits.with_deadline(deadline);
        }
        let formulas = || properties.iter().filter_map(Property::formula);
        let history = match net_with_history(model.net(), family.as_ref(), formulas(), &limits) {
            Err(TableError::Limit(why)) => {
                note(format_args!("keeping the past: {}\nnothing is written", advice.explain(why)));
                return Ok(Status::Open);
            }
            other => other?,
        };
        let net = history.as_ref().unwrap_or(model.net());
        let family = family.map(|family| family.over(net));
        let (solutions, exact) = self.solve(net, &properties, family.as_ref(), &limits, advice)?;
        let is_exact = !exact.contains(&false);
        if !is_exact && !system::interrupted() {
            note(format_args!("note: {}", remedy(family.as_ref())));
        }
        if !is_exact && !self.allow_unknown {
            note("nothing is written; with --allow-unknown the monitor says unknown where it must");
            return Ok(Status::Open);
        }

        let tables = match self.compile(net, &properties, &solutions, &limits) {
            _ if system::interrupted() => {
                note("interrupted; nothing is written");
                return Ok(Status::Open);
            }
            Err(TableError::Limit(why)) => {
                note(format_args!("the search for the tables: {}", advice.explain(why)));
                note("nothing is written");
                return Ok(Status::Open);
            }
            Err(error @ (TableError::TooManyTests(_) | TableError::NoDueSteps(_))) => {
                bail!("{error}; {}", remedy(family.as_ref()))
            }
            other => other?.with_names_of(&model).dense(self.dense).narrow(self.narrow),
        };
        let tables = if self.digest { tables.with_digest(formulas()) } else { tables };
        let warnings = &tables.warnings(formulas());
        if self.strict && !warnings.is_empty() {
            warnings.iter().for_each(|warning| {
                terminal::error(format_args!("{}", Printable(&warning.to_string())))
            });
            note("nothing is written, since --strict takes each warning for an error");
            return Ok(Status::Refuted);
        }
        let proved = if folder.is_some() { &properties[..] } else { &[] };
        let proofs = proofs::of_shields((net, family.as_ref()), (&tables, proved), &limits)?;
        let evidence = Vec::from_iter(proofs.iter().map(|it| Evidence::of_shield(it, advice)));
        for (property, evidence) in properties.iter().zip(&evidence).filter(|_| self.strict) {
            if let Some(why) = evidence.shortfall() {
                terminal::error(format_args!("{}: no whole proof: {why}", Printable(&property.id)));
                note("nothing is written, since --strict wants each proof");
                return Ok(Status::Refuted);
            }
        }
        let stem = || self.output.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        file.write(&match self.emit {
            Emit::Rust => tables.to_rust().into_bytes(),
            Emit::C => tables.to_c(&self.name.clone().unwrap_or_else(stem)).into_bytes(),
            Emit::Bin => tables.blob().to_vec(),
        })?;

        let (model, properties, exact, tables) = (&model, &properties[..], &exact[..], &tables);
        let proofs = &match &mut folder {
            Some(folder) => {
                evidence.into_iter().map(|it| folder.file(it)).collect::<Result<_>>()?
            }
            None => Vec::new(),
        };
        let report = Report { model, properties, exact, tables, warnings, proofs };
        report::print_beside(Some(&file), |out| match self.format {
            ReportFormat::Text => report.text(out, &self.output, self.all),
            ReportFormat::Json => report.json(out),
        })?;
        // The model's notes were shown as it was read.
        for text in
            warnings.iter().map(ToString::to_string).filter(|it| !model.notes().contains(it))
        {
            note(format_args!("warning: {}", Printable(&text)));
        }
        Ok(if is_exact { Status::Done } else { Status::Open })
    }

    /// The solutions, and for each whether its monitor will be exact.
    fn solve<'a>(
        &self,
        net: &Net,
        properties: &[Property],
        family: Option<&'a Family<'a>>,
        limits: &Limits,
        advice: Advice,
    ) -> Result<(Solutions<'a>, Vec<bool>)> {
        let (mut limits, mut exact) = (limits.clone(), Vec::new());
        if self.allow_unknown {
            limits = limits.with_timeout(Tables::time_for_solving(self.limits.timeout));
        }
        let mut judge = |property: &Property, unknown: Option<Unknown>| {
            if let Some(why) = unknown {
                let id = Printable(&property.id);
                note(format_args!("{id}: not exact: {}", advice.explain(why)));
            }
            exact.push(unknown.is_none());
        };
        let solutions = if let Some(family) = family {
            let solving = FamilySolving::new(family, properties, self.engine)?;
            let mut solutions = Vec::new();
            solving.over(Domain::Monitor)?.run(&limits, |property, solved| {
                judge(property, solved.solution.unknown());
                solutions.push(solved.solution);
                anyhow::Ok(())
            })?;
            Solutions::Within(family, solutions)
        } else {
            let mut solutions = Vec::new();
            Solving::new(net, properties, self.engine)?.run(&limits, |property, solved| {
                // A closed region is exact. Only its canonical form is missing, and no table needs it.
                let solution = solved.solution;
                judge(property, solution.unknown().filter(|_| solution.closed_region().is_none()));
                solutions.push(solution);
                anyhow::Ok(())
            })?;
            Solutions::Everywhere(solutions)
        };
        Ok((solutions, exact))
    }

    fn compile(
        &self,
        net: &Net,
        properties: &[Property],
        solutions: &Solutions<'_>,
        limits: &Limits,
    ) -> Result<Tables, TableError> {
        let form = match self.form {
            TableForm::Auto => Form::Auto,
            TableForm::Diagram => Form::Diagram,
            TableForm::Vectors => Form::Vectors,
        };
        let names = properties.iter().map(|property| property.id.as_str());
        match solutions {
            Solutions::Everywhere(all) => Tables::compile_within(net, names.zip(all), form, limits),
            Solutions::Within(family, all) => {
                Tables::compile_scoped_within(family, names.zip(all), form, limits)
            }
        }
    }
}

/// What makes a monitor easier to solve, and smaller.
fn remedy(family: Option<&Family<'_>>) -> &'static str {
    match family {
        None => {
            "this monitor speaks of all markings, even those that cannot occur; try --reachable, \
             or --vary with the places whose initial counts may differ"
        }
        Some(family) if family.varied().is_empty() => {
            "try a --capacity for places that grow without end, smaller initial counts, or a \
             simpler formula"
        }
        Some(_) => "try fewer places in --vary, or bound them, as in --given 'p <= 8'",
    }
}
