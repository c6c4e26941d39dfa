//! Decides which structs and fields there are, with their names and types.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::Outcome;
use super::fields::FieldWriter;
use super::module::shown;
use super::names::{self, TypeNames};
use super::overrides::{ColumnOverride, Overrides};
use super::snippets::Entry;
use super::survey::Survey;
use crate::dialect::Engine;
use crate::schema::ddl::Tables;
use crate::schema::model::{Column, Element, Holds, IndexKind, OwnType, Table};
use crate::types::definition::TypeName;

/// What each struct needs to know of the others, and of the engine.
pub(super) struct Context<'a> {
    pub(super) engine: &'static Engine,
    pub(super) tables: &'static Tables,
    pub(super) structs: Vec<Struct<'a>>,
    pub(super) type_names: BTreeMap<&'a OwnType, String>,
    /// The type of a struct's key, by the position of that struct.
    pub(super) id_names: BTreeMap<usize, String>,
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
    /// What its column holds, unless the user has named another built-in type.
    pub(super) holds: Holds,
    pub(super) named: Named<'a>,
    /// Without `r#`.
    pub(super) name: String,
    given: Option<&'a ColumnOverride>,
}

/// How the code names a field's type.
#[derive(Clone, Copy)]
pub(super) enum Named<'a> {
    /// By what it holds.
    Plainly,
    /// As the key of the struct at this position.
    Id(usize),
    /// As the user has written it. We know nothing of that type.
    Given(&'a str),
}

impl Column {
    /// No field can be renamed to nothing.
    pub(super) fn field_type(&self) -> Option<&Holds> {
        self.holds.as_ref().filter(|_| !self.name.is_empty())
    }
}

impl<'a> Field<'a> {
    /// It has no name yet, unless the user has given it one.
    fn of(column: &'a Column, given: Option<&'a ColumnOverride>) -> Option<Self> {
        let (mut holds, mut named) = (column.field_type()?.clone(), Named::Plainly);
        if let Some(code) = given.and_then(|given| given.rust_type.as_deref()) {
            match TypeName::PLAIN
                .into_iter()
                .find(|ty| ty.rust_name() == code)
            {
                Some(ty) => holds = Holds::one(Element::Builtin(ty)),
                None => named = Named::Given(code),
            }
        }
        let name = given.and_then(|given| Some(given.name.as_ref()?.value.clone()));
        Some(Self {
            column,
            holds,
            named,
            name: name.unwrap_or_default(),
            given,
        })
    }

    pub(super) fn has_given_type(&self) -> bool {
        self.given.is_some_and(|given| given.rust_type.is_some())
    }

    pub(super) fn given_attributes(&self) -> &'a [Entry] {
        self.given.map_or(&[], |given| &given.attributes)
    }
}

impl<'a> Struct<'a> {
    /// The error says why the table gets none.
    fn of(table: &'a Table, overrides: &'a Overrides) -> Result<Self, &'static str> {
        let fields: Vec<_> = (table.columns.iter())
            .filter_map(|column| Field::of(column, overrides.column(table, column)))
            .collect();
        if table.name.is_empty() {
            return Err("its name is empty");
        } else if table.columns.is_empty() {
            return Err("it has no columns that can be read");
        } else if fields.is_empty() {
            return Err("no Rust type maps any of its columns");
        }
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

    fn name_fields(&mut self) -> Outcome {
        let mut taken = HashSet::new();
        for name in self
            .fields
            .iter()
            .filter_map(|field| field.given?.name.as_ref())
        {
            if !taken.insert(name.value.clone()) {
                return Err(name.refused(format!("another field is called `{}`", name.value)));
            }
        }
        let unnamed: Vec<_> = self
            .fields
            .iter_mut()
            .filter(|field| field.name.is_empty())
            .collect();
        let columns: Vec<_> = unnamed
            .iter()
            .map(|field| field.column.name.as_str())
            .collect();
        for (field, name) in unnamed.into_iter().zip(names::fields(&columns, taken)) {
            field.name = name;
        }
        Ok(())
    }
}

impl<'a> Context<'a> {
    /// With it, a note for each table that gets no struct.
    pub(super) fn of(
        survey: &'a Survey,
        overrides: &'a Overrides,
        id_types: bool,
    ) -> Outcome<(Self, Vec<String>)> {
        let (mut structs, mut notes) = (Vec::new(), Vec::new());
        for table in &survey.tables {
            match Struct::of(table, overrides) {
                Ok(found) => structs.push(found),
                Err(reason) => notes.push(format!(
                    "The table or view {} is left out: {reason}.",
                    shown(&table.name)
                )),
            }
        }
        structs.iter_mut().try_for_each(Struct::name_fields)?;
        let mut context = Self {
            engine: survey.engine,
            tables: survey.engine.ddl()?.tables,
            structs,
            type_names: BTreeMap::new(),
            id_names: BTreeMap::new(),
        };
        let id_owners = context.carry_types(id_types);
        let mut taken = TypeNames::new();
        context.name_structs(overrides, &mut taken)?;
        context.name_types(id_owners, &mut taken);
        Ok((context, notes))
    }

    /// A field's type, apart from its `Option`.
    pub(super) fn value_type(&self, field: &Field<'_>) -> String {
        let element = match (field.named, &field.holds.element) {
            (Named::Given(code), _) => return code.to_owned(),
            (Named::Id(owner), _) => self.id_names.get(&owner).cloned(),
            (Named::Plainly, Element::Builtin(ty)) => Some(ty.rust_name()),
            (Named::Plainly, Element::Own(ty)) => self.type_names.get(ty).cloned(),
        };
        match (element.unwrap_or_default(), field.holds.is_array) {
            (element, true) => format!("Vec<{element}>"),
            (element, false) => element,
        }
    }

    /// The user's names go first.
    fn name_structs(&mut self, overrides: &Overrides, taken: &mut TypeNames) -> Outcome {
        let mut counts = HashMap::<_, usize>::new();
        self.structs
            .iter()
            .for_each(|found| *counts.entry(&found.table.name).or_default() += 1);
        let mut wishes = Vec::new();
        for found in &self.structs {
            let Table {
                schema,
                name,
                is_visible,
                ..
            } = found.table;
            let has_new = (0..found.fields.len())
                .any(|at| FieldWriter::new(self, found, at).is_some_and(|field| field.is_filled()));
            match overrides.struct_name(found.table) {
                Some(given) if taken.claim(&given.value, has_new) => {}
                Some(given) => return Err(given.refused(format!(
                    "the name `{}` clashes with one of another struct, of an import or of a prelude; choose another",
                    given.value
                ))),
                None if !is_visible && counts.get(name) > Some(&1) => {
                    wishes.push((format!("{} {name}", schema.as_deref().unwrap_or_default()), has_new));
                }
                None => wishes.push((name.clone(), has_new)),
            }
        }
        let mut granted = taken.tables(wishes.into_iter()).into_iter();
        for found in &mut self.structs {
            let given = overrides
                .struct_name(found.table)
                .map(|given| given.value.clone());
            found.name = given.or_else(|| granted.next()).unwrap_or_default();
        }
        Ok(())
    }

    fn name_types(&mut self, id_owners: BTreeSet<usize>, taken: &mut TypeNames) {
        let fields = self.structs.iter().flat_map(|found| &found.fields);
        let own_types: BTreeSet<_> = fields.filter_map(|field| field.column.own_type()).collect();
        let names = taken.types(own_types.iter().map(|ty| ty.name.as_str()));
        self.type_names = own_types.into_iter().zip(names).collect();
        let owners = id_owners.iter().filter_map(|at| self.structs.get(*at));
        let names = taken.ids(owners.map(|found| found.name.as_str()));
        self.id_names = id_owners.into_iter().zip(names).collect();
    }
}
