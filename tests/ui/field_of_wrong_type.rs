include!("schema.in");

#[derive(Row)]
struct Person {
    name: String,
    age: i64,
}

fn main() {
    let _ = User::query().select(|u| PersonExprs { name: u.name, age: u.age });
}
