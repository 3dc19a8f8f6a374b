//! `<toolspecific>`. The standard says that it leaves the meaning alone, but some tools keep
//! capacities, priorities and arc types there, and the contest its NUPN units.

use std::borrow::Cow;

use super::Reader;
use super::arc::arc_type;
use super::graph::ArcType;
use super::label::flag;
use super::node::{PlaceFields, RATES, TransitionFields};
use crate::input::count;
use crate::input::error::{Error, Result};
use crate::input::nets::draft::Kind;
use crate::input::xml::{Element, Xml};

/// Calls `visit` with the lower-case name and the value of each setting, however it is spelt:
/// `<a>1</a>`, `<a><text>1</text></a>`, `<a value="1"/>`, `<property key="a">1</property>` or `a="1"`.
fn settings<'a>(
    xml: &mut Xml<'a>,
    tool: Element<'a>,
    mut visit: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    let mut name = String::new();
    let mut read = |element: Element<'a>, text: &str| {
        let mut value = Cow::Borrowed(text);
        if !matches!(element.name, "text" | "value") {
            name = element.name.to_lowercase();
        }
        for attribute in element.attributes() {
            match attribute? {
                ("key", key) => name = key.to_lowercase(),
                ("value", attribute) => value = attribute,
                (key, value) => visit(&key.to_lowercase(), value.trim())?,
            }
        }
        visit(&name, value.trim())
    };
    read(tool, "")?;
    xml.descendants(tool, read)
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn net_tool(&mut self, tool: Element<'a>) -> Result<()> {
        let is_nupn = tool.attribute("tool")?.is_some_and(|name| name == "nupn");
        self.xml.descendants(tool, |element, text| {
            if is_nupn && element.name == "places" {
                self.draft.room.take(8 * text.len() + 100)?;
                self.graph.add_unit(text);
            } else if matches!(element.name, "priority" | "priorities" | "prio") {
                self.draft.has_priorities(element.offset, || element.to_string());
            }
            Ok(())
        })
    }

    pub(super) fn place_tool(
        &mut self,
        tool: Element<'a>,
        place: &mut PlaceFields<'a>,
    ) -> Result<()> {
        settings(self.xml, tool, |name, value| {
            match name {
                "capacity" if !value.is_empty() => {
                    place.set_capacity(Some(count::parse(value)?))?
                }
                "tokencasesensitive" if value == "true" => {
                    self.draft.note("Yasper's cases are ignored: all tokens are alike");
                }
                _ => {}
            }
            Ok(())
        })
    }

    pub(super) fn transition_tool(
        &mut self,
        tool: Element<'a>,
        transition: &mut TransitionFields<'a>,
    ) -> Result<()> {
        settings(self.xml, tool, |name, value| {
            match name {
                _ if value.is_empty() => {}
                "subprocess" => transition.is_placeholder = flag(value)?,
                "activity" => transition.is_silent = value == "$invisible$",
                "uncontrollable" => transition.is_uncontrollable = flag(value)?,
                "deadlines" if value == "clock" => transition.deadlines = Some(Kind::Clock),
                "deadlines" if value == "forcible" => transition.deadlines = Some(Kind::Forcible),
                "priority" => transition.rank.priority = Some(count::parse(value)?),
                "timed" => transition.rank.timed = Some(flag(value)?),
                "immediate" => transition.rank.timed = Some(!flag(value)?),
                "rate" => self.draft.note(RATES),
                // ProM's stochastic nets. A delay with an upper bound can rule a firing out.
                "distributiontype" => match &*value.to_lowercase() {
                    "immediate" => transition.rank.timed = Some(false),
                    "deterministic" | "uniform" => {
                        self.time = Some(Error::unsupported(value, "time intervals and delays"));
                    }
                    _ => transition.rank.timed = Some(true),
                },
                "interval" | "eft" | "lft" => {
                    self.time = Some(Error::unsupported(format!("`{name}`"), "time intervals"));
                }
                _ => {}
            }
            Ok(())
        })
    }

    /// The special type of arc that a tool speaks of, if any.
    pub(super) fn arc_tool(&mut self, tool: Element<'a>) -> Result<Option<ArcType>> {
        let mut hinted = None;
        settings(self.xml, tool, |name, value| {
            let kind = match name {
                "type" | "arctype" | "kind" => arc_type(value)?,
                "inhibitor" | "read" | "test" | "reset" if value != "false" => arc_type(name)?,
                _ => None,
            };
            hinted = kind.filter(|&kind| kind != ArcType::Ordinary).or(hinted);
            Ok(())
        })?;
        Ok(hinted)
    }
}
