//! UUIDs.

use uuid::Uuid;

use super::cell::Mismatch;
use super::sql_type::{Codec, builtin};
use super::{Cell, SqlValue};

builtin!(Uuid, Uuid);

impl Codec for Uuid {
    fn encode(self) -> SqlValue {
        SqlValue::Uuid(self)
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Bytes(bytes) => Self::from_slice(bytes).map_err(|_| Mismatch::Format),
            Cell::Text(text) => Self::try_parse_ascii(text).map_err(|_| Mismatch::Format),
            _ => Err(Mismatch::Type),
        }
    }
}
