//! What the library asks of an engine's catalog. Each engine answers in the file `catalog.rs` of its own folder.

use std::collections::HashMap;

use super::model::{Column, Holds, Table};
use crate::error::Result;
use crate::types::kept_rows::KeptRows;
use crate::types::{Row, SqlValue};

#[derive(Debug)]
pub(crate) struct Catalog {
    /// Describes some tables, in no particular order. A table that does not exist is left out.
    pub(crate) read: fn(&mut Answers, Wanted<'_>, Depth) -> Result<Vec<Table>>,
    /// Whether a table or a view has this schema and this name.
    pub(crate) exists: fn(&mut Answers, Option<&str>, &str) -> Result<bool>,
    /// A query for the name of each schema, and for whether the session looks there for a table.
    pub(crate) schemas: &'static str,
    /// The statements after which every session shows a default alike. They run at the start of a transaction.
    pub(crate) steady_session: &'static [&'static str],
    /// Whether a column whose [base type](super::model::StoredType::base) is this holds exactly the values of a field's type.
    pub(crate) fits: fn(&Holds, &str) -> bool,
    /// The two actions are one, and either may be reported for the other.
    pub(crate) no_action_is_restrict: bool,
    /// An index can hold a column of the type JSON.
    pub(crate) indexes_json: bool,
    pub(crate) ignores_case: bool,
    /// The bytes of a name that the engine keeps, if it cuts a longer one.
    pub(crate) name_bytes: Option<usize>,
    /// The system columns that the catalog does not list.
    pub(crate) unlisted: &'static [&'static str],
    /// The base type whose default is shown in the time zone of some session.
    pub(crate) zoned_type: Option<&'static str>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// One table. With no schema, it is the one that a query would find.
    Table(Option<&'a str>, &'a str),
    /// Every table and view of a schema.
    Schema(&'a str),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// The names, base types and defaults of the columns, which one query gives.
    Columns,
    Everything,
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub(crate) struct Question {
    pub(crate) sql: String,
    pub(crate) values: Vec<SqlValue>,
    /// An error counts as no rows.
    pub(crate) may_fail: bool,
}

/// The values are names, never floats.
impl Eq for Question {}

/// Lets a reader be a plain function, whatever kind of connection carries its queries.
///
/// A query that has not been sent yet gives no rows, and is noted. The caller sends the noted ones and runs the reader again,
/// until a run notes none. So a reader takes one run for each round of queries that depend on earlier answers, and one more.
#[derive(Default)]
pub(crate) struct Answers {
    known: HashMap<Question, KeptRows>,
    open: Vec<Question>,
}

impl Answers {
    pub(crate) fn rows<R: Row>(
        &mut self,
        sql: impl Into<String>,
        values: &[Option<&str>],
    ) -> Result<Vec<R>> {
        self.ask(sql.into(), values, false)
    }

    /// For a query that the role may have no right to run, or that reads a view which may be broken.
    pub(crate) fn rows_if_possible<R: Row>(
        &mut self,
        sql: impl Into<String>,
        values: &[Option<&str>],
    ) -> Result<Vec<R>> {
        self.ask(sql.into(), values, true)
    }

    fn ask<R: Row>(
        &mut self,
        sql: String,
        values: &[Option<&str>],
        may_fail: bool,
    ) -> Result<Vec<R>> {
        let values = values
            .iter()
            .map(|value| value.map_or(SqlValue::Null, |text| SqlValue::Text(text.to_owned())));
        let question = Question {
            sql,
            values: values.collect(),
            may_fail,
        };
        if let Some(rows) = self.known.get(&question) {
            return rows.read();
        }
        if !self.open.contains(&question) {
            self.open.push(question);
        }
        Ok(Vec::new())
    }

    /// Whether every query so far has had its true answer.
    pub(crate) fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    pub(crate) fn take_open(&mut self) -> Vec<Question> {
        std::mem::take(&mut self.open)
    }

    pub(crate) fn record(&mut self, question: Question, rows: KeptRows) {
        self.known.insert(question, rows);
    }
}

impl Catalog {
    /// The columns of a declared index that the engine can hold. MySQL's ends before the first JSON column.
    pub(crate) fn indexed_part<'t>(
        &self,
        table: &'t Table,
        names: impl Iterator<Item = &'t str>,
    ) -> Vec<&'t Column> {
        let is_json = |column: &Column| {
            column.sql_type.is_empty()
                && (column.ty() == crate::types::Type::Json || column.ty().is_list())
        };
        let columns = names.filter_map(|name| table.column(name));
        columns
            .take_while(|column| self.indexes_json || !is_json(column))
            .collect()
    }

    pub(crate) fn is_same_name(&self, declared: &str, live: &str) -> bool {
        let kept = self
            .name_bytes
            .and_then(|most| declared.get(..declared.floor_char_boundary(most)));
        let declared = kept.unwrap_or(declared);
        declared == live || (self.ignores_case && declared.eq_ignore_ascii_case(live))
    }

    /// The live column that a declared name finds.
    pub(crate) fn column<'t>(&self, live: &'t Table, name: &str) -> Option<&'t Column> {
        live.columns
            .iter()
            .find(|column| self.is_same_name(name, &column.name))
    }
}
