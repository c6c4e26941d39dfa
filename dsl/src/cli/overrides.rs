//! What `dsl.toml` says of single tables and columns, matched with those of the database.

use std::collections::BTreeMap;

use super::config::{ColumnSection, Config, Given};
use super::module::shown;
use super::snippets::{self, Entry};
use super::{Outcome, names};
use crate::schema::model::{Column, Element, Holds, Index, IndexKind, Method, Table, TableKind};
use crate::types::Type;

/// By the schema and the name of each table.
pub(super) struct Overrides(BTreeMap<(Option<String>, String), TableOverride>);

#[derive(Default)]
struct TableOverride {
    is_listed: bool,
    name: Option<Given<String>>,
    columns: BTreeMap<String, ColumnOverride>,
}

pub(super) struct ColumnOverride {
    /// Without `r#`.
    pub(super) name: Option<Given<String>>,
    /// Without its `Option`.
    pub(super) rust_type: Option<String>,
    pub(super) attributes: Vec<Entry>,
}

impl Overrides {
    /// Keys and nullability go straight into the tables, as if the catalog had told them.
    pub(super) fn apply(
        config: &Config,
        tables: &mut [Table],
        warn: &dyn Fn(&str),
    ) -> Outcome<Self> {
        let mut overrides = Self(BTreeMap::new());
        for (path, section) in &config.structs.columns {
            let path = config.given(path);
            let column_in = |table: &Table| {
                table.columns.iter().position(|column| {
                    let rest = path.value.strip_suffix(column.name.as_str());
                    rest.and_then(|rest| rest.strip_suffix('.'))
                        .is_some_and(|name| table.is_called(name))
                })
            };
            let unknown = || {
                path.refused(format!("no column is called `{}`; write it as \"table.column\", with the names that the database has", path.value))
            };
            let table =
                find(tables, &path, |table| column_in(table).is_some())?.ok_or_else(unknown)?;
            let known = &mut overrides.entry(table).columns;
            let column = column_in(table)
                .and_then(|at| table.columns.get_mut(at))
                .ok_or_else(unknown)?;
            let chosen = column_override(config, &path, section, column)?;
            if known.insert(column.name.clone(), chosen).is_some() {
                return Err(path.refused("this column has another override; merge the two"));
            }
        }
        for (path, section) in &config.structs.tables {
            let path = config.given(path);
            let table =
                find(tables, &path, |table| table.is_called(&path.value))?.ok_or_else(|| {
                    path.refused(format!("no table or view is called `{}`", path.value))
                })?;
            if !table
                .columns
                .iter()
                .any(|column| column.field_type().is_some())
            {
                return Err(path
                    .refused("this table gets no struct, since none of its columns has a field"));
            }
            let chosen = overrides.entry(table);
            if std::mem::replace(&mut chosen.is_listed, true) {
                return Err(path.refused("this table has another override; merge the two"));
            }
            chosen.name = section.name.as_ref().map(|name| config.given(name));
            if let Some(name) = chosen
                .name
                .as_ref()
                .filter(|name| !names::is_type_name(&name.value))
            {
                return Err(name.refused(format!(
                    "{} cannot be the name of a struct",
                    shown(&name.value)
                )));
            }
            if let Some(key) = &section.key {
                set_key(table, &config.given(key), warn)?;
            }
        }
        Ok(overrides)
    }

    fn entry(&mut self, table: &Table) -> &mut TableOverride {
        self.0
            .entry((table.schema.clone(), table.name.clone()))
            .or_default()
    }

    fn of(&self, table: &Table) -> Option<&TableOverride> {
        self.0.get(&(table.schema.clone(), table.name.clone()))
    }

    pub(super) fn struct_name(&self, table: &Table) -> Option<&Given<String>> {
        self.of(table)?.name.as_ref()
    }

    pub(super) fn column(&self, table: &Table, column: &Column) -> Option<&ColumnOverride> {
        self.of(table)?.columns.get(&column.name)
    }
}

/// Where several schemas have a table of one name, that name alone means the one that a query would find.
fn find<'t>(
    tables: &'t mut [Table],
    path: &Given<String>,
    is_meant: impl Fn(&Table) -> bool,
) -> Outcome<Option<&'t mut Table>> {
    let mut found: Vec<_> = tables
        .iter_mut()
        .filter(|table| !table.is_ours() && is_meant(table))
        .collect();
    if found.iter().any(|table| table.is_visible) {
        found.retain(|table| table.is_visible);
    }
    match found.len() {
        0 | 1 => Ok(found.pop()),
        _ => Err(path.refused(format!(
            "several schemas have `{}`; put the name of one before it",
            path.value
        ))),
    }
}

fn column_override(
    config: &Config,
    path: &Given<String>,
    section: &ColumnSection,
    column: &mut Column,
) -> Outcome<ColumnOverride> {
    let given = |entry: &Option<_>| entry.as_ref().map(|entry| config.given::<String>(entry));
    let mut chosen = ColumnOverride {
        name: None,
        rust_type: None,
        attributes: Vec::new(),
    };
    if let Some(mut name) = given(&section.name) {
        name.value = name.value.trim_start_matches("r#").to_owned();
        if !names::is_field_name(&name.value) {
            return Err(name.refused(format!(
                "{} cannot be the name of a field",
                shown(&name.value)
            )));
        }
        chosen.name = Some(name);
    }
    if let Some(nullable) = section.nullable {
        column.not_null = !nullable;
    }
    if let Some(text) = given(&section.rust_type) {
        let (inner, is_optional) = snippets::rust_type(&text.value)
            .ok_or_else(|| text.refused("`type` must be a Rust type, such as \"super::Url\""))?;
        if is_optional && section.nullable == Some(false) {
            return Err(text.refused("this `Option` contradicts `nullable = false`; remove one"));
        }
        column.not_null &= !is_optional;
        // With a type from the user, a column that no Rust type maps gets a field too.
        column
            .holds
            .get_or_insert(Holds::one(Element::Builtin(Type::Text)));
        chosen.rust_type = Some(inner.to_owned());
    }
    if let Some(text) = given(&section.attributes) {
        chosen.attributes = snippets::entries(&text.value).ok_or_else(|| {
            text.refused("`attributes` must be what stands inside `#[dsl(..)]`, such as \"trigger, max_length = 80\"")
        })?;
    }
    match column.field_type() {
        Some(_) => Ok(chosen),
        None => {
            Err(path
                .refused("this column gets no field, since no Rust type maps it; give it a `type`"))
        }
    }
}

fn set_key(table: &mut Table, key: &Given<Vec<String>>, warn: &dyn Fn(&str)) -> Outcome {
    let mut names: Vec<_> = key.value.iter().map(String::as_str).collect();
    names.sort_unstable();
    if names.is_empty() || names.windows(2).any(|pair| pair.first() == pair.last()) {
        return Err(key.refused("`key` must name at least one column, and each only once"));
    }
    let has_field = |name: &str| table.column(name).and_then(Column::field_type).is_some();
    if let Some(name) = names.iter().find(|name| !has_field(name)) {
        return Err(key.refused(format!(
            "`key` names `{name}`, but {} has no such column with a field",
            shown(&table.name)
        )));
    }
    let mut own = table.primary_key();
    own.sort_unstable();
    if own == names {
        return Ok(());
    } else if !own.is_empty() {
        return Err(key.refused(
            "this table has another primary key; `key` is for a view, or a table that has none",
        ));
    }
    if table.kind == TableKind::Table {
        warn(&format!(
            "{}: {} has no such primary key, so `check_table` will report that",
            key.place,
            shown(&table.name)
        ));
    } else {
        // A view does not tell which of its columns are never NULL.
        for column in &mut table.columns {
            column.not_null |= key.value.contains(&column.name);
        }
    }
    table.indexes.push(Index {
        name: String::new(),
        kind: IndexKind::Primary,
        method: Method::BTree,
        is_partial: false,
        columns: key.value.iter().cloned().map(Some).collect(),
    });
    Ok(())
}
