//! Where queries and writes start.

use super::SelectBuilder;
use super::assignment::Assignments;
use super::change::{Delete, Unfiltered, Update};
use super::insert::{Insert, InsertFrom, Insertable, NewRow};
use super::update_many::UpdateMany;
use crate::plan::Query;
use crate::schema::TableDef;
use crate::types::Row;

/// A struct that maps a table or a view. Implement it only by deriving it.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a table; add `#[derive(Table)]` to it")]
pub trait Table: Row {
    #[doc(hidden)]
    const TABLE: &'static TableDef;
    /// The tuple of the types of its primary key's fields.
    #[doc(hidden)]
    type __Key;
    /// A tree of types that are named after its fields. See `required.rs`.
    #[doc(hidden)]
    type __Names;

    /// All rows of the table.
    ///
    #[doc = example!("let query = User::query();", r#"FROM "users" t0"#)]
    #[track_caller]
    fn query() -> SelectBuilder<Self> {
        SelectBuilder::new(Query::of_table(Self::TABLE).built_here())
    }

    /// Inserts any number of rows, all or nothing. They are this struct, its `New…` struct or a
    /// [`Form`](macro@crate::Form), owned or borrowed. This struct sends its generated fields too.
    ///
    /// With no rows it gives 0, and sends nothing. For many rows, PostgreSQL gets one statement with an array for each column; past
    /// 1,000 values, it is first asked for the columns' types. The other engines get chunks, in a transaction or a savepoint. If the
    /// future is dropped, no transaction stays open.
    ///
    /// Forms may leave out different columns, and still go in their order. SQLite cannot say DEFAULT for one value, so it is first
    /// asked for the table's defaults, and such an insert has no `to_sql` there.
    ///
    #[doc = example!(
        "let query = User::insert([NewUser { name: \"Ann\".into(), age: 31, boss: None }]);",
        r#"INSERT INTO "users" ("name", "age", "boss") VALUES ($1, $2, $3)"#
    )]
    #[track_caller]
    fn insert<I: IntoIterator<Item: Insertable<Self>>>(rows: I) -> Insert<Self> {
        Insert::values(rows)
    }

    /// Inserts one row of expressions. A column with no assignment takes its default. Reading one is an error.
    ///
    #[doc = example!(
        "let query = User::insert_with(|u| (u.name.to(lit(\"ann\").upper()), u.age.to(31)));",
        r#"INSERT INTO "users" ("name", "age") VALUES (UPPER($1::TEXT), $2)"#
    )]
    #[track_caller]
    fn insert_with<A: Assignments>(values: impl FnOnce(Self::Columns) -> A) -> Insert<Self> {
        Insert::computed(values)
    }

    /// Inserts a query's rows. Their column types must be those of this struct's fields in order, with
    /// or without the computed ones, or without the generated ones too. A struct with the same field names is matched by name.
    ///
    #[doc = example!(
        "let query = User::insert_from(User::query().select(|u| (u.name.upper(), u.age, u.boss)));",
        "INSERT INTO \"users\" (\"name\", \"age\", \"boss\")\nSELECT"
    )]
    #[track_caller]
    fn insert_from<R: Row<Values: InsertFrom<Self>>>(query: SelectBuilder<R>) -> Insert<Self> {
        Insert::query(query)
    }

    /// Starts an update. It needs a `filter` or `all_rows()`.
    ///
    #[doc = example!(
        "let query = User::update().set(|u| u.age.to(u.age + 1)).filter(|u| u.id.eq(7));",
        "UPDATE \"users\" AS t0 SET \"age\" = t0.\"age\" + $1\nWHERE t0.\"id\" = $2"
    )]
    #[track_caller]
    fn update() -> Update<Self, Unfiltered> {
        Update::new()
    }

    /// Updates many rows to different values, all or nothing, and counts the rows that it finds. It never inserts.
    ///
    /// Each item is this struct or a [`Form`](macro@crate::Form) that holds the primary key, by which its row is found. What
    /// it leaves out stays as it is. Two items with the same key are an error.
    ///
    #[doc = example!(
        "#[derive(dsl::Form)]\n#[dsl(of = User)]\nstruct Birthday { id: i64, age: i32 }\n\nlet query = User::update_many(&[Birthday { id: 1, age: 32 }, Birthday { id: 2, age: 47 }]);",
        r#"UPDATE "users" AS t0 SET "age" = t1."age""#
    )]
    #[track_caller]
    fn update_many<I: IntoIterator<Item: NewRow<Self>>>(forms: I) -> UpdateMany<Self> {
        UpdateMany::new(forms)
    }

    /// Starts a delete. It needs a `filter` or `all_rows()`.
    ///
    #[doc = example!("let query = User::delete().filter(|u| u.age.lt(0));", "DELETE FROM \"users\" AS t0\nWHERE t0.\"age\" < $1")]
    #[track_caller]
    fn delete() -> Delete<Self, Unfiltered> {
        Delete::new()
    }
}
