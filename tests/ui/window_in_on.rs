include!("schema.in");

fn main() {
    let _ = User::query().join(Sale::query(), |_| rank().over(window()).gt(1));
}
