//! How an engine spells what all engines can say. Nothing here changes a query's structure.

use crate::plan::Settings;
use crate::schema::ddl::Tables;
use crate::types::Type;

#[derive(Debug)]
pub(crate) struct Spelling {
    /// The character on both sides of a name.
    pub(crate) quote: u8,
    /// Placeholders are `$1` and `$2`, rather than `?`.
    pub(crate) numbers_placeholders: bool,
    /// False, then true.
    pub(crate) booleans: [&'static str; 2],
    pub(crate) lists: Lists,
    /// A bound pattern is in GLOB's syntax, rather than LIKE's.
    pub(crate) globs: bool,
    /// OFFSET can only follow a LIMIT.
    pub(crate) offset_needs_limit: bool,
    /// Columns without a name are numbered through the whole statement, rather than from `c0` in each SELECT.
    pub(crate) numbers_columns_throughout: bool,
    /// A result's computed columns are called `result` and a number, whatever their fields are called.
    pub(crate) numbers_results: bool,
    /// ORDER BY and LIMIT can follow a set operation, and apply to all of it.
    pub(crate) sorts_set_operations: bool,
    /// Rewrites JSON text before it is sent. It gives `None` if the text has a float that the engine cannot hold.
    pub(crate) json_text: Option<fn(&str) -> Option<String>>,
    /// The session variables that provide a statement's settings.
    pub(crate) variables: &'static [Variable],

    /// What stands before and after the name of the index by which a table is to be read.
    pub(crate) index_hint: Option<[&'static str; 2]>,
    /// An inner join whose left side the planner must read first.
    pub(crate) ordered_join: Option<&'static str>,

    /// The prefix, the separator and the suffix of the rows after the first, as in `SELECT 1 UNION ALL VALUES (2), (3)`.
    pub(crate) further_rows: Option<[&'static str; 3]>,

    /// What a cast calls a type.
    pub(crate) type_name: fn(Type) -> &'static str,
    /// A template around a placeholder or a NULL, where the engine would not know its type.
    pub(crate) typed_value: fn(Type, Surroundings) -> Option<&'static str>,
    /// A template for a table of the elements of an array of this type, with the columns `value` and `key`.
    pub(crate) elements: Option<fn(Type) -> &'static str>,
    /// What follows that table's alias.
    pub(crate) element_columns: &'static str,
    /// What follows a JSON column, to make it comparable.
    pub(crate) json_suffix: &'static str,
    /// The system columns whose type cannot be sorted, or compared with a number. They are read through text.
    pub(crate) opaque_columns: &'static [&'static str],

    /// RETURNING knows the table by its name, and not by its alias.
    pub(crate) returns_by_name: bool,
    /// An UPDATE names all of its tables before SET, and a DELETE names the one that it deletes from before FROM.
    pub(crate) joins_before_set: bool,
    /// An UPDATE can give its table an alias.
    pub(crate) aliases_update: bool,
    /// A DELETE can give its table an alias.
    pub(crate) aliases_delete: bool,
    /// WITH can precede an UPDATE or a DELETE. If not, it goes into each subquery.
    pub(crate) with_precedes_write: bool,
    /// What inserts a row of defaults.
    pub(crate) default_row: Option<&'static str>,
    /// What a row of VALUES says to have a key generated, or to leave a column to its trigger.
    pub(crate) next_key: &'static str,
    /// What lets an insert give a value to a column that is `GENERATED ALWAYS AS IDENTITY`.
    pub(crate) overriding: &'static str,
    /// BEGIN, COMMIT and ROLLBACK, for when no transaction is open.
    pub(crate) transaction: TransactionSql,
    /// Its DDL and its catalog, if it has tables of its own.
    pub(crate) tables: Option<&'static Tables>,
}

impl Spelling {
    /// The spelling that most engines share. Type names have no standard.
    pub(super) const fn standard(type_name: fn(Type) -> &'static str) -> Self {
        Self {
            quote: b'"',
            numbers_placeholders: false,
            booleans: ["FALSE", "TRUE"],
            lists: Lists::OneByOne,
            globs: false,
            offset_needs_limit: false,
            numbers_columns_throughout: false,
            variables: &[],
            index_hint: None,
            ordered_join: None,
            further_rows: None,
            type_name,
            typed_value: |_, _| None,
            elements: None,
            element_columns: "",
            json_suffix: "",
            opaque_columns: &[],
            returns_by_name: false,
            aliases_delete: true,
            aliases_update: true,
            joins_before_set: false,
            numbers_results: false,
            sorts_set_operations: true,
            json_text: None,
            with_precedes_write: true,
            default_row: Some("DEFAULT VALUES"),
            next_key: "DEFAULT",
            overriding: "",
            transaction: TransactionSql {
                begin: "BEGIN",
                commit: "COMMIT",
                undo: "ROLLBACK",
            },
            tables: None,
        }
    }
}

/// A session variable, and the value that a statement must run with if it needs any of some settings.
#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) provides: Settings,
    pub(crate) name: &'static str,
    /// As SQL writes it.
    pub(crate) value: &'static str,
}

impl Variable {
    pub(super) const fn new(provides: Settings, name: &'static str, value: &'static str) -> Self {
        Self {
            provides,
            name,
            value,
        }
    }
}

/// What stands around a bound value, which decides whether the engine can work out its type.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Surroundings {
    /// A column or a cast takes it, as in `SET x = ?`.
    Stored,
    /// It is compared with something that has a type, as in `x = ?`.
    Compared,
    /// It is combined with something of its own type, as in `x + ?`.
    Combined,
    /// Nothing gives it a type, as in `SELECT ?`.
    Alone,
    /// Alone, and it may be NULL, so not even the value tells the engine its type.
    Unknown,
}

impl Surroundings {
    /// Those of a value that may be NULL.
    pub(crate) fn or_unknown(self) -> Self {
        if self == Self::Alone {
            Self::Unknown
        } else {
            self
        }
    }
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

    /// A write in a batch may make a savepoint too, and on MariaDB one of the same name would replace the batch's.
    pub(crate) const BATCH_SAVEPOINT: Self = Self {
        begin: "SAVEPOINT dsl_batch",
        commit: "RELEASE SAVEPOINT dsl_batch",
        undo: "ROLLBACK TO SAVEPOINT dsl_batch; RELEASE SAVEPOINT dsl_batch",
    };
}
