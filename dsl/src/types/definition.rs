//! Static descriptions of types and columns, written by the derives.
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
    /// A UUID that is binary data where the engine has no type for one.
    UuidBytes,
    Json,
    /// Of elements of this type, any of which may be NULL.
    Array(&'static Type),
    /// A list of rows of several columns.
    Rows,
    /// Any further type. It travels as text, so no driver needs to know it.
    Defined(&'static TypeDef),
}

impl Type {
    pub(crate) fn is_integer(self) -> bool {
        use Type::*;
        matches!(self, I8 | I16 | I32 | I64 | U8 | U16 | U32 | U64)
    }

    /// `==` for a constant. It takes all enums and named types for one, and all arrays.
    pub(crate) const fn is_like(self, other: Self) -> bool {
        macro_rules! both {
            ($($kind:pat),+) => { matches!((self, other), $(($kind, $kind))|+) };
        }
        use Type::*;
        both!(
            Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64, Decimal, Text, Bytes
        ) || both!(
            Date,
            Time,
            Timestamp,
            TimestampUtc,
            Uuid,
            UuidBytes,
            Json,
            Array(_),
            Defined(_)
        )
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether a total or a group's key of this type can depend on the order of its rows.
    pub(crate) fn may_be_unsteady(self) -> bool {
        self == Self::Text || self.is_float()
    }

    pub(crate) fn is_number(self) -> bool {
        self.is_integer() || self.is_float() || self == Self::Decimal
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Defined(_))
    }

    /// Whether a value can be of any length.
    pub(crate) fn is_unbounded(self) -> bool {
        self.is_text() || self.is_list() || matches!(self, Self::Bytes | Self::Json)
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self, Self::Array(_) | Self::Rows)
    }

    /// The type of an array's elements. Any other type is its own.
    pub(crate) fn element(self) -> Self {
        if let Self::Array(element) = self {
            *element
        } else {
            self
        }
    }

    /// Whether SQLite and MariaDB hold it as binary data.
    pub(crate) fn is_binary(self) -> bool {
        matches!(self, Self::Bytes | Self::UuidBytes)
    }

    pub(crate) fn postgres_type(self) -> Option<&'static str> {
        if let Self::Defined(definition) = self {
            definition.postgres_type
        } else {
            None
        }
    }

    pub(crate) fn is_timestamp(self) -> bool {
        matches!(self, Self::Timestamp | Self::TimestampUtc)
    }

    /// The usual Rust type of a field.
    pub(crate) fn rust_name(self) -> String {
        match self {
            Self::Text => "String".to_owned(),
            Self::Bytes => "Vec<u8>".to_owned(),
            Self::Defined(definition) => definition.rust_name.to_owned(),
            Self::Array(element) => format!("Vec<{}>", element.rust_name()),
            Self::Decimal | Self::Uuid | Self::UuidBytes => format!("{self:?}"),
            Self::Date => "NaiveDate".to_owned(),
            Self::Time => "NaiveTime".to_owned(),
            Self::Timestamp => "NaiveDateTime".to_owned(),
            Self::TimestampUtc => "DateTime<Utc>".to_owned(),
            Self::Json => "serde_json::Value".to_owned(),
            _ => format!("{self:?}").to_lowercase(),
        }
    }
}

/// Names a type in an error. It is one byte, since every node of a tree has room for an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeName(u8);

impl TypeName {
    pub(crate) const PLAIN: [Type; 21] = {
        use Type::*;
        [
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
            UuidBytes,
            Json,
        ]
    };
    const LIST: Self = Self(u8::MAX);
    const DEFINED: Self = Self(u8::MAX - 1);
}

impl From<Type> for TypeName {
    fn from(ty: Type) -> Self {
        let plain = (0..).zip(Self::PLAIN).find(|(_, plain)| *plain == ty);
        plain.map_or(
            if ty.is_list() {
                Self::LIST
            } else {
                Self::DEFINED
            },
            |(at, _)| Self(at),
        )
    }
}

impl std::fmt::Display for TypeName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match Self::PLAIN.get(usize::from(self.0)) {
            Some(ty) => write!(f, "`{}`", ty.rust_name()),
            None if *self == Self::LIST => f.write_str("an array"),
            None => f.write_str("an enum or a named type"),
        }
    }
}

/// All that the library needs to know of a type beyond the built-in ones.
///
/// Its values are sent and read as text, which its `Codec` or `SqlType` converts. It is stored as
/// text too, unless PostgreSQL has a type for it. There the library casts where it must.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct TypeDef {
    /// What `check_table` calls it.
    pub rust_name: &'static str,
    /// Its own type on PostgreSQL, as `name` or `schema.name`.
    pub postgres_type: Option<&'static str>,

    /// For an enum, the text of each variant.
    pub labels: Option<&'static [&'static str]>,
    /// It is an enum whose `other` variant takes any further text.
    pub has_other: bool,
}

impl TypeDef {
    pub const fn text_enum(
        postgres_type: Option<&'static str>,
        labels: &'static [&'static str],
        has_other: bool,
    ) -> Self {
        Self {
            rust_name: "enum",
            postgres_type,
            labels: Some(labels),
            has_other,
        }
    }

    pub(crate) const fn named(postgres_type: Option<&'static str>, repr: Type) -> Self {
        assert!(
            postgres_type.is_none() || matches!(repr, Type::Text),
            "a named PostgreSQL type travels as text, so it must wrap a `String`"
        );
        Self {
            rust_name: match postgres_type {
                Some(name) => name,
                None => "",
            },
            postgres_type,
            labels: None,
            has_other: false,
        }
    }
}

/// A column's name, with what rendering would otherwise work out each time.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: &'static str,
    /// A short form that needs no quotes, unique in its struct.
    pub alias: &'static str,
    /// It can be copied between any engine's quotes as it is, and is no engine's system column.
    pub is_plain: bool,
    /// A short, plain name that is its own alias, padded with zeros. A copy of a fixed size is much the fastest.
    pub padded: Option<[u8; SHORT_NAME]>,
}

pub(crate) const SHORT_NAME: usize = 24;

impl Name {
    /// For a value that is known only by its position.
    pub(crate) const NONE: &'static Self = &Self {
        text: "",
        alias: "",
        is_plain: false,
        padded: None,
    };

    pub const fn new(text: &'static str, alias: &'static str) -> Self {
        let mut name = Self {
            text,
            alias,
            is_plain: false,
            padded: None,
        };
        let mut bytes = text.as_bytes();
        while let [byte, rest @ ..] = bytes {
            if matches!(byte, b'"' | b'`') {
                return name;
            }
            bytes = rest;
        }
        name.is_plain = !name.may_be_system_column();
        let mut padded = [0; SHORT_NAME];
        if name.is_plain
            && text.len() <= SHORT_NAME
            && are_equal(text.as_bytes(), alias.as_bytes())
            && let Some((start, _)) = padded.split_at_mut_checked(text.len())
        {
            start.copy_from_slice(text.as_bytes());
            name.padded = Some(padded);
        }
        name
    }

    /// As [`new`](Self::new), for a short name of lower-case letters, digits and `_`, which is its own alias.
    /// The derive has checked and padded it, since the compiler is slow at running `new` for every field.
    pub const fn simple(text: &'static str, padded: [u8; SHORT_NAME]) -> Self {
        let is_plain = !is_system_column_in_lower_case(text.as_bytes());
        Self {
            text,
            alias: text,
            is_plain,
            padded: if is_plain { Some(padded) } else { None },
        }
    }

    /// Whether some engine has a system column of this name.
    pub(crate) const fn may_be_system_column(&self) -> bool {
        is_system_column(self.text)
    }

    /// It has no name, or one that only the SQL of a subquery uses.
    pub(crate) fn is_made_up(&self) -> bool {
        self.alias.is_empty()
    }

    pub(crate) fn is_none(&self) -> bool {
        self.text.is_empty()
    }
}

pub(crate) const fn is_system_column(text: &str) -> bool {
    let mut buffer = [0; SHORT_NAME];
    let Some((name, _)) = buffer.split_at_mut_checked(text.len()) else {
        return false;
    };
    name.copy_from_slice(text.as_bytes());
    name.make_ascii_lowercase();
    is_system_column_in_lower_case(name)
}

/// `==`, which a `const fn` cannot use.
pub(crate) const fn are_equal(a: &[u8], b: &[u8]) -> bool {
    match (a, b) {
        ([a, a_rest @ ..], [b, b_rest @ ..]) => *a == *b && are_equal(a_rest, b_rest),
        _ => a.is_empty() && b.is_empty(),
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
    pub form: super::StoredForm,
    pub variants: Variants,
}

/// For an enum that is stored as a number, or an array of one: the name and the number of each variant.
pub type Variants = &'static [(&'static str, i64)];

/// Who gives a column its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Filled {
    /// Each insert does.
    Given,
    /// The database does, unless an insert gives one.
    Generated,
    /// A trigger does, so an insert need not.
    Trigger,
    /// The database always does.
    Computed,
    /// Each write of ours sets it to the time, unless it names the column.
    Updated,
}

/// The columns that an engine adds to its tables, and leaves out of `SELECT *`.
const fn is_system_column_in_lower_case(name: &[u8]) -> bool {
    match name {
        // SQLite
        b"rowid" | b"_rowid_" | b"oid" => true,
        // PostgreSQL
        b"ctid" | b"tableoid" | b"xmin" | b"xmax" | b"cmin" | b"cmax" => true,
        // MariaDB
        b"_rowid" | b"row_start" | b"row_end" => true,
        _ => false,
    }
}

impl ColumnDef {
    /// The same column in a declared form.
    pub const fn in_form(self, form: super::StoredForm) -> Self {
        assert!(
            form.fits(self.ty),
            "this `sqlite = ..` does not fit its field: `bytes`, `text`, `uppercase` and `hex` are for a UUID, and the others for a timestamp or a date"
        );
        Self { form, ..self }
    }

    /// The same column, marked `updated`.
    pub const fn updated(self) -> Self {
        assert!(
            matches!(self.ty, Type::Timestamp | Type::TimestampUtc),
            "an `updated` field is set to the time, so it must be a timestamp"
        );
        Self {
            filled: Filled::Updated,
            ..self
        }
    }

    /// Whether a struct's own form sends it, or, without `sends_generated`, its `New…` form.
    pub(crate) fn is_sent(&self, sends_generated: bool) -> bool {
        match self.filled {
            Filled::Given => true,
            Filled::Generated | Filled::Trigger => sends_generated,
            Filled::Computed | Filled::Updated => false,
        }
    }
}
