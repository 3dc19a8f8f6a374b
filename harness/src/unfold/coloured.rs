//! A model as its reader hands it over, in terms that no format owns.
//!
//! Each `offset` is a byte of the file, at which an error is shown.

pub use svs_core::TransitionKind as Kind;

use super::bag::Bag;
use super::expr::Expr;
use super::refusal::Refusal;
use super::sort::{Colour, Sort, indexed_name};

/// A net whose places and transitions have indices. One without any is a plain net.
#[derive(Clone, Debug, Default)]
pub struct ColouredNet {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    /// Pairs of transitions: the second is disabled while the first could fire. The relation is
    /// closed under transitivity here, and a cycle is an error.
    pub outranks: Vec<Outranking>,
    /// Whether it is a coloured net proper. Dead elements and instances may then be left out, where
    /// the question allows it, and the contest's examinations speak of whole nodes.
    pub may_prune: bool,
}

impl ColouredNet {
    /// Whether its transitions only take and give, with nothing else to hold them back.
    pub fn is_ordinary(&self) -> bool {
        let level = self.transitions.first().and_then(|first| first.priority.number());
        let is_ordinary = |arc: &Arc| {
            matches!(arc.role, Role::Takes | Role::Gives) && arc.weight.number() >= Some(0)
        };
        self.outranks.is_empty()
            && self.places.iter().all(|place| place.capacity.is_none() && !place.is_varied)
            && self.transitions.iter().all(|transition| {
                level.is_some()
                    && transition.priority.number() == level
                    && transition.arcs.iter().all(is_ordinary)
            })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Outranking {
    pub higher: usize,
    pub lower: usize,
    pub offset: usize,
}

/// One plain place, an *element*, for each tuple of its sorts.
#[derive(Clone, Debug)]
pub struct Place {
    pub id: String,
    /// A second name, which may be empty and need not be unique.
    pub name: String,
    pub sorts: Vec<Sort>,
    pub tokens: Bag,
    /// Whether the file leaves the tokens open: there may be any number more.
    pub is_varied: bool,
    /// Of each element by itself. It may use [`Expr::Index`].
    pub capacity: Option<Expr>,
    pub offset: usize,
}

impl Place {
    /// An empty place without a capacity.
    pub fn new(id: &str, sorts: Vec<Sort>, offset: usize) -> Self {
        let (id, name, tokens) = (id.into(), String::new(), Bag::EMPTY);
        Self { id, name, sorts, tokens, is_varied: false, capacity: None, offset }
    }

    pub(super) fn blame(&self, refusal: Box<Refusal>) -> Box<Refusal> {
        refusal.about("place", &self.id, self.offset)
    }
}

/// One *instance* for each binding of its variables that meets the guard.
#[derive(Clone, Debug)]
pub struct Transition {
    pub id: String,
    /// As [`Place::name`].
    pub name: String,
    pub variables: Vec<Variable>,
    pub guard: Expr,
    pub arcs: Vec<Arc>,
    /// Among the instances that could fire, only those of the highest level are enabled.
    pub priority: Expr,
    pub kind: Kind,
    pub offset: usize,
}

impl Transition {
    /// A controllable transition of priority 0, without a guard or arcs.
    pub fn new(id: &str, variables: Vec<Variable>, offset: usize) -> Self {
        let (id, name, arcs) = (id.into(), String::new(), Vec::new());
        let (guard, priority, kind) = (Expr::TRUE, 0.into(), Kind::Controllable);
        Self { id, name, variables, guard, arcs, priority, kind, offset }
    }

    pub(super) fn sorts(&self) -> Vec<Sort> {
        self.variables.iter().map(|variable| variable.sort.clone()).collect()
    }

    pub(super) fn instance_name(&self, binding: &[Colour]) -> String {
        indexed_name(&self.id, &self.sorts(), binding)
    }

    pub(super) fn blame(&self, refusal: Box<Refusal>) -> Box<Refusal> {
        refusal.about("transition", &self.id, self.offset)
    }

    pub(super) fn blame_instance(&self, binding: &[Colour], refusal: Box<Refusal>) -> Box<Refusal> {
        refusal.about("transition", &self.instance_name(binding), self.offset)
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub sort: Sort,
}

impl Expr {
    /// Whether the term always has a value, within the sort. Any other must show its error.
    pub(super) fn stays_in(&self, sort: &Sort, variables: &[Variable]) -> bool {
        let is_same = |other: &Sort| other.colours() == sort.colours();
        match self {
            Self::Number(colour) => sort.contains(*colour),
            Self::Variable(at) => variables.get(*at).is_some_and(|known| is_same(&known.sort)),
            Self::Shift(inner, steps, round) => {
                let fits = |end: i64| end.checked_add(*steps).is_some();
                is_same(round)
                    && fits(sort.first())
                    && fits(sort.last())
                    && inner.stays_in(sort, variables)
            }
            _ => false,
        }
    }
}

/// A plain arc for each element that is in `tokens`, of `weight` times its count there.
///
/// So an inhibitor arc says nothing of the other elements, and always blocks if `weight` is 0.
#[derive(Clone, Debug)]
pub struct Arc {
    pub place: usize,
    pub role: Role,
    pub tokens: Bag,
    pub weight: Expr,
    pub offset: usize,
}

impl Arc {
    /// An arc of weight 1.
    pub fn new(place: usize, role: Role, tokens: Bag, offset: usize) -> Self {
        Self { place, role, tokens, weight: 1.into(), offset }
    }
}

/// A firing takes, then resets and transfers all at once, and then gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Takes,
    Gives,
    /// Needs the tokens before the firing. Of several such arcs the greatest counts.
    Reads,
    /// Blocks from the weight on. Of several such arcs the least counts.
    Inhibits,
    /// Blocks when the elements in the bag hold `weight` tokens between them, as in TAPAAL.
    InhibitsTogether,
    /// Empties the element. The weight plays no part.
    Resets,
    /// For each token that taking leaves in the element, gives `weight` to the element with the
    /// same indices of this place. With `Resets` beside it, that is a transfer.
    CopiesTo(usize),
}
