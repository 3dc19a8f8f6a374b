//! A net as it was read from a file.

mod changes;
mod queries;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use svs_core::{Formula, Net, PlaceId, TransitionId};

use super::error::Result;
use super::formulas::{self, Assumptions, Saved};
use super::names::Names;
use super::nets::{self, ReadOptions, Reading};
use super::patterns;
use super::range::Range;
use super::source::Source;
use crate::outline::Outline;
use crate::unfold::Unfolding;

/// A net with what its file says besides: the names of its nodes, its queries, and what was ignored.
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
    /// The places whose initial tokens the file leaves open.
    varied: Vec<Range>,
    saved: Saved,
    unfolding: Option<Unfolding>,
    assumptions: Assumptions,
    /// The folder or archive that holds the net.
    home: PathBuf,
}

impl Model {
    /// Reads a `.svs` model, PNML, GreatSPN's `.PNPRO`, TAPAAL's `.tapn`, Tina's `.net` or `.ndr`,
    /// LoLA's `.lola` or mist's `.spec`, told apart by content. A contest folder or `.tgz` stands for
    /// its `model.pnml`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// As [`read`](Self::read), with options.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        options.limit().on(|| {
            let source = Source::open(path.as_ref(), Some("model.pnml"))?;
            Ok(Self::new(source.parse(|text| nets::read(text, options))?, source.home()))
        })
    }

    /// Reads a net from text, in any format that [`read`](Self::read) knows.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let reading = nets::read(text, &ReadOptions::default()).map_err(|e| e.in_text(text))?;
        Ok(Self::new(reading, Path::new(".")))
    }

    pub(super) fn new(reading: Reading, home: &Path) -> Self {
        let Reading { net, names, name, notes, varied, saved, unfolding, assumptions, .. } =
            reading;
        Self {
            net,
            names,
            name,
            notes,
            varied,
            saved,
            unfolding,
            assumptions,
            home: home.to_owned(),
        }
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

    /// The place with this id, or else with this name. An element is named as in `holds[0, bus]`.
    pub fn place(&self, id_or_name: &str) -> Result<PlaceId> {
        self.names.place(id_or_name)
    }

    /// The transition with this id, or else with this name. One with a reset or a low priority may be
    /// split into [alternatives](Net::alternatives), of which this is the first.
    pub fn transition(&self, id_or_name: &str) -> Result<TransitionId> {
        self.names.transition(id_or_name)
    }

    /// What a transition does in all its [alternatives](Net::alternatives).
    pub fn outline(&self, transition: TransitionId) -> Outline {
        Outline::of(&self.net, self.net.alternatives(transition))
    }

    /// Whether some arcs of the net are there to enforce the file's priorities.
    pub fn has_priorities(&self) -> bool {
        self.unfolding.as_ref().is_some_and(|unfolding| unfolding.has_priorities)
    }

    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    /// How the net came from the file's model; `None` if the file holds the plain net itself.
    #[allow(dead_code)]
    pub(crate) fn unfolding(&self) -> Option<&Unfolding> {
        self.unfolding.as_ref()
    }

    /// The places that a list such as `lock,wait_*,"a,b"` names, in its order and each once. Outside
    /// double quotes, `*` stands for any text and `?` for one character. Each item must match.
    /// A place with indices stands for all its elements, and `holds[*, bus]` for some.
    pub fn places_matching(&self, list: &str) -> Result<Vec<PlaceId>> {
        let found = patterns::select(list, &self.names.places, &self.names.transitions)?;
        Ok(found.into_iter().map(PlaceId::new).collect())
    }

    /// As [`places_matching`](Self::places_matching), for transitions.
    pub fn transitions_matching(&self, list: &str) -> Result<Vec<TransitionId>> {
        let found = patterns::select(list, &self.names.transitions, &self.names.places)?;
        Ok(found.into_iter().map(TransitionId::new).collect())
    }

    /// The places and counts for [`change`](Self::change), from names. A pattern or a place with
    /// indices gives its count to each place that it stands for, and a later one overrides it. A
    /// place that is named by itself overrides them all, and may be named only once.
    pub fn counts<'a>(
        &self,
        named: impl IntoIterator<Item = (&'a str, u32)>,
    ) -> Result<Vec<(PlaceId, u32)>> {
        let found = patterns::counts(named, &self.names.places, &self.names.transitions)?;
        Ok(found.into_iter().map(|(place, count)| (PlaceId::new(place), count)).collect())
    }

    /// The places whose initial tokens the file leaves open, as a `.spec` may. In the net they hold
    /// their least values. With [`given`](Self::given) they make a [`Family`](svs_core::Family).
    pub fn varied(&self) -> Vec<PlaceId> {
        self.varied.iter().map(|range| range.id()).collect()
    }

    /// What the file demands of the [`varied`](Self::varied) places; `true` if nothing.
    pub fn given(&self) -> Formula {
        match Range::comparisons(&self.varied) {
            none if none.is_empty() => Formula::True,
            comparisons => formulas::join(Formula::And, comparisons),
        }
    }

    /// The [instances](Net::instances) that an event of this name in a log may stand for: the one with
    /// this id, or else all that share the name.
    pub fn instances_named(&self, name: &str) -> Result<Vec<TransitionId>> {
        let labels = &self.names.transitions;
        labels.find(name, &self.names.places).map(|only| vec![TransitionId::new(only)]).or_else(
            |error| {
                let is_first =
                    |&found: &TransitionId| self.net.alternatives(found).next() == Some(found);
                let all =
                    Vec::from_iter(labels.named(name).map(TransitionId::new).filter(is_first));
                if all.is_empty() { Err(error) } else { Ok(all) }
            },
        )
    }

    /// The instances that leave no event in a log: those that ProM and pm4py call invisible.
    pub fn silent(&self) -> Vec<TransitionId> {
        self.names.silent.iter().flat_map(|id| self.instances_named(id)).flatten().collect()
    }

    /// What to call a place for a person: its name if that is unambiguous, or else its id.
    pub fn place_name(&self, place: PlaceId) -> &str {
        self.names.places.display(place.index())
    }

    /// What to call a transition for a person: its name if that is unambiguous, or else its id.
    pub fn transition_name(&self, transition: TransitionId) -> &str {
        self.names.transitions.display(transition.index())
    }

    /// A place as a formula spells it, such as `holds[0, bus]` or `"two words"`.
    pub fn spell_place(&self, place: PlaceId) -> Cow<'_, str> {
        formulas::spelt(&self.names.places, place.index())
    }

    /// A transition as a formula spells it.
    pub fn spell_transition(&self, transition: TransitionId) -> Cow<'_, str> {
        formulas::spelt(&self.names.transitions, transition.index())
    }

    /// An id or a name as a formula spells it: in double quotes, unless it is a plain word.
    pub fn quote(name: &str) -> Cow<'_, str> {
        formulas::quote(name)
    }
}
