//! Tables, their keys and their references.

use crate::columns::post;
use crate::dump;
use crate::project::*;

#[derive(Table)]
struct Parent {
    #[dsl(primary_key, generated)]
    id: i32,
    #[dsl(default = 1)]
    rank: i32,
}

#[derive(Table)]
struct Child {
    #[dsl(references = Parent, on_delete = "cascade")]
    owner: i32,
    #[dsl(references = Parent, on_delete = "set_null")]
    friend: Option<i32>,
}

const FAMILY: &str =
    "INSERT INTO parent VALUES (1, 1), (2, 1); INSERT INTO child VALUES (1, 2), (2, 1)";

#[test]
fn a_change_to_a_parent_keeps_its_children() {
    #[derive(Table)]
    #[dsl(table = "parent")]
    struct Changed {
        #[dsl(primary_key, generated)]
        id: i32,
        #[dsl(default = 2)]
        rank: i32,
    }
    let first = Project::of(structs![Child, Parent]);
    for db in each_with(&first, FAMILY) {
        first.then(structs![Child, Changed], &[]).apply(&db);
        let children = || {
            db.all(
                Child::query()
                    .order_by(|c| c.owner)
                    .select(|c| (c.owner, c.friend)),
            )
        };
        assert_eq!(children(), [(1, Some(2)), (2, Some(1))]);
        db.write(Parent::delete().by_key(1)).unwrap();
        assert_eq!(children(), [(2, None)]);
    }
}

#[test]
fn a_key_is_widened_with_the_columns_that_refer_to_it() {
    #[derive(Table)]
    #[dsl(table = "elder")]
    struct Wide {
        #[dsl(primary_key, generated)]
        id: i64,
        #[dsl(default = 1)]
        rank: i32,
    }
    #[derive(Table)]
    #[dsl(table = "child")]
    struct WideChild {
        #[dsl(references = Wide, on_delete = "cascade")]
        owner: i64,
        #[dsl(references = Wide, on_delete = "set_null")]
        friend: Option<i64>,
    }
    let first = Project::of(structs![Child, Parent]);
    for db in each_with(
        &first,
        "INSERT INTO parent VALUES (1, 1), (2, 1); INSERT INTO child VALUES (1, 2)",
    ) {
        first
            .then(structs![Wide, WideChild], &["--rename parent=elder"])
            .apply(&db);
        let fresh = Scratch::new(db.engine);
        Project::of(structs![Wide, WideChild]).apply(&fresh);
        assert_eq!(dump::of(&db), dump::of(&fresh));
        db.execute(
            "INSERT INTO elder VALUES (5000000000, 1); INSERT INTO child VALUES (5000000000, NULL)",
        );
        assert_eq!(
            db.all(WideChild::query().order_by(|c| c.owner).select(|c| c.owner)),
            [1, 5000000000]
        );
    }
}

#[test]
fn tables_that_refer_to_each_other_are_created_and_dropped() {
    #[derive(Table)]
    struct Hen {
        #[dsl(primary_key)]
        id: i64,
        #[dsl(references = Egg)]
        egg: Option<i64>,
    }
    #[derive(Table)]
    struct Egg {
        #[dsl(primary_key)]
        id: i64,
        #[dsl(references = Hen)]
        hen: Option<i64>,
    }
    let first = Project::of(structs![Hen, Egg, Child, Parent]);
    let question = first
        .next(structs![], &["--drop hen", "--drop egg", "--drop child"])
        .unwrap_err();
    assert!(question.contains("--drop parent"), "{question}");
    assert!(
        Project::default()
            .next(structs![Child], &[])
            .unwrap_err()
            .contains("refers to `parent`, whose struct `migrations!` does not list")
    );
    for db in each_with(
        &first,
        &format!(
            "{FAMILY}; INSERT INTO hen VALUES (1, NULL); INSERT INTO egg VALUES (1, 1); UPDATE hen SET egg = 1; CREATE TABLE others (n INT)"
        ),
    ) {
        assert!(
            db.write(Hen::insert([Hen {
                id: 2,
                egg: Some(9)
            }]))
            .is_err()
                && db
                    .write(Egg::insert([Egg {
                        id: 2,
                        hen: Some(9)
                    }]))
                    .is_err()
        );
        first
            .then(
                structs![],
                &["--drop hen", "--drop egg", "--drop child", "--drop parent"],
            )
            .apply(&db);
        let left = dump::of(&db);
        assert!(
            left.len() == 1 && left[0].starts_with("others.n"),
            "{left:?}"
        );
    }
}

#[test]
fn a_new_column_becomes_the_key_and_numbers_the_rows() {
    #[derive(Table)]
    #[dsl(table = "tag")]
    struct Old {
        #[dsl(primary_key)]
        word: String,
    }
    #[derive(Table)]
    struct Tag {
        #[dsl(primary_key, generated)]
        id: i64,
        #[dsl(unique)]
        word: String,
    }
    let first = Project::of(structs![Old]);
    for db in each_with(&first, "INSERT INTO tag VALUES ('a'), ('b')") {
        first.then(structs![Tag], &[]).apply(&db);
        db.write(Tag::insert([NewTag { word: "c".into() }]))
            .unwrap();
        assert_eq!(
            db.all(Tag::query().order_by(|t| t.id).select(|t| t.id)),
            [1, 2, 3]
        );
    }
}

#[test]
fn a_key_that_becomes_a_counter_keeps_its_numbers() {
    post!(Old word: String);
    #[derive(Table)]
    struct Post {
        #[dsl(primary_key, generated)]
        id: i64,
        word: String,
    }
    let first = Project::of(structs![Old]);
    for db in each_with(
        &first,
        "INSERT INTO post VALUES (-3, 'a'), (0, 'b'), (7, 'c')",
    ) {
        first.then(structs![Post], &[]).apply(&db);
        db.write(Post::insert([NewPost { word: "d".into() }]))
            .unwrap();
        assert_eq!(
            db.all(Post::query().order_by(|p| p.word).select(|p| p.id)),
            [-3, 0, 7, 8]
        );
    }
}

#[test]
fn rows_are_tested_before_a_constraint_is_added() {
    post!(Old a: Option<i64>);
    post!(Unique #[dsl(unique)] a: Option<i64>);
    post!(Checked #[dsl(check = "a < 5")] a: Option<i64>);
    post!(Referring #[dsl(references = Self)] a: Option<i64>);
    let first = Project::of(structs![Old]);
    for db in each_with(
        &first,
        "INSERT INTO post VALUES (1, 9), (2, 9), (3, 8), (4, NULL), (5, NULL), (8, 1)",
    ) {
        first
            .then(structs![Unique], &[])
            .fails(&db, "2 rows of `post` would repeat a value of the key (a)");
        first
            .then(structs![Checked], &[])
            .fails(&db, "3 rows of `post` would fail the check (a < 5)");
        first.then(structs![Referring], &[]).fails(
            &db,
            "2 rows of `post` would refer by (a) to no row of `post`",
        );
    }
}

#[test]
fn a_renamed_column_leaves_its_name_free_for_another_index() {
    post!(Old #[dsl(index, unique)] name: i32);
    post!(New #[dsl(index, unique)] former: i32, #[dsl(index, unique)] name: Option<i32>);
    let first = Project::of(structs![Old]);
    for db in each_with(&first, "INSERT INTO post VALUES (1, 5)") {
        first
            .then(structs![New], &["--rename post.name=former"])
            .apply(&db);
        assert_eq!(
            db.all(New::query()),
            [New {
                id: 1,
                former: 5,
                name: None
            }]
        );
    }
}

#[test]
fn a_unique_key_beside_a_referenced_primary_key_comes_and_goes() {
    let first = Project::of(structs![Child, Parent]);
    let second = first.with_steps("[[step]]\ntable = 'parent'\nadd = { unique = ['id'] }");
    for db in each_with(&first, FAMILY) {
        let before = dump::of(&db);
        second.apply(&db);
        assert_eq!(second.command(&db, "undo", &[]).code(), "undid m2\n");
        assert_eq!(dump::of(&db), before);
    }
}
