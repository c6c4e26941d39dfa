//! Arrays, and the types that wrap a built-in one, from each kind of file.

use std::sync::Arc;

use dsl::datafusion::arrow::array::{
    ArrayRef, FixedSizeBinaryArray, Int32Array, ListArray, ListBuilder, RecordBatch, StringArray,
    StringBuilder,
};
use dsl::datafusion::arrow::datatypes::{ArrowPrimitiveType, Date32Type, Float32Type, Int64Type};
use dsl::datafusion::parquet::arrow::ArrowWriter;
use dsl::datafusion::prelude::SessionContext;
use dsl::prelude::*;
use dsl::{Array, Error, Json, UuidBytes};
use uuid::Uuid;

use super::column::assert_refused;
use crate::support::block_on;

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(repr = i32)]
enum Level {
    Low = 1,
    High = 5,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(postgres_type = "ltree")]
struct Tree(String);

#[derive(serde::Serialize, serde::Deserialize, Debug, Clone, PartialEq)]
struct Settings {
    size: i32,
}

#[derive(Table, Debug, PartialEq)]
struct Thing {
    tags: Vec<String>,
    counts: Option<Vec<Option<i16>>>,
    shares: Vec<f32>,
    days: Vec<jiff::civil::Date>,
    token: UuidBytes,
    settings: Json<Settings>,
    level: Level,
    path: Tree,
    day: time::Date,
    at: jiff::Timestamp,
}

const TOKEN: Uuid = Uuid::from_u128(0xff00_0000_0000_4000_8000_0000_0000_00ab);

/// It gives the file too, which DataFusion may scan in place.
fn register<T: Table>(
    content: impl AsRef<[u8]>,
) -> Result<(SessionContext, tempfile::NamedTempFile), String> {
    let (context, file) = (
        SessionContext::new(),
        tempfile::NamedTempFile::new().unwrap(),
    );
    std::fs::write(&file, content).unwrap();
    match block_on(context.register_file::<T>(&file)) {
        Ok(()) => Ok((context, file)),
        Err(error @ Error::File { .. }) => Err(error.to_string()),
        Err(other) => panic!("{other:?}"),
    }
}

fn rows<T: Table>(content: impl AsRef<[u8]>) -> Result<Vec<T>, String> {
    let (context, _file) = register::<T>(content)?;
    Ok(block_on(context.fetch_all(&T::query())).unwrap())
}

/// The filter passes only if the file's values became the very text of the bound ones.
#[track_caller]
fn assert_holds_the_thing(content: impl AsRef<[u8]>) {
    let thing = Thing {
        tags: vec!["é".into(), "a\"b".into()],
        counts: Some(vec![Some(1), None]),
        shares: vec![0.1, 2.0],
        days: vec![jiff::civil::date(2024, 3, 1)],
        token: UuidBytes(TOKEN),
        settings: Json(Settings { size: 2 }),
        level: Level::High,
        path: Tree(String::new()),
        day: time::Date::from_ordinal_date(2024, 1).unwrap(),
        at: jiff::Timestamp::from_second(3600).unwrap(),
    };
    let found = Thing::query()
        .filter(|t| t.tags.eq(Array(thing.tags.clone())))
        .filter(|t| t.counts.eq(Array(vec![Some(1_i16), None])))
        .filter(|t| t.shares.eq(Array(thing.shares.clone())))
        .filter(|t| t.days.eq(Array(thing.days.clone())))
        .filter(|t| t.token.eq(thing.token));
    let (context, _file) = register::<Thing>(content).unwrap();
    assert_eq!(block_on(context.fetch_all(&found)).unwrap(), [thing]);
}

fn parquet(columns: Vec<(&str, ArrayRef)>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn text(text: &str) -> ArrayRef {
    Arc::new(StringArray::from(vec![text]))
}

fn lists<T: ArrowPrimitiveType>(rows: Vec<Option<Vec<Option<T::Native>>>>) -> ArrayRef {
    Arc::new(ListArray::from_iter_primitive::<T, _, _>(rows))
}

#[test]
fn from_json() {
    assert_holds_the_thing(
        r#"{"tags": [ "\u00e9", "a\"b" ], "counts": "[1, null]", "shares": [0.1, 2], "days": ["2024/03/01"],
            "token": "FF0000000000400080000000000000AB", "settings": {"size": 2}, "level": 5, "path": "",
            "day": "2024-01-01", "at": "1970-01-01T02:00:00+01:00"}"#,
    );
}

#[test]
fn from_csv() {
    assert_holds_the_thing(concat!(
        "tags,counts,shares,days,token,settings,level,path,day,at\n",
        r#""[""é"", ""a\""b""]","[1, null]","[0.1,2]","[""2024-03-01""]",FF000000-0000-4000-8000-0000000000AB,"{""size"": 2}",5,,2024-01-01,1970-01-01 01:00"#,
    ));
}

#[test]
fn from_parquet_lists_and_text() {
    use dsl::datafusion::arrow::array::{Date32Array, TimestampMillisecondArray};
    let mut tags = ListBuilder::new(StringBuilder::new());
    tags.append_value([Some("é"), Some("a\"b")]);
    let native: [ArrayRef; 5] = [
        Arc::new(tags.finish()),
        lists::<Int64Type>(vec![Some(vec![Some(1), None])]),
        lists::<Float32Type>(vec![Some(vec![Some(0.1), Some(2.0)])]),
        lists::<Date32Type>(vec![Some(vec![Some(19_783)])]),
        Arc::new(FixedSizeBinaryArray::try_from_iter([TOKEN.as_bytes()].into_iter()).unwrap()),
    ];
    let as_text = [
        r#"["é", "a\"b"]"#,
        "[1, null]",
        "[0.1, 2]",
        r#"["2024-03-01"]"#,
        "FF0000000000400080000000000000AB",
    ];
    for converted in [native, as_text.map(text)] {
        let mut columns: Vec<(_, ArrayRef)> = vec![
            ("unused", text("")),
            (
                "at",
                Arc::new(TimestampMillisecondArray::from(vec![3_600_000])),
            ),
            ("day", Arc::new(Date32Array::from(vec![19_723]))),
            ("path", text("")),
            ("level", Arc::new(Int32Array::from(vec![5]))),
            ("settings", text(r#"{"size":2}"#)),
        ];
        columns.extend(
            ["Tags", "counts", "shares", "days", "token"]
                .into_iter()
                .zip(converted),
        );
        assert_holds_the_thing(parquet(columns));
    }
}

#[derive(Table, Debug, PartialEq)]
struct Small {
    values: Option<Vec<i8>>,
}

#[test]
fn an_empty_array_is_not_a_missing_one() {
    let expected = [Some(vec![]), None, Some(vec![3])].map(|values| Small { values });
    let stored = lists::<Int64Type>(vec![Some(vec![]), None, Some(vec![Some(3)])]);
    assert_eq!(
        rows::<Small>(parquet(vec![("values", stored)])).unwrap(),
        expected
    );
    assert_eq!(
        rows::<Small>("id,values\n1,[]\n2,\n3,[3]\n").unwrap(),
        expected
    );
    assert_eq!(
        rows::<Small>(r#"{"values": []} {"values": null} {"values": [3]}"#).unwrap(),
        expected
    );
}

#[test]
fn documents_and_bytes_are_elements_too() {
    #[derive(Table, Debug, PartialEq)]
    struct Mixed {
        documents: Vec<serde_json::Value>,
        blobs: Vec<Vec<u8>>,
    }
    let expected = [Mixed {
        documents: vec!["a".into(), serde_json::json!([1])],
        blobs: vec![vec![0, 255]],
    }];
    for documents in [r#"["a", [1]]"#, r#""[\"\\\"a\\\"\", \"[1]\"]""#] {
        assert_eq!(
            rows::<Mixed>(format!(
                r#"{{"documents": {documents}, "blobs": ["00ff"]}}"#
            ))
            .unwrap(),
            expected
        );
    }
}

#[test]
fn a_wrong_shape_or_element_names_its_column() {
    for (json, cause) in [
        ("5", "not a JSON array"),
        (r#"{"a": 1}"#, "not a JSON array"),
        ("[1, [2]]", "element 2: it is nested"),
        ("[1, 128]", "element 2: it is out of range"),
        ("[1.5]", "element 1: it is not a whole number"),
    ] {
        let parts = ["column `values`", cause];
        assert_refused(rows::<Small>(format!(r#"{{"values": {json}}}"#)), &parts);
        assert_refused(
            rows::<Small>(format!("id,values\n1,\"{}\"\n", json.replace('"', "\"\""))),
            &parts,
        );
        assert_refused(rows::<Small>(parquet(vec![("values", text(json))])), &parts);
    }
    let mut many = vec![Some(vec![Some(1)]); 2000];
    many.push(Some(vec![Some(1), Some(128)]));
    for (stored, part) in [
        (
            lists::<Int64Type>(many),
            "row 2001: column `values` cannot take its value: element 2",
        ),
        (
            lists::<Date32Type>(vec![None]),
            "column `values` holds List",
        ),
        (
            Arc::new(Int32Array::from(vec![1])),
            "column `values` holds Int32",
        ),
    ] {
        assert_refused(rows::<Small>(parquet(vec![("values", stored)])), &[part]);
    }
}
