//! PNML in the dialects of the common editors, TAPAAL's `.tapn` among them.
//!
//! Every element and attribute of a node is understood, known to be harmless, or refused.

mod arc;
mod classes;
mod finals;
mod graph;
mod label;
mod node;
mod query;
mod symmetric;
mod tapaal;
mod time;
mod tool;

use super::draft::{Draft, Kind};
use super::foreign;
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::Saved;
use crate::input::xml::{Element, Xml};
use graph::{Graph, Sort};
use label::{is_decoration, unknown};

pub fn read(text: &str) -> Result<Draft> {
    Xml::document(text, |xml, root| {
        xml.skips_foreign = true;
        let mut reader = Reader {
            xml,
            draft: Draft::default(),
            graph: Graph::default(),
            tapaal: tapaal::Components::default(),
            classes: classes::Classes::default(),
            terms: symmetric::Terms::default(),
            is_high_level: false,
            time: None,
            nets: 0,
        };
        match root.name {
            "pnml" => reader.document(root)?,
            "net" => reader.net(root)?,
            _ => return Err(foreign::xml(root)),
        }
        if reader.nets == 0 {
            return Err(root.invalid("holds no <net>, or no active one"));
        }
        if let Some(first) = reader.xml.skipped {
            reader
                .draft
                .note(&format!("elements of other namespaces are skipped, such as a {first}"));
        }
        reader.tapaal.finish(&mut reader.draft)?;
        let tapaal = reader.tapaal.is_in_use().then_some(reader.tapaal.features);
        reader.terms.finish(&mut reader.draft, tapaal)?;
        reader.classes.finish(&mut reader.draft)?;
        Ok(reader.draft)
    })
}

struct Reader<'r, 'a> {
    xml: &'r mut Xml<'a>,
    draft: Draft,
    graph: Graph<'a>,
    tapaal: tapaal::Components<'a>,
    classes: classes::Classes,
    terms: symmetric::Terms<'a>,
    /// Whether the net's type says that it has colours.
    is_high_level: bool,
    /// A sign of time in the node or arc that is being read.
    time: Option<Error>,
    nets: usize,
}

impl<'a> Reader<'_, 'a> {
    fn document(&mut self, root: Element<'a>) -> Result<()> {
        let mut queries = Vec::new();
        while let Some(child) = self.xml.child(root)? {
            match child.name {
                "net" => self.net(child)?,
                "module" => self.module(child)?,
                "query" => queries.push(self.query(child, queries.len() + 1)?),
                "constant" => self.tapaal.constant(child)?,
                "shared-place" | "shared-transition" => self.shared(child)?,
                "feature" => self.tapaal.features = self.feature(child)?,
                "declaration" => self.declaration(child)?,
                "finalmarkings" => self.final_markings(child)?,
                "k-bound" | "toolspecific" => {}
                name if is_decoration(name) => {}
                _ => return Err(unknown(child)),
            }
        }
        let query::Features { is_game, is_timed, .. } = self.tapaal.features;
        let has_players = self.draft.transitions.iter().any(|t| t.kind == Kind::Uncontrollable);
        if has_players && !is_game && !queries.is_empty() {
            self.draft.note(
                "the net has players, but the file is not marked as a game, so its queries are not \
                 read as games; controllable(...) asks what a controller can keep",
            );
        }
        self.draft.saved = Saved::Tapaal { queries, is_game, is_timed };
        Ok(())
    }

    /// A module is just its net, unless it has an interface to others.
    fn module(&mut self, module: Element<'a>) -> Result<()> {
        while let Some(child) = self.xml.child(module)? {
            match child.name {
                "net" => self.net(child)?,
                "interface" | "ports" => {
                    if self.xml.child(child)?.is_some() {
                        let error = Error::unsupported(child, "open nets with an interface");
                        return Err(error.at(child.offset));
                    }
                }
                "finalmarkings" => self.final_markings(child)?,
                "toolspecific" => {}
                name if is_decoration(name) => {}
                _ => return Err(unknown(child)),
            }
        }
        Ok(())
    }

    fn net(&mut self, net: Element<'a>) -> Result<()> {
        let active = net.attribute("active")?;
        if active.is_some() || self.tapaal.is_in_use() {
            if !active
                .map_or(Ok(true), |active| label::flag(&active))
                .map_err(|e| e.at(net.offset))?
            {
                self.draft.note("inactive components are left out");
                return Ok(());
            }
            let component = net.required("id")?;
            self.draft.components.push(component.to_string());
            self.tapaal.begin(component);
        } else if self.nets > 0 {
            return Err(
                Error::unsupported("a second <net>", "files of several nets").at(net.offset)
            );
        }
        let strange_type = self.strange_type(net)?;
        if self.nets == 0 {
            self.draft.name = net.attribute("id")?.unwrap_or_default().into();
            if let Some(what) = strange_type {
                self.draft.note(&format!("{what}, and is read as a place/transition net"));
            }
        }
        self.nets += 1;
        self.pages(net)?;
        std::mem::take(&mut self.graph).connect(&mut self.draft)
    }

    /// Reads all that a net holds. A loop, since pages may nest deeply.
    fn pages(&mut self, net: Element<'a>) -> Result<()> {
        // Each open page, and the WoPeD subprocess that it is part of.
        let mut open = vec![(net, None)];
        while let Some(&(page, subprocess)) = open.last() {
            let Some(child) = self.xml.child(page)? else {
                open.pop();
                continue;
            };
            match child.name {
                "place" => self.place(child, subprocess)?,
                "transition" => self.transition(child, subprocess)?,
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    self.arc(child)?
                }
                "referencePlace" => self.reference(child, Sort::Place)?,
                "referenceTransition" => self.reference(child, Sort::Transition)?,
                "page" => {
                    let id = child.attribute("id")?.filter(|id| self.graph.is_placeholder(id));
                    open.push((child, id.map(|id| self.graph.subprocess(id)).or(subprocess)));
                }
                "net" if page.name == "page" => {
                    self.strange_type(child)?;
                    open.push((child, Some(self.graph.subprocess(page.required("id")?))));
                }
                "name" if open.len() == 1 => self.draft.name = self.label(child)?.into(),
                "declaration" => self.declaration(child)?,
                "toolspecific" => self.net_tool(child)?,
                // Yasper calls a page a subnet.
                "type" if page.name == "page" => {}
                "finalmarkings" | "finalMarkings" => self.final_markings(child)?,
                // PIPE's token classes and named values.
                "token" | "tokenclass" | "definition" | "rateparameter" | "rateParameter"
                | "stategroup" => {}
                "variables" => self.variables(child)?,
                name if is_decoration(name) => {}
                _ => return Err(unknown(child)),
            }
        }
        Ok(())
    }

    fn declaration(&mut self, label: Element<'a>) -> Result<()> {
        self.term(label).map(|list| self.terms.declarations.extend(list))
    }

    /// ProM's data nets declare variables; its plain nets may leave the list empty.
    fn variables(&mut self, list: Element<'a>) -> Result<()> {
        self.xml.child(list)?.map_or(Ok(()), |variable| Err(unknown(variable)))
    }

    /// Editors state the type loosely, so it can condemn a net but not vouch for one. A type that
    /// is neither refused nor familiar is returned, in words.
    #[rustfmt::skip]
    fn strange_type(&mut self, net: Element<'_>) -> Result<Option<String>> {
        const HIGH_LEVEL: &[&str] = &[
            "symmetric", "symmetricnet", "highlevel", "highlevelnet", "hlpn", "hlpng", "hlnet",
            "hlcore",
        ];
        const OTHER_COLOURS: &[&str] =
            &["coloured", "colouredpn", "colored", "coloredpn", "cpn", "refnet", "npn"];
        const OTHER_RULES: &[&str] = &["continuous", "hybrid", "elementary", "signal"];
        const FAMILIAR: &[&str] = &["ptnet", "p/t", "pnml", "petri", "spn", "stochastic", "tpn"];
        let full = net.attribute("type")?.unwrap_or_default();
        let last = full.trim_end_matches('/').rsplit('/').next().filter(|_| full.contains("//"));
        let name = last.unwrap_or(&full).to_lowercase();
        let what = format!("the net has type {}", Quoted(&full));
        // Whole words, since `basicPNML` has `cpn` in it.
        let says = |words: &[&str]| name.split(|c: char| !c.is_alphabetic()).any(|w| words.contains(&w));
        if says(OTHER_COLOURS) {
            return Err(Error::coloured(what).at(net.offset));
        }
        if OTHER_RULES.iter().any(|part| name.contains(part)) {
            return Err(Error::unsupported(what, "nets with other firing rules").at(net.offset));
        }
        self.is_high_level |= says(HIGH_LEVEL);
        let is_familiar = self.is_high_level || FAMILIAR.iter().any(|part| name.contains(part));
        Ok((!name.is_empty() && !is_familiar).then_some(what))
    }
}
