//! Fields that a trigger fills.

use super::*;
use crate::support::Db;

on_databases!(
    an_insert_need_not_give_it,
    a_query_need_not_give_it,
    forms_may_differ_in_giving_it,
    returning_gives_the_triggers_value,
    returning_follows_an_update_trigger,
    a_trigger_can_fill_the_primary_key,
    an_upsert_leaves_it_alone,
    without_its_trigger_returning_fails_and_stores_nothing,
    check_table_takes_the_column_that_each_engine_needs,
);

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique)]
    name: String,
    #[dsl(trigger)]
    code: String,
}

fn named(name: &str) -> NewTicket {
    NewTicket { name: name.into() }
}

/// Makes a trigger that sets the `code` of a `ticket` to this value.
fn set_code(db: &mut Db, event: &str, value: &str) {
    let start = |when| format!("CREATE TRIGGER on_{event} {when} {event} ON ticket FOR EACH ROW");
    db.execute(&match db.dialect() {
        Dialect::Sqlite => format!(
            "{} BEGIN UPDATE ticket SET code = {value} WHERE rowid = NEW.rowid AND code IS NOT {value}; END",
            start("AFTER")
        ),
        Dialect::Postgres => format!(
            "CREATE FUNCTION on_{event}() RETURNS TRIGGER LANGUAGE plpgsql AS 'BEGIN NEW.code = {value}; RETURN NEW; END';
             {} EXECUTE FUNCTION on_{event}()",
            start("BEFORE")
        ),
        _ => format!("{} SET NEW.code = {value}", start("BEFORE")),
    });
}

fn create<T: Table>(db: &mut Db) {
    db.create_table::<T>().unwrap();
    set_code(db, "INSERT", "COALESCE(NEW.code, UPPER(NEW.name))");
    db.check_table::<T>().unwrap();
}

fn codes(db: &mut Db) -> Vec<String> {
    db.rows(Ticket::query().order_by(|t| t.name).select(|t| t.code))
}

fn an_insert_need_not_give_it(db: &mut Db) {
    #[derive(dsl::Form)]
    #[dsl(of = Ticket)]
    struct Request<'a> {
        name: &'a str,
    }
    create::<Ticket>(db);
    db.run(&Ticket::insert([named("a"), named("b")])).unwrap();
    db.run(&Ticket::insert([Request { name: "c" }])).unwrap();
    db.run(&Ticket::insert_with(|t| t.name.to("d"))).unwrap();
    db.run(&Ticket::insert_from(select(lit("e")))).unwrap();
    let whole = Ticket {
        id: 100_000,
        name: "f".into(),
        code: "own".into(),
    };
    db.run(&Ticket::insert([whole])).unwrap();
    assert_eq!(codes(db), ["A", "B", "C", "D", "E", "own"]);

    let many = (0..7000).map(|number| named(&format!("n{number}")));
    assert_eq!(db.run(&Ticket::insert(many)).unwrap(), 7000);
    let filled = Ticket::query().filter(|t| t.code.eq(t.name.upper()));
    assert_eq!(db.fetch_one(&filled.count()).unwrap(), 7005);
}

fn a_query_need_not_give_it(db: &mut Db) {
    #[derive(Table)]
    struct Wish {
        name: String,
    }
    create::<Ticket>(db);
    db.load(["a", "b"].map(|name| Wish { name: name.into() }));
    let names = |end: &str| Wish::query().select(|w| w.name.concat(end));
    db.run(&Ticket::insert_from(Wish::query())).unwrap();
    db.run(&Ticket::insert_from(names("1").union(names("1"))))
        .unwrap();
    db.run(&Ticket::insert_from(
        names("2").distinct().order_by(|name| name).limit(1),
    ))
    .unwrap();
    db.run(
        &Ticket::update()
            .set(|t| t.code.to("own"))
            .filter(|t| t.name.eq("a")),
    )
    .unwrap();
    let upsert = Ticket::insert_from(names("").union_all(names("3"))).on_conflict(|t| t.name);
    db.run(&upsert.do_update_all()).unwrap();
    assert_eq!(codes(db), ["own", "A1", "A2", "A3", "B", "B1", "B3"]);
}

fn forms_may_differ_in_giving_it(db: &mut Db) {
    #[derive(dsl::Form)]
    #[dsl(of = Ticket)]
    struct Request {
        name: String,
        code: Option<&'static str>,
    }
    create::<Ticket>(db);
    for size in [2, 7000] {
        db.run(&Ticket::delete().all_rows()).unwrap();
        let requests = (0..size).map(|number| Request {
            name: format!("n{number:04}"),
            code: (number % 2 == 0).then_some("own"),
        });
        db.run(&Ticket::insert(requests)).unwrap();
        assert_eq!(codes(db)[..2], ["own", "N0001"]);
    }
}

fn returning_gives_the_triggers_value(db: &mut Db) {
    create::<Ticket>(db);
    assert_eq!(
        db.fetch_one(&Ticket::insert([named("a")]).returning(|t| t))
            .unwrap(),
        Ticket {
            id: 1,
            name: "a".into(),
            code: "A".into()
        }
    );
    let several = Ticket::insert([named("c"), named("b")]).returning(|t| t.code.concat("!"));
    assert_eq!(db.fetch_all(&several).unwrap(), ["C!", "B!"]);

    let mut streamed = Vec::new();
    let insert = Ticket::insert([named("d")]).returning(|t| t.code);
    db.stream(&insert, |code| streamed.push(code)).unwrap();
    assert_eq!(streamed, ["D"]);

    let prepared = prepare(|name: Param<String>| {
        Ticket::insert_with(|t| t.name.to(name)).returning(|t| t.code.concat(name))
    });
    assert_eq!(db.fetch_one(&prepared.bind("e")).unwrap(), "Ee");
    assert_eq!(db.fetch_one(&prepared.bind("f")).unwrap(), "Ff");

    let two = Ticket::insert([named("x"), named("y")]).returning(|t| t.code);
    assert!(matches!(db.fetch_one(&two), Err(Error::TooManyRows)));
    assert_eq!(codes(db), ["A", "B", "C", "D", "E", "F"]);
}

fn returning_follows_an_update_trigger(db: &mut Db) {
    create::<Ticket>(db);
    db.run(&Ticket::insert([named("a")])).unwrap();
    set_code(db, "UPDATE", "UPPER(NEW.name)");
    let rename = Ticket::update().set(|t| t.name.to("b")).by_key(1);
    assert_eq!(db.fetch_one(&rename.returning(|t| t.code)).unwrap(), "B");
    let delete = Ticket::delete().by_key(1).returning(|t| t.code);
    assert_eq!(db.fetch_one(&delete).unwrap(), "B");
}

fn a_trigger_can_fill_the_primary_key(db: &mut Db) {
    #[derive(Table)]
    #[dsl(table = "ticket")]
    struct Coded {
        #[dsl(primary_key, trigger)]
        code: String,
        name: String,
    }
    create::<Coded>(db);
    db.run(&Coded::insert([NewCoded { name: "a".into() }]))
        .unwrap();
    assert_eq!(
        db.rows(Coded::query().by_key("A").select(|c| c.name)),
        ["a"]
    );
    let code = db.fetch_one(&Coded::insert([NewCoded { name: "b".into() }]).returning(|c| c.code));
    // MySQL has no RETURNING, and nothing else finds the row.
    match db.dialect() {
        Dialect::MySql => assert!(is_unsupported(code)),
        _ => assert_eq!(code.unwrap(), "B"),
    }
}

fn an_upsert_leaves_it_alone(db: &mut Db) {
    create::<Ticket>(db);
    db.run(&Ticket::insert_with(|t| (t.name.to("a"), t.code.to("own"))))
        .unwrap();
    let upsert = Ticket::insert([named("a"), named("b")])
        .on_conflict(|t| t.name)
        .do_update_all();
    assert_eq!(
        db.fetch_all(&upsert.returning(|t| t.code)).unwrap(),
        ["own", "B"]
    );
    db.run(&Ticket::update().set_from(&named("c")).by_key(1))
        .unwrap();
    assert_eq!(codes(db), ["B", "own"]);
}

fn without_its_trigger_returning_fails_and_stores_nothing(db: &mut Db) {
    db.create_table::<Ticket>().unwrap();
    let error = db
        .fetch_one(&Ticket::insert([named("a")]).returning(|t| t.code))
        .unwrap_err();
    match db.dialect() {
        Dialect::Sqlite => assert!(matches!(error, Error::Decode { .. }), "{error}"),
        _ => assert!(
            matches!(&error, Error::NotNullViolation { column: Some(column), .. } if column == "code"),
            "{error}"
        ),
    }
    assert_eq!(db.fetch_one(&Ticket::query().count()).unwrap(), 0);
}

fn check_table_takes_the_column_that_each_engine_needs(db: &mut Db) {
    #[derive(Table)]
    struct Slip {
        #[dsl(trigger)]
        code: String,
    }
    for (definition, fits) in [
        ("NOT NULL", true),
        ("NOT NULL DEFAULT ''", true),
        ("NULL", db.dialect() == Dialect::Sqlite),
    ] {
        db.execute(&format!("CREATE TABLE slip (code VARCHAR(9) {definition})"));
        assert_eq!(db.check_table::<Slip>().is_ok(), fits, "{definition}");
        db.execute("DROP TABLE slip");
    }
}
