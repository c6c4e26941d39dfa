//! Expressions, with brackets only where precedence needs them.

use super::outputs::Labels;
use super::slot::{Adapt, Slot};
use super::writer::{Qualifier, Writer};
use crate::dialect::{Booleans, Surroundings, Upsert};
use crate::error::{Error, Result};
use crate::plan::block::{Block, Nested};
use crate::plan::function::template::Precedence;
use crate::plan::{Callee, ColumnRef, Expr, Func, Node, Op, Usage, function};
use crate::types::Type;

impl Writer<'_> {
    /// `loosest` is the loosest operator that can stand here without brackets.
    pub(super) fn expr(&mut self, expr: &Expr, loosest: Precedence) -> Result<()> {
        self.operand(expr, loosest, Surroundings::Alone, Adapt::Nothing)
    }

    /// The whole of a WHERE or an ON.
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
                if *func == function::NOT
                    && let (Adapt::Condition, [Expr::Column(column)]) =
                        (adapt, node.args.as_slice())
                    && self.engine.can.booleans == Booleans::NumbersByRange =>
            {
                self.is_false(column, loosest)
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
            Op::Aggregate(shape) | Op::Window(shape) => match &shape.callee {
                Callee::Func(func) => self.call(func, node, loosest, adapt),
                Callee::Raw(function) => {
                    self.raw(function.template(self.engine.dialect), node, loosest)
                }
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

    /// A long chain of AND or OR is written in bracketed groups, since engines parse a run into a tree as deep as it is long.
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

    /// `(a, b) > (x, y)`.
    fn row_comparison(&mut self, func: Func, node: &Node, loosest: Precedence) -> Result<()> {
        let (function::Role::Compares(comparison), Some((left, right))) =
            (func.role, node.args.split_at_checked(node.args.len() / 2))
        else {
            return Err(Error::malformed());
        };
        self.bracketed_if(Precedence::Comparison < loosest, |writer| {
            writer.tuple(left, right)?;
            writer.push(comparison.sign());
            writer.tuple(right, left)
        })
    }

    fn tuple(&mut self, values: &[Expr], others: &[Expr]) -> Result<()> {
        self.bracketed_if(true, |writer| {
            writer.separated(values.iter().zip(others), |writer, (value, other)| {
                let surroundings = if other.is_bound() {
                    Surroundings::Alone
                } else {
                    Surroundings::Compared
                };
                writer.operand(value, Precedence::Or, surroundings, Adapt::Nothing)
            })
        })
    }

    fn subquery(&mut self, usage: Usage, operands: &[Expr], nested: &Nested) -> Result<()> {
        self.bracketed_if(operands.len() > 1, |writer| {
            writer.separated(operands, |writer, operand| {
                writer.expr(operand, Precedence::Sum)
            })
        })?;
        self.push(match usage {
            Usage::Exists => "EXISTS ",
            Usage::In { .. } => " IN ",
            Usage::EqRow { .. } => " = ",
            Usage::Scalar | Usage::Lateral => "",
        });
        self.bracketed_if(true, |writer| {
            writer.subquery_body(&nested.block, nested.block.names_outputs)
        })
    }

    pub(super) fn subquery_body(&mut self, block: &Block, needs_names: bool) -> Result<()> {
        let prints_with_clause = self.with_in_subqueries && self.nesting == 0;
        self.nested(None, |writer| {
            if prints_with_clause {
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
