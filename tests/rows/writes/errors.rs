//! Writes that fail, or are not sent.

use super::*;
use crate::fixtures::*;
use crate::support::Db;

on_databases!(
    empty_writes_send_nothing,
    violations_are_told_apart,
    errors_hold_no_values,
    a_failure_on_the_second_row_shows,
    a_triggers_error_has_a_kind_and_its_message,
    refusals_that_one_engine_has
);
on_servers!(
    a_lenient_session_cuts_no_value,
    a_violation_has_its_constraints_own_name,
    malformed_json_is_a_bad_value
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

#[cfg(feature = "servers")]
fn a_lenient_session_cuts_no_value(db: &mut Db) {
    let table = if db.speaks_mysql() {
        "user"
    } else {
        "\"user\""
    };
    db.execute(&format!("CREATE TABLE {table} (id BIGINT PRIMARY KEY, name VARCHAR(4) NOT NULL, age SMALLINT NOT NULL)"));
    if db.speaks_mysql() {
        db.execute_as_set("SET sql_mode = ''");
    }
    db.run(&User::insert([user(1, "ab", 1)])).unwrap();
    let outcomes = [
        db.run(&User::insert([user(2, "abcdefgh", 1)])),
        db.run(&User::insert([user(2, "ab", 1), user(3, "ab", 99_999)])),
        db.run(&User::update().set(|u| u.name.to("abcdefgh")).all_rows()),
    ];
    assert_eq!(
        outcomes.map(|outcome| outcome.unwrap_err().kind()),
        [dsl::ErrorKind::InvalidValue; 3]
    );
    assert_eq!(db.rows(User::query()), [user(1, "ab", 1)]);
}

#[cfg(feature = "servers")]
fn a_violation_has_its_constraints_own_name(db: &mut Db) {
    db.execute("CREATE TABLE parent (id BIGINT PRIMARY KEY, x BIGINT, CONSTRAINT uq UNIQUE (x))");
    let twice = Parent::insert([1, 2].map(|id| Parent { id, x: Some(1) }));
    assert!(
        matches!(db.run(&twice), Err(Error::UniqueViolation { constraint: Some(name), .. }) if name == "uq")
    );
}

#[cfg(feature = "servers")]
fn malformed_json_is_a_bad_value(db: &mut Db) {
    db.execute("CREATE TABLE page (doc JSON)");
    let error = db
        .run(&dsl::raw_statement("INSERT INTO page VALUES ('[1,')", ()))
        .unwrap_err();
    // MariaDB's JSON is text with a CHECK.
    assert_eq!(
        error.kind(),
        match db.dialect() {
            Dialect::MariaDb => dsl::ErrorKind::CheckViolation,
            _ => dsl::ErrorKind::InvalidValue,
        }
    );
}

fn a_triggers_error_has_a_kind_and_its_message(db: &mut Db) {
    db.load::<Parent>([]);
    db.execute(match db.dialect() {
        Dialect::Sqlite => "CREATE TRIGGER no BEFORE INSERT ON parent BEGIN SELECT RAISE(ABORT, 'that name is reserved'); END",
        Dialect::Postgres => "CREATE FUNCTION no() RETURNS TRIGGER LANGUAGE plpgsql AS $$ BEGIN RAISE 'that name is reserved'; END $$;
            CREATE TRIGGER no BEFORE INSERT ON parent FOR EACH ROW EXECUTE FUNCTION no()",
        _ => "CREATE TRIGGER `no` BEFORE INSERT ON parent FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'that name is reserved'",
    });
    let error = db.run(&Parent::insert(PARENTS)).unwrap_err();
    assert_eq!(error.kind(), dsl::ErrorKind::CheckViolation);
    assert!(
        std::error::Error::source(&error)
            .unwrap()
            .to_string()
            .contains("that name is reserved")
    );
}

fn refusals_that_one_engine_has(db: &mut Db) {
    use dsl::ErrorKind::{InvalidValue, UniqueViolation};
    let (table, cases): (_, &[_]) = match db.dialect() {
        Dialect::Sqlite => (
            "CREATE TABLE t (n INT) STRICT",
            &[("INSERT INTO t VALUES ('x')", InvalidValue)],
        ),
        Dialect::Postgres => (
            "CREATE TABLE t (r INT4RANGE, doc JSONB, EXCLUDE USING gist (r WITH &&))",
            &[
                (
                    "INSERT INTO t (r) VALUES ('[1,3)'), ('[2,4)')",
                    UniqueViolation,
                ),
                (
                    r#"INSERT INTO t (doc) VALUES (('"' || CHR(92) || 'u0000"')::JSONB)"#,
                    InvalidValue,
                ),
            ],
        ),
        // Your own SQL runs in the session's mode, which need not be strict.
        Dialect::MySql => (
            "CREATE TABLE t (n INT)",
            &[(
                "INSERT /*+ SET_VAR(sql_mode = 'STRICT_ALL_TABLES') */ INTO t VALUES ('x')",
                InvalidValue,
            )],
        ),
        _ => (
            "CREATE TABLE t (n INT)",
            &[(
                "SET STATEMENT sql_mode = 'STRICT_ALL_TABLES' FOR INSERT INTO t VALUES ('x')",
                InvalidValue,
            )],
        ),
    };
    db.execute(table);
    for (sql, kind) in cases {
        assert_eq!(
            db.run(&dsl::raw_statement(sql, ())).unwrap_err().kind(),
            *kind,
            "{sql}"
        );
    }
}
