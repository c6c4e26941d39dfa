//! The FROM clause: tables, subqueries and the joins between them.

use super::outputs::Labels;
use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::error::Result;
use crate::plan::block::{Block, Fence, Joined, Relation};
use crate::plan::function::template::Precedence;
use crate::plan::{Constructs, JoinKind};
use crate::rewrite::workarounds::recursion;

impl Writer<'_> {
    pub(super) fn joins(&mut self, from: &[Joined]) -> Result<()> {
        let Some((first, rest)) = from.split_first() else {
            return Ok(());
        };
        // MySQL must be free to read the earlier rows of a recursion first.
        let is_recursive = |joined: &Joined| {
            let mut ctes = self.context.ctes.iter();
            ctes.any(|cte| {
                cte.recursive && matches!(joined.relation, Relation::Cte(id) if id == cte.id)
            })
        };
        let keeps_order = self.context.keeps_join_order && !rest.iter().any(is_recursive);
        self.relation(first)?;
        for joined in rest {
            self.clause(match joined.kind {
                JoinKind::Inner
                    if keeps_order && let Some(ordered) = self.engine.spelling.ordered_join =>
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

    fn relation(&mut self, joined: &Joined) -> Result<()> {
        self.note(
            Constructs::NESTED_QUERIES,
            joined.relation.underlying_table().is_none(),
        );
        match &joined.relation {
            Relation::Table(table) => self.table_name(table),
            Relation::Cte(id) => {
                self.note_read(*id);
                let is_wrapped = self.in_set
                    && self.tally.current.is_none()
                    && recursion::needs_subquery_in_set(*id, self.context, self.engine);
                self.bracketed_if(is_wrapped, |writer| {
                    writer.push(if is_wrapped { "SELECT * FROM " } else { "" });
                    writer.cte_name(*id)
                })?;
            }
            Relation::Elements(array) => self.elements(array, Adapt::Nothing)?,
            Relation::Own(sql) => self.own_subquery(sql)?,
            Relation::Values(values) => self.values(values)?,
            Relation::Series(ends) => self.series(ends)?,
            Relation::Derived { block, lateral } => {
                self.push(if *lateral { "LATERAL " } else { "" });
                self.subquery_in_from(
                    |writer| {
                        writer.block(block, Labels::Named(&block.outputs))?;
                        writer.fence(Fence::Source(joined.scope))
                    },
                    is_short(block),
                )?;
            }
            Relation::Compound(op, operands) => {
                let names = operands.first().map_or(&[][..], |first| &first.outputs);
                self.subquery_in_from(
                    |writer| {
                        writer.compound(*op, operands, Labels::Named(names))?;
                        writer.fence(Fence::Source(joined.scope))
                    },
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
