use dsl::Dialect;

pub const DIALECTS: [Dialect; 6] = [
    Dialect::Postgres,
    Dialect::MySql,
    Dialect::MariaDb,
    Dialect::Sqlite,
    Dialect::Doris,
    Dialect::DataFusion,
];
