use dsl::prelude::*;

#[derive(SqlType)]
enum Plan {
    Free,
    #[dsl(other)]
    Unknown,
}

fn main() {
    let _ = lit(Plan::Free);
}
