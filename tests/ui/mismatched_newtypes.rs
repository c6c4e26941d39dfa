include!("schema.in");

fn main() {
    let _ = User::query().join(Sale::query(), |(u, s)| u.id.eq(s.id));
}
