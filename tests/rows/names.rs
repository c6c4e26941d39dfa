//! Names of tables, columns and results.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    long_names_stay_apart,
    odd_names_work,
    a_column_selected_twice_has_two_labels
);
on_databases!(fields_follow_names_not_positions, quotes_are_part_of_a_name);

fn long_names_stay_apart(db: &mut Db) {
    #[derive(Table, Debug, PartialEq, Clone, Copy)]
    struct Long {
        aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa1: i32,
        aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa2: i32,
    }
    let row = Long {
        aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa1: 1,
        aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa2: 2,
    };
    db.load([row]);
    assert_eq!(
        db.rows(
            Long::query()
                .cross_join(Long::query())
                .limit(1)
                .distinct()
                .cte(&"n".repeat(80))
        ),
        [(row, row)]
    );
}

fn odd_names_work(db: &mut Db) {
    #[derive(Table, Debug, PartialEq, Clone, Copy)]
    #[dsl(table = "a \"b\" `c`.d ? $1")]
    struct Odd {
        #[dsl(rename = "quo\"te")]
        a: i32,
        #[dsl(rename = "back`tick")]
        b: i32,
        #[dsl(rename = "a b.c")]
        c: i32,
        #[dsl(rename = "? $1 :x")]
        d: i32,
        select: i32,
        #[dsl(rename = "C1")]
        e: i32,
        #[dsl(rename = "a_b c")]
        f: i32,
    }
    let row = Odd {
        a: 1,
        b: 2,
        c: 3,
        d: 4,
        select: 5,
        e: 6,
        f: 7,
    };
    db.load([row]);
    let query = Odd::query()
        .filter(|o| o.d.eq(4))
        .join(Odd::query(), |(l, r)| l.a.eq(r.a))
        .select(|(l, r)| (r.b, l.a + 1, l, r));
    assert_eq!(
        db.rows(
            query
                .order_by(|(b, ..)| b)
                .limit(1)
                .filter(|(b, ..)| b.eq(2))
                .cte("\"`?")
        ),
        [(2, 2, row, row)]
    );
}

fn fields_follow_names_not_positions(db: &mut Db) {
    db.execute("CREATE TABLE child (v BIGINT, extra BIGINT, parent BIGINT, id BIGINT); INSERT INTO child VALUES (3, 9, 2, 1)");
    let row = Child {
        id: 1,
        parent: Some(2),
        v: Some(3),
    };
    let filtered = Child::query().filter(|c| c.id.eq(1));
    assert_eq!(
        db.rows(filtered.clone().cross_join(Child::query())),
        [(row, row)]
    );
    assert_eq!(db.rows(filtered.clone().limit(1).union(filtered)), [row]);
}

fn a_column_selected_twice_has_two_labels(db: &mut Db) {
    db.load([PARENTS[0]]);
    let query = Parent::query().select(|p| (p.x, p.id, p.x, p.id));
    let sql = query.to_sql(db.dialect()).unwrap();
    assert_eq!(
        ["AS t0_x", "AS t0_id"].map(|label| sql.text().matches(label).count()),
        [1, 1],
        "{sql}"
    );
    assert_eq!(db.rows(query), [(Some(10), 1, Some(10), 1)]);
}

/// The table is made by hand, since the library would misspell a name alike in every statement.
fn quotes_are_part_of_a_name(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    #[dsl(table = "q\"`")]
    struct Quoted {
        #[dsl(rename = "a\"`b")]
        value: i32,
    }
    db.execute(if db.speaks_mysql() {
        r#"CREATE TABLE `q"``` (`a"``b` INT, `a"b` INT); INSERT INTO `q"``` VALUES (1, 2)"#
    } else {
        r#"CREATE TABLE "q""`" ("a""`b" INT, "a`b" INT); INSERT INTO "q""`" VALUES (1, 2)"#
    });
    assert_eq!(db.rows(Quoted::query()), [Quoted { value: 1 }]);
}
