//! The forms in which programs store a time or a UUID on SQLite, which has no type for either.
//!
//! SQLite compares what is stored, so a filter is right only if both sides have one form. A field declares its
//! column's form with `#[dsl(sqlite = "..")]`, and any other form is an error.

use super::{Cell, Type};

/// How a column's values are stored on SQLite.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum StoredForm {
    /// The one that the library writes.
    #[default]
    Own,
    /// `1709265906`
    UnixSeconds,
    /// `1709265906789`
    UnixMillis,
    /// `2460370.67`
    JulianDay,
    /// `2024-03-01T04:05:06.789+00:00`
    Rfc3339,
    /// `2024-03-01T04:05:06.789Z`
    Rfc3339Z,
    /// `2024-03-01T04:05:06.789`
    Iso8601,
    /// `2024-03-01 04:05:06.789+00:00`
    WithOffset,
    /// Any mix of those texts with any offset, of Unix seconds as integers, and of Julian days as floats.
    Mixed,
    /// A UUID as 16 bytes.
    Bytes,
    /// A UUID as text in lower case, with hyphens.
    Text,
    /// The same in upper case.
    Uppercase,
    /// A UUID as 32 digits in lower case.
    Hex,
}

use StoredForm::*;

const NAMED: [(StoredForm, &str); 13] = [
    (Own, ""),
    (UnixSeconds, "unix_seconds"),
    (UnixMillis, "unix_millis"),
    (JulianDay, "julian_day"),
    (Rfc3339, "rfc3339"),
    (Rfc3339Z, "rfc3339_z"),
    (Iso8601, "iso8601"),
    (WithOffset, "with_offset"),
    (Mixed, "mixed"),
    (Bytes, "bytes"),
    (Text, "text"),
    (Uppercase, "uppercase"),
    (Hex, "hex"),
];

/// The types that have forms. A UTC timestamp is stored as one without a zone is.
const TYPES: [Type; 4] = [Type::Timestamp, Type::Date, Type::Uuid, Type::UuidBytes];

impl StoredForm {
    pub(crate) const fn applies_to(ty: Type) -> bool {
        matches!(
            ty,
            Type::Timestamp | Type::TimestampUtc | Type::Date | Type::Uuid | Type::UuidBytes
        )
    }

    /// Whether a field of this type can declare it.
    pub const fn fits(self, ty: Type) -> bool {
        Self::applies_to(ty) && self.is_for_uuids() == matches!(ty, Type::Uuid | Type::UuidBytes)
    }

    pub(crate) const fn is_for_uuids(self) -> bool {
        matches!(self, Bytes | Text | Uppercase | Hex)
    }

    /// As the attribute has it.
    pub(crate) fn name(self) -> &'static str {
        NAMED
            .iter()
            .find(|(form, _)| *form == self)
            .map_or("", |(_, name)| name)
    }

    #[cfg(feature = "migrate")]
    pub(crate) fn named(name: &str) -> Option<Self> {
        let found = NAMED.iter().find(|(_, known)| *known == name);
        found.map(|(form, _)| *form)
    }

    /// The number by which SQL tells one of our functions a form and a type.
    pub(crate) fn code(self, ty: Type) -> i64 {
        let ty = TYPES.iter().position(|known| *known == ty).unwrap_or(0);
        (self as usize * TYPES.len() + ty) as i64
    }

    pub(crate) fn of_code(code: i64) -> Option<(Self, Type)> {
        let code = usize::try_from(code).ok()?;
        Some((
            NAMED.get(code / TYPES.len())?.0,
            *TYPES.get(code % TYPES.len())?,
        ))
    }

    /// Whether the stored values sort as the values that they stand for. `06Z` comes after `06.5Z`.
    pub(crate) fn keeps_order(self) -> bool {
        !matches!(self, Rfc3339Z | Mixed)
    }

    /// The form that a stored value looks like.
    pub(crate) fn of(cell: Cell<'_>, ty: Type) -> Self {
        /// As seconds this is the year 5138, and as milliseconds 1973.
        const MILLIS_FROM: u64 = 100_000_000_000;
        match (cell, ty) {
            (Cell::Bytes(_), Type::UuidBytes) => Own,
            (Cell::Bytes(_), _) => Bytes,
            (Cell::Text(text), Type::Uuid | Type::UuidBytes) => match text.len() {
                _ if text.iter().any(u8::is_ascii_uppercase) => Uppercase,
                36 if ty == Type::Uuid => Own,
                36 => Text,
                _ => Hex,
            },
            (Cell::Text(text), Type::Date) if text.len() == 10 => Own,
            (Cell::Text(text), _) => match Self::of_timestamp(text) {
                Own if ty == Type::Date => Mixed,
                form => form,
            },
            (Cell::Int(number), _) if number.unsigned_abs() >= MILLIS_FROM => UnixMillis,
            (Cell::Float(day), _) if (0.0..5_373_485.0).contains(&day) => JulianDay,
            (Cell::Int(_) | Cell::Float(_), _) => UnixSeconds,
            _ => Own,
        }
    }

    fn of_timestamp(text: &[u8]) -> Self {
        let (Some(separator), Some(b':'), Some(rest)) =
            (text.get(10), text.get(16), text.get(19..))
        else {
            return Mixed;
        };
        let fraction = rest
            .iter()
            .take_while(|byte| byte.is_ascii_digit() || **byte == b'.')
            .count();
        match (separator, rest.get(fraction..).unwrap_or_default()) {
            (b' ', b"") => Own,
            (b' ', b"+00:00") => WithOffset,
            (b'T', b"") => Iso8601,
            (b'T', b"+00:00") => Rfc3339,
            (b'T', b"Z") => Rfc3339Z,
            _ => Mixed,
        }
    }

    /// Whether a column of this form may hold a value.
    pub(crate) fn accepts(self, cell: Cell<'_>, ty: Type) -> bool {
        match (self, cell, Self::of(cell, ty)) {
            (UnixSeconds | UnixMillis | JulianDay, ..) => {
                matches!(cell, Cell::Int(_) | Cell::Float(_))
            }
            (Mixed, _, found) => !matches!(found, Bytes | UnixMillis),
            (Bytes, ..) => matches!(cell, Cell::Bytes(_)),
            (Text, Cell::Text(_), Own) => true,
            // A UUID of nothing but digits has no case.
            (Uppercase, Cell::Text(text), _) => {
                text.len() == 36 && !text.iter().any(u8::is_ascii_lowercase)
            }
            (_, _, found) => found == self,
        }
    }

    /// What to say of a value that is in this form, where its field declares another.
    pub(crate) fn advice(self) -> String {
        match self {
            Own => "a value in the library's own stored form; give all rows one form, or take `#[dsl(sqlite = ..)]` off the field".to_owned(),
            form => format!(
                "a value in a stored form that its field does not declare; if the whole column is like it, add `#[dsl(sqlite = \"{}\")]`",
                form.name()
            ),
        }
    }

    /// The type of what is stored.
    pub(crate) fn stored_type(self) -> Option<Type> {
        Some(match self {
            Own => return None,
            UnixSeconds | UnixMillis => Type::I64,
            JulianDay => Type::F64,
            Bytes => Type::Bytes,
            _ => Type::Text,
        })
    }
}
