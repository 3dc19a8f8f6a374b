//! A model's types as C macros, and its places and transitions as functions of their indices.

use super::arrays::table;
use crate::monitor::Tables;
use crate::monitor::indices::{Index, Indexed, Indices};
use crate::monitor::names::{Group, comment, constants};

/// A macro for each value of each enumeration. `capitals` is the header's prefix.
pub(super) fn values(indices: &Indices, capitals: &str) -> String {
    let values = indices.sorts.iter().flat_map(|sort| {
        let value = move |(number, name)| (format!("{}: {name}", sort.name()), number);
        sort.names().iter().enumerate().map(value)
    });
    let (names, numbers): (Vec<String>, Vec<usize>) = values.unzip();
    let line = |((constant, name), number): ((String, &String), usize)| {
        format!("#define {capitals}_INDEX_{constant} {number}u /* {} */\n", comment(name))
    };
    let lines: String =
        constants(&names, 'V').into_iter().zip(&names).zip(numbers).map(line).collect();
    if lines.is_empty() { lines } else { lines + "\n" }
}

pub(super) fn functions(tables: &Tables) -> String {
    let of_group = |group: &Group<'_>| {
        String::from_iter(group.indexed.iter().map(|node| function(node, group, &tables.indices)))
    };
    tables.groups().iter().map(of_group).collect()
}

fn function(node: &Indexed, group: &Group<'_>, all: &Indices) -> String {
    let name = format!("{}_{}_at", group.one, node.identifier.to_ascii_lowercase());
    let (mut parameters, mut checks, mut terms) = (Vec::new(), Vec::new(), Vec::new());
    for Index { identifier, sort, stride } in &node.indices {
        let (index, sort) =
            (format!("index_{}", identifier.to_ascii_lowercase()), &all.sorts[*sort]);
        // Below the first value, the difference wraps round to more than any count.
        let (kind, steps) = match sort.first() {
            0 => ("uint32_t", index.clone()),
            first @ 1.. => ("uint32_t", format!("({index} - {first}u)")),
            first => ("int32_t", format!("((uint32_t){index} + {}u)", first.unsigned_abs())),
        };
        parameters.push(format!("{kind} {index}"));
        checks.push(format!("({steps} < {}u)", sort.count()));
        terms.push(format!("({steps} * {stride}u)"));
    }
    let (parameters, checks, rank) =
        (parameters.join(", "), checks.join(" && "), terms.join(" + "));
    let (members, lookup) = if node.is_regular {
        (String::new(), format!("found = {}u + rank;", node.members[0][1]))
    } else {
        let about = "The rank of a tuple of indices, and what it names.";
        let search = format!(
            "uint32_t low = 0u;
        uint32_t high = {}u;
        while (low < high) {{
            uint32_t middle = (low + high) / 2u;
            if (@name@_private_{name}(middle, 0u) == rank) {{
                found = @name@_private_{name}(middle, 1u);
            }}
            if (@name@_private_{name}(middle, 0u) < rank) {{
                low = middle + 1u;
            }} else {{
                high = middle;
            }}
        }}",
            node.members.len()
        );
        (table(&name, about, node.members.iter().copied()), search)
    };
    let (one, none) = (group.one, format!("@NAME@_{}", group.many.to_ascii_uppercase()));
    format!(
        "{members}/* The {one} with these indices, or {none} if there is none. */
@NAME@_FUNCTION unsigned @name@_{name}({parameters})
{{
    uint32_t found = {none};
    if ({checks}) {{
        uint32_t rank = {rank};
        {lookup}
    }}
    return (unsigned)found;
}}

"
    )
}
