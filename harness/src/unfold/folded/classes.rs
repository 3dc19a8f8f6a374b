//! Which colours nothing can tell apart: in each index of a place, and in each variable.
//!
//! A colour matters where a guard compares it, where an arc asks for it by name, and where two
//! tokens must agree on it. That need flows backwards, from a variable to the index that it is
//! taken from, and from an index to each variable that is given to it.

use std::collections::BTreeSet;

use crate::unfold::allowance::Allowance;
use crate::unfold::refusal::Result;
use crate::unfold::{Bag, Colour, ColouredNet, Expr, Operator, Role, Sort, Variable};

/// With more classes than this, each colour stays by itself.
const CLASSES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Classes {
    /// Intervals, each but the first by its least colour.
    From(BTreeSet<Colour>),
    Singletons,
}

impl Classes {
    const ONE: Self = Self::From(BTreeSet::new());

    /// Becomes at least as fine as `other`, and says whether that changed it.
    fn refine(&mut self, other: &Self) -> bool {
        let Self::From(starts) = self else { return false };
        match other {
            Self::From(more) if more.is_subset(starts) => return false,
            Self::From(more) if starts.union(more).count() < CLASSES => starts.extend(more),
            _ => *self = Self::Singletons,
        }
        true
    }
}

/// How the classes of one index or variable bear on those of another.
#[derive(Clone, Copy)]
enum Need {
    AsFine(usize),
    /// If there are several classes, the other must keep every colour.
    Exact(usize),
}

/// Indices and variables are numbered together.
pub struct Analysis<'a> {
    net: &'a ColouredNet,
    first_index: Vec<usize>,
    first_variable: Vec<usize>,
    classes: Vec<Classes>,
    needs: Vec<Vec<Need>>,
    is_taken: Vec<bool>,
}

/// The variables in reach, and the number of the first.
type Scope<'a> = (&'a [Variable], usize);

impl<'a> Analysis<'a> {
    /// The net must be [ordinary](ColouredNet::is_ordinary), and its arcs must fit their places.
    pub fn of(net: &'a ColouredNet, allowance: &mut Allowance) -> Result<Self> {
        let mut count = 0;
        let mut number = |more: usize| (count, count += more).0;
        let first_index = net.places.iter().map(|place| number(place.sorts.len())).collect();
        let first_variable = net.transitions.iter().map(|t| number(t.variables.len())).collect();
        let (classes, needs) = (vec![Classes::ONE; count], vec![Vec::new(); count]);
        let is_taken = vec![false; count];
        let mut all = Self { net, first_index, first_variable, classes, needs, is_taken };
        for (number, place) in net.places.iter().enumerate() {
            all.give(&place.tokens, number, 0, (&[], 0));
        }
        for (number, transition) in net.transitions.iter().enumerate() {
            let scope = (&transition.variables[..], all.first_variable[number]);
            all.guard(&transition.guard, scope);
            for arc in &transition.arcs {
                match arc.role {
                    Role::Takes => all.take(&arc.tokens, arc.place, arc.weight == 1.into(), scope),
                    _ => all.give(&arc.tokens, arc.place, 0, scope),
                }
            }
        }
        all.propagate(allowance).map(|()| all)
    }

    pub fn of_index(&self, place: usize, position: usize) -> &Classes {
        &self.classes[self.first_index[place] + position]
    }

    /// `None` for a variable that gets its colour from a token.
    pub fn of_free_variable(&self, transition: usize, variable: usize) -> Option<&Classes> {
        let number = self.first_variable[transition] + variable;
        (!self.is_taken[number]).then(|| &self.classes[number])
    }

    fn propagate(&mut self, allowance: &mut Allowance) -> Result<()> {
        let mut open = Vec::from_iter(0..self.classes.len());
        while let Some(source) = open.pop() {
            let classes = self.classes[source].clone();
            for &need in self.needs[source].iter().filter(|_| classes != Classes::ONE) {
                allowance.spend(CLASSES as u64)?;
                let (target, least) = match need {
                    Need::AsFine(target) => (target, &classes),
                    Need::Exact(target) => (target, &Classes::Singletons),
                };
                open.extend(self.classes[target].refine(least).then_some(target));
            }
        }
        Ok(())
    }

    fn split(&mut self, number: usize, sort: &Sort, starts: impl IntoIterator<Item = Colour>) {
        let is_inside = |&start: &Colour| sort.first() < start && start <= sort.last();
        self.classes[number].refine(&Classes::From(starts.into_iter().filter(is_inside).collect()));
    }

    fn keep_variables(&mut self, expr: &Expr, (_, first): Scope<'_>) {
        expr.for_each_variable(&mut |at| self.classes[first + at] = Classes::Singletons);
    }

    /// Gives up on a bag: every colour that it touches is kept.
    fn keep(&mut self, bag: &Bag, place: usize, scope: Scope<'_>) {
        self.classes[self.first_index[place]..][..self.net.places[place].sorts.len()]
            .fill(Classes::Singletons);
        bag.for_each_expr(&mut |expr| self.keep_variables(expr, scope));
    }

    fn guard(&mut self, guard: &Expr, scope: Scope<'_>) {
        use Operator::*;
        let (operator, at, colour, is_left) = match guard {
            Expr::Not(_) | Expr::And(_) | Expr::Or(_) => {
                return guard.operands().iter().for_each(|part| self.guard(part, scope));
            }
            Expr::Binary(operator, sides) => match **sides {
                [Expr::Variable(at), Expr::Number(colour)] => (operator, at, colour, true),
                [Expr::Number(colour), Expr::Variable(at)] => (operator, at, colour, false),
                _ => return self.keep_variables(guard, scope),
            },
            _ => return self.keep_variables(guard, scope),
        };
        let next = colour.saturating_add(1);
        let starts = match (operator, is_left) {
            (Equal | NotEqual, _) => [colour, next],
            (Less | GreaterOrEqual, true) | (Greater | LessOrEqual, false) => [colour; 2],
            (Less | GreaterOrEqual, false) | (Greater | LessOrEqual, true) => [next; 2],
            _ => return self.keep_variables(guard, scope),
        };
        self.split(scope.1 + at, &scope.0[at].sort, starts);
    }

    /// Unless the bag is taken just `once`, its tokens must agree with their own copies.
    fn take(&mut self, bag: &Bag, place: usize, once: bool, scope: Scope<'_>) {
        let terms = match bag {
            Bag::Tuple(terms) => terms,
            Bag::Sum(bags) => {
                return bags.iter().for_each(|bag| self.take(bag, place, once, scope));
            }
            Bag::Times(Expr::Number(1..), bag) => return self.take(bag, place, false, scope),
            _ => return self.keep(bag, place, scope),
        };
        let sorts = &self.net.places[place].sorts;
        for (index, (term, sort)) in (self.first_index[place]..).zip(terms.iter().zip(sorts)) {
            match (term, term.stays_in(sort, scope.0)) {
                (&Expr::Number(colour), true) => self.split(index, sort, [colour, colour + 1]),
                (&Expr::Variable(at), true) => {
                    self.needs[scope.1 + at].push(Need::AsFine(index));
                    if std::mem::replace(&mut self.is_taken[scope.1 + at], true) || !once {
                        self.keep_variables(term, scope);
                    }
                }
                _ => {
                    self.classes[index] = Classes::Singletons;
                    self.keep_variables(term, scope);
                }
            }
        }
    }

    /// The bag's tuples start at the index `position`.
    fn give(&mut self, bag: &Bag, place: usize, mut position: usize, scope: Scope<'_>) {
        let (sorts, first) = (&self.net.places[place].sorts, self.first_index[place]);
        match bag {
            Bag::Tuple(terms) => {
                for (index, term) in (first + position..).zip(terms) {
                    if !term.stays_in(&sorts[index - first], scope.0) {
                        self.classes[index] = Classes::Singletons;
                    }
                    let is_bare = matches!(term, Expr::Variable(_))
                        && self.classes[index] != Classes::Singletons;
                    let need = if is_bare { Need::AsFine } else { Need::Exact };
                    term.for_each_variable(&mut |at| self.needs[index].push(need(scope.1 + at)));
                }
            }
            Bag::All(sort) if sort.colours() == sorts[position].colours() => {}
            Bag::Sum(bags) => bags.iter().for_each(|bag| self.give(bag, place, position, scope)),
            Bag::Times(Expr::Number(_), bag) => self.give(bag, place, position, scope),
            Bag::Product(factors) if bag.width().is_some() => {
                for factor in factors {
                    self.give(factor, place, position, scope);
                    position += factor.width().unwrap_or(0);
                }
            }
            _ => self.keep(bag, place, scope),
        }
    }
}
