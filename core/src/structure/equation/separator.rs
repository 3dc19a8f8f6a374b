//! The state equation as a source of inductive invariants. Where it rules some bounds out, the
//! contradiction names a sum of places that no transition raises, and the traps that it needs.

use alloc::vec;
use alloc::vec::Vec;

use super::cuts::Support;
use super::moves::Moves;
use crate::budget::{Meter, Metered};
use crate::formula::{Comparison, merged};
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::structure::Start;
use crate::structure::linear::{BOUND_LIMIT, Contradiction, Outcome, Program, Variable, Weighted};

/// That a sum of places is at least some value, or else at most that.
pub(crate) struct Constraint<'a> {
    pub(crate) terms: &'a [(PlaceId, i64)],
    pub(crate) is_lower: bool,
    pub(crate) value: i128,
}

/// Why no reachable marking meets some constraints. Beside these it needs only that each count is
/// natural and within its capacity.
#[derive(Default)]
pub(crate) struct Separation {
    /// It holds at each start, and none of the equation's transitions raises its sum.
    pub(crate) ceiling: Option<Comparison>,
    /// Each is marked at each start, and none of those transitions can empty it.
    pub(crate) traps: Vec<Vec<PlaceId>>,
    /// The positions of the constraints that take part.
    pub(crate) used: Vec<usize>,
}

pub(crate) enum Answer {
    Separated(Separation),
    /// A marking in fractions that the equation and the traps allow.
    Solved(Vec<f64>),
    Unclear,
}

/// What a variable after those of the places stands for.
enum Row {
    Sum(Vec<(PlaceId, i64)>),
    Trap(Vec<PlaceId>),
    /// A sum of the tokens at the start.
    Condition,
}

pub(crate) struct Separator {
    moves: Moves,
    program: Program,
    rows: Vec<Row>,
    sums: HashMap<Vec<(PlaceId, i64)>, Variable>,
}

/// For a variable that constraints have narrowed: its own bounds, and the constraint behind its
/// lower bound and its upper.
type Narrowed = HashMap<Variable, ((f64, f64), [Option<usize>; 2])>;

impl Separator {
    /// The equation of `transitions`, from the markings of `start` that meet all of `condition`.
    pub(crate) fn new(
        net: &Net,
        transitions: &[TransitionId],
        (start, condition): (&Start, &[Constraint]),
        meter: &Meter,
    ) -> Metered<Self> {
        let fed = start.with_sources(net);
        let sources = fed.transitions().skip(net.transitions().len());
        let all = Vec::from_iter(transitions.iter().copied().chain(sources));
        let moves = Moves::new(&fed, &all, &start.marking, meter)?;
        let (mut program, mut rows) = (moves.program(&moves.start), Vec::new());
        for place in net.places() {
            let most = net.capacity(place).map_or(f64::INFINITY, f64::from);
            program.set_bounds(moves.tokens(place.index()), (0.0, most));
        }
        for &Constraint { terms, is_lower, value } in condition {
            let source = |&(place, weight): &(PlaceId, i64)| {
                let at = start.varied.binary_search(&place).ok()?;
                Some(((transitions.len() + at) as Variable, weight))
            };
            let added: Weighted = terms.iter().filter_map(source).collect();
            let value = value - crate::formula::weighted_sum(terms, &start.marking);
            if value.abs() < BOUND_LIMIT {
                let (variable, value) = (program.define(0, &added), value as f64);
                let bounds =
                    if is_lower { (value, f64::INFINITY) } else { (-f64::INFINITY, value) };
                program.set_bounds(variable, bounds);
                rows.push(Row::Condition);
            }
        }
        Ok(Self { moves, program, rows, sums: HashMap::default() })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.moves.bytes() + 2 * self.program.bytes()
    }

    /// Looks for a solution that meets `constraints`.
    pub(crate) fn separate(
        &mut self,
        constraints: &[Constraint],
        meter: &Meter,
    ) -> Metered<Answer> {
        meter.spend(4 + constraints.len())?;
        let mut narrowed = Narrowed::default();
        let answer = match self.narrow(constraints, &mut narrowed) {
            Some(used) => Ok(Answer::Separated(Separation { used, ..Separation::default() })),
            None => self.solve(&narrowed, meter),
        };
        narrowed.into_iter().for_each(|(variable, it)| self.program.set_bounds(variable, it.0));
        answer
    }

    /// Puts the constraints into the program. If they leave one variable no value, it gives those
    /// that are to blame.
    fn narrow(
        &mut self,
        constraints: &[Constraint],
        narrowed: &mut Narrowed,
    ) -> Option<Vec<usize>> {
        for (at, it) in constraints.iter().enumerate().filter(|it| it.1.value.abs() < BOUND_LIMIT) {
            let variable = self.variable(it.terms);
            let (old, value) = (self.program.bounds(variable), it.value as f64);
            let new =
                if it.is_lower { (old.0.max(value), old.1) } else { (old.0, old.1.min(value)) };
            if new != old {
                let blamed = &mut narrowed.entry(variable).or_insert((old, [None; 2])).1;
                blamed[usize::from(!it.is_lower)] = Some(at);
                if new.0 > new.1 {
                    return Some(blamed.iter().flatten().copied().collect());
                }
                self.program.set_bounds(variable, new);
            }
        }
        None
    }

    fn variable(&mut self, terms: &[(PlaceId, i64)]) -> Variable {
        if let [(place, 1)] = terms {
            return self.moves.tokens(place.index());
        }
        *self.sums.entry_ref(terms).or_insert_with(|| {
            let sum = terms.iter().map(|&(place, w)| (self.moves.tokens(place.index()), w));
            self.rows.push(Row::Sum(terms.to_vec()));
            self.program.define(0, &Vec::from_iter(sum))
        })
    }

    fn solve(&mut self, narrowed: &Narrowed, meter: &Meter) -> Metered<Answer> {
        let first = self.moves.tokens(0);
        loop {
            match self.program.solve(meter)? {
                Outcome::Impossible(contradiction) => {
                    meter.spend(contradiction.terms.len())?;
                    let separation = self.separation(&contradiction, narrowed);
                    return Ok(separation.map_or(Answer::Unclear, Answer::Separated));
                }
                Outcome::Unclear => return Ok(Answer::Unclear),
                Outcome::Solved => meter.spend(2 * self.moves.pass())?,
            }
            let mut traps = Support::new(&self.moves, &self.program).traps(true);
            traps.retain(|cut| cut.given.is_none());
            if traps.is_empty() {
                let tokens = first..self.moves.tokens(self.moves.start.len());
                return Ok(Answer::Solved(tokens.map(|it| self.program.value(it)).collect()));
            }
            for mut trap in traps.into_iter().map(|cut| cut.then) {
                trap.sort_unstable();
                let sum = self.program.define(0, &Vec::from_iter(trap.iter().map(|&it| (it, 1))));
                self.program.set_bounds(sum, (1.0, f64::INFINITY));
                self.rows.push(Row::Trap(trap.iter().map(|it| PlaceId::new(it - first)).collect()));
            }
        }
    }

    /// The terms that speak of the marking must give way by the gap, since the bounds of the
    /// firings and of the start always hold. `None` if a number is too large.
    fn separation(&self, contradiction: &Contradiction, narrowed: &Narrowed) -> Option<Separation> {
        let (first, places) = (self.moves.tokens(0), self.moves.start.len());
        let (mut found, mut terms, mut bound) = (Separation::default(), vec![], -contradiction.gap);
        for &(variable, weight) in contradiction.terms.iter().filter(|term| term.0 >= first) {
            let at = (variable - first) as usize;
            let own = match at.checked_sub(places).map(|row| &self.rows[row]) {
                None => vec![(PlaceId::new(at as u32), 1)],
                Some(Row::Sum(terms)) => terms.clone(),
                Some(Row::Trap(trap)) => {
                    found.traps.push(trap.clone());
                    trap.iter().map(|&place| (place, 1)).collect()
                }
                Some(Row::Condition) => continue,
            };
            for (place, own) in own {
                let product = weight.checked_mul(own.into()).filter(|it| it.abs() < 1 << 44)?;
                terms.push((place, product as i64));
            }
            let (lower, upper) = self.program.bounds(variable);
            let extreme = if weight > 0 { lower } else { upper };
            bound = bound.checked_add(weight.checked_mul(extreme as i128)?)?;
            found.used.extend(narrowed.get(&variable).and_then(|it| it.1[usize::from(weight < 0)]));
        }
        let terms = merged(terms);
        found.ceiling = (!terms.is_empty() || bound < 0).then_some(Comparison { terms, bound });
        Some(found)
    }
}
