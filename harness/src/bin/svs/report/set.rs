//! A solved formula as the printers see it, whether it is about all markings or about a family.

use std::time::Duration;

use svs::{Domain, FamilySolved, Solved, Written};
use svs_core::{Bounds, Count, Description, Family, Formula, Net, PlaceId, Summary, Unknown};

pub struct SetAnswer<'a> {
    /// The family and the scope that were asked about; `None` is all markings.
    pub family: Option<(&'a Family<'a>, Domain)>,
    /// The places that the vectors range over.
    pub places: Vec<PlaceId>,
    /// Why `certain` is not the whole set.
    pub unknown: Option<Unknown>,
    /// Whether the set is known exactly, if only as a diagram. The count and the verdict are from that.
    pub is_closed: bool,
    pub certain: Vec<Bounds<'a>>,
    /// `None` if it is `certain`, or else too large to write down.
    pub possible: Option<Vec<Bounds<'a>>>,
    pub description: Option<&'a Description>,
    pub summary: Option<&'a Summary>,
    pub least_in_doubt: &'a [Vec<u32>],
    pub count: Option<&'a Result<Count, Unknown>>,
    /// For the marking, if there is one and the answer speaks of it.
    pub verdict: Option<bool>,
    pub time: Duration,
}

impl<'a> SetAnswer<'a> {
    pub fn of_net(net: &Net, marking: Option<&[u32]>, solved: &'a Solved) -> Self {
        let solution = &solved.solution;
        Self {
            family: None,
            places: net.places().collect(),
            unknown: solution.unknown(),
            is_closed: solution.is_exact() || solution.closed_region().is_some(),
            certain: solution.certain().iter().collect(),
            possible: solution.unknown().map(|_| solution.possible().iter().collect()),
            description: None,
            summary: None,
            least_in_doubt: &[],
            count: solved.count.as_ref(),
            verdict: marking.and_then(|marking| solution.verdict(marking)),
            time: solved.time,
        }
    }

    pub fn of_family(
        (family, domain): (&'a Family<'a>, Domain),
        marking: Option<&[u32]>,
        solved: &'a FamilySolved,
    ) -> Self {
        let solution = &solved.solution;
        let verdict = marking.and_then(|marking| {
            let counts = Vec::from_iter(solution.places().iter().map(|p| marking[p.index()]));
            // A marking that fails the family's condition is in no set, whatever the formula says.
            let is_member = *family.condition() == Formula::True
                || (domain == Domain::Values && solution.scope().contains(&counts));
            solution.verdict(&counts).filter(|&holds| holds || is_member)
        });
        let mut answer = Self {
            family: Some((family, domain)),
            places: solution.places().to_vec(),
            unknown: solution.unknown(),
            is_closed: solution.is_exact(),
            certain: Vec::new(),
            possible: None,
            description: None,
            summary: Some(&solved.summary),
            least_in_doubt: &solved.least_in_doubt,
            count: solved.count.as_ref(),
            verdict,
            time: solved.time,
        };
        match &solved.written {
            Some(Ok(Written::Short(description))) => answer.description = Some(description),
            Some(Ok(Written::Canonical { certain, possible, .. })) => {
                answer.certain = certain.iter().collect();
                answer.possible = possible.as_ref().map(|possible| possible.iter().collect());
            }
            Some(Err(why)) => {
                answer.unknown = answer.unknown.or(Some(*why));
                answer.description = solution.described();
            }
            _ => {}
        }
        if let Some(description) = answer.description {
            answer.certain = description.certain().collect();
            answer.possible = answer.unknown.map(|_| description.possible().collect());
        }
        answer
    }

    /// What is certain and what is in doubt, with the family's condition taken for granted where
    /// that gives short formulas.
    pub fn quoted(&self) -> Option<(&'a Formula, Option<&'a Formula>)> {
        match self.summary {
            Some(Summary { answer: Some(answer), doubt, .. })
                if self.is_closed || doubt.is_some() =>
            {
                Some((answer, doubt.as_ref()))
            }
            _ => self.description.map(|description| (description.condition(), description.doubt())),
        }
    }

    pub fn conjecture(&self) -> Option<&'a Formula> {
        self.summary?.conjecture.as_ref()
    }

    /// Whether some place varies, so that the answer is a condition.
    pub fn varies(&self) -> bool {
        self.family.is_some_and(|(family, _)| !family.varied().is_empty())
    }

    /// Whether not even a bracket could be written down.
    pub fn is_unwritten(&self) -> bool {
        self.unknown.is_some() && self.possible.is_none()
    }
}
