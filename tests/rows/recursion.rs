//! Recursive CTEs.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    columns_outgrow_the_anchor,
    every_join_in_a_step,
    previous_rows_are_never_optional
);
on_databases!(
    null_anchors_take_any_value,
    a_step_holds_subqueries,
    one_subquery_of_a_write_reads_a_recursion,
    a_recursion_is_read_many_times,
    a_later_round_of_a_recursion_gives_null,
    an_update_assigns_from_a_recursion
);

fn columns_outgrow_the_anchor(db: &mut Db) {
    words(db, &["a"]);
    let start = Word::query().select(|w| (w.text, w.id.cast::<i64>(), null::<i64>().nullable()));
    let grown = start.recursive("grown", |rows| {
        rows.filter(|(text, ..)| text.length().lt(300))
            .select(|(text, n, _)| (text.concat(text), n * 100, n.nullable()))
    });
    let last = db.rows(grown.order_by(|(_, n, _)| n.desc()).limit(1));
    assert_eq!(
        last,
        [("a".repeat(512), 100_i64.pow(9), Some(100_i64.pow(8)))]
    );
}

/// A round's number, and a value that the joins work on.
type Rounds = SelectBuilder<(Option<i64>, Option<i64>)>;

fn children() -> SelectBuilder<Child> {
    Child::query().filter(|c| c.id.ne(3))
}

/// A filter, and each join that a step may hold. The conditions leave rows unmatched on both sides.
const JOINS: [fn(Rounds) -> Rounds; 8] = [
    |rows| rows.filter(|(_, x)| x.ne(2)),
    |rows| {
        rows.join(children(), |(_, x, c)| c.parent.eq(x))
            .select(|(n, _, c)| (n, c.id.nullable()))
    },
    |rows| {
        rows.left_join(children(), |(_, x, c)| c.parent.eq(x))
            .select(|(n, _, c)| (n, c.id))
    },
    |rows| {
        Child::query()
            .join(rows, |(c, (_, x))| c.parent.eq(x))
            .select(|(c, (n, _))| (n, c.id.nullable()))
    },
    |rows| {
        Child::query()
            .right_join(rows, |(c, (_, x))| c.parent.eq(x))
            .select(|(c, (n, _))| (n, c.id))
    },
    |rows| {
        Parent::query()
            .join(children(), |(p, c)| c.parent.eq(p.id))
            .right_join(rows, |(p, _, (_, x))| p.id.eq(x))
            .select(|(_, c, (n, _))| (n, c.id))
    },
    |rows| {
        Parent::query()
            .left_join(children(), |(p, c)| c.parent.eq(p.id))
            .join(rows, |(p, _, (_, x))| p.id.eq(x))
            .select(|(_, c, (n, _))| (n, c.id))
    },
    |rows| {
        children()
            .right_join(Parent::query(), |(c, p)| c.parent.eq(p.id))
            .right_join(rows, |(_, p, (_, x))| p.id.eq(x))
            .select(|(c, _, (n, _))| (n, c.id))
    },
];

/// A recursion of two rounds must give what its step gives when it is written out twice.
fn every_join_in_a_step(db: &mut Db) {
    family(db);
    let start = || Parent::query().select(|p| (lit(0_i64).nullable(), p.id.nullable()));
    for (first, second) in (0..JOINS.len()).flat_map(|a| (0..JOINS.len()).map(move |b| (a, b))) {
        let step = |rows: Rounds| {
            JOINS[second](JOINS[first](rows))
                .filter(|(n, _)| n.lt(2))
                .select(|(n, x)| (n + 1, x))
        };
        let mut expected = [start(), step(start()), step(step(start()))]
            .map(|round| db.rows(round))
            .concat();
        expected.sort();
        let recursive = start().recursive("rounds", step);
        for query in [recursive.clone(), recursive.optimize()] {
            assert_eq!(db.sorted(query), expected, "joins {first} and {second}");
        }
    }
}

fn previous_rows_are_never_optional(db: &mut Db) {
    family(db);
    let steps: [fn(SelectBuilder<i64>) -> SelectBuilder<i64>; 3] = [
        |ids| {
            parent_ids()
                .left_join(ids, |(a, b)| a.gt(b))
                .select(|(a, _)| a)
        },
        |ids| {
            ids.right_join(parent_ids(), |(a, b)| a.lt(b))
                .select(|(_, b)| b)
        },
        |ids| {
            parent_ids()
                .full_join(ids, |(a, b)| a.eq(b))
                .select(|(a, _)| a.coalesce(0))
        },
    ];
    for step in steps {
        assert!(
            db.error(parent_ids().recursive("r", step))
                .contains("recursive step")
        );
    }
}

fn null_anchors_take_any_value(db: &mut Db) {
    let (id, bytes) = (uuid::Uuid::from_u128(7), vec![0xFF, 0]);
    let start = select((lit(0), null::<uuid::Uuid>(), null::<Vec<u8>>()));
    let rounds = start.recursive("rounds", |previous| {
        previous
            .filter(|(n, ..)| n.eq(0))
            .select(|(n, ..)| (n + 1, lit(id).nullable(), lit(bytes.clone()).nullable()))
    });
    assert_eq!(
        db.sorted(rounds),
        [(0, None, None), (1, Some(id), Some(bytes))]
    );
}

fn a_step_holds_subqueries(db: &mut Db) {
    family(db);
    let next = |id: Column<Option<i64>>| {
        Parent::query()
            .filter(|p| p.id.gt(id))
            .select(|p| p.id.min())
            .scalar()
    };
    let ids = select(lit(1_i64).nullable())
        .recursive("ids", |ids| ids.select(next).filter(|id| id.is_not_null()));
    assert_eq!(db.sorted(ids.clone()), [1, 2, 3, 4].map(Some));
    assert!(
        db.error(ids.decorrelate())
            .contains("a recursive step does not have")
    );

    words(db, &["a", "aa", "b"]);
    let longer = |w: WordColumns| {
        Word::query()
            .filter(|next| next.text.eq(w.text.concat("a")))
            .filter(|next| next.id.gt(0))
    };
    let chain = Word::query()
        .filter(|w| w.id.eq(1))
        .recursive("chain", |words| {
            words.join_lateral(longer).select(|(_, next)| next)
        });
    check(db, chain.select(|w| w.id), &[1, 2]);
}

/// On MariaDB each subquery of a write has a WITH of its own. The server crashed if the second one
/// repeated the first one's CTEs without reading them.
fn one_subquery_of_a_write_reads_a_recursion(db: &mut Db) {
    family(db);
    let up_to_three = Child::query()
        .order_by(|c| c.id)
        .limit(1)
        .select(|c| c.id)
        .recursive("n", |n| n.filter(|n| n.lt(3)).select(|n| n + 1));
    let odd = up_to_three.filter(|n| n.ne(2)).cte("odd");
    let update = Parent::update()
        .set(|p| p.x.to(odd.count()))
        .filter(|p| p.id.lt(Child::query().filter(|c| c.parent.eq(1)).count()));
    let sql = update.to_sql(db.dialect()).unwrap();
    assert_eq!(sql.text().matches("WITH").count(), 1, "{sql}");
    assert_eq!(db.run(&update).unwrap(), 1);
    assert_eq!(
        db.rows(Parent::query().by_key(1).select(|p| p.x)),
        [Some(2)]
    );
}

fn a_recursion_is_read_many_times(db: &mut Db) {
    family(db);
    if db.dialect() == Dialect::MariaDb {
        db.execute("SET max_session_mem_used = 50000000");
    }
    let pair = || select(lit(1_i64)).recursive("n", |n| n.filter(|n| n.lt(2)).select(|n| n + 1));
    let twelve_pairs = (1..12).fold(pair(), |all, _| all.union_all(pair()));
    let totals = twelve_pairs.clone().select(|n| (n, count()));
    assert_eq!(
        db.rows(totals.clone().order_by(|(n, _)| n.desc())),
        [(2, 12), (1, 12)]
    );

    let copy = Parent::insert_from(totals.select(|(n, uses)| (n + 10, uses.nullable())));
    assert_eq!(db.run(&copy).unwrap(), 2);
    let update = Parent::update()
        .set(|p| p.x.to(twelve_pairs.count()))
        .by_key(1);
    match db.run(&update) {
        Err(dsl::Error::LimitExceeded { max, .. }) => {
            assert_eq!((db.dialect(), max), (Dialect::MariaDb, 10))
        }
        changed => assert_eq!(changed.unwrap(), 1),
    }
}

/// The first round's column is a primary key, so only the later round shows that it can be NULL.
fn a_later_round_of_a_recursion_gives_null(db: &mut Db) {
    family(db);
    let rounds = Parent::query()
        .by_key(1)
        .select(|p| (p.id, p.id.nullable()))
        .recursive("rounds", |last| {
            last.filter(|(n, _)| n.lt(3))
                .select(|(n, _)| (n + 1, null::<i64>()))
        })
        .distinct()
        .order_by(|(n, value)| (value.asc().nulls_last(), n));
    let (mut rows, mut cursor) = (Vec::new(), None);
    for _ in 0..3 {
        let page = db.fetch_page(&rounds, 1, cursor.as_ref()).unwrap();
        rows.extend(page.rows);
        cursor = page.next;
    }
    assert_eq!(rows, [(1, Some(1)), (2, None), (3, None)]);
    assert_eq!(cursor, None);
}

/// MariaDB crashed on both: one joins its table, and the other reads it again.
fn an_update_assigns_from_a_recursion(db: &mut Db) {
    family(db);
    let up_to_three =
        || select(lit(1_i64)).recursive("n", |n| n.filter(|n| n.lt(3)).select(|n| n + 1));
    let joined = Parent::update()
        .set(|p| p.x.to(up_to_three().filter(|n| n.ge(p.id)).count()))
        .filter(|p| children_of(p).exists());
    assert_eq!(db.run(&joined).unwrap(), 2);
    let rereading = Parent::update()
        .set(|p| p.x.to(up_to_three().count()))
        .filter(|p| p.id.eq(Parent::query().count()));
    assert_eq!(db.run(&rereading).unwrap(), 1);
    let values = Parent::query().order_by(|p| p.id).select(|p| p.x);
    assert_eq!(db.rows(values), [Some(3), Some(2), None, Some(3)]);
}
