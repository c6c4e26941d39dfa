//! Random structs make tables, the program makes structs of those, and these must make the same tables.
//!
//! `DSL_RANDOM_SEED` picks another schema.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::database::{Engine, Scratch, engines, tables_in};

const TABLES: usize = 40;

/// No two differ only in case, which SQLite and MariaDB would refuse.
const NAMES: &[&str] = &[
    "id",
    "name",
    "user",
    "new_user",
    "user_columns",
    "option",
    "Vec",
    "result",
    "table",
    "some",
    "type",
    "self",
    "Crate",
    "fn",
    "gen",
    "_",
    "__a",
    "a__b",
    "a b",
    "a_b",
    "a-b",
    "aB",
    "A_thing",
    "2nd",
    "2_nd",
    "42",
    "it's",
    "q\"q",
    "t`t",
    "b\\b",
    "{}",
    "*/",
    "?",
    "$1",
    "line\nbreak",
    "naïve",
    "naive",
    "имя",
    "名前",
    "HTTPLog",
    "createdAt",
    "UpdatedAt",
    "uuid",
    "date_time",
    "x.y",
    "r#in",
    "shade",
    "a_name_that_is_as_long_as_the_engines_will_let_a_name_be_at_all",
];

/// Each type, whether it can be a key, and some defaults.
const TYPES: &[(&str, bool, &[&str])] = &[
    (
        "i64",
        true,
        &["default = 0", "default = -9223372036854775808"],
    ),
    ("i32", true, &["default = -7"]),
    ("i16", true, &["default = 7"]),
    ("u8", true, &["default = 255"]),
    ("u64", true, &["default = 9"]),
    ("bool", false, &["default = true", "default = false"]),
    ("f32", false, &["default = 0.5"]),
    ("f64", false, &["default = -1.25", "default = 3"]),
    (
        "String",
        true,
        &[
            r#"default = """#,
            r#"default = "it's \"é\" \\ ?\n😀""#,
            r#"default = "NULL""#,
            r#"sql_type = "VARCHAR(20)", default = "a""#,
        ],
    ),
    ("Vec<u8>", true, &[]),
    (
        "rust_decimal::Decimal",
        false,
        &[
            "default = 1.5",
            r#"sql_type = "DECIMAL(10,2)", default = 2"#,
        ],
    ),
    ("chrono::NaiveDate", true, &[r#"default = "2024-03-01""#]),
    ("chrono::NaiveTime", false, &[r#"default = "04:05:06""#]),
    (
        "chrono::NaiveDateTime",
        false,
        &[
            "generated",
            "default",
            r#"default = "2024-03-01 04:05:06.5""#,
        ],
    ),
    (
        "chrono::DateTime<chrono::Utc>",
        false,
        &["generated", r#"default = "2024-03-01 04:05:06""#],
    ),
    (
        "uuid::Uuid",
        true,
        &[
            "generated",
            r#"default = "67e55044-10b1-426f-9247-bb680e5fe0c8""#,
        ],
    ),
    ("dsl::UuidBytes", true, &["generated"]),
    ("serde_json::Value", false, &[r#"default = "{\"a\":[1]}""#]),
    ("Vec<String>", false, &["default = []"]),
    ("Vec<Mood>", false, &["default = []"]),
    ("Mood", true, &["default = Mood::SoSo"]),
    ("Address", false, &[r#"default = "192.0.2.1""#]),
];

const OWN_TYPES: &str = r#"
#[derive(dsl::SqlType)] #[dsl(postgres_type = "a mood")] pub enum Mood { Happy, #[dsl(rename = "so, so")] SoSo }
#[derive(dsl::SqlType)] #[dsl(postgres_type = "inet")] pub struct Address(String);
"#;

fn draw_structs(rng: &mut Rng) -> String {
    let (mut code, mut keys) = (OWN_TYPES.to_owned(), Vec::<Vec<&str>>::new());
    let mut table_names = NAMES.to_vec();
    rng.shuffle(&mut table_names);
    for (number, table) in table_names.iter().take(TABLES).enumerate() {
        // The type and the attributes of each.
        let mut fields: Vec<(String, Vec<String>)> = Vec::new();
        let (mut attributes, mut indexable) = (vec![format!("table = {table:?}")], Vec::new());
        let key_types = || {
            TYPES
                .iter()
                .filter(|(_, is_key, _)| *is_key)
                .map(|(ty, ..)| *ty)
                .collect::<Vec<_>>()
        };
        let key: Vec<_> = (0..rng.usize(0..3))
            .map(|_| rng.choice(key_types()).unwrap())
            .collect();
        for ty in &key {
            let is_generated =
                key.len() == 1 && ["i64", "i32", "uuid::Uuid"].contains(ty) && rng.bool();
            fields.push((
                ty.to_string(),
                vec![format!(
                    "primary_key{}",
                    if is_generated { ", generated" } else { "" }
                )],
            ));
        }
        keys.push(key);
        for _ in 0..rng.usize(1..6) {
            let (ty, is_key, defaults) = rng.choice(TYPES).unwrap();
            let mut own = Vec::from_iter(
                rng.choice(*defaults)
                    .filter(|_| rng.bool())
                    .map(|default| default.to_string()),
            );
            if *is_key {
                indexable.push(format!("f{}", fields.len()));
                own.extend(
                    ["unique", "index"]
                        .into_iter()
                        .filter(|_| rng.u8(..5) == 0)
                        .map(str::to_owned),
                );
            }
            fields.push((
                if rng.bool() {
                    format!("Option<{ty}>")
                } else {
                    ty.to_string()
                },
                own,
            ));
        }
        if rng.u8(..4) == 0 {
            fields.push((
                "Option<i32>".to_owned(),
                vec![
                    r#"computed, sql_type = "INTEGER GENERATED ALWAYS AS (1 + 2) STORED""#
                        .to_owned(),
                ],
            ));
        }
        for _ in 0..rng.usize(0..3) {
            let (parent, is_optional) = (rng.usize(..=number), rng.bool());
            let actions = ["no_action", "cascade", "restrict", "set_null"];
            let action = actions[rng.usize(..if is_optional { 4 } else { 3 })];
            let by: Vec<_> = (0..keys[parent].len())
                .map(|part| format!("f{}", fields.len() + part))
                .collect();
            fields.extend(keys[parent].iter().map(|ty| {
                (
                    if is_optional {
                        format!("Option<{ty}>")
                    } else {
                        ty.to_string()
                    },
                    Vec::new(),
                )
            }));
            attributes.extend((!by.is_empty()).then(|| {
                format!(
                    "references(table = T{parent}, by = ({}), on_delete = {action:?})",
                    by.join(", ")
                )
            }));
        }
        for kind in ["unique", "index", "index"] {
            rng.shuffle(&mut indexable);
            attributes.extend(
                indexable
                    .get(..2)
                    .filter(|_| rng.bool())
                    .map(|pair| format!("{kind}({})", pair.join(", "))),
            );
        }
        writeln!(
            code,
            "#[derive(dsl::Table)] #[dsl({})] pub struct T{number} {{",
            attributes.join(", ")
        )
        .unwrap();
        let mut names = NAMES.to_vec();
        rng.shuffle(&mut names);
        for (at, ((ty, own), name)) in fields.iter().zip(names).enumerate() {
            writeln!(
                code,
                "    #[dsl(rename = {name:?}, {})] pub f{at}: {ty},",
                own.join(", ")
            )
            .unwrap();
        }
        code.push_str("}\n");
    }
    code
}

/// Builds `generated.rs` around each engine's structs, and lets it create their tables in new databases.
fn create_tables(
    folder: &Path,
    codes: &[String],
    structs: impl Fn(&str) -> Vec<String>,
) -> Vec<Scratch> {
    let (mut main, mut lists) = (String::new(), Vec::new());
    for (at, code) in codes.iter().enumerate() {
        let module = codes.iter().position(|earlier| earlier == code).unwrap();
        if module == at {
            let path = folder.join(format!("schema{at}.rs"));
            std::fs::write(&path, code).unwrap();
            writeln!(main, "#[path = {path:?}] mod schema{at};").unwrap();
        }
        let creates: Vec<_> = structs(code)
            .iter()
            .map(|name| format!("create::<schema{module}::{name}>"))
            .collect();
        lists.push(format!("&[{}]", creates.join(", ")));
    }
    writeln!(
        main,
        "const TABLES: &[&[Create]] = &[{}];",
        lists.join(", ")
    )
    .unwrap();
    std::fs::write(folder.join("tables.rs"), main).unwrap();

    let databases: Vec<_> = engines().into_iter().map(Scratch::new).collect();
    let mut cargo = Command::new(env!("CARGO"));
    // With the features of `tests/run.sh`, and without what Cargo sets for a test, it finds the library already built.
    for (name, _) in std::env::vars()
        .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        cargo.env_remove(name);
    }
    let built = cargo
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap())
        .args([
            "test",
            "--quiet",
            "--features",
            "servers",
            "--test",
            "generated",
            "--",
        ])
        .args(databases.iter().map(|database| &database.url))
        .env("DSL_GENERATED", folder.join("tables.rs"))
        .output()
        .unwrap();
    assert!(
        built.status.success(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    databases
}

/// Each column, index and reference, from other parts of the catalog than the program reads where there are any.
fn describe(database: &Scratch) -> Vec<String> {
    let queries: &[&str] = match database.engine {
        Engine::Sqlite => &[
            r#"SELECT JSON_ARRAY(t.name, c.cid, c.name, c.type, c."notnull", c.dflt_value, c.pk, c.hidden) FROM sqlite_schema t, pragma_table_xinfo(t.name) c WHERE t.type = 'table'"#,
            r#"SELECT JSON_ARRAY(t.name, i."unique", (SELECT GROUP_CONCAT(name) FROM pragma_index_info(i.name))) FROM sqlite_schema t, pragma_index_list(t.name) i"#,
            r#"SELECT JSON_ARRAY(t.name, f.seq, f."table", f."from", f."to", f.on_delete) FROM sqlite_schema t, pragma_foreign_key_list(t.name) f"#,
        ],
        Engine::Postgres => &[
            "SELECT (TO_JSONB(c) - 'table_catalog' - 'udt_catalog')::TEXT FROM information_schema.columns c WHERE table_schema = 'public'",
            "SELECT SUBSTRING(indexdef FROM 'UNIQUE|INDEX') || SUBSTRING(indexdef FROM ' ON public.*') FROM pg_indexes WHERE schemaname = 'public'",
            "SELECT conrelid::REGCLASS || PG_GET_CONSTRAINTDEF(oid) FROM pg_constraint WHERE connamespace = 'public'::REGNAMESPACE",
            "SELECT CONCAT(enumtypid::REGTYPE, enumsortorder, enumlabel) FROM pg_enum",
        ],
        Engine::MariaDb | Engine::MySql => &[
            "SELECT JSON_ARRAY(table_name, ordinal_position, column_name, column_type, collation_name, is_nullable, column_default, extra, generation_expression)
                FROM information_schema.columns WHERE table_schema = DATABASE()",
            "SELECT JSON_ARRAY(MIN(table_name), MIN(index_name) = 'PRIMARY', MIN(non_unique), GROUP_CONCAT(column_name, IFNULL(sub_part, '') ORDER BY seq_in_index))
                FROM information_schema.statistics WHERE table_schema = DATABASE() GROUP BY BINARY table_name, BINARY index_name",
            "SELECT JSON_ARRAY(table_name, ordinal_position, column_name, referenced_table_name, referenced_column_name)
                FROM information_schema.key_column_usage WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL",
            "SELECT JSON_ARRAY(table_name, constraint_name, REPLACE(delete_rule, 'NO ACTION', 'RESTRICT')) FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()",
        ],
    };
    let mut facts: Vec<_> = queries
        .iter()
        .flat_map(|query| database.texts(query))
        .collect();
    facts.sort();
    facts.dedup();
    facts
}

#[test]
fn structs_give_the_same_tables_again() {
    let seed = std::env::var("DSL_RANDOM_SEED").map_or(1, |seed| seed.parse().unwrap());
    let drawn = draw_structs(&mut Rng::with_seed(seed));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let first = create_tables(folder, &vec![drawn; engines().len()], |_| {
        (0..TABLES).map(|number| format!("T{number}")).collect()
    });

    let structs = |database: &Scratch| {
        let ran = database.structs(&[]);
        assert_eq!(ran.err, "", "{:?}", database.engine);
        ran.code()
    };
    let codes: Vec<_> = first.iter().map(structs).collect();
    let second = create_tables(folder, &codes, |code| {
        tables_in(code).into_iter().map(str::to_owned).collect()
    });
    let formatted = Command::new("rustfmt")
        .args(["--check", "--edition", "2024"])
        .args((0..codes.len()).map(|at| folder.join(format!("schema{at}.rs"))))
        .output()
        .unwrap();
    assert!(
        formatted.status.success(),
        "{}",
        String::from_utf8_lossy(&formatted.stdout)
    );

    for (first, second) in first.iter().zip(&second) {
        let (before, after) = (describe(first), describe(second));
        assert!(before.len() > 4 * TABLES);
        let lost: Vec<_> = before.iter().filter(|fact| !after.contains(fact)).collect();
        let gained: Vec<_> = after.iter().filter(|fact| !before.contains(fact)).collect();
        assert!(
            lost.is_empty() && gained.is_empty(),
            "{:?} lost {lost:#?} and gained {gained:#?}",
            first.engine
        );
    }
}
