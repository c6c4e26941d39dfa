//! Joins.

use super::{SelectBuilder, with_columns};
use crate::expr::{Condition, RowLevel};
use crate::plan::outer_join::mark;
use crate::plan::{Expr, JoinKind, Query, Source, Step, Usage};
use crate::types::row::Single;
use crate::types::{Row, Scope, Type};

/// The row of a join, given its left row: a tuple grows by one, and anything else becomes a pair.
#[diagnostic::on_unimplemented(
    message = "a join's row can hold at most 16 tables or values; before this join, `select` those so far into one struct that derives `Row`, and then join on",
    label = "this would be the 17th"
)]
pub trait Append: Row {
    /// This row, followed by an `R`.
    type Out<R: Row>: Row;
    /// The same with each element of this row made optional.
    type OuterOut<R: Row>: Row;
    /// Each element's width, and whether its optional form needs a mark.
    #[doc(hidden)]
    const ELEMENTS: &'static [(usize, bool)];
}

#[diagnostic::do_not_recommend]
impl<L: Single> Append for L {
    type Out<R: Row> = (L, R);
    type OuterOut<R: Row> = (L::Outer, R);
    const ELEMENTS: &'static [(usize, bool)] = &[(L::WIDTH, L::NEEDS_MARK)];
}

/// No row has it.
pub trait HasRoom {}

macro_rules! tuple_append {
    // Sixteen elements are the most, so this impl never applies. Without it the compiler would settle on the one for `Single`,
    // report that trait, and go on to find fault with a row that is a pair.
    (A0 B0 0, A1 B1 1, A2 B2 2, A3 B3 3, A4 B4 4, A5 B5 5, A6 B6 6, A7 B7 7,
     A8 B8 8, A9 B9 9, A10 B10 10, A11 B11 11, A12 B12 12, A13 B13 13, A14 B14 14, A15 B15 15) => {
        tuple_append!(@full A B C D E F G H I J K L M N O P);
    };
    (@full $($L:ident)+) => {
        #[diagnostic::do_not_recommend]
        impl<$($L: Row),+> Append for ($($L,)+) where Self: HasRoom {
            type Out<R: Row> = (Self, R);
            type OuterOut<R: Row> = (Self::Outer, R);
            const ELEMENTS: &'static [(usize, bool)] = &[(Self::WIDTH, Self::NEEDS_MARK)];
        }
    };
    ($($L:ident $_other:ident $_at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($L: Row),+> Append for ($($L,)+) {
            type Out<R: Row> = ($($L,)+ R);
            type OuterOut<R: Row> = ($($L::Outer,)+ R);
            const ELEMENTS: &'static [(usize, bool)] = &[$(($L::WIDTH, $L::NEEDS_MARK)),+];
        }
    };
}
for_tuples!(tuple_append);

/// [`Append`], as the right row sees it. The compiler works out a method's result while it looks for that method, and so would
/// report a full row as a missing method. It does not know the right row by then, so through this trait it must wait.
pub trait Follows {
    type Out<L: Append>: Row;
    type OuterOut<L: Append>: Row;
}

impl<R: Row> Follows for R {
    type Out<L: Append> = L::Out<R>;
    type OuterOut<L: Append> = L::OuterOut<R>;
}

#[cfg(not(doc))]
type Joined<L, R> = <R as Follows>::Out<L>;
#[cfg(not(doc))]
type OuterJoined<L, R> = <R as Follows>::OuterOut<L>;

// The documentation shows the same types by their public names.
#[cfg(doc)]
type Joined<L, R> = <L as Append>::Out<R>;
#[cfg(doc)]
type OuterJoined<L, R> = <L as Append>::OuterOut<R>;

/// What a join's condition sees: both sides as they were before the join.
pub(super) type Both<L, R> = <<L as Append>::Out<R> as Row>::Columns;

// The bound `Out<R>: Row` always holds. In a join with no condition, it makes a full row one error and not two.
impl<L: Row> SelectBuilder<L> {
    /// The pairs of rows for which a condition is true.
    ///
    /// A table with its own `filter`, `order_by`, `limit` or `offset` becomes a subquery. Every
    /// other table is named directly.
    ///
    #[doc = example!(
        "let query = User::query().join(Sale::query(), |(u, s)| s.user_id.eq(u.id));",
        "FROM \"users\" t0\nJOIN \"sales\" t1 ON t1.\"user_id\" = t0.\"id\""
    )]
    #[doc(alias = "inner_join")]
    pub fn join<R: Row, C: Condition<Kind: RowLevel>>(
        self,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<L, R>) -> C,
    ) -> SelectBuilder<Joined<L, R>>
    where
        L: Append,
    {
        SelectBuilder::new(self.joined(JoinKind::Inner, other, on))
    }

    /// Like [`join`](Self::join), but a left row with no match is kept, with `None` on the right.
    ///
    #[doc = example!(
        "let query: SelectBuilder<(User, Option<Sale>)> =\n    User::query().left_join(Sale::query().filter(|s| s.total.gt(9)), |(u, s)| s.user_id.eq(u.id));",
        "LEFT JOIN (\n  SELECT * FROM \"sales\" t1 WHERE t1.\"total\" > $1\n) t1 ON"
    )]
    pub fn left_join<R: Row, C: Condition<Kind: RowLevel>>(
        self,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<L, R>) -> C,
    ) -> SelectBuilder<Joined<L, R::Outer>>
    where
        L: Append,
    {
        SelectBuilder::new(self.joined(JoinKind::Left, other, on))
    }

    /// Like [`join`](Self::join), but a right row with no match is kept, with `None` for each left element.
    ///
    #[doc = example!("let query = Sale::query().right_join(User::query(), |(s, u)| s.user_id.eq(u.id));", r#"RIGHT JOIN "users" t1"#)]
    pub fn right_join<R: Row, C: Condition<Kind: RowLevel>>(
        self,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<L, R>) -> C,
    ) -> SelectBuilder<OuterJoined<L, R>>
    where
        L: Append,
    {
        SelectBuilder::new(self.joined(JoinKind::Right, other, on))
    }

    /// Keeps the unmatched rows of both sides. It is emulated where the engine lacks it.
    ///
    #[doc = example!("let query = Sale::query().full_join(User::query(), |(s, u)| s.user_id.eq(u.id));", r#"FULL OUTER JOIN "users" t1"#)]
    pub fn full_join<R: Row, C: Condition<Kind: RowLevel>>(
        self,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<L, R>) -> C,
    ) -> SelectBuilder<OuterJoined<L, R::Outer>>
    where
        L: Append,
    {
        SelectBuilder::new(self.joined(JoinKind::Full, other, on))
    }

    /// Every pair of rows.
    ///
    #[doc = example!("let query = User::query().cross_join(Sale::query());", r#"CROSS JOIN "sales" t1"#)]
    pub fn cross_join<R: Row>(mut self, other: SelectBuilder<R>) -> SelectBuilder<Joined<L, R>>
    where
        L: Append<Out<R>: Row>,
    {
        self.query.lock = self.query.lock.or(other.query.lock);
        self.query.join(JoinKind::Inner, other.query, None);
        SelectBuilder::new(self.query)
    }

    /// Pairs each row with the rows of a query that may use its columns. It is rewritten where the engine lacks LATERAL.
    ///
    #[doc = example!(
        "// The three largest sales of each user.\nlet query = User::query().join_lateral(|u| {\n    Sale::query().filter(|s| s.user_id.eq(u.id)).order_by(|s| s.total.desc()).limit(3)\n});",
        "CROSS JOIN LATERAL ("
    )]
    pub fn join_lateral<R: Row>(
        self,
        other: impl FnOnce(L::Columns) -> SelectBuilder<R>,
    ) -> SelectBuilder<Joined<L, R>>
    where
        L: Append<Out<R>: Row>,
    {
        let (scope, other) = with_columns::<L, _>(other);
        SelectBuilder::new(lateral(self.query, scope, other.query, false, false))
    }

    /// Like [`join_lateral`](Self::join_lateral), but a row whose query is empty is kept, with `None` on the right.
    ///
    #[doc = example!(
        "let query = User::query().left_join_lateral(|u| Sale::query().filter(|s| s.user_id.eq(u.id)).limit(1));",
        "LEFT JOIN LATERAL ("
    )]
    pub fn left_join_lateral<R: Row>(
        self,
        other: impl FnOnce(L::Columns) -> SelectBuilder<R>,
    ) -> SelectBuilder<Joined<L, R::Outer>>
    where
        L: Append<Out<R>: Row>,
    {
        let (scope, other) = with_columns::<L, _>(other);
        SelectBuilder::new(lateral(self.query, scope, other.query, true, R::NEEDS_MARK))
    }

    #[inline]
    fn joined<R: Row, C: Condition>(
        self,
        kind: JoinKind,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<L, R>) -> C,
    ) -> Query
    where
        L: Append,
    {
        let (scope, on) = with_columns::<L::Out<R>, _>(on);
        let mut on = on.into_condition();
        on.bind(scope);
        join(
            self.query,
            kind,
            other.query,
            on,
            L::ELEMENTS,
            R::NEEDS_MARK,
        )
    }
}

fn join(
    mut left: Query,
    kind: JoinKind,
    right: Query,
    on: Expr,
    elements: &[(usize, bool)],
    right_mark: bool,
) -> Query {
    let mut left_marks = Vec::new();
    let mut end = 0;
    for (width, needs_mark) in elements.iter().filter(|_| kind.pads_left()) {
        end += width;
        left_marks.extend(needs_mark.then_some(end));
    }
    left.lock = left.lock.or(right.lock);
    left.join_marked(
        kind,
        right,
        Some(on),
        &left_marks,
        right_mark && kind.pads_right(),
    );
    left
}

fn lateral(
    mut left: Query,
    scope: Scope,
    mut right: Query,
    optional: bool,
    needs_mark: bool,
) -> Query {
    // Every engine can join to the elements of an array directly.
    if let (false, Some(array)) = (optional, only_unnests(&right)) {
        left.push_bound(scope, Step::Unnest(array.clone()));
        left.pick(0..left.width - 1);
        return left;
    }
    if needs_mark {
        right.append([mark()]);
    }
    left.lock = left.lock.or(right.lock);
    left.push_bound(
        scope,
        Step::Lateral {
            optional,
            right: Expr::subquery(Usage::Lateral, Vec::new(), right, Type::Bool),
        },
    );
    left
}

/// The array, if a query is just what `unnest` made of it.
fn only_unnests(query: &Query) -> Option<&Expr> {
    match (&query.source, query.steps.as_slice()) {
        (Source::Unit, [Step::Unnest(array), Step::Order { .. }, Step::Select(_)])
            if query.lock.is_none() && query.facts.contents.marks().is_empty() =>
        {
            Some(array)
        }
        _ => None,
    }
}
