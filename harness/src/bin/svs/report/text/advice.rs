//! What to ask instead, when a set stays open.

use std::io::{self, Write};

use svs::Domain;
use svs_core::{Net, PlaceId};

use super::Text;
use crate::report::{ReportContext, SetAnswer};
use crate::system;
use crate::terminal::shell_word;

/// The advice varies so many places at most.
const SUGGESTED: usize = 4;

impl Text {
    pub(super) fn write_advice(
        &self,
        out: &mut impl Write,
        context: ReportContext,
        answer: &SetAnswer,
    ) -> io::Result<()> {
        if answer.unknown.is_none() || system::interrupted() {
            return Ok(());
        }
        match answer.family {
            None if answer.is_closed => {
                writeln!(out, "  --vary '*' may write the same set far shorter")
            }
            None => self.write_alternatives(out, context.model.net()),
            Some((_, Domain::Values)) if !answer.is_closed => {
                writeln!(out, "  it may help to vary fewer places, or to bound some with --given")
            }
            Some(_) => Ok(()),
        }
    }

    fn write_alternatives(&self, out: &mut impl Write, net: &Net) -> io::Result<()> {
        let names = likely_parameters(net).into_iter().map(|place| &*self.places[place.index()]);
        let vary = format!("--vary {}", shell_word(&Vec::from_iter(names).join(",")));
        writeln!(out, "  this asks about every marking, and most can never occur; ask instead:")?;
        let width = vary.chars().count().clamp("--reachable".len(), 32);
        for (flag, meaning) in [
            (&*vary, "for which counts of these places does it hold?"),
            ("--reachable", "in which reachable markings?"),
            ("--vary '*'", "in which of all markings, with conditions such as p <= 2*q?"),
        ] {
            writeln!(out, "    {flag:width$}  {meaning}")?;
        }
        writeln!(out, "  or try a --capacity, but that changes the net: it blocks firings")
    }
}

/// The places that start with the most tokens, if more than one, or else the first marked place.
fn likely_parameters(net: &Net) -> Vec<PlaceId> {
    let tokens = |place: &PlaceId| net.initial_marking()[place.index()];
    let mut places = Vec::from_iter(net.places());
    places.sort_by_key(|place| std::cmp::Reverse(tokens(place)));
    let several = places.iter().take_while(|place| tokens(place) > 1).count();
    places.truncate(several.clamp(1, SUGGESTED));
    places.sort_unstable();
    places
}
