include!("schema.in");

fn main() {
    let _ = Sale::query().select(|s| s.total.sum() + s.total);
}
