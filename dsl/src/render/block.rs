//! A `SELECT` and its clauses.

use super::from::is_short;
use super::outputs::Labels;
use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::Locks;
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::plan::block::Block;
use crate::plan::function::template::Precedence;
use crate::plan::lowered::CteBlock;
use crate::plan::{Contents, Direction, Expr, Lock, SetOp};

/// MariaDB stops at 63.
const MAX_NESTING: usize = 62;

impl Writer<'_> {
    /// The WITH clause of a block, with only the CTEs that it reads.
    #[inline]
    pub(super) fn with(&mut self, reader: &Block) -> Result<()> {
        if self.context.ctes.is_empty() {
            return Ok(());
        }
        self.ctes(&self.context.ctes_read_by(&reader.blocks()))
    }

    pub(super) fn ctes(&mut self, ctes: &[&CteBlock]) -> Result<()> {
        if ctes.is_empty() {
            return Ok(());
        }
        let recurses = ctes.iter().any(|cte| cte.recursive);
        self.push(if recurses { "WITH RECURSIVE " } else { "WITH " });
        self.separated(ctes, |writer, cte| {
            writer.tally.current = Some(cte.id);
            writer.cte_name(cte.id)?;
            writer.push(" AS ");
            writer.assign_aliases(&cte.block.from);
            writer.subquery_in_from(
                |writer| writer.block(&cte.block, Labels::Named(&cte.block.outputs)),
                is_short(&cte.block),
            )
        })?;
        self.tally.current = None;
        self.clause("");
        Ok(())
    }

    pub(super) fn cte_name(&mut self, id: usize) -> Result<()> {
        self.quoted(self.context.names.get(id).ok_or_else(Error::malformed)?);
        Ok(())
    }

    /// A block that is not in another's FROM.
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
        let outer_windows = std::mem::take(&mut self.windows);
        self.nesting += 1;
        write(self)?;
        self.windows = outer_windows;
        self.nesting -= 1;
        self.indent = outer;
        self.check_length()
    }

    pub(super) fn block(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        let sorts_by_position = || {
            block
                .order
                .iter()
                .all(|key| key.expr.as_column().is_some() && !self.emulates_nulls(key.direction))
        };

        let compound = block.as_compound().filter(|_| {
            sorts_by_position()
                && (self.engine.spelling.sorts_set_operations
                    || (block.order.is_empty() && !block.is_paged()))
        });
        match compound {
            Some((op, operands)) => self.compound(op, operands, labels)?,
            None => self.select(block, labels)?,
        }
        if !block.order.is_empty() {
            self.clause("ORDER BY ");
            self.separated(&block.order, |writer, key| {
                let is_hard_to_repeat = compound.is_some()
                    || key
                        .expr
                        .has(Contents::BOUND | Contents::SUBQUERY | Contents::VOLATILE)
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

    #[inline]
    fn select(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        if !self.context.merges_rows || !self.engine.can.named_windows {
            return self.clauses_to_having(block, labels);
        }
        self.name_windows(block);
        self.clauses_to_having(block, labels)?;
        if !self.windows.is_empty() {
            self.window_clause()?;
        }

        Ok(())
    }

    fn clauses_to_having(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        self.push("SELECT");
        if block.distinct {
            self.push(" DISTINCT");
        }
        self.outputs(block, labels)?;
        if !block.from.is_empty() {
            self.clause("FROM ");
            self.joins(&block.from)?;
        }
        self.conditions("WHERE ", &block.filter)?;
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
        self.conditions("HAVING ", &block.having)
    }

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

    pub(super) fn compound(
        &mut self,
        op: SetOp,
        operands: &[Block],
        labels: Labels<'_>,
    ) -> Result<()> {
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

    fn emulates_nulls(&self, direction: Direction) -> bool {
        !self.engine.can.nulls_clause && direction.nulls_first == Some(direction.descending)
    }

    pub(super) fn sort_key(
        &mut self,
        key: &Expr,
        direction: Direction,
        position: Option<u64>,
    ) -> Result<()> {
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
        if let Some(first) = direction
            .nulls_first
            .filter(|_| self.engine.can.nulls_clause)
        {
            self.push(if first { " NULLS FIRST" } else { " NULLS LAST" });
        }
        Ok(())
    }

    fn lock(&mut self, lock: Lock) -> Result<()> {
        match self.engine.can.locks {
            Locks::PerBlock | Locks::IntoSubqueries => {}
            Locks::None | Locks::WholeDatabase if lock == Lock::BeforeWriting => return Ok(()),
            Locks::WholeDatabase if self.is_write => return Ok(()),
            Locks::WholeDatabase if self.context.is_for_driver => {
                self.settings |= Settings::WRITE_LOCK;
                return Ok(());
            }
            Locks::None | Locks::WholeDatabase => {
                return Err(self.engine.unsupported("row locks (`for_update`)"));
            }
        }
        self.clause(match lock {
            Lock::Wait | Lock::BeforeWriting => "FOR UPDATE",
            Lock::SkipLocked => "FOR UPDATE SKIP LOCKED",
            Lock::NoWait => "FOR UPDATE NOWAIT",
            Lock::Share => "LOCK IN SHARE MODE",
        });
        Ok(())
    }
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

fn is_computed_key(block: &Block, expr: &Expr) -> bool {
    expr.as_column().is_none() && block.group.iter().flatten().any(|key| key == expr)
}
