//! One suite for the three kinds of set, against sets of points.

use std::fmt::{Debug, Display};

use svs_core::{FixedSet, SetBound, SetView, SymbolicVector, SymbolicVectorSet, Vector};

use crate::brute::{self, MOST, Markings, Raw, every_marking, markings_of};
use crate::random::seeds;

pub type Roomy<const N: usize> = FixedSet<N, 512>;

/// What every kind of set can tell.
trait Queries<const N: usize>: Eq + Debug + Display + Sized {
    fn of(vectors: &[Raw<N>]) -> Self;
    fn view(&self) -> SetView<'_, N>;
    fn holds(&self, marking: &Vector<N>) -> bool;
    /// `len` and `is_empty`.
    fn size(&self) -> (usize, bool);
    /// `is_subset`, `is_superset` and `is_disjoint`.
    fn relations(&self, other: &Self) -> [bool; 3];
}

/// What the two kinds that own their bounds can make.
trait Algebra<const N: usize>: Queries<N> {
    /// Union, intersection, difference, symmetric difference and complement.
    fn combined(&self, other: &Self) -> [Self; 5];
    /// After `insert`, after `remove`, and after `clear`.
    fn edited(&self, vector: &Raw<N>) -> [Self; 3];
}

macro_rules! queries {
    () => {
        fn holds(&self, marking: &Vector<N>) -> bool {
            self.contains(marking)
        }

        fn size(&self) -> (usize, bool) {
            (self.len(), self.is_empty())
        }

        fn relations(&self, other: &Self) -> [bool; 3] {
            [self.is_subset(other), self.is_superset(other), self.is_disjoint(other)]
        }
    };
}

impl<const N: usize> Queries<N> for SetView<'static, N> {
    queries!();

    /// The bounds as they are, after an exclude that belongs to no include.
    fn of(vectors: &[Raw<N>]) -> Self {
        let mut bounds = vec![SetBound::Exclude(Vector::ZERO)];
        for (include, exclude) in vectors {
            bounds.push(SetBound::Include(*include));
            bounds.extend(exclude.iter().copied().map(SetBound::Exclude));
        }
        Self::new(bounds.leak())
    }

    fn view(&self) -> SetView<'_, N> {
        *self
    }
}

impl<const N: usize> Queries<N> for Roomy<N> {
    queries!();

    fn of(vectors: &[Raw<N>]) -> Self {
        SetView::of(vectors).try_into().unwrap()
    }

    fn view(&self) -> SetView<'_, N> {
        self.into()
    }
}

impl<const N: usize> Queries<N> for SymbolicVectorSet<N> {
    queries!();

    fn of(vectors: &[Raw<N>]) -> Self {
        SetView::of(vectors).into()
    }

    fn view(&self) -> SetView<'_, N> {
        self.into()
    }
}

impl<const N: usize> Algebra<N> for Roomy<N> {
    fn combined(&self, b: &Self) -> [Self; 5] {
        let a = self;
        [a.union(b), a.intersection(b), a.difference(b), a.symmetric_difference(b), a.complement()]
            .map(Result::unwrap)
    }

    fn edited(&self, (include, exclude): &Raw<N>) -> [Self; 3] {
        let mut sets = [(); 3].map(|()| self.clone());
        sets[0].insert(*include, exclude).unwrap();
        sets[1].remove(*include, exclude).unwrap();
        sets[2].clear();
        sets
    }
}

impl<const N: usize> Algebra<N> for SymbolicVectorSet<N> {
    fn combined(&self, b: &Self) -> [Self; 5] {
        let a = self;
        [a.union(b), a.intersection(b), a.difference(b), a.symmetric_difference(b), a.complement()]
    }

    fn edited(&self, (include, exclude): &Raw<N>) -> [Self; 3] {
        let vector = SymbolicVector::new(*include, exclude.iter().copied());
        let mut sets = [(); 3].map(|()| self.clone());
        assert_eq!(sets[0].insert(vector.clone()), sets[0] != *self);
        assert_eq!(sets[1].remove(&vector), sets[1] != *self);
        sets[2].clear();
        sets
    }
}

#[track_caller]
fn assert_holds<const N: usize>(set: &impl Queries<N>, expected: &Markings<N>) {
    let held: Markings<N> = every_marking(MOST).filter(|&m| set.holds(&m.into())).collect();
    assert_eq!(&held, expected, "{set}");
    let parts = set.view().iter().map(|(include, exclude)| {
        markings_of(include.counts(), &exclude.map(Into::into).collect::<Vec<_>>())
    });
    let parts: Vec<_> = parts.collect();
    assert!(parts.iter().all(|part| !part.is_empty()), "{set}");
    assert_eq!(set.size(), (parts.len(), expected.is_empty()));
    assert_eq!(&parts.into_iter().flatten().collect::<Markings<N>>(), expected, "{set}");
}

fn queries_agree<const N: usize, S: Queries<N>>(count: u64) {
    for (_, mut rng) in seeds(count) {
        let ((raw, in_a), (other, in_b)) =
            (brute::raw_set(&mut rng, 6), brute::raw_set(&mut rng, 6));
        let a = S::of(&raw);
        assert_holds(&a, &in_a);
        // Random sets seldom lie within one another, so these are made to, or nearly.
        let canonical = SymbolicVectorSet::of(&raw);
        let mut pieces: Vec<_> = canonical.view().iter().map(|(i, e)| (i, e.collect())).collect();
        let mut others = vec![(S::of(&other), in_b), (S::of(&pieces), in_a.clone())];
        if !pieces.is_empty() {
            let gone = pieces.swap_remove(rng.usize(..pieces.len()));
            let gone = SymbolicVector::new(gone.0, gone.1);
            others.push((S::of(&pieces), &in_a - &brute::markings(&gone)));
        }
        for (b, in_b) in others {
            let expected =
                [in_a.is_subset(&in_b), in_a.is_superset(&in_b), in_a.is_disjoint(&in_b)];
            assert_eq!((a.relations(&b), a == b), (expected, in_a == in_b), "{a} {b}");
        }
        let fixed = Roomy::try_from(&canonical).unwrap();
        assert_holds(&fixed, &in_a);
        assert_eq!(SymbolicVectorSet::from(&fixed), SymbolicVectorSet::from(a.view()));
    }
}

fn algebra_agrees<const N: usize, S: Algebra<N>>(count: u64) {
    let all: Markings<N> = every_marking(MOST).collect();
    for (_, mut rng) in seeds(count) {
        let ((a, in_a), (b, in_b)) = (brute::raw_set(&mut rng, 4), brute::raw_set(&mut rng, 4));
        let (a, b, (vector, in_vector)) = (S::of(&a), S::of(&b), brute::raw(&mut rng));
        let combined = [&in_a | &in_b, &in_a & &in_b, &in_a - &in_b, &in_a ^ &in_b, &all - &in_a];
        let edited = [&in_a | &in_vector, &in_a - &in_vector, Markings::new()];
        let sets = a.combined(&b).into_iter().chain(a.edited(&vector));
        sets.zip(combined.iter().chain(&edited))
            .for_each(|(set, points)| assert_holds(&set, points));
    }
}

macro_rules! suite {
    ($($name:ident: $property:ident of $set:ident,)*) => {$(
        #[test]
        fn $name() {
            $property::<0, $set<0>>(10);
            $property::<1, $set<1>>(100);
            $property::<2, $set<2>>(200);
            $property::<3, $set<3>>(80);
            $property::<4, $set<4>>(8);
        }
    )*};
}

type View<const N: usize> = SetView<'static, N>;

suite! {
    a_view_answers_as_its_points: queries_agree of View,
    a_fixed_set_answers_as_its_points: queries_agree of Roomy,
    a_canonical_set_answers_as_its_points: queries_agree of SymbolicVectorSet,
    fixed_sets_combine_as_their_points: algebra_agrees of Roomy,
    canonical_sets_combine_as_their_points: algebra_agrees of SymbolicVectorSet,
}

#[test]
fn a_set_without_room_says_full_and_stays_as_it_was() {
    let (mut fitted, mut full) = (0, 0);
    for (_, mut rng) in seeds(300) {
        let (mut set, mut points) = (FixedSet::<3, 5>::new(), Markings::new());
        for _ in 0..6 {
            let ((include, exclude), in_vector) = brute::raw(&mut rng);
            let before = set.clone();
            let (outcome, after) = match rng.bool() {
                true => (set.insert(include, &exclude), &points | &in_vector),
                false => (set.remove(include, &exclude), &points - &in_vector),
            };
            if outcome.is_ok() {
                (points, fitted) = (after, fitted + 1);
            } else {
                assert_eq!(set.as_view().bounds(), before.as_view().bounds());
                full += 1;
            }
            assert!(every_marking(MOST).all(|m| set.contains(&m.into()) == points.contains(&m)));
        }
    }
    assert!(fitted > 100 && full > 100, "{fitted} {full}");
}
