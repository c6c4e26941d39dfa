//! Tables with primary, unique and generated columns.

use chrono::{DateTime, Utc};
use dsl::prelude::*;
use uuid::Uuid;

use crate::engines::Db;
use crate::errors::failure;

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
struct MemberId(i64);

#[derive(Table, Debug, PartialEq)]
#[dsl(table = "members")]
struct Member {
    #[dsl(primary_key, generated)]
    id: MemberId,
    #[dsl(unique)]
    email: String,
    #[dsl(unique)]
    token: Option<Vec<u8>>,
    #[dsl(rename = "Full Name", sql_type = "VARCHAR(80)")]
    name: String,
}

#[derive(Table, Debug, PartialEq)]
struct Membership {
    #[dsl(primary_key)]
    club: String,
    #[dsl(primary_key)]
    member: MemberId,
}

#[derive(Table, Debug, PartialEq)]
struct Visit {
    #[dsl(primary_key, generated)]
    id: Uuid,
    #[dsl(generated)]
    at: DateTime<Utc>,
    door: i32,
}

fn new_member(id: i64) -> NewMember {
    NewMember {
        email: format!("{id}@example.com"),
        token: (id == 1).then(|| vec![0, 255]),
        name: format!("Member {id}"),
    }
}

fn member(id: i64) -> Member {
    let NewMember { email, token, name } = new_member(id);
    Member {
        id: MemberId(id),
        email,
        token,
        name,
    }
}

fn membership(id: i64) -> Membership {
    Membership {
        club: "chess".into(),
        member: MemberId(id),
    }
}

fn visit() -> Visit {
    Visit {
        id: Uuid::from_u128(7),
        at: "2020-03-01T04:05:06Z".parse().unwrap(),
        door: 1,
    }
}

pub fn write(db: &mut Db) {
    db.create_table::<Member>().unwrap();
    db.create_table::<Membership>().unwrap();
    db.create_table::<Visit>().unwrap();
    for id in 1..=3 {
        assert_eq!(db.changes(Member::insert([new_member(id)])), 1);
    }
    assert_eq!(db.changes(Membership::insert([1, 2].map(membership))), 2);
    assert_eq!(db.changes(Visit::insert([visit()])), 1);
}

pub fn check(db: &mut Db) {
    db.check_table::<Member>().unwrap();
    db.check_table::<Membership>().unwrap();
    db.check_table::<Visit>().unwrap();
    assert_eq!(
        db.rows(Member::query().order_by(|m| m.id)),
        [1, 2, 3].map(member)
    );
    assert_eq!(
        db.rows(Membership::query().order_by(|m| m.member)),
        [1, 2].map(membership)
    );

    let by_email = prepare(|email: Param<String>| Member::query().filter(|m| m.email.eq(email)));
    for row in [1, 2, 3].map(member) {
        let by_all = Member::query().filter(|m| {
            all([
                m.id.eq(row.id),
                m.email.is_in([&row.email]),
                m.token.is_not_distinct_from(&row.token),
                m.name.eq(&row.name),
            ])
        });
        assert_eq!(db.one(by_all), row);
        assert_eq!(db.one(by_email.bind(&row.email)), row);
    }
    let by_key = Membership::query().filter(|m| m.club.eq("chess").and(m.member.eq(MemberId(2))));
    assert_eq!(db.one(by_key), membership(2));
    assert_eq!(
        db.one(Visit::query().filter(|v| v.id.eq(visit().id).and(v.at.eq(visit().at)))),
        visit()
    );
}

/// The database still fills the generated columns, and still refuses a repeated key.
pub fn still_hold(db: &mut Db) {
    assert_eq!(
        db.one(Member::insert([new_member(4)]).returning(|m| m)),
        member(4)
    );
    let filled = db.one(Visit::insert([NewVisit { door: 2 }]).returning(|v| v));
    assert!(
        filled.id != visit().id && filled.at > visit().at,
        "{filled:?}"
    );
    let found = Visit::query().filter(|v| v.id.eq(filled.id).and(v.at.eq(filled.at)));
    assert_eq!(db.one(found), filled);

    let same_token = NewMember {
        token: member(1).token,
        ..new_member(5)
    };
    assert_eq!(failure(db.run(&Member::insert([same_token]))), "unique");
    assert_eq!(failure(db.run(&Member::insert([new_member(2)]))), "unique");
    assert_eq!(
        failure(db.run(&Membership::insert([membership(2)]))),
        "unique"
    );
    let renamed = NewMember {
        name: "Bo".into(),
        ..new_member(2)
    };
    let upsert = Member::insert([renamed])
        .on_conflict(|m| m.email)
        .do_update(|old, new| old.name.to(new.name));
    assert_eq!(
        db.one(upsert.returning(|m| (m.id, m.name))),
        (MemberId(2), "Bo".into())
    );
}
