//! One file for each engine. Each says where it differs from the standard, and lists its own bugs.

pub(super) mod datafusion;
pub(super) mod doris;
pub(super) mod mariadb;
pub(super) mod mysql;
pub(super) mod postgres;
pub(super) mod sqlite;

/// The engines that each stand for some versions of a server.
pub(super) const BY_VERSION: [&super::Engine; 3] =
    [&mysql::BEFORE_8_2, &mysql::SINCE_8_2, &mysql::SINCE_9_6];
