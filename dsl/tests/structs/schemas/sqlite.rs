// Written by `dsl structs`.
// It needs these crates, and the features of `dsl` with the same names: chrono, rust_decimal, serde_json, uuid.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::Table;
use rust_decimal::Decimal;
use uuid::Uuid;

// The table or view "broken" is left out: it has no columns that can be read.
// The table or view "untyped" is left out: no Rust type maps any of its columns.

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "2024 sales")]
pub struct Table2024Sales {
    #[dsl(rename = "} fn main() {", sql_type = "BIGINT")]
    pub fn_main: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Author {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(unique)]
    pub email: String,
    #[dsl(default = "it's \"me\"", sql_type = "VARCHAR(80)")]
    pub name: String,
    #[dsl(references = Author, on_delete = "set_null")]
    pub boss: Option<i64>,
    #[dsl(generated, sql_type = "DATETIME")]
    pub joined: NaiveDateTime,
    #[dsl(default, sql_type = "TEXT DEFAULT (lower(hex(randomblob(4))))")]
    pub token: Option<String>,
    #[dsl(computed)]
    #[dsl(sql_type = "INTEGER GENERATED ALWAYS AS (length(name)) VIRTUAL")]
    pub name_length: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Line {
    #[dsl(primary_key, references = Post)]
    pub post_id: i64,
    #[dsl(primary_key)]
    pub number: i64,
    pub words: Option<String>,
}

// The column "anything" is left out: it has no declared type.
// The column "place" is left out: no Rust type maps "POINT".
#[derive(Table, Debug, Clone, PartialEq)]
pub struct Loose {
    pub known: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "new_order")]
pub struct NewOrderRow {
    #[dsl(primary_key, sql_type = "BIGINT")]
    pub id: i64,
    #[dsl(sql_type = "BIGINT")]
    pub total: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "option")]
pub struct OptionRow {
    #[dsl(primary_key, sql_type = "BIGINT")]
    pub r#type: i64,
    #[dsl(rename = "self", sql_type = "BIGINT")]
    pub self_: Option<i64>,
    #[dsl(rename = "2fa", sql_type = "BIGINT")]
    pub column_2fa: Option<i64>,
    #[dsl(rename = "first name", sql_type = "BIGINT")]
    pub first_name_2: Option<i64>,
    #[dsl(sql_type = "BIGINT")]
    pub first_name: Option<i64>,
    #[dsl(rename = "a\"b\\c", sql_type = "BIGINT")]
    pub a_b_c: Option<i64>,
    #[dsl(sql_type = "BIGINT")]
    pub _id: Option<i64>,
    #[dsl(rename = "?", sql_type = "BIGINT")]
    pub column: Option<i64>,
    #[dsl(rename = "名前", sql_type = "BIGINT")]
    pub ming_qian: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Order {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(sql_type = "BIGINT")]
    pub total: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "order_columns", rename_all = "camelCase")]
pub struct OrderColumnsRow {
    #[dsl(sql_type = "BIGINT")]
    pub user_id: Option<i64>,
    #[dsl(sql_type = "BIGINT")]
    pub created_by: Option<i64>,
    #[dsl(rename = "HTTPCode", sql_type = "BIGINT")]
    pub http_code: Option<i64>,
    #[dsl(sql_type = "BIGINT")]
    pub last_seen: Option<i64>,
}

// The index "lowered" is left out: it is no plain index on fields.
// The index "published" is left out: it is no plain index on fields.
#[derive(Table, Debug, Clone, PartialEq)]
#[allow(clippy::duplicated_attributes)]
#[dsl(unique(author_id, slug), index(draft, slug), index(draft, score))]
pub struct Post {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(references = Author, on_delete = "cascade")]
    pub author_id: i64,
    pub slug: String,
    #[dsl(default = -1, index)]
    pub score: i64,
    #[dsl(default = true, sql_type = "BOOLEAN")]
    pub draft: bool,
    #[dsl(computed, sql_type = "INTEGER GENERATED ALWAYS AS (score * 2) STORED")]
    pub twice: i64,
}

// The column "best" is left out: it has no declared type.
#[derive(Table, Debug, Clone, PartialEq)]
pub struct PostCount {
    pub author_id: Option<i64>,
    #[dsl(sql_type = "INT")]
    pub posts: Option<i64>,
}

// The reference from "author_as_text" to "author" is left out: its Rust types differ from those of the key.
// The reference from "reviewer" to "author" has ON DELETE SET DEFAULT, which `on_delete` cannot say here.
#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(references(table = Line, by = (post_id, number), on_delete = "restrict"))]
pub struct Remark {
    #[dsl(primary_key, generated)]
    pub id: i64,
    pub number: Option<i64>,
    pub post_id: Option<i64>,
    #[dsl(references = Author, to = email)]
    pub email: Option<String>,
    pub author_as_text: Option<String>,
    #[dsl(default = 1, references = Author)]
    pub reviewer: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Search {
    pub title: Option<String>,
    pub body: Option<String>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Types {
    #[dsl(primary_key, sql_type = "BIGINT")]
    pub id: i64,
    #[dsl(default = 1e21)]
    pub ratio: Option<f64>,
    #[dsl(default = 1.5, sql_type = "DECIMAL(10, 2)")]
    pub price: Option<Decimal>,
    #[dsl(default = "2024-03-01", sql_type = "DATE")]
    pub day: Option<NaiveDate>,
    #[dsl(sql_type = "TIME")]
    pub clock: Option<NaiveTime>,
    #[dsl(sql_type = "TIMESTAMPTZ")]
    pub instant: Option<DateTime<Utc>>,
    #[dsl(sql_type = "UUID")]
    pub key: Option<Uuid>,
    #[dsl(default = "{}", sql_type = "JSON")]
    pub doc: Option<serde_json::Value>,
    #[dsl(default, sql_type = "BLOB DEFAULT X'00ff'")]
    pub bytes: Option<Vec<u8>>,
    #[dsl(default, sql_type = "TEXT DEFAULT \"bare\"")]
    pub word: Option<String>,
    #[dsl(default, sql_type = "INTEGER DEFAULT 'many'")]
    pub odd: Option<i64>,
    pub nothing_: Option<String>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "пользователи")]
pub struct Polzovateli {
    #[dsl(rename = "имя", sql_type = "BIGINT")]
    pub imia: Option<i64>,
}
