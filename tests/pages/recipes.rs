//! `docs/recipes.md`.

use chrono::NaiveDateTime;
use dsl::prelude::*;

use crate::postgres;
use crate::support::{Db, block_on};

#[derive(Table, Debug, PartialEq)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique)]
    email: String,
    name: String,
    deleted_at: Option<NaiveDateTime>,
}

#[derive(Table, Debug, PartialEq)]
struct Sale {
    #[dsl(primary_key)]
    id: i64,
    user_id: i64,
    cents: i64,
    refunded: bool,
}

#[derive(Table, Debug, PartialEq)]
struct Job {
    #[dsl(primary_key)]
    id: i64,
    task: String,
}

#[derive(Table, Debug, PartialEq)]
struct Folder {
    #[dsl(primary_key)]
    id: i64,
    parent_id: Option<i64>,
}

fn search(name: Option<&str>, domain: Option<&str>, newest_first: bool) -> SelectBuilder<User> {
    let mut users = User::query();
    if let Some(name) = name {
        users = users.filter(|u| u.name.contains(name));
    }
    if let Some(domain) = domain {
        users = users.filter(|u| u.email.ends_with(domain));
    }
    users
        .order_by(|u| {
            if newest_first {
                u.id.desc()
            } else {
                u.name.asc()
            }
        })
        .limit(20)
}

#[derive(dsl::Form)]
#[dsl(of = User)]
struct Login<'a> {
    email: &'a str,
    name: &'a str,
}

fn remember(login: Login<'_>) -> dsl::Insert<User> {
    User::insert([login])
        .on_conflict(|u| u.email)
        .do_update_all()
}

fn next_job() -> SelectBuilder<Job> {
    Job::query()
        .order_by(|j| j.id)
        .limit(1)
        .for_update()
        .skip_locked()
}

async fn work_once(
    db: &dsl::Database,
    work: impl Fn(&Job) -> dsl::Result<()>,
) -> dsl::Result<bool> {
    db.transaction(async |tx| {
        let Some(job) = tx.fetch_optional(&next_job()).await? else {
            return Ok(false);
        };
        work(&job)?;
        tx.run(&Job::delete().by_key(job.id)).await?;
        Ok(true)
    })
    .await
}

fn latest_sales() -> SelectBuilder<Sale> {
    Sale::query()
        .order_by(|s| s.id.desc())
        .distinct_on(|s| s.user_id)
}

fn folder_and_all_below(id: i64) -> SelectBuilder<Folder> {
    Folder::query().by_key(id).recursive("tree", |parents| {
        parents
            .join(Folder::query(), |(p, f)| f.parent_id.eq(p.id))
            .select(|(_, f)| f)
    })
}

fn remove(id: i64) -> impl dsl::Run {
    User::update()
        .set(|u| u.deleted_at.to(dsl::now()))
        .by_key(id)
}

fn live_users() -> SelectBuilder<User> {
    User::query().filter(|u| u.deleted_at.is_null())
}

fn sales_of_live_users() -> SelectBuilder<i64> {
    Sale::query()
        .join(live_users(), |(s, u)| s.user_id.eq(u.id))
        .select(|(s, _)| s.cents)
}

#[derive(Row, Debug, PartialEq)]
struct Spending {
    user_id: i64,
    cents: Option<i64>,
    refunds: i64,
}

fn best_customers() -> SelectBuilder<Spending> {
    Sale::query()
        .select(|s| SpendingExprs {
            user_id: s.user_id,
            cents: s.cents.sum().filter(!s.refunded),
            refunds: count().filter(s.refunded),
        })
        .filter(|row| row.cents.gt(1000))
        .order_by(|row| row.cents.desc())
}

on_databases!(the_recipes_give_their_rows);

#[test]
fn shows_this_code_and_its_sql() {
    let login = Login {
        email: "",
        name: "",
    };
    crate::check(
        "docs/recipes.md",
        include_str!("recipes.rs"),
        &[
            postgres(&search(Some("Ann"), None, true)),
            postgres(&remember(login)),
            postgres(&next_job()),
            postgres(&latest_sales()),
            postgres(&folder_and_all_below(1)),
            postgres(&remove(1)),
            postgres(&sales_of_live_users()),
            postgres(&best_customers()),
        ],
    );
}

fn the_recipes_give_their_rows(db: &mut Db) {
    let handle = db.pool(dsl::Database::options());
    db.create_table::<User>().unwrap();
    for (email, name) in [
        ("a@x.org", "Ann"),
        ("b@y.org", "Bo"),
        ("b@y.org", "100% Bo"),
    ] {
        db.run(&remember(Login { email, name })).unwrap();
    }
    let mut names = |name, domain| db.rows(search(name, domain, true).select(|u| u.name));
    assert_eq!(names(None, None), ["100% Bo", "Ann"]);
    assert_eq!(names(Some("%"), None), ["100% Bo"]);
    assert_eq!(names(None, Some("x.org")), ["Ann"]);

    db.load(
        [
            (1, 1, 900, false),
            (2, 1, 200, false),
            (3, 1, 50, true),
            (4, 2, 70, false),
        ]
        .map(|(id, user_id, cents, refunded)| Sale {
            id,
            user_id,
            cents,
            refunded,
        }),
    );
    assert_eq!(db.rows(latest_sales().select(|s| s.id)), [4, 3]);
    assert_eq!(
        db.rows(best_customers()),
        [Spending {
            user_id: 1,
            cents: Some(1100),
            refunds: 1
        }]
    );
    let page = db
        .fetch_page(&latest_sales().select(|s| s.id), 1, None)
        .unwrap();
    let next = page.next.as_ref().unwrap().to_string();
    assert_eq!(
        serde_json::to_value(page).unwrap(),
        serde_json::json!({"rows": [4], "next": next, "previous": null})
    );
    db.run(&remove(1)).unwrap();
    assert_eq!(db.rows(sales_of_live_users()), [70]);

    db.load(
        [(1, None), (2, Some(1)), (3, Some(2)), (4, Some(3))]
            .map(|(id, parent_id)| Folder { id, parent_id }),
    );
    assert_eq!(
        db.sorted(folder_and_all_below(2).select(|f| f.id)),
        [2, 3, 4]
    );

    db.load([1, 2].map(|id| Job {
        id,
        task: "mail".into(),
    }));
    let work = |outcome: fn() -> dsl::Result<()>| block_on(work_once(&handle, |_| outcome()));
    if db.dialect() == Dialect::Sqlite {
        return assert!(matches!(
            work(|| Ok(())),
            Err(dsl::Error::Unsupported { .. })
        ));
    }
    assert!(matches!(
        work(|| Err(dsl::Error::NoRows)),
        Err(dsl::Error::NoRows)
    ));
    assert_eq!(
        [(); 3].map(|()| work(|| Ok(())).unwrap()),
        [true, true, false]
    );
}
