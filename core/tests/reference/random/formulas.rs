//! Random formulas. Each operator has a row, and the core's tests do not compile without it.

use std::num::NonZeroU32;
use std::prelude::rust_2024::*;

use fastrand::Rng;
use svs_core::{Fairness, Formula, Net, PathFormula, PlaceId, Sum, TransitionId};

/// The operators to draw from. Each logic includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Logic {
    /// The CTL of the paper.
    Paper,
    /// With `<->`, weak until and remainders.
    Ctl,
    Control,
    /// LTL and fairness.
    Runs,
    Past,
}

/// When a row may be drawn: the past holds no future operator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Atom,
    Connective,
    Past,
    Future,
}

struct Row<T> {
    logic: Logic,
    stage: Stage,
    weight: u32,
    /// It is given two operands, of which the first is most often the last formula made.
    make: fn(&mut Draw, T, T) -> T,
    is_own: fn(&T) -> bool,
}

/// A table of rows, and a macro that fails to compile if a variant has none. The enums are
/// `non_exhaustive`, so only the core itself can call that.
macro_rules! operators {
    ($table:ident, $check:ident, $type:ident { $($variant:ident: $logic:ident $stage:ident $weight:literal, $make:expr;)* }) => {
        const $table: &[Row<$type>] = &[$(Row {
            logic: Logic::$logic,
            stage: Stage::$stage,
            weight: $weight,
            make: $make,
            is_own: |made| matches!(made, $type::$variant { .. }),
        }),*];

        macro_rules! $check {
            () => {
                const _: fn(&svs_core::$type) = |formula| match formula {
                    $(svs_core::$type::$variant { .. } => {})*
                };
            };
        }
        pub(crate) use $check;
    };
}

operators!(FORMULAS, each_operator_has_a_row, Formula {
    True: Paper Atom 1, |_, _, _| Formula::True;
    False: Paper Atom 1, |_, _, _| Formula::False;
    Deadlock: Paper Atom 2, |_, _, _| Formula::Deadlock;
    Fireable: Paper Atom 5, |draw, _, _| Formula::Fireable(draw.transitions());
    Compare: Paper Atom 11, |draw, _, _| draw.comparison();
    Remainder: Ctl Atom 3, |draw, _, _| draw.remainder();
    Not: Paper Connective 2, |_, a, _| !a;
    And: Paper Connective 3, |_, a, b| a & b;
    Or: Paper Connective 4, |_, a, b| a | b;
    Iff: Ctl Connective 1, |_, a, b| a.iff(b);
    EX: Paper Future 2, |_, a, _| Formula::ex(a);
    AX: Paper Future 2, |_, a, _| Formula::ax(a);
    EF: Paper Future 3, |_, a, _| Formula::ef(a);
    AF: Paper Future 2, |_, a, _| Formula::af(a);
    EG: Paper Future 2, |_, a, _| Formula::eg(a);
    AG: Paper Future 3, |_, a, _| Formula::ag(a);
    EU: Paper Future 2, |_, a, b| Formula::eu(b, a);
    AU: Paper Future 2, |_, a, b| Formula::au(b, a);
    EW: Ctl Future 1, |_, a, b| Formula::ew(b, a);
    AW: Ctl Future 1, |_, a, b| Formula::aw(b, a);
    Controllable: Control Future 5, |draw, a, b| draw.controllable(a, b);
    AllRuns: Runs Future 14, |draw, a, b| Formula::all_runs(draw.path(a, b));
    SomeRun: Runs Future 14, |draw, a, b| Formula::some_run(draw.path(a, b));
    Fair: Runs Future 10, |draw, a, _| Formula::fair(draw.fairness(), a);
    Fired: Past Past 4, |draw, _, _| Formula::Fired(draw.transitions());
    Previously: Past Past 4, |_, a, _| Formula::previously(a);
    Once: Past Past 3, |_, a, _| Formula::once(a);
    Historically: Past Past 3, |_, a, _| Formula::historically(a);
    Since: Past Past 4, |_, a, b| Formula::since(b, a);
});

operators!(PATHS, each_path_operator_has_a_row, PathFormula {
    State: Runs Atom 1, |draw, _, _| draw.atom().into();
    Not: Runs Future 2, |_, a, _| !a;
    And: Runs Future 3, |_, a, b| a & b;
    Or: Runs Future 3, |_, a, b| a | b;
    Iff: Runs Future 1, |_, a, b| a.iff(b);
    Next: Runs Future 3, |_, a, _| PathFormula::next(a);
    Finally: Runs Future 5, |_, a, _| PathFormula::finally(a);
    Globally: Runs Future 5, |_, a, _| PathFormula::globally(a);
    Until: Runs Future 3, |_, a, b| PathFormula::until(b, a);
    Release: Runs Future 2, |_, a, b| PathFormula::release(b, a);
    WeakUntil: Runs Future 1, |_, a, b| PathFormula::weak_until(b, a);
});

struct Draw<'a> {
    rng: &'a mut Rng,
    net: &'a Net,
    /// The largest constant.
    tokens: u32,
    logic: Logic,
}

impl Draw<'_> {
    fn apply<T>(&mut self, table: &[Row<T>], stages: &[Stage], a: T, b: T) -> T {
        let rows =
            table.iter().filter(|row| row.logic <= self.logic && stages.contains(&row.stage));
        let rows = Vec::from_iter(rows.flat_map(|row| (0..row.weight).map(move |_| row)));
        let row = rows[self.rng.usize(..rows.len())];
        let made = (row.make)(self, a, b);
        assert!(row.stage == Stage::Atom || (row.is_own)(&made));
        made
    }

    /// Adds formulas to `pool`. Subformulas repeat on purpose, so that the reduction rules come into play.
    fn grow<T: Clone + std::ops::Not<Output = T>>(
        &mut self,
        pool: &mut Vec<T>,
        (table, stages): (&[Row<T>], &[Stage]),
        most: u32,
    ) {
        for _ in 0..self.rng.u32(1..=most) {
            let last = pool[pool.len() - 1].clone();
            let other = pool[self.rng.usize(..pool.len())].clone();
            let other = if self.rng.u32(..4) == 0 { !other } else { other };
            let (a, b) = if self.rng.u32(..4) == 0 { (other, last) } else { (last, other) };
            pool.push(self.apply(table, stages, a, b));
        }
    }

    fn atom(&mut self) -> Formula {
        self.apply(FORMULAS, &[Stage::Atom], Formula::True, Formula::True)
    }

    fn transitions(&mut self) -> Vec<TransitionId> {
        let count = self.net.transitions().len() as u32;
        (0..self.rng.u32(1..3).min(count))
            .map(|_| TransitionId::new(self.rng.u32(..count)))
            .collect()
    }

    fn sum(&mut self) -> Sum {
        let (rng, net) = (&mut *self.rng, self.net);
        (0..rng.u32(1..3)).map(|_| [1, 1, 1, 2, 3][rng.usize(..5)] * place(rng, net)).sum()
    }

    fn comparison(&mut self) -> Formula {
        let (place, constant) = (place(self.rng, self.net), self.rng.u32(..=self.tokens));
        match self.rng.u32(..11) {
            0 => self.sum().less_than(self.sum() + constant),
            1 => place.at_most(self::place(self.rng, self.net)),
            2 => self.sum().at_least(constant),
            3 => self.sum().equals(constant),
            4..8 => place.at_least(constant),
            _ => place.at_most(constant),
        }
    }

    fn remainder(&mut self) -> Formula {
        let (sum, modulus) =
            (self.sum() + self.sum(), [2, 2, 3, 3, 4, 5, 7, 9][self.rng.usize(..8)]);
        sum.leaves(self.rng.u32(..modulus), NonZeroU32::new(modulus).unwrap())
    }

    fn controllable(&mut self, keep: Formula, goal: Formula) -> Formula {
        let goals = [goal, self.atom()].into_iter().take(self.rng.usize(..3));
        Formula::controllable(keep, goals)
    }

    fn fairness(&mut self) -> Vec<Fairness> {
        let count = self.rng.u32(1..4);
        let kind = |_| {
            if self.rng.bool() {
                Fairness::weak(self.transitions())
            } else {
                Fairness::strong(self.transitions())
            }
        };
        (0..count).map(kind).collect()
    }

    fn path(&mut self, a: Formula, b: Formula) -> PathFormula {
        let mut pool = Vec::from([b.into(), self.atom().into(), a.into()]);
        self.grow(&mut pool, (PATHS, &[Stage::Atom, Stage::Future]), 6);
        pool.pop().unwrap()
    }
}

pub fn place(rng: &mut Rng, net: &Net) -> PlaceId {
    PlaceId::new(rng.u32(..net.places().len() as u32))
}

/// An atom whose constants are at most `tokens`, and no remainder.
pub fn atom(rng: &mut Rng, net: &Net, tokens: u32) -> Formula {
    Draw { rng, net, tokens, logic: Logic::Paper }.atom()
}

pub fn formula(rng: &mut Rng, net: &Net, tokens: u32) -> Formula {
    formula_in(Logic::Ctl, rng, net, tokens)
}

pub fn formula_in(logic: Logic, rng: &mut Rng, net: &Net, tokens: u32) -> Formula {
    let mut draw = Draw { rng, net, tokens, logic };
    let mut pool: Vec<Formula> = (0..3).map(|_| draw.atom()).collect();
    if logic == Logic::Past {
        draw.grow(&mut pool, (FORMULAS, &[Stage::Connective, Stage::Past]), 4);
    }
    let most = if logic >= Logic::Runs { 3 } else { 6 };
    draw.grow(&mut pool, (FORMULAS, &[Stage::Connective, Stage::Future]), most);
    let formula = pool.pop().unwrap();
    if logic >= Logic::Runs && draw.rng.u32(..3) == 0 {
        Formula::fair(draw.fairness(), formula)
    } else {
        formula
    }
}
