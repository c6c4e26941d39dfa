//! The user's own SQL: an expression, a subquery or a whole statement.

use super::writer::Writer;
use super::{Origin, Parameters, Rendered};
use crate::error::{Error, Result};
use crate::plan::block::Context;
use crate::plan::function::template::Precedence;
use crate::plan::op::raw_parts;
use crate::plan::own_sql::OwnSql;
use crate::plan::{AggregateCall, Constructs, Expr, Node, Op, Settings};
use crate::rewrite::workarounds::pushdown;
use crate::rewrite::{Target, plain_text};
use crate::types::{Scope, Type};

/// The user's statement, with nothing added.
pub(crate) fn as_written(
    sql: &OwnSql,
    target: Target,
    parameters: Parameters<'_>,
) -> Result<Rendered> {
    let context = Context::default();
    let mut writer = Writer::new(&context, target.engine, parameters, sql.template.len() + 64);

    // A named type comes in a binary form of its own, unless it is cast. A CTE can hold a write too.
    let is_named =
        |ty: Type| matches!(ty.element(), Type::Defined(definition) if definition.labels.is_none());
    if target.casts_text() && sql.columns.iter().any(|column| is_named(column.ty)) {
        writer.own_cte(sql)?;
        writer.push(" SELECT ");
        writer.separated(&sql.columns, |writer, column| {
            writer.expr(
                &plain_text(column.at(Scope(0), column.index as usize)),
                Precedence::Or,
            )?;
            writer.push(" AS ");
            writer.output_name(column.name, column.index);
            Ok(())
        })?;
        writer.push(" FROM raw_query t0");
    } else {
        writer.own_statement(sql, sql.template)?;
    }
    let origin = if sql.columns.is_empty() {
        Origin::RawStatement
    } else {
        Origin::RawQuery
    };
    Ok(Rendered {
        origin,
        ..writer.finish()?
    })
}

impl Writer<'_> {
    /// A user's SQL could hold any operator, so it and its operands are bracketed unless they are plainly one term.
    pub(super) fn raw(&mut self, template: &str, node: &Node, loosest: Precedence) -> Result<()> {
        let is_windowed = matches!(node.op, Op::Window(_));
        self.bracketed_if(
            loosest > Precedence::Or && !is_windowed && !is_one_call(template),
            |writer| writer.own_text(template, &node.args),
        )?;
        AggregateCall::of(node).map_or(Ok(()), |call| self.over(&call, false))
    }

    fn own_text(&mut self, template: &str, operands: &[Expr]) -> Result<()> {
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

    fn own_statement(&mut self, sql: &OwnSql, template: &str) -> Result<()> {
        let mut types = sql
            .columns
            .iter()
            .map(|column| column.ty)
            .chain(sql.operands.iter().map(Expr::ty));
        self.constructs |= Constructs::NESTED_QUERIES;
        self.need(Settings::UTC, types.any(Type::is_timestamp));
        self.own_text(template, &sql.operands)
    }

    /// The bracket closes on a new line, since the text may end in a comment.
    fn own_in_brackets(&mut self, sql: &OwnSql) -> Result<()> {
        self.push("(\n");
        self.own_statement(sql, sql.template.trim_end().trim_end_matches(';'))?;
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
        self.constructs |= pushdown::hazards_of_own_sql(sql, self.engine);
        if sql.goes_by_name() {
            return self.own_in_brackets(sql);
        }
        self.push("(");
        self.own_cte(sql)?;
        self.push(" SELECT * FROM raw_query)");
        Ok(())
    }
}

fn is_one_call(template: &str) -> bool {
    let arguments =
        template.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
    let is_named = arguments.len() < template.len()
        && !template
            .get(..4)
            .is_some_and(|start| start.eq_ignore_ascii_case("not("));
    is_named && arguments.starts_with('(') && arguments.find(')') == Some(arguments.len() - 1)
}
