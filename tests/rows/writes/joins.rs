//! Updates that read the rows of other queries.

use dsl::{Error, prelude::*};

use crate::support::Db;

on_databases!(
    a_grouped_query_gives_each_row_its_value,
    several_queries_and_filters_add_up,
    a_table_joined_to_itself_is_read_as_it_was,
    a_row_with_two_possible_matches_is_refused,
    values_from_rust_must_not_repeat_their_key,
    returning_gives_the_changed_rows,
    a_joined_query_may_have_a_subquery_on_the_written_table,
    a_cte_and_a_locked_page_can_be_joined,
);

#[derive(Table, Debug, PartialEq)]
struct Stock {
    #[dsl(primary_key)]
    item_id: i64,
    left: i64,
}

#[derive(Table)]
struct Sale {
    #[dsl(primary_key)]
    id: i64,
    item_id: i64,
    count: i64,
}

fn load(db: &mut Db) {
    db.load([1, 2, 3].map(|item_id| Stock {
        item_id,
        left: 100 * item_id,
    }));
    db.load(
        [(1, 1, 5), (2, 1, 6), (3, 3, 7), (4, 9, 8)].map(|(id, item_id, count)| Sale {
            id,
            item_id,
            count,
        }),
    );
}

fn sold() -> SelectBuilder<(i64, i64)> {
    Sale::query().select(|s| (s.item_id, s.count.sum().coalesce(0)))
}

fn subtraction() -> dsl::JoinedUpdate<Stock, (Stock, (i64, i64))> {
    Stock::update()
        .join(sold(), |(stock, (item_id, _))| stock.item_id.eq(item_id))
        .set(|(stock, (_, sold))| stock.left.to(stock.left - sold))
}

fn left(db: &mut Db) -> Vec<i64> {
    db.rows(Stock::query().order_by(|s| s.item_id).select(|s| s.left))
}

fn a_grouped_query_gives_each_row_its_value(db: &mut Db) {
    load(db);
    assert_eq!(db.run(&subtraction()).unwrap(), 2);
    assert_eq!(left(db), [89, 200, 293]);
    let one = prepare(|item: Param<i64>| subtraction().by_key(item));
    assert_eq!(
        [3, 2, 3].map(|item| db.run(&one.bind(item)).unwrap()),
        [1, 0, 1]
    );
    assert_eq!(left(db), [89, 200, 279]);
}

fn several_queries_and_filters_add_up(db: &mut Db) {
    #[derive(dsl::Form)]
    #[dsl(of = Stock)]
    struct Change {
        left: Option<i64>,
    }
    load(db);
    let joined = || {
        Stock::update()
            .filter(|stock| stock.left.gt(0))
            .join(sold(), |(stock, (item_id, _))| stock.item_id.eq(item_id))
            .join(Sale::query(), |(stock, _, sale)| sale.id.eq(stock.item_id))
            .filter(|(_, (_, sold), sale)| sold.gt(sale.count))
    };
    assert_eq!(
        db.run(&joined().set_from(&Change { left: None })).unwrap(),
        1
    );
    assert_eq!(
        db.run(&joined().set(|(stock, (_, sold), sale)| stock.left.to(sold * sale.count)))
            .unwrap(),
        1
    );
    assert_eq!(left(db), [55, 200, 300]);
    let wrong = joined().set(|(_, _, sale)| sale.count.to(0));
    assert!(
        db.run(&wrong)
            .unwrap_err()
            .to_string()
            .contains("column of the table being written")
    );
}

fn a_table_joined_to_itself_is_read_as_it_was(db: &mut Db) {
    db.load((1..=50).map(|item_id| Stock {
        item_id,
        left: item_id,
    }));
    let mut expected: Vec<i64> = (1..=50).collect();
    let as_groups = || Stock::query().select(|s| (s.item_id, s.left.max().assume_not_null()));
    for step in [-1, 1] {
        let plain = Stock::update()
            .join(Stock::query(), |(a, b)| b.item_id.eq(a.item_id + step))
            .set(|(a, b)| a.left.to(b.left));
        let grouped = Stock::update()
            .join(as_groups(), |(a, (id, _))| id.eq(a.item_id + step))
            .set(|(a, (_, left))| a.left.to(left));
        assert_eq!(
            [db.run(&plain).unwrap(), db.run(&grouped).unwrap()],
            [49, 49]
        );
        for _ in ["plain", "grouped"] {
            expected = (0..50)
                .map(|at: i64| expected[(at + step).clamp(0, 49) as usize])
                .collect();
        }
        assert_eq!(left(db), expected);
    }
}

fn a_row_with_two_possible_matches_is_refused(db: &mut Db) {
    load(db);
    let by_item = |sales: SelectBuilder<Sale>| {
        Stock::update()
            .join(sales, |(stock, sale)| stock.item_id.eq(sale.item_id))
            .set(|(stock, sale)| stock.left.to(sale.count))
    };
    let error = db.run(&by_item(Sale::query())).unwrap_err();
    assert!(
        matches!(error, Error::InvalidQuery { .. }) && error.to_string().contains("`distinct_on`"),
        "{error}"
    );
    assert_eq!(left(db), [100, 200, 300]);
    let latest = Sale::query()
        .order_by(|s| s.id.desc())
        .distinct_on(|s| s.item_id);
    assert_eq!(db.run(&by_item(latest)).unwrap(), 2);
    assert_eq!(left(db), [6, 200, 7]);
}

fn values_from_rust_must_not_repeat_their_key(db: &mut Db) {
    load(db);
    let add = |rows: &[(i64, i64)]| {
        Stock::update()
            .join(dsl::values(rows.iter().copied()), |(stock, (id, _))| {
                stock.item_id.eq(id)
            })
            .set(|(stock, (_, more))| stock.left.to(stock.left + more))
    };
    assert_eq!(db.run(&add(&[(2, 1), (3, 1), (4, 1)])).unwrap(), 2);
    assert_eq!(db.run(&add(&[])).unwrap(), 0);
    assert!(
        db.run(&add(&[(1, 1), (1, 2)]))
            .unwrap_err()
            .to_string()
            .contains("the same key")
    );
    assert_eq!(left(db), [100, 201, 301]);
}

fn returning_gives_the_changed_rows(db: &mut Db) {
    load(db);
    let mut rows = db
        .fetch_all(&subtraction().returning(|s| (s.item_id, s.left)))
        .unwrap();
    rows.sort_unstable();
    assert_eq!(rows, [(1, 89), (3, 293)]);
    assert_eq!(left(db), [89, 200, 293]);
}

fn a_cte_and_a_locked_page_can_be_joined(db: &mut Db) {
    load(db);
    let named = Stock::update()
        .join(sold().cte("sold").optimize(), |(stock, (item_id, _))| {
            stock.item_id.eq(item_id)
        })
        .set(|(stock, (_, sold))| stock.left.to(sold));
    assert_eq!(db.run(&named).unwrap(), 2);
    let next = Stock::query()
        .filter(|s| s.left.gt(0))
        .order_by(|s| s.item_id)
        .limit(2)
        .for_update()
        .skip_locked();
    let take = Stock::update()
        .join(next, |(stock, next)| stock.item_id.eq(next.item_id))
        .set(|(stock, _)| stock.left.to(0));
    assert_eq!(db.run(&take).unwrap(), 2);
    assert_eq!(left(db), [0, 0, 7]);
}

fn a_joined_query_may_have_a_subquery_on_the_written_table(db: &mut Db) {
    load(db);
    let while_full = Sale::query().filter(|_| Stock::query().filter(|s| s.left.eq(100)).exists());
    let update = Stock::update()
        .join(while_full, |(stock, sale)| sale.id.eq(stock.item_id))
        .set(|(stock, sale)| stock.left.to(sale.count));
    assert_eq!(db.run(&update).unwrap(), 3);
    assert_eq!(db.sorted(Stock::query().select(|s| s.left)), [5, 6, 7]);
}
