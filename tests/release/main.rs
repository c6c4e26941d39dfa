//! A program that follows the released user docs, and databases that the releases wrote.
//!
//! If it stops compiling or passing, a user's program or data has broken too. A dump never changes. The
//! program changes only by an upgrade step of `CHANGELOG.md`.
//!
//! It shares no code with the other tests. It leaves the library free to change its SQL, its
//! messages and its hidden items, and to support what it refuses today.
#![allow(deprecated, reason = "a deprecation breaks no program")]
#![allow(clippy::type_complexity, reason = "spelling a type out pins it")]

#[macro_use]
mod engines;

#[cfg(feature = "datafusion")]
mod datafusion;
mod derives;
mod drivers;
mod errors;
mod expressions;
mod generics;
mod inference;
mod library;
mod names;
mod paths;
mod queries;
mod rendering;
#[cfg(feature = "servers")]
mod servers;
mod stored;
mod writes;
