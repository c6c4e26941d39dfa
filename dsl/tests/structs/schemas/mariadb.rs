// Written by `dsl structs`.
// It needs these crates, and the features of `dsl` with the same names: chrono, rust_decimal, serde_json, uuid.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::{SqlType, Table};
use rust_decimal::Decimal;
use uuid::Uuid;

// The table or view "broken" is left out: it has no columns that can be read.

#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq)]
#[dsl(rename_all = "snake_case")]
pub enum AuthorMood {
    Happy,
    OnLeave,
    #[dsl(rename = "it's, \\ so")]
    ItsSo,
    #[dsl(rename = "1st")]
    Value1st,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "2024 sales")]
pub struct Table2024Sales {
    #[dsl(rename = "} fn main() {")]
    pub fn_main: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "Order")]
pub struct Order2 {
    pub a: Option<i32>,
}

/// Someone who writes.
/// \`\`\`
/// panic!()
/// \`\`\`
#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(explicit_columns)]
pub struct Author {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(unique)]
    pub email: String,
    /// As it is shown.
    #[dsl(default = "it's \"me\" \\", sql_type = "VARCHAR(80)")]
    pub name: String,
    #[dsl(references = Author, on_delete = "set_null")]
    pub boss: Option<i64>,
    #[dsl(default = AuthorMood::OnLeave)]
    #[dsl(sql_type = "ENUM('happy','on_leave','it''s, \\\\ so','1st')")]
    pub mood: AuthorMood,
    #[dsl(generated, sql_type = "DATETIME DEFAULT current_timestamp()")]
    pub joined: NaiveDateTime,
    #[dsl(default = "2024-03-01 04:05:06", updated)]
    #[dsl(sql_type = "TIMESTAMP ON UPDATE CURRENT_TIMESTAMP()")]
    pub changed: DateTime<Utc>,
    #[dsl(default, sql_type = "VARCHAR(32) DEFAULT md5(rand())")]
    pub token: Option<String>,
    #[dsl(sql_type = "INT INVISIBLE")]
    pub secret: Option<i32>,
    #[dsl(computed)]
    #[dsl(sql_type = "INT GENERATED ALWAYS AS (char_length(`name`)) VIRTUAL")]
    pub name_length: Option<i32>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct History {
    #[dsl(primary_key)]
    pub id: i32,
    pub value: Option<i32>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Line {
    #[dsl(primary_key, references = Post)]
    pub post_id: i64,
    #[dsl(primary_key)]
    pub number: i32,
    pub words: Option<String>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "new_order")]
pub struct NewOrderRow {
    #[dsl(primary_key)]
    pub id: i64,
    pub total: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "option")]
pub struct OptionRow {
    #[dsl(primary_key)]
    pub r#type: i64,
    #[dsl(rename = "self")]
    pub self_: Option<i64>,
    #[dsl(rename = "2fa")]
    pub column_2fa: Option<i64>,
    #[dsl(rename = "first name")]
    pub first_name_2: Option<i64>,
    pub first_name: Option<i64>,
    #[dsl(rename = "a`b\\c")]
    pub a_b_c: Option<i64>,
    pub _id: Option<i64>,
    #[dsl(rename = "?")]
    pub column: Option<i64>,
    #[dsl(rename = "名前")]
    pub ming_qian: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Order {
    #[dsl(primary_key, generated)]
    pub id: i32,
    pub total: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "order_columns", rename_all = "camelCase")]
pub struct OrderColumnsRow {
    pub user_id: Option<i64>,
    pub created_by: Option<i64>,
    #[dsl(rename = "HTTPCode")]
    pub http_code: Option<i64>,
    pub last_seen: Option<i64>,
}

// The index "words" is left out: it is no plain index on fields.
#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(unique(author_id, slug))]
pub struct Post {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(references = Author, on_delete = "cascade")]
    pub author_id: i64,
    pub slug: String,
    #[dsl(default = -1, index)]
    pub score: i32,
    #[dsl(default = true)]
    pub draft: bool,
    #[dsl(computed, sql_type = "INT GENERATED ALWAYS AS (`score` * 2) STORED")]
    pub twice: Option<i32>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct PostCount {
    pub author_id: i64,
    pub posts: i64,
    pub best: Option<i32>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(index(number, post_id))]
#[dsl(references(table = Line, by = (post_id, number)))]
pub struct Remark {
    #[dsl(primary_key, generated)]
    pub id: u32,
    pub number: Option<i32>,
    pub post_id: Option<i64>,
    #[dsl(references = Author, to = email, on_delete = "cascade")]
    pub email: Option<String>,
}

// The column "place" is left out: no Rust type maps "POINT".
#[derive(Table, Debug, Clone, PartialEq)]
pub struct Types {
    #[dsl(primary_key)]
    pub id: i32,
    pub tiny: Option<i8>,
    pub small: Option<u16>,
    #[dsl(sql_type = "MEDIUMINT")]
    pub medium: Option<i32>,
    #[dsl(default = 18446744073709551615)]
    pub huge: Option<u64>,
    #[dsl(default, sql_type = "BIT(1) DEFAULT b'1'")]
    pub flag: Option<bool>,
    #[dsl(sql_type = "BIT(12)")]
    pub bits: Option<u64>,
    #[dsl(sql_type = "YEAR")]
    pub year: Option<u16>,
    #[dsl(default = 0.1)]
    pub ratio: Option<f32>,
    pub wide: Option<f64>,
    #[dsl(default = 1.5, sql_type = "DECIMAL(10,2)")]
    pub price: Option<Decimal>,
    #[dsl(sql_type = "CHAR(4)")]
    pub code: Option<String>,
    #[dsl(sql_type = "TEXT")]
    pub body: Option<String>,
    #[dsl(default = "2024-03-01")]
    pub day: Option<NaiveDate>,
    #[dsl(sql_type = "TIME")]
    pub clock: Option<NaiveTime>,
    pub moment: Option<NaiveDateTime>,
    #[dsl(generated, sql_type = "UUID DEFAULT uuid()")]
    pub key: Option<Uuid>,
    #[dsl(default = "{}")]
    pub doc: Option<serde_json::Value>,
    #[dsl(sql_type = "VARBINARY(8)")]
    pub bytes: Option<Vec<u8>>,
    #[dsl(sql_type = "BINARY(16)")]
    pub fixed: Option<Vec<u8>>,
    #[dsl(sql_type = "SET('a','b')")]
    pub options: Option<String>,
    #[dsl(sql_type = "ENUM('','x')")]
    pub blank: Option<String>,
    #[dsl(default, sql_type = "ENUM('?','x') DEFAULT '?'")]
    pub face: Option<String>,
    #[dsl(sql_type = "INET6")]
    pub address: Option<String>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "пользователи")]
pub struct Polzovateli {
    #[dsl(rename = "имя")]
    pub imia: Option<i64>,
}
