//! Compares the table that a struct declares with its live table, which may have more.

use std::fmt;

use super::constraint::OnDelete;
use super::ddl::Ddl;
use super::defaults;
use super::literal::Literal;
use super::model::{
    Column, ColumnDefault, Element, Fill, Holds, Index, IndexKind, Method, Reference, Table,
    TableKind,
};
use crate::error::Error;

#[derive(Debug)]
pub(crate) enum Difference<'a> {
    NoTable,
    Column(&'a str, ColumnDifference<'a>),
    NoIndex {
        columns: Vec<&'a str>,
        is_unique: bool,
    },
    NoReference(&'a Reference),
    /// The declared reference's columns refer to another table, or to another key.
    OtherParent {
        declared: &'a Reference,
        live: &'a Reference,
    },
    OtherAction {
        declared: &'a Reference,
        live: Option<OnDelete>,
    },
}

#[derive(Debug)]
pub(crate) enum ColumnDifference<'a> {
    Missing,
    OtherType {
        live: &'a str,
        declared: &'a Holds,
    },
    Nullable,
    NotNull,
    NotInKey,
    InKey,
    NotUnique,
    NotGenerated,
    NotComputed,
    NoDefault,
    OtherDefault {
        live: &'a str,
    },
    UnfitDefault(Error),
    /// The struct has no field for it, and an insert must give it a value.
    Required,
    /// The struct has no field for it, and it is part of the primary key.
    KeyWithoutField,
}

impl Ddl<'_> {
    pub(crate) fn differences<'a>(
        self,
        declared: &'a Table,
        live: Option<&'a Table>,
    ) -> Vec<Difference<'a>> {
        let Some(live) = live.filter(|live| !live.columns.is_empty()) else {
            return vec![Difference::NoTable];
        };
        let (catalog, mut found) = (self.tables.catalog, Vec::new());
        for field in &declared.columns {
            let is_field = |name: &&str| name.eq_ignore_ascii_case(&field.name);
            let differences = match catalog.column(live, &field.name) {
                Some(column) => self.column_differences((declared, field), (live, column)),
                None if catalog.unlisted.iter().any(is_field) => Vec::new(),
                None => vec![ColumnDifference::Missing],
            };
            let of_field = |difference| Difference::Column(&field.name, difference);
            found.extend(differences.into_iter().map(of_field));
        }
        // A view reports no constraints.
        if live.kind != TableKind::Table {
            return found;
        }
        // Any other column that the struct leaves out does no harm.
        let has_field = |name| {
            declared
                .columns
                .iter()
                .any(|field| catalog.is_same_name(&field.name, name))
        };
        for column in live
            .columns
            .iter()
            .filter(|column| !has_field(&column.name))
        {
            let difference = if column.not_null && !column.is_filled() {
                ColumnDifference::Required
            } else if live.primary_key().contains(&column.name.as_str())
                && !declared.primary_key().is_empty()
            {
                ColumnDifference::KeyWithoutField
            } else {
                continue;
            };
            found.push(Difference::Column(&column.name, difference));
        }
        for field in &declared.columns {
            let difference = catalog
                .column(live, &field.name)
                .and_then(|column| self.default_difference(field, column));
            found.extend(difference.map(|difference| Difference::Column(&field.name, difference)));
        }
        // The keys that have no name were compared with their columns.
        for index in declared
            .indexes
            .iter()
            .filter(|index| !index.name.is_empty())
        {
            let is_unique = index.kind != IndexKind::Plain;
            let columns: Vec<_> = match is_unique {
                true => index.names().collect(),
                false => catalog
                    .indexed_part(declared, index.names())
                    .iter()
                    .map(|column| column.name.as_str())
                    .collect(),
            };
            if !columns.is_empty() && !self.has_index(live, &columns, is_unique) {
                found.push(Difference::NoIndex { columns, is_unique });
            }
        }
        found.extend(
            declared
                .references
                .iter()
                .filter_map(|reference| self.reference_difference(reference, live)),
        );
        found
    }

    fn column_differences<'a>(
        self,
        (declared, field): (&Table, &'a Column),
        (live, column): (&Table, &'a Column),
    ) -> Vec<ColumnDifference<'a>> {
        let wrong_type = field
            .holds
            .as_ref()
            .filter(|holds| !self.has_type(field, holds, column));
        let wrong_type = wrong_type.map(|declared| ColumnDifference::OtherType {
            live: &column.stored.base,
            declared,
        });
        let (is_declared_key, is_key) = (
            declared.primary_key().contains(&field.name.as_str()),
            live.primary_key().contains(&column.name.as_str()),
        );
        let is_marked_unique = |index: &Index| {
            index.name.is_empty()
                && index.kind == IndexKind::Unique
                && index.names().eq([field.name.as_str()])
        };
        // MariaDB cannot declare a computed column NOT NULL, and other schemas seldom do.
        let is_computed = matches!(field.fill, Fill::Computed(_));
        let is_required = column.not_null && !column.is_filled();
        let rules = [
            (
                field.not_null && !column.not_null && !is_computed && !self.is_filled_late(field),
                ColumnDifference::Nullable,
            ),
            (
                !field.not_null && column.not_null,
                ColumnDifference::NotNull,
            ),
            (is_declared_key && !is_key, ColumnDifference::NotInKey),
            (!is_declared_key && is_key, ColumnDifference::InKey),
            (
                declared.indexes.iter().any(is_marked_unique)
                    && !self.has_index(live, &[&field.name], true),
                ColumnDifference::NotUnique,
            ),
            (
                field.fill == Fill::Generated && is_required,
                ColumnDifference::NotGenerated,
            ),
            (is_computed && is_required, ColumnDifference::NotComputed),
        ];
        let broken = rules
            .into_iter()
            .filter(|(is_broken, _)| *is_broken && live.kind == TableKind::Table);
        wrong_type
            .into_iter()
            .chain(broken.map(|(_, difference)| difference))
            .collect()
    }

    fn has_type(self, field: &Column, holds: &Holds, live: &Column) -> bool {
        let fits = |holds: &Holds| (self.tables.catalog.fits)(holds, &live.stored.base);
        // A named type may itself be a domain, or an array type such as `_int4`.
        let is_alias = field
            .own_type()
            .and_then(|ty| ty.postgres_type.as_ref()?.rsplit('.').next())
            .is_some_and(|name| {
                let brackets = if holds.is_array { "[]" } else { "" };
                live.stored.aliases.contains(&format!("{name}{brackets}"))
            });
        is_alias
            || fits(holds)
            || self
                .form(field)
                .stored_type()
                .is_some_and(|stored| fits(&Holds::one(Element::Builtin(stored))))
    }

    fn default_difference<'a>(
        self,
        field: &Column,
        live: &'a Column,
    ) -> Option<ColumnDifference<'a>> {
        field.default.as_ref()?;
        let (shown, constant) = match &live.default {
            Some(ColumnDefault::Sql {
                shown, constant, ..
            }) => (shown.as_str(), constant.as_ref()),
            _ => ("", None),
        };
        if !live.is_filled() || constant == Some(&Literal::Null) {
            return Some(ColumnDifference::NoDefault);
        }
        let declared = match self.default_value(field) {
            Ok(value) => value?,
            Err(error) => return Some(ColumnDifference::UnfitDefault(error)),
        };
        let is_known = self.tables.catalog.zoned_type != Some(&live.stored.base);
        (is_known && defaults::differs(&declared, field, constant?, &live.stored.base))
            .then_some(ColumnDifference::OtherDefault { live: shown })
    }

    /// Any index that starts with the columns serves their lookups. A unique key must have just those, in any order.
    fn has_index(self, live: &Table, names: &[&str], is_unique: bool) -> bool {
        let is = |name: &str, live: &Option<String>| {
            live.as_ref()
                .is_some_and(|live| self.tables.catalog.is_same_name(name, live))
        };
        let serves = |index: &Index| match is_unique {
            true => {
                index.kind != IndexKind::Plain
                    && index.columns.len() == names.len()
                    && names
                        .iter()
                        .all(|name| index.columns.iter().any(|live| is(name, live)))
            }
            false => {
                index.columns.len() >= names.len()
                    && names
                        .iter()
                        .zip(&index.columns)
                        .all(|(name, live)| is(name, live))
            }
        };
        live.indexes
            .iter()
            .any(|index| !index.is_partial && index.method != Method::Search && serves(index))
    }

    fn reference_difference<'a>(
        self,
        declared: &'a Reference,
        live: &'a Table,
    ) -> Option<Difference<'a>> {
        let catalog = self.tables.catalog;
        let same = |name: &str, live: &str| catalog.is_same_name(name, live);
        let pairs_match = |live: &Reference, with_parents: bool| {
            live.columns.len() == declared.columns.len()
                && declared.columns.iter().all(|(name, key)| {
                    let has_key = |parents: &Option<String>| {
                        !with_parents
                            || key
                                .as_ref()
                                .zip(parents.as_ref())
                                .is_none_or(|(key, parents)| same(key, parents))
                    };
                    live.columns
                        .iter()
                        .any(|(own, parents)| same(name, own) && has_key(parents))
                })
        };
        let has_parent = |live: &&Reference| {
            let is_in_schema = match (&declared.parent_schema, &live.parent_schema) {
                (Some(schema), Some(live)) => same(schema, live),
                _ => live.parent_is_visible,
            };
            is_in_schema && same(&declared.parent, &live.parent) && pairs_match(live, true)
        };
        let on_columns = || {
            live.references
                .iter()
                .filter(|live| pairs_match(live, false))
        };
        let Some(found) = on_columns().find(has_parent) else {
            return Some(
                on_columns()
                    .next()
                    .map_or(Difference::NoReference(declared), |live| {
                        Difference::OtherParent { declared, live }
                    }),
            );
        };
        let wanted = declared.on_delete?;
        let refuses = |action| {
            catalog.no_action_is_restrict
                && matches!(action, OnDelete::Restrict | OnDelete::NoAction)
        };
        let acts_so = |live: &Reference| {
            live.on_delete
                .is_none_or(|action| action == wanted || (refuses(wanted) && refuses(action)))
        };
        (!on_columns().filter(has_parent).any(acts_so)).then_some(Difference::OtherAction {
            declared,
            live: found.on_delete,
        })
    }
}

impl fmt::Display for Difference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = |names: Vec<&str>| format!("(`{}`)", names.join("`, `"));
        let own = |reference: &Reference| listed(reference.own_columns().collect());
        let target = |reference: &Reference, shows_schema: bool| {
            let schema = reference.parent_schema.as_ref().filter(|_| shows_schema);
            let schema = schema.map_or(String::new(), |schema| format!("{schema}."));
            let key = listed(reference.parent_columns().collect());
            format!("`{schema}{}` {key}", reference.parent)
        };
        let action = |action: Option<OnDelete>| action.map_or("", OnDelete::sql);
        match self {
            Self::NoTable => f.write_str("the table does not exist"),
            Self::Column(name, difference) => write!(f, "column `{name}` {difference}"),
            Self::NoIndex { columns, is_unique } => write!(
                f,
                "there is no {} on {}",
                if *is_unique { "unique key" } else { "index" },
                listed(columns.clone())
            ),
            Self::NoReference(declared) => write!(
                f,
                "there is no reference from {} to {}",
                own(declared),
                target(declared, true)
            ),
            Self::OtherParent { declared, live } => {
                let found = target(
                    live,
                    declared.parent_schema.is_some() || !live.parent_is_visible,
                );
                write!(
                    f,
                    "the reference from {} is to {found}, not to {}",
                    own(declared),
                    target(declared, true)
                )
            }
            Self::OtherAction { declared, live } => {
                write!(
                    f,
                    "the reference from {} has ON DELETE {}, not {}",
                    own(declared),
                    action(*live),
                    action(declared.on_delete)
                )
            }
        }
    }
}

impl fmt::Display for ColumnDifference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OtherType { live, declared } => {
                return write!(
                    f,
                    "is `{live}`, which does not match its field's `{}`",
                    declared.rust_name()
                );
            }
            Self::OtherDefault { live } => {
                return write!(
                    f,
                    "has the default {live}, which is not its field's `default`"
                );
            }
            Self::UnfitDefault(error) => {
                return write!(f, "cannot have its field's default ({error})");
            }
            Self::Missing => "does not exist",
            Self::Nullable => "can be NULL, but its field is not an `Option`",
            Self::NotNull => "is NOT NULL, but its field is an `Option`",
            Self::NotInKey => "is not in the primary key, but its field is marked `primary_key`",
            Self::InKey => "is in the primary key, but its field is not marked `primary_key`",
            Self::NotUnique => "is not unique, but its field is marked `unique`",
            Self::NotGenerated => "has no default, but its field is marked `generated`",
            Self::NotComputed => {
                "is not filled by the database, but its field is marked `computed`"
            }
            Self::NoDefault => "has no default, but its field is marked `default`",
            Self::Required => {
                "has no field, and is NOT NULL with no default, so inserts would fail"
            }
            Self::KeyWithoutField => "has no field, but is part of the primary key",
        })
    }
}
