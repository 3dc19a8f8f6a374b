//! What Morard and Buchs report in *Symbolic Model Checking using Intervals of Vectors*, for their
//! tool SVSKit on a 3.2 GHz MacBook Pro.

/// Table 1: the capacity; then seconds and peak vectors with saturation, and without.
pub const TABLE_1: [(u32, [(f64, usize); 2]); 3] =
    [(1, [(1.9, 29), (1.9, 29)]), (2, [(3.2, 29), (45.0, 86)]), (6, [(3.2, 29), (19_000.0, 954)])];

/// The seconds, peak vectors and final vectors that Tables 1 and 2 give for any larger capacity.
pub const UNBOUNDED: (f64, usize, usize) = (3.2, 29, 26);

/// Table 2: tokens a place, and markings.
pub const TABLE_2: [(u32, f64); 3] = [(100, 1.1e28), (10_000, 1.0e56), (1_000_000, 1.0e84)];

/// Table 3: seconds, vectors, markings and the verdict of each formula.
pub const TABLE_3: [(f64, usize, f64, bool); 16] = [
    (11.0, 1, 2.0e60, false),
    (1.7, 0, 0.0, false),
    (1.7, 1, 3.0e60, false),
    (0.06, 0, 0.0, false),
    (20.5, 17, 1.0e70, true),
    (2.4, 1, 1.0e70, true),
    (418.0, 686, 1.0e84, true),
    (6.6, 4, 1.0e70, false),
    (3.8, 3, 1.0e60, false),
    (0.15, 17, 1.0e70, true),
    (4.0, 20, 1.0e60, false),
    (1350.0, 1, 1.0e84, false),
    (0.28, 6, 1.1e70, true),
    (1.4, 9, 2.0e65, true),
    (11.4, 29, 1.0e70, true),
    (23.8, 40, 1.0e60, false),
];
