//! Tables under construction.

use std::sync::Arc;

use svs_core::Net;

use super::{TableError, Tables};
use crate::input::Model;
use crate::monitor::Form;
use crate::monitor::choices::{Choices, has_alternatives};
use crate::monitor::compile::{Allowance, Compiler, Findings, Misfit};
use crate::monitor::indices::Indices;
use crate::monitor::scope::Scope;
use crate::stack;

/// Tables to which properties are still being added.
pub(super) struct Draft<'n> {
    net: &'n Net,
    compiler: Compiler<'n>,
    names: Vec<String>,
    findings: Vec<Findings>,
}

impl<'n> Draft<'n> {
    pub(super) fn new(
        net: &'n Net,
        form: Form,
        is_scoped: bool,
        allowance: &Arc<Allowance>,
    ) -> Result<Self, TableError> {
        if net.places().len().max(net.transitions().len()) > u16::MAX.into() {
            return Err(TableError::TooLarge);
        }
        let compiler = Compiler::new(net, form, is_scoped, allowance.clone());
        Ok(Self { net, compiler, names: Vec::new(), findings: Vec::new() })
    }

    /// Adds a property that was solved over so many places.
    pub(super) fn add(
        &mut self,
        name: &str,
        places: usize,
        compile: impl FnOnce(&mut Compiler<'n>) -> Result<Findings, Misfit>,
    ) -> Result<(), TableError> {
        if self.names.len() == usize::from(u16::MAX) {
            return Err(TableError::TooLarge);
        }
        if places != self.net.places().len() {
            return Err(TableError::OtherNet(name.to_owned()));
        }
        self.findings.push(compile(&mut self.compiler).map_err(|misfit| match misfit {
            Misfit::TooManyTests => TableError::TooManyTests(name.to_owned()),
            Misfit::SumTooLarge => TableError::SumTooLarge(name.to_owned()),
            Misfit::NoDueSteps => TableError::NoDueSteps(name.to_owned()),
            Misfit::Thread(error) => TableError::Thread(error),
        })?);
        self.names.push(name.to_owned());
        Ok(())
    }

    pub(super) fn finish(self, scope: Option<Scope>) -> Result<Tables, TableError> {
        let Self { net, compiler, mut names, findings } = self;
        let (program, costs) = compiler.finish();
        if !program.fits() {
            return Err(TableError::TooManyTests(names.pop().unwrap_or_default()));
        }
        let unused = findings.iter().flat_map(|found| found.unused.iter().copied()).collect();
        let choices = || stack::with_size(stack::for_net(net), || Choices::of(net, &unused));
        let choices =
            has_alternatives(net).then(choices).transpose().map_err(TableError::Thread)?;
        let own = net.without_history();
        let place_names = Vec::from_iter(own.places().map(|p| net.place_name(p).to_owned()));
        let transition_names =
            Vec::from_iter(net.instances().map(|t| net.transition_name(t).to_owned()));
        let quoted =
            |names: &Vec<String>| names.iter().map(|name| Model::quote(name).into()).collect();
        let tables = Tables {
            net: net.clone(),
            spellings: [&place_names, &transition_names].map(quoted),
            place_names,
            transition_names,
            property_names: names,
            indices: Indices::default(),
            instances: own.instances().collect(),
            blob: Vec::new(),
            digest: None,
            is_dense: false,
            is_narrow: false,
            choices,
            scope,
            program,
            findings,
            of_model: Vec::new(),
            costs,
        };
        Ok(tables.written())
    }
}
