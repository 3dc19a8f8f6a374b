//! How large an input may be. `docs/nets.md` and `docs/formulas.md` state these.

/// Bytes in one file, once it is unpacked.
pub const FILE_BYTES: u64 = 1 << 30;

/// Bytes of an archive that are unpacked in search of one file.
pub const ARCHIVE_BYTES: u64 = 4 << 30;

/// XML elements inside one another. A temporal operator takes up to three.
pub const XML_DEPTH: usize = 4_000;

/// Operators and brackets inside one another. Whatever walks a formula recurses this deep.
pub const FORMULA_DEPTH: usize = 1_000;

/// Words and signs in one typed formula.
pub const FORMULA_TOKENS: usize = 2_000_000;

/// Bytes that the formulas of one file may grow by as they are spelt out. `INITIAL`, `all` or
/// an indexed place is a short text that can stand for a huge formula.
pub const SPELT_OUT_BYTES: usize = 256 << 20;

/// Words and signs that the `sum`, `all` and `any` of one file read, over all their bindings.
pub const REPEATED_TOKENS: usize = 50_000_000;

/// Operators and brackets inside one another in an index, a weight or a guard.
pub const EXPRESSION_DEPTH: usize = 64;
