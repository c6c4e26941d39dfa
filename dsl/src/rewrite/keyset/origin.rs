//! Says what a column holds, so that a cursor from another order can be refused.
//!
//! A cursor outlives its process, so this uses only names and values, never an address.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::plan::call::CallShape;
use crate::plan::describe::{Describe, Part};
use crate::plan::{Callee, ColumnRef, Contents, Expr, Func, ParamRef, Query, Source, Subquery};
use crate::schema::TableDef;
use crate::types::{Scope, SqlValue, Type};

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
                    hasher: crc32fast::Hasher::new(),
                    row,
                    arguments,
                };
                // A value that cannot be described has a fault, which its query reports.
                let _ = digest.expr(value);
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
    hasher: crc32fast::Hasher,
    row: &'a [Origin],
    arguments: &'a [SqlValue],
}

impl Hasher for Digest<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.hasher.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.hasher.finish()
    }
}

impl<'a> Describe<'a> for Digest<'a> {
    fn column(&mut self, column: &ColumnRef) -> Option<()> {
        let known = self
            .row
            .get(column.index as usize)
            .filter(|_| column.scope == Scope::ROW);
        self.start(
            Part::Column,
            Type::Bool,
            known.map_or(column.index, |origin| origin.digest).into(),
        );
        Some(())
    }

    fn value(&mut self, value: &SqlValue, _: Type) -> Option<()> {
        (Part::Value as u64, value).hash(self);
        Some(())
    }

    fn param(&mut self, param: ParamRef) -> Option<()> {
        self.value(self.arguments.get(usize::from(param.index))?, param.ty)
    }

    fn source(&mut self, query: &Query) -> Option<()> {
        match &query.source {
            Source::Table(table) => table.name.hash(self),
            Source::Cte(cte) => cte.name.hash(self),
            Source::Own(sql) => sql.template.hash(self),
            Source::Unit | Source::Previous(..) | Source::Values(_) => {}
        }
        Some(())
    }

    fn subquery(&mut self, subquery: &'a Subquery) -> Option<()> {
        let row = std::mem::take(&mut self.row);
        self.query(&subquery.query).map(|()| self.row = row)
    }

    fn function(&mut self, func: Func) {
        func.name.hash(self);
    }

    fn aggregate(&mut self, call: &CallShape) {
        match &call.callee {
            Callee::Func(func) => self.function(func),
            Callee::Raw(function) => function.hash(self),
        }
    }
}
