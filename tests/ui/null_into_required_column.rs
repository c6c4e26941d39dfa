include!("schema.in");

fn main() {
    let _ = User::update().set(|u| u.age.to(None));
}
