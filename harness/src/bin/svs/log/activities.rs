//! What the names in a log stand for.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use svs::Model;
use svs_core::TransitionId;

/// A log has few names, unless it spells them in ever new ways.
const MOST_REMEMBERED: usize = 1 << 16;

/// What an event may have been.
#[derive(PartialEq, Eq, Hash)]
pub struct Activity {
    pub name: String,
    /// At least one. Several transitions may share a label.
    pub instances: Vec<TransitionId>,
}

pub struct Activities<'a> {
    pub model: &'a Model,
    known: HashMap<String, Rc<Activity>>,
    unknown: HashSet<String>,
}

impl<'a> Activities<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, known: HashMap::new(), unknown: HashSet::new() }
    }

    /// As [`find`](Self::find), without the cost of an error.
    pub fn known(&mut self, text: &str) -> Option<Rc<Activity>> {
        let found = (!self.unknown.contains(text)).then(|| self.find(text).ok())?;
        if found.is_none() && self.unknown.len() < MOST_REMEMBERED {
            self.unknown.insert(text.into());
        }
        found
    }

    /// The one with this id or name, which may stand in double quotes.
    pub fn find(&mut self, text: &str) -> Result<Rc<Activity>, svs::Error> {
        if let Some(known) = self.known.get(text) {
            return Ok(known.clone());
        }
        let named = |name: &str| {
            let instances = self.model.instances_named(name)?;
            Ok::<_, svs::Error>(Rc::new(Activity { name: name.into(), instances }))
        };
        let bare = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let activity = named(text).or_else(|error| bare.map_or(Err(error), named))?;
        if self.known.len() < MOST_REMEMBERED {
            self.known.insert(text.into(), activity.clone());
        }
        Ok(activity)
    }
}
