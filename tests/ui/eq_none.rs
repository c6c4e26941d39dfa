include!("schema.in");

fn main() {
    let _ = User::query().filter(|u| u.boss.eq(None));
}
