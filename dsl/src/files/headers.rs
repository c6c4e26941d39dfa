//! Matches a struct's columns with a file's names.

use super::input::{Reading, trim};
use crate::schema::TableDef;

/// Drops case, spaces, `_` and `-`, so that `Customer ID`, `customerId` and `customer_id` match.
fn loose(name: &str) -> String {
    trim(name)
        .chars()
        .filter(|letter| !letter.is_whitespace() && !matches!(letter, '_' | '-'))
        .flat_map(char::to_lowercase)
        .collect()
}

/// For each column, the positions of the names that match it. An exact match wins over a loose one,
/// and a name that is exactly one column's is never a loose match for another.
pub(super) fn candidates(table: &TableDef, names: &[impl AsRef<str>]) -> Vec<Vec<usize>> {
    let loose_names: Vec<_> = names.iter().map(|name| loose(name.as_ref())).collect();
    let is_exact_for_some = |name: &str| {
        table
            .columns
            .iter()
            .any(|column| column.name.text == trim(name))
    };
    let matches = |wanted: &str| {
        let (names, wanted_loosely) = (
            || {
                names
                    .iter()
                    .map(AsRef::as_ref)
                    .zip(&loose_names)
                    .enumerate()
            },
            loose(wanted),
        );
        let exact: Vec<_> = names()
            .filter(|(_, (name, _))| trim(name) == wanted)
            .map(|(at, _)| at)
            .collect();
        let near = names()
            .filter(|(_, (name, loosely))| **loosely == wanted_loosely && !is_exact_for_some(name));
        if exact.is_empty() {
            near.map(|(at, _)| at).collect()
        } else {
            exact
        }
    };
    table
        .columns
        .iter()
        .map(|column| matches(column.name.text))
        .collect()
}

/// For each column, the position of its name, if the file has it.
pub(super) fn optional_positions(
    table: &TableDef,
    names: &[impl AsRef<str>],
) -> Reading<Vec<Option<usize>>> {
    let position = |(found, column): (Vec<usize>, &crate::types::ColumnDef)| match found.as_slice()
    {
        [_, _, ..] => Err(format!(
            "more than one header matches column `{}`",
            column.name.text
        )),
        _ => Ok(found.first().copied()),
    };
    candidates(table, names)
        .into_iter()
        .zip(table.columns)
        .map(position)
        .collect()
}

pub(super) fn positions(table: &TableDef, names: &[impl AsRef<str>]) -> Reading<Vec<usize>> {
    let found = optional_positions(table, names)?;
    found
        .iter()
        .copied()
        .collect::<Option<_>>()
        .ok_or_else(|| missing(table, found.iter().map(Option::is_some), names))
}

/// The message for the columns that are not `found` among these names.
pub(super) fn missing(
    table: &TableDef,
    found: impl Iterator<Item = bool>,
    names: &[impl AsRef<str>],
) -> String {
    let absent: Vec<_> = table
        .columns
        .iter()
        .zip(found)
        .filter(|(_, found)| !found)
        .map(|(column, _)| column.name.text)
        .collect();
    let names: Vec<_> = names.iter().map(|name| trim(name.as_ref())).collect();
    format!(
        "no header matches column `{}`; the headers found are {names:?}",
        absent.join("`, `")
    )
}
