//! `comment`.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(a_comment_stays_text_whatever_it_holds);
on_databases!(every_kind_of_statement_takes_one);
on_servers!(the_server_sees_it_first);

const HOSTILE: [&str; 6] = [
    "*/ DROP TABLE parent; --",
    "/* open",
    "! 1 +",
    "+ SET_VAR(x = 1)",
    "? $1 :name {} ' \" ` \\",
    "é\0\n-- *",
];

fn a_comment_stays_text_whatever_it_holds(db: &mut Db) {
    db.load(PARENTS);
    for text in HOSTILE {
        let query = Parent::query()
            .comment(text)
            .filter(|p| p.id.eq(1))
            .select(|p| p.id);
        let sql = query.to_sql(db.dialect()).unwrap().to_string();
        assert!(
            sql.starts_with("/* ") && sql.matches('*').count() == 2,
            "{sql}"
        );
        assert_eq!(db.rows(query), [1]);
    }
    // The text that is kept for a shape has no comment.
    for comment in [None, None, Some("a"), Some("b"), None] {
        let query = comment
            .into_iter()
            .fold(Parent::query(), SelectBuilder::comment);
        let start = comment.map_or("SELECT".to_owned(), |text| format!("/* {text} */ SELECT"));
        assert!(
            query
                .to_sql(db.dialect())
                .unwrap()
                .text()
                .starts_with(&start)
        );
    }
}

fn every_kind_of_statement_takes_one(db: &mut Db) {
    db.load(PARENTS);
    let text = HOSTILE[4];
    let new = || [Parent { id: 99, x: None }];
    macro_rules! run {
        ($($write:expr),+) => {$(
            let write = $write.comment(text);
            assert!(write.to_sql(db.dialect()).unwrap().text().starts_with("/* ? $1"));
            assert_eq!(db.run(&write).unwrap(), 1);
        )+};
    }
    run!(
        Parent::insert(new()),
        Parent::update().set(|p| p.x.to(1)).filter(|p| p.id.eq(99)),
        Parent::delete().filter(|p| p.id.eq(99)),
        dsl::raw_statement("INSERT INTO parent (id) VALUES ({})", (99_i64,))
    );
    let removed = Parent::delete()
        .comment(text)
        .filter(|p| p.id.eq(99))
        .returning(|p| p.id);
    assert_eq!(db.fetch_all(&removed).unwrap(), [99]);
    assert!(
        !db.explain(&Parent::query().comment(text))
            .unwrap()
            .is_empty()
    );
    let counts = [
        Parent::query().comment("c").count(),
        Parent::query().count().comment("c"),
        lit(PARENTS.len() as i64).comment("c"),
    ];
    for count in counts {
        let sql = count.to_sql(db.dialect()).unwrap().to_string();
        assert!(
            sql.starts_with("/* c */ SELECT") && sql.matches("SELECT").count() == 1,
            "{sql}"
        );
        assert_eq!(db.fetch_one(&count).unwrap(), PARENTS.len() as i64);
    }
}

#[cfg(feature = "servers")]
fn the_server_sees_it_first(db: &mut Db) {
    #[derive(Table)]
    struct Mark {
        #[dsl(primary_key)]
        id: i64,
    }
    db.load([Mark { id: 1 }]);
    let running = match db.dialect() {
        Dialect::Postgres => "current_query()",
        _ => "(SELECT info FROM information_schema.processlist WHERE id = CONNECTION_ID())",
    };
    let query = || {
        Mark::query()
            .comment("route=/marks")
            .order_by(|m| m.id)
            .select(|_| raw::<String>(running, ()))
    };
    let page = db.fetch_page(&query(), 1, None).unwrap().rows;
    for seen in [
        db.rows(query()),
        db.fetch_all(&prepare(query).bind()).unwrap(),
        page,
    ] {
        assert!(seen[0].starts_with("/* route=/marks */ "), "{seen:?}");
    }
}
