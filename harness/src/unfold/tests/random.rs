//! Small random models.

use fastrand::Rng;

use crate::unfold::{
    Arc, Bag, ColouredNet, Expr, Operator, Outranking, Place, Role, Sort, Transition, Variable,
};

/// Set `SVS_SEEDS` to multiply them.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("SVS_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub struct Draw {
    pub rng: Rng,
    /// Whether it keeps to taking and giving.
    is_ordinary: bool,
    /// One term in so many is more than a variable of its own.
    oddity: u8,
    variables: Vec<Variable>,
}

impl Draw {
    pub fn new(seed: u64, is_ordinary: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self { oddity: rng.u8(3..14), rng, is_ordinary, variables: Vec::new() }
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn is_odd(&mut self) -> bool {
        self.one_in(self.oddity)
    }

    pub fn net(&mut self) -> ColouredNet {
        let names = ["a", "b"].map(String::from).into();
        let sorts =
            [Sort::range("N", self.rng.i64(-1..2), 3).unwrap(), Sort::enumeration("E", names)];
        let mut net = ColouredNet { may_prune: true, ..ColouredNet::default() };
        for number in 0..self.rng.usize(2..5) {
            let arity = [0, 1, 1, 1, 1, 2][self.rng.usize(..6)];
            let own = Vec::from_iter((0..arity).map(|_| sorts[self.rng.usize(..3) / 2].clone()));
            net.places.push(self.place(Place::new(&format!("p{number}"), own, 0)));
        }
        for number in 0..self.rng.usize(2..5) {
            let transition = self.transition(&format!("t{number}"), &net.places);
            net.transitions.push(transition);
            if !self.is_ordinary && number > 0 && self.one_in(8) {
                net.outranks.push(Outranking {
                    higher: number,
                    lower: self.rng.usize(..number),
                    offset: 0,
                });
            }
        }
        net
    }

    fn place(&mut self, mut place: Place) -> Place {
        let tuple = |draw: &mut Self| {
            Bag::Tuple(place.sorts.iter().map(|sort| draw.rng.i64(sort.colours()).into()).collect())
        };
        place.tokens = match self.rng.u8(..6) {
            0 => Bag::EMPTY,
            1 | 2 if place.sorts.len() < 2 => Bag::all(&place.sorts),
            3 if place.sorts.len() == 1 && self.is_odd() => {
                Bag::all(&place.sorts).times(Expr::binary(Operator::Less, Expr::Index(0), 1.into()))
            }
            _ => Bag::Sum(vec![tuple(self), tuple(self)]),
        };
        if !self.is_ordinary && !self.one_in(3) {
            let index = if place.sorts.is_empty() { 0.into() } else { Expr::Index(0) };
            let more = Expr::binary(Operator::Remainder, index, self.rng.i64(1..3).into());
            place.capacity = Some(Expr::binary(Operator::Add, more, 2.into()));
        }
        place
    }

    fn transition(&mut self, id: &str, places: &[Place]) -> Transition {
        let takes = self.rng.usize(1..3);
        let gives = if self.is_odd() { self.rng.usize(..3) } else { takes };
        let mut roles = [vec![Role::Takes; takes], vec![Role::Gives; gives]].concat();
        if !self.is_ordinary {
            let special = [
                Role::Reads,
                Role::Inhibits,
                Role::InhibitsTogether,
                Role::Resets,
                Role::CopiesTo(0),
            ];
            roles.extend(special.into_iter().filter(|_| self.one_in(6)));
        }
        let mut arcs = Vec::new();
        for role in roles {
            let place = self.rng.usize(..places.len());
            let tokens = self.bag(&places[place].sorts, role == Role::Takes, 2);
            let mut arc = Arc::new(place, role, tokens, 0);
            if matches!(role, Role::Inhibits | Role::InhibitsTogether) || self.one_in(12) {
                arc.weight = self.rng.i64(0..4).into();
            }
            if role == Role::CopiesTo(0) {
                let alike = (0..places.len()).filter(|&at| places[at].sorts == places[place].sorts);
                arc.role = Role::CopiesTo(self.rng.choice(Vec::from_iter(alike)).unwrap());
                arcs.extend(self.rng.bool().then(|| Arc { role: Role::Resets, ..arc.clone() }));
            }
            arcs.push(arc);
        }
        let guard = if self.one_in(3) { self.condition(2) } else { Expr::TRUE };
        let priority =
            if !self.is_ordinary && self.one_in(4) { self.condition(0) } else { 0.into() };
        Transition {
            arcs,
            guard,
            priority,
            ..Transition::new(id, std::mem::take(&mut self.variables), 0)
        }
    }

    fn bag(&mut self, sorts: &[Sort], is_taken: bool, depth: u8) -> Bag {
        if depth == 0 || !self.is_odd() {
            return Bag::Tuple(sorts.iter().map(|sort| self.colour(sort, is_taken)).collect());
        }
        let part = |draw: &mut Self, sorts: &[Sort]| draw.bag(sorts, is_taken, depth - 1);
        match self.rng.u8(..7) {
            0 => Bag::all(sorts),
            1 => Bag::all(sorts).minus(part(self, sorts)),
            2 => part(self, sorts).minus(part(self, sorts)),
            3 => part(self, sorts).times(2.into()),
            4 => part(self, sorts).times(self.condition(0)),
            5 => Bag::Product(sorts.chunks(1).map(|sort| part(self, sort)).collect()),
            _ => Bag::Sum(vec![part(self, sorts), part(self, sorts)]),
        }
    }

    /// What is taken mostly gets a new variable, and what is given one that there is.
    fn colour(&mut self, sort: &Sort, is_taken: bool) -> Expr {
        let known = (0..self.variables.len()).filter(|&at| self.variables[at].sort == *sort);
        let known = self.rng.choice(Vec::from_iter(known));
        let variable = match known {
            _ if self.is_odd() => return self.rng.i64(sort.colours()).into(),
            Some(at) if is_taken == self.is_odd() || self.variables.len() > 2 => at,
            _ => {
                self.variables.push(Variable { name: String::new(), sort: sort.clone() });
                self.variables.len() - 1
            }
        };
        let (variable, steps) = (Expr::Variable(variable), self.rng.i64(-1..3));
        if self.is_odd() { Expr::Shift(Box::new(variable), steps, sort.clone()) } else { variable }
    }

    fn number(&mut self) -> Expr {
        let Some(at) = self.rng.choice(0..self.variables.len()) else { return 1.into() };
        let (variable, constant) = (Expr::Variable(at), Expr::from(self.rng.i64(-2..3)));
        match self.is_odd().then(|| self.rng.u8(..4)) {
            None => variable,
            Some(0) => Expr::binary(Operator::Subtract, constant, variable),
            Some(1) => Expr::binary(Operator::Multiply, variable, constant),
            Some(2) => Expr::Shift(Box::new(variable), 1, self.variables[at].sort.clone()),
            _ => Expr::binary(
                Operator::Remainder,
                Expr::binary(Operator::Add, variable, constant),
                3.into(),
            ),
        }
    }

    fn condition(&mut self, depth: u8) -> Expr {
        use Operator::*;
        match if depth == 0 { 3 } else { self.rng.u8(..6) } {
            0 => Expr::Not(Box::new(self.condition(depth - 1))),
            1 => Expr::And(vec![self.condition(depth - 1), self.condition(depth - 1)]),
            2 => Expr::Or(vec![self.condition(depth - 1), self.condition(depth - 1)]),
            _ => {
                let operator =
                    self.rng.choice([Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]);
                let other = if self.one_in(3) { self.number() } else { self.rng.i64(-1..4).into() };
                let mut sides = [self.number(), other];
                self.rng.shuffle(&mut sides);
                Expr::Binary(operator.unwrap(), Box::new(sides))
            }
        }
    }
}
