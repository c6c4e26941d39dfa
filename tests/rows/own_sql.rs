//! `raw_query`, `raw_statement` and `Function`.

use dsl::cache::Cache;
use dsl::prelude::*;
use dsl::{Error, Function, raw_query, raw_statement};

use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    #[dsl(primary_key)]
    id: i64,
    note: Option<String>,
}

#[derive(Row, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    id: i64,
    twice: i64,
}

fn entries(db: &mut Db) {
    db.load(
        [(1, Some("it's {}")), (2, Some("b")), (3, None)].map(|(id, note)| Entry {
            id,
            note: note.map(String::from),
        }),
    );
}

fn hits(least: i64) -> SelectBuilder<Hit> {
    raw_query(
        "SELECT id * 2 AS twice, note, id FROM entry WHERE id >= {} -- in another order",
        (least,),
    )
}

const SHOUT: Function<(String, i32), String> = Function::new("upper(substr({}, 1, {}))")
    .on(Dialect::Postgres, "upper(left({}, {}))")
    .deterministic();
const NOISE: Function<(), f64> = Function::new("random()")
    .on(Dialect::MariaDb, "rand()")
    .on(Dialect::Sqlite, "random() * 1.0");

on_all_engines!(
    a_query_takes_further_steps,
    mistakes_are_named,
    functions,
    a_varying_function_is_computed_once,
    a_filter_sees_the_random_value_that_is_selected
);
on_databases!(
    statements,
    any_statement_can_give_rows,
    the_cache_trusts_none_of_it,
    functions_of_arrays_and_documents
);

fn a_query_takes_further_steps(db: &mut Db) {
    entries(db);
    assert_eq!(
        db.sorted(hits(2)),
        [Hit { id: 2, twice: 4 }, Hit { id: 3, twice: 6 }]
    );
    assert_eq!(
        db.rows(
            hits(1)
                .filter(|h| h.twice.lt(6))
                .order_by(|h| h.id.desc())
                .limit(1)
        ),
        [Hit { id: 2, twice: 4 }]
    );
    let pairs = || {
        raw_query::<(i64, Option<String>)>(
            "SELECT id + 1, note FROM entry WHERE note = {};",
            ("it's {}",),
        )
    };
    assert_eq!(db.rows(pairs()), [(2, Some("it's {}".into()))]);
    let joined = Entry::query()
        .join(pairs(), |(e, (id, _))| e.id.eq(id))
        .filter(|(_, (_, note))| note.is_not_null());
    assert_eq!(
        db.rows(joined.optimize().select(|(e, _)| e.note)),
        [Some("b".into())]
    );
    let found = Entry::query().filter(|e| hits(2).filter(|h| h.twice.eq(e.id + 1)).exists());
    assert_eq!(db.rows(found.decorrelate().select(|e| e.id)), [3]);

    let prepared = prepare(|id: Param<i64>| {
        raw_query::<i64>("SELECT COUNT(*) FROM entry WHERE id > {}", (id,))
    });
    assert_eq!(
        [1, 3].map(|id| db.fetch_one(&prepared.bind(id)).unwrap()),
        [2, 0]
    );
    let mut streamed = Vec::new();
    db.stream(&hits(3), |hit| streamed.push(hit)).unwrap();
    assert_eq!(streamed, [Hit { id: 3, twice: 6 }]);
}

fn mistakes_are_named(db: &mut Db) {
    entries(db);
    assert!(
        db.error(raw_query::<Hit>("SELECT id FROM entry", ()))
            .contains("no column `twice`")
    );
    assert!(
        db.error(raw_query::<(i64, i64)>("SELECT id FROM entry", ()))
            .contains("gives 1 columns")
    );
    assert!(
        db.error(raw_query::<i64>("SELECT {}", ()))
            .contains("one `{}` for each operand")
    );
    let correlated = Entry::query().filter(|e| raw_query::<i64>("SELECT {}", (e.id,)).exists());
    assert!(db.error(correlated).contains("values and parameters"));
    const SHORT: Function<(i64,), i64> = Function::new("abs({})").on(Dialect::Doris, "abs()");
    assert!(
        db.error(select(SHORT.call((1,))))
            .contains("one `{}` for each operand")
    );
}

fn functions(db: &mut Db) {
    entries(db);
    let shouted = Entry::query().select(|e| SHOUT.call((e.note, 2)));
    assert_eq!(
        db.sorted(shouted),
        [None, Some("B".into()), Some("IT".into())]
    );
    assert_eq!(
        db.rows(Entry::query().select(|e| SHOUT.call((e.note.min(), 1)))),
        [Some("B".into())]
    );
    let both = Entry::query()
        .select(|e| SHOUT.call((e.note, 1)))
        .full_join(Entry::query(), |(text, e)| text.lt(e.note).and(e.id.eq(9)));
    assert_eq!(db.rows(both).len(), 6);
}

fn a_varying_function_is_computed_once(db: &mut Db) {
    entries(db);
    let noisy = || Entry::query().select(|e| (e.id, NOISE.call(())));
    assert!(
        db.rows(noisy().select(|(_, noise)| (noise, noise)))
            .iter()
            .all(|(a, b)| a == b)
    );
    // A full join that is emulated reads each side twice.
    let joined = db.fetch_all(&noisy().full_join(Entry::query(), |(id, _, e)| id.lt(e.id)));
    assert_eq!(joined.unwrap().len(), 5);
    let between =
        db.fetch_all(&Entry::query().select(|_| NOISE.call(()).between(f64::MIN, f64::MAX)));
    match db.dialect() {
        Dialect::Postgres | Dialect::DataFusion => {
            assert!(matches!(between, Err(Error::Unsupported { .. })))
        }
        _ => assert_eq!(between.unwrap(), [true; 3]),
    }
}

fn statements(db: &mut Db) {
    entries(db);
    assert_eq!(
        db.run(&raw_statement(
            "UPDATE entry SET note = {} WHERE id < {}",
            ("b", 3)
        ))
        .unwrap(),
        2
    );
    assert_eq!(
        db.run(&raw_statement("CREATE INDEX entry_id ON entry (id)", ()))
            .unwrap(),
        0
    );
    let delete = prepare(|id: Param<i64>| raw_statement("DELETE FROM entry WHERE id < {}", (id,)));
    assert_eq!([2, 2].map(|id| db.run(&delete.bind(id)).unwrap()), [1, 0]);
    assert!(matches!(
        db.run(&raw_statement("INSERT INTO entry (id) VALUES ({})", (2,))),
        Err(Error::UniqueViolation { .. })
    ));
    assert_eq!(
        db.sorted(Entry::query().select(|e| e.note)),
        [None, Some("b".into())]
    );
}

fn any_statement_can_give_rows(db: &mut Db) {
    entries(db);
    // MySQL has no RETURNING.
    if db.dialect() != Dialect::MySql {
        let deleted =
            raw_query::<Entry>("DELETE FROM entry WHERE id = {} RETURNING note, id", (3,));
        assert_eq!(db.rows(deleted), [Entry { id: 3, note: None }]);
        assert_eq!(db.fetch_one(&Entry::query().count()).unwrap(), 2);
    }
    let (question, answer) = match db.dialect() {
        Dialect::Sqlite => ("PRAGMA encoding", "UTF-8"),
        Dialect::Postgres => ("SHOW server_encoding", "UTF8"),
        _ => ("SHOW TABLES", "entry"),
    };
    assert_eq!(db.rows(raw_query::<String>(question, ())), [answer]);
    if db.dialect() == Dialect::Postgres {
        // The driver must look this type up, and cannot while so many rows wait.
        db.execute("CREATE TYPE mood AS ENUM ('calm')");
        assert_eq!(
            db.rows(raw_query::<String>(
                "SELECT 'calm'::mood FROM generate_series(1, 200000)",
                ()
            ))
            .len(),
            200_000
        );
    }
}

fn the_cache_trusts_none_of_it(db: &mut Db) {
    entries(db);
    let (cache, count) = (Cache::new(1 << 20), Entry::query().count());
    assert_eq!(db.fetch_cached(&cache, &count).unwrap(), [3]);
    db.run_cached(&cache, &raw_statement("DELETE FROM entry WHERE id = 1", ()))
        .unwrap();
    assert_eq!(db.fetch_cached(&cache, &count).unwrap(), [2]);
    let delete = match db.dialect() {
        Dialect::MySql => "DELETE FROM entry WHERE id = 2",
        _ => "DELETE FROM entry WHERE id = 2 RETURNING id",
    };
    db.fetch_cached(&cache, &raw_query::<i64>(delete, ()))
        .unwrap();
    assert_eq!(db.fetch_cached(&cache, &count).unwrap(), [1]);
    assert_eq!(db.fetch_cached(&cache, &hits(0).count()).unwrap(), [1]);
    db.execute("DELETE FROM entry");
    assert_eq!(db.fetch_cached(&cache, &hits(0).count()).unwrap(), [0]);
}

/// The two functions that `docs/arrays-and-json.md` shows.
fn functions_of_arrays_and_documents(db: &mut Db) {
    use dsl::Array;
    use serde_json::{Value, json};

    #[derive(Table)]
    struct Post {
        id: i64,
        tags: Vec<String>,
        settings: Value,
    }

    const APPEND: Function<(Array<String>, String), Array<String>> =
        Function::new("array_append({}, {})")
            .on(Dialect::Sqlite, "json_insert({}, '$[#]', {})")
            .on(Dialect::MariaDb, "JSON_ARRAY_APPEND({}, '$', {})");
    const CONTAINS: Function<(Value, Value), bool> =
        Function::new("{} @> {}").on(Dialect::MariaDb, "JSON_CONTAINS({}, {})");

    db.load([(1, "dark"), (2, "light")].map(|(id, theme)| Post {
        id,
        tags: vec!["sql".into()],
        settings: json!({ "theme": theme, "zoom": id }),
    }));
    let append = Post::update().set(|p| p.tags.to(APPEND.call((p.tags, "\"night\""))));
    let to_dark_posts = match db.dialect() {
        Dialect::Sqlite => append.filter(|p| p.settings.key("theme").as_text().eq("dark")),
        _ => append.filter(|p| CONTAINS.call((p.settings, json!({ "theme": "dark" })))),
    };
    assert_eq!(db.run(&to_dark_posts).unwrap(), 1);
    let tags: Vec<_> = db
        .rows(Post::query().order_by(|p| p.id))
        .into_iter()
        .map(|post| post.tags)
        .collect();
    assert_eq!(tags, [vec!["sql", "\"night\""], vec!["sql"]]);
}

fn a_filter_sees_the_random_value_that_is_selected(db: &mut Db) {
    db.load((0..200).map(|id| Entry { id, note: None }));
    let middle = if db.dialect() == Dialect::Sqlite {
        0.0
    } else {
        0.5
    };
    let high = Entry::query()
        .select(|e| (e.id, NOISE.call(())))
        .filter(|(_, noise)| noise.gt(middle));
    let rows = db.rows(high);
    assert!((1..200).contains(&rows.len()));
    assert!(rows.iter().all(|(_, noise)| *noise > middle));
}

on_all_engines!(
    sql_that_is_made_at_run_time,
    a_declared_aggregate_groups_its_select
);

fn sql_that_is_made_at_run_time(db: &mut Db) {
    entries(db);
    // The third has the shape of the first two, whose text is kept.
    for (sign, expected) in [("+", 12), ("+", 12), ("*", 20), ("-", -8)] {
        let sql = dsl::trusted_sql(format!("{{}} {sign} {{}}"));
        assert_eq!(
            db.rows(
                Entry::query()
                    .by_key(2)
                    .select(|e| raw::<i64>(&sql, (e.id, 10_i64)))
            ),
            [expected]
        );
    }
    let [table, function] = ["entry", "MAX"];
    assert_eq!(
        db.rows(raw_query::<i64>(
            dsl::trusted_sql(format!("SELECT id FROM {table} WHERE id > {{}}")),
            (2_i64,)
        )),
        [3]
    );
    assert_eq!(
        db.rows(Entry::query().select(|e| raw_aggregate::<i64>(
            dsl::trusted_sql(format!("{function}({{}})")),
            (e.id,)
        ))),
        [3]
    );
    assert!(
        db.error(raw_query::<i64>(dsl::trusted_sql("SELECT {}".into()), ()))
            .contains("one `{}` for each operand")
    );
}

fn a_declared_aggregate_groups_its_select(db: &mut Db) {
    const TOP: Function<(i64,), Option<i64>, dsl::Aggregate> = Function::aggregate("max({})")
        .on(Dialect::MariaDb, "MAX({} + 0)")
        .deterministic();
    entries(db);
    assert_eq!(
        db.sorted(Entry::query().select(|e| (e.note.is_null(), TOP.call((e.id,))))),
        [(false, Some(2)), (true, Some(3))]
    );
    assert_eq!(
        db.rows(Entry::query().by_key(9).select(|e| TOP.call((e.id,)))),
        [None]
    );
    let running = Entry::query().select(|e| TOP.call((e.id * 2,)).over(window().order_by(e.id)));
    assert_eq!(db.sorted(running), [2, 4, 6].map(Some));
}
