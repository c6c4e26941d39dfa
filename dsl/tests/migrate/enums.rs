//! Enums that are stored as text, as a type of PostgreSQL's, and as numbers.

use crate::columns::post;
use crate::dump;
use crate::project::*;

/// Declares the tests for one kind of enum, given its attribute.
macro_rules! kind {
    ($module:ident $(, #[$kind:meta])?) => {
        mod $module {
            use super::*;

            #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
            $(#[$kind])?
            enum Was { Draft, Open, Done }
            post!(Old #[dsl(default = Was::Draft, index)] state: Was, steps: Option<Vec<Was>>);

            fn filled() -> (Project, Vec<Scratch>) {
                let first = Project::of(structs![Old]);
                let all: Vec<_> = each_with(&first, "").collect();
                let rows = || [(1, Was::Draft, Some(vec![Was::Draft, Was::Draft, Was::Open, Was::Done])), (2, Was::Open, Some(vec![])), (3, Was::Done, None)];
                all.iter().for_each(|db| _ = db.write(Old::insert(rows().map(|(id, state, steps)| Old { id, state, steps }))).unwrap());
                (first, all)
            }

            #[test]
            fn a_new_label_can_be_the_default_at_once() {
                #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
                $(#[$kind])?
                enum Is { Idea, Draft, Open, Done }
                post!(New #[dsl(default = Is::Idea, index)] state: Is, steps: Option<Vec<Is>>);
                let (first, all) = filled();
                let second = first.then(structs![New], &[]);
                for db in all {
                    let fresh = Scratch::new(db.engine);
                    for db in [&db, &fresh] {
                        second.apply(db);
                        db.execute("INSERT INTO post (id) VALUES (4)");
                    }
                    assert_eq!(db.all(New::query().order_by(|p| p.id).select(|p| p.state)), [Is::Draft, Is::Open, Is::Done, Is::Idea]);
                    assert_eq!(dump::of(&db), dump::of(&fresh));
                }
            }

            #[test]
            fn the_rows_of_a_label_that_goes_get_the_one_that_the_author_names() {
                #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
                $(#[$kind])?
                enum Is { Done, Hidden }
                post!(New #[dsl(default = Is::Hidden, index)] state: Is, steps: Option<Vec<Is>>);
                let (first, all) = filled();
                let question = first.next(structs![New], &[]).unwrap_err();
                assert!(question.contains("--relabel post.state.Draft=Hidden"), "{question}");
                let options = ["state.Draft=Hidden", "state.Open=Done", "steps.Draft=Hidden", "steps.Open=Done"].map(|option| format!("--relabel post.{option}"));
                let second = first.then(structs![New], &options.each_ref().map(String::as_str));
                for db in all {
                    second.apply(&db);
                    db.execute("INSERT INTO post (id) VALUES (4)");
                    let steps = vec![Is::Hidden, Is::Hidden, Is::Done, Is::Done];
                    let expected = [(1, Is::Hidden, Some(steps.clone())), (2, Is::Done, Some(vec![])), (3, Is::Done, None), (4, Is::Hidden, None)];
                    assert_eq!(db.all(New::query().order_by(|p| p.id)), expected.map(|(id, state, steps)| New { id, state, steps }));
                    assert_eq!(db.all(New::query().filter(|p| p.steps.eq(dsl::Array(steps))).count()), [1]);
                }
            }

            #[test]
            fn a_renamed_label_is_renamed_back_by_undo() {
                #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
                $(#[$kind])?
                enum Is { Sketch, Open, Done }
                post!(New #[dsl(default = Is::Sketch, index)] state: Is, steps: Option<Vec<Is>>);
                let (first, all) = filled();
                let second = first.then(structs![New], &["--relabel post.state.Draft=Sketch", "--relabel post.steps.Draft=Sketch"]);
                for db in all {
                    let before = (dump::of(&db), db.all(Old::query().order_by(|p| p.id)));
                    second.apply(&db);
                    assert_eq!(db.all(New::query().by_key(1))[0].state, Is::Sketch);
                    second.command(&db, "undo", &[]).code();
                    assert_eq!((dump::of(&db), db.all(Old::query().order_by(|p| p.id))), before);
                }
            }
        }
    };
}
kind!(text);
kind!(native, #[dsl(postgres_type = "state")]);
kind!(numbers, #[dsl(repr = i16)]);

#[test]
fn text_becomes_an_enum_only_if_each_row_has_a_label() {
    #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
    #[dsl(postgres_type = "state")]
    enum State {
        Open,
    }
    post!(Old state: String);
    post!(New state: State);
    let first = Project::of(structs![Old]);
    for db in each_with(
        &first,
        "INSERT INTO post VALUES (1, 'Open'), (2, 'open'), (3, 'Open ')",
    ) {
        let second = first.then(structs![New], &[]);
        second.fails(
            &db,
            "2 rows of `post` would not fit `state`: it is none of the enum's labels",
        );
        db.execute("DELETE FROM post WHERE id > 1");
        second.apply(&db);
        assert_eq!(
            db.all(New::query()),
            [New {
                id: 1,
                state: State::Open
            }]
        );
    }
}

#[test]
fn an_older_program_with_an_other_variant_runs_beside_a_new_label() {
    #[derive(SqlType, Debug, Clone, PartialEq)]
    #[dsl(postgres_type = "state")]
    enum Was {
        Open,
        #[dsl(other)]
        Unknown(String),
    }
    #[derive(SqlType, Debug, Clone, PartialEq)]
    #[dsl(postgres_type = "state")]
    enum Is {
        Idea,
        Open,
        #[dsl(other)]
        Unknown(String),
    }
    #[derive(SqlType, Debug, Clone, PartialEq)]
    #[dsl(postgres_type = "state")]
    enum Closed {
        Open,
    }
    post!(Oldest state: Closed);
    post!(Old state: Was);
    post!(New state: Is);
    let oldest = Project::of(structs![Oldest]);
    let old = oldest.then(structs![Old], &[]);
    let new = old.then(structs![New], &[]);
    for db in each_with(&new, "INSERT INTO post VALUES (1, 'Idea')") {
        assert!(old.apply(&db).is_empty());
        assert_eq!(db.all(Old::query())[0].state, Was::Unknown("Idea".into()));
        old.command(&db, "status", &[]).code();
        oldest.fails(&db, "use a newer program");
    }
}

#[test]
fn unknown_labels_stay_until_the_other_variant_goes() {
    #[derive(SqlType, Debug, Clone, PartialEq)]
    enum Lenient {
        Open,
        #[dsl(other)]
        Unknown(String),
    }
    #[derive(SqlType, Debug, Clone, PartialEq)]
    enum Strict {
        Open,
    }
    post!(Text state: String);
    post!(Old state: Lenient);
    post!(New state: Strict);
    let first = Project::of(structs![Text]);
    let second = first.then(structs![Old], &[]);
    let third = second.then(structs![New], &[]);
    for db in each_with(&first, "INSERT INTO post VALUES (1, 'Open'), (2, 'Odd')") {
        second.apply(&db);
        assert_eq!(
            db.all(Old::query().by_key(2))[0].state,
            Lenient::Unknown("Odd".into())
        );
        third.fails(&db, "it is none of the enum's labels");
        db.execute("DELETE FROM post WHERE id = 2");
        third.apply(&db);
    }
}
