//! UPDATE and DELETE.

use super::writer::{Qualifier, Writer};
use crate::dialect::{Rereads, Writes};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Nested};
use crate::plan::function::template::Precedence;
use crate::plan::query::table_columns;
use crate::plan::write::Write;
use crate::plan::{Constructs, Contents, Expr, Op, Settings, Usage, function};
use crate::rewrite::TARGET;
use crate::rewrite::workarounds::statements;

/// How a statement finds its rows.
///
/// MariaDB's plain UPDATE and DELETE test `id IN (subquery)` on every row of the table, and lock them
/// all. Only their multi-table forms can start from the subquery's rows.
enum Form<'w> {
    Plain,
    /// The multi-table form with the conditions as they are, which leaves the choice to the planner.
    MultiTable,
    /// The condition at this position, `columns IN (subquery)`, becomes a join.
    Join(usize, &'w [Expr], &'w Nested),
}

impl Writer<'_> {
    pub(super) fn change(
        &mut self,
        write: &Write<Block>,
        is_update: bool,
        writes: Writes,
    ) -> Result<()> {
        let rereads = write.exprs().any(|expr| self.reads(expr, write.table));
        if rereads && writes.rereads == Rereads::Refused {
            return Err(self
                .engine
                .unsupported("a subquery on the table being written"));
        }
        let hides_rereads = rereads && writes.rereads == Rereads::NeedDerivedTable;
        self.hidden_table = hides_rereads.then_some(write.table);
        self.with_in_subqueries = !self.engine.spelling.with_precedes_write;
        if self.engine.spelling.with_precedes_write {
            let mut blocks = Vec::new();
            for expr in write.exprs() {
                expr.each_block(&mut |block| blocks.push(block));
            }
            self.ctes(&self.context.ctes_read_by(&blocks))?;
        }
        // The multi-table forms have no RETURNING.
        let form = if writes.subqueries_need_join && write.returning.is_empty() {
            self.form(write, is_update || hides_rereads)
        } else {
            Form::Plain
        };
        let form = match form {
            Form::Plain if hides_rereads && !write.has_one_row() => Form::MultiTable,
            form => form,
        };
        let has_alias = (is_update || self.engine.spelling.aliases_delete)
            && statements::can_alias_written_table(self.engine);
        let target = if has_alias {
            Qualifier::Alias(self.take_alias())
        } else {
            Qualifier::Table(write.table)
        };
        self.qualify(TARGET, target);

        self.note(Constructs::DELETE, !is_update);
        self.push(if is_update { "UPDATE" } else { "DELETE" });
        self.push(" ");
        if !is_update {
            if !matches!(form, Form::Plain) {
                self.table_name(write.table);
                self.push(" ");
            }
            self.push("FROM ");
        }
        let filter = self.changed_table(write, &form, is_update)?;
        if is_update {
            self.push(" SET ");
            self.in_set = true;
            self.assignments(write, writes, !matches!(form, Form::Plain))?;
            self.in_set = false;
            if rereads && writes.rereads == Rereads::NeedFrom {
                self.clause("FROM (SELECT 1)");
            }
        }
        if filter.is_empty() && self.engine.spelling.write_needs_where {
            return self.conditions("WHERE ", &[every_row(write)]);
        }
        // The multi-table form finds all rows first as it is, and a joined subquery is read before any.
        // A write of one row has changed nothing yet when its subqueries run.
        let values = write.assignments.iter().map(|assigned| &assigned.value);
        let mut read_late = values.chain(&filter);
        if matches!(form, Form::MultiTable)
            || hides_rereads
            || !read_late.any(|expr| self.reads_unseen(expr, write.table))
            || write.has_one_row()
        {
            return self.conditions("WHERE ", &filter);
        }
        self.show_reread(write.table, &filter)
    }

    /// With `may_reread`, the multi-table form may read its own table in its WHERE.
    fn form<'w>(&self, write: &'w Write<Block>, may_reread: bool) -> Form<'w> {
        if !write
            .filter
            .iter()
            .any(|condition| condition.has(Contents::SUBQUERY))
            || write.has_one_row()
        {
            return Form::Plain;
        }
        // MariaDB's multi-table DELETE may read its own table only in its FROM.
        let allows = |joined: Option<usize>| {
            let mut in_where = write
                .filter
                .iter()
                .enumerate()
                .filter(|(at, _)| Some(*at) != joined);
            may_reread || !in_where.any(|(_, condition)| self.reads(condition, write.table))
        };
        let mut can_join = false;
        for (at, node) in write
            .filter
            .iter()
            .enumerate()
            .filter_map(|(at, condition)| Some((at, condition.as_node()?)))
        {
            let Op::Nested(usage @ (Usage::In { .. } | Usage::Exists), nested) = &node.op else {
                continue;
            };
            can_join = true;
            let is_uncorrelated = node.args.len() == usage.operands();
            let of_columns =
                !node.args.is_empty() && node.args.iter().all(|arg| arg.as_column().is_some());
            // Left to itself, the planner may scan a small queue, and wait for another worker's rows.
            let must_join = takes_locks(nested) || !allows(None);
            let can_lead = may_reread
                || self.context.ctes.is_empty()
                || !statements::deleted_table_precedes_with(self.engine);
            if is_uncorrelated
                && of_columns
                && must_join
                && allows(Some(at))
                && (can_lead || !takes_locks(nested))
            {
                return Form::Join(at, &node.args, nested);
            }
        }
        if can_join && allows(None) {
            Form::MultiTable
        } else {
            Form::Plain
        }
    }

    /// Writes the table and what the form joins to it, and gives the conditions that are left for the WHERE.
    fn changed_table(
        &mut self,
        write: &Write<Block>,
        form: &Form<'_>,
        is_update: bool,
    ) -> Result<Vec<Expr>> {
        let mut filter = write.filter.clone();
        // MySQL changes the first table of a join while it reads, so a subquery would see some rows changed. It finds all
        // rows of a later table before it changes one. A plain `(SELECT 1)` would not count as the first.
        if self.hidden_table.is_some() && !matches!(form, Form::Plain) {
            self.push("(SELECT 1 UNION SELECT 1) one STRAIGHT_JOIN ");
        }
        let Form::Join(at, columns, nested) = *form else {
            self.target_table(write);
            if is_update && matches!(form, Form::MultiTable) && self.hidden_table.is_none() {
                self.push(", (SELECT 1) ");
                let alias = self.take_alias();
                self.alias(alias);
            }
            return Ok(filter);
        };
        filter.remove(at);
        self.constructs |= Constructs::NESTED_QUERIES;
        let (block, subquery_leads) = (&nested.block, takes_locks(nested));
        self.need(Settings::KEY_LOOKUPS, subquery_leads);
        if !subquery_leads {
            self.target_table(write);
            self.clause("JOIN ");
        }
        self.push("(");
        self.subquery_body(block, true)?;
        self.push(") ");
        let alias = self.take_alias();
        self.alias(alias);
        if subquery_leads {
            self.clause("STRAIGHT_JOIN ");
            self.target_table(write);
        }
        for (at, column) in columns.iter().enumerate() {
            let output = block.outputs.get(at).ok_or_else(Error::malformed)?;
            self.push(if at == 0 { " ON " } else { " AND " });
            self.expr(column, Precedence::Sum)?;
            self.push(" = ");
            self.alias(alias);
            self.push(".");
            self.output_name(output.name, output.slot);
        }
        Ok(filter)
    }

    fn target_table(&mut self, write: &Write<Block>) {
        self.table_name(write.table);
        if let Qualifier::Alias(alias) = self.qualifier(TARGET) {
            self.push(" AS ");
            self.alias(alias);
        }
    }
}

fn takes_locks(subquery: &Nested) -> bool {
    subquery.origin.query.lock.is_some()
}

/// A condition that every row meets. Doris wants one on a column, and may refuse a bare TRUE.
fn every_row(write: &Write<Block>) -> Expr {
    let either = |column| {
        [function::IS_NULL, function::IS_NOT_NULL].map(|test| Expr::Column(column).test(test))
    };
    Expr::any(table_columns(write.table, TARGET).take(1).flat_map(either))
}
