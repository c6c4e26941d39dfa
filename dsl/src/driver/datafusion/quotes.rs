//! Finds a quote left open. The CSV reader lets it swallow rows, up to the next quote in the file.

use std::io::{self, Read};

use csv::ByteRecord;

/// Keeps the bytes of the latest records as they were written.
pub(super) struct Recent<R> {
    source: R,
    bytes: Vec<u8>,
    /// The place in the file of `bytes[0]`.
    offset: u64,
}

impl<R> Recent<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            bytes: Vec::new(),
            offset: 0,
        }
    }

    /// Whether each field of several lines stands in the file as such a field is written.
    pub(super) fn closes_quotes(&mut self, record: &ByteRecord, end: u64) -> bool {
        const KEPT: usize = 1 << 16;
        let index = |place: u64| {
            usize::try_from(place.saturating_sub(self.offset))
                .unwrap_or(usize::MAX)
                .min(self.bytes.len())
        };
        let (from, to) = (
            index(record.position().map_or(0, csv::Position::byte)),
            index(end),
        );
        let written = self.bytes.get(from..to).unwrap_or_default();
        let breaks_line = |field: &[u8]| field.contains(&b'\n') || field.contains(&b'\r');
        let is_closed = !breaks_line(record.as_slice())
            || record
                .iter()
                .filter(|field| breaks_line(field))
                .all(|field| {
                    let quoted = format!(
                        "\"{}\"",
                        String::from_utf8_lossy(field).replace('"', "\"\"")
                    );
                    String::from_utf8_lossy(written).contains(&quoted)
                });
        if to > KEPT {
            self.bytes.drain(..to);
            self.offset = end;
        }
        is_closed
    }
}

impl<R: Read> Read for Recent<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.bytes.extend(buffer.iter().take(count));
        Ok(count)
    }
}
