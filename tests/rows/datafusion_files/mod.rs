//! Files as people save them.

mod arrays_and_wrappers;
mod column;
mod dates;
mod json;
mod large;
mod numbers;
mod parquet;

use chrono::NaiveDate;
use dsl::Error;
use dsl::datafusion::prelude::SessionContext;
use dsl::datafusion::{DateOrder, DecimalMark, FileOptions};
use dsl::prelude::*;
use rust_decimal::Decimal;

use crate::fixtures::*;
use crate::support::{Db, Engine, block_on};

#[derive(Table, Debug, PartialEq)]
#[dsl(schema = "shop")]
struct Item {
    item_id: i32,
    code: String,
    note: Option<String>,
    price: Decimal,
    added: NaiveDate,
}

const CLEAN: &str = "item_id,code,note,price,added\n1,007,\"é, \"\"x\"\"\",1234.50,2024-02-01\n2,B,,0.125,2024-12-31\n";

fn items() -> Vec<Item> {
    let item = |item_id, code: &str, note: Option<&str>, price: &str, added: &str| Item {
        item_id,
        code: code.into(),
        note: note.map(Into::into),
        price: price.parse().unwrap(),
        added: added.parse().unwrap(),
    };
    vec![
        item(1, "007", Some("é, \"x\""), "1234.5", "2024-02-01"),
        item(2, "B", None, "0.125", "2024-12-31"),
    ]
}

fn read_path(path: &std::path::Path, options: FileOptions) -> Result<Vec<Item>, String> {
    let context = SessionContext::new();
    match block_on(context.register_file_with::<Item>(path, options)) {
        Ok(()) => Ok(block_on(context.fetch_all(&Item::query().order_by(|i| i.item_id))).unwrap()),
        Err(error @ Error::File { .. }) => Err(error.to_string()),
        Err(other) => panic!("{other:?}"),
    }
}

fn read(content: impl AsRef<[u8]>, options: FileOptions) -> Result<Vec<Item>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("beside")).unwrap();
    let path = folder.path().join("beside/../my [items] 100%.DAT");
    std::fs::write(&path, content).unwrap();
    read_path(&path, options)
        .inspect_err(|error| assert!(error.contains("my [items] 100%.DAT"), "{error}"))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

const GERMAN: &[u8] = b"item_id;code;note;price;added\n1;007;\"\xE9, \"\"x\"\"\";1.234,50;01.02.2024\n2;B;N/A;0,125;31.12.2024\n";
const OBJECTS: [&str; 2] = [
    r#"{"Item_ID": 1, "code": "007", "note": "é, \"x\"", "price": 1234.50, "added": "2024-02-01", "more": [1]}"#,
    r#"{"added": "2024-12-31", "price": "0.125", "code": "B", "itemId": 2}"#,
];

#[test]
fn saved_forms_give_the_clean_result() {
    let with = |delimiter: &str| {
        CLEAN
            .replace(", ", "\0")
            .replace(',', delimiter)
            .replace('\0', ", ")
    };
    let texts = [
        CLEAN.to_owned(),
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        with(";"),
        with("\t"),
        CLEAN.replace("item_id,code", " Item ID ,CODE"),
        CLEAN.replace('\n', ",extra\n"),
        CLEAN.replace('\n', "\n\n,,,,\n"),
        format!("Stock list, 2024\nitem_id means the shelf\n\n{CLEAN}"),
        CLEAN.replace("1234.50", "\"1,234.50\"").replace("2024-12-31", "31 Dec 2024").replace("\n2,", "\n 2.0 ,"),
        "added,price,note,code,item_id\n2024-02-01,1234.5,\"é, \"\"x\"\"\",007,1\n2024-12-31,0.125,,B,2".to_owned(),
        OBJECTS.join("\n"),
        format!("\u{FEFF}[\n{}]", OBJECTS.join(",")),
    ];
    let encoded = [
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_be_bytes),
        utf16(&format!("\u{FEFF}{}", OBJECTS.join("\n")), u16::to_le_bytes),
    ];
    for content in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(
            read(&content, FileOptions::new()),
            Ok(items()),
            "{}",
            String::from_utf8_lossy(&content)
        );
    }
    assert_eq!(
        read(CLEAN.lines().next().unwrap(), FileOptions::new()),
        Ok(vec![])
    );
    assert_eq!(
        read(with(":"), FileOptions::new().delimiter(b':')),
        Ok(items())
    );
}

#[test]
fn utf_16_with_no_byte_order_mark_needs_its_name() {
    let unmarked = utf16(CLEAN, u16::to_le_bytes);
    let refusal = read(&unmarked, FileOptions::new()).unwrap_err();
    assert!(refusal.contains("FileOptions::encoding"), "{refusal}");
    assert_eq!(
        read(&unmarked, FileOptions::new().encoding("utf-16le")),
        Ok(items())
    );
}

#[test]
fn a_replacement_character_is_text_like_any_other() {
    let text = format!("\u{FEFF}{}", CLEAN.replace("007", "\u{FFFD}"));
    for content in [utf16(&text, u16::to_le_bytes), text.into_bytes()] {
        let rows = read(content, FileOptions::new()).unwrap();
        assert_eq!(rows[0].code, "\u{FFFD}");
    }
}

#[test]
fn each_ambiguity_names_its_option() {
    let options = FileOptions::new().null_text("N/A");
    assert!(
        read(GERMAN, options.clone()).unwrap_err().contains(
            "line 2: the text is not UTF-8; name its encoding with `FileOptions::encoding`"
        )
    );
    let options = options.encoding("windows-1252");
    assert_eq!(read(GERMAN, options.clone()), Ok(items()));
    let options = options.decimal_mark(DecimalMark::Comma);
    assert!(
        read(GERMAN, options.clone().date_order(DateOrder::MonthFirst))
            .unwrap_err()
            .contains("line 3")
    );
    assert_eq!(
        read(GERMAN, options.date_order(DateOrder::DayFirst)),
        Ok(items())
    );
}

#[test]
fn an_error_names_the_line_that_an_editor_shows() {
    let content =
        "item_id,code,note,price,added\n1,a,\"two\nlines\",1,2024-01-01\n\n\nx,b,,1,2024-01-01\n";
    for ending in ["\n", "\r\n", "\r"] {
        let error = read(content.replace('\n', ending), FileOptions::new()).unwrap_err();
        assert!(error.contains("line 6: column `item_id`"), "{error}");
    }
}

#[test]
fn a_faulty_file_is_refused() {
    let cases = [
        (
            CLEAN.replace("price", "cost"),
            r#"no header matches column `price`; the headers found are ["item_id", "code", "note", "cost", "added"]"#,
        ),
        (
            CLEAN.replace("added\n", "added,code\n"),
            "more than one header",
        ),
        (CLEAN.replace(",B,", ",B,b,"), "line 3: it has 6 fields"),
        (CLEAN.replace(",2024-12-31", ""), "line 3: it has 4 fields"),
        // The line that the reader adds to mark the end must not end the file early.
        (
            CLEAN.replace("\n2,", "\n\0end\0\n2,"),
            "line 3: it has 1 fields",
        ),
        (
            CLEAN.replace(",2024-12-31", ",\"2024-12-31"),
            "a quote is never closed",
        ),
        (
            "item_id,code,price,added,note\n1,a,1,2024-01-01,\"open\n2,b,1,2024-01-01,\"x\"\n"
                .to_owned(),
            "line 2: a quote is never closed",
        ),
        (
            "item_id,price,added,code,note\n1,1,2024-01-01,a,b\n2,1,2024-01-01,Smith, John,\n"
                .to_owned(),
            "line 3: it has 6 fields",
        ),
        (
            "item_id,price,added,note,code,\n2,1,2024-01-01,,Smith, John\n".to_owned(),
            "line 2: it has 6 fields",
        ),
        (CLEAN.replace("0.125", "NaN"), "not a number"),
        (CLEAN.replace("\n2,", "\n,"), "needs an `Option`"),
        (CLEAN.replace("\n2,", "\n3000000000,"), "out of range"),
        (CLEAN.replace("\n2,", "\n2.000,"), "decimal_mark"),
        (CLEAN.replace("\n2,", "\n1.2E+3,"), "whole number"),
        (CLEAN.replace("2024-12-31", "24-12-31"), "four-digit year"),
        (
            "item_id;code;note;price;added\n1;a;;1.234;2024-01-01".to_owned(),
            "decimal_mark",
        ),
        (OBJECTS[1].to_owned(), "no header matches column `note`"),
        (OBJECTS[0].replace("\"007\"", "null"), "needs an `Option`"),
        (format!("[{}", OBJECTS[0]), "EOF"),
        (String::new(), "empty"),
    ];
    for (content, expected) in cases {
        let error = read(&content, FileOptions::new()).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn parquet_and_folders() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, price: &str| {
        let sql = format!(
            "COPY (SELECT DATE '2024-12-31' AS \"Added\", 2 AS item_id, 'B' AS code, CAST(NULL AS VARCHAR) AS note, {price} AS price) TO '{}' STORED AS PARQUET",
            folder.path().join(name).display()
        );
        block_on(async {
            SessionContext::new()
                .sql(&sql)
                .await
                .unwrap()
                .collect()
                .await
                .unwrap()
        });
    };
    write("second.parquet", "CAST('0.125' AS DECIMAL(9, 3))");
    std::fs::write(folder.path().join("first.json"), OBJECTS[0]).unwrap();
    std::fs::write(folder.path().join(".hidden"), "junk").unwrap();
    assert_eq!(read_path(folder.path(), FileOptions::new()), Ok(items()));
    write("third.parquet", "0.125");
    assert!(
        read_path(folder.path(), FileOptions::new())
            .unwrap_err()
            .contains("third.parquet: column `price` holds Float64")
    );
    assert!(
        read_path(&folder.path().join("absent"), FileOptions::new())
            .unwrap_err()
            .contains("absent")
    );
}

#[test]
fn only_an_untidy_file_is_copied_and_only_while_it_is_needed() {
    let (folder, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (context, path) = (SessionContext::new(), folder.path().join("items.csv"));
    let copies = || scratch.path().read_dir().unwrap().count();
    for (title, expected) in [("", 0), ("Title\n", 1), ("Another\n", 1)] {
        std::fs::write(&path, format!("{title}{CLEAN}")).unwrap();
        block_on(
            context.register_file_with::<Item>(
                &path,
                FileOptions::new().scratch_folder(scratch.path()),
            ),
        )
        .unwrap();
        assert_eq!(copies(), expected);
    }
    drop(context);
    assert_eq!(copies(), 0);
}

#[test]
fn what_it_refuses_as_written_runs_decorrelated() {
    let mut db = Db::open(Engine::DataFusion);
    family(&mut db);
    let query = Parent::query().order_by(|p| p.id).select(|p| {
        children_of(p)
            .order_by(|c| c.id.desc())
            .select(|c| c.id)
            .limit(1)
            .scalar()
    });
    let Db::DataFusion(files) = &db else {
        panic!("another engine")
    };
    let as_written = query.to_sql(Dialect::Postgres).unwrap();
    let refusal = block_on(async {
        let plan = files
            .context
            .sql(as_written.text())
            .await?
            .into_optimized_plan()?;
        dsl::datafusion::prelude::SessionContext::new()
            .state()
            .create_physical_plan(&plan)
            .await
    });
    assert!(refusal.unwrap_err().to_string().contains("ubquery"));
    assert_eq!(db.rows(query), [Some(2), Some(4), None, None]);
    assert!(matches!(
        db.run(&Parent::delete().all_rows()),
        Err(Error::Unsupported {
            feature: "writes",
            ..
        })
    ));
    assert!(
        db.error(Word::query())
            .contains("call `register_file` first")
    );
}

#[test]
fn a_cache_serves_files_until_it_is_told() {
    let mut db = Db::open(Engine::DataFusion);
    let cache = dsl::cache::Cache::new(1 << 20);
    let mut count_after_loading = |rows: usize| {
        db.load(PARENTS.into_iter().take(rows));
        let Db::DataFusion(files) = &db else {
            panic!("another engine")
        };
        block_on(cache.on(&files.context).fetch_one(&Parent::query().count())).unwrap()
    };
    assert_eq!([4, 1].map(&mut count_after_loading), [4, 4]);
    cache.invalidate::<Parent>();
    assert_eq!(count_after_loading(1), 1);
}
