//! What an outer join gives where no row matches.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    unequal_rows_keep_the_missing_side_of_a_join,
    an_empty_list_on_the_missing_side,
    a_constant_column_is_null_where_no_row_matches
);

fn unequal_rows_keep_the_missing_side_of_a_join(db: &mut Db) {
    family(db);
    let nobody = || Child::query().filter(|c| c.id.gt(100));
    let query = Parent::query()
        .left_join(Child::query(), |(p, c)| c.id.eq(p.id + 100))
        .filter(|(p, c)| !(p.id, c.id).eq_row(nobody().select(|_| (count(), count().nullable()))))
        .select(|(p, _)| p.id);
    check(db, query, &[1, 2, 3, 4]);
}

fn an_empty_list_on_the_missing_side(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let tested = || Parent::query().select(|p| (p.id, p.id.is_in(Vec::<i64>::new())));
    let left = parent_ids()
        .left_join(tested(), |(id, (other, _))| other.eq(id + 1))
        .select(|(id, (_, found))| (id, found));
    check(db, left, &[(1, Some(false)), (2, None)]);
    let next = Parent::query().select(|p| p.id + 1);
    let full = next
        .full_join(tested(), |(id, (other, _))| other.eq(id))
        .select(|(id, (_, found))| (id, found));
    check(
        db,
        full,
        &[(None, Some(false)), (Some(2), Some(false)), (Some(3), None)],
    );
}

fn a_constant_column_is_null_where_no_row_matches(db: &mut Db) {
    family(db);
    for partitions in [1, 2] {
        use_partitions(db, partitions);
        let joined = || {
            Parent::query().left_join(Child::query().filter(|c| c.v.eq(5)), |(p, c)| {
                c.parent.eq(p.id)
            })
        };
        let sorted = joined().order_by(|(p, c)| (c.v.asc().nulls_first(), p.id));
        assert_eq!(db.rows(sorted.select(|(p, _)| p.id)), [2, 3, 4, 1]);
        check(
            db,
            joined().select(|(_, c)| (c.v, count())),
            &[(None, 3), (Some(5), 1)],
        );

        let marked = Parent::query()
            .left_join(select(lit(7_i64)), |(p, _)| p.id.eq(1))
            .order_by(|(p, seven)| (seven.asc().nulls_first(), p.id));
        assert_eq!(db.rows(marked.select(|(p, _)| p.id)), [2, 3, 4, 1]);
    }
}
