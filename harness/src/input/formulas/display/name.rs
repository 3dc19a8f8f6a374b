//! Places and transitions as a formula spells them.

use std::borrow::Cow;

use svs_core::TransitionId;

use crate::input::formulas::typed::{in_quotes, is_word_character, quote};
use crate::input::names::Labels;

/// `holds[0, bus]`, or a name in double quotes unless it is a plain word.
pub fn spelt(labels: &Labels, position: usize) -> Cow<'_, str> {
    let text = labels.display(position);
    if labels.nodes().is_some() && text.contains("..") {
        return in_quotes(text);
    }
    let is_word = |index: &str| !index.is_empty() && index.chars().all(is_word_character);
    let is_index = |index: &str| is_word(index) || index.parse::<i64>().is_ok();
    let parts = labels.indexed_origin(position).and(text.strip_suffix(']'));
    match parts.and_then(|text| text.split_once('[')) {
        Some((name, indices)) if quote(name) == name && indices.split(", ").all(is_index) => {
            text.into()
        }
        _ => quote(text),
    }
}

/// A list of transitions, in which the alternatives of one instance stand once.
pub fn transitions(labels: &Labels, transitions: &[TransitionId]) -> String {
    let mut positions = Vec::from_iter(transitions.iter().map(|transition| transition.index()));
    positions.dedup_by_key(|position| labels.alternatives(*position).start);
    Vec::from_iter(positions.into_iter().map(|position| spelt(labels, position))).join(", ")
}
