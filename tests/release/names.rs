//! Names that belong to the user's program. The prelude and the derives must not take them.
#![deny(ambiguous_glob_imports)]

use dsl::prelude::*;

use self::derive_macros::*;
use self::framework::*;

/// Stands for a web framework's prelude. A name that two globs bring is an error where it is used.
macro_rules! framework {
    (types: $($type:ident)+; functions: $($function:ident)+;) => {
        mod framework {
            $(pub struct $type(pub u8);)+
            $(pub fn $function() -> &'static str { stringify!($function) })+
        }

        #[test]
        fn another_glob_keeps_its_names() {
            $(
                let value: $type = $type(1);
                assert_eq!(value.0, 1);
            )+
            $(assert_eq!($function(), stringify!($function));)+
        }
    };
}

framework! {
    types: Json Form Page Array Cursor Function Database Error ErrorKind Transaction Executor Connection Pool Options
        Query Path State Value Kind Window Case Sql Statement Insert Update Delete Cache Key Index UuidBytes;
    functions: values series raw_query raw_statement to_sql first_value last_value sum min max;
}

/// Derives have a namespace of their own, so these meet only a derive of the same name.
mod derive_macros {
    pub use core::prelude::v1::Debug as Form;
    pub use core::prelude::v1::Hash as Json;
}

#[test]
fn another_glob_keeps_its_derives() {
    #[derive(Form, Json)]
    struct Blank;
    assert_eq!(format!("{Blank:?}"), "Blank");
}

#[test]
fn the_standard_prelude_keeps_its_names_and_methods() {
    let parsed: Result<i32, _> = "-3".parse::<i32>();
    let (number, text, list) = (parsed.unwrap(), String::from(" a "), Vec::from([1, 2]));
    assert_eq!((number.abs(), number.min(0), number.max(0)), (3, -3, 0));
    assert!(number.lt(&0) && text.ne("b") && (1, 2).le(&(1, 3)));
    assert_eq!(
        (text.trim(), text.len(), text.contains('a')),
        ("a", 3, true)
    );
    assert_eq!((list.len(), list.iter().sum::<i32>()), (2, 3));
}

/// An extension trait that takes `&self` loses to any trait of the prelude that fits the same type.
#[test]
fn plain_values_keep_their_extension_methods() {
    macro_rules! extension {
        ($($method:ident)+) => {
            trait Extension {
                $(fn $method(&self) -> u8 { 1 })+
            }
            impl Extension for String {}
            impl Extension for Vec<i64> {}
            impl Extension for serde_json::Value {}
            impl Extension for (i32, i32) {}
            $(assert_eq!([String::new().$method(), Vec::<i64>::new().$method(), serde_json::Value::Null.$method(), (1, 2).$method()], [1; 4]);)+
        };
    }
    extension!(has has_all has_any has_key key as_text unnest left right median belongs_to gt_row explain fetch_page);
}

#[derive(Table)]
struct Note {
    id: i64,
}

#[derive(Row)]
struct Digest {
    id: i64,
}

/// Each would clash with an item of the same name from a derive.
macro_rules! beside_the_derives {
    (types: $($type:ident)+; methods: $($method:ident)+;) => {
        $(struct $type(u8);)+
        impl Note {
            $(fn $method(&self) -> i64 { self.id })+
        }
        impl NoteColumns {
            $(fn $method(self) -> Column<i64> { self.id })+
        }
        impl Digest {
            $(fn $method(&self) -> i64 { self.id })+
        }

        #[test]
        fn the_derives_leave_other_names_free() {
            $(assert_eq!($type(1).0, 1);)+
            let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
            conn.create_table::<Note>().unwrap();
            conn.run(&Note::insert([Note { id: 4 }])).unwrap();
            $(
                let query = Note::query().select(|n| (n, DigestExprs { id: n.$method() }));
                let (note, digest) = conn.fetch_one(&query).unwrap();
                assert_eq!((note.$method(), digest.$method()), (4, 4));
            )+
        }
    };
}

beside_the_derives! {
    types: NewNote NoteExprs NoteForm NoteKey NoteId NotePatch NoteChanges NoteTable NewDigest DigestForm;
    methods: id key primary_key by_key find belongs_to belonging_to insert_with;
}
