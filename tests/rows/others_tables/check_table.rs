//! What `check_table` says of a table or a view that differs from its struct.

use dsl::Error;
use dsl::prelude::*;

use crate::support::Db;

on_databases!(check_table_lists_every_difference, views);

fn check_table_lists_every_difference(db: &mut Db) {
    #[derive(Table)]
    struct Item {
        #[dsl(primary_key)]
        id: i64,
        #[dsl(unique)]
        code: String,
        price: i32,
        note: Option<String>,
        #[dsl(generated)]
        made: i64,
        gone: i32,
    }
    let differences = |db: &mut Db| match db.check_table::<Item>() {
        Err(Error::TableMismatch { differences, .. }) => differences,
        other => panic!("{other:?}"),
    };
    assert_eq!(differences(db), ["the table does not exist"]);
    db.execute("CREATE TABLE item (id BIGINT NOT NULL, code VARCHAR(9) PRIMARY KEY, price TEXT, note TEXT NOT NULL, made BIGINT NOT NULL, needed INT NOT NULL, spare INT)");
    let expected = [
        "column `id` is not in the primary key, but its field is marked `primary_key`",
        "column `code` is in the primary key, but its field is not marked `primary_key`",
        "column `price` is `text`, which does not match its field's `i32`",
        "column `price` can be NULL, but its field is not an `Option`",
        "column `note` is NOT NULL, but its field is an `Option`",
        "column `made` has no default, but its field is marked `generated`",
        "column `gone` does not exist",
        "column `needed` has no field, and is NOT NULL with no default, so inserts would fail",
    ];
    assert_eq!(differences(db), expected);
}

fn views(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Known {
        #[dsl(primary_key)]
        id: i64,
    }
    crate::fixtures::family(db);
    db.execute("CREATE VIEW known AS SELECT id, x FROM parent WHERE x > 10");
    db.check_table::<Known>().unwrap();
    assert_eq!(db.rows(Known::query()), [Known { id: 2 }]);
}
