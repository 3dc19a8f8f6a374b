//! The two numbers by which a device knows its blobs.

use core::fmt;

macro_rules! identity {
    ($(#[$about:meta])* $name:ident) => {
        $(#[$about])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name(u64);

        impl $name {
            /// The one that `svs monitor` reported as this number.
            pub const fn new(value: u64) -> Self {
                Self(value)
            }

            /// The number.
            pub const fn value(self) -> u64 {
                self.0
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, concat!(stringify!($name), "({:#018x})"), self.0)
            }
        }
    };
}

identity! {
    /// Tells one net from another: by its names and their order, its capacities and its arcs. For
    /// a monitor with a scope, it also tells one family of markings from another.
    Fingerprint
}

identity! {
    /// Tells apart the monitors of one [`Fingerprint`]: by their formulas and the order of those, the
    /// kind of each transition, and the steps of recovery.
    Digest
}
