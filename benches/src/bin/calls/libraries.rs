//! The contenders, and the calls that each takes part in.

use dsl::Cursor;
use tokio::runtime::Handle;

use crate::engines::Engine;
use crate::race::{Contender, Outcome};
use crate::work::{Call, Group};
use crate::{with_diesel, with_dsl, with_sea_orm, with_sqlx};

#[derive(Clone, Copy, PartialEq)]
pub enum Library {
    Database,
    Sqlx,
    Diesel,
    /// diesel-async, sending at once the statements that do not depend on each other.
    Pipelined,
    SeaOrm,
    Blocking,
    /// dsl on the driver's own connections.
    Driver,
    /// `Database` with `decorrelate()`, which the manual advises for loading most of a table on PostgreSQL.
    Decorrelated,
}

use Library::*;

impl Library {
    pub const ALL: [Self; 8] = [
        Database,
        Sqlx,
        Diesel,
        Pipelined,
        SeaOrm,
        Blocking,
        Driver,
        Decorrelated,
    ];

    pub fn name(self) -> &'static str {
        [
            "database",
            "sqlx",
            "diesel",
            "pipelined",
            "seaorm",
            "blocking",
            "driver",
            "decorrelated",
        ][self as usize]
    }

    pub fn makes(self, engine: Engine, group: Group, call: Call) -> bool {
        match self {
            Database | Sqlx | Diesel | SeaOrm => true,
            Pipelined => group == Group::Batch,
            Blocking | Driver => group != Group::Batch,
            Decorrelated => engine == Engine::Postgres && matches!(call, Call::Parents(_)),
        }
    }

    pub fn connect(
        self,
        runtime: &Handle,
        engine: Engine,
        url: &str,
        cursor: Option<Cursor>,
    ) -> Outcome<Contender> {
        runtime.block_on(async {
            match self {
                Database => with_dsl::database(engine, url, cursor).await,
                Sqlx => with_sqlx::connect(engine, url).await,
                Diesel => with_diesel::connect(engine, url),
                Pipelined => with_diesel::pipelined(url),
                SeaOrm => with_sea_orm::connect(engine, url).await,
                Blocking => with_dsl::blocking(engine, url, cursor),
                Driver => with_dsl::driver(engine, url, cursor).await,
                Decorrelated => with_dsl::decorrelated(url).await,
            }
        })
    }
}
