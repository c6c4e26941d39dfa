include!("schema.in");

fn main() {
    let _ = User::query().select(|u| when(u.age.gt(1), 1).count());
}
