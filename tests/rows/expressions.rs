//! Logic, numbers, casts and `raw`.

use dsl::prelude::*;
use rust_decimal::Decimal;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(
    grouping_is_as_written,
    empty_lists,
    integers,
    floats_and_decimals,
    casts,
    lone_values_have_types,
    values_reach_their_placeholders,
    raw_sql,
    a_stray_column_is_named,
    raw_negation_is_bracketed,
    a_list_test_is_one_operand,
    bound_bytes_stay_bytes,
    floats_keep_their_digits
);
on_databases!(bound_json_keeps_its_case);

fn grouping_is_as_written(db: &mut Db) {
    let (yes, no) = (|| lit(true), || lit(false));
    assert_eq!(
        db.value((
            yes().or(no()).or(no()).and(no()),
            yes().or(no().and(no())),
            !(yes().and(no())),
            (!yes()).and(no())
        )),
        (false, true, true, false)
    );
    assert_eq!(
        db.value((
            lit(1).gt(0).eq(true),
            no().eq(lit(1).lt(0)),
            (!no()).eq(no()),
            lit(2).is_null().is_null()
        )),
        (true, true, false, false)
    );
    assert_eq!(
        db.value((
            lit(10) - (lit(5) - 2),
            -(-lit(3)),
            lit(12) / (lit(2) * 3),
            (lit(1) + 2) * 3,
            lit(2) - -lit(1)
        )),
        (7, 3, 2, 9, 3)
    );
    assert_eq!(
        db.value((
            null::<bool>().and(false),
            null::<bool>().or(true),
            !null::<bool>()
        )),
        (Some(false), Some(true), None)
    );
}

fn empty_lists(db: &mut Db) {
    family(db);
    let (none, no_conditions) = (Vec::<i64>::new, Vec::<Predicate>::new);
    let mut count_where = |condition: &dyn Fn(ParentColumns) -> Predicate| {
        db.rows(Parent::query().filter(condition)).len()
    };
    assert_eq!(count_where(&|p| p.x.is_in(none())), 0);
    assert_eq!(count_where(&|p| p.x.not_in(none())), 4);
    assert_eq!(count_where(&|p| p.x.not_in([20])), 2);
    assert_eq!(count_where(&|p| lit(10).is_in([p.x, p.x])), 2);
    assert_eq!(count_where(&|_| all(no_conditions())), 4);
    assert_eq!(count_where(&|_| !all(no_conditions())), 0);
    assert_eq!(count_where(&|_| any(no_conditions())), 0);
    assert_eq!(
        db.rows(Parent::query().select(|_| count().is_in(none()))),
        [false]
    );
}

fn integers(db: &mut Db) {
    family(db);
    assert_eq!(
        db.value((
            lit(7) / 2,
            lit(-7) / 2,
            lit(-7) % 2,
            7 % lit(-2),
            lit(-3).abs()
        )),
        (3, -3, -1, 1, 3)
    );
    assert_eq!(
        db.value((
            lit(i64::MAX).round(),
            lit(i64::MAX).floor(),
            lit(i64::MAX) / 1
        )),
        (i64::MAX, i64::MAX, i64::MAX)
    );
    let two = parent_ids().filter(|id| id.le(2));
    assert_eq!(
        db.rows(two.select(|id| (id.avg(), id.sum(), id.sum() / 2))),
        [(Some(1.5), Some(3), Some(1))]
    );
    let third = db.rows(
        Child::query()
            .filter(|c| c.id.le(3))
            .select(|c| c.parent.avg()),
    )[0]
    .unwrap();
    assert!((third - 4.0 / 3.0).abs() < 1e-12);
}

fn floats_and_decimals(db: &mut Db) {
    assert_eq!(
        db.value((
            lit(7.0) / 2.0,
            1.0 - lit(0.25),
            lit(5.5) % 2.0,
            lit(-5.5) % 2.0,
            lit(1.26).round_to(1)
        )),
        (3.5, 0.75, 1.5, -1.5, 1.3)
    );
    assert_eq!(
        db.value((
            lit(2.7).floor(),
            lit(-2.2).floor(),
            lit(2.2).ceil(),
            lit(-2.7).ceil(),
            lit(2.0).floor(),
            lit(2.6).round()
        )),
        (2.0, -3.0, 3.0, -2.0, 2.0, 3.0)
    );
    let number = |text: &str| text.parse::<Decimal>().unwrap();
    let results = (
        lit(number("7")) / number("2"),
        lit(number("0.1")) + number("0.2"),
        lit(number("5.5")) % number("2"),
        lit(number("-2.5")).floor(),
    );
    assert_eq!(
        db.value(results),
        (number("3.5"), number("0.3"), number("1.5"), number("-3"))
    );
    assert_eq!(
        db.value(lit(number("1")) / number("3")).round_dp(10),
        number("0.3333333333")
    );
}

fn casts(db: &mut Db) {
    #[derive(SqlType, Debug, PartialEq)]
    struct Cents(i64);
    assert_eq!(
        db.value((
            lit(2.7).cast::<i32>(),
            lit(-2.7).cast::<i64>(),
            lit(Decimal::new(25, 1)).cast::<i32>(),
            lit(7).cast::<f64>() / 2.0
        )),
        (2, -2, 2, 3.5)
    );
    assert_eq!(
        db.value((
            lit(true).cast::<i64>(),
            lit(2).cast::<bool>(),
            lit(0).cast::<bool>(),
            lit("12").cast::<i32>()
        )),
        (1, true, false, 12)
    );
    let texts = db.value((
        lit(12).cast::<String>(),
        lit(true).cast::<String>(),
        lit(1.0).cast::<String>(),
        lit(1.5).cast::<String>(),
    ));
    assert_eq!(
        texts,
        ("12".into(), "true".into(), "1".into(), "1.5".into())
    );
    assert_eq!(
        db.value((
            lit(5).cast::<Cents>() + Cents(1),
            lit(Cents(2)).cast::<i64>()
        )),
        (Cents(6), 2)
    );
    assert!(db.error(select(lit(true).cast::<f64>())).contains("`cast`"));
    assert!(
        db.error(select(lit(300).cast::<u8>()))
            .contains("out of range")
    );
}

fn lone_values_have_types(db: &mut Db) {
    assert_eq!(
        db.value((
            lit(1),
            lit("a"),
            lit(None::<i64>),
            null::<String>(),
            lit(Some(1.5))
        )),
        (1, "a".to_owned(), None, None, Some(1.5))
    );
    assert_eq!(
        db.value((
            lit("a").is_null(),
            lit(None::<String>).is_null(),
            lit(1).is_distinct_from(None),
            lit(2).null_if(2)
        )),
        (false, true, true, None)
    );
    assert_eq!(
        db.value(
            when(lit(1).gt(2), "a")
                .when(null::<bool>(), "b")
                .otherwise("c")
        ),
        "c"
    );
}

fn values_reach_their_placeholders(db: &mut Db) {
    family(db);
    let query = Parent::query()
        .filter(|p| p.id.ne(4))
        .join(Child::query().filter(|c| c.v.ge(15)), |(p, c)| {
            c.parent.eq(p.id).and(c.id.ne(99))
        })
        .select(|(p, c)| (p.id * 100, c.v + 7))
        .filter(|(id, v)| id.gt(50).and(v.lt(25)))
        .order_by(|(id, _)| id);
    assert_eq!(db.rows(query), [(100, Some(22))]);
}

fn raw_sql(db: &mut Db) {
    family(db);
    let doubled = parent_ids().select(|id| raw::<i64>("{} + {}", (id - 1, 10_i64)) * 2);
    assert_eq!(db.sorted(doubled), [20, 22, 24, 26]);
    assert_eq!(
        db.rows(parent_ids().select(|id| raw_aggregate::<i64>("MAX({}) - MIN({})", (id, id)) * 2)),
        [6]
    );
    // These begin or end like one call, and still need brackets.
    assert_eq!(
        db.fetch_one(&(raw::<i64>("abs({}) + abs({})", (-1_i64, 2_i64)) * 2))
            .unwrap(),
        6
    );
    assert_eq!(
        db.fetch_one(&(raw::<i64>("1 + abs({})", (-2_i64,)) * 2))
            .unwrap(),
        6
    );
    assert_eq!(db.fetch_one(&raw::<String>("'{{}}'", ())).unwrap(), "{}");
    assert!(
        db.error(
            Parent::query()
                .select(|p| children_of(p)
                    .select(|c| raw_aggregate::<i64>("COUNT({})", (c.v,)))
                    .scalar())
                .decorrelate()
        )
        .contains("`raw_aggregate`")
    );
}

fn a_stray_column_is_named(db: &mut Db) {
    family(db);
    let mut stray = None;
    let _ = Parent::query().filter(|p| {
        stray = Some(p.x);
        true
    });
    let stray = stray.unwrap();
    assert!(
        db.error(Parent::query().filter(|_| stray.gt(1)))
            .contains("column `x`")
    );
    assert!(
        db.error(
            Parent::query()
                .filter(|_| Child::query().filter(|c| c.v.eq(stray)).exists())
                .decorrelate()
        )
        .contains("column `x`")
    );
}

fn raw_negation_is_bracketed(db: &mut Db) {
    assert!(
        !db.fetch_one(&raw::<bool>("not({})", (true,)).is_null())
            .unwrap()
    );
}

fn a_list_test_is_one_operand(db: &mut Db) {
    family(db);
    // Without brackets, `x = id IN (..)` would test the comparison's result.
    let query = Parent::query()
        .order_by(|p| p.id)
        .select(|p| lit(false).eq(p.id.is_in([1, 2])));
    assert_eq!(db.rows(query), [false, false, true, true]);
}

fn bound_bytes_stay_bytes(db: &mut Db) {
    let values = [vec![b'A'], vec![b'a'], vec![0xFE], vec![0xFF, 1]];
    let each = values.clone().map(|bytes| select(lit(bytes)));
    assert_eq!(
        db.sorted(each.into_iter().reduce(SelectBuilder::union).unwrap()),
        values
    );
    family(db);
    let sizes =
        Parent::query().select(|p| (when(p.id.eq(1), &values[2]).otherwise(&values[3]), count()));
    assert_eq!(db.sorted(sizes), [(vec![0xFE], 1), (vec![0xFF, 1], 3)]);
}

fn floats_keep_their_digits(db: &mut Db) {
    assert_eq!(
        db.value((
            lit(12_345.67_f32).round_to(2),
            lit(1_234_567.9_f32) % 2.0,
            lit(16_777_216_f32).cast::<Decimal>(),
            lit(1_234_567_890_123_456.0) % 10.0
        )),
        (12_345.67, 1.875, Decimal::from(16_777_216), 6.0)
    );
    let texts = [-1.234_567_890_123_456_7e-11, -1.234_567_890_123_400_1e-11]
        .map(|number| select(lit(number).cast::<String>()));
    assert_eq!(db.rows(texts[0].clone().union(texts[1].clone())).len(), 2);
}

fn bound_json_keeps_its_case(db: &mut Db) {
    let [lower, upper] = ["x", "X"].map(|text| lit(serde_json::json!({ "k": text })));
    assert!(!db.value(lower.clone().eq(upper.clone())));
    assert_eq!(db.rows(select(lower).union(select(upper))).len(), 2);
}

on_all_engines!(a_negative_number_can_divide_evenly);

fn a_negative_number_can_divide_evenly(db: &mut Db) {
    #[derive(Table)]
    struct Debt {
        amount: Decimal,
        days: i64,
    }
    db.load([Debt {
        amount: Decimal::new(-300, 2),
        days: -4,
    }]);
    let zero = Decimal::ZERO;
    assert_eq!(
        db.rows(Debt::query().select(|d| (
            (d.amount % Decimal::ONE).eq(zero),
            (d.amount % Decimal::ONE).lt(zero)
        ))),
        [(true, false)]
    );
    assert_eq!(
        db.rows(Debt::query().select(|d| (d.days.sum() % 2).eq(0))),
        [Some(true)]
    );
}
