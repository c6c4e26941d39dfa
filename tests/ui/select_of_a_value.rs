include!("schema.in");

fn main() {
    let _ = User::query().select(|u| (u.id, 1));
}
