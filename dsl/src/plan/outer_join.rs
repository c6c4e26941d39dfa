//! Tells a matched row of NULLs from no match.
//!
//! An outer join fills the missing side with NULLs, which looks like a real row whose columns are all
//! NULL. So a side can carry a mark: a column that is 1 in each of its real rows.

use super::function;
use super::function::Nulls;
use super::{ColumnRef, Expr, JoinKind, Op, Query, Step};
use crate::types::{Scope, Type};

/// The value of a mark where its row is present.
pub(crate) fn mark() -> Expr {
    Expr::integer(1, Type::I32)
}

/// A mark derived from a column that is NULL exactly where the row is absent.
pub(crate) fn presence(witness: Expr) -> Expr {
    Expr::call(function::PRESENCE, vec![witness])
}

/// A column in `side` that cannot be NULL where `on` holds.
fn required_by(on: Option<&Expr>, side: impl Fn(usize) -> bool) -> Option<usize> {
    on?.conjuncts()
        .iter()
        .filter_map(Expr::as_node)
        .find_map(|node| match node.op {
            Op::Call(func) if func.is_comparison() => node
                .args
                .iter()
                .filter_map(Expr::row_index)
                .find(|at| side(*at)),
            _ => None,
        })
}

impl Query {
    /// Joins, and inserts a mark after each of the first `left_marks[i]` columns, and after the right
    /// side if `right_mark`. Where the condition gives a witness, no side needs a subquery for it.
    pub(crate) fn join_marked(
        &mut self,
        kind: JoinKind,
        mut right: Self,
        mut on: Option<Expr>,
        left_marks: &[usize],
        right_mark: bool,
    ) {
        if left_marks.is_empty() && !right_mark {
            return self.push(Step::Join { kind, right, on });
        }
        let (left_width, right_width) = (self.width, right.width);
        let one_sided = on.as_ref().filter(|_| kind != JoinKind::Full);
        let left_witness = required_by(one_sided, |at| at < left_width);
        let right_witness = required_by(one_sided, |at| at >= left_width);

        let shift = usize::from(!left_marks.is_empty() && left_witness.is_none());
        if shift > 0 {
            self.append([mark()]);
            on = on.map(|on| shifted(&on, left_width, shift));
        }
        if right_mark && right_witness.is_none() {
            right.append([mark()]);
        }
        self.push(Step::Join { kind, right, on });

        let columns = self.columns(0);
        let mark_from = |witness: Option<usize>, appended: usize| match witness {
            Some(at) => columns.get(at).cloned().map(presence),
            None => columns.get(appended).cloned(),
        };
        let mut row = Vec::new();
        for (column, end) in columns.iter().zip(1..=left_width) {
            row.push(column.clone());
            row.extend(mark_from(left_witness, left_width).filter(|_| left_marks.contains(&end)));
        }
        row.extend(
            columns
                .iter()
                .skip(left_width + shift)
                .take(right_width)
                .cloned(),
        );
        row.extend(
            mark_from(
                right_witness.map(|at| at + shift),
                left_width + shift + right_width,
            )
            .filter(|_| right_mark),
        );
        self.project(row);
    }
}

/// Moves the row's columns from position `from` on, to make room for `by` new ones.
pub(crate) fn shifted(expr: &Expr, from: usize, by: usize) -> Expr {
    let moves = |column: &ColumnRef| column.scope == Scope::ROW && column.index as usize >= from;
    expr.map_columns(|column| {
        moves(column).then(|| column.at(Scope::ROW, column.index as usize + by))
    })
}

/// Whether an expression is NULL once an outer join has set its block's columns to NULL. Columns with
/// a scope below `first` belong to outer queries, and keep their values.
pub(crate) fn is_null_with_its_row(expr: &Expr, first: Scope) -> bool {
    let is_null = |arg: &Expr| is_null_with_its_row(arg, first);
    match expr {
        Expr::Column(column) => column.scope >= first,
        Expr::Node(node) if let Op::Call(func) = node.op => match func.nulls {
            Nulls::IfAnyArgumentIs => node.args.iter().any(is_null),
            Nulls::IfFirstArgumentIs => node.args.first().is_some_and(is_null),
            Nulls::NotAlways | Nulls::OverNoRows | Nulls::Never => false,
        },
        _ => false,
    }
}
