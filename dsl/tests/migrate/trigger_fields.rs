//! Columns that a trigger fills.

use crate::columns::post;
use crate::dump;
use crate::project::*;

const TRIGGER: &str = r#"
[[step]]
compatible = true
sql.sqlite = "CREATE TRIGGER code AFTER INSERT ON post BEGIN UPDATE post SET code = 'new' WHERE id = NEW.id; END"
sql.mysql = "CREATE TRIGGER code BEFORE INSERT ON post FOR EACH ROW SET NEW.code = 'new'"
sql.postgres = """
CREATE FUNCTION code() RETURNS TRIGGER LANGUAGE plpgsql AS $$ BEGIN NEW.code = 'new'; RETURN NEW; END $$;
CREATE TRIGGER code BEFORE INSERT ON post FOR EACH ROW EXECUTE FUNCTION code()"""
"#;

post!(Coded #[dsl(trigger)] code: String);

fn codes(db: &Scratch) -> Vec<String> {
    db.all(Coded::query().order_by(|p| p.id).select(|p| p.code))
}

#[test]
fn existing_rows_need_a_fill_and_new_ones_get_the_triggers_value() {
    post!(Old);
    let first = Project::of(structs![Old]);
    let question = first.next(structs![Coded], &[]).unwrap_err();
    assert!(question.contains("--fill post.code="), "{question}");
    let second = first
        .then(structs![Coded], &["--fill post.code=old"])
        .with_steps(TRIGGER);
    for db in each_with(&first, "INSERT INTO post VALUES (1)") {
        second.apply(&db);
        second.command(&db, "status", &[]).code();
        db.write(Coded::insert([NewCoded { id: 2 }])).unwrap();
        // The older program still starts, and its inserts work.
        assert!(first.apply(&db).is_empty());
        db.write(Old::insert([Old { id: 3 }])).unwrap();
        assert_eq!(codes(&db), ["old", "new", "new"]);
    }
}

#[test]
fn a_column_can_be_handed_to_a_trigger_and_taken_back() {
    post!(Plain code: String);
    let first = Project::of(structs![Plain]);
    let second = first.then(structs![Coded], &[]);
    let third = second.with_steps(TRIGGER);
    for db in each_with(&first, "INSERT INTO post VALUES (1, 'old')") {
        let before = dump::of(&db);
        second.apply(&db);
        second.command(&db, "undo", &[]).code();
        assert_eq!(dump::of(&db), before);
        third.apply(&db);
        db.write(Coded::insert([NewCoded { id: 2 }])).unwrap();
        assert_eq!(codes(&db), ["old", "new"]);
    }
}
