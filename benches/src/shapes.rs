//! Three queries, built and rendered with their binds in PostgreSQL's syntax by each library.

use std::hint::black_box;

macro_rules! tables {
    ($($dsl:ident $diesel:ident),+) => {
        pub mod tables {
            use dsl::prelude::*;
            $(
                #[derive(Table)]
                pub struct $dsl {
                    #[dsl(primary_key)]
                    pub id: i64,
                    pub parent: i64,
                    pub name: String,
                    pub score: i32,
                    pub price: f64,
                    pub note: Option<String>,
                }
            )+
        }

        pub mod schema {
            $(diesel::table! { $diesel { id -> BigInt, parent -> BigInt, name -> Text, score -> Integer, price -> Double, note -> Nullable<Text> } })+
            diesel::allow_tables_to_appear_in_same_query!($($diesel),+);
        }

        const NAMES: [&str; 10] = [$(stringify!($diesel)),+];
    };
}
tables!(TableA table_a, TableB table_b, TableC table_c, TableD table_d, TableE table_e, TableF table_f, TableG table_g, TableH table_h, TableI table_i, TableJ table_j);

pub const SHAPES: [&str; 6] = [
    "point lookup",
    "3 tables",
    "10 tables",
    "point lookup, seen for the first time",
    "3 tables, seen for the first time",
    "10 tables, seen for the first time",
];
/// A function for each shape.
type Builders = [fn(); 6];
macro_rules! builders {
    ($library:ident) => {{
        use $library::*;
        [
            lookup::<false>,
            three::<false>,
            ten::<false>,
            lookup::<true>,
            three::<true>,
            ten::<true>,
        ]
    }};
}
pub const LIBRARIES: [(&str, Builders); 3] = [
    ("dsl", builders!(with_dsl)),
    ("Diesel", builders!(with_diesel)),
    ("SeaQuery", builders!(with_sea_query)),
];

/// dsl writes a limit into its SQL, so a limit that never repeats makes a shape that never does.
fn limit<const IS_NEW: bool>() -> u32 {
    thread_local!(static LAST: std::cell::Cell<u32> = const { std::cell::Cell::new(20) });
    black_box(if IS_NEW {
        LAST.replace(LAST.get() + 1)
    } else {
        20
    })
}

mod with_dsl {
    use dsl::prelude::*;

    use super::black_box;
    use super::tables::*;

    macro_rules! joined {
        ($($table:ident),+) => {
            TableA::query()
                $(.join($table::query(), |(.., left, right)| right.parent.eq(left.id)))+
                .filter(|(a, ..)| a.score.gt(black_box(5)))
                .filter(|(_, b, ..)| b.name.eq(black_box("north")))
                .order_by(|(a, ..)| a.name.asc())
                .limit(u64::from(super::limit::<IS_NEW>()))
        };
    }

    fn render<R>(query: SelectBuilder<R>) {
        black_box(query.to_sql(Dialect::Postgres).unwrap());
    }

    pub fn lookup<const IS_NEW: bool>() {
        let query = TableA::query().filter(|a| a.id.eq(black_box(7)));
        render(if IS_NEW {
            query.limit(u64::from(super::limit::<true>()))
        } else {
            query
        });
    }

    pub fn three<const IS_NEW: bool>() {
        render(joined!(TableB, TableC));
    }

    pub fn ten<const IS_NEW: bool>() {
        render(joined!(
            TableB, TableC, TableD, TableE, TableF, TableG, TableH, TableI, TableJ
        ));
    }
}

mod with_diesel {
    use diesel::pg::{Pg, PgMetadataLookup, PgQueryBuilder, PgTypeMetadata};
    use diesel::prelude::*;
    use diesel::query_builder::bind_collector::RawBytesBindCollector;
    use diesel::query_builder::{AsQuery, QueryBuilder, QueryFragment};

    use super::black_box;
    use super::schema::*;

    struct BuiltInTypes;

    impl PgMetadataLookup for BuiltInTypes {
        fn lookup_type(&mut self, name: &str, _: Option<&str>) -> PgTypeMetadata {
            panic!("{name} is not built in")
        }
    }

    fn render(query: impl QueryFragment<Pg>) {
        let (mut text, mut binds) = (PgQueryBuilder::new(), RawBytesBindCollector::<Pg>::new());
        query.to_sql(&mut text, &Pg).unwrap();
        query
            .collect_binds(&mut binds, &mut BuiltInTypes, &Pg)
            .unwrap();
        black_box((text.finish(), binds));
    }

    macro_rules! joined {
        ($($left:ident $right:ident),+) => {
            table_a::table
                $(.inner_join($right::table.on($right::parent.eq($left::id))))+
                .filter(table_a::score.gt(black_box(5)))
                .filter(table_b::name.eq(black_box("north")))
                .order_by(table_a::name.asc())
                .limit(super::limit::<IS_NEW>().into())
                .as_query()
        };
    }

    pub fn lookup<const IS_NEW: bool>() {
        let query = table_a::table.filter(table_a::id.eq(black_box(7)));
        if IS_NEW {
            render(query.limit(super::limit::<true>().into()))
        } else {
            render(query)
        }
    }

    pub fn three<const IS_NEW: bool>() {
        render(joined!(table_a table_b, table_b table_c));
    }

    pub fn ten<const IS_NEW: bool>() {
        render(
            joined!(table_a table_b, table_b table_c, table_c table_d, table_d table_e, table_e table_f, table_f table_g, table_g table_h, table_h table_i, table_i table_j),
        );
    }
}

mod with_sea_query {
    use sea_query::{Expr, ExprTrait, Order, PostgresQueryBuilder, Query};

    use super::{NAMES, black_box};

    const COLUMNS: [&str; 6] = ["id", "parent", "name", "score", "price", "note"];

    pub fn lookup<const IS_NEW: bool>() {
        let mut query = Query::select();
        query
            .columns(COLUMNS)
            .from(NAMES[0])
            .and_where(Expr::col("id").eq(black_box(7_i64)));
        if IS_NEW {
            query.limit(super::limit::<true>().into());
        }
        black_box(query.build(PostgresQueryBuilder));
    }

    pub fn three<const IS_NEW: bool>() {
        joined::<3, IS_NEW>()
    }

    pub fn ten<const IS_NEW: bool>() {
        joined::<10, IS_NEW>()
    }

    fn joined<const TABLES: usize, const IS_NEW: bool>() {
        let mut query = Query::select();
        query
            .columns(
                NAMES[..TABLES]
                    .iter()
                    .flat_map(|table| COLUMNS.map(|column| (*table, column))),
            )
            .from(NAMES[0]);
        for pair in NAMES[..TABLES].windows(2) {
            query.inner_join(
                pair[1],
                Expr::col((pair[1], "parent")).equals((pair[0], "id")),
            );
        }
        query
            .and_where(Expr::col((NAMES[0], "score")).gt(black_box(5)))
            .and_where(Expr::col((NAMES[1], "name")).eq(black_box("north")))
            .order_by((NAMES[0], "name"), Order::Asc)
            .limit(super::limit::<IS_NEW>().into());
        black_box(query.build(PostgresQueryBuilder));
    }
}
