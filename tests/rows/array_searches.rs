//! Searches of arrays, and arrays as keys, in joins, groups and subqueries.

use dsl::Array;
use dsl::prelude::*;

use crate::fixtures::check;
use crate::support::Db;

on_databases!(
    unnest_of_a_subquery,
    the_first_element_that_a_search_finds,
    an_array_breaks_the_ties_of_a_grouped_page,
    a_search_in_a_tuple_before_is_in,
    a_selected_search_in_a_tuple_before_is_in,
    a_search_in_a_group_key,
    an_array_among_distinct_ones,
    a_filter_on_an_array_that_is_a_group_key,
    a_paged_list_with_a_search_before_a_full_join,
    a_search_of_an_array_that_a_list_chooses,
    null_if_compares_an_array_that_was_a_group_key,
    unnest_of_a_column_that_a_search_chooses
);

#[derive(Table)]
struct Bag {
    id: i64,
    items: Option<Vec<i64>>,
    spare: Vec<i64>,
}

fn bags(db: &mut Db) {
    let rows = [
        (1, Some(vec![1, 2]), vec![7]),
        (2, None, vec![8]),
        (3, Some(vec![5]), vec![9]),
    ];
    db.load(rows.map(|(id, items, spare)| Bag { id, items, spare }));
}

/// The search became a sort key of the page, and took its outer column into a FROM, where MariaDB cannot read it.
fn a_paged_list_with_a_search_before_a_full_join(db: &mut Db) {
    bags(db);
    let lists = Bag::query().select(|bag| {
        let tested = lit(Array(vec![7_i64]))
            .unnest()
            .select(|item| (item, bag.spare.has(item)));
        (bag.id, tested.limit(2).select(|(item, _)| item).collect())
    });
    let query = lists
        .full_join(Bag::query(), |(id, _, other)| other.id.eq(id))
        .select(|(_, list, other)| (other.id, list));
    assert_eq!(
        db.rows(query.order_by(|(id, _)| id)),
        [1, 2, 3].map(|id| (Some(id), Some(Array(vec![7]))))
    );
}

/// The columns that were joined for the subquery were taken for the element and its position.
fn unnest_of_a_subquery(db: &mut Db) {
    bags(db);
    let query = Bag::query()
        .join_lateral(|bag| {
            let next = Bag::query()
                .filter(|next| next.id.gt(bag.id))
                .order_by(|next| next.id);
            next.limit(1).select(|next| next.spare).scalar().unnest()
        })
        .select(|(bag, item)| (bag.id, item));
    check(db, query, &[(1, 8), (2, 9)]);
}

/// The rewrite sorts a page by all its columns, and that was refused as if the user had sorted by an array.
fn an_array_breaks_the_ties_of_a_grouped_page(db: &mut Db) {
    bags(db);
    let query = Bag::query()
        .order_by(|bag| bag.id)
        .limit(2)
        .select(|bag| (bag.id, bag.items, bag.spare, count()))
        .select(|(id, ..)| (id, Bag::query().filter(|other| other.id.gt(id)).count()));
    check(db, query, &[(1, 2), (2, 1)]);
}

fn pairs() -> SelectBuilder<(i64, bool)> {
    Bag::query().select(|bag| (bag.id, bag.id.eq(1)))
}

/// MariaDB takes no subquery there, and runs a search as one.
fn a_search_in_a_tuple_before_is_in(db: &mut Db) {
    bags(db);
    let query = Bag::query().filter(|bag| !(bag.id, bag.spare.has_any([7, 9])).is_in(pairs()));
    check(db, query.select(|bag| bag.id), &[3]);
}

/// The same, where the search comes from an earlier step or from a CTE.
fn a_selected_search_in_a_tuple_before_is_in(db: &mut Db) {
    bags(db);
    let searched = Bag::query().select(|bag| (bag.id, bag.spare.has_any([7, 9])));
    for rows in [searched.clone(), searched.cte("searched")] {
        let query = rows.filter(|(id, has)| !(id, has).is_in(pairs()));
        check(db, query.select(|(id, _)| id), &[3]);
    }
}

fn an_array_among_distinct_ones(db: &mut Db) {
    bags(db);
    let spares = || {
        Bag::query()
            .filter(|bag| bag.id.le(2))
            .select(|bag| bag.spare)
    };
    for others in [
        spares(),
        spares().distinct(),
        spares().union(spares()),
        spares().union_all(spares()),
    ] {
        let found = Bag::query().filter(|bag| bag.spare.is_in(others.clone()));
        check(db, found.select(|bag| bag.id), &[1, 2]);
        let distinct = Bag::query()
            .select(|bag| bag.spare)
            .distinct()
            .cte("spares");
        check(
            db,
            distinct.filter(|spare| spare.is_in(others)),
            &[Array(vec![7]), Array(vec![8])],
        );
    }
}

/// MariaDB gave fewer groups.
fn a_search_in_a_group_key(db: &mut Db) {
    bags(db);
    let query = Bag::query().select(|bag| {
        let key = when(bag.items.has(bag.id), bag.spare).otherwise(Array(vec![0_i64]));
        (key, bag.id.count_distinct())
    });
    check(db, query, &[(Array(vec![0]), 2), (Array(vec![7]), 1)]);
}

/// On MariaDB a key in HAVING is written as its minimum, which an array does not have there.
fn a_filter_on_an_array_that_is_a_group_key(db: &mut Db) {
    bags(db);
    let query = Bag::query()
        .select(|bag| (bag.spare, count()))
        .filter(|(spare, rows)| spare.eq(Array(vec![8_i64])).or(rows.gt(1)));
    check(db, query, &[(Array(vec![8]), 1)]);
}

fn the_first_element_that_a_search_finds(db: &mut Db) {
    bags(db);
    let query = Bag::query().select(|bag| {
        let found = bag.spare.unnest().filter(|item| bag.spare.has(item));
        (bag.id, found.limit(1).scalar())
    });
    check(db, query, &[(1, Some(7)), (2, Some(8)), (3, Some(9))]);
}

fn a_search_of_an_array_that_a_list_chooses(db: &mut Db) {
    bags(db);
    let prepared = prepare(|ids: Param<Vec<i64>>| {
        Bag::query()
            .filter(|b| {
                when(b.id.not_in(ids), b.spare)
                    .otherwise(b.items.coalesce(b.spare))
                    .has(7)
            })
            .order_by(|b| b.id)
            .select(|b| b.id)
    });
    assert_eq!(db.fetch_all(&prepared.bind(vec![2])).unwrap(), [1]);
}

fn null_if_compares_an_array_that_was_a_group_key(db: &mut Db) {
    bags(db);
    let kept = Bag::query()
        .select(|b| b.spare)
        .distinct()
        .select(|spare| spare.null_if(Array(vec![7_i64])).len());
    check(db, kept, &[None, Some(1), Some(1)]);
}

fn unnest_of_a_column_that_a_search_chooses(db: &mut Db) {
    bags(db);
    let query = Bag::query()
        .select(|bag| {
            let chosen = when(bag.spare.has(8), bag.spare).otherwise(Array(vec![0_i64, 1]));
            (bag.id, chosen)
        })
        .join_lateral(|(_, chosen)| chosen.unnest())
        .select(|(id, _, item)| (id, item));
    check(db, query, &[(1, 0), (1, 1), (2, 8), (3, 0), (3, 1)]);
}
