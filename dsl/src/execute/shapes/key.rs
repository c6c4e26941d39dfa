//! Writes a query's shape as a row of numbers. Two queries have the same numbers only if they have the same shape.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::slice;

use crate::dialect::{Engine, Lists};
use crate::plan::write::Plan;
use crate::plan::{ColumnRef, Expr, Item, Op, Query, SortKey, Source, Step};
use crate::render::slot::{Arguments, Inputs};
use crate::rewrite::Target;
use crate::types::{Scope, SqlValue, Type};

/// A larger query is rendered each time. So is one with more different values, since each is compared with the others.
const MOST_PARTS: u32 = 2048;
const MOST_VALUES: usize = 32;

/// The different values of a query that are no part of its shape, in order of appearance.
#[derive(Default)]
pub(in crate::execute) struct Values<'a> {
    found: [Option<&'a SqlValue>; MOST_VALUES],
    count: usize,
}

impl<'a> Values<'a> {
    #[inline]
    pub(in crate::execute) fn as_inputs(&self) -> Inputs<'_> {
        Inputs {
            arguments: Arguments::InQuery(&self.found),
            ..Inputs::default()
        }
    }

    #[inline]
    pub(in crate::execute) fn to_vec(&self) -> Vec<SqlValue> {
        let mut values = Vec::with_capacity(self.count);
        values.extend(self.iter().cloned());
        values
    }

    #[inline(always)]
    pub(super) fn position(&self, value: &SqlValue) -> Option<usize> {
        self.iter().position(|known| are_identical(known, value))
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = &'a SqlValue> {
        self.found.iter().map_while(|value| *value)
    }

    /// The rewrites merge equal expressions, so which values are equal is a part of the shape.
    #[inline(always)]
    fn add(&mut self, value: &'a SqlValue) -> Option<usize> {
        self.position(value).or_else(|| {
            *self.found.get_mut(self.count)? = Some(value);
            self.count += 1;
            Some(self.count - 1)
        })
    }
}

/// Unlike `==`, it tells `0.0` from `-0.0` and `1.0` from `1.00`.
#[inline]
pub(super) fn are_identical(left: &SqlValue, right: &SqlValue) -> bool {
    match (left, right) {
        (SqlValue::Int(left), SqlValue::Int(right)) => left == right,
        (SqlValue::Float(left), SqlValue::Float(right)) => left.to_bits() == right.to_bits(),
        #[cfg(feature = "rust_decimal")]
        (SqlValue::Decimal(left), SqlValue::Decimal(right)) => {
            left.serialize() == right.serialize()
        }
        (SqlValue::List(left), SqlValue::List(right))
        | (SqlValue::Array(left), SqlValue::Array(right)) => {
            left.len() == right.len()
                && std::iter::zip(&**left, &**right).all(|(left, right)| are_identical(left, right))
        }
        _ => left == right,
    }
}

#[derive(Default)]
pub(super) struct Key {
    pub(super) words: Vec<u64>,
}

impl Key {
    /// `None` for a statement whose text is not kept.
    #[inline]
    pub(super) fn describe<'a>(
        &mut self,
        plan: Plan<'a>,
        target: Target,
        values: &mut Values<'a>,
    ) -> Option<()> {
        let Target {
            engine,
            is_for_driver,
        } = target;
        self.words.clear();
        self.words
            .push(engine.number() as u64 | u64::from(is_for_driver) << 8 | variant(&plan) << 16);
        let mut describer = Describer {
            words: &mut self.words,
            values,
            engine,
        };
        match plan {
            Plan::Query(query) if query.facts.size <= MOST_PARTS => describer.query(query),
            Plan::Expr(expr) if expr.facts().size <= MOST_PARTS => describer.expr(expr),
            _ => None,
        }
    }

    /// It only picks the entry to compare with.
    #[inline]
    pub(super) fn digest(&self) -> u64 {
        let mixed = self.words.iter().fold(0, |digest: u64, word| {
            (digest.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        mixed ^ mixed >> 32
    }
}

/// Each part writes what it is and how many parts it has before those, so no two trees read alike.
/// A `&'static` thing is written as its address.
struct Describer<'a, 'w> {
    words: &'w mut Vec<u64>,
    values: &'w mut Values<'a>,
    engine: &'static Engine,
}

impl<'a> Describer<'a, '_> {
    fn query(&mut self, query: &'a Query) -> Option<()> {
        let Query {
            source,
            steps,
            width: _,
            lock,
            index,
            facts,
        } = query;
        let table = match source {
            _ if facts.problem.is_some() => return None,
            Source::Unit => 0,
            Source::Table(table) => address(*table),
            Source::Cte(_) | Source::Previous(..) | Source::Own(_) | Source::Values(_) => {
                return None;
            }
        };
        let is_special = lock.is_some() || index.is_some();
        self.words.extend([
            table,
            u64::from(facts.contents.bits())
                | u64::from(is_special) << 32
                | (steps.len() as u64) << 33,
        ]);
        if is_special {
            (lock, index).hash(self);
        }
        steps.iter().try_for_each(|step| self.step(step))
    }

    #[inline]
    fn step(&mut self, step: &'a Step) -> Option<()> {
        let mut start = |detail: u64| self.words.push(variant(step) | detail << 8);
        match step {
            Step::Filter(expr) | Step::Unnest(expr) => {
                start(0);
                self.expr(expr)
            }
            Step::Order { keys, append } => {
                start(u64::from(*append) | (keys.len() as u64) << 1);
                keys.iter().try_for_each(|SortKey { expr, direction }| {
                    direction.hash(self);
                    self.expr(expr)
                })
            }
            Step::Page(page) => {
                start(0);
                page.hash(self);
                Some(())
            }
            Step::Distinct => {
                start(0);
                Some(())
            }
            Step::Select(items) => {
                start(items.len() as u64);
                items.iter().try_for_each(|Item { expr, name }| {
                    self.words.push(address(*name));
                    self.expr(expr)
                })
            }
            Step::Aggregate { keys, calls } => {
                start(keys.len() as u64 | (calls.len() as u64) << 24);
                keys.iter()
                    .chain(calls)
                    .try_for_each(|expr| self.expr(expr))
            }
            Step::Join { kind, right, on } => {
                start(*kind as u64 | u64::from(on.is_some()) << 8);
                self.query(right)?;
                on.iter().try_for_each(|on| self.expr(on))
            }
            Step::Lateral { optional, right } => {
                start(u64::from(*optional));
                self.expr(right)
            }
            Step::Combine { op, right } => {
                start(*op as u64);
                self.query(right)
            }
        }
    }

    /// Most operands are columns, which are not worth a call.
    #[inline(always)]
    fn expr(&mut self, expr: &'a Expr) -> Option<()> {
        let Expr::Column(ColumnRef {
            scope,
            index,
            nullable,
            ty,
            name,
        }) = expr
        else {
            return self.computed(expr);
        };
        let is_outer = match *scope {
            Scope::ROW => false,
            Scope::OUTER => true,
            _ => return None,
        };
        let detail = u64::from(is_outer) | u64::from(*nullable) << 1 | u64::from(*index) << 2;
        self.start(expr, *ty, detail, address(*name));
        Some(())
    }

    fn computed(&mut self, expr: &'a Expr) -> Option<()> {
        match expr {
            Expr::Value(value, ty) => self.bound(expr, value, *ty)?,
            Expr::Node(node) => {
                let detail = variant(&node.op) | (node.args.len() as u64) << 8;
                if let Op::Call(func) | Op::CompareRows(func) = node.op {
                    self.start(expr, node.ty, detail, address(func));
                } else {
                    self.start(expr, node.ty, detail, 0);
                    self.op(&node.op)?;
                }
                for arg in node.args.iter() {
                    match arg {
                        Expr::Value(value, ty) => self.bound(arg, value, *ty)?,
                        _ => self.expr(arg)?,
                    }
                }
            }
            Expr::Column(_) | Expr::Param(_) | Expr::Invalid(_) => return None,
        }
        Some(())
    }

    #[inline(always)]
    fn bound(&mut self, expr: &Expr, value: &'a SqlValue, ty: Type) -> Option<()> {
        let detail = match value {
            SqlValue::Int(_) => (self.values.add(value)? as u64) << 8,
            _ => self.value(value, ty)?,
        };
        self.start(expr, ty, variant(value), detail);
        Some(())
    }

    #[inline(always)]
    fn start(&mut self, expr: &Expr, ty: Type, detail: u64, second: u64) {
        self.words
            .extend([variant(expr) | variant(&ty) << 8 | detail << 16, second]);
        match ty {
            Type::Array(element) => self.words.push(address(element)),
            Type::Defined(definition) => self.words.push(address(definition)),
            _ => {}
        }
    }

    /// What of a value can change the text, besides its kind.
    fn value(&mut self, value: &'a SqlValue, ty: Type) -> Option<u64> {
        let detail = match value {
            // These stay in the template as they are.
            SqlValue::Null => return Some(0),
            SqlValue::Bool(value) => return Some(u64::from(*value)),
            SqlValue::__Absent | SqlValue::__Refused(_) => return None,
            SqlValue::List(_) if !matches!(self.engine.spelling.lists, Lists::Array) => {
                return None;
            }
            _ if ty == Type::Rows => return None,
            _ if !crate::execute::reuses_text(slice::from_ref(value), self.engine) => return None,
            SqlValue::List(values) => u64::from(values.is_empty()),
            #[cfg(feature = "rust_decimal")]
            SqlValue::Decimal(value) => value.scale().into(),
            _ => 0,
        };
        Some(detail | (self.values.add(value)? as u64) << 8)
    }

    #[inline(never)]
    fn op(&mut self, op: &'a Op) -> Option<()> {
        match op {
            Op::Call(_) | Op::CompareRows(_) | Op::And | Op::Or | Op::Case | Op::Null | Op::Now => {
            }
            Op::InList { negated } => negated.hash(self),
            Op::Integer(value) => value.hash(self),
            Op::Raw(template) => template.hash(self),
            Op::Custom(function) => function.hash(self),
            Op::Aggregate(call) | Op::Window(call) => call.hash(self),
            Op::Subquery(usage, subquery) => {
                usage.hash(self);
                self.query(&subquery.query)?;
            }
            Op::RollupKey(_) | Op::IsRolledUp | Op::Nested(..) => return None,
        }
        Some(())
    }
}

/// It keeps all that a derived `Hash` hands it, and mixes nothing.
impl Hasher for Describer<'_, '_> {
    fn write(&mut self, bytes: &[u8]) {
        self.words.push(bytes.len() as u64);
        self.words.extend(bytes.chunks(8).map(word));
    }

    #[inline]
    fn write_u8(&mut self, number: u8) {
        self.words.push(number.into());
    }

    #[inline]
    fn write_u64(&mut self, number: u64) {
        self.words.push(number);
    }

    #[inline]
    fn write_usize(&mut self, number: usize) {
        self.words.push(number as u64);
    }

    fn finish(&self) -> u64 {
        self.words.len() as u64
    }
}

#[inline]
fn word(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |word, byte| word << 8 | u64::from(*byte))
}

#[inline(always)]
fn address<T>(thing: &'static T) -> u64 {
    std::ptr::from_ref(thing).addr() as u64
}

/// The number of an enum's variant.
#[inline(always)]
fn variant<T>(value: &T) -> u64 {
    let mut number = Number::default();
    discriminant(value).hash(&mut number);
    number.0
}

/// Takes one number as its own hash.
#[derive(Default)]
pub(super) struct Number(u64);

impl Hasher for Number {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = word(bytes);
    }

    #[inline(always)]
    fn write_u64(&mut self, number: u64) {
        self.0 = number;
    }

    #[inline(always)]
    fn write_usize(&mut self, number: usize) {
        self.0 = number as u64;
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }
}
