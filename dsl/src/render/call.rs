//! Function calls: a dialect's template, or a user's, with its holes filled.

use std::borrow::Cow;

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::{Booleans, Surroundings};
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::function::{Pattern, Purpose, Role, Site, Sought, Written};

use crate::plan::{AggregateCall, Expr, Func, Node, Op, function};
use crate::types::{SqlValue, Type};

/// A hole of a template: the character that names it, and the sign after that.
pub(super) type Hole = (u8, u8);

impl Writer<'_> {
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
                self.push_after_operand(text);
            }
            hole(self, (name, sign))?;
            template = rest
                .get(if sign == b'}' { 3 } else { 4 }..)
                .unwrap_or_default();
        }
        if !template.is_empty() {
            self.push_after_operand(template);
        }
        Ok(())
    }

    /// A template may cast an operand to the type that its own SQL has just cast it to.
    fn push_after_operand(&mut self, text: &str) {
        let cast = text.strip_prefix("::").map_or(0, |name| {
            2 + name.bytes().take_while(u8::is_ascii_alphanumeric).count()
        });
        let (cast, rest) = text.split_at_checked(cast).unwrap_or(("", text));
        self.push(if cast.len() > 2 && self.out.ends_with(cast.as_bytes()) {
            rest
        } else {
            text
        });
    }

    /// `::` and a type, unless the operand's own SQL has just cast it to that type.
    fn cast_to(&mut self, ty: Type) {
        let name = self.type_text(ty);
        if !self
            .out
            .strip_suffix(name.as_bytes())
            .is_some_and(|before| before.ends_with(b"::"))
        {
            self.push("::");
            self.push(&name);
        }
    }

    /// Writes a placeholder or a NULL, with its type where the engine needs it.
    pub(super) fn typed(
        &mut self,
        ty: Type,
        surroundings: Surroundings,
        scale: u32,
        mut value: impl FnMut(&mut Self),
    ) -> Result<()> {
        let Some(template) = (self.engine.spelling.typed_value)(ty, surroundings) else {
            value(self);
            return Ok(());
        };
        self.fill(template, |writer, (name, _)| {
            match name {
                b't' => writer.push(&writer.type_text(ty)),
                b'T' => writer.cast_to(ty),
                b's' => writer.number(scale.into()),
                _ => value(writer),
            }
            Ok(())
        })
    }

    fn type_text(&self, ty: Type) -> Cow<'static, str> {
        match (
            ty,
            ty.postgres_type().filter(|_| self.engine.can.named_types),
        ) {
            (Type::Array(element), _) if self.engine.can.arrays => {
                format!("{}[]", self.type_text(*element)).into()
            }
            (_, Some(name)) => {
                format!("\"{}\"", name.replace('"', "\"\"").replace('.', "\".\"")).into()
            }
            _ => (self.engine.spelling.type_name)(ty).into(),
        }
    }

    pub(super) fn call(
        &mut self,
        func: Func,
        node: &Node,
        loosest: Precedence,
        adapt: Adapt,
    ) -> Result<()> {
        // Most calls compare a column with a column or a value, in the form that all engines share.
        if let (Role::Compares(comparison), [Expr::Column(column), other]) =
            (func.role, node.args.as_slice())
            && loosest <= Precedence::Comparison
            && !matches!(column.ty, Type::Bool | Type::Array(_) | Type::Json)
            && !is_null_constant(other)
        {
            self.column(column);
            self.push(comparison.sign());
            return self.operand(
                other,
                Precedence::Sum,
                Surroundings::Compared,
                Adapt::for_argument(func.role, 1),
            );
        }
        if func == function::NOT
            && let [Expr::Node(test)] = node.args.as_slice()
        {
            match test.op {
                Op::InList { negated } => {
                    return self.bracketed_if(Precedence::Comparison < loosest, |writer| {
                        writer.in_list(&test.args, !negated)
                    });
                }
                Op::Call(func) if let Some(text) = self.not_like(func, test) => {
                    return self.call_by_template(func, test, loosest, Adapt::Nothing, Some(&text));
                }
                _ => {}
            }
        }
        self.call_by_template(func, node, loosest, adapt, None)
    }

    /// The template for `x NOT LIKE y`, if this call is written as `x LIKE y`. The same for ILIKE and GLOB.
    fn not_like(&self, func: Func, node: &Node) -> Option<String> {
        let (Role::Matches(_), Written::As(template)) = (
            func.role,
            self.written(func, node, self.site(func, node, None, Adapt::Nothing)),
        ) else {
            return None;
        };
        let (left, right) = template.text.split_once(' ')?;
        let is_like = ["LIKE ", "ILIKE ", "GLOB "]
            .iter()
            .any(|word| right.starts_with(word));
        (is_like && template.precedence == Precedence::Comparison)
            .then(|| format!("{left} NOT {right}"))
    }

    /// `text` stands in for that of the function's own template.
    fn call_by_template(
        &mut self,
        func: Func,
        node: &Node,
        loosest: Precedence,
        adapt: Adapt,
        text: Option<&str>,
    ) -> Result<()> {
        if self.engine.can.booleans != Booleans::Native
            && let Some((column, test)) = self.boolean_comparison(func.role, &node.args)
        {
            return self.bracketed_if(Precedence::Comparison < loosest, |writer| {
                writer.column_test(column, &test)
            });
        }
        if let Some(of_truths) = self.between_truths(func, &node.args) {
            return self.operand(&of_truths, loosest, Surroundings::Alone, adapt);
        }
        let parts = AggregateCall::of(node);
        let site = self.site(func, node, parts.as_ref(), adapt);
        self.refuse_hidden_repeat(func, &node.args)?;
        let compares_arrays = self.compares_arrays_as_text(func, site.argument)?;
        let surroundings = surroundings(func, &node.args);
        let template = match self.written(func, node, site) {
            Written::As(template) => template,
            Written::Unchanged => {
                return self.expr(node.args.first().ok_or_else(Error::malformed)?, loosest);
            }
            Written::Unsupported(feature) => return Err(self.engine.unsupported(feature)),
        };
        if template.is_noisy && adapt != Adapt::KeepsNoise {
            return self.without_noise(func, node);
        }
        self.settings |= template.settings;
        let adapt = |position: u8| match func.role {
            _ if template.is_noisy => Adapt::KeepsNoise,
            Role::Matches(_) if !site.has_bound_pattern => Adapt::Nothing,
            Role::Searches(Sought::Element) if site.seeks_bound_value && position == 1 => {
                Adapt::OneElement
            }
            role => Adapt::for_argument(role, position),
        };
        let is_subquery = matches!(func.role, Role::Searches(_)) && !self.engine.can.arrays;

        self.bracketed_if(template.precedence < loosest, |writer| {
            writer.fill(
                text.unwrap_or(template.text),
                |writer, (name, sign)| match (name, &parts) {
                    (b'0'..=b'9', _) => {
                        let position = name - b'0';
                        let argument = node
                            .args
                            .get(usize::from(position))
                            .ok_or_else(Error::malformed)?;
                        match sign {
                            b'e' => writer.searched_elements(argument, position, adapt(position)),
                            b'v' => writer.searched_element(site.argument.element(), position),
                            b'c' => writer.operand(
                                argument,
                                loosest_for(sign),
                                Surroundings::Stored,
                                adapt(position),
                            ),
                            _ if compares_arrays => writer.array_as_text(argument, surroundings),
                            b'a' => writer.expr(argument, Precedence::Or),
                            _ if is_subquery
                                && sign == b'='
                                && position == 1
                                && func.role != Role::Searches(Sought::Elements) =>
                            {
                                writer.operand(
                                    argument,
                                    Precedence::Sum,
                                    Surroundings::Compared,
                                    Adapt::Nothing,
                                )
                            }
                            _ => writer.operand(
                                argument,
                                loosest_for(sign),
                                surroundings,
                                adapt(position),
                            ),
                        }
                    }
                    (b'a' | b't', _) => {
                        writer.push(&writer.type_text(if name == b'a' {
                            site.argument
                        } else {
                            node.ty
                        }));
                        Ok(())
                    }
                    (b'T', _) => {
                        writer.cast_to(node.ty);
                        Ok(())
                    }
                    (b'e', _) => {
                        writer.push("'{}'");
                        Ok(())
                    }
                    (b'*', Some(call)) => writer.separated(&call.arguments, |writer, argument| {
                        writer.expr(argument, Precedence::Or)
                    }),
                    (b'l', Some(call)) => writer.page_in_call(call),
                    (b'o', Some(call)) if call.window.is_some() => Ok(()),
                    (b'o', Some(call)) => writer.sort_keys(" ORDER BY ", &call.order),
                    (b'w' | b'W', Some(call)) => writer.over(call, name == b'W'),
                    _ => Err(Error::malformed()),
                },
            )
        })
    }

    /// A decimal that the engine computes as a float. There `25 * 1.1` is a little more than 27.5, and would
    /// neither equal a stored 27.5 nor share its group. We round it as reading it back would.
    fn without_noise(&mut self, func: Func, node: &Node) -> Result<()> {
        let Written::As(template) =
            function::DROP_NOISE.written(Site::new(self.engine.dialect, node.ty, node.ty))
        else {
            return Err(Error::malformed());
        };
        self.fill(template.text, |writer, _| {
            writer.check_length()?;
            writer.call(func, node, Precedence::Or, Adapt::KeepsNoise)
        })
    }

    fn site(&self, func: Func, node: &Node, parts: Option<&AggregateCall>, adapt: Adapt) -> Site {
        let arguments = parts.map_or(node.args.as_slice(), |call| &call.arguments);
        // False has one form on every engine, so comparing with it needs no care, and can use an index.
        let is_with_false = func.is_comparison()
            && matches!(
                arguments.last(),
                Some(Expr::Value(SqlValue::Bool(false), _))
            );
        let argument = if is_with_false {
            Type::I32
        } else {
            arguments.first().map_or(node.ty, Expr::ty)
        };
        Site {
            has_bound_pattern: self.has_bound_pattern(func.role, arguments),
            seeks_bound_value: self.engine.can.arrays
                && matches!(arguments, [array, sought] if !array.is_bound() && sought.is_bound()),
            purpose: match adapt {
                Adapt::Condition => Purpose::Condition,
                Adapt::Document => Purpose::Document,
                _ => Purpose::Value,
            },
            may_add_functions: self.context.is_for_driver,
            is_distinct: parts.is_some_and(|call| call.distinct),
            is_over_window: parts.is_some_and(|call| call.window.is_some()),
            ..Site::new(self.engine.dialect, argument, node.ty)
        }
    }

    /// Bound text becomes a pattern, which an index can serve, unless it is too long for one.
    fn has_bound_pattern(&self, role: Role, arguments: &[Expr]) -> bool {
        let (Role::Matches(pattern), [_, text]) = (role, arguments) else {
            return false;
        };
        // GLOB stops at a NUL in the text, and no index would serve these two anyway.
        if self.engine.spelling.globs
            && matches!(
                pattern,
                Pattern::Part | Pattern::PartIgnoringCase | Pattern::End
            )
        {
            return false;
        }
        let fits = || {
            self.context
                .known_value(text)
                .is_none_or(|text| text.heap_size() <= self.engine.can.longest_pattern)
        };
        text.is_bound() && (matches!(pattern, Pattern::Like | Pattern::LikeIgnoringCase) || fits())
    }

    fn written(&self, func: Func, node: &Node, site: Site) -> Written {
        // `x = NULL` and `x <> NULL` are both NULL, but PostgreSQL's `transform_null_equals` turns the first into IS NULL.
        if func == function::EQ && node.args.iter().any(is_null_constant) {
            return function::NE.written(site);
        }
        func.written(site)
    }
}

fn is_null_constant(expr: &Expr) -> bool {
    expr.as_node()
        .is_some_and(|node| matches!(node.op, Op::Null))
}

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

fn surroundings(func: Func, args: &[Expr]) -> Surroundings {
    let has_type = |arg: &Expr| !arg.is_bound() && !is_null_constant(arg);
    match func.role {
        Role::Compares(_) | Role::ComparesWithNulls(_) if args.iter().any(has_type) => {
            Surroundings::Compared
        }
        Role::Between if args.first().is_some_and(has_type) => Surroundings::Compared,
        Role::Combines if args.iter().any(has_type) => Surroundings::Combined,
        _ => Surroundings::Alone,
    }
}
