//! An order for a net whose processes all use the same few places, as the tasks of a kernel do.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::replace;

use crate::budget::{Meter, Metered};
use crate::id::PlaceId;
use crate::net::Net;

/// The net's units as they are given, and below them its other places. `None` unless there are such
/// places, and most units share a transition with each of them.
///
/// Every transition then reaches down to the shared places whatever the order, so an order by spans
/// would scatter the places of each process for nothing.
pub(crate) fn around_shared_places(net: &Net, meter: &Meter) -> Metered<Option<Vec<PlaceId>>> {
    if net.units().len() < 2 {
        return Ok(None);
    }
    let (mut unit_of, mut order) = (vec![None; net.places().len()], Vec::new());
    for (unit, places) in net.units().enumerate() {
        order.extend(places.iter().filter(|place| unit_of[place.index()].replace(unit).is_none()));
    }
    let shared = Vec::from_iter(net.places().filter(|place| unit_of[place.index()].is_none()));
    if shared.is_empty() || shared.len() > order.len() / 2 {
        return Ok(None);
    }
    for &place in &shared {
        meter.spend(net.transitions().len())?;
        let mut is_user = vec![false; net.units().len()];
        let rows = net.transitions().map(|transition| net.arcs(transition));
        let rows = rows.filter(|arcs| arcs.binary_search_by_key(&place, |arc| arc.place).is_ok());
        let users = rows.flatten().filter_map(|arc| unit_of[arc.place.index()]);
        if 2 * users.filter(|&unit| !replace(&mut is_user[unit], true)).count() <= net.units().len()
        {
            return Ok(None);
        }
    }
    Ok(Some([order, shared].concat()))
}
