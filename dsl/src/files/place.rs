//! Where in a file something stands, for error messages.

use std::fmt;
use std::path::PathBuf;

#[derive(Clone)]
pub(super) struct Place {
    pub(super) file: PathBuf,
    pub(super) line: u64,
    /// Only JSON counts its records, since a whole JSON file may be one line.
    pub(super) record: Option<u64>,
}

impl Place {
    pub(super) fn start_of(file: PathBuf) -> Self {
        Self {
            file,
            line: 1,
            record: None,
        }
    }
}

/// Leaves out the file, which `Error::File` names.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(record) = self.record {
            write!(f, "record {record}, ")?;
        }
        write!(f, "line {}", self.line)
    }
}

/// Counts lines as an editor does: `\n`, `\r\n` and `\r` each end one.
#[derive(Clone, Copy, Default)]
pub(super) struct Lines {
    ended: u64,
    last_byte: u8,
}

impl Lines {
    pub(super) fn pass(&mut self, byte: u8) {
        let starts_line = self.last_byte == b'\n' || (self.last_byte == b'\r' && byte != b'\n');
        self.ended += u64::from(starts_line);
        self.last_byte = byte;
    }

    /// The line of the last byte passed. A line break belongs to the line that it ends.
    pub(super) fn current(self) -> u64 {
        self.ended + 1
    }

    /// Passes a record with any empty lines before it, and gives the line on which it starts.
    pub(super) fn pass_record(&mut self, written: &[u8], spans_lines: bool) -> u64 {
        let mut bytes = written.iter().copied();
        for byte in bytes.by_ref() {
            self.pass(byte);
            if !matches!(byte, b'\r' | b'\n') {
                break;
            }
        }
        let line = self.current();
        // In a record of one line, only the last two bytes can end it.
        let inner = if spans_lines {
            0
        } else {
            bytes.len().saturating_sub(2)
        };
        bytes.skip(inner).for_each(|byte| self.pass(byte));
        line
    }
}
