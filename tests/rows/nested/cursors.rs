//! Cursors come from strangers.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use dsl::prelude::*;
use dsl::{Cursor, Error};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::*;

on_databases!(
    one_from_another_order_is_refused,
    any_damage_is_found,
    forged_bytes_never_panic,
    a_key_too_long_for_a_cursor,
    the_text_is_stable
);

fn by_slug() -> SelectBuilder<Post> {
    Post::query().order_by(|p| (p.slug, p.author_id))
}

fn a_cursor(db: &mut Db) -> Cursor {
    blog(db);
    db.fetch_page(&by_slug(), 2, None).unwrap().next.unwrap()
}

fn one_from_another_order_is_refused(db: &mut Db) {
    let cursor = a_cursor(db);
    let others = [
        Post::query(),
        Post::query().order_by(|p| (p.slug.desc(), p.author_id)),
        Post::query().order_by(|p| (p.slug, p.author_id.asc().nulls_last())),
        Post::query().order_by(|p| (p.slug.lower(), p.author_id)),
        Post::query().order_by(|p| (p.slug, p.score)),
    ];
    for other in others {
        assert!(matches!(
            db.fetch_page(&other, 2, Some(&cursor)),
            Err(Error::InvalidCursor { .. })
        ));
    }
    let users = User::query().order_by(|u| (u.name, u.boss));
    assert!(matches!(
        db.fetch_page(&users, 2, Some(&cursor)),
        Err(Error::InvalidCursor { .. })
    ));
    let narrower = by_slug()
        .filter(|p| p.id.ne(3))
        .select(|p| p.id)
        .reveal_sort_keys();
    assert_eq!(
        db.fetch_page(&narrower, 2, Some(&cursor)).unwrap().rows,
        [4, 5]
    );
}

fn any_damage_is_found(db: &mut Db) {
    let text = a_cursor(db).to_string();
    assert!(
        text.bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    );
    let is_refused =
        |text: &str| matches!(text.parse::<Cursor>(), Err(Error::InvalidCursor { .. }));
    for at in 0..text.len() {
        assert!(is_refused(&text[..at]) && is_refused(&text[at + 1..]));
        for other in ('\0'..='é').filter(|other| !text[at..].starts_with(*other)) {
            assert!(is_refused(&format!(
                "{}{other}{}",
                &text[..at],
                &text[at + 1..]
            )));
        }
    }
    assert!(is_refused(&format!("{text}A")));
    assert!(
        "A".repeat(8193)
            .parse::<Cursor>()
            .unwrap_err()
            .to_string()
            .contains("8 KiB")
    );
}

/// These have a right checksum, so they reach the parser of the values, and the query.
fn forged_bytes_never_panic(db: &mut Db) {
    let mut real = URL_SAFE_NO_PAD.decode(a_cursor(db).to_string()).unwrap();
    real.truncate(real.len() - 4);
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let (mut unparsed, mut refused, mut paged) = (0, 0, 0);
    for _ in 0..5000 {
        let mut bytes = real.clone();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..4) {
                0 => bytes.insert(at, random.random()),
                1 => bytes[at] = b"ntfirmsbdhw"[random.random_range(0..11)],
                2 => bytes[at] = random.random(),
                _ => drop(bytes.remove(at)),
            }
        }
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        match URL_SAFE_NO_PAD
            .encode(bytes)
            .parse::<Cursor>()
            .map(|cursor| db.fetch_page(&by_slug(), 9, Some(&cursor)))
        {
            Err(Error::InvalidCursor { .. }) => unparsed += 1,
            Ok(Err(Error::InvalidCursor { .. })) => refused += 1,
            Ok(Ok(page)) if page.rows.is_sorted_by_key(|p| &p.slug) => paged += 1,
            other => panic!("{other:?}"),
        }
    }
    assert!(
        unparsed > 100 && refused > 100 && paged > 100,
        "{unparsed} {refused} {paged}"
    );
}

fn a_key_too_long_for_a_cursor(db: &mut Db) {
    blog(db);
    db.run(
        &Post::update()
            .set(|p| p.slug.to("a".repeat(7000)))
            .by_key(1),
    )
    .unwrap();
    assert!(matches!(
        db.fetch_page(&by_slug(), 1, None),
        Err(Error::LimitExceeded { .. })
    ));
}

/// Cursors are kept in links and bookmarks, so later releases must read this one.
fn the_text_is_stable(db: &mut Db) {
    let text = "AQBuKAW4cwAAAAZwb3N0IDJpAAAAAAAAAANpAAAAAAAAAAK2S6eW";
    assert_eq!(a_cursor(db).to_string(), text);
    assert_eq!(
        db.fetch_page(&by_slug(), 1, Some(&text.parse().unwrap()))
            .unwrap()
            .rows,
        [post(3)]
    );
}
