//! Decimals, booleans and narrow integers, which some engines store as a wider kind of number.

use dsl::ErrorKind;
use dsl::prelude::*;
use rust_decimal::Decimal;

use crate::fixtures::check;
use crate::support::Db;

on_databases!(
    decimals_add_exactly,
    booleans_form_two_groups,
    an_update_cannot_leave_a_fields_range
);
on_all_engines!(computed_decimals_are_exact);

fn decimals_add_exactly(db: &mut Db) {
    #[derive(Table)]
    struct Account {
        id: i32,
        balance: Decimal,
    }
    let cents = |cents| Decimal::new(cents, 2);
    db.load(
        [(1, 10_010), (2, 100_000_001), (3, -100_000_000)].map(|(id, balance)| Account {
            id,
            balance: cents(balance),
        }),
    );
    db.run(
        &Account::update()
            .set(|a| a.balance.to(a.balance - cents(10_000)))
            .filter(|a| a.id.eq(1)),
    )
    .unwrap();
    let accounts = || Account::query().order_by(|a| a.id);
    assert_eq!(
        db.rows(
            accounts()
                .filter(|a| a.balance.eq(cents(10)))
                .select(|a| a.balance)
        ),
        [cents(10)]
    );
    assert_eq!(
        db.rows(Account::query().select(|a| a.balance.sum())),
        [Some(cents(11))]
    );
    assert_eq!(
        db.rows(
            Account::query()
                .filter(|a| a.id.gt(1))
                .select(|a| a.balance.avg())
        ),
        [Some(Decimal::new(5, 3))]
    );
    let running = db.rows(accounts().select(|a| a.balance.sum().over(window().order_by(a.id))));
    assert_eq!(running, [10, 100_000_011, 11].map(|sum| Some(cents(sum))));
    assert_eq!(db.value(lit(cents(100_000_001)) % cents(100)), cents(1));
}

fn booleans_form_two_groups(db: &mut Db) {
    #[derive(Table)]
    struct Switch {
        id: i32,
        is_on: bool,
    }
    db.load((0..4).map(|id| Switch { id, is_on: id > 0 }));
    if db.dialect() != Dialect::Postgres {
        db.execute("UPDATE switch SET is_on = CASE id WHEN 3 THEN -1 ELSE id END");
    }
    let states = || Switch::query().select(|s| s.is_on);
    assert_eq!(
        db.sorted(Switch::query().select(|s| (s.is_on, count()))),
        [(false, 1), (true, 3)]
    );
    assert_eq!(db.sorted(states().distinct()), [false, true]);
    assert_eq!(db.sorted(states().union(states())), [false, true]);
    assert_eq!(
        db.rows(states().select(|is_on| is_on.count_distinct())),
        [2]
    );
    assert_eq!(
        db.sorted(Switch::query().select(|s| count().over(window().partition_by(s.is_on)))),
        [1, 3, 3, 3]
    );
    let alike = Switch::query().select(|s| {
        Switch::query()
            .filter(|other| other.is_on.eq(s.is_on))
            .count()
    });
    assert_eq!(db.sorted(alike.clone()), [1, 3, 3, 3]);
    assert_eq!(db.sorted(alike.decorrelate()), [1, 3, 3, 3]);
}

fn an_update_cannot_leave_a_fields_range(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq)]
    struct Stock {
        left: u32,
        level: i8,
        total: i32,
    }
    let stock = Stock {
        left: 0,
        level: i8::MAX,
        total: i32::MAX,
    };
    db.load([stock.clone()]);
    let all = || Stock::update().all_rows();
    for update in [
        all().set(|s| s.left.to(s.left - 1)),
        all().set(|s| s.level.to(s.level + 1)),
        all().set(|s| s.total.to(s.total + 1)),
    ] {
        let kind = db.run(&update).unwrap_err().kind();
        assert!(
            [ErrorKind::CheckViolation, ErrorKind::InvalidValue].contains(&kind),
            "{kind:?}"
        );
    }
    assert_eq!(db.rows(Stock::query()), [stock]);
}

fn computed_decimals_are_exact(db: &mut Db) {
    #[derive(Table)]
    struct Price {
        id: i32,
        a: Decimal,
        b: Option<Decimal>,
    }
    let number = |text: &str| text.parse::<Decimal>().unwrap();
    let rows = [
        (1, "25", Some("1.1")),
        (2, "27.5", Some("1")),
        (3, "0.1", None),
        (4, "0.2", None),
    ];
    db.load(rows.map(|(id, a, b)| Price {
        id,
        a: number(a),
        b: b.map(number),
    }));
    let ids = |condition: &dyn Fn(PriceColumns) -> Predicate| {
        Price::query().filter(condition).select(|p| p.id)
    };
    check(db, ids(&|p| (p.a * p.b).eq(number("27.5"))), &[1, 2]);
    check(db, ids(&|p| (p.a * p.b).is_in([number("27.5")])), &[1, 2]);
    check(db, ids(&|p| (p.a * p.b).gt(number("27.5"))), &[]);
    check(db, ids(&|p| (p.a * p.b).is_null().nullable()), &[3, 4]);
    check(
        db,
        ids(&|p| (p.a * p.b * number("2")).ceil().eq(number("55"))),
        &[1, 2],
    );
    let products = || Price::query().filter(|p| p.id.le(2)).select(|p| p.a * p.b);
    check(
        db,
        products().select(|product| (product, count())),
        &[(Some(number("27.5")), 2)],
    );
    check(db, products().distinct(), &[Some(number("27.5"))]);
    check(
        db,
        products().except(Price::query().select(|p| p.a.nullable())),
        &[],
    );
    let small_sum = Price::query().filter(|p| p.id.gt(2)).select(|p| p.a.sum());
    check(
        db,
        small_sum.filter(|sum| sum.eq(number("0.3"))),
        &[Some(number("0.3"))],
    );
    if db.dialect() == Dialect::DataFusion {
        return;
    }
    db.run(
        &Price::update()
            .set(|p| p.a.to(p.a * number("1.1")))
            .filter(|p| p.id.eq(1)),
    )
    .unwrap();
    check(db, ids(&|p| p.a.eq(number("27.5")).nullable()), &[1, 2]);
    // A whole number stays exact past 15 digits.
    let large = number("9007199254740993");
    assert!(db.value((lit(large - Decimal::ONE) + Decimal::ONE).eq(large)));
}
