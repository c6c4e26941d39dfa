//! Renders a query with parameters in place of its values.

use super::key::{Values, are_identical};
use crate::plan::write::Plan;
use crate::plan::{Expr, ParamRef, Query};
use crate::render::slot::{Inputs, Slot};
use crate::render::{Parameters, Rendered};
use crate::rewrite::Target;
use crate::types::{Scope, SqlValue};

/// The template of a plan, if with the plan's own values it is just what `fresh` is.
pub(super) fn like(
    fresh: &Rendered,
    plan: Plan<'_>,
    target: Target,
    values: &Values<'_>,
) -> Option<Rendered> {
    let (scope, arguments) = (Scope::fresh(), values.to_vec());
    let replacer = Replacer { scope, values };
    let render = |plan: Plan<'_>| {
        let parameters = Parameters {
            scope: Some(scope),
            values: None,
            samples: &arguments,
            comment: None,
        };
        crate::execute::render(plan, target, parameters).ok()
    };
    let mut template = match plan {
        Plan::Query(query) => render(Plan::Query(&replacer.query(query))),
        Plan::Expr(expr) => render(Plan::Expr(&replacer.expr(expr))),
        Plan::Write(write) => {
            let mut write = write.clone();
            write
                .exprs_mut()
                .for_each(|expr| *expr = replacer.expr(expr));
            render(Plan::Write(&write))
        }
    }?;
    let inputs = Inputs::of(&arguments);
    let is_same_value = |slots: (&Slot, &Slot)| match slots {
        (Slot::Now, Slot::Now) => true,
        (slot, Slot::Value(value)) => slot
            .resolve(inputs, target.engine)
            .is_ok_and(|resolved| are_identical(&resolved.into_owned(), value)),
        _ => false,
    };
    template.text.shrink_to_fit();
    template.slots.shrink_to_fit();
    (template.text == fresh.text
        && (template.settings, &template.turned_off) == (fresh.settings, &fresh.turned_off)
        && template.slots.len() == fresh.slots.len()
        && template.slots.iter().zip(&fresh.slots).all(is_same_value))
    .then_some(template)
}

struct Replacer<'a> {
    scope: Scope,
    values: &'a Values<'a>,
}

impl Replacer<'_> {
    /// A value and a parameter count alike in a query's facts, so those stay.
    fn query(&self, query: &Query) -> Query {
        let mut query = query.clone();
        for step in &mut query.steps {
            step.each_expr_mut(|expr| *expr = self.expr(expr));
            if let Some(right) = step.right_mut() {
                *right = self.query(right);
            }
        }
        query
    }

    fn expr(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Value(value, ty) if let Some(index) = self.values.position(value) => {
                Expr::Param(ParamRef {
                    scope: self.scope,
                    index: index as u8,
                    list: matches!(value, SqlValue::List(_)),
                    ty: *ty,
                })
            }
            Expr::Node(node) => {
                let args = node.args.iter().map(|arg| self.expr(arg)).collect();
                match expr.as_subquery() {
                    Some(used) => {
                        Expr::closed_subquery(used.usage, args, self.query(used.query()), node.ty)
                    }
                    None => node.with_args(args),
                }
            }
            _ => expr.clone(),
        }
    }
}
