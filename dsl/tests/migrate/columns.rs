//! Columns that are added, renamed, dropped or given another type.

use chrono::{NaiveDate, NaiveDateTime};
use rust_decimal::Decimal;

use crate::dump;
use crate::project::*;

/// Declares a version of the table `post`, with an `id` and these fields.
macro_rules! post {
    ($name:ident $($fields:tt)*) => {
        #[derive(Table, Debug, PartialEq)]
        #[dsl(table = "post")]
        struct $name {
            #[dsl(primary_key)]
            id: i64,
            $($fields)*
        }
    };
}
pub(crate) use post;

#[test]
fn a_missing_column_is_renamed_or_dropped_only_as_the_author_says() {
    post!(Old name: String);
    post!(New title: String);
    let first = Project::of(structs![Old]);
    let question = first.next(structs![New], &[]).unwrap_err();
    assert!(
        question.contains("--rename post.name=title") && question.contains("--drop post.name"),
        "{question}"
    );
    let mistake = first
        .next(
            structs![New],
            &["--rename post.name=title", "--drop post.nme"],
        )
        .unwrap_err();
    assert!(
        mistake.contains("`--drop post.nme` matches no difference"),
        "{mistake}"
    );
    for db in each_with(&first, "INSERT INTO post VALUES (1, 'kept')") {
        first
            .then(structs![New], &["--rename post.name=title"])
            .apply(&db);
        assert_eq!(db.all(New::query().select(|p| p.title)), ["kept"]);
    }
}

#[test]
fn two_columns_swap_their_names() {
    post!(Old #[dsl(index)] a: i32, b: String);
    post!(New a: String, #[dsl(index)] b: i32);
    let first = Project::of(structs![Old]);
    for db in each_with(&first, "INSERT INTO post VALUES (1, 5, 'x')") {
        first
            .then(structs![New], &["--rename post.a=b", "--rename post.b=a"])
            .apply(&db);
        assert_eq!(
            db.all(New::query()),
            [New {
                id: 1,
                a: "x".into(),
                b: 5
            }]
        );
    }
}

#[test]
fn a_required_column_needs_a_value_for_the_rows_that_are_there() {
    post!(Old nick: Option<String>);
    post!(New nick: String, age: i32, #[dsl(generated)] token: uuid::Uuid, #[dsl(updated)] at: NaiveDateTime, #[dsl(default = "é'\\")] note: String);
    let first = Project::of(structs![Old]);
    let question = first.next(structs![New], &[]).unwrap_err();
    assert!(
        question.contains("--fill post.age=VALUE") && question.contains("--fill post.nick=VALUE"),
        "{question}"
    );
    assert!(
        first
            .next(structs![New], &["--fill post.age=old", "--fill post.nick="])
            .unwrap_err()
            .contains("no value of the column `age`")
    );
    for db in each_with(&first, "INSERT INTO post VALUES (1, NULL), (2, 'Bo')") {
        first
            .with_steps("[[step]]\ntable = 'post'\nadd_column = { name = 'age', type = 'i32' }")
            .fails(&db, "2 rows of `post` would have no value in `age`");
        first
            .then(
                structs![New],
                &["--fill post.age=18", "--fill post.nick=it's; \\me"],
            )
            .apply(&db);
        let rows = db.all(New::query().order_by(|p| p.id));
        let found: Vec<_> = rows
            .iter()
            .map(|p| (p.nick.as_str(), p.age, p.note.as_str()))
            .collect();
        assert_eq!(found, [("it's; \\me", 18, "é'\\"), ("Bo", 18, "é'\\")]);
        assert_ne!(rows[0].token, rows[1].token);
        // The fill value is no default.
        assert!(
            db.write(dsl::raw_statement(
                "INSERT INTO post (id, nick) VALUES (3, '')",
                ()
            ))
            .is_err()
        );
    }
}

#[test]
fn a_wider_type_needs_no_answer_and_a_narrower_one_cuts_nothing() {
    post!(Old #[dsl(sql_type = "VARCHAR(300)")] title: String, views: i64);
    post!(Wide #[dsl(sql_type = "VARCHAR(1000)")] title: String, views: i64);
    post!(Short #[dsl(max_length = 128)] title: String, views: i64);
    post!(Small #[dsl(sql_type = "VARCHAR(1000)")] title: String, views: u8);
    let first = Project::of(structs![Old]);
    let long = "é".repeat(100) + &" ".repeat(100);
    for db in each_with(
        &first,
        &format!("INSERT INTO post VALUES (1, '{long}', 256), (2, '{long}', -1), (3, '', 0)"),
    ) {
        let wide = first.then(structs![Wide], &[]);
        wide.apply(&db);
        let before = dump::of(&db);
        wide.then(structs![Short], &[]).fails(
            &db,
            "2 rows of `post` would not fit `title`: it has more than 128 characters",
        );
        wide.then(structs![Small], &[]).fails(
            &db,
            "2 rows of `post` would not fit `views`: it is out of the range of `u8`",
        );
        assert_eq!(dump::of(&db), before);
        assert_eq!(
            db.all(Wide::query().by_key(1)),
            [Wide {
                id: 1,
                title: long.clone(),
                views: 256
            }]
        );
    }
}

#[test]
fn an_index_that_narrows_a_column_tests_its_rows() {
    post!(Old title: String);
    post!(New #[dsl(index)] title: String);
    let first = Project::of(structs![Old]);
    for db in each_with(
        &first,
        &format!("INSERT INTO post VALUES (1, '{}')", " ".repeat(300)),
    )
    .filter(Scratch::is_mysql)
    {
        first
            .then(structs![New], &[])
            .fails(&db, "1 row of `post` would not fit `title`");
    }
}

#[test]
fn a_value_is_rounded_only_with_consent() {
    post!(Old price: f64, code: String, at: NaiveDateTime, share: f64, exact: Decimal);
    post!(New price: i32, code: i64, at: NaiveDate, share: f32, exact: i64);
    let (first, columns) = (
        Project::of(structs![Old]),
        ["price", "code", "at", "share", "exact"],
    );
    let question = first.next(structs![New], &[]).unwrap_err();
    assert!(
        question.contains("--convert post.price") && question.contains("--exact post.at"),
        "{question}"
    );
    let with_exact = |exact: &str| {
        let options = columns.map(|name| {
            format!(
                "--{} post.{name}",
                if name == exact { "exact" } else { "convert" }
            )
        });
        first.then(structs![New], &options.each_ref().map(String::as_str))
    };
    let rows = "INSERT INTO post VALUES (1, 2.75, '007', '2024-12-31 23:59:59.700000', 0.1, 1.25), (2, 3, '8', '2024-01-01 00:00:00', 0.5, 9007199254740993)";
    for column in columns {
        for db in each_with(&first, rows) {
            with_exact(column).fails(
                &db,
                &format!("1 row of `post` would get another value in `{column}`"),
            );
        }
    }
    for db in each_with(&first, rows) {
        with_exact("").apply(&db);
        let day = |month, day| NaiveDate::from_ymd_opt(2024, month, day).unwrap();
        let expected = [
            New {
                id: 1,
                price: 3,
                code: 7,
                at: day(12, 31),
                share: 0.1,
                exact: 1,
            },
            New {
                id: 2,
                price: 3,
                code: 8,
                at: day(1, 1),
                share: 0.5,
                exact: 9007199254740993,
            },
        ];
        assert_eq!(db.all(New::query().order_by(|p| p.id)), expected);
        assert_eq!(
            db.all(New::query().filter(|p| p.share.eq(0.1_f32)).count()),
            [1]
        );
    }
}

#[test]
fn text_that_is_no_number_is_never_made_one() {
    post!(Old code: String);
    post!(New code: i32);
    let first = Project::of(structs![Old]);
    for db in each_with(
        &first,
        "INSERT INTO post VALUES (1, '12abc'), (2, '1.9'), (3, ''), (4, '-'), (5, '-5'), (6, '1-1')",
    ) {
        first.then(structs![New], &["--convert post.code"]).fails(
            &db,
            "5 rows of `post` would not fit `code`: it is no whole number",
        );
    }
}

#[test]
fn a_type_with_no_conversion_is_replaced_only_with_consent() {
    post!(Old data: bool);
    post!(New data: Option<Vec<u8>>);
    let first = Project::of(structs![Old]);
    assert!(
        first
            .next(structs![New], &[])
            .unwrap_err()
            .contains("no conversion from `bool` to `Option<Vec<u8>>`")
    );
    for db in each_with(&first, "INSERT INTO post VALUES (1, TRUE)") {
        first.then(structs![New], &["--drop post.data"]).apply(&db);
        assert_eq!(db.all(New::query()), [New { id: 1, data: None }]);
    }
}

#[test]
fn a_computed_column_follows_what_it_reads() {
    post!(Old a: i32, #[dsl(computed, sql_type = "INTEGER GENERATED ALWAYS AS (a * 2) STORED")] twice: Option<i32>);
    post!(New b: i64, #[dsl(computed, sql_type = "BIGINT GENERATED ALWAYS AS (b * 3) STORED")] twice: Option<i64>);
    let first = Project::of(structs![Old]);
    for db in each_with(&first, "INSERT INTO post (id, a) VALUES (1, 5)") {
        first.then(structs![New], &["--rename post.a=b"]).apply(&db);
        assert_eq!(
            db.all(New::query()),
            [New {
                id: 1,
                b: 5,
                twice: Some(15)
            }]
        );
    }
}

#[test]
fn a_default_that_the_server_spells_its_own_way_is_no_difference() {
    post!(Odd
        #[dsl(default = 1e2)] float: f64,
        #[dsl(default = 1.50)] decimal: Decimal,
        #[dsl(default = true)] flag: bool,
        #[dsl(default = "{\"a\":  1}")] doc: serde_json::Value,
        #[dsl(default = "2024-01-01 00:00:00")] at: NaiveDateTime,
        #[dsl(default = "😀")] face: String,
        #[dsl(default = [])] tags: Vec<String>,
        #[dsl(max_length = 5, check = "code <> ''")] code: String
    );
    let project = Project::of(structs![Odd]);
    assert_eq!(project.next(structs![Odd], &[]), Ok(None));
    for db in each_with(&project, "") {
        assert_eq!(project.command(&db, "status", &[]).code(), "applied m1\n");
    }
}
