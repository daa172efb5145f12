//! The limits of a price file.

/// The limit of a file, and of what it unpacks to.
pub const MAX_BYTES: u64 = 1 << 30;

/// The limit of what must be held whole: an archive, JSON, and a workbook once it is unpacked.
pub const MAX_HELD_BYTES: u64 = 256 << 20;

/// The limit of a file's rows.
pub const MAX_ROWS: usize = 6_000_000;

/// The limit of a line. The CSV reader holds a whole record.
pub const MAX_LINE_BYTES: usize = 256 << 10;

/// A file may have blank lines and comments between its rows.
pub const MAX_LINES: usize = 3 * MAX_ROWS;
