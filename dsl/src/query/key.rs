//! `by_key`, and the key that a reference holds.

use super::{SelectBuilder, Table};
use crate::expr::{Operand, RowLevel};
use crate::plan::query::table_columns;
use crate::plan::{Expr, function};
use crate::schema::TableDef;
use crate::types::nullness::Holds;
use crate::types::{Scope, Value};

impl<T: Table> SelectBuilder<T> {
    /// Keeps the row with this primary key. A composite key is a tuple, in the order of the fields.
    ///
    #[doc = example!("let query = User::query().by_key(7);", r#"WHERE t0."id" = $1"#)]
    #[doc(alias = "find")]
    pub fn by_key(mut self, key: impl Key<T::__Key, T>) -> Self {
        self.query.filter(key_condition(T::TABLE, key.into_parts()));
        self
    }
}

pub(super) fn key_condition(table: &'static TableDef, parts: Vec<Expr>) -> Expr {
    let key = table_columns(table, Scope::ROW)
        .zip(table.columns)
        .filter(|(_, definition)| definition.primary_key);
    Expr::all(
        key.zip(parts)
            .map(|((column, _), part)| Expr::Column(column).compare(function::EQ, part)),
    )
}

/// Values for the primary key of table `T`, whose fields have the types in the tuple `Types`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a key of `{T}`, whose key fields have the types `{Types}`; give a plain value for one field, and a tuple for several; a table with no `#[dsl(primary_key)]` has no key",
    label = "not its key"
)]
pub trait Key<Types, T> {
    fn into_parts(self) -> Vec<Expr>;
}

#[diagnostic::do_not_recommend]
impl<V: Value, T, O: Operand<V::Base, Kind: RowLevel>> Key<(V,), T> for O {
    fn into_parts(self) -> Vec<Expr> {
        vec![self.into_operand()]
    }
}

/// What `by_key` takes for table `T`. It is the bound for code that is generic over the table.
///
#[doc = example!(
    "fn find<T: Table>(key: impl dsl::KeyOf<T>) -> SelectBuilder<T> {\n    T::query().by_key(key)\n}\n\nlet query = find::<User>(7);",
    r#"WHERE t0."id" = $1"#
)]
pub trait KeyOf<T: Table>: Key<T::__Key, T> {}

impl<T: Table, K: Key<T::__Key, T>> KeyOf<T> for K {}

/// The types of fields that can hold the key of table `Parent`.
#[diagnostic::on_unimplemented(
    message = "fields of the types `{Self}` cannot reference `{Parent}`; give them the types of its primary key, `{Types}`",
    label = "its key is of other types"
)]
pub trait HoldsKey<Types, Parent> {}

macro_rules! keys {
    ($F:ident $V:ident $_at:tt) => {
        keys!(@fields $F $V);
    };
    (@fields $($F:ident $V:ident),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($V: Value, $F: Holds<$V::Base>,)+ Parent> HoldsKey<($($V,)+), Parent> for ($($F,)+) {}
    };
    ($($O:ident $V:ident $at:tt),+) => {
        keys!(@fields $($O $V),+);

        #[diagnostic::do_not_recommend]
        impl<$($V: Value, $O: Operand<$V::Base, Kind: RowLevel>,)+ T> Key<($($V,)+), T> for ($($O,)+) {
            fn into_parts(self) -> Vec<Expr> {
                vec![$(self.$at.into_operand()),+]
            }
        }
    };
}
for_tuples!(keys);

/// The table that fields of these types reference.
pub fn parent<Parent: Table, Fields: HoldsKey<Parent::__Key, Parent>>() -> &'static TableDef {
    Parent::TABLE
}

/// The same where `to` names the parent's fields, whose types `check_reference` compares.
pub fn table_of<Parent: Table>() -> &'static TableDef {
    Parent::TABLE
}
