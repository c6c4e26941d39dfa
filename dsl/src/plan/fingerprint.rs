//! 128-bit digests, by which equal subqueries and CTEs are recognised however they were built.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use super::{Cte, Expr, Op, Query, Source, Step, Subquery};

struct Digest([DefaultHasher; 2]);

impl Digest {
    fn of(write: impl FnOnce(&mut Self)) -> u128 {
        let mut digest = Self(Default::default());
        digest.0[1].write_u8(1);
        write(&mut digest);
        u128::from(digest.0[0].finish()) << 64 | u128::from(digest.0[1].finish())
    }

    fn add(&mut self, value: impl Hash) {
        self.0.iter_mut().for_each(|half| value.hash(half));
    }

    fn query(&mut self, query: &Query) {
        self.add((
            discriminant(&query.source),
            query.lock,
            &query.index,
            query.steps.len(),
        ));
        match &query.source {
            Source::Table(table) => self.add(table),
            Source::Cte(cte) => self.add(cte.fingerprint()),
            Source::Own(sql) => {
                self.add(sql.template);
                sql.columns
                    .iter()
                    .for_each(|column| self.add((column.name, column.ty)));
                sql.operands.iter().for_each(|operand| self.expr(operand));
            }
            Source::Values(values) => self.add((
                values
                    .columns
                    .iter()
                    .map(|column| column.ty)
                    .collect::<Vec<_>>(),
                &values.cells,
            )),
            Source::Unit | Source::Previous(..) => {}
        }
        query.steps.iter().for_each(|step| self.step(step));
    }

    fn step(&mut self, step: &Step) {
        self.add(discriminant(step));
        match step {
            Step::Filter(_) | Step::Unnest(_) | Step::Distinct => {}
            Step::Order { keys, append } => self.add((
                append,
                keys.iter().map(|key| key.direction).collect::<Vec<_>>(),
            )),
            Step::Page(page) => self.add(page),
            Step::Select(items) => self.add(items.len()),
            Step::Aggregate { keys, calls } => self.add((keys.len(), calls.len())),
            Step::Join { kind, on, .. } => self.add((kind, on.is_some())),
            Step::Lateral { optional, .. } => self.add(optional),
            Step::Combine { op, .. } => self.add(op),
        }
        step.each_expr(|expr| self.expr(expr));
        step.right().into_iter().for_each(|right| self.query(right));
    }

    fn expr(&mut self, expr: &Expr) {
        self.add(discriminant(expr));
        match expr {
            Expr::Column(column) => self.add((column.scope, column.index)),
            Expr::Value(value, ty) => self.add((value, ty)),
            Expr::Param(param) => self.add(param),
            Expr::Invalid(problem) => self.add(problem),
            Expr::Node(node) => {
                self.add((node.ty, node.args.len()));
                self.op(&node.op);
                node.args.iter().for_each(|arg| self.expr(arg));
            }
        }
    }

    fn op(&mut self, op: &Op) {
        self.add(discriminant(op));
        match op {
            Op::And | Op::Or | Op::Case | Op::Null | Op::Now | Op::IsRolledUp => {}
            Op::RollupKey(place) => self.add(place),
            Op::Custom(function) => self.add(function),
            Op::Call(func) | Op::CompareRows(func) => self.add(func),
            Op::InList { negated } => self.add(negated),
            Op::Integer(value) => self.add(value),
            Op::Raw(template) => self.add(template),
            Op::Aggregate(shape) | Op::Window(shape) => self.add(shape),
            Op::Subquery(usage, subquery) => self.add((usage, subquery.fingerprint())),
            Op::Nested(usage, nested) => self.add((usage, nested.origin.fingerprint())),
        }
    }
}

impl Subquery {
    pub(crate) fn fingerprint(&self) -> u128 {
        *self
            .fingerprint
            .get_or_init(|| Digest::of(|digest| digest.query(&self.query)))
    }
}

impl Cte {
    pub(crate) fn fingerprint(&self) -> u128 {
        *self.fingerprint.get_or_init(|| {
            Digest::of(|digest| {
                digest.add((&self.name, self.is_fixed, self.varies));
                self.queries().for_each(|query| digest.query(query));
            })
        })
    }
}
