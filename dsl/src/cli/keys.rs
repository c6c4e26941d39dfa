//! A table's indexes and references, as far as attributes can say them.

use super::context::{Context, Struct};
use super::links::Link;
use super::module::{Attribute, shown};
use super::names::escaped;
use crate::schema::constraint::OnDelete;
use crate::schema::keys::Keys as KeysDdl;
use crate::schema::model::{self, Column, IndexKind};

/// Columns are given by their position among the struct's fields.
pub(super) struct Keys<'a> {
    child: &'a Struct<'a>,
    /// The columns of each, and whether it is unique.
    indexes: Vec<(Vec<usize>, bool)>,
    references: Vec<Reference<'a>>,
    /// What is left out, and deserves a warning.
    pub(super) losses: Vec<String>,
    /// What is left out, but changes nothing in the structs' use.
    pub(super) remarks: Vec<String>,
}

struct Reference<'a> {
    /// In the order of the parent's key.
    columns: Vec<usize>,
    parent: &'a Struct<'a>,
    /// Among the parent's fields.
    key: Vec<usize>,
    on_delete: Option<&'static str>,
}

impl<'a> Keys<'a> {
    pub(super) fn of(context: &'a Context<'a>, child: &'a Struct<'a>) -> Self {
        let mut keys = Self {
            child,
            indexes: Vec::new(),
            references: Vec::new(),
            losses: Vec::new(),
            remarks: Vec::new(),
        };
        for live in &child.table.references {
            let columns: Vec<_> = live.columns.iter().map(|(own, _)| shown(own)).collect();
            let title = format!(
                "The reference from {} to {}",
                columns.join(", "),
                shown(&live.parent)
            );
            match keys.reference(context, live, &title) {
                Ok(reference) => keys.references.push(reference),
                Err(reason) => keys.losses.push(format!("{title} is left out: {reason}.")),
            }
        }
        keys.references.sort_by_key(|reference| {
            (
                reference.columns.clone(),
                &reference.parent.name,
                reference.key != reference.parent.primary_key,
                reference.key.clone(),
                reference.on_delete,
            )
        });
        keys.references
            .dedup_by_key(|reference| (reference.columns.clone(), &reference.parent.name));
        keys.add_indexes(context);
        keys.losses.sort();
        keys.remarks.sort();
        keys
    }

    fn add_indexes(&mut self, context: &Context<'_>) {
        for index in &self.child.table.indexes {
            // MariaDB indexes each reference by itself.
            let is_implied = |columns: &Vec<usize>| {
                matches!(context.tables.keys, KeysDdl::MySql(_))
                    && self
                        .references
                        .iter()
                        .any(|reference| reference.columns == *columns)
            };
            match context.indexed_fields(self.child, index) {
                _ if index.kind == IndexKind::Primary && self.child.primary_key.is_empty() => {
                    self.losses.push(
                        "The primary key is left out: one of its columns has no field.".to_owned(),
                    );
                }
                _ if index.kind == IndexKind::Primary => {}
                Some(columns) if index.kind == IndexKind::Plain && is_implied(&columns) => {}
                Some(columns) => self
                    .indexes
                    .push((columns, index.kind == IndexKind::Unique)),
                None => self.remarks.push(format!(
                    "The index {} is left out: it is no plain index on fields.",
                    shown(&index.name)
                )),
            }
        }
        self.indexes
            .sort_by_key(|(columns, is_unique)| (!is_unique, columns.clone()));
        self.indexes.dedup();
    }

    fn reference(
        &mut self,
        context: &'a Context<'a>,
        live: &model::Reference,
        title: &str,
    ) -> Result<Reference<'a>, &'static str> {
        let Link {
            columns,
            parent,
            key,
        } = context.link(self.child, live)?;
        let parent = context
            .structs
            .get(parent)
            .ok_or("that table has no struct here")?;
        let types = |owner: &Struct<'_>, fields: &[usize]| -> Vec<_> {
            let fields = fields.iter().filter_map(|at| owner.fields.get(*at));
            fields.map(|field| context.value_type(field)).collect()
        };
        if types(self.child, &columns) != types(parent, &key) {
            return Err("its Rust types differ from those of the key");
        }
        let is_optional = columns
            .iter()
            .filter_map(|at| self.child.fields.get(*at))
            .all(|field| !field.column.not_null);
        let on_delete = match live.on_delete.unwrap_or(OnDelete::NoAction) {
            OnDelete::NoAction => None,
            OnDelete::Restrict => {
                (!context.tables.catalog.no_action_is_restrict).then_some("restrict")
            }
            OnDelete::Cascade => Some("cascade"),
            OnDelete::SetNull if is_optional => Some("set_null"),
            action => {
                self.remarks.push(format!(
                    "{title} has ON DELETE {}, which `on_delete` cannot say here.",
                    action.sql()
                ));
                None
            }
        };
        Ok(Reference {
            columns,
            parent,
            key,
            on_delete,
        })
    }

    /// A field's own attribute holds one reference. Any further one goes on the struct.
    fn reference_of(&self, at: usize) -> Option<&Reference<'a>> {
        self.references
            .iter()
            .find(|reference| reference.columns == [at])
    }

    fn is_on_field(&self, reference: &Reference<'a>) -> bool {
        matches!(reference.columns[..], [at] if self.reference_of(at).is_some_and(|first| std::ptr::eq(first, reference)))
    }

    pub(super) fn of_field(&self, at: usize) -> Vec<Attribute> {
        let indexes = self.indexes.iter().filter(|(columns, _)| *columns == [at]);
        let mut attributes: Vec<_> = indexes
            .map(|(_, is_unique)| Attribute::Flag(index_word(*is_unique)))
            .collect();
        if let Some(reference) = self.reference_of(at) {
            attributes.push(Attribute::Code("references", reference.parent.name.clone()));
            attributes.extend(reference.details());
        }
        attributes
    }

    pub(super) fn of_table(&self) -> Vec<Attribute> {
        let names = |columns: &[usize]| field_names(self.child, columns);
        let indexes = self.indexes.iter().filter(|(columns, _)| columns.len() > 1);
        let indexes = indexes
            .map(|(columns, is_unique)| Attribute::Fields(index_word(*is_unique), names(columns)));
        let references = self
            .references
            .iter()
            .filter(|reference| !self.is_on_field(reference))
            .map(|reference| {
                let parts = [
                    Attribute::Code("table", reference.parent.name.clone()),
                    Attribute::Code("by", field_list(self.child, &reference.columns)),
                ];
                Attribute::Group(
                    "references",
                    parts.into_iter().chain(reference.details()).collect(),
                )
            });
        indexes.chain(references).collect()
    }

    /// Whether a column is part of any key, index or reference that the struct declares.
    pub(super) fn is_indexed(&self, at: usize) -> bool {
        let indexes = self.indexes.iter().map(|(columns, _)| columns);
        let references = self.references.iter().map(|reference| &reference.columns);
        indexes
            .chain(references)
            .chain([&self.child.primary_key])
            .any(|columns| columns.contains(&at))
    }

    /// The columns that one refers to.
    pub(super) fn parents_of(&self, at: usize) -> impl Iterator<Item = &'a Column> {
        self.references.iter().filter_map(
            move |Reference {
                      columns,
                      parent,
                      key,
                      ..
                  }| {
                let part = columns.iter().position(|column| *column == at)?;
                Some(parent.fields.get(*key.get(part)?)?.column)
            },
        )
    }
}

impl Reference<'_> {
    /// Its `to` and its `on_delete`, where it needs them.
    fn details(&self) -> impl Iterator<Item = Attribute> {
        let to = (self.key != self.parent.primary_key)
            .then(|| Attribute::Code("to", field_list(self.parent, &self.key)));
        let action = self
            .on_delete
            .map(|action| Attribute::Text("on_delete", action.to_owned()));
        to.into_iter().chain(action)
    }
}

fn field_names(owner: &Struct<'_>, fields: &[usize]) -> Vec<String> {
    fields
        .iter()
        .filter_map(|at| Some(escaped(&owner.fields.get(*at)?.name)))
        .collect()
}

/// `a` or `(a, b)`.
fn field_list(owner: &Struct<'_>, fields: &[usize]) -> String {
    match &field_names(owner, fields)[..] {
        [only] => only.clone(),
        all => format!("({})", all.join(", ")),
    }
}

fn index_word(is_unique: bool) -> &'static str {
    if is_unique { "unique" } else { "index" }
}
