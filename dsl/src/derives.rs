//! The derives, documented here so that their examples can use this crate.

/// Makes a struct a part of a table's row, to [`insert`](crate::Table::insert) or to [`set_from`](crate::Update::set_from).
///
/// `#[dsl(of = User)]` names the table. Each field has the name of one of the table's, and its type, owned or borrowed:
///
/// | The field | Is sent |
/// |---|---|
/// | `T` | always |
/// | `Option<T>` | unless it is `None`. An insert then takes the column's default, and an update leaves the column as it is |
/// | `Option<Option<T>>` | likewise, and `Some(None)` is NULL |
///
/// A form can be inserted only if it has each field that is not an `Option`, `generated`, `computed`, `updated`, `trigger` or `default` in the table.
///
#[doc = example!(
    "#[derive(dsl::Form)]\n#[dsl(of = User)]\nstruct Signup<'a> { name: &'a str, age: i32, boss: Option<i64> }\n\nlet query = User::insert([Signup { name: \"Ann\", age: 31, boss: None }]);",
    r#"INSERT INTO "users" ("name", "age") VALUES ($1, $2)"#
)]
pub use dsl_macros::Form;
/// Makes a struct a query's result, without a table.
///
/// For `Spend` it generates `SpendColumns`, which later steps receive, and `SpendExprs`, which
/// builds one by field name inside `select`. It takes `rename_all`, `crate` and `rename` as
/// [`Table`](macro@crate::Table) does.
///
/// A field may also be another struct, an optional struct, a tuple, or a `Vec` that
/// [`collect`](crate::SelectBuilder::collect) fills. Optional structs nest up to four deep.
///
#[doc = example!(
    "#[derive(Row)]\nstruct Spend { user: i64, total: Option<i64> }\n\nlet query: SelectBuilder<Spend> = Sale::query()\n    .select(|s| SpendExprs { user: s.user_id, total: s.total.sum() })\n    .filter(|spend| spend.total.gt(100));",
    r#"SUM(t0."total")::BIGINT AS "total""#
)]
pub use dsl_macros::Row;
/// Makes a newtype or an enum a column's type.
///
/// A newtype compares only with itself. An enum is stored as its variant's name.
///
/// | On | `#[dsl(..)]` | Meaning |
/// |---|---|---|
/// | enum | `postgres_type = "status"` | The native enum type on PostgreSQL; may be `schema.type` |
/// | newtype | `postgres_type = "ltree"` | Its type on PostgreSQL. It wraps a `String`, and travels as text |
/// | enum | `repr = i32` | Store each variant's number instead, as this integer type |
/// | enum | `rename_all = "snake_case"` | The case of the stored text |
/// | variant | `rename = "text"` | The stored text |
/// | variant | `other` | This one variant, written as `Unknown(String)`, reads any label that the others lack, and stores that text again |
/// | either | `crate = "path"` | Where `dsl` is, if it is renamed or re-exported |
///
/// With an `other` variant, a program goes on working when a newer one adds a label:
///
/// ```
/// use dsl::SqlType;
///
/// #[derive(SqlType, Debug, PartialEq)]
/// enum Plan { Free, Paid, #[dsl(other)] Unknown(String) }
///
/// assert_eq!(Plan::from_repr("Team".into())?, Plan::Unknown("Team".into()));
/// assert_eq!(Plan::Unknown("Team".into()).to_repr(), "Team");
/// # Ok::<(), dsl::BoxError>(())
/// ```
///
#[doc = example!(
    "#[derive(SqlType)]\nstruct OrderId(i64);\n\n#[derive(SqlType)]\n#[dsl(postgres_type = \"status\")]\nenum Status { Open, Paid }\n\nlet query = select((lit(OrderId(7)), lit(Status::Paid)));",
    r#"$2::"status""#
)]
pub use dsl_macros::SqlType;
/// Maps a struct to a table or a view.
///
/// For `User` it generates `UserColumns`, with one [`Column`](crate::Column) for each field. If a
/// field is `generated`, `computed`, `updated` or `trigger`, it also generates `NewUser`, without those fields. Both take the struct's
/// visibility and its fields' doc comments.
///
/// | On | `#[dsl(..)]` | Meaning |
/// |---|---|---|
/// | struct | `table = "users"` | The table's name. Default: the struct's, in snake case |
/// | struct | `schema = "hr"` | Its schema |
/// | struct | `rename_all = "camelCase"` | The case of the column names, spelled as in serde |
/// | struct | `explicit_columns` | Never read it with `SELECT *`, which misses hidden columns and needs the right to read all |
/// | struct | `unique(a, b)`, `index(a, b)` | A unique key or an index over these fields |
/// | struct | `references(table = Line, by = (a, b))` | These fields hold a `Line`'s primary key. It may go on with `on_delete`, and with `to = (x, y)` for another key |
/// | struct, field | `check = "starts < ends"` | A condition in plain SQL that each row must meet |
/// | struct | `crate = "path"` | Where `dsl` is, if it is renamed or re-exported |
/// | field | `primary_key` | Part of the primary key |
/// | field | `generated` | The database fills it, unless a value is given |
/// | field | `computed` | The database alone fills it, so it is read and never written |
/// | field | `updated` | Every insert, update and upsert sets this timestamp to `now()`, unless a `set` or a form names it. The struct's own value is never sent |
/// | field | `trigger` | A trigger of yours fills it, so an insert need not. It has no default, and on SQLite it is not declared NOT NULL, since a trigger there fills it after the row is stored |
/// | field | `sqlite = "unix_seconds"` | How another program stored it on SQLite; `docs/types.md` lists the formats. Other engines ignore it |
/// | field | `unique` | No two rows share it |
/// | field | `index` | It has an index |
/// | field | `default = 0` | The column's default: a literal, `[]` or an enum's variant. A bare `default` says only that there is one |
/// | field | `references = User` | It holds a `User`'s primary key, and must be of that type |
/// | field | `to = slug` | That reference is to this `unique` field of the parent |
/// | field | `max_length = 80` | A `String` is a `VARCHAR(80)` |
/// | field | `on_delete = "cascade"` | What deleting that row does; also `"set_null"`, `"restrict"` and `"no_action"` |
/// | field | `rename = "full_name"` | The column's name. Default: the field's |
/// | field | `sql_type = "VARCHAR(80)"` | Its type in `create_table` |
///
/// In a table that another program made:
///
/// - A system column, such as `rowid`, `xmin` or `ctid`, works as a `computed` field.
/// - A boolean that is stored as 2 or -1 is true, and equals any other true value. A sort follows the stored numbers, so that an
///   index can serve it.
/// - PostgreSQL's `char(n)` is read without its padding. As in SQL, `like` and `matches` see the padding.
/// - A native PostgreSQL enum needs its `postgres_type` only for its values to stand inside `when` or a union.
/// - On SQLite, a view with `INSTEAD OF` triggers can be written. Times from `CURRENT_TIMESTAMP`, `date()` or `datetime()` need no
///   `sqlite` attribute. An update or a delete whose filter would match a value in an undeclared format is an error, as reading it
///   is.
///
#[doc = example!(
    "#[derive(Table)]\n#[dsl(schema = \"shop\", rename_all = \"camelCase\")]\nstruct OrderLine {\n    #[dsl(primary_key, generated)]\n    id: i64,\n    unit_price: i32,\n}\n\nlet query = OrderLine::insert([NewOrderLine { unit_price: 5 }]);",
    r#"INSERT INTO "shop"."order_line" ("unitPrice")"#
)]
pub use dsl_macros::Table;
