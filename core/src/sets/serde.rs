//! The `serde` feature. A vector is its counts, and a set is a list of `{include, exclude}`, as in
//! the JSON of `svs solve`. So each kind of set reads what any other wrote.
//!
//! Any list is accepted, and brought into the form that its type keeps.

use core::fmt;
use core::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::{SerializeSeq, SerializeTuple};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fixed::FixedSet;
use super::vector::Vector;
use super::view::SetView;

#[derive(Serialize, Deserialize)]
#[serde(rename = "SymbolicVector", deny_unknown_fields)]
struct Symbolic<V, E> {
    include: V,
    exclude: E,
}

/// The items of an iterator, without collecting them.
struct Items<I>(I);

impl<I: ExactSizeIterator<Item: Serialize> + Clone> Serialize for Items<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Reads a `T` from a sequence.
struct Sequence<T>(PhantomData<T>);

impl<const N: usize> Serialize for Vector<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut counts = serializer.serialize_tuple(N)?;
        self.iter().try_for_each(|count| counts.serialize_element(count))?;
        counts.end()
    }
}

impl<'de, const N: usize> Deserialize<'de> for Vector<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple(N, Sequence::<Self>(PhantomData))
    }
}

impl<'de, const N: usize> Visitor<'de> for Sequence<Vector<N>> {
    type Value = Vector<N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the token counts of {N} places")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut counts: A) -> Result<Vector<N>, A::Error> {
        let mut vector = Vector::ZERO;
        for place in 0..N {
            vector[place] =
                counts.next_element()?.ok_or_else(|| Error::invalid_length(place, &self))?;
        }
        Ok(vector)
    }
}

impl<const N: usize> Serialize for SetView<'_, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut vectors = serializer.serialize_seq(Some(self.len()))?;
        for (include, exclude) in self {
            vectors.serialize_element(&Symbolic { include, exclude: Items(exclude) })?;
        }
        vectors.end()
    }
}

impl<const N: usize, const BOUNDS: usize> Serialize for FixedSet<N, BOUNDS> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_view().serialize(serializer)
    }
}

/// It fails if the set does not fit.
impl<'de, const N: usize, const BOUNDS: usize> Deserialize<'de> for FixedSet<N, BOUNDS> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Sequence::<Self>(PhantomData))
    }
}

impl<'de, const N: usize, const BOUNDS: usize> Visitor<'de> for Sequence<FixedSet<N, BOUNDS>> {
    type Value = FixedSet<N, BOUNDS>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "symbolic vectors with at most {BOUNDS} bounds in all")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut vectors: A) -> Result<Self::Value, A::Error> {
        let mut set = FixedSet::new();
        while let Some(vector) = vectors.next_element::<Symbolic<_, heapless::Vec<_, BOUNDS>>>()? {
            set.insert(vector.include, &vector.exclude).map_err(Error::custom)?;
        }
        Ok(set)
    }
}

#[cfg(feature = "alloc")]
mod with_heap {
    use alloc::vec::Vec;

    use super::{Deserialize, Deserializer, Items, Serialize, Serializer, Symbolic, Vector};
    use crate::sets::symbolic::{SymbolicVector, SymbolicVectorSet};

    impl<const N: usize> Serialize for SymbolicVector<N> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            Symbolic { include: self.include(), exclude: Items(self.exclude()) }
                .serialize(serializer)
        }
    }

    impl<'de, const N: usize> Deserialize<'de> for SymbolicVector<N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let vector = Symbolic::<Vector<N>, Vec<_>>::deserialize(deserializer)?;
            Ok(Self::new(vector.include, vector.exclude))
        }
    }

    impl<const N: usize> Serialize for SymbolicVectorSet<N> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.as_view().serialize(serializer)
        }
    }

    /// As with `collect`, the canonical form can be exponentially larger than what is read.
    impl<'de, const N: usize> Deserialize<'de> for SymbolicVectorSet<N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            Vec::<SymbolicVector<N>>::deserialize(deserializer).map(Self::from_iter)
        }
    }
}
