//! The lines of `svs solve`.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use svs_core::{Bounds, Coordinate, Formula};

use super::{Values, reason, seconds, write_line};
use crate::limits;
use crate::proofs::Filed;
use crate::report::{ReportContext, SetAnswer};

pub fn write_solve(
    out: &mut impl Write,
    ReportContext { proof, model, property, .. }: ReportContext,
    answer: &SetAnswer,
) -> io::Result<()> {
    let (net, places, is_open) = (model.net(), &answer.places[..], answer.unknown.is_some());
    let (sums, condition, doubt) = match answer.description {
        Some(short) => (short.sums(), short.condition(), short.doubt()),
        None => (&[][..], &Formula::False, Some(&Formula::True)),
    };
    let text = |formula| model.display(formula).to_string();
    let least = answer.least_in_doubt.iter().map(|counts| Values { net, places, counts });
    let line = Line {
        id: &property.id,
        places: places.iter().map(|&place| net.place_name(place)).collect(),
        sums: answer.varies().then(|| sums.iter().map(Sum::from).collect()),
        exact: !is_open,
        closed: is_open && answer.is_closed,
        reason: answer.unknown.map(limits::reason),
        verdict: answer.verdict,
        count: answer.count.map(|count| count.as_ref().ok().map(ToString::to_string)),
        count_reason: reason(answer.count),
        condition: answer.varies().then(|| text(condition)),
        answer: answer.varies().then(|| {
            model.display_cases(answer.quoted().map_or(condition, |quoted| quoted.0)).join(" || ")
        }),
        conjecture: answer.conjecture().map(|it| model.display_cases(it).join(" || ")),
        doubt: doubt.filter(|_| answer.varies()).map(text),
        least_in_doubt: (answer.family.is_some() && !answer.is_closed).then(|| least.collect()),
        certain: Set::Vectors(&answer.certain),
        possible: is_open.then(|| {
            answer.possible.as_deref().map_or(Set::Everything(places.len()), Set::Vectors)
        }),
        proof,
        seconds: seconds(answer.time),
    };
    write_line(out, &line)
}

#[derive(Serialize)]
struct Line<'a> {
    id: &'a str,
    places: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sums: Option<Vec<Sum<'a>>>,
    exact: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    closed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    verdict: Option<bool>,
    /// A string, since most readers round large numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count_reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    answer: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conjecture: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    least_in_doubt: Option<Vec<Values<'a>>>,
    certain: Set<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    possible: Option<Set<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<&'a Filed>,
    seconds: f64,
}

#[derive(Serialize)]
struct Sum<'a> {
    weights: &'a [i64],
    constant: i128,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulus: Option<u32>,
}

impl<'a> From<&'a Coordinate> for Sum<'a> {
    fn from(sum: &'a Coordinate) -> Self {
        Self { weights: sum.weights(), constant: sum.constant(), modulus: sum.modulus() }
    }
}

/// Written vector by vector, since a copy might not fit in memory.
enum Set<'a> {
    Vectors(&'a [Bounds<'a>]),
    /// All markings of so many places.
    Everything(usize),
}

#[derive(Serialize)]
struct Vector<'a> {
    include: &'a [u32],
    exclude: Vec<&'a [u32]>,
}

impl Serialize for Set<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Vectors(vectors) => serializer.collect_seq(vectors.iter().map(|bounds| Vector {
                include: bounds.include(),
                exclude: bounds.exclude().collect(),
            })),
            Self::Everything(places) => {
                serializer.collect_seq([Vector { include: &vec![0; places], exclude: Vec::new() }])
            }
        }
    }
}
