//! A model's types as Rust items, and its places and transitions as functions of their indices.

use crate::monitor::indices::{Index, Indexed, Indices};
use crate::monitor::names::{Group, comment, constants};
use crate::unfold::Sort;

#[rustfmt::skip]
const KEYWORDS: [&str; 52] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do",
    "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "self", "Self", "static", "struct", "super", "trait", "true", "try", "type", "typeof", "unsafe",
    "unsized", "use", "virtual", "where", "while", "yield",
];

/// No identifier in capitals ends in an underscore, so distinct ones stay so.
fn unreserved(word: String) -> String {
    if KEYWORDS.contains(&word.as_str()) { word + "_" } else { word }
}

fn snake_case(capitals: &str) -> String {
    unreserved(capitals.to_ascii_lowercase())
}

/// A word that starts with a digit keeps its underscore, so distinct identifiers stay so.
fn camel_case(capitals: &str) -> String {
    let word = |word: &str| match word.split_at(1) {
        _ if word.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("_{}", word.to_ascii_lowercase())
        }
        (first, rest) => format!("{first}{}", rest.to_ascii_lowercase()),
    };
    unreserved(capitals.split('_').map(word).collect())
}

fn integer(sort: &Sort) -> &'static str {
    if sort.first() < 0 { "i32" } else { "u32" }
}

/// An enumeration for each type with named values, and a range for each other.
pub(super) fn types(indices: &Indices) -> String {
    let item = |(sort, capitals): (&Sort, String)| {
        let about = format!("    /// The values of `{}`.\n", comment(sort.name()));
        if sort.names().is_empty() {
            let (integer, first, end) = (integer(sort), sort.first(), sort.last() + 1);
            return format!(
                "{about}    pub const {capitals}: ::core::ops::Range<{integer}> = {first}..{end};\n"
            );
        }
        let variants =
            Vec::from_iter(constants(sort.names(), 'V').iter().map(|name| camel_case(name)));
        let variant = |(variant, name): (&String, &String)| {
            format!("        /// Named `{}`.\n        {variant},\n", comment(name))
        };
        let declared: String = variants.iter().zip(sort.names()).map(variant).collect();
        let (name, count, all) = (camel_case(&capitals), variants.len(), variants.join(", Self::"));
        format!(
            "{about}    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum {name} {{
{declared}    }}
    impl {name} {{
        /// All, in order.
        pub const ALL: [Self; {count}] = [Self::{all}];
    }}
"
        )
    };
    let items: String = indices.sorts.iter().zip(indices.sort_identifiers()).map(item).collect();
    if items.is_empty() {
        return items;
    }
    format!(
        "
/// The types of the indices.
#[allow(dead_code, non_camel_case_types, clippy::all)]
#[rustfmt::skip]
pub mod index {{
{items}}}
"
    )
}

pub(super) fn function(node: &Indexed, group: &Group<'_>, all: &Indices) -> String {
    let (Group { one, id, .. }, none, types) = (group, group.names.len(), all.sort_identifiers());
    let (mut parameters, mut checks, mut terms) = (Vec::new(), String::new(), Vec::new());
    for Index { identifier, sort: position, stride } in &node.indices {
        let (name, sort) = (snake_case(identifier), &all.sorts[*position]);
        let (first, end) = (sort.first(), sort.last() + 1);
        let (kind, steps) = match sort.names() {
            [] if first == 0 => (integer(sort).to_owned(), name.clone()),
            [] => (integer(sort).to_owned(), format!("{name}.abs_diff({first})")),
            _ => (
                format!("super::index::{}", camel_case(&types[*position])),
                format!("{name} as u32"),
            ),
        };
        if sort.names().is_empty() {
            let below = if first == 0 { String::new() } else { format!("{name} < {first} || ") };
            checks += &format!(
                "        if {below}{name} >= {end} {{ return ::svs_core::{id}::new({none}); }}\n"
            );
        }
        parameters.push(format!("{name}: {kind}"));
        terms.push(if *stride == 1 { steps } else { format!("{steps} * {stride}") });
    }
    let (parameters, rank) = (parameters.join(", "), terms.join(" + "));
    let body = if node.is_regular {
        format!("::svs_core::{id}::new({} + {rank})", node.members[0][1])
    } else {
        format!(
            "let rank = {rank};
        let mut members: &[[u32; 2]] = &{:?};
        while let ::core::option::Option::Some((before, [middle, after @ ..])) = members.split_at_checked(members.len() / 2) {{
            if middle[0] == rank {{ return ::svs_core::{id}::new(middle[1]); }}
            members = if rank < middle[0] {{ before }} else {{ after }};
        }}
        ::svs_core::{id}::new({none})",
            node.members
        )
    };
    format!(
        "    /// `{}` with these indices. If there is no such {one}, it is an id that the net lacks.
    #[allow(clippy::all)]
    #[must_use]
    pub const fn {}({parameters}) -> ::svs_core::{id} {{
{checks}        {body}
    }}
",
        comment(&node.name),
        snake_case(&node.identifier),
    )
}
