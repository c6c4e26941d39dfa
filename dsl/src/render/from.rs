//! The FROM clause: tables, subqueries and the joins between them.

use super::outputs::Labels;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::error::Result;
use crate::plan::JoinKind;
use crate::plan::block::{Block, Joined, Relation};
use crate::plan::function::template::Precedence;

impl Writer<'_> {
    pub(super) fn joins(&mut self, from: &[Joined]) -> Result<()> {
        let Some((first, rest)) = from.split_first() else {
            return Ok(());
        };
        self.relation(first)?;
        for joined in rest {
            self.clause(match joined.kind {
                JoinKind::Inner
                    if joined.is_ordered
                        && let Some(ordered) = self.engine.spelling.ordered_join =>
                {
                    ordered
                }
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

    pub(super) fn relation(&mut self, joined: &Joined) -> Result<()> {
        match &joined.relation {
            Relation::Table(table) => self.table_name(table),
            Relation::Cte(id) => {
                self.note_read(*id);
                self.cte_name(*id)?;
            }
            Relation::OneRow { is_computed } => {
                self.push(if *is_computed {
                    "(SELECT 1 UNION SELECT 1) one"
                } else {
                    "(SELECT 1) one"
                });
                return Ok(());
            }
            Relation::Elements(array) => self.elements(array, Adapt::Nothing)?,
            Relation::Own(sql) => self.own_subquery(sql)?,
            Relation::Values(values) => self.values(values)?,
            Relation::Series(ends) => self.series(ends)?,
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
        match joined.relation {
            Relation::Elements(_) => self.push(self.engine.spelling.element_columns),
            Relation::Series(_) => self.push(r#" ("value")"#),
            Relation::Table(_) if !self.context.indexes.is_empty() => self.index_hint(joined),
            _ => {}
        }
        Ok(())
    }

    fn index_hint(&mut self, table: &Joined) {
        let hint = self
            .context
            .indexes
            .iter()
            .find(|(scope, _)| *scope == table.scope);
        if let Some(((_, index), [before, after])) = hint.zip(self.engine.spelling.index_hint) {
            self.push(before);
            self.quoted(index);
            self.push(after);
        }
    }

    pub(super) fn subquery_in_from(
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
}

/// A subquery on one table fits on one line.
pub(super) fn is_short(block: &Block) -> bool {
    matches!(
        block.from.as_slice(),
        [] | [Joined {
            relation: Relation::Table(_) | Relation::Cte(_),
            ..
        }]
    )
}
