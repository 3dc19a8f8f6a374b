//! A net as it was read from a file.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

use svs_core::{Formula, Net, PlaceId, TransitionId};

use super::error::{Error, Result};
use super::formulas::{
    self, Assumptions, Displayed, DisplayedQuery, NamedNet, Property, Query, Saved, SavedQueries,
};
use super::names::{Labels, Names};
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

    /// Replaces the initial tokens and the capacities of the places given. Both change at once,
    /// since each may be valid only with the other. A place that is given tokens is no
    /// longer [`varied`](Self::varied). After an error the model is as it was.
    pub fn change(
        &mut self,
        tokens: &[(PlaceId, u32)],
        capacities: &[(PlaceId, u32)],
    ) -> Result<()> {
        if let Some(unfolding) = &self.unfolding {
            nets::check_change(&self.net, unfolding, tokens, capacities)?;
        }
        let mut builder = self.net.to_builder();
        for &(place, count) in tokens {
            builder.tokens(place, count);
        }
        for &(place, capacity) in capacities {
            builder.capacity(place, capacity);
        }
        self.net = builder.build().map_err(|error| nets::explain(error, &self.names))?;
        self.varied.retain(|range| tokens.iter().all(|&(place, _)| place != range.id()));
        Ok(())
    }

    /// Makes these transitions uncontrollable, besides those that the file marks so.
    pub fn set_uncontrollable(&mut self, transitions: &[TransitionId]) -> Result<()> {
        let mut builder = self.net.to_builder();
        let alternatives = |t: &TransitionId| self.names.transitions.alternatives(t.index());
        let (own, foreign): (Vec<_>, Vec<_>) =
            transitions.iter().partition(|t| t.index() < self.net.transitions().len());
        let mut rows = Vec::from_iter(own.into_iter().map(alternatives));
        rows.dedup();
        for transition in
            rows.into_iter().flatten().map(TransitionId::new).chain(foreign.into_iter().copied())
        {
            builder.arcs(transition).uncontrollable();
        }
        let note = |net: &Net| nets::outranking_note(net, self.unfolding.as_ref()?);
        let outdated = note(&self.net);
        self.net = builder.build().map_err(|error| nets::explain(error, &self.names))?;
        self.notes.retain(|note| Some(note) != outdated.as_ref());
        self.notes.extend(note(&self.net));
        Ok(())
    }

    /// Assumes that no run starves one of these transitions: if it stays enabled, it fires. Each
    /// counts by itself, besides those that the file marks so. Do it before reading formulas.
    pub fn set_fair(&mut self, transitions: &[TransitionId]) {
        self.assume_fair(transitions, false);
    }

    /// As [`set_fair`](Self::set_fair), but each also fires if it is only enabled again and again.
    pub fn set_strongly_fair(&mut self, transitions: &[TransitionId]) {
        self.assume_fair(transitions, true);
    }

    fn assume_fair(&mut self, transitions: &[TransitionId], is_strong: bool) {
        for transition in transitions {
            self.assumptions
                .add_fair(self.names.transitions.alternatives(transition.index()), is_strong);
        }
    }

    /// Sorts the places by [`place_name`](Self::place_name), as strings. This renumbers them, so
    /// do it before looking up places or reading formulas.
    pub fn sort_places_by_name(&mut self) {
        let mut order: Vec<PlaceId> = self.net.places().collect();
        order.sort_by_cached_key(|&place| self.place_name(place));
        let mut renumbered = order.clone();
        self.net.places().zip(&order).for_each(|(new, old)| renumbered[old.index()] = new);
        for range in self.varied.iter_mut().chain(self.saved.ranges_mut()) {
            range.place = renumbered[range.place].index();
        }
        self.net = self.net.with_place_order(&order).expect("sorting keeps each place once");
        let labels = order.iter().map(|place| self.names.places.get(place.index()).clone());
        let mut labels = Labels::new("place", labels.collect());
        if let Some(unfolding) = &mut self.unfolding {
            unfolding.places.renumber(|place| renumbered[place as usize].index() as u32);
            labels = labels.unfolded_from(&unfolding.places);
        }
        self.names.places = labels;
    }

    /// Reads a typed formula, such as `AG (p + q <= 1)`.
    pub fn parse_formula(&self, text: &str) -> Result<Formula> {
        match self.parse_query(text)? {
            Query::Formula(formula) => Ok(formula),
            _ => Err(Error::invalid("this asks for a number, where a formula is needed")),
        }
    }

    /// Reads a typed formula, or an upper bound such as `max(p + q)`.
    pub fn parse_query(&self, text: &str) -> Result<Query> {
        self.parse_property(text).map(|property| property.query)
    }

    /// As [`parse_query`](Self::parse_query), with the text for an id. Prefer it for a question
    /// about a family: a property knows if it [cannot be one](Property::uses_initial_marking).
    pub fn parse_property(&self, text: &str) -> Result<Property> {
        let property = formulas::parse(text, self.named()).map_err(|error| error.in_text(text))?;
        self.admit(property)
    }

    /// A formula with this net's names. [`parse_formula`](Self::parse_formula) reads the text back
    /// to the same meaning. Displaying panics on an id that the net lacks.
    ///
    /// ```
    /// let model = svs::Model::parse("tr take tasks buffers -> busy")?;
    /// let formula = model.parse_formula("not (buffers - 2*tasks > 0) or tasks <= 0")?;
    /// assert_eq!(model.display(&formula).to_string(), "buffers <= 2*tasks || tasks == 0");
    /// # Ok::<(), svs::Error>(())
    /// ```
    pub fn display<'a>(&'a self, formula: &'a Formula) -> impl fmt::Display + 'a {
        Displayed { formula: self.assumptions.unapplied(formula), names: &self.names }
    }

    /// As [`display`](Self::display), for any query.
    pub fn display_query<'a>(&'a self, query: &'a Query) -> impl fmt::Display + 'a {
        let formula = if let Query::Formula(own) = query {
            Some(self.assumptions.unapplied(own))
        } else {
            None
        };
        DisplayedQuery { query, formula, names: &self.names }
    }

    /// The queries that came with the net: the properties of a `.svs`, those saved in a `.tapn`,
    /// the `FORMULA` of a `.lola`,
    /// or that no target of a `.spec` is reached.
    pub fn saved_queries(&self) -> SavedQueries {
        self.saved.parse(self.named(), |property| self.admit(property))
    }

    /// Whether the file is in our own format, whose properties may be meant for a monitor.
    pub(crate) fn has_own_properties(&self) -> bool {
        matches!(self.saved, Saved::Typed(_))
    }

    /// Reads a properties file: the contest's or TAPAAL's XML, one optionally named formula a line,
    /// or LoLA's formulas.
    pub fn read_properties(&self, path: impl AsRef<Path>) -> Result<Vec<Property>> {
        let path = path.as_ref();
        Source::open(path, None)?.parse(|text| self.properties(text, path))
    }

    /// Reads the properties of a contest examination, such as `CTLFireability`, from the XML file
    /// of that name in the net's folder or archive.
    pub fn read_examination(&self, examination: &str) -> Result<Vec<Property>> {
        let name = format!("{examination}.xml");
        let source = Source::open(&self.home, Some(&name))?;
        source.parse(|text| self.properties(text, Path::new(&name)))
    }

    fn properties(&self, text: &str, path: &Path) -> Result<Vec<Property>> {
        let properties = formulas::read(text, path, self.named())?;
        properties.into_iter().map(|property| self.admit(property)).collect()
    }

    /// The property as the model means it, unless its formula would not mean what the file says.
    pub(crate) fn admit(&self, property: Property) -> Result<Property> {
        if !self.varied.is_empty() {
            property.fit_for_family()?;
        }
        self.assumptions.apply(property)
    }

    fn named(&self) -> NamedNet<'_> {
        NamedNet { net: &self.net, names: &self.names }
    }
}
