//! Everyday work on PostgreSQL at 1 to 10,000 rows, beside Diesel, sqlx and SeaORM. Each has one connection, keeps
//! its statements, and builds its query on each call. Each function gives the number of rows that it loaded or wrote.

mod with_diesel;
mod with_dsl;
mod with_sea_orm;
mod with_sqlx;

use std::time::Duration;

use dsl::prelude::*;
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::race_for;
use with_dsl::{Post, Writer};

const SIZES: [usize; 5] = [1, 10, 100, 1_000, 10_000];
const POSTS_OF_EACH: usize = 3;

/// What an insert writes: a name and a colour.
fn new_writers(count: usize) -> impl Iterator<Item = (String, Option<String>)> {
    (0..count).map(|at| {
        (
            format!("writer {at}"),
            (at % 2 == 0).then(|| "brown".into()),
        )
    })
}

fn main() {
    let (client, url) = (databases::postgres(), databases::postgres_url());
    let (mut diesel, mut sqlx, sea_orm) = block_on(async {
        client.create_table::<Writer>().await.unwrap();
        client.create_table::<Post>().await.unwrap();
        (
            with_diesel::connect(&url).await,
            with_sqlx::connect(&url).await,
            with_sea_orm::connect(&url).await,
        )
    });
    let command = |sql: &str| block_on(client.batch_execute(sql)).unwrap();
    println!("dsl's time, then its ratio to each of Diesel, sqlx and SeaORM");
    for size in SIZES {
        macro_rules! race {
            ($work:ident($($argument:expr)?), $rows:expr) => {
                race!($work, $work($($argument)?), $rows)
            };
            ($ours:ident, $work:ident($($argument:expr)?), $rows:expr) => {{
                let check = |rows: usize| assert_eq!(rows, $rows);
                let times = race_for(Duration::from_millis(1500), &mut [
                    ("dsl", &mut || check(block_on(with_dsl::$ours(&client $(, $argument)?)))),
                    ("Diesel", &mut || check(block_on(with_diesel::$work(&mut diesel $(, $argument)?)))),
                    ("sqlx", &mut || check(block_on(with_sqlx::$work(&mut sqlx $(, $argument)?)))),
                    ("SeaORM", &mut || check(block_on(with_sea_orm::$work(&sea_orm $(, $argument)?)))),
                ]);
                let ratios: Vec<_> = times[1..].iter().map(|peer| times[0] / peer).collect();
                println!("  {:<12} {size:>6} {:>10.2?} {ratios:.2?}", stringify!($ours), Duration::from_secs_f64(times[0]));
            }};
        }
        command("TRUNCATE post, writer RESTART IDENTITY");
        block_on(with_dsl::insert(&client, size));
        let posts = (0..size * POSTS_OF_EACH).map(|at| Post {
            id: at as i64,
            writer_id: (at % size) as i64 + 1,
            title: format!("post {at}"),
            body: (at % 2 == 0).then(|| "a short body".into()),
        });
        block_on(client.run(&Post::insert(posts))).unwrap();
        command("VACUUM ANALYZE writer, post");
        race!(plain(), size);
        race!(join(), size.div_ceil(2) * POSTS_OF_EACH);
        race!(children(), size * POSTS_OF_EACH);
        race!(decorrelated, children(), size * POSTS_OF_EACH);
        race!(insert(size), size);
    }
}
