//! Which instances of the transitions exist. Their bindings are solved for, and never listed.

mod candidates;
mod marked;
mod plan;
mod search;

use super::allowance::Allowance;
use super::coloured::{ColouredNet, Role, Transition};
use super::domain::{Domain, Rank, Tokens};
use super::refusal::Result;
use marked::Marked;
use search::{Context, Search};

pub use plan::{Problem, Step};
pub use search::Bindings;

/// Every binding that meets the guard, in order.
pub fn all(transition: &Transition, allowance: &mut Allowance) -> Result<Bindings> {
    let mut search = Search::new(transition, Problem::new(transition));
    let steps = search.problem.plan(None, allowance)?;
    search.run(&steps, &mut Context { marked: &Marked::new(&[]), first: 0, allowance })?;
    search.found.sort();
    Ok(search.found)
}

/// The elements of each place that may ever be marked, and the bindings of each transition that may
/// ever fire, in order.
///
/// It is the least fixpoint of: what is marked at the start may be marked, and so may the outputs
/// of a binding whose inputs may be. Tokens are never used up and nothing inhibits, so it holds all
/// that a run of the net does. Each new element is joined with the older ones, as in the semi-naive
/// evaluation of Datalog.
pub fn live(
    net: &ColouredNet,
    domains: &[Domain<'_>],
    initial: &[Tokens],
    allowance: &mut Allowance,
) -> Result<(Vec<Vec<Rank>>, Vec<Bindings>)> {
    let mut fixpoint = Fixpoint { marked: Marked::new(domains), tokens: Vec::new(), allowance };
    for (place, tokens) in initial.iter().enumerate() {
        for &(element, _) in tokens {
            let added = fixpoint.marked.add(place, element, fixpoint.allowance);
            added.map_err(|refusal| net.places[place].blame(refusal))?;
        }
    }
    // For each place, the transitions' inputs from it, each with the rest of its plan.
    let mut waiting = Vec::from_iter(domains.iter().map(|_| Vec::new()));
    let mut searches = Vec::new();
    for (number, transition) in net.transitions.iter().enumerate() {
        let mut search = Search::new(transition, Problem::with_inputs(transition, net));
        let mut start = || {
            for (first, input) in search.problem.inputs.iter().enumerate() {
                waiting[input.place].push((number, first, fixpoint.plan(&search.problem, first)?));
            }
            if search.problem.inputs.is_empty() {
                let steps = search.problem.plan(None, fixpoint.allowance)?;
                fixpoint.extend(transition, &mut search, 0, &steps)?;
            }
            Ok(())
        };
        start().map_err(|refusal| transition.blame(refusal))?;
        searches.push(search);
    }
    while let Some((place, element)) = fixpoint.marked.admit() {
        for (number, first, steps) in &waiting[place] {
            let (transition, search) = (&net.transitions[*number], &mut searches[*number]);
            if search.problem.inputs.iter().all(|input| fixpoint.marked.has_admitted(input.place)) {
                search.bind(*first, element, &fixpoint.marked);
                let extended = fixpoint.extend(transition, search, *first, steps);
                extended.map_err(|refusal| transition.blame(refusal))?;
            }
        }
    }
    let mut bindings = Vec::from_iter(searches.into_iter().map(|search| search.found));
    bindings.iter_mut().for_each(Bindings::sort);
    Ok((fixpoint.marked.finish(), bindings))
}

struct Fixpoint<'a> {
    marked: Marked<'a>,
    tokens: Tokens,
    allowance: &'a mut Allowance,
}

impl Fixpoint<'_> {
    fn plan(&mut self, problem: &Problem, first: usize) -> Result<Vec<Step>> {
        let steps = problem.plan(Some(first), self.allowance)?;
        for step in &steps {
            if let &Step::Match { input, known } = step {
                self.marked.index(problem.inputs[input].place, known);
            }
        }
        Ok(steps)
    }

    /// Finds more bindings, and queues what they give.
    fn extend(
        &mut self,
        transition: &Transition,
        search: &mut Search<'_>,
        first: usize,
        steps: &[Step],
    ) -> Result<()> {
        let known = search.found.count;
        search
            .run(steps, &mut Context { marked: &self.marked, first, allowance: self.allowance })?;
        for binding in (known..search.found.count).map(|position| search.found.get(position)) {
            for arc in &transition.arcs {
                let target = match arc.role {
                    Role::Gives => arc.place,
                    Role::CopiesTo(target) => target,
                    _ => continue,
                };
                (self.marked.domains[arc.place])
                    .evaluate(&arc.tokens, binding, &mut self.tokens, self.allowance)
                    .map_err(|refusal| refusal.at(arc.offset))?;
                for &(element, _) in &self.tokens {
                    self.marked.add(target, element, self.allowance)?;
                }
            }
        }
        Ok(())
    }
}
