//! The ids of one `<net>`. Arcs and references may come before what they name, so they are joined
//! up once the net has ended.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Map;
use crate::input::nets::draft::{Arc, Draft, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Place,
    Transition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArcType {
    Ordinary,
    Inhibitor,
    Read,
    Reset,
    BothWays,
}

/// An arc between ids.
pub struct Link<'a> {
    pub source: Cow<'a, str>,
    pub target: Cow<'a, str>,
    pub kind: ArcType,
    pub weight: u32,
    pub offset: usize,
}

/// A WoPeD page that replaces the transition with its id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subprocess(usize);

#[derive(Clone, Copy)]
struct Node {
    sort: Sort,
    /// The position in the draft. A reference has none until it is followed.
    position: Option<usize>,
    within: Option<Subprocess>,
}

#[derive(Default)]
pub struct Graph<'a> {
    nodes: Map<Cow<'a, str>, Node>,
    /// Each reference's id, target and offset.
    references: Vec<(Cow<'a, str>, Cow<'a, str>, usize)>,
    links: Vec<Link<'a>>,
    /// The ids of the places of each NUPN unit, with white space between them.
    units: Vec<String>,
    placeholders: HashSet<Cow<'a, str>>,
    subprocesses: HashMap<Cow<'a, str>, Subprocess>,
    /// The subprocesses that hold a transition. An empty one leaves its placeholder standing.
    filled: HashSet<Subprocess>,
    /// The outer places that each subprocess declares again.
    borders: HashSet<(Subprocess, usize)>,
}

impl<'a> Graph<'a> {
    pub fn add_node(
        &mut self,
        id: Cow<'a, str>,
        sort: Sort,
        position: usize,
        within: Option<Subprocess>,
        offset: usize,
    ) -> Result<()> {
        self.filled.extend(within.filter(|_| sort == Sort::Transition));
        self.insert(id, Node { sort, position: Some(position), within }, offset)
    }

    pub fn add_reference(
        &mut self,
        id: Cow<'a, str>,
        sort: Sort,
        target: Cow<'a, str>,
        offset: usize,
    ) -> Result<()> {
        self.references.push((id.clone(), target, offset));
        self.insert(id, Node { sort, position: None, within: None }, offset)
    }

    fn insert(&mut self, id: Cow<'a, str>, node: Node, offset: usize) -> Result<()> {
        match self.nodes.entry(id) {
            Entry::Vacant(entry) => _ = entry.insert(node),
            Entry::Occupied(entry) => return Err(repeated_id(entry.key()).at(offset)),
        }
        Ok(())
    }

    pub fn add_link(&mut self, link: Link<'a>) {
        self.links.push(link);
    }

    pub fn add_unit(&mut self, ids: &str) {
        self.units.push(ids.into());
    }

    pub fn add_placeholder(&mut self, id: Cow<'a, str>) {
        self.placeholders.insert(id);
    }

    pub fn is_placeholder(&self, id: &str) -> bool {
        self.placeholders.contains(id)
    }

    pub fn subprocess(&mut self, id: Cow<'a, str>) -> Subprocess {
        let next = Subprocess(self.subprocesses.len());
        *self.subprocesses.entry(id).or_insert(next)
    }

    /// The place of an outer net that a subprocess means when it declares `id` again.
    pub fn border_place(&mut self, id: &str, within: Option<Subprocess>) -> Option<usize> {
        let subprocess = within?;
        let node =
            self.nodes.get(id).filter(|node| node.sort == Sort::Place && node.within != within)?;
        node.position.filter(|&place| self.borders.insert((subprocess, place)))
    }

    /// Adds the arcs to the draft, and puts each subprocess in place of its transition.
    pub fn connect(mut self, draft: &mut Draft) -> Result<()> {
        self.follow_references()?;
        draft.arcs.reserve(self.links.len());
        for link in &self.links {
            self.connect_link(link, draft).map_err(|error| {
                let (source, target) = (Quoted(&link.source), Quoted(&link.target));
                error.about(format_args!("arc from {source} to {target}")).at(link.offset)
            })?;
        }
        // Units are only a hint, so an id that is no place's is passed over.
        let place = |id| self.nodes.get(id).filter(|node| node.sort == Sort::Place)?.position;
        let units = self.units.iter().map(|ids| ids.split_ascii_whitespace().filter_map(place));
        draft.units.extend(units.map(Vec::from_iter).filter(|unit| !unit.is_empty()));
        self.remove_placeholders(draft)
    }

    fn node(&self, id: &str) -> Result<Node> {
        let missing =
            || Error::invalid(format!("no place or transition has the id {}", Quoted(id)));
        self.nodes.get(id).copied().ok_or_else(missing)
    }

    /// Each chain is walked once: all references on it learn where it ends.
    fn follow_references(&mut self) -> Result<()> {
        let targets: HashMap<&str, &str> =
            self.references.iter().map(|(id, to, _)| (&**id, &**to)).collect();
        for (start, _, offset) in &self.references {
            let here =
                |error: Error| error.about(format_args!("reference {}", Quoted(start))).at(*offset);
            let (mut id, mut chain) = (&**start, Vec::new());
            let mut node = self.node(id)?;
            let sort = node.sort;
            while node.position.is_none() {
                chain.push(id);
                id = targets[id];
                node = self.node(id).map_err(here)?;
                if node.sort != sort {
                    return Err(here(Error::invalid("it joins a place and a transition")));
                } else if chain.len() > targets.len() {
                    return Err(here(Error::invalid("the references form a cycle")));
                }
            }
            for id in chain {
                if let Some(reference) = self.nodes.get_mut(id) {
                    *reference = node;
                }
            }
        }
        Ok(())
    }

    fn connect_link(&self, link: &Link<'a>, draft: &mut Draft) -> Result<()> {
        let ends = [self.node(&link.source)?, self.node(&link.target)?];
        let (place, transition, flow) = match ends.map(|node| (node.sort, node.position)) {
            [(Sort::Place, Some(from)), (Sort::Transition, Some(to))] => (from, to, Role::Takes),
            [(Sort::Transition, Some(from)), (Sort::Place, Some(to))] => (to, from, Role::Gives),
            [(Sort::Place, _), _] => return Err(Error::invalid("it joins two places")),
            _ => return Err(Error::invalid("it joins two transitions")),
        };
        // Only an ordinary arc has a direction: Yasper draws inhibitors from the transition.
        let roles: &[Role] = match link.kind {
            ArcType::Ordinary => &[flow],
            ArcType::Inhibitor => &[Role::Inhibits],
            ArcType::Read => &[Role::Reads],
            ArcType::Reset => &[Role::Resets],
            ArcType::BothWays => &[Role::Takes, Role::Gives],
        };
        let Link { weight, offset, .. } = *link;
        draft.arcs.extend(roles.iter().map(|&role| Arc {
            place,
            transition,
            role,
            weight,
            offset,
        }));
        Ok(())
    }

    /// A subprocess declares again just the places around its transition. Any other id that
    /// repeats is a clash.
    fn check_borders(&self, replaced: &HashMap<usize, Subprocess>, draft: &Draft) -> Result<()> {
        let mut around = HashSet::new();
        for arc in &draft.arcs {
            let Some(&subprocess) = replaced.get(&arc.transition) else { continue };
            around.insert((subprocess, arc.place));
            if !self.borders.contains(&(subprocess, arc.place)) {
                let id = Quoted(&draft.transitions[arc.transition].label.id);
                let place = Quoted(&draft.places[arc.place].label.id);
                let message = format!("the subprocess {id} lacks its border place {place}");
                return Err(Error::invalid(message).at(arc.offset));
            }
        }
        let subprocesses: HashSet<&Subprocess> = replaced.values().collect();
        let clashes =
            self.borders.difference(&around).filter(|(owner, _)| subprocesses.contains(owner));
        match clashes.map(|&(_, place)| place).min().map(|place| &draft.places[place]) {
            Some(place) => Err(repeated_id(&place.label.id).at(place.offset)),
            None => Ok(()),
        }
    }

    fn remove_placeholders(&self, draft: &mut Draft) -> Result<()> {
        let replaced: HashMap<usize, Subprocess> = (self.subprocesses.iter())
            .filter(|(_, subprocess)| self.filled.contains(subprocess))
            .filter_map(|(id, &subprocess)| {
                let node = self.nodes.get(id).filter(|node| node.sort == Sort::Transition)?;
                Some((node.position?, subprocess))
            })
            .collect();
        if replaced.is_empty() {
            return Ok(());
        }
        self.check_borders(&replaced, draft)?;
        let mut renumbered = Vec::new();
        for (position, transition) in std::mem::take(&mut draft.transitions).into_iter().enumerate()
        {
            renumbered.push(draft.transitions.len());
            if !replaced.contains_key(&position) {
                draft.transitions.push(transition);
            }
        }
        draft.arcs.retain(|arc| !replaced.contains_key(&arc.transition));
        draft.arcs.iter_mut().for_each(|arc| arc.transition = renumbered[arc.transition]);
        Ok(())
    }
}

pub fn repeated_id(id: &str) -> Error {
    Error::invalid(format!("two nodes have the id {}", Quoted(id)))
}
