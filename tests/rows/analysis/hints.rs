//! Hints, by the engine's own plan.

use super::*;

on_all_engines!(hints_change_no_rows);
on_databases!(hints_change_the_plan);

#[derive(Table)]
struct Big {
    #[dsl(primary_key)]
    id: i64,
    rare: i64,
    common: i64,
}

#[derive(Table)]
struct Tiny {
    #[dsl(primary_key)]
    id: i64,
}

fn load(db: &mut Db) {
    db.load((0..2_000).map(|id| Big {
        id,
        rare: id,
        common: id % 2,
    }));
    db.load([Tiny { id: 7 }]);
    if db.dialect() != Dialect::DataFusion {
        let analyze = if db.speaks_mysql() {
            "ANALYZE TABLE big, tiny"
        } else {
            "ANALYZE"
        };
        db.execute(&format!(
            "CREATE INDEX by_rare ON big (rare); CREATE INDEX by_common ON big (common); {analyze}"
        ));
    }
}

fn hints_change_no_rows(db: &mut Db) {
    load(db);
    let hinted = || Big::query().use_index("by_common");
    assert_eq!(
        agreed(db, hinted().filter(|b| b.rare.eq(7)).select(|b| b.id)),
        [7]
    );
    let joined = Tiny::query()
        .join(hinted(), |(t, b)| b.rare.eq(t.id))
        .left_join(hinted().filter(|b| b.id.lt(2)), |(_, b, o)| {
            o.common.eq(b.common)
        });
    assert_eq!(
        agreed(
            db,
            joined
                .cross_join(Tiny::query())
                .in_join_order()
                .select(|(_, b, o, t)| (b.id, o.id, t.id))
        ),
        [(7, Some(1), 7)]
    );
    let of_another = Tiny::query()
        .cross_join(Big::query())
        .select(|(_, b)| b)
        .use_index("by_rare");
    assert!(
        db.error(of_another.select(|b| b.id))
            .contains("starts from that table")
    );
}

fn hints_change_the_plan(db: &mut Db) {
    load(db);
    let has_hints = db.dialect() != Dialect::Postgres;
    let mut plan = |query: SelectBuilder<i64>| db.explain(&query).unwrap();
    let lookup = |rows: SelectBuilder<Big>| {
        rows.filter(|b| b.rare.eq(7).and(b.common.eq(1)))
            .select(|b| b.id)
    };
    assert!(plan(lookup(Big::query())).contains("by_rare"));
    assert_eq!(
        plan(lookup(Big::query().use_index("by_common"))).contains("by_rare"),
        !has_hints
    );

    let joined = Big::query()
        .join(Tiny::query(), |(b, t)| b.rare.eq(t.id))
        .select(|(b, _)| b.common);
    let [free, ordered] = [joined.clone(), joined.in_join_order()].map(&mut plan);
    let reads_big_first = |plan: &str| plan.find("t0").unwrap() < plan.find("t1").unwrap();
    if has_hints {
        assert!(
            !reads_big_first(&free) && reads_big_first(&ordered),
            "{free}\n{ordered}"
        );
        assert!(
            db.error(lookup(Big::query().use_index("a\" `b")))
                .contains("a\" `b")
        );
    } else {
        assert_eq!(free, ordered);
    }
}
