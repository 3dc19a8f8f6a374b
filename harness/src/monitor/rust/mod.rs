//! Tables as a Rust module of constants. It has no inner attribute, so `include!` takes it too.

mod indices;

use super::Tables;
use super::names::{Group, comment};

const BITS: &str = "
/// The bits of the past that a tracker keeps beside its marking.
#[allow(dead_code)]
pub const BITS: usize = ";

const DIGEST: &str = "
/// The properties, the kind of each transition, and the steps of recovery. A blob from an update has
/// the same just if its `digest` gives this.
#[allow(dead_code)]
pub const DIGEST: ::svs_core::Digest = ";

const DEADLINES: &str = "// Before each step of the clock, take the step that `Tracker::due` names, until it names none.\n";

/// In four groups of digits.
fn hexadecimal(number: u64) -> String {
    [48, 32, 16, 0].map(|shift| format!("{:04x}", (number >> shift) as u16)).join("_")
}

pub(super) fn module(tables: &Tables) -> String {
    let [places, transitions, properties] = tables.groups().map(|group| ids(&group, tables));
    let types = indices::types(&tables.indices);
    let (bits, counts) = match tables.net.bits().len() {
        0 => (String::new(), "PLACES"),
        count => (format!("{BITS}{count};\n"), "{ PLACES + BITS }"),
    };
    let line = |bytes: &[u8]| bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect::<String>();
    let blob = tables.blob().chunks(23).map(line).collect::<Vec<_>>().join("\\\n    ");
    let fingerprint = hexadecimal(tables.fingerprint().value());
    let digest = tables.digest().map_or(String::new(), |digest| {
        format!("{DIGEST}::svs_core::Digest::new(0x{});\n", hexadecimal(digest.value()))
    });
    let (tokens, new) = match tables.token_bits() {
        32 => ("u32".to_owned(), "new".to_owned()),
        bits => (format!("u{bits}"), format!("new_u{bits}")),
    };
    let deadlines = if tables.net.has_deadlines() { DEADLINES } else { "" };
    let scope: String = tables.scope_in_words().iter().map(|line| format!("// {line}\n")).collect();
    format!(
        r#"// A monitor of a Petri net, written by `svs monitor`. Do not edit.
// It needs the crate svs-core, with neither std nor alloc.
//
{scope}// Tasks and interrupts that share a tracker keep it in a `critical_section::Mutex<RefCell<_>>`.
{deadlines}{types}{places}{bits}{transitions}{properties}
/// The net, and the family if there is one. A blob from an update must have been made for them.
#[allow(dead_code)]
pub const FINGERPRINT: ::svs_core::Fingerprint =
    ::svs_core::Fingerprint::new(0x{fingerprint});
{digest}
/// The solved properties. The compiler validates their tables, so the device does not have to.
#[allow(dead_code, long_running_const_eval)]
pub static MONITOR: ::svs_core::Monitor<'static> =
    match ::svs_core::Monitor::from_bytes(BLOB, FINGERPRINT) {{
        Ok(monitor) => monitor,
        Err(_) => ::core::panic!("svs-core refuses these tables: run `svs monitor` again"),
    }};

/// What holds the tokens of one place.
#[allow(dead_code)]
pub type Tokens = {tokens};

/// A tracker with room for this net's marking.
#[allow(dead_code)]
pub type Tracker<'a> = ::svs_core::Tracker<'a, {counts}, Tokens>;

/// A tracker of [`MONITOR`], at the net's initial marking.
#[allow(dead_code)]
#[must_use]
pub const fn tracker() -> Tracker<'static> {{
    const {{
        match Tracker::{new}(&MONITOR) {{
            Ok(tracker) => tracker,
            Err(_) => ::core::panic!("PLACES does not match the tables: run `svs monitor` again"),
        }}
    }}
}}

/// The tables, as `svs monitor --emit bin` writes them.
#[allow(dead_code)]
pub static BLOB: &[u8] = b"\
    {blob}";
"#
    )
}

fn ids(group: &Group<'_>, tables: &Tables) -> String {
    let Group { one, many, id, names, indexed, .. } = *group;
    let (capital_one, capital_many) = (one.to_ascii_uppercase(), many.to_ascii_uppercase());
    let constant = |(index, constant): (usize, &String)| {
        format!(
            "    /// Named `{}`.\n    pub const {constant}: ::svs_core::{id} = ::svs_core::{id}::new({index});\n",
            comment(&names[index])
        )
    };
    let mut constants: String = group.constants().iter().enumerate().map(constant).collect();
    constants.extend(indexed.iter().map(|node| indices::function(node, group, &tables.indices)));
    let texts: String = names.iter().map(|name| format!("    {name:?},\n")).collect();
    format!(
        "
/// The number of {many}.
#[allow(dead_code)]
pub const {capital_many}: usize = {count};

/// The {many}.
#[allow(dead_code)]
#[rustfmt::skip]
pub mod {one} {{
{constants}}}

/// The name of each {one}, by its index. They take flash only if they are used.
#[allow(dead_code)]
#[rustfmt::skip]
pub const {capital_one}_NAMES: [&str; {capital_many}] = [
{texts}];
",
        count = names.len()
    )
}
