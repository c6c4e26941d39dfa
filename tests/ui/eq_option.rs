include!("schema.in");

fn main() {
    let name: Option<&str> = None;
    let _ = User::query().filter(|u| u.name.eq(name));
}
