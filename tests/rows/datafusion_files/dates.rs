//! Dates as each country writes them.

use chrono::{NaiveDate, NaiveDateTime};
use dsl::datafusion::{DateOrder, FileOptions};

use super::column::*;

const OPTION: &str = "`FileOptions::date_order`";

#[test]
fn a_column_settles_its_own_order() {
    // Only the second value of each pair tells how to read the first.
    let columns = [
        ["01/02/2024", "15/03/2024"],
        ["01.02.2024", "15.03.2024"],
        ["1-2-2024", "15-3-2024"],
        ["01 02 2024", "15 03 2024"],
        ["1. 2. 2024.", "15. 3. 2024"],
        ["2/1/2024", "3/15/2024"],
        ["02.01.2024", "03.15.2024"],
        ["02-01-2024", "03-15-2024"],
        ["2 1 2024", "3 15 2024"],
        ["2/1/2024 12:00:00 AM", "3/15/2024 0:00"],
    ];
    for format in FORMATS {
        for texts in columns {
            assert_eq!(
                read::<NaiveDate>(format, &texts),
                parsed(&["2024-02-01", "2024-03-15"]),
                "{format:?} {texts:?}"
            );
        }
    }
}

#[test]
fn a_date_with_one_meaning_needs_no_order() {
    let texts = [
        "2024/03/03",
        "2024. 03. 03.",
        "2024 03 03",
        "2024年3月3日",
        "２０２４／３／３",
        "2024년 3월 3일",
        "3. March 2024",
        "03/Mar/2024",
        "3 Mar, 2024",
        "Mar-03-2024",
        "Sunday, March 3, 2024",
        "Sun, 3 Mar 2024",
        "03/03/2024",
    ];
    assert_eq!(
        read::<NaiveDate>(COMMAS, &texts),
        parsed(&texts.map(|_| "2024-03-03"))
    );
}

#[test]
fn a_time_may_stand_beside_the_date() {
    let cases = [
        ("15/03/2024 14:30", "14:30:00"),
        ("15/03/2024, 14:30:15", "14:30:15"),
        ("15.03.2024 14:30:15,25", "14:30:15.25"),
        ("15.3.2024 14.30.15", "14:30:15"),
        ("15/03/2024 14h30", "14:30:00"),
        ("15-03-2024T14:30:00Z", "14:30:00"),
        ("15 03 2024 14:30 UTC", "14:30:00"),
        ("15.03.2024 14:30 +01:00", "13:30:00"),
        ("3/15/2024 2:30:00 PM -05:00", "19:30:00"),
        ("3/15/2024, 2:30\u{202F}PM", "14:30:00"),
        ("3/15/2024 12:30am", "00:30:00"),
        ("15/03/2024 2:30 p. m.", "14:30:00"),
        ("2024-03-15 2:30 p.m.", "14:30:00"),
    ];
    for (text, time) in cases {
        assert_eq!(
            read::<NaiveDateTime>(TABS, &[text]),
            parsed(&[&format!("2024-03-15T{time}")]),
            "{text}"
        );
    }
    assert_refused(
        read::<NaiveDate>(TABS, &["15/03/2024 14:30"]),
        &["line 2", "it has a time of day"],
    );
}

#[test]
fn a_column_that_fits_both_orders_or_neither_is_refused() {
    for format in FORMATS {
        assert_refused(
            read::<NaiveDate>(format, &["2024-03-15", "01/02/2024", "03/04/2024"]),
            &["line 3", "\"01/02/2024\"", "either order", OPTION],
        );
        assert_refused(
            read::<NaiveDate>(format, &["15/03/2024", "01/02/2024", "3/16/2024"]),
            &[
                "line 4: column `value` cannot take \"3/16/2024\": it has the month first",
                "\"15/03/2024\"",
                "line 2) has the day first",
                OPTION,
            ],
        );
    }
    for text in [
        "31/02/2024",
        "15/03/24",
        "15/03/2024 14.5",
        "15/03/2024 09:00-10:00",
        "15/03/2024 14:30 CET",
    ] {
        assert_refused(
            read::<NaiveDateTime>(COMMAS, &[text]),
            &["line 2", text, "not a date", OPTION],
        );
    }
}

#[test]
fn a_number_is_no_date() {
    for text in ["45366", "1512024"] {
        assert_refused(
            read::<NaiveDate>(COMMAS, &[text]),
            &["line 2", text, "it is a number"],
        );
    }
    assert_refused(
        read_files::<NaiveDate>(&[r#"{"id": 1, "value": 45366}"#], FileOptions::new()),
        &["record 1", "45366", "a date is written as text"],
    );
}

#[test]
fn the_option_wins() {
    for format in FORMATS {
        let read = |text, order| {
            let options = FileOptions::new().date_order(order);
            read_files::<NaiveDate>(&[format.file(0, &[text])], options)
        };
        assert_eq!(
            read("01/02/2024", DateOrder::DayFirst),
            parsed(&["2024-02-01"])
        );
        assert_eq!(
            read("01/02/2024", DateOrder::MonthFirst),
            parsed(&["2024-01-02"])
        );
        assert_refused(
            read("15/03/2024", DateOrder::MonthFirst),
            &["line 2", "15/03/2024", "does not follow", OPTION],
        );
    }
}

#[test]
fn a_column_spans_the_files_that_are_laid_out_alike() {
    let read = |files: [String; 2]| read_files::<NaiveDate>(&files, FileOptions::new());
    for format in FORMATS {
        assert_eq!(
            read([
                format.file(0, &["2/1/2024"]),
                format.file(1, &["3/15/2024"])
            ]),
            parsed(&["2024-02-01", "2024-03-15"])
        );
        assert_refused(
            read([
                format.file(0, &["15/03/2024"]),
                format.file(1, &["3/16/2024"]),
            ]),
            &["file1: ", "3/16/2024", "file0) has the day first", OPTION],
        );
    }
    let german = || SEMICOLONS.file(1, &["15.03.2024"]);
    assert_eq!(
        read([COMMAS.file(0, &["3/16/2024"]), german()]),
        parsed(&["2024-03-16", "2024-03-15"])
    );
    assert_refused(
        read([COMMAS.file(0, &["2/1/2024"]), german()]),
        &["file0: line 2", "2/1/2024", OPTION],
    );
}
