include!("schema.in");

fn main() {
    let _ = User::query().filter(|u| u.nam.eq("Ann"));
}
