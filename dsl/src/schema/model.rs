//! The one description of a table. It is made from a struct, by [`Table::of`], or from an engine's catalog, by that engine's reader.

use super::constraint::OnDelete;
use super::literal::Literal;
use crate::types::definition::{TypeDef, Variants};
use crate::types::{SqlValue, StoredForm, Type};

/// A table or a view.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub(crate) schema: Option<String>,
    pub(crate) name: String,
    /// Its name alone, without its schema, finds it.
    pub(crate) is_visible: bool,
    pub(crate) kind: TableKind,
    pub(crate) comment: Option<String>,
    /// A view that no longer works has none.
    pub(crate) columns: Vec<Column>,
    /// The primary key and the unique keys are among them.
    pub(crate) indexes: Vec<Index>,
    pub(crate) references: Vec<Reference>,
    pub(crate) checks: Vec<Check>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum TableKind {
    #[default]
    Table,
    View,
    /// Its rows are on another server. Like a view, it reports no constraints.
    Foreign,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// The name of its field, for messages. A column from a catalog has none.
    pub(crate) field: String,
    /// The type of its field, or the one that suits it. `None` if no Rust type does.
    pub(crate) holds: Option<Holds>,
    /// Its type as CREATE TABLE would say it. From a struct, this is the field's `sql_type`, which may be empty or go on with clauses.
    pub(crate) sql_type: String,
    /// What only a catalog tells of that type.
    pub(crate) stored: StoredType,
    /// The `sql_type` of the key that a struct's column refers to.
    pub(crate) inherited_type: Option<String>,
    /// The most characters, or the most bytes of binary data, where the type sets a limit.
    pub(crate) max_length: Option<u32>,
    /// The variants of a struct's field, if it is an enum that is stored as a number.
    pub(crate) variants: Variants,
    /// On PostgreSQL it is as SQL writes it, with any quotes and its schema.
    pub(crate) collation: Option<String>,
    pub(crate) not_null: bool,
    pub(crate) fill: Fill,
    pub(crate) default: Option<ColumnDefault>,
    /// What MariaDB or MySQL sets it to when its row changes.
    pub(crate) on_update: Option<String>,
    /// How its values are stored on SQLite.
    pub(crate) form: StoredForm,
    /// `SELECT *` leaves it out.
    pub(crate) is_hidden: bool,
    /// The engine has added it, as PostgreSQL adds `xmin`.
    pub(crate) is_system: bool,
    pub(crate) comment: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct StoredType {
    /// In lower case, with no length. A domain is followed to its base type, and an array is its element's type and `[]`.
    pub(crate) base: String,
    /// The PostgreSQL domains and array types that were followed on the way.
    pub(crate) aliases: Vec<String>,
    /// The quoted type to which PostgreSQL can cast a value without cutting it. A cast to `varchar(3)`, or to a domain over it,
    /// would cut a longer value where an assignment refuses it.
    pub(crate) cast: Option<String>,
}

/// A field's type, apart from its `Option`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Holds {
    pub(crate) element: Element,
    pub(crate) is_array: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Element {
    Builtin(Type),
    Own(OwnType),
}

/// An enum, or a newtype that travels as text.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OwnType {
    /// The words that its Rust name is made from.
    pub(crate) name: String,
    /// What tells it from another of that name: its schema, or on MariaDB its table.
    pub(crate) owner: Vec<String>,
    pub(crate) postgres_type: Option<String>,
    /// The `sql_type` that its `postgres_type` makes needless.
    pub(crate) implied_sql_type: Option<String>,
    /// A newtype has none.
    pub(crate) labels: Vec<String>,
    /// A variant is marked `other`, so its field can hold any further label.
    pub(crate) has_other: bool,
    pub(crate) comment: Option<String>,
}

/// How a column gets a value that an insert does not give, apart from its default.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Fill {
    #[default]
    Never,
    /// A field is marked `generated`, and each engine does what is usual for its type.
    Generated,
    /// A field is marked `updated`.
    Updated,
    /// A field is marked `trigger`. The trigger itself is the user's to create.
    Trigger,
    /// An identity, a serial, an `AUTO_INCREMENT` or SQLite's row id.
    Counter,
    /// `GENERATED ALWAYS AS IDENTITY`, which no update may set.
    FixedCounter,
    /// The clause that follows its type, if a catalog shows that.
    Computed(Option<String>),
}

#[derive(Debug, Clone)]
pub(crate) enum ColumnDefault {
    /// There is one, or there may be, and nothing says which.
    Unknown,
    /// The number or the text in a field's `default = ..`.
    Written(String),
    Value(SqlValue),
    Sql {
        /// As the catalog shows it.
        shown: String,
        /// As an expression can hold it, in the session that read it.
        expression: String,
        /// Its value, if it is a constant that the catalog shows faithfully.
        constant: Option<Literal>,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Index {
    /// It is empty where the engine chooses the name, or gives none.
    pub(crate) name: String,
    pub(crate) kind: IndexKind,
    pub(crate) method: Method,
    /// It has a WHERE.
    pub(crate) is_partial: bool,
    /// `None` stands for an expression.
    pub(crate) columns: Vec<Option<String>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum IndexKind {
    Primary,
    Unique,
    Plain,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Method {
    BTree,
    /// It serves some comparisons, as a hash or a GIN index does.
    Other,
    /// FULLTEXT or SPATIAL, which serves none.
    Search,
}

/// A foreign key.
#[derive(Debug, Clone)]
pub(crate) struct Reference {
    /// SQLite's catalog gives only a number.
    pub(crate) name: String,
    /// SQLite has none, since a parent is always beside its child.
    pub(crate) parent_schema: Option<String>,
    pub(crate) parent: String,
    /// The parent's name alone, without its schema, finds it.
    pub(crate) parent_is_visible: bool,
    /// `None` if a struct does not say, or if the role may not see it.
    pub(crate) on_delete: Option<OnDelete>,
    /// Each column with its parent's, which SQLite cannot name before the parent exists.
    pub(crate) columns: Vec<(String, Option<String>)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Check {
    /// SQLite lets a check go without one.
    pub(crate) name: String,
    pub(crate) condition: String,
}

impl Table {
    pub(crate) fn primary_key(&self) -> Vec<&str> {
        let key = self
            .indexes
            .iter()
            .filter(|index| index.kind == IndexKind::Primary);
        key.flat_map(Index::names).collect()
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Whether a column is part of any key, index or reference.
    pub(crate) fn is_indexed(&self, column: &str) -> bool {
        let in_references = self.references.iter().flat_map(Reference::own_columns);
        let in_indexes = self.indexes.iter().flat_map(Index::names);
        in_indexes.chain(in_references).any(|name| name == column)
    }

    /// Adds a row of a catalog that lists each column of each index, in order.
    pub(crate) fn add_to_index(&mut self, index: Index) {
        match self.indexes.last_mut() {
            Some(last) if last.name == index.name && last.kind == index.kind => {
                last.columns.extend(index.columns)
            }
            _ => self.indexes.push(index),
        }
    }

    /// The same for a foreign key.
    pub(crate) fn add_to_reference(&mut self, reference: Reference) {
        match self.references.last_mut() {
            Some(last) if last.name == reference.name => last.columns.extend(reference.columns),
            _ => self.references.push(reference),
        }
    }
}

impl Column {
    /// A column that no Rust type suits counts as text.
    pub(crate) fn ty(&self) -> Type {
        self.holds.as_ref().map_or(Type::Text, Holds::ty)
    }

    pub(crate) fn own_type(&self) -> Option<&OwnType> {
        match &self.holds.as_ref()?.element {
            Element::Own(ty) => Some(ty),
            Element::Builtin(_) => None,
        }
    }

    /// Whether an insert may leave it out. MariaDB says so of every nullable column, whose default is then NULL.
    pub(crate) fn is_filled(&self) -> bool {
        self.fill != Fill::Never || self.default.is_some()
    }

    /// Whether its default is SQLite's clock. That has whole seconds, so a row would seem older than a time taken before it.
    pub(crate) fn defaults_to_clock(&self) -> bool {
        let is_clock = |sql: &str| {
            ["CURRENT_TIMESTAMP", "DATETIME('now')"]
                .iter()
                .any(|clock| sql.eq_ignore_ascii_case(clock))
        };
        matches!(&self.default, Some(ColumnDefault::Sql { shown, .. }) if is_clock(shown))
    }
}

impl Holds {
    pub(crate) fn one(element: Element) -> Self {
        Self {
            element,
            is_array: false,
        }
    }

    /// The type as queries know it, but without what tells one enum, newtype or array from another.
    pub(crate) fn ty(&self) -> Type {
        if self.is_array {
            Type::Array(&Type::Text)
        } else {
            self.element.ty()
        }
    }

    pub(crate) fn rust_name(&self) -> String {
        let element = match &self.element {
            Element::Builtin(ty) => ty.rust_name(),
            Element::Own(ty) => ty.name.clone(),
        };
        if self.is_array {
            format!("Vec<{element}>")
        } else {
            element
        }
    }
}

impl Element {
    pub(crate) fn ty(&self) -> Type {
        const ENUM: &TypeDef = &TypeDef::text_enum(None, &[], false);
        const NEWTYPE: &TypeDef = &TypeDef::named(None, Type::Text);
        match self {
            Self::Builtin(ty) => *ty,
            Self::Own(ty) => Type::Defined(if ty.labels.is_empty() { NEWTYPE } else { ENUM }),
        }
    }
}

impl IndexKind {
    pub(crate) fn of(is_primary: bool, is_unique: bool) -> Self {
        match (is_primary, is_unique) {
            (true, _) => Self::Primary,
            (_, true) => Self::Unique,
            _ => Self::Plain,
        }
    }
}

impl Index {
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().flatten().map(String::as_str)
    }
}

impl Reference {
    pub(crate) fn own_columns(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(own, _)| own.as_str())
    }

    pub(crate) fn parent_columns(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter_map(|(_, key)| key.as_deref())
    }
}
