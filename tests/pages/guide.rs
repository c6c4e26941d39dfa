//! `docs/guide.md`.

use dsl::prelude::*;
use dsl::{Database, Form};

use crate::postgres;

#[derive(Table, Debug)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique)]
    name: String,
    bio: Option<String>,
    #[dsl(default = 0)]
    posts: i32,
}

#[derive(Table, Debug)]
struct Post {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(references = User, index)]
    author_id: i64,
    title: String,
}

dsl::migrations!(MIGRATIONS = [User, Post]);

async fn open(url: &str) -> dsl::Result<Database> {
    let db = Database::connect(url).await?;
    db.migrate(&MIGRATIONS).await?;
    Ok(db)
}

#[derive(Form)]
#[dsl(of = User)]
struct Signup<'a> {
    name: &'a str,
}

async fn sign_up(db: &Database, name: &str) -> dsl::Result<i64> {
    db.fetch_one(&User::insert([Signup { name }]).returning(|u| u.id))
        .await
}

fn titles_by(name: &str) -> SelectBuilder<String> {
    Post::query()
        .join(User::query(), |(p, u)| p.author_id.eq(u.id))
        .filter(|(_, u)| u.name.eq(name))
        .order_by(|(p, _)| p.id.desc())
        .select(|(p, _)| p.title)
        .limit(10)
}

#[derive(Row, Debug)]
struct Profile {
    user: User,
    latest: Vec<Post>,
}

fn profiles() -> SelectBuilder<Profile> {
    User::query().order_by(|u| u.name).select(|u| ProfileExprs {
        user: u,
        latest: Post::belonging_to(u)
            .order_by(|p| p.id.desc())
            .limit(3)
            .collect(),
    })
}

async fn publish(db: &Database, author_id: i64, title: &str) -> dsl::Result<()> {
    db.transaction(async |tx| {
        tx.run(&Post::insert([NewPost {
            author_id,
            title: title.into(),
        }]))
        .await?;
        tx.run(
            &User::update()
                .set(|u| u.posts.to(u.posts + 1))
                .by_key(author_id),
        )
        .await?;
        Ok(())
    })
    .await
}

#[tokio::main]
async fn main() -> dsl::Result<()> {
    let db = open("sqlite::memory:").await?;
    let ann = sign_up(&db, "Ann").await?;
    publish(&db, ann, "Joins").await?;
    println!("{:?}", db.fetch_all(&titles_by("Ann")).await?);
    println!("{:?}", db.fetch_all(&profiles()).await?);
    Ok(())
}

#[tokio::test]
async fn publishing_counts_the_post() -> dsl::Result<()> {
    let db = open("sqlite::memory:").await?;
    let ann = sign_up(&db, "Ann").await?;
    publish(&db, ann, "Joins").await?;
    let profile = db.fetch_one(&profiles()).await?;
    assert_eq!(profile.user.posts, 1);
    assert_eq!(profile.latest[0].title, "Joins");
    Ok(())
}

#[test]
fn the_program_runs() {
    main().unwrap();
}

#[tokio::test]
async fn the_titles_are_the_newest_first() -> dsl::Result<()> {
    let db = open("sqlite::memory:").await?;
    let (ann, bo) = (sign_up(&db, "Ann").await?, sign_up(&db, "Bo").await?);
    for (author, title) in [(ann, "Joins"), (bo, "Locks"), (ann, "Windows")] {
        publish(&db, author, title).await?;
    }
    assert_eq!(db.fetch_all(&titles_by("Ann")).await?, ["Windows", "Joins"]);
    assert_eq!(
        sign_up(&db, "Ann").await.unwrap_err().kind(),
        dsl::ErrorKind::UniqueViolation
    );
    Ok(())
}

#[test]
fn shows_this_code_and_its_sql() {
    let signup = User::insert([Signup { name: "Ann" }]).returning(|u| u.id);
    crate::check(
        "docs/guide.md",
        include_str!("guide.rs"),
        &[postgres(&signup), postgres(&titles_by("Ann"))],
    );
}
