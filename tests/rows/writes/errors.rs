//! Writes that fail, or are not sent.

use super::*;
use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    empty_writes_send_nothing,
    violations_are_told_apart,
    errors_hold_no_values,
    a_failure_on_the_second_row_shows
);

fn empty_writes_send_nothing(db: &mut Db) {
    // The table does not exist, so any statement would fail.
    assert_eq!(db.run(&User::insert(Vec::<User>::new())).unwrap(), 0);
    assert_eq!(
        db.fetch_all(&User::insert(Vec::<NewUser>::new()).returning(|u| u.id))
            .unwrap(),
        []
    );
    assert_eq!(
        db.run(&User::update().set(|_| None::<dsl::Assignment>).all_rows())
            .unwrap(),
        0
    );
    let error = db
        .run(&User::delete().filter(|_| all(Vec::<Predicate>::new())))
        .unwrap_err();
    assert!(error.to_string().contains("`all_rows()`"));
}

fn violations_are_told_apart(db: &mut Db) {
    db.load(PARENTS);
    db.execute("CREATE TABLE child (id BIGINT PRIMARY KEY, parent BIGINT, v BIGINT NOT NULL, FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE RESTRICT)");
    let mut insert = |id, parent, v| db.run(&Child::insert([Child { id, parent, v }]));
    insert(1, Some(1), Some(1)).unwrap();
    assert!(matches!(
        insert(1, None, Some(1)),
        Err(Error::UniqueViolation { .. })
    ));
    assert!(matches!(
        insert(2, Some(9), Some(1)),
        Err(Error::ForeignKeyViolation { .. })
    ));
    assert!(matches!(
        insert(2, None, None),
        Err(Error::NotNullViolation { .. })
    ));
    assert!(matches!(
        db.run(&Parent::delete().all_rows()),
        Err(Error::ForeignKeyViolation { .. })
    ));
}

fn errors_hold_no_values(db: &mut Db) {
    db.load([user(1, "secret", 1)]);
    let repeated = db.run(&User::insert([user(2, "secret", 1)])).unwrap_err();
    assert!(
        std::error::Error::source(&repeated).is_some() && repeated.to_string().contains("name")
    );
    assert!(!repeated.to_string().contains("secret"));
    let malformed = db.run(
        &User::update()
            .set(|u| u.age.to(lit("secret").cast::<i32>()))
            .all_rows(),
    );
    if db.dialect() == Dialect::Sqlite {
        // It casts any text.
        assert_eq!(malformed.unwrap(), 1);
    } else {
        let error = malformed.unwrap_err();
        assert!(format!("{error:?}").contains("secret") && !error.to_string().contains("secret"));
    }
    assert!(db.error(Word::query()).contains("word"));
}

fn a_failure_on_the_second_row_shows(db: &mut Db) {
    family(db);
    db.execute("BEGIN");
    // The smallest integer has no absolute value, and only parent 2 reaches it.
    let failing = Parent::query()
        .filter(|p| p.id.le(2))
        .order_by(|p| p.id)
        .select(|p| (lit(i64::MIN + 2) - p.id).abs());
    assert!(matches!(
        db.fetch_one(&failing),
        Err(Error::Database { .. })
    ));
    db.execute("ROLLBACK");
    assert!(matches!(
        db.stream(&failing, drop),
        Err(Error::Database { .. })
    ));
    assert_eq!(db.rows(parent_ids()).len(), 4);
}

#[cfg(feature = "servers")]
mod unfit_values {
    use super::*;

    on_databases!(have_one_kind_and_are_not_quoted);

    /// SQLite stores whatever it is given.
    fn have_one_kind_and_are_not_quoted(db: &mut Db) {
        #[derive(Table)]
        struct Narrow {
            code: String,
            small: i64,
        }
        db.execute("CREATE TABLE narrow (code VARCHAR(3) NOT NULL, small SMALLINT NOT NULL)");
        for (code, small) in [("secret", 1), ("abc", 7_654_321)] {
            match db.run(&Narrow::insert([Narrow {
                code: code.into(),
                small,
            }])) {
                Ok(rows) => assert_eq!((db.dialect(), rows), (Dialect::Sqlite, 1)),
                Err(error) => {
                    assert_eq!(error.kind(), dsl::ErrorKind::InvalidValue, "{error}");
                    assert!(
                        !["secret", "7654321"]
                            .iter()
                            .any(|value| error.to_string().contains(value))
                    );
                }
            }
        }
    }
}
