//! The forms in which a Rust value can be given to SQL, and a row with some columns replaced.

use chrono::NaiveDate;
use dsl::prelude::*;

use crate::support::Db;

on_databases!(
    an_option_may_hold_a_borrowed_value,
    a_vec_stands_for_an_array,
    today_takes_the_type_of_a_date,
    a_key_can_be_generic,
);
on_all_engines!(with_replaces_columns_of_a_row);

#[derive(Table, Debug, Clone, PartialEq)]
struct Post {
    #[dsl(primary_key)]
    id: i64,
    body: Option<String>,
    tags: Option<Vec<String>>,
}

fn load(db: &mut Db) {
    db.load([1, 2].map(|id| Post {
        id,
        body: None,
        tags: Some(vec![id.to_string()]),
    }));
}

fn an_option_may_hold_a_borrowed_value(db: &mut Db) {
    load(db);
    let owned = Some("owned".to_owned());
    let mut body_after = |set: &dyn Fn(PostColumns) -> dsl::Assignment| {
        db.fetch_one(&Post::update().set(set).by_key(1).returning(|p| p.body))
            .unwrap()
    };
    assert_eq!(body_after(&|p| p.body.to(Some("text"))).unwrap(), "text");
    assert_eq!(body_after(&|p| p.body.to(None::<String>)), None);
    assert_eq!(body_after(&|p| p.body.to(owned.as_deref())), owned);
    assert_eq!(body_after(&|p| p.body.to(None::<&str>)), None);
    assert_eq!(body_after(&|p| p.body.to(&owned)), owned);
}

fn a_vec_stands_for_an_array(db: &mut Db) {
    load(db);
    let two = vec!["2".to_owned()];
    assert_eq!(
        db.rows(Post::query().filter(|p| p.tags.eq(&two)).select(|p| p.id)),
        [2]
    );
    db.run(&Post::update().set(|p| p.tags.to_null()).by_key(1))
        .unwrap();
    let filled = Post::query().by_key(1).select(|p| {
        (
            p.tags.coalesce(two.clone()),
            raw::<dsl::Array<String>>("COALESCE({}, {})", (p.tags, &two)),
        )
    });
    assert_eq!(
        db.rows(filled),
        [(dsl::Array(two.clone()), dsl::Array(two))]
    );
}

fn today_takes_the_type_of_a_date(db: &mut Db) {
    #[derive(Table)]
    struct Task {
        due: NaiveDate,
        other: jiff::civil::Date,
    }
    db.load(["2001-01-01", "9001-01-01"].map(|day| Task {
        due: day.parse().unwrap(),
        other: day.parse().unwrap(),
    }));
    let late = Task::query()
        .order_by(|t| t.due)
        .select(|t| (t.due.lt(now().date()), t.other.lt(now().add_days(1).date())));
    assert_eq!(db.rows(late), [(true, true), (false, false)]);
}

fn a_key_can_be_generic(db: &mut Db) {
    fn take<T: Table>(db: &mut Db, key: impl dsl::KeyOf<T> + Copy) -> Option<T> {
        let row = db.fetch_optional(&T::query().by_key(key)).unwrap();
        assert_eq!(
            db.run(&T::delete().by_key(key)).unwrap(),
            u64::from(row.is_some())
        );
        row
    }
    #[derive(Table, Debug, PartialEq)]
    struct Like {
        #[dsl(primary_key)]
        post_id: i64,
        #[dsl(primary_key)]
        user: String,
    }
    load(db);
    db.load([Like {
        post_id: 1,
        user: "ann".into(),
    }]);
    assert_eq!(take::<Post>(db, 2).unwrap().id, 2);
    assert_eq!(take::<Post>(db, 2), None);
    assert_eq!(take::<Like>(db, (1, "ann")).unwrap().user, "ann");
}

fn with_replaces_columns_of_a_row(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Reply {
        #[dsl(primary_key)]
        id: i64,
        body: String,
        hidden: bool,
    }
    let reply = |id, body: &str, hidden| Reply {
        id,
        body: body.into(),
        hidden,
    };
    db.load([reply(1, "kind", false), reply(2, "rude", true)]);
    let shown =
        || Reply::query().select(|r| r.with(r.body.to(when(r.hidden, "").otherwise(r.body))));
    assert_eq!(
        db.rows(shown().order_by(|r| r.id)),
        [reply(1, "kind", false), reply(2, "", true)]
    );
    assert_eq!(db.rows(shown().filter(|r| r.body.eq("rude"))), []);
    let pairs = || {
        Reply::query()
            .by_key(1)
            .left_join(shown(), |(a, b)| b.id.eq(a.id + 1))
    };
    assert_eq!(
        db.rows(pairs().select(|(a, b)| (a.with((a.id.to(7), a.hidden.to(true))), b))),
        [(reply(7, "kind", true), Some(reply(2, "", true)))]
    );
    assert!(
        db.error(pairs().select(|(a, b)| a.with(b.body.to(""))))
            .contains("`with` replaces columns of the row")
    );
}
