//! Compares a struct with its live table.

use super::TableDef;
use super::catalog::Catalog;
use super::ddl::Fit;
use super::live::{LiveColumn, LiveTable};
use crate::error::{Error, Result};
use crate::types::{ColumnDef, Filled};

impl LiveTable {
    pub(crate) fn compare(&self, table: &TableDef, catalog: &Catalog, fit: Fit<'_>) -> Result<()> {
        let differences = if self.columns.is_empty() {
            vec!["the table does not exist".to_owned()]
        } else {
            [
                self.differences(table, catalog),
                self.constraint_differences(table, catalog, fit),
            ]
            .concat()
        };
        if differences.is_empty() {
            Ok(())
        } else {
            Err(Error::TableMismatch {
                table: table.name,
                differences,
            })
        }
    }

    fn differences(&self, table: &TableDef, catalog: &Catalog) -> Vec<String> {
        let maps = |field: &ColumnDef, live: &LiveColumn| {
            catalog.is_same_name(field.name.text, &live.name)
        };
        let mut differences = Vec::new();
        let mut report = |name: &str, difference: &str| {
            differences.push(format!("column `{name}` {difference}"))
        };
        for field in table.columns {
            match self.columns.iter().find(|live| maps(field, live)) {
                Some(live) => compare_column(field, live, catalog, &mut |difference| {
                    report(field.name.text, difference)
                }),
                None if catalog
                    .unlisted
                    .iter()
                    .any(|name| name.eq_ignore_ascii_case(field.name.text)) => {}
                None => report(field.name.text, "does not exist"),
            }
        }
        // Any other column that the struct leaves out does no harm.
        for live in self
            .columns
            .iter()
            .filter(|live| !live.in_view && !table.columns.iter().any(|field| maps(field, live)))
        {
            if live.not_null && !live.has_default {
                report(
                    &live.name,
                    "has no field, and is NOT NULL with no default, so inserts would fail",
                );
            } else if live.primary_key && table.columns.iter().any(|field| field.primary_key) {
                report(&live.name, "has no field, but is part of the primary key");
            }
        }
        differences
    }
}

fn compare_column(
    field: &ColumnDef,
    live: &LiveColumn,
    catalog: &Catalog,
    report: &mut dyn FnMut(&str),
) {
    // A named type may itself be a domain, or an array type such as `_int4`.
    let is_domain = field.ty.element().postgres_type().is_some_and(|name| {
        let name = name.rsplit('.').next().unwrap_or(name);
        let brackets = if field.ty.is_list() { "[]" } else { "" };
        live.domains.contains(&format!("{name}{brackets}"))
    });
    let fits_form = catalog.has_forms
        && field
            .form
            .stored_type()
            .is_some_and(|stored| (catalog.fits)(stored, &live.sql_type));
    if !is_domain && !fits_form && !(catalog.fits)(field.ty, &live.sql_type) {
        report(&format!(
            "is `{}`, which does not match its field's `{}`",
            live.sql_type,
            field.ty.rust_name()
        ));
    }
    // MariaDB cannot declare a computed column NOT NULL, and other schemas seldom do.
    let is_computed = field.filled == Filled::Computed;
    let rules = [
        (
            !field.nullable && !live.not_null && !is_computed,
            "can be NULL, but its field is not an `Option`",
        ),
        (
            field.nullable && live.not_null,
            "is NOT NULL, but its field is an `Option`",
        ),
        (
            field.primary_key && !live.primary_key,
            "is not in the primary key, but its field is marked `primary_key`",
        ),
        (
            !field.primary_key && live.primary_key,
            "is in the primary key, but its field is not marked `primary_key`",
        ),
        (
            field.unique && !live.unique,
            "is not unique, but its field is marked `unique`",
        ),
        (
            field.filled == Filled::Generated && live.not_null && !live.has_default,
            "has no default, but its field is marked `generated`",
        ),
        (
            is_computed && live.not_null && !live.has_default,
            "is not filled by the database, but its field is marked `computed`",
        ),
    ];
    // A view reports no constraints.
    rules
        .into_iter()
        .filter(|(broken, _)| *broken && !live.in_view)
        .for_each(|(_, difference)| report(difference));
}
