include!("schema.in");

fn main() {
    let _ = User::query().join(Sale::query(), |(_, s)| s.total.sum().gt(1));
}
