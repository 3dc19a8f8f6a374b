//! The queries that come with a net. They are parsed only when asked for, so that a faulty one
//! does not stop the net from being read.

use svs_core::Formula;

use super::context::{Context, NamedNet};
use super::path::Logic;
use super::{Property, Query, contest, join, lola, typed};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::patterns;
use crate::input::range::Range;

/// The queries that a net's file holds. See [`Model::saved_queries`](crate::Model::saved_queries).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SavedQueries {
    /// Those that can be checked, in the file's order.
    pub properties: Vec<Property>,
    /// For each of the others, why not. Show these to the user.
    pub notes: Vec<String>,
    /// The id for each note.
    left_out: Vec<String>,
}

impl SavedQueries {
    fn add(&mut self, id: &str, property: Result<Property>) {
        match property {
            Ok(property) => self.properties.push(property),
            Err(error) => {
                self.notes.push(format!("the query {} is left out: {error}", Quoted(id)));
                self.left_out.push(id.into());
            }
        }
    }

    /// The properties, unless one is left out.
    pub(crate) fn all(self) -> Result<Vec<Property>> {
        match self.notes.into_iter().next() {
            Some(note) => Err(Error::new(ErrorKind::Unsupported, note)),
            None => Ok(self.properties),
        }
    }

    /// Those that a list such as `safe,shield_*` names, in its order. The list is as for
    /// [`Model::places_matching`](crate::Model::places_matching).
    pub fn matching(&self, list: &str) -> Result<Self> {
        let ids = self.properties.iter().map(|property| &property.id).chain(&self.left_out);
        let mut chosen = Self::default();
        for position in patterns::select_properties(list, &ids.collect::<Vec<_>>())? {
            if let Some(other) = position.checked_sub(self.properties.len()) {
                chosen.notes.extend(self.notes.get(other).cloned());
                chosen.left_out.push(self.left_out[other].clone());
            } else {
                chosen.properties.push(self.properties[position].clone());
            }
        }
        Ok(chosen)
    }
}

/// A `<query>` of TAPAAL's.
#[derive(Clone, Debug)]
pub struct TapaalQuery {
    pub name: String,
    /// `CTL`, `LTL`, `SMC` and so on; empty in older files.
    pub logic: String,
    pub is_active: bool,
    /// The `<formula>` element or, in older files, the formula as text.
    pub formula: String,
}

/// The queries as a file has them.
#[derive(Clone, Debug, Default)]
pub enum Saved {
    #[default]
    None,
    Tapaal {
        queries: Vec<TapaalQuery>,
        is_game: bool,
        is_timed: bool,
    },
    /// The text from `FORMULA` on.
    Lola(String),
    /// The name and the text of each formula, in our own grammar.
    Typed(Vec<(String, String)>),
    /// mist's targets, each a conjunction.
    Targets(Vec<Vec<Range>>),
}

impl Saved {
    /// The ranges that speak of places by position. The other formats use names.
    pub fn ranges_mut(&mut self) -> impl Iterator<Item = &mut Range> {
        let targets = if let Self::Targets(targets) = self { &mut targets[..] } else { &mut [] };
        targets.iter_mut().flatten()
    }

    /// `admit` may change a property for what the rest of the model says.
    pub fn parse(
        &self,
        net: NamedNet<'_>,
        admit: impl Fn(Property) -> Property + Sync,
    ) -> SavedQueries {
        let read = net.read(|context| {
            let mut all = SavedQueries::default();
            self.each(context, |id, property| {
                all.add(id, property.map(&admit));
            });
            Ok(all)
        });
        read.unwrap_or_else(|error| {
            let notes = vec![format!("the saved queries are left out: {error}")];
            SavedQueries { notes, ..SavedQueries::default() }
        })
    }

    fn each(&self, context: &Context<'_>, mut add: impl FnMut(&str, Result<Property>)) {
        match self {
            Self::None => {}
            Self::Tapaal { queries, is_game, is_timed } => {
                for query in queries {
                    let parsed = query.parse(*is_game, *is_timed, context);
                    add(&query.name, parsed.map(|parsed| Property::new(&query.name, parsed)));
                }
            }
            Self::Lola(text) => {
                lola::entries(text, context).for_each(|entry| add(&entry.id, entry.property));
            }
            Self::Typed(formulas) => {
                for (name, text) in formulas {
                    add(name, typed::parse(text, context).map(|query| Property::new(name, query)));
                }
            }
            Self::Targets(targets) => {
                let each =
                    targets.iter().map(|ranges| join(Formula::And, Range::comparisons(ranges)));
                let is_safe = Formula::ag(!join(Formula::Or, each.collect()));
                let id = "AG !target";
                add(id, Ok(Property::new(id, Query::Formula(is_safe))));
            }
        }
    }
}

impl TapaalQuery {
    fn parse(&self, is_game: bool, is_timed: bool, context: &Context<'_>) -> Result<Query> {
        if !self.is_active {
            return Err(Error::invalid("it is switched off in the file"));
        }
        let logic = match self.logic.as_str() {
            "" | "CTL" | "Default" => Logic::Ctl,
            "LTL" => Logic::Ltl,
            other => {
                return Err(Error::invalid(format!(
                    "it is in {}, not in CTL or LTL",
                    Quoted(other)
                )));
            }
        };
        if is_game {
            return Err(contest::game("it asks for a controller"));
        }
        let query = match self.formula.trim().split_at_checked(2) {
            _ if self.formula.starts_with('<') => {
                contest::read_saved(&self.formula, logic, context)
            }
            _ if logic == Logic::Ltl => Err(Error::invalid("it is in `LTL`, but has no <formula>")),
            // The one operator of the older syntax reaches to the end.
            Some((operator @ ("EF" | "EG" | "AF" | "AG"), operand))
                if !operand.starts_with(typed::is_word_character) =>
            {
                typed::parse(&format!("{operator} ({operand})"), context)
            }
            _ => typed::parse(&self.formula, context),
        }?;
        // In a timed net a run may wait for ever, though a transition is enabled.
        let is_endless = |part: &Formula| matches!(part, Formula::AllRuns(_) | Formula::SomeRun(_));
        if let Query::Formula(formula) = &query
            && is_timed
            && (matches!(formula, Formula::EG(_) | Formula::AF(_)) || formula.contains(is_endless))
        {
            return Err(Error::unsupported(
                "the net is marked as timed",
                "LTL, `EG` and `AF` over time",
            ));
        }
        Ok(query)
    }
}
