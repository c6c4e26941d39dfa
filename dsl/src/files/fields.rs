//! The fields of a CSV record, as text.

use csv::ByteRecord;

use super::input::{NOT_UTF_8, Reading, trim};

/// A record that is known to be UTF-8.
pub(super) struct Fields<'a> {
    record: &'a ByteRecord,
    /// All fields, end to end.
    text: &'a str,
}

impl<'a> Fields<'a> {
    pub(super) fn of(record: &'a ByteRecord) -> Reading<Self> {
        let text = str::from_utf8(record.as_slice()).map_err(|_| NOT_UTF_8)?;
        let fields = Self { record, text };
        // The end of one field and the start of the next may make up a letter between them.
        if (0..fields.len()).any(|at| fields.get(at).is_none()) {
            return Err(NOT_UTF_8.into());
        }
        Ok(fields)
    }

    pub(super) fn len(&self) -> usize {
        self.record.len()
    }

    pub(super) fn get(&self, at: usize) -> Option<&'a str> {
        self.text.get(self.record.range(at)?)
    }

    pub(super) fn from(&self, first: usize) -> impl Iterator<Item = &'a str> {
        (first..self.len()).filter_map(|at| self.get(at))
    }

    pub(super) fn are_blank_from(&self, first: usize) -> bool {
        self.from(first).all(|field| trim(field).is_empty())
    }
}
