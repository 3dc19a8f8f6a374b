//! The records of a blob. They are little-endian byte arrays, so any address will do.

pub(super) type PlaceRecord = [u8; 8];
pub(super) type EndRecord = [u8; 4];
pub(super) type ArcRecord = [u8; 14];
pub(super) type RootRecord = [u8; 2];
/// A [`Test`] or a [`Cut`].
pub(super) type TestRecord = [u8; 8];

/// Where a walk ends: false, then true, then unknown. Every test has a smaller number.
pub(super) const FALSE: u16 = 0xff00;
pub(super) const UNKNOWN: u16 = 0xff02;

/// Reads the field of a record that starts at a constant offset.
macro_rules! field {
    (u16, $record:expr, $at:expr) => {
        u16::from_le_bytes([$record[$at], $record[$at + 1]])
    };
    (u32, $record:expr, $at:expr) => {
        u32::from_le_bytes([$record[$at], $record[$at + 1], $record[$at + 2], $record[$at + 3]])
    };
}

pub(super) use field;

#[derive(Clone, Copy)]
pub(super) struct Place<'a>(pub(super) &'a PlaceRecord);

impl Place<'_> {
    pub(super) const fn initial(self) -> u32 {
        field!(u32, self.0, 0)
    }

    /// `u32::MAX` for an unbounded place.
    pub(super) const fn capacity(self) -> u32 {
        field!(u32, self.0, 4)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arc<'a>(pub(super) &'a ArcRecord);

impl Arc<'_> {
    pub(super) const fn place(self) -> usize {
        field!(u16, self.0, 0) as usize
    }

    /// Whether this count of tokens lets the transition fire.
    pub(super) const fn allows(self, tokens: u32) -> bool {
        field!(u32, self.0, 2) <= tokens && tokens <= field!(u32, self.0, 10)
    }

    /// The count after a firing, from one that the arc allows. `None` if it overflows.
    pub(super) const fn after(self, tokens: u32) -> Option<u32> {
        tokens.wrapping_sub(field!(u32, self.0, 2)).checked_add(field!(u32, self.0, 6))
    }
}

/// A question about one place, and a target for each answer.
///
/// Most tests ask whether the place holds 0, 1 or more tokens. That takes no threshold: the count
/// itself picks the target. The others are comparisons: they ask about a [`Cut`].
///
/// The methods are the evaluator's inner loop, and are inlined even in a build for size.
#[derive(Clone, Copy)]
pub(super) struct Test<'a>(pub(super) &'a TestRecord);

impl Test<'_> {
    /// The place of a comparison. No net has it.
    pub(super) const COMPARISON: usize = 0xffff;

    #[inline(always)]
    pub(super) const fn place(self) -> usize {
        self.field(3)
    }

    /// The next test or the verdict, for so many tokens in the place.
    #[inline(always)]
    pub(super) const fn target(self, tokens: u32) -> usize {
        self.field(if tokens < 2 { tokens as usize } else { 2 })
    }

    /// The number of a comparison's cut. It stands where a third target would.
    #[inline(always)]
    pub(super) const fn cut(self) -> usize {
        self.field(2)
    }

    pub(super) const fn targets(self) -> [usize; 3] {
        let last = if self.place() == Self::COMPARISON { 1 } else { 2 };
        [self.field(0), self.field(1), self.field(last)]
    }

    #[inline(always)]
    const fn field(self, index: usize) -> usize {
        field!(u16, self.0, 2 * index) as usize
    }
}

/// The question "does this place hold at least so many tokens?".
#[derive(Clone, Copy)]
pub(super) struct Cut<'a>(pub(super) &'a TestRecord);

impl Cut<'_> {
    #[inline(always)]
    pub(super) const fn threshold(self) -> u32 {
        field!(u32, self.0, 0)
    }

    #[inline(always)]
    pub(super) const fn place(self) -> usize {
        field!(u32, self.0, 4) as usize
    }
}
