include!("schema.in");

fn main() {
    let _ = User::query().filter(|u| u.id.not_in(User::query().select(|u| u.boss)));
}
