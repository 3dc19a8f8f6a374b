//! One transition under one binding, over the plain places.

use super::allowance::Allowance;
use super::coloured::{Arc, Role, Transition};
use super::domain::{Domain, Tokens, gather};
use super::places::Elements;
use super::refusal::{self, Result};
use super::sort::Colour;

/// No upper limit on a count.
pub const ANY: u64 = u64::MAX;

/// All that an instance has to do with one place.
#[derive(Clone, Copy, Debug)]
pub struct Touch {
    pub place: u32,
    /// It needs a count from `least` on, which is no less than it takes, and under `below`.
    pub least: u64,
    pub below: u64,
    pub takes: u64,
    pub gives: u64,
    pub resets: bool,
}

impl Touch {
    pub fn none(place: u32) -> Self {
        Self { place, least: 0, below: ANY, takes: 0, gives: 0, resets: false }
    }

    /// `below`, lowered to the counts that keep to the capacity before and after the firing.
    pub fn below_with(&self, capacity: Option<u32>) -> u64 {
        let Some(room) = capacity.map(|capacity| u64::from(capacity) + 1) else {
            return self.below;
        };
        let after = match self.resets {
            true if self.gives < room => ANY,
            true => 0,
            false => room.saturating_add(self.takes).saturating_sub(self.gives),
        };
        self.below.min(room).min(after)
    }
}

/// Sorts the touches by place, and makes one of those of each place.
pub fn merge(touches: &mut Vec<Touch>) {
    touches.sort_unstable_by_key(|touch| touch.place);
    touches.dedup_by(|next, touch| {
        if next.place == touch.place {
            touch.takes = touch.takes.saturating_add(next.takes);
            touch.gives = touch.gives.saturating_add(next.gives);
            touch.least = touch.least.max(next.least).max(touch.takes);
            touch.below = touch.below.min(next.below);
            touch.resets |= next.resets;
        }
        next.place == touch.place
    });
}

/// `to` gets `weight` tokens for each that taking leaves in `from`.
#[derive(Clone, Copy)]
pub struct Copying {
    pub from: u32,
    pub to: u32,
    pub weight: u64,
}

/// The places must hold fewer than `below` tokens between them.
pub struct Together {
    pub places: Vec<u32>,
    pub below: u64,
}

#[derive(Default)]
pub struct Instance {
    /// In the order of the places. Both ends of each copy are among them.
    pub touches: Vec<Touch>,
    pub copies: Vec<Copying>,
    pub together: Vec<Together>,
    pub level: i64,
    /// Whether it needs a token in an element that was left out.
    pub is_dead: bool,
    tokens: Tokens,
}

/// Where each place's elements are in the plain net.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub domains: &'a [Domain<'a>],
    pub elements: &'a [Elements],
}

impl Instance {
    /// Becomes the instance for `binding`, in the memory that it has.
    pub fn evaluate(
        &mut self,
        transition: &Transition,
        binding: &[Colour],
        layout: Layout<'_>,
        allowance: &mut Allowance,
    ) -> Result<()> {
        self.touches.clear();
        self.copies.clear();
        self.together.clear();
        self.is_dead = false;
        self.level = transition.priority.value(binding, &[])?;
        for arc in &transition.arcs {
            self.add(arc, binding, layout, allowance).map_err(|refusal| refusal.at(arc.offset))?;
        }
        merge(&mut self.touches);
        allowance.spend(transition.arcs.len() as u64)
    }

    fn add(
        &mut self,
        arc: &Arc,
        binding: &[Colour],
        layout: Layout<'_>,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let weight = u64::from(refusal::count(arc.weight.value(binding, &[])?, "a weight")?);
        layout.domains[arc.place].evaluate(&arc.tokens, binding, &mut self.tokens, allowance)?;
        if self.tokens.len() > 1 {
            gather(&mut self.tokens, 0);
        }
        let number = |place: usize, rank| layout.elements[place].number(rank);
        if arc.role == Role::InhibitsTogether {
            let places = self.tokens.iter().filter_map(|token| number(arc.place, token.0));
            self.together.push(Together { places: places.collect(), below: weight });
            return Ok(());
        }
        for &(rank, count) in &self.tokens {
            let weight = weight.saturating_mul(count);
            // An element that was left out is always empty.
            let Some(place) = number(arc.place, rank) else {
                self.is_dead |= match arc.role {
                    Role::Takes | Role::Reads => weight > 0,
                    Role::Inhibits => weight == 0,
                    _ => false,
                };
                continue;
            };
            let none = Touch::none(place);
            self.touches.push(match arc.role {
                Role::Takes => Touch { takes: weight, least: weight, ..none },
                Role::Gives => Touch { gives: weight, ..none },
                Role::Reads => Touch { least: weight, ..none },
                Role::Inhibits | Role::InhibitsTogether => Touch { below: weight, ..none },
                Role::Resets => Touch { resets: true, ..none },
                Role::CopiesTo(target) => {
                    let to = number(target, rank).expect("what is given to is never left out");
                    self.copies.push(Copying { from: place, to, weight });
                    none
                }
            });
        }
        if matches!(arc.role, Role::CopiesTo(_)) {
            self.touches.extend(self.copies.iter().map(|copy| Touch::none(copy.to)));
        }
        Ok(())
    }

    /// Whether one plain transition does what it does, priorities apart.
    pub fn is_plain(&self) -> bool {
        self.copies.is_empty() && self.together.is_empty() && !self.touches.iter().any(|t| t.resets)
    }

    /// Whether what it does depends on how many tokens exactly the place holds.
    pub fn counts(&self, touch: &Touch) -> bool {
        touch.resets || self.copies.iter().any(|copy| copy.from == touch.place)
    }
}
