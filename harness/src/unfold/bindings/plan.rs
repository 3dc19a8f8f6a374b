//! The order in which a transition's variables are bound: a join of its guard and its inputs.

use super::candidates::{Candidates, Unknown, is_known};
use crate::unfold::allowance::Allowance;
use crate::unfold::bag::Bag;
use crate::unfold::coloured::{ColouredNet, Role, Transition};
use crate::unfold::expr::{Expr, Operator};
use crate::unfold::refusal::Result;
use crate::unfold::sort::Sort;

/// Each input has a plan of its own, so the others are left out. That only admits more bindings.
const INPUTS: usize = 24;

/// What a binding must meet.
pub struct Problem {
    /// Those of the transition's variables, then those of the variables that stand for a term.
    pub sorts: Vec<Sort>,
    conditions: Vec<Expr>,
    /// The size of the conditions, as a measure of the work on them.
    pub size: u64,
    pub inputs: Vec<Input>,
}

/// A token that every binding needs. Its indices are variables, no two the same.
pub struct Input {
    pub place: usize,
    pub variables: Vec<usize>,
}

pub enum Step {
    Check(Expr),
    Choose(usize, Candidates),
    /// Binds the rest of an input's variables to an element that can be marked. `known` has a bit
    /// for each index that is bound already.
    Match {
        input: usize,
        known: u64,
    },
}

impl Problem {
    /// The guard alone.
    pub fn new(transition: &Transition) -> Self {
        let sorts = transition.variables.iter().map(|variable| variable.sort.clone()).collect();
        let (mut conditions, mut rest) = (Vec::new(), vec![&transition.guard]);
        while let Some(condition) = rest.pop() {
            match condition {
                Expr::And(parts) => rest.extend(parts.iter().rev()),
                Expr::Number(1) => {}
                _ => conditions.push(condition.clone()),
            }
        }
        Self { sorts, conditions, size: size(&transition.guard), inputs: Vec::new() }
    }

    /// The guard, and the tokens that the transition plainly needs.
    pub fn with_inputs(transition: &Transition, net: &ColouredNet) -> Self {
        let (mut problem, mut tuples) = (Self::new(transition), Vec::new());
        for arc in &transition.arcs {
            if matches!(arc.role, Role::Takes | Role::Reads) && arc.weight.number() > Some(0) {
                certain_tuples(&arc.tokens, &mut |tuple| tuples.push((arc.place, tuple)));
            }
        }
        tuples.retain(|&(place, tuple)| {
            tuple
                .iter()
                .zip(&net.places[place].sorts)
                .all(|(term, sort)| term.stays_in(sort, &transition.variables))
        });
        tuples.sort_by_key(|(_, tuple)| tuple.iter().all(|term| term.number().is_some()));
        for (place, tuple) in tuples.into_iter().take(INPUTS) {
            let mut variables = Vec::new();
            for (term, sort) in tuple.iter().zip(&net.places[place].sorts) {
                variables.push(match *term {
                    Expr::Variable(variable) if !variables.contains(&variable) => variable,
                    _ => problem.name(term, sort),
                });
            }
            problem.inputs.push(Input { place, variables });
        }
        problem
    }

    /// A new variable that equals the term.
    fn name(&mut self, term: &Expr, sort: &Sort) -> usize {
        let variable = self.sorts.len();
        self.sorts.push(sort.clone());
        self.conditions.push(Expr::binary(Operator::Equal, Expr::Variable(variable), term.clone()));
        variable
    }

    /// The steps that remain once the input `first`, if any, has been matched.
    pub fn plan(&self, first: Option<usize>, allowance: &mut Allowance) -> Result<Vec<Step>> {
        let mut planner = Planner {
            problem: self,
            is_bound: vec![false; self.sorts.len()],
            conditions: self.conditions.clone(),
            inputs: (0..self.inputs.len()).collect(),
        };
        first.map(|input| planner.match_input(input));
        let mut steps = Vec::new();
        loop {
            allowance
                .spend((self.size + planner.conditions.len() as u64) * self.sorts.len() as u64)?;
            let known = planner.conditions.extract_if(.., |part| is_known(part, &planner.is_bound));
            let known = Vec::from_iter(known);
            steps.extend((!known.is_empty()).then_some(Step::Check(Expr::And(known))));
            match planner.next() {
                Some(step) => steps.push(step),
                None => return Ok(steps),
            }
        }
    }
}

fn size(expr: &Expr) -> u64 {
    1 + expr.operands().iter().map(size).sum::<u64>()
}

/// The tuples that are in the bag under every binding.
fn certain_tuples<'a>(bag: &'a Bag, visit: &mut impl FnMut(&'a [Expr])) {
    match bag {
        Bag::Tuple(tuple) => visit(tuple),
        Bag::Times(factor, bag) if factor.number() > Some(0) => certain_tuples(bag, visit),
        Bag::Sum(bags) => bags.iter().for_each(|bag| certain_tuples(bag, visit)),
        _ => {}
    }
}

struct Planner<'a> {
    problem: &'a Problem,
    is_bound: Vec<bool>,
    /// Those not yet checked, and those not yet matched.
    conditions: Vec<Expr>,
    inputs: Vec<usize>,
}

impl Planner<'_> {
    /// The step that is likely to branch least.
    fn next(&mut self) -> Option<Step> {
        let unbound = |input: &usize| {
            let variables = &self.problem.inputs[*input].variables;
            let count = variables.iter().filter(|&&variable| !self.is_bound[variable]).count();
            (count > 0 && count == variables.len(), count)
        };
        let input = self.inputs.iter().copied().min_by_key(unbound);
        if let Some(input) = input.filter(|input| unbound(input).1 == 0) {
            return Some(self.match_input(input));
        }
        let determined = self.determined(&self.is_bound).next();
        let variable = match (determined, input) {
            (Some(variable), _) => variable,
            (None, Some(input)) => return Some(self.match_input(input)),
            (None, None) => self.most_telling()?,
        };
        let candidates = self.candidates(variable, &self.is_bound);
        self.is_bound[variable] = true;
        Some(Step::Choose(variable, candidates))
    }

    fn match_input(&mut self, input: usize) -> Step {
        self.inputs.retain(|&other| other != input);
        let mut known = 0;
        for (position, &variable) in self.problem.inputs[input].variables.iter().enumerate() {
            known |= u64::from(std::mem::replace(&mut self.is_bound[variable], true)) << position;
        }
        Step::Match { input, known }
    }

    fn candidates(&self, variable: usize, is_bound: &[bool]) -> Candidates {
        Unknown { variable, sort: &self.problem.sorts[variable], is_bound }
            .solve_all(&self.conditions)
    }

    /// The variables that the bound ones leave few values.
    fn determined(&self, is_bound: &[bool]) -> impl Iterator<Item = usize> {
        (0..is_bound.len()).filter(|&at| !is_bound[at] && self.candidates(at, is_bound).are_few())
    }

    /// The first unbound variable that would determine another, or else the first.
    fn most_telling(&self) -> Option<usize> {
        let mut unbound = (0..self.is_bound.len()).filter(|&variable| !self.is_bound[variable]);
        let determines = |variable: &usize| {
            let mut is_bound = self.is_bound.clone();
            is_bound[*variable] = true;
            self.determined(&is_bound).next().is_some()
        };
        unbound.clone().find(determines).or_else(|| unbound.next())
    }
}
