//! Writes that give only some of a table's columns.

use super::Tape;
use crate::ast::*;

impl Tape {
    /// It sends all of its columns, about half of them, or none.
    pub(super) fn form(&mut self) -> Fields {
        let sixths_left_out = self.pick(&[3, 3, 3, 1, 0, 6]);
        let row = self.row();
        let field = |value| (self.below(6) >= sixths_left_out).then_some(value);
        row.into_iter().map(field).collect()
    }

    /// `first_key` is the least key that a row may get.
    pub(super) fn partial_rows(&mut self, first_key: i64) -> Inserted {
        let key = |tape: &mut Self| Value::Int(first_key + tape.below(10) as i64);
        if self.one_in(3) {
            let mut row = Vec::new();
            if self.is_keyed() {
                row.push((0, Term::Literal(Type::Int, key(self))));
            }
            for at in row.len()..self.width() {
                if self.one_in(2) {
                    row.push((at, self.part(|tape| tape.rowless(at))));
                }
            }
            return Inserted::Computed(row);
        }
        let mut forms: Vec<_> = (0..=self.below(4)).map(|_| self.form()).collect();
        if self.is_keyed() {
            forms.iter_mut().for_each(|form| form[0] = Some(key(self)));
        }
        Inserted::Forms(forms)
    }

    /// A value for a column, where there is no row to read.
    fn rowless(&mut self, at: usize) -> Term {
        let ty = self.family.columns()[at];
        match self.below(6) {
            4 => Term::Call(
                Function::Coalesce,
                ty,
                vec![self.constant(ty), self.constant(ty)],
            ),
            5 if self.queries > 0 => Term::Scalar(self.single_row(), at),
            _ => self.constant(ty),
        }
    }
}
