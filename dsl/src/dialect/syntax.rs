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
    /// A SELECT can have both a window and an ORDER BY.
    pub(crate) windows_beside_order: bool,
    /// An index lookup by `a <=> b` leaves a further `a = b` in force.
    pub(crate) null_safe_lookups: bool,
    /// A DISTINCT can be sorted by an expression over one of its computed outputs.
    pub(crate) sorts_distinct_freely: bool,
    /// An ORDER BY or a LIMIT after a set operation applies to all of it.
    pub(crate) pages_compounds: bool,
    /// The largest offset, and limit beside it. An engine that adds those of nested queries needs room for the sum.
    pub(crate) most_rows: i64,
    /// The most tables that a statement may read, where the engine copies a CTE into each of its uses.
    pub(crate) most_expanded_tables: Option<usize>,
    /// A grouped SELECT can be sorted by what it computes from a `string_agg`.
    pub(crate) sorts_by_string_agg: bool,
    /// An index serves `IS NOT DISTINCT FROM`.
    pub(crate) indexes_null_safe_equality: bool,
    /// Decimals are computed as floats.
    pub(crate) decimals_are_floats: bool,
    pub(crate) booleans_are: Booleans,
    /// The most bytes of bound text that are sure to fit a pattern.
    pub(crate) longest_pattern: usize,
    /// A TIMESTAMP column is converted from and to the session's time zone.
    pub(crate) timestamps_follow_session: bool,
    /// What follows a statement's first keyword to make it read and write timestamps in UTC.
    pub(crate) utc_hint: &'static str,
    /// The columns that every table has, in a type that only compares with itself. They are read through text.
    pub(crate) opaque_columns: &'static [&'static str],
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
    /// The planner takes a list that it cannot see for 25 values. On a column with few distinct values it
    /// would then scan the table, so a short list is spelled out.
    WithoutShortLists,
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

/// What a boolean column holds, which decides the forms that are right and can use an index.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Booleans {
    Native,
    /// Any number, and all but 0 are true. An index serves `x`, `x = 0` and `x <> 0`.
    AnyNumber,
    /// 0 or 1, though another number is true as a condition. An index serves only comparisons.
    ZeroOrOne,
}

/// The statements that enclose several writes of ours.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TransactionSql {
    pub(crate) begin: &'static str,
    pub(crate) commit: &'static str,
    pub(crate) undo: &'static str,
}

impl TransactionSql {
    /// For use inside the caller's transaction.
    pub(crate) const SAVEPOINT: Self = Self {
        begin: "SAVEPOINT dsl",
        commit: "RELEASE SAVEPOINT dsl",
        undo: "ROLLBACK TO SAVEPOINT dsl; RELEASE SAVEPOINT dsl",
    };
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
    pub(crate) aliases_update: bool,
    pub(crate) aliases_delete: bool,
    /// For use outside any transaction.
    pub(crate) transaction: TransactionSql,
    /// A statement that fails may keep the rows that it has already written.
    pub(crate) may_stop_half_way: bool,
    /// Only the multi-table form of an update or a delete looks its rows up from a subquery's.
    pub(crate) subqueries_need_join: bool,
    /// What lets an insert give a value to a column that is `GENERATED ALWAYS AS IDENTITY`.
    pub(crate) overriding: &'static str,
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
    /// REFERENCES can follow a column's type. If not, it is refused or ignored there.
    pub(crate) inline_references: bool,
    /// A computed column can be declared NOT NULL.
    pub(crate) computed_not_null: bool,
    /// The columns that the engine adds to every table.
    pub(crate) system_columns: &'static [&'static str],
}

impl Syntax {
    #[inline]
    pub(crate) fn template(&self, func: Func, argument: Type, result: Type) -> Option<Template> {
        (self.function)(func, argument, result).or_else(|| common::function(func, argument, result))
    }

    #[inline]
    pub(crate) fn reuses_text(&self, arguments: &[SqlValue]) -> bool {
        let changes_text = |argument: &SqlValue| match argument {
            SqlValue::List(values) if matches!(values.first(), Some(SqlValue::Bool(_))) => {
                self.booleans_are != Booleans::Native
            }
            SqlValue::List(values) => {
                self.reuse == Reuse::WithoutLists
                    || (self.reuse == Reuse::WithoutShortLists && values.len() <= 8)
            }
            SqlValue::Bool(_) => self.booleans_are != Booleans::Native,
            SqlValue::Text(text) => text.len() > self.longest_pattern,
            _ => false,
        };
        self.reuse != Reuse::Never && !arguments.iter().any(changes_text)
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
                .or_else(|| super::values::refused_json(value))
            {
                Some(reason) => Err(self.invalid_value(reason)),
                None => Ok(()),
            },
        }
    }
}

impl Writes {
    /// Whether a subquery in an upsert or in RETURNING sees the rows that the statement has written so far.
    pub(crate) fn shows_work_half_done(self) -> bool {
        self.rereads != Rereads::SeeOldRows || self.assigns_in_turn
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
