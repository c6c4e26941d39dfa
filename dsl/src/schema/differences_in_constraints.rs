//! Looks for a struct's defaults, indexes and references in its live table, which may have more.

use super::TableDef;
use super::catalog::Catalog;
use super::constraint::{Constraint, DefaultValue, OnDelete};
use super::ddl::Fit;
use super::defaults;
use super::literal::Literal;
use super::live::{LiveIndex, LiveReference, LiveTable};
use crate::types::ColumnDef;

impl LiveTable {
    pub(super) fn constraint_differences(
        &self,
        table: &TableDef,
        catalog: &Catalog,
        fit: Fit<'_>,
    ) -> Vec<String> {
        // A view reports no constraints.
        if self.columns.iter().any(|column| column.in_view) {
            return Vec::new();
        }
        let difference = |constraint: &Constraint| match constraint {
            Constraint::Default { column, value } => {
                self.default_difference(table.columns.get(*column)?, value, catalog, fit)
            }
            Constraint::Index { columns, is_unique } => {
                let held = if *is_unique {
                    columns
                } else {
                    catalog.indexed_part(table, columns)
                };
                let names = Some(table.names(held)).filter(|names| !names.is_empty())?;
                let kind = if *is_unique { "unique key" } else { "index" };
                (!self.has_index(&names, *is_unique, catalog))
                    .then(|| format!("there is no {kind} on {}", listed(&names)))
            }
            Constraint::Reference {
                columns,
                parent,
                on_delete,
            } => self.reference_difference(&table.names(columns), parent.0(), *on_delete, catalog),
        };
        table.constraints.iter().filter_map(difference).collect()
    }

    fn default_difference(
        &self,
        field: &ColumnDef,
        declared: &DefaultValue,
        catalog: &Catalog,
        fit: Fit<'_>,
    ) -> Option<String> {
        let name = field.name.text;
        let live = self
            .columns
            .iter()
            .find(|live| catalog.is_same_name(name, &live.name))?;
        let literal = live.default.as_deref().and_then(catalog.literal);
        if !live.has_default || literal == Some(Literal::Null) {
            return Some(format!(
                "column `{name}` has no default, but its field is marked `default`"
            ));
        }
        let declared = match declared
            .value(field)
            .and_then(|value| value.as_ref().map(fit).transpose())
        {
            Ok(value) => value?,
            Err(error) => {
                return Some(format!(
                    "column `{name}` cannot have its field's default ({error})"
                ));
            }
        };
        let shown = live.default.as_deref()?;
        defaults::differs(&declared, field, &literal?, &live.sql_type).then(|| {
            format!("column `{name}` has the default {shown}, which is not its field's `default`")
        })
    }

    /// Any index that starts with the columns serves their lookups. A unique key must have just those, in any order.
    fn has_index(&self, names: &[&str], is_unique: bool, catalog: &Catalog) -> bool {
        let is = |name: &str, live: &Option<String>| {
            live.as_ref()
                .is_some_and(|live| catalog.is_same_name(name, live))
        };
        let serves = |index: &LiveIndex| {
            if is_unique {
                index.is_unique
                    && index.columns.len() == names.len()
                    && names
                        .iter()
                        .all(|name| index.columns.iter().any(|live| is(name, live)))
            } else {
                index.columns.len() >= names.len()
                    && names
                        .iter()
                        .zip(&index.columns)
                        .all(|(name, live)| is(name, live))
            }
        };
        self.indexes.iter().any(serves)
    }

    fn reference_difference(
        &self,
        names: &[&str],
        parent: &TableDef,
        on_delete: Option<OnDelete>,
        catalog: &Catalog,
    ) -> Option<String> {
        let key = parent.names(&parent.primary_key());
        let same = |name: &str, live: &str| catalog.is_same_name(name, live);
        let has_columns = |live: &&LiveReference| {
            live.columns.len() == names.len()
                && names
                    .iter()
                    .all(|name| live.columns.iter().any(|(own, _)| same(name, own)))
        };
        let has_parent = |live: &&LiveReference| {
            let is_in_schema = match (parent.schema, &live.parent_schema) {
                (Some(schema), Some(live)) => same(schema, live),
                _ => live.parent_is_visible,
            };
            let has_pair = |(name, key): (&&str, &&str)| {
                live.columns.iter().any(|(own, parents)| {
                    same(name, own) && parents.as_ref().is_none_or(|parents| same(key, parents))
                })
            };
            is_in_schema && same(parent.name, &live.parent) && names.iter().zip(&key).all(has_pair)
        };
        let (own, wanted) = (listed(names), target(parent.schema, parent.name, &key));
        let on_columns = || self.references.iter().filter(has_columns);
        let Some(first) = on_columns().next() else {
            return Some(format!("there is no reference from {own} to {wanted}"));
        };
        let Some(found) = on_columns().find(has_parent) else {
            let key: Vec<_> = first
                .columns
                .iter()
                .filter_map(|(_, parents)| parents.as_deref())
                .collect();
            let schema = first
                .parent_schema
                .as_deref()
                .filter(|_| parent.schema.is_some() || !first.parent_is_visible);
            return Some(format!(
                "the reference from {own} is to {}, not to {wanted}",
                target(schema, &first.parent, &key)
            ));
        };
        let wanted = on_delete?.sql();
        let refuses = |action: &str| matches!(action, "RESTRICT" | "NO ACTION");
        let acts_so = |live: &LiveReference| {
            live.on_delete.as_deref().is_none_or(|action| {
                action == wanted
                    || (catalog.no_action_is_restrict && refuses(wanted) && refuses(action))
            })
        };
        (!on_columns().filter(has_parent).any(acts_so)).then(|| {
            format!(
                "the reference from {own} has ON DELETE {}, not {wanted}",
                found.on_delete.as_deref().unwrap_or_default()
            )
        })
    }
}

fn listed(names: &[&str]) -> String {
    format!("(`{}`)", names.join("`, `"))
}

fn target(schema: Option<&str>, table: &str, key: &[&str]) -> String {
    let path: Vec<_> = schema.into_iter().chain([table]).collect();
    format!("`{}` {}", path.join("."), listed(key))
}
