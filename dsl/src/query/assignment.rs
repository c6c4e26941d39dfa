//! `SET column = value`.

use crate::expr::operand::Assignable;
use crate::expr::{Expression, RowLevel};
use crate::plan::write::{self, Write};
use crate::plan::{self, Problem};
use crate::types::nullness::Fits;
use crate::types::{Column, Filled, Scope, SqlType, Value};

/// A new value for a column, from [`Column::to`].
#[derive(Debug, Clone)]
#[must_use = "an assignment does nothing until it is given to `set`, `do_update` or `with`"]
pub struct Assignment {
    pub(super) column: plan::Expr,
    pub(super) value: plan::Expr,
}

impl<T: Value> Column<T> {
    /// Assigns a value, in an update, an upsert or `insert_with`. A nullable column also takes an `Option`.
    /// For NULL itself, call [`to_null`](Self::to_null).
    ///
    #[doc = example!("let query = User::update().set(|u| (u.name.to(\"Ann\"), u.boss.to(Some(1)))).all_rows();", r#"SET "name" = $1, "boss" = $2"#)]
    pub fn to<O: Assignable<T::Base, Null: Fits<T::Null>, Kind: RowLevel>>(
        self,
        value: O,
    ) -> Assignment {
        Assignment {
            column: self.into_plan(),
            value: value.into_assigned(),
        }
    }
}

impl<T: SqlType> Column<Option<T>> {
    /// Assigns NULL.
    ///
    #[doc = example!("let query = User::update().set(|u| u.boss.to_null()).all_rows();", r#"SET "boss" = NULL"#)]
    pub fn to_null(self) -> Assignment {
        Assignment {
            column: self.into_plan(),
            value: plan::Expr::null(T::TYPE),
        }
    }
}

/// What `set` accepts: an [`Assignment`], or a tuple, `Option`, array or `Vec` of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL assignment; write `column.to(value)`, or a tuple of them",
    label = "not an assignment"
)]
pub trait Assignments {
    #[doc(hidden)]
    fn push_assignments(self, list: &mut Vec<Assignment>);
}

#[diagnostic::do_not_recommend]
impl Assignments for Assignment {
    fn push_assignments(self, list: &mut Vec<Assignment>) {
        list.push(self);
    }
}

macro_rules! collections {
    ($([$($generics:tt)*] $collection:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<A: Assignments, $($generics)*> Assignments for $collection {
            fn push_assignments(self, list: &mut Vec<Assignment>) {
                self.into_iter().for_each(|each| each.push_assignments(list));
            }
        }
    )+};
}
collections!([] Vec<A>, [] Option<A>, [const N: usize] [A; N]);

macro_rules! tuple_assignments {
    ($($A:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($A: Assignments),+> Assignments for ($($A,)+) {
            fn push_assignments(self, list: &mut Vec<Assignment>) {
                $(self.$at.push_assignments(list);)+
            }
        }
    };
}
for_tuples!(tuple_assignments);

pub(super) fn assign(write: &mut Write, scope: Scope, assignments: impl Assignments) {
    let mut list = Vec::new();
    assignments.push_assignments(&mut list);
    record(write, scope, list);
}

fn record(write: &mut Write, scope: Scope, list: Vec<Assignment>) {
    for Assignment { column, mut value } in list {
        let Some(column) = table_column(write, scope, column) else {
            continue;
        };
        if write
            .table
            .columns
            .get(column)
            .is_some_and(|column| column.filled == Filled::Computed)
        {
            write.problem = Some(Problem::ComputedColumn);
        }
        value.bind(scope);
        set(write, column, value);
    }
}

/// A column's last assignment wins.
pub(super) fn set(write: &mut Write, column: usize, value: plan::Expr) {
    write.assignments.retain(|earlier| earlier.column != column);
    write.assignments.push(write::Assignment { column, value });
}

/// The position of one of the written table's own columns. Anything else fails the write.
fn table_column(write: &mut Write, scope: Scope, mut column: plan::Expr) -> Option<usize> {
    column.bind(scope);
    let position = column
        .row_index()
        .filter(|at| *at < write.table.columns.len());
    if position.is_none() {
        write.problem = Some(Problem::NotATableColumn);
    }
    position
}
