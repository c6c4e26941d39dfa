//! UPDATE and DELETE.

use super::writer::{Qualifier, Writer};
use crate::error::Result;
use crate::plan::block::{Block, Joined, Relation};
use crate::plan::function::template::Precedence;
use crate::plan::lowered::TARGET;
use crate::plan::write::Write;

impl Writer<'_> {
    pub(super) fn change(&mut self, write: &Write<Block>, is_update: bool) -> Result<()> {
        let spelling = &self.engine.spelling;
        self.with_in_subqueries = !spelling.with_precedes_write;
        if spelling.with_precedes_write && !self.context.ctes.is_empty() {
            self.ctes(&self.context.ctes_read_by(&write.blocks()))?;
        }
        self.qualify_target(
            write,
            if is_update {
                spelling.aliases_update
            } else {
                spelling.aliases_delete
            },
        );
        // An assignment or an ON may name an entry that is written later, so all aliases are known first.
        for joined in &write.from {
            if joined.scope != TARGET && !matches!(joined.relation, Relation::OneRow { .. }) {
                let alias = self.take_alias();
                self.qualify(joined.scope, Qualifier::Alias(alias));
            }
        }

        // MySQL writes `UPDATE t JOIN u ON .. SET ..` and `DELETE t FROM t JOIN u ON ..`. The others write `UPDATE t SET .. FROM u`.
        let is_multi_table = spelling.joins_before_set && !write.from.is_empty();
        self.push(if is_update { "UPDATE " } else { "DELETE " });
        if !is_update {
            if is_multi_table {
                self.table_name(write.table);
                self.push(" ");
            }
            self.push("FROM ");
        }
        if is_multi_table {
            self.changed_tables(&write.from)?;
        } else {
            self.changed_tables(&[Joined::new(TARGET, Relation::Table(write.table))])?;
        }
        if is_update {
            self.push(" SET ");
            self.assignments(write, is_multi_table)?;
        }
        if let (false, [_, others @ ..]) = (is_multi_table, write.from.as_slice()) {
            self.clause("FROM ");
            self.changed_tables(others)?;
        }
        self.conditions("WHERE ", &write.filter)
    }

    pub(super) fn qualify_target(&mut self, write: &Write<Block>, has_alias: bool) {
        let target = if has_alias {
            Qualifier::Alias(self.take_alias())
        } else {
            Qualifier::Table(write.table)
        };
        self.qualify(TARGET, target);
    }

    pub(super) fn changed_tables(&mut self, from: &[Joined]) -> Result<()> {
        for (at, joined) in from.iter().enumerate() {
            match self.engine.spelling.ordered_join {
                _ if at == 0 => {}
                Some(ordered) if joined.is_ordered => self.clause(ordered),
                _ if joined.on.is_some() => self.clause("JOIN "),
                _ => self.push(", "),
            }
            match (&joined.relation, self.qualifier(joined.scope)) {
                (Relation::Table(table), qualifier) => {
                    self.table_name(table);
                    if let Qualifier::Alias(alias) = qualifier {
                        self.push(" AS ");
                        self.alias(alias);
                    }
                }
                (Relation::Derived { block, .. }, Qualifier::Alias(alias)) => {
                    self.bracketed_if(true, |writer| writer.subquery_body(block, true))?;
                    self.push(" ");
                    self.alias(alias);
                }
                _ => self.relation(joined)?,
            }
            if let Some(on) = &joined.on {
                self.push(" ON ");
                self.condition(on, Precedence::Or)?;
            }
        }
        Ok(())
    }
}
