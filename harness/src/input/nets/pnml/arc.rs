//! Arcs: their types and weights.

use std::borrow::Cow;

use super::Reader;
use super::graph::{ArcType, Link};
use super::label::{Field, agree};
use super::symmetric::{Inscription, Term};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::xml::Element;

/// `None` for an empty text.
pub fn arc_type(text: &str) -> Result<Option<ArcType>> {
    let name = text.to_lowercase().replace(['-', '_', ' '], "");
    Ok(Some(match name.strip_suffix("arc").unwrap_or(&name) {
        "" => return Ok(None),
        "normal" | "ordinary" | "regular" | "timed" | "input" | "output" => ArcType::Ordinary,
        // It differs from an ordinary arc only in the age of its tokens.
        "transport" => ArcType::Ordinary,
        "inhibitor" | "tapninhibitor" | "inhibitory" | "inhibit" => ArcType::Inhibitor,
        "read" | "test" => ArcType::Read,
        "biflow" | "both" => ArcType::BothWays,
        "reset" | "clear" | "flush" => ArcType::Reset,
        _ => {
            let message = format!("the arc type {} is not known", Quoted(text));
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    }))
}

#[derive(Default)]
struct ArcFields<'a> {
    source: Option<Cow<'a, str>>,
    target: Option<Cow<'a, str>>,
    kind: Option<ArcType>,
    /// The type that some `<toolspecific>` speaks of.
    hinted: Option<ArcType>,
    weight: Option<u32>,
    /// Whether the weight names a class of PIPE's tokens.
    has_class: bool,
    term: Option<Box<Term<'a>>>,
    /// The transition in the middle of a `<transportArc>`.
    through: Option<Cow<'a, str>>,
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn arc(&mut self, element: Element<'a>) -> Result<()> {
        let read = self.link(element);
        self.close(element, read, || {
            let end = |key| element.attribute(key).ok().flatten().unwrap_or("?".into());
            let (source, target) = (end("source"), end("target"));
            let id = element.attribute("id").ok().flatten();
            let id = id.map_or(String::new(), |id| format!(" {}", Quoted(&id)));
            format!("arc{id} from {} to {}", Quoted(&source), Quoted(&target))
        })?;
        self.draft.count_on_arc()
    }

    fn link(&mut self, element: Element<'a>) -> Result<()> {
        let mut arc = ArcFields::default();
        if element.name != "arc" {
            arc.kind = arc_type(element.name)?;
        }
        self.fields(element, |reader, name, field| {
            reader.arc_field(element, &mut arc, name, field)
        })?;
        let kind = arc.kind.unwrap_or(ArcType::Ordinary);
        if arc.hinted.is_some_and(|hinted| hinted != kind) {
            return Err(Error::unsupported("<toolspecific>", "arc types that only one tool knows"));
        }
        if kind == ArcType::Inhibitor && arc.has_class && arc.weight == Some(0) {
            let message =
                "versions of PIPE disagree on an inhibitor arc of weight 0; give it a weight";
            return Err(Error::invalid(message));
        }
        // It would block only while a token has the right age, so without time runs would be lost.
        if let Some(error) = self.time.take_if(|_| kind == ArcType::Inhibitor) {
            return Err(error);
        }
        let offset = element.offset;
        if let Some(term) = arc.term {
            if arc.through.is_some() {
                return Err(Error::coloured(element));
            }
            self.terms.inscriptions.insert(offset, Inscription { term: *term, count: arc.weight });
        }
        let mut source = arc.source.ok_or_else(|| element.invalid("has no `source`"))?;
        let target = arc.target.ok_or_else(|| element.invalid("has no `target`"))?;
        let weight = arc.weight.unwrap_or(1);
        if let Some(through) = arc.through {
            self.graph.add_link(Link { source, target: through.clone(), kind, weight, offset });
            source = through;
        }
        self.graph.add_link(Link { source, target, kind, weight, offset });
        Ok(())
    }

    fn arc_field(
        &mut self,
        element: Element<'a>,
        arc: &mut ArcFields<'a>,
        name: &str,
        field: Field<'a>,
    ) -> Result<bool> {
        match (name, field) {
            ("source", Field::Attribute(id)) => arc.source = Some(id),
            ("target", Field::Attribute(id)) => arc.target = Some(id),
            ("transition", Field::Attribute(id)) if element.name == "transportArc" => {
                arc.through = Some(id)
            }
            ("type" | "arctype" | "arcType", field) => {
                agree(&mut arc.kind, arc_type(&self.value(field)?)?, "type")?;
            }
            // Beside its `weight`, TAPAAL gives every output arc the inscription 1.
            ("inscription", Field::Attribute(one))
                if one == "1" && element.attribute("weight")?.is_some() => {}
            ("inscription" | "weight" | "multiplicity", field) => {
                let text = self.value(field)?;
                if text.starts_with(['[', '(']) && text.contains(',') {
                    self.interval(&text);
                    return Ok(true);
                }
                arc.has_class |= text.contains(',');
                agree(&mut arc.weight, self.count(&text)?, "weight")?;
            }
            ("hlinscription", Field::Child(label)) => self.only_term(label, &mut arc.term)?,
            ("colorinterval", Field::Child(list)) => {
                self.colour_times(list)?.iter().for_each(|interval| self.interval(interval));
            }
            ("tagged", field) => self.untagged(field)?,
            ("toolspecific", Field::Child(tool)) => {
                arc.hinted = self.arc_tool(tool)?.or(arc.hinted)
            }
            ("id" | "transportID", _) => {}
            _ => return Ok(false),
        }
        Ok(true)
    }
}
