//! Numbers as each country writes them.

use chrono::NaiveDate;
use dsl::datafusion::prelude::SessionContext;
use dsl::datafusion::{DecimalMark, FileOptions};
use dsl::prelude::*;
use rust_decimal::Decimal;

use super::column::*;
use crate::support::block_on;

const OPTION: &str = "`FileOptions::decimal_mark`";

#[test]
fn a_column_settles_its_own_mark() {
    // Most columns start with a value that fits both marks.
    let columns: [(&[&str], &[&str]); 14] = [
        (&["１，２３４", "－２．５"], &["1234", "-2.5"]),
        (&["1250,5", "80,25"], &["1250.5", "80.25"]),
        (&["1,234", "0,125"], &["1.234", "0.125"]),
        (&["1.234", "-80,25"], &["1234", "-80.25"]),
        (&["1.234", "1.234.567"], &["1234", "1234567"]),
        (&["1,234", "\u{2212}1.234,5"], &["1.234", "-1234.5"]),
        (&["1,234", "1 234,567"], &["1.234", "1234.567"]),
        (&["1,234", "1,5E+03"], &["1.234", "1500"]),
        (&["1,234", "2.5"], &["1234", "2.5"]),
        (&["1.234", "1,234,567"], &["1.234", "1234567"]),
        (&["12,345", "1,23,456"], &["12345", "123456"]),
        (&["1,234", "12,34,567.89"], &["1234", "1234567.89"]),
        (&["1'234.5", "1\u{2019}234"], &["1234.5", "1234"]),
        (
            &["1\u{A0}234,5", "1\u{202F}234", "1\u{2009}234", "1'234,5"],
            &["1234.5", "1234", "1234", "1234.5"],
        ),
    ];
    for format in FORMATS {
        for (texts, values) in columns {
            let case = format!("{format:?} {texts:?}");
            assert_eq!(read::<Decimal>(format, texts), parsed(values), "{case}");
            assert_eq!(read::<f64>(format, texts), parsed(values), "{case}");
        }
        assert_eq!(
            read::<i64>(format, &["2.000", "1.234.567", "3,0"]),
            Ok(vec![2000, 1_234_567, 3])
        );
    }
}

#[test]
fn a_decimal_column_has_the_scale_of_its_settled_values() {
    let values = read::<Decimal>(SEMICOLONS, &["999.999", "2,5"]).unwrap();
    assert_eq!(format!("{values:?}"), "[999999.0, 2.5]");
}

#[test]
fn a_column_that_fits_both_marks_or_neither_is_refused() {
    for format in FORMATS {
        for text in ["1,234", "001,234"] {
            assert_refused(
                read::<Decimal>(format, &["7", text, "1 000"]),
                &["line 3", text, OPTION],
            );
        }
        // That one meaning is no integer does not prove the other.
        for text in ["1,234", "1.234"] {
            assert_refused(read::<i64>(format, &[text]), &["line 2", text, OPTION]);
        }
        assert_refused(
            read::<i64>(format, &["1.234", "2.0"]),
            &["line 2", "1.234", "not a whole number"],
        );
        assert_refused(
            read::<f64>(format, &["1.5", "2,5"]),
            &["line 3", "\"2,5\"", "\"1.5\"", "line 2)", OPTION],
        );
    }
    for text in ["1,2,3", "1.23.456", "12 34", "1,234.5,6", "15.03.2024", "-"] {
        assert_refused(
            read::<f64>(TABS, &[text]),
            &["line 2", text, "not a number", OPTION],
        );
    }
}

#[test]
fn a_lone_point_starts_a_fraction_unless_the_file_casts_doubt() {
    for format in [COMMAS, TABS, Format::JsonStrings] {
        assert_eq!(read::<Decimal>(format, &["1.234"]), parsed(&["1.234"]));
        assert_refused(read::<Decimal>(format, &["1.234", "1,234"]), &[OPTION]);
    }
    assert_refused(read::<Decimal>(SEMICOLONS, &["1.234"]), &["1.234", OPTION]);

    #[derive(Table)]
    struct Parcel {
        price: f64,
        weight: f64,
        sent: NaiveDate,
    }
    let weight = |price: &str, sent: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            format!("price\tweight\tsent\n{price}\t1.234\t{sent}"),
        )
        .unwrap();
        let context = SessionContext::new();
        block_on(context.register_file::<Parcel>(&file)).map_err(|error| error.to_string())?;
        Ok(block_on(context.fetch_one(&Parcel::query().select(|p| p.weight))).unwrap())
    };
    assert_eq!(weight("2.5", "3/15/2024"), Ok(1.234));
    assert_refused(weight("2,5", "2024-03-15"), &["`weight`", OPTION]);
    assert_refused(weight("2", "15.03.2024"), &["`weight`", OPTION]);
}

#[test]
fn the_option_wins() {
    for format in FORMATS {
        let read = |texts: &[&str], mark| {
            let options = FileOptions::new().decimal_mark(mark);
            read_files::<Decimal>(&[format.file(0, texts)], options)
        };
        let texts = ["1.234", "5,678"];
        assert_eq!(read(&texts, DecimalMark::Comma), parsed(&["1234", "5.678"]));
        assert_eq!(read(&texts, DecimalMark::Point), parsed(&["1.234", "5678"]));
        assert_refused(
            read(&["80,25"], DecimalMark::Point),
            &["line 2", "80,25", "does not follow", OPTION],
        );
    }
}

#[test]
fn a_column_spans_the_files_that_are_laid_out_alike() {
    let read = |files: [String; 2]| read_files::<Decimal>(&files, FileOptions::new());
    for format in FORMATS {
        assert_eq!(
            read([format.file(0, &["1.234"]), format.file(1, &["2,5"])]),
            parsed(&["1234", "2.5"])
        );
        assert_refused(
            read([format.file(0, &["1.5"]), format.file(1, &["2,5"])]),
            &["file1: ", "2,5", "file0) has a point", OPTION],
        );
    }
    let german = || SEMICOLONS.file(1, &["2,5"]);
    assert_eq!(
        read([COMMAS.file(0, &["1.25"]), german()]),
        parsed(&["1.25", "2.5"])
    );
    assert_refused(
        read([COMMAS.file(0, &["1.234"]), german()]),
        &["file0: line 2", "1.234", OPTION],
    );
}

#[test]
fn a_bare_json_number_always_has_a_point() {
    let json =
        r#"[{"id": 1, "value": 2.000}, {"id": 2, "value": "3.000"}, {"id": 3, "value": "4,0"}]"#;
    for options in [
        FileOptions::new(),
        FileOptions::new().decimal_mark(DecimalMark::Comma),
    ] {
        assert_eq!(read_files::<i64>(&[json], options), Ok(vec![2, 3000, 4]));
    }
}

#[test]
fn a_tidy_file_with_a_lone_point_is_scanned_in_place() {
    let scratch = tempfile::tempdir().unwrap();
    // A copy could not be written to a folder that does not exist.
    let options = FileOptions::new().scratch_folder(scratch.path().join("absent"));
    for (format, texts) in [(COMMAS, ["1.234", "5.678"]), (SEMICOLONS, ["1.234", "2.5"])] {
        assert_eq!(
            read_files::<Decimal>(&[format.file(0, &texts)], options.clone()),
            parsed(&texts)
        );
    }
}
