//! A `Db` behind the result cache.

use dsl::cache::Cache;
use dsl::prelude::*;
use dsl::{Fetch, Result, Run};

use super::Db;

macro_rules! through_cache {
    ($db:expr, $cache:expr, |$conn:ident| $call:expr) => {
        if let Some(handle) = $db.handle() {
            let $conn = $cache.on(&handle);
            super::block_on($call)
        } else {
            match $db {
                Db::Sqlite(conn) => {
                    let $conn = $cache.on(&*conn);
                    $call
                }
                #[cfg(feature = "servers")]
                Db::Postgres(server) => {
                    let $conn = $cache.on(&server.client);
                    super::block_on($call)
                }
                #[cfg(feature = "servers")]
                Db::MySql(server) => {
                    let mut $conn = $cache.on(&mut server.conn);
                    super::block_on($call)
                }
                #[cfg(feature = "datafusion")]
                Db::DataFusion(files) => {
                    let $conn = $cache.on(&files.context);
                    super::block_on($call)
                }
            }
        }
    };
}

impl Db {
    pub fn fetch_cached<Q: Fetch>(&mut self, cache: &Cache, query: &Q) -> Result<Vec<Q::Row>> {
        through_cache!(self, cache, |conn| conn.fetch_all(query))
    }

    pub fn run_cached(&mut self, cache: &Cache, write: &impl Run) -> Result<u64> {
        through_cache!(self, cache, |conn| conn.run(write))
    }
}
