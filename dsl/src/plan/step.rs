//! The steps of a query.

use super::function;
use super::{Contents, Direction, Expr, ParamRef, Query, TreeFacts};
use crate::types::{Name, Type};

/// One operation on the rows so far. Its expressions read that row by position.
#[derive(Debug, Clone)]
pub enum Step {
    Filter(Expr),
    Order {
        keys: Vec<SortKey>,
        append: bool,
    },
    Page(Page),
    Distinct,
    Select(Vec<Item>),
    /// Gives the keys, then the aggregate calls. With no keys it gives exactly one row.
    Aggregate {
        keys: Vec<Expr>,
        calls: Vec<Expr>,
    },
    /// `on` reads the left row followed by the right.
    Join {
        kind: JoinKind,
        right: Query,
        on: Option<Expr>,
    },
    /// `right` is a subquery node; `optional` makes it a left join.
    Lateral {
        optional: bool,
        right: Expr,
    },
    Combine {
        op: SetOp,
        right: Query,
    },
    /// Repeats the row for each element of an array, and adds the element and a number that rises with its position.
    Unnest(Expr),
}

#[derive(Debug, Clone)]
pub struct Item {
    pub(crate) expr: Expr,
    pub(crate) name: &'static Name,
}

impl From<Expr> for Item {
    fn from(expr: Expr) -> Self {
        Self {
            expr,
            name: Name::NONE,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct SortKey {
    pub(crate) expr: Expr,
    pub(crate) direction: Direction,
}

impl SortKey {
    pub(crate) fn ascending(expr: Expr) -> Self {
        Self {
            expr,
            direction: Direction::default(),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, Hash)]
pub struct Page {
    pub(crate) limit: Option<Count>,
    pub(crate) offset: Option<Count>,
    /// Page each group of rows that agree in this many last columns.
    pub(crate) per_last: usize,
    /// Break ties by the whole row, so that two evaluations agree.
    pub(crate) breaks_ties: bool,
}

/// A number of rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Count {
    /// From 0 to `i64::MAX`, which every engine accepts and no table exceeds.
    Fixed(i64),
    Param(ParamRef),
}

impl Count {
    pub(crate) fn to_expr(self) -> Expr {
        match self {
            Self::Fixed(count) => Expr::integer(count, Type::I64),
            Self::Param(param) => Expr::call(function::ROW_COUNT, vec![Expr::Param(param)]),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum JoinKind {
    /// With no condition, a cross join.
    Inner,
    Left,
    Right,
    Full,
}

impl JoinKind {
    pub(crate) fn pads_left(self) -> bool {
        matches!(self, Self::Right | Self::Full)
    }

    pub(crate) fn pads_right(self) -> bool {
        matches!(self, Self::Left | Self::Full)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SetOp {
    Union,
    UnionAll,
    Intersect,
    Except,
}

impl Step {
    pub(crate) fn is_correlated(&self) -> bool {
        self.any_expr(Expr::is_correlated) || self.right().is_some_and(Query::is_correlated)
    }

    /// Visits the step's own expressions, not those of its right side.
    #[inline(always)]
    pub(crate) fn each_expr<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Self::Filter(expr)
            | Self::Unnest(expr)
            | Self::Lateral { right: expr, .. }
            | Self::Join { on: Some(expr), .. } => visit(expr),
            Self::Order { keys, .. } => keys.iter().for_each(|key| visit(&key.expr)),
            Self::Select(items) => items.iter().for_each(|item| visit(&item.expr)),
            Self::Aggregate { keys, calls } => keys.iter().chain(calls).for_each(visit),
            Self::Page(_) | Self::Distinct | Self::Join { .. } | Self::Combine { .. } => {}
        }
    }

    #[inline]
    pub(crate) fn each_expr_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Self::Filter(expr)
            | Self::Unnest(expr)
            | Self::Lateral { right: expr, .. }
            | Self::Join { on: Some(expr), .. } => visit(expr),
            Self::Order { keys, .. } => keys.iter_mut().for_each(|key| visit(&mut key.expr)),
            Self::Select(items) => items.iter_mut().for_each(|item| visit(&mut item.expr)),
            Self::Aggregate { keys, calls } => keys.iter_mut().chain(calls).for_each(visit),
            Self::Page(_) | Self::Distinct | Self::Join { .. } | Self::Combine { .. } => {}
        }
    }

    pub(crate) fn any_expr(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        let mut found = false;
        self.each_expr(|expr| found = found || test(expr));
        found
    }

    pub(crate) fn right(&self) -> Option<&Query> {
        match self {
            Self::Join { right, .. } | Self::Combine { right, .. } => Some(right),
            _ => None,
        }
    }

    pub(crate) fn right_mut(&mut self) -> Option<&mut Query> {
        match self {
            Self::Join { right, .. } | Self::Combine { right, .. } => Some(right),
            _ => None,
        }
    }

    /// An aggregation of all rows into one.
    pub(crate) fn aggregates_all_rows(&self) -> bool {
        matches!(self, Self::Aggregate { keys, .. } if keys.is_empty())
    }

    #[inline(always)]
    pub(super) fn facts(&self) -> TreeFacts {
        let mut facts = TreeFacts::leaf(match self {
            Self::Page(page) => Contents::TIES.only_if(!page.breaks_ties),
            Self::Join {
                kind: JoinKind::Full,
                ..
            } => Contents::FULL_JOIN,
            Self::Select(_) | Self::Aggregate { .. } => Contents::SELECTED_SUBQUERY
                .only_if(self.any_expr(|expr| expr.has(Contents::SUBQUERY))),
            _ => Contents::empty(),
        });
        self.each_expr(|expr| facts.add(expr.facts()));
        if let Some(right) = self.right() {
            facts.add(right.facts.nested());
        }
        facts
    }
}
