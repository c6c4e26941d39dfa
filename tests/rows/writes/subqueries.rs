//! Subqueries in writes that gave wrong rows or an error.
//!
//! Most read the table being written, through a page or a CTE, and the first row does not need them.
//! MariaDB then ran them after it had written that row.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    a_late_subquery_in_an_assignment,
    a_late_subquery_in_an_updates_filter,
    a_late_subquery_beside_a_locked_page,
    a_late_subquery_in_a_delete,
    a_late_subquery_in_an_insert,
    a_lookup_by_a_boolean_that_is_not_one,
    a_regex_before_a_cte,
    the_elements_of_an_array_choose_the_returned_rows,
    a_key_of_null_changes_nothing,
    an_insert_of_totals_runs_again,
    a_write_seeks_bound_text_among_totals
);

/// Runs a check with each way to read the parents indirectly, on fresh rows.
fn with_each_source(db: &mut Db, check: impl Fn(&mut Db, &SelectBuilder<Parent>)) {
    family(db);
    let sources = [
        Parent::query().order_by(|p| p.id).limit(9),
        Parent::query().cte("before"),
        Parent::query().distinct().cte("before"),
        Parent::query().union(Parent::query()),
    ];
    for source in sources {
        check(db, &source);
        db.run(&Parent::delete().all_rows()).unwrap();
        db.run(&Parent::insert(PARENTS)).unwrap();
    }
}

/// 40, before the write.
fn total(source: &SelectBuilder<Parent>) -> Expr<Option<i64>, dsl::Constant> {
    source.clone().select(|p| p.x.sum()).scalar()
}

fn values(db: &mut Db) -> Vec<Option<i64>> {
    db.rows(Parent::query().order_by(|p| p.id).select(|p| p.x))
}

fn a_late_subquery_in_an_assignment(db: &mut Db) {
    with_each_source(db, |db, source| {
        let update =
            Parent::update().set(|p| p.x.to(when(p.id.eq(1), p.x + 1).otherwise(total(source))));
        db.run(&update.all_rows()).unwrap();
        assert_eq!(values(db), [11, 40, 40, 40].map(Some));
    });
}

fn a_late_subquery_in_an_updates_filter(db: &mut Db) {
    with_each_source(db, |db, source| {
        let update = Parent::update()
            .set(|p| p.x.to(0))
            .filter(|p| p.id.eq(1).or((total(source) + p.id).gt(42)));
        assert_eq!(db.run(&update).unwrap(), 3);
        assert_eq!(values(db), [0, 20, 0, 0].map(Some));
    });
}

/// On MariaDB, this update is written as a join.
fn a_late_subquery_beside_a_locked_page(db: &mut Db) {
    with_each_source(db, |db, source| {
        let first = parent_ids().order_by(|id| id).limit(3);
        let first = match db.dialect() {
            Dialect::Sqlite => first,
            _ => first.for_update(),
        };
        let update = Parent::update()
            .set(|p| p.x.to(when(p.id.eq(1), p.x + 1).otherwise(total(source))))
            .filter(|p| p.id.is_in(first));
        db.run(&update).unwrap();
        assert_eq!(values(db), [11, 40, 40, 10].map(Some));
    });
}

fn a_late_subquery_in_a_delete(db: &mut Db) {
    with_each_source(db, |db, source| {
        let delete = Parent::delete().filter(|p| p.id.eq(1).or((total(source) + p.id).gt(42)));
        assert_eq!(db.run(&delete).unwrap(), 3);
        assert_eq!(db.rows(parent_ids()), [2]);
    });
}

fn a_late_subquery_in_an_insert(db: &mut Db) {
    with_each_source(db, |db, source| {
        let rows = Child::query()
            .filter(|c| c.id.lt(4))
            .select(|c| (c.id + 10, when(c.id.eq(1), c.v).otherwise(total(source))));
        db.run(&Parent::insert_from(rows)).unwrap();
        assert_eq!(values(db)[4..], [5, 40, 40].map(Some));
    });
}

/// The rewritten subquery is looked up by the row's boolean, which MariaDB stored as 2 and read as 1.
fn a_lookup_by_a_boolean_that_is_not_one(db: &mut Db) {
    #[derive(Table)]
    struct Switch {
        #[dsl(primary_key)]
        id: i64,
        is_on: bool,
        others: i64,
    }
    db.create_table::<Switch>().unwrap();
    db.execute(match db.dialect() {
        Dialect::Postgres => "INSERT INTO switch VALUES (1, TRUE, 0), (2, FALSE, 0), (3, FALSE, 0)",
        _ => "INSERT INTO switch VALUES (1, 2, 0), (2, 0, 0), (3, 0, 0)",
    });
    let others = || Switch::query().order_by(|s| s.id).select(|s| s.others);
    let mut counts = |test: fn(SwitchColumns, SwitchColumns) -> Expr<bool>| {
        let matching = |s| Switch::query().filter(|other| test(s, other)).decorrelate();
        let update = Switch::update().set(|s| s.others.to(matching(s).count()));
        db.run(&update.all_rows()).unwrap();
        db.rows(others())
    };
    assert_eq!(counts(|s, other| other.is_on.ne(s.is_on)), [2, 1, 1]);
    assert_eq!(counts(|s, other| other.is_on.eq(s.is_on)), [1, 2, 2]);
}

/// SQLite lacked REGEXP until we added it, but its error said that the CTE was missing.
fn a_regex_before_a_cte(db: &mut Db) {
    words(db, &["ab", "b", "ac"]);
    let is_late = |w: WordColumns| {
        let all = Word::query().cte("words");
        all.filter(|other| other.id.lt(w.id)).exists()
    };
    let delete = Word::delete().filter(|w| w.text.matches("^a").and(is_late(w)));
    assert_eq!(db.run(&delete).unwrap(), 1);
    assert_eq!(db.sorted(Word::query().select(|w| w.id)), [1, 2]);
}

/// Had MariaDB run this as an update of several tables, it would have planned the subquery on a blank document.
fn a_key_of_null_changes_nothing(db: &mut Db) {
    #[derive(Table)]
    struct Shelf {
        #[dsl(primary_key)]
        id: i64,
        items: Vec<i64>,
    }
    db.load([Shelf {
        id: 1,
        items: vec![7],
    }]);
    let count = |s: ShelfColumns| {
        let ids = Shelf::query().select(|s| s.id).distinct().cte("ids");
        ids.filter(|id| id.eq(s.items.len().cast::<i64>())).count()
    };
    let update = Shelf::update().set(|s| s.id.to(count(s) + 1));
    let none = update.clone().filter(|s| s.id.eq(lit(None::<i64>)));
    assert_eq!(db.run(&none).unwrap(), 0);
    assert_eq!(db.run(&update.by_key(1)).unwrap(), 1);
    assert_eq!(db.rows(Shelf::query().select(|s| s.id)), [2]);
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

fn the_elements_of_an_array_choose_the_returned_rows(db: &mut Db) {
    db.load(PARENTS);
    let chosen = lit(dsl::Array::from(vec![2_i64, 9])).unnest();
    let update = Parent::update()
        .set(|p| p.x.to(7))
        .filter(|p| p.id.is_in(chosen));
    assert_eq!(
        db.fetch_all(&update.returning(|p| (p.id, p.x))).unwrap(),
        [(2, Some(7))]
    );
}
