//! `fetch_page`.

use std::fmt::Debug;

use dsl::prelude::*;
use dsl::{Cursor, Fetch};

use super::*;

on_all_engines!(
    every_direction_and_null_order,
    ties_are_broken_by_keys,
    a_window_breaks_its_ties_by_keys_too,
    no_unique_order_says_what_to_add,
    a_cursor_shows_only_what_the_rows_do,
    long_keys_are_each_seen_once_or_refused
);
on_databases!(
    a_computed_constant_is_a_key_like_any_other,
    a_page_of_views,
    rows_that_come_and_go_shift_no_others,
    an_emptied_page_leads_back,
    a_prepared_query,
    pages_by_an_enum_follow_the_order_of_its_labels
);

/// Follows `next` to the end, through each cursor's text, and checks that `previous` gives the same pages back.
#[track_caller]
pub fn all_pages<Q: Fetch<Row: Debug>>(db: &mut Db, query: &Q, size: u64) -> Vec<Q::Row> {
    let by_text = |cursor: &Cursor| cursor.to_string().parse::<Cursor>().unwrap();
    let mut pages = vec![db.fetch_page(query, size, None).unwrap()];
    while let Some(next) = pages.last().unwrap().next.as_ref().map(by_text) {
        assert!(pages.len() < 1000 && pages.last().unwrap().rows.len() as u64 == size);
        pages.push(db.fetch_page(query, size, Some(&next)).unwrap());
    }
    assert_eq!(pages[0].previous, None);
    for pair in pages.windows(2) {
        let back = db
            .fetch_page(
                query,
                size,
                Some(&by_text(pair[1].previous.as_ref().unwrap())),
            )
            .unwrap();
        assert_eq!(format!("{back:?}"), format!("{:?}", pair[0]));
    }
    pages.into_iter().flat_map(|page| page.rows).collect()
}

fn every_direction_and_null_order(db: &mut Db) {
    blog(db);
    let votes: [fn(CommentColumns) -> SortKey; 6] = [
        |c| c.votes.asc(),
        |c| c.votes.desc(),
        |c| c.votes.asc().nulls_first(),
        |c| c.votes.asc().nulls_last(),
        |c| c.votes.desc().nulls_first(),
        |c| (c.votes * 2).desc().nulls_last(),
    ];
    for votes in votes {
        let queries = [
            Comment::query().order_by(|c| (votes(c), c.id)),
            Comment::query().order_by(|c| (votes(c), c.user_id, c.id.desc())),
            Comment::query().order_by(|c| (c.user_id.desc(), votes(c), c.id)),
        ];
        for query in queries.map(|query| query.select(|c| c.id).reveal_sort_keys()) {
            assert_eq!(all_pages(db, &query, 3), db.rows(query));
        }
    }
}

/// The pages hold each row once, and their first columns, which are sorted, are those of a plain fetch.
#[track_caller]
fn check<K: Row + Ord + Debug, R: Row + Ord + Debug>(db: &mut Db, query: SelectBuilder<(K, R)>) {
    let (mut paged, mut plain) = (all_pages(db, &query, 2), db.rows(query));
    assert!(plain.len() > 2);
    assert!(
        paged
            .iter()
            .map(|row| &row.0)
            .eq(plain.iter().map(|row| &row.0)),
        "{paged:?} {plain:?}"
    );
    paged.sort();
    plain.sort();
    assert_eq!(paged, plain);
}

fn ties_are_broken_by_keys(db: &mut Db) {
    blog(db);
    let by_user = || Comment::query().order_by(|c| c.user_id.desc());
    check(db, by_user().select(|c| (c.user_id, c.votes)));
    check(db, Comment::query().select(|c| (lit(1), c.votes)));
    check(
        db,
        by_user()
            .select(|c| (c.user_id, c.votes))
            .cte("votes")
            .filter(|(id, _)| id.gt(1)),
    );
    check(db, by_user().select(|c| (c.user_id, c.votes)).distinct());
    check(
        db,
        by_user()
            .then_order_by(|c| c.id)
            .limit(7)
            .offset(2)
            .select(|c| (c.user_id, c.votes)),
    );
    check(
        db,
        Comment::query()
            .select(|c| (count(), (c.user_id, c.votes)))
            .order_by(|(n, _)| n),
    );
    check(
        db,
        Comment::query()
            .select(|c| (rank().over(window().order_by(c.user_id)), c.votes))
            .order_by(|(n, _)| n),
    );
    check(
        db,
        by_user()
            .select(|c| (c.user_id, c.id))
            .union(User::query().select(|u| (u.id, u.id)))
            .order_by(|(id, _)| id),
    );
    let posts = || Post::query().order_by(|p| p.score);
    check(
        db,
        posts()
            .left_join(Comment::query(), |(p, c)| c.belongs_to(p))
            .select(|(p, c)| (p.score, c.votes)),
    );
    check(
        db,
        posts()
            .left_join(User::query(), |(p, u)| p.belongs_to(u))
            .order_by(|(_, u)| u.id)
            .select(|(p, u)| (u.id, p.score)),
    );
    check(
        db,
        posts()
            .full_join(User::query(), |(p, u)| p.id.eq(u.id + 5))
            .order_by(|(p, _)| p.score)
            .select(|(p, u)| (p.score, u.id)),
    );
    check(
        db,
        posts()
            .join_lateral(|p| {
                Comment::belonging_to(p)
                    .order_by(|c| c.id)
                    .limit(2)
                    .select(|c| c.user_id)
            })
            .select(|(p, id)| (p.score, id)),
    );
    check(
        db,
        posts()
            .select(|p| (Comment::belonging_to(p).count(), p.score))
            .order_by(|(n, _)| n),
    );
    let counted = Post::query()
        .left_join(Comment::query(), |(p, c)| c.belongs_to(p))
        .select(|(p, c)| (c.id.count(), p));
    check(db, counted.order_by(|(n, _)| n).select(|(n, p)| (n, p.id)));
}

fn no_unique_order_says_what_to_add(db: &mut Db) {
    #[derive(Table, Debug)]
    struct Log {
        line: String,
    }
    let mut error = |query: SelectBuilder<String>, size| {
        db.fetch_page(&query, size, None).unwrap_err().to_string()
    };
    let (lines, names) = (
        Log::query().select(|l| l.line),
        User::query().select(|u| u.name),
    );
    assert!(error(lines, 5).contains("`log` has no key; mark its `#[dsl(primary_key)]`"));
    assert!(error(names.clone().union_all(names.clone()), 5).contains("call `distinct()`"));
    assert!(
        error(
            User::query()
                .order_by(|u| u.boss)
                .select(|u| u.name)
                .distinct(),
            5
        )
        .contains("dropped the order")
    );
    assert!(error(names, 0).contains("at least 1"));
}

fn a_page_of_views(db: &mut Db) {
    blog(db);
    for query in [views(), views().optimize(), views().decorrelate()] {
        assert_eq!(
            all_pages(db, &query.filter(|v| v.post.slug.ne("post 1")), 2),
            [5, 2, 4, 6, 3].map(view)
        );
    }
    assert_eq!(
        db.fetch_page(&views(), u64::MAX, None).unwrap().rows.len(),
        6
    );
}

fn rows_that_come_and_go_shift_no_others(db: &mut Db) {
    blog(db);
    let query = Comment::query()
        .order_by(|c| c.votes.desc())
        .select(|c| c.id)
        .reveal_sort_keys();
    let (mut seen, mut cursor) = (Vec::new(), None);
    for round in 1.. {
        let page = db.fetch_page(&query, 3, cursor.as_ref()).unwrap();
        // The very row that the cursor came from goes, and rows come on both sides of it.
        db.run(&Comment::delete().by_key(page.rows.last().unwrap()))
            .unwrap();
        db.run(&Comment::insert([comment(100 + round)])).unwrap();
        seen.extend(page.rows);
        cursor = page.next;
        if cursor.is_none() {
            break;
        }
    }
    seen.sort();
    assert!(
        seen.windows(2).all(|pair| pair[0] != pair[1])
            && seen.starts_with(&(1..=20).collect::<Vec<_>>()),
        "{seen:?}"
    );
}

fn an_emptied_page_leads_back(db: &mut Db) {
    blog(db);
    let query = Comment::query().select(|c| c.id);
    let first = db.fetch_page(&query, 2, None).unwrap();
    db.run(&Comment::delete().filter(|c| c.id.gt(2))).unwrap();
    let empty = db.fetch_page(&query, 2, first.next.as_ref()).unwrap();
    assert_eq!((empty.rows, empty.next), (vec![], None));
    assert_eq!(
        db.fetch_page(&query, 2, empty.previous.as_ref())
            .unwrap()
            .rows,
        [1, 2]
    );
}

fn a_prepared_query(db: &mut Db) {
    blog(db);
    let of_post = prepare(|id: Param<i64>| {
        Comment::query()
            .filter(|c| c.post_id.eq(id))
            .order_by(|c| c.id.desc())
            .select(|c| c.id)
    });
    assert_eq!(all_pages(db, &of_post.bind(1), 3), [16, 11, 6, 1]);
    assert_eq!(db.fetch_all(&of_post.bind(2)).unwrap(), [17, 12, 7, 2]);
}

/// As floats, which SQLite computes with, `0.1 * 0.1` is a little more than 0.01.
fn a_computed_constant_is_a_key_like_any_other(db: &mut Db) {
    let tenth = || lit(rust_decimal::Decimal::new(1, 1));
    let rows = dsl::series(1_i64, 3)
        .select(|n| (n, tenth() * tenth()))
        .order_by(|(_, product)| product);
    let found = all_pages(db, &rows, 1).into_iter().map(|(n, _)| n);
    assert_eq!(found.collect::<Vec<_>>(), [1, 2, 3]);
}

/// Left to the engine, tied rows get their numbers in the order that each page's plan meets them.
fn a_window_breaks_its_ties_by_keys_too(db: &mut Db) {
    use crate::fixtures::Parent;
    db.load((1..=6).rev().map(|id| Parent { id, x: Some(0) }));
    let numbered = Parent::query()
        .select(|p| (p.id, row_number().over(window().order_by(p.x))))
        .order_by(|(id, _)| id.desc());
    assert_eq!(
        all_pages(db, &numbered, 2),
        [6, 5, 4, 3, 2, 1].map(|id| (id, id))
    );
}

fn pages_by_an_enum_follow_the_order_of_its_labels(db: &mut Db) {
    #[derive(Table)]
    struct Ticket {
        #[dsl(primary_key)]
        id: i32,
        state: String,
    }
    let state = if db.speaks_mysql() {
        "ENUM('z', 'a', 'm')"
    } else {
        "TEXT"
    };
    db.execute(&format!(
        "CREATE TABLE ticket (id INTEGER PRIMARY KEY, state {state} NOT NULL);
         INSERT INTO ticket VALUES (1, 'z'), (2, 'a'), (3, 'm')"
    ));
    let query = Ticket::query()
        .order_by(|t| t.state)
        .select(|t| (t.id, t.state));
    let ids: Vec<_> = all_pages(db, &query, 1)
        .into_iter()
        .map(|(id, _)| id)
        .collect();
    assert_eq!(
        ids,
        if db.speaks_mysql() {
            [1, 2, 3]
        } else {
            [2, 3, 1]
        }
    );
}

fn a_cursor_shows_only_what_the_rows_do(db: &mut Db) {
    blog(db);
    let by_name = || User::query().order_by(|u| u.name.desc());
    let by_count = Comment::query()
        .select(|c| (c.post_id, count()))
        .order_by(|(_, n)| n)
        .select(|(id, _)| id);
    for hidden in [
        by_name().select(|u| u.id),
        User::query().order_by(|u| u.name.length()).select(|u| u.id),
        by_count,
    ] {
        assert!(
            db.fetch_page(&hidden, 1, None)
                .unwrap_err()
                .to_string()
                .contains("`reveal_sort_keys()`")
        );
        assert_eq!(
            all_pages(db, &hidden.clone().reveal_sort_keys(), 1).len(),
            db.rows(hidden).len()
        );
    }
    assert_eq!(all_pages(db, &by_name().select(|u| u.name), 1).len(), 3);
    assert_eq!(
        all_pages(
            db,
            &User::query()
                .order_by(|u| (u.name.upper(), u.id * 2))
                .select(|u| u.name),
            1
        )
        .len(),
        3
    );
}

fn long_keys_are_each_seen_once_or_refused(db: &mut Db) {
    let pages_of = |db: &mut Db, query: SelectBuilder<User>| match db.fetch_page(&query, 2, None) {
        Err(dsl::Error::LimitExceeded { .. }) => None,
        _ => Some(
            all_pages(db, &query, 2)
                .iter()
                .map(|u| u.id)
                .collect::<Vec<_>>(),
        ),
    };
    let alike = (1..=6).map(|id| (id, format!("{}{}", "x".repeat(4100), 9 - id)));
    let apart = (7..=9).map(|id| (id, format!("{}{}", 9 - id, "x".repeat(4100))));
    db.load(alike.chain(apart).map(|(id, name)| User {
        id,
        name,
        boss: None,
    }));
    let by_name = || User::query().order_by(|u| u.name);
    assert_eq!(
        pages_of(db, by_name().filter(|u| u.id.le(6))),
        (!db.speaks_mysql()).then(|| vec![6, 5, 4, 3, 2, 1])
    );
    assert_eq!(
        pages_of(db, by_name().filter(|u| u.id.gt(6))),
        Some(vec![9, 8, 7])
    );
}
