//! Checks, when compiling, that a form can be inserted, and names the field that it lacks.
//!
//! A `const fn` finds that field's position, but an error can only quote a type. So each table declares a type
//! named after each field, in a tree of pairs, and the form's derive walks down it by the bits of the position.
//! An impl for each field would be simpler, but slows the compilation of every table.
#![expect(missing_docs, reason = "only generated code names these")]

use std::marker::PhantomData;

use crate::schema::TableDef;
use crate::schema::constraint::position;
use crate::types::{ColumnDef, Filled};

/// The position of the first column that an insert must give, and that has no field among these.
pub const fn first_missing(table: &TableDef, fields: &[&str]) -> Option<usize> {
    let (mut columns, mut at, mut found, mut missing) = (table.columns, 0, 0, None);
    while let [column, rest @ ..] = columns {
        if position(fields, column.field).is_some() {
            found += 1;
        } else if missing.is_none()
            && !column.nullable
            && matches!(column.filled, Filled::Given)
            && table.default_of(at).is_none()
        {
            missing = Some(at);
        }
        (columns, at) = (rest, at + 1);
    }
    // A misspelt field has its own error, and is most likely the missing one.
    if found == fields.len() { missing } else { None }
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

pub const fn has_bit(position: Option<usize>, bit: usize) -> bool {
    matches!(position, Some(at) if at >> bit & 1 == 1)
}

/// A tree with one name. One with none is `()`.
#[derive(Debug)]
pub struct Leaf<Name>(PhantomData<Name>);

/// The tree, or an empty one if nothing is missing.
pub trait Unless<const IS_COMPLETE: bool> {
    type Rest;
}

impl<Tree> Unless<true> for Tree {
    type Rest = ();
}

impl<Tree> Unless<false> for Tree {
    type Rest = Tree;
}

/// One step down the tree.
pub trait Branch<const BIT: bool> {
    type Rest;
}

impl<Even, Odd> Branch<false> for (Even, Odd) {
    type Rest = Even;
}

impl<Even, Odd> Branch<true> for (Even, Odd) {
    type Rest = Odd;
}

impl<Name, const BIT: bool> Branch<BIT> for Leaf<Name> {
    type Rest = Self;
}

impl<const BIT: bool> Branch<BIT> for () {
    type Rest = ();
}

/// The name at which the walk has ended.
pub trait Named {
    type Name;
}

impl<Name> Named for Leaf<Name> {
    type Name = Name;
}

impl Named for () {
    type Name = ();
}

#[diagnostic::on_unimplemented(
    message = "this form cannot be inserted: it lacks the required field `{Self}`; add the field to the form, or mark it `#[dsl(default)]` in the table if the database fills it",
    label = "lacks a field"
)]
pub trait NotMissing {}

#[diagnostic::do_not_recommend]
impl NotMissing for () {}
