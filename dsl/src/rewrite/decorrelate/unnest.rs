//! Makes a correlated query uncorrelated, by turning its outer values into key columns.

use super::carry::Carrier;
use super::domain::Domain;
use super::policy::Policy;
use crate::error::{Error, Result};
use crate::plan::{Callee, ColumnRef, Contents, Expr, JoinKind, Op, Query, Source, Step, function};
use crate::types::{Scope, Type};

/// A query's rows for all outer values: its own columns, then one for each key.
pub(super) struct Unnested {
    pub(super) query: Query,
    pub(super) keys: Vec<Key>,
}

pub(super) struct Key {
    /// What the key column must match, in terms of the captured values.
    pub(super) outer: Expr,
    /// Whether NULL matches NULL.
    pub(super) null_safe: bool,
    /// SQLite compares text by the collation of the left operand.
    outer_first: bool,
}

impl Key {
    pub(super) fn matches(&self, column: Expr, outer: Expr) -> Expr {
        let func = if self.null_safe {
            function::IS_NOT_DISTINCT
        } else {
            function::EQ
        };
        if self.outer_first {
            outer.compare(func, column)
        } else {
            column.compare(func, outer)
        }
    }
}

/// What the caller does with the unnested rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Rows,
    /// It keeps only the distinct keys.
    Keys,
    /// The query's last step aggregates all rows, and the caller supplies its result for outer rows with none.
    WholeAggregate,
}

pub(super) struct Unnesting<'a> {
    pub(super) policy: &'a Policy,
    pub(super) captured: &'a [Expr],
    pub(super) reading: Reading,
    /// Gives outer rows that hold at least all the values of `captured` that occur.
    pub(super) outer_rows: &'a mut dyn FnMut() -> Result<Query>,
}

impl Unnesting<'_> {
    pub(super) fn run(mut self, query: &Query) -> Result<Unnested> {
        if query.lock.is_some() {
            return Err(self.policy.lock_refusal());
        }
        let mut unnested = match self.by_equality(query)? {
            Some(unnested) => unnested,
            None => self.by_domain(query)?,
        };
        if !unnested.keys.is_empty() {
            unnested.query.forget_order();
        }
        Ok(unnested)
    }

    /// Where outer values only meet `inner = outer` in filters, each inner side serves as a key.
    fn by_equality(&mut self, query: &Query) -> Result<Option<Unnested>> {
        let mut carrier = Carrier {
            query: query.prefix(0),
            keys: Vec::new(),
        };
        let mut keys = Vec::new();
        for (step, number) in query.steps.iter().zip(1..) {
            let loses_keys = match step {
                Step::Join { kind, .. } => kind.pads_left(),
                Step::Combine { .. } => true,
                _ => {
                    step.aggregates_all_rows()
                        && !(self.reading == Reading::WholeAggregate && number == query.steps.len())
                }
            };
            match step {
                Step::Filter(condition) if condition.is_correlated() => {
                    let (correlated, rest): (Vec<_>, Vec<_>) = condition
                        .conjuncts()
                        .iter()
                        .cloned()
                        .partition(Expr::is_correlated);
                    let Some(equalities) =
                        correlated.iter().map(equality).collect::<Option<Vec<_>>>()
                    else {
                        return Ok(None);
                    };
                    rest.into_iter().for_each(|rest| carrier.query.filter(rest));
                    let mut later = query.steps.iter().skip(number);
                    let is_grouped = self.reading != Reading::Rows || later.any(groups_by_keys);
                    for (inner, key) in equalities {
                        keys.extend(self.carry_key(&mut carrier, inner, key, is_grouped)?);
                    }
                }
                _ if step.is_correlated() || (loses_keys && !keys.is_empty()) => return Ok(None),
                _ => carrier.push(step.clone()),
            }
        }
        Ok(Some(Unnested {
            query: carrier.query,
            keys,
        }))
    }

    /// GROUP BY and `=` may disagree on whether `a` equals `A`, since `=` can take the outer side's collation.
    /// There we join to the outer values first, and group by those.
    fn carry_key(
        &mut self,
        carrier: &mut Carrier,
        inner: Expr,
        key: Key,
        is_grouped: bool,
    ) -> Result<Vec<Key>> {
        let key = self.by_truth(key);
        let Some(exact) = self.exact(&key).filter(|_| is_grouped) else {
            let columns = carrier.query.append([inner]);
            carrier.keys.extend(columns.iter().map(ColumnRef::like));
            return Ok(vec![key]);
        };
        let column = ColumnRef::like(&key.outer).at(Scope::ROW, carrier.query.width);
        let on = key.matches(inner, column);
        let keys = vec![key, exact];
        let values = self.outer_values(&keys)?;
        carrier.keys.extend(values.shape());
        carrier.query.join(JoinKind::Inner, values, [on]);
        Ok(keys)
    }

    /// On MariaDB, a subquery reads an outer boolean as 0 or 1, whatever number is stored. So a lookup finds only such keys.
    fn by_truth(&self, key: Key) -> Key {
        if key.outer.ty() != crate::types::Type::Bool || self.policy.engine.can.reads_outer_booleans
        {
            return key;
        }
        let outer = key
            .outer
            .clone()
            .compare(function::NE, Expr::integer(0, key.outer.ty()));
        Key { outer, ..key }
    }

    /// A second key that tells apart values that the engine calls equal, such as `a` and `A` under
    /// some collations, so that one never gets the rows computed for the other.
    fn exact(&self, key: &Key) -> Option<Key> {
        function::EXACT
            .changes(self.policy.engine.dialect, key.outer.ty())
            .then(|| Key {
                outer: Expr::call(function::EXACT, vec![key.outer.clone()]),
                ..*key
            })
    }

    /// A CTE of the distinct values that the keys take.
    fn outer_values(&mut self, keys: &[Key]) -> Result<Query> {
        let mut values = (self.outer_rows)()?;
        if reads_previous_round(&values) {
            return Err(Error::invalid(
                "this subquery must be decorrelated through the stored outer values, which a recursive step does not have; write it as a join, or move it after the recursion",
            ));
        }
        values.project(
            keys.iter()
                .map(|key| key.outer.substitute(Scope::OUTER, self.captured)),
        );
        values.push(Step::Distinct);
        values.forget_order();
        Ok(values.into_cte("outer_values"))
    }

    /// Otherwise the query is joined with the distinct outer values, and those are the keys.
    fn by_domain(&mut self, query: &Query) -> Result<Unnested> {
        let key = |(at, value): (usize, &Expr)| Key {
            outer: ColumnRef::like(value).at(Scope::OUTER, at),
            null_safe: value.may_be_null(),
            outer_first: false,
        };
        let keys = self.captured.iter().enumerate().map(key);
        let mut keys: Vec<_> = keys.map(|key| self.by_truth(key)).collect();
        let exact: Vec<_> = keys.iter().filter_map(|key| self.exact(key)).collect();
        keys.extend(exact);
        let query = Domain {
            rows: self.outer_values(&keys)?,
            keys: &keys,
        }
        .apply(query, self.reading == Reading::WholeAggregate)?;
        Ok(Unnested { query, keys })
    }
}

/// Whether a step, once it carries keys, gathers the rows that have equal ones.
fn groups_by_keys(step: &Step) -> bool {
    matches!(
        step,
        Step::Page(_) | Step::Distinct | Step::Aggregate { .. }
    ) || step.any_expr(|expr| expr.has(Contents::WINDOW))
}

pub(super) fn reads_previous_round(query: &Query) -> bool {
    matches!(query.source, Source::Previous(..))
        || query
            .steps
            .iter()
            .filter_map(Step::right)
            .any(reads_previous_round)
}

/// Splits `inner = outer`, written either way round.
fn equality(conjunct: &Expr) -> Option<(Expr, Key)> {
    let node = conjunct
        .as_node()
        .filter(|_| !conjunct.has(Contents::SUBQUERY | Contents::VOLATILE))?;
    let (Op::Call(func), [a, b]) = (&node.op, node.args.as_slice()) else {
        return None;
    };
    let (inner, outer) = if a.is_correlated() { (b, a) } else { (a, b) };
    ([function::EQ, function::IS_NOT_DISTINCT].contains(func)
        && !inner.is_correlated()
        && !outer.refers_to(Scope::ROW))
    .then(|| {
        (
            inner.clone(),
            Key {
                outer: outer.clone(),
                null_safe: *func == function::IS_NOT_DISTINCT,
                outer_first: a.is_correlated() && a.ty() == Type::Text,
            },
        )
    })
}

/// What an aggregate gives on no rows, where `column` is its result or NULL for none.
pub(super) fn or_empty(call: &Expr, column: Expr) -> Result<Expr> {
    match call.as_aggregate_call().map(|call| call.callee) {
        _ if call.collects() => Ok(Expr::call(function::OR_NO_ROWS, vec![column])),
        Some(Callee::Func(func)) if func.nulls == function::Nulls::Never => Ok(Expr::call(
            function::COALESCE,
            vec![column, Expr::integer(0, Type::I64)],
        )),
        Some(Callee::Raw(_)) => Err(Error::invalid(
            "a subquery with a `raw_aggregate` or a `Function::aggregate` cannot be decorrelated, since its result on no rows is unknown",
        )),
        _ => Ok(column),
    }
}
