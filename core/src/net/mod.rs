//! Place/transition nets with arc weights, capacities and inhibitor arcs.

mod builder;
mod history;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::id::{PlaceId, TransitionId};

pub use builder::{NetBuilder, NetError, TransitionBuilder};
pub(crate) use history::History;

/// All that one transition has to do with one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Arc {
    /// The place.
    pub place: PlaceId,
    /// Tokens that the transition needs, and takes.
    pub takes: u32,
    /// Tokens that it then gives.
    pub gives: u32,
    /// The weight of the inhibitor arc, if there is one.
    pub inhibitor: Option<u32>,
    /// The least count that blocks the transition, by the inhibitor arc or the place's capacity.
    pub blocked_from: Option<u64>,
}

impl Arc {
    /// What firing adds to the place.
    pub const fn effect(&self) -> i64 {
        self.gives as i64 - self.takes as i64
    }

    /// Whether this count of tokens lets the transition fire.
    pub fn allows(&self, tokens: u32) -> bool {
        self.takes <= tokens && self.blocked_from.is_none_or(|limit| u64::from(tokens) < limit)
    }
}

/// What a shield and its firmware can do about a transition. Only
/// [`Formula::controllable`](crate::Formula::controllable) and monitors look at that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TransitionKind {
    /// A shield may refuse it.
    #[default]
    Controllable,
    /// A shield may refuse it, and the firmware can take it before the next step of a clock.
    Forcible,
    /// No shield can refuse it: it is an interrupt, a fault or the environment's move.
    Uncontrollable,
    /// Time passes in it. No shield can refuse it, but a forcible step can come first.
    Clock,
}

impl fmt::Display for TransitionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Controllable => "controllable",
            Self::Forcible => "forcible",
            Self::Uncontrollable => "uncontrollable",
            Self::Clock => "clock",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    name: String,
    capacity: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Transition {
    name: String,
    arcs: Vec<Arc>,
    kind: TransitionKind,
    is_recovery: bool,
    /// Whether it is an alternative of the one before it.
    is_alternative: bool,
    /// The transition of the user's net that it is a copy of.
    origin: TransitionId,
}

impl Transition {
    const fn new(name: String, origin: TransitionId) -> Self {
        let kind = TransitionKind::Controllable;
        Self { name, arcs: Vec::new(), kind, is_recovery: false, is_alternative: false, origin }
    }
}

/// A Petri net and its initial marking.
///
/// A place is unbounded unless it has a capacity. A capacity blocks firings, and markings above it
/// are in no set.
///
/// ```
/// use svs_core::Net;
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 3), net.place("q", 0));
/// let t = net.transition("t").takes(p, 2).gives(q, 1).id();
/// let net = net.build()?;
/// assert_eq!(net.fire(t, net.initial_marking()), Some(vec![1, 1]));
/// # Ok::<(), svs_core::NetError>(())
/// ```
///
/// The methods that take an id panic on an id that the net lacks, as indexing a slice does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Net {
    places: Vec<Place>,
    transitions: Vec<Transition>,
    initial: Vec<u32>,
    units: Vec<Vec<PlaceId>>,
    history: Option<Box<History>>,
}

impl Net {
    /// Starts an empty net.
    pub fn builder() -> NetBuilder {
        NetBuilder::default()
    }

    /// A builder that holds this net, to make a changed copy.
    pub fn to_builder(&self) -> NetBuilder {
        NetBuilder::from_net(self, &self.places().collect::<Vec<_>>())
    }

    /// The same net with its places in this order; `None` unless that has each of them once.
    pub fn with_place_order(&self, order: &[PlaceId]) -> Option<Self> {
        let mut sorted = order.to_vec();
        sorted.sort_unstable();
        let is_whole = sorted.into_iter().eq(self.places());
        is_whole.then(|| NetBuilder::from_net(self, order).build().ok())?
    }

    /// The places, in the order of a marking.
    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        (0..self.places.len() as u32).map(PlaceId::new)
    }

    /// The transitions.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionId> + Clone + use<> {
        (0..self.transitions.len() as u32).map(TransitionId::new)
    }

    /// The name of a place.
    pub fn place_name(&self, place: PlaceId) -> &str {
        &self.places[place.index()].name
    }

    /// The name of a transition.
    pub fn transition_name(&self, transition: TransitionId) -> &str {
        &self.transitions[transition.index()].name
    }

    /// The most tokens that a place may hold, if there is a limit.
    pub fn capacity(&self, place: PlaceId) -> Option<u32> {
        self.places[place.index()].capacity
    }

    /// The tokens in each place at the start.
    pub fn initial_marking(&self) -> &[u32] {
        &self.initial
    }

    /// The arcs of a transition: one for each place that it touches, in the order of the places.
    pub fn arcs(&self, transition: TransitionId) -> &[Arc] {
        &self.transitions[transition.index()].arcs
    }

    /// What a shield and its firmware can do about a transition.
    pub fn kind(&self, transition: TransitionId) -> TransitionKind {
        self.transitions[transition.index()].kind
    }

    /// Whether no shield can refuse a transition. That is true of a clock's too.
    pub fn is_uncontrollable(&self, transition: TransitionId) -> bool {
        matches!(self.kind(transition), TransitionKind::Uncontrollable | TransitionKind::Clock)
    }

    /// Whether it has both a clock and forcible transitions. Without the latter a clock is just
    /// uncontrollable, and without a clock they are just controllable.
    pub fn has_deadlines(&self) -> bool {
        let has = |kind| self.transitions.iter().any(|transition| transition.kind == kind);
        has(TransitionKind::Clock) && has(TransitionKind::Forcible)
    }

    /// Whether a transition is a step of [recovery](TransitionBuilder::recovery).
    pub fn is_recovery(&self, transition: TransitionId) -> bool {
        self.transitions[transition.index()].is_recovery
    }

    /// A transition with all its [alternatives](TransitionBuilder::alternative), in order.
    pub fn alternatives(
        &self,
        transition: TransitionId,
    ) -> impl ExactSizeIterator<Item = TransitionId> + Clone + use<> {
        let (before, after) = self.transitions.split_at(transition.index() + 1);
        let first = before.iter().rposition(|other| !other.is_alternative).unwrap_or(0);
        let end = before.len() + after.iter().take_while(|other| other.is_alternative).count();
        (first as u32..end as u32).map(TransitionId::new)
    }

    /// The first of each row of [alternatives](Self::alternatives). In most nets that is every
    /// transition.
    pub fn instances(&self) -> impl Iterator<Item = TransitionId> + Clone {
        self.transitions().filter(|&transition| self.is_instance(transition))
    }

    pub(crate) fn is_instance(&self, transition: TransitionId) -> bool {
        transition.index() == 0 || !self.transitions[transition.index()].is_alternative
    }

    /// The groups of places that were given to [`NetBuilder::unit`].
    pub fn units(&self) -> impl ExactSizeIterator<Item = &[PlaceId]> + Clone {
        self.units.iter().map(Vec::as_slice)
    }

    /// Replaces the initial marking with one that keeps to the capacities.
    pub(crate) fn set_marking(&mut self, marking: &[u32]) {
        self.initial.copy_from_slice(marking);
    }

    /// The net with only these of its transitions.
    pub(crate) fn with_only(&self, transitions: &[TransitionId]) -> Self {
        let alone = |t: &TransitionId| Transition {
            is_alternative: false,
            ..self.transitions[t.index()].clone()
        };
        let transitions = transitions.iter().map(alone).collect();
        let (places, initial, units) =
            (self.places.clone(), self.initial.clone(), self.units.clone());
        Self { places, transitions, initial, units, history: None }
    }

    /// The net in which each firing runs backwards; `None` if an inhibitor arc would weigh too much.
    pub(crate) fn reversed(&self) -> Option<Self> {
        let (mut reversed, mut fits) = (Self::builder(), true);
        self.places().for_each(|place| _ = reversed.blank_place(self.capacity(place)));
        for transition in self.transitions() {
            reversed.copy("", self, transition, |arc| {
                // The count before the firing was below the inhibitor's weight.
                let after = arc.inhibitor.map(|weight| (i64::from(weight) + arc.effect()).max(0));
                let inhibitor = after.and_then(|weight| weight.try_into().ok());
                fits &= inhibitor.is_some() == after.is_some();
                Arc { takes: arc.gives, gives: arc.takes, inhibitor, ..arc }
            });
        }
        reversed.build().ok().filter(|_| fits)
    }

    /// Adds a transition that only gives a token to `place`.
    pub(crate) fn push_source(&mut self, place: PlaceId) {
        let blocked_from = self.capacity(place).map(u64::from);
        let arcs = alloc::vec![Arc { place, takes: 0, gives: 1, inhibitor: None, blocked_from }];
        let source = Transition::new(String::new(), TransitionId::new(u32::MAX));
        self.transitions.push(Transition { arcs, ..source });
    }

    /// Whether a transition can fire in a marking.
    pub fn is_enabled(&self, transition: TransitionId, marking: &[u32]) -> bool {
        let allows = |arc: &Arc| marking.get(arc.place.index()).is_some_and(|&n| arc.allows(n));
        self.arcs(transition).iter().all(allows)
    }

    pub(crate) fn is_dead(&self, marking: &[u32]) -> bool {
        !self.transitions().any(|transition| self.is_enabled(transition, marking))
    }

    /// The marking after a firing; `None` if the transition is not enabled or a count overflows.
    pub fn fire(&self, transition: TransitionId, marking: &[u32]) -> Option<Vec<u32>> {
        let mut next = self.is_enabled(transition, marking).then(|| marking.to_vec())?;
        for arc in self.arcs(transition) {
            let tokens = &mut next[arc.place.index()];
            *tokens = (*tokens - arc.takes).checked_add(arc.gives)?;
        }
        Some(next)
    }
}
