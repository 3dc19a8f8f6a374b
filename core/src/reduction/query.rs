//! The formula while the net is reduced: its class, and how it sees each place.

use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use super::Need;
use super::draft::{Draft, Link, NO_LIMIT, Place, Substitution};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Comparison, Memo, Node, Operators, Remainder, Term, Terms};
use crate::hash::{HashMap, HashSet};
use crate::id::PlaceId;

/// The steps for entering one term in a new table.
const STEPS_PER_TERM: usize = 6;

/// The operators for which the rules are proved.
const OPERATORS: Operators = Operators::CTL.with(Operators::REMAINDER).with(Operators::AUTOMATON);

/// A kind of formula. Each includes what `!` and `&&` make of such formulas and of atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// `EF goal`, with no temporal operator and no `deadlock` in the goal.
    Reachability,
    /// `EF (deadlock && goal)`, with such a goal.
    Deadlock,
    /// `EU`, `EF` and `AG`, nested at will. They cannot tell whether a run must go on.
    Untils,
    /// CTL and LTL without `X` and `deadlock`. It cannot count invisible firings, nor tell a run
    /// that dies from one that goes on invisibly for ever.
    Stuttering,
    /// All of CTL and LTL.
    Everything,
}

impl Class {
    pub(super) fn of(terms: &Terms, root: Term) -> Self {
        if !terms.uses_only(root, OPERATORS) {
            return Self::Everything;
        }
        let goal = |question: Term| match terms[question] {
            Node::Until { hold: Term::TRUE, goal } => Some(goal),
            _ => None,
        };
        let is_dead_end = |goal: &Term| {
            terms.conjuncts(*goal).filter(|&part| terms.depth(part) > 0).eq([Term::DEADLOCK])
        };
        let goals: Option<Vec<Term>> = terms.questions(root).into_iter().map(goal).collect();
        let below = terms.below(root);
        let uses = |test: fn(&Node) -> bool| below.iter().any(|&term| test(&terms[term]));
        match goals {
            Some(goals) if goals.iter().all(|&goal| terms.depth(goal) == 0) => Self::Reachability,
            Some(goals) if goals.iter().all(is_dead_end) => Self::Deadlock,
            _ if uses(counts_steps) => Self::Everything,
            _ if uses(|node| matches!(node, Node::Release { .. } | Node::Accepted(_))) => {
                Self::Stuttering
            }
            _ => Self::Untils,
        }
    }
}

fn counts_steps(node: &Node) -> bool {
    match node {
        Node::Next(_) | Node::Control(_) => true,
        Node::Accepted(automaton) => !automaton.ignores_stuttering(),
        Node::True | Node::Atom(_) | Node::Remainder(_) | Node::And(_) => false,
        Node::Until { .. } | Node::Release { .. } => false,
    }
}

/// How the formula sees one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Visibility {
    /// Places of one view have the same weight in each atom. View 0 is in none.
    view: u32,
    /// Whether more tokens, or fewer, may bring a goal about. Outside the class of reachability,
    /// both hold of each place that an atom names.
    wants_more: bool,
    wants_fewer: bool,
}

pub(super) struct Query {
    pub(super) terms: Terms,
    pub(super) root: Term,
    pub(super) class: Class,
    need: Need,
    visibilities: Vec<Visibility>,
    /// Whether a rule has learnt something about a place that an atom names.
    is_stale: bool,
}

impl Query {
    /// `None` if the formula has an operator for which no rule is proved.
    pub(super) fn new(
        terms: &Terms,
        root: Term,
        need: Need,
        places: usize,
        meter: &Meter,
    ) -> Metered<Option<Self>> {
        if !terms.uses_only(root, OPERATORS) {
            return Ok(None);
        }
        let (terms, root) = translate(terms, root, need, Image::of, meter)?;
        Ok(Some(Self::of(terms, root, need, places)))
    }

    fn of(terms: Terms, root: Term, need: Need, places: usize) -> Self {
        let class = Class::of(&terms, root);
        let mut visibilities = vec![Visibility::default(); places];
        let (mut pending, mut seen) = (terms.questions(root), HashSet::default());
        let mut views = HashMap::default();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let mut see = |place: PlaceId, weight: i64, is_monotone: bool| {
                let (visibility, fresh) =
                    (&mut visibilities[place.index()], views.len() as u32 + 1);
                visibility.view = *views.entry((visibility.view, term, weight)).or_insert(fresh);
                let wants_more = (weight < 0) != term.is_negated();
                visibility.wants_more |= wants_more || !is_monotone;
                visibility.wants_fewer |= !wants_more || !is_monotone;
            };
            match &terms[term] {
                Node::Atom(atom) => {
                    atom.terms.iter().for_each(|&(p, w)| see(p, w, class == Class::Reachability));
                }
                Node::Remainder(atom) => {
                    atom.terms.iter().for_each(|&(p, w)| see(p, w.into(), false));
                }
                node => pending.extend(node.operands().map(|t| t.negate_if(term.is_negated()))),
            }
        }
        Self { terms, root, class, need, visibilities, is_stale: true }
    }

    pub(super) fn view(&self, place: usize) -> u32 {
        self.visibilities[place].view
    }

    pub(super) fn note_change(&mut self, place: usize) {
        self.is_stale |= self.view(place) != 0;
    }

    /// Whether a firing with these links may help a goal, and whether it may harm one. An invisible
    /// firing does neither. Outside the class of reachability, any other does both.
    pub(super) fn influence(&self, links: &[Link]) -> Influence {
        let seen = links.iter().filter(|link| link.effect() != 0 && self.view(link.place) != 0);
        let mut seen: Vec<_> =
            seen.map(|link| (self.visibilities[link.place], link.effect())).collect();
        seen.sort_unstable_by_key(|(visibility, _)| visibility.view);
        let mut influence = Influence { helps: false, harms: false };
        for same in seen.chunk_by(|a, b| a.0.view == b.0.view) {
            let (visibility, total) = (same[0].0, same.iter().map(|part| part.1).sum::<i64>());
            influence.helps |=
                (total > 0 && visibility.wants_more) || (total < 0 && visibility.wants_fewer);
            influence.harms |=
                (total < 0 && visibility.wants_more) || (total > 0 && visibility.wants_fewer);
        }
        influence
    }

    /// The formula with other ids for its places.
    pub(super) fn renumbered(
        &self,
        id: impl Fn(usize) -> PlaceId,
        meter: &Meter,
    ) -> Metered<(Terms, Term)> {
        translate(&self.terms, self.root, self.need, |place| Image::of(id(place.index())), meter)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Influence {
    pub(super) helps: bool,
    pub(super) harms: bool,
}

impl Draft {
    /// Puts into the formula what the rules have learnt about its places, and reduces it.
    pub(super) fn update_query(&mut self, meter: &Meter) -> Metered<()> {
        let Query { ref terms, root, need, is_stale, .. } = self.query;
        if !is_stale {
            return Ok(());
        }
        let image = |place: PlaceId| Image::in_draft(&self.places, place.index());
        let (mut terms, mut root) = translate(terms, root, need, image, meter)?;
        meter.spend(self.places.len() / 8)?;
        // Some rules move the initial marking on, so the atoms that speak of it are read now.
        let marking: Vec<u32> = self.places.iter().map(|place| place.tokens).collect();
        root = terms.read_atoms(root, &marking, &mut Memo::default());
        let class = self.query.class;
        self.query = Query { is_stale: false, ..Query::of(terms, root, need, self.places.len()) };
        self.changes += u64::from(class != self.query.class);
        Ok(())
    }
}

/// What takes the place of a place: a constant, plus the tokens of a place within some bounds.
struct Image {
    constant: u32,
    place: Option<(PlaceId, u32, u64)>,
}

impl Image {
    fn of(place: PlaceId) -> Self {
        Self { constant: 0, place: Some((place, 0, NO_LIMIT)) }
    }

    /// The formula is updated after each rule, so the place that stands for another is still there.
    fn in_draft(places: &[Place], place: usize) -> Self {
        let kept = |p: usize| Some((PlaceId::new(p as u32), places[p].least, places[p].most));
        match places[place].substitution {
            Substitution::Kept => Self { constant: 0, place: kept(place) },
            Substitution::Count(constant) => Self { constant, place: None },
            Substitution::Above(other, constant) => Self { constant, place: kept(other) },
        }
    }
}

/// A new table with `root` alone, in which each place is replaced by its image.
fn translate(
    old: &Terms,
    root: Term,
    need: Need,
    image: impl Fn(PlaceId) -> Image,
    meter: &Meter,
) -> Metered<(Terms, Term)> {
    let (mut terms, mut images) = (Terms::new(), Memo::default());
    for term in old.below(root) {
        meter.spend(STEPS_PER_TERM + old[term].operands().count())?;
        meter.fits(terms.bytes())?;
        let translated = match old[term].map(|operand| operand.image(&images)) {
            Node::Atom(atom) => {
                meter.spend(atom.terms.len())?;
                comparison(&mut terms, &atom, &image).ok_or(Unknown::Overflow)?
            }
            Node::Remainder(atom) => terms.remainder(remainder(&atom, &image)),
            operator @ (Node::Next(_) | Node::Until { .. } | Node::Release { .. })
                if need == Need::Trace && term == root.positive() =>
            {
                terms.as_given(operator)
            }
            operator @ (Node::True | Node::And(_) | Node::Next(_) | Node::Control(_))
            | operator @ (Node::Until { .. } | Node::Release { .. } | Node::Accepted(_)) => {
                terms.reduced(operator)
            }
        };
        images.insert(term, translated);
    }
    Ok((terms, root.image(&images)))
}

/// The image of a comparison, which is a constant if the places' bounds decide it.
fn comparison(
    terms: &mut Terms,
    atom: &Comparison,
    image: impl Fn(PlaceId) -> Image,
) -> Option<Term> {
    let (mut bound, mut parts) = (atom.bound, Vec::with_capacity(atom.terms.len()));
    for &(place, weight) in &atom.terms {
        let Image { constant, place } = image(place);
        bound = bound.checked_sub(i128::from(weight) * i128::from(constant))?;
        if let Some(place) = place {
            parts.push((place, weight));
        }
    }
    parts.sort_unstable();
    let (mut sum, mut lowest, mut highest) = (Vec::new(), Some(0i128), Some(0i128));
    for same in parts.chunk_by(|a, b| a.0 == b.0) {
        let (place, least, most) = same[0].0;
        let weight = same.iter().try_fold(0i64, |total, part| total.checked_add(part.1))?;
        if weight != 0 {
            sum.push((place, weight));
            let ends = (Some(i128::from(least)), (most != NO_LIMIT).then_some(i128::from(most)));
            let (low, high) = if weight > 0 { ends } else { (ends.1, ends.0) };
            let add = |total: Option<i128>, count: Option<i128>| {
                total?.checked_add(count?.checked_mul(weight.into())?)
            };
            (lowest, highest) = (add(lowest, low), add(highest, high));
        }
    }
    Some(if highest.is_some_and(|highest| highest <= bound) {
        Term::TRUE
    } else if lowest.is_some_and(|lowest| lowest > bound) {
        Term::FALSE
    } else {
        terms.atom(Comparison { terms: sum, bound })
    })
}

fn remainder(atom: &Remainder, image: impl Fn(PlaceId) -> Image) -> Remainder {
    let (mut value, mut parts) = (i128::from(atom.remainder), Vec::new());
    for &(place, weight) in &atom.terms {
        let Image { constant, place } = image(place);
        value -= i128::from(weight) * i128::from(constant);
        if let Some((place, ..)) = place {
            parts.push((place, i64::from(weight)));
        }
    }
    let modulus = NonZeroU32::new(atom.modulus).expect("a modulus is never 0");
    Remainder::new(parts.into_iter(), value, modulus)
}
