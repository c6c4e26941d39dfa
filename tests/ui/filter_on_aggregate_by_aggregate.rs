include!("schema.in");

fn main() {
    let _ = User::query().select(|u| u.age.sum().filter(count().gt(1)));
}
