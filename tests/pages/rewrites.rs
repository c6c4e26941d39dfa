//! `docs/rewrites.md`.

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
    let books_of = |a: AuthorColumns| Book::query().filter(|b| b.author_id.eq(a.id));

    let latest = Author::query().select(|a| {
        (
            a.id,
            books_of(a)
                .order_by(|b| b.year.desc())
                .select(|b| b.id)
                .limit(1)
                .scalar(),
        )
    });
    let unpublished = Author::query().filter(|a| !books_of(a).exists());
    let earlier = Author::query().select(|a| Book::query().filter(|b| b.year.lt(a.born)).count());
    let first = Author::query()
        .join(Book::query().order_by(|b| b.year), |(a, b)| {
            b.author_id.eq(a.id)
        })
        .limit(1);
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
        "docs/rewrites.md",
        include_str!("rewrites.rs"),
        &[
            both(latest, "decorrelated", SelectBuilder::decorrelate),
            both(unpublished, "decorrelated", SelectBuilder::decorrelate),
            both(earlier, "decorrelated", SelectBuilder::decorrelate),
            both(first, "optimized", SelectBuilder::optimize),
        ],
    );
}
