//! The domain of exactly the reachable markings: ordinary symbolic model checking.

use alloc::vec::Vec;

use super::diagram;
use super::evaluation::Evaluation;
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::{Diagram, Set};
use crate::structure::Structure;

/// Of what is left of a turn a rival gets one part in as many as there are rivals, but in no fewer
/// than this. So the likeliest order always keeps a third or more.
const LEAST_RIVAL_DIVISOR: usize = 4;

pub(super) struct Reachable<'n> {
    /// Diagrams with other orders of levels, until one has found the reachable set.
    rivals: Vec<Diagram<'n>>,
}

impl<'n> Reachable<'n> {
    /// The likeliest order is left to the evaluation's own diagram.
    pub(super) fn new(structure: &mut Structure<'n>, meter: &Meter) -> Metered<Self> {
        let others = structure.orders(meter)?.into_iter().skip(1);
        Ok(Self { rivals: others.map(|order| diagram(structure, order)).collect() })
    }

    pub(super) fn bytes(&self) -> usize {
        self.rivals.iter().map(Diagram::bytes).sum()
    }

    /// Makes the reachable set the universe. A try that is cut short leaves its results in the
    /// diagram's cache, where the next finds them.
    pub(super) fn prepare(
        &mut self,
        evaluation: &mut Evaluation<'n>,
        structure: &Structure,
        meter: &Meter,
    ) -> Metered<()> {
        let reach = |diagram: &mut Diagram| {
            let start = diagram.singleton(&structure.start.marking, meter)?;
            diagram.forward((start, Set::EVERYTHING), &structure.transitions, None, meter)
        };
        let own = &mut evaluation.diagram;
        let divisor = self.rivals.len().max(LEAST_RIVAL_DIVISOR) as u64;
        let mut index = 0;
        while index < self.rivals.len() {
            let held = own.bytes() + self.bytes() - self.rivals[index].bytes();
            let (rival, steps) = (&mut self.rivals[index], meter.steps_left() / divisor);
            match meter.holding(held, || meter.slice(steps, || reach(rival))) {
                Ok(Some(_)) => {
                    core::mem::swap(own, rival);
                    self.rivals.clear();
                }
                Ok(None) => index += 1,
                Err(Unknown::Memory | Unknown::Overflow) => drop(self.rivals.remove(index)),
                Err(why) => return Err(why),
            }
        }
        let inside = loop {
            match meter.holding(self.bytes(), || reach(own)) {
                Err(Unknown::Memory) if !self.rivals.is_empty() => self.rivals.clear(),
                result => break result?,
            }
        };
        self.rivals.clear();
        let maxima = own.maxima(inside, meter)?;
        evaluation.use_reachable_set(inside, &maxima);
        Ok(())
    }
}
