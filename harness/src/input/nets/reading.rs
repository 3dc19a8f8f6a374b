//! From a draft to a finished net.

use svs_core::{Net, NetError, PlaceId, TransitionId};

use super::draft::{Arc, Draft, Role};
use super::{Extent, ReadOptions, unfolded};
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::{Assumptions, Saved};
use crate::input::names::{Labels, Names, Symbols};
use crate::input::range::Range;
use crate::unfold::{self, ColouredNet, Unfolding};

const UNTIMED: &str = "time is ignored, so the net has every run of the timed one and more: a true \
    AG and a false EF of a condition on tokens hold for the timed net, as do upper bounds and that \
    a transition never fires; other verdicts, those on deadlock too, may not";

const COUNTERS: &str = "the priorities need places of their own, named `#priority`; they follow \
    from the others and change no verdict, but StateSpace leaves out its figures of tokens";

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
    pub assumptions: Assumptions,
}

impl Draft {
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
        let Self {
            name, places, transitions, components, varied, saved, notes, assumptions, ..
        } = self;
        let places = places.into_iter().map(|place| place.label).collect();
        let transitions = transitions.into_iter().map(|transition| transition.label).collect();
        let names = Names {
            places: Labels::new("place", places),
            transitions: Labels::new("transition", transitions),
            components,
            silent: self.silent,
            symbols: Symbols::default(),
            has_counters: false,
            final_markings: self.final_markings,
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
            assumptions,
        })
    }

    fn unfold(mut self, model: &ColouredNet, options: &unfold::Options) -> Result<Reading> {
        let (net, map) = unfold::unfold(model, options)?;
        if map.has_counters {
            self.note(COUNTERS);
        }
        let Self { name, components, varied, saved, mut notes, mut symbols, assumptions, .. } =
            self;
        notes.extend(unfolded::outranking_note(&net, &map));
        symbols.declare_sorts(map.places.iter().chain(map.transitions.iter()));
        let places = unfolded::labels(&map.places, net.places().map(|p| net.place_name(p)));
        let transitions = net.transitions().map(|t| net.transition_name(t));
        let names = Names {
            places: Labels::new("place", places).unfolded_from(&map.places),
            transitions: Labels::new("transition", unfolded::labels(&map.transitions, transitions))
                .unfolded_from(&map.transitions),
            components,
            silent: self.silent,
            symbols,
            has_counters: map.has_counters,
            final_markings: self.final_markings,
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
            assumptions,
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
            net.transition(&*transition.label.id).kind(transition.kind);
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
