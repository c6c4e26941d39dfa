//! Reads JSON: an array of objects, or one object after another.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::columns::{Column, Columns, Layout};
use super::input::{EachRow, Reading, Text};
use super::json_source::{Progress, Source, without_position};
use super::parsing::{NEEDS_OPTION, is_mixed, unfit};
use super::place::Place;
use super::{arrays, headers};
use crate::schema::TableDef;
use crate::types::{SqlValue, Type};

pub(super) fn read(text: Text, columns: &mut Columns<'_>, each: EachRow<'_>) -> Reading<()> {
    let (table, progress) = (columns.table, Progress::default());
    let mut objects = Objects {
        table,
        columns: columns.of(Layout::Json),
        each,
        progress: &progress,
        place: Place::start_of(text.path.clone()),
        records: 0,
        keys: None,
        positions: Vec::new(),
        found: vec![false; table.columns.len()],
        refusal: None,
    };
    let mut source = Source::new(text.into_reader(), &progress);
    let mut json = serde_json::Deserializer::from_reader(&mut source);
    // `end` fails for as long as anything but white space is left.
    while json.end().is_err() {
        if let Err(error) = objects.deserialize(&mut json) {
            let reason = objects.refusal.unwrap_or_else(|| {
                objects.place.line = progress.line();
                source.explain(&error)
            });
            return Err(format!("{}: {reason}", objects.place));
        }
    }
    // An optional key may be left out of some objects, but not of all.
    match &objects.keys {
        Some(keys) if objects.found.contains(&false) => {
            let missing = headers::missing(table, objects.found.iter().copied(), keys);
            Err(format!("in every record: {missing}"))
        }
        _ => Ok(()),
    }
}

/// One of an object's values, as it is written, and the line of its key.
struct Entry {
    json: Box<RawValue>,
    line: u64,
}

struct Objects<'a, 'c> {
    table: &'a TableDef,
    columns: &'a mut [Column<'c>],
    each: EachRow<'a>,
    progress: &'a Progress,
    /// What is being read now.
    place: Place,
    records: u64,
    /// The last object's keys, and where each column is among them.
    keys: Option<Vec<String>>,
    positions: Vec<Option<usize>>,
    /// For each column, whether any object so far has its key.
    found: Vec<bool>,
    /// Why we stopped the parser, if the JSON is sound but a record does not fit the table.
    refusal: Option<String>,
}

impl Objects<'_, '_> {
    fn match_keys(&mut self, keys: Vec<String>, entries: &[Entry]) -> Reading<()> {
        self.positions = headers::optional_positions(self.table, &keys)?;
        for (found, at) in self.found.iter_mut().zip(&self.positions) {
            *found |= at.is_some();
        }
        let is_met = || {
            let columns = self.table.columns.iter().zip(&self.positions);
            columns.map(|(column, at)| column.nullable || at.is_some())
        };
        if is_met().all(|met| met) {
            self.keys = Some(keys);
            return Ok(());
        }
        let missing = headers::missing(self.table, is_met(), &keys);
        let holds_objects = |entry: &Entry| {
            let items = entry.json.get().strip_prefix('[');
            items.is_some_and(|items| items.trim_start().starts_with('{'))
        };
        Err(
            match keys
                .iter()
                .zip(entries)
                .find(|(_, entry)| holds_objects(entry))
            {
                Some((key, _)) => {
                    format!(
                        "{missing}; if the rows are the array under `{key}`, save that array alone"
                    )
                }
                None => missing,
            },
        )
    }

    fn row(&mut self, keys: Vec<String>, entries: &[Entry]) -> Reading<()> {
        if self.keys.as_ref() != Some(&keys) {
            self.match_keys(keys, entries)?;
        }
        let mut row = Vec::with_capacity(self.columns.len());
        for (column, at) in self.columns.iter_mut().zip(&self.positions) {
            let Some(Entry { json, line }) = at.and_then(|at| entries.get(at)) else {
                row.push(SqlValue::Null);
                continue;
            };
            self.place.line = *line;
            row.push(value(json.get(), column, &self.place)?);
        }
        (self.each)(&row)
    }
}

fn value(json: &str, column: &mut Column<'_>, place: &Place) -> Reading<SqlValue> {
    let definition = column.definition;
    let refuse = |reason: &str| Err(unfit(json, definition, reason));
    match json.as_bytes().first() {
        Some(b'n') if definition.nullable => Ok(SqlValue::Null),
        _ if definition.ty == Type::Json => column.read_json(json),
        Some(b'n') => refuse(NEEDS_OPTION),
        Some(b'{' | b'[') if let Type::Array(element) = definition.ty => {
            arrays::from_json(json, *element).or_else(|reason| refuse(&reason))
        }
        Some(b'{' | b'[') => refuse("a nested value needs a `serde_json::Value` field"),
        Some(b'"') => match serde_json::from_str::<String>(json) {
            // JSON has its own null, so an empty string is a string.
            Ok(text) if text.is_empty() && is_mixed(definition.ty) => Ok(SqlValue::Text(text)),
            Ok(text) => column.read(&text, place),
            Err(error) => refuse(&format!(
                "a `\\u` escape is only half of a letter ({})",
                without_position(&error)
            )),
        },
        _ => column.read_json(json),
    }
}

impl<'de> DeserializeSeed<'de> for &mut Objects<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Objects<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object for each row")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<(), A::Error> {
        let progress = self.progress;
        let stop = |_: &A::Error| progress.stop();
        while array
            .next_element_seed(&mut *self)
            .inspect_err(stop)?
            .is_some()
        {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        self.records += 1;
        self.place.record = Some(self.records);
        self.place.line = self.progress.line();
        let (mut keys, mut entries) = (Vec::new(), Vec::new());
        let stop = |_: &A::Error| self.progress.stop();
        while let Some(key) = object.next_key().inspect_err(stop)? {
            let line = self.progress.line();
            let json = object.next_value().inspect_err(stop)?;
            keys.push(key);
            entries.push(Entry { json, line });
        }
        if let Err(reason) = self.row(keys, &entries) {
            self.refusal = Some(reason);
            return Err(A::Error::custom("the record was refused"));
        }
        self.place.record = None;
        Ok(())
    }
}
