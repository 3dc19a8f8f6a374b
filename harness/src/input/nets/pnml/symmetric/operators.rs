//! The operators that a file defines. Each use is replaced by the definition.

use std::borrow::Cow;

use super::declarations::Table;
use super::term::{TERM_DEPTH, Term};
use crate::input::error::{Error, ErrorKind, Result};
use crate::input::room::Room;

/// Terms that the uses of operators in one file may stand for. A short text can stand for many.
const SPELT_OUT_TERMS: usize = 2_000_000;

pub struct Expansion<'e, 't, 'a> {
    pub operators: &'e Table<'a, &'t Term<'a>>,
    pub room: &'e mut Room,
    pub terms: usize,
}

impl<'a> Expansion<'_, '_, 'a> {
    pub fn apply(&mut self, term: &mut Term<'a>) -> Result<()> {
        if !self.operators.is_empty() {
            *term = self.copy(term, &[], 0)?;
        }
        Ok(())
    }

    /// `arguments` are by the id of their parameter, and use no operator themselves.
    fn copy(
        &mut self,
        term: &Term<'a>,
        arguments: &[(Cow<'a, str>, Term<'a>)],
        depth: usize,
    ) -> Result<Term<'a>> {
        self.terms += 1;
        if depth > TERM_DEPTH {
            return Err(term.too_deep());
        } else if self.terms > SPELT_OUT_TERMS {
            let message = format!("the operators stand for more than {SPELT_OUT_TERMS} terms");
            return Err(Error::new(ErrorKind::Limit, message).at(term.element.offset));
        }
        if term.name() == "variable" {
            let id = term.element.required("refvariable")?;
            if let Some((_, argument)) = arguments.iter().find(|argument| argument.0 == id) {
                return self.copy(argument, &[], depth + 1);
            }
        }
        let operands = term.operands.iter().map(|operand| self.copy(operand, arguments, depth + 1));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        if term.name() == "useroperator"
            && let Some(&operator) = self.operators.get(&term.element.required("declaration")?)
        {
            let (parameters, definition) = parts(operator)?;
            if parameters.len() != operands.len() {
                let counts =
                    format!("takes {} operands, and has {}", parameters.len(), operands.len());
                return Err(term.element.invalid(&counts));
            }
            let arguments = Vec::from_iter(parameters.into_iter().zip(operands));
            return self.copy(definition, &arguments, depth + 1);
        }
        let mut copy = Term::new(term.element, self.room)?;
        operands.into_iter().try_for_each(|operand| copy.adopt(operand)).map(|()| copy)
    }
}

/// The ids of the parameters of a `<namedoperator>`, and its definition.
fn parts<'t, 'a>(operator: &'t Term<'a>) -> Result<(Vec<Cow<'a, str>>, &'t Term<'a>)> {
    let (mut parameters, mut definition) = (Vec::new(), None);
    for part in &operator.operands {
        match part.name() {
            "parameter" => {
                for variable in &part.operands {
                    parameters.push(variable.element.required("id")?);
                }
            }
            "def" if definition.is_none() => definition = Some(&part.exactly::<1>()?[0]),
            _ => return Err(part.element.invalid("is not expected in <namedoperator>")),
        }
    }
    Ok((parameters, definition.ok_or_else(|| operator.element.invalid("has no <def>"))?))
}
