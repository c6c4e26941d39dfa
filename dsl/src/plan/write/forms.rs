//! An update of many rows, each from a form of its own.

use std::sync::Arc;

use super::{Action, Assignment, ValueRows, Write, has_one_of, has_repeats};
use crate::plan::{Expr, Problem, Query, function};
use crate::schema::TableDef;
use crate::types::{PackedRun, Sent, SqlValue};

#[derive(Debug, Clone)]
pub struct Forms {
    /// The position in the table of each value of a row.
    pub(crate) columns: Vec<usize>,
    pub(crate) rows: ValueRows,
    /// The key is one integer, and the rows are in its order.
    pub(crate) is_sorted: bool,
}

impl Forms {
    /// The places in a row of the primary key's values.
    pub(crate) fn key_places(&self, table: &TableDef) -> Vec<usize> {
        let key = table.positions(|column| column.primary_key);
        key.iter()
            .filter_map(|at| self.columns.iter().position(|sent| sent == at))
            .collect()
    }

    fn keys<'a>(&'a self, places: &'a [usize]) -> impl Iterator<Item = Vec<SqlValue>> + 'a {
        let key = |row: PackedRun<'_>| {
            places
                .iter()
                .filter_map(|place| row.get(*place))
                .map(Sent::into_owned)
                .collect()
        };
        self.rows.values.all().rows(self.columns.len()).map(key)
    }

    /// Rows with an integer key are sorted by it. The index is then read in its order, and two such updates take their locks in the same order.
    fn arrange(&mut self, table: &TableDef) -> Result<(), Problem> {
        let places = self.key_places(table);
        let is_whole_key = !places.is_empty()
            && places.len() == table.positions(|column| column.primary_key).len();
        if !is_whole_key || places.iter().any(|place| self.rows.gaps.contains(place)) {
            return Err(Problem::FormWithoutKey);
        }
        let Some(mut order) = self.integer_keys(&places) else {
            return if has_repeats(self.keys(&places)) {
                Err(Problem::RepeatedKey)
            } else {
                Ok(())
            };
        };
        self.is_sorted = true;
        if !order.is_sorted() {
            order.sort_unstable();
            Arc::make_mut(&mut self.rows.values)
                .reorder(self.columns.len(), order.iter().map(|(_, row)| *row));
        }
        match order.is_sorted_by(|(earlier, _), (later, _)| earlier < later) {
            true => Ok(()),
            false => Err(Problem::RepeatedKey),
        }
    }

    /// Each row's key and number, if the key is one integer.
    fn integer_keys(&self, places: &[usize]) -> Option<Vec<(i64, usize)>> {
        let [place] = places else { return None };
        let keys = self
            .rows
            .values
            .all()
            .split_at(*place)
            .1
            .every(self.columns.len());
        keys.zip(0..)
            .map(|(key, row)| {
                if let Sent::Int(key) = key {
                    Some((key, row))
                } else {
                    None
                }
            })
            .collect()
    }
}

impl Write {
    #[track_caller]
    pub(crate) fn update_many(
        table: &'static TableDef,
        columns: Vec<usize>,
        rows: ValueRows,
    ) -> Self {
        let mut write = Self::new(table, Action::Update { all_rows: true });
        if rows.count > 0 {
            let mut forms = Forms {
                columns,
                rows,
                is_sorted: false,
            };
            write.problem = forms.arrange(table).err();
            write.assign_forms(forms);
        }
        write
    }

    /// `SET name = new.name WHERE id = new.id`.
    pub(super) fn assign_forms(&mut self, forms: Forms) {
        let key = self.table.positions(|column| column.primary_key);
        let others = forms.columns.iter().filter(|at| !key.contains(at));
        self.assignments = others
            .map(|at| Assignment {
                column: *at,
                value: self.of_new_row(*at),
            })
            .collect();
        self.filter = key
            .iter()
            .map(|at| self.column(*at).compare(function::EQ, self.of_new_row(*at)))
            .collect();
        self.forms = Some(forms);
    }

    /// Forms that have nothing to set change no row and fire no trigger, but their rows count. These queries give their number.
    pub(crate) fn counts_of_untouched_rows(&self) -> Vec<Query> {
        const KEYS_IN_ONE: usize = 500;
        let Some(forms) = self.forms.as_ref().filter(|_| self.is_empty()) else {
            return Vec::new();
        };
        let places = forms.key_places(self.table);
        let key = self.table.positions(|column| column.primary_key);
        let columns: Vec<Expr> = key.iter().map(|at| self.column(*at)).collect();
        let keys: Vec<_> = forms.keys(&places).collect();
        let count = |keys: &[Vec<SqlValue>]| {
            let keys: Vec<_> = keys.iter().map(Vec::as_slice).collect();
            Self {
                filter: vec![has_one_of(&columns, &keys)],
                ..self.clone()
            }
            .matched()
        };
        keys.chunks(KEYS_IN_ONE).map(count).collect()
    }
}
