//! `collect()`, over each kind of query.

use std::fmt::Debug;

use dsl::Array;
use dsl::prelude::*;

use super::*;

on_databases!(
    the_endpoint,
    three_deep,
    over_any_query,
    nulls_keep_their_place,
    with_parameters,
    a_missing_collection_is_not_an_empty_one,
    a_long_collection_is_whole
);

/// As written, and under each rewrite.
#[track_caller]
fn check<R: Row + PartialEq + Debug>(
    db: &mut Db,
    query: SelectBuilder<R>,
    expected: impl IntoIterator<Item = R>,
) {
    let expected: Vec<_> = expected.into_iter().collect();
    for query in [
        query.clone(),
        query.clone().optimize(),
        query.clone().decorrelate(),
        query.decorrelate().optimize(),
    ] {
        let sql = query.to_sql(db.dialect());
        assert_eq!(db.rows(query), expected, "{}", sql.unwrap());
    }
}

/// One value for each post.
pub(super) fn per_post<T: dsl::Value>(
    value: impl FnOnce(PostColumns) -> Expr<T, dsl::Constant>,
) -> SelectBuilder<T> {
    Post::query().order_by(|p| p.id).select(value)
}

fn for_posts<T>(each: impl Fn(i64, Vec<Comment>) -> Vec<T>) -> Vec<Array<T>> {
    (1..=6).map(|id| Array(each(id, comments_of(id)))).collect()
}

fn the_endpoint(db: &mut Db) {
    blog(db);
    check(db, views(), [5, 2, 4, 1, 6, 3].map(view));
    check(
        db,
        views()
            .filter(|v| v.post.slug.ne("post 2"))
            .limit(3)
            .offset(1),
        [4, 1, 6].map(view),
    );
    check(
        db,
        views().order_by(|v| (v.count, v.post.id)).limit(2),
        [6, 1].map(view),
    );
    assert_eq!(db.fetch_one(&views().count()).unwrap(), 6);
    let mut streamed = Vec::new();
    db.stream(&views(), |row| streamed.push(row)).unwrap();
    assert_eq!(streamed, [5, 2, 4, 1, 6, 3].map(view));
}

fn three_deep(db: &mut Db) {
    #[derive(Row, Debug, PartialEq)]
    struct Node {
        id: i64,
        children: Vec<Node>,
    }
    blog(db);
    let tree = User::query().order_by(|u| u.id).select(|u| NodeExprs {
        id: u.id,
        children: Post::belonging_to(u)
            .order_by(|p| p.id.desc())
            .limit(2)
            .select(|p| NodeExprs {
                id: p.id,
                children: Comment::belonging_to(p)
                    .order_by(|c| c.id)
                    .limit(2)
                    .offset(1)
                    .select(|c| NodeExprs {
                        id: c.id,
                        children: vec![],
                    })
                    .collect(),
            })
            .collect(),
    });
    let of_post = |id| Node {
        id,
        children: comments_of(id)
            .iter()
            .skip(1)
            .take(2)
            .map(|c| Node {
                id: c.id,
                children: vec![],
            })
            .collect(),
    };
    let of_user = |(id, posts): (i64, &[i64])| Node {
        id,
        children: posts.iter().copied().map(of_post).collect(),
    };
    check(
        db,
        tree,
        [(1, &[6, 3][..]), (2, &[1]), (3, &[5, 2])].map(of_user),
    );

    let lists = per_post(|p| {
        Comment::belonging_to(p)
            .order_by(|c| c.id)
            .select(|c| c.id)
            .collect()
    });
    check(
        db,
        select(lists.collect()),
        [Array(for_posts(|_, all| {
            all.iter().map(|c| c.id).collect()
        }))],
    );
}

fn over_any_query(db: &mut Db) {
    blog(db);
    let joined = per_post(|p| {
        Comment::belonging_to(p)
            .join(User::query(), |(c, u)| c.belongs_to(u))
            .order_by(|(c, _)| c.id)
            .limit(2)
            .collect()
    });
    check(
        db,
        joined,
        for_posts(|_, all| {
            all.into_iter()
                .take(2)
                .map(|c| (c.clone(), user(c.user_id)))
                .collect()
        }),
    );

    let grouped = per_post(|p| {
        Comment::belonging_to(p)
            .select(|c| (c.user_id, count()))
            .order_by(|(id, n)| (n.desc(), id))
            .limit(1)
            .collect()
    });
    check(
        db,
        grouped,
        for_posts(|_, all| all.first().map(|c| (c.user_id, 2)).into_iter().collect()),
    );

    let distinct = per_post(|p| {
        Comment::belonging_to(p)
            .select(|c| c.user_id)
            .distinct()
            .order_by(|id| id.desc())
            .collect()
    });
    check(
        db,
        distinct,
        for_posts(|id, _| if id < 6 { vec![3, 2, 1] } else { vec![] }),
    );

    let filtered_page = per_post(|p| {
        Comment::belonging_to(p)
            .order_by(|c| c.id)
            .limit(3)
            .filter(|c| c.id.gt(5))
            .select(|c| c.id)
            .collect()
    });
    check(
        db,
        filtered_page,
        for_posts(|_, all| all.iter().take(3).skip(1).map(|c| c.id).collect()),
    );

    let parents_alone = per_post(|p| {
        Comment::belonging_to(p)
            .select(|_| (p.id, lit("x")))
            .collect()
    });
    check(
        db,
        parents_alone,
        for_posts(|id, all| all.iter().map(|_| (id, "x".to_owned())).collect()),
    );

    let with_parent = per_post(|p| {
        Comment::belonging_to(p)
            .order_by(|c| c.id)
            .select(|c| c.id * 10 + p.id)
            .collect()
    });
    check(
        db,
        with_parent,
        for_posts(|id, all| all.iter().map(|c| c.id * 10 + id).collect()),
    );

    let numbered = per_post(|p| {
        Comment::belonging_to(p)
            .select(|c| (c.id, row_number().over(window().order_by(c.id))))
            .order_by(|(_, n)| n.desc())
            .collect()
    });
    check(
        db,
        numbered,
        for_posts(|_, all| {
            all.iter()
                .zip([1, 2, 3, 4])
                .map(|(c, n)| (c.id, n))
                .rev()
                .collect()
        }),
    );

    let united = per_post(|p| {
        Comment::belonging_to(p)
            .select(|c| c.post_id)
            .union(select(lit(9_i64)))
            .order_by(|id| id)
            .collect()
    });
    check(
        db,
        united,
        for_posts(|id, _| if id < 6 { vec![id, 9] } else { vec![9] }),
    );

    let optional = Post::query()
        .left_join(User::query(), |(p, u)| p.belongs_to(u))
        .order_by(|(p, _)| p.id)
        .select(|(_, u)| u);
    assert_eq!(
        db.fetch_one(&optional.collect()).unwrap(),
        (1..=6)
            .map(|id| post(id).author_id.map(user))
            .collect::<Vec<_>>()
    );
}

/// MariaDB's GROUP_CONCAT sorts a NULL as 0.
fn nulls_keep_their_place(db: &mut Db) {
    blog(db);
    let first = || Comment::query().filter(|c| c.post_id.eq(1));
    let orders: [fn(CommentColumns) -> SortKey; 4] = [
        |c| c.votes.asc(),
        |c| c.votes.desc(),
        |c| c.votes.asc().nulls_last(),
        |c| c.votes.desc().nulls_first(),
    ];
    for order in orders {
        let ids = db.rows(first().order_by(order).select(|c| c.id));
        let text: Vec<_> = ids.iter().map(i64::to_string).collect();
        assert_eq!(
            db.fetch_one(&first().order_by(order).select(|c| c.id).collect())
                .unwrap(),
            ids
        );
        assert_eq!(
            db.rows(first().select(|c| c.id.cast::<String>().string_agg(",").order_by(order(c)))),
            [Some(text.join(","))]
        );
    }
}

fn with_parameters(db: &mut Db) {
    blog(db);
    let latest = prepare(|above: Param<i64>, most: Param<u64>, skipped: Param<u64>| {
        per_post(|p| {
            Comment::belonging_to(p)
                .filter(|c| c.id.gt(above))
                .order_by(|c| c.id.desc())
                .limit(most)
                .offset(skipped)
                .select(|c| (c.id, above))
                .collect()
        })
    });
    for (above, most, skipped) in [(0, 2, 0), (8, u64::MAX, 1), (0, 0, 0), (3, 1, 2)] {
        let expected = for_posts(|_, all| {
            all.iter()
                .rev()
                .filter(|c| c.id > above)
                .skip(skipped as usize)
                .take(most as usize)
                .map(|c| (c.id, above))
                .collect()
        });
        assert_eq!(
            db.fetch_all(&latest.bind(above, most, skipped)).unwrap(),
            expected
        );
    }
}

fn a_missing_collection_is_not_an_empty_one(db: &mut Db) {
    blog(db);
    let lists = Post::query()
        .filter(|p| p.id.ge(5))
        .select(|p| (p.id, Comment::belonging_to(p).order_by(|c| c.id).collect()));
    let joined = Post::query()
        .filter(|p| p.id.ge(4))
        .left_join(lists, |(p, (id, _))| id.eq(p.id))
        .order_by(|(p, _)| p.id)
        .select(|(_, (_, list))| list);
    check(
        db,
        joined,
        [None, Some(Array(comments_of(5))), Some(Array(vec![]))],
    );
}

fn a_long_collection_is_whole(db: &mut Db) {
    db.load((1..=3).map(user));
    db.load((1..=3000).map(post));
    let slugs = || Post::query().order_by(|p| p.id).select(|p| p.slug);
    let expected: Vec<_> = (1..=3000).map(|id| post(id).slug).collect();
    let mut streamed = Vec::new();
    db.stream(&select(slugs().collect()), |all| streamed.extend(all))
        .unwrap();
    assert_eq!(streamed, expected);
    let joined = db.rows(slugs().select(|slug| slug.string_agg(",").length()));
    assert_eq!(joined, [Some(expected.join(",").len() as _)]);
}
