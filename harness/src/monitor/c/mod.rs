//! Tables as one C99 header.
//!
//! The functions are in `monitor.h.in`. A line of it that starts with `?part ` is kept only if the
//! monitor has that part, and one with `!part ` only if not. So a header holds no dead code.

mod arrays;
mod indices;

use super::Tables;
use super::compile::program::Comparison;
use super::names::{comment, prefix};

/// The flash that an AVR reads with 16 bits, less room for its vectors.
const NEAR_FLASH: usize = 63 << 10;

pub(super) fn header(tables: &Tables, name: &str) -> String {
    let name = prefix(name);
    let capitals = name.to_ascii_uppercase();
    let scope = tables.scope_in_words().join("\n * ");
    // With choices, the private functions take the number of an effect in place of a transition's.
    let (step, steps) = match tables.choices {
        Some(_) => ("@name@_private_choose(transition, marking)", "@NAME@_PRIVATE_EFFECTS"),
        None => ("transition", "@NAME@_TRANSITIONS"),
    };
    let bits = tables.token_bits();
    let cast = if bits < 32 { "(@tokens@)" } else { "" };
    let arrays = arrays::all(tables) + &indices::functions(tables);
    // Users' text goes in last, so that nothing in it is taken for a placeholder.
    template(tables, arrays::bytes(&arrays))
        .replace("@cast@", cast)
        .replace("@tokens@", &format!("uint{bits}_t"))
        .replace("@most@", &format!("{:#x}", u32::MAX >> (32 - bits)))
        .replace("@scope@", &scope)
        .replace("@step@", step)
        .replace("@steps@", steps)
        .replace("@tables@", &arrays)
        .replace("@name@", &name)
        .replace("@NAME@", &capitals)
        .replacen("@constants@", &definitions(tables, &capitals), 1)
}

/// The lines of the template that this monitor needs, whose arrays take so many `bytes`.
fn template(tables: &Tables, bytes: usize) -> String {
    let program = &tables.program;
    let mut arcs = tables.net.transitions().flat_map(|transition| tables.net.arcs(transition));
    let has_limits = tables.choices.is_some() || arcs.any(|arc| arc.blocked_from.is_some());
    let has = |part: &str| match part {
        "limits" => has_limits,
        "narrow" => tables.token_bits() < 32,
        "huge" => bytes > NEAR_FLASH,
        "deadlines" => tables.net.has_deadlines(),
        "recovery" => tables.net.transitions().any(|t| tables.net.is_recovery(t)),
        "choices" => tables.choices.is_some(),
        "cuts" => !program.cuts.is_empty(),
        "thresholds" => program.cuts.iter().any(|cut| matches!(cut, Comparison::Place { .. })),
        "sums" => !program.sums.is_empty(),
        "remainders" => program.sums.iter().any(|sum| sum.modulus != 0),
        "lists" => !program.lists.is_empty(),
        "guards" => !program.guards.is_empty(),
        "weights" => tables.scope.as_ref().is_some_and(|scope| !scope.weights.is_empty()),
        _ => unreachable!("the template names the part {part:?}"),
    };
    let mut out = String::new();
    for line in include_str!("monitor.h.in").lines() {
        let (mut text, mut is_kept) = (line, true);
        while let Some(rest) = text.strip_prefix(['?', '!']) {
            let (part, rest) = rest.split_once(' ').unwrap_or((rest, ""));
            is_kept &= has(part) == text.starts_with('?');
            text = rest;
        }
        if is_kept {
            out.extend([text, "\n"]);
        }
    }
    out
}

fn definitions(tables: &Tables, capitals: &str) -> String {
    let mut out = String::new();
    for group in tables.groups() {
        let (one, many) = (group.one.to_ascii_uppercase(), group.many.to_ascii_uppercase());
        // The count of places is the length of a marking, which C cannot check.
        let bits = if group.one == "place" { tables.net.bits().len() } else { 0 };
        if bits > 0 {
            out += "/* The last entries of a marking remember the past. They have no names. */\n";
            out += &format!("#define {capitals}_BITS {bits}u\n");
        }
        out += &format!("#define {capitals}_{many} {}u\n", group.names.len() + bits);
        for (index, constant) in group.constants().iter().enumerate() {
            let text = comment(&group.names[index]);
            out += &format!("#define {capitals}_{one}_{constant} {index}u /* {text} */\n");
        }
        out += "\n";
    }
    out += &indices::values(&tables.indices, capitals);
    let steps = tables.costs().iter().map(|cost| cost.worst_case_steps).max().unwrap_or(0);
    out += "/* The most tests that one verdict takes. */\n";
    out += &format!("#define {capitals}_WORST_CASE_STEPS {steps}u\n\n");
    out +=
        "/* The net, and the family if there is one. Store it with a marking that you save. */\n";
    out += &format!("#define {capitals}_FINGERPRINT {:#018x}ULL\n", tables.fingerprint().value());
    if let Some(digest) = tables.digest() {
        out += "\n/* The properties, the kind of each transition, and the steps of recovery. */\n";
        out += &format!("#define {capitals}_DIGEST {:#018x}ULL\n", digest.value());
    }
    if tables.net.has_deadlines() {
        out += &format!("\n#define {capitals}_NOTHING_DUE {capitals}_TRANSITIONS\n");
    }
    out
}
