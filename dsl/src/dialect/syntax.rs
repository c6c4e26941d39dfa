//! The questions that each dialect answers.

use super::Dialect;
use super::common;
use super::template::Template;
use crate::error::Error;
use crate::plan::Func;
use crate::types::{ColumnDef, SqlValue, Type};

#[derive(Debug)]
pub(crate) struct Syntax {
    pub(crate) dialect: Dialect,
    pub(crate) name: &'static str,
    pub(crate) quote: u8,
    /// `$1` rather than `?`.
    pub(crate) numbers_placeholders: bool,
    pub(crate) max_params: usize,
    pub(crate) reuse: Reuse,
    /// False, then true.
    pub(crate) booleans: [&'static str; 2],
    pub(crate) lists: Lists,

    /// NULLS FIRST and NULLS LAST exist. If not, NULL must sort lowest.
    pub(crate) nulls_clause: bool,
    pub(crate) offset_needs_limit: bool,
    /// A sorted result with no LIMIT is cut short.
    pub(crate) order_needs_limit: bool,
    pub(crate) full_join: FullJoin,
    pub(crate) lateral: bool,
    pub(crate) recursion: bool,
    /// A recursive column whose anchor is a plain value needs no help to compare as the step's column does.
    pub(crate) steps_collate: bool,
    pub(crate) locks: Locks,
    pub(crate) correlation: Correlation,
    /// Uncorrelated EXISTS and IN are right in any position, not just as a filter on a column.
    pub(crate) tests_anywhere: bool,
    /// A tuple can be compared with a subquery.
    pub(crate) row_subqueries: bool,
    /// That tuple can hold a subquery itself.
    pub(crate) subqueries_in_rows: bool,
    /// HAVING reliably finds a group key that is written plainly.
    pub(crate) keys_in_having: bool,
    /// A ranking function or a LAG can have a window with no ORDER BY.
    pub(crate) unordered_windows: bool,
    /// Merging a subquery in FROM into its parent keeps the rows, even where it computes a column
    /// by a subquery or by `raw`. If not, such a subquery gets a LIMIT, which prevents the merge.
    pub(crate) merges_safely: bool,
    pub(crate) shadowing: Shadowing,
    /// A window's arguments and keys can be more than columns, and a window can be a sort key.
    pub(crate) expressions_in_windows: bool,
    /// A RIGHT JOIN can stand in brackets on the right of another join.
    pub(crate) nested_right_joins: bool,
    /// A computed column of an outer join's missing side is NULL to windows and later joins too,
    /// even where its subquery is merged.
    pub(crate) pads_merged_values: bool,
    /// `(a, b) = (SELECT ..)` can be wrong, under IS NULL or with a decimal, so each column is compared apart.
    pub(crate) splits_row_equality: bool,
    /// A subquery with no FROM honours its other clauses.
    pub(crate) clauses_without_from: bool,
    /// The subquery of an IN can have a LIMIT or a window.
    pub(crate) pages_in_membership: bool,

    /// The engine's SQL for a function, given its first argument's type and its own, where that is not the common form.
    pub(crate) function: fn(Func, Type, Type) -> Option<Template>,
    /// How text is matched with a bound pattern.
    pub(crate) bound_like: Template,
    /// That pattern is in GLOB's syntax.
    pub(crate) globs: bool,
    /// What a cast calls a type.
    pub(crate) type_name: fn(Type) -> &'static str,
    /// A derived enum's `postgres_type` applies.
    pub(crate) native_enums: bool,
    /// What follows a JSON column, to make it comparable.
    pub(crate) json_suffix: &'static str,
    /// A template around a placeholder or a NULL, where the engine would not know its type.
    pub(crate) typed_value: fn(Type, Setting) -> Option<&'static str>,
    /// Describes a value that the engine cannot hold exactly.
    pub(crate) refuses: fn(&SqlValue) -> Option<&'static str>,
    /// Times end at the microsecond.
    pub(crate) microseconds: bool,

    pub(crate) writes: Option<Writes>,
    pub(crate) tables: Option<Tables>,
}

/// What stands around a bound value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Setting {
    /// A column takes it.
    Stored,
    /// It is compared with something that has a type.
    Compared,
    /// It is combined with something of its own type.
    Combined,
    Alone,
    /// Alone, and it may be NULL, which tells the engine nothing.
    Unknown,
}

/// When one text serves all the arguments of a prepared statement. Otherwise each call renders anew.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    Always,
    /// The server keeps what it concluded from the first list, such as that it is empty.
    WithoutLists,
    Never,
}

/// Whether an output can have the name of another column that its block reads.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shadowing {
    Allowed,
    /// The engine pushes an outer filter into HAVING by name.
    NotOfGroupKeys,
    Never,
}

/// How far a `FOR UPDATE` reaches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Locks {
    None,
    PerBlock,
    IntoSubqueries,
}

/// How the values of an IN list are bound.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Lists {
    /// Always as one array.
    Array,
    /// One by one, or, when there are too many, as one JSON array that this subquery unpacks.
    Json(fn(Type) -> &'static str),
    OneByOne,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FullJoin {
    Any,
    /// Only where the condition equates the two sides.
    OnEquality,
    Missing,
}

/// Where a subquery can read outer values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Correlation {
    Anywhere,
    /// Not in its ORDER BY or GROUP BY.
    NotInKeys,
    /// Not in a subquery in its FROM, not in its aggregates or its HAVING, and not beside a window.
    NotInFrom,
    /// Only in an EXISTS that filters, on one table, by equality.
    PlainExists,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Writes {
    pub(crate) upsert: Upsert,
    /// Whether an insert, an update and a delete can have RETURNING.
    pub(crate) returning: [bool; 3],
    /// RETURNING knows the table by its name alone.
    pub(crate) returns_by_name: bool,
    pub(crate) aliases_delete: bool,
    pub(crate) needs_where: bool,
    /// WITH can precede an update or a delete. If not, it goes into each subquery.
    pub(crate) leading_with: bool,
    /// An assignment sees those before it.
    pub(crate) assigns_in_turn: bool,
    pub(crate) rereads: Rereads,
    /// What inserts a row of defaults.
    pub(crate) default_row: &'static str,
    /// Many rows go as one array for each column, in one statement.
    pub(crate) array_inserts: bool,
    /// The most values in one chunk of an insert. Past this, parsing costs more than a round trip saves.
    pub(crate) chunk_values: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Upsert {
    OnConflict,
    /// Fires on any unique key.
    OnDuplicateKey,
    Missing,
}

/// What happens when a write's subquery reads the table being written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rereads {
    SeeOldRows,
    /// It sees rows already changed, unless the update has a FROM.
    NeedFrom,
    Refused,
}

/// What `create_table` writes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) column_type: fn(&ColumnDef) -> &'static str,
    /// What makes the database fill a column, given whether it is the whole primary key.
    pub(crate) generated: fn(Type, bool) -> Option<&'static str>,
    pub(crate) options: &'static str,
}

impl Syntax {
    #[inline]
    pub(crate) fn template(&self, func: Func, argument: Type, result: Type) -> Option<Template> {
        (self.function)(func, argument, result).or_else(|| common::function(func, argument, result))
    }

    pub(crate) fn reuses_text(&self, arguments: &[SqlValue]) -> bool {
        let has_list = || {
            arguments
                .iter()
                .any(|argument| matches!(argument, SqlValue::List(_)))
        };
        self.reuse == Reuse::Always || (self.reuse == Reuse::WithoutLists && !has_list())
    }

    #[cold]
    pub(crate) fn unsupported(&self, feature: &'static str) -> Error {
        Error::Unsupported {
            feature,
            dialect: self.dialect,
        }
    }

    #[cold]
    pub(crate) fn invalid_value(&self, reason: &'static str) -> Error {
        Error::InvalidValue {
            reason,
            dialect: self.dialect,
        }
    }

    #[inline]
    pub(crate) fn check(&self, value: &SqlValue) -> Result<(), Error> {
        match value {
            SqlValue::Null | SqlValue::Bool(_) | SqlValue::Int(_) | SqlValue::Bytes(_) => Ok(()),
            SqlValue::List(values) => values.iter().try_for_each(|value| self.check(value)),
            _ => match (self.refuses)(value)
                .or_else(|| super::values::refused_time(value, self.microseconds))
            {
                Some(reason) => Err(self.invalid_value(reason)),
                None => Ok(()),
            },
        }
    }
}

impl Setting {
    /// The setting of a value that may be NULL.
    pub(crate) fn or_unknown(self) -> Self {
        if self == Self::Alone {
            Self::Unknown
        } else {
            self
        }
    }
}
