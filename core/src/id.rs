//! Places and transitions, by their position in a net.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id at a position, counted from 0.
            pub const fn new(index: u32) -> Self {
                Self(index)
            }

            /// The position, counted from 0.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A place. Its index is also its position in a marking.
    PlaceId
}

id! {
    /// A transition.
    TransitionId
}

id! {
    /// A property of a [`Monitor`](crate::Monitor).
    PropertyId
}
