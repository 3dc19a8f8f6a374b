//! A net while it is being read, in terms that no format owns.

use svs_core::{Net, NetError, PlaceId, TransitionId};

use super::{Extent, ReadOptions, unfolded};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::formulas::Saved;
use crate::input::names::{Label, Labels, Names, Symbols};
use crate::input::range::Range;
use crate::input::room::Room;
use crate::unfold::{self, ColouredNet, Outranking, Unfolding};

pub use crate::unfold::Role;

/// What a node or an arc that has been read may still need: for its tables to double, or for its
/// part of the finished net. The text of a node's label comes on top.
const NODE_BYTES: usize = 240;
const ARC_BYTES: usize = 110;

const UNTIMED: &str = "time is ignored, so the net has every run of the timed one and more: a true \
    AG and a false EF of a condition on tokens hold for the timed net, as do upper bounds and that \
    a transition never fires; other verdicts, those on deadlock too, may not";

const COUNTERS: &str = "the priorities need places of their own, named `#priority`; they follow \
    from the others and change no verdict, but StateSpace leaves out its figures of tokens";

pub struct Place {
    pub label: Label,
    pub tokens: u32,
    pub capacity: Option<u32>,
    pub offset: usize,
}

pub struct Transition {
    pub label: Label,
    pub is_uncontrollable: bool,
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
    /// The places whose initial tokens the file leaves open.
    pub varied: Vec<Range>,
    pub saved: Saved,
    /// The constants and types that formulas may use, besides the sorts of the nodes.
    pub symbols: Symbols,
    pub room: Room,
    notes: Vec<String>,
    priorities: Option<Error>,
    time: Option<Error>,
}

/// A finished net.
pub struct Reading {
    pub net: Net,
    pub names: Names,
    pub name: String,
    pub notes: Vec<String>,
    pub varied: Vec<Range>,
    pub saved: Saved,
    /// `None` if the file holds the plain net itself.
    pub unfolding: Option<Unfolding>,
    /// The model that the net is only the outline of.
    pub outlined: Option<ColouredNet>,
    pub fair: Vec<super::Fair>,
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
            is_uncontrollable: false,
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

    pub fn finish(mut self, options: &ReadOptions) -> Result<Reading> {
        if let Some(error) = self.time.clone().filter(|_| !options.ignore_time) {
            return Err(error.advise("--ignore-time reads the net without time"));
        }
        if self.arcs.iter().any(|arc| arc.role == Role::Inhibits && arc.weight == 0) {
            self.note("an inhibitor arc of weight 0 always blocks its transition");
        }
        self.room.confirm()?;
        let mut model =
            self.coloured.take().or_else(|| self.needs_unfolding().then(|| self.to_coloured()));
        // With time, a transition holds those below it back only once it is due. So keeping the
        // priorities would lose runs.
        if options.ignore_priorities || self.time.is_some() {
            let had_any = model.as_mut().is_some_and(unfolded::drop_priorities);
            if self.priorities.take().is_some() || had_any {
                self.note("priorities are ignored: any enabled transition may fire");
            }
        }
        if self.time.is_some() {
            self.note(UNTIMED);
        }
        if let Some(error) = self.priorities.take() {
            return Err(error);
        }
        let Some(mut model) = model else { return self.finish_plain() };
        if options.extent == Extent::Names {
            unfolded::drop_members(&mut model);
        } else if options.extent == Extent::Outline && self.outline(&model)? {
            return Ok(Reading { outlined: Some(model), ..self.finish_plain()? });
        }
        self.unfold(&model, &options.unfolding)
    }

    fn finish_plain(self) -> Result<Reading> {
        let net = self.build().map_err(|error| (error, self.offset_of(error)));
        let Self { name, places, transitions, components, varied, saved, notes, .. } = self;
        let places = places.into_iter().map(|place| place.label).collect();
        let transitions = transitions.into_iter().map(|transition| transition.label).collect();
        let names = Names {
            places: Labels::new("place", places),
            transitions: Labels::new("transition", transitions),
            components,
            symbols: Symbols::default(),
        };
        let net = net.map_err(|(error, offset)| explain(error, &names).at(offset))?;
        Ok(Reading {
            net,
            names,
            name,
            notes,
            varied,
            saved,
            unfolding: None,
            outlined: None,
            fair: Vec::new(),
        })
    }

    fn unfold(mut self, model: &ColouredNet, options: &unfold::Options) -> Result<Reading> {
        let (net, map) = unfold::unfold(model, options)?;
        if map.has_counters {
            self.note(COUNTERS);
        }
        let Self { name, components, varied, saved, mut notes, mut symbols, .. } = self;
        notes.extend(map.outranked_uncontrollable.map(|pair| {
            let [higher, lower] = [pair.0, pair.1].map(|at| Quoted(&map.transitions[at].id));
            format!(
                "the controllable {higher} outranks the uncontrollable {lower}, which stays \
                 disabled even while a shield refuses {higher}"
            )
        }));
        symbols.declare_sorts(map.places.iter().chain(map.transitions.iter()));
        let places = unfolded::labels(&map.places, net.places().map(|p| net.place_name(p)));
        let transitions = net.transitions().map(|t| net.transition_name(t));
        let names = Names {
            places: Labels::new("place", places).unfolded_from(&map.places),
            transitions: Labels::new("transition", unfolded::labels(&map.transitions, transitions))
                .unfolded_from(&map.transitions),
            components,
            symbols,
        };
        Ok(Reading {
            net,
            names,
            name,
            notes,
            varied,
            saved,
            unfolding: Some(map),
            outlined: None,
            fair: Vec::new(),
        })
    }

    fn build(&self) -> std::result::Result<Net, NetError> {
        let mut net = Net::builder();
        for place in &self.places {
            let id = net.place(&*place.label.id, place.tokens);
            if let Some(capacity) = place.capacity {
                net.capacity(id, capacity);
            }
        }
        for transition in &self.transitions {
            let added = net.transition(&*transition.label.id);
            if transition.is_uncontrollable {
                added.uncontrollable();
            }
        }
        for arc in &self.arcs {
            let transition = net.arcs(TransitionId::new(arc.transition as u32));
            let place = PlaceId::new(arc.place as u32);
            match arc.role {
                Role::Takes => transition.takes(place, arc.weight),
                Role::Gives => transition.gives(place, arc.weight),
                Role::Reads => transition.reads(place, arc.weight),
                Role::Inhibits => transition.inhibited_by(place, arc.weight),
                _ => unreachable!("a net with such an arc is unfolded"),
            };
        }
        for unit in &self.units {
            net.unit(unit.iter().map(|&place| PlaceId::new(place as u32)));
        }
        net.build()
    }

    fn offset_of(&self, error: NetError) -> usize {
        match error {
            NetError::AboveCapacity(place) => self.places[place.index()].offset,
            NetError::WeightOverflow(place, transition) => {
                let joins =
                    |arc: &&Arc| (arc.place, arc.transition) == (place.index(), transition.index());
                self.arcs.iter().rfind(joins).map_or(0, |arc| arc.offset)
            }
            _ => 0,
        }
    }
}

/// The error with names in place of numbers.
pub fn explain(error: NetError, names: &Names) -> Error {
    let place = |place: PlaceId| Quoted(names.places.display(place.index()));
    Error::invalid(match error {
        NetError::AboveCapacity(id) => {
            format!("place {} holds more tokens than its capacity", place(id))
        }
        NetError::WeightOverflow(id, transition) => format!(
            "the arcs between {} and {} add up to more than the largest count, {}",
            place(id),
            Quoted(names.transitions.display(transition.index())),
            u32::MAX
        ),
        other => other.to_string(),
    })
}
