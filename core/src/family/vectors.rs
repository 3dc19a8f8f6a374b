//! Families on the vectors engine: brackets over all markings, read off in the family's.

use super::progress::Progress;
use super::space::Dimension;
use crate::budget::{Meter, Metered};
use crate::engines::Engine;
use crate::engines::diagram::Store;
use crate::engines::vectors::Vectors;
use crate::formula::Terms;
use crate::id::PlaceId;
use crate::solver::{AllMarkings, Bracket, Pass, refine};

/// Goes from grid to grid until nothing is open, or what is known after one `suffices`.
pub(super) fn refine_until<const N: usize>(
    progress: &mut Progress,
    meter: &Meter,
    mut suffices: impl FnMut(&mut Progress) -> Metered<bool>,
) -> Metered<()> {
    let (net, root) = (progress.question.net, progress.root);
    let engine = &mut Vectors::new::<N>(net)?;
    let mut terms = Terms::new();
    let root = terms.import(&progress.terms, root, meter)?;
    let mut all = AllMarkings::new(engine, net, (&terms, root), meter)?;
    let mut family = engine.everything();
    for place in net.places().filter(|place| progress.question.varied.binary_search(place).is_err())
    {
        let count = net.initial_marking()[place.index()];
        let enough = engine.at_least(place, count, meter)?;
        family = engine.intersection(&family, &enough, meter)?;
        if let Some(above) = count.checked_add(1) {
            let above = engine.at_least(place, above, meter)?;
            family = engine.difference(&family, &above, meter)?;
        }
    }
    if progress.is_settled() {
        return Ok(());
    }
    refine(&mut all, |all| {
        let Bracket { certain, possible } = meter.holding(progress.bytes(), || all.pass(engine))?;
        let mut store = Store::new();
        let mut side = |set| {
            let set = engine.intersection(set, &family, meter)?;
            engine.canonical(&set, meter)?.to_diagram(&mut store, meter)
        };
        let sides = [side(&certain)?, side(&possible)?];
        let [certain, possible] = progress.space.take(
            (&store, sides),
            |level| Dimension::Place(PlaceId::new(level)),
            meter,
        )?;
        progress.close_by(Bracket { certain, possible }, meter)?;
        let is_done = suffices(progress)? || progress.is_settled();
        Ok(if is_done { Pass::Finished(()) } else { Pass::Exhausted })
    })
}
