use dsl::prelude::*;

#[derive(Table)]
struct Org {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(unique)]
    slug: String,
    name: String,
}

#[derive(Table)]
struct Member {
    #[dsl(references = Org, to = name)]
    by_name: String,
}

fn main() {}
