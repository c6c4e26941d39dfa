//! What an insert does with a row whose key is taken.

use std::marker::PhantomData;

use super::assignment::{Assignments, assign};
use super::change::write_builder;
use super::insert::Insert;
use super::{Table, with_columns};
use crate::expr::selection::Selection;
use crate::expr::{Condition, RowLevel};
use crate::plan::write::{Action, Conflict, Write};
use crate::plan::{Contents, Expr, Problem};
use crate::types::Scope;

/// An insert that has yet to say what a conflict does, from [`Insert::on_conflict`].
#[must_use = "finish it with `do_update`, `do_update_all` or `do_nothing`"]
pub struct OnConflict<T> {
    write: Write,
    marker: PhantomData<fn() -> T>,
}

/// The same for a conflict on any key, from [`Insert::on_any_conflict`].
#[must_use = "finish it with `do_nothing`"]
pub struct OnAnyConflict<T> {
    write: Write,
    marker: PhantomData<fn() -> T>,
}

write_builder!(OnConflict<T>);
write_builder!(OnAnyConflict<T>);

impl<T: Table> Insert<T> {
    /// Makes it an upsert on a unique key: a column or an indexed expression, or a tuple of them. A conflict on any other key is still an error.
    ///
    #[doc = example!(
        "let ann = User { id: 1, name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.id).do_update(|old, new| old.name.to(new.name));",
        r#"ON CONFLICT ("id") DO UPDATE SET "name" = excluded."name""#
    )]
    #[doc(alias = "upsert")]
    pub fn on_conflict<S: Selection>(self, key: impl FnOnce(T::Columns) -> S) -> OnConflict<T> {
        let (scope, key) = with_columns::<T, _>(key);
        let mut write = self.write;
        let key = key
            .into_items()
            .into_iter()
            .map(|item| index_part(&mut write, scope, item.expr))
            .collect();
        OnConflict {
            write: with_conflict(write, key),
            marker: PhantomData,
        }
    }

    /// Handles a conflict on any unique key. Such a row can only be skipped, since it may collide with several stored ones.
    ///
    #[doc = example!(
        "let query = User::insert([NewUser { name: \"Ann\".into(), age: 31, boss: None }]).on_any_conflict().do_nothing();",
        "ON CONFLICT DO NOTHING"
    )]
    pub fn on_any_conflict(self) -> OnAnyConflict<T> {
        OnAnyConflict {
            write: with_conflict(self.write, Vec::new()),
            marker: PhantomData,
        }
    }

    /// Lets an upsert update a stored row only if this is true of it and of the new row. The other rows are skipped:
    /// they are neither counted nor returned.
    ///
    /// MariaDB and MySQL get one or two statements for each row.
    ///
    #[doc = example!(
        "let ann = User { id: 1, name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.id).do_update_all().only_if(|old, new| new.age.gt(old.age));",
        r#"WHERE excluded."age" > "users"."age""#
    )]
    pub fn only_if<C: Condition<Kind: RowLevel>>(
        mut self,
        condition: impl FnOnce(T::Columns, T::Columns) -> C,
    ) -> Self {
        let (scope, condition) = with_columns::<(T, T), _>(|(old, new)| condition(old, new));
        let mut condition = condition.into_condition();
        condition.bind(scope);
        if self.write.assignments.is_empty()
            && self
                .write
                .conflict()
                .is_none_or(|conflict| !conflict.updates_all)
        {
            self.write.problem = self.write.problem.or(Some(Problem::GuardWithoutUpdate));
        }
        self.write.filter.push(condition);
        self
    }
}

impl<T: Table> OnConflict<T> {
    /// Names a partial index, by its condition.
    ///
    /// On a key that the struct declares it is an error, since that key is no partial index. A condition on the update is `only_if`.
    ///
    #[doc = example!(
        "let ann = NewUser { name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.name.lower()).filter(|u| u.boss.is_null()).do_nothing();",
        r#"ON CONFLICT ((LOWER("name"))) WHERE "boss" IS NULL DO NOTHING"#
    )]
    pub fn filter<C: Condition<Kind: RowLevel>>(
        mut self,
        condition: impl FnOnce(T::Columns) -> C,
    ) -> Self {
        let (scope, condition) = with_columns::<T, _>(condition);
        let condition = index_part(&mut self.write, scope, condition.into_condition());
        if let Action::Insert {
            conflict: Some(conflict),
            ..
        } = &mut self.write.action
        {
            conflict.filter.push(condition);
            let key: Vec<_> = conflict.key.iter().map(Expr::row_index).collect();
            let is_named = |declared: &Vec<usize>| {
                declared.len() == key.len() && declared.iter().all(|at| key.contains(&Some(*at)))
            };
            if T::TABLE.keys().iter().any(is_named) {
                self.write.problem = Some(Problem::FilterOnWholeKey);
            }
        }
        self
    }

    /// Updates the stored row instead. The closure gets that row and the one being inserted.
    /// Two rows with one key are an error, since engines disagree on which would win.
    ///
    /// With `insert_from`, an expression or a partial index, engines other than PostgreSQL are first sent a query that looks for
    /// such rows.
    pub fn do_update<A: Assignments>(
        mut self,
        assignments: impl FnOnce(T::Columns, T::Columns) -> A,
    ) -> Insert<T> {
        let (scope, assignments) = with_columns::<(T, T), _>(|(old, new)| assignments(old, new));
        assign(&mut self.write, scope, assignments);
        Insert::new(self.write)
    }

    /// Updates the stored row with each column that is sent, but those of the conflict and of the primary key.
    /// What a form leaves out stays as it is.
    ///
    /// If forms leave out different columns, each set of columns gets its own statement. Generated keys then do not follow the order
    /// of the rows, and a subquery on that table in `returning` is an error, since it would see the work half done.
    ///
    #[doc = example!(
        "let ann = User { id: 1, name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.name).do_update_all();",
        r#"DO UPDATE SET "age" = excluded."age", "boss" = excluded."boss""#
    )]
    pub fn do_update_all(mut self) -> Insert<T> {
        if let Action::Insert {
            conflict: Some(conflict),
            ..
        } = &mut self.write.action
        {
            conflict.updates_all = true;
        }
        self.write.assign_all_sent();
        Insert::new(self.write)
    }

    /// Skips the row instead.
    ///
    #[doc = example!(
        "let ann = User { id: 1, name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.id).do_nothing();",
        r#"ON CONFLICT ("id") DO NOTHING"#
    )]
    pub fn do_nothing(self) -> Insert<T> {
        Insert::new(self.write)
    }
}

impl<T: Table> OnAnyConflict<T> {
    /// Skips the row.
    pub fn do_nothing(self) -> Insert<T> {
        Insert::new(self.write)
    }
}

fn with_conflict(mut write: Write, key: Vec<Expr>) -> Write {
    if let Action::Insert { conflict, .. } = &mut write.action {
        *conflict = Some(Conflict {
            key,
            filter: Vec::new(),
            updates_all: false,
        });
    }
    write.assignments.clear();
    write.filter.clear();
    write
}

/// An index is made of its own table's columns, so anything else fails the write.
fn index_part(write: &mut Write, scope: Scope, mut part: Expr) -> Expr {
    part.bind(scope);
    if part.is_correlated() || !part.refers_to(Scope::ROW) {
        write.problem = Some(Problem::NotATableColumn);
    } else if part.has(Contents::SUBQUERY | Contents::AGGREGATE | Contents::WINDOW) {
        write.problem = Some(Problem::ConflictTarget);
    }
    part
}
