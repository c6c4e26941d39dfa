//! Says what a column holds, so that a cursor from another order can be refused.
//!
//! A cursor outlives its process, so this uses only names and values, never an address.

use std::sync::Arc;

use crc32fast::Hasher;

use crate::dialect_name::Dialect;
use crate::plan::{Callee, Contents, Expr, Op, Query, Source};
use crate::schema::TableDef;
use crate::types::{Scope, SqlValue};

#[derive(Clone)]
pub(super) struct Origin {
    pub(super) digest: u32,
    /// It is a table's column as it is stored.
    pub(super) is_stored: bool,
    /// The values that it is computed from, if it tells no more than they do. A primary key needs none.
    made_of: Option<Arc<[Origin]>>,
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
                made_of: column.primary_key.then(Arc::default),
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
                made_of: None,
            })
            .collect()
    }

    /// The position of an array's element, which tells nothing of the element.
    pub(super) fn into_position(self) -> Self {
        Self {
            made_of: Some(Arc::default()),
            ..self
        }
    }

    /// Whether whoever sees these values learns nothing from this one.
    pub(super) fn follows_from(&self, shown: &[&Self]) -> bool {
        shown
            .iter()
            .any(|other| other.digest == self.digest && other.is_stored == self.is_stored)
            || self
                .made_of
                .as_ref()
                .is_some_and(|inputs| inputs.iter().all(|input| input.follows_from(shown)))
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
            .and_then(|at| row.get(at).cloned())
            .unwrap_or_else(|| {
                let mut digest = Digest {
                    hasher: Hasher::new(),
                    arguments,
                };
                digest.expr(value, row);
                let mut inputs = Vec::new();
                value.each_column(|column| inputs.extend(row.get(column.index as usize).cloned()));
                let reads_other_rows = value
                    .has(Contents::SUBQUERY | Contents::AGGREGATE | Contents::WINDOW)
                    || (value.has(Contents::RAW) && inputs.is_empty());
                Self {
                    made_of: (!reads_other_rows).then(|| inputs.into()),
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
