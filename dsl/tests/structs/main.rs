//! The program `dsl structs`, on real databases. `tests/run.sh` starts the servers.

#[path = "../support/database.rs"]
mod database;
mod program;
mod random;
mod schemas;
