//! What is known so far of one formula on one family.
//!
//! A marking of the scope is *open* until it is shown to satisfy the formula or not to. The open set
//! only shrinks, so whatever is proved of the markings that are open now stays true of those that
//! are open later. That lets each task work on the open markings alone, and on what they reach.

use alloc::vec;
use alloc::vec::Vec;

use super::question::{AnswerOver, Question};
use super::space::Space;
use super::space::tracked::Tracked;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Groups, Set, around_shared_places};
use crate::formula::{Memo, Node, Term, Terms};
use crate::hash::{HashMap, HashSet};
use crate::id::PlaceId;
use crate::solver::{Bracket, Brackets};
use crate::structure::Start;

/// With so few places in a space, their order does not matter.
const FEW_PLACES: usize = 6;

/// The least and the most count of each place.
pub(super) type Hull = Vec<(u32, Option<u32>)>;

pub(super) struct Progress<'n> {
    pub(super) question: Question<'n>,
    pub(super) terms: Terms,
    /// A formula that equals the question's in the open markings, and is simpler.
    pub(super) root: Term,
    pub(super) is_empty: bool,
    /// A box around the markings from which runs must be followed.
    pub(super) start: Hull,
    /// An order of all the places, if the space needed one.
    pub(super) order: Option<Vec<PlaceId>>,
    pub(super) space: Space,
    /// The markings that the answer speaks of, and perhaps more.
    pub(super) scope: Set,
    /// Whether the scope is known to be just the markings that the family reaches.
    pub(super) is_scope_exact: bool,
    pub(super) holds: Set,
    pub(super) open: Set,
    /// The brackets of terms without sign, true in the open markings.
    known: Brackets<Set>,
    /// The terms without sign that have one value in all that the open markings reach.
    constants: HashMap<Term, bool>,
}

impl<'n> Progress<'n> {
    /// Nothing but what the markings show by themselves. `terms` holds those of the question.
    pub(super) fn new(question: Question<'n>, terms: Terms, meter: &Meter) -> Metered<Self> {
        let Question { net, varied, condition, formula: root, over, .. } = question;
        let (mut places, mut order) = (over.places(net, varied), None);
        if places.len() > FEW_PLACES && root.as_constant().is_none() {
            let mut groups = Groups::of(net);
            terms.atoms(root).for_each(|atom| groups.add(atom.terms.iter().map(|term| term.0), 1));
            let by_units = (over == AnswerOver::Reached).then(|| around_shared_places(net, meter));
            let all = by_units.transpose()?.flatten().map_or_else(|| groups.order(2, meter), Ok)?;
            let all = order.insert(all).iter().copied();
            places = all.filter(|place| places.binary_search(place).is_ok()).collect();
        }
        let mut progress = Self {
            // The family itself comes first, as a set of values.
            question: Question { over: AnswerOver::Values, with_sums: true, ..question },
            terms,
            root,
            is_empty: false,
            start: Vec::new(),
            order,
            space: Space::new(
                if over == AnswerOver::Values { places.clone() } else { varied.to_vec() },
                net.initial_marking(),
            )?,
            scope: Set::EVERYTHING,
            is_scope_exact: false,
            holds: Set::NOTHING,
            open: Set::EVERYTHING,
            known: Brackets::default(),
            constants: HashMap::default(),
        };
        progress.enter_scope(condition, meter)?;
        progress.is_empty = progress.space.is_empty(progress.scope, meter)?;
        progress.start = progress.space.hull(progress.scope, meter)?;
        progress.question = question;
        if over == AnswerOver::Reached {
            progress.space = Space::new(places, net.initial_marking())?;
            progress.known.clear();
            progress.enter_scope(Term::constant(!progress.is_empty), meter)?;
        }
        progress.update(meter)?;
        Ok(progress)
    }

    /// Opens the markings that meet `condition` and the capacities.
    fn enter_scope(&mut self, condition: Term, meter: &Meter) -> Metered<()> {
        let within = self.space.between(|place| (0, self.question.net.capacity(place)), meter)?;
        let meeting = self.bracket(condition, meter)?.certain;
        self.scope = self.space.store.and(within, meeting, meter)?;
        self.open = self.scope;
        Ok(())
    }

    pub(super) fn is_settled(&self) -> bool {
        self.open == Set::NOTHING
    }

    /// The value of the formula in a marking of the net, if it is in the family and closed.
    pub(super) fn verdict(&self, marking: &[u32]) -> Option<bool> {
        let is_alike = |place: PlaceId| {
            self.space.levels.of_place(place).is_some()
                || marking[place.index()] == self.question.net.initial_marking()[place.index()]
        };
        let is_in = |set| self.space.contains(set, marking);
        let is_member = self.question.over == AnswerOver::Values
            && self.question.net.places().all(is_alike)
            && is_in(self.scope);
        (is_member && !is_in(self.open)).then(|| is_in(self.holds))
    }

    /// Whether runs must be followed from only finitely many markings.
    pub(super) fn is_start_finite(&self) -> bool {
        self.start.iter().all(|range| range.1.is_some())
    }

    /// A start that holds each marking from which runs must be followed.
    pub(super) fn start_of_runs(&self) -> Start {
        let varies =
            |place: &PlaceId| self.start[place.index()].1 != Some(self.start[place.index()].0);
        let marking = self.start.iter().map(|range| range.0).collect();
        Start { marking, varied: self.question.varied.iter().copied().filter(varies).collect() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.space.store.bytes() + self.terms.bytes() + 48 * self.start.len()
    }

    /// Whether the space holds `term` exactly, with no work on the net.
    fn is_direct(&self, term: Term) -> bool {
        match &self.terms[term] {
            Node::Atom(comparison) => self.question.with_sums || comparison.terms.len() == 1,
            Node::Remainder(_) => self.question.with_sums,
            _ => term.as_constant().is_some(),
        }
    }

    /// The terms without sign that the root joins with `!` and `&&`, and that take work. The least
    /// deep come first.
    pub(super) fn questions(&self) -> Vec<Term> {
        let (mut pending, mut seen, mut found) =
            (vec![self.root.positive()], HashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match &self.terms[term] {
                Node::And(parts) => pending.extend(
                    parts.iter().map(|part| part.positive()).filter(|&part| seen.insert(part)),
                ),
                _ if self.is_direct(term) => {}
                _ => found.push(term),
            }
        }
        found.sort_unstable_by_key(|&term| (self.terms.depth(term), term));
        found
    }

    /// What is known of a term in the open markings.
    pub(super) fn bracket(&mut self, term: Term, meter: &Meter) -> Metered<Bracket<Set>> {
        self.bracket_with(term, &mut HashMap::default(), meter)
    }

    fn bracket_with(
        &mut self,
        term: Term,
        done: &mut Brackets<Set>,
        meter: &Meter,
    ) -> Metered<Bracket<Set>> {
        meter.spend(1)?;
        let key = term.positive();
        let old = self.known.get(&key).copied();
        if let Some(bracket) =
            done.get(&key).copied().or(old.filter(|old| old.certain == old.possible))
        {
            return Ok(signed(bracket, term));
        }
        let is_direct = self.is_direct(key);
        let exact = |set| Bracket { certain: set, possible: set };
        let Space { store, levels, .. } = &mut self.space;
        let new = match self.terms[key].clone() {
            Node::True => exact(Set::EVERYTHING),
            Node::Atom(comparison) if is_direct => {
                exact(levels.comparison(store, &comparison, meter)?)
            }
            Node::Remainder(remainder) if is_direct => {
                let (sum, left) = (Tracked::of_remainder(&remainder), remainder.remainder);
                exact(levels.remainders(
                    store,
                    (&sum.terms, remainder.modulus),
                    (left, left),
                    meter,
                )?)
            }
            Node::And(parts) => {
                let mut all = exact(Set::EVERYTHING);
                for part in parts {
                    let part = self.bracket_with(part, done, meter)?;
                    all = self.both(all, part, meter)?;
                }
                all
            }
            // With few values, a look at the first marking of a run often decides them all.
            Node::Until { hold, goal } if self.is_small() => {
                self.first_step(hold, goal, done, meter)?
            }
            Node::Release { release, hold } if self.is_small() => {
                signed(self.first_step(!release, !hold, done, meter)?, Term::FALSE)
            }
            _ => Bracket { certain: Set::NOTHING, possible: Set::EVERYTHING },
        };
        let new = self.narrowed(old, new, meter)?;
        if new.certain == new.possible {
            self.known.insert(key, new);
        }
        done.insert(key, new);
        Ok(signed(new, term))
    }

    fn is_small(&self) -> bool {
        self.question.over == AnswerOver::Values
            && self.question.varied.len() < self.question.net.places().len()
    }

    /// An until, on some run or on all, holds where its goal does, and fails where neither operand does.
    fn first_step(
        &mut self,
        hold: Term,
        goal: Term,
        done: &mut Brackets<Set>,
        meter: &Meter,
    ) -> Metered<Bracket<Set>> {
        let (hold, goal) =
            (self.bracket_with(hold, done, meter)?, self.bracket_with(goal, done, meter)?);
        let possible = self.space.store.or(hold.possible, goal.possible, meter)?;
        Ok(Bracket { certain: goal.certain, possible })
    }

    fn both(&mut self, a: Bracket<Set>, b: Bracket<Set>, meter: &Meter) -> Metered<Bracket<Set>> {
        let certain = self.space.store.and(a.certain, b.certain, meter)?;
        Ok(Bracket { certain, possible: self.space.store.and(a.possible, b.possible, meter)? })
    }

    fn narrowed(
        &mut self,
        old: Option<Bracket<Set>>,
        new: Bracket<Set>,
        meter: &Meter,
    ) -> Metered<Bracket<Set>> {
        let Some(old) = old else { return Ok(new) };
        let certain = self.space.store.or(old.certain, new.certain, meter)?;
        Ok(Bracket { certain, possible: self.space.store.and(old.possible, new.possible, meter)? })
    }

    /// Enters a bracket of `term` that is true in the open markings.
    pub(super) fn learn(
        &mut self,
        term: Term,
        bracket: Bracket<Set>,
        meter: &Meter,
    ) -> Metered<()> {
        let old = self.known.get(&term.positive()).copied();
        let new = self.narrowed(old, signed(bracket, term), meter)?;
        self.known.insert(term.positive(), new);
        self.update(meter)
    }

    /// Enters that `term` holds in the open markings of `set`.
    pub(super) fn learn_true(&mut self, term: Term, set: Set, meter: &Meter) -> Metered<()> {
        self.learn(term, Bracket { certain: set, possible: Set::EVERYTHING }, meter)
    }

    /// Enters that `term` holds in all that the open markings reach.
    pub(super) fn learn_constant(&mut self, term: Term, meter: &Meter) -> Metered<()> {
        self.constants.insert(term.positive(), !term.is_negated());
        self.update(meter)
    }

    /// Enters that no marking that is open and matters lies outside `care`.
    pub(super) fn confine(&mut self, care: Set, meter: &Meter) -> Metered<()> {
        let Space { store, infeasible, .. } = &mut self.space;
        if self.question.over == AnswerOver::Values {
            let outside = store.and(self.open, !care, meter)?;
            *infeasible = store.or(*infeasible, outside, meter)?;
        } else {
            self.scope = store.and(self.scope, care, meter)?;
        }
        self.open = store.and(self.open, care, meter)?;
        Ok(())
    }

    /// Gives up on the markings outside `set`. They leave the scope.
    pub(super) fn restrict(&mut self, set: Set, meter: &Meter) -> Metered<()> {
        let scope = self.space.store.and(self.scope, set, meter)?;
        (self.scope, self.open) = (scope, self.space.store.and(self.open, set, meter)?);
        self.update(meter)
    }

    /// Makes the answer say that a marking is reached too: those of `certain` are, and none outside
    /// `possible`.
    pub(super) fn keep_reached(
        &mut self,
        certain: Set,
        possible: Set,
        meter: &Meter,
    ) -> Metered<()> {
        let (store, holds) =
            (&mut self.space.store, core::mem::replace(&mut self.holds, Set::NOTHING));
        let open = core::mem::replace(&mut self.open, Set::EVERYTHING);
        let scope = store.and(self.scope, possible, meter)?;
        let (surely, perhaps) = (store.and(holds, certain, meter)?, store.or(holds, open, meter)?);
        (self.scope, self.open) = (scope, scope);
        self.close_by(Bracket { certain: surely, possible: perhaps }, meter)
    }

    /// Puts what is known into the root, and closes the markings that it decides.
    fn update(&mut self, meter: &Meter) -> Metered<()> {
        self.close(meter)?;
        let constants = &self.constants;
        let constant = |term| constants.get(&term).map(|&value| Term::constant(value));
        // A term that is rebuilt may turn out to be another of the constants.
        while let root = self.terms.substitute(self.root, constant, meter)?
            && root != self.root
        {
            self.root = root;
        }
        self.close(meter)?;
        if !self.is_settled() {
            self.root = self.without_decided(self.root, &mut Default::default(), meter)?;
            if self.question.over == AnswerOver::Values {
                self.start = self.space.hull(self.open, meter)?;
            }
        }
        Ok(())
    }

    fn close(&mut self, meter: &Meter) -> Metered<()> {
        let bracket = self.bracket(self.root, meter)?;
        self.close_by(bracket, meter)
    }

    /// Enters the whole answer, in place of all that was known.
    pub(super) fn settle(&mut self, holds: Set, meter: &Meter) -> Metered<()> {
        (self.holds, self.open) = (self.space.store.and(holds, self.scope, meter)?, Set::NOTHING);
        // Those paths have the sums and cuts of other tasks, which would show in the answer.
        self.space.infeasible = Set::NOTHING;
        Ok(())
    }

    /// Enters a bracket of the whole formula.
    pub(super) fn close_by(
        &mut self,
        Bracket { certain, possible }: Bracket<Set>,
        meter: &Meter,
    ) -> Metered<()> {
        let store = &mut self.space.store;
        let (holds, rest) =
            (store.and(self.open, certain, meter)?, store.and(self.open, !certain, meter)?);
        let (holds, open) =
            (store.or(self.holds, holds, meter)?, store.and(rest, possible, meter)?);
        (self.holds, self.open) = (holds, open);
        let open = self.space.store.and(open, !self.space.infeasible, meter)?;
        self.open = if self.space.is_empty(open, meter)? { Set::NOTHING } else { open };
        Ok(())
    }

    /// `term` without the parts at its top that have one value in all the open markings.
    fn without_decided(
        &mut self,
        term: Term,
        done: &mut (Brackets<Set>, Memo<Term>),
        meter: &Meter,
    ) -> Metered<Term> {
        if self.terms.depth(term) == 0 {
            return Ok(term);
        }
        if done.1.contains_key(&term.positive()) {
            return Ok(term.image(&done.1));
        }
        let Bracket { certain, possible } = self.bracket_with(term, &mut done.0, meter)?;
        for (value, set) in [(true, certain), (false, !possible)] {
            if self.space.store.is_subset(self.open, set, meter)? {
                return Ok(Term::constant(value));
            }
        }
        let Node::And(parts) = self.terms[term].clone() else { return Ok(term) };
        let parts = parts.iter().map(|&part| self.without_decided(part, done, meter));
        let parts = parts.collect::<Metered<Vec<_>>>()?;
        done.1.insert(term.positive(), self.terms.and(parts));
        Ok(term.image(&done.1))
    }
}

/// The bracket of `term`, from that of `term` without its sign, or the other way round.
pub(super) fn signed(bracket: Bracket<Set>, term: Term) -> Bracket<Set> {
    if term.is_negated() {
        Bracket { certain: !bracket.possible, possible: !bracket.certain }
    } else {
        bracket
    }
}
