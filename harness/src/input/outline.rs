//! A net as it is read before anything is unfolded.

use std::path::Path;
use std::time::{Duration, Instant};

use super::error::{Error, Result};
use super::model::Model;
use super::nets::{self, Extent, ReadOptions};
use super::source::Source;
use crate::unfold::{self, ColouredNet, Folded};

/// The arcs of a net that a checker still gets to know within a second.
const ARCS_A_SECOND: f64 = 400_000.0;

/// Unfolding gets this long however short the timeout.
const LEAST_TIME: Duration = Duration::from_millis(100);

/// What it takes to go on from the *outline* of a coloured net, which is a model with the places,
/// the transitions and the sums of tokens, but no arcs.
pub struct Outlined {
    net: ColouredNet,
    source: Source,
    options: ReadOptions,
}

impl Outlined {
    /// The outline and the rest of the net; or else, for one that cannot stay folded, the model.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<(Model, Option<Self>)> {
        let mut options = options.clone().reachable_only(true);
        let unfold::Options { tokens, capacities, capacity, .. } = &options.unfolding;
        if tokens.is_empty() && capacities.is_empty() && capacity.is_none() {
            options.extent = Extent::Outline;
        }
        options.limit().on(|| {
            let source = Source::open(path, Some("model.pnml"))?;
            let mut reading = source.parse(|text| nets::read(text, &options))?;
            let net = reading.outlined.take();
            let model = Model::new(reading, source.home());
            Ok((model, net.map(|net| Self { net, source, options })))
        })
    }

    fn within(&self, time: Duration) -> ReadOptions {
        let deadline = Instant::now().checked_add(time.max(LEAST_TIME));
        let deadline = deadline.into_iter().chain(self.options.unfolding.deadline).min();
        deadline.into_iter().fold(self.options.clone(), ReadOptions::with_deadline)
    }

    /// The whole unfolding, if it takes no more than the `timeout`.
    pub fn unfold(&self, timeout: Duration) -> Result<Model> {
        self.read_again(self.within(timeout), Extent::Whole)
    }

    /// A model that knows every name that the whole unfolding does, and is quick to make.
    pub fn names(&self) -> Result<Model> {
        self.read_again(self.options.clone(), Extent::Names)
    }

    fn read_again(&self, mut options: ReadOptions, extent: Extent) -> Result<Model> {
        options.extent = extent;
        let reading = self.source.parse(|text| nets::read(text, &options))?;
        Ok(Model::new(reading, self.source.home()))
    }

    /// What serves so many formulas, each with this `timeout`.
    pub fn fold(&self, timeout: Duration, formulas: usize) -> Result<Folded> {
        let mut options = self.within(if formulas > 1 { timeout } else { timeout / 2 }).unfolding;
        options.most_arcs = Some((timeout.max(LEAST_TIME).as_secs_f64() * ARCS_A_SECOND) as u64);
        self.source.parse(|_| Folded::new(&self.net, &options).map_err(Error::from))
    }
}
