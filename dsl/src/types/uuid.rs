//! UUIDs.

use uuid::Uuid;

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin, listable};
use super::{Cell, SqlValue};

builtin!(Uuid, Uuid);
builtin!(UuidBytes, UuidBytes);
listable!(Uuid, UuidBytes);

impl Codec for Uuid {
    fn encode(self) -> SqlValue {
        SqlValue::Uuid(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Bytes(bytes) => Self::from_slice(bytes).map_err(|_| Mismatch::Format),
            // MariaDB sends computed bytes as it sends text. No text of a UUID is this short.
            Cell::Text(bytes) if bytes.len() == 16 => Self::decode(Cell::Bytes(bytes)),
            Cell::Text(text) => Self::try_parse_ascii(text).map_err(|_| Mismatch::Format),
            _ => Err(Mismatch::Type),
        }
    }
}

/// A UUID stored as its 16 bytes, as other libraries leave one on SQLite (`BLOB`) and MariaDB (`BINARY(16)`).
/// A plain `Uuid` is text there. On PostgreSQL both are a `UUID`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UuidBytes(pub Uuid);

impl From<Uuid> for UuidBytes {
    fn from(uuid: Uuid) -> Self {
        Self(uuid)
    }
}

impl From<UuidBytes> for Uuid {
    fn from(stored: UuidBytes) -> Self {
        stored.0
    }
}

impl Codec for UuidBytes {
    fn encode(self) -> SqlValue {
        SqlValue::__UuidBytes(self.0)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        Uuid::decode(cell).map(Self)
    }
}
