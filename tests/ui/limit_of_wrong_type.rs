include!("schema.in");

fn main() {
    let _ = User::query().limit(10_usize);
}
