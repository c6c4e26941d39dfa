//! A database's tables as sorted lines, read without the library's catalog code. It leaves out the order of columns, and the names of
//! constraints.

use crate::database::{Engine, Scratch};

const SQLITE: &str = r#"
WITH t AS (SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%')
SELECT PRINTF('%s.%s %s %s %s %s', t.name, c.name, c.type, c."notnull", c.dflt_value, c.pk) FROM t, pragma_table_xinfo(t.name) c
UNION ALL SELECT PRINTF('%s index %s %s', t.name, i."unique", (SELECT GROUP_CONCAT(name ORDER BY seqno) FROM pragma_index_info(i.name))) FROM t, pragma_index_list(t.name) i WHERE origin <> 'pk'
UNION ALL SELECT PRINTF('%s refers %s %s %s %s', t.name, f."from", f."table", f."to", f.on_delete) FROM t, pragma_foreign_key_list(t.name) f
UNION ALL SELECT t.name || ' has ' || sql FROM t"#;

const POSTGRES: &str = "
WITH t AS (SELECT oid, relname FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::REGNAMESPACE)
SELECT CONCAT_WS(' ', relname || '.' || attname, FORMAT_TYPE(atttypid, atttypmod), attnotnull, attidentity, PG_GET_EXPR(adbin, adrelid))
FROM t JOIN pg_attribute ON attrelid = t.oid LEFT JOIN pg_attrdef ON adrelid = t.oid AND adnum = attnum WHERE attnum > 0 AND NOT attisdropped
UNION ALL SELECT relname || ' ' || PG_GET_CONSTRAINTDEF(c.oid) FROM t JOIN pg_constraint c ON conrelid = t.oid WHERE contype IN ('p', 'f', 'c')
UNION ALL SELECT CONCAT_WS(' ', relname, indisunique, indisvalid, SUBSTRING(PG_GET_INDEXDEF(indexrelid) FROM 'USING.*')) FROM t JOIN pg_index ON indrelid = t.oid
UNION ALL SELECT enumtypid::REGTYPE || ' ' || STRING_AGG(enumlabel, ',' ORDER BY enumsortorder) FROM pg_enum GROUP BY enumtypid";

const MYSQL: [&str; 3] = [
    "SELECT CONCAT_WS(' ', CONCAT(table_name, '.', column_name), column_type, is_nullable, column_default, extra, collation_name)
    FROM information_schema.columns WHERE table_schema = DATABASE()",
    // Which of several foreign keys on one column gets the index is the engine's choice, so each kind of index counts once.
    "SELECT DISTINCT CONCAT_WS(' ', table_name, MIN(non_unique), index_name = 'PRIMARY', GROUP_CONCAT(column_name, COALESCE(sub_part, '') ORDER BY seq_in_index))
    FROM information_schema.statistics WHERE table_schema = DATABASE() GROUP BY table_name, index_name",
    "SELECT CONCAT_WS(' ', k.table_name, column_name, k.referenced_table_name, referenced_column_name, delete_rule)
    FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r USING (constraint_name)
    WHERE k.table_schema = DATABASE() AND r.constraint_schema = DATABASE()",
];

const MARIADB_CHECKS: &str = "SELECT CONCAT(table_name, ' ', check_clause) FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()";
const MYSQL_CHECKS: &str = "SELECT CONCAT(table_name, ' ', check_clause) FROM information_schema.check_constraints
    JOIN information_schema.table_constraints USING (constraint_schema, constraint_name) WHERE constraint_schema = DATABASE()";

pub fn of(db: &Scratch) -> Vec<String> {
    let queries = match db.engine {
        Engine::Sqlite => vec![SQLITE],
        Engine::Postgres => vec![POSTGRES],
        Engine::MariaDb => [&MYSQL[..], &[MARIADB_CHECKS]].concat(),
        Engine::MySql => [&MYSQL[..], &[MYSQL_CHECKS]].concat(),
    };
    let lines = queries.into_iter().flat_map(|query| db.texts(query));
    let mut lines: Vec<_> = lines
        .flat_map(|line| checks_in(&line))
        .filter(|line| !line.starts_with("dsl_migrations"))
        .collect();
    lines.sort();
    lines
}

/// SQLite shows a check only in its table's text.
fn checks_in(line: &str) -> Vec<String> {
    let Some((table, sql)) = line.split_once(" has ") else {
        // MySQL names another character set before a string once it has read a definition anew.
        return vec![line.replace("_utf8mb3", "_utf8mb4")];
    };
    let condition = |rest: &str| {
        let mut depth = 1;
        let is_inside = |letter: &char| {
            depth += i32::from(*letter == '(') - i32::from(*letter == ')');
            depth > 0
        };
        format!(
            "{table} check {}",
            rest.chars()
                .take_while(is_inside)
                .collect::<String>()
                .replace('"', "")
        )
    };
    sql.split("CHECK (").skip(1).map(condition).collect()
}
