//! The structs and enums that stand for a database, before they are text.

use std::collections::BTreeSet;

use super::Outcome;
use super::context::{Context, Struct};
use super::fields::FieldWriter;
use super::keys::Keys;
use super::names::{self, Case};
use super::overrides::Overrides;
use super::snippets::{self, Entry};
use super::survey::Survey;
use crate::schema::model::OwnType;
use crate::types::Type;
use crate::types::definition::TypeName;

pub(super) struct Module {
    pub(super) items: Vec<Item>,
    /// The built-in types that the items name.
    pub(super) builtins: Vec<Type>,
    /// The tables that have no struct.
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

pub(super) struct Item {
    pub(super) kind: Kind,
    pub(super) name: String,
    pub(super) doc: Option<String>,
    pub(super) attributes: Vec<Attribute>,
    /// What the database has and the item lacks.
    pub(super) notes: Vec<String>,
    pub(super) members: Vec<Member>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Table,
    Enum,
    Newtype,
    /// The type of a primary key, which wraps this one.
    Id(Type),
}

/// A field or a variant.
pub(super) struct Member {
    pub(super) name: String,
    /// A variant has none.
    pub(super) rust_type: Option<String>,
    pub(super) doc: Option<String>,
    pub(super) attributes: Vec<Attribute>,
}

/// One entry of `#[dsl(..)]`, with its key.
pub(super) enum Attribute {
    Flag(&'static str),
    /// Any text, which is written as a string literal.
    Text(&'static str, String),
    /// A number, a boolean or a path that we made.
    Code(&'static str, String),
    Fields(&'static str, Vec<String>),
    Group(&'static str, Vec<Attribute>),
    /// As the user has written it.
    Given(Entry),
}

/// A name from the database, safe in a comment and on a terminal.
pub(super) fn shown(name: &str) -> String {
    format!("{name:?}")
}

impl Module {
    pub(super) fn of(survey: &Survey, overrides: &Overrides, id_types: bool) -> Outcome<Self> {
        let (context, notes) = Context::of(survey, overrides, id_types)?;
        let mut warnings = notes.clone();
        let fields = context.structs.iter().flat_map(|found| &found.fields);
        let field_types: BTreeSet<_> = fields.map(|field| context.value_type(field)).collect();
        // The user may have replaced a type wherever it stood, or may have named one that the database did not suggest.
        let is_used = |name: &str| {
            field_types
                .iter()
                .any(|used| snippets::mentions(used, name))
        };
        let types = (context.type_names.iter())
            .filter(|(_, name)| is_used(name))
            .map(|(ty, name)| type_item(ty, name));
        let mut items: Vec<_> = types.collect();
        let mut builtins: Vec<_> = TypeName::PLAIN
            .into_iter()
            .filter(|ty| is_used(&ty.rust_name()))
            .collect();
        for (at, found) in context.structs.iter().enumerate() {
            let key = found
                .primary_key
                .first()
                .and_then(|key| found.fields.get(*key));
            if let Some((name, key)) = context.id_names.get(&at).zip(key) {
                builtins.push(key.holds.ty());
                items.push(id_item(name, key.holds.ty(), &found.name));
            }
            items.push(context.table_item(found, &mut warnings));
        }
        Ok(Self {
            items,
            builtins,
            notes,
            warnings,
        })
    }
}

impl Attribute {
    pub(super) fn key(&self) -> &str {
        match self {
            Self::Flag(key)
            | Self::Text(key, _)
            | Self::Code(key, _)
            | Self::Fields(key, _)
            | Self::Group(key, _) => key,
            Self::Given(entry) => &entry.key,
        }
    }
}

impl Context<'_> {
    fn table_item(&self, found: &Struct<'_>, warnings: &mut Vec<String>) -> Item {
        let table = found.table;
        let (rust_names, sql_names): (Vec<_>, Vec<_>) = found
            .fields
            .iter()
            .map(|field| (field.name.clone(), field.column.name.as_str()))
            .unzip();
        let case = Case::best(&rust_names, &sql_names);
        let keys = Keys::of(self, found);
        let attributes = [
            (names::snake_case(&found.name) != table.name)
                .then(|| Attribute::Text("table", table.name.clone())),
            (table.schema.clone().filter(|_| !table.is_visible))
                .map(|schema| Attribute::Text("schema", schema)),
            case.map(|case| Attribute::Text("rename_all", case.name().to_owned())),
            found
                .fields
                .iter()
                .any(|field| field.column.is_hidden)
                .then_some(Attribute::Flag("explicit_columns")),
        ];
        let left_out = table
            .columns
            .iter()
            .filter(|column| column.field_type().is_none())
            .map(|column| {
                let reason = match column.sql_type.as_str() {
                    _ if column.name.is_empty() => "its name is empty".to_owned(),
                    "" => "it has no declared type".to_owned(),
                    sql_type => format!("no Rust type maps {}", shown(sql_type)),
                };
                format!("The column {} is left out: {reason}.", shown(&column.name))
            });
        let losses: Vec<_> = left_out.chain(keys.losses.iter().cloned()).collect();
        warnings.extend(
            losses
                .iter()
                .map(|loss| format!("In {}: {loss}", shown(&table.name))),
        );
        let fields = (0..found.fields.len()).filter_map(|at| FieldWriter::new(self, found, at));
        Item {
            kind: Kind::Table,
            name: found.name.clone(),
            doc: table.comment.clone(),
            attributes: attributes
                .into_iter()
                .flatten()
                .chain(keys.of_table())
                .collect(),
            notes: [losses, keys.remarks.clone()].concat(),
            members: fields.map(|field| field.member(case, &keys)).collect(),
        }
    }
}

fn id_item(name: &str, ty: Type, owner: &str) -> Item {
    Item {
        kind: Kind::Id(ty),
        name: name.to_owned(),
        doc: Some(format!("The primary key of `{owner}`.")),
        attributes: Vec::new(),
        notes: Vec::new(),
        members: Vec::new(),
    }
}

fn type_item(ty: &OwnType, name: &str) -> Item {
    let labels: Vec<_> = ty.labels.iter().map(String::as_str).collect();
    let variants = names::variants(&labels);
    let case = Case::best(&variants, &labels);
    let variant = |(name, label): (String, &str)| Member {
        attributes: rename(case, &name, label).into_iter().collect(),
        name,
        rust_type: None,
        doc: None,
    };
    let attributes = [
        ty.postgres_type
            .clone()
            .map(|name| Attribute::Text("postgres_type", name)),
        case.map(|case| Attribute::Text("rename_all", case.name().to_owned())),
    ];
    Item {
        kind: if labels.is_empty() {
            Kind::Newtype
        } else {
            Kind::Enum
        },
        name: name.to_owned(),
        doc: ty.comment.clone(),
        attributes: attributes.into_iter().flatten().collect(),
        notes: Vec::new(),
        members: variants.into_iter().zip(labels).map(variant).collect(),
    }
}

pub(super) fn rename(case: Option<Case>, rust_name: &str, sql_name: &str) -> Option<Attribute> {
    (Case::apply(case, rust_name) != sql_name)
        .then(|| Attribute::Text("rename", sql_name.to_owned()))
}
