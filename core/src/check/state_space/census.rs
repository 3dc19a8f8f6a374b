//! The figures of the user's net, from the diagram of its reduced net's reachable markings. A path
//! stands for as many markings as the equations have solutions: a product, with a factor for each level.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;

use num_bigint::BigUint;

use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Layers, Node, Relation, Saturation};
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::{Arc, Net};
use crate::reduction::{Equations, Test};

/// What a guard asks of one level.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Demand {
    /// Tests, each with the variable of its place, in order.
    Tests(Vec<(usize, Test)>),
    /// Below the last level: how often each path counts.
    Times(BigUint),
}

/// In how many ways some guards let a local state pass, each with what is left of them.
type Passes = Rc<[(BigUint, Relation)]>;

/// A variable, its tokens, and tests of its places.
type Tested = (usize, u32, Vec<Test>);

pub(crate) struct Census<'a> {
    equations: &'a Equations,
    diagram: &'a Saturation,
    root: Node,
    /// Those of each level. The constants are one more level, with one local state.
    variables: Vec<Vec<usize>>,
    /// For each variable, by how many tokens one of its places can exceed it.
    excess: Vec<u64>,
    /// In how many ways the tokens of each local state can lie, and those of a variable under tests.
    locals: HashMap<(usize, u32), BigUint>,
    shared: RefCell<HashMap<Tested, BigUint>>,
    guards: Layers<Demand>,
    passes: HashMap<(Relation, u32), Passes>,
    counts: HashMap<(Node, Relation), Rc<BigUint>>,
    bytes: usize,
    meter: &'a Meter<'a>,
}

impl<'a> Census<'a> {
    pub(super) fn new(
        equations: &'a Equations,
        (diagram, root): (&'a Saturation, Node),
        meter: &'a Meter<'a>,
    ) -> Self {
        let indices = |block: &[PlaceId]| block.iter().map(|place| place.index()).collect();
        let mut variables: Vec<Vec<usize>> = diagram.blocks().map(indices).collect();
        variables.push((equations.net.places().len()..equations.shares.len()).collect());
        Self {
            equations,
            diagram,
            root,
            variables,
            excess: equations.shares.iter().map(|shares| shares.excess()).collect(),
            locals: HashMap::default(),
            shared: RefCell::default(),
            guards: Layers::new(),
            passes: HashMap::default(),
            counts: HashMap::default(),
            bytes: 0,
            meter,
        }
    }

    fn bottom(&self) -> usize {
        self.variables.len() - 1
    }

    /// The most tokens that one place holds.
    pub(super) fn most_in_place(&self) -> Metered<u64> {
        let of_variable = |variable: usize, tokens: u32| u64::from(tokens) + self.excess[variable];
        self.greatest(of_variable, u64::max)
    }

    /// The most tokens that the `counted` places hold together.
    pub(crate) fn most_in(&self, counted: &dyn Fn(PlaceId) -> bool) -> Metered<u64> {
        let mut known = HashMap::default();
        let of_variable = |variable: usize, tokens: u32| {
            let most = || self.equations.shares[variable].most(&[tokens.into()], counted)[0];
            *known.entry((variable, tokens)).or_insert_with(most)
        };
        self.greatest(of_variable, u64::saturating_add)
    }

    /// The greatest value of a path, which joins one value for each variable.
    fn greatest(
        &self,
        mut value: impl FnMut(usize, u32) -> u64,
        join: fn(u64, u64) -> u64,
    ) -> Metered<u64> {
        let mut of_local = |level: usize, local: u32| {
            let matter = self.tokens_of(level, local);
            matter.map(|(variable, tokens)| value(variable, tokens)).fold(0, join)
        };
        let mut above = HashMap::from_iter([(self.root, of_local(self.bottom(), 0))]);
        for level in 0..self.bottom() {
            let mut known = HashMap::default();
            for (node, so_far) in core::mem::take(&mut above) {
                self.meter.spend(1 + self.diagram.edges(node).len())?;
                self.meter.fits(self.bytes + 5 * above.allocation_size())?;
                for &(local, child) in self.diagram.edges(node) {
                    let own = *known.entry(local).or_insert_with(|| of_local(level, local));
                    let best = above.entry(child).or_insert(0);
                    *best = join(so_far, own).max(*best);
                }
            }
        }
        Ok(above[&Node::END])
    }

    pub(super) fn markings(&mut self) -> Metered<BigUint> {
        self.pairs([Vec::new()].into_iter())
    }

    /// The pairs of a marking and one of some transitions of the user's `net` that it enables.
    pub(crate) fn firings(
        &mut self,
        net: &Net,
        transitions: impl Iterator<Item = TransitionId>,
    ) -> Metered<BigUint> {
        let test =
            |arc: &Arc| Test { place: arc.place, least: arc.takes.into(), end: arc.blocked_from };
        self.pairs(transitions.map(|transition| {
            let arcs = net.arcs(transition).iter();
            arcs.filter(|arc| arc.takes > 0 || arc.blocked_from.is_some()).map(test).collect()
        }))
    }

    /// The pairs of a marking and one of `guards` that it meets.
    fn pairs(&mut self, guards: impl Iterator<Item = Vec<Test>>) -> Metered<BigUint> {
        let (mut level_of, bottom) = (vec![0; self.excess.len()], self.bottom());
        for (level, variables) in self.variables.iter().enumerate() {
            variables.iter().for_each(|&variable| level_of[variable] = level);
        }
        let of_constants = self.ways(bottom, 0)?;
        let mut times = HashMap::<Vec<(u32, Demand)>, BigUint>::default();
        for guard in guards {
            self.meter.spend(8 + 4 * guard.len())?;
            self.hold(300 + 300 * guard.len())?;
            let variable = |test: Test| (self.equations.variables[test.place.index()], test);
            let mut tests: Vec<_> = guard.into_iter().map(variable).collect();
            tests.sort_unstable_by_key(|test| (level_of[test.0], *test));
            let fixed = tests.partition_point(|test| level_of[test.0] < bottom);
            let ways = self.tested(&of_constants, (bottom, 0), &tests[fixed..])?;
            if ways != BigUint::ZERO {
                let demands = tests[..fixed].chunk_by(|a, b| level_of[a.0] == level_of[b.0]);
                let demands =
                    demands.map(|at| (level_of[at[0].0] as u32, Demand::Tests(at.into())));
                *times.entry(demands.collect()).or_default() += ways;
            }
        }
        let ended = times.into_iter().map(|(mut demands, times)| {
            demands.push((bottom as u32, Demand::Times(times)));
            demands
        });
        let guards = self.guards.relation(ended.collect());
        self.count(self.root, 0, guards).map(|count| (*count).clone())
    }

    fn count(&mut self, node: Node, level: usize, guards: Relation) -> Metered<Rc<BigUint>> {
        if let Some(count) = self.counts.get(&(node, guards)) {
            return Ok(count.clone());
        }
        let mut count = BigUint::ZERO;
        for (demand, _) in self.guards.get(guards).branches.iter().take_while(|_| node == Node::END)
        {
            if let Demand::Times(times) = demand {
                count += times;
            }
        }
        for &(local, child) in self.diagram.edges(node) {
            for (ways, rest) in &*self.passes(level, guards, local)? {
                let below = self.count(child, level + 1, *rest)?;
                self.meter.spend(1 + below.bits() as usize / 1024)?;
                match ways.bits() {
                    1 => count += &*below,
                    _ => count += ways * &*below,
                }
            }
        }
        self.hold(160 + count.bits() as usize / 4)?;
        Ok(self.counts.entry((node, guards)).or_insert(count.into()).clone())
    }

    fn passes(&mut self, level: usize, guards: Relation, local: u32) -> Metered<Passes> {
        // A relation that starts lower down does not tell the level.
        let (starts_here, rest) = {
            let layer = self.guards.get(guards);
            (layer.level as usize == level, layer.rest)
        };
        if let Some(passes) = self.passes.get(&(guards, local)).filter(|_| starts_here) {
            return Ok(passes.clone());
        }
        let all = self.ways(level, local)?;
        if !starts_here {
            return Ok([(all, guards)].into());
        }
        let mut passes = Vec::from_iter((rest != Relation::NONE).then(|| (all.clone(), rest)));
        let branches = &self.guards.get(guards).branches;
        self.meter.spend(branches.len() / 4)?;
        for (demand, below) in branches {
            if let Demand::Tests(tests) = demand {
                passes.push((self.tested(&all, (level, local), tests)?, *below));
                passes.pop_if(|pass| pass.0 == BigUint::ZERO);
            }
        }
        self.hold(100 + 80 * passes.len())?;
        Ok(self.passes.entry((guards, local)).or_insert(passes.into()).clone())
    }

    /// In how many ways the tokens of a local state can lie.
    fn ways(&mut self, level: usize, local: u32) -> Metered<BigUint> {
        if let Some(known) = self.locals.get(&(level, local)) {
            return Ok(known.clone());
        }
        self.meter.spend(self.variables[level].len() / 8)?;
        let each =
            self.tokens_of(level, local).map(|(it, tokens)| self.shared(it, tokens, Vec::new()));
        let ways = each.product::<Metered<BigUint>>()?;
        self.hold(100 + ways.bits() as usize / 4)?;
        Ok(self.locals.entry((level, local)).or_insert(ways).clone())
    }

    /// How many of `all` those ways pass the tests.
    fn tested(
        &self,
        all: &BigUint,
        (level, local): (usize, u32),
        tests: &[(usize, Test)],
    ) -> Metered<BigUint> {
        let most =
            |variable| u64::from(self.tokens(level, local, variable)) + self.excess[variable];
        if tests.iter().any(|(variable, test)| test.least > most(*variable)) {
            return Ok(BigUint::ZERO);
        }
        let mut ways = all.clone();
        for same in tests.chunk_by(|a, b| a.0 == b.0) {
            let (variable, tests) = (same[0].0, same.iter().map(|test| test.1));
            let tokens = self.tokens(level, local, variable);
            ways /= self.shared(variable, tokens, Vec::new())?;
            ways *= self.shared(variable, tokens, tests.collect())?;
        }
        Ok(ways)
    }

    /// In how many ways the tokens of one variable can lie and pass the tests.
    fn shared(&self, variable: usize, tokens: u32, tests: Vec<Test>) -> Metered<BigUint> {
        self.meter.spend(4)?;
        let (key, mut known) = ((variable, tokens, tests), self.shared.borrow_mut());
        if let Some(ways) = known.get(&key) {
            return Ok(ways.clone());
        }
        self.meter.fits(self.bytes + 400 * known.len())?;
        let ways = self.equations.shares[variable].ways(tokens, &key.2, self.meter)?;
        Ok(known.entry(key).or_insert(ways).clone())
    }

    fn tokens(&self, level: usize, local: u32, variable: usize) -> u32 {
        if let Some(constant) = variable.checked_sub(self.equations.net.places().len()) {
            return self.equations.constants[constant];
        }
        let marked = self.diagram.local(level, local);
        marked.binary_search_by_key(&variable, |part| part.0.index()).map_or(0, |at| marked[at].1)
    }

    /// The variables of a local state that stand for any tokens, with their own.
    fn tokens_of(&self, level: usize, local: u32) -> impl Iterator<Item = (usize, u32)> {
        let all = self.variables[level].iter().map(move |&it| (it, self.tokens(level, local, it)));
        all.filter(|&(variable, tokens)| tokens > 0 || self.excess[variable] > 0)
    }

    /// Pays for one more entry of so many bytes.
    fn hold(&mut self, bytes: usize) -> Metered<()> {
        self.bytes += bytes;
        self.meter.spend(2)?;
        self.meter.fits(self.bytes)
    }
}
