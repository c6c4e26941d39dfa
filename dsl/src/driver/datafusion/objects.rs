//! Reads JSON: an array of objects, or one object after another.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::input::{NOT_UTF_8, Reading, Text, check_transcoded};
use super::{FileOptions, headers, parsing};
use crate::types::{ColumnDef, SqlValue, TableDef, Type};

pub(super) fn read(
    text: Text,
    table: &TableDef,
    options: &FileOptions,
    each: &mut dyn FnMut(&[SqlValue]) -> Reading<()>,
) -> Reading<()> {
    let mut objects = Objects {
        table,
        options,
        each,
        was_transcoded: text.was_transcoded,
        keys: None,
        positions: Vec::new(),
        found: vec![false; table.columns.len()],
    };
    let mut json = serde_json::Deserializer::from_reader(text.into_reader());
    while json.end().is_err() {
        objects
            .deserialize(&mut json)
            .map_err(|error| match error.to_string() {
                reason if reason.starts_with("invalid unicode code point") => {
                    format!("line {}: {NOT_UTF_8}", error.line())
                }
                reason => reason,
            })?;
    }
    // An optional key may be left out of some objects, but not of all.
    match &objects.keys {
        Some(keys) if objects.found.contains(&false) => {
            Err(headers::missing(table, objects.found.iter().copied(), keys))
        }
        _ => Ok(()),
    }
}

struct Objects<'a> {
    table: &'a TableDef,
    options: &'a FileOptions,
    each: &'a mut dyn FnMut(&[SqlValue]) -> Reading<()>,
    was_transcoded: bool,
    /// The last object's keys, and where each column is among them.
    keys: Option<Vec<String>>,
    positions: Vec<Option<usize>>,
    found: Vec<bool>,
}

impl Objects<'_> {
    fn row(&mut self, keys: Vec<String>, values: &[Box<RawValue>]) -> Reading<()> {
        if self.keys.as_ref() != Some(&keys) {
            self.positions = headers::optional_positions(self.table, &keys)?;
            self.found
                .iter_mut()
                .zip(&self.positions)
                .for_each(|(found, at)| *found |= at.is_some());
            let is_met = || {
                self.table
                    .columns
                    .iter()
                    .zip(&self.positions)
                    .map(|(column, at)| column.nullable || at.is_some())
            };
            if !is_met().all(|met| met) {
                return Err(headers::missing(self.table, is_met(), &keys));
            }
            self.keys = Some(keys);
        }
        let value = |(column, at): (&ColumnDef, &Option<usize>)| {
            self.value(
                at.and_then(|at| values.get(at))
                    .map_or("null", |raw| raw.get()),
                column,
            )
        };
        let row = self
            .table
            .columns
            .iter()
            .zip(&self.positions)
            .map(value)
            .collect::<Reading<Vec<_>>>()?;
        (self.each)(&row)
    }

    fn value(&self, json: &str, column: &ColumnDef) -> Reading<SqlValue> {
        if self.was_transcoded {
            check_transcoded(json)?;
        }
        match json.as_bytes().first() {
            Some(b'n') if column.nullable => Ok(SqlValue::Null),
            _ if column.ty == Type::Json => parsing::field(json, column, &FileOptions::new()),
            Some(b'n') => Err(parsing::unfit(json, column, parsing::NEEDS_OPTION)),
            Some(b'{' | b'[') => Err(parsing::unfit(
                "…",
                column,
                "a nested value needs a `serde_json::Value` field",
            )),
            Some(b'"') => {
                match serde_json::from_str::<String>(json).map_err(|error| error.to_string())? {
                    // JSON has its own null, so an empty string is a string.
                    text if text.is_empty() && column.ty == Type::Text => Ok(SqlValue::Text(text)),
                    text => parsing::field(&text, column, self.options),
                }
            }
            _ => parsing::field(json, column, &FileOptions::new()),
        }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Objects<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Objects<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object for each row")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<(), A::Error> {
        while array.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let (keys, values): (_, Vec<_>) =
            std::iter::from_fn(|| object.next_entry::<String, Box<RawValue>>().transpose())
                .collect::<Result<_, _>>()?;
        self.row(keys, &values).map_err(A::Error::custom)
    }
}
