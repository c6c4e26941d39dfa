//! Inserts, upserts, updates and deletes.

use dsl::prelude::*;
use dsl::{Delete, Insert, Insertable, Update};

use super::dynamic::{Any, Columns};
use super::runnable::{Runnable, counting, fetching};
use super::typed::{self, First, Rows, Stored, Unique};
use super::{Form, Scope};
use crate::ast::{self, Change, Conflict, Inserted, Statement, Test, Write};

/// What differs between the table with a key and the one without.
trait Target: Stored<Columns: Columns> + Insertable<Self> {
    fn insert_rows(rows: Rows) -> Insert<Self>;
    fn key(columns: Self::Columns) -> Expr<Option<i64>>;
    fn assign_any(columns: Self::Columns, at: usize, value: Any) -> dsl::Assignment {
        Self::assign(columns, at, value)
    }
}

impl Target for First {
    fn insert_rows(rows: Rows) -> Insert<Self> {
        Self::insert_from(rows)
    }

    fn key(_: Self::Columns) -> Expr<Option<i64>> {
        unreachable!("an upsert needs a key")
    }

    fn assign_any(columns: Self::Columns, at: usize, value: Any) -> dsl::Assignment {
        match at {
            0 => columns.n.to(value.typed::<i64>()),
            _ => Self::assign(columns, at, value),
        }
    }
}

impl Target for Unique {
    fn insert_rows(rows: Rows) -> Insert<Self> {
        Self::insert_from(typed::with_keys(rows))
    }

    fn key(columns: Self::Columns) -> Expr<Option<i64>> {
        columns.n.nullable()
    }
}

pub(super) fn write(statement: &Statement, form: Form, write: &Write) -> Box<dyn Runnable> {
    match write.table {
        0 => write_to::<First>(statement, form, write),
        _ => write_to::<Unique>(statement, form, write),
    }
}

fn write_to<T: Target>(statement: &Statement, form: Form, write: &Write) -> Box<dyn Runnable> {
    let in_form = |scope: &Scope| Scope {
        form,
        ..scope.clone()
    };
    macro_rules! finish {
        ($make:ident($($part:expr),+)) => {
            match &write.returning {
                None => counting(statement, |scope| $make::<T>(&in_form(scope), $($part),+)),
                Some(terms) => fetching(statement, |scope| {
                    let scope = in_form(scope);
                    $make::<T>(&scope, $($part),+).returning(|r| typed::items(&scope.seeing(r), terms))
                }),
            }
        };
    }
    match &write.change {
        Change::Insert(rows, conflict) => finish!(insert(rows, conflict)),
        Change::Update(set, filter) => finish!(update(set, filter.as_ref())),
        Change::Delete(filter) => finish!(delete(filter.as_ref())),
    }
}

fn assignments<T: Target>(
    scope: &Scope,
    row: T::Columns,
    set: &[ast::Assignment],
) -> Vec<dsl::Assignment> {
    set.iter()
        .map(|(at, term)| T::assign_any(row, *at, scope.term(term)))
        .collect()
}

fn insert<T: Target>(scope: &Scope, rows: &Inserted, conflict: &Conflict) -> Insert<T> {
    let insert = match rows {
        Inserted::Values(rows) => T::insert(rows.iter().map(T::new)),
        Inserted::Query(query) => T::insert_rows(typed::query(scope, query)),
    };
    match conflict {
        Conflict::Fail => insert,
        Conflict::Skip => insert.on_conflict(T::key).do_nothing(),
        Conflict::Update(set) => insert
            .on_conflict(T::key)
            .do_update(|old, new| assignments::<T>(&scope.seeing((old, new)), old, set)),
    }
}

// Both say `all_rows`, since a random filter may be an empty `all`, which alone is an error.

fn update<T: Target>(scope: &Scope, set: &[ast::Assignment], filter: Option<&Test>) -> Update<T> {
    let update = T::update().set(|r| assignments::<T>(&scope.seeing(r), r, set));
    match filter {
        Some(test) => update.all_rows().filter(|r| scope.seeing(r).test(test)),
        None => update.all_rows(),
    }
}

fn delete<T: Target>(scope: &Scope, filter: Option<&Test>) -> Delete<T> {
    match filter {
        Some(test) => T::delete()
            .all_rows()
            .filter(|r| scope.seeing(r).test(test)),
        None => T::delete().all_rows(),
    }
}
