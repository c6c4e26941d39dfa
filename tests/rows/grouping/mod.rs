//! GROUP BY, and what later steps do with the groups.

mod filters;
mod order;

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

#[path = "../../support/spending.rs"]
mod example;

on_all_engines!(
    spending_by_customer,
    inferred_keys,
    later_steps_keep_a_grouping,
    extremes_of_any_type,
    misuse_is_an_error,
    a_computed_key_can_be_selected_again,
    two_aggregates_of_one_case,
    a_huge_page_of_groups
);
on_databases!(long_results_are_whole);

fn spending_by_customer(db: &mut Db) {
    let (customers, sales, lines, products, coupons) = example::sample();
    db.load(customers);
    db.load(sales);
    db.load(lines);
    db.load(products);
    db.load(coupons);
    let row = |id, customer: &str, products: &str, cents, coupons| example::Spending {
        id,
        customer: customer.into(),
        products: Some(products.into()),
        cents: Some(cents),
        coupons,
    };
    assert_eq!(
        db.rows(example::spending(1_000)),
        [
            row(2, "Cafe", "Coffee", 7200, 0),
            row(1, "Bakery", "Coffee, Flour", 4500, 1)
        ]
    );
}

fn inferred_keys(db: &mut Db) {
    family(db);
    if db.speaks_mysql() {
        db.execute("SET sql_mode = 'ONLY_FULL_GROUP_BY'");
    }
    let parity = Child::query().select(|c| (c.id % 2, c.v.sum()));
    assert_eq!(
        db.rows(parity.clone().order_by(|(parity, _)| parity.desc())),
        [(1, Some(55)), (0, Some(25))]
    );
    assert_eq!(
        db.rows(parity.clone().filter(|(parity, _)| parity.eq(1))),
        [(1, Some(55))]
    );
    assert_eq!(
        db.sorted(parity.select(|(parity, sum)| parity + sum)),
        [Some(25), Some(56)]
    );

    let nothing = || Child::query().filter(|c| c.id.lt(0));
    assert_eq!(
        db.rows(nothing().select(|c| (lit(1), Parent::query().count(), count(), c.v.max()))),
        [(1, 4, 0, None)]
    );
    assert_eq!(
        db.rows(nothing().select(|_| lit(1)).select(|one| (one, count()))),
        []
    );
    assert_eq!(
        db.sorted(Parent::query().select(|p| (children_of(p).count(), count()))),
        [(0, 2), (2, 2)]
    );
    assert_eq!(
        db.sorted(Parent::query().select(|p| (p.id, count() + children_of(p).count()))),
        [(1, 3), (2, 3), (3, 1), (4, 1)]
    );
}

fn later_steps_keep_a_grouping(db: &mut Db) {
    family(db);
    let sizes = || Child::query().select(|c| (c.parent, count()));
    assert_eq!(db.sorted(sizes().select(|(_, size)| size)), [1, 1, 2, 2]);
    assert_eq!(
        db.sorted(sizes().select(|(_, size)| (size, count()))),
        [(1, 2), (2, 2)]
    );
    assert_eq!(
        db.fetch_one(&sizes().filter(|(_, size)| size.gt(1)).count())
            .unwrap(),
        2
    );
    assert_eq!(
        db.sorted(
            parent_ids()
                .join(sizes(), |(id, (parent, _))| parent.eq(id))
                .select(|(id, (_, size))| (id, size))
        ),
        [(1, 2), (2, 2)]
    );
    assert_eq!(
        db.rows(Child::query().select(|_| count()).select(|_| lit(9))),
        [9]
    );
}

fn extremes_of_any_type(db: &mut Db) {
    #[derive(Table)]
    struct Odd {
        flag: bool,
        id: uuid::Uuid,
    }
    let ids = [0x0f << 120, 0xa0 << 120].map(uuid::Uuid::from_u128);
    db.load([
        Odd {
            flag: true,
            id: ids[0],
        },
        Odd {
            flag: false,
            id: ids[1],
        },
    ]);
    assert_eq!(
        db.rows(Odd::query().select(|o| (o.flag.min(), o.flag.max(), o.id.min(), o.id.max()))),
        [(Some(false), Some(true), Some(ids[0]), Some(ids[1]))]
    );
}

fn long_results_are_whole(db: &mut Db) {
    let numbers = select(lit(1_i64)).recursive("n", |n| n.filter(|n| n.lt(3000)).select(|n| n + 1));
    assert_eq!(db.fetch_one(&numbers.clone().count()).unwrap(), 3000);
    let joined = db.rows(numbers.select(|_| lit("x".repeat(999)).string_agg(",")));
    assert_eq!(joined[0].as_ref().map(String::len), Some(2_999_999));

    let long = |last: &str| "x".repeat(2000) + last;
    words(db, &[&long("b"), &long("c"), &long("a")]);
    assert_eq!(
        db.rows(Word::query().order_by(|w| w.text).select(|w| w.id).limit(2)),
        [3, 1]
    );
}

fn misuse_is_an_error(db: &mut Db) {
    family(db);
    let children = Child::query;
    assert!(
        db.error(Parent::query().select(|p| children().select(|_| p.x.sum()).scalar()))
            .contains("only to outer columns")
    );
    assert!(
        db.error(Parent::query().select(|p| count() + children_of(p).count()))
            .contains("not grouped")
    );
    assert!(
        db.error(children().select(|c| (c.v.sum() + 1).over(window())))
            .contains("bare aggregate")
    );
    assert!(
        db.error(children().select(|c| c.v.count_distinct().over(window())))
            .contains("bare aggregate")
    );
    assert!(
        db.error(children().select(|c| c.v.cast::<String>().max().order_by(c.id)))
            .contains("bare `string_agg`")
    );
    assert!(
        db.error(children().select(|_| rank().over(window().order_by(rank().over(window())))))
            .contains("inside another window")
    );
    assert!(
        db.error(children().select(|_| {
            count().over(window().rows(FrameBound::Following(1), FrameBound::CurrentRow))
        }))
        .contains("frame")
    );
    assert!(
        db.error(children().select(|_| ntile(0).over(window())))
            .contains("`ntile`")
    );
    assert!(
        db.error(children().select(|c| raw::<i64>("{} + {}", (c.id,))))
            .contains("one `{}` for each operand")
    );
    assert!(db.error(children().cte("")).contains("needs a name"));
    assert!(
        db.error(parent_ids().recursive("r", |ids| ids.distinct()))
            .contains("recursive step")
    );
    assert!(
        db.error(parent_ids().recursive("r", |ids| {
            ids.clone().join(ids, |(a, b)| a.gt(b)).select(|(a, _)| a)
        }))
        .contains("recursive step")
    );
    assert!(
        db.error(parent_ids().filter(|id| {
            select(id)
                .recursive("r", |ids| ids.filter(|_| false))
                .exists()
        }))
        .contains("outer columns")
    );
}

fn a_computed_key_can_be_selected_again(db: &mut Db) {
    family(db);
    let sizes = Parent::query().select(|p| (p.id / 2, count()));
    assert_eq!(
        db.sorted(sizes.clone().select(|(key, n)| (key, key, n))),
        [(0, 0, 1), (1, 1, 2), (2, 2, 1)]
    );
    assert_eq!(db.sorted(sizes.select(|(_, n)| n)), [1, 1, 2]);
}

/// DataFusion failed a check of its own.
fn two_aggregates_of_one_case(db: &mut Db) {
    family(db);
    let counted = Parent::query().select(|p| (p.id, count()));
    let extremes = counted.select(|(id, n)| {
        let case = || when(id.between(n, id), id).otherwise(n);
        (case().min(), case().max())
    });
    assert_eq!(db.rows(extremes), [(Some(1), Some(4))]);
}

/// DataFusion reserved memory for the whole limit, and that aborted the process.
fn a_huge_page_of_groups(db: &mut Db) {
    db.load([PARENTS[0], PARENTS[1]]);
    let largest = || {
        Parent::query()
            .select(|p| (p.id, p.id.max()))
            .order_by(|(_, most)| most.desc().nulls_last())
    };
    assert_eq!(db.rows(largest().offset(1)), [(1, Some(1))]);
    assert_eq!(
        db.rows(largest().limit(1 << 50)),
        [(2, Some(2)), (1, Some(1))]
    );
    assert_eq!(
        db.rows(parent_ids().distinct().order_by(|id| id).offset(1)),
        [2]
    );
}
