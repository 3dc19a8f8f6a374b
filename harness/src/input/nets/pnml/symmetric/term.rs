//! The tree inside a `<structure>`. It is kept until the file ends, where declarations may stand.

use crate::input::error::{Error, ErrorKind, Result};
use crate::input::room::Room;
use crate::input::xml::{Element, Xml};

/// Operators inside one another. Whatever walks a term recurses this deep.
pub const TERM_DEPTH: usize = 100;

/// What a term takes, with what is made of it.
const TERM_BYTES: usize = 4 * size_of::<Term>();

/// An operator, a sort or a declaration, without the `<subterm>` around each operand.
#[derive(Clone)]
pub struct Term<'a> {
    pub element: Element<'a>,
    pub operands: Vec<Term<'a>>,
    height: usize,
}

impl<'a> Term<'a> {
    pub fn new(element: Element<'a>, room: &mut Room) -> Result<Self> {
        room.take(TERM_BYTES).map(|()| Self { element, operands: Vec::new(), height: 1 })
    }

    /// The one term in a `<structure>` that has just started, or `None` if it is empty.
    pub fn read(
        xml: &mut Xml<'a>,
        structure: Element<'a>,
        room: &mut Room,
    ) -> Result<Option<Self>> {
        let (mut around, mut open) = (Vec::new(), Self::new(structure, room)?);
        loop {
            match xml.child(open.element)? {
                Some(child) if matches!(child.name, "toolspecific" | "graphics") => {}
                Some(child) => around.push(std::mem::replace(&mut open, Self::new(child, room)?)),
                None => match around.pop() {
                    Some(parent) => {
                        let done = std::mem::replace(&mut open, parent);
                        open.adopt(done)?;
                    }
                    None if open.operands.is_empty() => return Ok(None),
                    None => return open.into_only().map(Some),
                },
            }
        }
    }

    /// Adds an operand. Editors write a long sum as pairs inside pairs, which is flattened here.
    pub fn adopt(&mut self, operand: Self) -> Result<()> {
        let mut operand = if operand.name() == "subterm" { operand.into_only()? } else { operand };
        let is_flat = operand.name() == self.name()
            && match self.name() {
                "add" | "and" | "or" => true,
                "subtract" => self.operands.is_empty(),
                _ => false,
            };
        let adds_a_level = !is_flat && self.name() != "subterm";
        self.height = self.height.max(operand.height + usize::from(adds_a_level));
        if !is_flat {
            self.operands.push(operand);
        } else if self.operands.is_empty() {
            self.operands = operand.operands;
        } else {
            self.operands.append(&mut operand.operands);
        }
        if self.height > TERM_DEPTH { Err(self.too_deep()) } else { Ok(()) }
    }

    pub fn too_deep(&self) -> Error {
        let message = format!("{} is nested deeper than the limit of {TERM_DEPTH}", self.element);
        Error::new(ErrorKind::Limit, message).at(self.element.offset)
    }

    pub fn name(&self) -> &'a str {
        self.element.name
    }

    /// The operands, which must be just so many.
    pub fn exactly<const N: usize>(&self) -> Result<&[Self; N]> {
        self.operands[..].try_into().map_err(|_| {
            let (noun, count) = (if N == 1 { "operand" } else { "operands" }, self.operands.len());
            self.element.invalid(&format!("takes {N} {noun}, and has {count}"))
        })
    }

    /// The operands, of which there must be one at least.
    pub fn several(&self) -> Result<&[Self]> {
        if self.operands.is_empty() {
            return Err(self.element.invalid("lacks an operand"));
        }
        Ok(&self.operands)
    }

    fn into_only(mut self) -> Result<Self> {
        self.exactly::<1>()?;
        Ok(self.operands.remove(0))
    }

    /// The refusal of a term that is not known, where `wanted` should stand.
    pub fn is_not(&self, wanted: &str) -> Error {
        Error::coloured(format!("{} is not {wanted} of symmetric nets", self.element))
            .at(self.element.offset)
    }

    /// An attribute that holds an integer.
    pub fn number(&self, key: &str) -> Result<i64> {
        let number = self.element.required(key)?.trim().parse();
        number.map_err(|_| self.element.invalid(&format!("needs an integer for `{key}`")))
    }
}
