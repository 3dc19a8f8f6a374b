//! Brackets on finer and finer grids of one net with sum places, for the markings that are still open.

pub(super) mod links;
pub(super) mod narrow;
pub(super) mod sum_net;

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::progress::{Progress, signed};
use super::question::AnswerOver;
use super::shape::Shape;
use super::space::tracked::{Scale, Threshold};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Diagram, Set};
use crate::engines::{CutPoints, Engine, Grid, Side, remainder_set};
use crate::formula::{Comparison, Node, Remainder, Term};
use crate::hash::HashSet;
use crate::id::PlaceId;
use crate::solver::{Bracket, Domain, Effort, Pass, Refinement, Universe, refine};
use crate::structure::care::{grown_reach, inequalities, meeting};
use links::links;
use sum_net::SumNet;

pub(super) struct Grids {
    domain: Domain,
    sum_net: SumNet,
    /// The most tokens of each of the net's own places. Above them, the sets mean nothing.
    pub(super) bounds: Vec<Option<u32>>,
    diagram: Diagram<'static>,
    refinement: Refinement<Set>,
    /// The questions whose brackets on this grid and effort the progress has.
    told: HashSet<Term>,
    /// The root, and what held and what was open when this refinement first saw it.
    first_seen: Option<(Term, [Set; 2])>,
}

impl AsMut<Refinement<Set>> for Grids {
    fn as_mut(&mut self) -> &mut Refinement<Set> {
        &mut self.refinement
    }
}

impl Grids {
    pub(super) fn new(
        domain: Domain,
        sum_net: SumNet,
        order: &[PlaceId],
        bounds: Vec<Option<u32>>,
    ) -> Self {
        let all = bounds
            .iter()
            .copied()
            .chain(sum_net.tracked().map(|(place, _)| sum_net.net.capacity(place)));
        let diagram = Diagram::with_signed(
            Cow::Owned(sum_net.net.clone()),
            sum_net.order(order),
            sum_net.first_signed,
        );
        let universe =
            Universe { inside: Set::EVERYTHING, unreachable: Set::NOTHING, exact: false };
        // Over all markings `possible` alone seldom decides, so a plain pass would be lost time.
        let effort = if domain == Domain::All { Effort::Drain } else { Effort::Plain };
        Self {
            domain,
            diagram: diagram.with_bounds(all.collect()),
            sum_net,
            bounds,
            refinement: Refinement::new(universe, effort),
            told: HashSet::default(),
            first_seen: None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.diagram.bytes()
            + self.refinement.grid.as_ref().map_or(0, Grid::bytes)
            + 256 * self.sum_net.transitions.len()
    }

    /// Whether it has just the markings that the start reaches, so that one pass will settle all.
    pub(super) fn is_exact(&self) -> bool {
        self.refinement.universe.exact && self.domain != Domain::All
    }

    /// Whether it is still on one of the first two grids, so that little is lost by starting again.
    pub(super) fn is_coarse(&self) -> bool {
        self.refinement.k <= 2
    }

    /// Refines the grid until nothing is open. If the steps run out, the next call goes on from the same term.
    pub(super) fn refine(
        &mut self,
        progress: &mut Progress,
        shape: &Shape,
        meter: &Meter,
    ) -> Metered<()> {
        refine(self, |this| this.pass(progress, shape, meter))
    }

    fn pass(&mut self, progress: &mut Progress, shape: &Shape, meter: &Meter) -> Metered<Pass<()>> {
        if self.first_seen.is_none_or(|seen| seen.0 != progress.root) {
            self.first_seen = Some((progress.root, [progress.holds, progress.open]));
        }
        self.prepare(progress, shape, meter)?;
        if progress.is_settled() && (!progress.question.wants_scope || progress.is_scope_exact) {
            return Ok(Pass::Finished(()));
        }
        let is_new = |question: &Term| !self.told.contains(question) && !progress.is_settled();
        if let Some(question) = progress.questions().into_iter().find(is_new) {
            return self.answer(question, progress, meter).map(|()| Pass::Progress);
        }
        meter.spend(1)?;
        if self.refinement.is_at_last_effort() {
            self.refinement.collect_garbage(&mut self.diagram, [].into_iter(), meter)?;
        }
        self.told.clear();
        Ok(Pass::Exhausted)
    }

    /// Works up to `question`, and tells the progress of its bracket, or of a term that is constant.
    fn answer(&mut self, question: Term, progress: &mut Progress, meter: &Meter) -> Metered<()> {
        for term in progress.terms.below(question) {
            if self.refinement.is_done(term) {
                continue;
            }
            let bracket = self.narrow(progress, term, meter)?;
            for claim in [term, !term].into_iter().filter(|_| term != Term::TRUE) {
                if self.diagram.is_subset(
                    &self.refinement.universe.inside,
                    &signed(bracket, claim).certain,
                    meter,
                )? {
                    return meter.holding(self.bytes(), || progress.learn_constant(claim, meter));
                }
            }
            self.refinement.mark_done(term);
        }
        let Bracket { certain, possible } = self.refinement.known[&question];
        let is_closed = certain == possible;
        meter.holding(self.bytes(), || {
            // Over all markings the bracket is true wherever this refinement has seen the root. It
            // then needs none of the staircases that other tasks have closed since.
            if let Some((root, [holds, open])) = self.first_seen
                && (is_closed, self.domain, progress.question.over)
                    == (true, Domain::All, AnswerOver::Values)
                && (root, root.positive()) == (progress.root, question)
            {
                let [certain] = self.tell([certain], progress, meter)?;
                let found = progress.space.store.and(
                    open,
                    if root.is_negated() { !certain } else { certain },
                    meter,
                )?;
                let holds = progress.space.store.or(holds, found, meter)?;
                return progress.settle(holds, meter);
            }
            let [certain, possible] = self.tell([certain, possible], progress, meter)?;
            progress.learn(question, Bracket { certain, possible }, meter)
        })?;
        self.told.insert(question);
        Ok(())
    }

    fn tell<const N: usize>(
        &self,
        sets: [Set; N],
        progress: &mut Progress,
        meter: &Meter,
    ) -> Metered<[Set; N]> {
        let (store, order) = self.diagram.nodes();
        progress.space.take(
            (store, sets),
            |level| self.sum_net.dimension(order[level as usize]),
            meter,
        )
    }

    fn narrow(&mut self, progress: &Progress, term: Term, meter: &Meter) -> Metered<Bracket<Set>> {
        meter.spend(1)?;
        if let Some(set) = self.atom_of_sum(&progress.terms[term], meter)? {
            self.refinement.known.insert(term, Bracket { certain: set, possible: set });
        } else {
            let SumNet { net, transitions, recurrent, .. } = &self.sum_net;
            let moves = (net, &transitions[..], &recurrent[..]);
            self.refinement.narrow(&mut self.diagram, moves, (&progress.terms, term), meter)?;
        }
        Ok(self.refinement.known[&term])
    }

    /// The set of an atom whose sum has a place.
    fn atom_of_sum(&mut self, node: &Node, meter: &Meter) -> Metered<Option<Set>> {
        match node {
            Node::Atom(comparison) if comparison.terms.len() > 1 => {
                let (threshold, is_above) = Threshold::of(comparison.clone());
                let Some((place, cut)) = self.sum_net.cut(&threshold) else { return Ok(None) };
                let above = self.diagram.at_least(place, cut, meter)?;
                Ok(Some(if is_above { above } else { !above }))
            }
            Node::Remainder(remainder) => {
                let Some(place) = self.sum_net.place_of(remainder) else { return Ok(None) };
                self.leaving(place, remainder.remainder, meter).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn leaving(&mut self, place: PlaceId, left: u32, meter: &Meter) -> Metered<Set> {
        self.diagram
            .between(|other| if other == place { (left, Some(left)) } else { (0, None) }, meter)
    }

    /// Makes the grid and the universe, unless they are ready.
    fn prepare(&mut self, progress: &mut Progress, shape: &Shape, meter: &Meter) -> Metered<()> {
        if self.refinement.grid.is_some() {
            return Ok(());
        }
        let sum_net = &self.sum_net;
        let is_own = |atom: &&Comparison| sum_net.cut(&Threshold::of((*atom).clone()).0).is_none();
        let atoms = progress
            .terms
            .atoms(progress.root)
            .chain(progress.terms.atoms(progress.question.condition));
        let most = |place: PlaceId| {
            self.bounds.get(place.index()).copied().unwrap_or(sum_net.net.capacity(place))
        };
        let mut cut_points =
            CutPoints::new(&sum_net.net, atoms.filter(is_own).chain(&sum_net.cuts), most);
        for (place, sum) in sum_net.tracked() {
            match sum.scale {
                Scale::Signed { .. } => cut_points.sign(place),
                Scale::Cyclic { .. } => cut_points.count_out(place),
            }
        }
        let mut grid = cut_points.grid(self.refinement.k, meter)?;
        self.diagram.use_grid(&grid);
        self.refinement.grid = Some(grid.clone());
        let universe = self.universe_on(&mut grid, progress, shape, meter);
        self.refinement.grid = None;
        let (universe, is_reach_exact) = universe?;
        meter.holding(self.bytes(), || {
            let [care] = self.tell([universe.inside], progress, meter)?;
            let within = progress.space.between(|place| (0, self.bounds[place.index()]), meter)?;
            let care = progress.space.store.and(care, within, meter)?;
            progress.confine(care, meter)
        })?;
        progress.is_scope_exact |= is_reach_exact && progress.question.over != AnswerOver::Values;
        self.diagram.use_grid(&grid);
        (self.refinement.universe, self.refinement.grid) = (universe, Some(grid));
        Ok(())
    }

    /// The universe, and whether it is just what the family reaches. It may make the grid exact.
    fn universe_on(
        &mut self,
        grid: &mut Grid,
        progress: &Progress,
        shape: &Shape,
        meter: &Meter,
    ) -> Metered<(Universe<Set>, bool)> {
        let mut inside = self.consistent(grid, shape, meter)?;
        if self.domain == Domain::All {
            let exact = self.sum_net.net.places().all(|place| grid.axis(place).is_exact());
            return Ok((Universe { inside, unreachable: !inside, exact }, false));
        }
        let range =
            |place: PlaceId| progress.start.get(place.index()).copied().unwrap_or((0, None));
        let start = self.diagram.between(range, meter)?;
        for term in progress.terms.below(progress.question.condition) {
            self.narrow(progress, term, meter)?;
        }
        let condition = signed(
            self.refinement.known[&progress.question.condition.positive()],
            progress.question.condition,
        );
        let start = self.diagram.intersection(&start, &condition.possible, meter)?;
        let is_start_exact = self.diagram.is_subset(&start, &condition.certain, meter)?;
        let moves = &self.sum_net.transitions;
        if self.domain == Domain::Reachable {
            inside = self.diagram.forward((start, inside), moves, None, meter)?;
        } else {
            let flows = shape.inequalities(&progress.start);
            let all = inequalities(&shape.structure, grid, self.refinement.k).chain(flows);
            inside = meeting(&mut self.diagram, all, (grid, self.refinement.k), inside, meter)?;
            inside = grown_reach(&mut self.diagram, start, inside, moves, meter)?;
        }
        let maxima = self.diagram.maxima(inside, meter)?;
        let is_counted_out = |(place, &most)| grid.axis(place).is_exact_to(most);
        let exact = self.domain == Domain::Reachable
            || (self.sum_net.sums.is_empty()
                && self.sum_net.net.places().zip(&maxima).all(is_counted_out));
        if exact {
            // No firing was rounded, so nothing unreachable came in.
            *grid = Grid::exact(&maxima);
        }
        let unreachable = if exact { Set::NOTHING } else { !inside };
        Ok((Universe { inside, unreachable, exact }, exact && is_start_exact))
    }

    /// The cells of the last universe in which each sum's place can hold its sum.
    fn consistent(&mut self, grid: &Grid, shape: &Shape, meter: &Meter) -> Metered<Set> {
        let mut inside = self.refinement.universe.inside;
        for (place, sum) in self.sum_net.tracked() {
            let Scale::Cyclic { modulus } = sum.scale else { continue };
            let terms = sum.terms.iter().copied().chain([(place, -1)]);
            let terms = terms.map(|(p, weight)| (p, weight.rem_euclid(modulus.into()) as u32));
            let equation = Remainder { terms: terms.collect(), modulus, remainder: 0 };
            let cells = remainder_set(&mut self.diagram, grid, &equation, Side::Possible, meter)?;
            inside = self.diagram.intersection(&inside, &cells, meter)?;
        }
        let invariants = Some(&shape.structure.invariants).filter(|_| self.domain != Domain::All);
        let links = links(&self.sum_net, invariants, meter)?;
        meeting(&mut self.diagram, links.into_iter(), (grid, self.refinement.k), inside, meter)
    }
}
