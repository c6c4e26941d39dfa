//! A call of an aggregate or a window function, by its named parts.
//!
//! In the tree, all of a call's expressions are its node's arguments, so that a pass which looks for
//! columns needs to know nothing of them. Only this file knows which is which.

use std::sync::Arc;

use super::function::{self, Determinism, Role};
use super::own_sql::CustomFunction;
use super::{Contents, Count, Direction, Expr, Func, Node, Op, SortKey};
use crate::types::Type;

/// As in `string_agg(DISTINCT arguments ORDER BY order)`, or `sum(arguments) OVER (PARTITION BY .. ORDER BY order ..)`.
#[derive(Debug, Clone)]
pub(crate) struct AggregateCall {
    pub(crate) callee: Callee,
    pub(crate) ty: Type,
    pub(crate) arguments: Vec<Expr>,
    pub(crate) distinct: bool,
    /// The order in which it sees its rows.
    pub(crate) order: Vec<SortKey>,
    /// It sees only the rows for which this is true.
    pub(crate) filter: Option<Expr>,
    pub(crate) window: Option<Over>,
    /// Rows that `order` leaves equal are put in a fixed order too, so that two evaluations agree.
    pub(crate) breaks_ties: bool,
    /// The limit and the offset of the rows that it takes, where an engine has them inside the call.
    pub(crate) page: (Option<Count>, Option<Count>),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Over {
    pub(crate) partition: Vec<Expr>,
    pub(crate) frame: Option<Frame>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Callee {
    Func(Func),
    Raw(Arc<CustomFunction>),
}

/// A call without its expressions. Those lie in the node: the arguments, the filter, the partition, then the order.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct CallShape {
    pub(crate) callee: Callee,
    pub(crate) distinct: bool,
    arguments: usize,
    has_filter: bool,
    directions: Vec<Direction>,
    frame: Option<Frame>,
    breaks_ties: bool,
    page: (Option<Count>, Option<Count>),
}

impl CallShape {
    /// Whether the result can change with the order of rows that sort equal.
    pub(crate) fn depends_on_ties(&self) -> bool {
        let counts_rows = matches!(self.callee, Callee::Func(func) if func.determinism == Determinism::DependsOnTies);
        !self.breaks_ties
            && !self.distinct
            && (counts_rows || self.frame.is_some_and(|frame| frame.by_rows))
    }

    fn collects(&self) -> bool {
        matches!(self.callee, Callee::Func(func) if func.role == Role::Collects)
    }

    pub(super) fn contents(&self) -> Contents {
        Contents::RAW
            .only_if(matches!(&self.callee, Callee::Raw(function) if !function.is_deterministic))
            | Contents::TIES.only_if(self.depends_on_ties())
            | Contents::COLLECTION.only_if(self.collects())
    }
}

impl AggregateCall {
    pub(crate) fn new(func: Func, arguments: Vec<Expr>) -> Self {
        Self::of_type(Callee::Func(func), func.result_type(&arguments), arguments)
    }

    pub(crate) fn of_type(callee: Callee, ty: Type, arguments: Vec<Expr>) -> Self {
        Self {
            callee,
            ty,
            arguments,
            distinct: false,
            order: Vec::new(),
            filter: None,
            window: None,
            breaks_ties: false,
            page: (None, None),
        }
    }

    /// The parts of a node, if it is such a call.
    pub(crate) fn of(node: &Node) -> Option<Self> {
        let (Op::Aggregate(shape) | Op::Window(shape)) = &node.op else {
            return None;
        };
        let (arguments, keys) = node.args.split_at_checked(shape.arguments)?;
        let (filter, keys) = keys.split_at_checked(shape.has_filter.into())?;
        let (partition, order) =
            keys.split_at_checked(keys.len().checked_sub(shape.directions.len())?)?;
        let key = |(expr, direction): (&Expr, &Direction)| SortKey {
            expr: expr.clone(),
            direction: *direction,
        };
        Some(Self {
            callee: shape.callee.clone(),
            ty: node.ty,
            arguments: arguments.to_vec(),
            distinct: shape.distinct,
            filter: filter.first().cloned(),
            order: order.iter().zip(&shape.directions).map(key).collect(),
            window: matches!(node.op, Op::Window(_)).then(|| Over {
                partition: partition.to_vec(),
                frame: shape.frame,
            }),
            breaks_ties: shape.breaks_ties,
            page: shape.page,
        })
    }

    /// The same call, for an engine that has no FILTER. Aggregates skip NULLs, so we give it NULL for each row that fails.
    pub(crate) fn without_filter(mut self) -> Self {
        let Some(condition) = self.filter.take() else {
            return self;
        };
        if self.callee == Callee::Func(function::COUNT_ALL) {
            (self.callee, self.arguments) = (
                Callee::Func(function::COUNT),
                vec![Expr::integer(1, Type::I32)],
            );
        }
        if let Some(value) = self.arguments.first_mut() {
            *value = Expr::node(Op::Case, [condition, value.clone()], value.ty());
        }
        self
    }

    pub(crate) fn into_expr(self) -> Expr {
        let shape = Arc::new(CallShape {
            callee: self.callee,
            distinct: self.distinct,
            arguments: self.arguments.len(),
            has_filter: self.filter.is_some(),
            directions: self.order.iter().map(|key| key.direction).collect(),
            frame: self.window.as_ref().and_then(|over| over.frame),
            breaks_ties: self.breaks_ties,
            page: self.page,
        });
        let op = if self.window.is_some() {
            Op::Window(shape)
        } else {
            Op::Aggregate(shape)
        };
        let mut args = self.arguments;
        args.extend(self.filter);
        args.extend(self.window.into_iter().flat_map(|over| over.partition));
        args.extend(self.order.into_iter().map(|key| key.expr));
        Expr::node(op, args, self.ty)
    }
}

impl Expr {
    pub(crate) fn as_aggregate_call(&self) -> Option<AggregateCall> {
        AggregateCall::of(self.as_node()?)
    }

    /// Whether it is the aggregate of a `collect()`.
    pub(crate) fn collects(&self) -> bool {
        self.as_node()
            .is_some_and(|node| matches!(&node.op, Op::Aggregate(shape) if shape.collects()))
    }

    /// Whether it is an aggregate's call of this function.
    pub(crate) fn aggregates_with(&self, func: Func) -> bool {
        self.as_node().is_some_and(
            |node| matches!(&node.op, Op::Aggregate(shape) if shape.callee == Callee::Func(func)),
        )
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    pub(crate) by_rows: bool,
    pub(crate) start: FrameBound,
    pub(crate) end: FrameBound,
}

/// One end of a window's frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrameBound {
    /// The partition's first row.
    UnboundedPreceding,
    /// So many rows before this one.
    Preceding(u32),
    /// This row; in a `range` frame, with all rows that sort equal to it.
    CurrentRow,
    /// So many rows after this one.
    Following(u32),
    /// The partition's last row.
    UnboundedFollowing,
}
