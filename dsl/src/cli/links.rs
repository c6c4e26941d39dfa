//! Matches a foreign key, or an index, with the fields of the structs.

use super::context::{Context, Struct};
use crate::schema::model::{Index, IndexKind, Method, Reference};

/// A foreign key whose columns all have fields. Each field is given by its position in its struct.
pub(super) struct Link {
    /// In the order of `key`.
    pub(super) columns: Vec<usize>,
    /// The position of the parent among the structs.
    pub(super) parent: usize,
    /// The parent's primary key, or one of its unique keys.
    pub(super) key: Vec<usize>,
}

impl Context<'_> {
    fn position(&self, owner: &Struct<'_>, column: &str) -> Option<usize> {
        let is_same_name = |name| self.tables.catalog.is_same_name(column, name);
        owner
            .fields
            .iter()
            .position(|field| is_same_name(&field.column.name))
    }

    /// The fields of an index, if an attribute can declare it.
    pub(super) fn indexed_fields(&self, owner: &Struct<'_>, index: &Index) -> Option<Vec<usize>> {
        let columns = index
            .columns
            .iter()
            .map(|name| self.position(owner, name.as_deref()?));
        columns.collect::<Option<Vec<_>>>().filter(|columns| {
            index.method == Method::BTree && !index.is_partial && !repeats(columns)
        })
    }

    /// The error says why no attribute can declare the reference.
    pub(super) fn link(&self, child: &Struct<'_>, live: &Reference) -> Result<Link, &'static str> {
        /// The longest tuple that is a key.
        const MOST_COLUMNS: usize = 16;
        let is_same_name = |a: &str, b: &str| self.tables.catalog.is_same_name(a, b);
        // Only SQLite, which has no schemas, ignores the case of a table's name.
        let is_parent = |(_, found): &(usize, &Struct<'_>)| match &live.parent_schema {
            Some(_) => {
                (&live.parent_schema, &live.parent) == (&found.table.schema, &found.table.name)
            }
            None => is_same_name(&live.parent, &found.table.name),
        };
        let (at, parent) = (self.structs.iter().enumerate())
            .find(is_parent)
            .ok_or("that table has no struct here")?;
        let own_name = |key: &usize| {
            let key = &parent.fields.get(*key)?.column.name;
            let is_key =
                |name: &Option<String>| name.as_ref().is_some_and(|name| is_same_name(name, key));
            live.columns
                .iter()
                .find(|(_, parents)| is_key(parents))
                .map(|(own, _)| own)
        };
        let unique = (parent.table.indexes.iter())
            .filter(|index| index.kind == IndexKind::Unique)
            .filter_map(|index| self.indexed_fields(parent, index));
        let (names, key) = ([parent.primary_key.clone()].into_iter().chain(unique))
            .filter(|key| key.len() == live.columns.len())
            .find_map(|key| Some((key.iter().map(own_name).collect::<Option<Vec<_>>>()?, key)))
            .ok_or("it is not to a key that the struct of that table declares")?;
        let columns = (names.into_iter().map(|name| self.position(child, name)))
            .collect::<Option<Vec<_>>>()
            .ok_or("one of its columns has no field")?;
        if repeats(&columns) || columns.len() > MOST_COLUMNS {
            return Err("it repeats a column, or has more than 16");
        }
        Ok(Link {
            columns,
            parent: at,
            key,
        })
    }
}

fn repeats(columns: &[usize]) -> bool {
    (columns.iter().enumerate())
        .any(|(at, column)| columns.iter().take(at).any(|other| other == column))
}
