include!("schema.in");

fn main() {
    let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
    let _ = conn.run(&User::delete());
}
