//! What differs between the tables that can be written.

use dsl::prelude::*;
use dsl::{
    Assignment, Delete, Insert, Insertable, JoinedUpdate, PerRow, Selection, Unfiltered, Update,
    UpdateMany,
};

use super::Scope;
use super::dynamic::{Any, Columns, Decode};
use super::nested::{self, Heap, HeapForm, Listed, ListedChange, ListedForm};
use super::typed::{self, First, Stored, Unique};
use crate::ast::{Fields, Query, Term, Value};

type Number = Expr<Option<i64>>;

pub(super) trait Target: Stored<Columns: Columns> + Insertable<Self> {
    type Items: Selection<Kind = PerRow, Row: Decode + 'static>;
    type Joined: Row<Columns: Columns>;
    fn items(scope: &Scope, terms: &[Term]) -> Self::Items;
    fn join(scope: &Scope, query: &Query, by: usize) -> JoinedUpdate<Self, (Self, Self::Joined)>;
    fn insert_rows(scope: &Scope, query: &Query) -> Insert<Self>;
    fn assign_any(columns: Self::Columns, at: usize, value: Any) -> Assignment;

    fn key(_: Self::Columns) -> Number {
        unreachable!("it has no key")
    }

    fn update_by_key(_: Update<Self, Unfiltered>, _: Number) -> Update<Self> {
        unreachable!("it has no key")
    }

    fn delete_by_key(_: Number) -> Delete<Self> {
        unreachable!("it has no key")
    }

    fn insert_forms(_: &[Fields]) -> Insert<Self> {
        unreachable!("it has no form")
    }

    fn update_forms(forms: &[Fields]) -> UpdateMany<Self> {
        Self::update_many(
            forms
                .iter()
                .map(|form| Self::new(&form.iter().flatten().cloned().collect())),
        )
    }

    fn update_from(_: &Fields) -> Update<Self, Unfiltered> {
        unreachable!("it has no form")
    }
}

/// The items of a `Target` in a family's module, with a key or without.
macro_rules! target {
    ($family:ident) => {
        type Items = $family::Exprs<PerRow>;
        type Joined = <Self::Items as Selection>::Row;

        fn join(
            scope: &Scope,
            query: &Query,
            by: usize,
        ) -> JoinedUpdate<Self, (Self, Self::Joined)> {
            Self::update().join($family::query(scope, query), |(row, other)| {
                row.all()[by].clone().typed::<i64>().eq(other.n)
            })
        }

        fn items(scope: &Scope, terms: &[Term]) -> Self::Items {
            $family::items(scope, terms)
        }
    };
    ($family:ident, unkeyed) => {
        target!($family);

        fn insert_rows(scope: &Scope, query: &Query) -> Insert<Self> {
            Self::insert_from($family::query(scope, query))
        }

        fn assign_any(columns: Self::Columns, at: usize, value: Any) -> Assignment {
            match at {
                0 => columns.n.to(value.typed::<i64>()),
                _ => Self::assign(columns, at, value),
            }
        }
    };
    ($family:ident, keyed) => {
        target!($family);

        fn insert_rows(scope: &Scope, query: &Query) -> Insert<Self> {
            Self::insert_from($family::with_keys($family::query(scope, query)))
        }

        fn assign_any(columns: Self::Columns, at: usize, value: Any) -> Assignment {
            match at {
                0 => columns.n.to(value.typed::<i64>().assume_not_null()),
                _ => Self::assign(columns, at, value),
            }
        }

        fn key(columns: Self::Columns) -> Number {
            columns.n.nullable()
        }

        fn update_by_key(update: Update<Self, Unfiltered>, key: Number) -> Update<Self> {
            update.by_key(key)
        }

        fn delete_by_key(key: Number) -> Delete<Self> {
            Self::delete().by_key(key)
        }
    };
}

impl Target for First {
    target!(typed, unkeyed);
}

impl Target for Unique {
    target!(typed, keyed);
}

impl Target for Heap {
    target!(nested, unkeyed);

    fn insert_forms(forms: &[Fields]) -> Insert<Self> {
        Self::insert(forms.iter().map(HeapForm::new))
    }

    fn update_from(form: &Fields) -> Update<Self, Unfiltered> {
        Self::update().set_from(&HeapForm::new(form))
    }
}

impl Target for Listed {
    target!(nested, keyed);

    fn insert_forms(forms: &[Fields]) -> Insert<Self> {
        Self::insert(forms.iter().map(ListedForm::new))
    }

    fn update_forms(forms: &[Fields]) -> UpdateMany<Self> {
        Self::update_many(forms.iter().map(ListedForm::new))
    }

    /// A form that sends all but the key goes as the table's own struct, whose key must be ignored.
    fn update_from(form: &Fields) -> Update<Self, Unfiltered> {
        let fields = form[1..].iter().cloned();
        match [Some(Value::Int(99))].into_iter().chain(fields).collect() {
            Some(row) => Self::update().set_from(&Self::new(&row)),
            None => Self::update().set_from(&ListedChange::new(form)),
        }
    }
}
