//! A net for Graphviz.

use std::io::{self, Write};

use svs::Model;

use crate::terminal::Printable;

pub fn write(out: &mut impl Write, model: &Model) -> io::Result<()> {
    let net = model.net();
    writeln!(out, "digraph net {{\n  rankdir=LR\n  node [fontname=Helvetica]")?;
    for place in net.places() {
        let mut label = escape(model.place_name(place));
        match (net.initial_marking()[place.index()], net.capacity(place)) {
            (0, None) => {}
            (tokens, None) => label += &format!("\\n{tokens}"),
            (tokens, Some(capacity)) => label += &format!("\\n{tokens} of {capacity}"),
        }
        writeln!(out, "  p{} [shape=ellipse, label=\"{label}\"]", place.index())?;
    }
    for transition in net.instances() {
        let (t, label) = (transition.index(), escape(model.transition_name(transition)));
        writeln!(out, "  t{t} [shape=box, style=filled, fillcolor=gray90, label=\"{label}\"]")?;
        let outline = model.outline(transition);
        for place in outline.depends_on {
            writeln!(out, "  p{} -> t{t} [style=dashed, arrowhead=none]", place.index())?;
        }
        for arc in outline.arcs {
            let p = arc.place.index();
            let label = |weight| if weight == 1 { String::new() } else { format!("{weight}") };
            if arc.takes > 0 {
                writeln!(out, "  p{p} -> t{t} [label=\"{}\"]", label(arc.takes))?;
            }
            if arc.gives > 0 {
                writeln!(out, "  t{t} -> p{p} [label=\"{}\"]", label(arc.gives))?;
            }
            if let Some(weight) = arc.inhibitor {
                writeln!(out, "  p{p} -> t{t} [arrowhead=odot, label=\"{}\"]", label(weight))?;
            }
        }
    }
    writeln!(out, "}}")
}

/// Graphviz expands backslashes and HTML entities in a label, and refuses a very long one.
fn escape(name: &str) -> String {
    let name = format!("{:.200}", Printable(name).to_string());
    name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
