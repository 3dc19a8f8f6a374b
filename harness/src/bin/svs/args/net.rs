//! The flags that say which net is meant.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use svs::{FoldedModel, Model, Property, ReadOptions};
use svs_core::{PlaceId, TransitionKind};

use super::family::{FamilyArgs, ScopeArgs};
use super::{LimitArgs, PlacesBy};
use crate::lists::split_list;
use crate::terminal::{Printable, note};

#[derive(Args)]
pub struct NetArgs {
    /// The net: .svs, PNML, .PNPRO, .tapn, .net, .ndr, .lola, .spec, or a contest folder or .tgz
    pub net: PathBuf,
    /// A value for a constant or a template of the model
    #[arg(short = 'D', long, value_name = "NAME=VALUE", value_parser = parse_definition)]
    define: Vec<(String, String)>,
    /// Counts in place of the file's, for the places named; a name may hold * and ?
    #[arg(long, value_name = "p=3,q=1")]
    marking: Vec<String>,
    /// The most tokens that fit in every place, or in those named
    #[arg(long, value_name = "N|p=N,q=M")]
    capacity: Vec<String>,
    /// Transitions that no shield can refuse, for controllable(...); a name may hold * and ?
    #[arg(long, value_name = "t,u")]
    uncontrollable: Vec<String>,
    /// Transitions in which time passes; no shield refuses them, but a forcible step can come first
    #[arg(long, value_name = "t,u")]
    clock: Vec<String>,
    /// Transitions that the firmware can take before the next step of the clock
    #[arg(long, value_name = "t,u")]
    forcible: Vec<String>,
    /// Count only the runs in which these fire if they stay enabled; a name may hold * and ?
    #[arg(long, value_name = "t,u")]
    fair: Vec<String>,
    /// Count only the runs in which these fire if they are enabled again and again
    #[arg(long, value_name = "t,u")]
    strongly_fair: Vec<String>,
    /// Read a net with priorities or immediate transitions as if it had none
    #[arg(long)]
    ignore_priorities: bool,
    /// Read a timed net without its time; a note says which verdicts still hold
    #[arg(long)]
    ignore_time: bool,
    /// The net to read, of several in a GreatSPN project [default: the first]
    #[arg(long, value_name = "NAME")]
    page: Option<String>,
    /// Whether the notes on the net are shown as warnings.
    #[arg(skip)]
    pub warns: bool,
}

type Counts = BTreeMap<PlaceId, u32>;

impl NetArgs {
    /// For questions about the markings that the net's own reaches.
    pub fn read(&self, order: PlacesBy, limits: Option<&LimitArgs>) -> Result<Model> {
        let (model, tokens, capacities) = self.parts(order, &self.options(true, limits))?;
        changed(model, tokens, capacities)
    }

    /// As [`Self::read`], with the properties that `ask` makes. `None` if a flag changes the net.
    pub fn read_folded(
        &self,
        limits: &LimitArgs,
        ask: impl FnMut(&Model) -> Result<Vec<Property>>,
    ) -> Result<Option<(FoldedModel, Vec<Property>)>> {
        let lists = [&self.marking, &self.capacity, &self.fair, &self.strongly_fair];
        if lists.iter().chain(&self.kinds().map(|(_, lists)| lists)).any(|list| !list.is_empty()) {
            return Ok(None);
        }
        let options = self.options(true, Some(limits));
        let (folded, properties) = FoldedModel::read(&self.net, &options, limits.timeout, ask)?;
        folded.model().notes().iter().chain(&folded.note()).for_each(|text| self.note(text));
        Ok(Some((folded, properties)))
    }

    /// Each kind is also the name of its flag.
    fn kinds(&self) -> [(TransitionKind, &Vec<String>); 3] {
        [
            (TransitionKind::Uncontrollable, &self.uncontrollable),
            (TransitionKind::Clock, &self.clock),
            (TransitionKind::Forcible, &self.forcible),
        ]
    }

    fn note(&self, text: &str) {
        let level = if self.warns { "warning" } else { "note" };
        note(format_args!("{level}: {}: {}", self.net.display(), Printable(text)));
    }

    /// A second reading, without priorities and without notes.
    pub fn read_without_priorities(&self) -> Option<Model> {
        Model::read_with(&self.net, &self.options(true, None).ignore_priorities(true)).ok()
    }

    /// The counts of the varied places play no part, so here a capacity may be below one. It is then
    /// cut to fit, and `false` says that the marking is no longer the file's.
    pub fn read_for_family(
        &self,
        order: PlacesBy,
        family: &FamilyArgs,
        limits: &LimitArgs,
    ) -> Result<(Model, bool)> {
        let options = self.options(!family.varies(), Some(limits));
        self.read_cutting(order, &options, |model| family.varied(model))
    }

    /// [`Self::read_for_family`] if there is a family, and otherwise any place may be cut.
    pub fn read_for_scope(
        &self,
        order: PlacesBy,
        scope: &ScopeArgs,
        limits: &LimitArgs,
    ) -> Result<(Model, bool)> {
        let options = self.options(scope.reachable && !scope.family.varies(), Some(limits));
        self.read_cutting(order, &options, |model| match scope.family.varied(model)? {
            none if none.is_empty() && !scope.reachable => Ok(model.net().places().collect()),
            varied => Ok(varied),
        })
    }

    /// `idle` gives the places whose counts in the file play no part.
    fn read_cutting(
        &self,
        order: PlacesBy,
        options: &ReadOptions,
        idle: impl FnOnce(&Model) -> Result<Vec<PlaceId>>,
    ) -> Result<(Model, bool)> {
        let (model, mut tokens, capacities) = self.parts(order, options)?;
        let given = tokens.len();
        for place in idle(&model)? {
            let count = model.net().initial_marking()[place.index()];
            if let Some(&capacity) = capacities.get(&place).filter(|&&capacity| count > capacity) {
                tokens.entry(place).or_insert(capacity);
            }
        }
        let fits = tokens.len() == given;
        Ok((changed(model, tokens, capacities)?, fits))
    }

    /// What is wrong with a list is said later, when its names are looked up.
    fn options(&self, is_reachable_only: bool, limits: Option<&LimitArgs>) -> ReadOptions {
        let mut options = (ReadOptions::default())
            .ignore_priorities(self.ignore_priorities)
            .ignore_time(self.ignore_time)
            .reachable_only(is_reachable_only);
        if let Some(limits) = limits {
            options = limits.on_reading(options);
        }
        for (name, value) in &self.define {
            options = options.define(name, value);
        }
        if let Some(page) = &self.page {
            options = options.page(page);
        }
        for (lists, is_capacity) in [(&self.marking, false), (&self.capacity, true)] {
            for item in lists.iter().flat_map(|list| split_list(list)) {
                let (place, count) = match item.rsplit_once('=') {
                    Some((place, count)) => (Some(place.trim()), count),
                    None => (None, &*item),
                };
                options = match (place, count.trim().parse()) {
                    (_, Ok(count)) if is_capacity => options.expect_capacity(place, count),
                    (Some(place), Ok(count)) => options.expect_tokens(place, count),
                    _ => options,
                };
            }
        }
        options
    }

    fn parts(&self, order: PlacesBy, options: &ReadOptions) -> Result<(Model, Counts, Counts)> {
        let mut model = Model::read_with(&self.net, options)?;
        if order == PlacesBy::Name {
            model.sort_places_by_name();
        }
        for (kind, lists) in self.kinds() {
            for list in lists {
                let found = model.transitions_matching(list);
                found.and_then(|all| model.set_kind(&all, kind)).context(format!("--{kind}"))?;
            }
        }
        model.notes().iter().for_each(|text| self.note(text));
        for list in &self.fair {
            model.set_fair(&model.transitions_matching(list).context("--fair")?);
        }
        for list in &self.strongly_fair {
            model.set_strongly_fair(&model.transitions_matching(list).context("--strongly-fair")?);
        }
        let tokens = counts(&model, &self.marking, false).context("--marking")?;
        let capacities = counts(&model, &self.capacity, true).context("--capacity")?;
        Ok((model, tokens, capacities))
    }
}

fn parse_definition(text: &str) -> Result<(String, String)> {
    let (name, value) = text.split_once('=').context("expected NAME=VALUE")?;
    Ok((name.trim().into(), value.trim().into()))
}

fn changed(mut model: Model, tokens: Counts, capacities: Counts) -> Result<Model> {
    if !(tokens.is_empty() && capacities.is_empty()) {
        model.change(&Vec::from_iter(tokens), &Vec::from_iter(capacities))?;
    }
    Ok(model)
}

/// Reads lists such as `p=3,q=1`. Where `bare` allows it, a number alone is for all other places.
fn counts(model: &Model, lists: &[String], bare: bool) -> Result<Counts> {
    let number = |text: &str| {
        let why = || anyhow!("`{}` is no count from 0 to {}", text.trim(), u32::MAX);
        text.trim().parse::<u32>().map_err(|_| why())
    };
    let (mut named, mut others) = (Vec::new(), None);
    let items = Vec::from_iter(lists.iter().flat_map(|list| split_list(list)));
    for item in &items {
        if let Some((name, count)) = item.rsplit_once('=') {
            named.push((name.trim(), number(count)?));
        } else {
            ensure!(bare, "expected PLACE=COUNT, found `{item}`");
            ensure!(others.replace(number(item)?).is_none(), "two counts are for all places");
        }
    }
    let mut counts = Counts::from_iter(model.counts(named)?);
    if let Some(count) = others {
        model.net().places().for_each(|place| _ = counts.entry(place).or_insert(count));
    }
    Ok(counts)
}
