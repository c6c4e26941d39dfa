//! The table that a struct declares.

use super::TableDef;
use super::constraint::{Constraint, DefaultValue};
use super::model::{
    Check, Column, ColumnDefault, Element, Fill, Holds, Index, IndexKind, Method, OwnType,
    Reference, Table,
};
use super::sql_type::bare_type;
use crate::types::{ColumnDef, Filled, SqlValue, Type};

impl Table {
    pub(crate) fn of(declared: &TableDef) -> Self {
        let mut table = Self {
            schema: declared.schema.map(str::to_owned),
            name: declared.name.to_owned(),
            is_visible: declared.schema.is_none(),
            columns: declared
                .columns
                .iter()
                .enumerate()
                .map(|(at, field)| column(declared, at, field))
                .collect(),
            ..Self::default()
        };
        let index = |name, kind, columns: &[usize]| Index {
            name,
            kind,
            method: Method::BTree,
            is_partial: false,
            columns: declared
                .names(columns)
                .into_iter()
                .map(|name| Some(name.to_owned()))
                .collect(),
        };
        let key = declared.primary_key();
        table
            .indexes
            .extend((!key.is_empty()).then(|| index(String::new(), IndexKind::Primary, &key)));
        for at in declared.positions(|field| field.unique) {
            table
                .indexes
                .push(index(String::new(), IndexKind::Unique, &[at]));
        }
        for constraint in declared.constraints {
            match constraint {
                Constraint::Default { .. } => {}
                Constraint::MaxLength { column, letters } => {
                    if let Some(column) = table.columns.get_mut(*column) {
                        column.max_length = Some(*letters);
                    }
                }
                Constraint::Check(condition) => {
                    let name = constraint_name("ck", declared.name, &[], &[condition]);
                    if table.checks.iter().all(|known| known.name != name) {
                        table.checks.push(Check {
                            name,
                            condition: (*condition).to_owned(),
                        });
                    }
                }
                Constraint::Index { columns, is_unique } => {
                    let (prefix, kind) = if *is_unique {
                        ("uq", IndexKind::Unique)
                    } else {
                        ("ix", IndexKind::Plain)
                    };
                    let name =
                        constraint_name(prefix, declared.name, &declared.names(columns), &[]);
                    // A struct can declare one index on the field, and again on the table.
                    if table.indexes.iter().all(|known| known.name != name) {
                        table.indexes.push(index(name, kind, columns));
                    }
                }
                Constraint::Reference {
                    columns,
                    parent,
                    to,
                    on_delete,
                } => {
                    let (parent, own) = (parent.0(), declared.names(columns));
                    let key = parent.names(&parent.referenced(to));
                    let mut path: Vec<_> = parent.schema.into_iter().chain([parent.name]).collect();
                    path.extend(key.iter().take(to.len()));
                    let name = constraint_name("fk", declared.name, &own, &path);
                    let pairs = own.iter().zip(key);
                    if table
                        .references
                        .iter()
                        .all(|known| (&known.name, known.on_delete) != (&name, *on_delete))
                    {
                        table.references.push(Reference {
                            name,
                            parent_schema: parent.schema.map(str::to_owned),
                            parent: parent.name.to_owned(),
                            parent_is_visible: parent.schema.is_none(),
                            on_delete: *on_delete,
                            columns: pairs
                                .map(|(own, key)| ((*own).to_owned(), Some(key.to_owned())))
                                .collect(),
                        });
                    }
                }
            }
        }
        table
    }
}

fn column(table: &TableDef, at: usize, field: &ColumnDef) -> Column {
    let element = match field.ty.element() {
        Type::Defined(definition) => Element::Own(OwnType {
            name: definition.rust_name.to_owned(),
            postgres_type: definition.postgres_type.map(str::to_owned),
            labels: definition
                .labels
                .unwrap_or_default()
                .iter()
                .map(|label| (*label).to_owned())
                .collect(),
            has_other: definition.has_other,
            ..OwnType::default()
        }),
        ty => Element::Builtin(ty),
    };
    Column {
        name: field.name.text.to_owned(),
        field: field.field.to_owned(),
        holds: Some(Holds {
            element,
            is_array: matches!(field.ty, Type::Array(_)),
        }),
        sql_type: field.sql_type.unwrap_or_default().to_owned(),
        inherited_type: inherited_type(table, at).map(str::to_owned),
        not_null: !field.nullable,
        fill: match field.filled {
            Filled::Given => Fill::Never,
            Filled::Generated => Fill::Generated,
            Filled::Trigger => Fill::Trigger,
            Filled::Updated => Fill::Updated,
            Filled::Computed => Fill::Computed(None),
        },
        default: table.default_of(at).map(|default| match default {
            DefaultValue::Unknown => ColumnDefault::Unknown,
            DefaultValue::Bool(value) => ColumnDefault::Value(SqlValue::Bool(*value)),
            DefaultValue::EmptyArray => ColumnDefault::Value(SqlValue::Array([].into())),
            DefaultValue::Constant(value) => ColumnDefault::Value(value.0()),
            DefaultValue::Number(text) | DefaultValue::Text(text) => {
                ColumnDefault::Written((*text).to_owned())
            }
        }),
        form: field.form,
        variants: field.variants,
        ..Column::default()
    }
}

/// The type in the `sql_type` of the key that a column refers to, directly or through other references.
fn inherited_type(mut table: &TableDef, mut at: usize) -> Option<&'static str> {
    /// Keys may refer to each other in a ring.
    const LONGEST_CHAIN: usize = 16;
    for _ in 0..LONGEST_CHAIN {
        (table, at) = table.constraints.iter().find_map(|constraint| {
            let Constraint::Reference {
                columns,
                parent,
                to,
                ..
            } = constraint
            else {
                return None;
            };
            let part = columns.iter().position(|column| *column == at)?;
            Some((parent.0(), *parent.0().referenced(to).get(part)?))
        })?;
        if let Some(given) = table.columns.get(at)?.sql_type {
            return Some(bare_type(given));
        }
    }
    None
}

/// A name such as `ix_post_slug_5c1d09e2`. It must be unique in its whole schema, and PostgreSQL keeps only 63 bytes. The hash
/// tells apart the names that are cut, and `a_b` with `c` from `a` with `b_c`.
pub(crate) fn constraint_name(
    prefix: &str,
    table: &str,
    columns: &[&str],
    parent: &[&str],
) -> String {
    const READABLE: usize = 63 - "_12345678".len();
    let words = [&[prefix, table], columns].concat();
    // FNV-1a, since the standard library's hash may change between releases.
    let hash = (words.iter().chain(parent))
        .flat_map(|word| word.bytes().chain([0]))
        .fold(0x811c_9dc5_u32, |hash, byte| {
            (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
        });
    let mut readable = words.join("_");
    readable.truncate(readable.floor_char_boundary(READABLE));
    format!("{readable}_{hash:08x}")
}
