//! The text of a migration: `format = 1`, and then a `[[step]]` table for each step.

use serde::Deserialize;
use toml::{Spanned, Table, Value};

use crate::error::{Error, Result};
use crate::schema::change::Valid;
use crate::schema::change::step::{Constraint, Step};

const FORMAT: i64 = 1;

#[derive(Debug)]
pub(crate) struct Migration {
    pub(crate) name: String,
    pub(crate) entries: Vec<Entry>,
}

/// A step in its file.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) step: Step,
    /// A step of SQL has made this change, so this one sends nothing, and only keeps the history true.
    pub(crate) is_assumed: bool,
    pub(crate) checksum: String,
    pub(crate) line: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: Spanned<i64>,
    #[serde(default)]
    step: Vec<Spanned<Table>>,
}

pub(crate) fn parse(name: &str, text: &str) -> Result<Migration> {
    let line = |offset: usize| {
        1 + text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count()
    };
    let malformed = |offset, reason: &str| {
        Error::unsound(format!("line {}: {}", line(offset), reason.trim_end())).in_migration(name)
    };
    let file: File = toml::from_str(text).map_err(|error: toml::de::Error| {
        malformed(error.span().map_or(0, |span| span.start), error.message())
    })?;
    if *file.format.get_ref() != FORMAT {
        return Err(malformed(
            file.format.span().start,
            "this release of dsl reads only `format = 1`; upgrade it",
        ));
    }
    let entry = |table: Spanned<Table>| {
        let start = table.span().start;
        read_entry(table.into_inner(), line(start)).map_err(|reason| malformed(start, &reason))
    };
    Ok(Migration {
        name: name.to_owned(),
        entries: file.step.into_iter().map(entry).collect::<Result<_>>()?,
    })
}

fn read_entry(mut table: Table, line: usize) -> Valid<Entry> {
    let mut sum = crc32fast::Hasher::new();
    // These keys do not change what a step leaves behind, so they can be edited after it has run.
    let lasting = table
        .iter()
        .filter(|(key, _)| !matches!(key.as_str(), "online" | "undo" | "compatible"));
    add_table(lasting, &mut sum);
    let is_assumed = table
        .remove("assume")
        .map_or(Some(false), |value| value.as_bool())
        .ok_or("`assume` must be true or false")?;
    // Once it had run, it could no longer be filled in.
    if table
        .get("sql")
        .and_then(Value::as_str)
        .is_some_and(|sql| sql.trim().is_empty())
    {
        return Err("this step has no SQL yet; write it, or remove the step".to_owned());
    }
    let kind = Step::KEYS.into_iter().find(|key| table.contains_key(*key));
    let kind =
        kind.ok_or_else(|| format!("a step needs one of the keys `{}`", Step::KEYS.join("`, `")))?;
    if table.insert("step".to_owned(), kind.into()).is_some() {
        return Err("unknown field `step`".to_owned());
    }
    let step = table
        .try_into()
        .map_err(|error: toml::de::Error| error.message().to_owned())?;
    if let Step::Add {
        online: true,
        constraint: Constraint::Check(_) | Constraint::Reference(_),
        ..
    } = step
    {
        return Err("`online` applies only to an index or a unique key".to_owned());
    }
    Ok(Entry {
        step,
        is_assumed,
        checksum: format!("{:08x}", sum.finalize()),
        line,
    })
}

/// Histories keep these sums, so what goes into one must never change. It has the values alone, whatever their order and spelling.
fn add_table<'a>(
    entries: impl Iterator<Item = (&'a String, &'a Value)>,
    sum: &mut crc32fast::Hasher,
) {
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by_key(|(key, _)| *key);
    for (key, value) in entries {
        sum.update(format!("{}:{key}=", key.len()).as_bytes());
        add_value(value, sum);
    }
    sum.update(b"}");
}

fn add_value(value: &Value, sum: &mut crc32fast::Hasher) {
    match value {
        Value::Table(table) => add_table(table.iter(), sum),
        Value::Array(values) => {
            sum.update(format!("[{}:", values.len()).as_bytes());
            values.iter().for_each(|value| add_value(value, sum));
        }
        Value::String(text) => {
            let text = text.replace("\r\n", "\n");
            sum.update(format!("\"{}:{text}", text.len()).as_bytes());
        }
        Value::Integer(number) => sum.update(format!("{number};").as_bytes()),
        Value::Boolean(truth) => sum.update(format!("{truth};").as_bytes()),
        // No step takes these.
        Value::Float(_) | Value::Datetime(_) => {}
    }
}

pub(crate) fn text(steps: &[Step]) -> String {
    let mut text = format!("format = {FORMAT}\n");
    for step in steps {
        let mut table = Table::try_from(step).unwrap_or_default();
        let kind = table.remove("step");
        text += "\n[[step]]\n";
        for (key, value) in table {
            let is_kind = kind.as_ref().and_then(Value::as_str) == Some(&key);
            match without_defaults(value) {
                value if is_default(&value) && !is_kind => {}
                Value::Array(values) if values.iter().any(Value::is_table) => {
                    text += &values.iter().fold(format!("{key} = [\n"), |lines, value| {
                        format!("{lines}  {value},\n")
                    });
                    text += "]\n";
                }
                value => text += &format!("{key} = {value}\n"),
            }
        }
    }
    text
}

fn is_default(value: &Value) -> bool {
    value.as_bool() == Some(false)
        || value.as_array().is_some_and(Vec::is_empty)
        || value.as_table().is_some_and(Table::is_empty)
}

fn without_defaults(value: Value) -> Value {
    match value {
        Value::Array(values) => values
            .into_iter()
            .map(without_defaults)
            .collect::<Vec<_>>()
            .into(),
        Value::Table(table) => {
            let kept = table.into_iter().filter(|(_, value)| !is_default(value));
            Value::Table(
                kept.map(|(key, value)| (key, without_defaults(value)))
                    .collect(),
            )
        }
        other => other,
    }
}

impl Migration {
    /// Whether a program that does not know it can still run after it.
    pub(crate) fn only_adds(&self) -> bool {
        self.entries.iter().all(|entry| match &entry.step {
            Step::CreateTable { .. } | Step::Add { .. } => true,
            Step::AddColumn { column, is_key, .. } => {
                (column.may_be_left_out() || column.trigger) && !is_key
            }
            Step::Sql { compatible, .. } | Step::SetLabels { compatible, .. } => *compatible,
            _ => false,
        })
    }
}

impl Error {
    /// Says which migration has failed.
    pub(crate) fn in_migration(self, name: &str) -> Self {
        let (reason, source) = self.into_reason();
        Self::Migration {
            migration: Some(name.to_owned()),
            reason,
            source,
        }
    }

    /// Says which step has.
    pub(super) fn in_step(self, entry: &Entry) -> Self {
        let (mut reason, source) = self.into_reason();
        if matches!(entry.step, Step::CreateTable { .. }) && reason.contains("already exists") {
            reason += "; to adopt a database that has its tables, use `dsl migrate baseline`";
        }
        Self::Migration {
            migration: None,
            reason: format!("line {}: cannot {}: {reason}", entry.line, entry.step),
            source,
        }
    }

    fn into_reason(self) -> (String, Option<Box<Self>>) {
        match self {
            Self::Migration { reason, source, .. } => (reason, source),
            other => (other.to_string(), Some(Box::new(other))),
        }
    }
}
