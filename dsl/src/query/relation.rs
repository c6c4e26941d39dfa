//! Conditions and queries that follow a declared reference.

use super::form::Values;
use super::insert::NewRow;
use super::{SelectBuilder, Table};
use crate::expr::Expr;
use crate::expr::selection::Items;
use crate::plan::query::table_columns;
use crate::plan::{self, Problem, function};
use crate::schema::TableDef;
use crate::types::nullness::either_null;
use crate::types::{NotNull, Nullness, Scope};

/// `belongs_to`, on the columns of a table that has a `references`.
pub trait BelongsTo: TableRow {
    /// Whether this row references that parent, which is a table's columns or a reference to its struct.
    /// Exactly one `references` must lead to the parent's table.
    ///
    #[doc = example!(
        "#[derive(Table)]\nstruct Post { #[dsl(references = User)] author_id: i64 }\n\nlet query = Post::query().join(User::query(), |(p, u)| p.belongs_to(u));",
        r#"JOIN "users" t1 ON t0."author_id" = t1."id""#
    )]
    #[rustfmt::skip] // Compile errors quote the next line.
    fn belongs_to<P: TableRow, Via>(self, parent: P) -> Expr<Belongs<Self, P, Via>> where Self::Table: References<P::Table, Via, Count: OnlyOne<Self::Table, P::Table>> {
        let child: Vec<_> = self
            .into_columns()
            .0
            .into_iter()
            .map(|item| item.expr)
            .collect();
        Expr::new(equal_keys(
            &child,
            (Self::Table::COLUMNS, Self::Table::TO),
            P::Table::TABLE,
            parent.into_columns(),
        ))
    }
}

/// It can be NULL if either row can be missing, or the reference can be NULL.
type Belongs<C, P, Via> = <either_null!(
    <C as TableRow>::Null,
    <P as TableRow>::Null,
    <<C as TableRow>::Table as References<<P as TableRow>::Table, Via>>::Null,
) as Nullness>::Of<bool>;

/// `belonging_to`, on a table that has a `references`.
pub trait BelongingTo: Table {
    /// The rows that reference a parent, which is a table's columns or a reference to its struct.
    /// Exactly one `references` must lead to the parent's table.
    ///
    #[doc = example!(
        "#[derive(Table)]\nstruct Post { #[dsl(references = User)] author_id: i64 }\n\nlet query = User::query().select(|u| (u.name, Post::belonging_to(u).count()));",
        r#"(SELECT COUNT(*) FROM "post" t1 WHERE t1."author_id" = t0."id")"#
    )]
    #[rustfmt::skip] // Compile errors quote the next line.
    fn belonging_to<P: TableRow, Via>(parent: P) -> SelectBuilder<Self> where Self: References<P::Table, Via, Count: OnlyOne<Self, P::Table>> {
        let child: Vec<_> = table_columns(Self::TABLE, Scope::ROW)
            .map(plan::Expr::Column)
            .collect();
        let mut children = Self::query();
        children.query.filter(equal_keys(
            &child,
            (Self::COLUMNS, Self::TO),
            P::Table::TABLE,
            parent.into_columns(),
        ));
        children
    }
}

fn equal_keys(
    child: &[plan::Expr],
    (reference, to): (&[usize], &[&str]),
    table: &TableDef,
    parent: Items,
) -> plan::Expr {
    let pairs = reference.iter().zip(table.referenced(to));
    plan::Expr::all(
        pairs.map(|(at, key)| match child.get(*at).zip(parent.0.get(key)) {
            Some((column, key)) => column.clone().compare(function::EQ, key.expr.clone()),
            None => plan::Expr::Invalid(Problem::Malformed),
        }),
    )
}

/// One row of a table: its columns, or a reference to its struct.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row of a table; pass a table's columns, as a closure receives them, or a reference to its struct"
)]
pub trait TableRow: Sized {
    /// The table.
    type Table: Table;
    /// Whether the row can be missing.
    type Null: Nullness;

    /// Its values, in the order of the table's fields.
    fn into_columns(self) -> Items;
}

#[diagnostic::do_not_recommend]
impl<T: Table + NewRow<T>> TableRow for &T {
    type Table = T;
    type Null = NotNull;

    fn into_columns(self) -> Items {
        Items(Values::fields_of(self).map(Into::into).collect())
    }
}

/// A table that references `Parent`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no field that references `{Parent}`; mark one `#[dsl(references = {Parent})]`"
)]
pub trait References<Parent, Via> {
    /// Whether the reference can be NULL.
    type Null: Nullness;
    /// [`One`] or [`Several`].
    type Count;
    /// The positions of its fields, in the order of the parent's key.
    const COLUMNS: &'static [usize];
    /// The parent's fields that they hold, if those are not its primary key.
    const TO: &'static [&'static str] = &[];
}

// With one impl to choose from, the compiler would take its parent for the only type that fits, and report a mismatch instead.
#[diagnostic::do_not_recommend]
impl<T> References<std::convert::Infallible, ()> for T {
    type Null = NotNull;
    type Count = One;
    const COLUMNS: &'static [usize] = &[];
}

/// One reference leads to the parent.
#[derive(Debug)]
pub enum One {}

/// More than one does.
#[derive(Debug)]
pub enum Several {}

#[diagnostic::on_unimplemented(
    message = "several fields of `{Child}` reference `{Parent}`; compare the one that you mean with the parent's key, by `eq`"
)]
pub trait OnlyOne<Child, Parent> {}
#[diagnostic::do_not_recommend]
impl<Child, Parent> OnlyOne<Child, Parent> for One {}
