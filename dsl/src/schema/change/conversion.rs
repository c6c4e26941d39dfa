//! Which changes of a column's type every engine can make alike, and which of those can round a value.

use super::Valid;
use super::clauses::{ClauseKind, ColumnSql};
use super::column::ColumnSpec;
use crate::dialect_name::Dialect;
use crate::schema::constraint::range;
use crate::types::Type::{self, *};

pub(crate) fn check(from: &ColumnSpec, to: &ColumnSpec) -> Valid {
    let (old, new) = (from.ty.element, to.ty.element);
    let are_both_enums = !from.labels.is_empty() && !to.labels.is_empty();
    let converts = match (old, new) {
        _ if from.ty.is_array != to.ty.is_array => false,
        // Three engines store an array as JSON, whose elements no ALTER would test.
        _ if to.ty.is_array => {
            (old == new || is_wider(old, new)) && (to.labels.is_empty() || to.labels == from.labels)
        }
        _ if old == new => true,
        _ if from.sqlite.is_some() => false,
        _ if are_both_enums => old.is_integer() && new.is_integer(),
        (F32, Decimal) | (Decimal, F32) => false,
        (Bool | Text, other) | (other, Bool | Text) if other.is_integer() => true,
        (Text, Uuid) | (Uuid, Text) => true,
        (Date | Timestamp | TimestampUtc, Date | Timestamp | TimestampUtc) => true,
        _ => old.is_number() && new.is_number(),
    };
    let [old_name, new_name] = [from.ty, to.ty].map(String::from);
    Err(if !converts {
        format!(
            "there is no conversion from `{old_name}` to `{new_name}` that every engine makes alike"
        )
    } else if from.sqlite != to.sqlite {
        "no step changes a stored form on SQLite".to_owned()
    } else if from.computed != to.computed || own_clauses(from) != own_clauses(to) {
        "of a `sql_type`, only the type, the collation and the default can change".to_owned()
    } else {
        return Ok(());
    })
}

/// Whether a value can come out as a similar one. One that is too long or too large is never cut, and always fails.
pub(crate) fn may_round(from: &ColumnSpec, to: &ColumnSpec) -> bool {
    let (old, new) = (from.ty.element, to.ty.element);
    let has_more_bits = |bits: u32| range(old).is_some_and(|(_, most)| most >> bits > 0);
    let has_fraction = matches!(new, F32 | F64 | Decimal | Time | Timestamp | TimestampUtc);
    let has_own_type = to.sql_type.is_some() && declared(from).ty != declared(to).ty;
    (has_fraction && has_own_type)
        || match (old, new) {
            _ if old == new => false,
            (F32, F64) => false,
            (F32 | F64 | Decimal, _) | (Timestamp | TimestampUtc, Date) => true,
            // `007` becomes 7.
            (Text, _) => new.is_integer(),
            (_, F32) => has_more_bits(24),
            (_, F64) => has_more_bits(53),
            _ => false,
        }
}

/// Whether one integer type holds every value of another.
pub(crate) fn is_wider(old: Type, new: Type) -> bool {
    range(old)
        .zip(range(new))
        .is_some_and(|(old, new)| new.0 <= old.0 && old.1 <= new.1)
}

/// One text serves every engine, so it is read by the standard's rules, which SQLite follows.
fn declared(column: &ColumnSpec) -> ColumnSql {
    ColumnSql::parse(
        &format!("c {}", column.sql_type.as_deref().unwrap_or_default()),
        Dialect::Sqlite,
    )
}

fn own_clauses(column: &ColumnSpec) -> Vec<String> {
    let clauses = declared(column).clauses.into_iter();
    let own = clauses.filter(|clause| {
        !matches!(
            clause.kind,
            ClauseKind::Default | ClauseKind::Collation | ClauseKind::Null
        )
    });
    own.map(|clause| clause.sql).collect()
}
