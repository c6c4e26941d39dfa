include!("schema.in");

fn main() {
    let _ = User::query().union(Sale::query());
}
