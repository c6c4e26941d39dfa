//! The further functions of text and dates, with their arguments bound, and again read from a table.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};

use super::*;

on_all_engines!(
    parts_of_text,
    regular_expressions,
    parts_of_dates,
    plus_appends_text
);

#[derive(Table, Clone)]
struct Case {
    #[dsl(primary_key)]
    id: i64,
    text: Option<String>,
    other: Option<String>,
    number: Option<i64>,
}

type Parts = (
    Option<String>,
    Option<String>,
    Option<String>,
    Option<String>,
    Option<i32>,
    Option<String>,
    Option<String>,
);

fn expected(case: &Case) -> Parts {
    let (text, other, number) = (case.text.as_deref(), case.other.as_deref(), case.number);
    let sized = text.zip(number.map(|number| number.max(0) as usize));
    let left = |(text, len): (&str, usize)| text.chars().take(len).collect::<String>();
    let missing = |(text, len): (&str, usize), fill: &str| {
        fill.chars()
            .cycle()
            .take(len.saturating_sub(text.chars().count()))
            .collect::<String>()
    };
    let part = |((text, number), separator): ((&str, usize), &str)| match (number, separator) {
        (1, "") => text.to_owned(),
        (0, _) | (_, "") => String::new(),
        _ => text
            .split(separator)
            .nth(number - 1)
            .unwrap_or_default()
            .to_owned(),
    };
    (
        sized.map(left),
        sized.map(|(text, len)| {
            text.chars()
                .skip(text.chars().count().saturating_sub(len))
                .collect()
        }),
        sized
            .zip(other)
            .map(|(sized, fill)| missing(sized, fill) + &left(sized)),
        sized
            .zip(other)
            .map(|(sized, fill)| left(sized) + &missing(sized, fill)),
        text.zip(other).map(|(text, part)| {
            text.find(part)
                .map_or(0, |at| text[..at].chars().count() as i32 + 1)
        }),
        sized.zip(other).map(part),
        sized.map(|(text, len)| text.chars().skip(1).take(len).collect()),
    )
}

fn parts_of_text(db: &mut Db) {
    let mut cases = Vec::new();
    for text in [None, Some(""), Some("é,aaa,,A "), Some("😀")] {
        for other in [None, Some(""), Some(","), Some("aa"), Some("A"), Some(" ")] {
            for number in [None, Some(-1), Some(0), Some(1), Some(2), Some(4), Some(12)] {
                cases.push(Case {
                    id: cases.len() as i64,
                    text: text.map(str::to_owned),
                    other: other.map(str::to_owned),
                    number,
                });
            }
        }
    }
    db.load(cases.clone());
    macro_rules! parts {
        ($text:expr, $other:expr, $number:expr) => {
            (
                $text.left($number),
                $text.right($number),
                $text.lpad($number, $other),
                $text.rpad($number, $other),
                $text.position($other),
                $text.split_part($other, $number),
                $text.substring(2, $number),
            )
        };
    }
    let stored = db.rows(
        Case::query()
            .order_by(|c| c.id)
            .select(|c| parts!(c.text, c.other, c.number)),
    );
    for (case, found) in cases.iter().zip(stored) {
        let shown = (&case.text, &case.other, case.number);
        assert_eq!(found, expected(case), "{shown:?}");
        if let (Some(other), Some(number)) = (&case.other, case.number)
            && case.text.as_ref().is_none_or(|text| text.contains(','))
        {
            assert_eq!(
                db.rows(
                    Case::query()
                        .by_key(case.id)
                        .select(|c| parts!(c.text, other, number))
                ),
                [expected(case)],
                "{shown:?}"
            );
        }
    }
    assert_eq!(
        db.value((
            lit("ab").left(i64::MAX),
            lit("ab").right(i64::MIN),
            lit("a,b").split_part(",", i64::MAX)
        )),
        ("ab".into(), String::new(), String::new())
    );
}

fn regular_expressions(db: &mut Db) {
    let texts = [
        Some("Ann"),
        Some("ann"),
        Some("A\nn"),
        Some("Aén"),
        Some(""),
        None,
    ];
    db.load((0..).zip(texts).map(|(id, found)| Case {
        id,
        text: found.map(str::to_owned),
        other: text("^[a-z]*$"),
        number: None,
    }));
    let found = db.rows(
        Case::query()
            .order_by(|c| c.id)
            .select(|c| (c.text.matches("^A.n$"), c.text.matches(c.other))),
    );
    let expected = [
        (true, false),
        (false, true),
        (true, false),
        (true, false),
        (false, true),
    ]
    .map(|(a, b)| (Some(a), Some(b)));
    assert_eq!(found, [&expected[..], &[(None, None)]].concat());
    let error = db.error(
        Case::query()
            .filter(|c| c.text.matches("(secret"))
            .select(|c| c.id),
    );
    assert!(
        db.dialect() == Dialect::DataFusion || !error.contains("secret"),
        "{error}"
    );
    // MariaDB gives up on this one, and would answer with false.
    let hard = select(lit("a".repeat(40) + "!b").matches("^(a+)+(!c|$)|b$"));
    match db.fetch_one(&hard) {
        Err(error) if db.speaks_mysql() => {
            assert!(error.to_string().contains("regular expression"), "{error}")
        }
        found => assert!(found.unwrap()),
    }
}

fn parts_of_dates(db: &mut Db) {
    #[derive(Table)]
    struct Moment {
        #[dsl(primary_key)]
        id: i64,
        day: Option<NaiveDate>,
        at: Option<NaiveDateTime>,
        instant: Option<DateTime<Utc>>,
        clock: Option<NaiveTime>,
    }
    let start = "2023-12-24T23:59:59.999999"
        .parse::<NaiveDateTime>()
        .unwrap();
    let times: Vec<_> = (0..40)
        .map(|step| Some(start + TimeDelta::days(step * step - 3) + TimeDelta::seconds(step)))
        .chain([None])
        .collect();
    db.load((0..).zip(&times).map(|(id, at)| Moment {
        id,
        day: at.map(|at| at.date()),
        at: *at,
        instant: at.map(|at| at.and_utc()),
        clock: at.map(|at| at.time()),
    }));
    let expected: Vec<_> = times
        .iter()
        .map(|at| {
            let day = at.map(|at| at.date());
            let weekday = day.map(|day| day.weekday().number_from_monday() as i32);
            (
                weekday,
                day.map(|day| day.month0() as i32 / 3 + 1),
                day.map(|day| day.week(chrono::Weekday::Mon).first_day()),
                day.and_then(|day| day.with_ordinal(1)),
            )
        })
        .collect();
    let rows = || Moment::query().order_by(|m| m.id);
    macro_rules! check {
        ($($field:ident),+) => {$(
            assert_eq!(db.rows(rows().select(|m| (m.$field.weekday(), m.$field.quarter(), m.$field.start_of_week(), m.$field.start_of_year()))), expected);
        )+};
    }
    check!(day, at, instant);
    let seconds: Vec<_> = (0..40)
        .map(|step| Some((59 + step) % 60))
        .chain([None])
        .map(|second| (second, second, second))
        .collect();
    assert_eq!(
        db.rows(rows().select(|m| (m.at.second(), m.instant.second(), m.clock.second()))),
        seconds
    );
    assert_eq!(
        db.value((
            lit(start).weekday() * 2,
            lit(start.date()).start_of_week().day()
        )),
        (14, 18)
    );
}

fn plus_appends_text(db: &mut Db) {
    scores(db);
    let labels = Score::query()
        .filter(|s| s.id.is_in([1, 6]))
        .select(|s| s.team + " " + s.round.cast::<String>());
    assert_eq!(agreed(db, labels), [None, text("a 1")]);
    let error = db.error(Score::query().select(|s| s.points.cast::<NaiveDate>()));
    assert!(error.contains("from `i32` to `NaiveDate`"), "{error}");
}

/// A `regexp` of the user's own stays in force.
#[test]
fn sqlite_keeps_a_users_function() {
    use dsl::rusqlite::{Connection, functions::FunctionFlags};
    let conn = Connection::open_in_memory().unwrap();
    conn.create_scalar_function("regexp", 2, FunctionFlags::SQLITE_UTF8, |_| Ok(true))
        .unwrap();
    assert_eq!(
        conn.fetch_one(&select((
            lit("a").matches("b"),
            lit("a,b").split_part(",", 2)
        )))
        .unwrap(),
        (true, "b".into())
    );
}
