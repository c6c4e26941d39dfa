//! Inserts, upserts, updates and deletes.

use dsl::prelude::*;
use dsl::{Assignment, Delete, Filtered, Insert, OnConflict, Returning, Unfiltered, Update};

use crate::engines::Db;

on_each_database!(
    inserts,
    inserts_from_queries,
    upserts,
    updates,
    deletes,
    prepared_writes
);

#[derive(Table, Debug, Clone, PartialEq)]
struct Stock {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique)]
    name: String,
    units: i32,
    note: Option<String>,
}

fn new(name: &str, units: i32) -> NewStock {
    NewStock {
        name: name.into(),
        units,
        note: None,
    }
}

fn load(db: &mut Db) {
    db.create_table::<Stock>().unwrap();
    assert_eq!(db.changes(Stock::insert([new("ink", 1), new("pen", 2)])), 2);
}

fn units(db: &mut Db) -> Vec<i32> {
    db.rows(Stock::query().order_by(|s| s.name).select(|s| s.units))
}

fn inserts(db: &mut Db) {
    load(db);
    let returning: Returning<Stock> = Stock::insert(vec![new("rag", 3)]).returning(|s| s);
    let rag = db.one(returning);
    assert_eq!((rag.id, rag.name.as_str(), rag.units), (3, "rag", 3));

    let borrowed = [new("tag", 4)];
    let insert: Insert<Stock> = Stock::insert(&borrowed);
    assert_eq!(db.changes(insert), 1);
    assert_eq!(db.changes(Stock::insert(&borrowed[..0])), 0);
    let whole = Stock {
        id: 9000,
        name: "wax".into(),
        ..rag
    };
    assert_eq!(db.one(Stock::insert([&whole]).returning(|s| s.id)), 9000);
    assert_eq!(units(db), [1, 2, 3, 4, 3]);

    let many = || (0..3000).map(|n| new(&format!("z{n}"), n));
    assert!(
        db.run(&Stock::insert(many().chain([new("ink", 0)])))
            .is_err()
    );
    assert_eq!(db.one(Stock::query().count()), 5);
    assert_eq!(db.changes(Stock::insert(many())), 3000);
    assert_eq!(
        db.one(
            Stock::query()
                .filter(|s| s.units.is_in(1000..70_000))
                .count()
        ),
        2000
    );
}

fn inserts_from_queries(db: &mut Db) {
    #[derive(Row)]
    struct Copied {
        name: String,
        units: i32,
        note: Option<String>,
    }
    load(db);
    let ink = || Stock::query().filter(|s| s.name.eq("ink"));
    let tuple = ink().select(|s| (s.name.concat("2"), s.units + 10, s.note));
    assert_eq!(db.changes(Stock::insert_from(tuple)), 1);
    let named = ink().select(|s| CopiedExprs {
        name: "ink3",
        units: s.units + 20,
        note: Some("copy".to_owned()),
    });
    let Copied {
        name,
        units: copied,
        note,
    } = db.one(named.clone());
    assert_eq!(
        (name.as_str(), copied, note.as_deref()),
        ("ink3", 21, Some("copy"))
    );
    assert_eq!(db.changes(Stock::insert_from(named)), 1);
    let keyed = ink().select(|s| (s.id + 100, lit("ink4"), lit(31), null::<String>()));
    assert_eq!(db.one(Stock::insert_from(keyed).returning(|s| s.id)), 101);
    assert_eq!(units(db), [1, 11, 21, 31, 2]);
}

fn upserts(db: &mut Db) {
    load(db);
    let pending: OnConflict<Stock> =
        Stock::insert([new("ink", 10), new("rag", 3)]).on_conflict(|s| s.name);
    assert_eq!(db.changes(pending.clone().do_nothing()), 1);
    assert_eq!(units(db), [1, 2, 3]);
    assert_eq!(
        db.changes(pending.do_update(|old, new| old.units.to(old.units + new.units))),
        2
    );
    assert_eq!(units(db), [11, 2, 6]);

    #[derive(Table)]
    struct Seat {
        #[dsl(primary_key)]
        line: i32,
        #[dsl(primary_key)]
        place: i32,
        guest: i32,
    }
    db.create_table::<Seat>().unwrap();
    for (place, guest) in [(1, 7), (2, 8), (1, 9)] {
        let upsert = Seat::insert([Seat {
            line: 1,
            place,
            guest,
        }])
        .on_conflict(|s| (s.line, s.place))
        .do_update(|old, new| [old.guest.to(new.guest)]);
        assert_eq!(db.one(upsert.returning(|s| s.guest)), guest);
    }
    assert_eq!(db.sorted(Seat::query().select(|s| s.guest)), [8, 9]);
}

fn updates(db: &mut Db) {
    load(db);
    let open: Update<Stock, Unfiltered> =
        Stock::update().set(|s| (s.units.to(s.units * 10), s.note.to("new")));
    let every: Update<Stock, Filtered> = open.clone().all_rows();
    assert_eq!(db.changes(every), 2);
    let some: Update<Stock> = open.filter(|s| s.units.gt(0)).filter(|s| s.name.eq("pen"));
    assert_eq!(db.changes(some), 1);
    assert_eq!(units(db), [10, 200]);

    let ink = || Stock::update().filter(|s| s.id.eq(1));
    let listed = |s: StockColumns| -> Vec<Assignment> { vec![s.units.to(4), s.units.to(5)] };
    assert_eq!(
        db.changes(ink().set(listed).set(|s| Some(s.note.to_null()))),
        1
    );
    assert_eq!(db.changes(ink().set(|_| None::<Assignment>)), 0);
    assert_eq!(
        db.rows(
            Stock::query()
                .order_by(|s| s.id)
                .select(|s| (s.units, s.note))
        ),
        [(5, None), (200, Some("new".into()))]
    );

    if !db.speaks_mysql() {
        let raised: Returning<(i64, i32)> = ink()
            .set(|s| s.units.to(s.units + 1))
            .returning(|s| (s.id, s.units));
        assert_eq!(db.rows(raised), [(1, 6)]);
    }
}

fn deletes(db: &mut Db) {
    load(db);
    let open: Delete<Stock, Unfiltered> = Stock::delete();
    let none: Delete<Stock> = open.clone().filter(|s| s.units.gt(9));
    assert_eq!(db.changes(none), 0);
    assert_eq!(
        db.rows(open.clone().filter(|s| s.id.eq(1)).returning(|s| s.name)),
        ["ink"]
    );
    let every: Delete<Stock, Filtered> = open.all_rows();
    assert_eq!(db.changes(every), 1);
    assert!(units(db).is_empty());
}

fn prepared_writes(db: &mut Db) {
    load(db);
    let add = prepare(|name: Param<String>, units: Param<i32>| {
        Stock::insert_from(select((name, units, null::<String>())))
    });
    assert_eq!(db.changes(add.bind("rag", 3)), 1);
    let annotate = prepare(|id: Param<i64>, note: Param<Option<String>>| {
        Stock::update()
            .set(|s| s.note.to(note))
            .filter(|s| s.id.eq(id))
    });
    assert_eq!(db.changes(annotate.bind(2, Some("low".to_owned()))), 1);
    let take = prepare(|ids: Param<Vec<i64>>| {
        Stock::delete()
            .filter(|s| s.id.is_in(ids))
            .returning(|s| s.note)
    });
    assert_eq!(db.sorted(take.bind(vec![1, 2])), [None, Some("low".into())]);
    assert_eq!(units(db), [3]);
}
