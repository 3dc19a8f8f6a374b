//! PIPE's classes of tokens. With several in use, they are the colours of every place.

use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Map;
use crate::input::nets::draft::Draft;
use crate::unfold::{Bag, Colour, ColouredNet, Role, Sort};

#[derive(Default)]
pub struct Classes {
    /// Those that some count above zero names, in the order of first use.
    colours: Map<String, Colour>,
    /// The counts of the place or arc that is being read.
    open: Vec<(Colour, u32)>,
    /// Those of the others, by offset.
    counts: Map<usize, Vec<(Colour, u32)>>,
}

impl Classes {
    /// Reads `Red,1,Blue,2`, and gives the sum. `None` if no class has a number.
    pub fn read(&mut self, text: &str) -> Result<Option<u32>> {
        let (mut parts, mut total) = (text.split(',').map(str::trim), None);
        self.open.clear();
        while let Some(class) = parts.next() {
            let part = parts.next().filter(|_| class.parse::<f64>().is_err());
            let part =
                part.ok_or_else(|| Error::invalid(format!("{} is not a count", Quoted(text))))?;
            if part.contains(['#', '(']) {
                return Err(Error::unsupported(Quoted(text), "weights that depend on the marking"));
            }
            let count = if part.is_empty() { continue } else { count::parse(part)? };
            if count > 0 {
                let next = self.colours.len() as Colour;
                self.open.push((*self.colours.entry(class.into()).or_insert(next), count));
            }
            total =
                Some(count.checked_add(total.unwrap_or(0)).ok_or_else(|| count::too_large(text))?);
        }
        self.open.sort_unstable();
        if self.open.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::invalid(format!("{} names a class twice", Quoted(text))));
        }
        Ok(total)
    }

    /// Ends the place or arc at this offset.
    pub fn close(&mut self, offset: usize) {
        if !self.open.is_empty() {
            self.counts.insert(offset, std::mem::take(&mut self.open));
        }
    }

    /// Gives the draft its colours, if several classes are in use.
    pub fn finish(self, draft: &mut Draft) -> Result<()> {
        if self.colours.len() < 2 {
            return Ok(());
        } else if draft.coloured.is_some() {
            return Err(Error::coloured("the net has both sorts and classes of tokens"));
        }
        let mut names = vec![String::new(); self.colours.len()];
        self.colours.iter().for_each(|(name, &colour)| names[colour as usize] = name.clone());
        let sorts = vec![Sort::enumeration("Token", names)];
        let tokens = |offset: usize, is_none: bool| match self.counts.get(&offset) {
            Some(counts) => {
                let term = |&(colour, count): &(Colour, u32)| {
                    Bag::Tuple(vec![colour.into()]).times(i64::from(count).into())
                };
                Ok(Bag::Sum(counts.iter().map(term).collect()))
            }
            None if is_none => Ok(Bag::EMPTY),
            None => {
                Err(Error::invalid("the net has several classes of tokens, and this names none")
                    .at(offset))
            }
        };
        let mut net = ColouredNet { may_prune: true, ..draft.to_coloured() };
        for place in &mut net.places {
            if place.capacity.is_some() {
                let what = format!("place {}", Quoted(&place.id));
                return Err(Error::unsupported(what, "capacities for all colours").at(place.offset));
            }
            place.tokens = tokens(place.offset, place.tokens.size() == Some(0))?;
            place.sorts = sorts.clone();
        }
        for arc in net.transitions.iter_mut().flat_map(|transition| &mut transition.arcs) {
            arc.tokens = match arc.role {
                Role::Resets => Bag::all(&sorts),
                // Its versions disagree on the classes that such an arc gives no weight.
                Role::Inhibits => {
                    let feature = "inhibitor arcs among several of PIPE's classes of tokens";
                    return Err(Error::unsupported("this arc", feature).at(arc.offset));
                }
                _ => tokens(arc.offset, arc.weight == 0.into())?,
            };
            arc.weight = 1.into();
        }
        draft.coloured = Some(net);
        Ok(())
    }
}
