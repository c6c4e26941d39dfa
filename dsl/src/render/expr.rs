//! Expressions, with brackets only where precedence needs them.

use super::outputs::Labels;
use super::slot::{Adapt, Slot};
use super::writer::{Qualifier, Writer};
use crate::dialect::template::Precedence;
use crate::dialect::{Setting, Upsert};
use crate::error::{Error, Result};
use crate::plan::block::Nested;
use crate::plan::{Callee, ColumnRef, Expr, Node, Op, ParamRef, Usage};
use crate::types::{SqlValue, Type};

impl<'a> Writer<'a> {
    /// `loosest` is the loosest operator that can stand here without brackets.
    #[inline]
    pub(super) fn expr(&mut self, expr: &Expr, loosest: Precedence) -> Result<()> {
        self.operand(expr, loosest, Setting::Alone, Adapt::Nothing)
    }

    pub(super) fn operand(
        &mut self,
        expr: &Expr,
        loosest: Precedence,
        setting: Setting,
        adapt: Adapt,
    ) -> Result<()> {
        match expr {
            Expr::Column(column) => {
                self.column(column);
                Ok(())
            }
            Expr::Value(..) | Expr::Param(_) => self.bound(expr, setting, adapt),
            Expr::Node(node) => self.node(node, loosest, setting),
            Expr::Invalid(problem) => Err((*problem).into()),
        }
    }

    #[inline]
    pub(super) fn column(&mut self, column: &ColumnRef) {
        if !self
            .alias_digit(column.scope)
            .is_some_and(|digit| self.copy_listed(column, digit, false))
        {
            self.spell_column(column);
        }
    }

    fn spell_column(&mut self, column: &ColumnRef) {
        match self.qualifier(column.scope) {
            Qualifier::Alias(alias) => self.alias(alias),
            Qualifier::Table(table) => self.quoted(table.name),
            Qualifier::NewRow => return self.new_row_column(column),
        }
        self.out.push(b'.');
        self.output_name(column.name, column.index);
        if matches!(column.ty, Type::Json) {
            self.push(self.syntax.json_suffix);
        }
    }

    #[cold]
    fn new_row_column(&mut self, column: &ColumnRef) {
        let is_function = self
            .syntax
            .writes
            .is_some_and(|writes| writes.upsert == Upsert::OnDuplicateKey);
        self.new_row_in_subquery |= is_function && self.nesting > 0;
        self.push(if is_function { "VALUES(" } else { "excluded." });
        self.name(column.name);
        self.push(if is_function {
            ")"
        } else if column.ty == Type::Json {
            self.syntax.json_suffix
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

    fn node(&mut self, node: &Node, loosest: Precedence, setting: Setting) -> Result<()> {
        self.check_length()?;
        match &node.op {
            Op::Call(func) | Op::Aggregate(Callee::Func(func)) => self.call(*func, node, loosest),
            Op::Raw(template) | Op::Aggregate(Callee::Raw(template)) => {
                self.raw(template, node, loosest)
            }
            Op::Window(window) => match window.callee {
                Callee::Func(func) => self.call(func, node, loosest),
                Callee::Raw(template) => self.raw(template, node, loosest),
            },
            Op::And | Op::Or if node.args.is_empty() => {
                self.boolean(node.op == Op::And);
                Ok(())
            }
            Op::And => self.bracketed_if(Precedence::And < loosest, |writer| {
                writer.junction(" AND ", &node.args, Precedence::And)
            }),
            Op::Or => self.bracketed_if(Precedence::Or < loosest, |writer| {
                writer.junction(" OR ", &node.args, Precedence::Or)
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
            Op::Null => self.typed(node.ty, setting.or_unknown(), 0, |writer| {
                writer.push("NULL")
            }),
            Op::Sort(direction) => self.sort_key(
                node.args.first().ok_or_else(Error::malformed)?,
                *direction,
                None,
            ),
            Op::Nested(usage, nested) => {
                let reads_text = |arg: &Expr| {
                    arg.ty() == Type::Text || arg.any_column(&mut |column| column.ty == Type::Text)
                };
                self.strains.nests = true;
                self.strains.looks_up_text |= node.args.iter().any(reads_text);
                let operands = node.args.get(..usage.operands()).unwrap_or_default();
                self.bracketed_if(
                    !operands.is_empty() && Precedence::Comparison < loosest,
                    |writer| writer.subquery(*usage, operands, nested),
                )
            }
            Op::Subquery(..) => Err(Error::malformed()),
        }
    }

    pub(super) fn boolean(&mut self, value: bool) {
        let [no, yes] = self.syntax.booleans;
        self.push(if value { yes } else { no });
    }

    /// A long run is written in bracketed groups, since engines parse a run into a tree as deep as it is long.
    pub(super) fn junction(
        &mut self,
        word: &str,
        operands: &[Expr],
        loosest: Precedence,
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
                [only] => self.expr(only, loosest)?,
                _ => self.bracketed_if(true, |writer| writer.junction(word, operands, loosest))?,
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
        self.bracketed_if(operands.len() > 1, |writer| {
            writer.separated(operands, |writer, operand| {
                writer.expr(operand, Precedence::Sum)
            })
        })?;
        self.push(match usage {
            Usage::Exists => "EXISTS (",
            Usage::In { .. } => " IN (",
            Usage::EqRow { .. } => " = (",
            Usage::Scalar | Usage::Lateral => "(",
        });
        let holds_with = self.with_in_subqueries && self.nesting == 0;
        self.nested(None, |writer| {
            if holds_with {
                writer.with()?;
            }
            // An engine may name equal expressions alike, and then refuse them.
            let needs_names = usage == Usage::Exists && nested.block.outputs.len() > 1;
            writer.statement(
                &nested.block,
                if needs_names {
                    Labels::Named(&nested.block.outputs)
                } else {
                    Labels::Unread
                },
            )
        })?;
        self.push(")");
        Ok(())
    }

    /// A parameter's value, if the text is written for one call alone.
    pub(super) fn known_argument(&self, param: ParamRef) -> Result<Option<&'a SqlValue>> {
        if self.parameters.scope != Some(param.scope) {
            return Err(Error::invalid(
                "a `Param` is used outside the `prepare` call that made it",
            ));
        }
        Ok(self
            .parameters
            .values
            .and_then(|values| values.get(usize::from(param.index))))
    }

    /// A value or a parameter.
    pub(super) fn bound(&mut self, expr: &Expr, setting: Setting, adapt: Adapt) -> Result<()> {
        let value = match expr {
            Expr::Value(value, _) => value,
            Expr::Param(param) => match self.known_argument(*param)? {
                Some(value) => value,
                None => {
                    return self.placeholder(
                        Slot::Argument {
                            index: param.index.into(),
                            adapt,
                        },
                        param.ty,
                        setting,
                    );
                }
            },
            _ => return Err(Error::malformed()),
        };
        self.value(value, expr.ty(), setting, adapt)
    }

    #[inline]
    pub(super) fn value(
        &mut self,
        value: &SqlValue,
        ty: Type,
        setting: Setting,
        adapt: Adapt,
    ) -> Result<()> {
        self.placeholder(
            Slot::Value(adapt.apply(value, self.syntax)?.into_owned()),
            ty,
            setting,
        )
    }

    #[inline]
    pub(super) fn placeholder(&mut self, slot: Slot, ty: Type, setting: Setting) -> Result<()> {
        let scale = slot.decimal_scale();
        let is_known = matches!(&slot, Slot::Value(value) if !matches!(value, SqlValue::Null));
        let setting = if is_known {
            setting
        } else {
            setting.or_unknown()
        };
        self.slots.push(slot);
        self.typed(ty, setting, scale, |writer| {
            if writer.syntax.numbers_placeholders {
                writer.out.push(b'$');
                writer.number(writer.slots.len() as u64);
            } else {
                writer.out.push(b'?');
            }
        })
    }
}
