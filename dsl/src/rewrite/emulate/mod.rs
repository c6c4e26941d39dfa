//! Builds what an engine lacks from what it has. Lateral joins and most subqueries are emulated by `decorrelate`.

pub(super) mod full_join;
pub(super) mod row_equality;
pub(super) mod writes;
