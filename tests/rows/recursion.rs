//! Recursive CTEs.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    columns_outgrow_the_anchor,
    every_join_in_a_step,
    previous_rows_are_never_optional
);
on_databases!(null_anchors_take_any_value, a_step_holds_subqueries);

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
