use dsl::prelude::*;

#[derive(Table)]
struct T {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    f0: i32,
    f1: Option<i32>,
    f2: Option<i32>,
    f3: i32,
    f4: Option<i32>,
    f5: Option<i32>,
    f6: i32,
    f7: Option<i32>,
    f8: Option<i32>,
    f9: i32,
    f10: Option<i32>,
    f11: Option<i32>,
    f12: i32,
    f13: Option<i32>,
    f14: Option<i32>,
    f15: i32,
    f16: Option<i32>,
    f17: Option<i32>,
    f18: i32,
    f19: Option<i32>,
    f20: Option<i32>,
    f21: i32,
    bio: Option<String>,
}

#[derive(dsl::Form)]
#[dsl(of = T)]
struct Signup {
    name: String,
}

fn main() {
    let _ = T::insert(&[Signup { name: String::new() }]);
}
