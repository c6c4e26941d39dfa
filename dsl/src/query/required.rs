//! Checks, when compiling, that a form can be inserted, and names the fields that it lacks.
//!
//! A `const fn` finds their positions, but an error can only quote a type. So each table declares a type named after each
//! field, in a tree of 16-tuples, and the form's derive walks down it by the hexadecimal digits of each position.
//! An impl for each field would be simpler, but slows the compilation of every table.
#![expect(missing_docs, reason = "only generated code names these")]

use std::marker::PhantomData;

use crate::schema::TableDef;
use crate::schema::constraint::position;
use crate::types::{ColumnDef, Filled};

/// The positions of the first `N` columns that an insert must give, and that have no field among these.
#[expect(clippy::indexing_slicing, reason = "it runs only while compiling")]
pub const fn missing<const N: usize>(table: &TableDef, fields: &[&str]) -> [Option<usize>; N] {
    let (mut columns, mut at, mut found) = (table.columns, 0, 0);
    let (mut missing, mut count) = ([None; N], 0);
    while let [column, rest @ ..] = columns {
        if position(fields, column.field).is_some() {
            found += 1;
        } else if count < N
            && !column.nullable
            && matches!(column.filled, Filled::Given)
            && table.default_of(at).is_none()
        {
            missing[count] = Some(at);
            count += 1;
        }
        (columns, at) = (rest, at + 1);
    }
    // A misspelt field has its own error, and is most likely a missing one.
    if found == fields.len() {
        missing
    } else {
        [None; N]
    }
}

pub const fn is_computed(table: &TableDef, field: &str) -> bool {
    let mut columns: &[ColumnDef] = table.columns;
    while let [column, rest @ ..] = columns {
        if matches!(column.filled, Filled::Computed) && position(&[field], column.field).is_some() {
            return true;
        }
        columns = rest;
    }
    false
}

/// The branch that leads to no name.
const NOWHERE: usize = 16;

/// The branch to take at this depth of the tree.
pub const fn digit(position: Option<usize>, depth: usize) -> usize {
    match position {
        Some(at) => at >> (4 * depth) & 15,
        None => NOWHERE,
    }
}

/// A tree with one name. One with none is `()`.
#[derive(Debug)]
pub struct Leaf<Name>(PhantomData<Name>);

/// One step down the tree.
pub trait Branch<const DIGIT: usize> {
    type Rest;
}

impl<const DIGIT: usize> Branch<DIGIT> for () {
    type Rest = ();
}

impl<Name> Branch<NOWHERE> for Leaf<Name> {
    type Rest = ();
}

macro_rules! branches {
    ($($T:ident $digit:tt),+) => {
        branches!(@fork [$($T),+] NOWHERE => ());
        branches!(@each [$($T),+] $($T $digit),+);
    };
    (@each $all:tt $($T:ident $digit:tt),+) => {$(
        branches!(@fork $all $digit => $T);

        impl<Name> Branch<$digit> for Leaf<Name> {
            type Rest = Self;
        }
    )+};
    (@fork [$($T:ident),+] $digit:tt => $rest:ty) => {
        impl<$($T),+> Branch<$digit> for ($($T,)+) {
            type Rest = $rest;
        }
    };
}
branches!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11, M 12, N 13, O 14, P 15);

/// Ends a list of names that is cut short.
#[derive(Debug)]
pub enum AndMore {}

/// The names at which the walks have ended, as an error shows them: `()`, one name, or a tuple of several.
pub trait Named {
    type Names;
}

macro_rules! named {
    ($([$($Name:ident)*] [$($none:tt)*] => $names:ty;)+) => {$(
        impl<$($Name),*> Named for ($(Leaf<$Name>,)* $($none,)*) {
            type Names = $names;
        }
    )+};
}
named! {
    [] [() () () () () () ()] => ();
    [A] [() () () () () ()] => A;
    [A B] [() () () () ()] => (A, B);
    [A B C] [() () () ()] => (A, B, C);
    [A B C D] [() () ()] => (A, B, C, D);
    [A B C D E] [() ()] => (A, B, C, D, E);
    [A B C D E F] [()] => (A, B, C, D, E, F);
    [A B C D E F G] [] => (A, B, C, D, E, F, AndMore);
}

#[diagnostic::on_unimplemented(
    message = "this form cannot be inserted: it lacks `{Self}`; add each such field to the form, or mark it `#[dsl(default)]` in the table if the database fills it",
    label = "lacks a required field"
)]
pub trait NotMissing {}

#[diagnostic::do_not_recommend]
impl NotMissing for () {}
