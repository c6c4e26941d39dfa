//! An update of many rows to different values.

use std::marker::PhantomData;

use super::Table;
use super::change::write_builder;
use super::insert::{NewRow, gather};
use crate::plan::write::Write;

/// An update of many rows of table `T`, from [`Table::update_many`].
#[must_use = "a write does nothing until it is run"]
pub struct UpdateMany<T> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> T>,
}

write_builder!(UpdateMany<T>);

impl<T: Table> UpdateMany<T> {
    #[track_caller]
    pub(super) fn new<I: IntoIterator<Item: NewRow<T>>>(forms: I) -> Self {
        let (columns, rows) = gather::<T, I>(forms);
        Self {
            write: Write::update_many(T::TABLE, columns, rows),
            marker: PhantomData,
        }
    }
}
