//! Proves that no marking of a cube is reached, from the starts that meet one case of the condition.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::cube::{Cube, Literal, Relation, Sums, implying};
use super::library::{Library, Reason, Status};
use super::samples::Samples;
use super::structural::{Finding, Structural};
use crate::budget::{Meter, Metered, Unknown};
use crate::check::{Checker, Method};
use crate::formula::Terms;
use crate::hash::HashSet;
use crate::net::Net;
use crate::proof::Unproved;
use crate::reduction;
use crate::structure::{Start, may_fire};

/// The first walks from each start, as their lengths and the samples that each keeps.
const FIRST_WALKS: [(usize, usize); 4] = [(30, 8), (100, 12), (400, 12), (3_000, 32)];
const FIRST_ROUNDS: usize = 8;

/// The walk from a marking that was found to break a guess.
const LATER_WALK: (usize, usize) = (24, 4);

/// The steps in which the checker may refute a guess, beside those for the size of the net.
const CHECKER_STEPS: u64 = 20_000;

/// In the starts that are sampled, the varied places hold at least so many tokens.
const SAMPLED_COUNTS: [i128; 4] = [0, 1, 3, 8];

/// The reason why a cube is not reached, or else a sample in it.
type Ruling = Result<Reason, usize>;

pub(super) struct Induction<'n> {
    net: &'n Net,
    start: Start,
    condition: Cube,
    pub(super) library: Library,
    samples: Samples<'n>,
    checker: Checker<'n>,
    /// The structure of the runs of all transitions that may fire, and of those seen enabled.
    structures: [Option<Structural<'n>>; 2],
    /// That of the starts alone, if there are several.
    starts: Option<Structural<'n>>,
    dropped: Vec<usize>,
}

impl<'n> Induction<'n> {
    /// `net` starts in one of the [members](Self::members), from which the checker looks for samples.
    pub(super) fn new(
        net: &'n Net,
        (start, condition): (Start, Cube),
        sums: &mut Sums,
        meter: &Meter,
    ) -> Metered<Self> {
        let fed = start.with_sources(net);
        let mut transitions = may_fire(&fed, &start.marking, meter)?;
        transitions.retain(|transition| transition.index() < net.transitions().len());
        let all = Structural::new(net, &transitions, (&start, &condition), sums, meter)?;
        let starts = (!start.varied.is_empty())
            .then(|| Structural::new(net, &[], (&start, &condition), sums, meter));
        Ok(Self {
            net,
            starts: starts.transpose()?,
            start,
            condition,
            library: Library::default(),
            samples: Samples::new(net),
            checker: Checker::new(net, Method::Auto),
            structures: [Some(all), None],
            dropped: Vec::new(),
        })
    }

    /// Some starts that meet `condition`, the largest last.
    pub(super) fn members(
        net: &Net,
        (start, condition): (&Start, &Cube),
        sums: &mut Sums,
        meter: &Meter,
    ) -> Result<Vec<Vec<u32>>, Unproved> {
        if start.varied.is_empty() {
            let holds = |it: &Literal| it.admits(sums.total(it.sum, &start.marking));
            return Ok(Vec::from_iter(condition.iter().all(holds).then(|| start.marking.clone())));
        }
        let mut starts = Structural::new(net, &[], (start, condition), sums, meter)?;
        let (mut members, mut is_empty) = (Vec::new(), false);
        for value in SAMPLED_COUNTS {
            // Each place is raised that can be, along with those before it.
            let mut cube = condition.clone();
            for place in start.varied.iter().take(if value == 0 { 1 } else { 64 }) {
                let mut larger = cube.clone();
                larger.push(Literal { sum: place.index(), relation: Relation::AtLeast, value });
                let larger = sums.tidied(larger);
                match starts.examine(&larger, (sums, &mut Library::default()), meter)? {
                    Finding::Allowed(Some(member)) => {
                        members.push(member);
                        cube = larger;
                    }
                    Finding::RuledOut(_) => is_empty |= value == 0,
                    Finding::Allowed(None) => {}
                }
            }
        }
        members.dedup();
        if members.is_empty() && !is_empty { Err(Unproved::NotFound) } else { Ok(members) }
    }

    /// Samples what `members` reach.
    pub(super) fn explore(&mut self, members: &[Vec<u32>], meter: &Meter) -> Metered<()> {
        for round in 0..FIRST_ROUNDS.max(members.len()) {
            for walk in FIRST_WALKS {
                self.samples.walk(&members[round % members.len()], walk, meter)?;
            }
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        let structures = self.structures.iter().chain([&self.starts]).flatten();
        self.library.bytes + self.samples.bytes() + structures.map(Structural::bytes).sum::<usize>()
    }

    /// Adds lemmas to the invariant that rule out a tidied cube, and gives the literals that they
    /// need of it.
    pub(super) fn prove(
        &mut self,
        cube: &[Literal],
        sums: &mut Sums,
        meter: &Meter,
    ) -> Result<Cube, Unproved> {
        loop {
            let reason = self.rule_out(cube, sums, meter)?.map_err(|_| Unproved::False)?;
            if self.close(&reason.lemmas, sums, meter)? {
                return Ok(reason.core);
            }
        }
    }

    /// Finds the reasons for all threats to `lemmas`, and to the lemmas of those reasons. Each step
    /// then keeps each of them where all held before, so they are proved. It says `false` as soon as
    /// one of them is dropped.
    fn close(
        &mut self,
        lemmas: &[usize],
        sums: &mut Sums,
        meter: &Meter,
    ) -> Result<bool, Unproved> {
        let (mut pending, mut needed) =
            (VecDeque::from_iter(lemmas.iter().copied()), HashSet::default());
        while let Some(lemma) = pending.pop_front() {
            meter.spend(1)?;
            if !self.library.is_live(lemma) {
                return Ok(false);
            } else if self.library[lemma].status == Status::Proved || !needed.insert(lemma) {
                continue;
            }
            for at in 0..self.library[lemma].threats.len() {
                let known = self.library[lemma].threats[at].1.as_ref();
                if !known.is_some_and(|lemmas| lemmas.iter().all(|&it| self.library.is_live(it))) {
                    self.dropped.clear();
                    self.defend(lemma, at, sums, meter)?;
                    if self.dropped.iter().any(|it| needed.contains(it)) {
                        return Ok(false);
                    }
                }
                pending.extend(self.library[lemma].threats[at].1.iter().flatten());
            }
        }
        needed.into_iter().for_each(|lemma| self.library[lemma].status = Status::Proved);
        Ok(true)
    }

    /// Finds the reason for one threat, or drops the lemma.
    fn defend(
        &mut self,
        lemma: usize,
        at: usize,
        sums: &mut Sums,
        meter: &Meter,
    ) -> Result<(), Unproved> {
        let own = &self.library[lemma];
        let transition = own.threats[at].0;
        let before = sums.before(if own.is_structural { &[] } else { &own.cube }, transition);
        match self.rule_out(&before, sums, meter)? {
            Ok(reason) => self.library[lemma].threats[at].1 = Some(reason.lemmas),
            Err(sample) => {
                self.library[lemma].status = Status::Dropped;
                self.dropped.push(lemma);
                let after = self.net.fire(transition, self.samples.marking(sample));
                self.learn(&after.ok_or(Unknown::Overflow)?, sums, meter)?;
            }
        }
        Ok(())
    }

    /// Takes in a marking that is reached, and drops the lemmas that the new samples break.
    fn learn(&mut self, marking: &[u32], sums: &Sums, meter: &Meter) -> Metered<()> {
        let first = self.samples.len();
        self.samples.walk(marking, LATER_WALK, meter)?;
        meter.spend(self.library.len() * (1 + self.samples.len() - first) / 8)?;
        for lemma in 0..self.library.len() {
            let own = &self.library[lemma];
            let is_broken = |sample| {
                own.cube
                    .iter()
                    .all(|it| it.admits(sums.total(it.sum, self.samples.marking(sample))))
            };
            if own.status == Status::Candidate
                && !own.is_structural
                && (first..self.samples.len()).any(is_broken)
            {
                self.library[lemma].status = Status::Dropped;
                self.dropped.push(lemma);
            }
        }
        Ok(())
    }

    /// Finds or makes lemmas that rule out a tidied cube: old ones, structural ones, or a guess.
    fn rule_out(
        &mut self,
        cube: &[Literal],
        sums: &mut Sums,
        meter: &Meter,
    ) -> Result<Ruling, Unproved> {
        meter.spend(4 + cube.len())?;
        meter.fits(self.bytes() + sums.bytes)?;
        if let Some(core) = sums.contradiction(cube) {
            return Ok(Ok(Reason { lemmas: Vec::new(), core }));
        }
        let mut failures = 0;
        loop {
            if let Some(sample) = self.samples.within(cube, sums, meter)? {
                return Ok(Err(sample));
            } else if let Some(reason) = self.library.ruling_out(cube, meter)? {
                return Ok(Ok(reason));
            } else if failures == 0
                && let Some(reason) = self.by_structure(cube, sums, meter)?
            {
                return Ok(Ok(reason));
            }
            let mut guess = self.samples.widen(cube, failures / 2, sums, meter)?;
            let mut finding = self.counterexample(&guess, sums, meter)?;
            if let Finding::Allowed(None) = finding {
                guess = cube.to_vec();
                finding = self.counterexample(&guess, sums, meter)?;
            }
            match finding {
                Finding::Allowed(Some(marking)) => self.learn(&marking, sums, meter)?,
                Finding::Allowed(None) => return Err(Unproved::NotFound),
                Finding::RuledOut(_) => {
                    let core = guess.iter().filter_map(|&it| implying(cube, it)).collect();
                    let lemma = self.library.add(guess, false, sums, |it| sums.entering(it));
                    return Ok(Ok(Reason { lemmas: [lemma].into(), core }));
                }
            }
            failures += 1;
        }
    }

    /// The second structure leaves out the transitions that no walk has seen enabled. Its lemmas
    /// have those as threats.
    fn by_structure(
        &mut self,
        cube: &[Literal],
        sums: &mut Sums,
        meter: &Meter,
    ) -> Metered<Option<Reason>> {
        let seen = &self.samples.seen;
        for at in 0..2 {
            if at == 1
                && self.structures[0].as_ref().is_some_and(|all| all.transitions == seen.len())
            {
                break;
            }
            let structure = match &mut self.structures[at] {
                Some(structure) if at == 0 || structure.transitions == seen.len() => structure,
                slot => slot.insert(Structural::new(
                    self.net,
                    seen,
                    (&self.start, &self.condition),
                    sums,
                    meter,
                )?),
            };
            if let Finding::RuledOut(reason) =
                structure.examine(cube, (sums, &mut self.library), meter)?
            {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }

    /// Looks for a reachable marking in a cube that holds no sample. It is "ruled out" if it surely
    /// holds no start, and the checker does not soon reach it.
    fn counterexample(
        &mut self,
        cube: &[Literal],
        sums: &mut Sums,
        meter: &Meter,
    ) -> Metered<Finding> {
        if let Some(starts) = &mut self.starts {
            let both = sums.tidied([cube, &self.condition].concat());
            if sums.contradiction(&both).is_none()
                && let found @ Finding::Allowed(_) =
                    starts.examine(&both, (sums, &mut Library::default()), meter)?
            {
                return Ok(found);
            }
        }
        let mut terms = Terms::new();
        let literals = Vec::from_iter(cube.iter().map(|&it| sums.term(it, &mut terms)));
        let (goal, held) = (terms.and(literals), self.bytes());
        let steps = CHECKER_STEPS + 4 * reduction::size(self.net) as u64;
        let found = meter.holding(held, || {
            let goal = self.checker.import(&terms, goal, meter)?;
            meter.attempt(steps, || self.checker.marking_with(goal, meter))
        })?;
        Ok(found
            .flatten()
            .map_or(Finding::RuledOut(Reason::default()), |it| Finding::Allowed(Some(it))))
    }
}
