//! The flags that turn one marking into a family.

use anyhow::{Context, Result, ensure};
use clap::Args;
use svs::Model;
use svs_core::{Budget, Family, Formula, PlaceId};

use super::LimitArgs;

#[derive(Args)]
#[command(next_help_heading = "Family of markings")]
pub struct FamilyArgs {
    /// Let these places start with any count; a name may hold * and ?
    #[arg(long, value_name = "p,q")]
    vary: Vec<String>,
    /// Take only the counts that meet this condition, such as 'p >= 1 && p <= q'
    #[arg(long, value_name = "FORMULA")]
    given: Vec<String>,
}

impl FamilyArgs {
    /// Whether the command line varies a place. The net's file may too.
    pub fn varies(&self) -> bool {
        !self.vary.is_empty()
    }

    /// The places of `--vary`, or else those that the net's file varies.
    pub fn varied(&self, model: &Model) -> Result<Vec<PlaceId>> {
        if self.vary.is_empty() {
            return Ok(model.varied());
        }
        let lists = self.vary.iter().map(|list| model.places_matching(list).context("--vary"));
        Ok(lists.collect::<Result<Vec<_>>>()?.concat())
    }

    /// `None` if no place varies.
    pub fn read<'a>(&self, model: &'a Model, limits: &LimitArgs) -> Result<Option<Family<'a>>> {
        let varied = self.varied(model)?;
        if varied.is_empty() {
            ensure!(self.given.is_empty(), "--given needs --vary, to say which places may change");
            return Ok(None);
        }
        let mut family = Family::new(model.net(), varied)?;
        if self.vary.is_empty() && model.given() != Formula::True {
            family =
                narrowed(&family, &model.given(), limits).context("the file's initial markings")?;
        }
        for text in &self.given {
            let condition = model.parse_formula(text).context("--given")?;
            family = narrowed(&family, &condition, limits).context("--given")?;
        }
        Ok(Some(family))
    }
}

/// The test for emptiness recurses along the places, so it gets a stack that fits the net.
fn narrowed<'a>(family: &Family<'a>, condition: &Formula, args: &LimitArgs) -> Result<Family<'a>> {
    let narrow = |budget: &Budget| family.clone().given_within(condition.clone(), budget);
    Ok(args.for_preparing().run(family.net(), narrow)??)
}

/// For the commands that can also speak of the markings that a family reaches.
#[derive(Args)]
pub struct ScopeArgs {
    #[command(flatten)]
    pub family: FamilyArgs,
    /// Speak of the markings that are reachable, from the marking or from any of the family
    #[arg(long, help_heading = "Family of markings")]
    pub reachable: bool,
}

impl ScopeArgs {
    /// `None` if the question is about all markings.
    pub fn read<'a>(&self, model: &'a Model, limits: &LimitArgs) -> Result<Option<Family<'a>>> {
        match self.family.read(model, limits)? {
            None if self.reachable => Ok(Some(Family::new(model.net(), [])?)),
            family => Ok(family),
        }
    }
}
