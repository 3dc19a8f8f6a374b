//! Between a draft and the unfolder.

use svs_core::{Net, PlaceId};

use super::draft::Draft;
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::names::Label;
use crate::unfold::{
    Arc, Bag, ColouredNet, Folded, Nodes, Place, Reason, Refusal, Role, Transition, Unfolding,
    indexed_name,
};

impl From<Box<Refusal>> for Error {
    fn from(refusal: Box<Refusal>) -> Self {
        let kind = match refusal.reason {
            Reason::Invalid => ErrorKind::Invalid,
            Reason::NoBound => ErrorKind::Unsupported,
            Reason::Limit => ErrorKind::Limit,
        };
        Self::new(kind, refusal.message).at(refusal.offset)
    }
}

impl Draft {
    /// Whether the plain nodes and arcs say more than a net can.
    pub(super) fn needs_unfolding(&self) -> bool {
        let is_plain =
            |role| matches!(role, Role::Takes | Role::Gives | Role::Reads | Role::Inhibits);
        !self.outranks.is_empty()
            || self.transitions.windows(2).any(|pair| pair[0].priority != pair[1].priority)
            || !self.arcs.iter().all(|arc| is_plain(arc.role))
    }

    /// Becomes the outline of the model, if that can stay folded: its places with their sums of
    /// tokens, its transitions, and no arcs.
    pub(super) fn outline(&mut self, model: &ColouredNet) -> Result<bool> {
        let Some(totals) = Folded::totals(model) else { return Ok(false) };
        (self.places, self.transitions, self.arcs, self.units) = Default::default();
        for (place, tokens) in model.places.iter().zip(totals) {
            let position = self.add_place(&place.id, place.offset)?;
            (self.places[position].label.name, self.places[position].tokens) =
                (place.name.clone(), tokens);
        }
        for transition in &model.transitions {
            let position = self.add_transition(&transition.id)?;
            self.transitions[position].label.name = transition.name.clone();
        }
        Ok(true)
    }

    /// The plain nodes and arcs as a model without indices.
    pub(super) fn to_coloured(&self) -> ColouredNet {
        let mut net = ColouredNet { outranks: self.outranks.clone(), ..ColouredNet::default() };
        net.places.extend(self.places.iter().map(|place| Place {
            name: place.label.name.clone(),
            tokens: Bag::DOT.times(i64::from(place.tokens).into()),
            capacity: place.capacity.map(|capacity| i64::from(capacity).into()),
            ..Place::new(&place.label.id, Vec::new(), place.offset)
        }));
        self.varied.iter().for_each(|range| net.places[range.place].is_varied = true);
        net.transitions.extend(self.transitions.iter().map(|transition| Transition {
            name: transition.label.name.clone(),
            priority: transition.priority.into(),
            kind: transition.kind,
            ..Transition::new(&transition.label.id, Vec::new(), 0)
        }));
        for arc in &self.arcs {
            let transition = &mut net.transitions[arc.transition];
            if transition.arcs.is_empty() || matches!(arc.role, Role::Resets | Role::CopiesTo(_)) {
                transition.offset = arc.offset;
            }
            let weight = i64::from(arc.weight).into();
            transition
                .arcs
                .push(Arc { weight, ..Arc::new(arc.place, arc.role, Bag::DOT, arc.offset) });
        }
        net
    }
}

/// Takes the priorities out, and says whether there were any.
pub fn drop_priorities(net: &mut ColouredNet) -> bool {
    let first = net.transitions.first().map(|first| first.priority.number());
    let mut had_any = !std::mem::take(&mut net.outranks).is_empty();
    for transition in &mut net.transitions {
        let level = std::mem::replace(&mut transition.priority, 0.into()).number();
        had_any |= level.is_none() || Some(level) != first;
    }
    had_any
}

/// Leaves a coloured net nothing to unfold.
pub fn drop_members(net: &mut ColouredNet) {
    net.places.iter_mut().for_each(|place| place.tokens = Bag::EMPTY);
    net.transitions.iter_mut().for_each(|transition| transition.guard = 0.into());
}

/// Says so if a shield might be expected to let an outranked transition fire.
pub fn outranking_note(net: &Net, unfolding: &Unfolding) -> Option<String> {
    let [higher, lower] = unfolding.outranked_uncontrollable(net)?.map(|node| Quoted(&node.id));
    Some(format!(
        "the controllable {higher} outranks the uncontrollable {lower}, which stays disabled even \
         while a shield refuses {higher}"
    ))
}

/// The label of each plain place or transition, whose ids are given.
pub fn labels<'a>(nodes: &Nodes, ids: impl Iterator<Item = &'a str>) -> Vec<Label> {
    let mut labels = Vec::<Label>::new();
    for (plain, id) in ids.enumerate() {
        let (_, member) = nodes.origin(plain);
        let name = match &*member.node.name {
            "" => String::new(),
            name => indexed_name(name, &member.node.sorts, member.indices()),
        };
        let shared = labels.last().filter(|last| *last.id == *id).map(|last| last.id.clone());
        labels.push(Label { id: shared.unwrap_or_else(|| id.into()), name });
    }
    labels
}

/// Refuses tokens and capacities other than those that the net was unfolded for, where that matters.
pub fn check_change(
    net: &Net,
    unfolding: &Unfolding,
    tokens: &[(PlaceId, u32)],
    capacities: &[(PlaceId, u32)],
) -> Result<()> {
    let refuse = |place: PlaceId, what: &str, option: &str| {
        let place = Quoted(net.place_name(place));
        Err(Error::invalid(format!(
            "the net was unfolded for {what} of {place}; write the new count in the model, or see \
             `ReadOptions::{option}`"
        )))
    };
    for &(place, capacity) in capacities.iter().filter(|_| unfolding.needs_its_capacities) {
        if net.initial_marking().get(place.index()).is_some_and(|&tokens| tokens > capacity) {
            let place = Quoted(net.place_name(place));
            return Err(Error::invalid(format!(
                "place {place} holds more tokens than its capacity"
            )));
        } else if place.index() < net.places().len() && net.capacity(place) != Some(capacity) {
            return refuse(place, "another capacity", "expect_capacity");
        }
    }
    for &(place, count) in tokens.iter().filter(|_| unfolding.needs_its_marking) {
        if net.initial_marking().get(place.index()).is_some_and(|&known| known != count) {
            return refuse(place, "other tokens", "expect_tokens");
        }
    }
    Ok(())
}
