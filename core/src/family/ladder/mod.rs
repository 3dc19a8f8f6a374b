//! Brackets on finer and finer grids of one lifted net, for the markings that are still open.

pub(super) mod lifted;
pub(super) mod narrow;
pub(super) mod ties;

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::inquiry::{Inquiry, signed};
use super::question::AnswerOver;
use super::shape::Shape;
use super::space::tracked::{Scale, Threshold};
use crate::budget::{Meter, Metered};
use crate::care::{grown_reach, inequalities, meeting};
use crate::engines::diagram::{Diagram, Set};
use crate::engines::{CutPoints, Engine, Grid, Side, remainder_set};
use crate::formula::{Comparison, Node, Remainder, Term};
use crate::hash::HashSet;
use crate::id::PlaceId;
use crate::solver::{Bracket, Domain, Effort, Pass, Refinement, Universe, refine};
use lifted::Lifted;
use ties::ties;

pub(super) struct Ladder {
    domain: Domain,
    lifted: Lifted,
    /// The most tokens of each of the net's own places. Above them, the sets mean nothing.
    pub(super) bounds: Vec<Option<u32>>,
    diagram: Diagram<'static>,
    refinement: Refinement<Set>,
    /// The questions whose brackets on this grid and effort the inquiry has.
    told: HashSet<Term>,
}

impl AsMut<Refinement<Set>> for Ladder {
    fn as_mut(&mut self) -> &mut Refinement<Set> {
        &mut self.refinement
    }
}

impl Ladder {
    pub(super) fn new(
        domain: Domain,
        lifted: Lifted,
        order: &[PlaceId],
        bounds: Vec<Option<u32>>,
    ) -> Self {
        let all = bounds
            .iter()
            .copied()
            .chain(lifted.tracked().map(|(place, _)| lifted.net.capacity(place)));
        let diagram = Diagram::with_signed(
            Cow::Owned(lifted.net.clone()),
            lifted.order(order),
            lifted.first_signed,
        );
        let universe =
            Universe { inside: Set::EVERYTHING, unreachable: Set::NOTHING, exact: false };
        // Over all markings `possible` alone seldom decides, so a plain pass would be lost time.
        let effort = if domain == Domain::All { Effort::Drain } else { Effort::Plain };
        Self {
            domain,
            diagram: diagram.with_bounds(all.collect()),
            lifted,
            bounds,
            refinement: Refinement::new(universe, effort),
            told: HashSet::default(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.diagram.bytes()
            + self.refinement.grid.as_ref().map_or(0, Grid::bytes)
            + 256 * self.lifted.transitions.len()
    }

    /// Whether it has just the markings that the start reaches, so that one pass will settle all.
    pub(super) fn is_exact(&self) -> bool {
        self.refinement.universe.exact && self.domain != Domain::All
    }

    /// Whether it is still on one of the first two grids, so that little is lost by starting again.
    pub(super) fn is_coarse(&self) -> bool {
        self.refinement.k <= 2
    }

    /// Climbs until nothing is open. If the steps run out, the next call goes on from the same term.
    pub(super) fn climb(
        &mut self,
        inquiry: &mut Inquiry,
        shape: &Shape,
        meter: &Meter,
    ) -> Metered<()> {
        refine(self, |this| this.pass(inquiry, shape, meter))
    }

    fn pass(&mut self, inquiry: &mut Inquiry, shape: &Shape, meter: &Meter) -> Metered<Pass<()>> {
        self.prepare(inquiry, shape, meter)?;
        if inquiry.is_settled() && (!inquiry.question.wants_scope || inquiry.is_scope_exact) {
            return Ok(Pass::Finished(()));
        }
        let is_new = |question: &Term| !self.told.contains(question) && !inquiry.is_settled();
        if let Some(question) = inquiry.questions().into_iter().find(is_new) {
            return self.answer(question, inquiry, meter).map(|()| Pass::Progress);
        }
        meter.spend(1)?;
        if self.refinement.is_at_last_effort() {
            self.refinement.collect_garbage(&mut self.diagram, [].into_iter(), meter)?;
        }
        self.told.clear();
        Ok(Pass::Exhausted)
    }

    /// Works up to `question`, and tells the inquiry of its bracket, or of a term that is constant.
    fn answer(&mut self, question: Term, inquiry: &mut Inquiry, meter: &Meter) -> Metered<()> {
        for term in inquiry.terms.below(question) {
            if self.refinement.is_done(term) {
                continue;
            }
            let bracket = self.narrow(inquiry, term, meter)?;
            for claim in [term, !term].into_iter().filter(|_| term != Term::TRUE) {
                if self.diagram.is_subset(
                    &self.refinement.universe.inside,
                    &signed(bracket, claim).certain,
                    meter,
                )? {
                    return meter.holding(self.bytes(), || inquiry.learn_constant(claim, meter));
                }
            }
            self.refinement.mark_done(term);
        }
        let Bracket { certain, possible } = self.refinement.known[&question];
        meter.holding(self.bytes(), || {
            let [certain, possible] = self.tell([certain, possible], inquiry, meter)?;
            inquiry.learn(question, Bracket { certain, possible }, meter)
        })?;
        self.told.insert(question);
        Ok(())
    }

    fn tell<const N: usize>(
        &self,
        sets: [Set; N],
        inquiry: &mut Inquiry,
        meter: &Meter,
    ) -> Metered<[Set; N]> {
        let (store, order) = self.diagram.nodes();
        inquiry.space.take(
            (store, sets),
            |level| self.lifted.dimension(order[level as usize]),
            meter,
        )
    }

    fn narrow(&mut self, inquiry: &Inquiry, term: Term, meter: &Meter) -> Metered<Bracket<Set>> {
        meter.spend(1)?;
        if let Some(set) = self.lifted_atom(&inquiry.terms[term], meter)? {
            self.refinement.known.insert(term, Bracket { certain: set, possible: set });
        } else {
            let Lifted { net, transitions, recurrent, .. } = &self.lifted;
            let moves = (net, &transitions[..], &recurrent[..]);
            self.refinement.narrow(&mut self.diagram, moves, (&inquiry.terms, term), meter)?;
        }
        Ok(self.refinement.known[&term])
    }

    /// The set of an atom whose sum has a place.
    fn lifted_atom(&mut self, node: &Node, meter: &Meter) -> Metered<Option<Set>> {
        match node {
            Node::Atom(comparison) if comparison.terms.len() > 1 => {
                let (threshold, is_above) = Threshold::of(comparison.clone());
                let Some((place, cut)) = self.lifted.cut(&threshold) else { return Ok(None) };
                let above = self.diagram.at_least(place, cut, meter)?;
                Ok(Some(if is_above { above } else { !above }))
            }
            Node::Remainder(remainder) => {
                let Some(place) = self.lifted.place_of(remainder) else { return Ok(None) };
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
    fn prepare(&mut self, inquiry: &mut Inquiry, shape: &Shape, meter: &Meter) -> Metered<()> {
        if self.refinement.grid.is_some() {
            return Ok(());
        }
        let lifted = &self.lifted;
        let is_own = |atom: &&Comparison| lifted.cut(&Threshold::of((*atom).clone()).0).is_none();
        let atoms = inquiry
            .terms
            .atoms(inquiry.root)
            .chain(inquiry.terms.atoms(inquiry.question.condition));
        let most = |place: PlaceId| {
            self.bounds.get(place.index()).copied().unwrap_or(lifted.net.capacity(place))
        };
        let mut cut_points =
            CutPoints::new(&lifted.net, atoms.filter(is_own).chain(&lifted.cuts), most);
        for (place, sum) in lifted.tracked() {
            match sum.scale {
                Scale::Signed { .. } => cut_points.sign(place),
                Scale::Cyclic { .. } => cut_points.count_out(place),
            }
        }
        let mut grid = cut_points.grid(self.refinement.k, meter)?;
        self.diagram.use_grid(&grid);
        self.refinement.grid = Some(grid.clone());
        let universe = self.universe_on(&mut grid, inquiry, shape, meter);
        self.refinement.grid = None;
        let (universe, is_reach_exact) = universe?;
        meter.holding(self.bytes(), || {
            let [care] = self.tell([universe.inside], inquiry, meter)?;
            let within = inquiry.space.between(|place| (0, self.bounds[place.index()]), meter)?;
            let care = inquiry.space.store.and(care, within, meter)?;
            inquiry.confine(care, meter)
        })?;
        inquiry.is_scope_exact |= is_reach_exact && inquiry.question.over != AnswerOver::Values;
        self.diagram.use_grid(&grid);
        (self.refinement.universe, self.refinement.grid) = (universe, Some(grid));
        Ok(())
    }

    /// The universe, and whether it is just what the family reaches. It may make the grid exact.
    fn universe_on(
        &mut self,
        grid: &mut Grid,
        inquiry: &Inquiry,
        shape: &Shape,
        meter: &Meter,
    ) -> Metered<(Universe<Set>, bool)> {
        let mut inside = self.consistent(grid, shape, meter)?;
        if self.domain == Domain::All {
            let exact = self.lifted.net.places().all(|place| grid.axis(place).is_exact());
            return Ok((Universe { inside, unreachable: !inside, exact }, false));
        }
        let range = |place: PlaceId| inquiry.start.get(place.index()).copied().unwrap_or((0, None));
        let start = self.diagram.between(range, meter)?;
        for term in inquiry.terms.below(inquiry.question.condition) {
            self.narrow(inquiry, term, meter)?;
        }
        let condition = signed(
            self.refinement.known[&inquiry.question.condition.positive()],
            inquiry.question.condition,
        );
        let start = self.diagram.intersection(&start, &condition.possible, meter)?;
        let is_start_exact = self.diagram.is_subset(&start, &condition.certain, meter)?;
        let moves = &self.lifted.transitions;
        if self.domain == Domain::Reachable {
            inside = self.diagram.forward((start, inside), moves, None, meter)?;
        } else {
            let flows = shape.inequalities(&inquiry.start);
            let all = inequalities(&shape.structure, grid, self.refinement.k).chain(flows);
            inside = meeting(&mut self.diagram, all, (grid, self.refinement.k), inside, meter)?;
            inside = grown_reach(&mut self.diagram, start, inside, moves, meter)?;
        }
        let maxima = self.diagram.maxima(inside, meter)?;
        let is_counted_out = |(place, &most)| grid.axis(place).is_exact_to(most);
        let exact = self.domain == Domain::Reachable
            || (self.lifted.sums.is_empty()
                && self.lifted.net.places().zip(&maxima).all(is_counted_out));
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
        for (place, sum) in self.lifted.tracked() {
            let Scale::Cyclic { modulus } = sum.scale else { continue };
            let terms = sum.terms.iter().copied().chain([(place, -1)]);
            let terms = terms.map(|(p, weight)| (p, weight.rem_euclid(modulus.into()) as u32));
            let equation = Remainder { terms: terms.collect(), modulus, remainder: 0 };
            let cells = remainder_set(&mut self.diagram, grid, &equation, Side::Possible, meter)?;
            inside = self.diagram.intersection(&inside, &cells, meter)?;
        }
        let invariants = Some(&shape.structure.invariants).filter(|_| self.domain != Domain::All);
        let ties = ties(&self.lifted, invariants, meter)?;
        meeting(&mut self.diagram, ties.into_iter(), (grid, self.refinement.k), inside, meter)
    }
}
