//! Makes a correlated query uncorrelated, by turning its outer values into key columns.

use super::carry::Carrier;
use super::domain::Domain;
use super::policy::Policy;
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
    pub(super) policy: &'a Policy,
    pub(super) captured: &'a [Expr],
    /// The query's last step aggregates all rows, and the caller supplies its result for outer rows with none.
    pub(super) ends_in_total: bool,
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
                _ => step.is_total() && !(self.ends_in_total && number == query.steps.len()),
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
                    for (conjunct, (inner, key)) in correlated.iter().zip(equalities) {
                        keys.extend(self.carry_key(&mut carrier, conjunct, inner, key)?);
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

    /// Where the engine could group `inner` by another collation than the one that `conjunct`
    /// compares by, the comparison stays, as a join to the outer values.
    fn carry_key(
        &mut self,
        carrier: &mut Carrier,
        conjunct: &Expr,
        inner: Expr,
        key: Key,
    ) -> Result<Vec<Key>> {
        let Some(exact) = self.exact(&key) else {
            let columns = carrier.query.append([inner]);
            carrier.keys.extend(columns.iter().map(ColumnRef::like));
            return Ok(vec![key]);
        };
        let column = ColumnRef::like(&key.outer).at(Scope::ROW, carrier.query.width);
        let on = conjunct.transform(Has::COLUMN, &mut |part| {
            (*part == key.outer).then(|| column.clone())
        });
        let keys = vec![key, exact];
        let values = self.outer_values(&keys)?;
        carrier.keys.extend(values.shape());
        carrier.query.join(JoinKind::Inner, values, [on]);
        Ok(keys)
    }

    /// A second key that tells apart values that the engine calls equal, such as `a` and `A` under
    /// some collations, so that one never gets the rows computed for the other.
    fn exact(&self, key: &Key) -> Option<Key> {
        self.policy
            .syntax
            .template(Func::Exact, key.outer.ty(), Type::Bytes)?;
        Some(Key {
            outer: Expr::call(Func::Exact, vec![key.outer.clone()], Type::Bytes),
            null_safe: key.null_safe,
        })
    }

    /// A CTE of the distinct values that the keys take.
    fn outer_values(&mut self, keys: &[Key]) -> Result<Query> {
        let mut values = (self.outer_rows)()?;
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
        };
        let mut keys: Vec<_> = self.captured.iter().enumerate().map(key).collect();
        let exact: Vec<_> = keys.iter().filter_map(|key| self.exact(key)).collect();
        keys.extend(exact);
        let query = Domain {
            rows: self.outer_values(&keys)?,
            keys: &keys,
        }
        .apply(query, self.ends_in_total)?;
        Ok(Unnested { query, keys })
    }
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
