//! What the caller may change in a model, as the flags do.

use svs_core::{Net, PlaceId, TransitionBuilder, TransitionId, TransitionKind};

use super::Model;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Labels;
use crate::input::nets;

impl Model {
    /// Replaces the initial tokens and the capacities of the places given. Both change at once,
    /// since each may be valid only with the other. A place that is given tokens is no
    /// longer [`varied`](Self::varied). After an error the model is as it was.
    pub fn change(
        &mut self,
        tokens: &[(PlaceId, u32)],
        capacities: &[(PlaceId, u32)],
    ) -> Result<()> {
        if let Some(unfolding) = &self.unfolding {
            nets::check_change(&self.net, unfolding, tokens, capacities)?;
        }
        let mut builder = self.net.to_builder();
        for &(place, count) in tokens {
            builder.tokens(place, count);
        }
        for &(place, capacity) in capacities {
            builder.capacity(place, capacity);
        }
        self.net = builder.build().map_err(|error| nets::explain(error, &self.names))?;
        self.varied.retain(|range| tokens.iter().all(|&(place, _)| place != range.id()));
        Ok(())
    }

    /// Makes these transitions uncontrollable, besides those that the file marks so.
    pub fn set_uncontrollable(&mut self, transitions: &[TransitionId]) -> Result<()> {
        self.set_kind(transitions, TransitionKind::Uncontrollable)
    }

    /// Gives these transitions a kind. One that has another already, by the file or by an earlier
    /// call, is an error, and the model is then as it was.
    pub fn set_kind(&mut self, transitions: &[TransitionId], kind: TransitionKind) -> Result<()> {
        let known = transitions.iter().filter(|t| t.index() < self.net.transitions().len());
        for (&transition, old) in known.map(|t| (t, self.net.kind(*t))) {
            if old != kind && old != TransitionKind::Controllable {
                let name = Quoted(self.transition_name(transition));
                let message = format!("{name} cannot be both {old} and {kind}");
                return Err(Error::invalid(message).advise("a transition has only one kind"));
            }
        }
        self.mark(transitions, |transition| _ = transition.kind(kind))
    }

    /// Makes these transitions steps of [recovery](TransitionBuilder::recovery).
    pub fn set_recovery(&mut self, transitions: &[TransitionId]) -> Result<()> {
        self.mark(transitions, |transition| _ = transition.recovery())
    }

    /// Marks each of these transitions with all its alternatives.
    fn mark(
        &mut self,
        transitions: &[TransitionId],
        mark: impl Fn(TransitionBuilder),
    ) -> Result<()> {
        let mut builder = self.net.to_builder();
        let mut marked = 0..0;
        for transition in transitions {
            mark(builder.arcs(*transition));
            // A list names each alternative, and one row may be long.
            if !marked.contains(&(transition.index() as u32)) {
                marked = self.names.transitions.alternatives(transition.index());
                marked.clone().for_each(|each| mark(builder.arcs(TransitionId::new(each))));
            }
        }
        let note = |net: &Net| nets::outranking_note(net, self.unfolding.as_ref()?);
        let outdated = note(&self.net);
        self.net = builder.build().map_err(|error| nets::explain(error, &self.names))?;
        self.notes.retain(|note| Some(note) != outdated.as_ref());
        self.notes.extend(note(&self.net));
        Ok(())
    }

    /// Assumes that no run starves one of these transitions: if it stays enabled, it fires. Each
    /// counts by itself, besides those that the file marks so. Do it before reading formulas.
    pub fn set_fair(&mut self, transitions: &[TransitionId]) {
        self.assume_fair(transitions, false);
    }

    /// As [`set_fair`](Self::set_fair), but each also fires if it is only enabled again and again.
    pub fn set_strongly_fair(&mut self, transitions: &[TransitionId]) {
        self.assume_fair(transitions, true);
    }

    fn assume_fair(&mut self, transitions: &[TransitionId], is_strong: bool) {
        for transition in transitions {
            self.assumptions
                .add_fair(self.names.transitions.alternatives(transition.index()), is_strong);
        }
    }

    /// Sorts the places by [`place_name`](Self::place_name), as strings. This renumbers them, so
    /// do it before looking up places or reading formulas.
    pub fn sort_places_by_name(&mut self) {
        let mut order: Vec<PlaceId> = self.net.places().collect();
        order.sort_by_cached_key(|&place| self.place_name(place));
        let mut renumbered = order.clone();
        self.net.places().zip(&order).for_each(|(new, old)| renumbered[old.index()] = new);
        for range in self.varied.iter_mut().chain(self.saved.ranges_mut()) {
            range.place = renumbered[range.place].index();
        }
        self.net = self.net.with_place_order(&order).expect("sorting keeps each place once");
        let labels = order.iter().map(|place| self.names.places.get(place.index()).clone());
        let mut labels = Labels::new("place", labels.collect());
        if let Some(unfolding) = &mut self.unfolding {
            unfolding.places.renumber(|place| renumbered[place as usize].index() as u32);
            labels = labels.unfolded_from(&unfolding.places);
        }
        self.names.places = labels;
    }
}
