//! Reads CSV and its kin.

use std::io::Read;

use csv::{ByteRecord, ReaderBuilder};

use super::FileOptions;
use super::headers;
use super::input::{NOT_UTF_8, Reading, Text, check_transcoded, trim};
use super::parsing::{self, looks_grouped};
use super::quotes::Recent;
use crate::types::{SqlValue, TableDef};

/// Follows the file's last line, so that a quote left open there also spans a line break.
const END: &str = "\0end\0";

/// A file that DataFusion reads to the same values as it is.
pub(super) struct Plain {
    pub(super) delimiter: u8,
    pub(super) width: usize,
    pub(super) positions: Vec<usize>,
    pub(super) has_line_breaks: bool,
}

struct Header {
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

/// The header is the early record that names the most columns, under any usual delimiter.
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

pub(super) fn read(
    text: Text,
    table: &TableDef,
    options: &FileOptions,
    each: &mut dyn FnMut(&[SqlValue]) -> Reading<()>,
) -> Reading<Option<Plain>> {
    let Header {
        delimiter,
        above,
        names,
    } = find_header(&text.start, table, options)?;
    let has_bad_bytes = names
        .iter()
        .any(|name| name.contains(char::REPLACEMENT_CHARACTER));
    let positions = headers::positions(table, &names).map_err(|missing| {
        if has_bad_bytes {
            NOT_UTF_8.to_owned()
        } else {
            missing
        }
    })?;
    let mut rows = Rows {
        table,
        options,
        plain: Plain {
            delimiter,
            width: names.len(),
            positions,
            has_line_breaks: false,
        },
        is_plain: above == 0 && !text.was_transcoded && !has_bad_bytes,
        was_transcoded: text.was_transcoded,
        named_width: names
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1),
        names,
        is_padded: false,
        surplus: None,
        doubts: vec![Doubt::None; table.columns.len()],
        values: Vec::new(),
    };
    let end = format!("\n{END}");
    let mut reader = records(
        delimiter,
        Recent::new(text.into_reader().chain(end.as_bytes())),
    );
    let (mut record, mut number) = (ByteRecord::new(), 0);
    while reader
        .read_byte_record(&mut record)
        .map_err(|error| error.to_string())?
    {
        let line = record.position().map_or(0, csv::Position::line);
        let end = reader.position().byte();
        if record.as_slice() == END.as_bytes() {
            return rows.finish();
        } else if !reader.get_mut().closes_quotes(&record, end) {
            return Err(format!("line {line}: a quote is never closed"));
        } else if number == above {
            rows.is_padded =
                record.len() > 1 && record.iter().skip(1).all(|name| name.starts_with(b" "));
        } else if number > above
            && rows
                .parse(&record, line)
                .map_err(|reason| format!("line {line}: {reason}"))?
        {
            each(&rows.values)?;
        }
        number += 1;
    }
    rows.finish()
}

/// Where semicolons part the fields, `1.234` may well be a thousand.
#[derive(Clone)]
enum Doubt {
    None,
    Raised(String),
    Settled,
}

struct Rows<'a> {
    table: &'a TableDef,
    options: &'a FileOptions,
    plain: Plain,
    is_plain: bool,
    was_transcoded: bool,
    names: Vec<String>,
    /// Without the empty headers that a trailing delimiter makes.
    named_width: usize,
    /// A space follows each delimiter of the header, so it is no part of a value either.
    is_padded: bool,
    /// Empty fields past the header's. Unless every row has as many, a value held a delimiter.
    surplus: Option<usize>,
    doubts: Vec<Doubt>,
    values: Vec<SqlValue>,
}

impl Rows<'_> {
    /// Fills `values`, unless the record holds no row.
    fn parse(&mut self, record: &ByteRecord, line: u64) -> Reading<bool> {
        let fields = record
            .iter()
            .map(|field| str::from_utf8(field).map_err(|_| NOT_UTF_8))
            .collect::<Result<Vec<_>, _>>()?;
        let is_blank = |fields: &[&str]| fields.iter().all(|field| trim(field).is_empty());
        if is_blank(&fields)
            || (fields.len() > 1 && fields.iter().map(|field| trim(field)).eq(&self.names))
        {
            self.is_plain = false;
            return Ok(false);
        }
        let surplus = fields.len().saturating_sub(self.names.len());
        if fields.len() < self.named_width
            || *self.surplus.get_or_insert(surplus) != surplus
            || !is_blank(fields.get(self.named_width..).unwrap_or_default())
        {
            return Err(format!(
                "it has {} fields, which does not fit the {} named in the header, or the rows above; a value that holds the delimiter needs quotes",
                fields.len(),
                self.named_width
            ));
        }
        self.is_plain &= fields.len() == self.plain.width && !self.is_padded;
        self.plain.has_line_breaks |= record.as_slice().contains(&b'\n');

        self.values.clear();
        for ((column, at), doubt) in self
            .table
            .columns
            .iter()
            .zip(&self.plain.positions)
            .zip(&mut self.doubts)
        {
            let field = fields.get(*at).copied().unwrap_or_default();
            if self.was_transcoded {
                check_transcoded(field)?;
            }
            if self.is_padded && field.trim_start().starts_with('"') {
                return Err("a space before an opening quote makes it part of the value; remove the spaces after the delimiters".into());
            }
            let field = if self.is_padded {
                field.trim_matches(' ')
            } else {
                field
            };
            let value = parsing::field(field, column, self.options)?;
            self.is_plain &= parsing::is_plain(field, &value);
            if self.plain.delimiter == b';'
                && self.options.decimal_mark.is_none()
                && column.ty.is_number()
                && field.contains('.')
            {
                match (looks_grouped(trim(field), '.'), &doubt) {
                    (true, Doubt::None) => {
                        *doubt = Doubt::Raised(format!(
                            "line {line}: {}",
                            parsing::unfit(field, column, parsing::AMBIGUOUS_NUMBER)
                        ))
                    }
                    (false, _) => *doubt = Doubt::Settled,
                    _ => {}
                }
            }
            self.values.push(value);
        }
        Ok(true)
    }

    fn finish(self) -> Reading<Option<Plain>> {
        let doubt = self.doubts.into_iter().find_map(|doubt| {
            if let Doubt::Raised(reason) = doubt {
                Some(reason)
            } else {
                None
            }
        });
        doubt.map_or(Ok(self.is_plain.then_some(self.plain)), Err)
    }
}
