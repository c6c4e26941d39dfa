//! `do_update_all`, `on_any_conflict`, and conflicts in a partial or an expression index.

use dsl::Error;
use dsl::prelude::*;

use super::forms::{Member, MemberForm, NEW, member, named};
use super::is_unsupported;
use crate::support::Db;

on_databases!(
    all_sent_columns,
    what_a_form_leaves_out_stays,
    any_conflict,
    partial_and_expression_indexes,
    a_value_in_a_partial_index
);

fn all_sent_columns(db: &mut Db) {
    db.load([member(10, "ann", 30, Some("hi"))]);
    let upsert = Member::insert([member(11, "ann", 31, None), member(12, "bo", 40, None)]);
    assert_eq!(
        db.run(&upsert.on_conflict(|m| m.name).do_update_all())
            .unwrap(),
        2
    );
    assert_eq!(
        db.sorted(Member::query()),
        [member(10, "ann", 31, None), member(12, "bo", 40, None)]
    );
    let only_the_key = Member::insert([named("ann")])
        .on_conflict(|m| m.name)
        .do_update_all();
    assert_eq!(
        db.fetch_one(&only_the_key.returning(|m| m)).unwrap(),
        member(10, "ann", 31, None)
    );
}

fn what_a_form_leaves_out_stays(db: &mut Db) {
    let stored = [
        member(10, "ann", 30, Some("hi")),
        member(11, "bo", 40, Some("yo")),
    ];
    db.load(stored.clone());
    let forms = [
        MemberForm {
            age: Some(31),
            ..named("ann")
        },
        MemberForm {
            bio: Some(None),
            ..named("bo")
        },
        MemberForm {
            id: Some(12),
            ..named("cy")
        },
    ];
    let upsert = |forms: &[MemberForm<'_>]| {
        Member::insert(forms)
            .on_conflict(|m| m.name)
            .do_update_all()
    };
    let colliding = [
        forms[0].clone(),
        MemberForm {
            id: Some(11),
            ..named("other")
        },
    ];
    assert!(matches!(
        db.run(&upsert(&colliding)),
        Err(Error::UniqueViolation { .. })
    ));
    assert!(matches!(
        db.run(&upsert(&[forms[0].clone(), named("ann")])),
        Err(Error::InvalidQuery { .. })
    ));
    // A later statement's count would include the rows of an earlier one.
    let counted = upsert(&forms).returning(|_| Member::query().count());
    assert!(db.error(counted).contains(match db.dialect() {
        Dialect::MySql => "on the table being written, in `returning`",
        _ => "in the `returning` of `do_update_all`",
    }));
    assert_eq!(db.sorted(Member::query()), stored);
    assert_eq!(db.run(&upsert(&forms)).unwrap(), 3);
    assert_eq!(
        db.sorted(Member::query()),
        [
            member(10, "ann", 31, Some("hi")),
            member(11, "bo", 40, None),
            member(12, "cy", 18, NEW)
        ]
    );
}

fn any_conflict(db: &mut Db) {
    db.load([member(1, "ann", 30, None)]);
    let rows = [
        member(1, "other", 0, None),
        member(2, "ann", 0, None),
        member(3, "cy", 5, None),
    ];
    assert_eq!(
        db.run(&Member::insert(rows).on_any_conflict().do_nothing())
            .unwrap(),
        1
    );
    assert_eq!(
        db.sorted(Member::query()),
        [member(1, "ann", 30, None), member(3, "cy", 5, None)]
    );
    let nameless = Member::insert([MemberForm {
        age: Some(1),
        ..MemberForm::default()
    }])
    .on_any_conflict()
    .do_nothing();
    assert!(matches!(
        db.run(&nameless),
        Err(Error::NotNullViolation { .. })
    ));
}

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Account {
    #[dsl(primary_key)]
    id: i64,
    email: String,
    deleted: Option<i32>,
}

fn account(id: i64, email: &str, deleted: Option<i32>) -> Account {
    Account {
        id,
        email: email.into(),
        deleted,
    }
}

fn with_index(db: &mut Db, condition: &str) {
    db.create_table::<Account>().unwrap();
    db.execute(&match db.dialect() {
        Dialect::MariaDb | Dialect::MySql => format!("ALTER TABLE account ADD live VARCHAR(50) AS (IF({condition}, LOWER(email), NULL)) VIRTUAL UNIQUE"),
        _ => format!("CREATE UNIQUE INDEX live ON account (LOWER(email)) WHERE {condition}"),
    });
}

fn partial_and_expression_indexes(db: &mut Db) {
    with_index(db, "deleted IS NULL");
    db.run(&Account::insert([
        account(1, "Ann", None),
        account(2, "bo", Some(1)),
    ]))
    .unwrap();
    let upsert = |rows: Vec<Account>| {
        Account::insert(rows)
            .on_conflict(|a| a.email.lower())
            .filter(|a| a.deleted.is_null())
    };
    assert_eq!(
        db.run(&upsert(vec![account(3, "ANN", None), account(4, "BO", None)]).do_nothing())
            .unwrap(),
        1
    );
    db.run(&upsert(vec![account(5, "aNN", None)]).do_update(|old, new| old.email.to(new.email)))
        .unwrap();
    assert_eq!(
        db.sorted(Account::query()),
        [
            account(1, "aNN", None),
            account(2, "bo", Some(1)),
            account(4, "BO", None)
        ]
    );
    assert!(matches!(
        db.run(&upsert(vec![account(2, "cy", None)]).do_nothing()),
        Err(Error::UniqueViolation { .. })
    ));
}

fn a_value_in_a_partial_index(db: &mut Db) {
    with_index(db, "deleted = 0");
    db.run(&Account::insert([account(1, "ann", Some(0))]))
        .unwrap();
    let upsert = || Account::insert([account(2, "ANN", Some(0))]).on_conflict(|a| a.email.lower());
    let bound = db.run(&upsert().filter(|a| a.deleted.eq(0)).do_nothing());
    assert!(if db.dialect() == Dialect::Sqlite {
        is_unsupported(bound)
    } else {
        bound.unwrap() == 0
    });
    assert_eq!(
        db.run(
            &upsert()
                .filter(|a| raw::<bool>("{} = 0", (a.deleted,)))
                .do_nothing()
        )
        .unwrap(),
        0
    );
}
