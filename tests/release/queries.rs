//! Each step of a query.

use std::sync::LazyLock;

use dsl::prelude::*;
use dsl::{Bound, Prepared};

use crate::engines::Db;
use crate::library::{Author, AuthorColumns, Book, authors, authors_where, books, books_of, load};

on_each_database!(
    sorting_and_paging,
    joins,
    lateral_joins,
    set_operations,
    ctes,
    subqueries,
    grouping,
    windows,
    prepared_queries,
    widest_tuples
);

fn sorting_and_paging(db: &mut Db) {
    load(db);
    assert_eq!(db.rows(Author::query().order_by(|a| a.id)), authors());
    let mut ids = |query: SelectBuilder<Author>| db.rows(query.select(|a| a.id));
    let all = Author::query;
    assert_eq!(ids(all().order_by(|a| (a.age, a.id.desc()))), [3, 2, 1]);
    assert_eq!(
        ids(all().order_by(|a| [a.age.asc(), a.id.asc()])),
        [2, 3, 1]
    );
    assert_eq!(
        ids(all().order_by(|a| vec![a.age.desc(), a.id.desc()])),
        [1, 3, 2]
    );
    assert_eq!(
        ids(all().order_by(|a| a.age).then_order_by(|a| -a.id)),
        [3, 2, 1]
    );
    assert_eq!(
        ids(all().order_by(|a| a.age).order_by(|a| a.name)),
        [1, 2, 3]
    );
    assert_eq!(
        ids(all().order_by(|a| a.mentor.asc().nulls_last())),
        [2, 3, 1]
    );
    assert_eq!(
        ids(all().order_by(|a| a.mentor.desc().nulls_first())),
        [1, 3, 2]
    );

    let by_id = all().order_by(|a| a.id);
    assert_eq!(ids(by_id.clone().offset(1)), [2, 3]);
    assert_eq!(ids(by_id.clone().limit(1).offset(1)), [2]);
    assert_eq!(ids(by_id.clone().offset(1).limit(1)), [2]);
    assert_eq!(ids(by_id.clone().limit(2).filter(|a| a.age.eq(30))), [2]);
    assert_eq!(ids(by_id.filter(|a| a.age.eq(30)).limit(2)), [2, 3]);
    assert_eq!(db.sorted(all().select(|a| a.age).distinct()), [30, 50]);
}

fn joins(db: &mut Db) {
    load(db);
    let ([ann, bob, cy], [rust, maps, tea, lost]) = (authors(), books());

    let inner: SelectBuilder<(Author, Book)> =
        Author::query().join(Book::query(), |(a, b)| b.author_id.eq(a.id));
    assert_eq!(
        db.rows(inner.clone().order_by(|(_, b)| b.id)),
        [(ann.clone(), rust), (ann, maps), (bob.clone(), tea.clone())]
    );
    let three: SelectBuilder<(Author, Book, Author)> =
        inner.join(Author::query(), |(a, _, mentor)| a.mentor.eq(mentor.id));
    assert_eq!(
        db.rows(three.select(|(_, b, mentor)| (b.id, mentor.id))),
        [(12, 1)]
    );

    let left: SelectBuilder<(Author, Option<Book>)> = Author::query()
        .filter(|a| a.age.eq(30))
        .left_join(Book::query(), |(a, b)| b.author_id.eq(a.id));
    assert_eq!(
        db.rows(left.order_by(|(a, _)| a.id)),
        [(bob, Some(tea)), (cy, None)]
    );

    let right: SelectBuilder<(Option<Author>, Book)> =
        Author::query().right_join(Book::query(), |(a, b)| b.author_id.eq(a.id));
    assert_eq!(
        db.rows(right.filter(|(a, _)| a.id.is_null())),
        [(None, lost)]
    );

    let full: SelectBuilder<(Option<Author>, Option<Book>)> =
        Author::query().full_join(Book::query(), |(a, b)| b.author_id.eq(a.id));
    assert_eq!(
        db.sorted(full.select(|(a, b)| (a.id, b.id))),
        [
            (None, Some(13)),
            (Some(1), Some(10)),
            (Some(1), Some(11)),
            (Some(2), Some(12)),
            (Some(3), None)
        ]
    );

    let cross: SelectBuilder<(Author, Book)> = Author::query().cross_join(Book::query());
    assert_eq!(db.one(cross.count()), 12);

    // A match that holds only NULLs differs from no match.
    let ids = Author::query().filter(|a| a.id.le(2)).select(|a| a.id);
    let nulls = Author::query()
        .filter(|a| a.id.eq(1))
        .select(|a| (a.mentor,));
    let matched: SelectBuilder<(i64, Option<(Option<i64>,)>)> =
        ids.left_join(nulls, |(id, _)| id.eq(1));
    assert_eq!(db.sorted(matched), [(1, Some((None,))), (2, None)]);
}

fn lateral_joins(db: &mut Db) {
    load(db);
    let longest = |a: AuthorColumns| {
        books_of(a)
            .order_by(|b| b.pages.desc())
            .limit(1)
            .select(|b| b.id)
    };
    let inner: SelectBuilder<(Author, i64)> = Author::query().join_lateral(longest);
    assert_eq!(
        db.sorted(inner.select(|(a, book)| (a.id, book))),
        [(1, 10), (2, 12)]
    );
    let left: SelectBuilder<(Author, Option<i64>)> = Author::query().left_join_lateral(longest);
    assert_eq!(
        db.sorted(left.select(|(a, book)| (a.id, book))),
        [(1, Some(10)), (2, Some(12)), (3, None)]
    );
}

fn set_operations(db: &mut Db) {
    load(db);
    let known = || Author::query().select(|a| a.id);
    let printed = || Book::query().select(|b| b.author_id);
    assert_eq!(db.sorted(known().union(printed())), [1, 2, 3, 9]);
    assert_eq!(
        db.sorted(known().union_all(printed())),
        [1, 1, 1, 2, 2, 3, 9]
    );
    assert_eq!(db.sorted(known().intersect(printed())), [1, 2]);
    assert_eq!(db.sorted(known().except::<i64>(printed())), [3]);
}

fn ctes(db: &mut Db) {
    load(db);
    let name = String::from("young");
    let young = Author::query().filter(|a| a.age.lt(40)).cte(&name);
    let pairs = young
        .clone()
        .join(young, |(a, mentor)| a.mentor.eq(mentor.id));
    assert_eq!(
        db.rows(pairs.select(|(a, mentor)| (a.id, mentor.id))),
        [(3, 2)]
    );

    let school = Author::query()
        .filter(|a| a.mentor.is_null())
        .select(|a| (a.id, lit(0)))
        .recursive("school", |known| {
            known
                .join(Author::query(), |(id, _, a)| a.mentor.eq(id))
                .select(|(_, depth, a)| (a.id, depth + 1))
        });
    assert_eq!(db.sorted(school), [(1, 0), (2, 1), (3, 2)]);
}

fn subqueries(db: &mut Db) {
    load(db);
    let printed = || Book::query().select(|b| b.author_id);
    assert_eq!(
        authors_where(db, |a| books_of(a).exists().nullable()),
        [1, 2]
    );
    assert_eq!(
        authors_where(db, |a| (!books_of(a).exists()).nullable()),
        [3]
    );
    assert_eq!(
        authors_where(db, |a| a.id.is_in(printed()).nullable()),
        [1, 2]
    );
    assert_eq!(
        authors_where(db, |a| a.id.not_in(printed()).nullable()),
        [3]
    );
    let sizes = || Book::query().select(|b| (b.author_id, b.pages));
    assert_eq!(
        authors_where(db, |a| (a.id, a.age * 2).is_in(sizes()).nullable()),
        [1]
    );
    let shortest = sizes().order_by(|(author, pages)| (pages, author)).limit(1);
    assert_eq!(
        authors_where(db, |a| (a.id, a.age * 2).eq_row(shortest)),
        [1]
    );

    let counts: SelectBuilder<(i64, Option<i32>, Option<i32>)> =
        Author::query().order_by(|a| a.id).select(|a| {
            let mentor = Author::query().filter(|m| m.id.eq(a.mentor));
            (
                books_of(a).count(),
                books_of(a).select(|b| b.pages.max()).scalar(),
                mentor.select(|m| m.age).scalar::<i32>(),
            )
        });
    for query in [
        counts.clone(),
        counts.clone().decorrelate(),
        counts.optimize(),
    ] {
        assert_eq!(
            db.rows(query),
            [
                (2, Some(300), None),
                (1, Some(200), Some(50)),
                (0, None, Some(30))
            ]
        );
    }
    assert!(db.one(Book::query().exists()));
    assert_eq!(
        db.one(select((Book::query().count(), lit(true)))),
        (4, true)
    );
}

fn grouping(db: &mut Db) {
    load(db);
    let totals: (
        i64,
        i64,
        i64,
        Option<i64>,
        Option<f64>,
        Option<i32>,
        Option<i32>,
    ) = db.one(Book::query().select(|b| {
        let pages = b.pages;
        (
            count(),
            pages.count(),
            pages.count_distinct(),
            pages.sum(),
            pages.avg(),
            pages.min(),
            pages.max(),
        )
    }));
    assert_eq!(
        totals,
        (4, 4, 3, Some(700), Some(175.0), Some(100), Some(300))
    );

    let by_author = Book::query()
        .select(|b| (b.author_id, b.pages.sum() + count()))
        .filter(|(_, total)| total.gt(150))
        .order_by(|(_, total)| total);
    assert_eq!(db.rows(by_author), [(2, Some(201)), (1, Some(402))]);

    let lists = Author::query().select(|a| {
        (
            a.name.string_agg(", ").order_by(a.id.desc()),
            a.age.cast::<String>().string_agg_distinct("/"),
        )
    });
    assert_eq!(
        db.one(lists),
        (Some("Cy, Bob, Ann".into()), Some("30/50".into()))
    );
    let oldest = Author::query().select(|a| raw_aggregate::<Option<i32>>("MAX({})", (a.age,)));
    assert_eq!(db.one(oldest), Some(50));
}

fn windows(db: &mut Db) {
    use FrameBound::{CurrentRow, Following, Preceding, UnboundedFollowing, UnboundedPreceding};
    load(db);
    let in_order = || Book::query().order_by(|b| b.id);
    let ranks: SelectBuilder<(i64, i64, i64, i64)> = in_order().select(|b| {
        let by_pages = window().order_by(b.pages);
        (
            row_number().over(window().partition_by(b.author_id).order_by(b.id)),
            rank().over(by_pages.clone()),
            dense_rank().over(by_pages),
            ntile(2).over(dsl::Window::default().order_by(b.id)),
        )
    });
    assert_eq!(
        db.rows(ranks),
        [(1, 4, 3, 1), (2, 1, 1, 1), (1, 3, 2, 2), (1, 1, 1, 2)]
    );

    let neighbours = in_order().select(|b| {
        let by_id = window().order_by(b.id);
        (b.id.lag(1).over(by_id.clone()), b.id.lead(2).over(by_id))
    });
    assert_eq!(
        db.rows(neighbours),
        [
            (None, Some(12)),
            (Some(10), Some(13)),
            (Some(11), None),
            (Some(12), None)
        ]
    );

    let frames = in_order().select(|b| {
        let (by_id, by_pages) = (window().order_by(b.id), window().order_by(b.pages));
        (
            count().over(by_id.clone().rows(Preceding(1), Following(1))),
            b.pages
                .sum()
                .over(by_id.rows(UnboundedPreceding, CurrentRow))
                .assume_not_null(),
            count().over(by_pages.range(CurrentRow, UnboundedFollowing)),
            count().over(window().partition_by((b.author_id, b.pages))),
        )
    });
    assert_eq!(
        db.rows(frames),
        [
            (2, 300, 1, 1),
            (3, 400, 4, 1),
            (3, 600, 2, 1),
            (2, 700, 4, 1)
        ]
    );
}

static PAGE: LazyLock<Prepared<(u64, u64), SelectBuilder<i64>>> = LazyLock::new(|| {
    prepare(|rows: Param<u64>, skip: Param<u64>| {
        Book::query()
            .order_by(|b| b.id)
            .limit(rows)
            .offset(skip)
            .select(|b| b.id)
    })
});

fn prepared_queries(db: &mut Db) {
    load(db);
    let page: Bound<'static, SelectBuilder<i64>, 2> = PAGE.bind(2, 1);
    assert_eq!(db.rows(page), [11, 12]);
    assert_eq!(db.rows(PAGE.clone().bind(1, 3)), [13]);
    assert_eq!(db.one(prepare(|| Book::query().count()).bind()), 4);

    let ids = |query: SelectBuilder<Author>| query.select(|a| a.id);
    let named = prepare(|name: Param<String>| ids(Author::query().filter(|a| a.name.eq(name))));
    let bob = String::from("Bob");
    for bound in [named.bind("Bob"), named.bind(&bob), named.bind(bob)] {
        assert_eq!(db.rows(bound), [2]);
    }
    let taught = prepare(|by: Param<Option<i64>>| {
        ids(Author::query().filter(|a| a.mentor.is_not_distinct_from(by)))
    });
    assert_eq!(db.rows(taught.bind(None)), [1]);
    assert_eq!(db.rows(taught.bind(Some(2))), [3]);
    let others = prepare(|but: Param<Vec<i64>>| ids(Author::query().filter(|a| a.id.not_in(but))));
    assert_eq!(db.rows(others.bind(vec![1, 3])), [2]);
    let computed =
        prepare(|n: Param<i32>, yes: Param<bool>| select((n, n + 1, 10 - n, -n, !yes, n.gt(2))));
    assert_eq!(db.one(computed.bind(3, true)), (3, 4, 7, -3, false, true));
}

fn widest_tuples(db: &mut Db) {
    type P = Param<i32>;
    let widest = prepare(
        |a: P,
         b: P,
         c: P,
         d: P,
         e: P,
         f: P,
         g: P,
         h: P,
         i: P,
         j: P,
         k: P,
         l: P,
         m: P,
         n: P,
         o: P,
         p: P| {
            select((a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)).cross_join(select(p))
        },
    );
    let row = db.one(widest.bind(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    assert_eq!((row.0, row.7, row.14, row.15), (0, 7, 14, 15));
}
