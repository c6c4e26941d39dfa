//! Compiles and runs the Rust samples of the README and the manual, as doc tests. The recipes are in `tests/pages`.

macro_rules! pages {
    ($($page:ident: $path:literal),+) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $page {}
    )+};
}
pages!(readme: "../../README.md", guide: "../../docs/guide.md", database: "../../docs/database.md", tables: "../../docs/tables.md", structs: "../../docs/structs.md", queries: "../../docs/queries.md", reports: "../../docs/reports.md", rewrites: "../../docs/rewrites.md", nested_results: "../../docs/nested-results.md", writes: "../../docs/writes.md", arrays_and_json: "../../docs/arrays-and-json.md", own_sql: "../../docs/own-sql.md", cache: "../../docs/cache.md");
#[cfg(feature = "servers")]
pages!(engines: "../../docs/engines.md");
#[cfg(feature = "datafusion")]
pages!(files: "../../docs/files.md");
