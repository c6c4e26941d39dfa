//! Expressions, with brackets only where precedence needs them.

use super::outputs::Labels;
use super::slot::{Adapt, Slot};
use super::writer::{Qualifier, Writer};
use super::{json, stored_forms};
use crate::dialect::{Booleans, Surroundings, Upsert};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Nested};
use crate::plan::function::template::Precedence;
use crate::plan::{Callee, ColumnRef, Constructs, Contents, Expr, Node, Op, Usage, function};
use crate::rewrite::workarounds::{loose_text, names, null_if, subqueries};
use crate::types::{SqlValue, Type};

impl Writer<'_> {
    /// `loosest` is the loosest operator that can stand here without brackets.
    #[inline]
    pub(super) fn expr(&mut self, expr: &Expr, loosest: Precedence) -> Result<()> {
        self.operand(expr, loosest, Surroundings::Alone, Adapt::Nothing)
    }

    /// The whole of a WHERE or an ON.
    #[inline]
    pub(super) fn condition(&mut self, expr: &Expr, loosest: Precedence) -> Result<()> {
        self.operand(expr, loosest, Surroundings::Alone, Adapt::Condition)
    }

    pub(super) fn operand(
        &mut self,
        expr: &Expr,
        loosest: Precedence,
        surroundings: Surroundings,
        adapt: Adapt,
    ) -> Result<()> {
        match expr {
            Expr::Column(column) if adapt == Adapt::Condition => self.is_true(column, loosest),
            Expr::Column(column) => {
                self.column(column);
                Ok(())
            }
            Expr::Value(..) | Expr::Param(_) => self.bound(expr, surroundings, adapt),

            Expr::Node(node) => self.node(node, loosest, surroundings, adapt),
            Expr::Invalid(problem) => Err((*problem).into()),
        }
    }

    #[inline(always)]
    pub(super) fn column(&mut self, column: &ColumnRef) {
        if self
            .short_column(self.alias_digit(column.scope), column, false)
            .is_none()
        {
            self.spell_column(column);
        }
    }

    fn spell_column(&mut self, column: &ColumnRef) {
        match self.qualifier(column.scope) {
            Qualifier::Alias(alias) => self.alias(alias),
            Qualifier::Table(table) => self.quoted(table.name),
            Qualifier::NewRow => return self.new_row_column(column),
            Qualifier::Bare => return self.name(column.name),
        }
        self.out.push(b'.');
        self.output_name(column.name, column.index);
        if matches!(column.ty, Type::Json) {
            self.push(self.engine.spelling.json_suffix);
        } else if self
            .engine
            .spelling
            .opaque_columns
            .contains(&column.name.text)
        {
            self.push(match column.ty {
                Type::Text => "::TEXT",
                ty if ty.is_integer() => "::TEXT::BIGINT",
                _ => "",
            });
        }
    }

    #[cold]
    fn new_row_column(&mut self, column: &ColumnRef) {
        let is_function = self
            .engine
            .can
            .writes
            .is_some_and(|writes| writes.upsert == Upsert::OnDuplicateKey);
        self.new_row_in_subquery |= is_function && self.nesting + self.searches > 0;
        self.push(if is_function { "VALUES(" } else { "excluded." });
        self.name(column.name);
        self.push(if is_function {
            ")"
        } else if column.ty == Type::Json {
            self.engine.spelling.json_suffix
        } else {
            ""
        });
    }

    #[inline]
    pub(super) fn bracketed_if(
        &mut self,
        needed: bool,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if needed {
            self.out.push(b'(');
        }
        write(self)?;
        if needed {
            self.out.push(b')');
        }
        Ok(())
    }

    /// `IS NOT DISTINCT FROM` as a filter, in a form that PostgreSQL's indexes serve. It can be NULL where
    /// the original is false, which a filter does not tell apart.
    fn equal_or_both_null(
        &mut self,
        column: &Expr,
        value: &Expr,
        loosest: Precedence,
    ) -> Result<()> {
        let equal = || column.clone().compare(function::EQ, value.clone());
        let is_null = |side: &Expr| side.clone().test(function::IS_NULL);
        let test = match self.known_value(value) {
            Some(SqlValue::Null) => is_null(column),
            Some(_) => equal(),
            None => equal().or(is_null(column).and(is_null(value))),
        };
        self.expr(&test, loosest)
    }

    fn node(
        &mut self,
        node: &Node,
        loosest: Precedence,
        surroundings: Surroundings,
        adapt: Adapt,
    ) -> Result<()> {
        self.check_length()?;
        let of_terms = if adapt == Adapt::Condition {
            adapt
        } else {
            Adapt::Nothing
        };
        match &node.op {
            Op::Call(func)
                if *func == function::IS_NOT_DISTINCT
                    && let (
                        Adapt::Condition,
                        [column @ Expr::Column(_), value] | [value, column @ Expr::Column(_)],
                    ) = (adapt, node.args.as_slice())
                    && value.is_bound()
                    && !self.engine.can.indexes_null_safe_equality =>
            {
                self.equal_or_both_null(column, value, loosest)
            }
            Op::Call(func)
                if *func == function::NOT
                    && let (Adapt::Condition, [Expr::Column(column)]) =
                        (adapt, node.args.as_slice())
                    && self.engine.can.booleans == Booleans::NumbersByRange =>
            {
                self.is_false(column, loosest)
            }
            Op::Call(func)
                if adapt == Adapt::Condition
                    && self.engine.can.indexes_json
                    && *func == function::EQ
                    && let [left, right] = node.args.as_slice()
                    && let Some(tests) = json::indexed_equality(left, right) =>
            {
                self.expr(&tests, loosest)
            }
            Op::Call(func)
                if adapt == Adapt::Condition
                    && self.engine.can.holds_any_type
                    && let ranges @ [_, ..] =
                        stored_forms::implied_ranges(func, &node.args).as_slice() =>
            {
                self.bracketed_if(Precedence::And < loosest, |writer| {
                    writer.junction(" AND ", ranges, Precedence::And, Adapt::Nothing)?;
                    writer.push(" AND ");
                    writer.call(func, node, Precedence::And, adapt)
                })
            }
            Op::Call(func) if let Some(case) = null_if::as_case(func, node, self.engine) => {
                self.expr(&case, loosest)
            }
            Op::Call(func) => self.call(func, node, loosest, adapt),
            Op::CompareRows(func) => self.row_comparison(func, node, loosest),
            Op::Now if function::NOW.changes(self.engine.dialect, node.ty) => {
                self.call(function::NOW, node, loosest, adapt)
            }
            Op::Now => self.placeholder(Slot::Now, node.ty, surroundings),
            Op::Custom(function) => {
                self.note_call(function);
                self.raw(function.template(self.engine.dialect), node, loosest)
            }
            Op::Raw(template) => self.raw(template, node, loosest),
            Op::Aggregate(shape) | Op::Window(shape) => match shape.callee {
                Callee::Func(func) => self.call(func, node, loosest, adapt),
                Callee::Raw(template) => self.raw(template, node, loosest),
            },
            Op::And | Op::Or if node.args.is_empty() => {
                self.boolean(node.op == Op::And);
                Ok(())
            }
            Op::And => self.bracketed_if(Precedence::And < loosest, |writer| {
                writer.junction(" AND ", &node.args, Precedence::And, of_terms)
            }),
            Op::Or => self.bracketed_if(Precedence::Or < loosest, |writer| {
                writer.junction(" OR ", &node.args, Precedence::Or, of_terms)
            }),
            Op::Case => self.case(&node.args),
            Op::InList { negated } => self
                .bracketed_if(Precedence::Comparison < loosest, |writer| {
                    writer.in_list(&node.args, *negated)
                }),
            Op::Integer(value) => {
                self.number(value.unsigned_abs());
                Ok(())
            }
            Op::Null => self.typed(node.ty, surroundings.or_unknown(), 0, |writer| {
                writer.push("NULL")
            }),

            Op::Nested(usage, nested) => {
                let reads_text = |arg: &Expr| {
                    arg.ty() == Type::Text || arg.any_column(&mut |column| column.ty == Type::Text)
                };
                self.constructs |= Constructs::NESTED_QUERIES;
                self.note(
                    Constructs::SUBQUERY_IN_EXISTS,
                    *usage == Usage::Exists && nested.facts.contents.intersects(Contents::SUBQUERY),
                );
                self.note(
                    Constructs::SUBQUERY_ON_OUTER_TEXT,
                    node.args.iter().any(reads_text),
                );
                let operands = node.args.get(..usage.operands()).unwrap_or_default();
                self.bracketed_if(
                    !operands.is_empty() && Precedence::Comparison < loosest,
                    |writer| writer.subquery(*usage, operands, nested),
                )
            }
            Op::RollupKey(_) | Op::IsRolledUp => Err(crate::plan::Problem::Rollup.into()),
            Op::Subquery(..) => Err(Error::malformed()),
        }
    }

    pub(super) fn boolean(&mut self, value: bool) {
        let [no, yes] = self.engine.spelling.booleans;
        self.push(if value { yes } else { no });
    }

    /// A long run is written in bracketed groups, since engines parse a run into a tree as deep as it is long.
    pub(super) fn junction(
        &mut self,
        word: &str,
        operands: &[Expr],
        loosest: Precedence,
        adapt: Adapt,
    ) -> Result<()> {
        const LONGEST_RUN: usize = 100;
        let mut group = 1;
        while group * LONGEST_RUN < operands.len() {
            group *= LONGEST_RUN;
        }
        for (at, operands) in operands.chunks(group).enumerate() {
            if at > 0 {
                self.push(word);
            }
            match operands {
                [only] => self.operand(only, loosest, Surroundings::Alone, adapt)?,
                _ => self.bracketed_if(true, |writer| {
                    writer.junction(word, operands, loosest, adapt)
                })?,
            }
        }
        Ok(())
    }

    fn case(&mut self, args: &[Expr]) -> Result<()> {
        self.push("CASE");
        for part in args.chunks(2) {
            let words: &[&str] = if part.len() == 2 {
                &[" WHEN ", " THEN "]
            } else {
                &[" ELSE "]
            };
            for (word, expr) in words.iter().zip(part) {
                self.push(word);
                self.expr(expr, Precedence::Or)?;
            }
        }
        self.push(" END");
        Ok(())
    }

    fn subquery(&mut self, usage: Usage, operands: &[Expr], nested: &Nested) -> Result<()> {
        self.note(
            Constructs::TEXT_IN_GROUPS,
            loose_text::may_copy_filter(operands, &nested.block),
        );
        self.bracketed_if(operands.len() > 1, |writer| {
            writer.separated(operands, |writer, operand| {
                if !subqueries::misses_negative_value(operand, writer.engine) {
                    return writer.expr(operand, Precedence::Sum);
                }
                writer.push("CAST(");
                writer.operand(
                    operand,
                    Precedence::Or,
                    Surroundings::Stored,
                    Adapt::Nothing,
                )?;
                writer.push(" AS ");
                writer.type_name(operand.ty());
                writer.push(")");
                Ok(())
            })
        })?;
        let needs_nullif =
            usage == Usage::Scalar && subqueries::hides_missing_row(&nested.block, self.engine);
        self.push(match usage {
            _ if needs_nullif => "NULLIF((",
            Usage::Exists => "EXISTS (",
            Usage::In { .. } => " IN (",
            Usage::EqRow { .. } => " = (",
            Usage::Scalar | Usage::Lateral => "(",
        });
        // An engine may name equal expressions alike, and then refuse them.
        let needs_names = (usage == Usage::Exists && nested.block.outputs.len() > 1)
            || names::sorts_only_named_outputs(&nested.block, self.engine);
        match self
            .hidden_table
            .filter(|table| self.nesting == 0 && self.block_reads(&nested.block, table))
        {
            Some(_) => self.through_derived_table(&nested.block)?,
            None => self.subquery_body(&nested.block, needs_names)?,
        }
        self.push(if needs_nullif { "), NULL)" } else { ")" });
        Ok(())
    }

    pub(super) fn subquery_body(&mut self, block: &Block, needs_names: bool) -> Result<()> {
        let holds_with = self.with_in_subqueries && self.nesting == 0;
        self.nested(None, |writer| {
            if holds_with {
                writer.with(block)?;
            }
            writer.statement(
                block,
                if needs_names {
                    Labels::Named(&block.outputs)
                } else {
                    Labels::Unread
                },
            )
        })
    }
}
