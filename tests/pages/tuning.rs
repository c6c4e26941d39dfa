//! `docs/tuning.md`.

use dsl::prelude::*;

#[derive(Table)]
struct Author {
    #[dsl(primary_key)]
    id: i64,
    born: Option<i32>,
}
#[derive(Table)]
struct Book {
    #[dsl(primary_key)]
    id: i64,
    author_id: i64,
    year: i32,
}

#[test]
fn shows_this_code_and_its_sql() {
    let by_year = prepare(|year: Param<i32>| Book::query().filter(|b| b.year.eq(year)));
    let unpublished =
        Author::query().filter(|a| !Book::query().filter(|b| b.author_id.eq(a.id)).exists());
    let first = Author::query()
        .join(Book::query().order_by(|b| b.year), |(a, b)| {
            b.author_id.eq(a.id)
        })
        .select(|(_, b)| b.id)
        .limit(1);

    assert!(crate::postgres(&by_year.bind(1999)).ends_with("= $1"));
    fn both<R: Row>(
        query: SelectBuilder<R>,
        name: &str,
        rewrite: fn(SelectBuilder<R>) -> SelectBuilder<R>,
    ) -> String {
        format!(
            "{}\n\n-- {name}\n{}",
            crate::postgres(&query),
            crate::postgres(&rewrite(query.clone()))
        )
    }
    crate::check(
        "docs/tuning.md",
        include_str!("tuning.rs"),
        &[
            both(
                unpublished,
                "with decorrelate()",
                SelectBuilder::decorrelate,
            ),
            both(first, "with optimize()", SelectBuilder::optimize),
        ],
    );
}
