//! Creating a table in a schema, once, and wholly or not at all.

use std::sync::Barrier;

use dsl::Error;
use dsl::prelude::*;

use super::{Mood, differences_of};
use crate::support::Db;

on_databases!(
    an_existing_table_is_left_alone,
    a_failure_leaves_no_table,
    programs_may_start_at_once,
    tables_may_have_a_schema,
);

#[derive(Table)]
struct Note {
    #[dsl(index)]
    id: i32,
    mood: Mood,
}

fn an_existing_table_is_left_alone(db: &mut Db) {
    db.execute("CREATE TABLE note (id INTEGER NOT NULL); INSERT INTO note VALUES (4)");
    db.create_table_if_missing::<Note>().unwrap();
    assert_eq!(
        differences_of::<Note>(db),
        [
            "column `mood` does not exist",
            "there is no index on (`id`)"
        ]
    );
    assert_eq!(db.rows(Note::query().select(|n| n.id)), [4]);
    db.execute("DROP TABLE note");
    db.create_table_if_missing::<Note>().unwrap();
    db.check_table::<Note>().unwrap();
}

fn a_failure_leaves_no_table(db: &mut Db) {
    #[derive(Table)]
    #[dsl(index(id, body))]
    struct Draft {
        id: i32,
        #[dsl(sql_type = "JSON")]
        body: serde_json::Value,
    }
    // The servers cannot index that type. On SQLite, a renamed table keeps the index's name.
    if db.dialect() == Dialect::Sqlite {
        db.create_table::<Draft>().unwrap();
        db.execute("ALTER TABLE draft RENAME TO old");
    }
    for begin in ["SELECT 1", "BEGIN"] {
        db.execute(begin);
        let would_commit = begin == "BEGIN" && db.speaks_mysql();
        let kind = db.create_table::<Draft>().unwrap_err().kind();
        assert_eq!(
            kind,
            if would_commit {
                dsl::ErrorKind::Unsupported
            } else {
                dsl::ErrorKind::Other
            }
        );
        assert_eq!(
            db.create_table_if_missing::<Draft>().unwrap_err().kind(),
            kind
        );
        assert_eq!(differences_of::<Draft>(db), ["the table does not exist"]);
    }
}

fn programs_may_start_at_once(db: &mut Db) {
    #[derive(Table)]
    struct Diary {
        mood: Mood,
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let connect = |_| match db.dialect() {
        #[cfg(feature = "servers")]
        Dialect::Postgres | Dialect::MariaDb | Dialect::MySql => db.connect_again(),
        _ => Db::Sqlite(dsl::rusqlite::Connection::open(&file).unwrap()),
    };
    let mut programs: Vec<_> = (0..4).map(connect).collect();
    for round in 0..10 {
        let start = Barrier::new(programs.len());
        std::thread::scope(|scope| {
            for (number, db) in programs.iter_mut().enumerate() {
                let start = &start;
                scope.spawn(move || {
                    let in_transaction = db.dialect() == Dialect::Postgres && round % 2 == 1;
                    if in_transaction {
                        db.execute("BEGIN ISOLATION LEVEL REPEATABLE READ");
                    }
                    start.wait();
                    // The two tables share an enum.
                    match number {
                        0 => db.create_table_if_missing::<Diary>().unwrap(),
                        _ => db.create_table_if_missing::<Note>().unwrap(),
                    }
                    if in_transaction {
                        db.execute("COMMIT");
                    }
                    if number > 0 {
                        db.check_table::<Note>().unwrap();
                    }
                });
            }
        });
        programs[0].execute("DROP TABLE note; DROP TABLE diary");
        if db.dialect() == Dialect::Postgres {
            db.execute("DROP TYPE mood");
        }
    }
}

fn tables_may_have_a_schema(db: &mut Db) {
    #[derive(Table)]
    struct Town {
        #[dsl(primary_key)]
        id: i32,
    }
    #[derive(Table)]
    #[dsl(schema = "dsl_test_constraints")]
    struct Shop {
        #[dsl(primary_key)]
        id: i32,
        #[dsl(index, default = 3, references = Self)]
        owner: Option<i32>,
    }
    #[derive(Table)]
    #[dsl(schema = "dsl_test_constraints")]
    struct Branch {
        #[dsl(references = Town)]
        town: i32,
    }
    let drop_schema = match db.dialect() {
        Dialect::Sqlite => "SELECT 1",
        Dialect::Postgres => "DROP SCHEMA IF EXISTS dsl_test_constraints CASCADE",
        _ => "DROP SCHEMA IF EXISTS dsl_test_constraints",
    };
    db.execute(drop_schema);
    db.execute(match db.dialect() {
        Dialect::Sqlite => "ATTACH ':memory:' AS dsl_test_constraints",
        _ => "CREATE SCHEMA dsl_test_constraints",
    });
    db.create_table_if_missing::<Shop>().unwrap();
    db.create_table_if_missing::<Shop>().unwrap();
    db.check_table::<Shop>().unwrap();
    db.load([Town { id: 1 }]);
    if db.dialect() == Dialect::Sqlite {
        assert!(matches!(
            db.create_table::<Branch>(),
            Err(Error::Unsupported { .. })
        ));
    } else {
        db.load([Branch { town: 1 }]);
        db.check_table::<Branch>().unwrap();
    }
    db.execute(drop_schema);
}
