//! On PostgreSQL, an index serves a search of an array or a document.

use dsl::prelude::*;
use serde_json::{Value, json};

use super::{Checks, ROWS};
use crate::support::{Db, Engine};

#[derive(Table)]
struct Item {
    id: i32,
    tags: Vec<String>,
    numbers: Vec<i32>,
    doc: Value,
}

fn with_indexes(indexes: &str, check: impl FnOnce(&mut Checks<'_>)) {
    let mut db = Db::open(Engine::Postgres);
    let item = |id: i32| Item {
        id,
        tags: vec![format!("t{id}"), "all".into()],
        numbers: vec![id],
        doc: json!({"name": format!("n{id}"), format!("k{id}"): true, "inner": {"n": id}}),
    };
    db.load((0..ROWS).map(item));
    db.execute(&format!("{indexes}; ANALYZE item"));
    let mut checks = Checks {
        db: &mut db,
        failures: Vec::new(),
    };
    check(&mut checks);
    assert!(checks.failures.is_empty(), "{:#?}", checks.failures);
}

#[test]
fn a_gin_index_serves_searches() {
    let indexes = "CREATE INDEX ON item USING GIN (tags); CREATE INDEX ON item USING GIN (numbers); CREATE INDEX ON item USING GIN (doc)";
    with_indexes(indexes, |checks| {
        checks.fetch(1, Item::query().filter(|i| i.tags.has("t7")));
        checks.fetch(1, Item::query().filter(|i| i.numbers.has(7)));
        checks.fetch(1, Item::query().filter(|i| i.numbers.has(lit(3) + 4)));
        checks.fetch(2, Item::query().filter(|i| i.tags.has_any(["t7", "t8"])));
        checks.fetch(1, Item::query().filter(|i| i.tags.has_all(["t7", "all"])));
        checks.fetch(
            1,
            prepare(|tag: Param<String>| Item::query().filter(|i| i.tags.has(tag))).bind("t7"),
        );
        checks.fetch(1, Item::query().filter(|i| i.doc.has_key("k7")));
        checks.fetch(
            1,
            Item::query().filter(|i| i.doc.key("name").as_text().eq("n7")),
        );
        checks.fetch(
            1,
            Item::query().filter(|i| i.doc.key("name").eq(json!("n7"))),
        );
        checks.fetch(
            1,
            Item::query().filter(|i| i.doc.key("inner").key("n").as_i64().eq(7)),
        );
    });
}

#[test]
fn an_expression_index_serves_an_equality_on_a_key() {
    with_indexes("CREATE INDEX ON item ((doc ->> 'name'))", |checks| {
        checks.fetch(
            1,
            Item::query().filter(|i| i.doc.key("name").as_text().eq("n7")),
        );
    });
}
