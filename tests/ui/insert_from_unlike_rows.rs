include!("schema.in");

fn main() {
    let _ = Sale::insert_from(User::query());
}
