//! The formats that are not read, told by their first words, and what to do with each.

use crate::input::error::Error;
use crate::input::scanner::{Comments, Scanner};
use crate::input::xml::Element;

const EXPORT: &str = "export the net as PNML";

fn refusal(format: &str, advice: &str) -> Error {
    Error::invalid(format!("this is {format}, not a net that svs reads; {advice}"))
}

fn formulas() -> Error {
    Error::invalid("this file holds formulas, not a net; name the net, then --properties FILE")
}

/// The refusal of XML whose root is not PNML's.
pub fn xml(root: Element<'_>) -> Error {
    match root.name {
        "workspaceElements" => Error::coloured("a CPN Tools file"),
        "property-set" => formulas(),
        "Snoopy" => refusal("a Snoopy drawing", &format!("in Snoopy, {EXPORT}")),
        "TPN" => refusal("a time Petri net of Roméo's", "write it without time, as Tina's .net"),
        "definitions" => refusal("a BPMN process", "pm4py or ProM converts it to PNML"),
        "nta" => refusal("a system of UPPAAL's timed automata", "svs needs a Petri net"),
        "sbml" => refusal("an SBML model", &format!("import it in Snoopy, and {EXPORT}")),
        "log" => refusal("an XES event log", "pm4py or ProM mines a PNML net from it"),
        "svg" => refusal("an SVG picture", &format!("in the editor that drew it, {EXPORT}")),
        "html" | "HTML" => refusal("a web page", "download the raw file that it shows"),
        _ => root.invalid("is not <pnml>: this is no PNML file"),
    }
    .at(root.offset)
}

/// The refusal of a text that no reader knows.
pub fn text(text: &str) -> Error {
    let start = Scanner::new(text, Comments::Hash);
    let rest = Scanner::new(start.rest(), Comments::Lola).rest();
    let rest = if start.rest().starts_with("{\"") { start.rest() } else { rest };
    let head =
        &text[..(0..=text.len().min(400)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)];
    let mut words = rest.split_whitespace();
    match (words.next().unwrap_or_default(), words.next().unwrap_or_default()) {
        ("!creator" | "!unit_safe" | "!multiple_arcs", _) | ("places", _) if head.contains('#') => {
            refusal("a NUPN file", "CADP's `caesar.bdd -pnml` converts it")
        }
        ("PEP", _) => refusal("a net of PEP's (.ll_net)", &format!("in PEP, {EXPORT}")),
        ("P", "M") => {
            refusal("a net of INA's (.pnt)", &format!("import it in Snoopy, and {EXPORT}"))
        }
        ("|0|", _) => refusal("a net of GreatSPN's (.net)", &format!("in GreatSPN, {EXPORT}")),
        ("pn" | "spn" | "qpn" | "xpn" | "gspn" | "xspn" | "cpn" | "colpn", _) => {
            refusal("an ANDL file", &format!("import it in Snoopy, and {EXPORT}"))
        }
        (".type" | ".name", _) if text.contains(".flows") => {
            refusal("a net of APT's", "APT's `pn_convert` writes PNML")
        }
        (".model" | ".name" | ".inputs" | ".outputs" | ".dummy", _) => refusal(
            "a signal transition graph (.g)",
            &format!("import it in Workcraft, and {EXPORT}"),
        ),
        ("digraph" | "strict", _) => {
            refusal("a Graphviz drawing", &format!("in its editor, {EXPORT}"))
        }
        ("version", url) if url.contains("git-lfs") => {
            refusal("a pointer of Git LFS", "`git lfs pull` fetches the file")
        }
        ("FORMULA" | "EF" | "AG" | "EG" | "AF" | "AGEF" | "REACHABLE", _) => formulas(),
        _ if head.contains("CH.ifa.draw") || head.contains("de.renew.") => {
            refusal("a Renew drawing (.rnw)", &format!("in Renew, {EXPORT}"))
        }
        _ if is_tina_command(rest) => tina_script(),
        _ if is_json(text) => refusal("JSON", &format!("in the tool that wrote it, {EXPORT}")),
        _ => Error::invalid(
            "this is not a net in PNML, GreatSPN's .PNPRO, TAPAAL's .tapn, Tina's .net or .ndr, \
             LoLA's .lola, mist's .spec or our .svs",
        ),
    }
    .at(text.len() - text.trim_start().len())
}

fn is_json(text: &str) -> bool {
    let inside = text.trim_start().strip_prefix(['{', '[']);
    inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '{']))
}

/// Whether `text` starts with a line on which a `.tpn` script composes nets.
pub fn is_tina_command(text: &str) -> bool {
    let mut words = text.lines().next().unwrap_or_default().split_whitespace();
    match (words.next(), words.next()) {
        (Some("new" | "dup"), None) => true,
        (Some("merge" | "sync" | "chain"), Some(count)) => count.parse::<u32>().is_ok(),
        (Some("source" | "load"), Some(file)) => file.contains('.'),
        (Some("ren"), Some(renaming)) => renaming.contains('/'),
        _ => false,
    }
}

pub fn tina_script() -> Error {
    refusal("a script of Tina's (.tpn)", "Tina's `ndrio` converts it to .net")
}
