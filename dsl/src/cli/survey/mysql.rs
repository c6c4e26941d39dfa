//! The catalog of MariaDB and MySQL. Its names ignore case where tables do not, so we join its rows here.

use std::collections::{HashMap, HashSet};

use super::rows::{ReferenceRow, Rows};
use super::{Column, Element, Fill, Holds, OwnType, Table, no_such_schema};
use crate::cli::{Failure, Outcome};
use crate::database::{Database, Executor};
use crate::derives::Row;
use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::query::own_sql::{raw_query, raw_statement};
use crate::schema::constraint::OnDelete;
use crate::schema::literal::read_string;
use crate::schema::sql_type::split_at_keyword;
use crate::types::Type;
use crate::words::words;

/// These decide how defaults and names are shown, and must not make two runs differ.
const SETTINGS: &str = "SET time_zone = '+00:00', sql_mode = '', sql_quote_show_create = 1";

const SCHEMAS: &str =
    "SELECT schema_name, BINARY schema_name <=> DATABASE() FROM information_schema.schemata";

/// A view's comment is the word VIEW.
const TABLES: &str = "
SELECT table_name, BINARY table_schema <=> DATABASE(), IF(table_type LIKE '%VIEW', NULL, table_comment)
FROM information_schema.tables WHERE table_schema = {} AND table_type <> 'SEQUENCE'";

const VIEWS: &str = "SELECT table_name FROM information_schema.tables WHERE table_schema = {} AND table_type LIKE '%VIEW'";

const COLUMNS: &str = "
SELECT table_name AS table_name, column_name AS name, LOWER(data_type) AS data_type, column_type AS column_type,
  is_nullable = 'NO' AS not_null, column_default AS default_sql, LOWER(extra) AS extra,
  NULLIF(generation_expression, '') AS expression, column_comment AS comment
FROM information_schema.columns WHERE table_schema = {} ORDER BY ordinal_position";

/// MariaDB's JSON is a LONGTEXT with a check.
const JSON_CHECKS: &str = "
SELECT table_name, check_clause FROM information_schema.check_constraints WHERE constraint_schema = {} AND check_clause LIKE 'json_valid(%'";

const INDEXES: &str = "
SELECT table_name, index_name, index_name = 'PRIMARY', non_unique = 0, index_type NOT IN ('FULLTEXT', 'SPATIAL'), column_name
FROM information_schema.statistics WHERE table_schema = {} ORDER BY BINARY index_name, seq_in_index";

const REFERENCES: &str = "
SELECT table_name, constraint_name, referenced_table_schema, referenced_table_name, NULL, column_name, referenced_column_name
FROM information_schema.key_column_usage WHERE table_schema = {} AND referenced_table_name IS NOT NULL
ORDER BY BINARY constraint_name, ordinal_position";

const ACTIONS: &str = "SELECT table_name, constraint_name, delete_rule FROM information_schema.referential_constraints WHERE constraint_schema = {}";

#[derive(Row)]
#[dsl(crate = "crate")]
struct ColumnRow {
    table_name: String,
    name: String,
    data_type: String,
    column_type: String,
    not_null: bool,
    default_sql: Option<String>,
    extra: String,
    expression: Option<String>,
    comment: Option<String>,
}

pub(super) async fn read(
    db: &Database,
    dialect: Dialect,
    wanted: &[String],
) -> Outcome<Vec<Table>> {
    // The pool may reset a connection between calls, and a transaction keeps one.
    let tx = db.begin().await?;
    tx.run(&raw_statement(SETTINGS, ())).await?;
    let schemas: Vec<(String, bool)> = tx.fetch_all(&raw_query(SCHEMAS, ())).await?;
    if let Some(missing) = wanted
        .iter()
        .find(|name| !schemas.iter().any(|(schema, _)| schema == *name))
    {
        return Err(no_such_schema(missing));
    }
    if wanted.is_empty() && !schemas.iter().any(|(_, is_current)| *is_current) {
        return Err(Failure(
            "the URL names no database; add one, or give --schema".to_owned(),
        ));
    }
    let mut tables = Vec::new();
    for (schema, is_current) in &schemas {
        if wanted.contains(schema) || (wanted.is_empty() && *is_current) {
            tables.extend(rows(&tx, dialect, schema).await?.into_tables(schema));
        }
    }
    tx.rollback().await?;
    Ok(tables)
}

async fn rows(conn: &impl Executor, dialect: Dialect, schema: &str) -> Result<Rows> {
    let name = (schema,);
    let views: Vec<String> = conn.fetch_all(&raw_query(VIEWS, name)).await?;
    let views: HashSet<_> = views.into_iter().collect();
    let json_checks: Vec<(String, String)> = match dialect {
        Dialect::MariaDb => conn.fetch_all(&raw_query(JSON_CHECKS, name)).await?,
        _ => Vec::new(),
    };
    let json_checks: HashSet<_> = json_checks.into_iter().collect();
    let mut columns: Vec<ColumnRow> = conn.fetch_all(&raw_query(COLUMNS, name)).await?;
    if dialect == Dialect::MySql {
        let of_tables = columns
            .iter_mut()
            .filter(|row| !views.contains(&row.table_name));
        restate_sql(conn, schema, of_tables.collect()).await?;
    }
    let column = |mut row: ColumnRow| {
        let check = (
            row.table_name.clone(),
            format!("json_valid({})", quoted(&row.name)),
        );
        if row.data_type == "longtext" && json_checks.contains(&check) {
            (row.data_type, row.column_type) = ("json".to_owned(), "json".to_owned());
        }
        let fill = if views.contains(&row.table_name) {
            Fill::Never
        } else {
            row.fill()
        };
        row.into_column(schema, fill)
    };
    Ok(Rows {
        tables: conn.fetch_all(&raw_query(TABLES, name)).await?,
        columns: columns.into_iter().map(column).collect(),
        indexes: conn.fetch_all(&raw_query(INDEXES, name)).await?,
        references: references(conn, schema).await?,
    })
}

/// Gives each column of MySQL's its default and its expression as SQL. The catalog shows a constant without its quotes,
/// cuts binary data, and garbles an expression. So for the last two we read the table's own definition.
async fn restate_sql(
    conn: &impl Executor,
    schema: &str,
    columns: Vec<&mut ColumnRow>,
) -> Result<()> {
    let mut definitions = HashMap::new();
    for row in columns {
        let is_garbled = row.expression.is_some()
            || row.extra.contains("default_generated")
            || row.data_type.ends_with("binary")
            || row.data_type == "bit";
        let Some(shown) = row.expression.as_ref().or(row.default_sql.as_ref()) else {
            continue;
        };
        if !is_garbled {
            let is_number = row
                .builtin()
                .is_some_and(|ty| ty.is_number() || ty == Type::Bool);
            if !is_number {
                row.default_sql = Some(format!(
                    "'{}'",
                    shown.replace('\\', r"\\").replace('\'', "''")
                ));
            }
            continue;
        }
        if !definitions.contains_key(&row.table_name) {
            definitions.insert(
                row.table_name.clone(),
                definition(conn, schema, &row.table_name).await?,
            );
        }
        let clause = |keyword| clause_in(definitions.get(&row.table_name)?, &row.name, keyword);
        match row.expression {
            Some(_) => {
                row.expression = clause("AS")
                    .and_then(|sql| Some(sql.strip_prefix('(')?.strip_suffix(')')?.to_owned()))
            }
            None => row.default_sql = clause("DEFAULT"),
        }
    }
    Ok(())
}

/// What follows a keyword in a column's line of SHOW CREATE TABLE, up to the next clause.
fn clause_in(definition: &str, column: &str, keyword: &str) -> Option<String> {
    const CLAUSES: [&str; 6] = ["ON", "VIRTUAL", "STORED", "INVISIBLE", "COMMENT", "SRID"];
    let (_, rest) = definition.split_once(&format!("\n  {} ", quoted(column)))?;
    let line = rest.lines().next()?;
    let line = line.strip_suffix(',').unwrap_or(line);
    let mut outermost = words(line, Dialect::MySql).filter(|word| word.depth == 0);
    let start = outermost.find(|word| word.is(keyword))?.end();
    let end = outermost
        .find(|word| word.is_among(&CLAUSES))
        .map_or(line.len(), |next| next.start);
    // INVISIBLE and SRID stand in a comment, such as `/*!80023 INVISIBLE */`.
    let clause = line.get(start..end)?.trim();
    let clause = clause
        .rsplit_once(" /*!")
        .filter(|(_, version)| version.parse::<u32>().is_ok())
        .map_or(clause, |(clause, _)| clause);
    // Once the server has read a table's definition anew, it names another character set for each string.
    let (mut plain, mut copied) = (String::new(), 0);
    for word in
        words(clause, Dialect::MySql).filter(|word| word.is_among(&["_utf8mb4", "_utf8mb3"]))
    {
        plain.push_str(clause.get(copied..word.start)?);
        copied = word.end();
    }
    Some(plain + clause.get(copied..)?)
}

/// MariaDB hides ON DELETE from a role that may only SELECT. For that role we ask each table that has a reference for its own SQL.
async fn references(conn: &impl Executor, schema: &str) -> Result<Vec<ReferenceRow>> {
    let actions: Vec<(String, String, String)> =
        conn.fetch_all(&raw_query(ACTIONS, (schema,))).await?;
    let actions: HashMap<_, _> = actions
        .into_iter()
        .map(|(table, name, action)| ((table, name), action))
        .collect();
    let mut references: Vec<ReferenceRow> =
        conn.fetch_all(&raw_query(REFERENCES, (schema,))).await?;
    let mut definitions = HashMap::new();
    for (table, name, _, _, on_delete, ..) in &mut references {
        *on_delete = actions.get(&(table.clone(), name.clone())).cloned();
        if on_delete.is_none() {
            if !definitions.contains_key(table) {
                definitions.insert(table.clone(), definition(conn, schema, table).await?);
            }
            *on_delete = definitions.get(table).and_then(|sql| action_in(sql, name));
        }
    }
    Ok(references)
}

async fn definition(conn: &impl Executor, schema: &str, table: &str) -> Result<String> {
    let sql = format!("SHOW CREATE TABLE {}.{}", quoted(schema), quoted(table));
    // A template is static, and the program is about to end.
    let template = sql.replace('{', "{{").replace('}', "}}").leak();
    let (_, definition): (String, String) = conn.fetch_one(&raw_query(template, ())).await?;
    Ok(definition)
}

fn action_in(definition: &str, reference: &str) -> Option<String> {
    let (_, rest) =
        definition.split_once(&format!("\n  CONSTRAINT {} FOREIGN KEY", quoted(reference)))?;
    let (own, _) = split_at_keyword(rest, "CONSTRAINT");
    let action = split_at_keyword(own, "DELETE")
        .1
        .strip_prefix("DELETE ")
        .unwrap_or_default();
    let found = OnDelete::ALL
        .into_iter()
        .find(|known| action.starts_with(known.sql()));
    Some(found.unwrap_or(OnDelete::Restrict).sql().to_owned())
}

fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

impl ColumnRow {
    fn fill(&self) -> Fill {
        match self.expression.as_deref() {
            Some(period @ ("ROW START" | "ROW END")) => {
                Fill::Computed(Some(format!("GENERATED ALWAYS AS {period}")))
            }
            Some(sql) => {
                let storage = if self.extra.contains("stored") {
                    "STORED"
                } else {
                    "VIRTUAL"
                };
                Fill::Computed(Some(format!("GENERATED ALWAYS AS ({sql}) {storage}")))
            }
            None if self.extra.contains("auto_increment") => Fill::Counter,
            None => self.default_sql.clone().map_or(Fill::Never, Fill::Default),
        }
    }

    fn into_column(self, schema: &str, fill: Fill) -> (String, Column) {
        let as_enum = |labels| OwnType {
            name: format!("{} {}", self.table_name, self.name),
            owner: vec![schema.to_owned(), self.table_name.clone()],
            postgres_type: None,
            implied_sql_type: None,
            labels,
            comment: None,
        };
        let element = match self.labels() {
            Some(labels) => Some(Element::Own(as_enum(labels))),
            None => self.builtin().map(Element::Builtin),
        };
        let on_update = self
            .extra
            .split_once("on update ")
            .and_then(|(_, rest)| rest.split([',', ' ']).next());
        let column = Column {
            form: crate::types::StoredForm::Own,
            holds: element.map(Holds::one),
            sql_type: self.sql_type(),
            not_null: self.not_null,
            fill,
            on_update: on_update.map(str::to_uppercase),
            is_hidden: self.extra.contains("invisible"),
            name: self.name,
            comment: self.comment,
        };
        (self.table_name, column)
    }

    /// The catalog shows `?` for an emoji, and no variant can be renamed to nothing. Such an enum is a `String`.
    fn labels(&self) -> Option<Vec<String>> {
        let (mut rest, mut labels) = (self.column_type.strip_prefix("enum(")?, Vec::new());
        while rest != ")" {
            let (label, after) = read_string(rest.strip_prefix(',').unwrap_or(rest), true)?;
            if label.is_empty() || label.contains('?') || labels.contains(&label) {
                return None;
            }
            labels.push(label);
            rest = after;
        }
        Some(labels)
    }

    fn builtin(&self) -> Option<Type> {
        let sized = |signed, unsigned| {
            if self.column_type.contains("unsigned") {
                unsigned
            } else {
                signed
            }
        };
        Some(match self.data_type.as_str() {
            _ if self.column_type == "bit(1)" || self.column_type.starts_with("tinyint(1)") => {
                Type::Bool
            }
            "tinyint" => sized(Type::I8, Type::U8),
            "smallint" => sized(Type::I16, Type::U16),
            "mediumint" | "int" => sized(Type::I32, Type::U32),
            "bigint" => sized(Type::I64, Type::U64),
            "bit" => Type::U64,
            "year" => Type::U16,
            "float" => Type::F32,
            "double" => Type::F64,
            "decimal" => Type::Decimal,
            "date" => Type::Date,
            "time" => Type::Time,
            "datetime" => Type::Timestamp,
            "timestamp" => Type::TimestampUtc,
            "uuid" => Type::Uuid,
            "json" => Type::Json,
            "enum" | "set" | "inet4" | "inet6" => Type::Text,
            name if name.ends_with("char") || name.ends_with("text") => Type::Text,
            name if name.ends_with("binary") || name.ends_with("blob") => Type::Bytes,
            _ => return None,
        })
    }

    /// An integer's width, as in `int(11)`, changes nothing that is stored.
    fn sql_type(&self) -> String {
        let (name, given) = (self.data_type.to_uppercase(), self.column_type.as_str());
        match (self.data_type.as_str(), given.split_once(')')) {
            ("enum" | "set", _) => name + given.trim_start_matches(char::is_alphabetic),
            _ if given == "tinyint(1)" => "BOOLEAN".to_owned(),
            _ if given.starts_with("tinyint(1)") || given.contains("zerofill") => {
                given.to_uppercase()
            }
            (kind, Some((_, rest))) if kind.ends_with("int") || kind == "year" => {
                name + &rest.to_uppercase()
            }
            _ => given.to_uppercase(),
        }
    }
}
