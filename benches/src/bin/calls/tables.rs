//! The tables, and their filling.

use std::ops::Range;

use dsl::blocking::Database;
use dsl::prelude::*;
use dsl::{Cursor, raw_statement, trusted_sql};

use crate::engines::Engine;
use crate::work::{Data, PAGE_AFTER, USERS, doomed_key, person};

#[derive(Table)]
#[dsl(table = "users")]
pub struct User {
    #[dsl(primary_key)]
    pub id: i64,
    pub name: String,
    pub hair_color: Option<String>,
}

#[derive(Table)]
#[dsl(table = "posts")]
pub struct Post {
    #[dsl(primary_key)]
    pub id: i64,
    #[dsl(references = User, index)]
    pub user_id: i64,
    pub title: String,
    pub body: Option<String>,
}

#[derive(Table)]
#[dsl(table = "comments")]
pub struct Comment {
    #[dsl(primary_key)]
    pub id: i64,
    #[dsl(references = Post, index)]
    pub post_id: i64,
    pub text: String,
}

/// Inserts go here, so that they do not change what the queries find.
#[derive(Table)]
#[dsl(table = "guests")]
pub struct Guest {
    #[dsl(primary_key, generated)]
    pub id: i64,
    pub name: String,
    pub hair_color: Option<String>,
}

/// The other writes go here.
#[derive(Table)]
#[dsl(table = "counters")]
pub struct Counter {
    #[dsl(primary_key)]
    pub id: i64,
    pub hits: i64,
}

const NAMES: [&str; 5] = ["comments", "posts", "users", "guests", "counters"];

/// Makes the tables anew.
pub fn fill(db: &Database, engine: Engine, data: Data) -> dsl::Result<()> {
    let command = |sql: String| db.run(&raw_statement(trusted_sql(sql), ()));
    for name in NAMES {
        command(format!("DROP TABLE IF EXISTS {name}"))?;
    }
    db.create_table::<User>()?;
    db.create_table::<Post>()?;
    db.create_table::<Comment>()?;
    db.create_table::<Guest>()?;
    db.create_table::<Counter>()?;

    db.run(&User::insert((1..=data.users).map(|id| {
        let (name, hair_color) = person(id);
        User {
            id,
            name,
            hair_color,
        }
    })))?;
    // One parent's children lie apart, as they do when they are written over time.
    let authors = (0..data.posts_of_each).flat_map(|_| (1..=data.users).step_by(data.author_step));
    let posts = db.run(&Post::insert(authors.zip(1..).map(|(user_id, id)| Post {
        id,
        user_id,
        title: format!("post {id}"),
        body: (user_id % 2 == 0).then(|| "a short body".into()),
    })))?;
    let commented = (0..data.comments_of_each).flat_map(|_| 1..=posts as i64);
    db.run(&Comment::insert(commented.zip(1..).map(|(post_id, id)| {
        Comment {
            id,
            post_id,
            text: format!("comment {id}"),
        }
    })))?;
    add_counters(db, 1..=2 * USERS)?;

    for name in NAMES {
        command(match engine {
            Engine::Sqlite => format!("ANALYZE {name}"),
            Engine::Postgres => format!("VACUUM ANALYZE {name}"),
            Engine::Mariadb | Engine::Mysql => format!("ANALYZE TABLE {name}"),
        })?;
    }
    Ok(())
}

fn add_counters(db: &Database, keys: impl Iterator<Item = i64>) -> dsl::Result<u64> {
    db.run(&Counter::insert(keys.map(|id| Counter { id, hits: 0 })))
}

/// Inserts the rows that the deletes with these numbers will remove.
pub fn add_doomed(db: &Database, numbers: Range<i64>) {
    add_counters(db, numbers.map(doomed_key)).unwrap();
}

pub fn users_in_order() -> SelectBuilder<User> {
    User::query().order_by(|u| u.id)
}

/// The cursor of the page that the peers read by key.
pub fn cursor(db: &Database) -> Option<Cursor> {
    db.fetch_page(&users_in_order(), PAGE_AFTER as u64, None)
        .unwrap()
        .next
}
