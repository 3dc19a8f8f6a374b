//! Sets as plain lists of markings, straight from the definition of membership.

use std::collections::BTreeSet;

use fastrand::Rng;
use svs_core::{SymbolicVector, SymbolicVectorSet, Vector};

/// No random bound is above this, so the markings up to it tell all random sets apart.
pub const MOST: u32 = 4;

pub type Markings<const N: usize> = BTreeSet<[u32; N]>;

/// Every marking with at most `most` tokens in each place.
pub fn every_marking<const N: usize>(most: u32) -> impl Iterator<Item = [u32; N]> {
    let digit = move |number: u32, place: usize| number / (most + 1).pow(place as u32) % (most + 1);
    (0..(most + 1).pow(N as u32)).map(move |n| std::array::from_fn(|place| digit(n, place)))
}

pub fn at_most(low: &[u32], high: &[u32]) -> bool {
    low.iter().zip(high).all(|(low, high)| low <= high)
}

pub fn markings_of<const N: usize>(include: &[u32; N], exclude: &[[u32; N]]) -> Markings<N> {
    let holds = |m: &[u32; N]| at_most(include, m) && !exclude.iter().any(|b| at_most(b, m));
    every_marking(MOST).filter(holds).collect()
}

pub fn markings<const N: usize>(vector: &SymbolicVector<N>) -> Markings<N> {
    let exclude: Vec<_> = vector.exclude().map(|bound| *bound.counts()).collect();
    markings_of(vector.include().counts(), &exclude)
}

/// An include and its excludes, which may be any vectors.
pub type Raw<const N: usize> = (Vector<N>, Vec<Vector<N>>);

/// Random bounds, and the markings that they stand for.
pub fn raw<const N: usize>(rng: &mut Rng) -> (Raw<N>, Markings<N>) {
    let mut bound = |most: u32| std::array::from_fn(|_| rng.u32(..=most) * rng.u32(..3).min(1));
    let include = bound(MOST - 1);
    let mut exclude = vec![bound(MOST), bound(MOST), bound(MOST)];
    exclude.truncate(rng.usize(..=3));
    let markings = markings_of(&include, &exclude);
    ((include.into(), exclude.into_iter().map(Vector::new).collect()), markings)
}

pub fn raw_set<const N: usize>(rng: &mut Rng, most: usize) -> (Vec<Raw<N>>, Markings<N>) {
    let (vectors, parts): (Vec<_>, Vec<_>) = (0..rng.usize(..=most)).map(|_| raw(rng)).unzip();
    (vectors, parts.into_iter().flatten().collect())
}

pub fn vector<const N: usize>(rng: &mut Rng) -> (SymbolicVector<N>, Markings<N>) {
    let ((include, exclude), markings) = raw(rng);
    (SymbolicVector::new(include, exclude), markings)
}

pub fn set<const N: usize>(rng: &mut Rng) -> (SymbolicVectorSet<N>, Markings<N>) {
    let (vectors, parts): (Vec<_>, Vec<_>) = (0..rng.usize(..8)).map(|_| vector(rng)).unzip();
    (vectors.into_iter().collect(), parts.into_iter().flatten().collect())
}

/// The paper's definition of a canonical vector.
pub fn assert_canonical_vector<const N: usize>(vector: &SymbolicVector<N>) {
    if markings(vector).is_empty() {
        assert!(vector.include() == &Vector::ZERO && vector.exclude().eq([&Vector::ZERO]));
    }
    assert!(vector.exclude().is_sorted());
    for bound in vector.exclude().map(Vector::counts) {
        assert!(at_most(vector.include().counts(), bound));
        assert_eq!(vector.exclude().filter(|other| at_most(other.counts(), bound)).count(), 1);
    }
}

/// The paper's definition, for vectors that are not empty.
pub fn shareable<const N: usize>(a: &SymbolicVector<N>, b: &SymbolicVector<N>) -> bool {
    if a.include() > b.include() {
        return shareable(b, a);
    }
    let join: [u32; N] = std::array::from_fn(|place| a.include()[place].max(b.include()[place]));
    !a.exclude().any(|bound| at_most(bound.counts(), &join) && bound.counts() != &join)
        && !b.exclude().any(|bound| at_most(bound.counts(), &join))
}

/// That `set` is canonical by the paper's definition, and holds just these markings.
#[track_caller]
pub fn assert_is<const N: usize>(set: &SymbolicVectorSet<N>, expected: &Markings<N>) {
    for (index, vector) in set.iter().enumerate() {
        assert!(!vector.is_empty());
        assert_canonical_vector(&vector);
        for later in set.iter().skip(index + 1) {
            assert!(vector.include() < later.include() && !shareable(&vector, &later), "{set:?}");
        }
    }
    assert_eq!(&set.iter().flat_map(|v| markings(&v)).collect::<Markings<N>>(), expected);
    assert!(every_marking(MOST).all(|m| set.contains(&m.into()) == expected.contains(&m)));
}
