//! The `sqlite-system` feature, on whichever SQLite is linked.

use chrono::NaiveDate;
use dsl::prelude::*;

#[derive(Table, Debug, Clone, PartialEq)]
struct Bill {
    #[dsl(primary_key)]
    id: i64,
    due: NaiveDate,
}

#[test]
fn an_old_version_refuses_what_it_would_get_wrong() {
    let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
    let bill = Bill {
        id: 1,
        due: "2024-01-31".parse().unwrap(),
    };
    conn.create_table::<Bill>().unwrap();
    conn.check_table::<Bill>().unwrap();
    assert_eq!(conn.run(&Bill::insert([&bill])).unwrap(), 1);
    assert_eq!(conn.fetch_all(&Bill::query()).unwrap(), [bill]);

    let next = conn.fetch_one(&Bill::query().select(|b| b.due.add_months(1)));
    if dsl::rusqlite::version_number() < 3_046_000 {
        assert!(
            next.unwrap_err()
                .to_string()
                .contains("before version 3.46")
        );
    } else {
        assert_eq!(next.unwrap().to_string(), "2024-02-29");
    }
}
