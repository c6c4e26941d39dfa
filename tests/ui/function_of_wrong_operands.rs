use dsl::prelude::*;

#[derive(Table)]
struct User {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    age: i32,
    bio: Option<String>,
}

const SOUNDEX: dsl::Function<(String,), String> = dsl::Function::new("soundex({})");

fn main() {
    let _ = User::query().select(|u| SOUNDEX.call((u.age,)));
}
