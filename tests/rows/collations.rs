//! Different values that an engine calls equal. No rewrite may take one for the other.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    subqueries_compare_as_a_join_does,
    equal_outer_values_get_their_own_rows,
    a_subquery_reads_the_spelling_that_a_total_kept,
    a_filter_stays_above_what_merges_values,
    an_exact_filter_sees_the_twin_that_was_kept,
    an_exact_filter_sees_whole_groups,
    a_filter_beside_is_in_tests_the_outer_twin,
    a_recursion_takes_the_collation_of_its_step,
    a_witness_is_still_text,
    a_bound_text_is_searched_by_the_collation_of_the_column,
    an_outer_value_keeps_its_collation_past_a_full_join
);

#[derive(Table)]
struct Loose {
    #[dsl(primary_key)]
    id: i32,
    text: String,
}

type Texts = SelectBuilder<(i32, String)>;

/// Both tables hold `b`, a longer twin of it, and `c`. Only `loose` calls the twins equal.
fn loose_and_strict(db: &mut Db) -> [Texts; 2] {
    let (column, twin) = match db.dialect() {
        Dialect::Sqlite => ("TEXT COLLATE RTRIM", "b "),
        Dialect::MariaDb | Dialect::MySql => ("VARCHAR(9) COLLATE utf8mb4_general_ci", "b "),
        _ => {
            db.execute("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
            ("TEXT COLLATE loose", "b\u{ad}")
        }
    };
    words(db, &["b", twin, "c"]);
    db.execute(&format!("CREATE TABLE loose (id INT PRIMARY KEY, text {column} NOT NULL); INSERT INTO loose SELECT id, text FROM word"));
    let loose = Loose::query().select(|l| (l.id, l.text));
    assert_eq!(
        db.fetch_one(&loose.clone().filter(|(_, text)| text.eq("b")).count())
            .unwrap(),
        2
    );
    [loose, Word::query().select(|w| (w.id, w.text))]
}

fn an_outer_value_keeps_its_collation_past_a_full_join(db: &mut Db) {
    let [loose, _] = loose_and_strict(db);
    let counts = loose.select(|(id, text)| {
        let own = Word::query().filter(|w| w.id.eq(id));
        let pairs = Word::query().full_join(own, |(a, b)| a.id.eq(b.id));
        (id, pairs.filter(|_| text.eq("b")).count())
    });
    check(db, counts, &[(1, 3), (2, 3), (3, 0)]);
}

fn subqueries_compare_as_a_join_does(db: &mut Db) {
    let tables = loose_and_strict(db);
    for case in 0..8 {
        let (outer, inner) = (&tables[case & 1], &tables[case >> 1 & 1]);
        let is_outer_first = case < 4;
        let equal =
            |a: Column<String>, b: Column<String>| if is_outer_first { a.eq(b) } else { b.eq(a) };
        let matches = |text| {
            inner
                .clone()
                .filter(|(_, other)| equal(text, other))
                .select(|(id, _)| id)
        };
        let pairs = db.sorted(
            outer
                .clone()
                .join(inner.clone(), |(_, a, (_, b))| equal(a, b))
                .select(|(a, _, (b, _))| (a, b)),
        );
        let partners = |id: i32| pairs.iter().filter(move |pair| pair.0 == id);

        check(
            db,
            outer
                .clone()
                .join_lateral(|(_, text)| matches(text))
                .select(|(a, _, b)| (a, b)),
            &pairs,
        );
        check(
            db,
            outer
                .clone()
                .join_lateral(|(_, text)| matches(text).order_by(|id| id).limit(1))
                .select(|(a, _, b)| (a, b)),
            &[1, 2, 3].map(|id| *partners(id).next().unwrap()),
        );
        check(
            db,
            outer.clone().select(|(id, text)| {
                (
                    id,
                    matches(text).count(),
                    matches(text).filter(|other| other.eq(2)).exists(),
                )
            }),
            &[1, 2, 3].map(|id| (id, partners(id).count() as i64, pairs.contains(&(id, 2)))),
        );
        if is_outer_first {
            let later = |id| {
                inner
                    .clone()
                    .filter(|(other, _)| other.gt(id))
                    .select(|(_, text)| text)
            };
            check(
                db,
                outer
                    .clone()
                    .select(|(id, text)| (id, text.is_in(later(id)))),
                &[1, 2, 3].map(|id| (id, partners(id).any(|pair| pair.1 > id))),
            );
        }
    }
}

fn equal_outer_values_get_their_own_rows(db: &mut Db) {
    let [loose, strict] = loose_and_strict(db);
    let length = |text: Column<String>| {
        strict
            .clone()
            .filter(|(id, _)| id.eq(1))
            .select(|(id, _)| id * text.length())
    };
    let expected = [(1, 1), (2, 2), (3, 1)];
    let by_length = loose
        .clone()
        .select(|(id, text)| (id, text.length()))
        .select(|(id, length)| {
            (
                id,
                strict
                    .clone()
                    .filter(|(other, _)| other.le(length))
                    .select(|(other, _)| other.max())
                    .scalar()
                    .coalesce(0),
            )
        });
    check(db, by_length, &expected);
    check(
        db,
        loose
            .clone()
            .join_lateral(|(_, text)| length(text))
            .select(|(id, _, length)| (id, length)),
        &expected,
    );
    check(
        db,
        loose.select(|(id, text)| (id, length(text).limit(1).scalar().coalesce(0))),
        &expected,
    );
}

/// Which twin `MAX` keeps depends on the order of its rows. MariaDB sorts equal group keys by their address in
/// memory, so two evaluations of one query may disagree.
fn a_subquery_reads_the_spelling_that_a_total_kept(db: &mut Db) {
    let [loose, _] = loose_and_strict(db);
    let twins = loose.clone().filter(|(id, _)| id.le(2));
    let query = twins
        .clone()
        .union_all(twins)
        .select(|(id, text)| (id.gt(0), text.max()))
        .select(|(_, kept)| loose.filter(|(_, text)| text.le(kept)).count());
    check(db, query.clone(), &[2]);

    // They seldom do disagree, so we also count how often the plan reads the two halves of the union.
    if db.speaks_mysql() {
        let plan = db.explain(&query.decorrelate()).unwrap();
        let unions = plan.lines().filter(|line| {
            // MySQL 9 shows a plan as a tree.
            line.contains("UNION") && line.contains("PRIMARY")
                || line.contains("Union all materialize")
        });
        assert_eq!(unions.count(), 1, "{plan}");
    }
}

fn a_filter_stays_above_what_merges_values(db: &mut Db) {
    let [loose, strict] = loose_and_strict(db);
    let text = |id: i32| {
        loose
            .clone()
            .filter(|(other, _)| other.eq(id))
            .select(|(_, text)| text)
    };
    check(
        db,
        text(1).except(text(2)).filter(|text| text.length().eq(1)),
        &[],
    );
    let groups = loose
        .clone()
        .select(|(_, text)| (text, count()))
        .cross_join(select(lit(1)));
    let twins = [1, 2].map(|length| {
        groups
            .clone()
            .filter(|(text, ..)| text.length().eq(length).and(text.ne("c")))
            .select(|(_, size, _)| size)
    });
    // PostgreSQL itself moves this filter below the grouping.
    if db.dialect() != Dialect::Postgres {
        check(db, twins[0].clone().union_all(twins[1].clone()), &[2]);
    }
    let mixed = loose.union_all(strict).filter(|(_, text)| text.eq("b"));
    let expected = db.sorted(mixed.clone());
    check(db, mixed, &expected);
}

/// An engine may move a filter on a key below the step that has that key. There it would drop one twin early.
fn an_exact_filter_sees_the_twin_that_was_kept(db: &mut Db) {
    let [loose, _] = loose_and_strict(db);
    let first_of_each = loose
        .clone()
        .order_by(|(id, _)| id)
        .distinct_on(|(_, text)| text);
    check(
        db,
        first_of_each
            .filter(|(_, text)| text.length().eq(2))
            .select(|(id, _)| id),
        &[],
    );

    let only = |wanted: i32| {
        loose
            .clone()
            .filter(|(id, _)| id.eq(wanted))
            .select(|(_, text)| text)
    };
    check(
        db,
        only(2).except(only(1)).filter(|text| text.length().eq(2)),
        &[],
    );
}

/// Either twin may stand for the group, but the group has both, however the filter reaches it.
fn an_exact_filter_sees_whole_groups(db: &mut Db) {
    let [loose, _] = loose_and_strict(db);
    let sizes = || loose.clone().select(|(_, text)| (text, count()));
    let lengths = || sizes().select(|(text, size)| (text.length(), size));
    let of_length = |rows: SelectBuilder<(String, i64)>, length: i32| {
        rows.filter(|(text, _)| text.length().eq(length))
            .select(|(_, size)| size)
    };
    let with_length = |rows: SelectBuilder<(i32, i64)>, length: i32| {
        rows.filter(|(found, _)| found.eq(length))
            .select(|(_, size)| size)
    };
    let ways: [&dyn Fn(i32) -> SelectBuilder<i64>; 7] = [
        &|length| of_length(sizes(), length),
        &|length| of_length(sizes().cte("sizes"), length),
        &|length| of_length(sizes().cte("sizes").cte("again"), length),
        &|length| {
            of_length(
                sizes().union_all(sizes().filter(|(_, size)| size.gt(9))),
                length,
            )
        },
        &|length| with_length(lengths().cte("lengths"), length),
        &|length| {
            with_length(
                sizes()
                    .cte("sizes")
                    .select(|(text, size)| (text.length(), size))
                    .cte("lengths"),
                length,
            )
        },
        &|length| {
            Word::query()
                .filter(|w| w.id.eq(1))
                .join(sizes(), |(_, (text, _))| text.length().eq(length))
                .select(|(_, (_, size))| size)
        },
    ];
    for (way, query) in ways.iter().enumerate() {
        let mut found = [db.rows(query(1)), db.rows(query(2))].concat();
        found.sort();
        assert_eq!(found, [1, 2], "way {way}");
    }

    // PostgreSQL 15 has no LIKE under such a collation.
    if db.dialect() != Dialect::Postgres {
        let like = |pattern| {
            sizes()
                .cte("sizes")
                .filter(|(text, _)| text.like(pattern))
                .select(|(_, size)| size)
        };
        assert_eq!([db.rows(like("b")), db.rows(like("b "))].concat(), [2]);
    }

    // A filter that treats the twins alike may go down to the index. It names both, since SQLite's
    // LOWER drops the collation, and either twin may stand for the group.
    let by_value = sizes()
        .cte("sizes")
        .filter(|(text, _)| text.lower().is_in(["b", "b "]));
    assert!(
        !dsl::to_sql(&by_value, db.dialect())
            .unwrap()
            .to_string()
            .contains("OFFSET")
    );
    check(db, by_value.select(|(_, size)| size), &[2]);
}

fn a_filter_beside_is_in_tests_the_outer_twin(db: &mut Db) {
    let [loose, _] = loose_and_strict(db);
    let short_twin = loose
        .clone()
        .filter(|(id, _)| id.eq(1))
        .select(|(_, text)| (text, count()))
        .filter(|(_, size)| size.gt(0))
        .select(|(text, _)| text);
    let found = loose.filter(|(_, text)| text.is_in(short_twin).and(text.length().eq(2)));
    check(db, found.select(|(id, _)| id), &[2]);
}

fn a_recursion_takes_the_collation_of_its_step(db: &mut Db) {
    words(db, &["a", "A"]);
    let root = |id: i32| select((lit(id), lit("root")));
    for anchor in [root(0), root(0).union_all(root(9))] {
        let texts = anchor.recursive("texts", |previous| {
            previous
                .join(Word::query(), |(id, _, w)| w.id.eq(id + 1))
                .select(|(_, _, w)| (w.id, w.text))
        });
        check(
            db,
            texts.filter(|(_, text)| text.eq("a")).select(|(id, _)| id),
            &[1],
        );
    }
}

/// The text column also tells whether the optional side matched.
fn a_witness_is_still_text(db: &mut Db) {
    #[derive(Row)]
    #[expect(dead_code, reason = "it is never fetched whole")]
    struct Blank {
        nothing: Option<i32>,
    }
    let [loose, _] = loose_and_strict(db);
    let side = loose.select(|(_, text)| (text, BlankExprs { nothing: null() }));
    let lengths = select(lit(1))
        .left_join(side, |_| true)
        .join_lateral(|(_, (text, blank))| select((blank, text.length())))
        .select(|(_, _, (blank, length))| (blank.nothing, length));
    check(db, lengths, &[1, 1, 2].map(|length| (None, Some(length))));
}

on_mariadb_and_mysql!(cast_text_yields_to_a_column);

#[cfg(feature = "servers")]
fn cast_text_yields_to_a_column(engine: crate::support::Engine) {
    let mut db = Db::open(engine);
    db.execute("CREATE TABLE word (id INT, text VARCHAR(9)) COLLATE utf8mb4_unicode_ci; INSERT INTO word VALUES (1, '1'), (2, 'x')");
    let numeral = Word::query().filter(|w| w.text.eq(w.id.cast::<String>()));
    let paths = numeral
        .select(|w| (w.id, w.id.cast::<String>()))
        .recursive("paths", |previous| {
            previous
                .join(Word::query(), |(id, _, w)| w.id.eq(id + 1))
                .select(|(_, path, w)| (w.id, path.concat(w.text)))
        });
    assert_eq!(db.sorted(paths), [(1, "1".into()), (2, "1x".into())]);
}

on_mariadb_and_mysql!(booleans_other_than_one);

#[cfg(feature = "servers")]
fn booleans_other_than_one(engine: crate::support::Engine) {
    #[derive(Table)]
    struct Flag {
        id: i32,
        set: bool,
    }
    let mut db = Db::open(engine);
    db.create_table::<Flag>().unwrap();
    db.execute("INSERT INTO flag VALUES (1, 1), (2, 2), (3, 0)");
    let alike = |f: FlagColumns| Flag::query().filter(|g| g.set.eq(f.set)).count();
    let up_to = |f: FlagColumns| Flag::query().filter(|g| f.set.or(g.id.eq(1))).count();
    check(
        &mut db,
        Flag::query().select(|f| (f.id, alike(f), up_to(f))),
        &[(1, 2, 3), (2, 2, 3), (3, 1, 1)],
    );
}

#[cfg(feature = "servers")]
#[test]
fn postgres_decimals_of_different_scales() {
    #[derive(Table)]
    struct Price {
        amount: rust_decimal::Decimal,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    db.execute("CREATE TABLE price (amount NUMERIC); INSERT INTO price VALUES (1.0), (1.00)");
    let lengths = Price::query()
        .join_lateral(|p| select(p.amount.cast::<String>().length()))
        .select(|(_, length)| length);
    check(&mut db, lengths, &[3, 4]);
    let one = |digits: u32| {
        select(lit(rust_decimal::Decimal::new(10_i64.pow(digits), digits)).cast::<String>())
            .cte("one")
    };
    assert_eq!(
        db.rows(one(1).cross_join(one(2))),
        [("1.0".into(), "1.00".into())]
    );
}

fn a_bound_text_is_searched_by_the_collation_of_the_column(db: &mut Db) {
    words(db, &["a", "A", "á"]);
    let searches = |w: WordColumns| {
        let text = || lit("ab");
        (
            text().starts_with(w.text),
            text().contains(w.text),
            text().position(w.text),
            text().icontains(w.text),
        )
    };
    assert_eq!(
        db.rows(Word::query().order_by(|w| w.id).select(searches)),
        [
            (true, true, 1, true),
            (false, false, 0, true),
            (false, false, 0, false)
        ]
    );
}
