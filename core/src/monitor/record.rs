//! The records of a blob. They are little-endian byte arrays, so any address will do.

use super::Tokens;
use crate::id::PlaceId;

pub(super) type PlaceRecord = [u8; 8];
pub(super) type EndRecord = [u8; 4];
pub(super) type ArcRecord = [u8; 14];
/// A target, or the number of a place.
pub(super) type NumberRecord = [u8; 2];
/// A [`Test`] or a [`Cut`].
pub(super) type TestRecord = [u8; 8];
/// A [`Test`] with one byte for each field.
pub(super) type ShortRecord = [u8; 4];
pub(super) type SumRecord = [u8; 14];
pub(super) type TermRecord = [u8; 6];
pub(super) type WeightRecord = [u8; 4];
pub(super) type ChoiceRecord = [u8; 14];
pub(super) type DueRecord = [u8; 6];

/// Where a walk ends: false, then true, then unknown. Every test has a smaller number.
pub(super) const FALSE: usize = 0xff00;
pub(super) const UNKNOWN: usize = FALSE + 2;
/// In place of a guard: the property itself has to be asked, after the firing.
pub(super) const NO_GUARD: usize = 0xffff;

/// The verdict that a walk ended in. False, true and unknown end in the bits 00, 01 and 10.
#[inline(always)]
pub(super) fn verdict(end: usize) -> Option<bool> {
    (end & 2 == 0).then_some(end & 1 == 1)
}

#[inline(always)]
pub(super) const fn number(record: &NumberRecord) -> usize {
    u16::from_le_bytes(*record) as usize
}

/// Reads the field of a record that starts at a constant offset.
macro_rules! field {
    ($type:ty, $record:expr, $at:expr) => {
        <$type>::from_le_bytes($crate::monitor::record::bytes_at($record, $at))
    };
}

/// One copy, and not one for each byte, so that the optimiser makes it one load.
#[inline(always)]
pub(super) const fn bytes_at<const SIZE: usize>(record: &[u8], at: usize) -> [u8; SIZE] {
    match record.split_at_checked(at) {
        Some((_, rest)) => match rest.first_chunk() {
            Some(bytes) => *bytes,
            None => [0; SIZE],
        },
        None => [0; SIZE],
    }
}

pub(super) use field;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) initial: u32,
    /// The capacity, or with a scope the most tokens within it. `u32::MAX` if there is no limit.
    pub(super) most: u32,
}

impl Place {
    pub(super) const fn of(record: &PlaceRecord) -> Self {
        Self { initial: field!(u32, record, 0), most: field!(u32, record, 4) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) place: usize,
    pub(super) takes: u32,
    pub(super) gives: u32,
    /// The most tokens with which it lets its transition fire.
    pub(super) most: u32,
}

impl Arc {
    #[inline(always)]
    pub(super) const fn of(record: &ArcRecord) -> Self {
        Self {
            place: field!(u16, record, 0) as usize,
            takes: field!(u32, record, 2),
            gives: field!(u32, record, 6),
            most: field!(u32, record, 10),
        }
    }

    #[inline(always)]
    pub(super) const fn id(self) -> PlaceId {
        PlaceId::new(self.place as u32)
    }

    /// Whether this count of tokens lets the transition fire.
    #[inline(always)]
    pub(super) const fn allows(self, tokens: u32) -> bool {
        self.takes <= tokens && tokens <= self.most
    }

    /// The count after a firing, from one that the arc allows. `None` if it overflows.
    #[inline(always)]
    pub(super) fn after<T: TryFrom<u32>>(self, tokens: u32) -> Option<T> {
        tokens.wrapping_sub(self.takes).checked_add(self.gives)?.try_into().ok()
    }

    /// Takes back what it has moved.
    #[inline(always)]
    pub(super) fn undo(self, marking: &mut [impl Tokens]) {
        if let Some(tokens) = marking.get_mut(self.place) {
            let before = (*tokens).into().wrapping_sub(self.gives).wrapping_add(self.takes);
            *tokens = before.try_into().unwrap_or(*tokens);
        }
    }
}

/// Whether a place holds at least a threshold, with the next choice for each answer; or else, at
/// the end of a walk, some arcs.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) place: usize,
    pub(super) threshold: u32,
    /// The next choices for no and for yes; or the first arc, and the one after the last.
    pub(super) targets: [u32; 2],
}

impl Choice {
    /// The place of a choice that names arcs. No net has it.
    pub(super) const ARCS: usize = 0xffff;
    /// In place of a next choice: the transition is not enabled.
    pub(super) const BLOCKED: u32 = u32::MAX;

    #[inline(always)]
    pub(super) const fn of(record: &ChoiceRecord) -> Self {
        Self {
            place: field!(u16, record, 0) as usize,
            threshold: field!(u32, record, 2),
            targets: [field!(u32, record, 6), field!(u32, record, 10)],
        }
    }
}

/// A step that is due for a property where it is enabled, and a walk ends in true.
#[derive(Clone, Copy)]
pub(super) struct Due<'a>(pub(super) &'a DueRecord);

impl Due<'_> {
    pub(super) const fn property(self) -> usize {
        field!(u16, self.0, 0) as usize
    }

    pub(super) const fn transition(self) -> u16 {
        field!(u16, self.0, 2)
    }

    pub(super) const fn start(self) -> usize {
        field!(u16, self.0, 4) as usize
    }
}

/// A question about one place, and a target for each answer, in a record of `SIZE` bytes.
///
/// Most tests ask whether the place holds 0, 1 or more tokens. That takes no threshold: the count
/// itself picks the target. The others are comparisons: they ask about a [`Cut`].
///
/// The methods are the evaluator's inner loop, and are inlined even in a build for size.
#[derive(Clone, Copy)]
pub(super) struct Test<'a, const SIZE: usize>(pub(super) &'a [u8; SIZE]);

impl<const SIZE: usize> Test<'_, SIZE> {
    const IS_SHORT: bool = SIZE == size_of::<ShortRecord>();
    /// The place of a comparison. No net with such tests has it.
    pub(super) const COMPARISON: usize = if Self::IS_SHORT { 0xff } else { 0xffff };
    /// The target that stands for false. True and unknown follow it.
    pub(super) const FALSE: usize = if Self::IS_SHORT { 0xfc } else { FALSE };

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
        if Self::IS_SHORT {
            self.0[index] as usize
        } else {
            u16::from_le_bytes([self.0[2 * index], self.0[2 * index + 1]]) as usize
        }
    }
}

/// The question of a comparison.
#[derive(Clone, Copy)]
pub(super) struct Cut<'a>(pub(super) &'a TestRecord);

/// What a [`Cut`] asks about. Version 1 has only places.
pub(super) enum Operand {
    /// Does this place hold at least the threshold?
    Place(usize),
    /// Is this sum at least the threshold?
    Sum(usize),
    /// Is each place marked that the cut's [list](Cut::list) names?
    AllMarked,
}

impl Cut<'_> {
    #[inline(always)]
    pub(super) const fn threshold(self) -> u32 {
        field!(u32, self.0, 0)
    }

    /// The place, if that is its operand, and else a number that no place has.
    #[inline(always)]
    pub(super) const fn place(self) -> usize {
        field!(u32, self.0, 4) as usize
    }

    #[inline(always)]
    pub(super) const fn operand(self) -> Operand {
        match field!(u16, self.0, 6) {
            0 => Operand::Place(field!(u16, self.0, 4) as usize),
            1 => Operand::Sum(field!(u16, self.0, 4) as usize),
            _ => Operand::AllMarked,
        }
    }

    /// Where its part of the blob's list of places starts and ends, if it asks about one.
    #[inline(always)]
    pub(super) const fn list(self) -> (usize, usize) {
        (field!(u16, self.0, 0) as usize, field!(u16, self.0, 2) as usize)
    }
}

/// A constant plus some [`Term`]s, or the remainder of that.
#[derive(Clone, Copy)]
pub(super) struct Sum<'a>(pub(super) &'a SumRecord);

impl Sum<'_> {
    pub(super) const fn terms(self) -> core::ops::Range<usize> {
        field!(u16, self.0, 0) as usize..field!(u16, self.0, 2) as usize
    }

    /// 0 if no remainder is taken.
    pub(super) const fn modulus(self) -> u32 {
        field!(u16, self.0, 4) as u32
    }

    pub(super) const fn constant(self) -> i64 {
        field!(i64, self.0, 6)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Term<'a>(pub(super) &'a TermRecord);

impl Term<'_> {
    pub(super) const fn place(self) -> usize {
        field!(u16, self.0, 0) as usize
    }

    pub(super) const fn weight(self) -> i32 {
        field!(i32, self.0, 2)
    }
}
