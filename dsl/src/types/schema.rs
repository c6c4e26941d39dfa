//! Static descriptions of tables, written by the derives.
#![expect(missing_docs, reason = "only generated code names these")]

/// The SQL type of a column or an expression.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    Decimal,
    Text,
    Bytes,
    Date,
    Time,
    Timestamp,
    TimestampUtc,
    Uuid,
    Json,
    Enum(&'static EnumDef),
}

impl Type {
    pub(crate) fn is_integer(self) -> bool {
        use Type::*;
        matches!(self, I8 | I16 | I32 | I64 | U8 | U16 | U32 | U64)
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub(crate) fn is_number(self) -> bool {
        self.is_integer() || self.is_float() || self == Self::Decimal
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Enum(_))
    }

    /// Whether a value can be of any length.
    pub(crate) fn is_unbounded(self) -> bool {
        self.is_text() || matches!(self, Self::Bytes | Self::Json)
    }

    pub(crate) fn is_timestamp(self) -> bool {
        matches!(self, Self::Timestamp | Self::TimestampUtc)
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct EnumDef {
    pub postgres_type: Option<&'static str>,
    pub labels: &'static [&'static str],
}

/// A column's name, with what rendering would otherwise work out each time.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: &'static str,
    /// A short form that needs no quotes, unique in its struct.
    pub alias: &'static str,
    /// `t0."text" AS t0_alias`, or nothing if the name needs more care: it holds a quote character
    /// of some dialect, or may be a system column.
    pub listed: &'static str,
}

impl Name {
    /// For a value that is known only by its position.
    pub(crate) const NONE: &'static Self = &Self {
        text: "",
        alias: "",
        listed: "",
    };

    /// Whether some engine has a system column of this name.
    pub(super) const fn may_be_system_column(&self) -> bool {
        let mut names = SYSTEM_COLUMNS.as_slice();
        while let [name, rest @ ..] = names {
            if self.text.eq_ignore_ascii_case(name) {
                return true;
            }
            names = rest;
        }
        false
    }

    pub(crate) fn is_none(&self) -> bool {
        self.text.is_empty()
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct ColumnDef {
    /// Its name in Rust.
    pub field: &'static str,
    pub name: Name,
    pub ty: Type,
    pub nullable: bool,
    pub primary_key: bool,
    pub unique: bool,
    pub filled: Filled,
    pub sql_type: Option<&'static str>,
}

/// Who gives a column its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Filled {
    /// Each insert does.
    Given,
    /// The database does, unless an insert gives one.
    Generated,
    /// The database always does.
    Computed,
}

/// The columns that an engine adds to its tables, and leaves out of `SELECT *`.
const SYSTEM_COLUMNS: [&str; 12] = [
    // SQLite
    "rowid",
    "_rowid_",
    "oid",
    // PostgreSQL
    "ctid",
    "tableoid",
    "xmin",
    "xmax",
    "cmin",
    "cmax",
    // MariaDB
    "_rowid",
    "row_start",
    "row_end",
];

impl ColumnDef {
    /// Whether a struct's own form sends it, or, without `sends_generated`, its `New…` form.
    pub(crate) fn is_sent(&self, sends_generated: bool) -> bool {
        self.filled == Filled::Given || (sends_generated && self.filled == Filled::Generated)
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct TableDef {
    pub schema: Option<&'static str>,
    pub name: &'static str,
    pub columns: &'static [ColumnDef],
    pub explicit_columns: bool,
}

impl TableDef {
    /// Whether `SELECT *` is sure to give every field's column.
    #[inline]
    pub(crate) fn allows_star(&self) -> bool {
        let is_system = |column: &ColumnDef| {
            column.name.listed.is_empty() && column.name.may_be_system_column()
        };
        !self.explicit_columns && !self.columns.iter().any(is_system)
    }

    pub(crate) fn has_timestamps(&self) -> bool {
        self.columns.iter().any(|column| column.ty.is_timestamp())
    }

    /// The positions of each set of columns that identifies a row, the primary key first.
    pub(crate) fn keys(&self) -> Vec<Vec<usize>> {
        let primary = self.positions(|column| column.primary_key);
        let unique = self
            .positions(|column| column.unique)
            .into_iter()
            .map(|at| vec![at]);
        std::iter::once(primary)
            .filter(|key| !key.is_empty())
            .chain(unique)
            .collect()
    }

    pub(crate) fn positions(&self, wanted: impl Fn(&ColumnDef) -> bool) -> Vec<usize> {
        self.columns
            .iter()
            .enumerate()
            .filter(|(_, column)| wanted(column))
            .map(|(at, _)| at)
            .collect()
    }

    /// Whether two structs may map one table. Case and schema depend on the server, so they are ignored.
    pub(crate) fn may_be(&self, other: &Self) -> bool {
        self.name.eq_ignore_ascii_case(other.name)
    }
}
