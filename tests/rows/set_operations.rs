//! UNION, INTERSECT and EXCEPT, with NULLs, filters and joins.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    each_reader_of_an_except_misses_its_removed_rows,
    a_null_matches_no_key_in_a_set_operation,
    an_except_of_one_row_is_joined_as_the_optional_side,
    a_filter_above_a_union_with_an_empty_side,
    a_page_of_a_union_is_sorted_by_its_constants
);
on_databases!(a_filter_on_computed_keys_of_a_union);

fn each_reader_of_an_except_misses_its_removed_rows(db: &mut Db) {
    family(db);
    let later = || parent_ids().filter(|id| id.gt(1));
    for (rows, expected) in [
        (parent_ids().except(later()), &[1, 1][..]),
        (parent_ids().intersect(later()), &[2, 2, 3, 3, 4, 4]),
    ] {
        let kept = rows.cte("kept");
        check(db, kept.clone().union_all(kept), expected);
    }
}

fn a_null_matches_no_key_in_a_set_operation(db: &mut Db) {
    family(db);
    let keys = || Parent::query().select(|p| p.id.nullable());
    let nulls = || Child::query().filter(|c| c.v.is_null()).select(|c| c.v);
    assert!(!db.rows(nulls()).is_empty());
    check(db, keys().intersect(nulls()).cte("both_have"), &[]);
    check(db, nulls().intersect(keys()).cte("both_have"), &[]);
    check(
        db,
        keys().except(nulls()).cte("rest"),
        &[1, 2, 3, 4].map(Some),
    );
}

fn an_except_of_one_row_is_joined_as_the_optional_side(db: &mut Db) {
    family(db);
    let first = parent_ids().order_by(|id| id).limit(1);
    let rest = first.except(parent_ids().filter(|id| id.gt(1)));
    let query = parent_ids()
        .filter(|id| id.lt(3))
        .left_join(rest, |(id, found)| found.le(id));
    check(db, query, &[(1, Some(1)), (2, Some(1))]);
}

fn a_filter_on_computed_keys_of_a_union(db: &mut Db) {
    family(db);
    let sizes = || Parent::query().select(|p| (p.x, count()));
    let groups = sizes()
        .union_all(sizes())
        .left_join(Child::query(), |(x, _, c)| c.v.eq(x))
        .select(|(x, size, c)| (c.id + size, x + 3, size.sum()))
        .filter(|(a, b, _)| {
            a.is_null()
                .and(b.lt(14))
                .or(a.is_null().and(b.is_null()))
                .or(a.is_not_null())
        });
    let rows = db.sorted(groups.select(|(_, b, sum)| (b, sum)));
    assert_eq!(
        rows,
        [(None, Some(2)), (Some(13), Some(4)), (Some(23), Some(2))]
    );
}

fn a_filter_above_a_union_with_an_empty_side(db: &mut Db) {
    family(db);
    let pairs = || {
        Child::query()
            .join(Parent::query(), |(c, p)| c.parent.eq(p.id))
            .select(|(c, p)| (c.id, p.id))
    };
    let none = pairs().filter(|(id, _)| id.is_in([0_i64; 0]));
    for both in [pairs().union(none.clone()), pairs().union_all(none)] {
        check(
            db,
            both.filter(|(child, parent)| child.eq(parent)),
            &[(1, 1)],
        );
    }
}

fn a_page_of_a_union_is_sorted_by_its_constants(db: &mut Db) {
    family(db);
    let tagged = |tag: i64, added: i64| Parent::query().select(|p| (lit(tag), p.id + added));
    for partitions in [1, 2] {
        use_partitions(db, partitions);
        for both in [
            tagged(3, 0).union_all(tagged(1, 10)),
            tagged(1, 10).union_all(tagged(3, 0)),
        ] {
            let first = both.order_by(|(tag, id)| (tag, id)).limit(1);
            assert_eq!(db.rows(first), [(1, 11)]);
        }
    }
}
