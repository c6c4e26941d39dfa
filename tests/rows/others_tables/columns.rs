//! Columns that are computed, hidden, withheld, or of a type that has no Rust form.

use super::*;

on_databases!(
    a_fetched_row_is_saved_back,
    system_columns,
    hidden_columns,
    references_in_a_sql_type,
    any_number_but_zero_is_true
);
on_servers!(column_grants);

fn a_fetched_row_is_saved_back(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq)]
    struct Post {
        #[dsl(primary_key, generated)]
        id: i64,
        #[dsl(computed, sql_type = "BIGINT GENERATED ALWAYS AS (score * 2) STORED")]
        twice: i64,
        score: i64,
    }
    db.create_table::<Post>().unwrap();
    if db.dialect() == Dialect::Postgres {
        db.execute("ALTER TABLE post ALTER id SET GENERATED ALWAYS");
    }
    db.check_table::<Post>().unwrap();
    let all = || Post::query().order_by(|p| p.id);
    for size in SIZES {
        db.run(&Post::delete().all_rows()).unwrap();
        let new = Post::insert((0..size).map(|score| NewPost { score }))
            .returning(|p| p.twice - p.score * 2);
        assert_eq!(db.fetch_all(&new).unwrap(), vec![0; size as usize]);
        let mut posts = db.rows(all());
        posts.iter_mut().for_each(|post| post.score += 1);
        let save = Post::insert(&posts)
            .on_conflict(|p| p.id)
            .do_update(|old, new| old.score.to(new.score));
        assert_eq!(db.run(&save).unwrap(), size as u64);
        posts.iter_mut().for_each(|post| post.twice += 2);
        assert_eq!(db.rows(all()), posts);
        db.run(&Post::delete().all_rows()).unwrap();
        db.run(&Post::insert(&posts)).unwrap();
        assert_eq!(db.rows(all()), posts);
    }
    db.run(&Post::delete().all_rows()).unwrap();
    db.run(&Post::insert_from(select((
        lit(-3_i64),
        lit(0_i64),
        lit(1_i64),
    ))))
    .unwrap();
    db.run(&Post::insert_from(select((lit(-2_i64), lit(2_i64)))))
        .unwrap();
    db.run(&Post::insert_from(select((lit(3_i64),)))).unwrap();
    let copies = Post::insert_from(Post::query())
        .on_conflict(|p| p.id)
        .do_update(|old, new| old.score.to(new.score + 1));
    assert_eq!(db.run(&copies).unwrap(), 3);
    assert_eq!(db.rows(all().select(|p| p.twice)), [4, 6, 8]);
    let assigned = db.run(&Post::update().set(|p| p.twice.to(1)).all_rows());
    assert!(assigned.unwrap_err().to_string().contains("`computed`"));
}

fn system_columns(db: &mut Db) {
    macro_rules! with_column {
        ($name:literal, $rust:ty) => {{
            #[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
            #[dsl(table = "parent")]
            struct Marked {
                #[dsl(primary_key)]
                id: i64,
                #[dsl(computed, rename = $name)]
                mark: $rust,
            }
            db.check_table::<Marked>().unwrap();
            let rows = db.sorted(Marked::query());
            assert_eq!(rows.len(), 4);
            nested_reads(Marked::query)
                .into_iter()
                .chain([Marked::query().distinct()])
                .for_each(|read| check(db, read, &rows));
            let unchanged = Marked::update()
                .set(|m| m.id.to(m.id))
                .filter(|m| m.id.eq(1).and(m.mark.eq(&rows[0].mark)));
            assert_eq!(db.run(&unchanged).unwrap(), 1);
            let saved = Marked::insert(&rows)
                .on_conflict(|m| m.id)
                .do_update(|old, new| old.id.to(new.id));
            assert_eq!(db.run(&saved).unwrap(), 4);
        }};
    }
    db.load(PARENTS);
    match db.dialect() {
        Dialect::Sqlite => with_column!("rowid", i64),
        Dialect::Postgres => {
            with_column!("xmin", u32);
            with_column!("xmin", String);
            with_column!("tableoid", i64);
            with_column!("ctid", String);
        }
        _ => with_column!("_rowid", i64),
    }
}

fn hidden_columns(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
    #[dsl(explicit_columns)]
    struct Note {
        body: String,
        lang: i64,
    }
    #[derive(Table, Debug)]
    #[dsl(table = "note")]
    struct Starred {
        lang: i64,
    }
    db.execute(by_engine(
        db,
        [
            "CREATE VIRTUAL TABLE note USING fts4(body, languageid=lang)",
            "CREATE TABLE note (body TEXT, lang BIGINT)",
            "CREATE TABLE note (body TEXT, lang BIGINT INVISIBLE)",
        ],
    ));
    for size in SIZES {
        db.run(&Note::delete().all_rows()).unwrap();
        let mut notes: Vec<_> = (0..size)
            .map(|n| Note {
                body: format!("n{n:05}"),
                lang: 1,
            })
            .collect();
        assert_eq!(db.run(&Note::insert(&notes)).unwrap(), size as u64);
        assert_eq!(
            db.run(
                &Note::update()
                    .set(|n| n.lang.to(2))
                    .filter(|n| n.body.eq("n00000"))
            )
            .unwrap(),
            1
        );
        notes[0].lang = 2;
        nested_reads(Note::query)
            .into_iter()
            .for_each(|read| check(db, read, &notes));
    }
    for read in nested_reads(Starred::query) {
        if db.dialect() != Dialect::Postgres {
            assert!(
                db.error(read.clone())
                    .contains("`#[dsl(explicit_columns)]`")
            );
        }
        assert_eq!(
            db.rows(read.optimize())
                .iter()
                .map(|note| note.lang)
                .sum::<i64>(),
            7001
        );
    }
}

#[cfg(feature = "servers")]
fn column_grants(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
    #[dsl(explicit_columns)]
    struct Account {
        id: i64,
    }
    #[derive(SqlType)]
    enum Secret {
        Kept,
    }
    #[derive(Table)]
    #[dsl(table = "account")]
    struct Written {
        id: i64,
        secret: Secret,
    }
    #[derive(Table, Debug)]
    #[dsl(table = "account")]
    struct Starred {
        id: i64,
    }
    db.create_table::<Written>().unwrap();
    let is_postgres = db.dialect() == Dialect::Postgres;
    let role = db
        .fetch_one(&raw::<String>(
            if is_postgres {
                "current_schema()"
            } else {
                "DATABASE()"
            },
            (),
        ))
        .unwrap();
    db.execute(&format!("CREATE ROLE {role}; GRANT SELECT (id), INSERT (id, secret), UPDATE (secret), DELETE ON account TO {role}"));
    let mut limited = match &*db {
        Db::MySql(server) => {
            let options = dsl::mysql_async::OptsBuilder::from_opts(server.conn.opts().clone())
                .user(Some(format!("{role}_user")));
            let to = if db.dialect() == Dialect::MySql {
                "TO"
            } else {
                "FOR"
            };
            db.execute(&format!(
                "CREATE USER {role}_user@localhost, {role}_user; GRANT {role} TO {role}_user@localhost, {role}_user;
                 SET DEFAULT ROLE {role} {to} {role}_user@localhost; SET DEFAULT ROLE {role} {to} {role}_user"
            ));
            Db::MySql(crate::support::servers::MySql::connect(
                options.pass(None::<String>).into(),
            ))
        }
        _ => {
            let mut limited = db.connect_again();
            limited.execute(&format!(
                "GRANT USAGE ON SCHEMA {role} TO {role}; SET ROLE {role}"
            ));
            limited
        }
    };
    for size in SIZES {
        assert_eq!(
            limited
                .run(&Written::insert((0..size).map(|id| Written {
                    id,
                    secret: Secret::Kept
                })))
                .unwrap(),
            size as u64
        );
        let accounts: Vec<_> = (0..size).map(|id| Account { id }).collect();
        nested_reads(Account::query)
            .into_iter()
            .for_each(|read| check(&mut limited, read, &accounts));
        for read in nested_reads(Starred::query) {
            assert!(
                limited
                    .error(read.clone())
                    .contains("`#[dsl(explicit_columns)]`")
            );
            assert_eq!(
                limited
                    .rows(read.optimize())
                    .iter()
                    .map(|account| account.id)
                    .max(),
                Some(size - 1)
            );
        }
        let ids = || Account::query().select(|a| a.id);
        assert_eq!(
            limited
                .run(
                    &Written::update()
                        .set(|w| w.secret.to(Secret::Kept))
                        .filter(|w| w.id.is_in(ids()))
                )
                .unwrap(),
            size as u64
        );
        assert_eq!(
            limited
                .run(&Account::delete().filter(|a| a.id.is_in(ids())))
                .unwrap(),
            size as u64
        );
    }
    db.execute(&if is_postgres {
        format!("DROP OWNED BY {role}; DROP ROLE {role}")
    } else {
        format!("DROP USER {role}_user@localhost, {role}_user; DROP ROLE {role}")
    });
}

#[cfg(feature = "servers")]
#[test]
fn the_number_of_rows_never_matters_to_a_postgres_type() {
    #[derive(Table)]
    struct Stored {
        text: Option<String>,
    }
    let mut db = Db::open(crate::support::Engine::Postgres);
    db.execute("CREATE TYPE pair AS (a INT, b TEXT); CREATE TYPE mood AS ENUM ('calm'); CREATE DOMAIN short AS VARCHAR(3)");
    let stored = [
        ("INET", "10.0.0.0/8"),
        ("MACADDR", "08:00:2b:01:02:03"),
        ("TSVECTOR", "'a' 'b'"),
        ("INT4RANGE", "[1,3)"),
        ("BOX", "(1,1),(0,0)"),
        ("TEXT[]", "{a,\"b c\"}"),
        ("INT[]", "{{1},{2}}"),
        ("BIT(3)", "101"),
        ("CHAR(3)", "abc"),
        ("JSON", "{ \"b\": 1,  \"a\": 2 }"),
        ("pair", "(1,x)"),
        ("mood", "calm"),
        ("short", "abc"),
        ("UUID", "00000000-0000-0000-0000-0000000000ab"),
        ("TEXT", "NULL"),
    ];
    let refused = [
        ("short", "abcd"),
        ("VARCHAR(3)", "abcd"),
        ("BIT(3)", "1010"),
        ("short[]", "{abcd}"),
        ("mood", "wild"),
    ];
    for (is_valid, (column, text)) in stored
        .map(|case| (true, case))
        .into_iter()
        .chain(refused.map(|case| (false, case)))
    {
        db.execute(&format!(
            "DROP TABLE IF EXISTS stored; CREATE TABLE stored (text {column})"
        ));
        for size in [1000, 1001] {
            let insert = Stored::insert((0..size).map(|n| Stored {
                text: (n == 0).then(|| text.into()),
            }));
            assert_eq!(
                db.run(&insert).ok(),
                is_valid.then_some(size),
                "{size} of {column}"
            );
        }
        let found = db.rows(
            Stored::query()
                .filter(|s| s.text.is_not_null())
                .select(|s| s.text),
        );
        assert_eq!(
            found,
            vec![Some(text.to_owned()); if is_valid { 2 } else { 0 }],
            "{column}"
        );
    }
}

fn references_in_a_sql_type(db: &mut Db) {
    #[derive(Table)]
    struct Link {
        #[dsl(unique, sql_type = "BIGINT REFERENCES parent (id) ON DELETE CASCADE")]
        parent: i64,
        #[dsl(sql_type = "VARCHAR(40) DEFAULT 'references' CHECK (label <> 'check')")]
        label: String,
    }
    db.load(PARENTS);
    db.create_table::<Link>().unwrap();
    db.check_table::<Link>().unwrap();
    let mut link = |parent, label: &str| {
        db.run(&Link::insert([Link {
            parent,
            label: label.into(),
        }]))
    };
    assert!(matches!(
        link(9, "a"),
        Err(Error::ForeignKeyViolation { .. })
    ));
    assert!(matches!(link(1, "check"), Err(Error::Database { .. })));
    assert_eq!(link(1, "a").unwrap(), 1);
    db.run(&Parent::delete().all_rows()).unwrap();
    assert_eq!(db.fetch_one(&Link::query().count()).unwrap(), 0);
}

fn any_number_but_zero_is_true(db: &mut Db) {
    #[derive(Table)]
    struct Switch {
        id: i32,
        is_on: Option<bool>,
    }
    db.create_table::<Switch>().unwrap();
    let numbers = "INSERT INTO switch VALUES (1, 1), (2, 2), (3, -1), (4, 0), (5, NULL)";
    db.execute(by_engine(
        db,
        [
            numbers,
            "INSERT INTO switch VALUES (1, TRUE), (2, TRUE), (3, TRUE), (4, FALSE), (5, NULL)",
            numbers,
        ],
    ));
    let ids = |condition: &dyn Fn(Column<Option<bool>>) -> Predicate| {
        Switch::query()
            .filter(|s| condition(s.is_on))
            .select(|s| s.id)
    };
    let cases: [(_, &[i32]); 9] = [
        (ids(&|on| on.into()), &[1, 2, 3]),
        (ids(&|on| !on), &[4]),
        (ids(&|on| on.eq(true)), &[1, 2, 3]),
        (ids(&|on| on.ne(true)), &[4]),
        (ids(&|on| on.gt(false)), &[1, 2, 3]),
        (ids(&|on| on.is_in([true])), &[1, 2, 3]),
        (ids(&|on| on.is_in([true, false])), &[1, 2, 3, 4]),
        (
            ids(&|on| on.is_not_distinct_from(true).nullable()),
            &[1, 2, 3],
        ),
        (ids(&|on| on.is_distinct_from(true).nullable()), &[4, 5]),
    ];
    cases
        .into_iter()
        .for_each(|(query, expected)| check(db, query, expected));
    let by_state = prepare(|on: Param<bool>| ids(&|column| column.eq(on)).count());
    assert_eq!(
        [true, false].map(|on| db.fetch_one(&by_state.bind(on)).unwrap()),
        [3, 1]
    );
}
