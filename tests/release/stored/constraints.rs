//! Tables with defaults, indexes and references, which format 2 added.

use chrono::{DateTime, Utc};
use dsl::prelude::*;
use dsl::{ErrorKind, UuidBytes};

use crate::engines::Db;

#[derive(Table, Debug, PartialEq)]
struct Shelf {
    #[dsl(primary_key)]
    id: i64,
}

#[derive(Table, Debug, PartialEq)]
#[dsl(unique(shelf_id, place))]
struct Carton {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = Shelf, on_delete = "cascade", index)]
    shelf_id: i64,
    #[dsl(default = 1)]
    place: u32,
    #[dsl(default = "it's é", index)]
    label: String,
    #[dsl(default = [])]
    tags: Vec<String>,
    #[dsl(default)]
    packed: DateTime<Utc>,
    #[dsl(generated)]
    token: UuidBytes,
}

fn carton() -> Carton {
    Carton {
        id: 1,
        shelf_id: 1,
        place: 4,
        label: "tea".into(),
        tags: vec!["dry".into(), "light".into()],
        packed: "2020-03-01T04:05:06Z".parse().unwrap(),
        token: uuid::Uuid::from_u128(7).into(),
    }
}

pub fn write(db: &mut Db) {
    db.create_table::<Shelf>().unwrap();
    db.create_table::<Carton>().unwrap();
    assert_eq!(db.changes(Shelf::insert([Shelf { id: 1 }])), 1);
    assert_eq!(db.changes(Carton::insert([carton()])), 1);
}

pub fn check(db: &mut Db) {
    db.check_table::<Shelf>().unwrap();
    db.check_table::<Carton>().unwrap();
    assert_eq!(db.one(Carton::query()), carton());
}

/// The database still fills the defaults, refuses a repeated key, and deletes a parent's children.
pub fn still_hold(db: &mut Db) {
    let bare = |id: i64| Carton::insert_with(|c| (c.id.to(id), c.shelf_id.to(1)));
    let filled = db.one(bare(2).returning(|c| c));
    assert_eq!(
        (filled.place, filled.label.as_str(), filled.tags.len()),
        (1, "it's é", 0)
    );
    assert!(filled.packed > carton().packed && filled.token != carton().token);
    assert_eq!(
        db.run(&bare(3)).unwrap_err().kind(),
        ErrorKind::UniqueViolation
    );
    assert_eq!(db.changes(Shelf::delete().by_key(1)), 1);
    assert_eq!(db.one(Carton::query().count()), 0);
}
