//! Why a model is not unfolded.

/// The file's reader turns it into an error at `offset`.
#[derive(Debug)]
pub struct Refusal {
    pub reason: Reason,
    pub message: String,
    pub offset: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Invalid,
    /// A reset or a transfer needs a bound that nothing gives.
    NoBound,
    /// The net is too large for the limits on size, time or memory.
    Limit,
}

pub type Result<T> = std::result::Result<T, Box<Refusal>>;

impl Refusal {
    #[cold]
    pub(super) fn new(reason: Reason, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { reason, message: message.into(), offset: 0 })
    }

    pub(super) fn invalid(message: impl Into<String>) -> Box<Self> {
        Self::new(Reason::Invalid, message)
    }

    /// Sets the offset, unless a more exact one is known.
    pub(super) fn at(mut self: Box<Self>, offset: usize) -> Box<Self> {
        if self.offset == 0 {
            self.offset = offset;
        }
        self
    }

    /// Says which place or transition was being unfolded.
    pub(super) fn about(mut self: Box<Self>, noun: &str, name: &str, offset: usize) -> Box<Self> {
        self.message = format!("{noun} `{name:.200}`: {}", self.message);
        self.at(offset)
    }
}

impl From<super::expr::Undefined> for Box<Refusal> {
    fn from(undefined: super::expr::Undefined) -> Self {
        Refusal::invalid(undefined.cause())
    }
}

/// A number of tokens, a weight or a capacity.
pub(super) fn count(number: impl Into<i128>, what: &str) -> Result<u32> {
    let number = number.into();
    u32::try_from(number).map_err(|_| {
        Refusal::invalid(format!("{what} is {number}, and must be from 0 to {}", u32::MAX))
    })
}
