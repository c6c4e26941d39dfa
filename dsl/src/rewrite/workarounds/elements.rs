//! Makes MariaDB read the elements of an array that it sorts.
//!
//! Before a sort, the server works out which columns the filter needs, and `JSON_TABLE` fills only those. From a subquery's
//! second run on, it overlooks a column that the filter reads only inside a search of another array. So we name the
//! column in the filter itself, in a test that is always true.

use std::borrow::Cow;

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::query::element_columns;
use crate::plan::{Contents, Expr, function};

/// The block's WHERE, with such a test for each array in its FROM, if it needs one.
pub(crate) fn filter<'b>(block: &'b Block, engine: &Engine) -> Cow<'b, [Expr]> {
    let mut filter = Cow::Borrowed(block.filter.as_slice());
    let may_sort =
        !block.order.is_empty() || block.group.iter().flatten().next().is_some() || block.distinct;
    if !may_sort || !engine.has(Bug::SortedElementsAreNotRead) {
        return filter;
    }
    let mut conditions: Vec<_> = block.filter.iter().collect();
    each_joined(&block.from, &mut |joined| conditions.extend(&joined.on));
    each_joined(&block.from, &mut |joined| {
        let searches_for_it = |condition: &&Expr| {
            condition.has(Contents::SEARCH | Contents::SUBQUERY)
                && condition.refers_to(joined.scope)
        };
        if let Relation::Elements(array) = &joined.relation
            && conditions.iter().any(searches_for_it)
        {
            let [value, _] = element_columns(array.ty(), joined.scope).map(Expr::Column);
            let is_null = value.clone().test(function::IS_NULL);
            filter
                .to_mut()
                .push(is_null.or(value.test(function::IS_NOT_NULL)));
        }
    });
    filter
}
