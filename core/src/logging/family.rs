//! Logging families and their answers.

use defmt::{Format, Formatter, write};

use crate::engines::diagram::{Coordinate, Fork, Region};
use crate::family::{Description, Family, FamilyError, FamilySolution, FamilyVerdict, Summary};

formats! {
    impl Family<'_> => |family, f| {
        write!(f, "Family {{ varied: {}, condition: {} }}", family.varied(), family.condition())
    };
    impl FamilyError => |error, f| match error {
        FamilyError::ForeignId => write!(f, "ForeignId"),
        FamilyError::Temporal => write!(f, "Temporal"),
        FamilyError::Empty => write!(f, "Empty"),
    };
    impl FamilyVerdict => |verdict, f| write!(
        f,
        "FamilyVerdict {{ holds: {=bool}, witness: {} }}",
        verdict.holds,
        verdict.witness.as_deref(),
    );
    impl FamilySolution => |solution, f| write!(
        f,
        "FamilySolution {{ places: {}, sums: {}, unknown: {} }}",
        solution.places(),
        solution.sums(),
        solution.unknown(),
    );
    impl Description => |short, f| {
        write!(f, "Description {{ condition: {}, doubt: {} }}", short.condition(), short.doubt())
    };
    impl Summary => |short, f| write!(
        f,
        "Summary {{ answer: {}, doubt: {}, conjecture: {} }}",
        short.answer,
        short.doubt,
        short.conjecture,
    );
    impl Coordinate => |sum, f| write!(
        f,
        "Coordinate {{ weights: {}, constant: {=i128}, modulus: {} }}",
        sum.weights(),
        sum.constant(),
        sum.modulus(),
    );
    impl Region => |region, f| {
        write!(f, "Region {{ places: {=usize}, sums: {} }}", region.places(), region.sums())
    };
    impl Fork<'_> => |fork, f| {
        write!(f, "Fork {{ coordinate: {}, verdict: {} }}", fork.coordinate(), fork.verdict())
    };
}
