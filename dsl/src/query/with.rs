//! A table's row with some of its columns replaced.

use std::marker::PhantomData;

use super::Table;
use super::assignment::{Assignment, Assignments};
use crate::expr::PerRow;
use crate::expr::selection::{Items, Selection};
use crate::plan::{Expr, Item, Problem};

/// `with`, on the columns of a table. The prelude imports it.
pub trait RowMethods: Selection<Row: Table, Kind = PerRow> {
    /// The same row, with other values in some columns. It takes what an update's `set` takes, and the table is not changed.
    ///
    #[doc = example!(
        "let query: SelectBuilder<User> = User::query().select(|u| u.with(u.name.to(when(u.age.lt(18), \"\").otherwise(u.name))));",
        r#"ELSE t0."name" END"#
    )]
    fn with(self, assignments: impl Assignments) -> With<Self::Row> {
        let mut list = Vec::new();
        assignments.push_assignments(&mut list);
        With {
            row: self.into_items(),
            marker: PhantomData,
        }
        .replacing(list)
    }
}

impl<S: Selection<Row: Table, Kind = PerRow>> RowMethods for S {}

/// A row of table `T` to select, from [`RowMethods::with`].
#[must_use = "a row does nothing until it is selected"]
pub struct With<T> {
    row: Vec<Item>,
    marker: PhantomData<fn() -> T>,
}

impl<T> With<T> {
    fn replacing(mut self, assignments: Vec<Assignment>) -> Self {
        let columns: Vec<_> = self.row.iter().map(|item| item.expr.clone()).collect();
        for Assignment { column, value } in assignments {
            let at = columns.iter().position(|own| *own == column);
            match (at.and_then(|at| self.row.get_mut(at)), column.as_column()) {
                (Some(item), Some(column)) => {
                    *item = Item {
                        expr: value,
                        name: column.name,
                    }
                }
                _ => {
                    self.row.fill(Expr::Invalid(Problem::NotARowColumn).into());
                    break;
                }
            }
        }
        self
    }
}

impl<T> std::fmt::Debug for With<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.row.fmt(f)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Table> Selection for With<T> {
    type Row = T;
    type Kind = PerRow;

    fn push_items(self, items: &mut Items) {
        items.0.extend(self.row);
    }
}
