//! The steps of a migration. These types are the format of its file, which every later release must still read.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::column::ColumnSpec;
use crate::dialect_name::Dialect;
use crate::schema::constraint::OnDelete;

/// `"post"`, or `["blog", "post"]` for a table in a schema.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "expected a table's name, or a list of a schema's name and a table's"
)]
pub(crate) enum TableName {
    Plain(String),
    InSchema(String, String),
}

/// In a file, a step has no tag. The key that has its variant's name, such as `add_column`, tells which it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "step", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Step {
    CreateTable {
        #[serde(rename = "create_table")]
        table: TableName,
        columns: Vec<ColumnSpec>,
        #[serde(default)]
        primary_key: Vec<String>,
        #[serde(default)]
        constraints: Vec<Constraint>,
    },
    DropTable {
        #[serde(rename = "drop_table")]
        table: TableName,
    },
    RenameTable {
        #[serde(rename = "rename_table")]
        table: TableName,
        to: TableName,
    },
    AddColumn {
        table: TableName,
        #[serde(rename = "add_column")]
        column: ColumnSpec,
        /// What the existing rows get, in place of the default.
        fill: Option<String>,
        /// The column is the new primary key. MySQL can add a counter only together with its key.
        #[serde(default)]
        is_key: bool,
    },
    DropColumn {
        table: TableName,
        #[serde(rename = "drop_column")]
        column: String,
    },
    RenameColumn {
        table: TableName,
        #[serde(rename = "rename_column")]
        column: String,
        to: String,
    },
    /// It gives the column's whole new definition.
    AlterColumn {
        table: TableName,
        #[serde(rename = "alter_column")]
        column: ColumnSpec,
        /// What its NULLs become.
        fill: Option<String>,
        /// Values may be rounded.
        #[serde(default)]
        convert: bool,
    },
    /// For a PostgreSQL enum, it applies to every column of that type.
    SetLabels {
        table: TableName,
        column: String,
        #[serde(rename = "set_labels")]
        labels: Vec<String>,
        #[serde(default)]
        numbers: Vec<i64>,
        /// The new label of the rows that have an old one.
        #[serde(default)]
        relabel: BTreeMap<String, String>,
        /// A program that does not know the new labels can still run, since its enum has an `other` variant.
        #[serde(default)]
        compatible: bool,
    },
    SetPrimaryKey {
        table: TableName,
        #[serde(rename = "set_primary_key")]
        columns: Vec<String>,
    },
    Add {
        table: TableName,
        #[serde(rename = "add")]
        constraint: Constraint,
        /// An index is built without blocking writes.
        #[serde(default)]
        online: bool,
    },
    Drop {
        table: TableName,
        #[serde(rename = "drop")]
        constraint: Constraint,
    },
    Sql {
        sql: OwnSql,
        undo: Option<OwnSql>,
        /// A program that does not know this step can still run after it.
        #[serde(default)]
        compatible: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Constraint {
    Index(Vec<String>),
    Unique(Vec<String>),
    Check(String),
    Reference(ReferenceSpec),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReferenceSpec {
    pub(crate) by: Vec<String>,
    pub(crate) table: TableName,
    pub(crate) to: Vec<String>,
    pub(crate) on_delete: Option<OnDelete>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected SQL, or a table with SQL for each of `postgres`, `mysql` and `sqlite`"
)]
pub(crate) enum OwnSql {
    Shared(String),
    ByEngine {
        postgres: String,
        mysql: String,
        mariadb: Option<String>,
        sqlite: String,
    },
}

impl TableName {
    pub(crate) fn new(schema: Option<&str>, name: &str) -> Self {
        match schema {
            Some(schema) => Self::InSchema(schema.to_owned(), name.to_owned()),
            None => Self::Plain(name.to_owned()),
        }
    }

    pub(crate) fn schema(&self) -> Option<&str> {
        match self {
            Self::Plain(_) => None,
            Self::InSchema(schema, _) => Some(schema),
        }
    }

    pub(crate) fn name(&self) -> &str {
        let (Self::Plain(name) | Self::InSchema(_, name)) = self;
        name
    }
}

impl Step {
    /// The keys that tell the steps apart.
    pub(crate) const KEYS: [&str; 12] = [
        "create_table",
        "drop_table",
        "rename_table",
        "add_column",
        "drop_column",
        "rename_column",
        "alter_column",
        "set_labels",
        "set_primary_key",
        "add",
        "drop",
        "sql",
    ];

    /// The table that it changes, by its name before the step.
    pub(crate) fn table(&self) -> Option<&TableName> {
        match self {
            Self::CreateTable { table, .. }
            | Self::DropTable { table }
            | Self::RenameTable { table, .. }
            | Self::AddColumn { table, .. }
            | Self::DropColumn { table, .. }
            | Self::RenameColumn { table, .. }
            | Self::AlterColumn { table, .. }
            | Self::SetLabels { table, .. }
            | Self::SetPrimaryKey { table, .. }
            | Self::Add { table, .. }
            | Self::Drop { table, .. } => Some(table),
            Self::Sql { .. } => None,
        }
    }
}

impl Constraint {
    /// Its columns in its own table. Those of a check are not listed.
    pub(crate) fn columns(&self) -> &[String] {
        match self {
            Self::Index(columns) | Self::Unique(columns) => columns,
            Self::Reference(reference) => &reference.by,
            Self::Check(_) => &[],
        }
    }

    pub(crate) fn columns_mut(&mut self) -> &mut [String] {
        match self {
            Self::Index(columns) | Self::Unique(columns) => columns,
            Self::Reference(reference) => &mut reference.by,
            Self::Check(_) => &mut [],
        }
    }

    pub(crate) fn as_reference(&self) -> Option<&ReferenceSpec> {
        match self {
            Self::Reference(reference) => Some(reference),
            _ => None,
        }
    }
}

impl OwnSql {
    pub(crate) fn for_engine(&self, dialect: Dialect) -> &str {
        match (self, dialect) {
            (Self::Shared(sql), _)
            | (Self::ByEngine { postgres: sql, .. }, Dialect::Postgres)
            | (Self::ByEngine { sqlite: sql, .. }, Dialect::Sqlite)
            | (
                Self::ByEngine {
                    mariadb: Some(sql), ..
                },
                Dialect::MariaDb,
            )
            | (Self::ByEngine { mysql: sql, .. }, _) => sql,
        }
    }
}

impl fmt::Display for TableName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(name) => f.write_str(name),
            Self::InSchema(schema, name) => write!(f, "{schema}.{name}"),
        }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.columns().join(", ");
        match self {
            Self::Index(_) => write!(f, "the index ({columns})"),
            Self::Unique(_) => write!(f, "the unique key ({columns})"),
            Self::Check(condition) => write!(f, "the check ({condition})"),
            Self::Reference(reference) => {
                write!(f, "the reference ({columns}) to {}", reference.table)
            }
        }
    }
}

/// The line that reports its progress.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CreateTable { table, .. } => write!(f, "create the table {table}"),
            Self::DropTable { table } => write!(f, "drop the table {table}"),
            Self::RenameTable { table, to } => write!(f, "rename the table {table} to {to}"),
            Self::AddColumn { table, column, .. } => {
                write!(f, "add the column {table}.{}", column.name)
            }
            Self::DropColumn { table, column } => write!(f, "drop the column {table}.{column}"),
            Self::RenameColumn { table, column, to } => {
                write!(f, "rename the column {table}.{column} to {to}")
            }
            Self::AlterColumn { table, column, .. } => {
                write!(f, "alter the column {table}.{}", column.name)
            }
            Self::SetLabels { table, column, .. } => {
                write!(f, "set the labels of {table}.{column}")
            }
            Self::SetPrimaryKey { table, columns } => write!(
                f,
                "set the primary key of {table} to ({})",
                columns.join(", ")
            ),
            Self::Add {
                table, constraint, ..
            } => write!(f, "add {constraint} to {table}"),
            Self::Drop { table, constraint } => write!(f, "drop {constraint} from {table}"),
            Self::Sql { .. } => f.write_str("run SQL"),
        }
    }
}
