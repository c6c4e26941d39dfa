//! The private, untyped trees.
//!
//! Builders record a [`Query`]: a source and its steps, in the order written. Lowering packs
//! those steps into [`block::Block`]s, one for each `SELECT`.

pub(crate) mod args;
pub(crate) mod block;
pub(crate) mod cardinality;
mod compose;
pub(crate) mod expr;
mod fingerprint;
mod grouping;
pub(crate) mod inspect;
pub(crate) mod measure;
pub(crate) mod op;
pub(crate) mod outer_join;
pub(crate) mod query;
pub(crate) mod step;
pub(crate) mod subquery;
pub(crate) mod write;

pub(crate) use expr::{ColumnRef, Expr, Node, ParamRef};
pub(crate) use measure::{Has, Measure, Problem};
pub(crate) use op::{Callee, Direction, Func, Op, Usage};
pub(crate) use query::{Cte, Lock, Query, Source};
pub(crate) use step::{Count, Item, JoinKind, Page, SetOp, SortKey, Step};
pub(crate) use subquery::Subquery;
