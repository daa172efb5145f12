//! The lines of a stream, and their limits.

use std::io::{self, Read};

use crate::limits::{MAX_BYTES, MAX_LINE_BYTES, MAX_LINES};

/// Gives every line a Unix end, and no line is left empty. The CSV reader's line numbers are then the file's.
pub struct Lines<R> {
    source: R,
    after_return: bool,
    /// The bytes of the line so far.
    length: usize,
    /// The bytes since the last line that ended outside quotes.
    record_length: usize,
    is_quoted: bool,
    count: usize,
    total: u64,
}

impl<R> Lines<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            after_return: false,
            length: 0,
            record_length: 0,
            is_quoted: false,
            count: 0,
            total: 0,
        }
    }

    fn check(&self) -> io::Result<()> {
        let line = self.count + 1;
        Err(io::Error::other(match () {
            () if self.length > MAX_LINE_BYTES => format!("line {line} is longer than the limit of 256 KiB"),
            () if self.record_length > 256 * MAX_LINE_BYTES => {
                format!("a quote before line {line} is not closed within the limit of 64 MiB")
            }
            () if self.count > MAX_LINES => "the file has more than the limit of 18 million lines".to_owned(),
            () if self.total > MAX_BYTES => "it is larger than the limit of 1 GiB".to_owned(),
            () => return Ok(()),
        }))
    }
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let (mut bytes, mut written) = ([0; 4096], 0);
        while written == 0 {
            let most = bytes.len().min(into.len() / 2);
            let count = self.source.read(&mut bytes[..most])?;
            if count == 0 {
                break;
            }
            for &byte in &bytes[..count] {
                if std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n' {
                    continue;
                }
                if !matches!(byte, b'\r' | b'\n') {
                    (into[written], written, self.length) = (byte, written + 1, self.length + 1);
                    self.is_quoted ^= byte == b'"';
                    continue;
                }
                if self.length == 0 {
                    (into[written], written) = (b' ', written + 1);
                }
                self.record_length = if self.is_quoted { self.record_length + self.length + 2 } else { 0 };
                (into[written], written, self.length, self.count) = (b'\n', written + 1, 0, self.count + 1);
            }
            self.total += count as u64;
            self.check()?;
        }
        Ok(written)
    }
}
