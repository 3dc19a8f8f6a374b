//! Places that are never marked and transitions that can never fire: the mark of a misspelt name.

use std::cell::Cell;

use svs_core::{Arc, Budget, Checker, Formula, Method, Net, PlaceId, TransitionId};

use crate::input::Model;
use crate::stack;
use crate::unfold::Node;

/// What the checker may spend on all transitions together, in the thousands of steps after which it
/// asks whether to stop: some hundredths of a second.
const POLLS: u32 = 1_000;
const BYTES: usize = 64 << 20;
/// A larger net would use up the steps before its first verdict.
const MOST_NODES_TO_CHECK: usize = 5_000;
const MOST_NAMES: usize = 10;

/// A place or a transition of the model, with the numbers of the plain ones that stand for it.
type Declared<'a> = (&'a str, Vec<u32>);

impl Model {
    /// Names the places that are never marked, and the transitions that can never fire, in any run
    /// from the initial marking or the file's [family](Self::varied). An indexed one is named if that
    /// holds of all its members. Each is proved, with a small fixed effort that may miss some.
    ///
    /// ```
    /// let model = svs::Model::parse("pl on (1) \n tr stop onn -> on")?;
    /// assert_eq!(model.warnings(), ["place onn is never marked", "transition stop can never fire"]);
    /// # Ok::<(), svs::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<String> {
        warnings(self, &self.varied())
    }
}

/// The `varied` places may start with any count.
pub(crate) fn warnings(model: &Model, varied: &[PlaceId]) -> Vec<String> {
    let (net, unfolding) = (model.net(), model.unfolding());
    let places =
        declared(unfolding.map(|u| u.declared_places()), net.places().map(|p| model.place_name(p)));
    let names = net.transitions().map(|t| model.transition_name(t));
    let transitions = declared(unfolding.map(|u| &*u.transitions), names);

    let mut may_fire = may_fire(net, varied);
    if varied.is_empty() && net.places().len() + may_fire.len() <= MOST_NODES_TO_CHECK {
        // Without a thread there are only fewer warnings.
        _ = stack::with_size(stack::for_net(net), || rule_out(net, &transitions, &mut may_fire));
    }
    let mut may_be_marked = Vec::from_iter(net.initial_marking().iter().map(|&tokens| tokens > 0));
    let arcs = net.transitions().filter(|t| may_fire[t.index()]).flat_map(|t| net.arcs(t));
    let raised = arcs.filter(|arc| arc.effect() > 0).map(|arc| arc.place);
    raised.chain(varied.iter().copied()).for_each(|place| may_be_marked[place.index()] = true);

    let unmarked =
        sentence(&places, &may_be_marked, "place", ["is never marked", "are never marked"]);
    unmarked
        .into_iter()
        .chain(sentence(&transitions, &may_fire, "transition", ["can never fire"; 2]))
        .collect()
}

fn declared<'a>(
    nodes: Option<&'a [Node]>,
    plain: impl Iterator<Item = &'a str>,
) -> Vec<Declared<'a>> {
    let Some(nodes) = nodes else {
        return plain.zip(0..).map(|(name, number)| (name, vec![number])).collect();
    };
    let name = |id: &'a str, name: &'a str| if name.is_empty() { id } else { name };
    nodes.iter().map(|node| (name(&node.id, &node.name), node.plain().collect())).collect()
}

/// For each transition, `false` if its arcs show that it never fires, in time linear in the net.
///
/// An arc that the initial count fails stays failed until some firing moves that count its way. So
/// by induction over a run, each transition that fires is found.
fn may_fire(net: &Net, varied: &[PlaceId]) -> Vec<bool> {
    let mut is_varied = vec![false; net.places().len()];
    varied.iter().for_each(|place| is_varied[place.index()] = true);
    // The transitions that wait for a place to fall, and those that wait for it to rise.
    let mut waiting = vec![[Vec::new(), Vec::new()]; is_varied.len()];
    let mut failed_arcs = vec![0usize; net.transitions().len()];
    for transition in net.transitions() {
        for arc in net.arcs(transition) {
            let (place, tokens) = (arc.place.index(), net.initial_marking()[arc.place.index()]);
            if !is_satisfiable(net, arc) {
                failed_arcs[transition.index()] += 1;
            } else if !is_varied[place] && !arc.allows(tokens) {
                failed_arcs[transition.index()] += 1;
                waiting[place][usize::from(tokens < arc.takes)].push(transition);
            }
        }
    }
    let mut open = Vec::from_iter(net.transitions().filter(|t| failed_arcs[t.index()] == 0));
    while let Some(fired) = open.pop() {
        for arc in net.arcs(fired).iter().filter(|arc| arc.effect() != 0) {
            for next in waiting[arc.place.index()][usize::from(arc.effect() > 0)].drain(..) {
                failed_arcs[next.index()] -= 1;
                open.extend((failed_arcs[next.index()] == 0).then_some(next));
            }
        }
    }
    failed_arcs.into_iter().map(|failed| failed == 0).collect()
}

fn is_satisfiable(net: &Net, arc: &Arc) -> bool {
    arc.allows(arc.takes) && net.capacity(arc.place).is_none_or(|capacity| arc.takes <= capacity)
}

/// Asks the checker about the transitions that are left, as far as the steps go.
fn rule_out(net: &Net, transitions: &[Declared<'_>], may_fire: &mut [bool]) {
    // A limit of steps would hold for each question by itself.
    let polls = Cell::new(0);
    let is_spent = || polls.replace(polls.get() + 1) >= POLLS;
    let budget = Budget::unlimited().with_stop(&is_spent).with_memory(BYTES);
    let mut checker = Checker::new(net, Method::Auto);
    for (_, plain) in transitions {
        let left = plain.iter().filter(|&&number| may_fire[number as usize]);
        let left = left.map(|&number| TransitionId::new(number));
        match checker.check(&Formula::ef(Formula::Fireable(left.collect())), &budget) {
            Ok(verdict) if verdict.holds => {}
            Ok(_) => plain.iter().for_each(|&number| may_fire[number as usize] = false),
            Err(_) => return,
        }
    }
}

/// `verbs` are for one node and for several.
fn sentence(
    nodes: &[Declared<'_>],
    is_used: &[bool],
    noun: &str,
    verbs: [&str; 2],
) -> Option<String> {
    let mut dead = nodes.iter().filter(|(_, plain)| !plain.iter().any(|&at| is_used[at as usize]));
    let names = Vec::from_iter(dead.by_ref().take(MOST_NAMES).map(|(name, _)| Model::quote(name)));
    match (&names[..], dead.count()) {
        ([], _) => None,
        ([only], _) => Some(format!("{noun} {only} {}", verbs[0])),
        (_, 0) => Some(format!("{noun}s {} {}", names.join(", "), verbs[1])),
        (_, more) => Some(format!("{noun}s {} and {more} more {}", names.join(", "), verbs[1])),
    }
}
