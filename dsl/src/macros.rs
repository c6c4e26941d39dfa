//! Macros that the whole crate uses.

/// Calls a macro once for each tuple length to 16, with two type names and the index of each element.
macro_rules! for_tuples {
    ($each:ident) => {
        for_tuples!(@ $each [] A0 B0 0, A1 B1 1, A2 B2 2, A3 B3 3, A4 B4 4, A5 B5 5, A6 B6 6, A7 B7 7,
            A8 B8 8, A9 B9 9, A10 B10 10, A11 B11 11, A12 B12 12, A13 B13 13, A14 B14 14, A15 B15 15,);
    };
    (@ $each:ident [$($done:tt)*]) => {};
    (@ $each:ident [$($done:tt)*] $a:ident $b:ident $at:tt, $($rest:tt)*) => {
        $each!($($done)* $a $b $at);
        for_tuples!(@ $each [$($done)* $a $b $at,] $($rest)*);
    };
}

/// A doc test: code that binds `query`, and part of the PostgreSQL that it must render to.
/// The form with `select` is for an expression over a user's columns.
macro_rules! example {
    (select $expression:literal, $sql:literal) => {
        example!(concat!("let query = User::query().select(|u| ", $expression, ");"), $sql)
    };
    (filter $condition:literal, $sql:literal) => {
        example!(concat!("let query = User::query().filter(|u| ", $condition, ");"), $sql)
    };
    (sale $expression:literal, $sql:literal) => {
        example!(concat!("let query = Sale::query().select(|s| ", $expression, ");"), $sql)
    };
    (post $expression:literal, $sql:literal) => {
        example!(
            concat!(
                "# #[derive(Table)] struct Post { id: i64, tags: Vec<String> }\n",
                "let query = Post::query().filter(|p| ", $expression, ");"
            ),
            $sql
        )
    };
    (json $expression:literal, $sql:literal) => {
        example!(
            concat!(
                "# #[derive(Table)] struct Page { doc: serde_json::Value }\n",
                "let query = Page::query().select(|p| ", $expression, ");"
            ),
            $sql
        )
    };
    (event $expression:literal, $sql:literal) => {
        example!(
            concat!(
                "# #[derive(Table)] struct Event { day: chrono::NaiveDate, at: chrono::NaiveDateTime, end: chrono::NaiveDateTime }\n",
                "let query = Event::query().select(|e| ", $expression, ");"
            ),
            $sql
        )
    };
    ($code:expr, $sql:literal) => {
        concat!(
            "```\n# use dsl::prelude::*;\n",
            "# #[derive(Table)] #[dsl(table = \"users\")] struct User { #[dsl(primary_key, generated)] id: i64, name: String, age: i32, boss: Option<i64> }\n",
            "# #[derive(Table)] #[dsl(table = \"sales\")] struct Sale { #[dsl(primary_key)] id: i64, user_id: i64, total: i64, discount: f64 }\n",
            $code,
            "\nlet sql = query.to_sql(Dialect::Postgres)?;\nassert!(sql.text().contains(r#\"",
            $sql,
            "\"#), \"{sql}\");\n# Ok::<(), dsl::Error>(())\n```"
        )
    };
}
