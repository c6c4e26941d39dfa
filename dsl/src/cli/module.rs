//! The structs and enums that stand for a database, before they are text.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Outcome;
use super::fields::FieldWriter;
use super::keys::Keys;
use super::names::{self, Case, TypeNames};
use super::survey::Survey;
use crate::dialect::Engine;
use crate::schema::ddl::Tables;
use crate::schema::model::{Column, Element, Holds, IndexKind, OwnType, Table};
use crate::types::Type;

pub(super) struct Module {
    pub(super) items: Vec<Item>,
    /// The type of each field, or of its elements, if that is built in.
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
}

/// A table that gets a struct.
pub(super) struct Struct<'a> {
    pub(super) table: &'a Table,
    pub(super) name: String,
    pub(super) fields: Vec<Field<'a>>,
    /// Positions in `fields`, in their order. It is empty if a column of the key has no field.
    pub(super) primary_key: Vec<usize>,
}

pub(super) struct Field<'a> {
    pub(super) column: &'a Column,
    pub(super) holds: &'a Holds,
    /// Without `r#`.
    pub(super) name: String,
}

/// What each struct needs to know of the others, and of the engine.
pub(super) struct Context<'a> {
    pub(super) engine: &'static Engine,
    pub(super) tables: &'static Tables,
    pub(super) structs: Vec<Struct<'a>>,
    pub(super) type_names: BTreeMap<&'a OwnType, String>,
}

/// A name from the database, safe in a comment and on a terminal.
pub(super) fn shown(name: &str) -> String {
    format!("{name:?}")
}

impl Module {
    pub(super) fn of(survey: &Survey) -> Outcome<Self> {
        let (mut structs, mut notes) = (Vec::new(), Vec::new());
        for table in &survey.tables {
            match Struct::of(table) {
                Ok(found) => structs.push(found),
                Err(reason) => notes.push(format!(
                    "The table or view {} is left out: {reason}.",
                    shown(&table.name)
                )),
            }
        }
        let mut context = Context {
            engine: survey.engine,
            tables: survey.engine.ddl()?.tables,
            structs,
            type_names: BTreeMap::new(),
        };
        context.choose_names();
        let mut warnings = notes.clone();
        let types = context
            .type_names
            .iter()
            .map(|(ty, name)| type_item(ty, name));
        let tables = context
            .structs
            .iter()
            .map(|found| context.table_item(found, &mut warnings));
        let items = types.chain(tables).collect();
        let builtins = context.elements().filter_map(|element| match element {
            Element::Builtin(ty) => Some(*ty),
            Element::Own(_) => None,
        });
        Ok(Self {
            items,
            builtins: builtins.collect(),
            notes,
            warnings,
        })
    }
}

impl Column {
    /// No field can be renamed to nothing.
    fn field_type(&self) -> Option<&Holds> {
        self.holds.as_ref().filter(|_| !self.name.is_empty())
    }
}

impl<'a> Struct<'a> {
    fn of(table: &'a Table) -> Result<Self, &'static str> {
        let kept: Vec<_> = table
            .columns
            .iter()
            .filter_map(|column| Some((column, column.field_type()?)))
            .collect();
        if table.name.is_empty() {
            return Err("its name is empty");
        } else if table.columns.is_empty() {
            return Err("it has no columns that can be read");
        } else if kept.is_empty() {
            return Err("no Rust type maps any of its columns");
        }
        let names = names::fields(
            &kept
                .iter()
                .map(|(column, _)| column.name.as_str())
                .collect::<Vec<_>>(),
        );
        let fields: Vec<_> = kept
            .into_iter()
            .zip(names)
            .map(|((column, holds), name)| Field {
                column,
                holds,
                name,
            })
            .collect();
        let key = table
            .indexes
            .iter()
            .filter(|index| index.kind == IndexKind::Primary)
            .flat_map(|index| &index.columns);
        let key = key.map(|name| {
            fields
                .iter()
                .position(|field| name.as_ref() == Some(&field.column.name))
        });
        let mut primary_key = key.collect::<Option<Vec<_>>>().unwrap_or_default();
        primary_key.sort_unstable();
        Ok(Self {
            table,
            name: String::new(),
            fields,
            primary_key,
        })
    }
}

impl<'a> Context<'a> {
    fn elements(&self) -> impl Iterator<Item = &'a Element> {
        self.structs
            .iter()
            .flat_map(|found| &found.fields)
            .map(|field| &field.holds.element)
    }

    fn choose_names(&mut self) {
        let mut counts = HashMap::<_, usize>::new();
        self.structs
            .iter()
            .for_each(|found| *counts.entry(&found.table.name).or_default() += 1);
        let wishes = self.structs.iter().map(|found| {
            let Table {
                schema,
                name,
                is_visible,
                ..
            } = found.table;
            let needs_schema = !is_visible && counts.get(name) > Some(&1);
            let has_new = (0..found.fields.len())
                .any(|at| FieldWriter::new(self, found, at).is_some_and(|field| field.is_filled()));
            (
                if needs_schema {
                    format!("{} {name}", schema.as_deref().unwrap_or_default())
                } else {
                    name.clone()
                },
                has_new,
            )
        });
        let mut taken = TypeNames::new();
        let names = taken.tables(wishes);
        self.structs
            .iter_mut()
            .zip(names)
            .for_each(|(found, name)| found.name = name);
        let own_types = self.elements().filter_map(|element| match element {
            Element::Own(ty) => Some(ty),
            Element::Builtin(_) => None,
        });
        let own_types: BTreeSet<_> = own_types.collect();
        let names = taken.types(own_types.iter().map(|ty| ty.name.as_str()));
        self.type_names = own_types.into_iter().zip(names).collect();
    }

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
