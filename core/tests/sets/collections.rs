//! The traits of Rust's collections, and sets as Rust source.

use svs_core::{SetView, SymbolicVector, SymbolicVectorSet, Vector};

use crate::brute::{self, assert_is};
use crate::random::seeds;

#[test]
fn owned_and_borrowed_operands_give_the_same_set() {
    for (_, mut rng) in seeds(30) {
        let [a, b] = [(); 2].map(|()| brute::set::<3>(&mut rng).0);
        macro_rules! compare {
            ($($operator:tt $assign:tt),*) => {$(
                let mut assigned = a.clone();
                assigned $assign b.clone();
                for set in [a.clone() $operator b.clone(), &a $operator b.clone(), assigned] {
                    assert_eq!(set, &a $operator &b);
                }
            )*};
        }
        compare!(| |=, & &=, - -=, ^ ^=);
    }
}

#[test]
fn iterators_give_each_vector_once() {
    for (_, mut rng) in seeds(30) {
        let (set, points) = brute::set::<3>(&mut rng);
        let mut owned = set.clone().into_iter();
        for (index, vector) in (&set).into_iter().enumerate() {
            assert_eq!((owned.len(), owned.next()), (set.len() - index, Some(vector)));
        }
        assert_eq!((owned.len(), owned.next()), (0, None));
        assert_is(&set.into_iter().collect(), &points);
    }
}

#[test]
fn a_name_cannot_break_out_of_the_source() {
    let source = SymbolicVectorSet::<1>::new().to_rust("1; fn é()");
    assert!(source.contains("pub static SET_1__FN____: "), "{source}");
}

#[test]
fn the_source_spells_out_the_set() {
    for (_, mut rng) in seeds(60) {
        let (set, points) = brute::set::<3>(&mut rng);
        let bound = |line: &str| {
            let counts = line.split_once("new([")?.1.split_once(']')?.0;
            let counts: Vec<u32> = counts.split(", ").map(|count| count.parse().unwrap()).collect();
            let kind = if line.contains("Include") {
                svs_core::SetBound::Include
            } else {
                svs_core::SetBound::Exclude
            };
            Some(kind(Vector::padded(&counts)?))
        };
        let bounds: Vec<_> = set.to_rust("SET").lines().filter_map(bound).collect();
        assert!(bounds.len() <= set.as_view().bounds().len());
        assert_is(&SetView::new(&bounds).into(), &points);
    }
}

/// A sweep packs its counts into one, two or four words, or not at all.
#[test]
fn the_form_does_not_depend_on_how_many_counts_there_are() {
    for steps in [20, 50, 100, 150] {
        let corner = |step: u32| [step * 1000, (steps - step) * 7];
        let set: SymbolicVectorSet<2> =
            (0..steps).rev().map(corner).map(SymbolicVector::at_least).collect();
        let before = |step: u32| step.checked_sub(1).map(|last| [corner(step)[0], corner(last)[1]]);
        assert!(
            set.iter().eq((0..steps).map(|step| SymbolicVector::new(corner(step), before(step))))
        );
        assert_eq!(!!&set, set);
    }
}
