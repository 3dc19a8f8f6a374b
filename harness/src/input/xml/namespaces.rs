//! Which prefixes are declared, and which elements belong to another vocabulary.

use super::element::Element;
use super::malformed;
use crate::input::error::{Error, ErrorKind, Quoted, Result};

/// In force at once. Each use of a prefix searches them.
const MOST_BINDINGS: usize = 200;
/// The namespaces of the root and its children are the document's own, whatever they are called.
const OWN_DEPTH: usize = 2;

struct Binding<'a> {
    /// Empty for the default namespace.
    prefix: &'a str,
    uri: &'a str,
    depth: usize,
    /// Where the name of the element that declares it starts.
    owner: usize,
}

#[derive(Default)]
pub struct Namespaces<'a> {
    /// Those of elements that have ended are dropped only when the next is looked up.
    bindings: Vec<Binding<'a>>,
    own: [&'a str; OWN_DEPTH],
    has_inner_default: bool,
    /// The first use of a prefix that nothing declares.
    pub undeclared: Option<Error>,
}

impl<'a> Namespaces<'a> {
    /// Whether an element at this depth must be looked at even if it has and declares no prefix.
    #[inline]
    pub fn matter_at(&self, depth: usize) -> bool {
        self.has_inner_default || depth <= OWN_DEPTH
    }

    /// Takes in the element's declarations, and says whether it is foreign. `open` has the spans of
    /// the names of all open elements, its own too.
    #[cold]
    pub fn enter(
        &mut self,
        element: Element<'a>,
        prefix: &str,
        open: &[(usize, usize)],
    ) -> Result<bool> {
        let is_over =
            |old: &Binding<'_>| open.get(old.depth - 1).is_none_or(|name| name.0 != old.owner);
        while self.bindings.last().is_some_and(is_over) {
            self.bindings.pop();
        }
        let Element { offset, depth, .. } = element;
        for (name, uri) in element.raw_attributes() {
            let prefix = match name.split_once(':') {
                None if name == "xmlns" => "",
                Some(("xmlns", prefix)) if uri.is_empty() || prefix == "xmlns" => {
                    return Err(
                        malformed(format!("{} declares no namespace", Quoted(name))).at(offset)
                    );
                }
                Some(("xmlns", prefix)) => prefix,
                _ => continue,
            };
            if self.bindings.len() == MOST_BINDINGS {
                let message = format!("more than {MOST_BINDINGS} namespaces are declared");
                return Err(Error::new(ErrorKind::Limit, message).at(offset));
            }
            self.has_inner_default |= prefix.is_empty() && depth > OWN_DEPTH;
            self.bindings.push(Binding { prefix, uri, depth, owner: offset + 1 });
        }
        for (prefix, _) in element.raw_attributes().filter_map(|(name, _)| name.split_once(':')) {
            if prefix != "xmlns" {
                self.resolve(prefix, offset);
            }
        }
        let uri = self.resolve(prefix, offset);
        if let Some(own) = self.own.get_mut(depth - 1) {
            *own = uri;
        }
        // Editors mix several versions of PNML's namespace.
        Ok(!(uri.is_empty() || self.own.contains(&uri) || uri.to_lowercase().contains("pnml")))
    }

    fn resolve(&mut self, prefix: &str, offset: usize) -> &'a str {
        match self.bindings.iter().rfind(|binding| binding.prefix == prefix) {
            Some(binding) => return binding.uri,
            None if matches!(prefix, "" | "xml") || self.undeclared.is_some() => {}
            None => {
                let cause = format!("no `xmlns` declares the prefix {}", Quoted(prefix));
                self.undeclared = Some(malformed(cause).at(offset));
            }
        }
        ""
    }
}
