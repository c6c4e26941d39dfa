include!("schema.in");

fn main() {
    let _ = User::query().limit(1).scalar();
}
