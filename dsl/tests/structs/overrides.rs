//! One `dsl.toml` with `id_types` and each kind of override, on each engine. The output is kept in `overrides/`, where it is
//! compiled, linted and checked by rustfmt as any other code. `DSL_UPDATE=1` writes it anew.

use std::fs;

use dsl::Database;
use dsl::prelude::*;

use crate::database::{Engine, Scratch, block_on, tables_in};

#[deny(warnings)]
mod mariadb;
#[deny(warnings)]
mod mysql;
#[deny(warnings)]
mod postgres;
#[deny(warnings)]
mod sqlite;

#[derive(SqlType, Debug, Clone, PartialEq, serde::Serialize)]
pub struct Url(String);

#[derive(SqlType, Debug, Clone, PartialEq, serde::Serialize)]
#[dsl(postgres_type = "state", rename_all = "snake_case")]
pub enum State {
    Open,
    #[dsl(other)]
    Unknown(String),
}

fn schema(engine: Engine) -> String {
    let (start, parts) = match engine {
        Engine::Sqlite => ("", [
            "INTEGER PRIMARY KEY", "INTEGER", "", "TEXT", "INTEGER",
            "CREATE TRIGGER code AFTER INSERT ON post BEGIN UPDATE post SET code = UPPER(slug) WHERE id = NEW.id; END",
        ]),
        Engine::Postgres => ("CREATE TYPE state AS ENUM ('open', 'done');", [
            "BIGSERIAL PRIMARY KEY", "BIGINT", "NOT NULL", "state", "BIGINT",
            "CREATE FUNCTION code() RETURNS TRIGGER LANGUAGE plpgsql AS 'BEGIN NEW.code = UPPER(NEW.slug); RETURN NEW; END';
             CREATE TRIGGER code BEFORE INSERT ON post FOR EACH ROW EXECUTE FUNCTION code()",
        ]),
        Engine::MariaDb | Engine::MySql => ("", [
            "BIGINT AUTO_INCREMENT PRIMARY KEY", "BIGINT", "NOT NULL", "ENUM('open', 'done')", "INT UNSIGNED",
            "CREATE TRIGGER code BEFORE INSERT ON post FOR EACH ROW SET NEW.code = UPPER(NEW.slug)",
        ]),
    };
    let holes = [
        "{counter}",
        "{id}",
        "{required}",
        "{state}",
        "{unsigned}",
        "{trigger}",
    ];
    let template = start.to_owned() + include_str!("overrides/schema.sql").trim_end();
    holes
        .iter()
        .zip(parts)
        .fold(template, |sql, (hole, part)| sql.replace(hole, part))
}

/// Makes the database, and checks that the program writes the kept file for it.
fn checked(engine: Engine, name: &str) -> Scratch {
    let scratch = Scratch::with(engine, &schema(engine));
    let config = include_str!("overrides/dsl.toml");
    let ran = scratch.structs_with(config, &[]);
    assert_eq!((ran.code, &*ran.out, &*ran.err), (0, "", ""));
    assert_eq!(scratch.structs_with(config, &["--check"]).code(), "");
    let code = fs::read_to_string(scratch.folder.path().join("schema.rs")).unwrap();
    assert_eq!(
        tables_in(&code),
        [
            "Post", "PostTag", "Profile", "Remark", "Site", "Stat", "Tag", "User"
        ]
    );

    let kept = format!(
        "{}/tests/structs/overrides/{name}.rs",
        env!("CARGO_MANIFEST_DIR")
    );
    if std::env::var_os("DSL_UPDATE").is_some() {
        fs::write(&kept, code).unwrap();
    }
    let ran = scratch.structs_with(config, &["--check", &kept]);
    assert_eq!(ran.code, 0, "{}", ran.out);
    scratch
}

/// The same program must compile and run with each engine's structs.
macro_rules! test {
    ($test:ident, $module:ident, $engine:ident) => {
        #[test]
        fn $test() -> dsl::Result<()> {
            let scratch = checked(Engine::$engine, stringify!($module));
            block_on(async {
                use $module::*;
                let db = Database::connect(&scratch.url).await?;
                db.check_table::<Post>().await?;
                db.check_table::<PostTag>().await?;
                db.check_table::<Profile>().await?;
                db.check_table::<Remark>().await?;
                db.check_table::<Site>().await?;
                db.check_table::<Stat>().await?;
                db.check_table::<Tag>().await?;
                db.check_table::<User>().await?;

                let email = "ann@example.org".to_owned();
                let ann = NewUser {
                    email: email.clone(),
                    boss: None::<UserId>,
                };
                let author: UserId = db
                    .fetch_one(&User::insert([ann]).returning(|u| u.id))
                    .await?;
                let (site, tag) = (Url("example.org".into()), TagId("news".into()));
                db.run(&Profile::insert([Profile { user_id: author }]))
                    .await?;
                db.run(&Site::insert([Site { url: site.clone() }])).await?;
                db.run(&Tag::insert([Tag { name: tag.clone() }])).await?;
                let (link, state) = (Some(site.clone()), State::Unknown("done".into()));
                let new = NewPost {
                    author,
                    site,
                    slug: "first".into(),
                    link,
                    state: state.clone(),
                    views: 7_u32,
                };
                let post = db.fetch_one(&Post::insert([new]).returning(|p| p)).await?;
                assert_eq!(
                    (post.id, &*post.code, &post.state),
                    (PostId(1), "FIRST", &state)
                );
                db.run(&PostTag::insert([PostTag {
                    post_id: post.id,
                    tag,
                }]))
                .await?;
                db.run(&Remark::insert([Remark {
                    author,
                    slug: "first".into(),
                    email: Some(email),
                }]))
                .await?;

                assert_eq!(
                    db.fetch_one(&Stat::query().by_key(post.id)).await?,
                    Stat {
                        post_id: post.id,
                        remarks: 1
                    }
                );
                let remarks =
                    Remark::belonging_to(&post).join(User::query(), |(r, u)| r.belongs_to(u));
                assert_eq!(
                    db.fetch_all(&remarks.select(|(_, u)| u.id)).await?,
                    [author]
                );
                Ok(())
            })
        }
    };
}
test!(on_sqlite, sqlite, Sqlite);
test!(on_postgres, postgres, Postgres);
test!(on_mariadb, mariadb, MariaDb);
test!(on_mysql, mysql, MySql);
