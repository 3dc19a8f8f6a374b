//! A net and its solved properties, ready to be written in any of the three forms.

mod draft;
mod error;
mod findings;
mod options;

use std::sync::Arc;
use std::time::Duration;

use svs_core::{Digest, Family, FamilySolution, Fingerprint, Net, Solution, TransitionId};

use super::choices::Choices;
use super::compile::program::Program;
use super::compile::{Allowance, Cost, Findings};
use super::indices::Indices;
use super::names::Group;
use super::scope::Scope;
use super::{Form, blob, c, rust};
use crate::input::Model;
use crate::{Limits, stack};
use draft::Draft;

pub use error::TableError;
pub use findings::{Due, LockOut, Refusal};

/// The tables of a monitor.
///
/// ```
/// use svs::monitor::{Form, Tables};
/// use svs_core::{Budget, Formula, Monitor, Net, PropertyId};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 0), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let net = net.build()?;
/// let solution = svs_core::solve(&net, &Formula::ef(q.at_least(3)), &Budget::unlimited());
///
/// let tables = Tables::compile(&net, [("can fill", &solution)], Form::Auto)?;
/// let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint())?;
/// assert_eq!(monitor.verdict(PropertyId::new(0), &[4, 1]), Some(true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tables {
    pub(super) net: Net,
    pub(super) scope: Option<Scope>,
    pub(super) place_names: Vec<String>,
    /// Of each transition as the monitor numbers them.
    pub(super) transition_names: Vec<String>,
    /// The same places and transitions as a formula spells them.
    pub(super) spellings: [Vec<String>; 2],
    pub(super) indices: Indices,
    /// The first alternative of each transition.
    instances: Vec<TransitionId>,
    pub(super) choices: Option<Choices>,
    pub(super) property_names: Vec<String>,
    pub(super) program: Program,
    pub(super) findings: Vec<Findings>,
    /// The model's notes, and the warnings about places and transitions that no run uses.
    pub(super) of_model: Vec<String>,
    pub(super) digest: Option<Digest>,
    pub(super) is_dense: bool,
    is_narrow: bool,
    costs: Vec<Cost>,
    blob: Vec<u8>,
}

impl Tables {
    /// Compiles named solutions of `net`. Where a solution is not exact, its monitor says unknown,
    /// unless it has a [closed region](Solution::closed_region).
    ///
    /// The search for small, fast tables has a fixed effort: at most a few seconds and some 200 MB
    /// for each property. The same input gives the same tables.
    pub fn compile<'a>(
        net: &Net,
        properties: impl IntoIterator<Item = (&'a str, &'a Solution)>,
        form: Form,
    ) -> Result<Self, TableError> {
        Self::everywhere(net, properties.into_iter().collect(), form, Allowance::unlimited())
    }

    /// As [`compile`](Self::compile), within limits. The properties pool their time.
    ///
    /// The limits never change the tables of exact solutions: the result is that of `compile`, or
    /// [`TableError::Limit`]. A solution that is not exact depends on limits already, so with one
    /// of those the best tables found by then are taken.
    pub fn compile_within<'a>(
        net: &Net,
        properties: impl IntoIterator<Item = (&'a str, &'a Solution)>,
        form: Form,
        limits: &Limits,
    ) -> Result<Self, TableError> {
        let properties: Vec<_> = properties.into_iter().collect();
        let sets = properties.iter().flat_map(|(_, solution)| {
            [solution.certain()].into_iter().chain(solution.unknown().map(|_| solution.possible()))
        });
        let bounds: usize = sets.flat_map(|set| set.iter()).map(|v| 1 + v.exclude().len()).sum();
        let taken = bounds * size_of_val(net.initial_marking());
        let allowance = Allowance::of(limits, net, properties.len(), taken);
        Self::everywhere(net, properties, form, allowance)
    }

    fn everywhere(
        net: &Net,
        properties: Vec<(&str, &Solution)>,
        form: Form,
        allowance: Arc<Allowance>,
    ) -> Result<Self, TableError> {
        let is_exact = properties.iter().all(|(_, s)| s.is_exact() || s.closed_region().is_some());
        within(&allowance, is_exact, || {
            let mut draft = Draft::new(net, form, false, &allowance)?;
            for (name, solution) in properties {
                draft.add(name, solution.certain().places(), |compiler| compiler.add(solution))?;
            }
            draft.finish(None)
        })
    }

    /// Compiles the named results of [`Family::solve_for_monitor`] on this family. The monitor is
    /// right in each marking that the family reaches. Elsewhere its verdicts mean nothing, and that
    /// freedom makes the tables small.
    ///
    /// A tracker starts from the net's initial marking. If the family lacks that, it starts from
    /// one of the family's least, and there is a [warning](Self::warnings).
    pub fn compile_scoped<'a>(
        family: &Family<'_>,
        properties: impl IntoIterator<Item = (&'a str, &'a FamilySolution)>,
        form: Form,
    ) -> Result<Self, TableError> {
        Self::scoped(family, properties.into_iter().collect(), form, Allowance::unlimited())
    }

    /// As [`compile_scoped`](Self::compile_scoped), within limits as for
    /// [`compile_within`](Self::compile_within).
    pub fn compile_scoped_within<'a>(
        family: &Family<'_>,
        properties: impl IntoIterator<Item = (&'a str, &'a FamilySolution)>,
        form: Form,
        limits: &Limits,
    ) -> Result<Self, TableError> {
        let properties: Vec<_> = properties.into_iter().collect();
        let allowance = Allowance::of(limits, family.net(), properties.len(), 0);
        Self::scoped(family, properties, form, allowance)
    }

    fn scoped(
        family: &Family<'_>,
        properties: Vec<(&str, &FamilySolution)>,
        form: Form,
        allowance: Arc<Allowance>,
    ) -> Result<Self, TableError> {
        within(&allowance, properties.iter().all(|(_, solution)| solution.is_exact()), || {
            let mut draft = Draft::new(family.net(), form, true, &allowance)?;
            let scope =
                stack::with_size(stack::for_net(family.net()), || Scope::of(family, &allowance));
            let mut scope = scope.map_err(TableError::Thread)??;
            for (name, solution) in properties {
                draft.add(name, solution.places().len(), |compiler| {
                    compiler.add_scoped(solution, &mut scope.bounds)
                })?;
            }
            draft.finish(Some(scope))
        })
    }

    /// The part of a formula's time to solve it in, if an open solution is to be compiled too.
    pub fn time_for_solving(timeout: Duration) -> Duration {
        timeout - (timeout / 4).min(Duration::from_secs(5))
    }

    /// Calls places and transitions by their names in `model`, in place of their ids. A model of
    /// another net changes nothing.
    #[must_use]
    pub fn with_names_of(mut self, model: &Model) -> Self {
        let net = model.net();
        if net == self.net.without_history() {
            self.place_names = net.places().map(|p| model.place_name(p).into()).collect();
            self.transition_names =
                net.instances().map(|t| model.transition_name(t).into()).collect();
            self.spellings = [
                net.places().map(|p| model.spell_place(p).into()).collect(),
                net.instances().map(|t| model.spell_transition(t).into()).collect(),
            ];
            let number = |plain| self.transition(TransitionId::new(plain)).index() as u32;
            self.indices = Indices::of(&model.names().places, &model.names().transitions, number);
            let varied = self.scope.as_ref().map_or(model.varied(), |scope| scope.varied.clone());
            self.of_model = [model.notes(), &crate::dead::warnings(model, &varied)].concat();
        }
        self
    }

    /// The monitor's id for a transition of the net. They differ only where some transition has
    /// [alternatives](Net::alternatives), which are one transition to a monitor.
    pub fn transition(&self, transition: TransitionId) -> TransitionId {
        let after = self.instances.partition_point(|&first| first <= transition);
        TransitionId::new(after.saturating_sub(1) as u32)
    }

    /// What each property costs, in order.
    pub fn costs(&self) -> &[Cost] {
        &self.costs
    }

    /// What [`Monitor::from_bytes`](svs_core::Monitor::from_bytes) asks for.
    pub fn fingerprint(&self) -> Fingerprint {
        let family = self.scope.as_ref().map(|scope| (&scope.varied[..], &scope.condition));
        blob::fingerprint(&self.net, family)
    }

    /// The blob. Its length is the flash that the tables take, the net included.
    pub fn blob(&self) -> &[u8] {
        &self.blob
    }

    /// A `no_std` Rust module of constants.
    pub fn to_rust(&self) -> String {
        rust::module(self)
    }

    /// A C99 header, in which each function starts with `name`.
    pub fn to_c(&self, name: &str) -> String {
        c::header(self, name)
    }

    /// The model's transition for one of the net that was compiled, which may keep the past.
    pub(super) fn own(&self, transition: TransitionId) -> TransitionId {
        if self.net.bits().len() == 0 { transition } else { self.net.origin(transition) }
    }

    /// Where the verdicts are right, as lines for a comment.
    pub(super) fn scope_in_words(&self) -> &'static [&'static str] {
        match &self.scope {
            None => &["It speaks of all markings."],
            Some(scope) if scope.varied.is_empty() => &[
                "It is right in each marking that the net reaches from its initial one. In any other",
                "marking its verdicts mean nothing.",
            ],
            Some(_) => &[
                "It is right in each marking that the net reaches from the family of initial markings",
                "that it was made for. In any other marking its verdicts mean nothing.",
            ],
        }
    }

    pub(super) fn groups(&self) -> [Group<'_>; 3] {
        let group = |one, many, id, initial, names, indexed| Group {
            one,
            many,
            id,
            initial,
            names,
            indexed,
        };
        let Indices { places, transitions, .. } = &self.indices;
        [
            group("place", "places", "PlaceId", 'P', &self.place_names, places),
            group(
                "transition",
                "transitions",
                "TransitionId",
                'T',
                &self.transition_names,
                transitions,
            ),
            group("property", "properties", "PropertyId", 'F', &self.property_names, &[]),
        ]
    }
}

/// The result of `compile`, unless a limit has kept it from being the usual one.
fn within(
    allowance: &Allowance,
    is_exact: bool,
    compile: impl FnOnce() -> Result<Tables, TableError>,
) -> Result<Tables, TableError> {
    let tables = compile();
    match allowance.exceeded() {
        Some(why) if is_exact || tables.is_err() => Err(TableError::Limit(why)),
        _ => tables,
    }
}
