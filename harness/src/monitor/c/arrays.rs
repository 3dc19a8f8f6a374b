//! The tables of a C header. Each is a function that reads a constant array of the narrowest type.
//!
//! The numbers differ from those of a blob, so that those of a small monitor fit in bytes: the
//! verdicts follow the last test, and the place of a comparison follows the last place.

use crate::monitor::choices::{Choice, Choices};
use crate::monitor::compile::program::{COMPARISON, Comparison, FIRST_VERDICT, NO_GUARD, Program};
use crate::monitor::{Tables, blob};

/// The numbers on one line of an array.
const PER_LINE: usize = 12;

pub(super) fn all(tables: &Tables) -> String {
    [net(tables), choices(tables), tests(tables), cuts(&tables.program), names(tables)].concat()
}

/// The flash that the arrays in some of this module's code take. Each entry ends in a `u`.
pub(super) fn bytes(code: &str) -> usize {
    let of_array = |rest: &str| {
        let (bits, rest) = rest.split_once('_')?;
        let entries = rest.split_once('=')?.1.split_once(';')?.0.matches('u').count();
        Some(entries * bits.parse::<usize>().ok()? / 8)
    };
    code.split("static const uint").skip(1).filter_map(of_array).sum()
}

/// A greatest count as the least that is too many, or 0 for none. That keeps the numbers small.
fn limit(most: u32) -> u32 {
    most.wrapping_add(1)
}

/// What a weight adds and what it takes away, since signed arithmetic must not wrap in C.
fn signed(weight: i32) -> [u32; 2] {
    [weight.max(0).unsigned_abs(), weight.min(0).unsigned_abs()]
}

fn net(Tables { net, scope, choices, .. }: &Tables) -> String {
    let places = blob::places(net, scope.as_ref()).map(|[start, most]| [start, limit(most)]);
    let rows = blob::rows(net, choices.as_ref());
    let mut starts = blob::row_starts(&rows);
    let mut arcs = Vec::from_iter(blob::arcs_inputs_first(&rows).map(|arc| {
        let [takes, gives, most] = blob::arc_counts(arc);
        [arc.place.index() as u32, takes, gives, limit(most)]
    }));
    // A last effect, which is always blocked, is where choices lead that find no other.
    if choices.is_some() {
        arcs.push([0, 1, 0, 1]);
        starts.push(arcs.len() as u32);
    }
    let mut out = table("place", "The initial tokens, and the least too many or 0.", places);
    out += &list("first_arc", "Where the arcs of each transition start.", starts.into_iter());
    out += &table(
        "arc",
        "A place, takes, gives, and the least tokens that block or 0.",
        arcs.into_iter(),
    );
    if let Some(scope) = scope.as_ref().filter(|scope| !scope.weights.is_empty()) {
        let weights = scope.weights.iter().map(|&weight| signed(weight));
        out += &table("weight", "What a token adds to an invariant, and what it takes.", weights);
    }
    if let bytes @ [_, ..] = &blob::recovery(net)[..] {
        let about = "A bit for each transition, set for a step of recovery.";
        out += &list("recovery", about, bytes.iter().map(|&byte| byte.into()));
    }
    out
}

/// The effects are numbered on from the last choice.
fn choices(tables: &Tables) -> String {
    let Some(Choices { choices, effects }) = &tables.choices else { return String::new() };
    let (count, blocked) = (choices.len() as u32, effects.len() as u32);
    let row = |choice: &Choice| match *choice {
        Choice::Effect(effect) => [count + effect, count + effect, 0, 0],
        Choice::Test { place, threshold, next } => {
            let [below, above] = next.map(|next| next.unwrap_or(count + blocked));
            [below, above, place.index() as u32, threshold]
        }
    };
    let about =
        "Targets for fewer tokens than a threshold and for the rest, a place, and the threshold.";
    format!(
        "#define @NAME@_PRIVATE_CHOICES {count}u\n#define @NAME@_PRIVATE_EFFECTS {}u\n\n{}",
        blocked + 1,
        table("choice", about, choices.iter().map(row))
    )
}

fn tests(tables: &Tables) -> String {
    let Program { roots, guards, tests, due, .. } = &tables.program;
    let count = tests.len() as u32;
    let target = |&target: &u16| match target {
        NO_GUARD => count + 3,
        FIRST_VERDICT.. => count + u32::from(target - FIRST_VERDICT),
        _ => target.into(),
    };
    let test = |[a, b, c, place]: &[u16; 4]| match *place {
        COMPARISON => [target(a), target(b), (*c).into(), tables.net.places().len() as u32],
        place => [target(a), target(b), target(c), place.into()],
    };
    let mut out = format!(
        "/* The targets after the last test are false, true and unknown. */\n\
         #define @NAME@_PRIVATE_TESTS {count}u\n\n"
    );
    out += &list("root", "The first test of each property.", roots.iter().map(target));
    out += &table(
        "test",
        "Targets for 0, 1 and more tokens, and a place.\n \
         * Or targets for no and yes, a cut, and the number of places.",
        tests.iter().map(test),
    );
    if !guards.is_empty() {
        out += &format!("#define @NAME@_PRIVATE_GUARDS {}u\n", guards.len());
        out += &format!("#define @NAME@_PRIVATE_NO_GUARD {}u\n\n", target(&NO_GUARD));
        let about = "For each property and transition, the first test of its guard.";
        out += &list("guard", about, guards.iter().map(target));
    }
    if tables.net.has_deadlines() {
        out += &format!("#define @NAME@_PRIVATE_DUE {}u\n\n", due.len());
        let about = "A property, a transition, and the first test of whether that is due.";
        let row = |[property, step, start]: &[u16; 3]| {
            [(*property).into(), (*step).into(), target(start)]
        };
        out += &table("due", about, due.iter().map(row));
    }
    out
}

fn cuts(Program { cuts, sums, terms, lists, .. }: &Program) -> String {
    let mut out = String::new();
    if !cuts.is_empty() {
        let cuts = cuts.iter().map(|cut| match *cut {
            Comparison::Place { place, threshold } => [0, place, threshold],
            Comparison::Sum { sum, threshold } => [1, sum as u32, threshold],
            Comparison::AllMarked(ref list) => [2, list.start as u32, list.end as u32],
        });
        let about =
            "0, a place and a threshold; 1, a sum and a threshold; or 2 and a part of the list.";
        out += &table("cut", about, cuts);
    }
    if !sums.is_empty() {
        let sums = sums.iter().map(|sum| {
            let (high, low) = ((sum.constant >> 32) as u32, sum.constant as u32);
            [sum.terms.start as u32, sum.terms.end as u32, sum.modulus, high, low]
        });
        out += &table("sum", "A part of the terms, a divisor or 0, and a constant's halves.", sums);
        let terms = terms.iter().map(|&(place, weight)| {
            let [plus, minus] = signed(weight);
            [place, plus, minus]
        });
        out += &table("term", "A place, what a token adds to the sum, and what it takes.", terms);
    }
    if !lists.is_empty() {
        out += &list("listed", "Places that a cut asks to be all marked.", lists.iter().copied());
    }
    out
}

/// The names are numbers, as a string would need escapes, and may be too long for a compiler.
fn names(tables: &Tables) -> String {
    let mut out = String::new();
    for group in tables.groups() {
        let (mut starts, mut bytes) = (vec![0], Vec::new());
        for name in group.names {
            bytes.extend(name.bytes().chain([0]).map(u32::from));
            starts.push(bytes.len() as u32);
        }
        // A bit of the past has the empty name that ends the table.
        let bits = if group.one == "place" { tables.net.bits().len() } else { 0 };
        starts.extend(std::iter::repeat_n(bytes.len() as u32, bits));
        let (one, many) = (group.one, group.many.to_ascii_uppercase());
        let about = format!("Where the name of each {one} starts.");
        out += &list(&format!("{one}_text"), &about, starts.into_iter());
        out += &format!(
            "/* The name of a {one} in UTF-8, or \"\" if there is no such {one}.\n \
             * On AVR it is in flash, for functions such as `puts_P`. */\n\
             @NAME@_FUNCTION const char *@name@_{one}_name(unsigned {one})\n{{\n{}    \
             uint32_t at = @name@_private_below({one}, @NAME@_{many}) ? {one} : @NAME@_{many};\n    \
             return (const char *)&table[@name@_private_{one}_text(at)];\n}}\n\n",
            array(8, "[]", bytes.iter().chain(&[0]).map(|byte| format!("{byte}u")), PER_LINE),
        );
    }
    out
}

fn list(name: &str, about: &str, values: impl Iterator<Item = u32>) -> String {
    let values: Vec<u32> = values.chain([0]).collect();
    let bits = bits(&values);
    let array = array(bits, "[]", values.iter().map(|value| format!("{value}u")), PER_LINE);
    reader(name, about, "uint32_t at", &array, &format!("@name@_private_read{bits}(&table[at])"))
}

pub(super) fn table<const N: usize>(
    name: &str,
    about: &str,
    rows: impl Iterator<Item = [u32; N]>,
) -> String {
    let rows: Vec<_> = rows.chain([[0; N]]).collect();
    let bits = bits(rows.as_flattened());
    let entry = |row: &[u32; N]| format!("{{{}}}", row.map(|value| format!("{value}u")).join(", "));
    let array = array(bits, &format!("[][{N}]"), rows.iter().map(entry), PER_LINE / N);
    let value = format!("@name@_private_read{bits}(&table[row][column])");
    reader(name, about, "uint32_t row, uint32_t column", &array, &value)
}

fn bits(values: &[u32]) -> u32 {
    match values.iter().max() {
        None | Some(..=0xff) => 8,
        Some(..=0xffff) => 16,
        Some(_) => 32,
    }
}

fn reader(name: &str, about: &str, parameters: &str, array: &str, value: &str) -> String {
    format!(
        "/* {about} */\n@NAME@_PRIVATE_INLINE uint32_t @name@_private_{name}({parameters})\n\
         {{\n{array}    return {value};\n}}\n\n"
    )
}

fn array(bits: u32, shape: &str, entries: impl Iterator<Item = String>, per_line: usize) -> String {
    let entries: Vec<String> = entries.collect();
    let lines: Vec<String> = entries.chunks(per_line).map(|line| line.join(", ")).collect();
    format!(
        "    static const uint{bits}_t table{shape} @NAME@_PRIVATE_FLASH = {{\n        {}\n    }};\n",
        lines.join(",\n        ")
    )
}
