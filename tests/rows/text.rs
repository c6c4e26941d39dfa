//! Text functions.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    literal_matches,
    literal_matches_that_ignore_case,
    patterns,
    a_computed_pattern_may_end_in_a_backslash,
    functions,
    substrings,
    joined_text
);
on_databases!(the_end_of_a_text_is_its_real_end, long_texts_are_found);

const TEXTS: [&str; 11] = [
    "a_c", "abc", "a%c", r"a\c", "A_C", "a*c", "a?c", "a[b]c", "", "it's", "c",
];

fn matching(db: &mut Db, condition: impl FnOnce(WordColumns) -> Expr<bool>) -> Vec<String> {
    db.rows(
        Word::query()
            .filter(condition)
            .order_by(|w| w.id)
            .select(|w| w.text),
    )
}

fn literal_matches_that_ignore_case(db: &mut Db) {
    db.load(TEXTS.into_iter().zip(0..).map(|(text, id)| Word {
        id,
        text: text.into(),
    }));
    for (part, expected) in [
        ("A_", &["a_c", "A_C"][..]),
        ("%C", &["a%c"]),
        (r"\C", &[r"a\c"]),
        ("[B", &["a[b]c"]),
        ("", &TEXTS),
    ] {
        assert_eq!(matching(db, |w| w.text.icontains(part)), expected);
        assert_eq!(
            matching(db, |w| w.text.icontains(lit(part).concat(""))),
            expected
        );
        assert_eq!(
            matching(db, |w| !w.text.icontains(part)).len(),
            TEXTS.len() - expected.len()
        );
    }
}

fn literal_matches(db: &mut Db) {
    words(db, &TEXTS);
    if db.speaks_mysql() {
        db.execute("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
    }
    let expected = |test: &dyn Fn(&str) -> bool| {
        TEXTS
            .into_iter()
            .filter(|text| test(text))
            .collect::<Vec<_>>()
    };
    for part in [
        "a_c", "%", "\\", "_", "*", "?", "[b]", "[", "A", "", "'", "c", "a", "abcd",
    ] {
        // A bound pattern is escaped in Rust, and a computed one takes another path.
        let computed = || lit(part).concat("");
        assert_eq!(
            matching(db, |w| w.text.contains(part)),
            expected(&|text| text.contains(part)),
            "{part}"
        );
        assert_eq!(
            matching(db, |w| w.text.contains(computed())),
            expected(&|text| text.contains(part)),
            "{part}"
        );
        assert_eq!(
            matching(db, |w| w.text.starts_with(part)),
            expected(&|text| text.starts_with(part)),
            "{part}"
        );
        assert_eq!(
            matching(db, |w| w.text.starts_with(computed())),
            expected(&|text| text.starts_with(part)),
            "{part}"
        );
        assert_eq!(
            matching(db, |w| w.text.ends_with(part)),
            expected(&|text| text.ends_with(part)),
            "{part}"
        );
        assert_eq!(
            matching(db, |w| w.text.ends_with(computed())),
            expected(&|text| text.ends_with(part)),
            "{part}"
        );
    }
}

fn patterns(db: &mut Db) {
    words(db, &TEXTS);
    let cases: [(&str, &[&str]); 8] = [
        ("a_c", &["a_c", "abc", "a%c", r"a\c", "a*c", "a?c"]),
        (r"a\_c", &["a_c"]),
        (r"%\%%", &["a%c"]),
        (r"a\\_", &[r"a\c"]),
        ("a*c", &["a*c"]),
        ("a?c", &["a?c"]),
        ("a[b]%", &["a[b]c"]),
        ("A%", &["A_C"]),
    ];
    for (pattern, expected) in cases {
        assert_eq!(
            matching(db, |w| w.text.like(pattern)),
            expected,
            "{pattern}"
        );
        assert_eq!(
            matching(db, |w| w.text.like(lit(pattern).concat(""))),
            expected,
            "{pattern}"
        );
    }
    assert_eq!(matching(db, |w| w.text.ilike(r"A\_c")), ["a_c", "A_C"]);
    assert!(
        db.error(Word::query().filter(|w| w.text.like("a\\")))
            .contains("escapes nothing")
    );
}

/// PostgreSQL calls such a pattern an error. The others look for a backslash.
fn a_computed_pattern_may_end_in_a_backslash(db: &mut Db) {
    words(db, &["a", r"a\", r"A\", r"a\\", r"a\[e]", "a[e]"]);
    let cases: [(&str, &[&str], &[&str]); 4] = [
        (r"a\", &[r"a\"], &[r"a\", r"A\"]),
        (r"%\\\", &[r"a\\"], &[r"a\\"]),
        (r"a\\", &[r"a\"], &[r"a\", r"A\"]),
        (r"a\[e]", &["a[e]"], &["a[e]"]),
    ];
    for (at, (pattern, exactly, in_any_case)) in cases.into_iter().enumerate() {
        let computed = || lit(pattern).concat("");
        if db.dialect() == Dialect::Postgres && at < 2 {
            let error = db.error(Word::query().filter(|w| w.text.like(computed())));
            assert!(error.contains("SQLSTATE 22025"), "{error}");
            continue;
        }
        assert_eq!(
            matching(db, |w| w.text.like(computed())),
            exactly,
            "{pattern}"
        );
        assert_eq!(
            matching(db, |w| w.text.ilike(computed())),
            in_any_case,
            "{pattern}"
        );
    }
}

fn functions(db: &mut Db) {
    let texts = db.value((
        lit("a").concat("b"),
        lit("aB").lower(),
        lit("aB").upper(),
        lit("  a b ").trim(),
        lit("aAa").replace("a", "xy"),
        lit("ab").replace("", "x"),
    ));
    assert_eq!(
        <[String; 6]>::from(texts),
        ["ab", "ab", "AB", "a b", "xyAxy", "ab"]
    );
    assert_eq!(
        db.value((lit("é😀").length(), lit("a").concat(null::<String>()))),
        (2, None)
    );
}

fn substrings(db: &mut Db) {
    for (start, len, expected) in [
        (2, 2, "é😀"),
        (1, 99, "aé😀d"),
        (0, 3, "aé"),
        (-2, 4, "a"),
        (2, -1, ""),
        (9, 1, ""),
        (2, i32::MAX, "é😀d"),
        (-5, 2, ""),
    ] {
        let text = || lit("aé😀d");
        assert_eq!(
            db.value(text().substring(start, len)),
            expected,
            "{start} {len}"
        );
        assert_eq!(
            db.value(text().substring(lit(start) + 0, len)),
            expected,
            "{start} {len}"
        );
    }
}

fn joined_text(db: &mut Db) {
    words(db, &["b,~c", "", "a", "b,~c", "~t"]);
    let joined = Word::query().select(|w| {
        (
            w.text.string_agg("'\\~c,").order_by(w.id.desc()),
            w.text.string_agg_distinct("~c, "),
        )
    });
    let expected = (
        ["~t", "b,~c", "a", "", "b,~c"].join("'\\~c,"),
        ["", "a", "b,~c", "~t"].join("~c, "),
    );
    assert_eq!(db.rows(joined), [(Some(expected.0), Some(expected.1))]);
    assert_eq!(
        db.rows(
            Word::query()
                .filter(|w| w.id.gt(9))
                .select(|w| w.text.string_agg(","))
        ),
        [None]
    );
    assert_eq!(
        db.rows(
            Word::query()
                .filter(|w| w.id.eq(2))
                .select(|w| w.text.string_agg_distinct(","))
        ),
        [Some(String::new())]
    );
}

fn the_end_of_a_text_is_its_real_end(db: &mut Db) {
    #[derive(Table)]
    struct Upload {
        name: String,
    }
    let (table, end, not_end) = match db.dialect() {
        Dialect::Sqlite => (
            "CREATE TABLE upload (name TEXT); INSERT INTO upload VALUES ('a.png' || CHAR(0) || '.exe')",
            ".exe",
            ".png",
        ),
        _ => (
            "CREATE TABLE upload (name CHAR(4)); INSERT INTO upload VALUES ('ab')",
            "b",
            " ",
        ),
    };
    db.execute(table);
    let tests = Upload::query().select(|u| {
        (
            u.name.ends_with(end),
            u.name.contains(end),
            u.name.ends_with(not_end),
            u.name.ends_with(""),
        )
    });
    assert_eq!(db.rows(tests), [(true, true, false, true)]);
}

/// SQLite refuses a pattern of over 50,000 bytes.
fn long_texts_are_found(db: &mut Db) {
    let by_start = prepare(|start: Param<String>| {
        Word::query()
            .filter(|w| w.text.starts_with(start))
            .select(|w| w.id)
    });
    let long = ["x".repeat(50_000), "*".repeat(17_000)];
    words(
        db,
        &[&format!("{}!", long[0]), &format!("{}!", long[1]), "short"],
    );
    assert_eq!(db.fetch_all(&by_start.bind("sh")).unwrap(), [3]);
    for (text, id) in long.iter().zip(1..) {
        let found = Word::query().filter(|w| {
            w.text
                .starts_with(text)
                .and(w.text.contains(text))
                .and(w.text.ends_with(format!("{text}!")))
        });
        assert_eq!(db.rows(found.select(|w| w.id)), [id]);
        assert_eq!(db.fetch_all(&by_start.bind(text)).unwrap(), [id]);
    }
}
