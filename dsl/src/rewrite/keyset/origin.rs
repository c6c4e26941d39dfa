//! Says what a column holds, so that a cursor from another order can be refused.
//!
//! A cursor outlives its process, so this uses only names and values, never an address.

use crc32fast::Hasher;

use crate::dialect_name::Dialect;
use crate::plan::{Callee, Expr, Op, Query, Source};
use crate::schema::TableDef;
use crate::types::{Scope, SqlValue};

#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) digest: u32,
    /// It is a table's column as it is stored.
    pub(super) is_stored: bool,
}

impl Origin {
    pub(super) fn of_table(table: &TableDef) -> Vec<Self> {
        let digest = |column| {
            crc32fast::hash(
                [table.schema.unwrap_or(""), table.name, column]
                    .join("\0")
                    .as_bytes(),
            )
        };
        table
            .columns
            .iter()
            .map(|column| Self {
                digest: digest(column.name.text),
                is_stored: true,
            })
            .collect()
    }

    /// For a row whose columns are known only by their positions.
    pub(super) fn by_position(width: usize) -> Vec<Self> {
        (0..)
            .take(width)
            .map(|digest| Self {
                digest,
                is_stored: false,
            })
            .collect()
    }

    /// The same column on the right of a join whose left side has it too, as in a self join.
    pub(super) fn beside(mut self, left: &[Self]) -> Self {
        while left.iter().any(|other| other.digest == self.digest) {
            self.digest = self.digest.wrapping_add(1);
        }
        self
    }

    pub(super) fn of(value: &Expr, row: &[Self], arguments: &[SqlValue]) -> Self {
        value
            .row_index()
            .and_then(|at| row.get(at).copied())
            .unwrap_or_else(|| {
                let mut digest = Digest {
                    hasher: Hasher::new(),
                    arguments,
                };
                digest.expr(value, row);
                Self {
                    digest: digest.hasher.finalize(),
                    is_stored: false,
                }
            })
    }
}

struct Digest<'a> {
    hasher: Hasher,
    arguments: &'a [SqlValue],
}

impl Digest<'_> {
    fn text(&mut self, text: &str) {
        self.hasher.update(text.as_bytes());
        self.hasher.update(&[0]);
    }

    fn expr(&mut self, expr: &Expr, row: &[Origin]) {
        match expr {
            Expr::Column(column) => {
                let known = row
                    .get(column.index as usize)
                    .filter(|_| column.scope == Scope::ROW);
                self.hasher.update(
                    &known
                        .map_or(column.index, |origin| origin.digest)
                        .to_le_bytes(),
                );
            }
            Expr::Value(value, _) => self.text(&format!("{value:?}")),
            Expr::Param(param) => self.text(
                &self
                    .arguments
                    .get(usize::from(param.index))
                    .map(|value| format!("{value:?}"))
                    .unwrap_or_default(),
            ),
            Expr::Node(node) => {
                self.op(&node.op);
                node.args.iter().for_each(|arg| self.expr(arg, row));
                self.text(")");
            }
            Expr::Invalid(_) => {}
        }
    }

    fn op(&mut self, op: &Op) {
        match op {
            Op::Call(func) | Op::CompareRows(func) => self.text(func.name),
            Op::Aggregate(shape) | Op::Window(shape) => self.text(match shape.callee {
                Callee::Func(func) => func.name,
                Callee::Raw(template) => template,
            }),
            Op::Raw(template) => self.text(template),
            Op::Subquery(_, subquery) => self.query(&subquery.query),
            Op::Nested(..) => {}
            Op::Custom(function) => self.text(function.template(Dialect::Postgres)),
            Op::And
            | Op::Or
            | Op::Case
            | Op::InList { .. }
            | Op::Integer(_)
            | Op::Null
            | Op::RollupKey(_)
            | Op::IsRolledUp
            | Op::Now => self.text(&format!("{op:?}")),
        }
    }

    fn query(&mut self, query: &Query) {
        match &query.source {
            Source::Table(table) => self.text(table.name),
            Source::Cte(cte) => self.text(&cte.name),
            Source::Own(sql) => self.text(sql.template),
            Source::Unit | Source::Previous(..) | Source::Values(_) => {}
        }
        for step in &query.steps {
            step.each_expr(|expr| self.expr(expr, &[]));
            step.right().into_iter().for_each(|right| self.query(right));
        }
    }
}
