//! Arrays, JSON documents and collections.

use super::compare::Truth;
use super::{Ranked, Rows, Scope};
use crate::ast::*;

/// `HasAll` or `HasAny`. A NULL matches nothing, and text matches exactly.
pub(super) fn search(function: Function, array: &Value, items: &[Value]) -> Truth {
    let Value::Array(elements) = array else {
        return None;
    };
    let has = |item: &Value| !item.is_null() && elements.iter().any(|element| element.allows(item));
    Some(match function {
        Function::HasAll => items.iter().all(has),
        _ => items.iter().any(has),
    })
}

/// A function of a document. A part that is missing, or of another type, gives NULL.
pub(super) fn read(function: Function, text: &str) -> Value {
    let document: serde_json::Value = text.parse().unwrap();
    let whole = |number: f64| (number.fract() == 0.0).then_some(Value::Int(number as i64));
    match function {
        Function::Key(key) => document.get(key).cloned().map(Value::json),
        Function::Index(at) => document.get(at as usize).cloned().map(Value::json),
        Function::HasKey(key) => Some(Value::Bool(document.get(key).is_some())),
        Function::AsText => document.as_str().map(Value::text),
        Function::AsI64 => document.as_f64().and_then(whole),
        Function::DoubleF64 => document.as_f64().map(|number| whole(number * 2.0).unwrap()),
        Function::AsBool => document.as_bool().map(Value::Bool),
        _ => unreachable!("{function:?} of a document"),
    }
    .unwrap_or(Value::Null)
}

impl Scope<'_> {
    pub(super) fn collect(&self, mut rows: Rows, lists: &Lists) -> Option<Rows> {
        for Ranked { row, .. } in &mut rows {
            row.truncate(self.family.columns().len());
            let scope = self.with(row)?;
            let (values, column) = lists
                .values
                .as_ref()
                .map(|(query, at)| (query, *at))
                .unzip();
            row.extend([
                scope.list_of(values, column)?,
                scope.list_of(lists.rows.as_ref(), None)?,
                scope.list_of(lists.holders.as_ref(), None)?,
            ]);
        }
        Some(rows)
    }

    /// A query's rows, or one column of them.
    fn list_of(&self, query: Option<&Query>, column: Option<usize>) -> Option<Value> {
        let Some(query) = query else {
            return Some(Value::Null);
        };
        let entry = |Ranked { rank, row }: Ranked<Row>| match column {
            Some(at) => (rank, vec![row[at].clone()]),
            None => (rank, row),
        };
        Some(Value::List(
            self.query(query)?.into_iter().map(entry).collect(),
        ))
    }

    /// A NULL array has none.
    fn elements_of(&self, array: &Term) -> Option<Vec<Value>> {
        let Value::Array(elements) = self.term(array)? else {
            return Some(Vec::new());
        };
        let exact = |element: Value| element.with_origin(Origin::Strict);
        Some(elements.into_iter().map(exact).collect())
    }

    pub(super) fn elements(&self, array: &Term) -> Option<Rows> {
        let row = |(rank, element): (usize, Value)| {
            let (number, text) = match &element {
                Value::Text(text, _) => (Value::Int(text[0].chars().count() as i64), element),
                _ => (element, Value::Null),
            };
            let mut row = vec![number.clone(), number, text];
            row.resize(self.family.columns().len(), Value::Null);
            Ranked { rank, row }
        };
        Some(
            self.elements_of(array)?
                .into_iter()
                .enumerate()
                .map(row)
                .collect(),
        )
    }

    pub(super) fn unnest(
        &self,
        rows: Rows,
        optional: bool,
        array: &Term,
        column: usize,
    ) -> Option<Rows> {
        let mut joined = Rows::new();
        for mut ranked in rows {
            let mut elements = self.with(&ranked.row)?.elements_of(array)?;
            if optional && elements.is_empty() {
                elements.push(Value::Null);
            }
            for element in elements {
                ranked.row[column] = element;
                joined.push(ranked.clone());
            }
        }
        Some(joined)
    }
}
