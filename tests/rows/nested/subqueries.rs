//! Subqueries inside collections and inside pages by key.

use dsl::Array;
use dsl::prelude::*;

use super::pages::all_pages;
use super::*;

on_all_engines!(
    pages_of_a_subquery_that_another_reads,
    a_window_in_a_row_comparison
);
on_databases!(
    a_correlated_except_over_missing_text,
    a_correlated_intersect_over_missing_text,
    a_list_of_own_sql_over_the_parent_alone,
    pages_over_a_limit_on_distinct_arrays,
    a_subquery_in_an_inner_list_under_strict_grouping,
    a_filter_on_a_union_of_groups
);

/// SQL would give the aggregate to the parents' query, and so merge them into one row.
fn a_list_of_own_sql_over_the_parent_alone(db: &mut Db) {
    blog(db);
    let query = Post::query().order_by(|p| p.id).select(|p| {
        Comment::belonging_to(p)
            .select(|_| -> Expr<i64> { raw("{} + 10", (p.id,)) })
            .collect()
    });
    let list = |id| Array(vec![id + 10; comments_of(id).len()]);
    assert_eq!(db.rows(query), (1..=6).map(list).collect::<Vec<_>>());
}

/// Subqueries in a `select` wait until the page is cut. One that a second reads must not be written into it.
fn pages_of_a_subquery_that_another_reads(db: &mut Db) {
    blog(db);
    let query = Post::query()
        .select(|p| (p.id, Comment::belonging_to(p).count() + p.id))
        .select(|(id, bound)| {
            let sums = Comment::query()
                .filter(|c| c.id.le(bound))
                .select(|c| ((c.id + bound).max(), c.id.max()));
            (id, sums.select(|(_, last)| last).scalar())
        })
        .order_by(|(id, _)| id);
    let expected = [(1, 5), (2, 6), (3, 7), (4, 8), (5, 9), (6, 6)];
    assert_eq!(
        all_pages(db, &query, 4),
        expected.map(|(id, last)| (id, Some(last)))
    );
}

/// Where a row comparison is spelled out, it puts an AND under an OR.
fn a_window_in_a_row_comparison(db: &mut Db) {
    blog(db);
    let place = |p: PostColumns| row_number().over(window().order_by(p.id));
    let compared = Post::query()
        .select(|p| (place(p), p.id))
        .select(|row| when(row.le_row((2_i64, 2_i64)), row.1).otherwise(0_i64));
    assert_eq!(db.sorted(compared), [0, 0, 0, 0, 1, 2]);
    let written = Post::query().select(|p| {
        let is_wanted = p.id.eq(6).or(place(p).le(2).and(p.id.le(2)));
        when(is_wanted, p.id).otherwise(0_i64)
    });
    assert_eq!(db.sorted(written), [0, 0, 0, 1, 2, 6]);
}

/// Only the arrays tell the limited rows apart, and not every engine can sort by those.
fn pages_over_a_limit_on_distinct_arrays(db: &mut Db) {
    #[derive(Table)]
    struct Tagged {
        rank: i64,
        tags: Vec<i64>,
    }
    blog(db);
    db.load([1, 2, 2].map(|rank| Tagged {
        rank,
        tags: vec![rank],
    }));
    let best = Tagged::query()
        .distinct()
        .order_by(|t| t.rank.desc())
        .limit(1);
    let query = User::query()
        .cross_join(best)
        .order_by(|(u, _)| u.id)
        .select(|(u, t)| (u.id, t.tags));
    assert_eq!(
        all_pages(db, &query, 2),
        [1, 2, 3].map(|id| (id, Array(vec![2])))
    );
}

fn a_subquery_in_an_inner_list_under_strict_grouping(db: &mut Db) {
    blog(db);
    if db.speaks_mysql() {
        db.execute_as_set("SET sql_mode = CONCAT(@@sql_mode, ',ONLY_FULL_GROUP_BY')");
    }
    let discussed_posts = User::query().order_by(|u| u.id).select(|u| {
        Post::belonging_to(u)
            .filter(|p| Comment::belonging_to(p).count().gt(0))
            .order_by(|p| p.id)
            .select(|p| p.id)
            .collect()
    });
    assert_eq!(
        db.fetch_one(&discussed_posts.collect()).unwrap(),
        vec![Array(vec![3]), Array(vec![1]), Array(vec![2, 5])]
    );
}

/// The union calls its last column `id`, and so are both keys of the operand that counts. MariaDB moves
/// a filter into that operand only if it has no bound value.
fn a_filter_on_a_union_of_groups(db: &mut Db) {
    #[derive(Row, Debug, PartialEq)]
    struct Renamed {
        a: i64,
        b: i64,
        id: i64,
    }
    blog(db);
    let plain = || Comment::query().select(|c| (c.post_id, c.user_id, c.id));
    let counts = || {
        User::query()
            .join(Post::query(), |(u, p)| (p.id - u.id).eq(0))
            .select(|(u, p)| (u.id, p.id, count()))
    };
    let expected = [(2, 2, 1), (3, 3, 1)];
    let groups_last = plain().union_all(counts());
    assert_eq!(
        db.sorted(groups_last.filter(|(a, _, id)| id.lt(a))),
        expected
    );
    let groups_third = plain().union_all(plain().limit(0)).union_all(counts());
    assert_eq!(
        db.sorted(groups_third.filter(|(a, _, id)| id.lt(a))),
        expected
    );
    let groups_first = counts()
        .union_all(plain())
        .select(|(a, b, id)| RenamedExprs { a, b, id })
        .cte("renamed")
        .filter(|r| r.id.lt(r.a));
    assert_eq!(
        db.sorted(groups_first.select(|r| (r.a, r.b, r.id))),
        expected
    );
}

fn a_correlated_except_over_missing_text(db: &mut Db) {
    #[derive(Table)]
    struct Note {
        id: i64,
        text: Option<String>,
    }
    db.load([1, 2, 3].map(|id| Note { id, text: None }));
    let with_later_ones = Note::query().filter(|note| {
        Note::query()
            .filter(|other| other.id.ge(note.id))
            .except(Note::query().filter(|other| other.id.ne(2)))
            .exists()
    });
    assert_eq!(db.sorted(with_later_ones.select(|note| note.id)), [1, 2]);
}

fn a_correlated_intersect_over_missing_text(db: &mut Db) {
    #[derive(Table)]
    struct Note {
        id: i64,
        title: Option<String>,
        text: Option<String>,
    }
    let notes = [
        (1, None, Some("a")),
        (2, None, Some("b")),
        (3, Some("q"), None),
    ];
    db.load(notes.map(|(id, title, text)| Note {
        id,
        title: title.map(Into::into),
        text: text.map(Into::into),
    }));
    let unmatched = Note::query().filter(|note| {
        let later = Note::query().filter(|other| other.id.ge(note.id));
        !later
            .select(|other| (other.title, other.title))
            .intersect(Note::query().select(|other| (other.title, other.text)))
            .exists()
    });
    assert_eq!(db.sorted(unmatched.select(|note| note.id)), [1, 2, 3]);
}
