//! Calls that are dropped or fail half way. The next call gives its own rows or an error, and what
//! reported success is stored.

mod cases;
mod every_await;

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::servers::{MySql, Postgres};
use crate::support::{Db, Engine, block_on};

fn parents(ids: std::ops::Range<i64>) -> dsl::Insert<Parent> {
    Parent::insert(ids.map(|id| Parent { id, x: Some(id) }))
}

fn lookup(id: i64) -> SelectBuilder<i64> {
    parent_ids().filter(|found| found.eq(id))
}

fn postgres(db: &mut Db) -> &mut Postgres {
    let Db::Postgres(server) = db else {
        panic!("not PostgreSQL")
    };
    server
}

fn mariadb(db: &mut Db) -> &mut MySql {
    let Db::MySql(server) = db else {
        panic!("not MariaDB")
    };
    server
}

/// A database whose `parent` table holds the ids 1 to 3.
fn three_parents(engine: Engine) -> Db {
    let mut db = Db::open_as_usual(engine);
    db.create_table::<Parent>().unwrap();
    db.run(&parents(1..4)).unwrap();
    db
}
