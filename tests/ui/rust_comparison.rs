include!("schema.in");

fn main() {
    let _ = User::query().filter(|u| u.age == 1);
}
