//! Migrations, on real databases. `tests/run.sh` starts the servers.

mod adopted;
mod columns;
mod commands;
#[allow(dead_code, reason = "the tests of `dsl structs` use the rest")]
#[path = "../support/database.rs"]
mod database;
mod dump;
mod enums;
mod history;
mod interruptions;
mod project;
mod random;
mod tables;
mod trigger_fields;
mod unknown_parts;
