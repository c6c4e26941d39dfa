//! The user's own SQL: an expression, a subquery or a whole statement.

use super::writer::Writer;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::op::raw_parts;
use crate::plan::own_sql::OwnSql;
use crate::plan::{AggregateCall, Expr, Node, Op};
use crate::rewrite::{Target, plain_text};
use crate::types::{Scope, Type};
use crate::words::{TokenKind, tokens};

impl Writer<'_> {
    /// The user's statement, with nothing added.
    pub(super) fn as_written(&mut self, sql: &OwnSql, target: Target) -> Result<()> {
        // A named type comes in a binary form of its own, unless it is cast. A CTE can hold a write too.
        let is_named = |ty: Type| matches!(ty.element(), Type::Defined(definition) if definition.labels.is_none());
        if !target.casts_text() || !sql.columns.iter().any(|column| is_named(column.ty)) {
            return self.own_text(&sql.template, &sql.operands);
        }
        self.own_cte(sql)?;
        self.push(" SELECT ");
        self.separated(&sql.columns, |writer, column| {
            writer.expr(
                &plain_text(column.at(Scope(0), column.index as usize)),
                Precedence::Or,
            )?;
            writer.push(" AS ");
            writer.output_name(column.name, column.index);
            Ok(())
        })?;
        self.push(" FROM raw_query t0");
        Ok(())
    }

    /// A user's SQL could hold any operator, so it and its operands are bracketed unless they are plainly one term.
    pub(super) fn raw(&mut self, template: &str, node: &Node, loosest: Precedence) -> Result<()> {
        let is_windowed = matches!(node.op, Op::Window(_));
        self.bracketed_if(
            loosest > Precedence::Or && !is_windowed && !is_one_call(template, self.engine),
            |writer| writer.own_text(template, &node.args),
        )?;
        AggregateCall::of(node).map_or(Ok(()), |call| self.over(&call, false))
    }

    fn own_text(&mut self, template: &str, operands: &[Expr]) -> Result<()> {
        self.has_own_sql = true;
        let mut operands = operands.iter();
        raw_parts(template).try_for_each(|part| match part {
            Some(text) => {
                self.push(text);
                Ok(())
            }
            None => self.expr(
                operands.next().ok_or_else(Error::malformed)?,
                Precedence::Atom,
            ),
        })
    }

    /// The bracket closes on a new line, since the text may end in a comment.
    fn own_in_brackets(&mut self, sql: &OwnSql) -> Result<()> {
        self.push("(\n");
        self.own_text(sql.template.trim_end().trim_end_matches(';'), &sql.operands)?;
        self.push("\n)");
        Ok(())
    }

    fn own_cte(&mut self, sql: &OwnSql) -> Result<()> {
        self.push("WITH raw_query ");
        if !sql.goes_by_name() {
            self.push("(");
            self.separated(&sql.columns, |writer, column| {
                writer.output_name(column.name, column.index);
                Ok(())
            })?;
            self.push(") ");
        }
        self.push("AS ");
        self.own_in_brackets(sql)
    }

    /// The user's query in a FROM. Only a CTE can name columns by position on every engine.
    pub(super) fn own_subquery(&mut self, sql: &OwnSql) -> Result<()> {
        if sql.goes_by_name() {
            return self.own_in_brackets(sql);
        }
        self.push("(");
        self.own_cte(sql)?;
        self.push(" SELECT * FROM raw_query)");
        Ok(())
    }
}

/// Whether the text is a name and one pair of brackets, as in `LOWER({})`.
fn is_one_call(template: &str, engine: &Engine) -> bool {
    let mut outermost = tokens(template, engine.dialect).filter(|token| token.depth == 0);
    let [name, open, close, more] = std::array::from_fn(|_| outermost.next());
    name.is_some_and(|name| name.kind == TokenKind::Word && !name.is("NOT"))
        && open.is_some_and(|open| open.text == "(")
        && close.is_some_and(|close| close.end() == template.len())
        && more.is_none()
}
