//! A page costs its own rows, by the engine's count.

use dsl::prelude::*;

use super::*;
use crate::indexes::meter::rows_read;

on_databases!(a_late_page_of_many_rows, only_the_children_of_a_page);

fn numbers(db: &Db, last: i64) -> String {
    match db.dialect() {
        Dialect::Postgres => format!("generate_series(1, {last}) s(seq)"),
        Dialect::Sqlite => format!(
            "(WITH RECURSIVE s(seq) AS (SELECT 1 UNION ALL SELECT seq + 1 FROM s WHERE seq < {last}) SELECT seq FROM s) s"
        ),
        Dialect::MySql => format!(
            "(WITH RECURSIVE s(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM s WHERE n < 999) SELECT a.n * 1000 + b.n + 1 AS seq FROM s a, s b WHERE a.n < {last} / 1000) s"
        ),
        _ => format!("seq_1_to_{last}"),
    }
}

fn analyze(db: &mut Db, table: &str) {
    db.execute(&format!(
        "ANALYZE {}{table}",
        if db.speaks_mysql() { "TABLE " } else { "" }
    ));
}

fn a_late_page_of_many_rows(db: &mut Db) {
    #[derive(Table)]
    struct Event {
        #[dsl(primary_key)]
        id: i64,
        kind: i32,
        level: Option<i32>,
    }
    db.create_table::<Event>().unwrap();
    db.execute(&format!(
        "INSERT INTO event SELECT seq, seq % 10, NULLIF(seq % 3, 0) FROM {}",
        numbers(db, 300_000)
    ));
    db.execute("CREATE INDEX by_kind ON event (kind, id); CREATE INDEX by_level ON event (level, id); CREATE INDEX mixed ON event (kind DESC, id)");
    analyze(db, "event");
    let orders: [fn(EventColumns) -> Vec<SortKey>; 8] = [
        |_| vec![],
        |e| vec![e.kind.asc()],
        |e| vec![e.kind.desc()],
        |e| vec![e.kind.desc(), e.id.asc()],
        |e| vec![e.level.asc()],
        |e| vec![e.level.desc()],
        |e| vec![e.level.asc().nulls_first()],
        |e| vec![e.level.asc().nulls_last()],
    ];
    for (number, order) in orders.into_iter().enumerate() {
        let query = Event::query()
            .order_by(order)
            .select(|e| e.id)
            .reveal_sort_keys();
        let cursors = [50_000, 295_000].map(|rows| db.fetch_page(&query, rows, None).unwrap().next);
        for cursor in [None].into_iter().chain(cursors) {
            let (page, read) =
                rows_read(db, |db| db.fetch_page(&query, 20, cursor.as_ref()).unwrap());
            assert!(
                page.rows.len() == 20 && (1..1000).contains(&read),
                "order {number} read {read} rows from {cursor:?}"
            );
            let (_, read) = rows_read(db, |db| {
                db.fetch_page(&query, 20, page.previous.as_ref()).unwrap()
            });
            // MySQL cannot read a range of an index backwards if its columns go in different directions.
            assert!(
                read < 1000 || (db.dialect() == Dialect::MySql && number == 3),
                "order {number} read {read} rows back from {cursor:?}"
            );
        }
    }
}

fn only_the_children_of_a_page(db: &mut Db) {
    // MySQL would join a table of three rows by a hash, and so lose the order of the index.
    db.load((1..=1000).map(user));
    db.load::<Post>([]);
    db.load::<Comment>([]);
    db.execute(&format!(
        "INSERT INTO post SELECT seq, seq % 3 + 1, seq % 100, 'slug' FROM {}",
        numbers(db, 100_000)
    ));
    db.execute(&format!(
        "INSERT INTO comment SELECT seq, seq % 100000 + 1, 1, NULL FROM {}",
        numbers(db, 200_000)
    ));
    db.execute("CREATE INDEX by_score ON post (score, id)");
    ["users", "post", "comment"]
        .into_iter()
        .for_each(|table| analyze(db, table));

    let late = db
        .fetch_page(
            &views().select(|v| v.post.id).reveal_sort_keys(),
            90_000,
            None,
        )
        .unwrap()
        .next;
    let (page, read) = rows_read(db, |db| db.fetch_page(&views(), 20, late.as_ref()).unwrap());
    assert!(page.rows.len() == 20 && page.rows.iter().all(|v| v.comments.len() == 2));
    assert!(read < 4000, "a page by key read {read} rows");

    let with_authors = Post::query().order_by(|p| p.id).select(|p| {
        Comment::belonging_to(p)
            .join(User::query(), |(c, u)| c.belongs_to(u))
            .order_by(|(c, _)| c.id)
            .limit(3)
            .collect()
    });
    let (rows, read) = rows_read(db, |db| db.rows(with_authors.limit(20)));
    assert!(
        rows.len() == 20 && read < 4000,
        "joined children read {read} rows"
    );

    // With no index for the order, all parents are read, but still only the page's children.
    let unindexed = |query: SelectBuilder<PostView>| {
        query
            .order_by(|v| (v.post.slug, v.post.id))
            .limit(20)
            .offset(5000)
    };
    let (_, parents) = rows_read(db, |db| {
        db.rows(unindexed(views()).select(|v| (v.post, v.author)))
    });
    let (_, read) = rows_read(db, |db| db.rows(unindexed(views())));
    assert!(
        read < parents + parents / 10 + 4000,
        "{read} rows, and {parents} without children"
    );
}
