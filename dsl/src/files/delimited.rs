//! Reads CSV, TSV and other delimited text.

use std::io::Read;
use std::path::Path;

use csv::{ByteRecord, ReaderBuilder};

use super::columns::{Column, Columns, Layout};
use super::fields::Fields;
use super::input::{EachRow, NOT_UTF_8, Reading, Text, trim};
use super::place::{Lines, Place};
use super::quotes::{self, Recent};
use super::{FileOptions, headers, parts};
use crate::schema::TableDef;
use crate::types::SqlValue;

/// A line that we add after the file's last. An open quote is found by the line break that it takes
/// in, and this gives a quote on the last line one to take.
const END: &str = "\0end\0";

/// How to scan a tidy file: one in which DataFusion's own CSV reader finds the same values as we do.
pub(super) struct Plain {
    pub(super) delimiter: u8,
    /// The number of fields in each row.
    pub(super) width: usize,
    /// For each of the table's columns, its position in a row.
    pub(super) positions: Vec<usize>,
    pub(super) has_line_breaks: bool,
}

pub(super) struct Header {
    delimiter: u8,
    /// The number of records above it.
    above: usize,
    names: Vec<String>,
}

fn records<R: Read>(delimiter: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text)
}

/// Tries each usual delimiter on the first records, and takes the record that names the most columns.
fn find_header(start: &[u8], table: &TableDef, options: &FileOptions) -> Reading<Header> {
    const MOST_LINES_ABOVE: usize = 50;
    let mut best: Option<((usize, bool), Header)> = None;
    for &delimiter in options
        .delimiter
        .as_ref()
        .map_or(b",;\t|".as_slice(), std::slice::from_ref)
    {
        for (above, record) in records(delimiter, start)
            .into_byte_records()
            .flatten()
            .take(MOST_LINES_ABOVE)
            .enumerate()
        {
            let names: Vec<_> = record
                .iter()
                .map(|name| unquoted(trim(&String::from_utf8_lossy(name))).to_owned())
                .collect();
            let matched = headers::candidates(table, &names)
                .iter()
                .filter(|found| !found.is_empty())
                .count();
            // If columns are missing, prefer a record that splits, so that the error lists its names.
            let score = (matched, names.len() > 1 && matched < table.columns.len());
            if best.as_ref().is_none_or(|(best, _)| score > *best) {
                best = Some((
                    score,
                    Header {
                        delimiter,
                        above,
                        names,
                    },
                ));
            }
            if matched == table.columns.len() {
                break;
            }
        }
    }
    best.map(|(_, header)| header)
        .ok_or_else(|| "it is empty, with no header".into())
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'))
        .unwrap_or(text)
}

/// Whether the text has a header that names every column.
pub(super) fn has_header(text: &Text, columns: &Columns<'_>) -> bool {
    find_header(&text.start, columns.table, columns.options)
        .is_ok_and(|header| headers::positions(columns.table, &header.names).is_ok())
}

/// `Some` if the text, which is its table's only file, is large and turns out to be tidy.
pub(super) fn check_in_parts(text: &Text, columns: &mut Columns<'_>) -> Option<Plain> {
    let header = find_header(&text.start, columns.table, columns.options).ok()?;
    let may_be_tidy = header.above == 0 && !text.was_transcoded;
    may_be_tidy.then(|| parts::check(&text.path, &header, columns))?
}

/// Checks every row, and hands it to `each`, if there is one. Without it, gives `Some` if the file is tidy.
pub(super) fn read(
    text: Text,
    columns: &mut Columns<'_>,
    each: Option<EachRow<'_>>,
) -> Reading<Option<Plain>> {
    let header = find_header(&text.start, columns.table, columns.options)?;
    let (path, was_transcoded) = (text.path.clone(), text.was_transcoded);
    let whole = Stretch::Whole { was_transcoded };
    header.read_rows(text.into_reader(), whole, &path, columns, each)
}

/// How much of a file is read. A part is read only as far as it is tidy.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stretch {
    Whole { was_transcoded: bool },
    FirstPart,
    LaterPart,
}

impl Header {
    /// As [`read`].
    pub(super) fn read_rows(
        &self,
        text: impl Read,
        stretch: Stretch,
        path: &Path,
        columns: &mut Columns<'_>,
        mut each: Option<EachRow<'_>>,
    ) -> Reading<Option<Plain>> {
        let (delimiter, above, names) = (self.delimiter, self.above, self.names.as_slice());
        let has_bad_bytes = names
            .iter()
            .any(|name| name.contains([char::REPLACEMENT_CHARACTER, '\0']));
        let positions = headers::positions(columns.table, names).map_err(|missing| {
            if has_bad_bytes {
                NOT_UTF_8.to_owned()
            } else {
                missing
            }
        })?;
        let (is_whole, was_transcoded) = match stretch {
            Stretch::Whole { was_transcoded } => (true, was_transcoded),
            Stretch::FirstPart | Stretch::LaterPart => (false, false),
        };
        let mut rows = Rows {
            columns: columns.of(Layout::Delimited(delimiter)),
            plain: Plain {
                delimiter,
                width: names.len(),
                positions,
                has_line_breaks: false,
            },
            is_plain: above == 0 && !was_transcoded && !has_bad_bytes,
            named_width: names
                .iter()
                .rposition(|name| !name.is_empty())
                .map_or(0, |last| last + 1),
            names,
            is_padded: false,
            surplus: None,
            values: each.is_some().then(Vec::new),
        };
        let (mut place, mut lines) = (Place::start_of(path.to_owned()), Lines::default());
        let end = format!("\n{END}");
        let mut reader = records(delimiter, Recent::new(text.chain(end.as_bytes())));
        let mut record = ByteRecord::new();
        let mut number = match stretch {
            Stretch::LaterPart => above + 1,
            _ => 0,
        };
        while (is_whole || rows.is_plain)
            && reader
                .read_byte_record(&mut record)
                .map_err(|error| error.to_string())?
        {
            let end = reader.position().byte();
            let written = reader.get_mut().up_to(end);
            let spans_lines = quotes::spans_lines(record.as_slice());
            if is_whole {
                place.line = lines.pass_record(written, spans_lines);
            }
            // A line of the file itself always has a line break after it.
            if record.as_slice() == END.as_bytes() && written.ends_with(END.as_bytes()) {
                break;
            } else if spans_lines && !quotes::are_closed(&record, written) {
                return Err(format!("{place}: a quote is never closed"));
            } else if number == above {
                rows.is_padded =
                    record.len() > 1 && record.iter().skip(1).all(|name| name.starts_with(b" "));
                // The later parts do not see the header.
                rows.is_plain &= is_whole || !rows.is_padded;
            } else if number > above
                && rows
                    .parse(&record, &place)
                    .map_err(|reason| format!("{place}: {reason}"))?
            {
                rows.plain.has_line_breaks |= spans_lines && record.as_slice().contains(&b'\n');
                if let Some((each, values)) = each.as_mut().zip(rows.values.as_ref()) {
                    each(values)?;
                }
            }
            number += 1;
        }
        Ok((rows.is_plain && each.is_none()).then_some(rows.plain))
    }
}

struct Rows<'a, 'c> {
    columns: &'a mut [Column<'c>],
    plain: Plain,
    /// Whether the file has been tidy so far.
    is_plain: bool,
    names: &'a [String],
    /// The number of headers, not counting the empty ones that trailing delimiters make.
    named_width: usize,
    /// Whether the header has a space after each delimiter. If so, spaces around values are dropped.
    is_padded: bool,
    /// How many more fields than the header the first row has. Trailing delimiters add as many to
    /// every row, so a row that differs has a delimiter inside a value.
    surplus: Option<usize>,
    /// The last row, if its values are wanted.
    values: Option<Vec<SqlValue>>,
}

impl Rows<'_, '_> {
    /// Fills `values`. Gives false for a record that is no row: a blank one, or a repeated header.
    fn parse(&mut self, record: &ByteRecord, place: &Place) -> Reading<bool> {
        let fields = Fields::of(record)?;
        if fields.are_blank_from(0) || (fields.len() > 1 && fields.from(0).map(trim).eq(self.names))
        {
            self.is_plain = false;
            return Ok(false);
        }
        let surplus = fields.len().saturating_sub(self.names.len());
        if fields.len() < self.named_width
            || *self.surplus.get_or_insert(surplus) != surplus
            || !fields.are_blank_from(self.named_width)
        {
            // A header of one name shows no delimiter, so we may have split `1,5` wrongly.
            let other_fix = if self.names.len() == 1 {
                ", or name another with `FileOptions::delimiter`"
            } else {
                ""
            };
            return Err(format!(
                "it has {} fields, which does not fit the {} named in the header, or the rows above; a value that holds the delimiter needs quotes{other_fix}",
                fields.len(),
                self.named_width
            ));
        }
        self.is_plain &= fields.len() == self.plain.width && !self.is_padded;

        self.values.iter_mut().for_each(Vec::clear);
        for (column, at) in self.columns.iter_mut().zip(&self.plain.positions) {
            let field = fields.get(*at).unwrap_or_default();
            if self.is_padded && field.trim_start().starts_with('"') {
                return Err("a space before an opening quote makes it part of the value; remove the spaces after the delimiters".into());
            }
            let field = if self.is_padded {
                field.trim_matches(' ')
            } else {
                field
            };
            match &mut self.values {
                Some(values) => values.push(column.read(field, place)?),
                None => self.is_plain &= column.check(field, place)?,
            }
        }
        Ok(true)
    }
}
