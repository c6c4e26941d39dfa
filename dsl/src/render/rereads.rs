//! Writes whose subqueries read the table being written. They must see it as it was before the write.

use super::slot::Adapt;
use super::writer::Writer;
use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::function::template::Precedence;
use crate::plan::{Expr, Settings};
use crate::rewrite::workarounds::statements;
use crate::schema::TableDef;
use crate::types::Name;

impl Writer<'_> {
    /// Whether an expression's subqueries read a table, directly or through CTEs.
    pub(super) fn reads(&self, expr: &Expr, table: &TableDef) -> bool {
        let mut blocks = Vec::new();
        expr.each_block(&mut |block| blocks.push(block));
        self.any_reads(blocks, table)
    }

    pub(super) fn block_reads(&self, block: &Block, table: &TableDef) -> bool {
        let mut blocks = Vec::new();
        block.each_block(&mut |block| blocks.push(block));
        self.any_reads(blocks, table)
    }

    /// `SELECT * FROM (subquery) t`, in which MySQL lets a write read its own table. The subquery keeps its indexes.
    pub(super) fn through_derived_table(&mut self, subquery: &Block) -> Result<()> {
        self.push("SELECT * FROM (");
        self.subquery_body(subquery, false)?;
        self.push(") ");
        let alias = self.take_alias();
        self.alias(alias);
        // Two outputs may have one name.
        self.bracketed_if(!subquery.outputs.is_empty(), |writer| {
            writer.separated(0..subquery.outputs.len(), |writer, at| {
                writer.output_name(Name::NONE, at as u32);
                Ok(())
            })
        })
    }

    /// Whether one of these blocks, or a CTE that they read, has the table in its FROM. The user's own SQL may.
    fn any_reads<'b>(&'b self, mut blocks: Vec<&'b Block>, table: &TableDef) -> bool {
        for cte in self.context.ctes_read_by(&blocks) {
            cte.block.each_block(&mut |block| blocks.push(block));
        }
        let mut found = false;
        for block in blocks {
            each_joined(&block.from, &mut |joined| match joined.relation {
                Relation::Table(read) => found |= read.may_be(table),
                Relation::Own(_) => found = true,
                _ => {}
            });
        }
        found
    }

    /// Whether the engine may overlook that an expression reads the table, since a subquery in a FROM or a CTE may do it.
    pub(super) fn reads_unseen(&self, expr: &Expr, table: &TableDef) -> bool {
        let mut is_indirect = false;
        if statements::overlooks_indirect_rereads(self.engine) {
            expr.each_block(&mut |block| {
                each_joined(&block.from, &mut |joined| {
                    is_indirect |= !matches!(joined.relation, Relation::Table(_));
                });
            });
        }
        is_indirect && self.reads(expr, table)
    }

    /// Writes the WHERE with one more condition, which is true and reads no row. The engine sees the table in it,
    /// and so finds all rows before it changes one.
    pub(super) fn show_reread(&mut self, table: &TableDef, filter: &[Expr]) -> Result<()> {
        self.clause("WHERE ");
        if !filter.is_empty() {
            self.junction(" AND ", filter, Precedence::And, Adapt::Condition)?;
            self.push(" AND ");
        }
        self.push("NOT EXISTS (SELECT 1 FROM ");
        self.table_name(table);
        self.push(" WHERE FALSE)");
        Ok(())
    }

    /// For an insert from a query, a setting of the statement does the same.
    pub(super) fn note_reread_in_source(&mut self, source: &Block, table: &TableDef) {
        if statements::overlooks_indirect_rereads(self.engine) {
            self.need(Settings::BUFFERED_ROWS, self.block_reads(source, table));
        }
    }
}
