//! Each rewrite, before and after.

use dsl::prelude::*;
use insta::assert_snapshot;

use crate::{in_each_dialect, postgres};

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

fn books_of(author: AuthorColumns) -> SelectBuilder<Book> {
    Book::query().filter(|b| b.author_id.eq(author.id))
}

fn decorrelated<R>(query: SelectBuilder<R>) -> String {
    format!(
        "{}\n\n-- decorrelated\n{}",
        postgres(query.clone()),
        postgres(query.decorrelate())
    )
}

fn optimized<R>(query: SelectBuilder<R>) -> String {
    format!(
        "{}\n\n-- optimized\n{}",
        postgres(query.clone()),
        postgres(query.optimize())
    )
}

#[test]
fn latest_row() {
    assert_snapshot!(decorrelated(Author::query().select(|a| {
        (
            a.id,
            books_of(a)
                .order_by(|b| b.year.desc())
                .select(|b| b.id)
                .limit(1)
                .scalar(),
        )
    })));
}

#[test]
fn equal_aggregates_share_a_cte() {
    assert_snapshot!(decorrelated(
        Author::query().select(|a| (books_of(a).count(), books_of(a).count() * 2))
    ));
}

#[test]
fn anti_join() {
    assert_snapshot!(decorrelated(
        Author::query().filter(|a| !books_of(a).exists())
    ));
}

#[test]
fn membership_with_nulls() {
    assert_snapshot!(decorrelated(
        Author::query().select(|a| a.born.is_in(books_of(a).select(|b| b.year)))
    ));
}

#[test]
fn inequality() {
    assert_snapshot!(decorrelated(
        Author::query().select(|a| Book::query().filter(|b| b.year.lt(a.born)).count())
    ));
}

#[test]
fn lateral() {
    assert_snapshot!(in_each_dialect!(
        Author::query().left_join_lateral(|a| books_of(a).order_by(|b| b.year).limit(3))
    ));
}

#[test]
fn dead_order() {
    assert_snapshot!(optimized(
        Author::query()
            .join(Book::query().order_by(|b| b.year), |(a, b)| b
                .author_id
                .eq(a.id))
            .limit(1)
    ));
}

#[test]
fn pruning_and_pushdown() {
    let totals = Book::query().select(|b| (b.author_id, count(), b.year.max()));
    let query = Author::query()
        .filter(|a| a.born.gt(1900))
        .join(totals, |(a, (id, ..))| a.id.eq(id));
    assert_snapshot!(optimized(
        query
            .filter(|(a, (_, books, _))| books.gt(2).and(a.id.lt(50)))
            .select(|(a, _)| a.id)
    ));
}

#[test]
fn subqueries_that_an_engine_runs_stay() {
    let authors = || Book::query().select(|b| b.author_id);
    assert_snapshot!(in_each_dialect!(
        Author::query().select(|a| (books_of(a).count(), (a.id + 1).is_in(authors())))
    ));
}

#[test]
fn steps_after_a_total_are_computed_on_the_outer_row() {
    assert_snapshot!(decorrelated(Author::query().select(|a| {
        books_of(a)
            .select(|_| count())
            .filter(|books| books.lt(3))
            .scalar()
    })));
}

#[test]
fn successive_filters_share_their_outer_values() {
    let older = |a: AuthorColumns, years: i32| {
        Book::query()
            .filter(|b| (b.year + years).lt(a.born))
            .exists()
    };
    assert_snapshot!(decorrelated(
        Author::query()
            .filter(|a| older(a, 1))
            .order_by(|a| a.id)
            .filter(|a| !older(a, 2))
    ));
}

#[test]
fn pushdown_into_the_kept_side_of_a_right_join() {
    let recent = Book::query().filter(|b| b.year.gt(2000));
    assert_snapshot!(optimized(
        Author::query()
            .right_join(recent, |(a, b)| b.author_id.eq(a.id))
            .filter(|(a, b)| b.id.lt(50).and(a.born.is_null()))
    ));
}

/// Which rows a page holds cannot be made to vary on demand, so the text is what shows this.
#[test]
fn what_is_read_twice_has_no_ties() {
    let earlier = |year: Column<i32>| Book::query().filter(|b| b.year.lt(year)).count();
    let page = Book::query()
        .order_by(|b| b.year)
        .limit(5)
        .select(|b| earlier(b.year));
    let distinct = Book::query()
        .select(|b| (b.year, b.author_id))
        .distinct()
        .order_by(|(year, _)| year)
        .limit(5)
        .select(|(year, _)| earlier(year));
    let numbered = Book::query()
        .select(|b| row_number().over(window().order_by(b.year)).cast::<i32>())
        .select(earlier);
    #[derive(Table)]
    struct Keyless {
        year: i32,
        pages: i32,
    }
    let keyless = Keyless::query()
        .order_by(|k| k.year)
        .limit(5)
        .select(|k| earlier(k.pages));
    assert_snapshot!(
        [page, distinct, numbered, keyless]
            .map(|query| postgres(query.decorrelate()))
            .join("\n\n")
    );
}

#[test]
fn text_keys() {
    #[derive(Table)]
    struct Tag {
        name: String,
        parent: String,
    }
    assert_snapshot!(decorrelated(Tag::query().select(|t| {
        Tag::query().filter(|child| child.parent.eq(t.name)).count()
    })));
}
