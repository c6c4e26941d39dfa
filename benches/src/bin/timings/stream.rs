//! The memory that streaming takes, at two sizes.

use dsl::prelude::*;
use dsl_benches::databases::{self, ROWS, block_on};
use dsl_benches::measure::peak_growth;
use dsl_benches::shapes::tables::TableA;

pub fn run() {
    let (sqlite, postgres, mut mariadb) = (
        databases::sqlite(":memory:".as_ref()),
        databases::postgres(),
        databases::mariadb(),
    );
    for copies in [10, 100] {
        let query = TableA::query()
            .filter(|a| a.id.lt(copies))
            .cross_join(TableA::query());
        let mut count = 0;
        macro_rules! drain {
            ($conn:expr) => {
                peak_growth(|| {
                    block_on(async {
                        let mut rows = $conn.fetch_stream(&query).await.unwrap();
                        while let Some(row) = rows.next().await {
                            count += i64::from(row.is_ok());
                        }
                    })
                })
            };
        }
        let (on_postgres, on_mariadb) = (drain!(postgres), drain!(mariadb));
        let on_sqlite =
            peak_growth(|| count += sqlite.fetch_stream(&query).unwrap().flatten().count() as i64);
        assert_eq!(count, 3 * copies * ROWS);
        println!(
            "{} rows, MB more at the peak: SQLite {on_sqlite:.1}, PostgreSQL {on_postgres:.1}, MariaDB {on_mariadb:.1}",
            copies * ROWS
        );
    }
}
