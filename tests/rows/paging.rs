//! Order, pages and `distinct`.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    steps_apply_in_order,
    an_order_survives,
    pages_at_the_extremes,
    nulls_go_where_asked,
    distinct_and_order,
    operands_keep_their_pages,
    single_rows,
    the_largest_limit_after_an_offset,
    a_limit_before_an_order_or_a_filter_is_an_error,
    a_page_that_is_read_twice_keeps_its_order,
    pages_of_pages_do_not_overflow
);

fn sorted_ids() -> SelectBuilder<i64> {
    Child::query().select(|c| c.id).order_by(|id| id)
}

fn steps_apply_in_order(db: &mut Db) {
    family(db);
    assert_eq!(
        db.rows(sorted_ids().limit(1).filter(|id| id.eq(2))),
        [0_i64; 0]
    );
    assert_eq!(db.rows(sorted_ids().limit(2).offset(2)), [3, 4]);
    assert_eq!(db.rows(sorted_ids().offset(2).limit(2)), [3, 4]);
    assert_eq!(db.rows(sorted_ids().limit(3).offset(1).offset(1)), [3, 4]);
    assert_eq!(db.rows(sorted_ids().limit(2).limit(5)), [1, 2]);
    assert_eq!(
        db.rows(sorted_ids().limit(3).order_by(|id| id.desc())),
        [3, 2, 1]
    );
    assert_eq!(
        db.rows(
            sorted_ids()
                .order_by(|id| id % 2)
                .then_order_by(|id| id.desc())
        ),
        [6, 4, 2, 5, 3, 1]
    );
}

fn an_order_survives(db: &mut Db) {
    family(db);
    let by_value = Child::query()
        .order_by(|c| c.v.desc().nulls_last())
        .select(|c| c.id);
    assert_eq!(
        db.rows(by_value.clone().limit(5).filter(|id| id.ne(3)).offset(1)),
        [2, 6, 1]
    );
    assert_eq!(
        db.rows(
            by_value
                .clone()
                .left_join(parent_ids(), |(c, p)| c.eq(p))
                .select(|(c, _)| c)
        ),
        [5, 3, 2, 6, 1, 4]
    );
    assert_eq!(db.rows(by_value.cte("sorted").limit(2)), [5, 3]);
    assert_eq!(
        db.rows(
            sorted_ids()
                .order_by(|_| lit(1).desc())
                .then_order_by(|id| id.desc())
                .limit(1)
        ),
        [6]
    );
}

fn pages_at_the_extremes(db: &mut Db) {
    family(db);
    assert_eq!(db.rows(sorted_ids().offset(4)), [5, 6]);
    assert_eq!(
        db.sorted(parent_ids().join(sorted_ids().offset(2), |(p, c)| p.eq(c))),
        [(3, 3), (4, 4)]
    );
    assert_eq!(db.rows(sorted_ids().limit(0)), [0_i64; 0]);
    assert_eq!(db.rows(sorted_ids().limit(u64::MAX)).len(), 6);
    assert_eq!(db.rows(sorted_ids().limit(u64::MAX).offset(5)), [6]);
    assert_eq!(
        db.rows(sorted_ids().offset(u64::MAX).offset(u64::MAX)),
        [0_i64; 0]
    );
}

fn nulls_go_where_asked(db: &mut Db) {
    family(db);
    let ids = |key: fn(ParentColumns) -> SortKey| {
        Parent::query()
            .order_by(|p| (key(p), p.id))
            .select(|p| p.id)
    };
    assert_eq!(db.rows(ids(|p| p.x.asc().nulls_first())), [3, 1, 4, 2]);
    assert_eq!(db.rows(ids(|p| p.x.asc().nulls_last())), [1, 4, 2, 3]);
    assert_eq!(db.rows(ids(|p| p.x.desc().nulls_first())), [3, 2, 1, 4]);
    assert_eq!(db.rows(ids(|p| p.x.desc().nulls_last())), [2, 1, 4, 3]);
}

fn distinct_and_order(db: &mut Db) {
    family(db);
    let kept = Parent::query()
        .order_by(|p| (p.x + 1).desc().nulls_last())
        .select(|p| p.x + 1)
        .distinct();
    assert_eq!(db.rows(kept.limit(2)), [Some(21), Some(11)]);
    let dropped = Parent::query()
        .order_by(|p| p.id)
        .select(|p| p.x)
        .distinct();
    assert_eq!(db.sorted(dropped.clone()), [None, Some(10), Some(20)]);
    assert!(
        db.error(dropped.clone().limit(1))
            .contains("`distinct` dropped the order")
    );
    assert_eq!(
        db.rows(dropped.order_by(|x| x.asc().nulls_last()).limit(1)),
        [Some(10)]
    );
}

fn operands_keep_their_pages(db: &mut Db) {
    family(db);
    assert_eq!(
        db.sorted(
            sorted_ids()
                .limit(1)
                .union(sorted_ids().order_by(|id| id.desc()).limit(1))
        ),
        [1, 6]
    );
    let one = |value: i64| select(lit(value));
    assert_eq!(db.sorted(one(1).union(one(2)).intersect(one(2))), [2]);
    assert_eq!(db.sorted(one(1).union(one(2).intersect(one(2)))), [1, 2]);
    assert_eq!(
        db.rows(
            sorted_ids()
                .except(one(2))
                .except(one(6))
                .order_by(|id| id.desc())
                .limit(3)
        ),
        [5, 4, 3]
    );
}

fn single_rows(db: &mut Db) {
    family(db);
    let up_to = |last: i64| sorted_ids().filter(|id| id.le(last));
    assert!(matches!(db.fetch_one(&up_to(0)), Err(dsl::Error::NoRows)));
    assert_eq!(db.fetch_optional(&up_to(0)).unwrap(), None);
    assert_eq!(db.fetch_one(&up_to(1)).unwrap(), 1);
    assert!(matches!(
        db.fetch_one(&up_to(2)),
        Err(dsl::Error::TooManyRows)
    ));
    assert!(matches!(
        db.fetch_optional(&up_to(6)),
        Err(dsl::Error::TooManyRows)
    ));
    assert_eq!(db.fetch_one(&up_to(5).limit(3).count()).unwrap(), 3);
    assert!(db.fetch_one(&up_to(1).exists()).unwrap());
    let mut streamed = Vec::new();
    db.stream(&up_to(3), |id| streamed.push(id)).unwrap();
    assert_eq!(streamed, [1, 2, 3]);
}

fn the_largest_limit_after_an_offset(db: &mut Db) {
    family(db);
    let joined = parent_ids()
        .order_by(|id| id)
        .limit(3)
        .left_join(Child::query(), |(id, c)| c.id.eq(id))
        .select(|(id, _)| id);
    assert_eq!(db.rows(joined.clone().offset(1).limit(u64::MAX)), [2, 3]);
    let one = select(lit(1_i64))
        .limit(1)
        .left_join(joined, |(a, b)| a.eq(b));
    assert_eq!(db.rows(one.offset(5).limit(u64::MAX)), []);
}

fn a_limit_before_an_order_or_a_filter_is_an_error(db: &mut Db) {
    db.load(PARENTS);
    let one = || Parent::query().limit(1);
    for query in [
        one().order_by(|p| p.id.desc()),
        one().filter(|p| p.id.eq(3)),
        one().offset(1).filter(|p| p.id.eq(3)),
    ] {
        assert!(db.error(query).contains("put the limit last"));
    }
    let first_two = Parent::query().order_by(|p| p.id).limit(2);
    assert_eq!(
        db.rows(first_two.order_by(|p| p.id.desc()).select(|p| p.id)),
        [2, 1]
    );
}

/// To decorrelate an inequality, we read the page twice, and break its ties by the table's key.
fn a_page_that_is_read_twice_keeps_its_order(db: &mut Db) {
    family(db);
    let page = || {
        Child::query()
            .filter(|c| c.parent.is_not_null())
            .order_by(|c| c.parent)
            .limit(4)
    };
    let refined = page()
        .then_order_by(|c| c.id.desc())
        .filter(|c| Parent::query().filter(|p| p.x.gt(c.id)).count().gt(0))
        .select(|c| c.id);
    let parents = page()
        .select(|c| c.parent)
        .distinct()
        .limit(1)
        .filter(|parent| Parent::query().filter(|p| p.x.gt(parent)).count().gt(0));
    let grouped = page()
        .select(|c| (c.parent, c.id, count()))
        .then_order_by(|(_, id, _)| id.desc())
        .filter(|(_, id, _)| Parent::query().filter(|p| p.x.gt(id)).count().gt(0))
        .select(|(_, id, _)| id);
    for query in [refined, grouped] {
        assert_eq!(db.rows(query.clone()), [2, 1, 4, 3]);
        assert_eq!(db.rows(query.decorrelate()), [2, 1, 4, 3]);
    }
    check(db, parents, &[Some(1)]);
}

/// DataFusion adds the offsets of nested pages to their limits.
fn pages_of_pages_do_not_overflow(db: &mut Db) {
    family(db);
    let joined = parent_ids()
        .order_by(|id| id)
        .offset(1)
        .left_join(Child::query(), |(id, c)| c.id.eq(id));
    assert_eq!(db.rows(joined.offset(2).select(|(id, _)| id)), [4]);
    let past_the_end = select(lit(1_i64))
        .limit(1)
        .offset(1)
        .left_join(parent_ids(), |(one, id)| id.eq(one));
    assert_eq!(db.rows(past_the_end.offset(5)), []);
}
