//! The program `dsl structs`, on real databases. `tests/run.sh` starts the servers.

mod config;
#[path = "../support/database.rs"]
mod database;
mod overrides;
mod program;
mod random;
mod schemas;
