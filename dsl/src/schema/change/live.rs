//! A table as the database has it just before a step, and which of its parts a declared constraint means.

use super::clauses::essence;
use crate::error::Result;
use crate::schema::catalog::{Answers, Depth, Wanted};
use crate::schema::ddl::Ddl;
use crate::schema::model::{Check, Index, IndexKind, Method, Reference, Table, TableKind};

use super::step::TableName;

#[derive(Debug, Clone, Default)]
pub(crate) struct Live {
    pub(crate) table: Table,
    /// Its CREATE TABLE, on the engines that can change a column only by stating all of it again.
    pub(crate) definition: String,
    pub(crate) dependents: Vec<Dependent>,
}

/// Something whose SQL may name the table or its columns.
#[derive(Debug, Clone)]
pub(crate) struct Dependent {
    pub(crate) kind: DependentKind,
    pub(crate) name: String,
    pub(crate) sql: String,
    /// It belongs to the table, and is dropped with it.
    pub(crate) is_own: bool,
    /// The engine rewrites it when the table or a column is renamed.
    pub(crate) follows_renames: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum DependentKind {
    Index,
    Trigger,
    View,
    /// Another table's foreign key.
    Reference,
    /// One that names no columns, and so follows the primary key.
    KeyReference,
}

impl DependentKind {
    const ALL: [Self; 5] = [
        Self::Index,
        Self::Trigger,
        Self::View,
        Self::Reference,
        Self::KeyReference,
    ];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Index => "index",
            Self::Trigger => "trigger",
            Self::View => "view",
            Self::Reference => "table",
            Self::KeyReference => "child table",
        }
    }
}

/// A dependent's kind as [`DependentKind::word`] says it, and its other fields in their order.
type DependentRow = (String, String, String, bool, bool);

impl Live {
    /// `None` if there is no such table.
    pub(crate) fn read(
        answers: &mut Answers,
        ddl: Ddl<'_>,
        name: &TableName,
    ) -> Result<Option<Self>> {
        let values = [name.schema(), Some(name.name())];
        let table = (ddl.tables.catalog.read)(
            answers,
            Wanted::Table(name.schema(), name.name()),
            Depth::Everything,
        )?
        .pop();
        let Some(table) = table.filter(|table| table.kind == TableKind::Table) else {
            return Ok(None);
        };
        let (engine, mut dependents) = (ddl.tables.changes, Vec::new());
        for query in engine.dependents {
            for (kind, name, sql, is_own, follows_renames) in
                answers.rows::<DependentRow>(*query, &values)?
            {
                let kind = DependentKind::ALL
                    .into_iter()
                    .find(|known| known.word() == kind);
                dependents.extend(kind.map(|kind| Dependent {
                    kind,
                    name,
                    sql,
                    is_own,
                    follows_renames,
                }));
            }
        }
        let definition = (engine.definition)(answers, ddl, name)?;
        Ok(Some(Self {
            table,
            definition,
            dependents,
        }))
    }

    /// What the table would be if it had just been created.
    pub(crate) fn imagined(ddl: Ddl<'_>, mut table: Table) -> Result<Self> {
        let creation = ddl.changeable_creation(&table, None)?;
        let indexes = table
            .indexes
            .iter()
            .filter(|index| index.kind != IndexKind::Primary);
        let dependent = |index: &Index| Dependent {
            kind: DependentKind::Index,
            name: index.name.clone(),
            sql: ddl.create_index(&table, index),
            is_own: true,
            follows_renames: true,
        };
        let dependents = indexes.map(dependent).collect();
        for key in table
            .indexes
            .iter_mut()
            .filter(|index| index.name.is_empty())
        {
            key.name = format!("{}_pkey", table.name);
        }
        Ok(Self {
            table,
            definition: creation.table,
            dependents,
        })
    }
}

/// Each finds the live constraint with the declared name. In an adopted table, another tool has chosen the names, so each then
/// looks for one that does the same.
impl Ddl<'_> {
    fn are_same_names<'n>(
        self,
        declared: impl Iterator<Item = &'n str>,
        live: impl Iterator<Item = &'n str>,
    ) -> bool {
        let (declared, live): (Vec<_>, Vec<_>) = (declared.collect(), live.collect());
        declared.len() == live.len()
            && declared
                .iter()
                .zip(live)
                .all(|(declared, live)| self.tables.catalog.is_same_name(declared, live))
    }

    pub(crate) fn live_index<'t>(self, live: &'t Table, declared: &Index) -> Option<&'t Index> {
        let is_alike = |index: &&Index| {
            let is_plain = !index.is_partial
                && index.method == Method::BTree
                && index.columns.len() == declared.columns.len();
            is_plain
                && index.kind == declared.kind
                && self.are_same_names(declared.names(), index.names())
        };
        live.indexes
            .iter()
            .filter(is_alike)
            .min_by_key(|index| index.name != declared.name)
    }

    pub(crate) fn live_reference<'t>(
        self,
        live: &'t Table,
        declared: &Reference,
    ) -> Option<&'t Reference> {
        let is_alike = |reference: &&Reference| {
            self.tables
                .catalog
                .is_same_name(&declared.parent, &reference.parent)
                && self.are_same_names(declared.own_columns(), reference.own_columns())
        };
        live.references
            .iter()
            .filter(is_alike)
            .min_by_key(|reference| reference.name != declared.name)
    }

    pub(crate) fn live_check<'t>(self, live: &'t Table, declared: &Check) -> Option<&'t Check> {
        let wanted = essence(&declared.condition, self.dialect);
        let is_alike = |check: &&Check| {
            check.name == declared.name || essence(&check.condition, self.dialect) == wanted
        };
        live.checks
            .iter()
            .filter(is_alike)
            .min_by_key(|check| check.name != declared.name)
    }
}
