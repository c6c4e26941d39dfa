//! The steps that are built alike in every family.

/// Defines `query` and `read` in a family's module, from its `Rows`, `source`, `items`, `group`,
/// `windowed`, `unnest`, `rollup` and `recursive`. A generic function would need a bound for each shape of joined row.
macro_rules! steps {
    () => {
        pub(super) fn read(
            statement: &Statement,
            form: Form,
            left: &Query,
            ending: Option<&(Kind, Query, Test)>,
        ) -> Box<dyn Runnable> {
            if left.holds_lists() {
                return pageable(statement, |scope| {
                    form.apply(holders(scope, left)).reveal_sort_keys()
                });
            }
            let Some((kind, right, on)) = ending else {
                return pageable(statement, |scope| {
                    form.apply(query(scope, left)).reveal_sort_keys()
                });
            };
            match kind {
                Kind::Right => fetching(statement, |scope| {
                    let on = |row| scope.seeing(row).test(on);
                    form.apply(query(scope, left).right_join(query(scope, right), on))
                }),
                Kind::Full => fetching(statement, |scope| {
                    let on = |row| scope.seeing(row).test(on);
                    form.apply(query(scope, left).full_join(query(scope, right), on))
                }),
                _ => fetching(statement, |scope| {
                    let on = |row| scope.seeing(row).test(on);
                    form.apply(query(scope, left).left_join(query(scope, right), on))
                }),
            }
        }

        pub(super) fn query(scope: &Scope, query: &Query) -> Rows {
            let steps = query.steps.iter();
            let first = source(scope, &query.source);
            let rows = steps.fold(first, |rows, next| step(scope, rows, next));
            scope.form.apply(rows)
        }

        fn step(scope: &Scope, rows: Rows, step: &Step) -> Rows {
            match step {
                Step::Filter(test) => rows.filter(|r| scope.seeing(r).test(test)),
                Step::Order(keys) => rows.order_by(|r| scope.seeing(r).keys(keys)),
                Step::ThenOrder(keys) => rows.then_order_by(|r| scope.seeing(r).keys(keys)),
                Step::Limit(Count::Fixed(count)) => rows.limit(*count),
                Step::Limit(Count::Param(at)) => rows.limit(scope.params().counts[*at]),
                Step::Offset(Count::Fixed(count)) => rows.offset(*count),
                Step::Offset(Count::Param(at)) => rows.offset(scope.params().counts[*at]),
                Step::Distinct { .. } => rows.distinct(),
                Step::DistinctOn([first, second]) => {
                    typed!(
                        literal(first.ty(scope.family), &ast::Value::Null),
                        |_null: T| {
                            rows.distinct_on(|r| {
                                let scope = scope.seeing(r);
                                (
                                    scope.term(first).typed::<T>(),
                                    scope.term(second).typed::<i64>(),
                                )
                            })
                        }
                    )
                }
                Step::Rollup(keys, aggregate, value) => {
                    rollup(scope, rows, keys, *aggregate, value)
                }
                Step::InJoinOrder => rows.in_join_order(),
                Step::Select(terms) => rows.select(|r| items(&scope.seeing(r), terms)),
                Step::Join {
                    kind,
                    right,
                    on,
                    select,
                } => {
                    let right = right
                        .as_ref()
                        .map_or_else(|| rows.clone(), |right| query(scope, right));
                    join(scope, rows, *kind, right, on.as_ref(), select)
                }
                Step::Chain {
                    chain,
                    joins,
                    filter,
                    select,
                } => joined_chain(scope, rows, *chain, joins, filter.as_ref(), select),
                Step::Lateral {
                    optional: false,
                    right,
                    select,
                } => rows
                    .join_lateral(|r| query(&scope.seeing(r), right))
                    .select(|row| items(&scope.seeing(row), select)),
                Step::Lateral { right, select, .. } => rows
                    .left_join_lateral(|r| query(&scope.seeing(r), right))
                    .select(|row| items(&scope.seeing(row), select)),
                Step::Unnest {
                    optional,
                    array,
                    column,
                } => unnest(scope, rows, *optional, array, *column),
                Step::Group { items: terms, .. } => group(scope, rows, terms),
                Step::Window(call) => windowed(scope, rows, call),
                Step::Combine(SetOp::Union, right) => rows.union(query(scope, right)),
                Step::Combine(SetOp::UnionAll, right) => rows.union_all(query(scope, right)),
                Step::Combine(SetOp::Intersect, right) => rows.intersect(query(scope, right)),
                Step::Combine(SetOp::Except, right) => rows.except(query(scope, right)),
                // The name is also a table's.
                Step::Cte => rows.cte("a"),
                Step::Recursive(joins) => recursive(rows, joins),
                Step::Collect(_) => unreachable!("these rows hold no lists"),
            }
        }

        fn join(
            scope: &Scope,
            left: Rows,
            kind: Kind,
            right: Rows,
            on: Option<&Test>,
            select: &[Term],
        ) -> Rows {
            let Some(on) = on else {
                return left
                    .cross_join(right)
                    .select(|row| items(&scope.seeing(row), select));
            };
            let on = |sides| scope.seeing(sides).test(on);
            match kind {
                Kind::Inner => left
                    .join(right, on)
                    .select(|row| items(&scope.seeing(row), select)),
                Kind::Left => left
                    .left_join(right, on)
                    .select(|row| items(&scope.seeing(row), select)),
                Kind::Right => left
                    .right_join(right, on)
                    .select(|row| items(&scope.seeing(row), select)),
                Kind::Full => left
                    .full_join(right, on)
                    .select(|row| items(&scope.seeing(row), select)),
            }
        }

        fn joined_chain(
            scope: &Scope,
            rows: Rows,
            chain: usize,
            joins: &[(Query, Test)],
            filter: Option<&Test>,
            select: &[Term],
        ) -> Rows {
            let side = |at: usize| query(scope, &joins[at].0);
            let on = |at: usize, scope: Scope| scope.test(&joins[at].1);
            let kept = |scope: Scope| all(filter.map(|filter| scope.test(filter)));
            match chain {
                0 => rows
                    .left_join(side(0), |row| on(0, scope.seeing(row)))
                    .filter(|row| kept(scope.seeing(row)))
                    .join(side(1), |row| on(1, scope.seeing(row)))
                    .left_join(side(2), |row| on(2, scope.seeing(row)))
                    .select(|row| items(&scope.seeing(row), select)),
                1 => rows
                    .join(side(0), |row| on(0, scope.seeing(row)))
                    .filter(|row| kept(scope.seeing(row)))
                    .right_join(side(1), |row| on(1, scope.seeing(row)))
                    .select(|row| items(&scope.seeing(row), select)),
                _ => rows
                    .full_join(side(0), |row| on(0, scope.seeing(row)))
                    .filter(|row| kept(scope.seeing(row)))
                    .left_join(side(1), |row| on(1, scope.seeing(row)))
                    .select(|row| items(&scope.seeing(row), select)),
            }
        }
    };
}

/// Defines `windowed` for a family whose columns differ in type, from its `exprs`.
macro_rules! windowed {
    () => {
        fn windowed(scope: &Scope, rows: Rows, call: &ast::Window) -> Rows {
            let of_its_type = literal(scope.family.columns()[call.column], &Value::Null);
            typed!(of_its_type, |_null: T| {
                rows.select(|r| (r, scope.seeing(r).window(call).typed::<T>()))
                    .select(|(r, result)| {
                        let mut columns = r.all();
                        columns[call.column] = result.nullable().into();
                        exprs(|at| columns[at].clone())
                    })
            })
        }
    };
}
