//! Small tables that many tests share.

use std::fmt::Debug;

use dsl::prelude::*;

use crate::support::Db;

#[derive(Table, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parent {
    #[dsl(primary_key)]
    pub id: i64,
    pub x: Option<i64>,
}

#[derive(Table, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Child {
    #[dsl(primary_key)]
    pub id: i64,
    pub parent: Option<i64>,
    pub v: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word {
    #[dsl(primary_key)]
    pub id: i32,
    pub text: String,
}

pub const PARENTS: [Parent; 4] = [
    Parent { id: 1, x: Some(10) },
    Parent { id: 2, x: Some(20) },
    Parent { id: 3, x: None },
    Parent { id: 4, x: Some(10) },
];

/// Parents 1 and 2 have two children each; 3 and 4 have none; two children have no parent.
pub fn family(db: &mut Db) {
    db.load(PARENTS);
    let children = [
        (1, Some(1), Some(5)),
        (2, Some(1), Some(15)),
        (3, Some(2), Some(20)),
        (4, Some(2), None),
        (5, Some(9), Some(30)),
        (6, None, Some(10)),
    ];
    db.load(children.map(|(id, parent, v)| Child { id, parent, v }));
}

/// One parent, two of whose three children have the same value.
pub fn siblings(db: &mut Db) {
    db.load([PARENTS[0]]);
    db.load([(1, 5), (2, 5), (3, 7)].map(|(id, v)| Child {
        id,
        parent: Some(1),
        v: Some(v),
    }));
}

pub fn words(db: &mut Db, texts: &[&str]) {
    db.load(texts.iter().zip(1..).map(|(text, id)| Word {
        id,
        text: (*text).into(),
    }));
}

pub fn parent_ids() -> SelectBuilder<i64> {
    Parent::query().select(|p| p.id)
}

pub fn children_of(parent: ParentColumns) -> SelectBuilder<Child> {
    Child::query().filter(|c| c.parent.eq(parent.id))
}

/// Checks the sorted rows of a query as written, and after each rewrite.
#[track_caller]
pub fn check<R: Row + Ord + Debug>(db: &mut Db, query: SelectBuilder<R>, expected: &[R]) {
    for form in [
        query.clone(),
        query.clone().decorrelate(),
        query.clone().optimize(),
        query.decorrelate().optimize(),
    ] {
        assert_eq!(db.sorted(form), expected);
    }
}

/// DataFusion's plans depend on the number of cores.
pub fn use_partitions(db: &mut Db, count: u8) {
    if db.dialect() == Dialect::DataFusion {
        db.execute(&format!(
            "SET datafusion.execution.target_partitions = {count}"
        ));
    }
}
