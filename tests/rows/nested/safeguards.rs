//! A collection is right and whole, or it is an error.

use dsl::Error;
use dsl::prelude::*;

use super::collections::per_post;
use super::*;

on_databases!(
    any_other_use_is_refused,
    a_bad_value_names_its_column,
    the_cache_follows_the_children,
    a_long_list_is_whole_or_an_error
);

fn any_other_use_is_refused(db: &mut Db) {
    #[derive(Table)]
    struct Bag {
        #[dsl(primary_key, generated)]
        id: i64,
        ids: Vec<i64>,
    }
    let ids = || per_post(|p| Comment::belonging_to(p).select(|c| c.id).collect());
    let all = || Post::query().collect();
    db.load([Bag { id: 1, ids: vec![] }]);
    let errors = [
        db.error(select(all().eq(all()))),
        db.error(ids().order_by(|ids| ids)),
        db.error(ids().distinct()),
        db.error(ids().union(ids())),
        db.error(ids().select(|ids| (ids, count()))),
        db.error(ids().filter(|ids| ids.has(1))),
        db.error(ids().select(|ids| ids.max())),
        db.error(ids().filter(|own| own.is_in(ids()))),
        db.error(Bag::insert_from(ids()).returning(|b| b.ids)),
        db.error(
            Bag::update()
                .set(|b| b.ids.to(Post::query().select(|p| p.id).collect()))
                .all_rows()
                .returning(|b| b.ids),
        ),
    ];
    for error in errors {
        assert!(error.contains("can only be fetched"), "{error}");
    }
}

fn a_bad_value_names_its_column(db: &mut Db) {
    #[derive(Row, PartialEq)]
    struct Voted {
        votes: i32,
    }
    #[derive(Row, PartialEq)]
    struct Tally {
        all: Vec<Voted>,
    }
    blog(db);
    let query = select(TallyExprs {
        all: Comment::query()
            .select(|c| VotedExprs {
                votes: c.votes.assume_not_null(),
            })
            .collect(),
    });
    let Err(Error::Decode {
        column,
        source: Some(source),
        ..
    }) = db.fetch_all(&query)
    else {
        panic!("a NULL was read as an integer");
    };
    assert_eq!(column, "all");
    assert!(
        source.to_string().contains("votes") && source.to_string().contains("NULL"),
        "{source}"
    );
}

fn the_cache_follows_the_children(db: &mut Db) {
    blog(db);
    let cache = dsl::cache::Cache::new(1 << 20);
    let first = views().filter(|v| v.post.id.eq(1));
    assert_eq!(db.fetch_cached(&cache, &first).unwrap(), [view(1)]);
    db.run(&Comment::delete().by_key(16)).unwrap();
    assert_eq!(
        db.fetch_cached(&cache, &first).unwrap(),
        [view(1)],
        "it is a hit"
    );
    db.run_cached(&cache, &Comment::delete().by_key(11))
        .unwrap();
    assert_eq!(
        db.fetch_cached(&cache, &first).unwrap()[0].comments,
        [6, 1].map(comment)
    );

    // A delete reaches the children through the declared `on_delete`.
    let remaining = Comment::query().count();
    assert_eq!(db.fetch_cached(&cache, &remaining).unwrap(), [18]);
    db.run_cached(&cache, &Post::delete().by_key(2)).unwrap();
    assert_eq!(db.fetch_cached(&cache, &remaining).unwrap(), [14]);
}

/// MariaDB's packets hold 16 MiB.
fn a_long_list_is_whole_or_an_error(db: &mut Db) {
    #[derive(Table)]
    struct Chunk {
        id: i64,
        data: Vec<u8>,
    }
    db.create_table::<Chunk>().unwrap();
    for (id, mebibytes) in [(1, 1), (2, 2), (3, 6), (4, 9)] {
        db.run(&Chunk::insert([Chunk {
            id,
            data: vec![7; mebibytes << 20],
        }]))
        .unwrap();
    }
    for (ids, fits_a_packet) in [(&[1, 2][..], true), (&[1, 2, 3], false), (&[1, 4], false)] {
        let chunks = || {
            Chunk::query()
                .filter(|c| c.id.is_in(ids))
                .order_by(|c| c.id)
        };
        let whole = db.rows(chunks().select(|c| c.data));
        let flat = select(chunks().select(|c| c.data).collect());
        let nested = select(
            select(
                chunks()
                    .select(|c| (c.data.nullable(),))
                    .collect()
                    .nullable(),
            )
            .collect(),
        );
        let outcomes = [
            db.fetch_one(&flat).map(|list| list == whole),
            db.fetch_one(&nested).map(|lists| {
                lists[0]
                    .iter()
                    .flatten()
                    .map(|(data,)| data.as_ref())
                    .eq(whole.iter().map(Some))
            }),
        ];
        // MySQL's packets are larger, so there only the limit on one row of a collection applies.
        let is_flat_limited =
            db.dialect() == Dialect::MariaDb || (db.speaks_mysql() && ids.contains(&4));
        let limited = [is_flat_limited, db.speaks_mysql()];
        for (outcome, is_limited) in outcomes.into_iter().zip(limited) {
            assert_eq!(
                outcome.ok(),
                (fits_a_packet || !is_limited).then_some(true),
                "{ids:?}"
            );
        }
        let streamed = db.stream(&flat, |list| assert!(list == whole));
        assert_eq!(streamed.is_ok(), fits_a_packet || !is_flat_limited);
    }
}
