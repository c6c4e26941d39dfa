//! The clauses of a SELECT that fix which rows it has.

use super::block::Block;

bitflags::bitflags! {
    /// In the order in which SQL applies them, after FROM and WHERE.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub(crate) struct Clauses: u8 {
        /// GROUP BY, or an aggregate over all rows.
        const GROUP = 1;
        const WINDOW = 1 << 1;
        const DISTINCT = 1 << 2;
        /// LIMIT or OFFSET.
        const PAGE = 1 << 3;
    }
}

impl Block {
    /// Whether it has any of these. It looks for a window last, since that takes a search.
    pub(crate) fn has_any(&self, clauses: Clauses) -> bool {
        (clauses.contains(Clauses::PAGE) && self.is_paged())
            || (clauses.contains(Clauses::DISTINCT) && self.distinct)
            || (clauses.contains(Clauses::GROUP) && self.group.is_some())
            || (clauses.contains(Clauses::WINDOW) && self.is_windowed())
    }
}
