//! The word `final`.

use svs_core::{Formula, Net, PlaceId, Sum};

use super::context::{Context, NODE_BYTES};
use super::join;
use crate::input::count;
use crate::input::error::{Error, Result};

/// A final marking as its file writes it: the ids of some places, each with its tokens.
pub type FinalMarking = Vec<(String, String)>;

/// That the marking is one of the file's final markings, or else has a token in the sink. In a
/// workflow net those tokens count once for each that the source started with.
pub fn is_final(context: &Context<'_>) -> Result<Formula> {
    let (net, names) = (context.net, context.names);
    let places = match names.places.nodes() {
        Some(nodes) => {
            let declared = &nodes[..nodes.len() - usize::from(names.has_counters)];
            declared.iter().flat_map(|node| node.plain()).map(PlaceId::new).collect()
        }
        None => Vec::from_iter(net.places()),
    };
    let ends = source_and_sink(net, &places);
    let mut markings = Vec::new();
    for marking in &names.final_markings {
        let read = |(id, tokens): &(String, String)| Ok((names.place(id)?, count::parse(tokens)?));
        let tokens = marking.iter().map(read).collect::<Result<Vec<_>>>();
        let mut tokens = tokens.map_err(|error| error.about("the file's final marking"))?;
        tokens.retain(|&(_, count)| count > 0);
        tokens.sort_unstable();
        // pm4py writes an empty marking where there is none.
        markings.extend((!tokens.is_empty()).then_some(tokens));
    }
    if markings.is_empty() {
        let message = "`final` needs a final marking in the file, or a workflow net: one place that \
            no transition gives to, and one that none takes from";
        markings.push(vec![(ends.ok_or_else(|| Error::invalid(message))?[1], 1)]);
    }
    context.spell_out(markings.len() * places.len() * NODE_BYTES)?;
    let is_marking = |tokens: Vec<(PlaceId, u32)>| {
        let is_empty = |place: &PlaceId| tokens.binary_search_by_key(place, |it| it.0).is_err();
        let others = places.iter().copied().filter(is_empty).sum::<Sum>();
        let marked = tokens.iter().map(|&(place, count)| match ends {
            Some([source, _]) => place.equals(count * source.initial()),
            None => place.equals(count),
        });
        Formula::And(marked.chain([others.at_most(0)]).collect())
    };
    Ok(join(Formula::Or, markings.into_iter().map(is_marking).collect()))
}

/// The one place that no transition gives to and the one that none takes from, if there are such.
fn source_and_sink(net: &Net, places: &[PlaceId]) -> Option<[PlaceId; 2]> {
    let mut uses = vec![[false; 2]; net.places().len()];
    for arc in net.transitions().flat_map(|transition| net.arcs(transition)) {
        let [is_given, is_taken] = &mut uses[arc.place.index()];
        (*is_given, *is_taken) = (*is_given || arc.gives > 0, *is_taken || arc.takes > 0);
    }
    let only = |side: usize| {
        let mut unused = places.iter().copied().filter(|place| !uses[place.index()][side]);
        unused.next().filter(|_| unused.next().is_none())
    };
    Some([only(0)?, only(1)?]).filter(|[source, sink]| source != sink)
}
