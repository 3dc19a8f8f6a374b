//! Declarations of one node add up in Tina. In a typed file a second one is more often a line that
//! was copied and not renamed, so it gets a note.

use crate::input::error::Quoted;
use crate::input::nets::draft::Draft;

const MOST_NOTES: usize = 5;

#[derive(Default)]
pub struct Repeats {
    /// The `tr` declarations that have arcs.
    transitions: Declarations,
    markings: Declarations,
}

#[derive(Default)]
struct Declarations {
    /// The offset of each node's first, or 0 if it has none.
    first: Vec<usize>,
    /// A node, and the offset of a later one.
    later: Vec<(usize, usize)>,
}

impl Declarations {
    /// Whether the node had one before.
    fn add(&mut self, node: usize, offset: usize) -> bool {
        self.first.resize(self.first.len().max(node + 1), 0);
        let is_repeated = self.first[node] != 0;
        if !is_repeated {
            self.first[node] = offset;
        } else if self.later.len() < MOST_NOTES {
            self.later.push((node, offset));
        }
        is_repeated
    }

    /// Each repeated node, with the lines of both declarations.
    fn lines(&self, text: &str) -> impl Iterator<Item = (usize, String)> {
        let line = |offset| 1 + text[..offset].matches('\n').count();
        self.later.iter().map(move |&(node, offset)| {
            (node, format!("on lines {} and {}", line(self.first[node]), line(offset)))
        })
    }
}

impl Repeats {
    pub fn transition(&mut self, transition: usize, offset: usize) {
        self.transitions.add(transition, offset);
    }

    /// Whether the place had a marking before.
    pub fn marking(&mut self, place: usize, offset: usize) -> bool {
        self.markings.add(place, offset)
    }

    pub fn note(&self, text: &str, draft: &mut Draft) {
        for (transition, lines) in self.transitions.lines(text) {
            let id = Quoted(&draft.transitions[transition].label.id);
            draft.note(&format!(
                "transition {id} is declared twice, {lines}: it has the arcs of both"
            ));
        }
        for (place, lines) in self.markings.lines(text) {
            let id = Quoted(&draft.places[place].label.id);
            draft.note(&format!("place {id} is declared twice, {lines}: its tokens count once"));
        }
    }
}
