//! Writing a model's plain net in another format.

mod identifiers;
mod pnml;
mod svs;

use crate::input::Model;

/// A format that [`Model::convert`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum NetFormat {
    /// A place/transition net in PNML. Capacities and inhibitor arcs are written as PIPE has them
    Pnml,
    /// PNML in which complementary places stand for capacities, and for inhibitor arcs on their places
    ComplementedPnml,
    /// svs's own text
    Svs,
}

/// The text of a net.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// What the file is to hold.
    pub text: String,
    /// What the text lacks, and what another tool may miss in it. Show these to the user.
    pub notes: Vec<String>,
}

impl Model {
    /// The plain net, which reads back with the same places and transitions in the same order.
    /// Complementary places come last.
    ///
    /// ```
    /// use svs::{Model, NetFormat};
    ///
    /// let model = Model::parse("pl p (6) \n tr halve p*2 -> q")?;
    /// let copy = Model::parse(&model.convert(NetFormat::Pnml).text)?;
    /// assert_eq!(copy.net(), model.net());
    /// # Ok::<(), svs::Error>(())
    /// ```
    pub fn convert(&self, format: NetFormat) -> Converted {
        let (text, mut notes) = match format {
            NetFormat::Svs => (svs::Text::new(self).to_string(), Vec::new()),
            _ => {
                let document = pnml::Document::new(self, format == NetFormat::ComplementedPnml);
                (document.to_string(), document.notes())
            }
        };
        let queries = self.saved_queries();
        if !(queries.properties.is_empty() && queries.notes.is_empty()) {
            notes.push("only the net is written, without the file's queries or fairness".into());
        }
        if !self.varied().is_empty() {
            notes.push(
                "the places that the file leaves open are written with their least counts".into(),
            );
        }
        if let Some(unfolding) = self.unfolding() {
            let mut instances = unfolding.transitions.iter().flat_map(|node| node.members());
            if let Some(split) = instances.find(|instance| instance.plain().len() > 1) {
                notes.push(format!(
                    "a transition with a reset or a priority may become several numbered ones, as \
                     {} does; it is enabled when one of them is",
                    Self::quote(&split.id())
                ));
            }
            if unfolding.needs_its_marking {
                notes.push("the net is right only for its initial marking".into());
            }
        }
        Converted { text, notes }
    }
}
