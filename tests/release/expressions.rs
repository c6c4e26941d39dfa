//! Each operator and function, with the type of its result.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::prelude::*;
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::engines::Db;
use crate::library::{Author, authors_where, load};

on_each_database!(
    comparisons,
    logic,
    numbers,
    text,
    dates,
    nulls_and_cases,
    casts,
    raw_sql
);

fn comparisons(db: &mut Db) {
    load(db);
    assert_eq!(authors_where(db, |a| a.mentor.eq(1)), [2]);
    assert_eq!(authors_where(db, |a| a.mentor.ne(1)), [3]);
    assert_eq!(authors_where(db, |a| a.mentor.lt(2)), [2]);
    assert_eq!(authors_where(db, |a| a.mentor.le(2)), [2, 3]);
    assert_eq!(authors_where(db, |a| a.mentor.gt(1)), [3]);
    assert_eq!(authors_where(db, |a| a.id.ge(a.mentor)), [2, 3]);
    assert_eq!(authors_where(db, |a| a.mentor.between(2, a.id)), [3]);
    assert_eq!(authors_where(db, |a| a.mentor.is_in([2, 7])), [3]);
    assert_eq!(authors_where(db, |a| a.mentor.is_in(0..2)), [2]);
    assert_eq!(authors_where(db, |a| a.mentor.is_in([a.id - 1])), [2, 3]);
    assert_eq!(authors_where(db, |a| a.mentor.not_in(vec![2, 7])), [2]);
    assert!(authors_where(db, |a| a.mentor.is_in(Vec::<i64>::new())).is_empty());

    let never_null: SelectBuilder<(bool, bool, bool, bool)> =
        Author::query().filter(|a| a.id.eq(1)).select(|a| {
            (
                a.mentor.is_null(),
                a.mentor.is_not_null(),
                a.mentor.is_distinct_from(Some(1)),
                a.mentor.is_not_distinct_from(None),
            )
        });
    assert_eq!(db.one(never_null), (true, false, true, true));
}

fn logic(db: &mut Db) {
    let unknown = null::<bool>;
    let known: (bool, bool, bool) =
        db.value((lit(true).and(false), lit(false).or(true), !lit(true)));
    assert_eq!(known, (false, true, false));
    assert_eq!(
        db.value((unknown().and(false), unknown().or(false), !unknown())),
        (Some(false), None, None)
    );
    let none: [bool; 0] = [];
    assert_eq!(
        db.value((all([true, false]), any([true, false]), all(none), any(none))),
        (false, true, true, false)
    );

    load(db);
    assert_eq!(
        authors_where(db, |a| any([a.age.gt(40).nullable(), a.mentor.eq(2)])),
        [1, 3]
    );
    let young = Author::query().select(|a| (a.id, a.age.lt(40)));
    assert_eq!(
        db.sorted(
            young
                .clone()
                .filter(|(_, young)| young)
                .select(|(id, _)| id)
        ),
        [2, 3]
    );
    assert_eq!(
        db.sorted(young.filter(|(_, young)| !young).select(|(id, _)| id)),
        [1]
    );
    assert_eq!(db.one(Author::query().filter(|_| false).count()), 0);
}

fn numbers(db: &mut Db) {
    let seven = || lit(7_i64);
    assert_eq!(
        db.value((
            seven() + 2,
            seven() - 2,
            seven() * 2,
            seven() / 2,
            seven() % 2,
            -seven()
        )),
        (9, 5, 14, 3, 1, -7)
    );
    assert_eq!(
        db.value((
            2 + seven(),
            2 - seven(),
            2 * seven(),
            15 / seven(),
            15 % seven()
        )),
        (9, -5, 14, 2, 1)
    );
    assert_eq!(
        db.value((
            1 + lit(1_i8),
            1 + lit(1_i16),
            1 + lit(1_i32),
            1.0 + lit(0.5_f32)
        )),
        (2_i8, 2_i16, 2_i32, 1.5_f32)
    );
    assert_eq!(
        db.value((
            1 + lit(1_u8),
            1 + lit(1_u16),
            1 + lit(1_u32),
            1 + lit(1_u64)
        )),
        (2_u8, 2_u16, 2_u32, 2_u64)
    );
    assert_eq!(db.value(seven() + null::<i64>()), None);

    let x = || lit(-2.625_f64);
    assert_eq!(
        db.value((
            x().abs(),
            x().round(),
            x().floor(),
            x().ceil(),
            x().round_to(1),
            1.0 - x()
        )),
        (2.625, -3.0, -3.0, -2.0, -2.6, 3.625)
    );
    let price = Decimal::new(1250, 2);
    assert_eq!(db.value(Decimal::TWO * lit(price) - price), price);
    let totals: (Option<Decimal>, Option<Decimal>, Option<f64>) =
        db.one(select((lit(price), lit(0.5_f32))).select(|(d, f)| (d.sum(), d.avg(), f.sum())));
    assert_eq!(totals, (Some(price), Some(price), Some(0.5)));
}

fn text(db: &mut Db) {
    // On MariaDB case follows the collation, which `create_table` sets for a column.
    load(db);
    assert_eq!(authors_where(db, |a| a.name.like("%b").nullable()), [2]);
    assert!(authors_where(db, |a| a.name.like("b%").nullable()).is_empty());
    assert_eq!(authors_where(db, |a| a.name.ilike("b%").nullable()), [2]);

    let s = || lit("Tea 50%");
    assert_eq!(
        db.value((
            s().like("T_a%"),
            s().like("a%"),
            s().ilike("t%"),
            s().like("%\\%")
        )),
        (true, false, true, true)
    );
    assert_eq!(
        db.value((
            s().contains("0%"),
            s().contains("T%"),
            s().starts_with("Te"),
            s().ends_with("Te")
        )),
        (true, false, true, false)
    );
    for (expression, expected) in [
        (s().concat("!"), "Tea 50%!"),
        (s().lower(), "tea 50%"),
        (s().upper(), "TEA 50%"),
        (lit("  a b ").trim(), "a b"),
        (s().replace("50", "5"), "Tea 5%"),
        (s().substring(2, 2), "ea"),
        (s().substring::<i64, _, _>(lit(5_i64), 9), "50%"),
    ] {
        assert_eq!(db.one(expression), expected);
    }
    assert_eq!(
        db.value((lit("né").length(), s().concat(null::<String>()))),
        (2_i32, None)
    );
}

fn dates(db: &mut Db) {
    let day = |text: &str| text.parse::<NaiveDate>().unwrap();
    let moment = |text: &str| text.parse::<NaiveDateTime>().unwrap();
    let start = moment("2024-01-31T22:45:10");
    let at = || lit(start);
    let parts: (i32, i32, i32, i32, i32) = db.value((
        at().year(),
        at().month(),
        at().day(),
        at().hour(),
        at().minute(),
    ));
    assert_eq!(parts, (2024, 1, 31, 22, 45));
    assert_eq!(
        db.value((at().date(), at().start_of_month())),
        (day("2024-01-31"), day("2024-01-01"))
    );
    assert_eq!(
        db.value((at().add_seconds(50), at().add_days(-1), at().add_months(1))),
        (
            moment("2024-01-31T22:46:00"),
            moment("2024-01-30T22:45:10"),
            moment("2024-02-29T22:45:10")
        )
    );
    let earlier = moment("2024-01-30T23:45:10");
    assert_eq!(
        db.value((at().days_since(earlier), at().seconds_since(earlier))),
        (1_i64, 23 * 3600_i64)
    );

    let others: (i32, DateTime<Utc>, NaiveDate, i32) = db.value((
        lit(start.and_utc()).hour(),
        lit(earlier.and_utc()).add_seconds::<i64, _>(23 * 3600),
        lit(day("2024-02-28")).add_days(2),
        lit::<NaiveTime>(start.time()).minute(),
    ));
    assert_eq!(others, (22, start.and_utc(), day("2024-03-01"), 45));
}

fn nulls_and_cases(db: &mut Db) {
    load(db);
    let in_order = || Author::query().order_by(|a| a.id);
    let nulls: SelectBuilder<(i64, Option<i32>, Option<i32>, i64)> = in_order().select(|a| {
        (
            a.mentor.coalesce(0),
            a.age.null_if(30),
            a.age.nullable(),
            a.id.nullable().assume_not_null(),
        )
    });
    assert_eq!(
        db.rows(nulls),
        [
            (0, Some(50), Some(50), 1),
            (1, None, Some(30), 2),
            (2, None, Some(30), 3)
        ]
    );

    let labels: SelectBuilder<String> = in_order().select(|a| {
        when(a.age.gt(40), "old")
            .when(a.mentor.eq(1), a.name)
            .otherwise("new")
    });
    assert_eq!(db.rows(labels), ["old", "Bob", "new"]);
    let partial = in_order().select(|a| when(a.age.gt(40), a.id).otherwise(null::<i64>()));
    assert_eq!(db.rows(partial), [Some(1), None, None]);
    let young = Author::query().select(|a| when(a.age.lt(40), 1).otherwise(0).sum());
    assert_eq!(db.one(young), Some(2_i64));
}

fn casts(db: &mut Db) {
    assert_eq!(
        db.value((
            lit(2.75).cast::<i32>(),
            lit(2).cast::<f64>(),
            lit(2).cast::<Decimal>(),
            lit(2).cast::<bool>(),
            lit(true).cast::<i64>()
        )),
        (2, 2.0, Decimal::TWO, true, 1)
    );
    assert_eq!(
        db.value((lit("12").cast::<i64>(), lit(12).cast::<String>())),
        (12, "12".into())
    );
    let day = NaiveDate::from_ymd_opt(2024, 2, 29).unwrap();
    assert_eq!(
        db.value((
            lit("2024-02-29").cast::<NaiveDate>(),
            lit(day).cast::<NaiveDateTime>(),
            lit(Uuid::max().to_string()).cast::<Uuid>()
        )),
        (day, day.into(), Uuid::max())
    );
}

fn raw_sql(db: &mut Db) {
    load(db);
    let from = String::from("n");
    let ann = Author::query()
        .filter(|a| raw::<bool>("{} = {} + {}", (a.age, lit(49), a.id)))
        .select(|a| {
            (
                raw::<String>("REPLACE({}, {}, {})", (a.name.lower(), &from, "m")),
                raw::<String>("'{{}}'", ()),
                raw::<Option<i64>>("NULLIF({}, {})", (a.id, 1_i64)),
            )
        });
    assert_eq!(db.one(ann), ("amm".into(), "{}".into(), None));
}
