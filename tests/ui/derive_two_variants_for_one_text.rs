use dsl::prelude::*;

#[derive(SqlType)]
enum Status {
    Open,
    #[dsl(rename = "Open")]
    Reopened,
}

fn main() {}
