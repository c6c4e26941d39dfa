//! Rebuilds a query so that its sort keys, and whatever identifies its rows, reach its result.
//!
//! A `select` may drop both. Here each step keeps them as further columns, which the user's own steps never see.

mod joins;

use super::is_plain;
use super::origin::Origin;
use crate::error::{Error, Result};
use crate::plan::stabilize::stabilize_windows;
use crate::plan::{Direction, Expr, Item, Page, Problem, Query, SetOp, SortKey, Source, Step};
use crate::schema::TableDef;
use crate::types::{Scope, SqlValue};

/// Positions here are those in the row of `query`.
pub(super) struct Keyed<'a> {
    pub(super) query: Query,
    pub(super) origins: Vec<Origin>,
    /// The position of each of the user's columns.
    row: Vec<usize>,
    order: Vec<(usize, Direction)>,
    /// `distinct` dropped a sort key, so a page would not be in the user's order.
    lost_order: bool,
    /// Columns in which any two rows differ.
    identity: Result<Vec<usize>, Ambiguous>,
    tables: Vec<TableColumns>,
    arguments: &'a [SqlValue],
}

/// What the row still has of one table. Its key stands for all of its columns.
struct TableColumns {
    key: Vec<usize>,
    columns: Vec<usize>,
}

/// Why two rows may be alike.
#[derive(Clone, Copy)]
enum Ambiguous {
    Table(&'static TableDef),
    Rows(&'static str),
}

impl From<Ambiguous> for Error {
    fn from(cause: Ambiguous) -> Self {
        let advice = match cause {
            Ambiguous::Table(table) => format!(
                "`{}` has no key; mark its `#[dsl(primary_key)]`, or call `distinct()`",
                table.name
            ),
            Ambiguous::Rows(source) => {
                format!("the rows of {source} may repeat; call `distinct()` after it")
            }
        };
        Self::invalid(format!(
            "`fetch_page` needs an order with no ties, but {advice}"
        ))
    }
}

impl<'a> Keyed<'a> {
    pub(super) fn of(query: &Query, arguments: &'a [SqlValue]) -> Result<Self> {
        let mut keyed = Self::source(query, arguments)?;
        for step in &query.steps {
            keyed.step(step.clone())?;
            keyed.query.facts.problem.map_or(Ok(()), Err)?;
        }
        Ok(keyed)
    }

    fn source(query: &Query, arguments: &'a [SqlValue]) -> Result<Self> {
        let start = query.prefix(0);
        let all: Vec<_> = (0..start.width).collect();
        let mut keyed = Self {
            origins: Origin::by_position(start.width),
            query: start,
            row: all.clone(),
            order: Vec::new(),
            lost_order: false,
            identity: Ok(Vec::new()),
            tables: Vec::new(),
            arguments,
        };
        match &query.source {
            Source::Unit => {}
            Source::Table(table) => {
                // A unique column can hold any number of NULLs.
                let is_never_null = |key: &Vec<usize>| {
                    key.iter().all(|at| {
                        table
                            .columns
                            .get(*at)
                            .is_some_and(|column| !column.nullable)
                    })
                };
                keyed.identity = table
                    .keys()
                    .into_iter()
                    .find(is_never_null)
                    .ok_or(Ambiguous::Table(table));
                keyed.tables.extend(
                    keyed
                        .identity
                        .clone()
                        .map(|key| TableColumns { key, columns: all }),
                );
                keyed.origins = Origin::of_table(table);
            }
            Source::Cte(cte) if cte.recursion.is_none() => {
                keyed = Self::of(&cte.query, arguments)?;
                keyed.query = query.restart(Source::Cte(
                    cte.map(|_| Ok::<_, Error>(keyed.query.clone()))?,
                ));
            }
            Source::Cte(cte) if cte.series.is_some() => keyed.identity = Ok(all),
            Source::Values(_) => keyed.identity = Err(Ambiguous::Rows("`values`")),
            Source::Cte(_) | Source::Previous(..) => {
                keyed.identity = Err(Ambiguous::Rows("a recursive query"))
            }
            Source::Own(_) => keyed.identity = Err(Ambiguous::Rows("a `raw_query`")),
        }
        Ok(keyed)
    }

    /// The user's columns.
    pub(super) fn visible(&self) -> Vec<Expr> {
        at(&self.query.columns(0), &self.row)
    }

    /// The user's order, then what breaks its ties. That runs the way of the last key, as an index does.
    pub(super) fn unique_order(&self) -> Result<Vec<(usize, Direction)>> {
        self.check_order()?;
        let mut order = self.order.clone();
        let ties = Direction {
            descending: order.last().is_some_and(|(_, last)| last.descending),
            ..Direction::default()
        };
        for column in self.identity.as_ref().map_err(|cause| *cause)? {
            push_new(&mut order, *column, ties);
        }
        Ok(order)
    }

    fn check_order(&self) -> Result<()> {
        if self.lost_order {
            Err(Problem::LostOrder.into())
        } else {
            Ok(())
        }
    }

    fn step(&mut self, mut step: Step) -> Result<()> {
        if let Step::Join { kind, right, on } = step {
            return self.join(kind, &right, on);
        }
        let visible = self.visible();
        // Each page is a statement of its own, and a window such as `row_number` must give a row the same value in all.
        step.each_expr_mut(|expr| {
            *expr = stabilize_windows(&expr.substitute(Scope::ROW, &visible))
        });
        match step {
            Step::Order { keys, append } => self.sort(keys, append),
            Step::Select(items) => self.select(items),
            Step::Distinct => self.distinct(),
            Step::Aggregate { keys, calls } => self.group(keys, calls),
            Step::Lateral { optional, right } => self.lateral(optional, &right)?,
            Step::Combine { op, right } => self.combine(op, right),
            Step::Page(page) => self.page(page)?,
            Step::Unnest(_) => {
                let width = self.query.width;
                self.row.extend([width, width + 1]);
                let mut added = Origin::by_position(2)
                    .into_iter()
                    .map(|origin| origin.beside(&self.origins));
                let added = [added.next(), added.next().map(Origin::into_position)];
                self.origins.extend(added.into_iter().flatten());
                self.identity
                    .iter_mut()
                    .for_each(|identity| identity.push(width + 1));
                self.query.push(step);
            }
            Step::Filter(_) | Step::Join { .. } => self.query.push(step),
        }
        Ok(())
    }

    /// Each request must find the same rows in the user's own page. So we break its ties by the rows' identity,
    /// or by the whole row if they have none that every engine can sort.
    fn page(&mut self, mut page: Page) -> Result<()> {
        self.check_order()?;
        let columns = self.query.columns(0);
        let is_sortable = |key: &Vec<usize>| at(&columns, key).iter().all(is_plain);
        if self.identity.as_ref().is_ok_and(is_sortable) {
            self.push_order(&self.unique_order()?);
        } else {
            self.push_order(&self.order.clone());
            page.breaks_ties = true;
        }
        // `distinct_on` has its keys last, and we may have added columns behind them. They identify the rows that it keeps.
        let groups = self
            .row
            .split_at(self.row.len().saturating_sub(page.per_last))
            .1
            .to_vec();
        if !groups.is_empty() {
            let keys = at(&columns, &groups);
            let origins: Vec<_> = keys
                .iter()
                .map(|key| Origin::of(key, &self.origins, self.arguments))
                .collect();
            self.origins.extend(origins);
            self.query.append(keys);
            self.identity = self.identity.clone().or(Ok(groups));
        }
        self.query.push(Step::Page(page));
        Ok(())
    }

    fn push_order(&mut self, order: &[(usize, Direction)]) {
        let columns = self.query.columns(0);
        let keys = order.iter().filter_map(|&(at, direction)| {
            Some(SortKey {
                expr: columns.get(at)?.clone(),
                direction,
            })
        });
        self.query.push(Step::Order {
            keys: keys.collect(),
            append: false,
        });
    }

    /// Only a page needs the rows sorted, so we just note the order. A computed key becomes a column.
    fn sort(&mut self, keys: Vec<SortKey>, append: bool) {
        if !append {
            (self.order, self.lost_order) = (Vec::new(), false);
        }
        for SortKey { expr, direction } in keys {
            let at = expr.row_index().unwrap_or_else(|| {
                self.origins
                    .push(Origin::of(&expr, &self.origins, self.arguments));
                self.query.append([expr]);
                self.origins.len() - 1
            });
            push_new(&mut self.order, at, direction);
        }
    }

    /// Notes that the row is now these values of the old one. The order ends at the first key that is lost,
    /// and whatever else is lost is forgotten. It is false if the identity is.
    fn became(&mut self, values: &[Expr]) -> bool {
        let moved = |at: &usize| {
            values
                .iter()
                .position(|value| value.row_index() == Some(*at))
        };
        self.origins = values
            .iter()
            .map(|value| Origin::of(value, &self.origins, self.arguments))
            .collect();
        self.order = self
            .order
            .iter()
            .map_while(|(at, direction)| Some((moved(at)?, *direction)))
            .collect();
        self.tables = self
            .tables
            .iter()
            .filter_map(|table| {
                Some(TableColumns {
                    key: table.key.iter().map(moved).collect::<Option<_>>()?,
                    columns: table.columns.iter().filter_map(moved).collect(),
                })
            })
            .collect();
        let identity = self
            .identity
            .iter()
            .find_map(|identity| identity.iter().map(moved).collect());
        identity
            .map(|identity| self.identity = Ok(identity))
            .is_some()
    }

    fn select(&mut self, mut items: Vec<Item>) {
        self.row = (0..items.len()).collect();
        let needed: Vec<_> = self
            .order
            .iter()
            .map(|(at, _)| *at)
            .chain(self.identity.iter().flatten().copied())
            .collect();
        for column in at(&self.query.columns(0), &needed) {
            if items.iter().all(|item| item.expr != column) {
                items.push(column.into());
            }
        }
        self.became(
            &items
                .iter()
                .map(|item| item.expr.clone())
                .collect::<Vec<_>>(),
        );
        self.query.push(Step::Select(items));
    }

    /// Notes that the row is now these values, and that no two rows agree in the first so many.
    fn merged(&mut self, values: &[Expr], distinct: usize) {
        if !self.became(values) {
            let follows_a_key = |at: &usize| {
                self.tables
                    .iter()
                    .any(|table| table.columns.contains(at) && !table.key.contains(at))
            };
            self.identity = Ok((0..distinct).filter(|at| !follows_a_key(at)).collect());
        }
        self.row = (0..values.len()).collect();
    }

    fn distinct(&mut self) {
        let (visible, sort_keys) = (self.visible(), self.order.len());
        self.merged(&visible, visible.len());
        if self.order.len() < sort_keys {
            self.lost_order = true;
        }
        self.query.forget_order();
        self.query.project(visible);
        self.query.push(Step::Distinct);
    }

    fn group(&mut self, keys: Vec<Expr>, calls: Vec<Expr>) {
        self.merged(&[keys.as_slice(), &calls].concat(), keys.len());
        self.lost_order = false;
        self.query.push(Step::Aggregate { keys, calls });
    }

    fn combine(&mut self, op: SetOp, right: Query) {
        self.query.project(self.visible());
        self.query.push(Step::Combine { op, right });
        self.row = (0..self.query.width).collect();
        self.origins = Origin::by_position(self.query.width);
        (self.order, self.tables, self.lost_order) = (Vec::new(), Vec::new(), false);
        self.identity = if op == SetOp::UnionAll {
            Err(Ambiguous::Rows("a `union_all`"))
        } else {
            Ok(self.row.clone())
        };
    }
}

fn at(columns: &[Expr], positions: &[usize]) -> Vec<Expr> {
    positions
        .iter()
        .filter_map(|at| columns.get(*at).cloned())
        .collect()
}

fn push_new(order: &mut Vec<(usize, Direction)>, column: usize, direction: Direction) {
    if order.iter().all(|(known, _)| *known != column) {
        order.push((column, direction));
    }
}
