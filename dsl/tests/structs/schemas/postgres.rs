// Written by `dsl structs`.
// It needs these crates, and the features of `dsl` with the same names: chrono, rust_decimal, serde_json, uuid.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::{SqlType, Table};
use rust_decimal::Decimal;
use uuid::Uuid;

// The table or view "nothing" is left out: it has no columns that can be read.

#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq)]
#[dsl(postgres_type = "audit.mood", rename_all = "snake_case")]
pub enum AuditMood {
    Calm,
}

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "bit")]
pub struct Bit(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "blank")]
pub struct Blank(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "char")]
pub struct Char(pub String);

#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq)]
#[dsl(rename_all = "snake_case")]
pub enum DottedEnum {
    A,
}

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "inet")]
pub struct Inet(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "_int4")]
pub struct Int4Array(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "int4range")]
pub struct Int4range(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "interval")]
pub struct Interval(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "ltree")]
pub struct Ltree(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "money")]
pub struct Money(pub String);

/// How one feels.
#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq)]
#[dsl(postgres_type = "mood", rename_all = "snake_case")]
pub enum Mood {
    Happy,
    OnLeave,
    #[dsl(rename = "so so")]
    SoSo,
    #[dsl(rename = "1st")]
    Value1st,
    #[dsl(rename = "self")]
    SelfValue,
    Repr,
    #[dsl(rename = "Happy")]
    Happy2,
}

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "pair")]
pub struct Pair(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "point")]
pub struct Point(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "timetz")]
pub struct Timetz(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "tsvector")]
pub struct Tsvector(pub String);

#[derive(SqlType, Debug, Clone, PartialEq, Eq)]
#[dsl(postgres_type = "xml")]
pub struct Xml(pub String);

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "author", schema = "audit")]
pub struct AuditAuthor {
    #[dsl(primary_key, generated)]
    pub id: Uuid,
    #[dsl(references = Author)]
    pub author_id: Option<i64>,
    pub mood: Option<AuditMood>,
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
    #[dsl(rename = "Name")]
    pub name_2: Option<i32>,
    pub name: Option<i32>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(references(table = Reading, by = (id, day)))]
pub struct Alarm {
    pub id: Option<i32>,
    pub day: Option<NaiveDate>,
}

/// Someone who writes.
///
/// \`\`\`
/// panic!()
/// \`\`\`
///
/// panic!()
/// */ } \[link] \<b> fn main() {}
#[derive(Table, Debug, Clone, PartialEq)]
pub struct Author {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(unique, sql_type = "email")]
    pub email: String,
    /// / As it is shown.
    #[dsl(default = "it's \"me\" \\", sql_type = "VARCHAR(80)")]
    pub name: String,
    #[dsl(references = Author, on_delete = "set_null")]
    pub boss: Option<i64>,
    #[dsl(default = Mood::OnLeave)]
    pub mood: Mood,
    #[dsl(generated)]
    pub joined: DateTime<Utc>,
    #[dsl(default, sql_type = "TEXT DEFAULT md5((random())::text)")]
    pub token: Option<String>,
    #[dsl(computed, sql_type = "INTEGER GENERATED ALWAYS AS IDENTITY")]
    pub ticket: i32,
    #[dsl(computed)]
    #[dsl(sql_type = "INTEGER GENERATED ALWAYS AS (length((name)::text)) STORED")]
    pub name_length: Option<i32>,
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
    #[dsl(rename = "a\"b\\c")]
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

// The index "by_tags" is left out: it is no plain index on fields.
// The index "lowered" is left out: it is no plain index on fields.
// The index "published" is left out: it is no plain index on fields.
#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(unique(author_id, slug))]
pub struct Post {
    #[dsl(primary_key, generated)]
    #[dsl(sql_type = "BIGINT GENERATED ALWAYS AS IDENTITY")]
    pub id: i64,
    #[dsl(references = Author, on_delete = "cascade")]
    pub author_id: i64,
    pub slug: String,
    #[dsl(default = -1, index)]
    pub score: i32,
    #[dsl(default = true)]
    pub draft: bool,
    #[dsl(default = [])]
    pub tags: Vec<String>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct PostCount {
    #[dsl(sql_type = "email")]
    pub email: Option<String>,
    pub posts: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Reading {
    #[dsl(primary_key)]
    pub id: i32,
    #[dsl(primary_key)]
    pub day: NaiveDate,
    pub value: Option<i32>,
}

// The reference from "narrow" to "author" is left out: its Rust types differ from those of the key.
#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(references(table = Line, by = (post_id, number), on_delete = "restrict"))]
#[dsl(references(table = Post, by = twice))]
pub struct Remark {
    #[dsl(primary_key, generated)]
    pub id: i32,
    pub number: Option<i32>,
    pub post_id: Option<i64>,
    #[dsl(references = Author, to = email)]
    pub email: Option<String>,
    pub narrow: Option<i32>,
    #[dsl(references = Author)]
    pub twice: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "string")]
pub struct StringRow {
    pub ok: Option<i32>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Titles {
    pub slug: Option<String>,
}

// The column "lost" is left out: no Rust type maps "\"dotted.pair\"".
#[derive(Table, Debug, Clone, PartialEq)]
pub struct Types {
    #[dsl(primary_key)]
    pub id: i32,
    #[dsl(default = 3, sql_type = "stars")]
    pub rating: Option<i16>,
    #[dsl(default = 0.1)]
    pub ratio: Option<f32>,
    #[dsl(default)]
    #[dsl(sql_type = "DOUBLE PRECISION DEFAULT 'Infinity'::double precision")]
    pub wide: Option<f64>,
    #[dsl(default = 1.5, sql_type = "NUMERIC(10,2)")]
    pub price: Option<Decimal>,
    #[dsl(sql_type = "CHAR(4)")]
    pub code: Option<String>,
    #[dsl(sql_type = "citext")]
    pub nick: Option<String>,
    #[dsl(default = "2024-03-01")]
    pub day: Option<NaiveDate>,
    pub clock: Option<NaiveTime>,
    pub zoned: Option<Timetz>,
    #[dsl(sql_type = "TIMESTAMP(3)")]
    pub local: Option<NaiveDateTime>,
    #[dsl(default = "2024-03-01 02:05:06+00")]
    pub instant: Option<DateTime<Utc>>,
    #[dsl(default = "{\"a\": 1}")]
    pub doc: Option<serde_json::Value>,
    #[dsl(sql_type = "JSON")]
    pub plain: Option<serde_json::Value>,
    #[dsl(default, sql_type = "BYTEA DEFAULT '\\x00ff'::bytea")]
    pub bytes: Option<Vec<u8>>,
    #[dsl(sql_type = "OID")]
    pub object: Option<u32>,
    pub letter: Option<Char>,
    pub address: Option<Inet>,
    pub path: Option<Ltree>,
    #[dsl(default = "1 day")]
    pub span: Option<Interval>,
    pub during: Option<Int4range>,
    #[dsl(sql_type = "bit(3)")]
    pub bits: Option<Bit>,
    pub cash: Option<Money>,
    pub place: Option<Point>,
    pub search: Option<Tsvector>,
    pub page: Option<Xml>,
    pub both_: Option<Pair>,
    pub moods: Option<Vec<Mood>>,
    #[dsl(sql_type = "stars[]")]
    pub ratings: Option<Vec<i16>>,
    #[dsl(sql_type = "words")]
    pub list: Option<Vec<String>>,
    pub addresses: Option<Vec<Inet>>,
    pub keys: Option<Vec<Uuid>>,
    #[dsl(sql_type = "integer[][]")]
    pub grid: Option<Int4Array>,
    pub blank: Option<Blank>,
    #[dsl(sql_type = "\"dotted.enum\"")]
    pub dotted: Option<DottedEnum>,
}

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "пользователи")]
pub struct Polzovateli {
    #[dsl(rename = "имя")]
    pub imia: Option<i64>,
}
