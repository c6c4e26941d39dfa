//! Inserts, upserts, updates and deletes.

use super::Tape;
use super::term::column;
use crate::ast::*;

impl Tape {
    pub(super) fn write(&mut self) -> Write {
        match self.below(12) {
            9 => self.joined_update(),
            10 => self.limited(),
            11 => self.update_many(),
            _ => self.plain_write(),
        }
    }

    fn joined_update(&mut self) -> Write {
        let table = self.pick(&[self.family.keyed_table(), 0]);
        self.written = Some(table);
        // An array or a document has no maximum, so the nested family cannot make a key by grouping.
        let joined = if self.is_nested() || self.one_in(4) {
            let filter = self
                .one_in(2)
                .then(|| Step::Filter(self.with_row(self.width(), |tape| tape.test(2))));
            Query {
                source: Source::Table(self.family.keyed_table()),
                steps: filter.into_iter().collect(),
            }
        } else {
            let mut query = self.query(2);
            query.steps.push(self.grouped_by(column(0)));
            query
        };
        self.queries = 0;
        let (set, filter) = self.with_row(2 * self.width(), |tape| {
            (
                tape.assignments(|tape, ty| tape.unstored(ty, Self::assigned)),
                tape.one_in(2).then(|| tape.test(1)),
            )
        });
        Write {
            joined: Some((joined, self.below(2))),
            returning: self.returning(),
            ..Write::new(table, Change::Update(set, filter))
        }
    }

    fn limited(&mut self) -> Write {
        let table = self.family.keyed_table();
        self.written = Some(table);
        let set = self.one_in(2).then(|| {
            self.with_row(self.width(), |tape| {
                tape.assignments(|tape, ty| tape.assigned(ty, 2))
            })
        });
        self.queries = 0;
        let filter = self
            .one_in(2)
            .then(|| self.with_row(self.width(), |tape| tape.test(1)));
        let change = match set {
            Some(set) => Change::Update(set, filter),
            None => Change::Delete(filter),
        };
        let limit = FirstRows {
            count: self.pick(&[2, 1, 3, 0, 100]),
            is_reversed: self.one_in(2),
        };
        Write {
            limit: Some(limit),
            returning: self.returning(),
            ..Write::new(table, change)
        }
    }

    fn update_many(&mut self) -> Write {
        let mut keys: Vec<i64> = (0..8).collect();
        let forms = (0..=self.below(5)).map(|_| {
            let mut form = match self.is_nested() {
                true => self.form(),
                false => self.row().into_iter().map(Some).collect(),
            };
            form[0] = Some(Value::Int(keys.remove(self.below(keys.len()))));
            form
        });
        let change = Change::UpdateMany(forms.collect());
        Write::new(self.family.keyed_table(), change)
    }

    fn returning(&mut self) -> Option<Vec<Term>> {
        self.one_in(2).then(|| {
            self.with_row(self.width(), |tape| {
                let columns = tape.family.columns().iter();
                columns.map(|ty| tape.unstored(*ty, Self::term)).collect()
            })
        })
    }

    fn grouped_by(&self, key: Term) -> Step {
        // An array or a document has no maximum. As a key it may repeat a row's key.
        let other = |at: usize| {
            let is_scalar = self.family.columns()[at].is_scalar();
            (is_scalar.then_some(Aggregate::Max), column(at))
        };
        let items = [(None, key)]
            .into_iter()
            .chain((1..self.width()).map(other));
        Step::Group {
            items: items.collect(),
            keeps_order: false,
        }
    }

    fn plain_write(&mut self) -> Write {
        let (keyed, kind) = (
            self.family.keyed_table(),
            self.below(if self.is_nested() { 11 } else { 10 }),
        );
        let is_upsert = kind >= 8;
        let table = if is_upsert {
            keyed
        } else {
            self.pick(&[keyed, 0])
        };
        self.written = Some(table);
        let mut form =
            (self.is_nested() && (2..=5).contains(&kind) && self.one_in(2)).then(|| self.form());
        let key = (self.is_nested() && self.is_keyed() && kind <= 5 && self.one_in(2))
            .then(|| self.constant(Type::Int));
        if let Some(form) = form.as_mut().filter(|_| self.is_keyed()) {
            form[0] = None;
        }
        let filter = |tape: &mut Self| {
            (key.is_none() || tape.one_in(3))
                .then(|| tape.written_rows())
                .flatten()
        };
        let change = match kind {
            0 | 1 => Change::Delete(filter(self)),
            2..=5 if form.is_some() && !self.one_in(3) => Change::Update(Vec::new(), filter(self)),
            2..=5 => Change::Update(
                self.with_row(self.width(), |tape| {
                    tape.assignments(|tape, ty| tape.assigned(ty, 2))
                }),
                filter(self),
            ),
            _ => Change::Insert(self.inserted(is_upsert), self.conflict(is_upsert)),
        };
        Write {
            form,
            key,
            returning: self.returning(),
            ..Write::new(table, change)
        }
    }

    pub(super) fn is_keyed(&self) -> bool {
        self.written == Some(self.family.keyed_table())
    }

    fn written_rows(&mut self) -> Option<Test> {
        self.with_row(self.width(), |tape| match tape.below(10) {
            0 => None,
            1..=6 => Some(tape.test(2)),
            // The rows of a page, as a queue takes them.
            _ => {
                let correlated = tape.one_in(3);
                let (mut page, mut order) = tape.query_and_order(1, correlated);
                tape.page(&mut page.steps, &mut order);
                let ty = tape.some_type();
                let at = if tape.one_in(2) { tape.slot(ty) } else { 0 };
                Some(Test::In(column(at), page, at))
            }
        })
    }

    fn assignments(&mut self, value: fn(&mut Self, Type) -> Term) -> Vec<Assignment> {
        // A key stays: whether two rows clash on the way would depend on the order of the visits.
        let first = usize::from(self.is_keyed());
        if first == 0 && self.one_in(8) {
            return vec![(0, column(1)), (1, column(0))];
        }
        let count = self.pick(&[1, 2, 3, 2]);
        let assignment = |_| {
            let at = first + self.below(self.width() - first);
            (at, value(self, self.family.columns()[at]))
        };
        (0..count).map(assignment).collect()
    }

    fn assigned(&mut self, ty: Type, depth: usize) -> Term {
        if self.one_in(4) {
            self.operand(ty, depth)
        } else {
            self.term(ty, depth)
        }
    }

    /// A value for an upsert or `returning`. Their rows may not be stored, which limits what can be
    /// decorrelated there. So subqueries are plain lookups, for which the refusal can be foreseen.
    fn unstored(&mut self, ty: Type, plain: fn(&mut Self, Type, usize) -> Term) -> Term {
        self.queries = 0;
        self.part(|tape| match ty {
            Type::Int if tape.one_in(6) => Term::Count(tape.lookup()),
            Type::Bool if tape.one_in(6) => Term::Truth(Box::new(Test::Exists(tape.lookup()))),
            _ => {
                let depth = tape.below(2);
                plain(tape, ty, depth)
            }
        })
    }

    fn lookup(&mut self) -> Query {
        let source = Source::Table(self.table_number());
        let link = self.with_row(self.width(), |tape| {
            let [inner, outer] = [0, 1].map(|level| tape.column_at(Type::Int, level));
            Test::Compare(Comparison::Eq, inner, outer)
        });
        Query {
            source,
            steps: vec![Step::Filter(link)],
        }
    }

    fn conflict(&mut self, is_upsert: bool) -> Conflict {
        if !is_upsert {
            Conflict::Fail
        } else if self.is_nested() && !self.one_in(2) {
            [Conflict::UpdateAll, Conflict::UpdateAll, Conflict::SkipAny][self.below(3)].clone()
        } else if self.one_in(3) {
            Conflict::Skip
        } else {
            Conflict::Update(self.with_row(2 * self.width(), |tape| {
                tape.assignments(|tape, ty| tape.unstored(ty, Self::assigned))
            }))
        }
    }

    fn inserted(&mut self, is_upsert: bool) -> Inserted {
        // Stored keys count from 0. An upsert should meet some, and a plain insert mostly none.
        let shift = if is_upsert || self.one_in(3) { 2 } else { 10 };
        if self.is_nested() && !self.one_in(3) {
            return self.partial_rows(shift - 2);
        }
        if !self.one_in(2) {
            let mut rows: Vec<Row> = (0..=self.below(4)).map(|_| self.row()).collect();
            if self.is_keyed() {
                for row in &mut rows {
                    row[0] = Value::Int(shift - 2 + self.below(10) as i64);
                }
            }
            return Inserted::Values(rows);
        }
        let mut query = self.query(3);
        if self.is_keyed() {
            // Grouping by the key makes it unique.
            let int = |value| Term::Literal(Type::Int, Value::Int(value));
            let filled = Term::Call(Function::Coalesce, Type::Int, vec![column(0), int(4)]);
            let key = Term::Call(Function::Add, Type::Int, vec![filled, int(shift)]);
            query.steps.push(self.grouped_by(key));
        }
        Inserted::Query(query)
    }
}
