//! Tables as one C99 header.

use std::fmt::Display;

use super::compile::Program;
use super::names::{comment, constants, prefix};
use super::{Tables, blob};

pub(super) fn header(tables: &Tables, name: &str) -> String {
    let name = prefix(name);
    let capitals = name.to_ascii_uppercase();
    let fill = |text: &str| text.replace("@name@", &name).replace("@NAME@", &capitals);
    // Users' text goes in last, so that nothing in it is taken for a placeholder.
    fill(include_str!("monitor.h.in")).replace("@tables@", &fill(&arrays(tables))).replacen(
        "@constants@",
        &definitions(tables, &capitals),
        1,
    )
}

fn definitions(tables: &Tables, capitals: &str) -> String {
    let mut out = String::new();
    for group in tables.groups() {
        let (one, many) = (group.one.to_ascii_uppercase(), group.many.to_ascii_uppercase());
        out += &format!("#define {capitals}_{many} {}u\n", group.names.len());
        for (index, constant) in constants(group.names, group.initial).iter().enumerate() {
            let text = comment(&group.names[index]);
            out += &format!("#define {capitals}_{one}_{constant} {index}u /* {text} */\n");
        }
        out += "\n";
    }
    let steps = tables.costs().iter().map(|cost| cost.worst_case_steps).max().unwrap_or(0);
    out += "/* The most tests that one verdict takes. */\n";
    out += &format!("#define {capitals}_WORST_CASE_STEPS {steps}u\n");
    out
}

fn arrays(tables: &Tables) -> String {
    let (net, Program { roots, tests, cuts }) = (&tables.net, &tables.program);
    let starts = [0].into_iter().chain(blob::arc_ends(net));
    [
        format!("#define @NAME@_PRIVATE_TESTS {}u\n", tests.len()),
        list("uint32_t", "initial", net.initial_marking().iter()),
        list("uint32_t", "starts", starts),
        list("uint16_t", "arc_places", blob::arcs(net).map(|arc| arc.place.index())),
        "/* Takes, gives, and the most tokens that let the transition fire. */\n".to_owned(),
        rows("uint32_t", "arcs", blob::arcs(net).map(blob::arc_counts)),
        list("uint16_t", "roots", roots.iter()),
        "/* A threshold and a place. */\n".to_owned(),
        rows("uint32_t", "cuts", cuts.iter().copied()),
        rows("uint16_t", "tests", tests.iter().map(|test| test.map(u32::from))),
    ]
    .concat()
}

fn list(kind: &str, name: &str, values: impl Iterator<Item = impl Display>) -> String {
    let entries = values.map(|value| format!("{value}u,")).chain(["0u".to_owned()]);
    array(kind, &format!("{name}[]"), entries.collect(), 12)
}

fn rows<const N: usize>(kind: &str, name: &str, rows: impl Iterator<Item = [u32; N]>) -> String {
    let entry = |row: [u32; N]| format!("{{{}}},", row.map(|value| format!("{value}u")).join(", "));
    array(kind, &format!("{name}[][{N}]"), rows.chain([[0; N]]).map(entry).collect(), 3)
}

fn array(kind: &str, name: &str, entries: Vec<String>, per_line: usize) -> String {
    let lines: Vec<String> = entries.chunks(per_line).map(|line| line.join(" ")).collect();
    format!("static const {kind} @name@_private_{name} = {{\n    {}\n}};\n", lines.join("\n    "))
}
