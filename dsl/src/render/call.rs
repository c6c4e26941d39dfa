//! Function calls: a dialect's template, or a user's, with its holes filled.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::template::{Precedence, Template, comparison};
use crate::dialect::{Booleans, Setting};
use crate::error::{Error, Result};
use crate::plan::op::{FrameBound, Window, raw_parts};
use crate::plan::{Callee, Expr, Func, Has, Node, Op};
use crate::types::{SqlValue, Type};

/// A hole of a template: the character that names it, and the sign after that.
pub(super) type Hole = (u8, u8);

impl Writer<'_> {
    #[inline]
    pub(super) fn fill(
        &mut self,
        mut template: &str,
        mut hole: impl FnMut(&mut Self, Hole) -> Result<()>,
    ) -> Result<()> {
        while let Some(start) = template.bytes().position(|byte| byte == b'{') {
            let (text, rest) = template
                .split_at_checked(start)
                .ok_or_else(Error::malformed)?;
            let [_, name, sign, ..] = *rest.as_bytes() else {
                return Err(Error::malformed());
            };
            if start > 0 {
                self.push(text);
            }
            hole(self, (name, sign))?;
            template = rest
                .get(if sign == b'}' { 3 } else { 4 }..)
                .unwrap_or_default();
        }
        if !template.is_empty() {
            self.push(template);
        }
        Ok(())
    }

    /// Writes a placeholder or a NULL, with its type where the engine needs it.
    #[inline]
    pub(super) fn typed(
        &mut self,
        ty: Type,
        setting: Setting,
        scale: u32,
        mut value: impl FnMut(&mut Self),
    ) -> Result<()> {
        let Some(template) = (self.syntax.typed_value)(ty, setting) else {
            value(self);
            return Ok(());
        };
        self.fill(template, |writer, (name, _)| {
            match name {
                b't' => writer.type_name(ty),
                b's' => writer.number(scale.into()),
                _ => value(writer),
            }
            Ok(())
        })
    }

    pub(super) fn type_name(&mut self, ty: Type) {
        match self.native_enum(ty) {
            Some(name) => name.split('.').enumerate().for_each(|(at, part)| {
                self.push(if at > 0 { "." } else { "" });
                self.quoted(part);
            }),
            None => self.push((self.syntax.type_name)(ty)),
        }
    }

    pub(super) fn native_enum(&self, ty: Type) -> Option<&'static str> {
        let Type::Enum(definition) = ty else {
            return None;
        };
        definition
            .postgres_type
            .filter(|_| self.syntax.native_enums)
    }

    pub(super) fn call(&mut self, func: Func, node: &Node, loosest: Precedence) -> Result<()> {
        // Most calls compare a column with a column or a value, in the form that all engines share.
        if let (Some(sign), [Expr::Column(column), other], true) = (
            comparison_sign(func),
            node.args.as_slice(),
            loosest <= Precedence::Comparison,
        ) && !matches!(column.ty, Type::Bool)
            && !is_null_constant(other)
        {
            self.column(column);
            self.push(sign);
            return self.operand(
                other,
                Precedence::Sum,
                Setting::Compared,
                Adapt::for_argument(func, 1),
            );
        }
        self.call_by_template(func, node, loosest)
    }

    fn call_by_template(&mut self, func: Func, node: &Node, loosest: Precedence) -> Result<()> {
        if self.syntax.booleans_are != Booleans::Native
            && let Some((column, test)) = self.boolean_comparison(func, &node.args)
        {
            return self.bracketed_if(Precedence::Comparison < loosest, |writer| {
                writer.column_test(column, &test)
            });
        }
        self.note_needs(func, node);
        let matches_by_pattern = self.matches_by_pattern(func, node);
        let Template { text, precedence } = if matches_by_pattern {
            self.syntax.bound_like
        } else {
            self.template(func, node)?
        };
        let adapt = |writer: &Self, position: u8| match func {
            _ if writer.is_noisy(node) => Adapt::KeepsNoise,
            Func::Contains | Func::StartsWith | Func::EndsWith if !matches_by_pattern => {
                Adapt::Nothing
            }
            _ => Adapt::for_argument(func, position),
        };
        let setting = setting(func, &node.args);
        self.bracketed_if(precedence < loosest, |writer| {
            writer.fill(text, |writer, (name, sign)| {
                match node
                    .args
                    .get(usize::from(name.wrapping_sub(b'0')))
                    .filter(|_| name.is_ascii_digit())
                {
                    Some(arg) => {
                        let setting = if sign == b'c' {
                            Setting::Stored
                        } else {
                            setting
                        };
                        writer.operand(arg, loosest_for(sign), setting, adapt(writer, name - b'0'))
                    }
                    None => writer.named_hole(name, node),
                }
            })
        })
    }

    fn note_needs(&mut self, func: Func, node: &Node) {
        let reads_float = || node.args.first().is_some_and(|arg| arg.ty().is_float());
        match func {
            Func::Rem | Func::RoundTo => self.strains.prints_floats |= reads_float(),
            Func::Cast => self.strains.prints_floats |= reads_float() && node.ty == Type::Text,
            Func::AddMonths => self.strains.adds_months = true,
            Func::Exact => self.strains.joins_on_bytes = true,
            _ => {}
        }
    }

    /// Bound text becomes a pattern, which an index can serve, unless it is too long for one.
    fn matches_by_pattern(&self, func: Func, node: &Node) -> bool {
        let Some(text) = node.args.get(1).filter(|text| text.is_bound()) else {
            return false;
        };
        match func {
            Func::Like => true,
            Func::Contains | Func::StartsWith | Func::EndsWith => self
                .known_value(text)
                .is_none_or(|text| text.heap_size() <= self.syntax.longest_pattern),
            _ => false,
        }
    }

    #[inline]
    fn template(&mut self, func: Func, node: &Node) -> Result<Template> {
        let could_be_key =
            |arg: &Expr| arg.has(Has::COLUMN) && !arg.has(Has::SUBQUERY | Has::VOLATILE);
        if func == Func::IsNotDistinct
            && node.args.iter().all(could_be_key)
            && let Some(template) = self.syntax.template(
                Func::NullSafeKey,
                node.args.first().map_or(node.ty, Expr::ty),
                node.ty,
            )
        {
            return Ok(template);
        }
        let func = match func {
            // Both are NULL, but PostgreSQL's `transform_null_equals` would turn the first into IS NULL.
            Func::Eq if node.args.iter().any(is_null_constant) => Func::Ne,
            Func::IsNotDistinct if self.context.hides_null_safe_keys => {
                return Ok(comparison("({0=} <=> {1=}) IS TRUE"));
            }
            Func::IsDistinct if self.context.hides_null_safe_keys => {
                return Ok(comparison("({0=} <=> {1=}) IS FALSE"));
            }
            other => other,
        };
        // False has one form on every engine, so comparing with it needs no care, and can use an index.
        let is_with_false = func.is_comparison()
            && matches!(
                node.args.last(),
                Some(Expr::Value(SqlValue::Bool(false), _))
            );
        let argument = if is_with_false {
            Type::I32
        } else {
            node.args.first().map_or(node.ty, Expr::ty)
        };
        let template = self
            .syntax
            .template(func, argument, node.ty)
            .ok_or_else(Error::malformed)?;
        if matches!(
            func,
            Func::StringAgg | Func::SortedStringAgg | Func::StringAggDistinct
        ) {
            self.strains.joins_text = true;
            if matches!(node.op, Op::Window(_)) && !template.text.contains("{w}") {
                return Err(self.syntax.unsupported("`string_agg` over a window"));
            }
        }
        Ok(template)
    }

    fn named_hole(&mut self, name: u8, node: &Node) -> Result<()> {
        match (name, &node.op) {
            (b't', _) => self.type_name(node.ty),
            (b'o', Op::Aggregate(_)) => self.keys(
                " ORDER BY ",
                node.args.iter().filter(|arg| is_sort_key(arg)),
            )?,
            (b'w', Op::Window(window)) => self.over(
                node.args.get(window.arity.into()..).unwrap_or_default(),
                window,
            )?,
            (b'o' | b'w', _) => {}
            _ => return Err(Error::malformed()),
        }
        Ok(())
    }

    fn keys<'e>(&mut self, keyword: &str, keys: impl Iterator<Item = &'e Expr>) -> Result<()> {
        for (at, key) in keys.enumerate() {
            self.push(if at == 0 { keyword } else { ", " });
            self.expr(key, Precedence::Or)?;
        }
        Ok(())
    }

    fn over(&mut self, keys: &[Expr], window: &Window) -> Result<()> {
        self.push(" OVER (");
        let start = self.out.len();
        let space = |writer: &Self| if writer.out.len() > start { 0 } else { 1 };
        // Some engines partition by sorting.
        self.strains.sorts_text |= keys.iter().any(|key| key.ty().is_unbounded());
        self.keys("PARTITION BY ", keys.iter().filter(|key| !is_sort_key(key)))?;
        self.keys(
            " ORDER BY ".get(space(self)..).unwrap_or_default(),
            keys.iter().filter(|key| is_sort_key(key)),
        )?;
        let ranks = matches!(
            window.callee,
            Callee::Func(Func::Rank | Func::DenseRank | Func::Ntile | Func::Lag | Func::Lead)
        );
        if ranks && !self.syntax.unordered_windows && !keys.iter().any(is_sort_key) {
            self.push(" ORDER BY NULL".get(space(self)..).unwrap_or_default());
        }
        // With no order all rows are equals, so any RANGE is the whole partition, which is the default.
        if let Some(frame) = window
            .frame
            .filter(|frame| frame.by_rows || keys.iter().any(is_sort_key))
        {
            self.push(
                if frame.by_rows {
                    " ROWS BETWEEN "
                } else {
                    " RANGE BETWEEN "
                }
                .get(space(self)..)
                .unwrap_or_default(),
            );
            self.frame_bound(frame.start);
            self.push(" AND ");
            self.frame_bound(frame.end);
        }
        self.push(")");
        Ok(())
    }

    fn frame_bound(&mut self, bound: FrameBound) {
        if let FrameBound::Preceding(rows) | FrameBound::Following(rows) = bound {
            self.number(rows.into());
        }
        self.push(match bound {
            FrameBound::UnboundedPreceding => "UNBOUNDED PRECEDING",
            FrameBound::Preceding(_) => " PRECEDING",
            FrameBound::CurrentRow => "CURRENT ROW",
            FrameBound::Following(_) => " FOLLOWING",
            FrameBound::UnboundedFollowing => "UNBOUNDED FOLLOWING",
        });
    }

    /// A user's SQL could hold any operator, so it and its operands are bracketed unless they are plainly one term.
    pub(super) fn raw(&mut self, template: &str, node: &Node, loosest: Precedence) -> Result<()> {
        let is_windowed = matches!(node.op, Op::Window(_));
        self.bracketed_if(
            loosest > Precedence::Or && !is_windowed && !is_one_call(template),
            |writer| {
                let mut args = node.args.iter();
                raw_parts(template).try_for_each(|part| match part {
                    Some(text) => {
                        writer.push(text);
                        Ok(())
                    }
                    None => {
                        writer.expr(args.next().ok_or_else(Error::malformed)?, Precedence::Atom)
                    }
                })
            },
        )?;
        self.named_hole(b'w', node)
    }
}

#[inline]
fn comparison_sign(func: Func) -> Option<&'static str> {
    Some(match func {
        Func::Eq => " = ",
        Func::Ne => " <> ",
        Func::Lt => " < ",
        Func::Le => " <= ",
        Func::Gt => " > ",
        Func::Ge => " >= ",
        _ => return None,
    })
}

#[inline]
fn is_null_constant(expr: &Expr) -> bool {
    expr.as_node()
        .is_some_and(|node| matches!(node.op, Op::Null))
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

fn is_sort_key(expr: &Expr) -> bool {
    expr.as_node()
        .is_some_and(|node| matches!(node.op, Op::Sort(_)))
}

#[inline]
fn loosest_for(sign: u8) -> Precedence {
    match sign {
        b'}' => Precedence::Or,
        b'~' => Precedence::Not,
        b'=' => Precedence::Sum,
        b'*' => Precedence::Product,
        b'-' => Precedence::Negation,
        _ => Precedence::Atom,
    }
}

#[inline]
fn setting(func: Func, args: &[Expr]) -> Setting {
    use Func::*;
    let has_type = |arg: &Expr| !arg.is_bound() && arg.args_of(&Op::Null).is_none();
    match func {
        Eq | Ne | Lt | Le | Gt | Ge | IsDistinct | IsNotDistinct if args.iter().any(has_type) => {
            Setting::Compared
        }
        Between if args.first().is_some_and(has_type) => Setting::Compared,
        Add | Sub | Mul | Div | Coalesce | NullIf if args.iter().any(has_type) => Setting::Combined,
        _ => Setting::Alone,
    }
}
