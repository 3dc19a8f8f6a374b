//! A net that is unfolded only as far as its questions need.

use std::path::Path;
use std::time::Duration;

use super::claim::Claim;
use crate::examination::Examination;
use crate::input::{Error, Model, Outlined, Property, Query, ReadOptions};
use crate::unfold::Folded;

/// A net that is read for [`Checking`](crate::Checking) some properties of its initial marking.
///
/// If it is coloured and they name no colour, then colours that nothing tells apart are merged, and
/// there may be verdicts even where the net is too large to unfold. Otherwise it is just a [`Model`].
///
/// ```no_run
/// use std::time::Duration;
/// use svs::{CheckEngine, Checking, Examination, FoldedModel, Limits, ReadOptions};
///
/// let (options, timeout) = (ReadOptions::default(), Duration::from_secs(2));
/// let ask = |model: &svs::Model| Examination::CTLCardinality.properties(model);
/// let (model, properties) = FoldedModel::read("SafeBus-COL-80.tgz", &options, timeout, ask)?;
/// let checking = Checking::of_folded(&model, &properties, CheckEngine::Auto)?;
/// let verdicts = checking.collect(&Limits::default().with_timeout(timeout))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct FoldedModel {
    model: Model,
    pub(in crate::checking) folded: Option<Folded>,
}

impl FoldedModel {
    /// Reads a net as [`Model::read_with`] does, and the properties that `ask` makes of a model. It
    /// is asked again if the net must be unfolded after all.
    ///
    /// `timeout` is the time that each property is going to get. Unfolding takes no longer.
    pub fn read<E: From<Error>>(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        timeout: Duration,
        mut ask: impl FnMut(&Model) -> Result<Vec<Property>, E>,
    ) -> Result<(Self, Vec<Property>), E> {
        let (mut model, outlined) = Outlined::read(path.as_ref(), options)?;
        if let Some(outlined) = outlined {
            match ask(&model) {
                // A fault in the quotient is said again below, of the model's own colours.
                Ok(properties) if properties.iter().all(|property| suits(&model, property)) => {
                    if let Ok(folded) = outlined.fold(timeout, properties.len()) {
                        return Ok((Self { model, folded: Some(folded) }, properties));
                    }
                }
                Ok(_) => {}
                // They may name colours. If they are just wrong, that is said before any unfolding.
                Err(_) => drop(ask(&outlined.names()?)?),
            }
            model = outlined.unfold(timeout)?;
        }
        ask(&model).map(|properties| (model.into(), properties))
    }

    /// The model that the properties speak of. If it stays folded, its net only names the places
    /// and transitions, and has no arcs.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Whether the net stays folded.
    pub fn is_folded(&self) -> bool {
        self.folded.is_some()
    }

    /// Why the net is not unfolded even in part, if that is so. Show this to the user.
    pub fn note(&self) -> Option<String> {
        let refusal = self.folded.as_ref()?.unfolded.as_ref().err()?;
        Some(format!("{}; so only its skeleton and its runs are used", refusal.message))
    }
}

impl From<Model> for FoldedModel {
    fn from(model: Model) -> Self {
        Self { model, folded: None }
    }
}

/// Whether the property means for the outline what it means for the net.
pub fn suits(outline: &Model, property: &Property) -> bool {
    // LoLA's `INITIAL` compares each colour, and this examination only the sums.
    let is_about_sums =
        || Examination::StableMarking.properties(outline).is_ok_and(|own| own.contains(property));
    match &property.query {
        Query::Formula(formula) if !property.uses_initial_marking() || is_about_sums() => {
            Claim::of(&formula.with_initial_marking(outline.net().initial_marking())).is_some()
        }
        Query::UpperBound(_) => true,
        _ => false,
    }
}
