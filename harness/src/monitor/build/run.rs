//! What a [`Build`] does: reading, solving, compiling, and telling cargo.

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{env, fs};

use svs_core::{Budget, Family, Formula, PlaceId, Unknown};

use super::{Build, BuildError, Source};
use crate::input::{Model, Property, Query, ReadOptions};
use crate::monitor::{Form, TableError, Tables, net_with_history};
use crate::{Limits, stack};

impl Build {
    /// Writes the Rust module. A relative path is within cargo's `OUT_DIR`.
    pub fn write_rust(&self, file: impl AsRef<Path>) -> Result<(), BuildError> {
        let module = self.tables()?.to_rust();
        let path = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join(file);
        let mut draft = path.clone().into_os_string();
        draft.push(format!(".{}.draft", std::process::id()));
        fs::write(&draft, module).and_then(|()| fs::rename(&draft, &path)).map_err(|error| {
            let _ = fs::remove_file(&draft);
            BuildError::Write(path, error)
        })
    }

    /// Solves the properties and compiles them, for a C header or a blob.
    pub fn tables(&self) -> Result<Tables, BuildError> {
        watch(&self.net);
        let capacities = self.capacities.iter().map(|(place, most)| (place.as_str(), *most));
        let expect =
            |options: ReadOptions, (place, most)| options.expect_capacity(Some(place), most);
        let options = self
            .defines
            .iter()
            .fold(self.options.clone(), |all, (name, n)| all.define(name, &n.to_string()));
        let options = options.reachable_only(self.reachable && self.varied.is_empty());
        let mut model = Model::read_with(&self.net, &capacities.clone().fold(options, expect))?;
        model.change(&[], &model.counts(capacities)?)?;
        for (kind, list) in &self.kinds {
            model.set_kind(&model.transitions_matching(list)?, *kind)?;
        }
        for list in &self.recovery {
            model.set_recovery(&model.transitions_matching(list)?)?;
        }
        model.notes().iter().for_each(|note| tell_cargo("warning", note));
        let tables = stack::with_size(stack::for_net(model.net()), || self.compile(&model));
        tables.map_err(|error| BuildError::Tables(TableError::Thread(error)))?
    }

    fn compile(&self, model: &Model) -> Result<Tables, BuildError> {
        let (net, family) = (model.net(), self.family(model)?);
        let formulas = self.formulas(model, family.as_ref().map_or(&[], Family::varied))?;
        let names = formulas.iter().map(|(name, _)| name.as_str());
        let time = self.timeout.saturating_mul(formulas.len().try_into().unwrap_or(u32::MAX));
        let mut limits =
            Limits::default().with_timeout(self.timeout).with_memory(self.memory as u64);
        limits.deadline = Instant::now().checked_add(time);
        let history =
            net_with_history(net, family.as_ref(), formulas.iter().map(|f| &f.1), &limits);
        let history = history.map_err(BuildError::Tables)?;
        let net = history.as_ref().unwrap_or(net);
        let tables = if let Some(family) = family.map(|family| family.over(net)) {
            let solutions = self.solve(&formulas, |formula, budget| {
                let solution = family.solve_for_monitor(formula, budget);
                (solution.unknown(), solution)
            })?;
            Tables::compile_scoped_within(&family, names.zip(&solutions), Form::Auto, &limits)
        } else {
            let solutions = self.solve(&formulas, |formula, budget| {
                let solution = svs_core::solve(net, formula, budget);
                (solution.unknown().filter(|_| solution.closed_region().is_none()), solution)
            })?;
            Tables::compile_within(net, names.zip(&solutions), Form::Auto, &limits)
        };
        let tables = tables.map_err(BuildError::Tables)?.with_names_of(model);
        let mut tables = tables.dense(self.dense).narrow(self.narrow);
        let formulas = formulas.iter().map(|(_, formula)| formula);
        if self.digest {
            tables = tables.with_digest(formulas.clone());
        }
        let warnings = tables.warnings(formulas);
        if self.strict && !warnings.is_empty() {
            return Err(BuildError::Strict(warnings));
        }
        let texts = warnings.iter().map(ToString::to_string);
        texts
            .filter(|text| !model.notes().contains(text))
            .for_each(|text| tell_cargo("warning", &text));
        Ok(tables)
    }

    /// `None` if the monitor speaks of all markings. Without `vary`, the file's own family counts.
    fn family<'m>(&self, model: &'m Model) -> Result<Option<Family<'m>>, BuildError> {
        let (mut varied, mut conditions) = (Vec::new(), Vec::new());
        if self.varied.is_empty() {
            varied = model.varied();
            conditions.push(model.given());
        }
        for list in &self.varied {
            varied.extend(model.places_matching(list)?);
        }
        if varied.is_empty() && !self.conditions.is_empty() {
            return Err(BuildError::NothingVaries);
        }
        if varied.is_empty() && !self.reachable {
            return Ok(None);
        }
        for text in &self.conditions {
            conditions.push(formula_of(model.parse_property(text)?, &[])?.1);
        }
        let family = Family::new(model.net(), varied);
        let family =
            family.and_then(|family| conditions.into_iter().try_fold(family, Family::given));
        family.map(Some).map_err(BuildError::Family)
    }

    fn formulas(
        &self,
        model: &Model,
        varied: &[PlaceId],
    ) -> Result<Vec<(String, Formula)>, BuildError> {
        // The queries of other tools' files were not written for a monitor.
        let takes_all = self.sources.is_empty() && model.has_own_properties();
        let mut properties = if takes_all { model.saved_queries().all()? } else { Vec::new() };
        for source in &self.sources {
            match source {
                Source::Typed { name, formula } => {
                    let mut property = model.parse_property(formula)?;
                    property.id.clone_from(name);
                    properties.push(property);
                }
                Source::File(file) => {
                    watch(file);
                    properties.extend(model.read_properties(file)?);
                }
                Source::Saved(list) => {
                    properties.extend(model.saved_queries().matching(list)?.all()?)
                }
            }
        }
        properties.into_iter().map(|property| formula_of(property, varied)).collect()
    }

    /// `solver` gives a solution, and before it the reason if its monitor will not be exact.
    fn solve<T>(
        &self,
        formulas: &[(String, Formula)],
        solver: impl Fn(&Formula, &Budget) -> (Option<Unknown>, T),
    ) -> Result<Vec<T>, BuildError> {
        let timeout =
            if self.allow_unknown { Tables::time_for_solving(self.timeout) } else { self.timeout };
        let mut solutions = Vec::new();
        for (name, formula) in formulas {
            let start = Instant::now();
            let late = || start.elapsed() >= timeout;
            let budget = Budget::unlimited().with_memory(self.memory).with_stop(&late);
            let (unknown, solution) = solver(formula, &budget);
            if let Some(why) = unknown {
                if !self.allow_unknown {
                    return Err(BuildError::NotExact(name.clone(), why));
                }
                tell_cargo("warning", &format!("{name:?} is unknown in some markings: {why}"));
            }
            solutions.push(solution);
        }
        Ok(solutions)
    }
}

/// The id and the formula, for the markings that are reached when these places vary.
fn formula_of(property: Property, varied: &[PlaceId]) -> Result<(String, Formula), BuildError> {
    property.fit_for_reached(varied)?;
    match property.query {
        Query::Formula(formula) => Ok((property.id, formula)),
        _ => Err(BuildError::NoFormula(property.id)),
    }
}

fn watch(file: &Path) {
    tell_cargo("rerun-if-changed", &file.to_string_lossy());
}

/// Outside a build script it says nothing. Text from a file cannot start a line of its own.
fn tell_cargo(key: &str, value: &str) {
    if env::var_os("OUT_DIR").is_some() {
        println!("cargo::{key}={}", value.replace(char::is_control, " "));
    }
}
