//! CTEs: each distinct definition is lowered once, under a name that nothing else has.

use crate::plan::{
    Clauses, ColumnRef, Cte, Expr, Item, Query, SetOp, SortKey, Source, Step, function,
};
use std::collections::BTreeMap;

use super::boundary::{Next, Order};
use super::stage::Stage;
use super::{Lowering, lock};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Output, Relation, each_joined};
use crate::plan::inspect::Survey;
use crate::plan::lowered::CteBlock;
use crate::plan::write::Plan;
use crate::types::{Scope, Type};

#[derive(Default)]
pub(super) struct Ctes {
    readers: BTreeMap<u128, Reader>,
    /// Lower-case names of the statement's tables and of its CTEs so far.
    taken: Option<std::collections::BTreeSet<String>>,
    /// The recursive CTE whose step is being lowered, until the step reads it.
    recursion: Option<(Scope, Reader)>,
}

/// How a block reads a CTE. Its columns get a new scope at each use.
#[derive(Clone)]
pub(super) struct Reader {
    id: usize,
    outputs: Vec<Output>,
    order: Vec<SortKey>,
    lost_order: bool,
}

impl Ctes {
    pub(super) fn hide_recursion(&mut self) -> Option<(Scope, Reader)> {
        self.recursion.take()
    }

    pub(super) fn restore_recursion(&mut self, hidden: Option<(Scope, Reader)>) {
        self.recursion = hidden;
    }
}

#[cold]
pub(super) fn misused_recursion() -> Error {
    Error::invalid(
        "a recursive step must read the previous rows once, and only filter, join and select them: no grouping, window, `distinct`, page or set operation, no subquery or CTE around them, not on the optional side of a join, and no `raw` value before the last `select`",
    )
}

impl Lowering<'_> {
    pub(super) fn read_cte(&mut self, cte: &Cte) -> Result<Stage> {
        let reader = match self.ctes.readers.get(&cte.fingerprint()) {
            Some(reader) => reader.clone(),
            None => {
                let hidden = self.ctes.hide_recursion();
                let id = self.name_cte(&cte.name);
                let reader = match &cte.recursion {
                    Some((scope, step)) => self.define_recursive(id, &cte.query, *scope, step)?,
                    None if (cte.varies || cte.is_fixed)
                        && self.target.engine.can.shares_only_recursive_ctes =>
                    {
                        self.define_shared(id, &cte.query)?
                    }
                    None => self.define(id, &cte.query, cte.is_fixed)?,
                };
                self.ctes.restore_recursion(hidden);
                self.ctes.readers.insert(cte.fingerprint(), reader.clone());
                reader
            }
        };
        Ok(self.read(reader))
    }

    /// A trial lowering reads a dummy in place of the CTE. A sorted CTE can force its reader's later steps into a subquery, so the
    /// dummy is sorted, by a column of its own, if the real one may be.
    pub(super) fn read_stand_in(&mut self, cte: &Cte) -> Stage {
        let mut stage = self.read_relation(Relation::Cte(0), &cte.columns);
        if let Some(reader) = stage
            .block
            .from
            .first()
            .filter(|_| may_be_ordered(&cte.query))
        {
            let key = ColumnRef::like(&Expr::integer(0, Type::I64));
            let key = key.at(reader.scope, cte.columns.len());
            stage.block.order.push(SortKey::ascending(key));
        }
        stage
    }

    pub(super) fn read_previous(&mut self, scope: Scope) -> Result<Stage> {
        let (_, reader) = self
            .ctes
            .recursion
            .take_if(|(current, _)| *current == scope)
            .ok_or_else(misused_recursion)?;
        Ok(Stage {
            recursive: true,
            ..self.read(reader)
        })
    }

    fn read(&mut self, mut reader: Reader) -> Stage {
        let scope = self.scope();
        let values = reader
            .outputs
            .iter_mut()
            .map(|output| &mut output.expr)
            .chain(reader.order.iter_mut().map(|key| &mut key.expr));
        values.for_each(|expr| {
            *expr = expr.map_columns(|column| Some(column.at(scope, column.index as usize)))
        });
        let mut stage = Stage::reading(scope, Relation::Cte(reader.id), reader.outputs);
        (stage.block.order, stage.lost_order) = (reader.order, reader.lost_order);
        stage
    }

    fn define(&mut self, id: usize, query: &Query, is_fixed: bool) -> Result<Reader> {
        let mut stage = self.query(query, &[])?;
        lock::apply(&mut stage.block, query.lock, self.target.engine)?;
        self.make_room(&mut stage, Next::Reader(Order::Carry))?;
        let Some(Joined {
            relation: Relation::Derived { block, .. },
            ..
        }) = stage.block.from.pop()
        else {
            return Err(Error::malformed());
        };
        self.context.ctes.push(CteBlock {
            id,
            block: *block,
            recursive: false,
            is_fixed,
        });
        Ok(Reader {
            id,
            outputs: stage.block.outputs,
            order: stage.block.order,
            lost_order: stage.lost_order,
        })
    }

    /// MariaDB computes a CTE again for each use, and each may get other random values, or meet its rows in another order.
    /// It computes a recursive one only once, so we add a recursive step that gives no rows.
    fn define_shared(&mut self, id: usize, query: &Query) -> Result<Reader> {
        let mut stage = self.query(query, &[])?;
        // We wrap twice: once to enclose any LIMIT or set operation, and once to make the left side of the UNION.
        self.make_room(&mut stage, Next::Reader(Order::Carry))?;
        self.make_room(&mut stage, Next::Reader(Order::Carry))?;
        let Some(Joined {
            relation: Relation::Derived { block: anchor, .. },
            ..
        }) = stage.block.from.pop()
        else {
            return Err(Error::malformed());
        };
        let mut read_all = |relation| {
            let scope = self.scope();
            let outputs = anchor
                .outputs
                .iter()
                .map(|output| Output::column(output.seen_as(scope)));
            Stage::reading(scope, relation, outputs.collect()).block
        };
        let no_rows = Block {
            filter: vec![Expr::any([])],
            ..read_all(Relation::Cte(id))
        };
        let block = read_all(Relation::Compound(
            SetOp::UnionAll,
            vec![*anchor.clone(), no_rows],
        ));
        self.context.ctes.push(CteBlock {
            id,
            block,
            recursive: true,
            is_fixed: false,
        });
        Ok(Reader {
            id,
            outputs: stage.block.outputs,
            order: stage.block.order,
            lost_order: stage.lost_order,
        })
    }

    fn define_recursive(
        &mut self,
        id: usize,
        anchor: &Query,
        scope: Scope,
        step: &Query,
    ) -> Result<Reader> {
        if !self.target.engine.can.recursion {
            return Err(self.unsupported("recursive CTEs"));
        }
        if anchor.lock.or(step.lock).is_some() {
            return Err(crate::plan::Problem::CombinedLock.into());
        }
        let mut first = self.widened(anchor)?;
        let collating = self.empty_branch_for_collation(&first, anchor, scope, step)?;
        let anchor = self.operand(&mut first)?;
        let own = self.scope();
        let outputs: Vec<_> = anchor
            .outputs
            .iter()
            .map(|output| Output::column(output.seen_as(own)))
            .collect();
        let reader = Reader {
            id,
            outputs: outputs.clone(),
            order: Vec::new(),
            lost_order: false,
        };

        self.ctes.recursion = Some((scope, reader.clone()));
        let mut step = self.widened(step)?;
        let block = match (step.recursive, step.has_any(Clauses::all())) {
            (true, true) => return Err(misused_recursion()),
            (true, false) => {
                self.name_outputs(&mut step.block);
                Block {
                    order: Vec::new(),
                    ..step.block
                }
            }
            (false, _) => self.operand(&mut step)?,
        };
        let block = Stage::reading(
            own,
            Relation::Compound(
                SetOp::UnionAll,
                [anchor]
                    .into_iter()
                    .chain(collating)
                    .chain([block])
                    .collect(),
            ),
            outputs,
        )
        .block;
        self.context.ctes.push(CteBlock {
            id,
            block,
            recursive: true,
            is_fixed: false,
        });
        Ok(reader)
    }

    /// MariaDB takes a recursive CTE's collation from its first SELECT, so a literal there forces the
    /// connection's on every round. We add a branch with no rows, which brings in the table's.
    fn empty_branch_for_collation(
        &mut self,
        first: &Stage,
        anchor: &Query,
        scope: Scope,
        step: &Query,
    ) -> Result<Option<Block>> {
        if self.target.engine.can.step_sets_collation {
            return Ok(None);
        }
        let mut tables = Vec::new();
        each_joined(&first.block.from, &mut |joined| {
            tables.extend(joined.relation.underlying_table().map(|_| joined.scope))
        });
        let mut is_stored_text =
            |column: &ColumnRef| column.ty.is_text() && tables.contains(&column.scope);
        let has_no_collation = |output: &Output| {
            output.expr.ty().is_text() && !output.expr.any_column(&mut is_stored_text)
        };
        if !first.block.outputs.iter().any(has_no_collation) {
            return Ok(None);
        }
        let id = self.name_cte("anchor");
        self.ctes.recursion = Some((scope, self.define(id, anchor, false)?));
        let mut round = self.widened(step)?;
        round.recursive = false;
        self.filter(&mut round, &Expr::any([]), &[])?;
        self.operand(&mut round).map(Some)
    }

    /// Most engines take a recursive column's type, and even its width, from the first SELECT. So we cast that to a wide type.
    fn widened(&mut self, query: &Query) -> Result<Stage> {
        let mut stage = self.query(query, &[])?;
        let widen = |value: Expr| {
            let ty = value.ty();
            if function::WIDEN.changes(self.target.engine.dialect, ty) {
                Expr::call(function::WIDEN, vec![value])
            } else {
                value
            }
        };
        let items: Vec<_> = stage
            .columns()
            .map(|(column, name)| Item {
                expr: widen(column),
                name,
            })
            .collect();
        self.select(&mut stage, &items, &[])?;
        Ok(stage)
    }

    fn name_cte(&mut self, wish: &str) -> usize {
        /// With a number after it, a name stays within every engine's 63 bytes.
        const LONGEST_STEM: usize = 55;
        let root = self.root;
        let taken = self.ctes.taken.get_or_insert_with(|| {
            let written = if let Plan::Write(write) = root {
                Some(write.table)
            } else {
                None
            };
            Survey::of(root)
                .tables
                .into_iter()
                .chain(written)
                .map(|table| table.name.to_lowercase())
                .collect()
        });
        let stem: String = wish
            .char_indices()
            .take_while(|(at, letter)| at + letter.len_utf8() <= LONGEST_STEM)
            .map(|(_, letter)| letter)
            .collect();
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        self.context.names.extend(
            std::iter::once(stem.clone())
                .chain(numbered)
                .find(|name| taken.insert(name.to_lowercase())),
        );
        self.context.names.len() - 1
    }
}

/// Only a table's rows are sure to start with no order.
fn may_be_ordered(query: &Query) -> bool {
    let at_start = !matches!(query.source, Source::Table(_) | Source::Unit);
    query
        .steps
        .iter()
        .fold(at_start, |before, step| match step {
            Step::Order { keys, append } => !keys.is_empty() || (before && *append),
            Step::Filter(_) | Step::Select(_) | Step::Distinct | Step::Aggregate { .. } => before,
            Step::Join { right, .. } => before || may_be_ordered(right),
            Step::Combine { .. } => false,
            Step::Page(_) | Step::Lateral { .. } | Step::Unnest(_) => true,
        })
}
