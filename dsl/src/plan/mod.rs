//! The private, untyped trees.
//!
//! Builders record a [`Query`]: a source and its steps, in the order written. Lowering packs
//! those steps into [`block::Block`]s, one for each `SELECT`.

pub(crate) mod args;
pub(crate) mod block;
pub(crate) mod call;
pub(crate) mod cardinality;
mod clauses;
mod compose;
pub(crate) mod describe;
pub(crate) mod expr;
pub(crate) mod facts;
pub(crate) mod function;
mod grouping;
pub(crate) mod inspect;
pub(crate) mod label;
pub(crate) mod lowered;
pub(crate) mod op;
pub(crate) mod outer_join;
pub(crate) mod own_sql;
pub(crate) mod query;
mod rollup;
mod settings;
pub(crate) mod stabilize;
pub(crate) mod step;
pub(crate) mod subquery;
pub(crate) mod values;
pub(crate) mod visit;
pub(crate) mod walk;
mod wrap;
pub(crate) mod write;

pub(crate) use call::{AggregateCall, Callee};
pub(crate) use clauses::Clauses;
pub(crate) use expr::{ColumnRef, Expr, Node, ParamRef};
pub(crate) use facts::{Contents, Problem, TreeFacts};
pub(crate) use function::Func;
pub(crate) use op::{Direction, Op, Usage};
pub(crate) use query::{Cte, Lock, Query, Source};
pub(crate) use settings::Settings;
pub(crate) use step::{Count, Item, JoinKind, Page, SetOp, SortKey, Step};
pub(crate) use subquery::Subquery;
