include!("schema.in");

fn main() {
    let _ = User::query().order_by(|_| count());
}
