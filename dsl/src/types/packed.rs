//! The many values of an insert, in little memory.
//!
//! An insert has no lifetime, so it must copy its rows. As `SqlValue`s, each would take 32 bytes, and each text an
//! allocation of its own. Here a value takes 16, and the short texts lie end to end in one string.

use std::borrow::Cow;

use super::{Sent, SqlValue};

/// A longer text keeps its own allocation, which costs little beside its bytes.
const LONGEST_SHARED_TEXT: usize = 1024;

#[derive(Clone, Default)]
pub(crate) struct PackedValues {
    entries: Vec<Entry>,
    texts: String,
    others: Vec<SqlValue>,
}

#[derive(Clone, Copy)]
enum Entry {
    Null,
    Absent,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// A part of `texts`.
    Text {
        start: usize,
        length: u32,
    },
    /// A position in `others`.
    Other(usize),
}

impl std::fmt::Debug for PackedValues {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.all().fmt(f)
    }
}

impl PackedValues {
    #[inline(always)]
    pub(crate) fn push(&mut self, value: SqlValue) {
        let entry = match value {
            SqlValue::Null => Entry::Null,
            SqlValue::__Absent => Entry::Absent,
            SqlValue::Bool(value) => Entry::Bool(value),
            SqlValue::Int(value) => Entry::Int(value),
            SqlValue::Float(value) => Entry::Float(value),
            _ => return self.push_large(value),
        };
        // It owns nothing. This spares the call that would find that out.
        std::mem::forget(value);
        self.entries.push(entry);
    }

    fn push_large(&mut self, value: SqlValue) {
        match value {
            SqlValue::Text(text) if text.len() <= LONGEST_SHARED_TEXT => self.push_text(&text),
            _ => {
                self.entries.push(Entry::Other(self.others.len()));
                self.others.push(value);
            }
        }
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        if text.len() > LONGEST_SHARED_TEXT {
            return self.push_large(SqlValue::Text(text.to_owned()));
        }
        self.entries.push(Entry::Text {
            start: self.texts.len(),
            length: text.len() as u32,
        });
        self.texts.push_str(text);
    }

    /// Makes room for so many more values.
    pub(crate) fn reserve(&mut self, values: usize) {
        self.entries.reserve(values);
    }

    /// Asks of each value in turn whether it stays.
    pub(crate) fn retain(&mut self, mut stays: impl FnMut() -> bool) {
        self.entries.retain(|_| stays());
    }

    /// Puts its rows, each of `width` values, in the order of these numbers.
    pub(crate) fn reorder(&mut self, width: usize, rows: impl Iterator<Item = usize>) {
        let mut entries = Vec::with_capacity(self.entries.len());
        for row in rows {
            entries.extend_from_slice(
                self.entries
                    .get(row * width..(row + 1) * width)
                    .unwrap_or_default(),
            );
        }
        self.entries = entries;
    }

    pub(crate) fn leave_out(&mut self, at: usize) {
        if let Some(entry) = self.entries.get_mut(at) {
            *entry = Entry::Absent;
        }
    }

    pub(crate) fn all(&self) -> PackedRun<'_> {
        PackedRun {
            entries: &self.entries,
            owner: self,
        }
    }

    #[inline(always)]
    fn unpack(&self, entry: Entry) -> Sent<'_> {
        const LOST: &SqlValue = &SqlValue::__Refused("a value that the insert does not hold");
        match entry {
            Entry::Null => Sent::Null,
            Entry::Absent => Sent::Other(Cow::Borrowed(&SqlValue::__Absent)),
            Entry::Bool(value) => Sent::Bool(value),
            Entry::Int(value) => Sent::Int(value),
            Entry::Float(value) => Sent::Float(value),
            Entry::Text { start, length } => match self.texts.get(start..start + length as usize) {
                Some(text) => Sent::Text(Cow::Borrowed(text)),
                None => LOST.into(),
            },
            Entry::Other(at) => self.others.get(at).unwrap_or(LOST).into(),
        }
    }
}

/// Some of those values, next to each other, as a slice would hold them.
#[derive(Clone, Copy)]
pub(crate) struct PackedRun<'a> {
    entries: &'a [Entry],
    owner: &'a PackedValues,
}

impl Default for PackedRun<'_> {
    fn default() -> Self {
        static NONE: PackedValues = PackedValues {
            entries: Vec::new(),
            texts: String::new(),
            others: Vec::new(),
        };
        Self {
            entries: &[],
            owner: &NONE,
        }
    }
}

impl std::fmt::Debug for PackedRun<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries(self.iter().map(Sent::into_owned))
            .finish()
    }
}

impl<'a> PackedRun<'a> {
    pub(crate) fn len(self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> Option<Sent<'a>> {
        Some(self.owner.unpack(*self.entries.get(at)?))
    }

    /// Whether a form left this value out.
    pub(crate) fn is_absent(self, at: usize) -> bool {
        matches!(self.entries.get(at), Some(Entry::Absent))
    }

    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = Sent<'a>> {
        self.every(1)
    }

    /// The first value, and each that lies so many places after the last.
    pub(crate) fn every(self, places: usize) -> impl ExactSizeIterator<Item = Sent<'a>> {
        let entries = self.entries.iter().step_by(places.max(1));
        entries.map(move |entry| self.owner.unpack(*entry))
    }

    /// So many values, or all if there are fewer, and the rest.
    pub(crate) fn split_at(self, count: usize) -> (Self, Self) {
        let (first, rest) = self.entries.split_at(count.min(self.len()));
        let part = |entries| Self { entries, ..self };
        (part(first), part(rest))
    }

    pub(crate) fn rows(self, width: usize) -> impl Iterator<Item = Self> {
        let rows = self.entries.chunks(width.max(1));
        rows.map(move |entries| Self { entries, ..self })
    }

    /// Whether its texts, binary values and lists take more than about so many bytes.
    pub(crate) fn exceeds(self, bytes: usize) -> bool {
        let all_are_short = self.owner.others.is_empty();
        !(all_are_short && self.len() <= bytes / LONGEST_SHARED_TEXT) && self.heap_size() > bytes
    }

    fn heap_size(self) -> usize {
        let size = |entry: &Entry| match *entry {
            Entry::Text { length, .. } => length as usize,
            Entry::Other(at) => self.owner.others.get(at).map_or(0, SqlValue::heap_size),
            _ => 0,
        };
        self.entries.iter().map(size).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_comes_back_as_it_went_in() {
        let text = |length| SqlValue::Text("é".repeat(length));
        let values = [
            text(0),
            SqlValue::Null,
            text(LONGEST_SHARED_TEXT / 2),
            SqlValue::Int(i64::MIN),
            text(LONGEST_SHARED_TEXT / 2 + 1),
            SqlValue::__Absent,
            SqlValue::Bytes(vec![0, 255]),
            SqlValue::Float(0.5),
            text(1),
            SqlValue::Bool(true),
        ];
        let mut packed = PackedValues::default();
        values.iter().for_each(|value| packed.push(value.clone()));
        for count in 0..=values.len() {
            let (first, rest) = packed.all().split_at(count);
            let found: Vec<_> = first
                .iter()
                .chain(rest.iter())
                .map(Sent::into_owned)
                .collect();
            assert_eq!(found, values);
            let bytes: usize = values.iter().take(count).map(SqlValue::heap_size).sum();
            assert!(!first.exceeds(bytes));
            assert!(bytes == 0 || first.exceeds(bytes - 1));
        }
    }
}
