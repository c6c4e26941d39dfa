//! Decides which prepared statements a connection keeps, so that their memory has a bound.
//!
//! The drivers' caches count statements, and one with 10,000 values takes megabytes. We cannot attach a count of bytes to a
//! user's own connection. So the whole process admits only some large texts, and no connection can hold more than those.

use std::collections::{HashSet, VecDeque};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{LazyLock, Mutex, PoisonError};

/// A statement of up to so many bytes is always kept.
const SMALL: usize = 128 << 10;
/// The larger ones that a connection may keep come to at most this.
const BUDGET: usize = 32 << 20;

#[derive(Default)]
struct Large {
    admitted: HashSet<u64>,
    bytes: usize,
    /// A text is admitted when it is seen again, so that those which run once do not use the budget up.
    seen: VecDeque<u64>,
}

#[inline]
pub(crate) fn is_worth_keeping(sql: &str, values: usize) -> bool {
    // About what MySQL's server takes. SQLite takes less than half of it.
    let bytes = 400 * values + 10 * sql.len();
    bytes <= SMALL || admits(sql, bytes)
}

#[cold]
fn admits(sql: &str, bytes: usize) -> bool {
    const REMEMBERED: usize = 32;
    static LARGE: LazyLock<Mutex<Large>> = LazyLock::new(Mutex::default);
    let text = BuildHasherDefault::<DefaultHasher>::default().hash_one(sql);
    let mut large = LARGE.lock().unwrap_or_else(PoisonError::into_inner);
    if large.admitted.contains(&text) {
        return true;
    }
    if large.seen.contains(&text) && large.bytes + bytes <= BUDGET {
        large.bytes += bytes;
        return large.admitted.insert(text);
    }
    large.seen.push_front(text);
    large.seen.truncate(REMEMBERED);
    false
}
