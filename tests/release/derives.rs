//! The derives, their attributes and what they generate. `stored` pins the names that they choose.

use dsl::prelude::*;

use crate::engines::Db;
use crate::library::{Author, load};

on_each_database!(
    a_renamed_crate,
    named_results,
    column_types_given_by_hand,
    a_partial_struct_and_a_view
);

/// It imports nothing, and reaches the library by another path.
mod shop {
    pub(crate) use dsl as sql;

    #[derive(sql::SqlType, Debug, Clone, Copy, PartialEq)]
    #[dsl(crate = "crate::derives::shop::sql")]
    pub struct ItemId(pub i64);

    #[derive(sql::SqlType, Debug, Clone, Copy, PartialEq)]
    pub struct Grams {
        pub amount: i32,
    }

    #[derive(sql::SqlType, Debug, Clone, Copy, PartialEq)]
    #[dsl(crate = "sql", rename_all = "lowercase")]
    pub enum Size {
        Small,
        #[dsl(rename = "XL")]
        Large,
    }

    /// Something for sale.
    #[derive(sql::Table, Debug, PartialEq)]
    #[dsl(crate = "sql")]
    #[dsl(table = "items")]
    pub struct Item {
        /// The database numbers it.
        #[dsl(primary_key)]
        #[dsl(generated)]
        pub id: ItemId,
        pub r#type: Size,
        pub weight: Grams,
    }

    #[derive(sql::Row, Debug, PartialEq)]
    #[dsl(crate = "sql")]
    pub struct Parcel {
        pub item: ItemId,
        pub weight: Grams,
    }
}

fn a_renamed_crate(db: &mut Db) {
    use shop::{Grams, Item, ItemId, NewItem, Parcel, ParcelExprs, Size};
    db.create_table::<Item>().unwrap();
    let small = NewItem {
        r#type: Size::Small,
        weight: Grams { amount: 5 },
    };
    let large = NewItem {
        r#type: Size::Large,
        ..small.clone()
    };
    assert_ne!(small, large);
    assert_eq!(db.changes(Item::insert([small, large])), 2);

    let doubled = Item::query()
        .filter(|i| i.r#type.eq(Size::Large))
        .select(|i| ParcelExprs {
            item: i.id,
            weight: i.weight + i.weight,
        });
    assert_eq!(
        db.one(doubled),
        Parcel {
            item: ItemId(2),
            weight: Grams { amount: 10 }
        }
    );
    let unwrapped = Item::query().select(|i| (i.id.cast::<i64>(), i.r#type.concat("!")));
    assert_eq!(
        db.sorted(unwrapped),
        [(1, "small!".into()), (2, "XL!".into())]
    );

    assert_eq!(
        (ItemId(7).to_repr(), Size::Large.to_repr()),
        (7_i64, String::from("XL"))
    );
    assert_eq!(Size::from_repr("small".to_owned()).unwrap(), Size::Small);
    assert!(Size::from_repr("vast".to_owned()).is_err());
}

#[derive(Row, Debug, PartialEq)]
#[dsl(rename_all = "camelCase")]
struct AgeGroup {
    years_old: i32,
    #[dsl(rename = "how many")]
    size: i64,
    first_mentor: Option<i64>,
}

fn named_results(db: &mut Db) {
    load(db);
    let groups: SelectBuilder<AgeGroup> = Author::query()
        .select(|a| {
            AgeGroupExprs {
                years_old: a.age,
                size: count(),
                first_mentor: a.mentor.min(),
            }
            .clone()
        })
        .filter(|group: AgeGroupColumns| group.size.gt(1));
    let thirty = || AgeGroup {
        years_old: 30,
        size: 2,
        first_mentor: Some(1),
    };
    assert_eq!(db.rows(groups.clone()), [thirty()]);

    let joined = Author::query()
        .left_join(groups, |(a, group)| a.age.eq(group.years_old))
        .order_by(|(a, _)| a.id)
        .select(|(_, group): (_, AgeGroupColumns<Nullable>)| group);
    assert_eq!(db.rows(joined), [None, Some(thirty()), Some(thirty())]);
}

fn column_types_given_by_hand(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Ticket {
        #[dsl(rename = "ticket code", unique, sql_type = "VARCHAR(8)")]
        code: String,
        #[dsl(generated, sql_type = "INTEGER DEFAULT 7")]
        seats: i32,
    }
    db.create_table::<Ticket>().unwrap();
    db.check_table::<Ticket>().unwrap();
    assert_eq!(
        db.changes(Ticket::insert([NewTicket { code: "a".into() }])),
        1
    );
    assert_eq!(
        db.one(Ticket::query()),
        Ticket {
            code: "a".into(),
            seats: 7
        }
    );
}

fn a_partial_struct_and_a_view(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Senior {
        age: i32,
        id: i64,
    }
    load(db);
    db.execute("CREATE VIEW senior AS SELECT id, name, age FROM author WHERE age > 40");
    db.check_table::<Senior>().unwrap();
    assert_eq!(db.rows(Senior::query()), [Senior { age: 50, id: 1 }]);
}

#[test]
fn schemas() {
    #[derive(SqlType, Debug, PartialEq)]
    #[dsl(postgres_type = "archive.state")]
    enum State {
        Filed,
    }
    #[derive(Table, Debug, PartialEq)]
    #[dsl(schema = "archive")]
    struct Letter {
        state: State,
    }
    let mut db = Db::open(Dialect::Sqlite);
    db.execute("ATTACH ':memory:' AS archive; CREATE TABLE main.letter (state TEXT)");
    db.create_table::<Letter>().unwrap();
    db.check_table::<Letter>().unwrap();
    db.execute("INSERT INTO archive.letter VALUES ('Filed')");
    assert_eq!(
        db.rows(Letter::query()),
        [Letter {
            state: State::Filed
        }]
    );
    let table = Letter::query().tables()[0];
    assert_eq!((table.schema, table.name), (Some("archive"), "letter"));
    assert_eq!(table.to_string(), "archive.letter");
}
