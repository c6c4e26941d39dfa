//! Makes a correlated query uncorrelated, by turning its outer values into key columns.

use super::carry::Carrier;
use crate::dialect::Syntax;
use crate::error::{Error, Result};
use crate::plan::{Callee, ColumnRef, Expr, Func, Has, JoinKind, Op, Query, Step};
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
}

impl Key {
    pub(super) fn matches(&self, column: Expr, outer: Expr) -> Expr {
        column.compare(
            if self.null_safe {
                Func::IsNotDistinct
            } else {
                Func::Eq
            },
            outer,
        )
    }
}

pub(super) struct Unnesting<'a> {
    pub(super) syntax: &'static Syntax,
    pub(super) captured: &'a [Expr],
    /// The query's last step aggregates all rows, and the caller supplies its result for outer rows with none.
    pub(super) ends_in_total: bool,
    /// Gives outer rows that hold at least all the values of `captured` that occur.
    pub(super) outer_rows: &'a mut dyn FnMut() -> Result<Query>,
}

impl Unnesting<'_> {
    pub(super) fn run(mut self, query: &Query) -> Result<Unnested> {
        let mut unnested = match self.by_equality(query) {
            Some(unnested) => unnested,
            None => self.by_domain(query)?,
        };
        if !unnested.keys.is_empty() {
            unnested.query.forget_order();
        }
        Ok(unnested)
    }

    /// Where outer values only meet `inner = outer` in filters, each inner side serves as a key.
    fn by_equality(&self, query: &Query) -> Option<Unnested> {
        let mut carrier = Carrier {
            query: query.prefix(0),
            keys: Vec::new(),
        };
        let mut keys = Vec::new();
        for (step, number) in query.steps.iter().zip(1..) {
            let loses_keys = match step {
                Step::Join { kind, .. } => kind.pads_left(),
                Step::Combine { .. } => true,
                _ => step.is_total() && !(self.ends_in_total && number == query.steps.len()),
            };
            match step {
                Step::Filter(condition) if condition.is_correlated() => {
                    let (correlated, rest): (Vec<_>, Vec<_>) = condition
                        .conjuncts()
                        .iter()
                        .cloned()
                        .partition(Expr::is_correlated);
                    let (inner, new_keys): (Vec<_>, Vec<_>) =
                        correlated.iter().map(equality).collect::<Option<_>>()?;
                    rest.into_iter().for_each(|rest| carrier.query.filter(rest));
                    let columns = carrier.query.append(inner);
                    carrier.keys.extend(columns.iter().map(ColumnRef::like));
                    keys.extend(new_keys);
                }
                _ if is_correlated(step) || (loses_keys && !keys.is_empty()) => return None,
                _ => carrier.push(step.clone()),
            }
        }
        Some(Unnested {
            query: carrier.query,
            keys,
        })
    }

    /// Otherwise the query is joined with the distinct outer values, and those are the keys.
    fn by_domain(&mut self, query: &Query) -> Result<Unnested> {
        let key = |outer: Expr, value: &Expr| Key {
            outer,
            null_safe: value.may_be_null(),
        };
        let outer = || {
            self.captured
                .iter()
                .enumerate()
                .map(|(at, value)| (ColumnRef::like(value).at(Scope::OUTER, at), value))
        };
        let mut keys: Vec<_> = outer().map(|(outer, value)| key(outer, value)).collect();
        // A collation that calls `a` and `A` equal must not give one the rows computed for the other.
        let is_loose = |value: &Expr| {
            value.ty() == Type::Text
                && self
                    .syntax
                    .template(Func::ExactText, Type::Text, Type::Bytes)
                    .is_some()
        };
        keys.extend(
            outer()
                .filter(|(_, value)| is_loose(value))
                .map(|(outer, value)| {
                    key(Expr::call(Func::ExactText, vec![outer], Type::Bytes), value)
                }),
        );

        let mut domain = (self.outer_rows)()?;
        domain.lock = None;
        domain.project(
            keys.iter()
                .map(|key| key.outer.substitute(Scope::OUTER, self.captured)),
        );
        domain.push(Step::Distinct);
        domain.forget_order();
        let query = Domain {
            rows: domain.into_cte("outer_values"),
            keys: &keys,
        }
        .apply(query, self.ends_in_total)?;
        Ok(Unnested { query, keys })
    }
}

fn is_correlated(step: &Step) -> bool {
    step.any_expr(Expr::is_correlated) || step.right().is_some_and(Query::is_correlated)
}

/// Splits `inner = outer`, written either way round.
fn equality(conjunct: &Expr) -> Option<(Expr, Key)> {
    let node = conjunct
        .as_node()
        .filter(|_| !conjunct.has(Has::SUBQUERY | Has::VOLATILE))?;
    let (Op::Call(func @ (Func::Eq | Func::IsNotDistinct)), [a, b]) =
        (&node.op, node.args.as_slice())
    else {
        return None;
    };
    let (inner, outer) = if a.is_correlated() { (b, a) } else { (a, b) };
    (!inner.is_correlated() && !outer.refers_to(Scope::ROW)).then(|| {
        (
            inner.clone(),
            Key {
                outer: outer.clone(),
                null_safe: *func == Func::IsNotDistinct,
            },
        )
    })
}

/// What an aggregate gives on no rows, where `column` is its result or NULL for none.
pub(super) fn or_empty(call: &Expr, column: Expr) -> Result<Expr> {
    match call.as_node().map(|node| &node.op) {
        Some(Op::Aggregate(Callee::Func(Func::CountAll | Func::Count | Func::CountDistinct))) => {
            Ok(Expr::call(
                Func::Coalesce,
                vec![column, Expr::integer(0, Type::I64)],
                Type::I64,
            ))
        }
        Some(Op::Aggregate(Callee::Raw(_))) => Err(Error::invalid(
            "a subquery with a `raw_aggregate` cannot be decorrelated, since its result on no rows is unknown",
        )),
        _ => Ok(column),
    }
}

struct Domain<'a> {
    rows: Query,
    keys: &'a [Key],
}

impl Domain<'_> {
    fn apply(&self, query: &Query, ends_in_total: bool) -> Result<Query> {
        let start = query
            .steps
            .iter()
            .position(is_correlated)
            .unwrap_or(query.steps.len());
        let mut carrier = Carrier {
            query: query.prefix(start),
            keys: self.rows.shape(),
        };
        carrier.query.join(JoinKind::Inner, self.rows.clone(), None);
        for (step, number) in query.steps.iter().zip(1..).skip(start) {
            match step {
                Step::Join { kind, right, on } if kind.pads_left() || right.is_correlated() => {
                    self.join(&mut carrier, *kind, right, on.as_ref())?
                }
                Step::Combine { op, right } => carrier.query.push(Step::Combine {
                    op: *op,
                    right: self.apply(right, false)?,
                }),
                Step::Aggregate { calls, .. }
                    if step.is_total() && !(ends_in_total && number == query.steps.len()) =>
                {
                    carrier.push(step.clone());
                    carrier.query = self.with_empty_groups(carrier.query, calls)?;
                }
                _ => carrier.push(step.clone()),
            }
        }
        Ok(carrier.query)
    }

    fn same_keys(&self, left: &[Expr], right: &[Expr]) -> Vec<Expr> {
        self.keys
            .iter()
            .zip(left.iter().zip(right))
            .map(|(key, (left, right))| key.matches(left.clone(), right.clone()))
            .collect()
    }

    /// Both sides carry keys, and only rows for the same outer values meet.
    fn join(
        &self,
        carrier: &mut Carrier,
        kind: JoinKind,
        right: &Query,
        on: Option<&Expr>,
    ) -> Result<()> {
        let (width, count) = (carrier.width(), self.keys.len());
        let right = self.apply(right, false)?;
        let mut right_values = right.columns(width + count);
        let (left_keys, right_keys) = (
            carrier.key_columns(),
            right_values.split_off(right.width.saturating_sub(count)),
        );
        let on = on.map(|on| carrier.restate(on));
        carrier.query.join(
            kind,
            right,
            self.same_keys(&left_keys, &right_keys)
                .into_iter()
                .chain(on),
        );

        let keys = left_keys
            .into_iter()
            .zip(right_keys)
            .map(|(left, right)| match kind {
                JoinKind::Inner | JoinKind::Left => left,
                JoinKind::Right => right,
                JoinKind::Full => Expr::call(Func::Coalesce, vec![left, right.clone()], right.ty()),
            });
        let values = carrier
            .query
            .columns(0)
            .into_iter()
            .take(carrier.query.width.saturating_sub(count));
        let values = values
            .enumerate()
            .filter(|(at, _)| !(width..width + count).contains(at))
            .map(|(_, value)| value);
        carrier.query.project(values.chain(keys));
        Ok(())
    }

    fn with_empty_groups(&self, groups: Query, calls: &[Expr]) -> Result<Query> {
        let mut all = self.rows.clone();
        let keys = all.columns(0);
        let mut results = groups.columns(keys.len());
        let group_keys = results.split_off(calls.len().min(results.len()));
        all.join(JoinKind::Left, groups, self.same_keys(&keys, &group_keys));
        let padded = |result: Expr| {
            Expr::Column(ColumnRef {
                nullable: true,
                ..ColumnRef::like(&result)
            })
        };
        let results = calls
            .iter()
            .zip(results)
            .map(|(call, result)| or_empty(call, padded(result)))
            .collect::<Result<Vec<_>>>()?;
        all.project(results.into_iter().chain(keys));
        Ok(all)
    }
}
