//! `--proof`: a folder with the evidence for each answer.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use svs::monitor::Tables;
use svs::{Certificate, Destination, Limits, Property};
use svs_core::proof::Unproved;
use svs_core::{Family, Monitor, Net, PropertyId};

use crate::limits::Advice;
use crate::terminal::Printable;

/// The endings of the files that one formula can have.
const SCRIPT: &str = "smt2";
const TRACE: &str = "trace";

#[derive(clap::Args)]
pub struct ProofArgs {
    /// Write the evidence for the formula at position N, from 0, into this folder: a proof N.smt2
    /// for z3 or cvc5, or N.trace for svs replay
    #[arg(long, value_name = "DIR")]
    proof: Option<PathBuf>,
}

impl ProofArgs {
    pub fn is_asked(&self) -> bool {
        self.proof.is_some()
    }

    /// Makes the folder, and checks each file's path with `destination` before any long work.
    pub fn open(
        &self,
        formulas: usize,
        destination: impl Fn(&Path) -> Result<Destination>,
    ) -> Result<Option<Folder>> {
        let Some(folder) = &self.proof else { return Ok(None) };
        fs::create_dir_all(folder)
            .with_context(|| format!("--proof: cannot make the folder {}", folder.display()))?;
        let file = |position: usize, ending| {
            let path = folder.join(format!("{position}.{ending}"));
            anyhow::Ok((destination(&path)?, path))
        };
        let files = (0..formulas).map(|at| Ok([file(at, SCRIPT)?, file(at, TRACE)?]));
        Ok(Some(Folder { files: files.collect::<Result<Vec<_>>>()?.into_iter() }))
    }
}

/// What stands behind an answer.
pub enum Evidence<'a> {
    Proof(&'a Certificate),
    Trace(Vec<u8>),
    /// Why there is none.
    Lacking(String),
}

impl<'a> Evidence<'a> {
    pub fn of(proof: &'a Result<Certificate, Unproved>, advice: Advice) -> Self {
        match proof {
            Ok(certificate) => Self::Proof(certificate),
            Err(Unproved::Limit(why)) => Self::Lacking(advice.explain(*why)),
            Err(why) => Self::Lacking(why.to_string()),
        }
    }

    /// Why it does not show all that was asked, if it does not.
    pub fn shortfall(&self) -> Option<String> {
        match self {
            Self::Proof(Certificate { open_promises: open @ 1.., .. }) => {
                Some(format!("it leaves out {open} of the promises"))
            }
            Self::Lacking(why) => Some(why.clone()),
            Self::Proof(_) | Self::Trace(_) => None,
        }
    }

    pub fn of_shield(proof: &'a Result<Certificate, Unproved>, advice: Advice) -> Self {
        match proof {
            Err(Unproved::False) => {
                Self::Lacking("a step that cannot be refused can end its verdict of true".into())
            }
            other => Self::of(other, advice),
        }
    }
}

pub struct Folder {
    /// For each formula still to come, its script and its trace.
    files: std::vec::IntoIter<[(Destination, PathBuf); 2]>,
}

impl Folder {
    /// Writes the evidence for the next formula. What an earlier run left for its position goes, so
    /// that it is not taken for this answer's.
    pub fn file(&mut self, evidence: Evidence) -> Result<Filed> {
        let [script, trace] = self.files.next().context("a formula was answered twice")?;
        let mut filed = Filed::default();
        let contents = match &evidence {
            Evidence::Proof(certificate) => {
                filed.obligations = Some(certificate.obligations);
                filed.open_promises = Some(certificate.open_promises).filter(|&open| open > 0);
                [Some(certificate.script.as_bytes()), None]
            }
            Evidence::Trace(text) => [None, Some(&text[..])],
            Evidence::Lacking(why) => {
                filed.reason = Some(why.clone());
                [None, None]
            }
        };
        for ((destination, path), content) in [script, trace].into_iter().zip(contents) {
            if let Some(content) = content {
                destination.write(content)?;
                filed.file = Some(path.display().to_string());
            } else if let Err(cause) = fs::remove_file(&path)
                && cause.kind() != ErrorKind::NotFound
            {
                return Err(cause).with_context(|| format!("cannot remove {}", path.display()));
            }
        }
        Ok(filed)
    }
}

/// The proof of the shield on each property of a monitor for `net`. One without a scope is proved
/// from all markings in which it is true.
pub fn of_shields(
    (net, scope): (&Net, Option<&Family>),
    (tables, properties): (&Tables, &[Property]),
    limits: &Limits,
) -> Result<Vec<Result<Certificate, Unproved>>> {
    let prove = |(id, property): (PropertyId, &Property)| {
        let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint())?;
        if scope.is_none() && monitor.verdict(id, net.initial_marking()) != Some(true) {
            return Ok(Err(Unproved::NoStart));
        }
        let all = Family::new(net, net.without_history().places())?;
        let formula = property.formula().context("a monitor's properties are formulas")?;
        let title = format!("the shield on {} does what it promises.", property.id);
        let (family, shield) = (scope.unwrap_or(&all), (tables.blob(), id));
        Ok(limits
            .run(net, |budget| Certificate::of_shield(family, shield, formula, &title, budget))?)
    };
    (0..).map(PropertyId::new).zip(properties).map(prove).collect()
}

/// What became of an answer's evidence. In JSON it is the field `proof`.
#[derive(Default, Serialize)]
pub struct Filed {
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obligations: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    open_promises: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl Filed {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Some(file) = self.file.as_deref().map(Printable) else {
            return writeln!(out, "  no proof: {}", self.reason.as_deref().unwrap_or_default());
        };
        match (self.obligations, self.open_promises) {
            (None, _) => writeln!(out, "  evidence: {file}, for svs replay"),
            (Some(count), None) => writeln!(out, "  proof: {file}, with {count} obligations"),
            (Some(count), Some(open)) => writeln!(
                out,
                "  proof: {file}, with {count} obligations; it leaves out {open} of the promises"
            ),
        }
    }
}
