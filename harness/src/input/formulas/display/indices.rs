//! Sums of places as text, with indices if those are wanted: `sum(j: Mutex) holds[i, j]`.

use std::collections::BTreeMap;

use svs_core::PlaceId;

use super::spelt;
use crate::input::formulas::typed::quote;
use crate::input::names::{Names, Symbol};
use crate::unfold::{Colour, Member, Sort};

/// Fewer elements or operands than this are as short without an index.
pub const FEWEST: usize = 3;

#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub names: &'a Names,
    uses_indices: bool,
    /// Under `all` or `any`: the index's type, and its value in the formula that is written.
    bound: Option<(&'a Sort, Colour)>,
}

impl<'a> Speller<'a> {
    pub fn plain(names: &'a Names) -> Self {
        Self { names, uses_indices: false, bound: None }
    }

    pub fn with_indices(names: &'a Names) -> Self {
        Self { names, uses_indices: names.is_unfolded(), bound: None }
    }

    /// Whether it may start an `all` or an `any`.
    pub fn may_bind(self) -> bool {
        self.uses_indices && self.bound.is_none()
    }

    pub fn bind(self, sort: &'a Sort, value: Colour) -> Self {
        Self { bound: Some((sort, value)), ..self }
    }

    pub fn sum(self, terms: &[(PlaceId, u64)], constant: u128) -> String {
        let mut parts = self.parts(terms);
        parts.extend(counts(constant).map(|count| count.to_string()));
        if parts.is_empty() { "0".into() } else { parts.join(" + ") }
    }

    /// What a sum adds up, in the order of the places.
    pub fn parts(self, terms: &[(PlaceId, u64)]) -> Vec<String> {
        let (mut left, mut parts) = (terms.to_vec(), Vec::new());
        let arity = |&(place, _): &(PlaceId, u64)| Some(self.member(place)?.indices().len());
        let each = (0..terms.iter().filter_map(arity).max().unwrap_or(0)).map(Some);
        for over in [None].into_iter().chain(each).filter(|_| self.uses_indices) {
            parts.extend(self.take_sums(&mut left, over));
        }
        parts.extend(
            left.into_iter()
                .map(|(place, weight)| (place, String::new(), weight, self.place(place))),
        );
        parts.sort_by_key(|part| part.0);
        let mut texts = Vec::new();
        for (_, head, weight, name) in parts {
            texts.extend(counts(weight.into()).map(|weight| match weight {
                1 => format!("{head}{name}"),
                _ => format!("{head}{weight}*{name}"),
            }));
        }
        texts
    }

    /// Takes out the terms that make a whole `sum` over one index, or else over all. For each it
    /// gives the first place, the head, the weight and the element.
    fn take_sums(
        self,
        terms: &mut Vec<(PlaceId, u64)>,
        over: Option<usize>,
    ) -> Vec<(PlaceId, String, u64, String)> {
        let mut alike = BTreeMap::<_, Vec<_>>::new();
        for &(place, weight) in &*terms {
            if let Some((head, element, size)) =
                self.member(place).and_then(|it| self.summed(it, over))
            {
                alike.entry((head, weight, element, size)).or_default().push(place);
            }
        }
        alike.retain(|(.., size), places| *size == places.len() && *size >= FEWEST);
        terms.retain(|term| !alike.values().any(|places| places.binary_search(&term.0).is_ok()));
        let sum =
            |((head, weight, element, _), places): (_, Vec<_>)| (places[0], head, weight, element);
        alike.into_iter().map(sum).collect()
    }

    /// The head and the element of the sum that a member would be in, and the number of its terms.
    fn summed(self, member: Member, over: Option<usize>) -> Option<(String, String, usize)> {
        let (mut declared, mut size, mut indices) = (Vec::new(), 1usize, self.indices(member));
        let mut free = self.free_names().skip(self.bound.is_some().into());
        for (at, sort) in member.node.sorts.iter().enumerate() {
            if over.is_none_or(|over| over == at) {
                indices[at] = free.next()?;
                declared.push(format!("{}: {}", indices[at], self.sort_name(sort)?));
                size = size.saturating_mul(sort.count() as usize);
            }
        }
        Some((format!("sum({}) ", declared.join(", ")), self.element(member, &indices), size))
    }

    /// The element that a place is, if indices are wanted and its name can be written with them.
    pub fn member(self, place: PlaceId) -> Option<Member<'a>> {
        let (places, at) = (&self.names.places, place.index());
        places.nodes().filter(|_| self.uses_indices && place.initial_of().is_none())?;
        places.indexed_origin(at).filter(|_| !spelt(places, at).starts_with('"'))?;
        Some(places.nodes()?.origin(at).1)
    }

    fn place(self, place: PlaceId) -> String {
        let places = &self.names.places;
        match (place.initial_of(), self.bound.and_then(|_| self.member(place))) {
            (Some(place), _) => format!("initial({})", spelt(places, place.index())),
            (None, Some(member)) => self.element(member, &self.indices(member)),
            (None, None) => spelt(places, place.index()).into(),
        }
    }

    fn element(self, member: Member, indices: &[String]) -> String {
        format!("{}[{}]", quote(self.names.places.node_name(member.node)), indices.join(", "))
    }

    /// Those of the bound index's type are written by how far they lie after it, around the type.
    fn indices(self, member: Member) -> Vec<String> {
        let index = |(sort, &colour): (&Sort, &Colour)| {
            let bound = self.bound.filter(|bound| bound.0 == sort).map(|bound| bound.1);
            let (first, count) = (sort.first(), i64::from(sort.count()));
            match bound.zip(self.free_names().next()) {
                Some((value, name)) if value == colour => name,
                Some((value, name)) if sort.names().is_empty() && (0..count).contains(&first) => {
                    let after = match (colour - value - first).rem_euclid(count) {
                        0 => format!("{name} % {count}"),
                        distance => format!("({name} + {distance}) % {count}"),
                    };
                    if first == 0 { after } else { format!("{after} + {first}") }
                }
                _ => sort.show(colour).to_string(),
            }
        };
        member.node.sorts.iter().zip(member.indices()).map(index).collect()
    }

    /// The names for indices that mean nothing else.
    pub fn free_names(self) -> impl Iterator<Item = String> {
        let Names { places, symbols, .. } = self.names;
        let is_colour = |name: &String| {
            let nodes = places.nodes().into_iter().flat_map(|nodes| nodes.iter());
            nodes.flat_map(|node| &node.sorts).any(|sort| sort.names().contains(name))
        };
        let names =
            ["i", "j", "k"].map(String::from).into_iter().chain((1..).map(|n| format!("i{n}")));
        names.filter(move |name| {
            !places.has(name) && symbols.get(name).is_none() && !is_colour(name)
        })
    }

    /// How a formula names a type, if it can.
    pub fn sort_name(self, sort: &Sort) -> Option<String> {
        match self.names.symbols.get(sort.name()) {
            Some(Symbol::Type(named)) if named == sort && quote(sort.name()) == sort.name() => {
                Some(sort.name().into())
            }
            _ if sort.names().is_empty() && sort.first() >= 0 => {
                Some(format!("{}..={}", sort.first(), sort.last()))
            }
            _ => None,
        }
    }
}

/// Counts that add up to `total`, since a typed number is at most `u32::MAX`.
fn counts(mut total: u128) -> impl Iterator<Item = u128> {
    std::iter::from_fn(move || {
        let count = total.min(u32::MAX.into());
        total -= count;
        (count > 0).then_some(count)
    })
}
