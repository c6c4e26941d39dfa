//! Writes. Every filter, assignment and subquery reads the tables as they were before.

use super::{Expected, Scope, Written, unordered};
use crate::ast::*;

/// A write's table afterwards, and the rows that it inserted, updated or deleted.
type Changed = (Vec<Row>, Vec<Row>);

/// An insert met a key that is taken.
struct Violation;

/// A form's values, and those of `rest` for what it leaves out.
fn filled(form: &Fields, rest: &[Value]) -> Row {
    let value = |(sent, other): (&Option<Value>, &Value)| sent.as_ref().unwrap_or(other).clone();
    form.iter().zip(rest).map(value).collect()
}

impl Scope<'_> {
    pub(super) fn write(&self, write: &Write) -> Option<Expected> {
        let outcome = match &write.change {
            Change::Insert(rows, conflict) => self.insert(write, rows, conflict)?,
            Change::UpdateMany(forms) => Ok(self.update_many(write, forms)),
            _ => Ok(self.update_or_delete(write)?),
        };
        let violates_key = outcome.is_err();
        let (table, touched) = outcome.unwrap_or((self.data[write.table].clone(), Vec::new()));
        let mut returned = Vec::new();
        if let Some(items) = &write.returning {
            for row in &touched {
                returned.push(vec![Some(self.terms(row, items)?)]);
            }
        }
        Some(Expected {
            rows: unordered(returned),
            written: Some(Written {
                count: touched.len() as u64,
                table,
                violates_key,
            }),
        })
    }

    fn stored(&self, row: Row) -> Row {
        let typed = row.into_iter().zip(self.family.columns());
        typed.map(|(value, ty)| value.stored(*ty)).collect()
    }

    /// `new` is the row that an upsert could not insert, or the one that an update is joined to.
    fn assigned(&self, write: &Write, old: &[Value], new: &[Value]) -> Option<Row> {
        let (scope, mut row) = (self.with(&[old, new].concat())?, old.to_vec());
        if let Some(form) = &write.form {
            row = filled(form, &row);
        }
        for (at, term) in write.assignments() {
            row[*at] = scope.term(term)?;
        }
        Some(self.stored(row))
    }

    fn update_many(&self, write: &Write, forms: &[Fields]) -> Changed {
        let (mut table, mut touched) = (self.data[write.table].clone(), Vec::new());
        for form in forms {
            if let Some(row) = table
                .iter_mut()
                .find(|row| form[0].as_ref() == Some(&row[0]))
            {
                *row = self.stored(filled(form, row));
                touched.push(row.clone());
            }
        }
        (table, touched)
    }

    /// The position of each row that an update or a delete changes, and the row that it is joined to.
    fn chosen(&self, write: &Write) -> Option<Vec<(usize, Row)>> {
        let (rows, mut chosen) = (&self.data[write.table], Vec::new());
        let joined = match &write.joined {
            Some((query, _)) => self
                .query(query)?
                .into_iter()
                .map(|ranked| ranked.row)
                .collect(),
            None => vec![Row::new()],
        };
        for (at, row) in rows.iter().enumerate() {
            let matches = |other: &&Row| {
                write
                    .joined
                    .as_ref()
                    .is_none_or(|(_, by)| row[*by] != Value::Null && row[*by] == other[0])
            };
            let Some(other) = joined.iter().find(matches) else {
                continue;
            };
            let is_chosen = match write.filter() {
                Some(filter) => {
                    self.with(&[row.as_slice(), other].concat())?.test(filter)? == Some(true)
                }
                None => true,
            };
            let has_key = match &write.key {
                Some(key) => self.term(key)? == row[0],
                None => true,
            };
            chosen.extend((is_chosen && has_key).then(|| (at, other.clone())));
        }
        if let Some(FirstRows { count, is_reversed }) = write.limit {
            let rank = |value: &Value| {
                if let Value::Int(number) = value {
                    (false, *number)
                } else {
                    (true, 0)
                }
            };
            chosen.sort_by_key(|(at, _)| [1, 0].map(|column| rank(&rows[*at][column])));
            if is_reversed {
                chosen.reverse();
            }
            chosen.truncate(count as usize);
        }
        Some(chosen)
    }

    fn update_or_delete(&self, write: &Write) -> Option<Changed> {
        let (chosen, mut table, mut touched) = (self.chosen(write)?, Vec::new(), Vec::new());
        for (at, row) in self.data[write.table].iter().enumerate() {
            match chosen.iter().find(|(chosen, _)| *chosen == at) {
                None => table.push(row.clone()),
                Some(_) if matches!(write.change, Change::Delete(_)) => touched.push(row.clone()),
                Some((_, other)) => {
                    let row = self.assigned(write, row, other)?;
                    table.push(row.clone());
                    touched.push(row);
                }
            }
        }
        Some((table, touched))
    }

    fn insert(
        &self,
        write: &Write,
        inserted: &Inserted,
        conflict: &Conflict,
    ) -> Option<Result<Changed, Violation>> {
        let whole = |row: Row| row.into_iter().map(Some).collect();
        let forms: Vec<Fields> = match inserted {
            Inserted::Values(rows) => rows.iter().cloned().map(whole).collect(),
            Inserted::Query(query) => self
                .query(query)?
                .into_iter()
                .map(|r| whole(r.row))
                .collect(),
            Inserted::Forms(forms) => forms.clone(),
            Inserted::Computed(assigned) => {
                let mut form = vec![None; self.family.columns().len()];
                for (at, term) in assigned {
                    form[*at] = Some(self.term(term)?);
                }
                vec![form]
            }
        };
        let is_keyed = write.table == self.family.keyed_table();
        let (mut table, mut touched) = (self.data[write.table].clone(), Vec::<Row>::new());
        for form in &forms {
            let new = self.stored(filled(form, &default_row()));
            let has_its_key = |other: &Row| is_keyed && other[0] == new[0];
            match (table.iter().position(has_its_key), conflict) {
                (None, _) => {
                    table.push(new.clone());
                    touched.push(new);
                }
                (_, Conflict::Fail) => return Some(Err(Violation)),
                // A query's rows come in no order, so either of two with one key may be the one that stays.
                _ if matches!(inserted, Inserted::Query(_)) && touched.iter().any(has_its_key) => {
                    return None;
                }
                (_, Conflict::Skip | Conflict::SkipAny) => {}
                // An upsert must not give one key twice.
                _ if touched.iter().any(has_its_key) => return None,
                (Some(at), Conflict::UpdateAll) => {
                    table[at] = self.stored(filled(form, &table[at]));
                    touched.push(table[at].clone());
                }
                (Some(at), Conflict::Update(_)) => {
                    // The new row is in no table, so it need not have a column's collation.
                    let unstored = new.iter().map(|value| match value {
                        Value::Text(_, Origin::Loose) => value.clone().with_origin(Origin::Either),
                        _ => value.clone(),
                    });
                    table[at] = self.assigned(write, &table[at], &unstored.collect::<Row>())?;
                    touched.push(table[at].clone());
                }
            }
        }
        Some(Ok((table, touched)))
    }
}
