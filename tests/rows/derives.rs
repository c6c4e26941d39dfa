//! What the derives must accept. What they must refuse is in `tests/ui`.

use dsl::prelude::*;

use crate::support::Db;

on_databases!(hostile_scopes, every_case, hand_written_types);

/// The library is not in scope by its name here, and the usual names mean other things.
#[deny(warnings, missing_docs)]
pub mod hostile {
    #![allow(
        dead_code,
        non_upper_case_globals,
        reason = "these names exist only to get in the way"
    )]
    use ::dsl as renamed;

    struct Ok;
    struct Err;
    struct Some;
    struct None;
    struct Result;
    struct Option;
    struct String;
    struct N;
    const reader: () = ();
    type Maybe<T> = ::std::option::Option<T>;

    /// A newtype with a named field.
    #[derive(renamed::SqlType)]
    #[dsl(crate = "renamed")]
    pub struct Id {
        /// The number.
        pub number: i64,
    }

    /// An enum.
    #[derive(renamed::SqlType)]
    #[dsl(crate = "renamed")]
    pub enum Level {
        /// Its one variant.
        Low,
    }

    /// A table whose types are neither `Clone` nor `Debug`.
    #[derive(renamed::Table)]
    #[dsl(crate = "renamed")]
    pub struct Thing {
        /// The key.
        #[dsl(primary_key, generated)]
        pub id: Id,
        /// A keyword.
        pub r#type: Maybe<i32>,
        level: Maybe<Level>,
    }

    /// A row.
    #[derive(renamed::Row)]
    #[dsl(crate = "renamed")]
    pub struct Kind {
        /// A keyword.
        pub r#type: Maybe<i32>,
    }
}

fn hostile_scopes(db: &mut Db) {
    use hostile::*;
    db.create_table::<Thing>().unwrap();
    db.run(&Thing::insert([NewThing {
        r#type: None,
        level: Some(Level::Low),
    }]))
    .unwrap();
    db.execute("UPDATE thing SET type = 5");
    assert_eq!(db.rows(Thing::query())[0].id.number, 1);
    assert_eq!(
        db.rows(Thing::query().select(|t| KindExprs { r#type: t.r#type }))[0].r#type,
        Some(5)
    );
}

fn every_case(db: &mut Db) {
    macro_rules! stored_as {
        ($($case:literal => $text:literal),+) => {$({
            #[derive(SqlType, Debug, PartialEq)]
            #[dsl(rename_all = $case)]
            enum State {
                NotYetPaid,
            }
            assert_eq!(db.value((lit(State::NotYetPaid).cast::<String>(), lit($text).cast::<State>())), ($text.into(), State::NotYetPaid));
        })+};
    }
    stored_as!(
        "lowercase" => "notyetpaid", "UPPERCASE" => "NOTYETPAID", "PascalCase" => "NotYetPaid", "camelCase" => "notYetPaid", "snake_case" => "not_yet_paid",
        "SCREAMING_SNAKE_CASE" => "NOT_YET_PAID", "kebab-case" => "not-yet-paid", "SCREAMING-KEBAB-CASE" => "NOT-YET-PAID"
    );
}

fn hand_written_types(db: &mut Db) {
    #[derive(Debug, PartialEq)]
    struct Letter(char);
    impl SqlType for Letter {
        type Repr = u32;

        fn to_repr(&self) -> u32 {
            self.0.into()
        }

        fn from_repr(code: u32) -> Result<Self, dsl::BoxError> {
            Ok(Self(code.try_into()?))
        }
    }
    assert_eq!(db.value(lit(Letter('é'))), Letter('é'));
    let error = db.fetch_one(&lit(0xD800).cast::<Letter>()).unwrap_err();
    assert!(
        std::error::Error::source(&error)
            .is_some_and(|source| source.is::<std::char::CharTryFromError>())
    );
}

macro_rules! wide {
    ($($field:ident)+) => {
        #[derive(Table, Default, Debug, PartialEq, Clone)]
        struct Wide { $($field: i32),+ }

        #[derive(Row)]
        struct WideRow { $($field: i32),+ }

        fn wide_tables(db: &mut Db) {
            let mut next = 0..;
            let row = Wide { $($field: next.next().unwrap()),+ };
            db.load([row.clone()]);
            assert_eq!(db.rows(Wide::query().cross_join(Wide::query()).limit(1).distinct()), [(row.clone(), row)]);
            let doubled = db.rows(Wide::query().select(|w| WideRowExprs { $($field: w.$field * 2),+ })).remove(0);
            assert_eq!([$(doubled.$field),+].to_vec(), (0..200).map(|n| 2 * n).collect::<Vec<_>>());
        }
    };
}
wide! {
    a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 b0 b1 b2 b3 b4 b5 b6 b7 b8 b9
    c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 d0 d1 d2 d3 d4 d5 d6 d7 d8 d9
    e0 e1 e2 e3 e4 e5 e6 e7 e8 e9 f0 f1 f2 f3 f4 f5 f6 f7 f8 f9
    g0 g1 g2 g3 g4 g5 g6 g7 g8 g9 h0 h1 h2 h3 h4 h5 h6 h7 h8 h9
    i0 i1 i2 i3 i4 i5 i6 i7 i8 i9 j0 j1 j2 j3 j4 j5 j6 j7 j8 j9
    k0 k1 k2 k3 k4 k5 k6 k7 k8 k9 l0 l1 l2 l3 l4 l5 l6 l7 l8 l9
    m0 m1 m2 m3 m4 m5 m6 m7 m8 m9 n0 n1 n2 n3 n4 n5 n6 n7 n8 n9
    o0 o1 o2 o3 o4 o5 o6 o7 o8 o9 p0 p1 p2 p3 p4 p5 p6 p7 p8 p9
    q0 q1 q2 q3 q4 q5 q6 q7 q8 q9 r0 r1 r2 r3 r4 r5 r6 r7 r8 r9
    s0 s1 s2 s3 s4 s5 s6 s7 s8 s9 t0 t1 t2 t3 t4 t5 t6 t7 t8 t9
}
on_databases!(wide_tables);
