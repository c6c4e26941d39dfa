//! Writes a query's shape as a row of numbers. Two queries have the same numbers only if they have the same shape.

use std::hash::Hasher;
use std::slice;

use crate::dialect::{Engine, Lists};
use crate::plan::describe::{Describe, Part, variant};
use crate::plan::write::{Action, Plan, Write};
use crate::plan::{ColumnRef, ParamRef, Query, Source};
use crate::render::slot::{Arguments, Inputs};
use crate::rewrite::Target;
use crate::types::{Name, Scope, SqlValue, Type};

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
    pub(in crate::execute) fn as_inputs(&self) -> Inputs<'_> {
        Inputs {
            arguments: Arguments::InQuery(&self.found),
            ..Inputs::default()
        }
    }

    pub(in crate::execute) fn to_vec(&self) -> Vec<SqlValue> {
        let mut values = Vec::with_capacity(self.count);
        values.extend(self.iter().cloned());
        values
    }

    #[inline(always)]
    pub(super) fn position(&self, value: &SqlValue) -> Option<usize> {
        self.iter().position(|known| are_identical(known, value))
    }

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
            guard,
        } = target;
        self.words.clear();
        self.words
            .push(engine.number as u64 | u64::from(is_for_driver) << 8 | variant(&plan) << 16);
        let mut describer = Describer {
            words: &mut self.words,
            values,
            engine,
        };
        match plan {
            Plan::Query(query) if query.facts.size <= MOST_PARTS => describer.query(query),
            Plan::Expr(expr) if expr.facts().size <= MOST_PARTS => describer.expr(expr),
            Plan::Write(write) if write.facts().size <= MOST_PARTS => {
                describer.words.push(guard as u64);
                describer.change(write)
            }
            _ => None,
        }
    }

    /// It only picks the entry to compare with.
    pub(super) fn digest(&self) -> u64 {
        let mixed = self.words.iter().fold(0, |digest: u64, word| {
            (digest.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        mixed ^ mixed >> 32
    }
}

/// It writes a `&'static` thing as its address.
struct Describer<'a, 'w> {
    words: &'w mut Vec<u64>,
    values: &'w mut Values<'a>,
    engine: &'static Engine,
}

impl<'a> Describe<'a> for Describer<'a, '_> {
    #[inline(always)]
    fn column(&mut self, column: &ColumnRef) -> Option<()> {
        let is_outer = match column.scope {
            Scope::ROW => false,
            Scope::OUTER => true,
            _ => return None,
        };
        self.start(
            Part::Column,
            column.ty,
            u64::from(is_outer) | u64::from(column.nullable) << 1 | u64::from(column.index) << 2,
        );
        self.name(column.name);
        Some(())
    }

    #[inline(always)]
    fn value(&mut self, value: &'a SqlValue, ty: Type) -> Option<()> {
        let detail = match value {
            SqlValue::Int(_) => (self.values.add(value)? as u64) << 8,
            _ => self.detail(value, ty)?,
        };
        self.start(Part::Value, ty, variant(value) | detail << 8);
        Some(())
    }

    fn param(&mut self, _: ParamRef) -> Option<()> {
        None
    }

    fn source(&mut self, query: &Query) -> Option<()> {
        let table = match query.source {
            _ if query.facts.problem.is_some() => return None,
            Source::Unit => 0,
            Source::Table(table) => address(table),
            Source::Cte(_) | Source::Previous(..) | Source::Own(_) | Source::Values(_) => {
                return None;
            }
        };
        self.words
            .extend([table, query.facts.contents.bits().into()]);
        Some(())
    }

    fn name(&mut self, name: &'static Name) {
        self.words.push(address(name));
    }

    fn inner_type(&mut self, ty: Type) {
        match ty {
            Type::Array(element) => self.words.push(address(element)),
            Type::Defined(definition) => self.words.push(address(definition)),
            _ => {}
        }
    }
}

impl<'a> Describer<'a, '_> {
    /// A plain update or delete. The text of any other write may depend on the values of its rows.
    fn change(&mut self, write: &'a Write) -> Option<()> {
        let Write {
            table,
            action,
            from: _,
            assignments,
            filter,
            returning,
            problem: None,
            is_from_form,
            joined,
            forms: None,
            order,
            has_arbitrary_limit: false,
            label: _,
        } = write
        else {
            return None;
        };
        let (Action::Update { all_rows } | Action::Delete { all_rows }) = action else {
            return None;
        };
        if write.is_empty() || !joined.is_empty() || !order.is_empty() {
            return None;
        }
        self.words.extend([
            address(*table),
            variant(action),
            u64::from(*all_rows),
            u64::from(*is_from_form),
        ]);
        self.words
            .extend([assignments.len(), filter.len(), returning.len()].map(|count| count as u64));
        self.words.extend(
            assignments
                .iter()
                .map(|assignment| assignment.column as u64),
        );
        returning.iter().for_each(|item| self.name(item.name));
        write.exprs().try_for_each(|expr| self.expr(expr))
    }

    /// What of a value can change the text, besides its kind.
    fn detail(&mut self, value: &'a SqlValue, ty: Type) -> Option<u64> {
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
}

/// It keeps all that a derived `Hash` hands it, and mixes nothing.
impl Hasher for Describer<'_, '_> {
    fn write(&mut self, bytes: &[u8]) {
        self.words.push(bytes.len() as u64);
        self.words.extend(bytes.chunks(8).map(|chunk| {
            chunk
                .iter()
                .fold(0, |word, byte| word << 8 | u64::from(*byte))
        }));
    }

    fn write_u8(&mut self, number: u8) {
        self.words.push(number.into());
    }

    fn write_u64(&mut self, number: u64) {
        self.words.push(number);
    }

    fn write_usize(&mut self, number: usize) {
        self.words.push(number as u64);
    }

    fn finish(&self) -> u64 {
        self.words.len() as u64
    }
}

#[inline(always)]
fn address<T>(thing: &'static T) -> u64 {
    std::ptr::from_ref(thing).addr() as u64
}
