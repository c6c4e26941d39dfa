//! The data layer of a small async service: a PostgreSQL pool, optional filters and a transaction.
//!
//! `DSL_POSTGRES_URL` names the server. The example works in a schema of its own, and drops it.

use std::sync::LazyLock;

use dsl::deadpool_postgres::{Manager, Pool};
use dsl::prelude::*;
use dsl::tokio_postgres::{Config, NoTls};
use dsl::{BoxError, Prepared};

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
struct AccountId(i64);

#[derive(Table, Debug)]
struct Account {
    #[dsl(primary_key, generated)]
    id: AccountId,
    #[dsl(unique)]
    name: String,
    cents: i64,
}

#[derive(Default)]
struct Search {
    name_part: Option<String>,
    least_cents: Option<i64>,
}

static BY_ID: LazyLock<Prepared<(AccountId,), SelectBuilder<Account>>> =
    LazyLock::new(|| prepare(|id: Param<AccountId>| Account::query().filter(|a| a.id.eq(id))));

async fn search(pool: &Pool, search: Search) -> Result<Vec<Account>, BoxError> {
    let mut accounts = Account::query();
    if let Some(part) = search.name_part {
        accounts = accounts.filter(|a| a.name.contains(part));
    }
    if let Some(cents) = search.least_cents {
        accounts = accounts.filter(|a| a.cents.ge(cents));
    }
    Ok(pool
        .get()
        .await?
        .fetch_all(&accounts.order_by(|a| a.name).limit(50))
        .await?)
}

/// Moves money, unless the payer lacks it.
async fn transfer(
    pool: &Pool,
    from: AccountId,
    to: AccountId,
    cents: i64,
) -> Result<bool, BoxError> {
    let mut client = pool.get().await?;
    let transaction = client.transaction().await?;
    let add = |id: AccountId, cents: i64| {
        Account::update()
            .set(|a| a.cents.to(a.cents + cents))
            .filter(|a| a.id.eq(id))
    };
    if transaction
        .run(&add(from, -cents).filter(|a| a.cents.ge(cents)))
        .await?
        == 0
        || transaction.run(&add(to, cents)).await? == 0
    {
        return Ok(false);
    }
    transaction.commit().await?;
    Ok(true)
}

async fn demonstrate(pool: &Pool) -> Result<(), BoxError> {
    let client = pool.get().await?;
    client.create_table::<Account>().await?;
    let open = |name: &str, cents| {
        Account::insert([NewAccount {
            name: name.into(),
            cents,
        }])
        .returning(|a| a.id)
    };
    let shop = client.fetch_one(&open("shop", 500)).await?;
    let mill = client.fetch_one(&open("mill", 0)).await?;

    // Each request runs as its own task; only one of these can be paid.
    let requests = [300, 400].map(|cents| {
        let pool = pool.clone();
        tokio::spawn(async move { transfer(&pool, shop, mill, cents).await })
    });
    for request in requests {
        println!("paid: {}", request.await??);
    }
    println!("{:?}", client.cached().fetch_one(&BY_ID.bind(mill)).await?);
    println!(
        "{:?}",
        search(
            pool,
            Search {
                least_cents: Some(250),
                ..Search::default()
            }
        )
        .await?
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let schema = format!("dsl_service_{}", std::process::id());
    let mut config: Config = std::env::var("DSL_POSTGRES_URL")
        .map_err(|_| "set DSL_POSTGRES_URL")?
        .parse()?;
    config.options(format!("-c search_path={schema}"));
    let pool = Pool::builder(Manager::new(config, NoTls))
        .max_size(4)
        .build()?;

    pool.get()
        .await?
        .batch_execute(&format!("CREATE SCHEMA {schema}"))
        .await?;
    let outcome = demonstrate(&pool).await;
    pool.get()
        .await?
        .batch_execute(&format!("DROP SCHEMA {schema} CASCADE"))
        .await?;
    outcome
}
