//! A net while it is being read, in terms that no format owns.

use crate::input::error::{Error, ErrorKind, Result};
use crate::input::formulas::{Assumptions, Saved};
use crate::input::names::{Label, Symbols};
use crate::input::range::Range;
use crate::input::room::Room;
use crate::unfold::{ColouredNet, Outranking};

pub use crate::unfold::{Kind, Role};

/// What a node or an arc that has been read may still need: for its tables to double, or for its
/// part of the finished net. The text of a node's label comes on top.
const NODE_BYTES: usize = 240;
const ARC_BYTES: usize = 110;

pub struct Place {
    pub label: Label,
    pub tokens: u32,
    pub capacity: Option<u32>,
    pub offset: usize,
}

pub struct Transition {
    pub label: Label,
    pub kind: Kind,
    /// Among the transitions that could fire, only those of the highest level are enabled.
    pub priority: i64,
    /// 0 if the reader does not say.
    pub offset: usize,
}

/// Its ends are positions in the draft.
pub struct Arc {
    pub place: usize,
    pub transition: usize,
    pub role: Role,
    pub weight: u32,
    pub offset: usize,
}

#[derive(Default)]
pub struct Draft {
    pub name: String,
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub arcs: Vec<Arc>,
    pub outranks: Vec<Outranking>,
    /// A model with indices. It stands in place of all the nodes and arcs above.
    pub coloured: Option<ColouredNet>,
    /// The places of each NUPN unit.
    pub units: Vec<Vec<usize>>,
    /// The components of a file of TAPAAL's.
    pub components: Vec<String>,
    /// The ids of the transitions that leave no event in a log.
    pub silent: Vec<String>,
    /// The places whose initial tokens the file leaves open.
    pub varied: Vec<Range>,
    pub final_markings: Vec<crate::input::formulas::FinalMarking>,
    pub saved: Saved,
    pub assumptions: Assumptions,
    /// The constants and types that formulas may use, besides the sorts of the nodes.
    pub symbols: Symbols,
    pub room: Room,
    pub(super) notes: Vec<String>,
    pub(super) priorities: Option<Error>,
    pub(super) time: Option<Error>,
}

impl Draft {
    pub fn coloured(net: ColouredNet) -> Self {
        Self { coloured: Some(net), ..Self::default() }
    }

    /// Adds an empty place without a name or a capacity.
    pub fn add_place(&mut self, id: &str, offset: usize) -> Result<usize> {
        let label = self.label(id)?;
        self.places.push(Place { label, tokens: 0, capacity: None, offset });
        Ok(self.places.len() - 1)
    }

    pub fn add_transition(&mut self, id: &str) -> Result<usize> {
        let label = self.label(id)?;
        self.transitions.push(Transition {
            label,
            kind: Kind::Controllable,
            priority: 0,
            offset: 0,
        });
        Ok(self.transitions.len() - 1)
    }

    fn label(&mut self, id: &str) -> Result<Label> {
        self.room.take(NODE_BYTES + 2 * id.len())?;
        Ok(Label { id: id.into(), name: String::new() })
    }

    pub fn add_arc(&mut self, arc: Arc) -> Result<()> {
        self.count_on_arc().map(|()| self.arcs.push(arc))
    }

    /// Counts on the memory for an arc that goes into `arcs` later.
    pub fn count_on_arc(&mut self) -> Result<()> {
        self.room.take(ARC_BYTES)
    }

    pub fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.into());
        }
    }

    /// Records a sign of priorities whose meaning is not known. They are refused last, since a flag
    /// can waive them.
    pub fn has_priorities(&mut self, offset: usize, what: impl FnOnce() -> String) {
        self.priorities.get_or_insert_with(|| {
            let advice =
                "priorities are not supported; --ignore-priorities reads the net without them";
            Error::new(ErrorKind::Priorities, format!("{}: {advice}", what())).at(offset)
        });
    }

    /// Records a sign of time, as the error that refuses it unless a flag waives that.
    pub fn has_time(&mut self, refusal: Error) {
        self.time.get_or_insert(refusal);
    }
}
