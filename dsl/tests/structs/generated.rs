//! Creates the tables of the structs in the file that `DSL_GENERATED` names. `random.rs` writes that file and builds this.
//!
//! The arguments are the URLs of empty databases on each engine.
#![deny(warnings)]

use std::pin::Pin;

use dsl::Database;
use dsl::prelude::*;

type Create = fn(Database) -> Pin<Box<dyn Future<Output = dsl::Result<()>>>>;

fn create<T: Table>(db: Database) -> Pin<Box<dyn Future<Output = dsl::Result<()>>>> {
    Box::pin(async move {
        db.create_table::<T>().await?;
        db.check_table::<T>().await
    })
}

// It defines `TABLES`: for each engine, a `Create` for each table.
include!(env!("DSL_GENERATED"));

#[tokio::main(flavor = "current_thread")]
async fn main() {
    for (url, tables) in std::env::args().skip(1).zip(TABLES) {
        let db = Database::connect(&url).await.unwrap();
        // A table fails until its parents exist.
        let mut pending: Vec<Create> = tables.to_vec();
        while !pending.is_empty() {
            let (mut failed, mut errors) = (Vec::new(), Vec::new());
            for create in &pending {
                if let Err(error) = create(db.clone()).await {
                    assert!(
                        !matches!(error, dsl::Error::TableMismatch { .. }),
                        "{url}: {error}"
                    );
                    failed.push(*create);
                    errors.push(error);
                }
            }
            assert!(failed.len() < pending.len(), "{url}: {errors:#?}");
            pending = failed;
        }
    }
}
