//! Each fault of a JSON file is named, with its place.

use dsl::datafusion::FileOptions;

use super::column::*;

fn read_json<V: Value>(content: impl AsRef<[u8]>) -> Result<Vec<V>, String> {
    read_files(&[content], FileOptions::new())
}

#[test]
fn a_faulty_record_is_named_with_its_cause() {
    let cases = [
        (r#""value": NaN"#, "JSON has no `NaN`"),
        (r#""value": nan"#, "JSON has no `nan`"),
        (r#""value": -Infinity"#, "JSON has no `Infinity`"),
        (r#""value": None"#, "`None` is not JSON"),
        (r#"value: 1"#, "`value` is not JSON"),
        (r#"'value': 1"#, "double quotes"),
        (r#""value": 1 // kilos"#, "comment"),
        (r#""value": 1,5"#, "number cannot hold a comma"),
        (r#""value": 1 "more": 2"#, "expected `,`"),
        (r#""value": "C:\data""#, "a backslash"),
        (r#""value": "open"#, "a raw line break"),
        (r#""value": "\ud83d""#, "half of a letter"),
        (
            r#""value": "heavy""#,
            "cannot take \"heavy\": it is not a number",
        ),
        (r#""value": 1e999"#, "out of range"),
        (r#""value": null"#, "needs an `Option`"),
        (r#""value": [1]"#, "a nested value"),
    ];
    for (entry, cause) in cases {
        let records = format!("{{\"id\": 1, \"value\": 1}},\n{{\n{entry}\n\n, \"id\": 2}}");
        for ending in ["\n", "\r\n", "\r"] {
            let array = format!("[\n{records}\n]").replace('\n', ending);
            assert_refused(read_json::<f64>(array), &["record 2, line 4: ", cause]);
        }
        let one_after_another = records.replacen("},", "}", 1);
        assert_refused(
            read_json::<f64>(one_after_another),
            &["record 2, line 3: ", cause],
        );
    }
}

#[test]
fn a_faulty_file_is_named_with_its_cause() {
    let cases = [
        ("// Prices\n[ROW]", "line 1: JSON does not allow a comment"),
        ("\n/* a\nb */ ROW", "line 2: JSON does not allow a comment"),
        ("# Prices\nROW", "line 1: JSON does not allow a comment"),
        (
            "[\n// Prices\nROW]",
            "line 2: JSON does not allow a comment",
        ),
        (
            "ROW\n// Prices\nROW",
            "line 2: JSON does not allow a comment",
        ),
        (
            "```json\n[ROW]\n```",
            "line 1: it is the fence of a Markdown code block",
        ),
        ("{'id': 1}", "record 1, line 1: JSON needs double quotes"),
        ("[ROW,\n]", "line 2: trailing comma"),
        ("[ROW,\n{\"id\"", "record 2, line 2: the file ends too soon"),
        (
            "[1, 2]",
            "line 1: invalid type: integer `1`, expected an object",
        ),
        (
            "[ROW, {\"id\": 2}]",
            "record 2, line 1: no header matches column `value`",
        ),
        ("{\"rows\": [ROW]}", "the array under `rows`"),
    ];
    for (content, expected) in cases {
        let content = content.replace("ROW", r#"{"id": 1, "value": 1}"#);
        assert_refused(read_json::<f64>(content), &[expected]);
    }
}

#[test]
fn shift_jis_needs_its_encoding_named() {
    // The second byte of 表 is a backslash in ASCII.
    let content = b"[{\"id\": 1, \"value\": \"a\"},\n{\"id\": 2, \"value\": \"\x95\x5C\x8E\xA6\"}]";
    assert_refused(
        read_json::<String>(content),
        &[
            "record 2, line 2: the text is not UTF-8",
            "`FileOptions::encoding`",
        ],
    );
    assert_eq!(
        read_files::<String>(&[content], FileOptions::new().encoding("shift_jis")),
        parsed(&["a", "表示"])
    );
}

#[test]
fn a_long_file_keeps_its_letters_and_its_line_numbers() {
    let text = "表".repeat(50);
    let texts = vec![text.as_str(); 3000];
    for (format, fault) in [(Format::JsonStrings, "NaN"), (COMMAS, "x,y")] {
        let content = format.file(0, &texts);
        assert_eq!(read_json::<String>(&content), parsed(&texts));
        assert_refused(read_json::<String>(content + fault), &["line 3002: "]);
    }
}

#[test]
fn a_title_that_resembles_json_is_still_a_title() {
    for title in ["[2024] Prices", "{draft}", "// Prices", "# Prices"] {
        assert_eq!(
            read_json::<i64>(format!("{title}\nid,value\n1,7\n")),
            Ok(vec![7])
        );
    }
}
