//! The markings from which firings lead into a set.
//!
//! A level shows all values of a sum below 0 as 0, so its value after a firing does not tell that
//! before. Hence the sums are first [raised](SolvedProperty::raise_sums) far above 0.

use svs_core::{Net, TransitionId};

use super::image::{Shift, edges_of};
use super::property::SolvedProperty;
use super::store::{Diagram, Edge, Store};
use crate::monitor::compile::effort::{Limited, Spent};
use crate::monitor::compile::quantity::Quantity;
use crate::monitor::compile::table::Map;

/// What is added to each sum. A threshold that comes near 0 or `u32::MAX` ends the work.
const RAISE: u32 = 1 << 30;

/// A level that a firing changes or tests.
struct Touched {
    level: u32,
    change: i128,
    /// The least and the greatest value that let it fire.
    allowed: (u32, u32),
}

/// One firing, as seen from the marking before it.
struct Firing<'a> {
    /// In the order of the levels.
    touched: Vec<Touched>,
    /// From the values after it to those before.
    back: Shift<'a>,
    quantities: &'a [Quantity],
    known: Map<(Diagram, Diagram, usize), Diagram>,
    /// Whether any one part of the result will do, and whether one has been found.
    wants_one: bool,
    is_done: bool,
}

impl SolvedProperty<'_> {
    /// Gives the same verdicts with a large constant added to each sum.
    pub(super) fn raise_sums(&mut self) -> Limited<()> {
        let is_sum =
            |quantity: &Quantity| matches!(quantity, Quantity::Sum(sum) if sum.modulus.is_none());
        let thresholds = self.store.thresholds(self.diagram);
        let mut sums =
            self.levels.quantities.iter().zip(thresholds).filter(|level| is_sum(level.0));
        if sums.any(|(_, own)| own.last() >= Some(&RAISE)) {
            return Err(Spent);
        }
        let changes =
            self.levels.quantities.iter().map(|q| if is_sum(q) { RAISE.into() } else { 0 });
        let shift = Shift::new(&self.levels, changes.collect());
        self.diagram = self.store.moved(self.diagram, &shift, &mut Map::default())?;
        for quantity in self.levels.quantities.iter_mut().filter(|quantity| is_sum(quantity)) {
            if let Quantity::Sum(sum) = quantity {
                *sum = sum.clone().plus(RAISE.into());
            }
        }
        Ok(())
    }

    /// The part of `from` where a transition is enabled and leads into `set`.
    pub(super) fn before(
        &mut self,
        from: Diagram,
        transition: TransitionId,
        set: Diagram,
    ) -> Limited<Diagram> {
        self.some_before(from, transition, set, false)
    }

    /// Whether that part has a marking. If so, this takes far less work.
    pub(super) fn can_lead(
        &mut self,
        from: Diagram,
        transition: TransitionId,
        set: Diagram,
    ) -> Limited<bool> {
        Ok(self.some_before(from, transition, set, true)? != Diagram::DONT_CARE)
    }

    fn some_before(
        &mut self,
        from: Diagram,
        transition: TransitionId,
        set: Diagram,
        wants_one: bool,
    ) -> Limited<Diagram> {
        let (arcs, quantities) = (self.net.arcs(transition), &self.levels.quantities[..]);
        if from == Diagram::DONT_CARE || set == Diagram::DONT_CARE {
            return Ok(Diagram::DONT_CARE);
        }
        self.store.spend(quantities.len())?;
        let mut touched = Vec::new();
        for arc in arcs {
            let Some(most) = arc.blocked_from.map_or(Some(u64::MAX), |count| count.checked_sub(1))
            else {
                return Ok(Diagram::DONT_CARE);
            };
            let (level, change) = (self.levels.of_place(arc.place.index()), arc.effect().into());
            touched.push(Touched {
                level,
                change,
                allowed: (arc.takes, most.try_into().unwrap_or(u32::MAX)),
            });
        }
        let mut changes = vec![0; quantities.len()];
        touched.iter().for_each(|own| changes[own.level as usize] = -own.change);
        for (level, quantity) in (0..).zip(quantities) {
            if let Quantity::Sum(sum) = quantity
                && let change @ (..=-1 | 1..) = quantity.change(arcs)
            {
                changes[level as usize] = sum.reduced(-change);
                touched.push(Touched { level, change, allowed: (0, u32::MAX) });
            }
        }
        touched.sort_unstable_by_key(|own| own.level);
        let back = Shift::new(&self.levels, changes);
        let mut firing =
            Firing { touched, back, quantities, known: Map::default(), wants_one, is_done: false };
        firing.before(&mut self.store, from, set, 0)
    }

    /// The part of `from` where one of some transitions leads into `set`.
    pub(super) fn before_any(
        &mut self,
        from: Diagram,
        moves: &[TransitionId],
        set: Diagram,
    ) -> Limited<Diagram> {
        let each = moves.iter().map(|&t| self.before(from, t, set)).collect::<Limited<Vec<_>>>()?;
        self.store.overlay_all(&each)
    }

    /// Moves markings from `rest` to `found` if some of `moves` lead from them to `found`. It says
    /// whether it has moved them all within so many rounds.
    pub(super) fn close(
        &mut self,
        (rest, found): (&mut Diagram, &mut Diagram),
        moves: &[TransitionId],
        rounds: usize,
    ) -> Limited<bool> {
        for _ in 0..rounds {
            let earlier = *rest;
            for &transition in moves {
                let more = self.before(*rest, transition, *found)?;
                (*rest, *found) =
                    (self.store.remove(*rest, more)?, self.store.overlay(more, *found)?);
            }
            if *rest == earlier {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Firing<'_> {
    /// The levels of `touched` before position `next` are done.
    fn before(
        &mut self,
        store: &mut Store,
        from: Diagram,
        set: Diagram,
        next: usize,
    ) -> Limited<Diagram> {
        if from == Diagram::DONT_CARE || set == Diagram::DONT_CARE || self.is_done {
            return Ok(Diagram::DONT_CARE);
        }
        let touched = self.touched.get(next).map_or(u32::MAX, |own| own.level);
        if touched == u32::MAX && (set.is_leaf() || set == from) {
            self.is_done = self.wants_one;
            return Ok(from);
        }
        if let Some(&known) = self.known.get(&(from, set, next)) {
            return Ok(known);
        }
        let level = store.get(from).level.min(store.get(set).level).min(touched);
        let (own, mut other) = (store.edges_at(from, level), store.edges_at(set, level));
        if level == touched {
            other = self.edges_before(&self.touched[next], &other)?.into();
        }
        let later = next + usize::from(level == touched);
        let result =
            store.zip(level, [&own, &other], |store, a, b| self.before(store, a, b, later))?;
        store.fits_results(self.known.len())?;
        self.known.insert((from, set, next), result);
        Ok(result)
    }

    /// For the edges by a level's value after the firing, those by its value before.
    fn edges_before(&self, touched: &Touched, after: &[Edge]) -> Limited<Vec<Edge>> {
        let Touched { level, change, allowed: (least, most) } = *touched;
        if let Quantity::Sum(sum) = &self.quantities[level as usize]
            && sum.modulus.is_none()
            && after[1..]
                .iter()
                .any(|edge| !(1..u32::MAX.into()).contains(&(i128::from(edge.0) - change)))
        {
            return Err(Spent);
        }
        let lasts = after[1..].iter().map(|edge| edge.0 - 1).chain([u32::MAX]);
        let mut pieces = Vec::new();
        for (&(first, child), last) in after.iter().zip(lasts) {
            let spans = self.back.spans(level as usize, first, last).into_iter().flatten();
            let spans = spans.map(|(first, last)| (first.max(least), last.min(most), child));
            pieces.extend(spans.filter(|piece| piece.0 <= piece.1));
        }
        pieces.sort_unstable();
        Ok(edges_of(&pieces))
    }
}

/// Those of `moves` that their arcs do not keep from firing again and again, in a run of `moves` alone.
///
/// A transition fires only finitely often if it lowers a place that none of the rest raises, or if it
/// raises one that none lowers, up to a count that blocks it.
pub(super) fn recurrent(net: &Net, mut moves: Vec<TransitionId>) -> Vec<TransitionId> {
    loop {
        let mut is_moved = vec![[false; 2]; net.places().len()];
        for arc in moves.iter().flat_map(|&t| net.arcs(t)).filter(|arc| arc.effect() != 0) {
            is_moved[arc.place.index()][usize::from(arc.effect() > 0)] = true;
        }
        let before = moves.len();
        moves.retain(|&transition| {
            net.arcs(transition).iter().all(|arc| {
                match (arc.effect(), is_moved[arc.place.index()]) {
                    (..0, [_, is_raised]) => is_raised,
                    (1.., [is_lowered, _]) => is_lowered || arc.blocked_from.is_none(),
                    (0, _) => true,
                }
            })
        });
        if moves.len() == before {
            return moves;
        }
    }
}
