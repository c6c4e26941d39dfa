//! Values whose types are left to the compiler. A new impl could make any of them ambiguous.
#![allow(
    clippy::needless_borrows_for_generic_args,
    clippy::useless_vec,
    reason = "each way to pass a value is under test"
)]

use std::any::TypeId;

use dsl::prelude::*;
use dsl::{Constant, PerRow, Selection};

use crate::engines::Db;

on_each_database!(operands, arguments, assignments_and_fields);

#[derive(Table)]
struct Packet {
    id: i64,
    hops: u8,
    weight: f32,
    label: String,
    body: Vec<u8>,
    trailer: Option<Vec<u8>>,
}

fn load(db: &mut Db) {
    db.create_table::<Packet>().unwrap();
    let packet = Packet {
        id: 5_000_000_000,
        hops: 200,
        weight: 0.5,
        label: "a".into(),
        body: vec![4, 2],
        trailer: Some(vec![]),
    };
    assert_eq!(db.changes(Packet::insert([packet])), 1);
}

/// The type is settled before it is compared, so the comparison gives the compiler no hint.
fn type_of<T: 'static, K>(_: Expr<T, K>) -> TypeId {
    TypeId::of::<T>()
}

#[test]
fn literals_alone() {
    assert_eq!(type_of(lit(3)), TypeId::of::<i32>());
    assert_eq!(type_of(lit(&3_u16)), TypeId::of::<u16>());
    assert_eq!(type_of(lit(Some(3))), TypeId::of::<Option<i32>>());
    assert_eq!(type_of(lit(0.25)), TypeId::of::<f64>());
    assert_eq!(type_of(lit("a")), TypeId::of::<String>());
    assert_eq!(type_of(lit(3) + 4), TypeId::of::<i32>());
    assert_eq!(type_of(when(true, 1).otherwise(0)), TypeId::of::<i32>());
    assert_eq!(
        type_of(when(true, "a").otherwise("b")),
        TypeId::of::<String>()
    );
}

#[test]
fn a_vec_alone_is_bytes() {
    fn row_type<R: Row>(_: R) -> TypeId {
        TypeId::of::<R>()
    }
    fn value_type<V: dsl::Value>(_: V) -> TypeId {
        TypeId::of::<V>()
    }
    fn column_type<T: SqlType>(_: T) -> TypeId {
        TypeId::of::<T>()
    }
    let required = [
        type_of(lit(vec![4, 2])),
        type_of(lit(vec![])),
        type_of(lit(Vec::new())),
        type_of(raw::<Vec<_>>("body", ())),
        type_of(lit("a").cast::<Vec<_>>()),
        type_of(when(false, vec![4_u8]).otherwise(vec![])),
        row_type(vec![4, 2]),
        row_type(Vec::new()),
        value_type(vec![4, 2]),
        column_type(vec![4, 2]),
    ];
    assert_eq!(required, [TypeId::of::<Vec<u8>>(); 10]);
    let optional = [
        type_of(null::<Vec<_>>()),
        type_of(lit(Some(vec![4]))),
        type_of(select(lit(vec![4])).scalar()),
    ];
    assert_eq!(optional, [TypeId::of::<Option<Vec<u8>>>(); 3]);
}

fn operands(db: &mut Db) {
    load(db);
    let (text, texts) = (String::from("a"), vec!["a", "b"]);
    let tests = Packet::query().select(|p| {
        let numbers = all([
            p.id.eq(5_000_000_000),
            p.id.eq(&5_000_000_000),
            p.id.is_in(vec![1, 5_000_000_000]),
            p.id.is_in(&[1, 5_000_000_000]),
            p.id.between(1, 6_000_000_000),
            (p.id + 1).gt(5_000_000_000),
            p.hops.eq(200),
            p.hops.is_in(vec![100, 200]),
            p.weight.eq(0.5),
        ]);
        let text = all([
            p.label.eq("a"),
            p.label.eq(&text),
            p.label.eq(text.clone()),
            p.label.is_in(&texts),
            p.label.is_in(texts.iter().copied()),
            p.label.is_not_distinct_from("a"),
        ]);
        let bytes = all([
            p.body.eq(vec![4, 2]),
            p.body.eq(&vec![4, 2]),
            p.body.eq(&[4_u8, 2][..]),
            p.body.eq(lit(vec![4, 2])),
            p.body.is_in([vec![], vec![4, 2]]),
            p.body.is_not_distinct_from(vec![4, 2]),
            p.trailer.is_not_distinct_from(Some(vec![])),
            p.trailer.is_distinct_from(&None),
            p.trailer.eq(Vec::new()).assume_not_null(),
        ]);
        (numbers, text, bytes, lit(vec![4]).ne(lit(vec![])))
    });
    assert_eq!(db.one(tests), (true, true, true, true));
}

fn arguments(db: &mut Db) {
    load(db);
    let among = prepare(|ids: Param<Vec<i64>>| Packet::query().filter(|p| p.id.is_in(ids)).count());
    let found = [
        among.bind(vec![1, 5_000_000_000]),
        among.bind(&vec![5_000_000_000]),
        among.bind(&[5_000_000_000][..]),
        among.bind(
            "1 5000000000"
                .split(' ')
                .map(|id| id.parse().unwrap())
                .collect::<Vec<_>>(),
        ),
        among.bind((1..4).collect::<Vec<_>>()),
        among.bind(vec![]),
        among.bind(Vec::new()),
    ];
    assert_eq!(found.map(|bound| db.one(bound)), [1, 1, 1, 1, 0, 0, 0]);

    let inferred = prepare(
        |ids: Param<Vec<_>>, body: Param<Vec<_>>, bodies: Param<Vec<Vec<u8>>>| {
            Packet::query()
                .filter(|p| {
                    p.id.not_in(ids)
                        .and(p.body.eq(body))
                        .and(p.body.is_in(bodies))
                })
                .count()
        },
    );
    assert_eq!(
        db.one(inferred.bind(vec![1], vec![4, 2], vec![vec![4, 2]])),
        1
    );
    let echo = prepare(|bytes: Param<Vec<_>>| select(bytes));
    assert_eq!(size_of_val(db.one(echo.bind(vec![4, 2])).as_slice()), 2);
}

#[derive(Row, Debug, PartialEq)]
struct Summary {
    id: i64,
    label: Option<String>,
    body: Vec<u8>,
}

fn spelled_out(
    p: PacketColumns,
) -> SummaryExprs<Column<i64>, &'static str, Expr<Vec<u8>, Constant>> {
    SummaryExprs {
        id: p.id,
        label: "b",
        body: lit(vec![]),
    }
}

fn opaque(p: PacketColumns) -> impl Selection<Row = Summary, Kind = PerRow> {
    spelled_out(p)
}

fn assignments_and_fields(db: &mut Db) {
    load(db);
    let update = Packet::update().set(|p| {
        (
            p.id.to(6),
            p.hops.to(255),
            p.body.to(vec![9]),
            p.trailer.to(Some(vec![8])),
        )
    });
    assert_eq!(db.changes(update.set(|p| p.trailer.to(None)).all_rows()), 1);
    assert_eq!(
        db.one(Packet::query().select(|p| (p.id, p.hops, p.body, p.trailer))),
        (6, 255, vec![9], None)
    );

    let values = Packet::query().select(|_| SummaryExprs {
        id: 7,
        label: None,
        body: vec![1, 3],
    });
    assert_eq!(
        db.one(values),
        Summary {
            id: 7,
            label: None,
            body: vec![1, 3]
        }
    );
    assert_eq!(
        db.one(Packet::query().select(opaque)),
        Summary {
            id: 6,
            label: Some("b".into()),
            body: vec![]
        }
    );
}
