//! Searches over the few bytes between one sign of XML and the next. `memchr` is made for long
//! stretches, and takes longer to start than these take to finish.

/// Whether each byte is one of `members`.
pub const fn table(members: &[u8]) -> [bool; 256] {
    let (mut table, mut at) = ([false; 256], 0);
    while at < members.len() {
        table[members[at] as usize] = true;
        at += 1;
    }
    table
}

/// The first position from `at` on that holds no white space.
#[inline]
pub fn skip_space(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at).is_some_and(u8::is_ascii_whitespace) {
        at += 1;
    }
    at
}

/// The first position from `at` on that holds one of `wanted`.
#[inline]
pub fn find_any<const N: usize>(bytes: &[u8], mut at: usize, wanted: [u8; N]) -> Option<usize> {
    while let Some(word) = word_at(bytes, at) {
        let hits = wanted.iter().fold(0, |hits, &byte| hits | marks(word, byte));
        if hits != 0 {
            return Some(at + first_marked(hits));
        }
        at += 8;
    }
    bytes.get(at..)?.iter().position(|byte| wanted.contains(byte)).map(|ahead| at + ahead)
}

/// The first position of a `"`, or of a byte that a plain value does not hold: `<`, or any up to `&`
/// but the space. It gives up on the last few bytes.
#[inline]
pub fn plain_value_end(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let mut at = 0;
    loop {
        let word = word_at(bytes, at)?;
        // A borrow can mark a byte wrongly only after one that is marked rightly.
        let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
        let hits = (below(word, b'\'') | below(word ^ (ONES * u64::from(b'<')), 1)) & (ONES << 7);
        if hits == 0 {
            at += 8;
        } else if bytes[at + first_marked(hits)] == b' ' {
            at += first_marked(hits) + 1;
        } else {
            return Some(at + first_marked(hits));
        }
    }
}

/// Eight bytes, to be looked at all at once. The first is the lowest.
#[inline]
fn word_at(bytes: &[u8], at: usize) -> Option<u64> {
    bytes.get(at..)?.first_chunk().copied().map(u64::from_le_bytes)
}

/// The top bit of each byte of `word` that equals `byte`.
#[inline]
fn marks(word: u64, byte: u8) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let difference = word ^ u64::from_le_bytes([byte; 8]);
    // The sum carries into a byte's top bit if any of its low bits is set, and never beyond.
    !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS)
}

#[inline]
fn first_marked(marks: u64) -> usize {
    marks.trailing_zeros() as usize / 8
}
