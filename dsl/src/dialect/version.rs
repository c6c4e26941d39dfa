//! The version of a database server.

/// Its major, minor and patch numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version(pub(crate) u16, pub(crate) u16, pub(crate) u16);

impl Version {
    pub(super) const FIRST: Self = Self(0, 0, 0);
    pub(super) const LAST: Self = Self(u16::MAX, 0, 0);
    pub(super) const ALL: std::ops::Range<Self> = Self::FIRST..Self::LAST;
}
