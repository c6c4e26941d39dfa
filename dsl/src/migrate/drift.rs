//! Finds where a database differs from what its recorded migrations have made.
//!
//! This is stricter than `check_table`, which asks only whether a struct can use its table. It overlooks other tables, other indexes,
//! and whatever a step of SQL names.

use super::history::{History, Record};
use super::session::Session;
use crate::database::Database;
use crate::error::{Error, Result};
use crate::schema::catalog::{Depth, Wanted};
use crate::schema::change::clauses::mentions;
use crate::schema::change::step::Step;
use crate::schema::ddl::Ddl;
use crate::schema::literal::Literal;
use crate::schema::model::{Check, Column, ColumnDefault, Fill, IndexKind, Table, TableKind};
use crate::schema::sql_type::{bare_type, has_default};

/// A database's history, and a sentence for each difference.
pub(crate) async fn status(db: &Database, history: &History) -> Result<(Vec<Record>, Vec<String>)> {
    let mut session = Session::open(db, false).await?;
    let records = session.records().await?.unwrap_or_default();
    history.agrees_with(&records)?;
    let differences = find(&mut session, history, &records).await?;
    session.conn.release();
    Ok((records, differences))
}

pub(super) async fn find(
    session: &mut Session,
    history: &History,
    records: &[Record],
) -> Result<Vec<String>> {
    let (ddl, schema) = (session.ddl, history.schema_after(records, false)?);
    let catalog = ddl.tables.catalog;
    let entries = records
        .iter()
        .filter_map(|record| history.get(&record.name))
        .flat_map(|migration| &migration.entries);
    let own_sql: Vec<_> = entries
        .filter_map(|entry| {
            if let Step::Sql { sql, .. } = &entry.step {
                Some(sql.for_engine(ddl.dialect))
            } else {
                None
            }
        })
        .collect();
    // A migration that this program does not know may have added anything.
    let has_newer = records
        .iter()
        .any(|record| history.get(&record.name).is_none());
    let is_explained =
        |name: &str| has_newer || own_sql.iter().any(|sql| mentions(sql, name, ddl.dialect));
    let (mut live, mut differences) = (Vec::new(), Vec::new());
    for (name, is_searched) in session
        .ask(|answers| answers.rows::<(String, bool)>(catalog.schemas, &[]))
        .await?
    {
        if is_searched
            || schema
                .tables
                .keys()
                .any(|table| table.schema() == Some(&name))
        {
            live.extend(
                session
                    .ask(|answers| {
                        (catalog.read)(answers, Wanted::Schema(&name), Depth::Everything)
                    })
                    .await?,
            );
        }
    }
    for name in schema.tables.keys() {
        let declared = schema.model(name).map_err(Error::unsound)?;
        let is_it = |table: &&Table| {
            catalog.is_same_name(name.name(), &table.name)
                && name.schema().map_or(table.is_visible, |schema| {
                    table.schema.as_deref() == Some(schema)
                })
        };
        let live = live
            .iter()
            .filter(is_it)
            .min_by_key(|table| table.name != name.name());
        let mut found: Vec<_> = ddl
            .differences(&declared, live)
            .iter()
            .map(ToString::to_string)
            .collect();
        found.extend(
            live.iter()
                .flat_map(|live| further_differences(ddl, &declared, live, &is_explained)),
        );
        differences.extend(
            found
                .into_iter()
                .map(|difference| format!("table `{name}`: {difference}")),
        );
    }
    Ok(differences)
}

fn further_differences(
    ddl: Ddl<'_>,
    declared: &Table,
    live: &Table,
    is_explained: &dyn Fn(&str) -> bool,
) -> Vec<String> {
    let (catalog, mut found) = (ddl.tables.catalog, Vec::new());
    if live.kind == TableKind::View {
        return vec![
            "it is a view; leave its struct out of `migrations!`, and create it in a step of SQL"
                .to_owned(),
        ];
    }
    for column in live.columns.iter().filter(|column| !column.is_system) {
        match declared
            .columns
            .iter()
            .find(|field| catalog.is_same_name(&field.name, &column.name))
        {
            Some(field) => found.extend(
                column_difference(ddl, field, column, is_explained)
                    .map(|difference| format!("column `{}` {difference}", column.name)),
            ),
            None if is_explained(&column.name) => {}
            None => found.push(format!(
                "column `{}` is in no migration; give it a field, or add it in a step of SQL",
                column.name
            )),
        }
    }
    // SQLite ignores the length in a type, so there only a CHECK limits it.
    for field in declared
        .columns
        .iter()
        .filter(|_| !ddl.tables.limits_length)
    {
        let Some(letters) = field.max_length else {
            continue;
        };
        let limits = |check: &Check| {
            let condition = check.condition.replace(' ', "");
            mentions(&check.condition, "LENGTH", ddl.dialect)
                && mentions(&check.condition, &field.name, ddl.dialect)
                && condition.ends_with(&format!("<={letters}"))
        };
        if live.column(&field.name).is_some() && !live.checks.iter().any(limits) {
            found.push(format!(
                "column `{}` has no CHECK that limits its length to {letters}",
                field.name
            ));
        }
    }
    // A `sql_type` may go on with UNIQUE or REFERENCES.
    let is_in_type = |name: &str, word: &str| {
        declared
            .column(name)
            .is_some_and(|field| mentions(&field.sql_type, word, ddl.dialect))
    };
    for key in live.indexes.iter().filter(|index| {
        index.kind == IndexKind::Unique
            && !index.is_partial
            && index.columns.iter().all(Option::is_some)
    }) {
        let is_declared = declared.indexes.iter().any(|index| {
            index.kind != IndexKind::Plain
                && index.columns.len() == key.columns.len()
                && index
                    .names()
                    .all(|name| key.names().any(|live| catalog.is_same_name(name, live)))
        });
        if !is_declared
            && !key
                .names()
                .all(|name| is_explained(name) || is_in_type(name, "UNIQUE"))
        {
            found.push(format!(
                "the unique key on (`{}`) is in no migration",
                key.names().collect::<Vec<_>>().join("`, `")
            ));
        }
    }
    for reference in &live.references {
        let is_declared = declared.references.iter().any(|other| {
            other.own_columns().all(|name| {
                reference
                    .own_columns()
                    .any(|live| catalog.is_same_name(name, live))
            })
        });
        if !is_declared
            && !reference
                .own_columns()
                .all(|name| is_explained(name) || is_in_type(name, "REFERENCES"))
        {
            found.push(format!(
                "the reference from (`{}`) is in no migration",
                reference.own_columns().collect::<Vec<_>>().join("`, `")
            ));
        }
    }
    // An engine may rewrite a condition, so one over the same columns passes.
    let columns_of = |check: &Check| {
        live.columns
            .iter()
            .map(|column| mentions(&check.condition, &column.name, ddl.dialect))
            .collect::<Vec<_>>()
    };
    for check in declared
        .checks
        .iter()
        .filter(|check| ddl.live_check(live, check).is_none())
    {
        if live
            .checks
            .iter()
            .all(|other| columns_of(other) != columns_of(check))
        {
            found.push(format!("there is no check ({})", check.condition));
        }
    }
    found
}

fn column_difference(
    ddl: Ddl<'_>,
    field: &Column,
    live: &Column,
    is_explained: &dyn Fn(&str) -> bool,
) -> Option<String> {
    let size = |ty: &str| {
        ty.split_once('(')
            .and_then(|(_, rest)| rest.split_once(')'))
            .map(|(size, _)| size.replace(' ', ""))
    };
    let declared_size = field
        .max_length
        .map(|letters| letters.to_string())
        .or(size(bare_type(&field.sql_type)));
    let is_sized = field.ty().is_unbounded() || field.ty() == crate::types::Type::Decimal;
    let labels = |column: &Column| {
        column
            .own_type()
            .map(|ty| ty.labels.clone())
            .filter(|labels| !labels.is_empty())
    };
    // An `other` variant reads the labels that a newer migration has added.
    let may_have_more = field.own_type().is_some_and(|ty| ty.has_other) && is_explained(&live.name);
    let have_same_labels = |declared: &[String], live: &[String]| {
        let compared = live
            .iter()
            .filter(|label| !may_have_more || declared.contains(label));
        compared.eq(declared)
    };
    let has_own_default = match &live.default {
        Some(ColumnDefault::Sql { constant, .. }) => {
            *constant != Some(Literal::Null) && live.fill == Fill::Never
        }
        _ => false,
    };
    if is_sized
        && declared_size.as_ref().is_some_and(|declared| {
            size(&live.sql_type)
                .is_none_or(|live| live != *declared && live != format!("{declared},0"))
        })
    {
        // On SQLite it has no effect, so an adopted table may not have it.
        (ddl.tables.limits_length).then(|| {
            format!(
                "is {}, and not of the size ({})",
                live.sql_type,
                declared_size.unwrap_or_default()
            )
        })
    } else if let Some((declared, live)) = labels(field)
        .zip(labels(live))
        .filter(|(declared, live)| !have_same_labels(declared, live))
    {
        Some(format!(
            "has the labels ({}), and not ({})",
            live.join(", "),
            declared.join(", ")
        ))
    } else {
        let is_undeclared = has_own_default
            && !field.is_filled()
            && !has_default(&field.sql_type)
            && !is_explained(&live.name);
        is_undeclared.then(|| "has a default that is in no migration".to_owned())
    }
}
