//! Runs the 22 TPC-H queries on generated data in SQLite, and prints each one's SQL and first row.

mod queries;
mod schema;

use std::fmt::Debug;

use dsl::prelude::*;
use dsl::rusqlite::Connection;

struct Printer(Connection);

impl schema::Loader for Printer {
    fn load<T: Table + dsl::Insertable<T>>(&mut self, rows: Vec<T>) {
        self.0.create_table::<T>().unwrap();
        self.0.run(&T::insert(rows)).unwrap();
    }
}

impl queries::Visitor for Printer {
    fn visit<R: Row + Debug>(&mut self, number: i32, query: SelectBuilder<R>) {
        let rows = self.0.fetch_all(&query).unwrap();
        println!(
            "-- Q{number}: {} rows, first {:?}\n{}\n",
            rows.len(),
            rows.first(),
            query.to_sql(Dialect::Sqlite).unwrap()
        );
    }
}

fn main() {
    let mut printer = Printer(Connection::open_in_memory().unwrap());
    schema::load(&mut printer);
    printer.0.execute_batch(&schema::INDEXES.join(";")).unwrap();
    queries::each(&mut printer);
}
