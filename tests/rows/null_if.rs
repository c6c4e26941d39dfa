//! The type, the spelling and the grouping of what `null_if` gives.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    a_null_of_null_if_keeps_its_type,
    each_group_compares_its_own_aggregates
);

fn a_null_of_null_if_keeps_its_type(db: &mut Db) {
    family(db);
    let nulls = Parent::query()
        .select(|p| (p.id, null::<i64>().null_if(p.id)))
        .order_by(|(id, _)| id)
        .limit(2);
    let query = nulls.select(|(id, none)| none.coalesce(id * 5).max());
    check(db, query, &[Some(10)]);
}

fn each_group_compares_its_own_aggregates(db: &mut Db) {
    let children = [
        (1, 1, Some(1)),
        (2, 2, Some(1)),
        (3, 2, Some(1)),
        (4, 3, Some(1)),
        (5, 3, None),
        (6, 4, None),
    ];
    db.load(children.map(|(id, parent, v)| Child {
        id,
        parent: Some(parent),
        v,
    }));
    let groups = || Child::query().select(|c| (c.parent, count().null_if(c.v.sum())));
    let expected = [(1, None), (2, None), (3, Some(2)), (4, Some(1))];
    check(
        db,
        groups(),
        &expected.map(|(parent, size)| (Some(parent), size)),
    );
    let equal = groups()
        .filter(|(_, size)| size.is_null())
        .select(|(parent, _)| parent);
    check(db, equal, &[Some(1), Some(2)]);
}

on_mariadb_and_mysql!(gives_the_first_arguments_own_spelling);

/// MariaDB read the joined column in its place, whose collation calls `a` and `A` equal.
#[cfg(feature = "servers")]
fn gives_the_first_arguments_own_spelling(engine: crate::support::Engine) {
    #[derive(Table)]
    struct Spelled {
        id: i64,
        strict: String,
        loose: String,
    }
    let db = &mut Db::open(engine);
    db.execute(
        "CREATE TABLE spelled (id BIGINT, strict VARCHAR(9) COLLATE utf8mb4_bin, loose VARCHAR(9) COLLATE utf8mb4_general_ci);
         INSERT INTO spelled VALUES (1, 'a', 'a'), (2, 'A', 'A')",
    );
    let spelled_otherwise = Spelled::query()
        .join(Spelled::query(), |(a, b)| a.loose.eq(b.loose))
        .filter(|(a, b)| a.strict.ne(b.loose.null_if("x")))
        .select(|(a, b)| (a.id, b.id));
    check(db, spelled_otherwise, &[(1, 2), (2, 1)]);
}
