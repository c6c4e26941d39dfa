//! Compiles and runs the Rust samples of the README and the manual, as doc tests. Pages whose samples
//! build on each other are in `tests/pages` instead.

macro_rules! pages {
    ($($page:ident: $path:literal),+) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $page {}
    )+};
}
pages!(readme: "../../README.md", tables: "../../docs/tables.md", types: "../../docs/types.md", structs: "../../docs/structs.md", reports: "../../docs/reports.md", nested_results: "../../docs/nested-results.md", transactions: "../../docs/transactions.md", arrays_and_json: "../../docs/arrays-and-json.md", raw_sql: "../../docs/raw-sql.md", cache: "../../docs/cache.md");
#[cfg(feature = "servers")]
pages!(database: "../../docs/database.md");
#[cfg(feature = "datafusion")]
pages!(files: "../../docs/files.md");
