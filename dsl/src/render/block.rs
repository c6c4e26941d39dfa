//! A `SELECT` and its clauses.

use super::outputs::Labels;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::dialect::template::Precedence;
use crate::dialect::{Locks, Setting};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Relation};
use crate::plan::{Callee, Count, Direction, Expr, Func, Has, JoinKind, Lock, Op, SetOp};
use crate::types::SqlValue;

/// MariaDB stops at 63.
const MAX_NESTING: usize = 62;

impl Writer<'_> {
    #[inline]
    pub(super) fn with(&mut self) -> Result<()> {
        if self.context.ctes.is_empty() {
            Ok(())
        } else {
            self.ctes()
        }
    }

    fn ctes(&mut self) -> Result<()> {
        let context = self.context;
        self.strains.recurses = context.ctes.iter().any(|cte| cte.recursive);
        self.push(if self.strains.recurses {
            "WITH RECURSIVE "
        } else {
            "WITH "
        });
        self.separated(&context.ctes, |writer, cte| {
            writer.cte_name(cte.id)?;
            writer.push(" AS ");
            writer.assign_aliases(&cte.block.from);
            writer.subquery_in_from(
                |writer| writer.block(&cte.block, Labels::Named(&cte.block.outputs)),
                is_short(&cte.block),
            )
        })?;
        self.clause("");
        Ok(())
    }

    fn cte_name(&mut self, id: usize) -> Result<()> {
        self.quoted(self.context.names.get(id).ok_or_else(Error::malformed)?);
        Ok(())
    }

    /// A block that is not in another's FROM.
    #[inline]
    pub(super) fn statement(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        self.assign_aliases(&block.from);
        self.block(block, labels)
    }

    pub(super) fn nested(
        &mut self,
        indent: Option<usize>,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.nesting >= MAX_NESTING {
            return Err(Error::LimitExceeded {
                limit: "levels of nested subqueries in the SQL",
                max: MAX_NESTING,
            });
        }
        let outer = std::mem::replace(&mut self.indent, indent);
        self.nesting += 1;
        write(self)?;
        self.nesting -= 1;
        self.indent = outer;
        self.check_length()
    }

    fn subquery_in_from(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<()>,
        one_line: bool,
    ) -> Result<()> {
        self.push("(");
        let inner = self.indent.map(|depth| depth + 1);
        self.nested(inner, |writer| {
            if inner.is_some() {
                writer.clause("");
            }
            writer.indent = inner.filter(|_| !one_line);
            write(writer)
        })?;
        if inner.is_some() {
            self.clause("");
        }
        self.push(")");
        Ok(())
    }

    fn block(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        let sorts_by_position = || {
            block
                .order
                .iter()
                .all(|key| key.expr.as_column().is_some() && !self.emulates_nulls(key.direction))
        };
        let reaches_all =
            || self.syntax.pages_compounds || (block.order.is_empty() && !block.is_paged());
        let compound = block
            .as_compound()
            .filter(|_| sorts_by_position() && reaches_all());
        match compound {
            Some((op, operands)) => self.compound(op, operands, labels)?,
            None => self.select(block, labels)?,
        }
        if !block.order.is_empty() {
            self.clause("ORDER BY ");
            self.separated(&block.order, |writer, key| {
                let is_hard_to_repeat = compound.is_some()
                    || key.expr.has(Has::BOUND | Has::SUBQUERY | Has::VOLATILE)
                    || is_computed_key(block, &key.expr)
                    || (block.distinct && key.expr.as_column().is_none());
                writer.sort_key(
                    &key.expr,
                    key.direction,
                    position(block, &key.expr).filter(|_| is_hard_to_repeat),
                )
            })?;
        }
        self.page(block)?;
        block.lock.map_or(Ok(()), |lock| self.lock(lock))
    }

    fn select(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        self.push("SELECT");
        self.statement_hint();
        if block.distinct {
            self.push(" DISTINCT");
        }
        self.outputs(block, labels)?;
        if !block.from.is_empty() {
            self.clause("FROM ");
            self.joins(&block.from)?;
        } else if !self.syntax.clauses_without_from
            && (block.is_paged()
                || block.group.is_some()
                || !block.filter.is_empty()
                || block.is_windowed())
        {
            self.clause("FROM (SELECT 1) one");
        }
        self.conditions("WHERE ", &block.filter)?;
        self.strains.nests |= block.group.is_some()
            && block
                .from
                .iter()
                .any(|joined| !matches!(joined.relation, Relation::Table(_)));
        if let Some(keys) = block.group.as_ref().filter(|keys| !keys.is_empty()) {
            self.clause("GROUP BY ");
            // Engines do not see that two copies of an expression with placeholders are the same.
            self.separated(keys, |writer, key| {
                match position(block, key).filter(|_| key.as_column().is_none()) {
                    Some(position) => {
                        writer.number(position);
                        Ok(())
                    }
                    None => writer.expr(key, Precedence::Or),
                }
            })?;
        }
        match &block.group {
            Some(keys) if !self.syntax.keys_in_having => self.conditions(
                "HAVING ",
                &block
                    .having
                    .iter()
                    .map(|condition| with_keys_aggregated(condition, keys))
                    .collect::<Vec<_>>(),
            ),
            _ => self.conditions("HAVING ", &block.having),
        }
    }

    #[inline]
    pub(super) fn conditions(&mut self, keyword: &str, conditions: &[Expr]) -> Result<()> {
        match conditions {
            [] => Ok(()),
            [only] => {
                self.clause(keyword);
                self.condition(only, Precedence::Or)
            }
            _ => {
                self.clause(keyword);
                self.junction(" AND ", conditions, Precedence::And, Adapt::Condition)
            }
        }
    }

    fn compound(&mut self, op: SetOp, operands: &[Block], labels: Labels<'_>) -> Result<()> {
        for (at, operand) in operands.iter().enumerate() {
            if at > 0 {
                self.clause(match op {
                    SetOp::Union => "UNION",
                    SetOp::UnionAll => "UNION ALL",
                    SetOp::Intersect => "INTERSECT",
                    SetOp::Except => "EXCEPT",
                });
                self.clause("");
            }
            self.select(operand, labels)?;
        }
        Ok(())
    }

    fn joins(&mut self, from: &[Joined]) -> Result<()> {
        let Some((first, rest)) = from.split_first() else {
            return Ok(());
        };
        self.relation(first)?;
        for joined in rest {
            self.clause(match joined.kind {
                JoinKind::Inner if joined.on.is_none() => "CROSS JOIN ",
                JoinKind::Inner => "JOIN ",
                JoinKind::Left => "LEFT JOIN ",
                JoinKind::Right => "RIGHT JOIN ",
                JoinKind::Full => "FULL OUTER JOIN ",
            });
            self.relation(joined)?;
            if let Some(on) = &joined.on {
                self.push(" ON ");
                self.condition(on, Precedence::Or)?;
            } else if joined.kind != JoinKind::Inner {
                self.push(" ON ");
                self.boolean(true);
            }
        }
        Ok(())
    }

    fn relation(&mut self, joined: &Joined) -> Result<()> {
        self.strains.nests |= joined.relation.whole_table().is_none();
        match &joined.relation {
            Relation::Table(table) => self.table_name(table),
            Relation::Cte(id) => self.cte_name(*id)?,
            Relation::Derived { block, lateral } => {
                self.push(if *lateral { "LATERAL " } else { "" });
                self.subquery_in_from(
                    |writer| writer.block(block, Labels::Named(&block.outputs)),
                    is_short(block),
                )?;
            }
            Relation::Compound(op, operands) => {
                let names = operands.first().map_or(&[][..], |first| &first.outputs);
                self.subquery_in_from(
                    |writer| writer.compound(*op, operands, Labels::Named(names)),
                    false,
                )?;
            }
            Relation::Bracketed(inner) => {
                return self.subquery_in_from(|writer| writer.joins(inner), false);
            }
        }
        if let Qualifier::Alias(alias) = self.qualifier(joined.scope) {
            self.out.push(b' ');
            self.alias(alias);
        }
        Ok(())
    }

    #[inline]
    fn emulates_nulls(&self, direction: Direction) -> bool {
        !self.syntax.nulls_clause && direction.nulls_first == Some(direction.descending)
    }

    pub(super) fn sort_key(
        &mut self,
        key: &Expr,
        direction: Direction,
        position: Option<u64>,
    ) -> Result<()> {
        self.strains.sorts_text |= key.ty().is_unbounded();
        if self.emulates_nulls(direction) {
            self.expr(key, Precedence::Sum)?;
            self.push(if direction.descending {
                " IS NULL DESC, "
            } else {
                " IS NULL, "
            });
        }
        match position {
            Some(position) => self.number(position),
            None => self.expr(key, Precedence::Or)?,
        }
        if direction.descending {
            self.push(" DESC");
        }
        if let Some(first) = direction.nulls_first.filter(|_| self.syntax.nulls_clause) {
            self.push(if first { " NULLS FIRST" } else { " NULLS LAST" });
        }
        Ok(())
    }

    #[inline]
    fn page(&mut self, block: &Block) -> Result<()> {
        let needs_limit = (block.offset.is_some() && self.syntax.offset_needs_limit)
            || (!block.order.is_empty() && self.syntax.order_needs_limit);
        let limit = block
            .limit
            .or(needs_limit.then_some(Count::Fixed(i64::MAX)));
        if let Some(limit) = limit {
            // An engine may add the two, and that sum must not overflow.
            let skipped = block
                .limit
                .and(block.offset)
                .map(|offset| self.known_count(offset));
            self.clause("LIMIT ");
            let most = if block.offset.is_some() {
                self.syntax.most_rows
            } else {
                i64::MAX
            };
            self.count(
                limit,
                most.min(i64::MAX - skipped.transpose()?.flatten().unwrap_or(0)),
            )?;
        }
        if let Some(offset) = block.offset {
            if limit.is_some() {
                self.push(" OFFSET ")
            } else {
                self.clause("OFFSET ")
            }
            self.count(offset, self.syntax.most_rows)?;
        }
        Ok(())
    }

    fn known_count(&self, count: Count) -> Result<Option<i64>> {
        Ok(match count {
            Count::Fixed(rows) => Some(rows),
            Count::Param(param) => self.known_argument(param)?.map(|value| match value {
                SqlValue::Int(rows) => *rows,
                _ => i64::MAX,
            }),
        })
    }

    fn count(&mut self, count: Count, most: i64) -> Result<()> {
        match (self.known_count(count)?, count) {
            (Some(rows), _) => self.number(rows.min(most).unsigned_abs()),
            (None, Count::Param(param)) => {
                self.bound(&Expr::Param(param), Setting::Stored, Adapt::RowCount)?
            }
            (None, Count::Fixed(_)) => return Err(Error::malformed()),
        }
        Ok(())
    }

    fn lock(&mut self, lock: Lock) -> Result<()> {
        if self.syntax.locks == Locks::None {
            return Err(self.syntax.unsupported("row locks (`for_update`)"));
        }
        self.clause(match lock {
            Lock::Wait => "FOR UPDATE",
            Lock::SkipLocked => "FOR UPDATE SKIP LOCKED",
            Lock::NoWait => "FOR UPDATE NOWAIT",
            Lock::Share => "LOCK IN SHARE MODE",
        });
        Ok(())
    }
}

/// A subquery on one table fits on one line.
fn is_short(block: &Block) -> bool {
    matches!(
        block.from.as_slice(),
        [] | [Joined {
            relation: Relation::Table(_) | Relation::Cte(_),
            ..
        }]
    )
}

/// An expression's number in the select list, from 1.
fn position(block: &Block, expr: &Expr) -> Option<u64> {
    block
        .outputs
        .iter()
        .zip(1..)
        .find(|(output, _)| output.expr == *expr)
        .map(|(_, position)| position)
}

/// A key has one value in each group, so its minimum is itself.
fn with_keys_aggregated(condition: &Expr, keys: &[Expr]) -> Expr {
    condition.transform(Has::COLUMN, &mut |part| match part.as_node() {
        Some(node) => matches!(node.op, Op::Aggregate(_)).then(|| part.clone()),
        None => keys.contains(part).then(|| {
            Expr::node(
                Op::Aggregate(Callee::Func(Func::Min)),
                vec![part.clone()],
                part.ty(),
            )
        }),
    })
}

fn is_computed_key(block: &Block, expr: &Expr) -> bool {
    expr.as_column().is_none() && block.group.iter().flatten().any(|key| key == expr)
}
