//! The names that the derives give to tables, columns and variants, by default and in each case.
#![allow(
    clippy::upper_case_acronyms,
    reason = "runs of capitals are under test"
)]

use dsl::prelude::*;

use crate::engines::Db;

macro_rules! tables {
    ($($table:ident $labels:ident $(#[$case:meta])?;)+) => {
        $(
            #[derive(SqlType, Debug, Clone, Copy, PartialEq)]
            $(#[$case])?
            enum $labels {
                OnLeave,
                HTTPError2Xx,
            }

            #[derive(Table, Debug, PartialEq)]
            $(#[$case])?
            struct $table {
                r#type: $labels,
                line2_of_text: $labels,
            }

            impl $table {
                const ROW: Self = Self { r#type: $labels::OnLeave, line2_of_text: $labels::HTTPError2Xx };
            }
        )+

        pub fn write(db: &mut Db) {
            $(
                db.create_table::<$table>().unwrap();
                assert_eq!(db.changes($table::insert([$table::ROW])), 1);
            )+
        }

        pub fn check(db: &mut Db) {
            $(
                db.check_table::<$table>().unwrap();
                let found = prepare(|label: Param<$labels>| {
                    $table::query().filter(|t| t.r#type.eq($labels::OnLeave).and(t.r#type.is_in([$labels::OnLeave])).and(t.line2_of_text.eq(label)))
                });
                assert_eq!(db.rows(found.bind($labels::HTTPError2Xx)), [$table::ROW]);
            )+
        }
    };
}

tables! {
    HTTPLog2Entry AsWritten;
    Order Lower #[dsl(rename_all = "lowercase")];
    UpperABC Upper #[dsl(rename_all = "UPPERCASE")];
    PascalRow Pascal #[dsl(rename_all = "PascalCase")];
    CamelRow Camel #[dsl(rename_all = "camelCase")];
    SnakeRow Snake #[dsl(rename_all = "snake_case")];
    LoudSnakeRow LoudSnake #[dsl(rename_all = "SCREAMING_SNAKE_CASE")];
    KebabRow Kebab #[dsl(rename_all = "kebab-case")];
    LoudKebabRow LoudKebab #[dsl(rename_all = "SCREAMING-KEBAB-CASE")];
}
