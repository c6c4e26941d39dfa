//! A change of an enum's labels, and the UPDATE that brings stored rows along.

use std::collections::BTreeMap;

use super::Valid;
use super::column::ColumnSpec;
use super::plan::{Action, Change};
use crate::error::Result;
use crate::types::SqlValue;

pub(crate) type Relabel = BTreeMap<String, String>;

/// The column with its new labels. Its default goes where its rows go.
pub(super) fn relabelled(
    old: &ColumnSpec,
    labels: &[String],
    numbers: &[i64],
    relabel: &Relabel,
) -> Valid<ColumnSpec> {
    if old.labels.is_empty() || labels.is_empty() || old.numbers.is_empty() != numbers.is_empty() {
        return Err(format!(
            "`{}` must be the same kind of enum before and after",
            old.name
        ));
    }
    if let Some((from, to)) = relabel
        .iter()
        .find(|(from, to)| !old.labels.contains(from) || !labels.contains(to))
    {
        return Err(format!(
            "`{from}` must be an old label of `{}`, and `{to}` a new one",
            old.name
        ));
    }
    let mut new = ColumnSpec {
        labels: labels.to_vec(),
        numbers: numbers.to_vec(),
        ..old.clone()
    };
    let moves = Moves::of(old, &new, relabel).changed;
    if let Some((_, to)) = moves
        .iter()
        .find(|(from, _)| Some(from.to_text()) == old.default)
    {
        new.default = Some(to.to_text());
    }
    new.to_model().map(|_| new)
}

/// What becomes of the stored values.
pub(crate) struct Moves {
    /// Each value that is replaced, with its replacement.
    pub(crate) changed: Vec<(SqlValue, SqlValue)>,
    /// Those whose label goes with no replacement, so that no row may have them.
    pub(crate) removed: Vec<SqlValue>,
}

impl Moves {
    pub(crate) fn of(old: &ColumnSpec, new: &ColumnSpec, relabel: &Relabel) -> Self {
        let (mut changed, mut removed, stored) = (Vec::new(), Vec::new(), new.stored_labels());
        for (label, from) in old.stored_labels() {
            let label = relabel.get(label).map_or(label, String::as_str);
            match stored.iter().find(|(known, _)| *known == label) {
                Some((_, to)) => changed.extend((from != *to).then(|| (from, to.clone()))),
                None => removed.push(from),
            }
        }
        Self { changed, removed }
    }

    /// Whether an enum has only gained labels, and keeps the others in their order.
    pub(crate) fn only_add(old: &ColumnSpec, new: &ColumnSpec) -> bool {
        let mut later = new.stored_labels().into_iter();
        old.stored_labels()
            .iter()
            .all(|label| later.any(|other| other == *label))
    }
}

impl Change<'_> {
    /// `CASE value WHEN 'old' THEN 'new' ELSE value END`.
    pub(crate) fn moved(&self, value: &str, moves: &Moves) -> String {
        let literal = self.ddl.tables.literal;
        let arms = moves
            .changed
            .iter()
            .map(|(from, to)| format!("WHEN {} THEN {} ", literal(from), literal(to)));
        match arms.collect::<String>() {
            arms if arms.is_empty() => value.to_owned(),
            arms => format!("CASE {value} {arms}ELSE {value} END"),
        }
    }

    /// Whether a column has one of these stored values, or has one among its elements.
    pub(super) fn holds_any(&self, column: &ColumnSpec, values: &[SqlValue]) -> String {
        let name = self.ddl.quoted(&column.name);
        if !column.ty.is_array {
            return self.is_among(column, values);
        }
        let has = |value| (self.engine.has_element)(self.ddl, &name, value);
        values.iter().map(has).collect::<Vec<_>>().join(" OR ")
    }

    /// `column IN (..)`, by the exact text if it is text.
    pub(super) fn is_among(&self, column: &ColumnSpec, values: &[SqlValue]) -> String {
        let values: Vec<_> = values.iter().map(self.ddl.tables.literal).collect();
        format!("{} IN ({})", self.exact(column), values.join(", "))
    }

    fn exact(&self, column: &ColumnSpec) -> String {
        let name = self.ddl.quoted(&column.name);
        if column.ty.element.is_text() {
            (self.engine.exact_text)(&name)
        } else {
            name
        }
    }

    /// The UPDATE of a column that holds its labels as text or as numbers. `of_array` gives the new value of an array.
    pub(crate) fn relabel_rows(
        &self,
        column: &ColumnSpec,
        moves: &Moves,
        of_array: impl FnOnce(&str) -> Result<String>,
    ) -> Result<Option<Action>> {
        let old: Vec<_> = moves.changed.iter().map(|(from, _)| from.clone()).collect();
        if old.is_empty() {
            return Ok(None);
        }
        let value = match column.ty.is_array {
            true => of_array(&self.ddl.quoted(&column.name))?,
            false => self.moved(&self.exact(column), moves),
        };
        Ok(Some(self.update(
            &column.name,
            &value,
            &self.holds_any(column, &old),
        )))
    }

    /// The new value of an array that is stored as JSON text. `join` writes the concatenation of some values.
    ///
    /// Each old element first becomes a marker that JSON cannot hold, so that two labels can swap. We put every element between
    /// commas of its own, so that the number 1 is not found in 12.
    pub(crate) fn moved_in_json(
        &self,
        column: &ColumnSpec,
        text: &str,
        moves: &Moves,
        join: fn(&[&str]) -> String,
    ) -> Result<String> {
        let is_plain =
            |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '-' | ' ' | '.');
        let stored = moves.changed.iter().map(|(_, to)| to.to_text());
        if !column
            .labels
            .iter()
            .cloned()
            .chain(stored)
            .all(|label| label.chars().all(is_plain) && !label.starts_with(' '))
        {
            return Err(self.ddl.unsupported("relabelling an array whose labels hold punctuation; update its rows in a step of SQL"));
        }
        let string = |text: &str| (self.ddl.tables.literal)(&SqlValue::Text(text.to_owned()));
        let element = |value: &SqlValue| match value {
            SqlValue::Text(label) => format!(",\"{label}\","),
            number => format!(",{},", number.to_text()),
        };
        let replace = |text: String, (from, to): (String, String)| {
            format!("REPLACE({text}, {}, {})", string(&from), string(&to))
        };
        let pair = |from: &str, to: &str| (from.to_owned(), to.to_owned());
        let numbered = || moves.changed.iter().enumerate();
        let pairs = [
            pair(", ", ","),
            pair(",", ",,"),
            pair("[", ","),
            pair("]", ","),
        ]
        .into_iter()
        .chain(numbered().map(|(at, (from, _))| (element(from), format!("<{at}>"))))
        .chain(numbered().map(|(at, (_, to))| (format!("<{at}>"), element(to))))
        .chain([pair(",,", ",")]);
        let bracketed = join(&[
            &string("["),
            &pairs.fold(text.to_owned(), replace),
            &string("]"),
        ]);
        Ok([pair("[,", "["), pair(",]", "]")]
            .into_iter()
            .fold(bracketed, replace))
    }
}
