//! Queries that an engine gets wrong when they are written the obvious way.

use dsl::prelude::*;
use rust_decimal::Decimal;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    null_equals_nothing_beside_a_null_safe_test,
    an_exists_compares_subqueries,
    groups_keep_an_order_of_their_keys,
    groups_keep_the_order_of_a_twin_column,
    computed_decimals_are_exact
);
on_databases!(
    null_equals_nothing_in_an_index,
    long_texts_are_found,
    json_too_deep_to_read_is_refused,
    returning_never_sees_half_a_write,
    an_insert_of_totals_runs_again,
    null_finds_its_group_in_an_index,
    a_write_seeks_bound_text_among_totals,
    a_filter_on_computed_keys_of_a_union
);

/// Shrunk from the random test's seed 770021.
fn null_equals_nothing_beside_a_null_safe_test(db: &mut Db) {
    family(db);
    let marked = || Child::query().select(|c| (c.v, c.v.is_null()));
    let query = Parent::query()
        .left_join(marked(), |(p, (v, _))| {
            p.x.is_not_distinct_from(v).and(p.x.eq(v).or(p.x.le(p.x)))
        })
        .select(|(p, (_, is_null))| (p.id, is_null));
    check(
        db,
        query,
        &[
            (1, Some(false)),
            (2, Some(false)),
            (3, None),
            (4, Some(false)),
        ],
    );
}

fn null_equals_nothing_in_an_index(db: &mut Db) {
    family(db);
    db.run(&Child::insert((100..300).map(|id| Child {
        id,
        parent: None,
        v: Some(id),
    })))
    .unwrap();
    db.execute("CREATE INDEX child_v ON child (v)");
    let alike = |p: ParentColumns| Child::query().filter(|c| c.v.is_not_distinct_from(p.x));
    let joined = || Parent::query().join(Child::query(), |(p, c)| c.v.is_not_distinct_from(p.x));
    let queries = [
        joined().filter(|(p, c)| c.v.eq(p.x)).select(|(p, _)| p.id),
        joined()
            .filter(|(p, c)| !c.v.ne(p.x).and(p.x.lt(0)))
            .select(|(p, _)| p.id),
        joined()
            .select(|(p, c)| (p.id, p.x, c.v))
            .cte("pairs")
            .filter(|(_, x, v)| x.eq(v))
            .select(|(id, ..)| id),
        Parent::query()
            .filter(|p| p.x.is_in(alike(p).select(|c| c.v)))
            .select(|p| p.id),
        Parent::query()
            .filter(|p| alike(p).filter(|c| c.v.eq(p.x)).count().gt(0))
            .select(|p| p.id),
    ];
    queries
        .into_iter()
        .for_each(|query| check(db, query, &[1, 2, 4]));
    check(db, joined().select(|(p, _)| p.id), &[1, 2, 3, 4]);
    let matched = Parent::delete().filter(|p| p.x.is_in(alike(p).select(|c| c.v)));
    assert_eq!(db.run(&matched).unwrap(), 3);
}

/// MariaDB turned this EXISTS into an IN of two subqueries, and failed with error 1235.
fn an_exists_compares_subqueries(db: &mut Db) {
    family(db);
    let has_match = |p: ParentColumns| {
        Child::query()
            .filter(|c| {
                c.id.eq(children_of(p).count())
                    .and(c.parent.eq(children_of(p).count() - 1))
                    .and(c.parent.eq(p.id))
            })
            .exists()
    };
    check(db, Parent::query().filter(has_match).select(|p| p.id), &[1]);
}

fn groups_keep_an_order_of_their_keys(db: &mut Db) {
    family(db);
    let children = || Child::query().filter(|c| c.parent.is_not_null());
    let sums = |rows: SelectBuilder<Child>| rows.select(|c| (c.parent, c.v.sum()));
    let cases = [
        (
            sums(children().order_by(|c| c.parent.desc())).limit(1),
            vec![(9, 30)],
        ),
        // The keys after the group's own sorted only the rows inside each group.
        (
            sums(children().order_by(|c| (c.parent.desc(), c.id))),
            vec![(9, 30), (2, 20), (1, 20)],
        ),
        (
            sums(children().order_by(|c| c.parent.desc()).limit(3)).offset(1),
            vec![(2, 20)],
        ),
        (
            children()
                .order_by(|c| -c.parent)
                .select(|c| (-c.parent, c.v.sum()))
                .limit(2),
            vec![(-9, 30), (-2, 20)],
        ),
    ];
    for (query, expected) in cases {
        let expected: Vec<_> = expected
            .into_iter()
            .map(|(key, sum)| (Some(key), Some(sum)))
            .collect();
        assert_eq!(db.rows(query.clone()), expected);
        assert_eq!(db.rows(query.optimize()), expected);
    }
    let last_group = |p: ParentColumns| {
        sums(
            children()
                .filter(|c| c.parent.le(p.id))
                .order_by(|c| c.parent.desc()),
        )
        .select(|(key, _)| key)
        .limit(1)
        .scalar()
    };
    check(
        db,
        Parent::query().select(|p| (p.id, last_group(p))),
        &[(1, Some(1)), (2, Some(2)), (3, Some(2)), (4, Some(2))],
    );
}

fn computed_decimals_are_exact(db: &mut Db) {
    #[derive(Table)]
    struct Price {
        id: i32,
        a: Decimal,
        b: Option<Decimal>,
    }
    let number = |text: &str| text.parse::<Decimal>().unwrap();
    let rows = [
        (1, "25", Some("1.1")),
        (2, "27.5", Some("1")),
        (3, "0.1", None),
        (4, "0.2", None),
    ];
    db.load(rows.map(|(id, a, b)| Price {
        id,
        a: number(a),
        b: b.map(number),
    }));
    let ids = |condition: &dyn Fn(PriceColumns) -> Predicate| {
        Price::query().filter(condition).select(|p| p.id)
    };
    check(db, ids(&|p| (p.a * p.b).eq(number("27.5"))), &[1, 2]);
    check(db, ids(&|p| (p.a * p.b).is_in([number("27.5")])), &[1, 2]);
    check(db, ids(&|p| (p.a * p.b).gt(number("27.5"))), &[]);
    check(db, ids(&|p| (p.a * p.b).is_null().nullable()), &[3, 4]);
    check(
        db,
        ids(&|p| (p.a * p.b * number("2")).ceil().eq(number("55"))),
        &[1, 2],
    );
    let products = || Price::query().filter(|p| p.id.le(2)).select(|p| p.a * p.b);
    check(
        db,
        products().select(|product| (product, count())),
        &[(Some(number("27.5")), 2)],
    );
    check(db, products().distinct(), &[Some(number("27.5"))]);
    check(
        db,
        products().except(Price::query().select(|p| p.a.nullable())),
        &[],
    );
    let small_sum = Price::query().filter(|p| p.id.gt(2)).select(|p| p.a.sum());
    check(
        db,
        small_sum.filter(|sum| sum.eq(number("0.3"))),
        &[Some(number("0.3"))],
    );
    if db.dialect() == Dialect::DataFusion {
        return;
    }
    db.run(
        &Price::update()
            .set(|p| p.a.to(p.a * number("1.1")))
            .filter(|p| p.id.eq(1)),
    )
    .unwrap();
    check(db, ids(&|p| p.a.eq(number("27.5")).nullable()), &[1, 2]);
    // A whole number stays exact past 15 digits.
    let large = number("9007199254740993");
    assert!(db.value((lit(large - Decimal::ONE) + Decimal::ONE).eq(large)));
}

/// SQLite refuses a pattern of over 50,000 bytes.
fn long_texts_are_found(db: &mut Db) {
    let by_start = prepare(|start: Param<String>| {
        Word::query()
            .filter(|w| w.text.starts_with(start))
            .select(|w| w.id)
    });
    let long = ["x".repeat(50_000), "*".repeat(17_000)];
    words(
        db,
        &[&format!("{}!", long[0]), &format!("{}!", long[1]), "short"],
    );
    assert_eq!(db.fetch_all(&by_start.bind("sh")).unwrap(), [3]);
    for (text, id) in long.iter().zip(1..) {
        let found = Word::query().filter(|w| {
            w.text
                .starts_with(text)
                .and(w.text.contains(text))
                .and(w.text.ends_with(format!("{text}!")))
        });
        assert_eq!(db.rows(found.select(|w| w.id)), [id]);
        assert_eq!(db.fetch_all(&by_start.bind(text)).unwrap(), [id]);
    }
}

fn json_too_deep_to_read_is_refused(db: &mut Db) {
    #[derive(Table)]
    struct Document {
        body: serde_json::Value,
    }
    // MariaDB's own JSON type stops at 31 levels.
    db.execute(if db.dialect() == Dialect::Postgres {
        "CREATE TABLE document (body JSONB)"
    } else {
        "CREATE TABLE document (body TEXT)"
    });
    let nested = |depth| {
        (0..depth).fold(serde_json::json!("[[\\\"[["), |inner, _| {
            serde_json::Value::Array(vec![inner])
        })
    };
    let refused = db
        .run(&Document::insert([Document { body: nested(128) }]))
        .unwrap_err();
    assert!(
        matches!(refused, dsl::Error::InvalidValue { .. }) && refused.to_string().contains("127")
    );
    db.run(&Document::insert([Document { body: nested(127) }]))
        .unwrap();
    assert_eq!(db.rows(Document::query().select(|d| d.body)), [nested(127)]);
}

fn returning_never_sees_half_a_write(db: &mut Db) {
    db.load(PARENTS);
    let peers = Parent::delete()
        .filter(|p| p.x.eq(10))
        .returning(|p| Parent::query().filter(|other| other.x.eq(p.x)).count());
    if db.dialect() == Dialect::Postgres {
        assert_eq!(db.fetch_all(&peers).unwrap(), [2, 2]);
    } else {
        assert!(
            db.error(peers)
                .contains("a subquery on the table being written, in `returning`")
        );
    }
}

fn an_insert_of_totals_runs_again(db: &mut Db) {
    #[derive(Table)]
    struct Total {
        least: Option<i64>,
        sum: Option<i64>,
    }
    db.load(PARENTS);
    db.create_table::<Total>().unwrap();
    if db.speaks_mysql() {
        db.execute("SET sql_mode = 'ONLY_FULL_GROUP_BY'");
    }
    let insert = Total::insert_from(Parent::query().select(|p| (p.x.min(), p.x.sum())));
    assert_eq!([(); 2].map(|()| db.run(&insert).unwrap()), [1, 1]);
    assert_eq!(
        db.rows(Total::query().select(|t| (t.least, t.sum))),
        [(Some(10), Some(40)); 2]
    );
}

fn groups_keep_the_order_of_a_twin_column(db: &mut Db) {
    family(db);
    let groups = Parent::query()
        .select(|p| (p.id, p.id))
        .order_by(|(_, twin)| twin.desc())
        .limit(3)
        .select(|(_, twin)| (twin, count()));
    assert_eq!(db.rows(groups), [(4, 1), (3, 1), (2, 1)]);
}

fn a_write_seeks_bound_text_among_totals(db: &mut Db) {
    family(db);
    let least = Child::query().select(|c| c.id.min());
    let update = Parent::update().set(|p| p.x.to(0)).filter(|p| {
        when(lit("a").upper().eq("A"), p.id)
            .otherwise(0)
            .is_in(least)
    });
    assert_eq!(db.run(&update).unwrap(), 1);
    assert_eq!(
        db.rows(Parent::query().filter(|p| p.x.eq(0)).select(|p| p.id)),
        [1]
    );
}

fn a_filter_on_computed_keys_of_a_union(db: &mut Db) {
    family(db);
    let sizes = || Parent::query().select(|p| (p.x, count()));
    let groups = sizes()
        .union_all(sizes())
        .left_join(Child::query(), |(x, _, c)| c.v.eq(x))
        .select(|(x, size, c)| (c.id + size, x + 3, size.sum()))
        .filter(|(a, b, _)| {
            a.is_null()
                .and(b.lt(14))
                .or(a.is_null().and(b.is_null()))
                .or(a.is_not_null())
        });
    let rows = db.sorted(groups.select(|(_, b, sum)| (b, sum)));
    assert_eq!(
        rows,
        [(None, Some(2)), (Some(13), Some(4)), (Some(23), Some(2))]
    );
}

fn null_finds_its_group_in_an_index(db: &mut Db) {
    family(db);
    db.execute("CREATE INDEX by_parent ON child (parent)");
    let sizes = Child::query().select(|c| (c.parent, count()));
    let query = select(null::<i64>())
        .left_join(sizes, |(key, (parent, _))| parent.is_not_distinct_from(key))
        .select(|(_, (_, size))| size);
    check(db, query, &[Some(1)]);
}
