//! Which indexes a step drops and adds on MariaDB and MySQL, where foreign keys need some of their own.

use crate::schema::change::plan::Change;
use crate::schema::keys::Keys;
use crate::schema::model::{Index, IndexKind, Table};

/// An index as the engine holds it, which may be less than the struct declares.
struct Held {
    index: Index,
    /// What follows ADD.
    sql: String,
    /// It has only the start of some values, and so serves no foreign key.
    is_cut: bool,
}

fn held_indexes(change: &Change<'_>, table: &Table) -> Vec<Held> {
    let (ddl, mut all) = (change.ddl, Vec::<Held>::new());
    for declared in &table.indexes {
        let (mut index, columns) = (declared.clone(), ddl.list(declared.names()));
        let sql = match (index.kind, ddl.tables.keys) {
            (IndexKind::Primary, _) => Some(format!("PRIMARY KEY ({columns})")),
            (IndexKind::Plain, Keys::MySql(write)) => {
                index.columns.truncate(
                    ddl.tables
                        .catalog
                        .indexed_part(table, declared.names())
                        .len(),
                );
                write(ddl, table, declared)
            }
            _ => Some(format!(
                "CONSTRAINT {} UNIQUE ({columns})",
                ddl.quoted(&index.name)
            )),
        };
        if let Some(sql) = sql.filter(|sql| all.iter().all(|known| known.sql != *sql)) {
            let is_cut = !sql.ends_with(&format!("({})", ddl.list(index.names())));
            all.push(Held { index, sql, is_cut });
        }
    }
    all
}

/// Gives the columns that the live table's remaining indexes have.
///
/// A foreign key needs an index, which the engine makes under the key's own name. That index outlives the key, and another
/// that has taken its place cannot be dropped. So we keep exactly those that some key needs.
pub(super) fn change_indexes<'a>(
    change: &'a Change<'_>,
    clauses: &mut Vec<String>,
) -> Vec<&'a str> {
    let (ddl, live) = (change.ddl, &change.live.table);
    let (before, after) = (
        held_indexes(change, &change.before),
        held_indexes(change, &change.after),
    );
    let only_in = |ours: &'_ [Held], theirs: &[Held]| -> Vec<usize> {
        (0..)
            .zip(ours)
            .filter(|(_, held)| theirs.iter().all(|other| other.sql != held.sql))
            .map(|(at, _)| at)
            .collect()
    };
    let gone = only_in(&before, &after)
        .into_iter()
        .filter_map(|at| ddl.live_index(live, &before.get(at)?.index));
    let mut dropped: Vec<_> = gone.map(|index| index.name.as_str()).collect();
    let added: Vec<_> = only_in(&after, &before)
        .into_iter()
        .filter_map(|at| after.get(at))
        .collect();
    let is_helper = |index: &Index| {
        index.kind == IndexKind::Plain
            && live.references.iter().any(|reference| {
                reference.name == index.name && reference.own_columns().eq(index.names())
            })
    };
    let is_cut = |index: &Index| {
        before.iter().any(|held| {
            held.is_cut && held.index.kind == index.kind && held.index.columns == index.columns
        })
    };
    let mut serving: Vec<Vec<&str>> = (live.indexes.iter())
        .filter(|index| {
            !dropped.contains(&index.name.as_str()) && !is_helper(index) && !is_cut(index)
        })
        .chain(
            added
                .iter()
                .filter(|held| !held.is_cut)
                .map(|held| &held.index),
        )
        .map(|index| index.names().collect())
        .collect();
    let mut helpers = Vec::new();
    let mut references: Vec<_> = live.references.iter().collect();
    let has_helper = |name: &str| {
        live.indexes
            .iter()
            .any(|index| index.name == name && is_helper(index))
    };
    references.sort_by_key(|reference| {
        (
            std::cmp::Reverse(reference.columns.len()),
            !has_helper(&reference.name),
        )
    });
    for reference in references {
        let columns: Vec<_> = reference.own_columns().collect();
        let stays = change
            .dropped_references()
            .all(|dropped| dropped.name != reference.name);
        let is_needed = stays && !serving.iter().any(|index| index.starts_with(&columns));
        match (is_needed, has_helper(&reference.name)) {
            (true, false) => helpers.push(format!(
                "ADD INDEX {} ({})",
                ddl.quoted(&reference.name),
                ddl.list(columns.iter().copied())
            )),
            (false, true) => dropped.push(&reference.name),
            _ => {}
        }
        serving.extend(is_needed.then_some(columns));
    }
    dropped.sort_unstable();
    dropped.dedup();
    clauses.extend(
        dropped
            .iter()
            .map(|name| format!("DROP INDEX {}", ddl.quoted(name))),
    );
    clauses.extend(
        added
            .iter()
            .map(|held| format!("ADD {}", held.sql))
            .chain(helpers),
    );
    live.indexes
        .iter()
        .filter(|index| !dropped.contains(&index.name.as_str()))
        .flat_map(Index::names)
        .collect()
}
