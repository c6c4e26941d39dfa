//! `collect()`: an aggregate that takes over the order of its rows, and on MariaDB their page too.

use std::mem::take;

use super::boundary::{Next, Order};
use super::stage::Stage;
use super::{Lowering, plain_text, plain_type};
use crate::dialect::Correlation;
use crate::error::{Error, Result};
use crate::plan::{AggregateCall, Clauses, Contents, Count, Expr, Item, SortKey, function};
use crate::types::Type;

/// What the aggregate takes over from its block.
pub(super) struct Collected {
    order: Vec<SortKey>,
    page: (Option<Count>, Option<Count>),
}

impl Collected {
    pub(super) fn apply(self, call: &Expr) -> Result<Expr> {
        let call = call.as_aggregate_call().ok_or_else(Error::malformed)?;
        Ok(AggregateCall {
            order: self.order,
            page: self.page,
            ..call
        }
        .into_expr())
    }
}

impl Lowering<'_> {
    /// A page would end the block, and MariaDB's subqueries in FROM cannot see the parent row. There we put the
    /// page inside the aggregate.
    pub(super) fn before_collecting(
        &mut self,
        stage: &mut Stage,
        keys: &[Expr],
        call: &Expr,
    ) -> Result<Collected> {
        let takes_page = self.target.engine.can.pages_in_aggregates
            && keys.is_empty()
            && !stage.has_any(Clauses::all().difference(Clauses::PAGE));
        let page = if takes_page {
            (stage.block.limit.take(), stage.block.offset.take())
        } else {
            (None, None)
        };
        self.make_room(stage, Next::Collect { keys, call })?;
        Ok(Collected {
            order: take(&mut stage.block.order),
            page,
        })
    }

    /// Whether the call's SQL would have a volatile value twice, so that it must be computed first.
    pub(super) fn repeats_volatile(&self, call: &Expr) -> bool {
        let is_repeated = |value: &Expr| {
            value.has(Contents::VOLATILE)
                && function::LISTED.repeats(self.target.engine.dialect, value.ty())
        };
        call.as_aggregate_call().is_some_and(|call| {
            call.arguments.iter().any(is_repeated)
                || call
                    .order
                    .iter()
                    .any(|key| key.expr.has(Contents::VOLATILE))
        })
    }

    /// A collection's call, with each value in the form that its list needs. Any other call is left as it is.
    pub(super) fn with_listed_arguments(&self, call: &Expr) -> Expr {
        match call.as_aggregate_call().filter(|_| call.collects()) {
            Some(mut call) => {
                call.arguments = call
                    .arguments
                    .into_iter()
                    .map(|value| self.listed(value))
                    .collect();
                call.into_expr()
            }
            None => call.clone(),
        }
    }

    fn listed(&self, value: Expr) -> Expr {
        let ty = value.ty();
        match self.target.casts_text() {
            true if plain_type(ty).is_some() => plain_text(value),
            true if ty != Type::Rows && !value.is_bound() => {
                Expr::call(function::WITHOUT_DOMAIN, vec![value])
            }
            // SQLite remembers that a function's text is JSON, and would put it in the list unquoted.
            _ if ty.is_text() && value.as_column().is_none() => Expr::call(
                function::LISTED,
                vec![Expr::call(function::AS_SCALAR, vec![value])],
            ),
            _ => Expr::call(function::LISTED, vec![value]),
        }
    }

    /// Engines compute a select list for rows that a sort or an OFFSET then drops. So a page becomes a subquery,
    /// and only its rows get their collections. Inside another subquery, MariaDB cannot have that.
    pub(super) fn end_page_before_collections(
        &mut self,
        stage: &mut Stage,
        items: &[Item],
        outer: &[Expr],
    ) -> Result<()> {
        if stage.block.is_paged()
            && items.iter().any(|item| item.expr.has(Contents::COLLECTION))
            && (outer.is_empty() || self.target.engine.can.correlation != Correlation::NotInFrom)
        {
            self.make_room(stage, Next::Reader(Order::Carry))?;
        }
        Ok(())
    }
}
