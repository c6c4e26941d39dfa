//! What must hold before a step runs: its rows fit the new table, and nothing that the structs do not know would break.

use std::collections::BTreeSet;

use super::clauses::mentions;
use super::column::ColumnSpec;
use super::conversion::is_wider;
use super::live::{Dependent, DependentKind};
use super::plan::{Action, Change};
use super::step::Step;
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::schema::constraint::range;
use crate::schema::model::{Column, Fill, Index, IndexKind, Reference};
use crate::types::Type;
use crate::words::tokens;

impl Change<'_> {
    /// The tests that every engine needs. An engine's own statements test whether a value would be rounded.
    pub(super) fn tests(&self) -> Vec<Action> {
        let mut tests = Vec::new();
        match self.step {
            Step::AddColumn {
                column, fill: None, ..
            } if !column.may_be_left_out() => {
                tests.push(self.test(
                    "1 = 1",
                    format!(
                        "would have no value in `{}`; give the step a `fill`",
                        column.name
                    ),
                ));
            }
            Step::AddColumn {
                column,
                fill,
                is_key: true,
                ..
            } if fill.is_some() || column.default.is_some() => {
                let has_several = format!("(SELECT COUNT(*) FROM {}) > 1", self.path());
                tests.push(self.test(
                    &has_several,
                    format!("would repeat a value of the key ({})", column.name),
                ));
            }
            Step::SetPrimaryKey { .. } | Step::Add { .. } => {
                let keys = self
                    .added_indexes()
                    .filter(|index| index.kind != IndexKind::Plain);
                tests.extend(keys.map(|key| self.test_repeats(key)));
                // SQLite would give such a row a number.
                let primary = self
                    .added_indexes()
                    .filter(|index| index.kind == IndexKind::Primary)
                    .flat_map(Index::names);
                let optional = primary.filter(|name| {
                    self.after
                        .column(name)
                        .is_some_and(|column| !column.not_null)
                });
                tests.extend(optional.map(|name| {
                    self.test(
                        &(self.ddl.quoted(name) + " IS NULL"),
                        format!("would have NULL in the key's column `{name}`"),
                    )
                }));
                tests.extend(
                    self.added_references()
                        .map(|reference| self.test_parents(reference)),
                );
                let checks = self.added_checks().map(|check| &check.condition);
                tests.extend(checks.map(|check| {
                    self.test(
                        &format!("NOT ({check})"),
                        format!("would fail the check ({check})"),
                    )
                }));
            }
            _ => {}
        }
        for (old, new) in &self.altered {
            match self.moves(old, new).map(|moves| moves.removed) {
                Some(removed) if removed.is_empty() => {}
                Some(removed) => tests.push(self.test(
                    &self.holds_any(old, &removed),
                    format!(
                        "would keep a removed label in `{}`; give the step a `relabel`",
                        old.name
                    ),
                )),
                None => self.test_values(old, new, &mut tests),
            }
        }
        tests
    }

    fn test_repeats(&self, key: &Index) -> Action {
        let present: Vec<_> = key
            .names()
            .map(|name| self.ddl.quoted(name) + " IS NOT NULL")
            .collect();
        let (count, path, columns) = (self.engine.count, self.path(), self.ddl.list(key.names()));
        let groups = format!(
            "SELECT COUNT(*) AS n FROM {path} WHERE {} GROUP BY {columns} HAVING COUNT(*) > 1",
            present.join(" AND ")
        );
        let problem = format!(
            "would repeat a value of the key ({})",
            key.names().collect::<Vec<_>>().join(", ")
        );
        self.count(
            format!("SELECT CAST(COALESCE(SUM(n), 0) AS {count}) FROM ({groups}) repeats"),
            problem,
        )
    }

    fn test_parents(&self, reference: &Reference) -> Action {
        let quoted = |name| self.ddl.quoted(name);
        let present: String = reference
            .own_columns()
            .map(|own| format!("child.{} IS NOT NULL AND ", quoted(own)))
            .collect();
        let pairs = reference.own_columns().zip(reference.parent_columns());
        let equal: Vec<_> = pairs
            .map(|(own, key)| format!("parent.{} = child.{}", quoted(key), quoted(own)))
            .collect();
        let parent = self
            .ddl
            .path(reference.parent_schema.as_deref(), &reference.parent);
        let query = format!(
            "SELECT COUNT(*) FROM {} child WHERE {present}NOT EXISTS (SELECT 1 FROM {parent} parent WHERE {})",
            self.path(),
            equal.join(" AND ")
        );
        self.count(
            query,
            format!(
                "would refer by ({}) to no row of `{}`",
                reference.own_columns().collect::<Vec<_>>().join(", "),
                reference.parent
            ),
        )
    }

    fn test_values(&self, old: &ColumnSpec, new: &ColumnSpec, tests: &mut Vec<Action>) {
        let (engine, name, (from, to)) = (
            self.engine,
            self.ddl.quoted(&old.name),
            (old.ty.element, new.ty.element),
        );
        let unfit = |condition: &str, problem: &str| {
            self.test(
                condition,
                format!("would not fit `{}`: {problem}", old.name),
            )
        };
        if old.ty.is_optional
            && !new.ty.is_optional
            && matches!(self.step, Step::AlterColumn { fill: None, .. })
        {
            tests.push(unfit(
                &format!("{name} IS NULL"),
                "it is NULL; give the step a `fill`",
            ));
        }
        let mut test = |condition: String, problem: &str| {
            tests.push(unfit(
                &format!("{name} IS NOT NULL AND {condition}"),
                problem,
            ))
        };
        if new.ty.is_array {
            return;
        }
        let (text, mut number) = ((engine.exact_text)(&name), name.clone());
        if from == Type::Text && to.is_integer() {
            test(
                format!("NOT ({})", (engine.is_integer)(&text)),
                "it is no whole number",
            );
            number = format!("CAST({text} AS {})", engine.wide_number);
        }
        let limits = match to {
            _ if from == to || from == Type::Bool || is_wider(from, to) => None,
            Type::Bool => Some(("0".to_owned(), "1".to_owned())),
            Type::F32 if from == Type::F64 => Some((
                format!("{:e}", f64::from(f32::MIN)),
                format!("{:e}", f64::from(f32::MAX)),
            )),
            Type::Decimal if from == Type::F64 => Some(("-7.9e28".to_owned(), "7.9e28".to_owned())),
            _ => range(to).map(|(least, most)| (least.to_string(), most.to_string())),
        };
        if let Some((least, most)) = limits {
            test(
                format!("{number} NOT BETWEEN {least} AND {most}"),
                &format!("it is out of the range of `{}`", to.rust_name()),
            );
        }
        if from == Type::Text && to == Type::Uuid {
            test(
                format!("NOT ({})", (engine.is_uuid)(&text)),
                "it is no UUID in lower case, with hyphens",
            );
        }
        if let Some(most) = new
            .max_length
            .filter(|most| old.max_length.is_none_or(|before| *most < before))
        {
            test(
                format!("{}({text}) > {most}", engine.length),
                &format!("it has more than {most} characters"),
            );
        }
        let stored = |column: &ColumnSpec| {
            column
                .stored_labels()
                .into_iter()
                .map(|(_, value)| value)
                .collect::<Vec<_>>()
        };
        let had_others = old.other && !(new.other && self.takes_only_labels(old));
        if self.takes_only_labels(new) && (stored(old) != stored(new) || had_others) {
            let as_new = ColumnSpec {
                ty: new.ty,
                ..old.clone()
            };
            let condition = match from == Type::Bool || (from == Type::Text && to != Type::Text) {
                true => format!(
                    "CAST({name} AS {}) NOT IN ({})",
                    engine.count,
                    stored(new)
                        .iter()
                        .map(|value| value.to_text())
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
                false => format!("NOT ({})", self.is_among(&as_new, &stored(new))),
            };
            test(condition, "it is none of the enum's labels");
        }
    }

    /// An `other` variant holds any text, but a column of the engine's own enum type still does not.
    fn takes_only_labels(&self, column: &ColumnSpec) -> bool {
        let is_enum_type = match self.ddl.tables.type_is_missing {
            Some(_) => column.native_enum().is_some(),
            None => self
                .live_column(&column.name)
                .is_ok_and(|live| live.own_type().is_some()),
        };
        !column.labels.is_empty() && (!column.other || is_enum_type)
    }

    pub(super) fn refuse_to_break_dependents(&self) -> Result<()> {
        let (dialect, live) = (self.ddl.dialect, &self.live.table);
        let names_table = |dependent: &Dependent| mentions(&dependent.sql, &live.name, dialect);
        let names = |dependent: &Dependent, column: &str| {
            mentions(&dependent.sql, column, dialect)
                && (dependent.is_own || names_table(dependent))
        };
        // An index or a check of one column goes with that column.
        let has_others = |sql: &str, column: &str| {
            live.columns.iter().any(|other| {
                !other.name.eq_ignore_ascii_case(column) && mentions(sql, &other.name, dialect)
            })
        };
        let would_break = |dependent: &&Dependent| match self.step {
            Step::DropTable { .. } => !dependent.is_own && names_table(dependent),
            Step::RenameTable { .. } => !dependent.follows_renames && names_table(dependent),
            Step::RenameColumn { column, .. } => {
                !dependent.follows_renames && names(dependent, column)
            }
            Step::DropColumn { column, .. } if dependent.kind == DependentKind::Index => {
                let list = dependent.sql.split_once('(').map_or("", |(_, list)| list);
                mentions(list, column, dialect) && has_others(list, column)
            }
            Step::DropColumn { column, .. } => {
                names(dependent, column)
                    || (names_table(dependent) && counts_columns(dependent, dialect))
            }
            // SQLite would let a foreign key lose its parent's key, or follow the primary key to other columns.
            _ if matches!(
                dependent.kind,
                DependentKind::Reference | DependentKind::KeyReference
            ) =>
            {
                self.dropped_indexes().any(|key| {
                    let columns = tokens(&dependent.sql, dialect)
                        .skip(1)
                        .map(|column| column.name().to_lowercase())
                        .collect::<BTreeSet<_>>();
                    let has_them = |index: &Index| {
                        index.kind != IndexKind::Plain
                            && columns == index.names().map(str::to_lowercase).collect()
                    };
                    has_them(key)
                        && ((key.kind == IndexKind::Primary
                            && dependent.kind == DependentKind::KeyReference)
                            || !self.after.indexes.iter().any(has_them))
                })
            }
            _ => false,
        };
        let mut broken = self
            .live
            .dependents
            .iter()
            .find(would_break)
            .map(|dependent| (dependent.kind.word(), &dependent.name));
        if let Step::DropColumn { column, .. } = self.step {
            let is_shared = |index: &&Index| {
                index.columns.len() > 1
                    && index.names().any(|name| name.eq_ignore_ascii_case(column))
            };
            let check = live.checks.iter().find(|check| {
                mentions(&check.condition, column, dialect) && has_others(&check.condition, column)
            });
            broken = broken
                .or(live
                    .indexes
                    .iter()
                    .find(is_shared)
                    .map(|index| ("index", &index.name)))
                .or(check.map(|check| ("check", &check.name)));
            let is_shared = |reference: &&Reference| {
                reference.columns.len() > 1
                    && reference
                        .own_columns()
                        .any(|own| own.eq_ignore_ascii_case(column))
            };
            let reads_it = |other: &&Column| {
                matches!(&other.fill, Fill::Computed(Some(sql)) if mentions(sql, column, dialect))
                    && other.name != *column
            };
            broken = broken
                .or(live
                    .references
                    .iter()
                    .find(is_shared)
                    .map(|reference| ("reference to", &reference.parent)))
                .or(live
                    .columns
                    .iter()
                    .find(reads_it)
                    .map(|other| ("computed column", &other.name)));
        }
        broken.map_or(Ok(()), |(kind, name)| {
            Err(Error::unsound(format!("the {kind} `{name}`, which no struct declares, depends on it; drop that in a step of SQL before this one, and create it anew afterwards")))
        })
    }
}

/// Whether it has a `SELECT *` whose columns must match a list: those of a view, or those of a trigger's INSERT.
fn counts_columns(dependent: &Dependent, dialect: Dialect) -> bool {
    let all: Vec<_> = tokens(&dependent.sql, dialect).collect();
    let has_star = all.windows(2).any(|pair| matches!(pair, [before, star] if star.text == "*" && (before.is("SELECT") || before.text == ".")));
    let has_list = all
        .iter()
        .take_while(|token| !token.is("AS"))
        .any(|token| token.text == "(");
    has_star
        && if dependent.kind == DependentKind::View {
            has_list
        } else {
            mentions(&dependent.sql, "INTO", dialect)
        }
}
