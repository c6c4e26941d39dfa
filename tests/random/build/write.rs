//! Inserts, upserts, updates and deletes.

use dsl::{Delete, Insert, JoinedUpdate, SortKey, Update, ValueMethods};

use super::dynamic::Columns;
use super::nested::{Heap, Listed};
use super::runnable::{Runnable, counting, fetching};
use super::target::Target;
use super::typed::{First, Unique};
use super::{Form, Scope};
use crate::ast::{self, Change, Conflict, Family, Inserted, Statement, Write};

pub(super) fn write(statement: &Statement, form: Form, write: &Write) -> Box<dyn Runnable> {
    match (statement.family, write.table) {
        (Family::Nested, 0) => write_to::<Heap>(statement, form, write),
        (Family::Nested, _) => write_to::<Listed>(statement, form, write),
        (_, 0) => write_to::<First>(statement, form, write),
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
                    $make::<T>(&scope, $($part),+).returning(|r| T::items(&scope.seeing(r), terms))
                }),
            }
        };
    }
    match &write.change {
        Change::Insert(rows, conflict) => finish!(insert(rows, conflict)),
        Change::UpdateMany(forms) => counting(statement, |_| T::update_forms(forms)),
        Change::Update(set, _) if write.joined.is_some() => finish!(joined_update(write, set)),
        Change::Update(set, _) => finish!(update(write, set)),
        Change::Delete(_) => finish!(delete(write)),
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
        Inserted::Query(query) => T::insert_rows(scope, query),
        Inserted::Forms(forms) => T::insert_forms(forms),
        Inserted::Computed(row) => T::insert_with(|r| assignments::<T>(scope, r, row)),
    };
    match conflict {
        Conflict::Fail => insert,
        Conflict::Skip => insert.on_conflict(T::key).do_nothing(),
        Conflict::SkipAny => insert.on_any_conflict().do_nothing(),
        Conflict::UpdateAll => insert.on_conflict(T::key).do_update_all(),
        Conflict::Update(set) => insert
            .on_conflict(T::key)
            .do_update(|old, new| assignments::<T>(&scope.seeing((old, new)), old, set)),
    }
}

/// Adds the filter and the limit to an update or a delete.
macro_rules! narrowed {
    ($change:ident, $scope:ident, $write:ident) => {{
        let change = match $write.filter() {
            Some(test) => $change.filter(|r| $scope.seeing(r).test(test)),
            None => $change,
        };
        match &$write.limit {
            Some(first) => change
                .order_by(|r| order(r, first.is_reversed))
                .limit(first.count),
            None => change,
        }
    }};
}

// Both say `all_rows`, since a random filter may be an empty `all`, which alone is an error.

fn update<T: Target>(scope: &Scope, write: &Write, set: &[ast::Assignment]) -> Update<T> {
    let mut update = write.form.as_ref().map_or_else(T::update, T::update_from);
    if !set.is_empty() {
        update = update.set(|r| assignments::<T>(&scope.seeing(r), r, set));
    }
    let update = match &write.key {
        Some(key) => T::update_by_key(update, scope.term(key).typed()),
        None => update.all_rows(),
    };
    narrowed!(update, scope, write)
}

fn joined_update<T: Target>(
    scope: &Scope,
    write: &Write,
    set: &[ast::Assignment],
) -> JoinedUpdate<T, (T, T::Joined)> {
    let (query, by) = write.joined.as_ref().unwrap();
    let update =
        T::join(scope, query, *by).set(|row| assignments::<T>(&scope.seeing(row), row.0, set));
    match write.filter() {
        Some(test) => update.filter(|row| scope.seeing(row).test(test)),
        None => update,
    }
}

fn delete<T: Target>(scope: &Scope, write: &Write) -> Delete<T> {
    let delete = match &write.key {
        Some(key) => T::delete_by_key(scope.term(key).typed()),
        None => T::delete().all_rows(),
    };
    narrowed!(delete, scope, write)
}

fn order(row: impl Columns, is_reversed: bool) -> [SortKey; 2] {
    let row = row.all();
    let keys = [1, 0].map(|at| row[at].clone().typed::<i64>().asc().nulls_last());
    if is_reversed {
        keys.map(SortKey::reversed)
    } else {
        keys
    }
}
