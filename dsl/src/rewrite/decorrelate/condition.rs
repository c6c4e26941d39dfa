//! Subqueries in a join's condition, which has no row yet to join them to.

use super::Decorrelation;
use super::attach::Host;
use crate::error::Result;
use crate::plan::subquery::Place;
use crate::plan::{Expr, JoinKind, Query, Step, Usage};
use crate::rewrite::emulate::full_join;
use crate::types::{Scope, Type};

impl Decorrelation {
    pub(super) fn join_condition(
        &mut self,
        host: &mut Host,
        kind: JoinKind,
        right: &Query,
        on: &Expr,
    ) -> Result<()> {
        let (left_width, right_width) = (host.query.width, right.width);
        let renumbered = |left_scope: Scope, left_start: usize| {
            on.map_columns(|column| {
                let at = column.index as usize;
                (column.scope == Scope::ROW).then(|| {
                    at.checked_sub(left_width)
                        .map_or(column.at(left_scope, left_start + at), |at| {
                            column.at(Scope::ROW, at)
                        })
                })
            })
        };
        let equivalent = match kind {
            JoinKind::Inner => {
                let (rest, rewritten) = self.policy.partition(on, Place::Value)?;
                self.step(
                    host,
                    &Step::Join {
                        kind,
                        right: right.clone(),
                        on: rest,
                    },
                )?;
                return self.step(host, &Step::Filter(rewritten));
            }
            // Each left row with the right rows that pass: a lateral join.
            JoinKind::Left => {
                let (scope, mut matches) = (Scope::fresh(), right.clone());
                matches.filter(renumbered(scope, 0));
                let mut lateral = Expr::subquery(Usage::Lateral, Vec::new(), matches, Type::Bool);
                lateral.bind(scope);
                return self.lateral(host, true, &lateral);
            }
            JoinKind::Right => {
                let mut swapped = right.clone();
                swapped.mark(host.query.facts.contents.marks());
                swapped.join(
                    JoinKind::Left,
                    host.query.clone(),
                    [renumbered(Scope::ROW, right_width)],
                );
                swapped.pick((right_width..right_width + left_width).chain(0..right_width));
                swapped.forget_order();
                swapped
            }
            JoinKind::Full => full_join::emulate(&host.query, right, Some(on.clone())),
        };
        *host = Host::new(self.query(&equivalent)?);
        Ok(())
    }
}
