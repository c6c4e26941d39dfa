//! How PostgreSQL creates, relabels and drops an enum.

use super::{block, set_default, text};
use crate::error::{Error, Result};
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::labels::Moves;
use crate::schema::change::plan::{Action, Change, Planning};
use crate::schema::change::state::Schema;
use crate::schema::change::step::Step;
use std::collections::BTreeMap;

/// How an enum type gets its new labels.
enum Way {
    /// It only gains some.
    Add,
    /// Each label stays in its place, and those that change get a name that is new.
    Rename,
    /// PostgreSQL can neither remove nor reorder labels, so its columns move to a new type.
    Recreate,
}

fn way(old: &ColumnSpec, new: &ColumnSpec, moves: &Moves) -> Way {
    let pairs = old.stored_labels().into_iter().zip(new.stored_labels());
    let renamed: Vec<_> = pairs
        .map(|((_, from), (_, to))| (from, to))
        .filter(|(from, to)| from != to)
        .collect();
    let are_new = renamed
        .iter()
        .all(|(_, to)| !old.labels.contains(&to.to_text()));
    match moves.changed.is_empty() && Moves::only_add(old, new) {
        true => Way::Add,
        false if old.labels.len() == new.labels.len() && renamed == moves.changed && are_new => {
            Way::Rename
        }
        false => Way::Recreate,
    }
}

pub(super) fn relabel(
    change: &Change<'_>,
    from: &ColumnSpec,
    to: &ColumnSpec,
    moves: &Moves,
    actions: &mut Vec<Action>,
) -> Result<()> {
    let (old, new) = (
        change.declared(&change.before, &from.name)?,
        change.declared(&change.after, &to.name)?,
    );
    let elements = |array: &str| {
        format!(
            "ARRAY(SELECT {} FROM UNNEST({array}) WITH ORDINALITY u (e, n) ORDER BY n)",
            change.moved("e", moves)
        )
    };
    if from.native_enum().is_none() {
        actions.extend(change.relabel_rows(from, moves, |array| Ok(elements(array)))?);
        actions.extend((old.default() != new.default()).then(|| set_default(change, &new)));
    } else if let Way::Recreate = way(from, to, moves) {
        // USING takes no subquery. Each old label first becomes a marker, so that two can swap.
        let (name, literal) = (&new.name, change.ddl.tables.literal);
        let marker = |at: usize| text(change.ddl, &format!("\u{1}{at}"));
        let numbered = || moves.changed.iter().enumerate();
        let pairs = numbered()
            .map(|(at, (from, _))| (literal(from), marker(at)))
            .chain(numbered().map(|(at, (_, to))| (marker(at), literal(to))));
        let value = match to.ty.is_array {
            true => pairs.fold(format!("{name}::TEXT[]"), |array, (from, to)| {
                format!("ARRAY_REPLACE({array}, {from}, {to})")
            }),
            false => change.moved(&format!("{name}::TEXT"), moves),
        };
        actions.extend(
            old.default()
                .map(|_| change.alter(format!("ALTER {name} DROP DEFAULT"))),
        );
        actions.push(change.alter(format!(
            "ALTER {name} TYPE {0} USING ({value})::{0}",
            new.ty
        )));
        actions.extend(new.default().map(|_| set_default(change, &new)));
    }
    Ok(())
}

pub(super) fn with_types(planning: &Planning<'_>, others: Vec<Action>) -> Result<Vec<Action>> {
    fn enums(schema: &Schema) -> BTreeMap<&str, &ColumnSpec> {
        schema
            .columns()
            .filter_map(|(_, column)| Some((column.native_enum()?, column)))
            .collect()
    }
    let (ddl, before, after) = (planning.ddl, enums(planning.before), enums(planning.after));
    let path = |name: &str| {
        name.split('.')
            .map(|part| ddl.quoted(part))
            .collect::<Vec<_>>()
            .join(".")
    };
    let create = |column: &ColumnSpec| {
        let created = ddl.create_enum(&column.to_model().map_err(Error::unsound)?);
        created
            .map(|(_, statement)| statement)
            .ok_or_else(Error::malformed)
    };
    let (mut first, mut last) = (Vec::new(), Vec::new());
    for (_, column) in after.iter().filter(|(name, _)| !before.contains_key(*name)) {
        first.push(Action::Run(block(
            ddl,
            &format!(
                "{}; EXCEPTION WHEN duplicate_object THEN NULL;",
                create(column)?
            ),
        )));
    }
    // A type stays if something that the structs do not know has it.
    for name in before.keys().filter(|name| !after.contains_key(*name)) {
        last.push(Action::Run(block(
            ddl,
            &format!(
                "DROP TYPE IF EXISTS {}; EXCEPTION WHEN dependent_objects_still_exist THEN NULL;",
                path(name)
            ),
        )));
    }
    if let Step::SetLabels {
        table,
        column,
        relabel,
        ..
    } = planning.step
        && let Some(name) = planning
            .before
            .table(table)
            .and_then(|table| table.column(column))
            .map_err(Error::unsound)?
            .native_enum()
        && let Some((old, new)) = before.get(name).zip(after.get(name))
    {
        let (moves, literal) = (Moves::of(old, new, relabel), ddl.tables.literal);
        let alter = |clause: String| Action::Run(format!("ALTER TYPE {} {clause}", path(name)));
        match way(old, new, &moves) {
            Way::Add => {
                for (at, label) in new
                    .labels
                    .iter()
                    .enumerate()
                    .filter(|(_, label)| !old.labels.contains(label))
                {
                    let next = new
                        .labels
                        .iter()
                        .skip(at)
                        .find(|later| old.labels.contains(later));
                    let place = next
                        .map(|next| format!(" BEFORE {}", text(ddl, next)))
                        .unwrap_or_default();
                    first.push(alter(format!(
                        "ADD VALUE IF NOT EXISTS {}{place}",
                        text(ddl, label)
                    )));
                }
                last.push(Action::Commit);
            }
            Way::Rename => first.extend(moves.changed.iter().map(|(from, to)| {
                alter(format!("RENAME VALUE {} TO {}", literal(from), literal(to)))
            })),
            Way::Recreate => {
                const ASIDE: &str = "dsl_old_enum";
                let aside = name
                    .rsplit_once('.')
                    .map_or(ASIDE.to_owned(), |(schema, _)| format!("{schema}.{ASIDE}"));
                first.extend([
                    alter(format!("RENAME TO {ASIDE}")),
                    Action::Run(create(new)?),
                ]);
                last.push(Action::Run(format!("DROP TYPE {}", path(&aside))));
            }
        }
    }
    Ok([first, others, last].concat())
}
