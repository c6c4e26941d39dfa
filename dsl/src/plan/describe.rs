//! The one traversal by which trees are hashed.
//!
//! Each part writes what it is and how many parts it has before those, so no two trees read alike. A use of it says how to write
//! the leaves, and may give up on a tree by returning `None`. There are three uses: the fingerprints below, the shapes whose text
//! is kept (`execute/shapes`), and the id of a cursor's order (`rewrite/keyset`).

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use super::call::CallShape;
use super::{ColumnRef, Count, Cte, Expr, Func, Op, ParamRef, Query, Source, Step, Subquery};
use crate::types::{Name, SqlValue, Type};

pub(crate) trait Describe<'a>: Hasher + Sized {
    fn column(&mut self, column: &ColumnRef) -> Option<()>;
    fn value(&mut self, value: &'a SqlValue, ty: Type) -> Option<()>;
    fn param(&mut self, param: ParamRef) -> Option<()>;
    /// What the query's first step reads.
    fn source(&mut self, query: &'a Query) -> Option<()>;

    fn subquery(&mut self, subquery: &'a Subquery) -> Option<()> {
        self.query(&subquery.query)
    }

    fn function(&mut self, func: Func) {
        func.hash(self);
    }

    fn aggregate(&mut self, call: &CallShape) {
        call.hash(self);
    }

    /// The name that a selected value was given.
    fn name(&mut self, _: &'static Name) {}

    fn query(&mut self, query: &'a Query) -> Option<()> {
        let is_special = query.lock.is_some() || query.index.is_some();
        self.write_u64(
            variant(&query.source) | u64::from(is_special) << 8 | (query.steps.len() as u64) << 9,
        );
        if is_special {
            (query.lock, &query.index).hash(self);
        }
        self.source(query)?;
        query.steps.iter().try_for_each(|step| self.step(step))
    }

    fn step(&mut self, step: &'a Step) -> Option<()> {
        let mut start = |detail: usize| self.write_u64(variant(step) | (detail as u64) << 8);
        match step {
            Step::Filter(_) | Step::Unnest(_) | Step::Distinct => start(0),
            Step::Order { keys, append } => {
                start(usize::from(*append) | keys.len() << 1);
                keys.iter().for_each(|key| key.direction.hash(self));
            }
            Step::Page(page) => {
                start(usize::from(page.breaks_ties) | page.per_last << 1);
                for count in [page.limit, page.offset] {
                    match count {
                        Some(Count::Param(param)) => self.param(param)?,
                        Some(Count::Fixed(rows)) => (Part::Node as u64, rows).hash(self),
                        None => self.write_u64(Part::Column as u64),
                    }
                }
            }
            Step::Select(items) => {
                start(items.len());
                items.iter().for_each(|item| self.name(item.name));
            }
            Step::Aggregate { keys, calls } => {
                start(keys.len());
                self.write_usize(calls.len());
            }
            Step::Join { kind, on, .. } => start(*kind as usize | usize::from(on.is_some()) << 8),
            Step::Lateral { optional, .. } => start(usize::from(*optional)),
            Step::Combine { op, .. } => start(*op as usize),
        }
        let mut outcome = step.right().map_or(Some(()), |right| self.query(right));
        step.each_expr(|expr| outcome = outcome.and_then(|()| self.expr(expr)));
        outcome
    }

    #[inline(always)]
    fn expr(&mut self, expr: &'a Expr) -> Option<()> {
        match expr {
            Expr::Column(column) => self.column(column),
            Expr::Value(value, ty) => self.value(value, *ty),
            _ => self.computed(expr),
        }
    }

    fn computed(&mut self, expr: &'a Expr) -> Option<()> {
        let node = match expr {
            Expr::Node(node) => node,
            Expr::Param(param) => return self.param(*param),
            _ => return None,
        };
        self.start(
            Part::Node,
            node.ty,
            variant(&node.op) | (node.args.len() as u64) << 8,
        );
        match &node.op {
            Op::And | Op::Or | Op::Case | Op::Null | Op::Now | Op::IsRolledUp => {}
            Op::Call(func) | Op::CompareRows(func) => self.function(func),
            Op::InList { negated } => negated.hash(self),
            Op::Integer(value) => value.hash(self),
            Op::RollupKey(place) => place.hash(self),
            Op::Raw(template) => template.hash(self),
            Op::Custom(function) => function.hash(self),
            Op::Aggregate(call) | Op::Window(call) => self.aggregate(call),
            Op::Subquery(usage, subquery) => self.subquery(subquery).map(|()| usage.hash(self))?,
            Op::Nested(usage, nested) => {
                self.subquery(&nested.origin).map(|()| usage.hash(self))?
            }
        }
        node.args.iter().try_for_each(|arg| self.expr(arg))
    }

    /// The first word of every expression, with up to 48 bits of its own.
    #[inline(always)]
    fn start(&mut self, part: Part, ty: Type, detail: u64) {
        self.write_u64(part as u64 | variant(&ty) << 8 | detail << 16);
        if let Type::Array(_) | Type::Defined(_) = ty {
            self.inner_type(ty);
        }
    }

    fn inner_type(&mut self, ty: Type) {
        ty.hash(self);
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Column,
    Value,
    Param,
    Node,
}

/// The number of an enum's variant.
#[inline(always)]
pub(crate) fn variant<T>(value: &T) -> u64 {
    let mut number = Number::default();
    discriminant(value).hash(&mut number);
    number.0
}

/// Takes one number as its own hash.
#[derive(Default)]
pub(crate) struct Number(u64);

impl Hasher for Number {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes
            .iter()
            .fold(0, |word, byte| word << 8 | u64::from(*byte));
    }

    fn write_u64(&mut self, number: u64) {
        self.0 = number;
    }

    fn write_usize(&mut self, number: usize) {
        self.0 = number as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A digest of 128 bits, by which equal subqueries and CTEs are recognised however they were built.
struct Fingerprint([DefaultHasher; 2]);

impl Fingerprint {
    /// A tree that cannot be described has a fault, and is never rendered.
    fn of(describe: impl FnOnce(&mut Self) -> Option<()>) -> u128 {
        let mut digest = Self(Default::default());
        digest.0[1].write_u8(1);
        describe(&mut digest).hash(&mut digest);
        u128::from(digest.0[0].finish()) << 64 | u128::from(digest.0[1].finish())
    }
}

impl Hasher for Fingerprint {
    fn write(&mut self, bytes: &[u8]) {
        self.0.iter_mut().for_each(|half| half.write(bytes));
    }

    fn finish(&self) -> u64 {
        self.0[0].finish()
    }
}

impl<'a> Describe<'a> for Fingerprint {
    fn column(&mut self, column: &ColumnRef) -> Option<()> {
        // Its type does not count: as the sign of an optional row, a column of any type passes for an integer.
        self.start(Part::Column, Type::Bool, column.index.into());
        column.scope.hash(self);
        Some(())
    }

    fn value(&mut self, value: &SqlValue, ty: Type) -> Option<()> {
        self.start(Part::Value, ty, 0);
        value.hash(self);
        Some(())
    }

    fn param(&mut self, param: ParamRef) -> Option<()> {
        (Part::Param as u64, param).hash(self);
        Some(())
    }

    fn subquery(&mut self, subquery: &Subquery) -> Option<()> {
        subquery.fingerprint().hash(self);
        Some(())
    }

    fn source(&mut self, query: &'a Query) -> Option<()> {
        match &query.source {
            Source::Table(table) => table.hash(self),
            Source::Cte(cte) => cte.fingerprint().hash(self),
            Source::Own(sql) => {
                (
                    &sql.template,
                    sql.columns
                        .iter()
                        .map(|column| (column.name, column.ty))
                        .collect::<Vec<_>>(),
                )
                    .hash(self);
                sql.operands
                    .iter()
                    .try_for_each(|operand| self.expr(operand))?;
            }
            Source::Values(values) => (
                values
                    .columns
                    .iter()
                    .map(|column| column.ty)
                    .collect::<Vec<_>>(),
                &values.cells,
            )
                .hash(self),
            Source::Unit | Source::Previous(..) => {}
        }
        Some(())
    }
}

impl Subquery {
    pub(crate) fn fingerprint(&self) -> u128 {
        *self
            .fingerprint
            .get_or_init(|| Fingerprint::of(|digest| digest.query(&self.query)))
    }
}

impl Cte {
    pub(crate) fn fingerprint(&self) -> u128 {
        *self.fingerprint.get_or_init(|| {
            Fingerprint::of(|digest| {
                (&self.name, self.is_fixed, self.varies).hash(digest);
                self.queries().try_for_each(|query| digest.query(query))
            })
        })
    }
}
