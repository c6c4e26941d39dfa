//! The authors and books that most tests read.

use dsl::prelude::*;

use crate::engines::Db;

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Author {
    #[dsl(primary_key)]
    pub id: i64,
    #[dsl(unique)]
    pub name: String,
    pub age: i32,
    pub mentor: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Book {
    #[dsl(primary_key)]
    pub id: i64,
    pub author_id: i64,
    pub title: String,
    pub pages: i32,
}

/// Cy has no book.
pub fn authors() -> [Author; 3] {
    [
        (1, "Ann", 50, None),
        (2, "Bob", 30, Some(1)),
        (3, "Cy", 30, Some(2)),
    ]
    .map(|(id, name, age, mentor)| Author {
        id,
        name: name.into(),
        age,
        mentor,
    })
}

/// The last one's author is unknown.
pub fn books() -> [Book; 4] {
    [
        (10, 1, "Rust", 300),
        (11, 1, "Maps", 100),
        (12, 2, "Tea", 200),
        (13, 9, "Lost", 100),
    ]
    .map(|(id, author_id, title, pages)| Book {
        id,
        author_id,
        title: title.into(),
        pages,
    })
}

pub fn load(db: &mut Db) {
    db.create_table::<Author>().unwrap();
    db.create_table::<Book>().unwrap();
    assert_eq!(db.changes(Author::insert(authors())), 3);
    assert_eq!(db.changes(Book::insert(books())), 4);
}

pub fn books_of(author: AuthorColumns) -> SelectBuilder<Book> {
    Book::query().filter(|b| b.author_id.eq(author.id))
}

/// The ids of the authors for whom a condition holds, in order.
#[track_caller]
pub fn authors_where(db: &mut Db, condition: impl FnOnce(AuthorColumns) -> Predicate) -> Vec<i64> {
    db.sorted(Author::query().filter(condition).select(|a| a.id))
}
