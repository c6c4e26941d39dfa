//! Functions of arrays.

use super::kind::RowLevel;
use super::param::Param;
use super::{Constant, Expr, Expression, Kind, Mix, Mixed, Of, Operand, Or, PerRow, Unary};
use crate::plan::{self, Func, Query, SortKey, Source, Step, function};
use crate::query::SelectBuilder;
use crate::types::array::Array;
use crate::types::sql_type::Listable;
use crate::types::{Column, NotNull, Nullness, SqlType, SqlValue, Type, Value};

#[diagnostic::on_unimplemented(message = "this SQL operation needs an array, not `{Self}`")]
pub trait IsArray {
    /// The type of its elements, with their `Option` if they have one.
    type Element: Value<Base = Self::Item>;
    type Item: SqlType;
}

#[diagnostic::do_not_recommend]
impl<V: Value> IsArray for Array<V> {
    type Element = V;
    type Item = V::Base;
}

type Item<E> = <<E as Expression>::Base as IsArray>::Item;

/// The result of comparing the array `E` with the items `S`.
type Overlap<E, S> = Expr<
    Of<Or<<S as Items<Item<E>>>::Null, <E as Expression>::Null>, bool>,
    Mixed<<E as Expression>::Kind, <S as Items<Item<E>>>::Kind>,
>;

/// Functions of an [`Array`], or of a struct's `Vec` field. A NULL matches nothing, whether it is an element or is sought.
///
/// On PostgreSQL a GIN index serves the searches. The other engines read each row's JSON.
///
/// A NULL array gives NULL. A stored array of the wrong shape is an `Error::Decode` that names the column.
#[expect(clippy::len_without_is_empty, reason = "`len` builds an expression")]
pub trait ArrayMethods: Expression<Base: IsArray> {
    /// Whether an element equals this item.
    ///
    #[doc = example!(post r#"p.tags.has("rust")"#, r#"WHERE t0."tags" @> $1"#)]
    fn has<O: Operand<Item<Self>>>(self, item: O) -> super::Binary<bool, Self, O, Item<Self>>
    where
        Self::Kind: Mix<O::Kind>,
    {
        Expr::new(has(self.into_plan(), item.into_operand()))
    }

    /// Whether it has each of these items: a list, another array, or a `Param<Vec<T>>`. True for none.
    ///
    #[doc = example!(post r#"p.tags.has_all(["rust", "sql"])"#, r#"WHERE t0."tags" @> $1"#)]
    fn has_all<S: Items<Item<Self>>>(self, items: S) -> Overlap<Self, S>
    where
        Self::Kind: Mix<S::Kind>,
    {
        Expr::new(overlap(
            function::HAS_ALL,
            self.into_plan(),
            items.into_sought(Self::Base::TYPE),
        ))
    }

    /// Whether it has one of these items: a list, another array, or a `Param<Vec<T>>`. False for none.
    ///
    #[doc = example!(post r#"p.tags.has_any(["rust", "sql"])"#, r#"WHERE t0."tags" && $1"#)]
    fn has_any<S: Items<Item<Self>>>(self, items: S) -> Overlap<Self, S>
    where
        Self::Kind: Mix<S::Kind>,
    {
        Expr::new(overlap(
            function::HAS_ANY,
            self.into_plan(),
            items.into_sought(Self::Base::TYPE),
        ))
    }

    /// The number of elements, NULLs included.
    ///
    #[doc = example!(post "p.tags.len().gt(2)", r#"WHERE CARDINALITY(t0."tags") > $1"#)]
    fn len(self) -> Unary<i32, Self> {
        Expr::call(function::ARRAY_LENGTH, vec![self.into_plan()])
    }

    /// A query with one row for each element, in order, and none for a NULL array. Use it as a subquery, or in `join_lateral`.
    ///
    #[doc = example!(
        "# #[derive(Table)] struct Post { id: i64, tags: Vec<String> }\n// How often each tag is used.\nlet query = Post::query().join_lateral(|p| p.tags.unnest()).select(|(_, tag)| (tag, count()));",
        r#"CROSS JOIN UNNEST(t0."tags") WITH ORDINALITY t1"#
    )]
    fn unnest(self) -> SelectBuilder<<Self::Base as IsArray>::Element>
    where
        Self::Kind: RowLevel,
    {
        let mut query = Query::new(Source::Unit);
        query.push(Step::Unnest(self.into_plan()));
        let position = query.columns(0).into_iter().skip(1);
        query.push(Step::Order {
            keys: position.map(SortKey::ascending).collect(),
            append: false,
        });
        query.pick([0]);
        SelectBuilder::new(query)
    }
}

impl<E: Expression<Base: IsArray>> ArrayMethods for E {}

fn has(array: plan::Expr, item: plan::Expr) -> plan::Expr {
    plan::Expr::search(function::HAS, vec![array, item])
}

fn overlap(func: Func, array: plan::Expr, sought: Sought) -> plan::Expr {
    match sought {
        Sought::Array(other) => plan::Expr::search(func, vec![array, other]),
        Sought::Each(items) => {
            let array = if items.len() > 1 {
                array.again()
            } else {
                array
            };
            let tests = items.into_iter().map(|item| has(array.clone(), item));
            if func == function::HAS_ALL {
                plan::Expr::all(tests)
            } else {
                plan::Expr::any(tests)
            }
        }
    }
}

#[derive(Debug)]
pub enum Sought {
    Array(plan::Expr),
    /// At least one expression that is no plain value.
    Each(Vec<plan::Expr>),
}

/// What `has_all` and `has_any` take.
#[diagnostic::on_unimplemented(
    message = "expected a list or an array of `{T}`, found `{Self}`",
    label = "not a list of `{T}`"
)]
pub trait Items<T> {
    type Null: Nullness;
    type Kind: Kind;
    /// `array` is the type of the array that is searched.
    fn into_sought(self, array: Type) -> Sought;
}

#[diagnostic::do_not_recommend]
impl<T, I: IntoIterator<Item: Operand<T, Null = NotNull>>> Items<T> for I {
    type Null = NotNull;
    type Kind = <I::Item as Operand<T>>::Kind;

    fn into_sought(self, array: Type) -> Sought {
        let items: Vec<_> = self.into_iter().map(Operand::into_operand).collect();
        let value = |item: &plan::Expr| {
            if let plan::Expr::Value(value, _) = item {
                Some(value.clone())
            } else {
                None
            }
        };
        match items.iter().map(value).collect() {
            Some(values) => Sought::Array(plan::Expr::Value(SqlValue::Array(values), array)),
            None => Sought::Each(items),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: SqlType<Repr: Listable>> Items<T> for Param<Vec<T>> {
    type Null = NotNull;
    type Kind = Constant;

    fn into_sought(self, _: Type) -> Sought {
        Sought::Array(plan::Expr::Param(self.reference::<Array<T>>(true)))
    }
}

macro_rules! arrays {
    ($([$($K:ident)?] $array:ty => $kind:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, V: Value<Base: IsArray<Item = T>>, $($K: Kind)?> Items<T> for $array {
            type Null = V::Null;
            type Kind = $kind;

            fn into_sought(self, _: Type) -> Sought {
                Sought::Array(self.into_plan())
            }
        }
    )+};
}
arrays!([] Column<V> => PerRow, [] Param<V> => Constant, [K] Expr<V, K> => K);
