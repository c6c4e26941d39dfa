//! Decides which old table and column becomes which new one, and what becomes of its values. It never guesses: it asks.

use std::collections::BTreeMap;

use super::answers::{Answers, Choice, Question, Refusal};
use crate::dialect_name::Dialect;
use crate::schema::change::clauses::mentions;
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::conversion;
use crate::schema::change::labels::Relabel;
use crate::schema::change::state::{Schema, TableSpec};
use crate::schema::change::step::TableName;

/// A table that stays.
pub(super) struct TablePair<'a> {
    pub(super) old_name: &'a TableName,
    pub(super) new_name: &'a TableName,
    pub(super) old: &'a TableSpec,
    pub(super) new: &'a TableSpec,
    pub(super) columns: Vec<ColumnPair<'a>>,
    /// The new columns, each with its fill value.
    pub(super) added: Vec<(&'a ColumnSpec, Option<String>)>,
}

/// A column that stays.
pub(super) struct ColumnPair<'a> {
    pub(super) old: &'a ColumnSpec,
    pub(super) new: &'a ColumnSpec,
    pub(super) fill: Option<String>,
    pub(super) convert: bool,
    pub(super) relabel: Relabel,
}

impl TablePair<'_> {
    /// What an old column is called afterwards, if it stays.
    pub(super) fn renamed(&self, column: &str) -> Option<&str> {
        self.columns
            .iter()
            .find(|pair| pair.old.name == column)
            .map(|pair| pair.new.name.as_str())
    }
}

impl ColumnPair<'_> {
    /// Whether both are enums whose labels one step can change.
    pub(super) fn are_enums(&self) -> bool {
        !self.old.labels.is_empty()
            && !self.new.labels.is_empty()
            && self.old.numbers.is_empty() == self.new.numbers.is_empty()
    }

    /// The old column, with the new one's name and labels.
    pub(super) fn relabelled(&self) -> ColumnSpec {
        let source = if self.are_enums() { self.new } else { self.old };
        ColumnSpec {
            name: self.new.name.clone(),
            labels: source.labels.clone(),
            numbers: source.numbers.clone(),
            ..self.old.clone()
        }
    }
}

struct Matcher<'a> {
    answers: &'a Answers,
    old: &'a Schema,
    questions: Vec<Question>,
}

pub(super) fn of<'a>(
    old: &'a Schema,
    new: &'a Schema,
    answers: &'a Answers,
) -> Result<Vec<TablePair<'a>>, Refusal> {
    let mut matcher = Matcher {
        answers,
        old,
        questions: Vec::new(),
    };
    let names = |schema: &'a Schema| {
        schema
            .tables
            .iter()
            .map(|table| (table.0.to_string(), table))
            .collect::<Vec<_>>()
    };
    let mut pairs = Vec::new();
    for ((old_name, old), (new_name, new)) in
        matcher.matched("table", "", names(old), names(new))?
    {
        let pair = TablePair {
            old_name,
            new_name,
            old,
            new,
            columns: Vec::new(),
            added: Vec::new(),
        };
        // If no column stays, the table is dropped and created anew.
        pairs.extend(Some(matcher.with_columns(pair)?).filter(|pair| !pair.columns.is_empty()));
    }
    match answers.unused() {
        _ if !matcher.questions.is_empty() => Err(Refusal::Questions(matcher.questions)),
        Some(option) => Err(format!(
            "`{option}` matches no difference between the migrations and the structs"
        )
        .into()),
        None => Ok(pairs),
    }
}

impl<'a> Matcher<'a> {
    fn ask(&mut self, text: String, options: impl IntoIterator<Item = String>) {
        self.questions.push(Question {
            text,
            options: options.into_iter().collect(),
        });
    }

    /// Pairs old things with new ones by name, or as `--rename` says. `prefix` stands before an old name in an option.
    fn matched<T: Copy>(
        &mut self,
        kind: &str,
        prefix: &str,
        old: Vec<(String, T)>,
        new: Vec<(String, T)>,
    ) -> Result<Vec<(T, T)>, Refusal> {
        let (mut free, mut pairs, mut open): (BTreeMap<_, _>, _, _) =
            (new.into_iter().collect(), Vec::new(), Vec::new());
        for (name, item) in old {
            let key = format!("{prefix}{name}");
            match self.answers.value(Choice::Rename, &key) {
                Some(to) => pairs.push((item, free.remove(to).ok_or_else(|| {
                    let advice = if !prefix.is_empty() && to.contains('.') { "; after `=`, leave out the table" } else { "" };
                    format!("`--rename {key}={to}`: the structs have no {kind} `{to}` that is free for it{advice}")
                })?)),
                None if self.answers.has(Choice::Drop, &key) => {}
                None => open.push((name, key, item)),
            }
        }
        open.retain(|(name, _, item)| {
            free.remove(name)
                .map(|new| pairs.push((*item, new)))
                .is_none()
        });
        for (_, key, _) in open {
            let renames = free
                .keys()
                .map(|to| Choice::Rename.with(format!("{key}={to}")));
            self.ask(format!("The {kind} `{key}` is gone from the structs. Does it have a new name, or may its data go?"), renames.chain([Choice::Drop.with(&key)]));
        }
        Ok(pairs)
    }

    fn with_columns(&mut self, mut table: TablePair<'a>) -> Result<TablePair<'a>, Refusal> {
        // A computed column holds no data of its own, so it needs no answer.
        let names = |spec: &'a TableSpec| {
            spec.columns
                .iter()
                .filter(|column| !column.computed)
                .map(|column| (column.name.clone(), column))
                .collect()
        };
        let (asked, mut prefixes) = (self.questions.len(), vec![table.new_name, table.old_name]);
        let matched = self.matched(
            "column",
            &format!("{}.", table.old_name),
            names(table.old),
            names(table.new),
        )?;
        let may_be_renamed = self.questions.len() > asked;
        prefixes.dedup();
        for (old, new) in matched {
            let keys = [
                format!("{}.{}", table.new_name, new.name),
                format!("{}.{}", table.old_name, old.name),
            ];
            table.columns.push(self.column(&table, old, new, &keys)?);
        }
        // It stays only if nothing that it reads changes. Otherwise it is dropped and added again.
        let is_untouched = |column: &ColumnSpec| {
            let read = table.old.columns.iter().filter(|other| {
                mentions(
                    column.sql_type.as_deref().unwrap_or_default(),
                    &other.name,
                    Dialect::Sqlite,
                )
            });
            read.into_iter().all(|other| {
                table
                    .columns
                    .iter()
                    .any(|pair| pair.old == other && pair.new == other)
            })
        };
        let kept = table
            .old
            .columns
            .iter()
            .filter(|old| old.computed && table.new.columns.contains(old) && is_untouched(old));
        let kept: Vec<_> = kept
            .map(|old| ColumnPair {
                old,
                new: old,
                fill: None,
                convert: false,
                relabel: Relabel::new(),
            })
            .collect();
        table.columns.extend(kept);
        if table.columns.is_empty() {
            return Ok(table);
        }
        for new in table
            .new
            .columns
            .iter()
            .filter(|new| table.columns.iter().all(|pair| pair.new.name != new.name))
        {
            let keys: Vec<_> = prefixes
                .iter()
                .map(|prefix| format!("{prefix}.{}", new.name))
                .collect();
            let question = match may_be_renamed {
                true => {
                    "is new and required, unless it is a renamed one. What do the existing rows get?"
                }
                false => "is new and required, and has no default. What do the existing rows get?",
            };
            table.added.push((
                new,
                self.fill(new, &keys, (!new.may_be_left_out()).then_some(question))?,
            ));
        }
        Ok(table)
    }

    fn fill(
        &mut self,
        column: &ColumnSpec,
        keys: &[String],
        question: Option<&str>,
    ) -> Result<Option<String>, Refusal> {
        let (fill, key) = (
            keys.iter()
                .find_map(|key| self.answers.value(Choice::Fill, key)),
            keys.first().cloned().unwrap_or_default(),
        );
        match (fill, question) {
            (Some(text), _) => drop(
                column
                    .value(text)
                    .map_err(|reason| format!("`--fill {key}={text}`: {reason}"))?,
            ),
            (None, Some(question)) => self.ask(
                format!("The column `{key}` {question}"),
                [Choice::Fill.with(format!("{key}="))],
            ),
            (None, None) => {}
        }
        Ok(fill.map(str::to_owned))
    }

    /// `keys` name the column in an option, by its new names and by its old ones.
    fn column(
        &mut self,
        table: &TablePair<'a>,
        old: &'a ColumnSpec,
        new: &'a ColumnSpec,
        keys: &[String; 2],
    ) -> Result<ColumnPair<'a>, Refusal> {
        let (mut pair, [key, old_key]) = (
            ColumnPair {
                old,
                new,
                fill: None,
                convert: false,
                relabel: Relabel::new(),
            },
            keys,
        );
        if let Err(reason) = conversion::check(&pair.relabelled(), new) {
            let text = format!(
                "The column `{old_key}` cannot be converted: {reason}. To keep its data, add a new field, fill it in a step of SQL, and then drop this one. May its data go?"
            );
            self.ask(text, [Choice::Drop.with(old_key)]);
            return Ok(pair);
        }
        if old.ty.is_optional && !new.ty.is_optional {
            pair.fill = self.fill(
                new,
                keys,
                Some("is now required. What do its NULLs become?"),
            )?;
        }
        if conversion::may_round(old, new) {
            let says = |choice| keys.iter().any(|key| self.answers.has(choice, key));
            pair.convert = says(Choice::Convert);
            if !pair.convert && !says(Choice::Exact) {
                let text = format!(
                    "The new type of `{key}` may not hold a value exactly. May such a value be rounded, or must it fail the migration?"
                );
                self.ask(text, [Choice::Convert.with(key), Choice::Exact.with(key)]);
            }
        }
        if pair.are_enums() && old.labels != new.labels {
            // The columns of a PostgreSQL enum share their answers.
            let sharing = self.old.sharing_labels(table.old_name, &old.name)?;
            let keys: Vec<_> = keys
                .iter()
                .cloned()
                .chain(
                    sharing
                        .iter()
                        .map(|(table, column)| format!("{table}.{}", column.name)),
                )
                .collect();
            for label in &old.labels {
                let given: Vec<_> = keys
                    .iter()
                    .filter_map(|key| {
                        self.answers
                            .value(Choice::Relabel, &format!("{key}.{label}"))
                    })
                    .collect();
                match given.as_slice() {
                    [to, others @ ..] if others.iter().any(|other| other != to) => return Err(format!("the columns of one PostgreSQL enum must all give `{label}` the same new label").into()),
                    [to, ..] if new.labels.iter().any(|known| known == to) => drop(pair.relabel.insert(label.clone(), (*to).to_owned())),
                    [to, ..] => return Err(format!("`--relabel {key}.{label}={to}`: the enum has no label `{to}`").into()),
                    [] if new.labels.contains(label) => {}
                    [] => self.ask(format!("The label `{label}` is gone from `{key}`. Which do its rows get?"), new.labels.iter().map(|to| Choice::Relabel.with(format!("{key}.{label}={to}")))),
                }
            }
        }
        Ok(pair)
    }
}
