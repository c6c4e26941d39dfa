//! A schema on each engine with all that the program must handle. Its output is kept in `schemas/`, where it is
//! compiled, linted and checked by rustfmt as any other code. `DSL_UPDATE=1` writes it anew.

#[deny(warnings)]
mod mariadb;
#[deny(warnings)]
mod mysql;
#[deny(warnings)]
mod postgres;
#[deny(warnings)]
mod sqlite;

use dsl::Database;
use dsl::prelude::*;

use crate::database::{Engine, Scratch, block_on, run, tables_in};

/// Checks and fetches each table, and saves each row back: by its key, or by inserting all anew. Gives the number of tables.
macro_rules! use_each {
    ($db:ident, $row:ident; keyed: $($keyed:ident $key:expr),*; unkeyed: $($unkeyed:ident),*; views: $($view:ident),*) => {{
        $(for $row in use_each!(@rows $db $keyed) {
            assert_eq!($db.run(&$keyed::update().set_from(&$row).by_key($key)).await.unwrap(), 1);
        })*
        $(
            let rows = use_each!(@rows $db $unkeyed);
            $db.run(&$unkeyed::delete().all_rows()).await.unwrap();
            $db.run(&$unkeyed::insert(rows)).await.unwrap();
        )*
        $(use_each!(@rows $db $view);)*
        [$(stringify!($keyed),)* $(stringify!($unkeyed),)* $(stringify!($view),)*].len()
    }};
    (@rows $db:ident $table:ident) => {{
        $db.check_table::<$table>().await.unwrap();
        let rows = $db.fetch_all(&$table::query()).await.unwrap();
        assert!(!rows.is_empty(), stringify!($table));
        rows
    }};
}

struct Case {
    scratch: Scratch,
    /// A query that gives, for each table, a query for its rows as text.
    dumps: &'static str,
    options: &'static [&'static str],
}

impl Case {
    fn contents(&self) -> Vec<String> {
        self.scratch
            .texts(self.dumps)
            .iter()
            .flat_map(|query| self.scratch.texts(query))
            .collect()
    }

    fn check(
        &self,
        file: &str,
        warnings: usize,
        use_tables: impl AsyncFnOnce(Database) -> usize,
    ) -> String {
        let path = format!(
            "{}/tests/structs/schemas/{file}",
            env!("CARGO_MANIFEST_DIR")
        );
        let action = if std::env::var_os("DSL_UPDATE").is_some() {
            "--output"
        } else {
            "--check"
        };
        let ran = self
            .scratch
            .structs(&[self.options, &[action, &path]].concat());
        assert_eq!(ran.code, 0, "{}{}", ran.out, ran.err);
        let code = std::fs::read_to_string(path).unwrap();
        assert_eq!(ran.err.lines().count(), warnings, "{}", ran.err);
        for warning in ran.err.lines() {
            let note = &warning[warning.find("The ").unwrap()..];
            assert!(
                warning.starts_with("warning: ") && code.contains(&format!("// {note}")),
                "{warning}"
            );
        }
        let before = self.contents();
        assert!(before.len() > 10);
        let used = block_on(async {
            use_tables(Database::connect(&self.scratch.url).await.unwrap()).await
        });
        assert_eq!(used, tables_in(&code).len());
        assert_eq!(self.contents(), before);
        code
    }

    /// Makes a role with these rights, which must get the same code. Gives its URL.
    fn check_as_reader(&self, grants: &str, code: &str) -> String {
        let Scratch { name, url, .. } = &self.scratch;
        self.scratch.execute(&grants.replace("NAME", name));
        let url = format!(
            "{}://{name}:word@{}",
            url.split_once("://").unwrap().0,
            url.split_once('@').unwrap().1
        );
        assert_eq!(
            run(&[&["structs", &url], self.options].concat()).code(),
            code
        );
        url
    }
}

#[test]
fn on_sqlite() {
    use sqlite::*;
    let case = Case {
        scratch: Scratch::with(Engine::Sqlite, include_str!("schemas/sqlite.sql")),
        dumps: r#"SELECT FORMAT('SELECT %s FROM "%w"', GROUP_CONCAT(FORMAT('QUOTE("%w")', c.name), ' || '), t.name)
            FROM sqlite_schema t, pragma_table_xinfo(t.name) c WHERE t.type = 'table' AND t.name NOT LIKE 'search%' GROUP BY t.name"#,
        options: &[],
    };
    case.check("sqlite.rs", 6, async |db| {
        use_each!(db, r;
            keyed: Author r.id, Post r.id, Line (r.post_id, r.number), Remark r.id, Types r.id, OptionRow r.r#type, Order r.id, NewOrderRow r.id;
            unkeyed: OrderColumnsRow, Table2024Sales, Polzovateli, Loose, Search;
            views: PostCount)
    });
}

#[test]
fn on_postgres() {
    use postgres::*;
    let case = Case {
        scratch: Scratch::with(Engine::Postgres, include_str!("schemas/postgres.sql")),
        dumps: "SELECT FORMAT('SELECT t::TEXT FROM %I.%I t', schemaname, tablename) FROM pg_tables WHERE schemaname IN ('public', 'audit')",
        options: &["--schema", "public,audit"],
    };
    let code = case.check("postgres.rs", 3, async |db| {
        use_each!(db, r;
            keyed: Author r.id, AuditAuthor r.id, Post r.id, Line (r.post_id, r.number), Remark r.id, Types r.id, Reading (r.id, r.day),
                OptionRow r.r#type, Order r.id, NewOrderRow r.id;
            unkeyed: OrderColumnsRow, Table2024Sales, Polzovateli, Order2, StringRow, Alarm;
            views: PostCount, Titles)
    });
    let grants = "CREATE USER NAME PASSWORD 'word'; GRANT USAGE ON SCHEMA audit TO NAME;
        ALTER ROLE NAME SET default_transaction_read_only = on; ALTER ROLE NAME SET TimeZone = 'Asia/Tokyo'; ALTER ROLE NAME SET DateStyle = German";
    case.check_as_reader(grants, &code);
}

/// A column with ON UPDATE is left out, since its field is `updated` and every save sets it.
const DUMPS_ON_MYSQL: &str = "SELECT CONCAT('SELECT CONCAT_WS(0x2c, ', GROUP_CONCAT('IFNULL(HEX(BINARY `', REPLACE(column_name, '`', '``'), '`), 0x2d)' ORDER BY ordinal_position), ') FROM `', MIN(table_name), '`')
            FROM information_schema.columns WHERE table_schema = DATABASE() AND LOWER(extra) NOT LIKE '%on update%' GROUP BY BINARY table_name ORDER BY MIN(BINARY table_name)";

#[test]
fn on_mariadb() {
    use mariadb::*;
    let case = Case {
        scratch: Scratch::with(Engine::MariaDb, include_str!("schemas/mariadb.sql")),
        dumps: DUMPS_ON_MYSQL,
        options: &[],
    };
    let code = case.check("mariadb.rs", 2, async |db| {
        use_each!(db, r;
            keyed: Author r.id, Post r.id, Line (r.post_id, r.number), Remark r.id, Types r.id, OptionRow r.r#type, Order r.id, NewOrderRow r.id, History r.id;
            unkeyed: OrderColumnsRow, Table2024Sales, Polzovateli, Order2;
            views: PostCount)
    });
    let url = case.check_as_reader(
        "CREATE USER NAME@localhost IDENTIFIED BY 'word', NAME IDENTIFIED BY 'word'; GRANT SELECT ON NAME.* TO NAME@localhost, NAME",
        &code,
    );
    block_on(async { Database::connect(&url).await?.check_table::<Post>().await }).unwrap();
}

#[test]
fn on_mysql() {
    use mysql::*;
    let case = Case {
        scratch: Scratch::with(Engine::MySql, include_str!("schemas/mysql.sql")),
        dumps: DUMPS_ON_MYSQL,
        options: &[],
    };
    let code = case.check("mysql.rs", 2, async |db| {
        use_each!(db, r;
            keyed: Author r.id, Post r.id, Line (r.post_id, r.number), Remark r.id, Types r.id, OptionRow r.r#type, Order r.id, NewOrderRow r.id;
            unkeyed: OrderColumnsRow, Table2024Sales, Polzovateli, Order2;
            views: PostCount)
    });
    let url = case.check_as_reader(
        "CREATE USER NAME@localhost IDENTIFIED BY 'word', NAME IDENTIFIED BY 'word'; GRANT SELECT ON NAME.* TO NAME@localhost, NAME",
        &code,
    );
    block_on(async { Database::connect(&url).await?.check_table::<Post>().await }).unwrap();
}
