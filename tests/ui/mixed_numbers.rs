include!("schema.in");

fn main() {
    let _ = User::query().cross_join(Sale::query()).select(|(u, s)| s.total * u.age);
}
