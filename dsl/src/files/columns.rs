//! Turns a column's texts into values, and remembers what they show about the column.
//!
//! The last row may be the one that tells how to read the first. So the files are first checked to
//! their end, then `Columns::settle` decides each column, and only then are values copied.

use std::collections::BTreeMap;

use super::conventions::{self, Convention, Evidence, Example, Meaning};
use super::copy::Digits;
use super::input::{Reading, about, narrow, trim};
use super::parsing::{self, NEEDS_OPTION, unfit};
use super::place::Place;
use super::{DateOrder, DecimalMark, FileOptions, dates, numbers};
use crate::error::{Error, Result};
use crate::schema::TableDef;
use crate::types::{ColumnDef, SqlValue, Type};

/// How a text file is laid out. Files of one layout settle their columns together. A file of
/// another layout was saved by another program, perhaps in another country, so it is no evidence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layout {
    Delimited(u8),
    Json,
}

/// A table's columns, once for each layout among its files.
pub(super) struct Columns<'a> {
    pub(super) table: &'a TableDef,
    pub(super) options: &'a FileOptions,
    by_layout: BTreeMap<Layout, Vec<Column<'a>>>,
}

impl<'a> Columns<'a> {
    pub(super) fn new(table: &'a TableDef, options: &'a FileOptions) -> Self {
        Self {
            table,
            options,
            by_layout: BTreeMap::new(),
        }
    }

    pub(super) fn of(&mut self, layout: Layout) -> &mut [Column<'a>] {
        self.by_layout.entry(layout).or_insert_with(|| {
            let column = |definition| Column::new(definition, self.options, layout);
            self.table.columns.iter().map(column).collect()
        })
    }

    /// Adds what a later part of the same tidy file has shown. `None` if the two contradict each other.
    pub(super) fn absorb(&mut self, later: Self) -> Option<()> {
        for (layout, later) in later.by_layout {
            for (column, later) in self.of(layout).iter_mut().zip(later) {
                column.mark.absorb(later.mark)?;
                column.order.absorb(later.order)?;
                column.defaults_to_point &= later.defaults_to_point;
                column.digits = column.digits.widest(later.digits);
                column.digits_if_point = column.digits_if_point.widest(later.digits_if_point);
                column.digits_if_comma = column.digits_if_comma.widest(later.digits_if_comma);
            }
        }
        Some(())
    }

    /// Decides how each column is read, and gives the digits that each needs.
    pub(super) fn settle(&mut self) -> Result<Vec<Digits>> {
        // Most countries that put the day first also write a thousand as `1.000`.
        let points_may_group = self.by_layout.values().flatten().any(|column| {
            column.mark.shown() == Some(DecimalMark::Comma)
                || column.order.shown() == Some(DateOrder::DayFirst)
        });
        let mut digits = vec![Digits::default(); self.table.columns.len()];
        for columns in self.by_layout.values_mut() {
            for (column, digits) in columns.iter_mut().zip(&mut digits) {
                column.defaults_to_point &= !points_may_group;
                *digits = digits.widest(column.settle()?);
            }
        }
        Ok(digits)
    }
}

pub(super) struct Column<'a> {
    pub(super) definition: &'a ColumnDef,
    null_text: Option<&'a str>,
    mark: Evidence<DecimalMark>,
    order: Evidence<DateOrder>,
    /// Programs everywhere write a fraction as `1.234`, so it is one unless something casts doubt
    /// on it: an integer field, semicolons between the fields, or a `1,234` in the column.
    defaults_to_point: bool,
    digits: Digits,
    /// The digits of the values that were read while the mark was open, under each mark.
    digits_if_point: Digits,
    digits_if_comma: Digits,
}

impl<'a> Column<'a> {
    fn new(definition: &'a ColumnDef, options: &'a FileOptions, layout: Layout) -> Self {
        Self {
            definition,
            null_text: options.null_text.as_deref(),
            mark: Evidence::new(options.decimal_mark),
            order: Evidence::new(options.date_order),
            defaults_to_point: !definition.ty.is_integer() && layout != Layout::Delimited(b';'),
            digits: Digits::default(),
            digits_if_point: Digits::default(),
            digits_if_comma: Digits::default(),
        }
    }

    /// Reads a CSV field or a JSON string. Before the column is settled, a text with two meanings
    /// gives a stand-in, which must not be stored.
    pub(super) fn read(&mut self, text: &str, place: &Place) -> Reading<SqlValue> {
        let ColumnDef { ty, nullable, .. } = *self.definition;
        let trimmed = if parsing::is_mixed(ty) {
            text
        } else {
            trim(text)
        };
        let is_null = trimmed.is_empty() || self.null_text == Some(trimmed);
        match ty {
            _ if is_null && nullable => Ok(SqlValue::Null),
            _ if parsing::is_mixed(ty) => Ok(SqlValue::Text(text.to_owned())),
            _ if is_null => Err(NEEDS_OPTION.to_owned()),
            _ if ty.is_number() => self.number(trimmed, place),
            _ if ty == Type::Date || ty.is_timestamp() => self.date(trimmed, place),
            _ => parsing::value(trimmed, ty),
        }
        .map_err(|reason| unfit(text, self.definition, &reason))
    }

    /// Checks a CSV field as [`read`](Self::read) does, and tells whether DataFusion's own reader would find the same value.
    pub(super) fn check(&mut self, text: &str, place: &Place) -> Reading<bool> {
        let ty = self.definition.ty;
        // Most fields are text or bare digits. Those tell nothing about their column, so they need not become values.
        let is_evident = !text.is_empty()
            && self.null_text != Some(text)
            && (parsing::is_mixed(ty) || numbers::is_plain_integer(text, ty));
        if is_evident {
            return Ok(true);
        }
        Ok(parsing::is_plain(text, &self.read(text, place)?))
    }

    /// Reads JSON's own syntax, such as a bare number. That is the same in every country, so no
    /// option applies to it, and it says nothing about the column's strings.
    pub(super) fn read_json(&mut self, json: &str) -> Reading<SqlValue> {
        parsing::value(json, self.definition.ty)
            .inspect(|value| self.digits.widen(value))
            .map_err(|reason| unfit(json, self.definition, &reason))
    }

    fn number(&mut self, text: &str, place: &Place) -> Reading<SqlValue> {
        let value = |number: &str| numbers::value(number, self.definition.ty);
        // Bare digits mean the same under either mark.
        if numbers::is_digits(text) {
            return value(text).inspect(|value| self.digits.widen(value));
        }
        let narrowed = narrow(text);
        let under = |mark| numbers::standardize(&narrowed, mark);
        match self.mark.read(text, place, under)? {
            Meaning::Known(number) => value(&number).inspect(|value| self.digits.widen(value)),
            Meaning::Either(if_point, if_comma) => {
                // A meaning that does not fit the field is no evidence: the field may be the
                // mistake. If that meaning turns out to be the right one, copying reports it.
                let [if_point, if_comma] =
                    [if_point, if_comma].map(|number| value(&number).unwrap_or(SqlValue::Null));
                self.digits_if_point.widen(&if_point);
                self.digits_if_comma.widen(&if_comma);
                self.defaults_to_point &= !narrowed.contains(',');
                Ok(if_point)
            }
        }
    }

    fn date(&mut self, text: &str, place: &Place) -> Reading<SqlValue> {
        let narrowed = narrow(text);
        let at = match dates::in_any_order(&narrowed) {
            Some(at) => at,
            None if narrowed.parse::<u64>().is_ok() => return Err(dates::IS_A_NUMBER.into()),
            None => {
                let under = |order| dates::in_order(&narrowed, order);
                let (Meaning::Known(at) | Meaning::Either(at, _)) =
                    self.order.read(text, place, under)?;
                at
            }
        };
        dates::value(at, self.definition.ty)
    }

    fn settle(&mut self) -> Result<Digits> {
        if let Evidence::Open(example) = &self.order {
            return Err(self.left_open::<DateOrder>(example));
        }
        if let Evidence::Open(example) = &self.mark {
            if !self.defaults_to_point {
                return Err(self.left_open::<DecimalMark>(example));
            }
            self.mark = Evidence::Given(DecimalMark::Point);
        }
        Ok(self.digits.widest(match self.mark.shown() {
            Some(DecimalMark::Comma) => self.digits_if_comma,
            _ => self.digits_if_point,
        }))
    }

    fn left_open<C: Convention>(&self, Example { text, place }: &Example) -> Error {
        let reason = unfit(text, self.definition, &conventions::fits_both::<C>());
        about(&place.file)(format!("{place}: {reason}"))
    }
}
