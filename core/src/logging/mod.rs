//! The `defmt` feature: public types and errors log through defmt.
//!
//! The matches have no catch-all arm, so a new variant cannot go unlogged.

use defmt::{Format, Formatter, write};

use crate::{
    BlobError, Digest, Fingerprint, FireError, FixedSet, Full, MarkingError, Monitor, PlaceId,
    PropertyId, SetBound, SetView, Shield, Tokens, Tracker, TransitionId, Vector,
};

/// Implements `Format` for each type, as the expression after it.
macro_rules! formats {
    ($($(const $($n:ident),+;)? impl $type:ty => |$this:pat_param, $f:ident| $body:expr;)*) => {$(
        impl$(<$(const $n: usize),+>)? Format for $type {
            fn format(&self, $f: Formatter<'_>) {
                let $this = self;
                $body
            }
        }
    )*};
}

#[cfg(feature = "alloc")]
mod family;
#[cfg(feature = "alloc")]
mod solver;

/// Logs what an iterator yields, without collecting it.
struct List<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Format>> Format for List<F> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "[");
        for (index, item) in self.0().enumerate() {
            if index > 0 {
                write!(f, ", ");
            }
            write!(f, "{}", item);
        }
        write!(f, "]");
    }
}

/// A symbolic vector of any type, as its `include` and `exclude`.
struct Symbolic<V, I>(V, I);

impl<V: Format, I: Iterator<Item: Format> + Clone> Format for Symbolic<V, I> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{{ include: {}, exclude: {} }}", self.0, List(|| self.1.clone()));
    }
}

impl<const N: usize, T: Tokens + Format> Format for Tracker<'_, N, T> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "Tracker({})", self.marking());
    }
}

impl<T: Format> Format for Shield<'_, T> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "Shield {{ marking: {}, property: {} }}", self.marking, self.property);
    }
}

formats! {
    impl PlaceId => |id, f| write!(f, "PlaceId({=usize})", id.index());
    impl TransitionId => |id, f| write!(f, "TransitionId({=usize})", id.index());
    impl PropertyId => |id, f| write!(f, "PropertyId({=usize})", id.index());
    const N; impl Vector<N> => |vector, f| write!(f, "{}", vector.counts()[..]);
    const N; impl SetBound<N> => |bound, f| match bound {
        SetBound::Include(vector) => write!(f, "Include({})", vector),
        SetBound::Exclude(vector) => write!(f, "Exclude({})", vector),
    };
    const N; impl SetView<'_, N> => |set, f| {
        write!(f, "{}", List(|| set.iter().map(|(include, exclude)| Symbolic(include, exclude))))
    };
    const N, BOUNDS; impl FixedSet<N, BOUNDS> => |set, f| write!(f, "{}", set.as_view());
    impl Full => |_, f| write!(f, "Full");

    impl Fingerprint => |net, f| write!(f, "Fingerprint({=u64:#018x})", net.value());
    impl Monitor<'_> => |monitor, f| write!(
        f,
        "Monitor {{ fingerprint: {}, places: {=usize}, transitions: {=usize}, properties: {=usize} }}",
        monitor.fingerprint(),
        monitor.places().len(),
        monitor.transitions().len(),
        monitor.properties().len(),
    );
    impl Digest => |digest, f| write!(f, "Digest({=u64:#018x})", digest.value());
    impl BlobError => |error, f| match error {
        BlobError::NotABlob => write!(f, "NotABlob"),
        BlobError::Version(version) => write!(f, "Version({=u16})", version),
        BlobError::CutShort => write!(f, "CutShort"),
        BlobError::TrailingBytes => write!(f, "TrailingBytes"),
        BlobError::Damaged => write!(f, "Damaged"),
        BlobError::OtherNet => write!(f, "OtherNet"),
        BlobError::Malformed => write!(f, "Malformed"),
    };
    impl MarkingError => |error, f| match error {
        MarkingError::TooManyPlaces => write!(f, "TooManyPlaces"),
        MarkingError::WrongLength => write!(f, "WrongLength"),
        MarkingError::AboveCapacity(place) => write!(f, "AboveCapacity({})", place),
        MarkingError::AboveBound(place) => write!(f, "AboveBound({})", place),
        MarkingError::BreaksInvariant => write!(f, "BreaksInvariant"),
        MarkingError::TooManyTokens(place) => write!(f, "TooManyTokens({})", place),
    };
    impl FireError => |error, f| match error {
        FireError::ForeignId => write!(f, "ForeignId"),
        FireError::NotEnabled(place) => write!(f, "NotEnabled({})", place),
        FireError::Overflow(place) => write!(f, "Overflow({})", place),
        FireError::Unsafe(property) => write!(f, "Unsafe({})", property),
    };
}
