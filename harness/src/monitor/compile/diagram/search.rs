//! The diagram form: the search for an order of tests that makes paths short and tables small.

use super::arrange::target;
use super::cofactor::{Cofactors, LOOKUP};
use super::property::{EFFORT, SolvedProperty};
use super::store::Diagram;
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::table::{Cut, Map, Table, Target};

/// What a table costs. A tenth less time is worth about a third more flash.
pub(in crate::monitor::compile) fn cost(table: &mut Table, root: Target) -> u128 {
    u128::from(table.time(root)).pow(3) * (table.steps(&[root]).len() as u128 + 16)
}

impl SolvedProperty<'_> {
    /// The cheapest tests that two stages of search find for a diagram without don't-cares.
    /// `places` are those of its first levels, and it depends on no others.
    pub(in crate::monitor::compile) fn reordered(
        &mut self,
        places: &[u32],
    ) -> Option<(Table, Target)> {
        let function = self.diagram;
        self.store.scratch(|store| {
            let (table, ordered, shortened, too_little, best) = Default::default();
            let mut search = Search {
                cofactors: Cofactors::new(store),
                function,
                places,
                table,
                order: (0..places.len() as u32).collect(),
                ranks: vec![0; places.len()],
                ordered,
                shortened,
                too_little,
                best,
            };
            // A stage that runs out leaves its best table behind, which is all that is needed.
            for stage in [Search::sift, Search::shorten] {
                search.cofactors.renew(EFFORT);
                let _ = search.try_order(&search.order.clone()).and_then(|_| stage(&mut search));
            }
            search.best.map(|(_, root)| (search.table, root))
        })
    }
}

/// Here the `place` of a cut is a level, until it goes into `table`.
struct Search<'a> {
    cofactors: Cofactors<'a>,
    function: Diagram,
    /// The place at each level.
    places: &'a [u32],
    table: Table,
    /// The levels in the best order so far.
    order: Vec<u32>,
    /// The position of each level in the order being tried.
    ranks: Vec<usize>,
    /// The tests for each function in that order.
    ordered: Map<Diagram, Target>,
    /// The shortest paths found for a function in any order, and the most time found too little.
    shortened: Map<Diagram, Target>,
    too_little: Map<Diagram, u32>,
    best: Option<(u128, Target)>,
}

impl Search<'_> {
    /// Keeps `root` if it is the cheapest so far.
    fn offer(&mut self, root: Target) -> bool {
        let cost = cost(&mut self.table, root);
        let better = self.best.is_none_or(|(least, _)| cost < least);
        if better {
            self.best = Some((cost, root));
        }
        better
    }

    fn try_order(&mut self, order: &[u32]) -> Limited<bool> {
        self.cofactors.spend(LOOKUP + 2 * order.len(), 0)?;
        order.iter().enumerate().for_each(|(rank, &level)| self.ranks[level as usize] = rank);
        self.ordered.clear();
        let root = self.in_order(self.function)?;
        Ok(self.offer(root))
    }

    /// Tries each place at each position, until no move helps.
    fn sift(&mut self) -> Limited<()> {
        // Nothing beats one test a place, in the least possible time.
        let root = self.in_order(self.function)?;
        let mut improved = self.table.steps(&[root]).len() > self.order.len()
            || self.table.time(root) > self.cofactors.least_time(self.function)?;
        while std::mem::take(&mut improved) {
            for level in 0..self.order.len() as u32 {
                for position in 0..self.order.len() {
                    let mut order = self.order.clone();
                    order.retain(|&other| other != level);
                    order.insert(position, level);
                    if self.try_order(&order)? {
                        (self.order, improved) = (order, true);
                    }
                }
            }
        }
        Ok(())
    }

    fn test(&mut self, cut: Cut, below: Target, above: Target) -> Limited<Target> {
        let (place, before) = (self.places[cut.place as usize], self.table.len());
        let test = self.table.test(Cut { place, ..cut }, below, above);
        self.cofactors.spend(LOOKUP, self.table.len() - before).map(|()| test)
    }

    /// Tests that ask about the places in the order of `ranks`.
    fn in_order(&mut self, function: Diagram) -> Limited<Target> {
        if let Some(&known) = self.ordered.get(&function) {
            return Ok(known);
        }
        let cuts = self.cofactors.cuts(function)?;
        self.cofactors.spend(cuts.len(), 0)?;
        let by_level = cuts.chunk_by(|a, b| a.place == b.place);
        let Some(cuts) = by_level.min_by_key(|cuts| self.ranks[cuts[0].place as usize]) else {
            return Ok(target(function));
        };
        let mut branches = Vec::with_capacity(cuts.len() + 1);
        self.branch(function, Cut { threshold: 0, ..cuts[0] }, cuts, &mut branches)?;
        // The quick cuts go first, where together they are one step.
        let quick = cuts.partition_point(|cut| cut.is_quick());
        let mut root = self.balance(branches.split_off(quick))?;
        for (&cut, &(_, below)) in cuts.iter().zip(&branches).rev() {
            root = self.test(cut, below, root)?;
        }
        self.ordered.insert(function, root);
        Ok(root)
    }

    /// Lists the tests for each interval of one place's counts, with the cut where it starts.
    fn branch(
        &mut self,
        function: Diagram,
        from: Cut,
        cuts: &[Cut],
        branches: &mut Vec<(Cut, Target)>,
    ) -> Limited<()> {
        let (lower, [middle, upper @ ..]) = cuts.split_at(cuts.len() / 2) else {
            branches.push((from, self.in_order(function)?));
            return Ok(());
        };
        let [below, above] = self.cofactors.split(function, *middle)?;
        self.branch(below, from, lower, branches)?;
        self.branch(above, *middle, upper, branches)
    }

    /// A search tree over intervals. Joining the shallowest neighbours first keeps the longest
    /// path shortest.
    fn balance(&mut self, mut branches: Vec<(Cut, Target)>) -> Limited<Target> {
        let time = |table: &Table, a, b| table.time(a).max(table.time(b));
        while let Some(least) = branches.windows(2).map(|w| time(&self.table, w[0].1, w[1].1)).min()
        {
            self.cofactors.spend(2 * branches.len(), 0)?;
            let mut joined: Vec<(Cut, Target)> = Vec::with_capacity(branches.len());
            for (cut, above) in branches {
                match joined.last_mut() {
                    Some((_, below)) if time(&self.table, *below, above) == least => {
                        *below = self.test(cut, *below, above)?;
                    }
                    _ => joined.push((cut, above)),
                }
            }
            branches = joined;
        }
        Ok(branches[0].1)
    }

    /// Takes more and more time off the slowest paths, by letting them leave the order.
    fn shorten(&mut self) -> Limited<()> {
        let root = self.in_order(self.function)?;
        for time in (1..self.table.time(root)).rev() {
            let Some(root) = self.within(self.function, time)? else { break };
            self.offer(root);
        }
        Ok(())
    }

    /// Tests that take at most `time`, if there are any. They keep to the order where they can,
    /// because that is where paths share tests.
    fn within(&mut self, function: Diagram, time: u32) -> Limited<Option<Target>> {
        let known = self.shortest_known(function)?;
        if self.table.time(known) <= time {
            return Ok(Some(known));
        }
        if time == 0 || self.is_too_little(function, time) {
            return Ok(None);
        }
        let least = self.cofactors.least_time(function)?;
        if time < least {
            self.too_little.insert(function, least - 1);
            return Ok(None);
        }
        let (cuts, mut options) = (self.cofactors.cuts(function)?, Vec::new());
        for step in cuts.chunk_by(|a, b| a.place == b.place && b.is_quick()) {
            let parts = self.parts(function, step)?;
            // No function takes less time than a part of it.
            if parts.iter().any(|&(_, part)| self.is_too_little(part, time)) {
                options.clear();
                break;
            }
            let slowest = parts.iter().fold(0, |most, &(time, _)| time.max(most)) + step[0].time();
            options.push((slowest, self.ranks[step[0].place as usize], step, parts));
        }
        options.sort_unstable();
        for (_, _, step, parts) in options {
            if let Some(root) = self.start_with(step, &parts, time)? {
                self.shortened.insert(function, root);
                return Ok(Some(root));
            }
        }
        self.too_little.insert(function, time);
        Ok(None)
    }

    /// What is left of a function after each answer to one step, with its best known time.
    fn parts(&mut self, function: Diagram, step: &[Cut]) -> Limited<Vec<(u32, Diagram)>> {
        self.cofactors.spend(2 * LOOKUP, 0)?;
        let mut parts = vec![function];
        for (index, &cut) in step.iter().enumerate() {
            let halves = self.cofactors.split(parts[index], cut)?;
            parts.splice(index.., halves);
        }
        let timed = |part| self.shortest_known(part).map(|known| (self.table.time(known), part));
        parts.into_iter().map(timed).collect()
    }

    /// Tests that start with this step and take at most `time`, if there are any.
    fn start_with(
        &mut self,
        step: &[Cut],
        parts: &[(u32, Diagram)],
        time: u32,
    ) -> Limited<Option<Target>> {
        let Some(left) = time.checked_sub(step[0].time()) else { return Ok(None) };
        // The slowest part goes first, as it is the likeliest to fail.
        let mut by_time = parts.to_vec();
        by_time.sort_unstable();
        for &(_, part) in by_time.iter().rev() {
            if self.within(part, left)?.is_none() {
                return Ok(None);
            }
        }
        let mut root = self.shortest_known(parts[step.len()].1)?;
        for (&cut, &(_, part)) in step.iter().zip(parts).rev() {
            let below = self.shortest_known(part)?;
            root = self.test(cut, below, root)?;
        }
        Ok(Some(root))
    }

    fn is_too_little(&self, function: Diagram, time: u32) -> bool {
        self.too_little.get(&function).is_some_and(|&most| time <= most)
    }

    fn shortest_known(&mut self, function: Diagram) -> Limited<Target> {
        self.shortened.get(&function).copied().map_or_else(|| self.in_order(function), Ok)
    }
}
