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

#[derive(Table)]
struct Tag {
    #[dsl(primary_key)]
    id: i64,
    name: String,
}

#[derive(Table)]
struct UserTag {
    #[dsl(primary_key, references = User)]
    user_id: i64,
    #[dsl(primary_key, references = Tag)]
    tag_id: i64,
}

fn tags_of(user_id: Column<i64>) -> SelectBuilder<String> {
    UserTag::query()
        .join(Tag::query(), |(link, tag)| link.tag_id.eq(tag.id))
        .filter(|(link, _)| link.user_id.eq(user_id))
        .select(|(_, tag)| tag.name)
        .order_by(|name| name)
}

fn users_with_tags() -> SelectBuilder<(String, dsl::Array<String>)> {
    User::query().select(|u| (u.name, tags_of(u.id).collect()))
}

async fn sign_up(
    conn: &impl dsl::database::Executor,
    user: NewUser,
    tags: &[i64],
) -> dsl::Result<i64> {
    conn.transaction(async |tx| {
        let user_id = tx
            .fetch_one(&User::insert([user]).returning(|u| u.id))
            .await?;
        tx.run(&UserTag::insert(
            tags.iter().map(|&tag_id| UserTag { user_id, tag_id }),
        ))
        .await?;
        Ok(user_id)
    })
    .await
}

#[derive(dsl::Form)]
#[dsl(of = Sale)]
struct Correction {
    id: i64,
    cents: i64,
}

fn correct(corrections: &[Correction]) -> impl dsl::Run + use<> {
    Sale::update_many(corrections)
}

#[derive(Table)]
struct Invoice {
    #[dsl(primary_key)]
    tenant_id: i64,
    #[dsl(primary_key)]
    number: i64,
    paid: bool,
}

struct Tenant(i64);

impl Tenant {
    fn invoices(&self) -> SelectBuilder<Invoice> {
        Invoice::query().filter(|i| i.tenant_id.eq(self.0))
    }

    fn pay(&self, number: i64) -> impl dsl::Run + use<> {
        Invoice::update()
            .set(|i| i.paid.to(true))
            .by_key((self.0, number))
    }
}

#[derive(Row)]
struct Receipt {
    sale: Sale,
    buyer: User,
}

fn receipts_in_folders() -> SelectBuilder<(Receipt, Option<Folder>)> {
    Sale::query()
        .join(User::query(), |(s, u)| s.user_id.eq(u.id))
        .select(|(sale, buyer)| ReceiptExprs { sale, buyer })
        .left_join(Folder::query(), |(r, f)| f.id.eq(r.buyer.id))
}

async fn find<T: Table>(db: &dsl::Database, key: impl dsl::KeyOf<T>) -> dsl::Result<Option<T>> {
    db.fetch_optional(&T::query().by_key(key)).await
}

async fn create<T: Table>(db: &dsl::Database, row: impl dsl::Insertable<T>) -> dsl::Result<u64> {
    db.run(&T::insert([row])).await
}

async fn change<T: Table>(
    db: &dsl::Database,
    key: impl dsl::KeyOf<T>,
    form: &impl dsl::Form<T>,
) -> dsl::Result<u64> {
    db.run(&T::update().set_from(form).by_key(key)).await
}

async fn destroy<T: Table>(db: &dsl::Database, key: impl dsl::KeyOf<T>) -> dsl::Result<u64> {
    db.run(&T::delete().by_key(key)).await
}

const MATCHES: dsl::Function<(String, String), bool> =
    dsl::Function::new("to_tsvector('english', {}) @@ websearch_to_tsquery('english', {})")
        .deterministic();
const RANK: dsl::Function<(String, String), f32> =
    dsl::Function::new("ts_rank(to_tsvector('english', {}), websearch_to_tsquery('english', {}))")
        .deterministic();

fn jobs_about(words: &str) -> SelectBuilder<i64> {
    Job::query()
        .filter(|j| MATCHES.call((j.task, words)))
        .order_by(|j| RANK.call((j.task, words)).desc())
        .select(|j| j.id)
}

async fn signing_up_stores_the_tags(db: &dsl::Database) -> dsl::Result<()> {
    let tx = db.begin().await?;
    tx.run(&Tag::insert([Tag {
        id: 7,
        name: "new".into(),
    }]))
    .await?;
    let user = NewUser {
        email: "new@example.org".into(),
        name: "New".into(),
        deleted_at: None,
    };
    let id = sign_up(&tx, user, &[7]).await?;
    assert!(
        tx.fetch_optional(&UserTag::query().by_key((id, 7)))
            .await?
            .is_some()
    );
    Ok(())
}

async fn investigate(url: &str) -> dsl::Result<String> {
    let db = dsl::Database::options()
        .slow_after(std::time::Duration::from_millis(100))
        .connect(url)
        .await?;
    db.explain_analyze(&best_customers().comment("route=/customers"))
        .await
}

on_databases!(
    the_recipes_give_their_rows,
    the_recipes_for_applications_do_their_work
);
on_servers!(full_text_search_ranks_its_matches);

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
            postgres(&users_with_tags()),
            postgres(&correct(&[1, 2].map(|id| Correction { id, cents: 0 }))),
            postgres(&jobs_about("mail")),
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
    assert!(matches!(
        work(|| Err(dsl::Error::NoRows)),
        Err(dsl::Error::NoRows)
    ));
    assert_eq!(
        [(); 3].map(|()| work(|| Ok(())).unwrap()),
        [true, true, false]
    );
}

fn the_recipes_for_applications_do_their_work(db: &mut Db) {
    let handle = db.pool(dsl::Database::options());
    db.create_table::<User>().unwrap();
    db.load([(1, "b"), (2, "a")].map(|(id, name)| Tag {
        id,
        name: name.into(),
    }));
    db.create_table::<UserTag>().unwrap();
    let new = |name: &str| NewUser {
        email: name.into(),
        name: name.into(),
        deleted_at: None,
    };
    let ann = block_on(sign_up(&handle, new("Ann"), &[1, 2])).unwrap();
    assert_eq!(
        block_on(sign_up(&handle, new("Bo"), &[9]))
            .unwrap_err()
            .kind(),
        dsl::ErrorKind::ForeignKeyViolation
    );
    block_on(signing_up_stores_the_tags(&handle)).unwrap();
    assert_eq!(
        db.rows(users_with_tags()),
        [("Ann".into(), dsl::Array(vec!["a".into(), "b".into()]))]
    );

    db.create_table::<Sale>().unwrap();
    block_on(async {
        for id in [1, 2, 3] {
            create(
                &handle,
                Sale {
                    id,
                    user_id: ann,
                    cents: 0,
                    refunded: false,
                },
            )
            .await?;
        }
        assert_eq!(
            change(&handle, 1, &Correction { id: 1, cents: 5 }).await?,
            1
        );
        assert_eq!(destroy::<Sale>(&handle, 3).await?, 1);
        assert_eq!(
            find::<Sale>(&handle, 1).await?.map(|sale| sale.cents),
            Some(5)
        );
        Ok::<_, dsl::Error>(())
    })
    .unwrap();
    assert_eq!(
        db.run(&correct(
            &[1, 2, 3].map(|id| Correction { id, cents: 10 * id })
        ))
        .unwrap(),
        2
    );
    db.load([Folder {
        id: ann,
        parent_id: None,
    }]);
    let receipts = db.rows(receipts_in_folders().order_by(|(r, _)| r.sale.id));
    let seen: Vec<_> = receipts
        .iter()
        .map(|(r, folder)| (r.sale.cents, r.buyer.id, folder.is_some()))
        .collect();
    assert_eq!(seen, [(10, ann, true), (20, ann, true)]);
    assert!(
        block_on(investigate(&db.url().unwrap()))
            .unwrap()
            .to_lowercase()
            .contains("time")
    );

    db.load([1, 2].map(|tenant_id| Invoice {
        tenant_id,
        number: 1,
        paid: false,
    }));
    assert_eq!(db.run(&Tenant(2).pay(1)).unwrap(), 1);
    assert_eq!(
        [1, 2].map(|id| db.rows(Tenant(id).invoices().select(|i| i.paid))),
        [[false], [true]]
    );
}

#[cfg(feature = "servers")]
fn full_text_search_ranks_its_matches(db: &mut Db) {
    let tasks = ["send the mail", "pay the bills", "mailing: mail the mails"];
    db.load(tasks.into_iter().zip(1..).map(|(task, id)| Job {
        id,
        task: task.into(),
    }));
    let found = db.fetch_all(&jobs_about("mailed"));
    assert_eq!(
        found.ok(),
        (db.dialect() == Dialect::Postgres).then(|| vec![3, 1])
    );
}
