//! The plain places: their numbers, tokens and capacities.

use svs_core::NetBuilder;

use super::Options;
use super::allowance::Allowance;
use super::coloured::Place;
use super::domain::{Domain, Rank, Tokens, gather};
use super::map::Node;
use super::refusal::{self, Refusal, Result};
use super::sort::indexed_name;
use crate::wildcard::{is_pattern, matches_member};

/// The elements that one place has in the plain net. Their numbers follow one another.
pub struct Elements {
    first: u32,
    /// In order, or `None` for all.
    ranks: Option<Vec<Rank>>,
}

impl Elements {
    /// `None` for an element that was left out.
    #[inline]
    pub fn number(&self, rank: Rank) -> Option<u32> {
        let position =
            self.ranks.as_ref().map_or(Ok(rank as usize), |all| all.binary_search(&rank));
        Some(self.first + position.ok()? as u32)
    }
}

/// The plain places so far.
#[derive(Default)]
pub struct Places {
    pub elements: Vec<Elements>,
    pub nodes: Vec<Node>,
    pub tokens: Vec<u32>,
    pub capacities: Vec<Option<u32>>,
}

/// What the caller gives one place, in place of the file's: for several elements, and for one.
struct Overrides<'a> {
    domain: &'a Domain<'a>,
    /// A pattern, or `None` for the bare name.
    shared: Vec<(Option<&'a str>, u32)>,
    elements: Vec<(Rank, u32)>,
}

impl<'a> Overrides<'a> {
    /// A name that is not understood is left to the caller, who looks it up too.
    fn of(domain: &'a Domain<'a>, given: &'a [(String, u32)]) -> Self {
        let (mut shared, mut elements, Place { id, name, .. }) =
            (Vec::new(), Vec::new(), domain.place);
        for (text, count) in given {
            for own in [id, name].into_iter().filter(|own| !own.is_empty()) {
                let rest = text.strip_prefix(own.as_str());
                let stem = text.split(['*', '?', '[']).next().unwrap_or_default();
                match rest.and_then(|rest| element(domain, rest)) {
                    Some(rank) => elements.push((rank, *count)),
                    None if rest == Some("") && domain.sorts().is_empty() => {
                        elements.push((0, *count))
                    }
                    None if rest == Some("") => shared.push((None, *count)),
                    None if is_pattern(text) && own.starts_with(stem) => {
                        shared.push((Some(text.as_str()), *count))
                    }
                    None => {}
                }
            }
        }
        Self { domain, shared, elements }
    }

    fn get(&self, rank: Rank) -> Option<u32> {
        let Place { id, name, sorts, .. } = self.domain.place;
        let fits = |pattern: &str, own: &String| {
            let member = indexed_name(own, sorts, &Vec::from_iter(self.domain.indices(rank)));
            !own.is_empty() && matches_member(pattern, own, &member)
        };
        let covers =
            |shared: &&(Option<&str>, u32)| shared.0.is_none_or(|p| fits(p, id) || fits(p, name));
        let own = self.elements.iter().rfind(|element| element.0 == rank).map(|element| element.1);
        own.or_else(|| self.shared.iter().rfind(covers).map(|shared| shared.1))
    }
}

/// The rank of `[0, bus]`.
fn element(domain: &Domain<'_>, text: &str) -> Option<Rank> {
    let indices = Vec::from_iter(text.trim().strip_prefix('[')?.strip_suffix(']')?.split(','));
    let parts = domain.sorts().iter().zip(&indices).enumerate();
    let parts = parts.map(|(at, (sort, index))| Some(domain.part(at, sort.find(index.trim())?)));
    parts.sum::<Option<Rank>>().filter(|_| indices.len() == domain.sorts().len())
}

/// The tokens at the start, in order. An element that the caller names is there even with none.
pub fn initial(
    domain: &Domain<'_>,
    options: &Options,
    allowance: &mut Allowance,
) -> Result<Tokens> {
    let mut tokens = Tokens::new();
    domain.evaluate(&domain.place.tokens, &[], &mut tokens, allowance)?;
    let given = Overrides::of(domain, &options.tokens);
    if !given.shared.is_empty() {
        super::allowance::within(domain.size, super::allowance::NODES, "places")?;
        let named = (0..domain.size).filter(|&rank| given.get(rank).is_some());
        tokens.extend(named.map(|rank| (rank, 0)));
    }
    let capacities = Overrides::of(domain, &options.capacities);
    tokens.extend(given.elements.iter().chain(&capacities.elements).map(|named| (named.0, 0)));
    gather(&mut tokens, 0);
    for (rank, count) in &mut tokens {
        *count = given.get(*rank).map_or(*count, u64::from);
    }
    Ok(tokens)
}

impl Places {
    /// Adds the elements with these ranks, or all.
    pub fn add(
        &mut self,
        domain: &Domain<'_>,
        ranks: Option<Vec<Rank>>,
        initial: &Tokens,
        options: &Options,
        net: &mut NetBuilder,
    ) -> Result<()> {
        let (place, first) = (domain.place, self.tokens.len() as u32);
        let ranks = ranks.filter(|ranks| (ranks.len() as u64) < domain.size);
        let given = Overrides::of(domain, &options.capacities);
        let (mut indices, mut plain, mut initial) =
            (Vec::new(), Vec::new(), initial.iter().peekable());
        for position in 0..ranks.as_ref().map_or(domain.size as usize, Vec::len) {
            let rank = ranks.as_ref().map_or(position as Rank, |ranks| ranks[position]);
            indices.extend(domain.indices(rank));
            let own = &indices[position * place.sorts.len()..];
            let name = indexed_name(&place.id, &place.sorts, own);
            let mut counts = || {
                let tokens = initial.next_if(|token| token.0 == rank).map_or(0, |token| token.1);
                let tokens = refusal::count(tokens, "its number of tokens")?;
                let capacity = place.capacity.as_ref().map(|capacity| capacity.value(&[], own));
                let capacity = capacity.map(|value| refusal::count(value?, "its capacity"));
                // One that the tokens do not fit in is the caller's to report, or to cut them to.
                let wanted = given.get(rank).or(options.capacity).filter(|&most| tokens <= most);
                match wanted.or(capacity.transpose()?) {
                    Some(most) if tokens > most => {
                        Err(Refusal::invalid("it holds more tokens than its capacity"))
                    }
                    capacity => Ok((tokens, capacity)),
                }
            };
            let (tokens, capacity) =
                counts().map_err(|why| why.about("place", &name, place.offset))?;
            let id = net.place(name, tokens);
            capacity.map(|capacity| net.capacity(id, capacity));
            self.tokens.push(tokens);
            self.capacities.push(capacity);
            plain.push(id.index() as u32..id.index() as u32 + 1);
        }
        self.elements.push(Elements { first, ranks });
        self.nodes.push(Node {
            id: place.id.clone(),
            name: place.name.clone(),
            sorts: place.sorts.clone(),
            variables: Vec::new(),
            indices,
            plain,
        });
        Ok(())
    }

    /// The position in the model of the place that a plain one is an element of.
    pub fn origin(&self, place: u32) -> usize {
        self.elements.partition_point(|elements| elements.first <= place) - 1
    }

    pub fn name(&self, place: u32) -> String {
        let origin = self.origin(place);
        let member =
            self.nodes[origin].members().nth((place - self.elements[origin].first) as usize);
        member.map(|member| member.id()).unwrap_or_default()
    }
}
