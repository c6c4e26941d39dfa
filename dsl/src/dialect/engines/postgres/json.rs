//! A filter on the value at a JSON key, in a form that PostgreSQL's indexes serve.
//!
//! A GIN index serves `doc @> '{"k": "v"}'`, and an index on `(doc ->> 'k')` serves that very expression.
//! Neither serves the CASE in which `as_text` tests a value's type. So we write both tests.

use crate::plan::{Expr, function};

/// For `left = right` as a filter: the tests to write in its place, if one side is a key's value and the other is bound.
pub(super) fn indexed_equality(left: &Expr, right: &Expr) -> Option<Expr> {
    let (read, value) = if left.is_bound() {
        (right, left)
    } else {
        (left, right)
    };
    read.as_node()?;
    // As floats, two numbers can be equal that are not equal in the document.
    let typed = [
        function::JSON_AS_TEXT,
        function::JSON_AS_I64,
        function::JSON_AS_BOOL,
    ]
    .into_iter()
    .find_map(|func| read.call_of(func)?.first());
    let (parent, key) = step(typed.unwrap_or(read)).filter(|_| value.is_bound())?;
    let equal = match read.call_of(function::JSON_AS_TEXT) {
        Some(_) => Expr::call(function::JSON_KEY_TEXT, [parent.clone(), key.clone()]),
        None => read.clone(),
    };
    let (mut document, mut part) = (typed.unwrap_or(read), value.clone());
    while let Some((parent, key)) = step(document) {
        (document, part) = (
            parent,
            Expr::call(function::JSON_OBJECT, [key.clone(), part]),
        );
    }
    Some(
        Expr::call(function::JSON_CONTAINS, [document.clone(), part])
            .and(equal.compare(function::EQ, value.clone())),
    )
}

/// The document and the key, if it is a step to a key.
fn step(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr
        .call_of(function::JSON_KEY)
        .or_else(|| expr.call_of(function::JSON_UNUSUAL_KEY))?
    {
        [document, key, _] => Some((document, key)),
        _ => None,
    }
}
