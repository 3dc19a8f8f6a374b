//! The processes of a template, as a hint for the order of a diagram's levels.

use std::collections::BTreeMap;

use svs_core::PlaceId;

use super::map::Node;

/// For each value of the type that indexes the most elements, the elements that have it. That type is
/// mostly the model's tasks, cells or stations.
pub fn of(places: &[Node]) -> impl Iterator<Item = Vec<PlaceId>> {
    let mut elements = BTreeMap::<_, usize>::new();
    for (sort, place) in
        places.iter().flat_map(|place| place.sorts.iter().map(move |sort| (sort, place)))
    {
        *elements.entry((sort.count(), sort.name())).or_default() += place.members().len();
    }
    let busiest = elements.into_iter().max_by_key(|&(_, count)| count).map(|(sort, _)| sort);
    let mut units = BTreeMap::<_, Vec<_>>::new();
    for place in places {
        let index =
            place.sorts.iter().position(|sort| Some((sort.count(), sort.name())) == busiest);
        for (index, member) in
            index.into_iter().flat_map(|at| place.members().map(move |it| (at, it)))
        {
            units
                .entry(member.indices()[index])
                .or_default()
                .extend(member.plain().map(PlaceId::new));
        }
    }
    units.into_values().filter(|unit| unit.len() > 1)
}
