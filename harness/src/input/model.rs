//! A net as it was read from a file.

use std::path::{Path, PathBuf};

use svs_core::{Formula, Net, PlaceId, TransitionId};

use super::error::Result;
use super::formulas::{self, Property};
use super::names::{Labels, Names};
use super::nets::{self, ReadOptions, Reading};
use super::source::Source;

/// A net with what its file says besides: the names of its nodes, and what was ignored.
///
/// The names in the [`Net`] are the file's ids.
///
/// ```
/// use svs::Model;
///
/// let model = Model::parse("tr halve p*2 -> q \n pl p (6)")?;
/// let formula = model.parse_formula("EF q >= 3")?;
/// let solution = svs_core::solve(model.net(), &formula, &svs_core::Budget::unlimited());
/// assert_eq!(solution.verdict(model.net().initial_marking()), Some(true));
/// # Ok::<(), svs::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    net: Net,
    names: Names,
    name: String,
    notes: Vec<String>,
    /// The folder or archive that holds the net.
    home: PathBuf,
}

impl Model {
    /// Reads PNML, TAPAAL's `.tapn`, Tina's `.net` or LoLA's `.lola`, told apart by content. A
    /// contest folder or `.tgz` stands for its `model.pnml`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// As [`read`](Self::read), with options.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let source = Source::open(path.as_ref(), Some("model.pnml"))?;
        Ok(Self::new(source.parse(|text| nets::read(text, options))?, source.home()))
    }

    /// Reads a net from text, in any format that [`read`](Self::read) knows.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let reading = nets::read(text, &ReadOptions::default()).map_err(|e| e.in_text(text))?;
        Ok(Self::new(reading, Path::new(".")))
    }

    fn new(Reading { net, names, name, notes }: Reading, home: &Path) -> Self {
        Self { net, names, name, notes, home: home.to_owned() }
    }

    /// The net.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// What the file calls the net. It may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the file holds and the net does not, such as rates. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The place with this id, or else with this name.
    pub fn place(&self, id_or_name: &str) -> Result<PlaceId> {
        self.names.place(id_or_name)
    }

    /// The transition with this id, or else with this name.
    pub fn transition(&self, id_or_name: &str) -> Result<TransitionId> {
        self.names.transition(id_or_name)
    }

    /// What to call a place for a person: its name if that is unambiguous, or else its id.
    pub fn place_name(&self, place: PlaceId) -> &str {
        self.names.places.display(place.index())
    }

    /// What to call a transition for a person: its name if that is unambiguous, or else its id.
    pub fn transition_name(&self, transition: TransitionId) -> &str {
        self.names.transitions.display(transition.index())
    }

    /// An id or a name as a formula spells it: in double quotes, unless it is a plain word.
    pub fn quote(name: &str) -> std::borrow::Cow<'_, str> {
        formulas::quote(name)
    }

    /// Replaces the initial tokens and the capacities of the places given. Both change at once,
    /// since each may be valid only with the other. After an error the model is as it was.
    pub fn change(
        &mut self,
        tokens: &[(PlaceId, u32)],
        capacities: &[(PlaceId, u32)],
    ) -> Result<()> {
        let mut builder = self.net.to_builder();
        for &(place, count) in tokens {
            builder.tokens(place, count);
        }
        for &(place, capacity) in capacities {
            builder.capacity(place, capacity);
        }
        self.net = builder.build().map_err(|error| nets::explain(error, &self.names))?;
        Ok(())
    }

    /// Sorts the places by [`place_name`](Self::place_name), as strings. This renumbers them, so
    /// do it before looking up places or reading formulas.
    pub fn sort_places_by_name(&mut self) {
        let mut order: Vec<PlaceId> = self.net.places().collect();
        order.sort_by_cached_key(|&place| self.place_name(place));
        let (old, mut builder) = (&self.net, Net::builder());
        let mut renumbered = order.clone();
        for &place in &order {
            let new = builder.place(old.place_name(place), old.initial_marking()[place.index()]);
            if let Some(capacity) = old.capacity(place) {
                builder.capacity(new, capacity);
            }
            renumbered[place.index()] = new;
        }
        for transition in old.transitions() {
            let mut copy = builder.transition(old.transition_name(transition));
            for arc in old.arcs(transition) {
                let place = renumbered[arc.place.index()];
                copy = copy.takes(place, arc.takes).gives(place, arc.gives);
                if let Some(weight) = arc.inhibitor {
                    copy = copy.inhibited_by(place, weight);
                }
            }
        }
        self.net = builder.build().expect("the order of places makes no net invalid");
        let labels = order.iter().map(|place| self.names.places.get(place.index()).clone());
        self.names.places = Labels::new("place", labels.collect());
    }

    /// Reads a typed formula, such as `AG (p + q <= 1)`.
    pub fn parse_formula(&self, text: &str) -> Result<Formula> {
        formulas::parse(text, &self.names).map_err(|error| error.in_text(text))
    }

    /// Reads a properties file: the contest's XML, or one optionally named formula a line.
    pub fn read_properties(&self, path: impl AsRef<Path>) -> Result<Vec<Property>> {
        Source::open(path.as_ref(), None)?.parse(|text| formulas::read(text, &self.names))
    }

    /// Reads the properties of a contest examination, such as `CTLFireability`, from the XML file
    /// of that name in the net's folder or archive.
    pub fn read_examination(&self, examination: &str) -> Result<Vec<Property>> {
        let source = Source::open(&self.home, Some(&format!("{examination}.xml")))?;
        source.parse(|text| formulas::read(text, &self.names))
    }
}
