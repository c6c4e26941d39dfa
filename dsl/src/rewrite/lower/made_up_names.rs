//! Names for a subquery's columns that have none, such as `sum_total`. They are for the SQL's reader, and never label a result.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use crate::plan::function::{self, Role};
use crate::plan::outer_join::mark;
use crate::plan::{Callee, Expr, Op, Usage};
use crate::types::definition::is_system_column;
use crate::types::{Name, Type};

/// A column refers to its name for the rest of the program. There are only so many: each is made of a function's name, a
/// field's, and a number no greater than a row is wide.
pub(super) fn made_up(text: String) -> &'static Name {
    static NAMES: RwLock<BTreeMap<&str, &Name>> = RwLock::new(BTreeMap::new());
    if let Some(known) = NAMES
        .read()
        .unwrap_or_else(PoisonError::into_inner)
        .get(text.as_str())
    {
        return known;
    }
    let text: &str = text.leak();
    let mut names = NAMES.write().unwrap_or_else(PoisonError::into_inner);
    names
        .entry(text)
        .or_insert_with(|| Box::leak(Box::new(Name::new(text, ""))))
}

/// A name in a short, plain form, to which a number can be added. `None` if it says nothing.
pub(super) fn stem(name: &Name) -> Option<String> {
    const LONGEST: usize = 40;
    let plain = if name.is_made_up() {
        name.text
    } else {
        name.alias
    };
    let stem = plain
        .get(..LONGEST)
        .unwrap_or(plain)
        .trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
    let is_telling = stem.len() > 1 && !is_system_column(stem);
    is_telling.then(|| stem.to_owned())
}

pub(super) fn describe(value: &Expr) -> String {
    let first_name = |args: &[Expr]| {
        args.first()
            .and_then(Expr::as_column)
            .map(|column| column.name)
    };
    let unnamed = || {
        if value.ty() == Type::Bool {
            "holds"
        } else {
            "value"
        }
        .to_owned()
    };
    let call = |name: &str, args: &[Expr]| match first_name(args)
        .filter(|name| !name.is_made_up())
        .and_then(stem)
    {
        Some(column) => format!("{name}_{column}"),
        None => name.to_owned(),
    };
    let Some(node) = value.as_node() else {
        return value
            .as_column()
            .and_then(|column| stem(column.name))
            .unwrap_or_else(unnamed);
    };
    let keeps_meaning = [
        function::CAST,
        function::COALESCE,
        function::NULL_IF,
        function::WIDEN,
        function::AS_SCALAR,
        function::ELEMENT,
        function::OR_NO_ROWS,
    ];
    match &node.op {
        _ if *value == mark() || value.call_of(function::PRESENCE).is_some() => {
            "matched".to_owned()
        }
        _ if value.collects() => "list".to_owned(),
        Op::Call(func) if keeps_meaning.contains(func) => {
            node.args.first().map_or_else(unnamed, describe)
        }
        Op::Call(func) if func.role == Role::Plain && value.ty() != Type::Bool => {
            call(func.name, &node.args)
        }
        Op::Aggregate(shape) | Op::Window(shape) => match shape.callee {
            Callee::Func(func) if func == function::COUNT_ALL => "count".to_owned(),
            Callee::Func(func) => call(
                func.name,
                &value
                    .as_aggregate_call()
                    .map(|call| call.arguments)
                    .unwrap_or_default(),
            ),
            Callee::Raw(_) => unnamed(),
        },
        Op::Nested(Usage::Scalar, nested) => nested
            .block
            .outputs
            .first()
            .and_then(|output| stem(output.name))
            .unwrap_or_else(unnamed),
        Op::Nested(Usage::Exists | Usage::In { .. }, _) => "found".to_owned(),
        _ => unnamed(),
    }
}
