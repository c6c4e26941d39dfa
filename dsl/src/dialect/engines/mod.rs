//! One file for each engine. Each says where it differs from the standard, and lists its own bugs.

pub(super) mod datafusion;
pub(super) mod doris;
pub(super) mod mariadb;
pub(super) mod mysql;
pub(super) mod postgres;
pub(super) mod sqlite;
