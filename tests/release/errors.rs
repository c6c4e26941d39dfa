//! Which variant each failure gives, and the fields that a `match` can read.

use std::error::Error as _;
use std::path::PathBuf;

use dsl::prelude::*;
use dsl::{BoxError, Error};

use crate::engines::Db;
use crate::library::{Author, Book, authors, load};

on_each_database!(
    row_counts,
    violations,
    decoding,
    mismatched_tables,
    extreme_input
);

/// Names an error's variant, and pins the type of each field.
pub fn variant(error: &Error) -> &'static str {
    fn typed<T>(name: &'static str, _: T) -> &'static str {
        name
    }
    assert!(!error.to_string().is_empty());
    match error {
        Error::Unsupported { feature, dialect } => {
            typed::<(&'static str, Dialect)>("unsupported", (*feature, *dialect))
        }
        Error::InvalidQuery { reason, .. } => {
            typed::<&std::borrow::Cow<'static, str>>("invalid query", reason)
        }
        Error::InvalidValue {
            reason, dialect, ..
        } => typed::<(&'static str, Dialect)>("invalid value", (*reason, *dialect)),
        Error::LimitExceeded { limit, max, .. } => {
            typed::<(&'static str, usize)>("limit", (*limit, *max))
        }
        Error::NoRows => "no rows",
        Error::TooManyRows => "too many rows",
        Error::Decode {
            column,
            expected,
            found,
            source,
            ..
        } => typed::<(&String, &'static str, &String, &Option<BoxError>)>(
            "decode",
            (column, *expected, found, source),
        ),
        Error::UniqueViolation {
            constraint, source, ..
        } => typed::<(&Option<String>, &BoxError)>("unique", (constraint, source)),
        Error::ForeignKeyViolation {
            constraint, source, ..
        } => typed::<(&Option<String>, &BoxError)>("foreign key", (constraint, source)),
        Error::NotNullViolation { column, source, .. } => {
            typed::<(&Option<String>, &BoxError)>("not null", (column, source))
        }
        Error::TableMismatch {
            table, differences, ..
        } => typed::<(&'static str, &Vec<String>)>("mismatch", (*table, differences)),
        Error::File { path, reason, .. } => typed::<(&PathBuf, &String)>("file", (path, reason)),
        Error::Database {
            summary, source, ..
        } => typed::<(&String, &BoxError)>("database", (summary, source)),
        _ => "another",
    }
}

#[track_caller]
pub fn failure<T>(result: dsl::Result<T>) -> &'static str {
    variant(&result.err().expect("it should have failed"))
}

#[test]
fn a_program_can_make_and_box_errors() {
    let unsupported = Error::Unsupported {
        feature: "telepathy",
        dialect: Dialect::Doris,
    };
    let made = [unsupported, Error::NoRows, Error::TooManyRows];
    assert_eq!(
        made.each_ref().map(variant),
        ["unsupported", "no rows", "too many rows"]
    );
    for error in made {
        let boxed: Box<dyn std::error::Error + Send + Sync + 'static> = BoxError::from(error);
        assert!(boxed.is::<Error>());
    }
}

#[test]
fn building_never_fails_but_rendering_does() {
    let unfilled = select(raw::<i64>("{} + {}", (1,)));
    assert_eq!(failure(unfilled.to_sql(Dialect::Postgres)), "invalid query");
}

fn row_counts(db: &mut Db) {
    load(db);
    let nobody = Author::query().filter(|a| a.id.eq(0));
    assert_eq!(db.fetch_optional(&nobody).unwrap(), None);
    assert_eq!(failure(db.fetch_one(&nobody)), "no rows");
    assert_eq!(failure(db.fetch_one(&Author::query())), "too many rows");
    assert_eq!(
        failure(db.fetch_optional(&Author::query())),
        "too many rows"
    );
}

fn violations(db: &mut Db) {
    #[derive(Table)]
    struct Review {
        book_id: i64,
        stars: Option<i32>,
    }
    load(db);
    db.execute(
        "CREATE TABLE review (book_id BIGINT NOT NULL, stars INTEGER NOT NULL CHECK (stars <= 5), \
         FOREIGN KEY (book_id) REFERENCES book (id))",
    );
    let mut review = |book_id, stars| db.run(&Review::insert([Review { book_id, stars }]));
    assert_eq!(review(10, Some(5)).unwrap(), 1);
    assert_eq!(failure(review(99, Some(5))), "foreign key");
    assert_eq!(failure(review(10, None)), "not null");
    assert_eq!(failure(review(10, Some(6))), "database");

    let [ann, ..] = authors();
    let error = db
        .run(&Author::insert([Author { id: 4, ..ann }]))
        .unwrap_err();
    assert_eq!(variant(&error), "unique");
    assert!(error.source().is_some());
    assert!(
        !error.to_string().contains("Ann"),
        "a bound value shows in: {error}"
    );
}

fn decoding(db: &mut Db) {
    #[derive(Debug)]
    struct Digit(u8);
    impl SqlType for Digit {
        type Repr = String;
        fn to_repr(&self) -> String {
            self.0.to_string()
        }
        fn from_repr(text: String) -> Result<Self, BoxError> {
            Ok(Self(text.parse()?))
        }
    }
    #[derive(Table, Debug)]
    #[dsl(table = "book")]
    struct Misread {
        title: Digit,
    }
    load(db);
    match db.fetch_all(&Misread::query()) {
        Err(Error::Decode {
            column,
            source: Some(source),
            ..
        }) => {
            assert_eq!(column, "title");
            assert!(source.is::<std::num::ParseIntError>());
        }
        other => panic!("{other:?}"),
    }
    assert_eq!(
        failure(db.fetch_all(&Author::query().select(|a| a.mentor.assume_not_null()))),
        "decode"
    );
}

fn mismatched_tables(db: &mut Db) {
    assert_eq!(failure(db.fetch_all(&Book::query())), "database");
    assert_eq!(failure(db.check_table::<Book>()), "mismatch");
    db.execute("CREATE TABLE book (id BIGINT NOT NULL PRIMARY KEY)");
    match db.check_table::<Book>() {
        Err(Error::TableMismatch {
            table: "book",
            differences,
            ..
        }) => assert!(!differences.is_empty()),
        other => panic!("{other:?}"),
    }
}

/// A release may accept more, but never gives a wrong value or another kind of error.
fn extreme_input(db: &mut Db) {
    match db.fetch_one(&lit(u64::MAX)) {
        Ok(value) => assert_eq!(value, u64::MAX),
        Err(error) => assert_eq!(variant(&error), "invalid value"),
    }
    match db.fetch_one(&(0..300).fold(lit(0_i64), |sum, _| 1 - sum)) {
        Ok(value) => assert_eq!(value, 0),
        Err(error) => assert_eq!(variant(&error), "limit"),
    }
}
