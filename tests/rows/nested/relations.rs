//! `belongs_to`, `belonging_to`, rows inside rows, and comparisons of tuples.

use dsl::prelude::*;

use super::*;
use crate::fixtures::check;

on_all_engines!(
    references_of_each_kind,
    a_composite_reference,
    later_steps_see_inner_columns,
    a_missing_row_is_no_row_of_nulls,
    tuples_compare_in_order
);

fn references_of_each_kind(db: &mut Db) {
    blog(db);
    let pairs = User::query().join(User::query(), |(u, boss)| u.belongs_to(boss));
    check(
        db,
        pairs.select(|(u, boss)| (u.id, boss.id)),
        &[(2, 1), (3, 1)],
    );
    let authors = Post::query().left_join(User::query(), |(p, u)| p.belongs_to(u));
    check(
        db,
        authors
            .filter(|(p, _)| p.id.between(3, 4))
            .select(|(p, u)| (p.id, u.id)),
        &[(3, Some(1)), (4, None)],
    );
    check(
        db,
        User::query().select(|u| (u.id, Post::belonging_to(u).count())),
        &[(1, 2), (2, 1), (3, 2)],
    );
    check(db, Post::belonging_to(&user(3)).select(|p| p.id), &[2, 5]);
}

fn a_composite_reference(db: &mut Db) {
    #[derive(Table)]
    struct Line {
        text: String,
        #[dsl(primary_key)]
        page: i64,
        #[dsl(primary_key)]
        number: i64,
    }
    #[derive(Table)]
    #[dsl(references(table = Line, by = (on_page, at)))]
    struct Note {
        at: Option<i64>,
        on_page: i64,
    }
    db.load([(1, 2, "a"), (2, 1, "b")].map(|(page, number, text)| Line {
        page,
        number,
        text: text.into(),
    }));
    db.load([(1, Some(2)), (1, Some(2)), (2, None)].map(|(on_page, at)| Note { on_page, at }));
    check(
        db,
        Line::query().select(|l| (l.text, Note::belonging_to(l).count())),
        &[("a".to_owned(), 2), ("b".to_owned(), 0)],
    );
}

#[derive(Row, Debug, PartialEq)]
struct Byline {
    post: Post,
    author: Option<User>,
    pair: (i64, Option<String>),
}

fn later_steps_see_inner_columns(db: &mut Db) {
    blog(db);
    let bylines = Post::query()
        .left_join(User::query(), |(p, u)| p.belongs_to(u))
        .select(|(p, u)| BylineExprs {
            post: p,
            author: u,
            pair: (p.id * 2, u.name),
        });
    let byline = |id| {
        let author = post(id).author_id.map(user);
        Byline {
            post: post(id),
            pair: (id * 2, author.clone().map(|u| u.name)),
            author,
        }
    };
    let found = bylines
        .clone()
        .filter(|b| b.pair.0.gt(4).and(b.author.id.is_distinct_from(3)))
        .order_by(|b| b.post.id.desc());
    assert_eq!(db.rows(found), [6, 4, 3].map(byline));
    let joined = User::query()
        .left_join(bylines.order_by(|b| b.post.id).limit(1), |(u, b)| {
            b.post.belongs_to(u)
        })
        .order_by(|(u, _)| u.id)
        .select(|(_, b)| b);
    assert_eq!(db.rows(joined), [None, Some(byline(1)), None]);
}

#[derive(Row, Debug, PartialEq)]
struct Boss {
    id: Option<i64>,
}

#[derive(Row, Debug, PartialEq)]
struct Bosses {
    joined: Option<Boss>,
    made: Option<Boss>,
}

/// No field of these is sure to be there, so each level needs a mark of its own.
fn a_missing_row_is_no_row_of_nulls(db: &mut Db) {
    blog(db);
    let bosses = User::query()
        .filter(|u| u.id.eq(1))
        .select(|u| (u.id, BossExprs { id: u.boss }));
    let inner = User::query()
        .filter(|u| u.id.le(2))
        .left_join(bosses, |(u, (id, _))| id.eq(u.id))
        .select(|(u, (_, boss))| {
            (
                u.id,
                BossesExprs {
                    joined: boss,
                    made: BossExprs { id: u.boss },
                },
            )
        });
    let outer = User::query().left_join(inner.select(|(_, bosses)| bosses), |(u, b)| {
        b.made.id.coalesce(0).eq(u.id - 1)
    });
    let rows = db.rows(outer.order_by(|(u, _)| u.id).select(|(_, bosses)| bosses));
    let boss = |id| Some(Boss { id });
    assert_eq!(
        rows,
        [
            Some(Bosses {
                joined: boss(None),
                made: boss(None)
            }),
            Some(Bosses {
                joined: None,
                made: boss(Some(1))
            }),
            None
        ]
    );
}

fn tuples_compare_in_order(db: &mut Db) {
    blog(db);
    let tests = Comment::query().order_by(|c| c.id).select(|c| {
        let row = (c.post_id, c.votes, c.id);
        (
            row.gt_row((3, 0, 18)),
            row.ge_row((3, 0, 18)),
            row.lt_row((3, 0, 18)),
            row.le_row((3, 0, 18)),
        )
    });
    let expected = (1..=20).map(comment).map(|c| {
        let order = if c.post_id == 3 {
            c.votes.map(|votes| (votes, c.id).cmp(&(0, 18)))
        } else {
            Some(c.post_id.cmp(&3))
        };
        (
            order.map(|o| o.is_gt()),
            order.map(|o| o.is_ge()),
            order.map(|o| o.is_lt()),
            order.map(|o| o.is_le()),
        )
    });
    assert_eq!(db.rows(tests), expected.collect::<Vec<_>>());
    check(
        db,
        Post::query()
            .filter(|p| (p.author_id.is_null(), p.slug).gt_row((false, "post 5")))
            .select(|p| p.id),
        &[4, 6],
    );
}
