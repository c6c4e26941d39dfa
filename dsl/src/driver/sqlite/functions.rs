//! The functions that the other engines have and SQLite lacks.
//!
//! We add one to a connection only when a statement that names it has failed, and it is missing. So one that the user has added, or that
//! their build of SQLite has, is never replaced.

use std::collections::VecDeque;

use rusqlite::functions::{Aggregate, Context, FunctionFlags, WindowAggregate};
use rusqlite::{Connection, Result};

#[cfg(feature = "rust_decimal")]
use super::decimals;
use super::forms;
use crate::types::stored_values::Aim;

const PURE: FunctionFlags = FunctionFlags::SQLITE_UTF8.union(FunctionFlags::SQLITE_DETERMINISTIC);

/// A function that we can add.
pub(super) struct Added {
    name: &'static str,
    /// Arguments that it takes.
    arguments: &'static str,
    /// `None` if it needs a feature that is off.
    add: Option<fn(&Connection, &str) -> Result<()>>,
}

macro_rules! scalar {
    ($name:literal, $arguments:literal, $count:literal, $function:expr) => {
        Added {
            name: $name,
            arguments: $arguments,
            add: Some(|conn, name| conn.create_scalar_function(name, $count, PURE, $function)),
        }
    };
}

macro_rules! window {
    ($name:literal, $function:expr) => {
        Added {
            name: $name,
            arguments: "0",
            add: Some(|conn, name| conn.create_window_function(name, 1, PURE, $function)),
        }
    };
}

const ALL: &[Added] = &[
    window!("stddev_samp", Deviation),
    Added {
        name: "median",
        arguments: "0",
        add: Some(|conn, name| conn.create_aggregate_function(name, 1, PURE, Median)),
    },
    scalar!("split_part", "0, 0, 0", 3, |call| split_part(call)),
    #[cfg(feature = "regex")]
    scalar!("regexp", "0, 0", 2, |call| regexp(call)),
    #[cfg(not(feature = "regex"))]
    Added {
        name: "regexp",
        arguments: "0, 0",
        add: None,
    },
    scalar!("dsl_read", "0, 0", 2, |call| forms::read(call)),
    scalar!("dsl_store", "0, 0", 2, |call| forms::store(
        call,
        Aim::Exact
    )),
    scalar!("dsl_lowest", "0, 0", 2, |call| forms::store(
        call,
        Aim::Lowest
    )),
    scalar!("dsl_highest", "0, 0", 2, |call| forms::store(
        call,
        Aim::Highest
    )),
    #[cfg(feature = "rust_decimal")]
    scalar!("dsl_add", "0, 0", 2, |call| decimals::combine(
        call,
        rust_decimal::Decimal::checked_add
    )),
    #[cfg(feature = "rust_decimal")]
    scalar!("dsl_subtract", "0, 0", 2, |call| decimals::combine(
        call,
        rust_decimal::Decimal::checked_sub
    )),
    #[cfg(feature = "rust_decimal")]
    scalar!("dsl_remainder", "0, 0", 2, |call| decimals::remainder(call)),
    #[cfg(feature = "rust_decimal")]
    window!("dsl_sum", decimals::Total::Sum),
    #[cfg(feature = "rust_decimal")]
    window!("dsl_avg", decimals::Total::Average),
];

impl Added {
    /// Those that a statement names and the connection lacks. SQLite's error would not tell us: it may go on after
    /// a missing function, and report a later fault that only follows from it.
    pub(super) fn missing(conn: &Connection, sql: &str) -> Vec<&'static Self> {
        let sql = sql.to_ascii_lowercase();
        let is_missing = |Self {
                              name, arguments, ..
                          }: &&Self| {
            sql.contains(name)
                && conn
                    .prepare(&format!("SELECT {name}({arguments})"))
                    .is_err_and(|error| error.to_string().starts_with("no such function"))
        };
        ALL.iter().filter(is_missing).collect()
    }

    /// `None` if it needs a feature that is off.
    pub(super) fn add_to(&self, conn: &Connection) -> Option<Result<()>> {
        self.add.map(|add| add(conn, self.name))
    }
}

/// A column can hold a number where its field is text, and SQLite's own functions then read it as text.
fn text<'c>(call: &'c Context<'_>, at: usize) -> Option<std::borrow::Cow<'c, str>> {
    use rusqlite::types::ValueRef;
    match call.get_raw(at) {
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Some(String::from_utf8_lossy(bytes)),
        ValueRef::Integer(number) => Some(number.to_string().into()),
        ValueRef::Real(number) => Some(format!("{number:?}").into()),
        ValueRef::Null => None,
    }
}

fn split_part(call: &Context<'_>) -> Result<Option<String>> {
    let (Some(whole), Some(separator), Some(number)) =
        (text(call, 0), text(call, 1), call.get::<Option<i64>>(2)?)
    else {
        return Ok(None);
    };
    let part = usize::try_from(number.saturating_sub(1))
        .ok()
        .and_then(|skipped| whole.split(&*separator).nth(skipped));
    Ok(Some(part.unwrap_or_default().to_owned()))
}

/// `text REGEXP pattern` calls `regexp(pattern, text)`.
#[cfg(feature = "regex")]
fn regexp(call: &Context<'_>) -> Result<Option<bool>> {
    let (Some(pattern), Some(searched)) = (text(call, 0), text(call, 1)) else {
        return Ok(None);
    };
    // The crate's own error would quote the pattern, which is a bound value.
    let regex = call.get_or_create_aux(0, |_| {
        regex::RegexBuilder::new(&pattern)
            .dot_matches_new_line(true)
            .build()
            .map_err(|_| "the regular expression of `matches` is not valid, or is too large")
    })?;
    Ok(Some(regex.is_match(&searched)))
}

struct Median;

impl Aggregate<Vec<f64>, Option<f64>> for Median {
    fn init(&self, _: &mut Context<'_>) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    fn step(&self, call: &mut Context<'_>, values: &mut Vec<f64>) -> Result<()> {
        call.get::<Option<f64>>(0).map(|value| values.extend(value))
    }

    fn finalize(&self, _: &mut Context<'_>, values: Option<Vec<f64>>) -> Result<Option<f64>> {
        let mut values = values.unwrap_or_default();
        values.sort_unstable_by(f64::total_cmp);
        let middle = values
            .get(values.len().saturating_sub(1) / 2)
            .zip(values.get(values.len() / 2));
        Ok(middle.map(|(lower, upper)| lower.midpoint(*upper)))
    }
}

struct Deviation;

/// Welford's method. A sum of squares would lose small differences between large values.
#[derive(Default)]
struct Spread {
    values: VecDeque<f64>,
    /// How many of the values the mean and the squares take in.
    counted: usize,
    mean: f64,
    squares: f64,
}

impl Spread {
    fn deviation(&mut self) -> Option<f64> {
        for value in self.values.iter().skip(self.counted) {
            self.counted += 1;
            let distance = value - self.mean;
            self.mean += distance / self.counted as f64;
            self.squares += distance * (value - self.mean);
        }
        (self.counted > 1).then(|| (self.squares / (self.counted - 1) as f64).sqrt())
    }
}

impl Aggregate<Spread, Option<f64>> for Deviation {
    fn init(&self, _: &mut Context<'_>) -> Result<Spread> {
        Ok(Spread::default())
    }

    fn step(&self, call: &mut Context<'_>, spread: &mut Spread) -> Result<()> {
        call.get::<Option<f64>>(0)
            .map(|value| spread.values.extend(value))
    }

    fn finalize(&self, _: &mut Context<'_>, mut spread: Option<Spread>) -> Result<Option<f64>> {
        self.value(spread.as_mut())
    }
}

impl WindowAggregate<Spread, Option<f64>> for Deviation {
    fn value(&self, spread: Option<&mut Spread>) -> Result<Option<f64>> {
        Ok(spread.and_then(Spread::deviation))
    }

    /// The oldest row leaves the frame. Subtracting it would leave its rounding errors behind, so we start again.
    fn inverse(&self, call: &mut Context<'_>, spread: &mut Spread) -> Result<()> {
        if call.get::<Option<f64>>(0)?.is_some() {
            spread.values.pop_front();
            (spread.counted, spread.mean, spread.squares) = (0, 0.0, 0.0);
        }
        Ok(())
    }
}
