//! Forms, `set_from`, `by_key` and `insert_with`.

use dsl::prelude::*;
use dsl::{Error, Form};

use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(unique)]
    pub name: String,
    #[dsl(default = 18)]
    pub age: i32,
    #[dsl(default = "it's new")]
    pub bio: Option<String>,
}

#[derive(Form, Default, Clone)]
#[dsl(of = Member)]
pub struct MemberForm<'a> {
    pub id: Option<i64>,
    pub name: Option<&'a str>,
    pub age: Option<i32>,
    pub bio: Option<Option<String>>,
}

pub fn member(id: i64, name: &str, age: i32, bio: Option<&str>) -> Member {
    Member {
        id,
        name: name.into(),
        age,
        bio: bio.map(String::from),
    }
}

pub fn named(name: &str) -> MemberForm<'_> {
    MemberForm {
        name: Some(name),
        ..MemberForm::default()
    }
}

pub const NEW: Option<&str> = Some("it's new");

on_databases!(
    what_is_left_out_takes_its_default,
    rows_leave_out_different_columns,
    mixed_rows_are_all_or_nothing,
    any_default_of_the_database,
    a_default_that_reads_another_column,
    set_from_leaves_the_rest,
    nothing_to_set_still_matches,
    composite_keys,
    insert_with,
);

fn what_is_left_out_takes_its_default(db: &mut Db) {
    db.create_table::<Member>().unwrap();
    assert_eq!(
        db.fetch_one(&Member::insert([named("ann")]).returning(|m| m))
            .unwrap(),
        member(1, "ann", 18, NEW)
    );
    let form = MemberForm {
        age: Some(40),
        bio: Some(None),
        ..named("bo")
    };
    assert_eq!(
        db.fetch_one(&Member::insert([&form]).returning(|m| m))
            .unwrap(),
        member(2, "bo", 40, None)
    );
    assert!(matches!(
        db.run(&Member::insert([MemberForm::default()])),
        Err(Error::NotNullViolation { .. })
    ));
    assert_eq!(
        db.run(&Member::insert(Vec::<MemberForm<'_>>::new()))
            .unwrap(),
        0
    );
}

fn varied(number: usize, name: &str) -> MemberForm<'_> {
    let bio = [None, Some(None), Some(Some("given".to_owned()))][number % 3].clone();
    MemberForm {
        age: number.is_multiple_of(2).then_some(1),
        bio,
        ..named(name)
    }
}

fn rows_leave_out_different_columns(db: &mut Db) {
    db.create_table::<Member>().unwrap();
    // The second size takes the bulk path.
    for count in [6, 5000] {
        db.run(&Member::delete().all_rows()).unwrap();
        let names: Vec<_> = (0..count).map(|number| format!("m{number}")).collect();
        let forms = names
            .iter()
            .enumerate()
            .map(|(number, name)| varied(number, name));
        assert_eq!(db.run(&Member::insert(forms)).unwrap(), count as u64);
        let expected = (0..count).map(|n| {
            (
                format!("m{n}"),
                [1, 18][n % 2],
                [NEW, None, Some("given")][n % 3].map(String::from),
            )
        });
        // Keys are generated in the order of the rows.
        assert_eq!(
            db.rows(
                Member::query()
                    .order_by(|m| m.id)
                    .select(|m| (m.name, m.age, m.bio))
            ),
            expected.collect::<Vec<_>>()
        );
    }
    for count in [4, 3000] {
        db.run(&Member::delete().all_rows()).unwrap();
        let names: Vec<_> = (0..count).map(|number| format!("k{number}")).collect();
        let forms = (0..).zip(&names).map(|(number, name)| MemberForm {
            id: (number % 2 == 1).then_some(-number),
            ..named(name)
        });
        db.run(&Member::insert(forms)).unwrap();
        assert_eq!(
            db.fetch_one(&Member::query().filter(|m| m.id.gt(0)).count())
                .unwrap(),
            count / 2
        );
    }
}

fn mixed_rows_are_all_or_nothing(db: &mut Db) {
    db.create_table::<Member>().unwrap();
    let names: Vec<_> = (0..5000)
        .map(|number| format!("m{}", number % 4999))
        .collect();
    let forms = names
        .iter()
        .enumerate()
        .map(|(number, name)| varied(number, name));
    assert!(matches!(
        db.run(&Member::insert(forms)),
        Err(Error::UniqueViolation { .. })
    ));
    assert_eq!(db.rows(Member::query()), []);
}

fn any_default_of_the_database(db: &mut Db) {
    db.execute(match db.dialect() {
        Dialect::Postgres => "CREATE DOMAIN years AS INT DEFAULT 9 * 2; CREATE TABLE member (id BIGSERIAL, name TEXT, age years, bio VARCHAR(9) DEFAULT LOWER('WORD'))",
        Dialect::Sqlite => "CREATE TABLE member (id INTEGER PRIMARY KEY, name TEXT, AGE INT DEFAULT (9 * 2), bio TEXT DEFAULT word)",
        _ => "CREATE TABLE member (id SERIAL, name TEXT, age INT DEFAULT (9 * 2), bio TEXT DEFAULT (LOWER('WORD')))",
    });
    db.run(&Member::insert((0..3000).map(|number| varied(number, "m"))))
        .unwrap();
    assert_eq!(
        db.rows(Member::query().by_key(4)),
        [member(4, "m", 18, Some("word"))]
    );
    if db.dialect() == Dialect::Postgres {
        db.execute("TRUNCATE member RESTART IDENTITY; ALTER TABLE member RENAME TO stored; CREATE VIEW member AS SELECT * FROM stored");
        db.run(&Member::insert((0..3000).map(|number| varied(number, "m"))))
            .unwrap();
        assert_eq!(
            db.rows(Member::query().by_key(4)),
            [member(4, "m", 18, Some("word"))]
        );
    }
}

/// Only MariaDB has such defaults.
fn a_default_that_reads_another_column(db: &mut Db) {
    #[derive(Table)]
    struct Parcel {
        #[dsl(default)]
        postage: i32,

        grams: i32,
    }
    #[derive(Form)]
    #[dsl(of = Parcel)]
    struct ParcelForm {
        postage: Option<i32>,

        grams: i32,
    }
    let doubled = if db.speaks_mysql() {
        "(grams * 2)"
    } else {
        "14"
    };
    db.execute(&format!(
        "CREATE TABLE parcel (grams INT NOT NULL, postage INT NOT NULL DEFAULT {doubled})"
    ));
    for pairs in [1, 4000] {
        db.run(&Parcel::delete().all_rows()).unwrap();
        let pair = |_| [None, Some(3)].map(|postage| ParcelForm { postage, grams: 7 });
        db.run(&Parcel::insert((0..pairs).flat_map(pair))).unwrap();
        let counts = Parcel::query()
            .filter(|p| p.grams.eq(7))
            .select(|p| (p.postage, count()))
            .order_by(|(postage, _)| postage);
        assert_eq!(db.rows(counts), [(3, pairs), (14, pairs)]);
    }
}

fn set_from_leaves_the_rest(db: &mut Db) {
    #[derive(Form)]
    #[dsl(of = Member)]
    struct Bare {
        bio: Option<String>,
        age: i32,
    }
    db.load([
        member(1, "ann", 30, Some("hi")),
        member(2, "bo", 40, Some("yo")),
    ]);
    assert_eq!(
        db.run(
            &Member::update()
                .set_from(&Bare { bio: None, age: 31 })
                .by_key(1)
        )
        .unwrap(),
        1
    );
    assert_eq!(
        db.rows(Member::query().by_key(1)),
        [member(1, "ann", 31, Some("hi"))]
    );
    db.run(
        &Member::update()
            .set_from(&MemberForm {
                bio: Some(None),
                ..MemberForm::default()
            })
            .by_key(1),
    )
    .unwrap();
    assert_eq!(
        db.rows(Member::query().by_key(1)),
        [member(1, "ann", 31, None)]
    );
    db.run(
        &Member::update()
            .set_from(&member(99, "cy", 41, None))
            .by_key(2),
    )
    .unwrap();
    db.run(
        &Member::update()
            .set_from(&NewMember {
                name: "di".into(),
                age: 5,
                bio: None,
            })
            .set(|m| m.age.to(m.age + 1))
            .by_key(1),
    )
    .unwrap();
    assert_eq!(
        db.sorted(Member::query()),
        [member(1, "di", 32, None), member(2, "cy", 41, None)]
    );
}

fn nothing_to_set_still_matches(db: &mut Db) {
    db.load([member(1, "ann", 30, None), member(2, "bo", 40, None)]);
    db.execute(match db.dialect() {
        Dialect::Postgres => "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE division_by_zero; END'; CREATE TRIGGER refuse BEFORE UPDATE ON member EXECUTE FUNCTION refuse()",
        Dialect::Sqlite => "CREATE TRIGGER refuse BEFORE UPDATE ON member BEGIN SELECT RAISE(ABORT, 'no'); END",
        _ => "CREATE TRIGGER refuse BEFORE UPDATE ON member FOR EACH ROW SIGNAL SQLSTATE '45000'",
    });
    let nothing = || Member::update().set_from(&MemberForm::default());
    assert!(
        db.run(&Member::update().set_from(&named("x")).by_key(1))
            .is_err()
    );
    assert_eq!(
        [1, 9].map(|id| db.run(&nothing().by_key(id)).unwrap()),
        [1, 0]
    );
    assert_eq!(db.run(&nothing().all_rows()).unwrap(), 2);
    assert_eq!(
        db.fetch_all(&nothing().by_key(2).returning(|m| m.name))
            .unwrap(),
        ["bo"]
    );
    assert!(
        db.run(&nothing().filter(|_| all(Vec::<Predicate>::new())))
            .is_err()
    );
}

fn composite_keys(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Line {
        #[dsl(primary_key)]
        order: i64,
        cents: i32,
        #[dsl(primary_key)]
        code: String,
    }
    let line = |order, code: &str, cents| Line {
        order,
        cents,
        code: code.into(),
    };
    db.load([line(1, "a", 5), line(1, "b", 6), line(2, "a", 7)]);
    assert_eq!(
        db.run(&Line::update().set_from(&line(0, "", 9)).by_key((1, "b")))
            .unwrap(),
        1
    );
    let prepared =
        prepare(|order: Param<i64>, code: Param<String>| Line::query().by_key((order, code)));
    assert_eq!(
        db.fetch_all(&prepared.bind(1, "b")).unwrap(),
        [line(1, "b", 9)]
    );
    assert_eq!(db.run(&Line::delete().by_key((2, "a"))).unwrap(), 1);
    assert_eq!(
        db.value(Line::query().by_key((1, "a")).select(|l| l.cents).scalar()),
        Some(5)
    );
}

fn insert_with(db: &mut Db) {
    db.create_table::<Member>().unwrap();
    let ann = Member::insert_with(|m| (m.name.to(lit("ANN").lower()), m.bio.to_null()));
    assert_eq!(
        db.fetch_one(&ann.returning(|m| m)).unwrap(),
        member(1, "ann", 18, None)
    );
    let older = prepare(|name: Param<String>| {
        let oldest = Member::query().select(|m| m.age.max()).scalar();
        Member::insert_with(|m| (m.name.to(name), m.age.to(oldest.coalesce(0) + 1)))
            .returning(|m| m.age)
    });
    assert_eq!(
        ["bo", "cy"].map(|name| db.fetch_one(&older.bind(name)).unwrap()),
        [19, 20]
    );
    let again = Member::insert_with(|m| (m.name.to("bo"), m.age.to(50)))
        .on_conflict(|m| m.name)
        .do_update_all();
    assert_eq!(
        db.fetch_one(&again.returning(|m| m)).unwrap(),
        member(2, "bo", 50, NEW)
    );
    let reads = db.run(&Member::insert_with(|m| m.age.to(m.age + 1)));
    assert!(reads.unwrap_err().to_string().contains("reads a column"));
}
