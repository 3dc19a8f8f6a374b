//! Users' names as identifiers and comments that are valid in Rust, C and C++.

use std::collections::{HashMap, HashSet};

use super::indices::Indexed;

/// A property's name may be its whole formula.
const MOST_CHARACTERS: usize = 200;

/// The places, the transitions or the properties of a monitor.
pub(super) struct Group<'a> {
    pub(super) one: &'static str,
    pub(super) many: &'static str,
    /// The type of their ids.
    pub(super) id: &'static str,
    pub(super) initial: char,
    pub(super) names: &'a [String],
    pub(super) indexed: &'a [Indexed],
}

impl Group<'_> {
    /// The identifier of each. A negative index keeps its sign.
    pub(super) fn constants(&self) -> Vec<String> {
        if self.indexed.is_empty() {
            return constants(self.names, self.initial);
        }
        let signed = |name: &String| name.replace("[-", "[minus ").replace(", -", ", minus ");
        constants(&Vec::from_iter(self.names.iter().map(signed)), self.initial)
    }
}

/// The runs of ASCII letters and digits, joined by single underscores: C++ reserves double ones.
fn words(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// The prefix of all that a C header defines. A name that C allows stays as it is.
pub(super) fn prefix(name: &str) -> String {
    let allowed = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let name = if allowed { name.to_owned() } else { words(name) };
    match name.chars().next() {
        None => "monitor".to_owned(),
        Some('0'..='9') => format!("monitor_{name}"),
        Some(_) => name,
    }
}

/// A distinct identifier for each name. They are in capitals, as no keyword is. `initial` goes
/// before one that would start with a digit.
pub(super) fn constants(names: &[String], initial: char) -> Vec<String> {
    let plain = |(index, name): (usize, &String)| {
        let words =
            words(&name.chars().take(MOST_CHARACTERS).collect::<String>()).to_ascii_uppercase();
        match words.chars().next() {
            None => format!("{initial}{index}"),
            Some('0'..='9') => format!("{initial}{words}"),
            Some(_) => words,
        }
    };
    let mut constants: Vec<String> = names.iter().enumerate().map(plain).collect();
    // A numbered copy never takes the identifier that is some name's own.
    let mut taken: HashSet<String> = constants.iter().cloned().collect();
    let mut copies = HashMap::<String, usize>::new();
    for constant in &mut constants {
        let copy = copies.entry(constant.clone()).or_default();
        *copy += 1;
        if *copy > 1 {
            while !taken.insert(format!("{constant}_{copy}")) {
                *copy += 1;
            }
            *constant = format!("{constant}_{copy}");
        }
    }
    constants
}

/// Text that stays inside a one-line comment, and inside Markdown's backticks.
pub(super) fn comment(text: &str) -> String {
    let (mut out, mut previous) = (String::new(), ' ');
    for c in text.chars().take(MOST_CHARACTERS) {
        // These pairs would end a C comment, start one, or start a trigraph.
        if matches!((previous, c), ('*' | '/', '/') | ('/', '*') | ('?', '?')) {
            out.push('\\');
        }
        if c.is_alphanumeric() || c == ' ' || (c.is_ascii_graphic() && c != '`') {
            out.push(c);
        } else {
            out.extend(c.escape_unicode());
        }
        previous = c;
    }
    if text.chars().nth(MOST_CHARACTERS).is_some() {
        out.push_str("...");
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn collisions_are_numbered_around_names_that_exist() {
        let names = ["a b", "a-b", "A_B_2", "a  b", "", "P4", "7up", "größe", "_"];
        let expected = ["A_B", "A_B_3", "A_B_2", "A_B_4", "P4", "P4_2", "P7UP", "GR_E", "P8"];
        assert_eq!(constants(&names.map(String::from), 'P'), expected);
    }

    #[test]
    fn a_prefix_is_an_identifier() {
        let prefixes = ["My_net", "my net*/", "4way", "*"].map(prefix);
        assert_eq!(prefixes, ["My_net", "my_net", "monitor_4way", "monitor"]);
    }
}
