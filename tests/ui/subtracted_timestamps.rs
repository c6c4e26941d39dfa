use dsl::prelude::*;

#[derive(Table)]
struct Shift {
    start: chrono::NaiveDateTime,
    end: chrono::NaiveDateTime,
}

fn main() {
    let _ = Shift::query().select(|s| s.end - s.start);
}
