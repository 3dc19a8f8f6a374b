//! The XML of a project. Its expressions are kept as text.

use std::borrow::Cow;

use crate::input::error::{Error, Quoted, Result};
use crate::input::nets::draft::Draft;
use crate::input::xml::{Element, Xml};

/// A page that holds a net.
pub struct Page<'a> {
    pub name: Cow<'a, str>,
    /// Places, transitions and declarations.
    pub nodes: Vec<Element<'a>>,
    pub arcs: Vec<Element<'a>>,
    /// The values that the project's measures give to the page's templates.
    pub assignments: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

/// The page of this name, or else the first that has a place.
pub fn page<'a>(
    xml: &mut Xml<'a>,
    project: Element<'a>,
    wanted: Option<&str>,
    draft: &mut Draft,
) -> Result<Page<'a>> {
    let (mut pages, mut derived, mut assignments) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(child) = xml.child(project)? {
        match child.name {
            "gspn" => pages.push(net(xml, child, draft)?),
            "measures" => {
                let page = child.attribute("gspn-name")?.unwrap_or_default();
                assignments.push((page, measures(xml, child, draft)?));
            }
            // Automata for CSL-TA, pictures and logs.
            "dta" | "resource-list" => {}
            _ => derived.push((child.attribute("name")?.unwrap_or(child.name.into()), child)),
        }
    }
    if let Some((name, page)) = derived.iter().find(|(name, _)| Some(&**name) == wanted) {
        let what = format_args!("page {}", Quoted(name));
        return Err(Error::unsupported(what, "pages that GreatSPN composes from others")
            .advise("in GreatSPN, duplicate its result as a net")
            .at(page.offset));
    }
    let names = || pages.iter().map(|page| &*page.name);
    let position = match wanted {
        Some(wanted) => names().position(|name| name == wanted).ok_or_else(|| {
            let cause = format!("has no net {}; it has {}", Quoted(wanted), listed(names()));
            project.invalid(&cause)
        })?,
        None if pages.is_empty() => return Err(project.invalid("holds no <gspn> page")),
        None => {
            let has_place = |page: &Page<'_>| page.nodes.iter().any(|node| node.name == "place");
            pages.iter().position(has_place).unwrap_or(0)
        }
    };
    if wanted.is_none() && pages.len() > 1 {
        let (all, first) = (listed(names()), Quoted(&pages[position].name));
        draft.note(&format!("of the nets {all}, {first} is read; --page picks another"));
    }
    if wanted.is_none() && !derived.is_empty() {
        let names = listed(derived.iter().map(|(name, _)| &**name));
        draft.note(&format!("pages that GreatSPN composes from others are left out: {names}"));
    }
    let mut page = pages.swap_remove(position);
    let own = assignments.into_iter().filter(|(name, _)| *name == page.name);
    page.assignments = own.flat_map(|(_, values)| values).collect();
    Ok(page)
}

fn net<'a>(xml: &mut Xml<'a>, gspn: Element<'a>, draft: &mut Draft) -> Result<Page<'a>> {
    let name = gspn.attribute("name")?.unwrap_or_default();
    let mut page = Page { name, nodes: Vec::new(), arcs: Vec::new(), assignments: Vec::new() };
    while let Some(list) = xml.child(gspn)? {
        if !matches!(list.name, "nodes" | "edges") {
            return Err(list.invalid("is not expected in <gspn>"));
        }
        while let Some(item) = xml.child(list)? {
            draft.count_on_arc()?;
            match (list.name, item.name) {
                ("nodes", "text-box") => continue,
                ("nodes", "place" | "transition" | "constant" | "template")
                | ("nodes", "color-class" | "color-var") => page.nodes.push(item),
                ("edges", "arc") => page.arcs.push(item),
                _ => return Err(item.invalid(&format!("is not expected in {list}"))),
            }
            while let Some(part) = xml.child(item)? {
                if part.name != "point" {
                    return Err(part.invalid(&format!("is not expected in {item}")));
                }
            }
        }
    }
    Ok(page)
}

/// The templates that get one value, each with it.
fn measures<'a>(
    xml: &mut Xml<'a>,
    measures: Element<'a>,
    draft: &mut Draft,
) -> Result<Vec<(Cow<'a, str>, Cow<'a, str>)>> {
    let mut values = Vec::new();
    while let Some(list) = xml.child(measures)? {
        if list.name != "assignments" {
            continue;
        }
        while let Some(item) = xml.child(list)? {
            draft.count_on_arc()?;
            if item.attribute("bind-model")?.is_some_and(|model| model == "SINGLE_VALUE") {
                values.extend(item.attribute("varname")?.zip(item.attribute("single-val")?));
            }
        }
    }
    Ok(values)
}

fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 10;
    let shown: Vec<_> = names.by_ref().take(SHOWN).map(|name| Quoted(name).to_string()).collect();
    match names.count() {
        _ if shown.is_empty() => "none".into(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
