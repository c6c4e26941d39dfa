//! Finds a quote that is never closed. The CSV reader does not report one: it takes the rows that
//! follow, up to the next quote in the file, for one long field.

use std::io::{self, Read};

use csv::ByteRecord;

/// Keeps the bytes that the CSV reader has read, so that a record can be seen as it was written.
pub(super) struct Recent<R> {
    source: R,
    bytes: Vec<u8>,
    /// The position in the file of the first of `bytes`.
    offset: u64,
    /// How many of `bytes` have been given out.
    taken: usize,
}

impl<R> Recent<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            bytes: Vec::new(),
            offset: 0,
            taken: 0,
        }
    }

    /// The bytes from where the last call stopped up to this position in the file.
    pub(super) fn up_to(&mut self, end: u64) -> &[u8] {
        const DISCARD_AFTER: usize = 1 << 16;
        if self.taken > DISCARD_AFTER {
            self.bytes.drain(..self.taken);
            self.offset += self.taken as u64;
            self.taken = 0;
        }
        let from = self.taken;
        self.taken = usize::try_from(end.saturating_sub(self.offset))
            .unwrap_or(usize::MAX)
            .min(self.bytes.len());
        self.bytes.get(from..self.taken).unwrap_or_default()
    }
}

impl<R: Read> Read for Recent<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.bytes
            .extend_from_slice(buffer.get(..count).unwrap_or_default());
        Ok(count)
    }
}

pub(super) fn spans_lines(text: &[u8]) -> bool {
    // With no early exit, the compiler tests many bytes at once.
    text.iter()
        .fold(false, |found, byte| found | matches!(byte, b'\n' | b'\r'))
}

/// A field may span lines only inside a pair of quotes. So we quote each such field as a CSV writer
/// would, and look for the result in the bytes that the record was read from.
pub(super) fn are_closed(record: &ByteRecord, written: &[u8]) -> bool {
    let is_quoted = |field: &[u8]| {
        let escaped = String::from_utf8_lossy(field).replace('"', "\"\"");
        String::from_utf8_lossy(written).contains(&format!("\"{escaped}\""))
    };
    record
        .iter()
        .filter(|field| spans_lines(field))
        .all(is_quoted)
}
