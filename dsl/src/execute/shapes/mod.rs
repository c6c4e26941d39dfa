//! Keeps the text of queries, updates and deletes that a thread renders again and again.
//!
//! A query's *shape* is all of it but its values. The second time that a thread meets a shape, it replaces the values
//! by parameters and renders that, as `prepare` would. If this *template* gives the very text and values that the query
//! itself does, it serves every later query of that shape.

mod key;
mod store;
mod template;

use std::cell::RefCell;
use std::sync::Arc;

use super::statement::Request;
use crate::error::Result;
use crate::plan::write::Plan;
use crate::render::{Parameters, Rendered};
use crate::rewrite::Target;
use key::Key;
pub(super) use key::Values;
use store::{Known, Store};

thread_local! {
    static SHAPES: RefCell<(Key, Store)> = RefCell::default();
}

/// The template for a request's shape, if there is one or this call has made it. Its arguments are left in `values`.
#[inline]
pub(super) fn template<'a>(
    request: Request<'a>,
    target: Target,
    values: &mut Values<'a>,
) -> Option<Arc<Rendered>> {
    // A prepared statement keeps its own text, and a comment may be another each time.
    if request.scope.is_some() || request.comment.is_some() || !target.engine.can.binds_any_value {
        return None;
    }
    let find = |shapes: &RefCell<(Key, Store)>| {
        let (key, store) = &mut *shapes.try_borrow_mut().ok()?;
        key.describe(request.plan, target, values)?;
        match store.find(key) {
            Known::Template(template) => template,
            Known::Never => None,
            Known::Once => {
                // A value that the engine refuses says nothing of the shape, so an error is not kept.
                let made = make(request.plan, target, values).ok()?;
                store.keep(key, made.clone());
                made
            }
        }
    };
    // The cache is gone while its thread ends.
    SHAPES.try_with(find).ok()?
}

#[cold]
fn make(plan: Plan<'_>, target: Target, values: &Values<'_>) -> Result<Option<Arc<Rendered>>> {
    let fresh = super::render(plan, target, Parameters::default())?;
    Ok(template::like(&fresh, plan, target, values).map(Arc::new))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Engine;
    use crate::dialect_name::Dialect;
    use crate::execute::statement::Statement;
    use crate::expr::expression::lit;
    use crate::types::SqlValue;

    /// The arguments of `a + b`, if a template serves it.
    fn served(a: i64, b: i64, dialect: Dialect) -> Option<Vec<SqlValue>> {
        let (sum, mut values) = (lit(a) + b, Values::default());
        let target = Target::new(Engine::of(dialect), false);
        template(sum.request(), target, &mut values).map(|_| values.to_vec())
    }

    #[test]
    fn a_shape_is_served_from_its_second_sighting_on() {
        for dialect in [Dialect::Sqlite, Dialect::Postgres, Dialect::MariaDb] {
            assert_eq!(served(1, 2, dialect), None);
            for (a, b) in [(3, 4), (6, 5)] {
                assert_eq!(
                    served(a, b, dialect),
                    Some(vec![SqlValue::Int(a), SqlValue::Int(b)])
                );
            }
            assert_eq!(served(7, 7, dialect), None);
        }
    }
}
