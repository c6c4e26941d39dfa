//! A query as its builder recorded it.

use std::sync::{Arc, OnceLock};

use super::label::Label;
use super::own_sql::OwnSql;
use super::values::Values;
use super::{
    ColumnRef, Contents, Count, Expr, Item, Page, Problem, SetOp, Step, TreeFacts, function,
};
use crate::schema::TableDef;
use crate::types::{Name, Scope, Type};

#[derive(Debug, Clone)]
pub struct Query {
    pub(crate) source: Source,
    pub(crate) steps: Vec<Step>,
    pub(crate) width: usize,
    pub(crate) lock: Option<Lock>,
    /// The index by which its table is to be read.
    pub(crate) index: Option<Arc<str>>,
    pub(crate) facts: TreeFacts,
    pub(crate) label: Label,
}

#[derive(Debug, Clone)]
pub enum Source {
    /// One row with no columns.
    Unit,
    Table(&'static TableDef),
    Cte(Arc<Cte>),
    /// The last round's rows of the recursive CTE with this scope.
    Previous(Scope, Arc<[ColumnRef]>),
    Own(Arc<OwnSql>),
    Values(Arc<Values>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lock {
    Wait,
    SkipLocked,
    NoWait,
    /// The lock that a write takes on the rows that its subqueries read.
    Share,
    /// It is on rows that the library is about to write. It covers the tables of the outermost SELECT, whatever that joins them to.
    BeforeWriting,
}

pub struct Cte {
    /// A wish: lowering renames a CTE whose name is taken.
    pub(crate) name: String,
    pub(crate) query: Query,
    pub(crate) recursion: Option<(Scope, Query)>,
    pub(crate) columns: Vec<ColumnRef>,
    /// Every use must see the very same rows, so the engine may not adapt the query to each.
    pub(crate) is_fixed: bool,
    /// It may give other rows each time, so all its uses must share one evaluation.
    pub(crate) varies: bool,
    /// It counts from one bound value to another, which some engines have a function for.
    pub(crate) series: Option<[Expr; 2]>,
    pub(super) fingerprint: OnceLock<u128>,
    pub(super) keys: OnceLock<super::cardinality::Keys>,
}

/// Shows the name alone, since a definition may be shared an exponential number of times.
impl std::fmt::Debug for Cte {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Cte").field(&self.name).finish()
    }
}

impl Cte {
    pub(crate) fn new(name: &str, query: Query, recursion: Option<(Scope, Query)>) -> Self {
        let mut columns = query.shape();
        // A later round may give NULL where the first cannot.
        for (column, later) in columns
            .iter_mut()
            .zip(recursion.iter().flat_map(|(_, step)| step.shape()))
        {
            column.nullable |= later.nullable;
        }
        Self {
            name: name.to_owned(),
            columns,
            is_fixed: false,
            series: None,
            varies: false,
            query,
            recursion,
            fingerprint: OnceLock::new(),
            keys: OnceLock::new(),
        }
    }

    pub(crate) fn queries(&self) -> impl Iterator<Item = &Query> {
        std::iter::once(&self.query).chain(self.recursion.as_ref().map(|(_, step)| step))
    }

    /// The same CTE over other queries.
    pub(crate) fn map<E>(
        &self,
        mut change: impl FnMut(&Query) -> Result<Query, E>,
    ) -> Result<Arc<Self>, E> {
        let recursion = self
            .recursion
            .as_ref()
            .map(|(scope, step)| Ok((*scope, change(step)?)))
            .transpose()?;
        let mut changed = Self {
            is_fixed: self.is_fixed,
            series: self.series.clone(),
            varies: self.varies,
            ..Self::new(&self.name, change(&self.query)?, recursion)
        };
        if self.series.is_some() {
            changed.columns.clone_from(&self.columns);
        }
        Ok(Arc::new(changed))
    }
}

impl Query {
    pub(crate) fn of_table(table: &'static TableDef) -> Self {
        Self {
            source: Source::Table(table),
            steps: Vec::new(),
            width: table.columns.len(),
            lock: None,
            index: None,
            facts: TreeFacts::leaf(Contents::empty()),
            label: Label::default(),
        }
    }

    pub(crate) fn new(source: Source) -> Self {
        let mut facts = TreeFacts::leaf(Contents::empty());
        let width = match &source {
            Source::Unit => 0,
            Source::Table(table) => return Self::of_table(table),
            Source::Previous(_, columns) => columns.len(),
            Source::Values(values) => values.columns.len(),
            Source::Own(sql) => {
                facts.contents = Contents::RAW | Contents::OWN_SQL;
                sql.columns.len()
            }
            Source::Cte(cte) => {
                // A definition is written once, so its size does not add up with each use.
                cte.queries().for_each(|query| {
                    facts.add(TreeFacts {
                        size: 0,
                        ..query.facts.nested()
                    })
                });
                facts
                    .contents
                    .remove(Contents::UNSTEADY.only_if(cte.is_fixed));
                facts.contents.insert(Contents::CTE);
                cte.columns.len()
            }
        };
        let mut query = Self {
            source,
            steps: Vec::new(),
            width,
            lock: None,
            index: None,
            facts,
            label: Label::default(),
        };
        query.check();
        query
    }

    /// The integers from one value to another.
    pub(crate) fn series(from: Expr, to: Expr, ty: Type) -> Self {
        let (scope, mut first) = (Scope::fresh(), Self::new(Source::Unit));
        first.filter(from.clone().compare(function::LE, to.clone()));
        first.push(Step::Select(vec![Item {
            expr: from.clone(),
            name: VALUE,
        }]));
        let mut next = Self::new(Source::Previous(scope, first.shape().into()));
        let value = ColumnRef::like(&from).at(Scope::ROW, 0);
        next.filter(value.clone().compare(function::LT, to.clone()));
        next.project([Expr::call(function::ADD, [value, Expr::integer(1, ty)])]);
        let is_correlated = first.is_correlated();
        let series = (from.is_bound() && to.is_bound()).then_some([from, to]);
        let cte = Cte {
            series,
            columns: first.shape(),
            ..Cte::new("series", first, Some((scope, next)))
        };
        let mut query = Self::new(Source::Cte(cte.into()));
        if is_correlated {
            query.fail(Problem::CorrelatedRecursion);
        }
        query
    }

    /// Names this query as a CTE, and reads from it.
    pub(crate) fn into_cte(self, name: &str) -> Self {
        Self::new(Source::Cte(Arc::new(Cte::new(name, self, None))))
    }

    /// The same, for rows that may differ between evaluations.
    pub(crate) fn into_varying_cte(self) -> Self {
        Self::new(Source::Cte(Arc::new(Cte {
            varies: true,
            ..Cte::new("once", self, None)
        })))
    }

    /// The same, for rows that every use must see alike.
    pub(crate) fn into_fixed_cte(self) -> Self {
        Self::new(Source::Cte(Arc::new(Cte {
            is_fixed: true,
            ..Cte::new("once", self, None)
        })))
    }

    pub(crate) fn push(&mut self, step: Step) {
        self.record(step);
    }

    /// [`push_bound`](Self::push_bound) for the commonest step, compiled without the others' cases.
    pub(crate) fn push_filter(&mut self, scope: Scope, mut condition: Expr) {
        condition.bind(scope);
        self.record(Step::Filter(condition));
    }

    #[inline(always)]
    fn record(&mut self, step: Step) {
        let facts = step.facts();
        let contents = facts.contents;
        self.facts.add(facts);
        let is_unsteady = match &step {
            Step::Aggregate { .. } => step.any_expr(|expr| expr.ty().may_be_unsteady()),
            Step::Select(items) if contents.intersects(Contents::WINDOW) => items
                .iter()
                .any(|item| item.expr.has(Contents::WINDOW) && item.expr.ty().may_be_unsteady()),
            Step::Distinct
            | Step::Combine {
                op: SetOp::Union | SetOp::Intersect | SetOp::Except,
                ..
            } => self.shape().iter().any(|column| column.ty == Type::Text),
            _ => false,
        };
        self.mark(Contents::UNSTEADY.only_if(is_unsteady));
        self.width = match &step {
            Step::Select(items) => items.len(),
            Step::Aggregate { keys, calls } => keys.len() + calls.len(),
            Step::Join { right, .. } => self.width + right.width,
            Step::Unnest(_) => self.width + 2,
            Step::Lateral { right, .. } => {
                self.width + right.as_subquery().map_or(0, |used| used.query().width)
            }
            _ => self.width,
        };
        if self.steps.capacity() == 0 {
            self.steps = Vec::with_capacity(6);
        }
        self.steps.push(step);
        self.check();
    }

    /// Pushes a step whose expressions came from a closure that was given `scope`.
    #[inline]
    pub(crate) fn push_bound(&mut self, scope: Scope, mut step: Step) {
        step.each_expr_mut(|expr| expr.bind(scope));
        self.push(step);
    }

    /// One `limit` and one `offset` next to each other form a page, in either order.
    pub(crate) fn page(&mut self, limit: Option<Count>, offset: Option<Count>) {
        match self.steps.last_mut() {
            Some(Step::Page(page))
                if page.limit.and(limit).or(page.offset.and(offset)).is_none() =>
            {
                (page.limit, page.offset) = (page.limit.or(limit), page.offset.or(offset));
            }
            _ => self.record(Step::Page(Page {
                limit,
                offset,
                ..Page::default()
            })),
        }
    }

    /// Call it before the user's filter or order. In other builders those apply before a limit, wherever they are written.
    #[inline]
    pub(crate) fn refuse_arbitrary_limit(&mut self) {
        if matches!(self.steps.last(), Some(Step::Page(_))) && !self.may_be_sorted() {
            self.fail(Problem::LimitBeforeStep);
        }
    }

    fn may_be_sorted(&self) -> bool {
        let sorts = |step: &Step| match step {
            Step::Order { keys, .. } => !keys.is_empty(),
            _ => step.aggregates_all_rows(),
        };
        self.steps.iter().any(sorts)
            || match &self.source {
                Source::Cte(cte) => cte.query.may_be_sorted(),
                Source::Unit | Source::Own(_) => true,
                Source::Table(_) | Source::Previous(..) | Source::Values(_) => false,
            }
    }

    pub(crate) fn mark(&mut self, mark: Contents) {
        self.facts.contents |= mark;
    }

    pub(crate) fn has(&self, things: Contents) -> bool {
        self.facts.contents.intersects(things)
    }

    /// Keeps only the fault, so that a tree can never grow deep enough to overflow the stack.
    #[cold]
    pub(crate) fn fail(&mut self, problem: Problem) {
        self.facts = TreeFacts {
            problem: Some(problem),
            ..TreeFacts::default()
        };
        self.source = Source::Unit;
        self.steps.clear();
    }

    fn check(&mut self) {
        if let Some(problem) = self.facts.fault() {
            self.fail(problem);
        }
    }

    /// This query's lock and marks on another source, with no steps yet.
    pub(crate) fn restart(&self, source: Source) -> Self {
        let mut query = Self {
            lock: self.lock,
            index: self.index.clone(),
            label: self.label.clone(),
            ..Self::new(source)
        };
        query.mark(self.facts.contents.marks());
        if let Some(problem) = self.facts.problem {
            query.fail(problem);
        }
        query
    }

    pub(crate) fn prefix(&self, steps: usize) -> Self {
        let mut query = self.restart(self.source.clone());
        self.steps
            .iter()
            .take(steps)
            .for_each(|step| query.push(step.clone()));
        query
    }

    /// The types of the row's columns, worked out from the last step that sets them all.
    pub(crate) fn shape(&self) -> Vec<ColumnRef> {
        let start = self
            .steps
            .iter()
            .rposition(|step| matches!(step, Step::Select(_) | Step::Aggregate { .. }));
        let mut shape = match &self.source {
            _ if start.is_some() => Vec::new(),
            Source::Unit => Vec::new(),
            Source::Table(table) => table_columns(table, Scope::ROW).collect(),
            Source::Cte(cte) => cte.columns.clone(),
            Source::Previous(_, columns) => columns.to_vec(),
            Source::Own(sql) => sql.columns.clone(),
            Source::Values(values) => values.columns.clone(),
        };
        let padded = |padded: bool| {
            move |column: ColumnRef| ColumnRef {
                nullable: column.nullable || padded,
                ..column
            }
        };
        for step in self.steps.iter().skip(start.unwrap_or(0)) {
            match step {
                Step::Select(_) | Step::Aggregate { .. } => {
                    step.each_expr(|expr| shape.push(ColumnRef::like(expr)))
                }
                Step::Join { kind, right, .. } => {
                    shape
                        .iter_mut()
                        .for_each(|column| column.nullable |= kind.pads_left());
                    shape.extend(right.shape().into_iter().map(padded(kind.pads_right())));
                }
                Step::Lateral { optional, right } => {
                    shape.extend(
                        right
                            .as_subquery()
                            .iter()
                            .flat_map(|used| used.query().shape())
                            .map(padded(*optional)),
                    );
                }
                Step::Unnest(array) => shape.extend(element_columns(array.ty(), Scope::ROW)),
                Step::Combine { .. } => shape.iter_mut().for_each(|column| column.nullable = true),
                _ => {}
            }
        }
        shape
    }

    /// References to the row's columns, numbered from `start`.
    pub(crate) fn columns(&self, start: usize) -> Vec<Expr> {
        self.shape()
            .into_iter()
            .zip(start..)
            .map(|(column, at)| column.at(Scope::ROW, at))
            .collect()
    }

    /// Whether any expression passes a test, here or on the right side of a step.
    pub(crate) fn any_expr(&self, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
        self.steps.iter().any(|step| {
            step.any_expr(&mut *test) || step.right().is_some_and(|right| right.any_expr(test))
        })
    }
}

/// The column of an array's elements, or of a series.
pub(crate) const VALUE: &Name = &Name::new("value", "value");

/// What [`Step::Unnest`] adds to a row. The names are those of SQLite's `json_each`.
pub(crate) fn element_columns(array: Type, scope: Scope) -> [ColumnRef; 2] {
    const POSITION: &Name = &Name::new("key", "key");
    [(0, array.element(), VALUE), (1, Type::I64, POSITION)].map(|(index, ty, name)| ColumnRef {
        scope,
        index,
        nullable: true,
        ty,
        name,
    })
}

pub(crate) fn table_columns(
    table: &'static TableDef,
    scope: Scope,
) -> impl ExactSizeIterator<Item = ColumnRef> {
    table
        .columns
        .iter()
        .enumerate()
        .map(move |(index, column)| ColumnRef {
            scope,
            index: index as u32,
            nullable: column.nullable,
            ty: column.ty,
            name: &column.name,
        })
}

impl Query {
    /// The position of the first step that reads an outer value, or the number of steps if none does.
    pub(crate) fn first_correlated_step(&self) -> usize {
        self.steps
            .iter()
            .position(Step::is_correlated)
            .unwrap_or(self.steps.len())
    }
}
