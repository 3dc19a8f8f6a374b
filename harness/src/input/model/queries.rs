//! Reading and showing the formulas of a model.

use std::fmt;
use std::path::Path;

use svs_core::Formula;

use super::Model;
use crate::input::error::{Error, Result};
use crate::input::formulas::{
    self, Displayed, DisplayedQuery, NamedNet, Property, Query, Saved, SavedQueries,
};
use crate::input::source::Source;

impl Model {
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

    /// As [`parse_query`](Self::parse_query), with the text for an id.
    pub fn parse_property(&self, text: &str) -> Result<Property> {
        let property = formulas::parse(text, self.named()).map_err(|error| error.in_text(text))?;
        Ok(self.admit(property))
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
        Displayed::plain(self.assumptions.unapplied(formula), &self.names)
    }

    /// The cases of an answer, to be joined by ` || `. Unlike [`display`](Self::display), it says
    /// with `sum`, `all` and `any` what is alike for each value of a type.
    ///
    /// ```
    /// let model = svs::Model::parse("type Task = 0..3 \n place idle[Task] \n place free")?;
    /// let answer = model.parse_formula("idle[0] + idle[1] + idle[2] < free || free == 0")?;
    /// assert_eq!(model.display_cases(&answer), ["free > sum(i: Task) idle[i]", "free == 0"]);
    /// # Ok::<(), svs::Error>(())
    /// ```
    pub fn display_cases(&self, formula: &Formula) -> Vec<String> {
        Displayed::cases(self.assumptions.unapplied(formula), &self.names)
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
        Ok(properties.into_iter().map(|property| self.admit(property)).collect())
    }

    /// The property as the model means it.
    pub(crate) fn admit(&self, property: Property) -> Property {
        self.assumptions.apply(property)
    }

    fn named(&self) -> NamedNet<'_> {
        NamedNet { net: &self.net, names: &self.names }
    }
}
